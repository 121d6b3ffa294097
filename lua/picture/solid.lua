-- The figures of a field in three dimensions: slices, and the skin of a deformed body.

---@type Library
local library = ...
local colour, displacement = library.import "picture/colour", library.import "picture/displacement"
local label, plane = library.import "picture/label", library.import "picture/plane"
local quantity, range = library.import "picture/quantity", library.import "picture/range"
local Scene, sheet = library.import "picture/scene", library.import "picture/sheet"

---Puts three things in a scene's order. A box stands on its `bottom`, across x[2], and shows its
---`front`. In a mesh x[3] is up.
---@generic T
---@param v View
---@param things T[]
---@return T[]
local function upright(v, things)
  return v.lattice and { things[1], things[3], things[2] } or things
end

---@param v View
---@param stage Stage with its axes in the domain's order, and no sizes
---@return Scene
local function new_scene(v, stage)
  stage.axes = upright(v, stage.axes)
  stage.sizes = range.apply(stage.axes, range.half)
  if v.lattice then stage.sizes[2] = -stage.sizes[2] end
  return Scene.new(stage)
end

---@param v View
---@param s Sheet
---@return number[][]
local function coordinates(v, s)
  return range.apply({ 1, 2, 3 }, function(axis) return sheet.read(s, v.points, 3, axis) end)
end

---@param subject Subject
---@param shape Shape
---@return Figure
local function body(subject, shape)
  local v, skin = subject.view, shape.skin()
  local d, edges = displacement(subject, skin), shape.edges(skin)
  local scene = new_scene(v, { kind = "body", title = subject.title .. ", as a displacement",
    remarks = { d.remark }, axes = d.axes, colours = colour.scale(d.size.range, d.size.name) })
  local at = scene:place(upright(v, d.moved))
  scene:paint(skin, at, sheet.read(skin, d.size.values))
  if skin.wires then scene:lines(sheet.trace(skin.wires(), at), plane.WIRE) end
  scene:lines(sheet.trace(edges, at), { class = "outline" })
  scene:lines(sheet.trace(edges, scene:place(upright(v, d.still))), plane.AT_REST)
  return scene:finish()
end

---@param v View
---@param q Quantity
---@param axis integer
---@return number that coordinate of the node where it is largest in size
local function peak(v, q, axis)
  local size, node = range.size(q.range), 1
  while node < v.count and math.abs(q.values[node]) ~= size do node = node + 1 end
  return v.points[3 * (node - 1) + axis]
end

---Through the middle, unless that shows nothing: it may miss the body, and a mode is often zero
---there.
---@param v View
---@param shape Shape
---@param q Quantity
---@param axis integer
---@return Section
---@return number where
local function slice(v, shape, q, axis)
  local at = v.low[axis] / 2 + v.high[axis] / 2
  local s = shape.slice(axis, at)
  if range.size(range.of(sheet.read(s, q.values))) < range.size(q.range) / 20 then
    at = peak(v, q, axis)
    s = shape.slice(axis, at)
  end
  return plane.section(s, { axis == 1 and 2 or 1, axis == 3 and 2 or 3 }, q), at
end

---@param subject Subject
---@param shape Shape
---@param sections Section[]
---@return Figure
local function crossed(subject, shape, sections)
  local v, skin, places = subject.view, shape.skin(), {}
  local scene = new_scene(v, { kind = "slices", title = subject.title .. ", on three slices",
    remarks = { quantity.extent(sections[1].quantity) }, colours = sections[1].colours,
    axes = range.apply({ 1, 2, 3 }, function(axis) return quantity.coordinate(v, axis) end) })
  for k, section in ipairs(sections) do
    places[k] = scene:place(upright(v, coordinates(v, section.sheet)))
    scene:paint(section.sheet, places[k], section.values)
  end
  for k, section in ipairs(sections) do plane.add_lines(scene, section, places[k]) end
  scene:lines(sheet.trace(shape.edges(skin), scene:place(upright(v, coordinates(v, skin)))),
    { opacity = 0.4 })
  return scene:finish()
end

---@param subject Subject
---@param shape Shape
---@return Figure[] one, for a mode
local function figures(subject, shape)
  local v, sections = subject.view, {}
  local made = { v.components == 3 and body(subject, shape) or nil }
  if made[1] and subject.mode then return made end
  local q = v.components == 1 and quantity.component(subject, 1) or quantity.size(subject)
  local flat = {}
  for axis = 1, 3 do
    local section, at = slice(v, shape, q, axis)
    sections[axis] = section
    flat[4 - axis] = not subject.mode and plane.map(v, section, "slice",
      ("The slice x[%d] = %s"):format(axis, label.number(at))) or nil
  end
  made[1] = made[1] or crossed(subject, shape, sections)
  return table.move(flat, 1, 3, 2, made)
end

return figures
