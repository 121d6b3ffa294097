-- The numbers that a figure shows: one component of a solution or a mode, or the size of them all.

---@type Library
local library = ...
local label, range = library.import "picture/label", library.import "picture/range"
local sheet = library.import "picture/sheet"
local quantity = {}

---@class Subject the solution, or one mode
---@field view View
---@field values Series laid out as the view's
---@field title string
---@field mode integer?

---@class Quantity
---@field name string
---@field values Series one for each node or entry
---@field range Range
---@field lower Series? only if it is finite somewhere
---@field upper Series?

---@param v View
---@param values Series
---@param which integer
---@return Series
local function component(v, values, which)
  if v.components == 1 then return values end
  return sheet.read({ count = v.count }, values, v.components, which)
end

---@param subject Subject
---@param which integer
---@return Quantity
function quantity.component(subject, which)
  local v = subject.view
  local q = { name = v.components == 1 and "u" or ("u[%d]"):format(which),
    values = component(v, subject.values, which) }
  q.range = range.of(q.values)
  for _, side in ipairs(subject.mode and {} or { "lower", "upper" }) do
    local bound = v[side] and component(v, v[side], which)
    q[side] = bound and range.of(bound).missing < #bound and bound or nil
  end
  return q
end

---@param subject Subject
---@return Quantity
function quantity.size(subject)
  local v, values, sizes = subject.view, subject.values, {}
  local unit, components = math.max(range.size(range.of(values)), 1e-300), v.components
  for node = 1, v.count do
    local sum = 0
    for k = (node - 1) * components + 1, node * components do sum = sum + (values[k] / unit)^2 end
    sizes[node] = math.sqrt(sum) * unit
  end
  return { name = "|u|", values = sizes, range = range.of(sizes) }
end

---@param q Quantity
---@return string a sentence
function quantity.extent(q)
  local r = q.range
  if r.low > r.high then return ("%s is nowhere finite."):format(q.name) end
  local digits = range.is_flat(r) and 6
    or 4 + math.max(0, math.floor(math.log(range.size(r) / range.half(r), 10)) - 1)
  local text = range.is_flat(r) and ("%s is %s everywhere."):format(q.name, label.number(r.low, 6))
    or ("%s runs from %s to %s."):format(q.name, label.number(r.low, digits),
      label.number(r.high, digits))
  if r.missing == 0 then return text end
  return ("%s Not finite, and left blank: %s."):format(text, label.count(r.missing, "value"))
end

---@param v View
---@param axis integer
---@return Axis
function quantity.coordinate(v, axis)
  return { low = v.low[axis], high = v.high[axis], is_tight = true,
    name = v.dimension == 1 and "x" or ("x[%d]"):format(axis) }
end

---@param q Quantity
---@return Axis
function quantity.axis(q) return { low = q.range.low, high = q.range.high, name = q.name } end

---The bounds that come near enough to be drawn without making the solution look flat.
---@param parts Quantity[]
---@param axis Axis is widened towards them
---@return Series[]
function quantity.near_bounds(parts, axis)
  local room, near = range.opened(axis, 0.6), {}
  for _, q in ipairs(parts) do
    for _, side in ipairs { "lower", "upper" } do
      local extent = range.of(q[side] or {})
      if extent.low <= room.high and extent.high >= room.low then
        near[#near + 1] = q[side]
        axis.low = math.max(math.min(axis.low, extent.low), room.low)
        axis.high = math.min(math.max(axis.high, extent.high), room.high)
      end
    end
  end
  return near
end

return quantity
