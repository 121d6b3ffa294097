-- The check on elastic bodies, whose least curvature may be tiny, or zero but for rounding.
local check = dofile((arg[0]:match "^.*/" or "") .. "check.lua")
local case, within, equal, solved = check.case, check.within, check.equal, check.solved

---With mu = 1.
local function strain_energy(lambda, du)
  return du[1][1]^2 + du[2][2]^2 + (du[1][2] + du[2][1])^2 / 2
    + lambda / 2 * (du[1][1] + du[2][2])^2
end

local function body(width, height, cells, fields)
  fields.domain = vmin.box { { 0, width }, { 0, height }, cells = cells }
  fields.components, fields.degree = 2, fields.degree or 2
  return vmin.integral(fields)
end

-- Euler's load for a cantilever in plane strain. Its mode turns each cross-section, so the metric
-- counts the slope twice, and m is half of the load.
local LENGTH, LAMBDA = 1000, 1.5
local EULER = 4 * (LAMBDA + 1) / (LAMBDA + 2) / 12 * (math.pi / 2 / LENGTH)^2

local function strip(cells, thrust)
  return body(LENGTH, 1, { cells, 1 }, {
    integrand = function(_, u, du)
      return strain_energy(LAMBDA, du) - thrust * EULER * du[2][1]^2 / 2 + 1e-12 * u[2]
    end,
    boundary = { left = 0 },
  })
end

case("a strip of 1000 to 1 has the m that Euler's load gives", function()
  for _, thrust in ipairs { 0, 0.5 } do
    local found = solved(strip(400, thrust)).monotonicity
    equal(found.verdict, "estimated")
    within(found.m / ((1 - thrust) * EULER / 2), 0.75, 1)
  end
end)

case("past Euler's load the strip is shown to buckle", function()
  local found = vmin.diagnose(strip(60, 2))
  equal(found.verdict, "violated")
  within(found.witness.curvature / (-EULER / 2), 0.5, 1.01)
end)

-- With the whole boundary fixed, twice the energy is |du|^2 + (lambda + 1) (div u)^2.
case("a nearly incompressible body has m = mu", function()
  local found = solved(body(1, 1, 20, {
    integrand = function(x, u, du) return strain_energy(1e6, du) + x[1] * u[2] end,
    boundary = 0,
  })).monotonicity
  equal(found.verdict, "estimated")
  within(found.m, 0.85, 1)
  within(found.M, 1e6, 2.1e6)
end)

case("m is below the lowest eigenvalue, wherever a soft spot hides", function()
  for _, spot in ipairs { { 0.1, 0.9 }, { 0.52, 0.5 }, { 0.97, 0.03 } } do
    local problem = body(1, 1, 34, {
      degree = 1,
      integrand = function(x, _, du)
        local is_soft = math.hypot(x[1] - spot[1], x[2] - spot[2]) < 0.07
        return (is_soft and 1e-5 or 1) * strain_energy(LAMBDA, du)
      end,
      boundary = { left = 0 },
    })
    local lowest = solved(vmin.eigen { of = problem, count = 1 }).eigenvalues[1]
    within(vmin.diagnose(problem, { metric = "l2" }).m / lowest, 0.8, 1)
  end
end)

case("a body that rests on a floor is degenerate, whichever way rounding falls", function()
  for _, size in ipairs { 1, 0.1, 1e-4, 1e-6 } do
    for degree = 1, 2 do
      local found = solved(body(size, size, 9, {
        degree = degree,
        integrand = function(_, u, du) return strain_energy(LAMBDA, du) + 0.01 / size * u[2] end,
        boundary = { left = { 0, false } },
        lower = function(x) return { false, -x[2] } end,
      })).monotonicity
      equal(found.verdict, "degenerate")
      equal(found.m, 0)
    end
  end
end)

case("the check of a large body costs two Hessians, and its m is near the true one", function()
  local result = solved(body(1, 1, 101, {
    degree = 1,
    integrand = function(_, u, du) return strain_energy(LAMBDA, du) + u[1]^4 + u[2] end,
    boundary = 0,
  }))
  within(result.evaluations.hessian, 1, result.iterations + 3)
  within(result.monotonicity.m, 0.7, 1.01)
end)

check.done()
