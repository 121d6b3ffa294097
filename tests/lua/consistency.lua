-- The tests of given derivatives: a wrong entry is named, and a right one is never refused.
local here = arg[0]:match "^.*/" or ""
local check, problems = dofile(here .. "check.lua"), dofile(here .. "problems.lua")
local case, within, array, raises = check.case, check.within, check.array, check.raises

local function begin(problem, options)
  options = options or {}
  options.max_iterations = 0
  return vmin.minimize(problem, options)
end

local function spoil(problem, change)
  local exact, calls = problem.gradient, { 0 }
  function problem.gradient(x)
    local g = exact(x)
    calls[1] = calls[1] + 1
    change(g, x)
    return g
  end
  return problem, calls
end

for _, n in ipairs { 3, 40, 20000 } do
  local run = n > 1000 and check.slow or case
  run(("an entry that is 2%% off is found among %d, cheaply"):format(n), function()
    local wrong = n * 2 // 3
    local problem, calls = spoil(problems.bowl(n), function(g) g[wrong] = 1.02 * g[wrong] end)
    local message = raises(("gradient[%d] is "):format(wrong), begin, problem)
    local given, slope = message:match " is (%S+) at .* is (%S+)%. "
    check.near(tonumber(given) / tonumber(slope), 1.02, 1e-3)
    check.contains(message, "consistency.lua:")
    within(calls[1], 1, 5)
  end)
end

case("a wrong term that vanishes at the start is found", function()
  raises("gradient.b is", begin, {
    start = { a = 0, b = 0 },
    functional = function(p) return (p.a - 1)^2 + p.b^2 end,
    gradient = function(p) return { a = 2 * (p.a - 1), b = p.b } end,
  })
end)

case("a wrong entry of a Hessian is named, in either form", function()
  local function rows(x)
    return { { 2 - 400 * x[2] + 1200 * x[1]^2, -400 * x[1] }, { -400 * x[1], 20 } }
  end
  local problem = { start = { -1.2, 1 }, functional = problems.rosenbrock, hessian = rows }
  raises("hessian[2][2] is 20 at the start, but the slope of gradient[2] in x[2] is 200",
    begin, problem)
  problem.hessian, problem.gradient = nil, problems.rosenbrock_gradient
  function problem.hessian_product(x, h)
    return array(2, function(i) return vmin.dot(rows(x)[i], h) end)
  end
  raises("hessian[2][2] is 20", begin, problem)
end)

case("one unsymmetric pair is found among many", function()
  local problem = spoil(problems.bowl(500), function(g, x) g[17] = g[17] + x[333] / 2 end)
  problem.functional = nil
  local message = raises("not symmetric", begin, problem)
  check.contains(message, "gradient[17] in x[333] is 0.5")
end)

local function sign(t) return t < 0 and -1 or 1 end
local function single(t) return (("f"):unpack(("f"):pack(t))) end

