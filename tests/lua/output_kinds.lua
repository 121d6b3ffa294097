-- A small problem file of each kind, for the tests of outputs and starts.
--   header  of its CSV
--   size    the length, area or volume that its cells cover
local kinds = {}

local function kind(name, header, text, size)
  kinds[#kinds + 1] = { name = name, header = header, text = "return " .. text, size = size }
  kinds[name] = kinds[#kinds]
end

local function poisson(domain, more)
  return ([[vmin.integral { domain = %s, %s integrand = function(x, u, du)
    return (type(du) == "table" and vmin.dot(du, du) or du^2) / 2 + u^4 / 4 - u
  end, boundary = 0 }]]):format(domain, more or "")
end

local BOX = "vmin.box { { 0, 2 }, { -1, 0.5 }, cells = { 24, 16 } }"
local MESH = [[(function()
  local path = os.tmpname()
  assert(io.open(path, "w")):write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 2 1.5 0\n",
    "2 0 0 0\n3 0 1 0\n4 2 0 0\n$EndNodes\n$Elements\n2\n1 2 2 1 1 2 4 1\n2 2 2 1 1 2 3 1\n",
    "$EndElements\n"):close()
  local mesh = vmin.read_mesh(path)
  os.remove(path)
  return mesh:refined(2)
end)()]]
local BEAM = [[vmin.integral { domain = vmin.interval { 0, 2, cells = 6 }, order = 2,
  boundary = { left = 0 }, boundary_slope = { left = 0 },
  integrand = function(x, u, du, ddu) return ddu^2 / 2 - u end }]]
local HERMITIAN = [[vmin.quadratic { rhs = { 1, { re = 0, im = 2 }, 3 }, operator = {
  { 4, { re = 1, im = 1 }, 0 }, { { re = 1, im = -1 }, 5, 1 }, { 0, 1, 7 } } }]]
local LOVE = [[vmin.fredholm { domain = vmin.interval { -1, 1, cells = 5 }, rhs = 1,
  lambda = -1 / math.pi, kernel = function(x, y) return 1 / (1 + (x - y)^2) end }]]
local NAMED = [[{ start = { width = 1, Height = 2, depth = 3 }, functional = function(x)
  return math.cosh(x.width - 1 / 3) + (x.Height - x.width * math.pi)^2 + 3 * (x.depth + 1e-9)^2
end }]]

kind("array", "x", [[{ start = { -1.2, 1, 0 }, functional = function(x)
  return (1 / 3 - x[1])^2 + 100 * (x[2] - x[1]^2)^2 + math.cosh(x[3] - 1e20^-1)
end }]])
kind("one", "x", "{ start = { 1 }, functional = function(x) return math.cosh(x[1] - 0.1) end }")
kind("named", "name,value", NAMED)
kind("equations", "x", [[{ start = { 3, 1 },
  gradient = function(x) return { x[1]^3 + x[1] - x[2] - 1, 2 * x[2] - x[1] } end }]])
kind("bounded", "x", [[{ start = { 1, 1, 1 }, lower = 0.1, functional = function(x)
  return (x[1] + 1)^2 + math.cosh(x[2] - x[1] - 0.7) + (x[3] - x[2] / 3)^2
end }]])
kind("complex", "re,im", HERMITIAN)
kind("linear", "x", "vmin.linear { matrix = { { 1, 2, 3 }, { 4, 5, 7 } }, rhs = { 1, 0.1 } }")
kind("fit", "name,value,standard_error", [[vmin.least_squares { start = { a = 1, k = 1 },
  data = { t = { 0, 1, 2, 3, 4 }, y = { 2.1, 1.2, 0.8, 0.4, 0.3 } },
  residual = function(x, row) return x.a * math.exp(-x.k * row.t) - row.y end }]])
kind("sum", "x", [[vmin.sum { start = { 1, 2, 3, 4 }, count = 4,
  term = function(x, i) return math.cosh(x[i] - 1 / (i + 2)) + (x[i] - x[i % 4 + 1])^2 end }]])
kind("interval", "x,u", poisson "vmin.interval { 1, 4, cells = 7 }", 3)
kind("box", "x,y,u", poisson(BOX), 3)
kind("solid", "x,y,z,u",
  poisson "vmin.box { { 0, 1 }, { 0, 2 }, { 0, 3 }, cells = { 3, 4, 5 } }", 6)
kind("quadratic solid", "x,y,z,u",
  poisson("vmin.box { { 0, 1 }, { 0, 2 }, { 0, 3 }, cells = { 2, 3, 2 } }", "degree = 2,"), 6)
kind("obstacle", "x,u", poisson("vmin.interval { 1, 4, cells = 9 }", "degree = 2, upper = 0.5,"), 3)
kind("mesh", "x,y,u", poisson(MESH), 2.5)
kind("mesh components", "x,y,u1,u2", [[vmin.integral { components = 2, degree = 2, boundary = 0,
  integrand = function(x, u, du)
    return vmin.dot(du[1], du[1]) + vmin.dot(du[2], du[2]) + du[1][1] * du[2][2]
      - u[1] - x[1] * u[2]
  end, domain = ]] .. MESH .. " }", 2.5)
kind("beam", "x,u,du", BEAM, 2)
kind("beam components", "x,u1,u2,du1,du2", BEAM:gsub("order = 2", "%0, components = 2")
  :gsub("ddu^2 / 2 %- u", "vmin.dot(ddu, ddu) / 2 - u[1] + 3 * u[2]"), 2)
kind("beam modes", "x,mode1,mode1_du,mode2,mode2_du",
  "vmin.eigen { count = 2, of = " .. BEAM .. " }", 2)
kind("mesh modes", "x,y,mode1,mode2", "vmin.eigen { count = 2, of = " .. poisson(MESH) .. " }", 2.5)
kind("fredholm", "x,u", LOVE, 2 - 0.4 * (1 - 0.8611363115940526))
kind("fredholm box", "x,y,u", [[vmin.fredholm { lambda = 0.1, rhs = function(x) return x[1] end,
  domain = vmin.box { { 0, 2 }, { 0, 3 }, cells = { 2, 3 } },
  kernel = function(x, y) return math.exp(-(x[1] - y[1])^2 - (x[2] - y[2])^2) end }]],
  (1 + 0.6^0.5) * (2 + 0.6^0.5))
kind("modes", "x,y,mode1,mode2", "vmin.eigen { count = 2, of = " .. poisson(BOX) .. " }", 3)
kind("complex modes", "mode1_re,mode1_im,mode2_re,mode2_im",
  "vmin.eigen { count = 2, of = " .. HERMITIAN .. " }")
kind("named mode", "name,mode1", "vmin.eigen { of = " .. NAMED .. " }")
kind("kernel modes", "x,mode1,mode2", "vmin.eigen { count = 2, of = " .. LOVE .. " }",
  kinds.fredholm.size)

return kinds
