-- One small problem for each kind of picture, with the figures that its solution should get.

-- A ring between radii 1 and 2, or with `layers` half a tube, as a Gmsh file would give it.
local function ring(around, across, layers)
  local nodes, elements, columns = {}, {}, layers and around + 1 or around
  local function node(i, j, k) return 1 + i % columns + columns * (j + (across + 1) * k) end
  local function add(type, group, ...)
    elements[#elements + 1] = table.concat({ #elements + 1, type, 2, group, group, ... }, " ")
  end
  for k = 0, layers or 0 do
    for j = 0, across do
      for i = 0, columns - 1 do
        local radius, angle = 1 + j / across, (layers and 1 or 2) * math.pi * i / around
        nodes[#nodes + 1] = ("%d %.15g %.15g %g"):format(node(i, j, k), radius * math.cos(angle),
          radius * math.sin(angle), layers and 2 * k / layers or 0)
        local a, b, c = node(i, j, k), node(i, j + 1, k), node(i + 1, j + 1, k)
        local d, up = node(i + 1, j, k), columns * (across + 1)
        if not layers then
          if j < across then add(3, 3, a, b, c, d) end
          if j == 0 or j == across then add(1, j == 0 and 1 or 2, a, d) end
        elseif j < across and k < layers then
          if i < around then add(5, 3, a, b, c, d, a + up, b + up, c + up, d + up) end
          if i == 0 or i == around then add(3, i == 0 and 1 or 2, a, b, b + up, a + up) end
        end
      end
    end
  end
  local path, side = os.tmpname(), layers and 2 or 1
  assert(io.open(path, "w")):write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n",
    side, ' 1 "first"\n', side, ' 2 "second"\n$EndPhysicalNames\n$Nodes\n', #nodes, "\n",
    table.concat(nodes, "\n"), "\n$EndNodes\n$Elements\n", #elements, "\n",
    table.concat(elements, "\n"), "\n$EndElements\n"):close()
  local mesh = vmin.read_mesh(path)
  os.remove(path)
  return mesh
end

local function dirichlet(_, u, du) return vmin.dot(du, du) / 2 - u end

local function elastic(dimension, load)
  return function(_, u, du)
    local trace, energy = 0, load * u[2]
    for i = 1, dimension do
      trace = trace + du[i][i]
      for j = 1, dimension do energy = energy + ((du[i][j] + du[j][i]) / 2)^2 end
    end
    return energy + trace^2 / 2
  end
end

local function rows(count, columns)
  local data = {}
  for name, entry in pairs(columns) do
    data[name] = {}
    for i = 1, count do data[name][i] = entry(i / count, math.sin(i * i)) end
  end
  return data
end

