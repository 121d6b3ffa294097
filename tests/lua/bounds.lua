-- Bounds on plain problems.
local here = arg[0]:match "^.*/" or ""
local check, problems = dofile(here .. "check.lua"), dofile(here .. "problems.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, distance, array, of_one = check.solved, check.distance, check.array, problems.of_one
local rounds = 6

local function bounded(problem, lower, upper)
  problem.lower, problem.upper = lower, upper
  return problem
end

-- A convex problem that is built about its answer. Each unknown is free, near a bound, pressed
-- against one, just touching one, or pinned. The callbacks refuse points outside the bounds.
local function planted(n, seed, form)
  math.randomseed(seed)
  local function between(a, b) return a + (b - a) * math.random() end
  local answer, lower, upper, pressure, weight = {}, {}, {}, {}, {}
  for i = 1, n do
    local a, kind = between(-2, 2), math.random(8)
    answer[i], weight[i] = a, between(-1, 1)
    lower[i] = ({ a, a - 1, a, a, a - 1e-4, a - 1, -math.huge, a - 3 })[kind]
    upper[i] = ({ a + 1, a, math.huge, a, a + 1, a + 1, math.huge, a + 1e-7 })[kind]
    pressure[i] = ({ between(0, 3), -between(0, 3), 0, between(-1, 1) })[kind] or 0
  end
  local function offsets(x)
    for i = 1, type(x[1]) == "number" and n or 0 do
      if not (x[i] >= lower[i] and x[i] <= upper[i]) then error "called outside the bounds" end
    end
    local t = {}
    for i = 1, n do t[i] = x[i] - answer[i] end
    return t
  end
  local function functional(x)
    local t = offsets(x)
    local f = 2 * vmin.dot(weight, t)^2
    for i = 1, n do
      f = f + pressure[i] * t[i] + t[i]^2 / 8 + t[i]^4 / 4 + (t[i] - (t[i + 1] or 0))^2
    end
    return f
  end
  local function gradient(x)
    local t = offsets(x)
    local along = 4 * vmin.dot(weight, t)
    return array(n, function(i)
      return along * weight[i] + pressure[i] + t[i] / 4 + t[i]^3 + 2 * (t[i] - (t[i + 1] or 0))
        + (i > 1 and 2 * (t[i] - t[i - 1]) or 0)
    end)
  end
  local function opaque(x)
    return functional(array(n, function(i) return tonumber(("%.17g"):format(x[i])) end))
  end
  return {
    start = array(n, function() return between(-4, 4) end),
    functional = ({ derived = functional, given = functional, differenced = opaque })[form],
    gradient = (form == "given" or form == "only") and gradient or nil,
    lower = lower,
    upper = upper,
  }, answer
end

for _, method in ipairs { "auto", "newton", "lbfgs", "cg", "steepest", "fixed" } do
  local options = { method = method }
  local function by(name, body) case(name .. ", by " .. method, body) end

  for _, form in ipairs { "derived", "given", "only", "differenced" } do
    local run = form == "differenced" and method == "fixed" and check.slow or case
    run(("planted answers with a gradient that is %s, by %s"):format(form, method), function()
      for seed = 1, form == "differenced" and rounds // 3 or rounds do
        local is_slow = method == "fixed" or method == "steepest"
        local size = seed % 3 == 0 and not is_slow and 15 or 1 + seed % 5
        local problem, answer = planted(size, seed, form)
        local ok, result = pcall(solved, problem, options)
        assert(ok, ("seed %d: %s"):format(seed, result))
        local miss = distance(result.x, answer)
        assert(miss < (form == "differenced" and 1e-5 or 2e-7), ("seed %d: %g"):format(seed, miss))
        within(miss, 0, (result.error_bound or math.huge) + 1e-15)
      end
    end)
  end

  if method ~= "fixed" then
    by("a linear and a concave f end in a corner", function()
      local x = solved({
        start = { 0.3, 0.6 },
        functional = function(v) return v[1] - 2 * v[2] end,
        lower = 0,
        upper = 1,
      }, options).x
      equal(distance(x, { 0, 1 }), 0)
      equal(solved(bounded(of_one(0.1, function(t) return -t^2 end), -1, 2), options).x[1], 2)
    end)

    by("a maximum on a bound is left", function()
      equal(solved(bounded(of_one(0, function(t) return -t^2 end), 0, 3), options).x[1], 3)
      local function twist(v) return v[1]^2 + v[2]^2 - 3 * v[1] * v[2] end
      local problem = bounded({ start = { 0, 0 }, functional = twist }, 0, 1)
      equal(solved(problem, options).value, -1)
    end)

    by("a saddle that the bounds make a minimum is one", function()
      local function product(v) return v[1] * v[2] end
      equal(solved(bounded({ start = { 0, 0 }, functional = product }, 0), options).value, 0)
      local function hidden(v) return 5 * v[1] * v[2] + (v[3]^2 - 1)^2 end
      local problem = bounded({ start = { 0, 0, 0 }, functional = hidden }, { 0, 0, false })
      near(solved(problem, options).value, 0, 1e-14)
    end)

    by("a step that the bounds have stopped may still be too long", function()
      local function slopes(x) return { 2 * x[1] - x[2] - 4, 2 * x[2] - x[1] } end
      local x = solved(bounded({ start = { 0, 0 }, gradient = slopes }, 0, 1), options).x
      near(distance(x, { 1, 0.5 }), 0, 1e-7)
    end)

    by("an answer on a bound where f is NaN", function()
      local function all_heads(p) return -3 * math.log(p) - 0 * math.log(1 - p) end
      near(solved(bounded(of_one(0.5, all_heads), 0, 1), options).x[1], 1, 1e-8)
    end)

    by("one bound does not hide that f falls the other way", function()
      local problem = bounded(of_one(1, function(t) return -t end), 0)
      equal(vmin.minimize(problem, options).status, "unbounded")
      equal(solved(bounded(problem, 0, 1e80), options).x[1], 1e80)
    end)

    by("slopes that are infinite on the bound", function()
      equal(solved(bounded(of_one(2, math.sqrt), 0), options).x[1], 0)
      local barrier = bounded(of_one(-5, function(t) return t - math.log(t) end), 0)
      near(solved(barrier, options).x[1], 1, 1e-7)
      local root = bounded(of_one(0, function(t) return t - math.sqrt(t) end), 0)
      near(solved(root, options).x[1], 0.25, 1e-7)
    end)
  end
end

for _, method in ipairs { "auto", "newton", "lbfgs", "cg" } do
  check.slow("hundreds of unknowns, by " .. method, function()
    for _, form in ipairs { "derived", "given" } do
      local problem, answer = planted(400, 1, form)
      local result = solved(problem, { method = method })
      near(distance(result.x, answer), 0, 1e-6)
      within(result.iterations, 1, 1000)
    end
  end)
end

case("a chain that only its bounds hold up comes to rest on them", function()
  local n = 400
  local function floor(i) return 0.2 - 4 * (i / n - 0.5)^2 end
  local result = solved(vmin.sum {
    start = array(n, 1),
    count = n - 1,
    term = function(x, i) return n * (x[i + 1] - x[i])^2 / 2 + x[i] / n end,
    lower = array(n, floor),
  }, { max_iterations = 200 })
  equal(result.x[n // 2], 0.2)
  near(result.x[1], 0.2 - 1 / 9, 2e-3)
end)

case("the error bound holds wherever a run is stopped", function()
  local bounds = 0
  for seed = 1, rounds do
    local problem, answer = planted(5, seed, "derived")
    for steps = 0, 6, 2 do
      local result = vmin.minimize(problem, { method = "steepest", max_iterations = steps })
      if result.error_bound then bounds = bounds + 1 end
      within(distance(result.x, answer), 0, (result.error_bound or math.huge) + 1e-15)
    end
  end
  within(bounds, 3 * rounds, math.huge)
end)

case("an answer on a bound can be proved", function()
  local function bowl(v) return (v[1] + 1)^2 + (v[2] - v[1] - 1)^2 end
  local result = solved(bounded({ start = { 3, 3 }, functional = bowl }, 0), { check = "prove" })
  equal(result.monotonicity.verdict, "proved")
  within(result.error_bound, distance(result.x, { 0, 1 }), 1e-12)
  near(result.gradient_norm, 0, 1e-12)
end)

case("bounds go by name, and those left out are none", function()
  local function f(p) return (p.a + 1)^2 + (p.b + 1)^2 end
  local result = solved { start = { a = -7, b = 1 }, functional = f, lower = { a = 0 } }
  equal(result.x.a, 0)
  near(result.x.b, -1, 1e-12)
  check.contains(result.notes[1], "moved in")
end)

case("a wrong gradient is found from a start on the bounds", function()
  check.raises("gradient[2]", vmin.minimize, {
    start = { 0, 0 },
    functional = function(v) return (v[1] + 1)^2 + (v[2] - 1)^2 end,
    gradient = function(v) return { 2 * (v[1] + 1), 2 * (v[2] + 1) } end,
    lower = 0,
  })
end)

for words, limits in pairs {
  ["bounds on x[2] are crossed"] = { { 0, 3 }, 2 },
  ["lower[2] is NaN"] = { { 0, 0 / 0 } },
  ["`upper` must be a number"] = { nil, "high" },
  ["it is inf"] = { math.huge },
  ["`lower` has length 3"] = { { 0, 0, 0 } },
  ["`upper` has an entry [width]"] = { nil, { width = 1 } },
} do
  case("bad bounds: " .. words, function()
    local problem = { start = { 1, 1 }, functional = problems.rosenbrock }
    check.raises(words, vmin.minimize, bounded(problem, limits[1], limits[2]))
  end)
end

check.done()
