-- What a fit explains, and by what. A problem says only how a row gives a residual, so the parts
-- that the columns play are found by varying them:
--   the response is a column whose effect on the residual does not depend on the parameters;
--   the fitted value is the response that would make the residual zero;
--   a predictor is a column that changes the fitted value, which a weight does not.

---@type Library
local library = ...
local encode = library.import "write/encode"

---@class Model
---@field response string
---@field predictors string[]
---@field row fun(k: integer): table that of residual k
---@field fitted fun(row: table): number NaN where there is none

local TRIED_ROWS = 7

---@param a number
---@param b number
---@return boolean
local function agree(a, b) return math.abs(a - b) <= 1e-6 * math.max(math.abs(a), math.abs(b)) end

---@param source table
---@param name any
---@param value any
---@return table a copy, with one entry changed
local function with(source, name, value)
  local copy = {}
  for key, entry in pairs(source) do copy[key] = entry end
  if name then copy[name] = value end
  return copy
end

---@param value number
---@return number
local function nudge(value) return value == 0 and 1e-3 or value * 1e-3 end

---By secants, which take one step if the residual is linear in the response.
---@param residual fun(row: table): number
---@param row table
---@param name string
---@return number
local function root(residual, row, name)
  local a, at_a = row[name], residual(row)
  local b, size = a + nudge(a), nil
  for _ = 1, 40 do
    local at_b = residual(with(row, name, b))
    size = size or math.abs(at_a) + math.abs(at_b)
    if math.abs(at_b) <= 1e-9 * size or math.abs(b - a) <= 1e-13 * math.abs(b) then return b end
    if at_b - at_b == 0 then
      a, at_a, b = b, at_b, b - at_b * (b - a) / (at_b - at_a)
    else
      b = (a + b) / 2
    end
  end
  return 0 / 0
end

---@param v View
---@param x table the parameters
---@return fun(row: table): number NaN where the user's function fails
local function residual_at(v, x)
  return function(row)
    local ok, value = pcall(v.residual, with(x), with(row))
    return ok and type(value) == "number" and value or 0 / 0
  end
end

---@param v View
---@param rows table[]
---@param name string
---@return boolean
local function is_response(v, rows, name)
  local other, turn = {}, 0
  for k = 1, v.count do
    local key = v.names and v.names[k] or k
    turn = turn % 7 + 1
    other[key] = v.result.x[key] + (10 + 3 * turn) * nudge(v.result.x[key])
  end
  local here, there, tried = residual_at(v, v.result.x), residual_at(v, other), 0
  for _, row in ipairs(rows) do
    if type(row[name]) ~= "number" then return false end
    local moved = with(row, name, row[name] + 100 * nudge(row[name]))
    local effect, other_effect = here(moved) - here(row), there(moved) - there(row)
    if effect + other_effect == effect + other_effect then
      if effect == 0 or not agree(effect, other_effect) then return false end
      tried = tried + 1
    end
  end
  return tried > 0
end

---@param model Model
---@param rows table[]
---@param name string
---@return boolean
local function is_predictor(model, rows, name)
  for _, row in ipairs(rows) do
    local value = row[name]
    if type(value) ~= "number" then return true end
    if not agree(model.fitted(row), model.fitted(with(row, name, value + 100 * nudge(value)))) then
      return true
    end
  end
  return false
end

---@param v View
---@return Model? model nil if no column is a response, or the function has changed since the fit
local function model_of(v)
  if not (v.data and v.residual) then return nil end
  local names, count, rows = encode.sorted_keys(v.data), #v.residuals, {}
  local model, residual = { predictors = {} }, residual_at(v, v.result.x)
  function model.row(k)
    local row, place = {}, v.rows and v.rows[k] or k
    for _, name in ipairs(names) do row[name] = v.data[name][place] end
    return row
  end
  function model.fitted(row) return root(residual, row, model.response) end
  for try = 1, TRIED_ROWS do
    local k = 1 + (count - 1) * (try - 1) // (TRIED_ROWS - 1)
    rows[try] = model.row(k)
    local slack = 1e-3 * v.result.residual_norm + 1e-10
    local is_same = math.abs(residual(rows[try]) - v.residuals[k]) <= slack
    if not is_same then return nil end
  end
  for _, name in ipairs(names) do
    if model.response ~= "y" and is_response(v, rows, name) then model.response = name end
  end
  if not model.response then return nil end
  for _, name in ipairs(names) do
    if name ~= model.response and is_predictor(model, rows, name) then
      table.insert(model.predictors, name)
    end
  end
  return model
end

return model_of
