-- The work that integrals on boxes leave out changes no answer, and no bound becomes too small.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, dot = check.solved, vmin.dot

local function box(cells)
  local sides = { cells = cells }
  for axis = 1, #cells do sides[axis] = { 0, 1 } end
  return vmin.box(sides)
end

local function torsion(_, u, du) return dot(du, du) / 2 - u end
local function bratu(_, u, du) return dot(du, du) / 2 - 6 * math.exp(u) end

for name, integrand in pairs {
  ["a constant Hessian"] = function(x, u, du) return dot(du, du) + u^2 - x[2] * u end,
  ["a part in du alone"] = function(_, u, du) return math.sqrt(1 + dot(du, du)) + math.exp(u) end,
  ["a coefficient"] = function(x, u, du) return (1 + x[1] * x[2]) * dot(du, du) - u end,
  ["mixed derivatives"] = function(_, u, du) return (3 + u^2) * dot(du, du) + u * du[2] end,
  ["half powers"] = function(_, u, du) return (1 + dot(du, du))^1.5 + (1 + u^2)^3.5 end,
  ["a singular Hessian"] = function(_, u, du) return dot(du, du) + math.abs(u)^1.5 - 4 * u end,
} do
  case("the points of a simplex together, with " .. name, function()
    for _, cells in ipairs { { 5, 4 }, { 2, 3, 2 } } do
      local problem = vmin.integral { domain = box(cells), integrand = integrand,
        boundary = { left = 0, right = 1 }, start = 0 }
      local options = { method = "newton", max_iterations = 2, check = "off" }
      local together = vmin.minimize(problem, options)
      problem.integrand = function(x, u, du)
        string.pack("d", x[1])
        return integrand(x, u, du)
      end
      local apart = vmin.minimize(problem, options)
      equal(together.evaluator, "compiled")
      equal(apart.evaluator, "callbacks")
      near(together.value, apart.value, 1e-9)
      near(check.distance(together.x, apart.x), 0, 1e-7)
    end
  end)
end

case("a simplex with no free node does not bound the curvature", function()
  for _, cells in ipairs { { 16, 16 }, { 6, 6, 6 } } do
    local problem = vmin.integral { domain = box(cells), boundary = 0,
      integrand = function(_, u, du) return dot(du, du)^1.5 / 3 - u end }
    local result = solved(problem)
    check.contains(result.monotonicity.reason, "at each point")
    -- The least curvature against the integral of u^2 is at least m times that of the Laplacian.
    problem.start = result.u
    local lowest = solved(vmin.eigen { of = problem, count = 1 }).eigenvalues[1]
    within(result.monotonicity.m, 1e-3, lowest / (#cells * math.pi^2))
  end
end)

case("on a large grid, the bound from one cycle still holds", function()
  local problem = vmin.integral { domain = box { 450, 450 }, integrand = torsion, boundary = 0 }
  local start = vmin.minimize(problem, { method = "newton", max_iterations = 0 })
  -- At u = 0 the error's square is -2 f(u*), which is the torsion constant of the square over 4.
  local error = math.sqrt(0.140577 / 4)
  within(start.error_bound, error, 1.2 * error)
end)

case("a Hessian that serves twice gives the same answer, whoever looks on", function()
  local problem = vmin.integral { domain = box { 80, 80 }, integrand = bratu, boundary = 0 }
  local whole, plain = solved(problem), solved(problem, { method = "newton", tolerance = 1e-12 })
  within(whole.evaluations.hessian, 1, whole.iterations)
  near(check.distance(whole.x, plain.x), 0, 2e-8)
  local solver = vmin.solver(problem)
  repeat solver:result() until not solver:step()
  equal(check.distance(solver:result().x, whole.x), 0)
end)

local function reaction(x, u, du) return dot(du, du) + (1 + x[1]) * u^4 - 50 * u end

for _, row in ipairs {
  { case, "a slight reaction", { 144, 140 }, reaction },
  { check.slow, "three dimensions", { 28, 26, 27 }, reaction },
  { check.slow, "a reaction too stiff to lump", { 144, 140 },
    function(_, u, du) return dot(du, du) + 1e4 * (u - 1)^2 end },
  { check.slow, "mixed derivatives", { 144, 140 },
    function(_, u, du) return (3 + u^2) * dot(du, du) + u^2 - 5 * u end },
} do
  row[1]("a sketched Hessian leads to the same answer and m, with " .. row[2], function()
    local problem = vmin.integral { domain = box(row[3]), integrand = row[4],
      boundary = { left = 0, top = 0 } }
    local whole, solver = solved(problem), vmin.solver(problem)
    solver:result()
    repeat until not solver:step()
    equal(check.distance(solver:result().x, whole.x), 0)
    problem.start = whole.u
    local plain = solved(problem, { method = "newton", tolerance = 1e-11 })
    near(check.distance(whole.x, plain.x) / check.distance(plain.x), 0, 1e-8)
    near(whole.monotonicity.m / plain.monotonicity.m, 1, 0.05)
  end)
end

case("a survey that shares the Hessian's pass finds what one of its own does", function()
  local problem = vmin.integral { domain = box { 144, 144 },
    integrand = function(_, _, du) return math.sqrt(1 + dot(du, du)) end,
    boundary = function(x) return math.log(math.cos(x[2] - 0.5) / math.cos(x[1] - 0.5)) end }
  local shared = solved(problem, { tolerance = 1e-6 })
  equal(shared.iterations, 0)
  problem.start = shared.u
  local apart = solved(problem, { method = "newton", tolerance = 1e-6 })
  near(shared.monotonicity.m, apart.monotonicity.m, 1e-4)
  near(shared.monotonicity.M, apart.monotonicity.M, 1e-4)
end)

case("coarser grids take their bounds from the finest", function()
  for _, cells in ipairs { { 64, 32 }, { 16, 16, 32 } } do
    local calls = 0
    local problem = vmin.integral { domain = box(cells), integrand = torsion, boundary = 0,
      upper = function(x)
        calls = calls + 1
        return 0.02 + 0.03 * x[1] * x[2]
      end }
    local solver = vmin.solver(problem)
    local start = solver:result()
    equal(calls, #start.x)
    local answer = solved(problem, { method = "newton" })
    near(check.distance(start.x, answer.x) / check.distance(answer.x), 0, 0.1)
  end
end)

case("threads change no bit in space", function()
  local problem = vmin.integral { domain = box { 23, 21, 26 }, integrand = bratu, boundary = 0 }
  local one, three = solved(problem, { threads = 1 }), solved(problem, { threads = 3 })
  equal(check.distance(one.x, three.x), 0)
  equal(three.error_bound, one.error_bound)
end)

check.done()
