-- Meshes, vector fields, beams, terms on the sides and obstacles.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved = check.solved

local function mesh(name) return vmin.read_mesh(check.root .. "examples/meshes/" .. name) end
local disc, block = mesh "disc.msh", mesh "block.msh"
local function dirichlet(_, _, du) return vmin.dot(du, du) / 2 end
local function torsion(_, u, du) return vmin.dot(du, du) / 2 - u end
local function bending(_, u, _, ddu) return ddu^2 / 2 - u end
local function notes(result) return table.concat(result.notes, "\n") end

-- Young's modulus is 1, and Poisson's ratio 0.
local function elastic(weight)
  return function(_, u, du)
    return (du[1][1]^2 + du[2][2]^2) / 2 + (du[1][2] + du[2][1])^2 / 4 + weight * u[2]
  end
end

-- Two squares that do not touch. Side 3 is a corner, side 4 a diagonal, and nothing has a name.
local function squares()
  return dofile(check.root .. "tests/lua/small_mesh.lua")(
    { "0 0", "1 0", "1 1", "0 1", "2 0", "3 0", "3 1", "2 1" },
    { "15 2 3 1 3", "1 2 1 1 1 4", "1 2 2 2 2 3", "1 2 4 3 1 3",
      "2 2 7 1 1 2 3", "2 2 7 1 1 3 4", "2 2 8 2 5 6 7", "2 2 8 2 5 7 8" })
end

case("layers in series, by region, whose stiffness jumps by a million", function()
  local result = solved(vmin.integral {
    domain = block:refined(1),
    integrand = { hard = function(...) return 1e6 * dirichlet(...) end, soft = dirichlet },
    boundary = { base = 0, lid = 1 },
  }, { check = "prove" })
  near(result.value, 1 / (1 + 1e-6), 1e-9)
  equal(result.monotonicity.verdict, "proved")
  near(result.monotonicity.m, 1, 1e-6)
end)

