-- Lines and dots on the page, as the data of SVG paths, with no more points than can be seen.
local line = {}

---@class Line a point that is not finite is a gap
---@field x number[]
---@field y number[]

local TOLERANCE, MOST_POINTS, FAR = 0.15, 4000, 1e5

---Of a mesh's lines or an outline. More are left out.
line.MOST_BYTES = 100000

---Keeps the first, lowest, highest and last point of each column, so that no spike is lost.
---@param l Line whose x rises
---@return Line
function line.envelope(l)
  local xs, ys, kept, k = l.x, l.y, { x = {}, y = {} }, 1
  while xs[k] do
    local column, first, last, lowest, highest = xs[k] // 1, nil, nil, nil, nil
    repeat
      local y = ys[k]
      if y - y == 0 then
        first, last = first or k, k
        if not lowest or y < ys[lowest] then lowest = k end
        if not highest or y > ys[highest] then highest = k end
      end
      k = k + 1
    until not xs[k] or xs[k] // 1 ~= column
    local chosen = first and { first, math.min(lowest, highest), math.max(lowest, highest), last }
    for place, j in ipairs(chosen or { k - 1 }) do
      if place == 1 or j ~= chosen[place - 1] then
        kept.x[#kept.x + 1], kept.y[#kept.y + 1] = xs[j], ys[j]
      end
    end
  end
  return kept
end

---Douglas and Peucker's: the points after the first that keep the line within the tolerance.
---@param x number[]
---@param y number[]
---@return integer[]
local function corners(x, y)
  local kept, waiting, from = {}, { #x }, 1
  while waiting[1] do
    local to, farthest, worst = waiting[#waiting], nil, TOLERANCE^2
    local dx, dy = x[to] - x[from], y[to] - y[from]
    for k = from + 1, to - 1 do
      local px, py = x[k] - x[from], y[k] - y[from]
      local t = (px * dx + py * dy) / (dx * dx + dy * dy + 1e-30)
      t = t < 0 and 0 or t > 1 and 1 or t
      local distance = (px - t * dx)^2 + (py - t * dy)^2
      if distance > worst then farthest, worst = k, distance end
    end
    if farthest then
      waiting[#waiting + 1] = farthest
    else
      kept[#kept + 1], from = table.remove(waiting), to
    end
  end
  return kept
end

---@param value number
---@return integer
local function tenths(value) return math.floor(math.max(-FAR, math.min(FAR, value)) * 10 + 0.5) end

---@param parts string[]
---@param x number[]
---@param y number[]
local function add_stroke(parts, x, y)
  if not x[1] then return end
  local at_x, at_y = tenths(x[1]), tenths(y[1])
  parts[#parts + 1] = ("M%g %gl"):format(at_x / 10, at_y / 10)
  for place, k in ipairs(corners(x, y)) do
    local to_x, to_y = tenths(x[k]), tenths(y[k])
    parts[#parts + 1] = (place > 1 and " %g %g" or "%g %g")
      :format((to_x - at_x) / 10, (to_y - at_y) / 10)
    at_x, at_y = to_x, to_y
  end
end

---@param lines Line[]
---@return string
function line.path(lines)
  local parts = {}
  for _, l in ipairs(lines) do
    local x, y, count = {}, {}, #l.x
    local stride = count // MOST_POINTS + 1
    for step = 1, count + stride - 1, stride do
      local k = math.min(step, count)
      if l.x[k] - l.x[k] == 0 and l.y[k] - l.y[k] == 0 then
        x[#x + 1], y[#y + 1] = l.x[k], l.y[k]
      elseif x[1] then
        add_stroke(parts, x, y)
        x, y = {}, {}
      end
    end
    add_stroke(parts, x, y)
  end
  return (table.concat(parts):gsub(" %-", "-"):gsub("%f[%d]0%.", "."))
end

---Strokes of no length, which round caps make into dots. Dots that others cover are left out.
---@param l Line
---@return string
---@return integer count
function line.dots(l)
  local xs, ys, parts, taken = l.x, l.y, {}, {}
  local cell = #xs > 5000 and 2 or 0.5
  for k = 1, #xs do
    local key = xs[k] // cell * FAR + ys[k] // cell
    if key - key == 0 and not taken[key] then
      taken[key] = true
      parts[#parts + 1] = ("M%g %gh0"):format(tenths(xs[k]) / 10, tenths(ys[k]) / 10)
    end
  end
  return table.concat(parts), #parts
end

return line
