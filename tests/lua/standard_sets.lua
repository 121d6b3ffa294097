-- The standard sets as least squares: More, Garbow and Hillstrom's 35, and NIST's 27.
local check = dofile((arg[0]:match "^.*/" or "") .. "check.lua")
local case, near, solved = check.case, check.near, check.solved

local function one_of(minima, value)
  for _, least in ipairs(minima) do
    if math.abs(value - least) <= 1e-6 * least + 1e-12 then return end
  end
  error(("converged at %.10g, which is no known minimum"):format(value), 2)
end

local METHODS = { "auto", "gauss_newton" }

for _, problem in ipairs(dofile(check.root .. "bench/mgh.lua")) do
  local stated = vmin.least_squares { start = problem.start, residuals = problem.residuals }
  for _, method in ipairs(METHODS) do
    case(problem.name .. " by " .. method, function()
      one_of(problem.minima, solved(stated, { method = method }).residual_norm^2)
    end)
  end
end

case("the benchmark's judge tells minima from saddles, plateaus and slopes to infinity", function()
  local why_no_minimum = dofile(check.root .. "bench/local_minimum.lua")
  local function judge(x, f) return why_no_minimum(function(v) return 1 + f(v[1], v[2]) end, x) end
  check.equal(judge({ 1, 2 }, function(a, b) return (a * b - 2)^2 end), nil)
  assert(judge({ 1, 2 }, function(a, b) return (a - 1) * (b - 2) end))
  assert(judge({ 900, 2 }, function(a, b) return (math.exp(-a) - 0.5)^2 + (b - 2)^2 end))
  assert(judge({ 1e6, 2 }, function(a, b) return 1 / a + (b - 2)^2 end))
end)

local shared = check.root .. "../shared/"
local models = loadfile(shared .. "cases/sets/nist.lua")
if not models then check.skip("NIST's regression problems", "../shared is not there") end
for _, problem in ipairs(models and models()(shared .. "data/nist") or {}) do
  for k, start in ipairs(problem.starts) do
    for _, method in ipairs(METHODS) do
      case(("%s from start %d by %s"):format(problem.name, k, method), function()
        local fit = solved(vmin.least_squares {
          start = start, data = problem.columns, residual = problem.residual,
        }, { method = method })
        -- Lanczos1's residuals are rounding errors, so its deviations have few digits.
        local accuracy = problem.name == "Lanczos1" and 0.1 or 1e-4
        for i, certified in ipairs(problem.certified) do
          near(fit.x[i] / certified, 1, 1e-6)
          near(fit.standard_errors[i] / problem.deviations[i], 1, accuracy)
        end
      end)
    end
  end
end

check.done()
