-- The extent of numbers, with no overflow, and with no regard to those that are not finite.
local range = {}

local MOST = 1.7976931348623157e308

---@class Range
---@field low number above `high` if there is no finite number
---@field high number
---@field missing integer? how many numbers were not finite

---@param values Series
---@param so_far Range? is widened, if it is given
---@return Range
function range.of(values, so_far)
  local found = so_far or { low = math.huge, high = -math.huge }
  local low, high, missing = found.low, found.high, found.missing or 0
  for k = 1, #values do
    local value = values[k]
    if value - value ~= 0 then
      missing = missing + 1
    else
      if value < low then low = value end
      if value > high then high = value end
    end
  end
  found.low, found.high, found.missing = low + 0.0, high + 0.0, missing
  return found
end

---@param values Series
---@param name string
---@return Axis
function range.axis(values, name)
  return range.of(values, { low = math.huge, high = -math.huge, name = name })
end

---@param r Range
---@return number the largest absolute value, or 0
function range.size(r) return r.low <= r.high and math.max(-r.low, r.high) or 0 end

---@param r Range
---@return number
function range.half(r) return r.high / 2 - r.low / 2 end

---@param r Range
---@return boolean whether it has no more than rounding to show
function range.is_flat(r) return range.half(r) <= math.max(range.size(r) * 2e-14, 1e-320) end

---A range that can be drawn: a flat one is opened out.
---@param r Range
---@param margin number? at each end, as a share of the whole
---@return Range
function range.opened(r, margin)
  local is_ordered = r.low <= r.high
  if not is_ordered then return { low = 0.0, high = 1.0 } end
  r = { low = math.max(r.low, -MOST), high = math.min(r.high, MOST) }
  local extra = range.half(r) * 2 * (margin or 0)
  if range.is_flat(r) then extra = range.size(r) > 1e-318 and range.size(r) / 10 or 1 end
  if extra - extra ~= 0 then extra = 0 end
  return { low = math.max(r.low - extra, -MOST), high = math.min(r.high + extra, MOST) }
end

---@param r Range that is not flat
---@param from number where its low end goes
---@param to number
---@return fun(value: number): number
function range.map(r, from, to)
  local low, half, length = r.low / 2, range.half(r), to - from
  return function(value) return from + (value / 2 - low) / half * length end
end

---@param values Series
---@param change fun(value: number, k: integer): number
---@return number[]
function range.apply(values, change)
  local changed = {}
  for k = 1, #values do changed[k] = change(values[k], k) end
  return changed
end

---@param count integer
---@return integer[] from 1
function range.indices(count)
  local indices = {}
  for k = 1, count do indices[k] = k end
  return indices
end

---@param r Range
---@param count integer
---@return number[] evenly spaced from end to end
function range.spaced(r, count)
  local values = {}
  for k = 1, count do
    local t = (k - 1) / (count - 1)
    values[k] = math.min(math.max((1 - t) * r.low + t * r.high, r.low), r.high)
  end
  return values
end

return range
