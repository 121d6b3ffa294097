-- The monotonicity check and its rate, in sentences. An estimate is never called a proof.

---@type Library
local library = ...
local label = library.import "picture/label"
local words = {}

---@param result table
---@return number? rate if a ball was found on which it holds
function words.rate(result)
  local found = result.monotonicity
  return (found.verdict == "proved" or found.verdict == "estimated") and found.rate or nil
end

---@param rate number
---@return string
function words.factor(rate)
  return "q = " .. (rate > 0.999 and rate < 1 and "1 − " .. label.number(1 - rate, 2)
    or rate >= 1 and "almost 1" or label.number(rate, 3))
end

---@param result table
---@return string
local function curvature(result)
  local found = result.monotonicity
  local ball = found.radius and found.radius < math.huge
    and ("on the ball of radius %s"):format(label.number(found.radius, 3)) or "on the ball"
  return ("the curvature of f lies between m = %s and M = %s %s that was checked, in the %s metric")
    :format(label.number(found.m or 0 / 0), label.number(found.M or math.huge), ball, result.metric)
end

---@type table<string, fun(result: table): string>
local VERDICTS = {}

function VERDICTS.proved(result)
  return ("It is proved, with rounding accounted for, that %s. So the gradient is strongly "
    .. "monotone there. This says nothing of lower minima outside the ball.")
    :format(curvature(result))
end

function VERDICTS.estimated(result)
  return ("Wherever it was measured, %s. This is an estimate, which can miss a feature narrower "
    .. "than its samples. If it holds, the gradient is strongly monotone there. It says nothing of "
    .. "lower minima outside the ball."):format(curvature(result))
end

function VERDICTS.degenerate()
  return "No negative curvature was found, but no m > 0 holds on a large enough ball. So the "
    .. "theorem does not apply, and there is no error bound."
end

function VERDICTS.violated(result)
  local witness = result.monotonicity.witness
  return ("Negative curvature was found%s. So the gradient is not monotone there, the theorem does "
    .. "not apply, and there is no error bound."):format(
      witness and witness.curvature and ": " .. label.number(witness.curvature) or "")
end

function VERDICTS.unchecked()
  return "The curvature was not checked, so there is no error bound, and no rate is guaranteed."
end

---@param result table
---@return string
function words.monotonicity(result) return VERDICTS[result.monotonicity.verdict](result) end

---@param result table
---@return string
function words.convergence(result)
  local rate = words.rate(result)
  if not rate then return "No rate is guaranteed, since no m > 0 was found to hold on a ball." end
  local given = result.monotonicity.verdict == "proved" and "Each"
    or "If the estimates of m and M hold, each"
  local caveat = result.method == "fixed" and "iterates outside the ball are not bound by it"
    or "this run used " .. result.method .. ", which it does not bind"
  return ("%s step of fixed length 2/(M+m) multiplies the error by at most (M−m)/(M+m), which is "
    .. "%s, down to the floor that errors in the gradient set. Without bounds, |F| falls alike. "
    .. "That is the fixed step's rate, and it holds only on the checked ball. The dashed line has "
    .. "that slope, and is drawn from the start for comparison: %s.")
    :format(given, words.factor(rate), caveat)
end

return words
