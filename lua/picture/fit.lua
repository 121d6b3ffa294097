-- The figures of least squares: the data with the fit, and the residuals.

---@type Library
local library = ...
local colour, label = library.import "picture/colour", library.import "picture/label"
local model_of, Plot = library.import "picture/model", library.import "picture/plot"
local range, sheet = library.import "picture/range", library.import "picture/sheet"
local vector = library.import "picture/vector"

local SAMPLES, MOST_COMPARED = 600, 20000
local FIT = { class = "fit", colour = colour.LINES[2], width = 2.2 }

---@param count integer
---@param class string
---@return Pen
local function dots(count, class)
  return { class = class, colour = colour.LINES[1], opacity = count > 100 and 0.7 or nil,
    width = count > 5000 and 2.8 or count > 100 and 4 or 6.5 }
end

---@param values Series
---@param name string
---@return Axis
local function axis(values, name) return range.axis(values, label.fit(name, 13, 170)) end

---@param value number
---@return number
local function log10(value) return math.log(value, 10) end

---Logarithmic, if the values span decades and half of them would crowd into a tenth of the axis.
---@param values number[]
---@param name string
---@return Axis
---@return number[] places of the values on it
local function predictor_axis(values, name)
  local plain, crowded = axis(values, name), 0
  if not (plain.low > 0 and plain.high >= 100 * plain.low) then return plain, values end
  for _, value in ipairs(values) do
    if value <= plain.high / 10 then crowded = crowded + 1 end
  end
  if 2 * crowded < #values then return plain, values end
  local places = range.apply(values, log10)
  local across = axis(places, name)
  across.is_log = true
  return across, places
end

---@param v View
---@param name string
---@return number[] for each residual
local function column(v, name)
  return sheet.read({ count = #v.residuals, from = v.rows }, v.data[name])
end

---@param v View
---@param model Model
---@param x number[] its one predictor
---@return Figure
local function curve(v, model, x)
  local name, y, row = model.predictors[1], column(v, model.response), model.row(1)
  local up, across, places = axis(y, model.response), predictor_axis(x, name)
  local function fitted(value)
    row[name] = value
    return model.fitted(row)
  end
  local fit = { x = range.spaced(across, SAMPLES) }
  fit.y = range.apply(fit.x, across.is_log and function(at) return fitted(10^at) end or fitted)
  if range.of(fit.y).missing > SAMPLES / 2 then -- the predictor is an index, say
    fit.x = table.move(x, 1, math.min(#x, MOST_COMPARED), 1, {})
    table.sort(fit.x)
    fit.y = range.apply(fit.x, fitted)
    if across.is_log then fit.x = range.apply(fit.x, log10) end
  end
  local room = range.opened(up, 0.5)
  range.of(fit.y, up)
  up.low, up.high = math.max(up.low, room.low), math.min(up.high, room.high)
  local plot = Plot.new { kind = "fit", title = "The data and the fit", x = across, y = up,
    legend = { { name = label.count(#x, "row"), pen = dots(1, "data"), is_dot = true },
      { name = v.result.converged and "fit" or "model at the last iterate", pen = FIT } } }
  plot:dots({ x = places, y = y }, dots(#x, "data"))
  plot:line(fit, FIT)
  return plot:finish()
end

---@param v View
---@param model Model
---@return Figure
local function comparison(v, model)
  local stride, points = (#v.residuals - 1) // MOST_COMPARED + 1, { x = {}, y = {} }
  for k = 1, #v.residuals, stride do
    local row = model.row(k)
    points.x[#points.x + 1], points.y[#points.y + 1] = model.fitted(row), row[model.response]
  end
  local x, y = axis(points.x, "fitted " .. model.response), axis(points.y, model.response)
  local plot = Plot.new { kind = "fit", title = "The data against the fit", x = x, y = y,
    remarks = { stride > 1 and ("One row in %d is drawn."):format(stride) or nil },
    legend = { { name = label.count(#v.residuals, "row"), pen = dots(1, "data"), is_dot = true },
      { name = "a perfect fit", pen = FIT } } }
  plot:dots(points, dots(#points.x, "data"))
  plot:line({ x = { x.low, x.high }, y = { x.low, x.high } }, FIT)
  return plot:finish()
end

---@param v View
---@param x number[]? a predictor
---@param name string?
---@return Figure
local function residuals(v, x, name)
  local count, y = #v.residuals, range.of(v.residuals)
  local size, rows = range.size(y), v.rows or range.indices(count)
  local across, places = vector.index_axis(rows[count], v.data and "row" or "equation"), rows
  if x then across, places = predictor_axis(x, name) end
  local plot = Plot.new { kind = "residuals", title = "The residuals", x = across,
    y = { low = -size, high = size, name = "residual" },
    remarks = { ("Their root mean square is %s."):format(
      label.number(v.result.residual_norm / math.sqrt(count))) } }
  local wide = range.opened(across, 0.05)
  plot:line({ x = { wide.low, wide.high }, y = { 0, 0 } }, { opacity = 0.55 })
  plot:dots({ x = places, y = v.residuals }, dots(count, "residuals"))
  return plot:finish()
end

---@param v View with residuals
---@return Figure[]
local function figures(v)
  local model = model_of(v)
  if not model then return { residuals(v) } end
  local name = model.predictors[1]
  if #model.predictors ~= 1 or type(model.row(1)[name]) ~= "number" then
    return { comparison(v, model), residuals(v) }
  end
  local x = column(v, name)
  return { curve(v, model, x), residuals(v, x, name) }
end

return figures
