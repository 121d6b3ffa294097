-- A field with as many components as dimensions, taken as moving each point of its domain.

---@type Library
local library = ...
local label, quantity = library.import "picture/label", library.import "picture/quantity"
local range, sheet = library.import "picture/range", library.import "picture/sheet"

---@class Displacement
---@field size Quantity
---@field still number[][] by axis, and then by point of the sheet
---@field moved number[][]
---@field axes Axis[] that hold both
---@field remark string

---True to scale where that can be seen. Otherwise a round factor, which makes the largest move
---about a tenth of the domain.
---@param largest number
---@param length number
---@param is_mode boolean whose size means nothing
---@return number
local function magnification(largest, length, is_mode)
  local wanted = 0.15 * length / largest
  if wanted > 1e300 or wanted < 1e-300 then return 1 end
  if wanted < 3 and wanted > 0.04 and not is_mode then return 1 end
  local power = 10.0^math.floor(math.log(wanted, 10))
  return power * (wanted >= 5 * power and 5 or wanted >= 2 * power and 2 or 1)
end

---@param subject Subject
---@param s Sheet
---@return Displacement
local function displacement(subject, s)
  local v, length = subject.view, 0
  local d = { size = quantity.size(subject), still = {}, moved = {}, axes = {} }
  for axis = 1, v.dimension do length = math.max(length, v.high[axis] - v.low[axis]) end
  local factor = magnification(range.size(d.size.range), length, subject.mode ~= nil)
  for axis = 1, v.dimension do
    local u = sheet.read(s, subject.values, v.components, axis)
    d.still[axis] = sheet.read(s, v.points, v.dimension, axis)
    d.moved[axis] = range.apply(d.still[axis], function(x, k) return x + factor * u[k] end)
    d.axes[axis] = range.of(d.moved[axis], quantity.coordinate(v, axis))
    d.axes[axis].is_tight = false
  end
  d.remark = ("Each point is moved by u, %s. The dashed outline is at rest."):format(
    factor == 1 and "true to scale" or (factor > 1 and "magnified %s times" or "scaled by %s")
      :format(label.number(factor)))
  return d
end

return displacement
