-- The numbers of a result, as rows of text for the report's tables.

---@type Library
local library = ...
local label = library.import "picture/label"
local facts = {}

local MOST_LISTED, MOST_NAMED = 12, 100

---@param v View
---@return string
local function error_bound(v)
  local result = v.result
  if not result.error_bound then return "none" end
  return ("%s (%s) from the minimiser%s, in the %s metric"):format(label.bound(result.error_bound),
    result.monotonicity.verdict, v.dimension and " of the discrete problem" or "", result.metric)
end

---@param v View
---@return string[][] a name and a text for each
function facts.summary(v)
  local result, rows = v.result, {}
  local function add(name, number, digits, format)
    rows[#rows + 1] = number and { name, (format or "%s"):format(label.number(number, digits)) }
  end
  add("Value", result.value, 13)
  add("Residual norm", result.residual_norm, 6)
  add("Gradient norm", result.gradient_norm, 3)
  rows[#rows + 1] = { "Error bound", error_bound(v) }
  add("Grid error", result.discretization_error, 2,
    "about %s in u at the nodes, against the continuous problem")
  rows[#rows + 1] = { "Work", ("%s, %s of %s, %s, %s s"):format(
    label.count(result.unknowns, "unknown"), label.count(result.iterations, "iteration"),
    result.method, label.count(result.evaluations.gradient, "gradient"),
    label.number(result.seconds, 3)) }
  return rows
end

---@param v View
---@param k integer
---@return string
local function entry(v, k)
  if not v.is_complex then return label.number(v.values[k], 10) end
  local re, im = v.values[2 * k - 1], v.values[2 * k]
  return ("%s %s %si"):format(label.number(re, 10), im < 0 and "−" or "+",
    label.number(math.abs(im), 10))
end

---@param v View
---@return string[]? headings nil for a field, whose figures say more than a list could
---@return string[][]? rows
function facts.unknowns(v)
  local eigenvalues, errors, rows = v.result.eigenvalues, v.result.standard_errors, {}
  if v.dimension and not eigenvalues then return nil end
  local count = eigenvalues and #eigenvalues or v.count
  local is_wanted = eigenvalues or errors or v.names or count <= 2 * MOST_LISTED
  for k = 1, math.min(count, is_wanted and MOST_NAMED or MOST_LISTED) do
    local name = v.names and v.names[k]
    local standard_error = errors and errors[name or k]
    rows[k] = eigenvalues and { ("%d"):format(k), label.number(eigenvalues[k], 10) }
      or { name and label.fit(name, 1, 120) or ("x[%d]"):format(k), entry(v, k), standard_error and
        (standard_error == standard_error and "± " .. label.number(standard_error, 3) or "none") }
  end
  rows[#rows + 1] = count > #rows and { "…", label.count(count - #rows, "other") } or nil
  return eigenvalues and { "Mode", "Eigenvalue" }
    or { "Unknown", "Value", errors and "Standard error" }, rows
end

return facts
