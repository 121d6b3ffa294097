-- The figures of a run's history.

---@type Library
local library = ...
local colour, label = library.import "picture/colour", library.import "picture/label"
local Plot, range = library.import "picture/plot", library.import "picture/range"
local words = library.import "picture/words"

local MOST_DOTTED = 60
local RUN = { class = "run", colour = colour.LINES[1], width = 2 }
local RATE = { class = "rate", colour = colour.LINES[2], width = 1.8, dashes = "6 5" }
local ZERO = { class = "zero", colour = colour.LINES[3], width = 8 }

---@param result table
---@param measure fun(entry: table): number
---@return Line
local function series(result, measure)
  local l = { x = {}, y = {} }
  for k = 0, #result.history do l.x[k + 1], l.y[k + 1] = k, measure(result.history[k]) end
  return l
end

---@param l Line
---@param layout Layout with no x
---@return Plot
local function plot_run(l, layout)
  layout.x = { low = 0, high = math.max(1, #l.x - 1), name = "iteration", is_integer = true }
  layout.height = 230
  local plot = Plot.new(layout)
  plot:graph(l, RUN)
  if #l.x <= MOST_DOTTED then plot:dots(l, { colour = RUN.colour, width = 6 }) end
  return plot
end

---@param l Line
---@param name string
---@return Line in logarithms
---@return Axis
local function logarithms(l, name)
  local logs = range.apply(l.y, function(y) return math.log(y, 10) end)
  local axis = range.axis(logs, name)
  axis.is_log = true
  if axis.low > axis.high then axis.low, axis.high = -16, 0 end
  if axis.high - axis.low < 1 then axis.low, axis.high = axis.low - 0.3, axis.high + 0.3 end
  return { x = l.x, y = logs }, axis
end

---@param result table
---@return Figure
local function gradient(result)
  local norms = series(result, function(entry) return entry.gradient_norm or 0 / 0 end)
  local logs, y = logarithms(norms, "|F|, in the " .. result.metric .. " metric")
  local steps, rate, zeros = #result.history, words.rate(result), { x = {}, y = {} }
  local legend = { { name = result.method, pen = RUN } }
  for k, norm in ipairs(norms.y) do
    if norm == 0 then zeros.x[#zeros.x + 1] = k - 1 end
  end
  if zeros.x[1] then
    y.low, legend[2] = y.low - 1, { name = "exactly 0", pen = ZERO, is_dot = true }
    zeros.y = range.apply(zeros.x, function() return y.low end)
  end
  rate = steps > 0 and norms.y[1] > 0 and rate
  legend[#legend + 1] = rate and { pen = RATE,
    name = "the fixed step's rate on the checked ball, " .. words.factor(rate) } or nil
  local plot = plot_run(logs, { kind = "convergence", title = "Convergence of the gradient", y = y,
    legend = legend, remarks = { steps == 0 and "No step was taken." or nil } })
  if rate then
    local slope = math.log(math.max(rate, 1e-300), 10)
    local drop = y.low - 0.05 * (y.high - y.low) - logs.y[1]
    local last = slope < 0 and math.min(steps, drop / slope) or steps
    plot:line({ x = { 0, last }, y = { logs.y[1], logs.y[1] + slope * last } }, RATE)
  end
  plot:dots(zeros, ZERO)
  return plot:finish()
end

---@param result table
---@return Figure?
local function value(result)
  if not result.value or #result.history < 2 then return nil end
  local l = series(result, function(entry) return entry.value or 0 / 0 end)
  local y = range.axis(l.y, "f")
  if result.converged and y.high > result.value then
    l.y = range.apply(l.y, function(f) return f - result.value end)
    l, y = logarithms(l, "f − last f")
  elseif y.low > 0 and y.high > 100 * y.low then
    l, y = logarithms(l, "f")
  end
  return plot_run(l, { kind = "descent", title = "Descent of the value", y = y,
    remarks = { ("The last value is %s."):format(label.number(result.value, 10)) } }):finish()
end

---@param result table
---@return Figure[]
local function figures(result) return { gradient(result), value(result) } end

return figures