for name, term in pairs {
  ["a large constant"] = { 1, function(t) return 1e17 + t^2 end, function(t) return 2 * t end },
  ["a constant that cancels"] =
    { 1, function(t) return (1e13 + t^2) - 1e13 end, function(t) return 2 * t end },
  ["single precision"] =
    { 1.3, function(t) return single(t^3) end, function(t) return single(3 * t^2) end },
  ["a kink at the start"] = { 0, math.abs, sign },
  ["a kink beside the start"] = { 2, function(t) return math.abs(t - 2 - 3e-7) end,
    function(t) return sign(t - 2 - 3e-7) end },
  ["an edge beside the start"] = { 1 + 1e-9, function(t) return -math.log(t - 1) end,
    function(t) return -1 / (t - 1) end },
  ["an edge at the start"] = { 0, function(t) return t^2.5 - t end,
    function(t) return 2.5 * t^1.5 - 1 end },
  ["a fast ripple"] = { 0.7, function(t) return t^2 + 1e-8 * math.sin(1e8 * t) end,
    function(t) return 2 * t + math.cos(1e8 * t) end },
  ["a ripple too fast to resolve"] = { 0.7, function(t) return t^2 + 1e-10 * math.sin(1e10 * t) end,
    function(t) return 2 * t + math.cos(1e10 * t) end },
  ["a tiny scale"] = { 0, function(t) return math.tanh(1e7 * t) end,
    function(t) return 1e7 / math.cosh(1e7 * t)^2 end },
  ["a far start"] = { 1e9, math.sin, math.cos },
  ["an odd power at zero"] = { 0, function(t) return sign(t) * math.abs(t)^1.5 end,
    function(t) return 1.5 * math.abs(t)^0.5 end },
} do
  case("a right gradient is not refused for " .. name, function()
    for _, n in ipairs { 1, 30 } do
      local problem = {
        start = array(n, term[1]),
        gradient = function(x) return array(n, function(i) return term[3](x[i]) end) end,
      }
      check.equal(begin(problem).iterations, 0)
      function problem.functional(x)
        local f = 0
        for i = 1, n do f = f + term[2](x[i]) end
        return f
      end
      check.equal(begin(problem).iterations, 0)
    end
  end)
end

case("an error within gradient_error is allowed, and a larger one is not", function()
  local problem = spoil(problems.bowl(5), function(g) g[2] = g[2] + 0.01 end)
  check.equal(begin(problem, { gradient_error = 0.011 }).status, "iteration_limit")
  raises("gradient[2]", begin, problem, { gradient_error = 1e-4 })
  check.equal(begin(problem, { check = "off" }).status, "iteration_limit")
end)

-- Unknowns with the given curvatures, and a minimum at 1 in each.
local function diagonal(n, curvature)
  return {
    start = array(n, 3),
    functional = function(x)
      local f = 0
      for i = 1, n do f = f + curvature(i) * (x[i] - 1)^2 / 2 end
      return f
    end,
    gradient = function(x) return array(n, function(i) return curvature(i) * (x[i] - 1) end) end,
  }
end

for _, n in ipairs { 3, 12, 13, 2000 } do
  local run = n > 1000 and check.slow or case
  run(("stiff unknowns hide no entry of F' among %d, and cost little"):format(n), function()
    for _, stiff in ipairs { 1e5, 1e9, 1e20 } do
      local function curvature(i) return i == 1 and stiff^2 or i <= 3 and 1 or stiff end
      local problem, claimed = diagonal(n, curvature), 1
      function problem.hessian_product(_, h)
        return array(n, function(i) return (i == 2 and claimed or curvature(i)) * h[i] end)
      end
      within(begin(problem, { method = "steepest" }).evaluations.gradient, 1, 150)
      claimed = -1
      raises("hessian[2][2] is -1 at the start", begin, problem)
      problem = spoil(diagonal(n, curvature), function(g, x) g[2] = g[2] + x[3] / 2 end)
      problem.functional = nil
      check.contains(raises("not symmetric", begin, problem), "gradient[2] in x[3] is 0.5")
    end
  end)
end

case("a Hessian that hides a saddle beside a stiff unknown is refused", function()
  raises("hessian[2][2] is 2", vmin.minimize, {
    start = { 3, 0 },
    functional = function(x) return 1e8 * x[1]^2 - x[2]^2 end,
    gradient = function(x) return { 2e8 * x[1], -2 * x[2] } end,
    hessian = function() return { { 2e8, 0 }, { 0, 2 } } end,
  })
end)

case("a small constant error is found at the answer", function()
  for _, n in ipairs { 2, 50 } do
    for _, stiff in ipairs { 8, 1e9 } do
      local problem = diagonal(n, function(i) return i == 2 and 8 or stiff end)
      spoil(problem, function(g) g[2] = g[2] + 0.1 end).start = array(n, 300)
      check.equal(begin(problem).iterations, 0)
      local message = raises("at the answer", vmin.minimize, problem)
      check.contains(message, "slope in x[2] is -0.1")
      vmin.minimize(problem, { check = "off", max_iterations = 20 })
      check.equal(vmin.minimize(problem, { gradient_error = 0.1 }).converged, true)
    end
  end
end)