case("x is in the mesh's order, with the middles of the edges last", function()
  local function plane(x) return x[1] + 10 * x[2] end
  for degree = 1, 2 do
    local x = solved(vmin.integral {
      domain = squares(), degree = degree, integrand = dirichlet, boundary = plane,
    }).x
    equal(#x, degree == 1 and 8 or 18)
    near(check.distance({ table.unpack(x, 1, 8) }, { 0, 1, 11, 10, 2, 3, 13, 12 }), 0, 1e-12)
  end
end)

case("on a box, quadratics are on the lattice of half cells, and components run fastest", function()
  local x = solved(vmin.integral {
    domain = vmin.box { { 0, 4 }, { 0, 2 }, cells = { 2, 1 } },
    components = 2,
    degree = 2,
    integrand = function(_, _, du) return vmin.dot(du[1], du[1]) + vmin.dot(du[2], du[2]) end,
    boundary = function(x) return x end,
  }).x
  near(check.distance(x, check.array(30, function(i)
    return i % 2 == 1 and (i - 1) // 2 % 5 or (i - 1) // 10
  end)), 0, 1e-12)
end)

case("numbered sides, a point, an inner line, and a piece that floats", function()
  local problem = vmin.integral {
    domain = squares():refined(2),
    integrand = { [7] = dirichlet, [8] = function(x, u, du) return torsion(x, u, du) + u^2 end },
    boundary = { [1] = 0, [2] = 2 },
  }
  local u = solved(problem).u
  near(u { 0.25, 0.6 }, 0.5, 1e-9)
  near(u { 2.5, 0.5 }, 0.5, 1e-9)
  problem.integrand, problem.boundary = dirichlet, { [4] = 3 }
  near(solved(problem).u { 1, 0 }, 3, 1e-12)
  problem.boundary = { [1] = 0 }
  problem.boundary_integrand = { [3] = function(_, v) return -v end }
  local result = solved(problem)
  near(result.value, -result.u { 1, 1 } / 2, 1e-9)
  within(result.u { 1, 1 }, 1, 4)
end)

case("a vector of the boundary, or values of numbered sides", function()
  local problem = vmin.integral {
    domain = squares(), components = 2, integrand = elastic(0), boundary = { 0, 1 },
  }
  check.contains(notes(solved(problem)), "values for numbered sides")
  problem.domain = disc
  near(check.distance(solved(problem).u { 0, 0 }, { 0, 1 }), 0, 1e-12)
end)

case("the default start is the harmonic extension", function()
  local result = vmin.minimize(vmin.integral {
    domain = disc,
    components = 2,
    integrand = function(_, u) return u[1]^4 + u[2]^4 end,
    boundary = function(x) return { x[1] - x[2], 7 } end,
  }, { max_iterations = 0 })
  near(check.distance(result.u { 0.3, 0.1 }, { 0.2, 7 }), 0, 1e-12)
end)

case("a solution starts another problem on a mesh that reaches further", function()
  local problem = vmin.integral {
    domain = disc,
    integrand = function(x, u, du) return dirichlet(x, u, du) + (u - x[1])^2 end,
  }
  problem.start = solved(problem).u
  problem.domain = disc:refined(2)
  local history = solved(problem, { method = "newton" }).history
  near(history[0].value, history[#history].value, 0.01)
end)

case("a free body under balanced loads, and under gravity", function()
  local problem = vmin.integral {
    domain = vmin.box { { 0, 2 }, { 0, 1 }, cells = 12 },
    components = 2,
    integrand = elastic(0),
    boundary_integrand = {
      left = function(_, u) return u[1] end,
      right = function(_, u) return -u[1] end,
    },
  }
  near(solved(problem).value, -1, 1e-9)
  problem.integrand = elastic(1)
  local fall = vmin.minimize(problem)
  equal(fall.status, "unbounded")
  check.contains(notes(fall), "must balance")
end)

case("a beam that is free to swing is unbounded", function()
  equal(vmin.minimize(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 200 },
    order = 2,
    integrand = bending,
    boundary = { left = 0 },
  }).status, "unbounded")
end)

case("a slender strip bends as a beam does", function()
  near(solved(vmin.integral {
    domain = vmin.box { { 0, 200 }, { 0, 1 }, cells = { 200, 1 } },
    components = 2,
    degree = 2,
    integrand = elastic(-1e-9),
    boundary = { left = 0 },
  }, { check = "off" }).u({ 200, 0.5 })[2], 1e-9 * 200^4 * 12 / 8, 2e-3)
end)

for _, cells in ipairs { 1, 6000 } do
  case(("a cantilever of %d cells"):format(cells), function()
    local result = solved(vmin.integral {
      domain = vmin.interval { 0, 1, cells = cells },
      order = 2,
      integrand = bending,
      boundary = { left = 0 },
      boundary_slope = { left = 0 },
    }, { method = "newton" })
    equal(#result.x, cells + 1)
    near(result.x[cells + 1], 1 / 8, 1e-8)
    near(result.x.slopes[cells + 1], 1 / 6, 1e-8)
    near(result.du(1), 1 / 6, 1e-8)
  end)
end

case("a beam's axial load lowers m, and past Euler's it buckles", function()
  local function diagnose(load)
    return vmin.diagnose(vmin.integral {
      domain = vmin.interval { 0, 1, cells = 20 },
      order = 2,
      integrand = function(_, _, du, ddu) return (ddu^2 - load * math.pi^2 * du^2) / 2 end,
      boundary = 0,
    })
  end
  within(diagnose(0.5).m, 0.45, 0.5001)
  equal(diagnose(1.1).verdict, "violated")
end)

case("no NaN leaks from a branch not taken into a vector field's derivatives", function()
  local result = solved(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 8 },
    components = 2,
    integrand = function(_, u, du)
      local wall = u[1] > 5 and math.sqrt(u[1] - 5)^5 * u[2] or 0
      return vmin.dot(du, du) + (u[1] - 1)^2 + (u[2] - 2)^2 + wall
    end,
  }, { method = "newton" })
  equal(result.evaluator, "compiled")
  near(check.distance(result.u(0.3), { 1, 2 }), 0, 1e-9)
  near(result.monotonicity.m, 2, 1e-6)
end)

case("twenty components, and one", function()
  for _, count in ipairs { 1, 20 } do
    local u = solved(vmin.integral {
      domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 3 },
      components = count,
      integrand = function(_, u, du)
        local sum = 0
        for i = 1, count do
          sum = sum + vmin.dot(du[i], du[i]) + (u[i] - u[math.max(i - 1, 1)])^2
        end
        return sum + (u[1] - 2)^2
      end,
    }).u { 0.5, 0.5 }
    near(check.distance(u, check.array(count, 2)), 0, 1e-6)
  end
