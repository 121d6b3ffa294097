-- Prints a digest of every bit of the answers to problems of each kind, for comparing two builds.
-- The sizes are odd, and large enough for the vector loops, their remainders and multigrid.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "../lua/check.lua")
local array = check.array

local function digest(value, sum)
  if type(value) == "number" then
    return (sum ~ string.unpack("i8", string.pack("d", value))) * 0x100000001B3 + (sum >> 32)
  end
  if type(value) ~= "table" then return sum end
  sum = digest(value.im, digest(value.re, sum))
  for _, entry in ipairs(value) do sum = digest(entry, sum) end
  return sum
end

local function show(name, problem, options)
  local r = check.solved(problem, options)
  local numbers = { r.x, r.value or 0, r.gradient_norm, r.error_bound or 0, r.monotonicity.m or 0,
    r.monotonicity.M or 0, r.eigenvalues or 0, r.standard_errors or 0 }
  print(("%s: %d steps, %016x"):format(name, r.iterations, digest(numbers, 1)))
end

for _, kind in ipairs(dofile(here .. "../lua/output_kinds.lua")) do
  show(kind.name, assert(load(kind.text))())
end

local function film(domain, more)
  more = more or {}
  more.domain, more.boundary = domain, function(x) return x[1] * x[2] / 3 end
  function more.integrand(x, u, du)
    return math.sqrt(1 + vmin.dot(du, du)) + math.exp(u) * math.max(x[1], 0.3)
  end
  return vmin.integral(more)
end
local function square(cells) return vmin.box { { 0, 1 }, { 0, 1 }, cells = cells } end
local function cube(cells) return vmin.box { { 0, 1 }, { 0, 1 }, { 0, 1 }, cells = cells } end
local function mesh(name) return vmin.read_mesh(here .. "../../examples/meshes/" .. name) end

show("film", film(square { 132, 76 }))
show("film, proved", film(square(37)), { check = "prove" })
show("film, by cg", film(square(45)), { method = "cg" })
show("film, on an obstacle", film(square(51), { lower = -0.01 }))
show("film, of degree 2", film(square(35), { degree = 2 }))
show("film, solid", film(cube(21)))
show("film, on a mesh", film(mesh "disc.msh":refined(3)))
show("film, its modes", vmin.eigen { of = film(square(43)), count = 5 })
show("elastic block", vmin.integral { domain = cube(9), components = 3, boundary = { left = 0 },
  integrand = function(_, u, du)
    local energy = (du[1][1] + du[2][2] + du[3][3])^2 + u[3] / 100
    for i = 1, 3 do
      for j = 1, 3 do energy = energy + (du[i][j] + du[j][i])^2 / 4 end
    end
    return energy
  end })
show("kernel", vmin.fredholm { domain = vmin.interval { 0, 1, cells = 77 }, rhs = 1, lambda = 0.3,
  kernel = function(x, y) return 1 / (1 + (x - y)^2) end })
show("dense", vmin.quadratic { rhs = array(151, math.sin), operator = array(151, function(i)
  return array(151, function(k) return 1 / (1 + math.abs(i - k)) end)
end) })
show("chain", vmin.sum { start = array(3001, 0), count = 3001, term = function(x, i)
  return math.cosh(x[i] - i / 3001) + 50 * (x[i] - x[i % 3001 + 1])^2
end })
show("waves", vmin.sum { start = array(301, 1), count = 301, term = function(x, i)
  local t = x[i] + i / 50
  return 4 * t^2 + math.sin(t) * math.cos(2 * t) + (1 + t^2)^1.3 + math.tanh(t) + math.expm1(t)
end })
local times = array(1003, function(i) return i / 300 end)
show("decay", vmin.least_squares { start = { 1, 1 },
  data = { t = times, y = array(1003, function(i) return 2 / (1 + times[i]) end) },
  residual = function(x, row) return x[1] * math.exp(-x[2] * row.t) - row.y end })