case("a Hessian that is wrong only near the answer is found there", function()
  local problem = diagonal(2, function() return 2 end)
  function problem.hessian(x) return { { 2, x[1] < 2 and 1 or 0 }, { 0, 2 } } end
  raises("hessian[1][2] is 1 at the answer", vmin.minimize, problem)
end)

local function by_differences(f, h)
  return function(x)
    return array(#x, function(i)
      local centre = x[i]
      x[i] = centre + h
      local ahead = f(x)
      x[i] = centre - h
      local behind = f(x)
      x[i] = centre
      return (ahead - behind) / (2 * h)
    end)
  end
end

case("a gradient by central differences passes at the answer", function()
  for _, h in ipairs { 1e-4, 1e-5, 1e-6, 1e-7 } do
    for _, problem in ipairs {
      { start = { -1.2, 1 }, functional = problems.rosenbrock },
      { start = { 1, 1 }, functional = problems.rosenbrock },
      problems.of_one(2, function(t) return math.exp(t) - 2 * t end),
      (problems.bowl(20)),
    } do
      problem.gradient = by_differences(problem.functional, h)
      check.equal(vmin.minimize(problem).status, "converged")
    end
  end
end)

case("right derivatives are not refused at a tiny start", function()
  local exp = math.exp
  for power = 6, 40 do
    local problem = problems.of_one(10^-power, function(t) return exp(t) - 1 - 2 * t end)
    function problem.gradient(x) return { exp(x[1]) - 2 } end
    begin(problem)
    problem = problems.of_one(10^-power, function(t) return exp(t) - t + t^2 end)
    function problem.gradient(x) return { exp(x[1]) - 1 + 2 * x[1] } end
    function problem.hessian(x) return { { exp(x[1]) + 2 } } end
    begin(problem)
    begin {
      start = array(2, 10^-power),
      gradient = function(x) return { exp(x[2]) - 1 + x[2], x[1] * (exp(x[2]) + 1) } end,
    }
  end
end)

case("a right gradient is not refused when a constant rounds one term away", function()
  for power = 6, 19 do
    local c = 10^power
    begin {
      start = { 1, 1 },
      functional = function(x) return ((x[1] - 3)^2 + c) - c + (x[1] + x[2])^2 end,
      gradient = function(x) return { 2 * (x[1] - 3) + 2 * (x[1] + x[2]), 2 * (x[1] + x[2]) } end,
    }
  end
end)

case("right derivatives are not refused where their terms cancel", function()
  local function logistic(t) return 1 / (1 + math.exp(-t)) end
  for start = 20, 80, 3 do
    local problem = problems.of_one(start, function(t) return math.log1p(math.exp(-t)) end)
    function problem.gradient(x) return { logistic(x[1]) - 1 } end
    function problem.hessian(x) return { { logistic(x[1]) * logistic(-x[1]) } } end
    begin(problem)
    function problem.gradient(x) return { -logistic(-x[1]) } end
    function problem.hessian(x) return { { logistic(x[1]) * (1 - logistic(x[1])) } } end
    begin(problem)
    problem = problems.of_one(10^(-start / 2), function(t) return 2 * math.sinh(t / 2)^2 end)
    function problem.gradient(x) return { (math.exp(x[1]) - math.exp(-x[1])) / 2 } end
    begin(problem)
  end
end)

