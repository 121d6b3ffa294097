-- A run ends at a minimum, or says why not.
local here = arg[0]:match "^.*/" or ""
local check, problems = dofile(here .. "check.lua"), dofile(here .. "problems.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, distance, array, of_one = check.solved, check.distance, check.array, problems.of_one

for _, method in ipairs { "newton", "steepest", "cg", "lbfgs" } do
  local options = { method = method }
  local function by(name, body) case(name .. ", by " .. method, body) end
  local function status(problem) return vmin.minimize(problem, options).status end

  by("a maximum and a saddle are left", function()
    local function hills(x) return math.cos(x[1]) + math.cos(x[2]) end
    near(solved({ start = { 0, 0 }, functional = hills }, options).value, -2, 1e-14)
    local function pass(x) return (x[1]^2 - 1)^2 + x[2]^2 end
    near(math.abs(solved({ start = { 0, 1 }, functional = pass }, options).x[1]), 1, 1e-8)
    local function slopes(x) return { x[1]^3 - x[1], x[2] } end
    near(math.abs(solved({ start = { 0, 1 }, gradient = slopes }, options).x[1]), 1, 1e-8)
  end)

  by("a saddle is left along an unknown whose scale is 1e-9", function()
    local function narrow(x) return x[1]^2 + ((1e9 * x[2])^2 - 1)^2 end
    near(solved({ start = { 0, 0 }, functional = narrow }, options).value, 0, 1e-7)
  end)

  by("a logarithm falls without limit towards zero", function()
    equal(status(of_one(1, math.log)), "unbounded")
    local function cusp(x) return x < 0 and math.huge or x^0.1 end
    assert(status(of_one(1, cusp)) ~= "unbounded")
  end)

  by("a fall from near the largest double is not one without limit", function()
    assert(status(of_one(700, math.cosh)) ~= "unbounded")
  end)

  by("a flat point that is no minimum is left", function()
    for _, start in ipairs { 0, 1 } do
      near(solved(of_one(start, function(x) return x^3 + x^4 end), options).x[1], -0.75, 1e-8)
    end
    local function flat_saddle(x)
      return vmin.dot(x, x)^2 - 8 * (x[1] * x[2])^2 + vmin.dot(x, x)^3
    end
    near(solved({ start = { 0, 0 }, functional = flat_saddle }, options).value, -4 / 27, 1e-14)
  end)

  by("a flat minimum is reached to the tolerance, with no bound", function()
    local problem = of_one(2, function(x) return 7 + (x - 1 / 3)^6 end)
    for _, gradient in ipairs { false, function(x) return { 6 * (x[1] - 1 / 3)^5 } end } do
      problem.gradient = gradient or nil
      local result = solved(problem, options)
      near(result.x[1], 1 / 3, 2e-8)
      equal(result.monotonicity.verdict, "degenerate")
      equal(result.error_bound, nil)
    end
  end)

  by("a ring of minima is reached", function()
    local function ring(x) return (vmin.dot(x, x) - 1)^2 end
    local result = solved({ start = { 2, 0.3 }, functional = ring }, options)
    near(distance(result.x), 1, 1e-8)
    equal(result.monotonicity.verdict, "degenerate")
  end)

  by("a saddle that falls only along a curve is left", function()
    local function valley(x) return (x[2] - x[1]^2)^2 - x[1]^4 / 2 + x[1]^6 end
    near(solved({ start = { 0, 1 }, functional = valley }, options).value, -1 / 54, 1e-13)
  end)

  by("a start on a kink that is level on one side is left", function()
    local function unit(x) return (math.max(0, x[1] + x[2]) - 1)^2 + 0.1 * vmin.dot(x, x) end
    near(solved({ start = { 0, 0 }, functional = unit }, options).value, 1 / 21, 1e-13)
    for _, checking in ipairs { "estimate", "off" } do
      near(solved(vmin.integral {
        domain = vmin.interval { 0, 1, cells = 50 },
        integrand = function(_, u, du) return du^2 / 2 - math.max(0, u) end,
        boundary = 0,
      }, { method = method, check = checking }).u(0.5), 1 / 8, 1e-8)
    end
  end)

  by("a plateau is a minimum", function()
    near(solved(of_one(-3, function(x) return math.max(0, 1 - x)^2 end), options).value, 0, 1e-16)
  end)

  by("a step out of the domain is shortened", function()
    near(solved(of_one(10, function(x) return x - math.log(x) end), options).x[1], 1, 1e-8)
    local fenced = of_one(10, function(x) return x > 0 and x + 1 / x or math.huge end)
    near(solved(fenced, options).x[1], 1, 1e-8)
  end)

  by("the gradient finds digits that the values lack", function()
    local problem = of_one(2, function(x) return 1e15 + x^2 + math.exp(x) end)
    near(solved(problem, { method = method, tolerance = 1e-13 }).x[1], -0.351733711249196, 1e-13)
  end)

  by("a tolerance of zero ends at the floor of rounding", function()
    local problem, answer = problems.bowl(5)
    near(distance(solved(problem, { method = method, tolerance = 0 }).x, answer), 0, 1e-14)
  end)

  by("the scale of f changes nothing", function()
    local bowl = problems.bowl(5)
    local function run(scale)
      local function f(x) return scale * bowl.functional(x) end
      return solved({ start = bowl.start, functional = f }, options)
    end
    local plain = run(1)
    for _, power in ipairs { -200, -40, 40, 200 } do
      local scaled = run(2^power)
      equal(scaled.iterations, plain.iterations)
      near(distance(scaled.x, plain.x), 0, 1e-14)
    end
  end)

  by("no minimum is no success", function()
    equal(status(of_one(0, function(x) return x end)), "unbounded")
    equal(status(of_one(0, function(x) return -x^2 end)), "unbounded")
    equal(status(of_one(1, function(x) return x^3 end)), "unbounded")
    equal(status(of_one(1, function(x) return -math.log(x) end)), "unbounded")
    equal(status(of_one(1, function(x) return 1 / x end)), "stalled")
    equal(status(of_one(1, function(x) return 1 + math.exp(-x) end)), "stalled")
  end)

  by("a kink is a stall, unless it is the minimum", function()
    local function crease(x) return 10 * math.abs(x[1] - x[2]^2) + (x[2] - 3)^2 end
    local result = vmin.minimize({ start = { 0.3, -1 }, functional = crease }, options)
    assert(not result.converged or result.value < 1e-12, result.message)
    result = vmin.minimize(of_one(1.1, math.abs), options)
    within(result.value, 0, 1e-12)
    assert(result.status == "stalled" or result.converged, result.message)
  end)

  by("the edge of the domain is a stall", function()
    local result = vmin.minimize(of_one(2, function(x) return x > 1 and x^2 or 0 / 0 end), options)
    equal(result.status, "stalled")
    near(result.x[1], 1, 1e-9)
  end)
end

case("each unknown is found to its own scale", function()
  local x = solved {
    start = { 1e-9, 1 },
    functional = function(v) return math.cosh(v[1] * 1e9 - 3) + math.cosh(v[2] * 1e-9 - 2) end,
  }.x
  near(distance { x[1] / 3e-9 - 1, x[2] / 2e9 - 1 }, 0, 2e-8)
end)

case("a narrow valley that falls for ever is no success", function()
  local function beale(x)
    local f = 0
    for i, y in ipairs { 1.5, 2.25, 2.625 } do f = f + (y - x[1] * (1 - x[2]^i))^2 end
    return f
  end
  local result = vmin.minimize { start = { -1e3, 1.001 }, functional = beale }
  assert(not result.converged or result.value < 1e-15, result.message)
end)

case("a slope just above gradient_error is no floor", function()
  local slope = of_one(0, function(x) return 1.5e-3 * x end)
  equal(vmin.minimize(slope, { gradient_error = 1e-3 }).status, "unbounded")
end)

case("a start at the answer takes no step", function()
  local problem = problems.bowl(5)
  problem.start = solved(problem, { tolerance = 1e-14 }).x
  for _, method in ipairs { "fixed", "steepest", "newton" } do
    equal(solved(problem, { method = method }).iterations, 0)
  end
end)

case("a soft direction that the gradient hides is still found", function()
  local n = 2500
  local function stiffness(i) return i == 1234 and 1e-7 or 1 + i / n end
  local result = solved {
    start = array(n, 0),
    gradient = function(x) return array(n, function(i) return stiffness(i) * (x[i] - 1) end) end,
  }
  within(distance(result.x, array(n, 1)), 0, math.min(1e-6, result.error_bound))
  within(result.monotonicity.m, 5e-8, 1e-7)
end)

case("limits end a run with its last iterate", function()
  local problem = problems.bowl(5)
  local states, result = problems.states(problem, { method = "steepest", max_iterations = 3 })
  equal(result.status, "iteration_limit")
  equal(result.converged, false)
  equal(result.iterations, 3)
  equal(distance(result.x, states[3].x), 0)
  equal(result.value, problem.functional(result.x))
  equal(vmin.minimize(problem, { max_seconds = 0 }).status, "time_limit")
  result = vmin.minimize(problem, { on_step = function(state) return state.iteration < 1 end })
  equal(result.status, "stopped")
  equal(result.iterations, 1)
end)

case("f that is not finite at the start is an error", function()
  check.raises("f is NaN at the start", vmin.minimize, of_one(-1, math.log))
  check.raises("f is infinite at the start", vmin.minimize, of_one(0, math.log))
  check.raises("gradient is not finite at the start", vmin.minimize,
    { start = { 0 }, gradient = function(x) return { 1 / x[1] } end })
end)

case("a field leaves its hilltop, and one past its fold is unbounded", function()
  local domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 40 }
  near(solved(vmin.integral {
    domain = domain,
    integrand = function(_, u, du) return 0.01 * vmin.dot(du, du) + (u^2 - 1)^2 end,
  }).value, 0, 1e-13)
  equal(vmin.minimize(vmin.integral {
    domain = domain,
    integrand = function(_, u, du) return vmin.dot(du, du) / 2 - 7.5 * math.exp(u) end,
    boundary = 0,
  }).status, "unbounded")
end)

