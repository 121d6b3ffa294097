-- The figures of a field in two dimensions, and of a slice through one in three.

---@type Library
local library = ...
local import = library.import
local colour, displacement = import "picture/colour", import "picture/displacement"
local draw, label, line = import "picture/draw", import "picture/label", import "picture/line"
local map, Plot, quantity = import "picture/map", import "picture/plot", import "picture/quantity"
local range, Scene, sheet = import "picture/range", import "picture/scene", import "picture/sheet"
local plane = {}

local MOST_COMPONENTS, FINE = 6, 1.6
plane.WIRE = { class = "mesh", colour = "#fff", width = 0.5, opacity = 0.45 }
plane.AT_REST = { class = "rest", dashes = "4 4", opacity = 0.8 }

---@class Section a sheet, with one quantity on it
---@field sheet Sheet
---@field axes integer[] the two that it lies along
---@field quantity Quantity
---@field values number[] by point
---@field colours Colours
---@field contours Contour[]
---@field step number? between contours
---@field contact Contour?

---@param s Sheet
---@param axes integer[]
---@param q Quantity
---@return Section
function plane.section(s, axes, q)
  local colours, values = colour.scale(q.range, q.name), sheet.read(s, q.values)
  local levels, step = map.levels(colours)
  return { sheet = s, axes = axes, quantity = q, values = values, colours = colours, step = step,
    contours = sheet.contours(s, values, levels), contact = map.contact(s, q) }
end

---@param v View
---@param section Section
---@return number[], number[]
local function coordinates(v, section)
  return sheet.read(section.sheet, v.points, v.dimension, section.axes[1]),
    sheet.read(section.sheet, v.points, v.dimension, section.axes[2])
end

---@param s Sheet
---@return Chain[]
local function outline(s)
  s.outline = s.outline or sheet.outline(s)
  return s.outline
end

---@param v View
---@param section Section
---@param kind string
---@param title string
---@return Figure
function plane.map(v, section, kind, title)
  local s, x, y = section.sheet, coordinates(v, section)
  local step = section.contours[1] and ("Contours are %s apart."):format(label.number(section.step))
  local plot = Plot.new { kind = kind, title = title, is_to_scale = true, colours = section.colours,
    remarks = { quantity.extent(section.quantity), step },
    legend = { section.contact and { name = "where u meets the obstacle", pen = map.CONTACT } },
    x = quantity.coordinate(v, section.axes[1]), y = quantity.coordinate(v, section.axes[2]) }
  local at = map.paint(plot, { sheet = s, at = { x = x, y = y }, values = section.values,
    colours = section.colours, contours = section.contours, density = not v.lattice and FINE or 1 })
  if not v.lattice then map.add_chains(plot, outline(s), at, { class = "outline", width = 1.1 }) end
  if section.contact then
    plot:add(draw.path(line.path(sheet.trace_contour(section.contact, at)), map.CONTACT))
  end
  return plot:finish()
end

---Call it once all sheets are painted.
---@param scene Scene
---@param section Section
---@param at Placed
function plane.add_lines(scene, section, at)
  scene:add(map.contours(section.contours, section.colours, function(contour)
    return scene:visible(sheet.trace_contour(contour, at))
  end))
  if section.contact then scene:lines(sheet.trace_contour(section.contact, at), map.CONTACT) end
  scene:lines(sheet.trace(outline(section.sheet), at), { class = "outline", width = 1.3 })
end

---@param subject Subject
---@param section Section
---@return Figure
local function surface(subject, section)
  local v = subject.view
  local x, y = coordinates(v, section)
  local axes = { quantity.coordinate(v, 1), quantity.coordinate(v, 2),
    quantity.axis(section.quantity) }
  local longest = math.max(range.half(axes[1]), range.half(axes[2]))
  local scene = Scene.new { kind = "surface", title = subject.title .. ", as a surface",
    axes = axes, colours = section.colours, sizes = { math.max(range.half(axes[1]) / longest, 0.25),
      math.max(range.half(axes[2]) / longest, 0.25), 0.72 } }
  local at = scene:place { x, y, section.values }
  scene:paint(section.sheet, at, section.values)
  plane.add_lines(scene, section, at)
  return scene:finish()
end

---@param subject Subject
---@param s Sheet
---@return Figure
local function deformed(subject, s)
  local d = displacement(subject, s)
  local colours = colour.scale(d.size.range, d.size.name)
  local plot = Plot.new { kind = "deformed", title = subject.title .. ", as a displacement",
    remarks = { d.remark }, is_to_scale = true, colours = colours, x = d.axes[1], y = d.axes[2] }
  local at = map.paint(plot, { sheet = s, at = { x = d.moved[1], y = d.moved[2] }, contours = {},
    values = sheet.read(s, d.size.values), colours = colours, density = FINE })
  if s.wires then map.add_chains(plot, s.wires(), at, plane.WIRE) end
  map.add_chains(plot, outline(s), at, { class = "outline" })
  map.add_chains(plot, outline(s), plot:place { x = d.still[1], y = d.still[2] }, plane.AT_REST)
  return plot:finish()
end

---@param subject Subject
---@param shape Shape
---@return Figure[] one, for a mode
function plane.figures(subject, shape)
  local v, s, figures = subject.view, shape.whole(), {}
  if v.components == 2 then figures[1] = deformed(subject, s) end
  if subject.mode and v.components > 1 then
    return { figures[1]
      or plane.map(v, plane.section(s, { 1, 2 }, quantity.size(subject)), "field", subject.title) }
  end
  for which = 1, math.min(v.components, MOST_COMPONENTS) do
    local section = plane.section(s, { 1, 2 }, quantity.component(subject, which))
    figures[#figures + 1] = plane.map(v, section, "field", v.components == 1 and subject.title
      or ("%s: component %d of %d"):format(subject.title, which, v.components))
    if v.components == 1 and not subject.mode and section.contours[1] then -- not flat, nor rough
      figures[2] = surface(subject, section)
    end
  end
  return figures
end

return plane
