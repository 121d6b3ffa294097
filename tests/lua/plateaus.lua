-- Ground that is flat only to rounding is no minimum, and ground that is truly flat is.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local case, near, equal, solved = check.case, check.near, check.equal, check.solved

for _, method in ipairs { "auto", "newton", "lbfgs", "cg" } do
  local options = { method = method }
  local function by(name, body) case(name .. ", by " .. method, body) end
  local function of_two(start, f)
    return { start = { 0, start }, functional = function(x) return 1 + (x[1] - 1)^2 + f(x[2]) end }
  end

  by("a well is found from where it underflows", function()
    for _, start in ipairs { 12, 50, -300 } do
      local result = solved(of_two(start, function(t) return -math.exp(-(t - 2)^2) end), options)
      near(result.x[2], 2, 1e-7)
    end
  end)

  by("a tail that has died out is not a minimum", function()
    for _, start in ipairs { 0, 60, 2000 } do
      local result = vmin.minimize(of_two(start, function(t) return math.exp(-t) end), options)
      assert(not result.converged, ("converged from %g: %s"):format(start, result.message))
    end
    local result = vmin.minimize(of_two(2000, function(t) return math.exp(-t) end), options)
    check.contains(result.message, "x[2]")
  end)

  by("nor is one whose slope cancels to zero", function()
    equal(vmin.minimize(of_two(0, math.tanh), options).status, "stalled")
  end)

  by("such a tail leads to its bound", function()
    local problem = of_two(60, function(t) return math.exp(-t) end)
    problem.upper = 100
    equal(solved(problem, options).x[2], 100)
    local function decay(x) return math.exp(-x[1]) end
    equal(solved({ start = { 0 }, functional = decay, upper = 1e4 }, options).x[1], 1e4)
  end)

  by("an unused unknown, a dead zone and a flat bottom are minima", function()
    near(solved(of_two(5, function() return 0 end), options).value, 1, 1e-15)
    near(solved(of_two(-5, function(t) return math.max(0, t)^2 end), options).value, 1, 1e-15)
    near(solved(of_two(0.1, function(t) return t^20 end), options).value, 1, 1e-15)
  end)
end

case("an unknown that has shrunk far below its start hides no valley", function()
  local function decay(x)
    local sum = 0
    for i = 1, 8 do sum = sum + (x[1] * math.exp(x[2] * (1 - i / 500)) - math.exp(-i / 2))^2 end
    return sum
  end
  for _, method in ipairs { "cg", "lbfgs", "steepest" } do
    local options = { method = method, max_iterations = 7000 }
    local result = vmin.minimize({ start = { 1, 70 }, functional = decay }, options)
    assert(not result.converged or result.value < 1e-12, method .. " stopped at " .. result.value)
  end
end)

check.done()