case("a field that is tiny keeps its digits", function()
  local function sag(load)
    return solved(vmin.integral {
      domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 50 },
      integrand = function(_, u, du) return vmin.dot(du, du) / 2 - load * u end,
      boundary = 0,
    }).u { 0.5, 0.5 } / load
  end
  near(sag(1e-12) / sag(100), 1, 2e-8)
end)

case("newton goes on while a step still changes the digits of f", function()
  local result = solved({ start = { 1, 1 }, functional = function(x)
    return (x[1] - 1e6)^2 + (x[2] - 2e-6)^2 + (x[1] * x[2] - 2)^2
  end }, { method = "newton" })
  within(result.value, 0, 1e-18)
end)

case("a point where only the gradient is not finite is outside the domain", function()
  for _, wild in ipairs { math.huge, 0 / 0 } do
    local problem = {
      start = { -9, 0 },
      functional = function(x) return math.sqrt(1 + (x[1] - 1)^2) + x[2]^2 end,
      gradient = function(x)
        return { (x[1] - 1) / math.sqrt(1 + (x[1] - 1)^2), x[1] > 1 + 1e-7 and wild or 2 * x[2] }
      end,
    }
    for _, method in ipairs { "newton", "lbfgs", "cg" } do
      local result = check.solved(problem, { method = method })
      check.near(result.x[1], 1, 1e-7)
      check.near(result.monotonicity.M, 2, 0.01)
    end
  end
end)

check.done()
