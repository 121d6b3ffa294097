-- Each element's order of convergence on a manufactured solution, and the two paths' agreement.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, within, solved = check.case, check.near, check.within, check.solved

local function cube(dimension, cells)
  if dimension == 1 then return vmin.interval { 0, 1, cells = cells } end
  local sides = check.array(dimension, function() return { 0, 1 } end)
  sides.cells = cells
  return vmin.box(sides)
end

local function array(x) return type(x) == "table" and x or { x } end

-- The root mean square error at points that are spread through [0, side]^d.
local function miss(u, exact, dimension, side)
  local sum = 0
  for n = 1, 400 do
    local x = check.array(dimension, function(j)
      return n * math.sqrt(({ 2, 3, 5 })[j]) % 1 * (side or 1)
    end)
    x = dimension == 1 and x[1] or x
    sum = sum + check.distance(array(u(x)), array(exact(x)))^2
  end
  return math.sqrt(sum / 400)
end

local function has_order(order, error_at, size)
  within(math.log(error_at(size) / error_at(2 * size), 2), order - 0.3, order + 0.4)
end

-- u = exp(s), with s = x[1] + x[2] / 2 + x[3] / 3, solves -div grad u + u^3 = u^3 - |grad s|^2 u.
local function wave(x)
  local s = 0
  for j, coordinate in ipairs(array(x)) do s = s + coordinate / j end
  return math.exp(s)
end

local function reaction(x, u, du)
  local w, rate = wave(x), ({ 1, 5 / 4, 49 / 36 })[#array(x)]
  return vmin.dot(array(du), array(du)) / 2 + u^4 / 4 - (w^3 - rate * w) * u
end

for dimension = 1, 3 do
  for degree = 1, 2 do
    local name, size = ("degree %d in %d dimensions"):format(degree, dimension), 12 // dimension
    local function study(boundary, boundary_integrand)
      has_order(degree + 1, function(cells)
        return miss(solved(vmin.integral {
          domain = cube(dimension, cells),
          degree = degree,
          integrand = reaction,
          boundary = boundary,
          boundary_integrand = boundary_integrand,
        }, { check = "off" }).u, wave, dimension)
      end, size)
    end

    case(name, function() study(wave) end)

    case(name .. ", with a load and a nonlinear Robin side", function()
      local fixed = {}
      for n = 1, 2 * dimension - 2 do fixed[({ "bottom", "top", "back", "front" })[n]] = wave end
      study(fixed, {
        left = function(x, u) return wave(x) * u end,
        right = function(x, u) return u^3 / 3 - (wave(x)^2 + wave(x)) * u end,
      })
    end)
  end
end

local function strain_energy(du)
  local energy, trace = 0, 0
  for i = 1, #du do
    trace = trace + du[i][i]
    for j = 1, #du do energy = energy + ((du[i][j] + du[j][i]) / 2)^2 end
  end
  return energy + trace^2 / 2
end

-- With both of Lame's constants 1, u = grad w has the force -3 grad div grad w.
for dimension = 2, 3 do
  for degree = 1, 2 do
    case(("elasticity of degree %d in %d dimensions"):format(degree, dimension), function()
      local function exact(x) return check.array(dimension, function(j) return wave(x) / j end) end
      local rate = dimension == 2 and 5 / 4 or 49 / 36
      has_order(degree + 1, function(cells)
        return miss(solved(vmin.integral {
          domain = cube(dimension, cells),
          components = dimension,
          degree = degree,
          integrand = function(x, u, du)
            return strain_energy(du) + 3 * rate * vmin.dot(exact(x), u)
          end,
          boundary = exact,
        }, { check = "off" }).u, exact, dimension)
      end, dimension == 2 and 6 or 3)
    end)
  end
end

case("cubics on a nonlinear foundation, with a force and a moment at the free end", function()
  has_order(4, function(cells)
    return miss(solved(vmin.integral {
      domain = cube(1, cells),
      order = 2,
      integrand = function(x, u, _, ddu) return ddu^2 / 2 + u^4 / 4 - (wave(x) + wave(x)^3) * u end,
      boundary = { left = 1 },
      boundary_slope = { left = 1 },
      boundary_integrand = { right = function(x, u, du) return wave(x) * (u - du) end },
    }).u, wave, 1)
  end, 5)
end)

local disc = vmin.read_mesh(check.root .. "examples/meshes/disc.msh")

-- One triangle, whose side 3 is the parabola x[2] = 1 - x[1]^2. Its sides 1 and 2 are on the axes.
local arch = dofile(check.root .. "tests/lua/small_mesh.lua")(
  { "0 0", "1 0", "0 1", "0.5 0", "0.5 0.75", "0 0.5" },
  { "8 2 1 1 1 2 4", "8 2 2 2 3 1 6", "8 2 3 3 2 3 5", "9 2 1 1 1 2 3 4 5 6" })

for degree = 1, 2 do
  -- Straight cells would hold both degrees to order 2.
  case(("degree %d with a load on a curved side"):format(degree), function()
    has_order(degree + 1, function(cells)
      return miss(solved(vmin.integral {
        domain = arch:refined(cells // 8 + 2),
        degree = degree,
        integrand = reaction,
        boundary = { wave, wave },
        boundary_integrand = {
          [3] = function(x, u) return -wave(x) * (2 * x[1] + 0.5) / math.hypot(2 * x[1], 1) * u end,
        },
      }, { check = "off" }).u, wave, 2, 0.6)
    end, 8)
  end)
end

for dimension = 1, 3 do
  for _, metric in ipairs { "h1", "l2" } do
    case(("both paths agree in %d dimensions, in %s"):format(dimension, metric), function()
      local problem = vmin.integral {
        domain = cube(dimension, 5),
        integrand = reaction,
        boundary = { left = wave, right = 1 },
      }
      local options = { method = "newton", metric = metric, tolerance = 1e-12 }
      local fast = solved(problem, options)
      problem.boundary_integrand = { left = function() return 0 end }
      local general = solved(problem, options)
      near(general.history[0].value / fast.history[0].value, 1, 1e-11)
      near(general.history[0].gradient_norm / fast.history[0].gradient_norm, 1, 1e-9)
      near(check.distance(general.x, fast.x), 0, 1e-10)
      near(miss(general.u, fast.u, dimension), 0, 1e-10)
      check.equal(general.unknowns, fast.unknowns)
    end)
  end
end

for name, fields in pairs {
  ["quadratics on a box"] = { domain = cube(2, 24), degree = 2, boundary = wave },
  ["a refined mesh"] = { domain = disc:refined(3), boundary = wave },
} do
  case("the discretisation error of " .. name, function()
    fields.integrand = reaction
    local result, worst = solved(vmin.integral(fields)), 0
    fields.integrand = function(x, u) return (u - wave(x))^2 end
    fields.start, fields.boundary = wave, nil
    local exact = vmin.minimize(vmin.integral(fields), { max_iterations = 0, method = "newton" }).x
    for i = 1, #exact do worst = math.max(worst, math.abs(result.x[i] - exact[i])) end
    within(result.discretization_error, worst / 3, worst * 3)
  end)
end

check.done()
