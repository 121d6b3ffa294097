-- The path of two unknowns, over the contours of their functional.

---@type Library
local library = ...
local colour, label = library.import "picture/colour", library.import "picture/label"
local lattice, map = library.import "picture/lattice", library.import "picture/map"
local Plot, range = library.import "picture/plot", library.import "picture/range"
local sheet = library.import "picture/sheet"

local SIDES, SECONDS, MOST_DOTTED = { 161, 81, 41, 21, 11 }, 2, 150
local PATH = { class = "path", colour = colour.LINES[2], width = 2 }
local START, FINISH = { colour = colour.LINES[6], width = 9 }, { colour = "#d1261c", width = 10 }
local BOUND = { class = "bound", width = 1.6, dashes = "5 4" }

---@param v View
---@param which integer
---@param values number[] along the path
---@return Axis
---@return Range the part of it within the bounds
local function window(v, which, values)
  local axis = range.opened(range.of(values), 0.3)
  axis.is_tight = true
  axis.name = v.names and label.fit(v.names[which], 13, 150) or ("x[%d]"):format(which)
  return axis, { low = math.max(axis.low, v.lower and v.lower[which] or -math.huge),
    high = math.min(axis.high, v.upper and v.upper[which] or math.huge) }
end

---@param result table
---@return integer? nodes on each axis: fewer, where the run shows that f is costly
local function affordable(result)
  local calls = result.evaluations.functional + result.evaluations.gradient
  if result.seconds < 0.02 then return SIDES[1] end
  for _, side in ipairs(SIDES) do
    if side^2 * result.seconds / math.max(calls, 1) <= SECONDS then return side end
  end
end

---@param heights number[]
---@param least number?
---@return number[] logarithms of the height above the least, cut off below where few points lie
local function log_heights(heights, least)
  local base, above = math.min(range.of(heights).low, least or math.huge), {}
  for _, height in ipairs(heights) do
    if height > base and height < math.huge then above[#above + 1] = height - base end
  end
  table.sort(above)
  local floor = above[1] and math.min(above[#above // 150 + 1], above[#above] / 100) or 1
  return range.apply(heights, function(height)
    return height - height == 0 and math.log(math.max(height - base, floor), 10) or 0 / 0
  end)
end

---@param v View
---@param across Range
---@param up Range
---@return Patch?
local function survey(v, across, up)
  local side, points = affordable(v.result), {}
  if not side or not v.evaluate or range.is_flat(across) or range.is_flat(up) then return nil end
  local xs = range.spaced(across, side)
  for _, y in ipairs(range.spaced(up, side)) do
    for _, x in ipairs(xs) do points[#points + 1], points[#points + 2] = x, y end
  end
  local heights, value = v.evaluate(points), v.result.value
  if not heights or range.is_flat(range.of(heights)) then return nil end
  local s = lattice({ lattice = { side, side }, low = { 0, 0 }, high = { 1, 1 } }).whole()
  local values, levels = log_heights(heights, value or 0), {}
  local colours = colour.scale(range.of(values), value and "f − least f" or "|F|", true)
  local step = 2^math.ceil(math.log((colours.high - colours.low) / 14, 2))
  for k = colours.low // step + 1, colours.high // step do levels[#levels + 1] = k * step end
  return { sheet = s, at = { x = sheet.read(s, points, 2, 1), y = sheet.read(s, points, 2, 2) },
    values = values, colours = colours, contours = sheet.contours(s, values, levels) }
end

---@param bound Series?
---@param x Axis
---@param y Axis
---@return boolean?
local function is_in_sight(bound, x, y)
  return bound and (bound[1] >= x.low and bound[1] <= x.high
    or bound[2] >= y.low and bound[2] <= y.high)
end

---@param plot Plot
---@param bound Series?
---@param x Axis
---@param y Axis
local function add_bound(plot, bound, x, y)
  if not bound then return end
  plot:line({ x = { bound[1], bound[1] }, y = { y.low, y.high } }, BOUND)
  plot:line({ x = { x.low, x.high }, y = { bound[2], bound[2] } }, BOUND)
end

---@param v View with a path
---@return Figure
local function landscape(v)
  local steps = { count = #v.path // 2 }
  local path = { x = sheet.read(steps, v.path, 2, 1), y = sheet.read(steps, v.path, 2, 2) }
  local x, across = window(v, 1, path.x)
  local y, up = window(v, 2, path.y)
  local patch = survey(v, across, up)
  local has_bounds = is_in_sight(v.lower, x, y) or is_in_sight(v.upper, x, y)
  local plot = Plot.new { kind = "path", title = "The path of the iterates", x = x, y = y,
    colours = patch and patch.colours, height = 300, remarks = { not patch
      and "There are no contours: here f is flat, or too costly, or no longer as it was." or nil },
    legend = { { name = "start", pen = START, is_dot = true },
      { name = label.count(steps.count - 1, "step"), pen = PATH },
      { name = v.result.converged and "minimum" or "last point", pen = FINISH, is_dot = true },
      has_bounds and { name = "bounds", pen = BOUND } or nil } }
  if patch then map.paint(plot, patch) end
  add_bound(plot, v.lower, x, y)
  add_bound(plot, v.upper, x, y)
  plot:line(path, { colour = "#fff", width = 3.4, opacity = 0.7 })
  plot:line(path, PATH)
  if steps.count <= MOST_DOTTED then plot:dots(path, { colour = PATH.colour, width = 5 }) end
  for _, mark in ipairs { { 1, START }, { steps.count, FINISH } } do
    local point = { x = { path.x[mark[1]] }, y = { path.y[mark[1]] } }
    plot:dots(point, { colour = "#fff", width = mark[2].width + 3 })
    plot:dots(point, mark[2])
  end
  return plot:finish()
end

return landscape