local unit = vmin.interval { 0, 1, cells = 100 }
local square = vmin.box { { 0, 1 }, { 0, 1 }, cells = 32 }
local problems = { ring_mesh = ring }
local function add(name, figures, problem)
  problems[#problems + 1] = { name = name, figures = figures, problem = problem }
  problems[name] = problem
end

add("film", "field surface", vmin.integral {
  domain = vmin.box { { -1.2, 1.2 }, { -1.2, 1.2 }, cells = 48 },
  integrand = function(_, _, du) return math.sqrt(1 + du[1]^2 + du[2]^2) end,
  boundary = function(x) return math.log(math.cos(x[2]) / math.cos(x[1])) end })
add("string", "curve", vmin.integral { domain = unit, boundary = 0,
  integrand = function(_, u, du) return du^2 / 2 + u end,
  lower = function(x) return 0.1 - 4 * (x - 0.6)^2 end })
add("beam", "curve", vmin.integral { domain = vmin.interval { 0, 1, cells = 3 }, order = 2,
  integrand = function(_, u, _, ddu) return ddu^2 / 2 + 1e-4 * u end,
  boundary = 0, boundary_slope = { left = 0 } })
add("geodesic", "parametric curve", vmin.integral { domain = unit, components = 2,
  integrand = function(_, p, dp) return vmin.dot(dp, dp) / p[2]^2 end,
  boundary = { left = { -1, 1 }, right = { 1, 1 } } })
add("helix", "parametric curve", vmin.integral { domain = unit, components = 3,
  integrand = function(t, p, dp)
    return vmin.dot(dp, dp) / 2 - 90 * (p[1] * math.cos(11 * t) + p[2] * math.sin(11 * t))
  end, boundary = { left = { 1, 0, 0 }, right = { 0, -1, 2 } } })
add("membrane", "field surface", vmin.integral { domain = square, boundary = 0, upper = 0.05,
  integrand = dirichlet })
add("ring", "field surface", vmin.integral { domain = ring(48, 6), integrand = dirichlet,
  degree = 2, boundary = { first = 0.3, second = function(x) return x[1] * x[2] / 8 + 0.3 end } })
add("cantilever", "deformed field field", vmin.integral { components = 2, degree = 2,
  domain = vmin.box { { 0, 5 }, { 0, 1 }, cells = { 20, 4 } }, integrand = elastic(2, 1e-5),
  boundary = { left = 0 } })
add("washer", "deformed field field", vmin.integral { components = 2, domain = ring(32, 4),
  integrand = elastic(2, 1e-3), boundary = { first = 0 } })
add("block", "slices slice slice slice", vmin.integral { integrand = dirichlet, boundary = 0,
  domain = vmin.box { { 0, 2 }, { 0, 1 }, { 0, 1.5 }, cells = 15 } })
add("tube", "slices slice slice slice", vmin.integral { domain = ring(16, 3, 4), degree = 2,
  integrand = dirichlet, boundary = { first = 0, second = 3 } })
add("bar", "body slice slice slice", vmin.integral { components = 3, integrand = elastic(3, 1e-4),
  domain = vmin.box { { 0, 4 }, { 0, 1 }, { 0, 1 }, cells = { 16, 4, 4 } },
  boundary = { left = 0 } })
add("arch", "body slice slice slice", vmin.integral { components = 3, domain = ring(14, 2, 3),
  integrand = elastic(3, 1e-4), boundary = { first = 0 } })
add("drum", "field field field spectrum", vmin.eigen { count = 3, of = vmin.integral {
  domain = vmin.box { { 0, 1.3 }, { 0, 1 }, cells = 24 }, integrand = dirichlet, boundary = 0 } })
add("overtones", "curve curve spectrum", vmin.eigen { count = 2, of = vmin.integral {
  domain = unit, integrand = function(_, _, du) return du^2 / 2 end, boundary = 0 } })
add("kernel", "field surface", vmin.fredholm { rhs = 1, lambda = 0.5,
  domain = vmin.box { { 0, 1 }, { 0, 2 }, cells = 1 },
  kernel = function(x, y) return math.exp(-(x[1] - y[1])^2 - (x[2] - y[2])^2) end })
add("decay", "fit residuals", vmin.least_squares { start = { size = 1, rate = 1, floor = 0 },
  data = rows(40, { time = function(t) return 8 * t end, sigma = function(t) return 0.1 + t / 9 end,
    signal = function(t, noise) return 5 * math.exp(-4 * t) + 1 + noise / 5 end }),
  residual = function(p, row)
    return (p.size * math.exp(-p.rate * row.time) + p.floor - row.signal) / row.sigma
  end })
add("plane", "fit residuals", vmin.least_squares { start = { 0, 0, 0 },
  data = rows(200, { a = function(t) return t end, z = function(t) return math.cos(40 * t) end,
    cost = function(t, noise) return 3 * t + math.cos(40 * t) + noise / 4 end }),
  residual = function(p, row) return row.cost - p[1] - p[2] * row.a - p[3] * row.z end })
add("equations", "path residuals", vmin.least_squares { start = { 2, 0.5 },
  residuals = function(x) return { x[1]^2 + x[2]^2 - 1, x[1] - x[2]^3, x[1] - 0.5 } end })
add("valley", "path", { start = { -1.2, 1 },
  functional = function(x) return (1 - x[1])^2 + 100 * (x[2] - x[1]^2)^2 end })
add("named", "entries", { start = { width = 1, height = 2, depth = 3 }, functional = function(p)
  return (p.width - 2.5)^2 + (p.height + 1)^2 + math.cosh(p.depth - p.width / 3)
end })
local LONG = ("Wärmeleitfähigkeit_WM_"):rep(9)
add("long_names", "entries", { start = { [LONG] = 1, b = 2, c = 3 },
  functional = function(p) return (p[LONG] + 1.234567e-7)^2 + (p.b - 1e9)^2 + p.c^2 end })
add("bounded", "entries", { start = { 0, 0, 0, 0, 0, 0, 0, 0 }, upper = 0.8,
  functional = function(x)
    local sum = 0
    for i = 1, #x do sum = sum + (x[i] - math.sin(i))^2 end
    return sum
  end })
add("complex", "entries complex", vmin.quadratic { operator = function(h) return h end,
  rhs = rows(90, { g = function(t)
    return { re = t * math.cos(15 * t), im = t * math.sin(15 * t) }
  end }).g })
add("unbounded", "path", { start = { 1, 2 }, functional = function(x) return x[1]^2 - x[2]^2 end })
add("constant", "field", vmin.integral { domain = square, boundary = 7,
  integrand = function(_, _, du) return vmin.dot(du, du) end })
add("strip", "field surface", vmin.integral { integrand = dirichlet, boundary = { left = 1e9 },
  domain = vmin.box { { 1000, 1000.01 }, { 0, 2e-7 }, cells = { 40, 2 } },
  boundary_integrand = { right = function(_, u) return -u * 1e3 end } })

return problems
