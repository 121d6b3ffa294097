-- The figures of a field on an interval: its graph, and the curve that its components trace.

---@type Library
local library = ...
local colour, draw = library.import "picture/colour", library.import "picture/draw"
local line, Plot = library.import "picture/line", library.import "picture/plot"
local quantity, range = library.import "picture/quantity", library.import "picture/range"
local Scene, sheet = library.import "picture/scene", library.import "picture/sheet"
local smooth = library.import "picture/smooth"

local MOST_DOTTED = 33
local OBSTACLE = { class = "obstacle", colour = colour.LINES[6], width = 1.6, dashes = "5 4" }
local TRACE = { class = "curve", colour = colour.LINES[1], width = 2.2 }
local ENDS = { { name = "first end", is_dot = true, pen = { colour = colour.LINES[3], width = 9 } },
  { name = "last end", is_dot = true, pen = { colour = colour.LINES[2], width = 9 } } }

---@param v View
---@param values Series by node
---@return Line from left to right
local function along(v, values)
  if v.lattice then return { x = v.points, y = values } end
  local x = sheet.read({ count = v.count }, v.points)
  local order = { count = v.count, from = range.indices(v.count) }
  table.sort(order.from, function(a, b) return x[a] < x[b] end)
  return { x = sheet.read(order, x), y = sheet.read(order, values) }
end

---@param subject Subject
---@return Quantity[] as many as there are colours
local function components(subject)
  local found = {}
  for which = 1, math.min(subject.view.components, #colour.LINES) do
    found[which] = quantity.component(subject, which)
  end
  return found
end

---@param subject Subject
---@param fine Subject
---@return Figure
local function graph(subject, fine)
  local v, shown = subject.view, components(fine)
  local at_nodes = fine == subject and shown or components(subject)
  local y, legend = quantity.axis(shown[1]), {}
  for k, q in ipairs(shown) do
    range.of(q.values, y)
    legend[k] = { name = q.name, pen = { class = "curve", colour = colour.LINES[k], width = 2 } }
  end
  local obstacles = quantity.near_bounds(at_nodes, y)
  y.name, legend[#legend + 1] = "u", obstacles[1] and { name = "obstacle", pen = OBSTACLE }
  local plot = Plot.new { kind = "curve", title = subject.title, legend = legend[2] and legend,
    x = quantity.coordinate(v, 1), y = y, height = subject.mode and 150,
    remarks = { v.components == 1 and not subject.mode and quantity.extent(shown[1])
      or v.components > #shown and ("The first %d of %d components."):format(#shown, v.components)
      or nil } }
  for k, q in ipairs(shown) do
    plot:graph(along(fine.view, q.values), legend[k].pen)
    if v.count <= MOST_DOTTED and not v.weights then
      plot:dots(along(v, at_nodes[k].values), { colour = colour.LINES[k], width = 5.5 })
    end
  end
  for _, values in ipairs(obstacles) do plot:graph(along(v, values), OBSTACLE) end
  return plot:finish()
end

---@param subject Subject with two or three components
---@return Figure
local function parametric(subject)
  local parts = components(subject)
  local axes = range.apply(parts, quantity.axis)
  local points = range.apply(parts, function(q) return along(subject.view, q.values).y end)
  local longest = range.size(range.of(range.apply(axes, range.half)))
  for _, axis in ipairs(axes) do -- a straight line still gets a box of some width
    local extra = math.max(0, longest * 0.3 - range.half(axis))
    axis.low, axis.high = axis.low - extra, axis.high + extra
  end
  local layout = { kind = "parametric", title = "The curve that u traces", legend = ENDS,
    x = axes[1], y = axes[2], is_to_scale = true, axes = axes,
    sizes = range.apply(axes, range.half) }
  local space = (axes[3] and Scene or Plot).new(layout)
  local at = space:place(axes[3] and points or { x = points[1], y = points[2] })
  if axes[3] then
    local floor = range.apply(points[3], function() return space.axes[3].low end)
    space:add(draw.path(line.path { space:place { points[1], points[2], floor } },
      { width = 2, opacity = 0.2 }))
  end
  space:add(draw.path(line.path { at }, TRACE))
  for k, node in ipairs { 1, #at.x } do
    space:add(draw.path(line.dots { x = { at.x[node] }, y = { at.y[node] } }, ENDS[k].pen))
  end
  return space:finish()
end

---@param subject Subject
---@return Figure[] one, for a mode
local function figures(subject)
  local fine, count = smooth(subject), subject.view.components
  if subject.mode or count < 2 or count > 3 then return { graph(subject, fine) } end
  return { parametric(fine), graph(subject, fine) }
end

return figures
