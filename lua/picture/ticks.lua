-- Round numbers along an axis, as many as there is room to label.

---@type Library
local library = ...
local label, range = library.import "picture/label", library.import "picture/range"
local ticks = {}

---@class Axis: Range
---@field name string?
---@field is_log boolean? its numbers are logarithms to base 10
---@field is_integer boolean?
---@field names string[]? for the ticks at 1, 2 and so on
---@field is_tight boolean? no margin is to be added to it

---@class Ticks
---@field values number[]
---@field texts string[]
---@field minor number[]? ticks with no text
---@field step number?
---@field name string the axis's, with the offset and the factor that the texts leave out
---@field widest number of the texts

ticks.FONT = 12
local STEPS = { 1, 2, 5 }

---In two halves, since a power of ten may overflow where the product does not.
---@param value number
---@param exponent integer
---@return number
local function times_power(value, exponent)
  return value * 10.0^(exponent // 2) * 10.0^(exponent - exponent // 2)
end

---@param value number
---@return integer
local function decade(value) return math.floor(math.log(value, 10) + 1e-12) end

---What the texts leave out, so that they stay short.
---@param axis Axis
---@return number offset
---@return integer exponent
local function common_part(axis)
  local offset, size = 0, range.size(axis)
  if range.half(axis) < size * 5e-5 and not axis.is_integer then
    local digits = decade(size) - decade(range.half(axis)) - 2
    offset = tonumber(("%." .. digits .. "e"):format(axis.low / 2 + axis.high / 2))
    if offset - offset ~= 0 then offset = axis.low end
    size = math.max(math.abs(axis.low - offset), math.abs(axis.high - offset))
  end
  local exponent = decade(size)
  return offset, (exponent < -3 or exponent > (axis.is_integer and 6 or 4)) and exponent or 0
end

---@param axis Axis
---@param rung integer the step is 1, 2, 5, 10, ... for 0, 1, 2, 3, ...
---@return Ticks
local function linear(axis, rung)
  local offset, exponent = common_part(axis)
  local power = rung // 3 - exponent
  local step, format = STEPS[rung % 3 + 1] * 10.0^power, "%." .. math.max(0, -power) .. "f"
  local found = { values = {}, texts = {}, name = axis.name or "" }
  local first = math.ceil(times_power(axis.low - offset, -exponent) / step - 1e-9)
  for k = first, math.floor(times_power(axis.high - offset, -exponent) / step + 1e-9) do
    found.values[k - first + 1] = offset + times_power(k * step, exponent)
    found.texts[k - first + 1] = k == 0 and "0" or format:format(k * step):gsub("^-", "−")
  end
  found.step = times_power(step, exponent)
  if offset ~= 0 then
    found.name = found.name .. (offset > 0 and " − " or " + ") .. label.number(math.abs(offset), 15)
  end
  if exponent ~= 0 then found.name = ("%s (×%s)"):format(found.name, label.power(exponent)) end
  return found
end

---@param axis Axis that holds a whole decade
---@param rung integer
---@return Ticks
local function logarithmic(axis, rung)
  local step = STEPS[rung % 3 + 1] * math.floor(10^(rung // 3))
  local found = { values = {}, texts = {}, minor = {}, step = step, name = axis.name or "" }
  for exponent = math.floor(axis.low), math.floor(axis.high) do
    if exponent >= axis.low and exponent % step == 0 then
      found.values[#found.values + 1] = exponent
      found.texts[#found.values] = ({ [0] = "1", "10" })[exponent] or label.power(exponent)
    end
    for multiple = 1, step == 1 and 9 or step <= 5 and 1 or 0 do
      local value = exponent + math.log(multiple, 10)
      if value > axis.low and value < axis.high then found.minor[#found.minor + 1] = value end
    end
  end
  return found
end

---@param found Ticks
---@return Ticks
local function measured(found)
  found.widest = 0
  for _, text in ipairs(found.texts) do
    found.widest = math.max(found.widest, label.width(text, ticks.FONT))
  end
  return found
end

---@param axis Axis that is not flat
---@param length number on the page
---@param is_across boolean? the texts lie side by side
---@return Ticks
function ticks.along(axis, length, is_across)
  if axis.names then
    return measured { values = range.indices(#axis.names), texts = axis.names,
      name = axis.name or "" }
  end
  local make, best = axis.is_log and logarithmic or linear, nil
  local coarsest = 3 * (decade(range.half(axis)) + 1) + 1
  local finest = (axis.is_log or axis.is_integer) and 0 or -math.huge
  for rung = math.max(coarsest, finest), math.max(coarsest - 12, finest), -1 do
    local found = measured(make(axis, rung))
    local gap = found.step / 2 / range.half(axis) * length
    local needed = is_across and found.widest + 8 or ticks.FONT + 3
    local liked = is_across and math.max(44, needed + 10) or 30
    if best and #best.values > 0 and gap < (#best.values < 3 and needed or liked) then break end
    best = found
  end
  return best
end

return ticks
