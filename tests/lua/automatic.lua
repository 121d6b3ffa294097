-- L-BFGS, and what `auto` chooses.
local here = arg[0]:match "^.*/" or ""
local check, problems = dofile(here .. "check.lua"), dofile(here .. "problems.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, array = check.solved, check.array

local function notes(result) return table.concat(result.notes, "\n") end

-- A string of n springs under its weight, whose condition grows as n^2.
local function springs(n)
  local function force(x, i) return 2 * x[i] - (x[i - 1] or 0) - (x[i + 1] or 0) end
  return {
    start = array(n, 0),
    functional = function(x)
      local f = 0
      for i = 1, n do f = f + x[i] * (force(x, i) / 2 - i / n^3) end
      return f
    end,
    gradient = function(x) return array(n, function(i) return force(x, i) - i / n^3 end) end,
  }, function(i) return i * ((n + 1)^2 - i^2) / 6 / n^3 end
end

case("with exact steps on a quadratic, L-BFGS has the iterates of conjugate gradients", function()
  local mine = problems.states(springs(8), { method = "lbfgs", line_search = "exact" })
  local theirs = problems.states(springs(8), { method = "cg", line_search = "exact" })
  for k = 1, 8 do near(check.distance(mine[k].x, theirs[k].x), 0, 1e-10) end
end)

case("in the metric h1 its steps hardly grow with the grid", function()
  local coarse = solved(problems.scherk(32), { method = "lbfgs" })
  local problem, worst = problems.scherk(64)
  local fine = solved(problem, { method = "lbfgs" })
  within(fine.iterations, 5, 1.3 * coarse.iterations)
  within(worst(fine), 0, 1e-4)
end)

case("it takes a given metric", function()
  local problem = {
    start = array(30, 1),
    functional = function(x)
      local f = 0
      for i = 1, 30 do f = f + 2^i * math.cosh(x[i]) end
      return f
    end,
  }
  local function metric(g) return array(30, function(i) return g[i] / 2^i end) end
  local result = solved(problem, { method = "lbfgs", metric = metric })
  within(result.iterations, 1, 10)
  near(check.distance(result.x), 0, 1e-7)
end)

case("many unknowns keep their steps in floats, and take the same ones at any scale", function()
  local n = 10021
  local function sixth(size, height, options, lower)
    options.method, options.max_iterations, options.check = "lbfgs", 6, "off"
    local x = vmin.minimize(vmin.sum {
      start = array(n, function(i) return size * (2 + math.sin(i)) end),
      lower = lower,
      count = n,
      term = function(x, i) return height * (1 + i % 7) * math.cosh(x[i] / size - 1) end,
    }, options).x
    return array(n, function(i) return x[i] / size end)
  end
  local in_doubles = { metric = function(g) return g end }
  local expected = sixth(1, 1, in_doubles)
  for _, scale in ipairs { { 1, 1 }, { 1, 1e-100 }, { 1, 1e100 }, { 1e60, 1 }, { 1e-60, 1 } } do
    near(check.distance(sixth(scale[1], scale[2], {}), expected), 0, 1e-4)
  end
  local lower = array(n, function(i) return i % 3 == 0 and 1.2 or 0 end)
  near(check.distance(sixth(1, 1, {}, lower), sixth(1, 1, in_doubles, lower)), 0, 1e-4)
end)

case("it does not stop a step short of the digits of f", function()
  local function f(x) return (x[1] - 1e6)^2 + (x[2] - 2e-6)^2 + (x[1] * x[2] - 2)^2 end
  within(solved({ start = { 1, 1 }, functional = f }, { method = "lbfgs" }).value, 0, 1e-12)
end)

case("it goes on by the gradient once values no longer resolve its steps", function()
  local function term(x, i) return 1 + 1e6^((i - 1) / 99) * (x[i] - 1)^2 end
  local result = solved(vmin.sum { start = array(100, 0), count = 100, term = term }, {
    method = "lbfgs",
  })
  near(check.distance(result.x, array(100, 1)), 0, 1e-7)
end)

case("`auto` leaves Newton when bounds cut its steps short", function()
  local function dual(a)
    local u, v, sum = 0, 0, 0
    for i = 1, #a do
      local label = math.sin(i) + math.cos(3 * i) + math.sin(i * i) > 0 and 1 or -1
      u, v, sum = u + a[i] * label * math.sin(i), v + a[i] * label * math.cos(3 * i), sum + a[i]
    end
    return (u * u + v * v) / 2 - sum
  end
  local problem = { start = array(150, 0), functional = dual, lower = 0, upper = 10 }
  local result = solved(problem, { max_iterations = 400 })
  near(result.value, solved(problem, { method = "cg" }).value, 1e-8)
end)

case("`auto` takes L-BFGS for many unknowns with no Hessian, and Newton for few", function()
  equal(solved((problems.bowl(300))).method, "lbfgs")
  equal(solved((problems.bowl(30))).method, "newton")
end)

check.slow("it changes to Newton when that is slow", function()
  local problem, exact = springs(500)
  local result = solved(problem)
  equal(result.method, "newton")
  check.contains(notes(result), "from lbfgs to newton")
  near(result.x[250], exact(250), 1e-8)
end)

check.slow("thousands of unknowns may each have a scale of their own", function()
  local n = 2500
  local function unit(i) return 10^(6 * (i * 0.618 % 1)) end
  local function chain(x)
    local f = 0
    for i = 1, n do
      local t = x[i] * unit(i) - 2
      f = f + t^2 + (t - (i < n and x[i + 1] * unit(i + 1) - 2 or 0))^2
    end
    return f
  end
  local result = solved { start = array(n, 0), functional = chain }
  for i = 1, n do near(result.x[i] * unit(i), 2, 1e-6) end
  within(result.iterations, 1, 20)
end)

case("it tries another method before it stalls", function()
  local function ridge(x) return 10 * math.abs(x[2] - x[1]^2) + (1 - x[1])^2 end
  local problem = { start = { -1.2, 1 }, functional = ridge }
  local result = vmin.minimize(problem)
  check.contains(notes(result), "was stuck")
  within(result.value, 0, vmin.minimize(problem, { method = "newton" }).value)
end)

case("a fit with large residuals is finished by Newton", function()
  local fit = vmin.least_squares {
    start = { 1 },
    residuals = function(x) return { x[1] + 1, 0.95 * x[1]^2 + x[1] - 1 } end,
  }
  local result = solved(fit)
  near(result.x[1], 0, 1e-8)
  within(result.iterations, 1, solved(fit, { method = "gauss_newton" }).iterations / 2)
end)

check.done()