end)

for _, degree in ipairs { 1, 2 } do
  -- The string leaves the floor at a distance of 1 / 2 from each end.
  case(("a string of degree %d rests on a floor"):format(degree), function()
    local result = solved(vmin.integral {
      domain = vmin.interval { -1, 1, cells = 40 },
      degree = degree,
      integrand = function(_, u, du) return du^2 / 2 + 8 * u end,
      boundary = 1,
      lower = 0,
    })
    equal(result.u(0.2), 0)
    near(result.u(0.75), 0.25, 1e-8)
  end)
end

case("bounds by component, and on a beam", function()
  local u = solved(vmin.integral {
    domain = disc,
    components = 2,
    integrand = function(_, u, du)
      return vmin.dot(du[1], du[1]) + vmin.dot(du[2], du[2]) + (u[1] - 3)^2 + (u[2] - 3)^2
    end,
    upper = { false, 1 },
  }).u { 0, 0 }
  near(check.distance(u, { 3, 1 }), 0, 1e-7)
  local beam = solved(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 20 },
    order = 2,
    integrand = bending,
    boundary = 0,
    upper = function(x) return x == 0.5 and 0 end,
  })
  near(beam.u(0.25), 0.5^4 / 192, 1e-10)
end)

for _, method in ipairs { "fixed", "steepest", "newton", "cg", "lbfgs" } do
  for _, metric in ipairs { "h1", "l2", "euclidean" } do
    case(("%s in %s on a mesh"):format(method, metric), function()
      local problem = vmin.integral {
        domain = disc,
        integrand = function(x, u, du) return torsion(x, u, du) + u^4 end,
        boundary = 0,
      }
      local x = solved(problem, { method = method, metric = metric }).x
      near(check.distance(x, solved(problem).x), 0, 1e-7)
    end)
  end
end

case("a Robin side is counted in m and M", function()
  local found = vmin.diagnose(vmin.integral {
    domain = vmin.interval { 0, 2, cells = 16 },
    integrand = function(_, _, du) return du^2 / 2 end,
    boundary = { left = 0 },
    boundary_integrand = { right = function(_, u) return -u^2 / 8 end },
  })
  within(found.m, 0.45, 0.5)
  within(found.M, 1, 1.01)
end)

case("proofs on quadratics and beams, and why there is none on curved cells", function()
  local problem = vmin.integral {
    domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 6 },
    degree = 2,
    integrand = function(x, u, du) return dirichlet(x, u, du) - math.exp(u) end,
    boundary = 0,
  }
  local exact = solved(problem, { tolerance = 1e-13 })
  local rough = vmin.minimize(problem, { check = "prove", method = "steepest", max_iterations = 2 })
  equal(rough.monotonicity.verdict, "proved")
  within(rough.value - exact.value, 0, rough.monotonicity.M * rough.error_bound^2 / 2)
  problem.domain = disc
  check.contains(notes(solved(problem, { check = "prove" })), "curved")
  equal(solved(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 10 }, order = 2, integrand = bending, boundary = 0,
  }, { check = "prove" }).monotonicity.verdict, "proved")
end)

case("a test that tracing cannot see, on a side, turns to callbacks", function()
  local result = solved(vmin.integral {
    domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 4 },
    components = 2,
    integrand = elastic(0),
    boundary = { left = 0 },
    boundary_integrand = function(x, u) return x[1] == 1 and -u[1] or 0 end,
  })
  equal(result.evaluator, "callbacks")
  check.contains(notes(result), "`boundary_integrand` gives")
  near(result.u({ 1, 0.5 })[1], 1, 1e-8)
end)

case("an integrand that cannot be traced is called", function()
  local result = solved(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 4 },
    order = 2,
    integrand = function(x, u, _, ddu) return ddu^2 / 2 - u * #string.format("%.0f", x) end,
    boundary = 0,
  })
  equal(result.evaluator, "callbacks")
  near(result.u(0.5), 5 / 384, 1e-9)
end)