case("a right gradient is not refused where kinks meet", function()
  begin {
    start = { 0, 0, 0 },
    functional = function(x) return math.max(x[1], math.min(x[2], x[3])) + vmin.dot(x, x) end,
    gradient = function(x)
      local g, j = array(3, function(i) return 2 * x[i] end), x[2] <= x[3] and 2 or 3
      if x[1] > x[j] then j = 1 end
      g[j] = g[j] + 1
      return g
    end,
  }
end)

case("a kink, a pole or a failing callback far away does not excuse a wrong gradient", function()
  for _, term in ipairs {
    { function(t) return math.abs(t - 1.7) end, -1 },
    { function(t) return 1 / (t - 0.3) end, -1 / 0.49 },
    { function(t) return assert(t > 0) and t end, 1 },
  } do
    local problem = problems.of_one(1, term[1])
    function problem.gradient() return { term[2] + 3 } end
    raises("gradient[1] is", begin, problem)
  end
end)

-- A sum of convex terms in pairs of unknowns, with scales that span `spread` powers of ten.
local function random_problem(n, spread, round)
  local random, terms = math.random, {}
  for k = 1, 2 * n do
    terms[k] = { i = (k - 1) % n + 1, j = random(n), a = k > n and 2 * random() - 1 or 0,
      centre = 4 * random() - 2, weight = 10^(spread * random()), round = round() }
  end
  local function each(x, visit)
    local sum = array(n, 0)
    for _, term in ipairs(terms) do
      local v = term.weight * visit(x[term.i] + term.a * x[term.j] - term.centre, term)
      sum[term.i] = sum[term.i] + v
      sum[term.j] = sum[term.j] + term.a * v
    end
    return sum
  end
  return {
    start = array(n, function() return 6 * random() - 3 end),
    functional = function(x)
      local f = 0
      for _, term in ipairs(terms) do
        local t = x[term.i] + term.a * x[term.j] - term.centre
        f = f + term.weight * term.round(t^2 / 2 + math.hypot(1, t))
      end
      return f
    end,
    gradient = function(x)
      return each(x, function(t) return t + t / math.hypot(1, t) end)
    end,
    hessian_product = function(x, h)
      return each(x, function(t, term)
        return (1 + math.hypot(1, t)^-3) * (h[term.i] + term.a * h[term.j])
      end)
    end,
  }
end

local function exactly() return function(t) return t end end

local function coarsely()
  local c = math.random(2) == 1 and 0 or 10^(16 * math.random())
  return function(t) return (t + c) - c end
end

local seeds = vmin.parameters { seeds = 100 }.seeds

check.slow("right derivatives of random problems are never refused", function()
  for seed = 1, seeds do
    math.randomseed(seed)
    local n = math.random(20)
    local problem = random_problem(n, 12 * math.random(), seed % 2 == 0 and exactly or coarsely)
    if seed % 3 == 0 then problem.start = array(n, 10^(-20 * math.random())) end
    if seed % 5 == 0 then problem.functional = nil end
    vmin.minimize(problem, { max_iterations = 30 })
  end
end)

case("wrong derivatives of random problems are always refused", function()
  for seed = 1, seeds do
    math.randomseed(seed)
    local n = math.random(2, 30)
    local problem, k = random_problem(n, 4 * math.random(), exactly), math.random(n)
    local product = problem.hessian_product
    local axis = array(n, function(i) return i == k and 1 or 0 end)
    local error = 0.03 * product(problem.start, axis)[k]
    if seed % 3 == 0 then
      function problem.hessian_product(x, h)
        local out = product(x, h)
        out[k] = out[k] + error * h[k]
        return out
      end
      raises(("hessian[%d][%d] is"):format(k, k), begin, problem)
    elseif seed % 3 == 1 then
      spoil(problem, function(g) g[k] = g[k] + error end)
      raises(("gradient[%d] is"):format(k), begin, problem)
    else
      spoil(problem, function(g, x) g[k] = g[k] + error * x[k % n + 1] end).functional = nil
      raises("not symmetric", begin, problem)
    end
  end
end)

check.done()
