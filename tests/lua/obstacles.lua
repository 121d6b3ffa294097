-- Obstacles on boxes, and the problems of the MINPACK-2 collection.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved = check.solved

local function example(name, cells)
  local problem = dofile(check.root .. "examples/" .. name .. ".lua")
  local across, up = problem.domain[1], problem.domain[2]
  problem.domain = vmin.box { across, up, cells = cells }
  return problem
end

-- Projected over-relaxation on the five-point formula, which linear elements give for this energy.
local function relaxed_torsion(n)
  local u = check.array((n + 1)^2, 0)
  for _ = 1, 400 do
    for j = 1, n - 1 do
      for i = 1, n - 1 do
        local k = j * (n + 1) + i + 1
        local mean = (u[k - 1] + u[k + 1] + u[k - n - 1] + u[k + n + 1] + 5 / n^2) / 4
        u[k] = math.min(u[k] + 1.6 * (mean - u[k]), math.min(i, j, n - i, n - j) / n)
      end
    end
  end
  return u
end

local relaxed = relaxed_torsion(24)
for _, method in ipairs { "auto", "newton", "lbfgs", "cg", "steepest", "fixed" } do
  case("torsion agrees with projected relaxation, by " .. method, function()
    local problem, highest = example("torsion", 24), -1
    local function watch(state)
      for k, u in ipairs(state.x) do
        local x = { (k - 1) % 25 / 24, (k - 1) // 25 / 24 }
        highest = math.max(highest, u - problem.upper(x))
      end
    end
    local result = solved(problem, { method = method, on_step = watch })
    near(check.distance(result.x, relaxed), 0, 1e-6)
    near(highest, 0, 1e-15)
  end)
end

case("an obstacle's steps do not grow with the grid", function()
  for _, cells in ipairs { 50, 200 } do
    within(solved(example("torsion", cells)).iterations, 1, 6)
  end
end)

case("an answer on an obstacle can be proved", function()
  local result = solved(example("torsion", 24), { check = "prove" })
  equal(result.monotonicity.verdict, "proved")
  within(result.error_bound, 0, 1e-7)
end)

case("a journal bearing has pressure where the gap narrows, and none where it is widest", function()
  local result = solved(example("journal_bearing", 60))
  within(result.u { 2, 10 }, 0.1, 0.2)
  equal(result.u { 5, 10 }, 0)
  near(solved(example("journal_bearing", 60), { method = "lbfgs" }).value, result.value, 1e-12)
end)

case("Enneper's surface is found inside its boundary", function()
  local s, t = 0.3, 0.2
  local x = { s + s * t^2 - s^3 / 3, t^3 / 3 - t - s^2 * t }
  near(solved(example("enneper", 48)).u(x), s^2 - t^2, 2e-4)
end)

for _, name in ipairs { "combustion", "optimal_design" } do
  case(name .. " has the same least value by Newton and by L-BFGS", function()
    local value = solved(example(name, 20)).value
    near(solved(example(name, 20), { method = "lbfgs" }).value / value, 1, 1e-11)
  end)
end

-- A clamped beam under a unit load lies on a floor at this gap, but for `reach` at each end.
for _, method in ipairs { "auto", "newton" } do
  case("a beam settles on a floor in a few steps, by " .. method, function()
    local gap, x = 1e-4, 0.1
    local reach = (72 * gap)^0.25
    local result = solved(vmin.integral {
      domain = vmin.interval { 0, 1, cells = 400 },
      order = 2,
      integrand = function(_, y, _, ddy) return ddy^2 / 2 - y end,
      boundary = 0,
      boundary_slope = 0,
      upper = gap,
    }, { method = method, max_iterations = 10 })
    equal(result.u(0.5), gap)
    near(result.u(x) / (x^4 / 24 - reach * x^3 / 9 + reach^2 * x^2 / 12), 1, 1e-4)
  end)
end

-- Young's modulus is 1, and Poisson's ratio 0.
local function heavy(weight)
  return function(_, u, du)
    return (du[1][1]^2 + du[2][2]^2) / 2 + (du[1][2] + du[2][1])^2 / 4 + weight * u[2]
  end
end

case("a slender strip sags onto a floor in a few steps", function()
  local result = solved(vmin.integral {
    domain = vmin.box { { 0, 50 }, { 0, 1 }, cells = { 50, 1 } },
    degree = 2,
    components = 2,
    integrand = heavy(1e-5),
    boundary = { left = 0 },
    lower = function(x) return { false, -1 - x[2] } end,
  }, { max_iterations = 10 })
  equal(result.u({ 50, 0 })[2], -1)
end)

case("a disc that nothing holds drops onto a floor, which then bears its weight", function()
  local disc = vmin.read_mesh(check.root .. "examples/meshes/disc.msh"):refined(1)
  local function drop(gap)
    return solved(vmin.integral {
      domain = disc,
      components = 2,
      integrand = heavy(0.01),
      lower = function(x) return { false, -1 - gap - x[2] } end,
    }, { max_iterations = 12, check = "off" }).value
  end
  near(drop(0.1) - drop(0.2), 0.1 * 0.01 * math.pi, 2e-5)
end)

check.done()