case("the modes of a round drum, a cantilever and a free body", function()
  local function modes(count, of)
    return solved(vmin.eigen { count = count, of = vmin.integral(of) })
  end
  local drum = modes(1, {
    domain = disc:refined(1), degree = 2, integrand = dirichlet, boundary = 0,
  })
  near(drum.eigenvalues[1], 2.404825557695773^2, 3e-3)
  near(math.abs(drum.eigenvectors[1] { 0, 0 }), 1 / (math.sqrt(math.pi) * 0.5191475), 3e-3)
  near(modes(1, {
    domain = vmin.interval { 0, 1, cells = 100 },
    order = 2,
    integrand = bending,
    boundary = { left = 0 },
    boundary_slope = { left = 0 },
  }).eigenvalues[1], 1.875104068711961^4, 1e-6)
  local body = modes(4, {
    domain = vmin.box { { 0, 4 }, { 0, 1 }, cells = { 8, 2 } },
    components = 2,
    integrand = elastic(0),
  }).eigenvalues
  near(body[3], 0, 1e-9)
  within(body[4], 0.1, 1)
end)

case("the number of threads changes no bit", function()
  local problem = vmin.integral {
    domain = disc:refined(4),
    integrand = function(x, u, du) return math.sqrt(1 + vmin.dot(du, du)) + u^4 - x[1] * u end,
    boundary = 0,
  }
  local one, three = solved(problem, { threads = 1 }), solved(problem, { threads = 3 })
  equal(one.value, three.value)
  equal(check.distance(one.x, three.x), 0)
end)

case("rubber starts clear of an obstacle that would crush the cells beside it", function()
  local result = solved(vmin.integral {
    domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 8 },
    components = 2,
    integrand = function(_, _, du)
      local a, b, c, d = 1 + du[1][1], du[1][2], du[2][1], 1 + du[2][2]
      return (a^2 + b^2 + c^2 + d^2 - 2) / 2 - math.log(a * d - b * c)
    end,
    boundary = { top = 0 },
    lower = function(x) return { false, 0.3 - x[2] } end,
  })
  near(result.value, (0.7^2 - 1) / 2 - math.log(0.7), 1e-12)
  near(result.u({ 0.4, 0.5 })[2], 0.15, 1e-9)
end)

case("a body of nanometres needs no fixed side", function()
  local size = 1e-8
  for degree = 1, 2 do
    near(solved(vmin.integral {
      domain = vmin.box { { 0, size }, { 0, size }, cells = 16 },
      degree = degree,
      integrand = dirichlet,
      boundary_integrand = {
        left = function(_, u) return u^2 / size end,
        right = function(_, u) return -4 * u / size end,
      },
    }).u { size, size / 3 }, 6, 1e-7)
  end
end)

local function rubber(_, u, du)
  local a, b, c, d = 1 + du[1][1], du[1][2], du[2][1], 1 + du[2][2]
  return (a^2 + b^2 + c^2 + d^2 - 2) / 2 - math.log(a * d - b * c) + u[2] / 10
end
local square = vmin.box { { 0, 1 }, { 0, 1 }, cells = 16 }

for name, problem in pairs {
  ["a membrane with no support"] = { domain = square, integrand = torsion },
  ["a membrane that lifts off its obstacle"] = { domain = square, integrand = torsion, lower = 0 },
  ["rubber that slides down a wall"] =
    { domain = square, components = 2, integrand = rubber, boundary = { left = { 0, false } } },
  ["a block that is pulled off a floor"] = {
    domain = square, components = 2, integrand = elastic(-0.1),
    lower = function(x) return { false, -x[2] } end,
  },
} do
  case(name .. " is unbounded, however far rounding would hold it", function()
    for _, method in ipairs { "auto", "newton", "steepest", "lbfgs" } do
      equal(vmin.minimize(vmin.integral(problem), { method = method }).status, "unbounded")
    end
  end)
end

case("a beam that tips over the edge of a table is unbounded", function()
  equal(vmin.minimize(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 60 },
    order = 2,
    integrand = bending,
    upper = function(x) return x < 0.3 and 0 or math.huge end,
  }).status, "unbounded")
end)

case("an obstacle can be all that bears a load", function()
  local result = solved(vmin.integral { domain = square, integrand = torsion, upper = 1e9 })
  equal(result.u { 0.5, 0.5 }, 1e9)
  assert(not notes(result):find "rigid")
end)

case("the loads are nothing to the eigenvalues of a free body", function()
  local free = vmin.integral { domain = square, integrand = torsion }
  local result = solved(vmin.eigen { of = free, count = 2 })
  near(result.eigenvalues[2], math.pi^2, 0.05)
  assert(not notes(result):find "rigid")
end)

check.done()
