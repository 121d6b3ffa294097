-- A coloured sheet seen from above, with its contours.

---@type Library
local library = ...
local colour, draw = library.import "picture/colour", library.import "picture/draw"
local line, range = library.import "picture/line", library.import "picture/range"
local raster, sheet = library.import "picture/raster", library.import "picture/sheet"
local ticks = library.import "picture/ticks"
local map = {}

local MOST_CONTOUR_BYTES = 25000

---@param colours Colours
---@return number[] levels strictly inside the data
---@return number? step
function map.levels(colours)
  local data, levels = colours.data, {}
  if range.is_flat(data) then return levels end
  local found, slack = ticks.along(colours, 430), range.half(data) * 1e-6
  for _, value in ipairs(found.values) do
    if value > data.low + slack and value < data.high - slack then levels[#levels + 1] = value end
  end
  return levels, levels[1] and found.step
end

---@param contours Contour[]
---@param colours Colours
---@param lines_of fun(contour: Contour): Line[]
---@return string empty if they would be a tangle
function map.contours(contours, colours, lines_of)
  local paths = range.apply(contours, function(contour)
    local is_dark = colours.is_dark(contour.level)
    return draw.path(line.path(lines_of(contour)), { class = "contour", width = 0.7,
      colour = is_dark and "#fff" or "#000", opacity = is_dark and 0.5 or 0.38 })
  end)
  local all = table.concat(paths)
  return #all <= MOST_CONTOUR_BYTES and all or ""
end

---@class Patch
---@field sheet Sheet
---@field at Line its points, in the units of the axes
---@field values number[] by point
---@field colours Colours
---@field contours Contour[]
---@field density number? pixels to a unit of the page

---@param plot Plot
---@param patch Patch
---@return Line the sheet's points on the page
function map.paint(plot, patch)
  local at, colours = plot:place(patch.at), patch.colours
  local r = raster.new(plot.box, patch.density or 1, colours.palette)
  raster.paint(r, { triangles = patch.sheet.triangles, x = at.x, y = at.y,
    levels = range.apply(patch.values, colours.level) })
  plot:add(draw.image(plot.box, r))
  plot:add(map.contours(patch.contours, colours, function(contour)
    return sheet.trace_contour(contour, at)
  end))
  return at
end

---@param plot Plot
---@param chains Chain[]
---@param at Line on the page
---@param pen Pen
function map.add_chains(plot, chains, at, pen)
  local data = line.path(sheet.trace(chains, at))
  if #data <= line.MOST_BYTES then plot:add(draw.path(data, pen)) end
end

---Where a field touches an obstacle: the lines around the points that rest on it.
---@param s Sheet
---@param q Quantity
---@return Contour?
function map.contact(s, q)
  if not (q.lower or q.upper) then return nil end
  local lower, upper, slack = q.lower or {}, q.upper or {}, range.half(q.range) * 1e-9
  local rests = range.apply(q.values, function(value, k)
    return (value <= (lower[k] or -math.huge) + slack or value >= (upper[k] or math.huge) - slack)
      and 1 or 0
  end)
  local contour = sheet.contours(s, sheet.read(s, rests), { 0.5 })[1]
  return contour and contour.chains[1] and #contour.chains < 500 and contour or nil
end

map.CONTACT = { class = "contact", colour = colour.LINES[2], width = 2 }

return map
