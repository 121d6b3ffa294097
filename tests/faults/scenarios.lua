-- Tiny jobs of every kind. Each is the text of a chunk that gives a function, and that function
-- gives the answer in words. A callback calls tick(), which may raise.
local folder = ...
local scenarios = {}

local PRELUDE = ("local folder = %q"):format(folder) .. [[
  local vmin = open_vmin()
  local math = vmin.math
  -- Forces a callback to be run on plain numbers.
  local function opaque(u) return type(u) == "number" and u or error "not a number" end
  local function say(...) return table.concat({ ... }, " ") end
  local function summary(r, is_proving)
    local x = r.eigenvalues or r.x
    local last = x.a or x[#x]
    -- A callback that fails in a proof is one that cannot be proved, if its words are passed on.
    local notes, verdict = table.concat(r.notes), r.monotonicity.verdict
    if verdict == "estimated" and is_proving and notes:find "planned fault" then error(notes) end
    return say(r.status, verdict, r.value or 0,
      type(last) == "table" and last.re or last, r.standard_errors and "errors" or "",
      r.discretization_error and "refined" or "")
  end
  local function solve(problem, options)
    options = options or {}
    options.threads = 1
    local result = vmin.minimize(problem, options)
    return summary(result, options.check == "prove"), result
  end
]]

-- `cost` is roughly the time of a run, against the smallest.
local function add(name, body, cost, before)
  scenarios[#scenarios + 1] = { name = name, cost = cost or 1,
    has_callbacks = (body .. (before or "")):find "tick%(%)" or body:find "by_api",
    text = ("%s %s return function() %s end"):format(PRELUDE, before or "", body) }
end

local function solves(name, problem, options, cost)
  add(name, ("return (solve(%s, { %s }))"):format(problem, options or ""), cost)
end

local function put(name, text)
  assert(io.open(folder .. "in." .. name, "wb")):write(text):close()
end

scenarios[1] = { name = "loading the module", cost = 1, text = [[return function()
  local vmin = open_vmin()
  local line = vmin.interval { 0, 1, cells = 2 }
  return vmin.minimize(vmin.integral { domain = line, boundary = 0,
    integrand = function(_, u, du) return du^2 - u end }, { threads = 1, check = "off" }).u(0.5)
end]] }

local F = "functional = function(x) tick() return math.cosh(x[1] - 1) + (x[2] - x[1] / 4)^2 / 2 end"
local G = [[gradient = function(x) tick()
  return { math.sinh(x[1] - 1) - (x[2] - x[1] / 4) / 4, x[2] - x[1] / 4 } end]]
local function plain(...)
  return ("{ start = { 0.9, 0.2 }, %s }"):format(table.concat({ ... }, ", "))
end

for _, method in ipairs { "auto", "fixed", "steepest", "newton", "cg", "lbfgs" } do
  solves("plain, " .. method, plain(F), ("method = %q"):format(method))
end
solves("plain, proved", plain(F), "check = 'prove'")
solves("plain, bounds", plain(F, "upper = { 0.95, 1 }, lower = 0"))
solves("plain, given gradient", plain(F, G), "on_step = function() tick() end")
solves("plain, given hessian", plain(F, G, [[hessian = function(x) tick()
  return { { math.cosh(x[1] - 1) + 1 / 16, -1 / 4 }, { -1 / 4, 1 } } end]]), "method = 'newton'")
solves("plain, given product", plain(F, G, [[hessian_product = function(x, h) tick()
  return { (math.cosh(x[1] - 1) + 1 / 16) * h[1] - h[2] / 4, h[2] - h[1] / 4 } end]]))
solves("plain, equations", plain(G))
solves("plain, metric matrix", plain(F), "metric = { { 2, 0.1 }, { 0.1, 1 } }")
solves("plain, metric function", plain(F), "metric = function(g) tick() return g end")
solves("plain, differences", [[{ start = { a = 0.5 },
  functional = function(x) tick() return math.cosh(opaque(x.a) - 1) end }]])
solves("plain, from a saddle", [[{ start = { 0, 0 }, functional = function(x) tick()
  return (x[1]^2 - 1)^2 + (x[2] > 1 and 2 * x[2] - 1 or x[2]^2) end }]])
solves("plain, degenerate", [[{ start = { 0, 0.5 },
  functional = function(x) tick() return x[1]^4 + x[2]^2 end }]], nil, 2)
add("diagnose", ("return vmin.diagnose(%s, { at = { 1, 0.3 } }).verdict"):format(plain(F)))
add("solver", ([[local s = vmin.solver(%s, { threads = 1 })
  while s:step() do s:result() end
  return summary(s:result())]]):format(plain(F)))

local LINE, BOX = "vmin.interval { 0, 1, cells = 4 }", "vmin.box { { 0, 1 }, { 0, 1 }, cells = 3 }"
local MESH = "vmin.read_mesh(folder .. 'in.msh'):refined(1)"
put("msh", [[
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "base"
2 2 "plate"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
3
1 1 2 1 1 1 2
2 2 2 2 1 1 2 3
3 2 2 2 1 1 3 4
$EndElements
]])

local function integral(domain, integrand, more)
  return ([[vmin.integral { domain = %s, %s,
    integrand = function(x, u, du, ddu) tick() return %s end }]])
    :format(domain, more or "boundary = 0", integrand)
end
local SCALAR, PLANE = "du^2 / 2 + u^4 - u", "vmin.dot(du, du) / 2 + u^4 - u"
local BEAM = integral(LINE, "ddu^2 / 2 - u",
  "order = 2, boundary = 0, boundary_slope = { left = 0 }")

solves("interval, proved", integral(LINE, SCALAR), "check = 'prove'")
solves("interval, coarser grids", integral("vmin.interval { 0, 1, cells = 64 }", SCALAR), nil, 2)
solves("interval, untraced", integral("vmin.interval { 0, 1, cells = 2 }",
  "opaque(du)^2 / 2 - u"), nil, 2)
solves("interval, obstacle", integral(LINE, "du^2 / 2 - (u > 0.5 and 0.5 or u)",
  "boundary = 0, upper = function() tick() return 0.1 end"))
solves("box", integral(BOX, PLANE, [[boundary = { left = function(x) tick() return x[2] / 9 end },
  boundary_integrand = { top = function(_, u) tick() return u^2 end },
  start = function() tick() return 0 end]]), nil, 2)
solves("box, in l2 by cg", integral(BOX, PLANE), "method = 'cg', metric = 'l2'", 2)
solves("box, solid", integral("vmin.box { { 0, 1 }, { 0, 1 }, { 0, 1 }, cells = 2 }", PLANE),
  nil, 2)
solves("box, degree 2", integral("vmin.box { { 0, 1 }, { 0, 1 }, cells = 1 }", PLANE,
  "degree = 2, boundary = { left = 0 }"), nil, 2)
solves("mesh", integral(MESH, PLANE, "boundary = { base = 0 }"), nil, 2)
solves("vector field", integral(LINE, "vmin.dot(du, du) + u[1] * u[2] - u[2]",
  "components = 2, boundary = { left = function() tick() return { 0, 0.5 } end }"), nil, 2)
solves("beam", BEAM, nil, 2)
add("a solution as a start", ([[local _, r = solve(%s)
  return say(r.u { 0.5, 0.5 }, (solve(%s)))]]):format(integral(MESH, "vmin.dot(du, du) - u"),
  integral(BOX, "vmin.dot(du, du) - u", "boundary = 0, start = r.u")), 4)

local QUADRATIC =
  "vmin.quadratic { operator = { { 2, 1, 0 }, { 1, 3, 1 }, { 0, 1, 5 } }, rhs = { 1, 2, 3 } }"
solves("quadratic, proved", QUADRATIC, "check = 'prove'")
solves("quadratic, complex", [[vmin.quadratic { rhs = { 1, { re = 0, im = 2 } },
  operator = { { 4, { re = 1, im = 1 } }, { { re = 1, im = -1 }, 5 } } }]])
solves("quadratic, operator", [[vmin.quadratic { rhs = { 1, 2 },
  operator = function(h) tick() return { 2 * h[1] + h[2], h[1] + 3 * h[2] } end }]])
solves("quadratic, singular",
  "vmin.quadratic { operator = { { 1, 1 }, { 1, 1 } }, rhs = { 1, 1 } }")
solves("linear, tall",
  "vmin.linear { matrix = { { 1, 0 }, { 1, 1 }, { 1, 3 } }, rhs = { 1, 2, 2 } }")
solves("linear, wide", "vmin.linear { matrix = { { 1, 2, 3 }, { 4, 5, 7 } }, rhs = { 1, 0.1 } }")
solves("linear, infinite", [[vmin.linear { size = math.huge,
  rhs = function(i) tick() return 9^-i end,
  matrix = function(i, k) tick() return i == k and 1 or 9^-(i + k) end }]], "tolerance = 1e-3", 4)

local function fredholm(kernel, more)
  return ([[vmin.fredholm { domain = vmin.interval { 0, 1, cells = 2 }, %s,
    kernel = function(x, y) tick() return %s end }]]):format(more, kernel)
end
add("fredholm", ("local text, r = solve(%s) return say(text, r.u(0.3))")
  :format(fredholm("math.exp(x * y)", "lambda = 0.2, rhs = function(x) tick() return x end")), 2)
solves("fredholm, a kink", fredholm("math.abs(x - y)", "rhs = 1"), nil, 4)
solves("fredholm, untraced", fredholm("opaque(x) * y", "rhs = 1"), nil, 4)
solves("fredholm, first kind", fredholm("math.exp(x * y)",
  "kind = 1, noise = 0.01, rhs = function(x) return 1 + x end"), nil, 2)

for _, of in ipairs { { "a matrix", QUADRATIC }, { "a function", plain(F) }, { "a beam", BEAM },
  { "an integral", integral(LINE, SCALAR) }, { "a kernel", fredholm("1 + x * y", "rhs = 1") } } do
  solves("eigen, of " .. of[1], ("vmin.eigen { count = 2, of = %s }"):format(of[2]), nil, 2)
end

local DATA = "data = { t = { 0, 1, 2, 0 / 0, 3 }, y = { 2.1, 1.2, 0.8, 1, 0.4 } }"
local function fit(a, more)
  return ([[vmin.least_squares { start = { a = 2, k = 0.5 }, %s, %s
    residual = function(x, row) tick() return %s * math.exp(-x.k * row.t) - row.y end }]])
    :format(DATA, more or "", a)
end
local function residuals(first)
  return ([[vmin.least_squares { start = { 1, 1 },
    residuals = function(x) tick() return { %s^2 + x[2] - 3, x[2] - 2, x[1] - 1.5 } end }]])
    :format(first)
end
solves("least squares, residuals", residuals "x[1]", "method = 'gauss_newton'")
solves("least squares, untraced residuals", residuals "opaque(x[1])")
solves("least squares, data", fit "x.a")
solves("least squares, untraced data", fit "opaque(x.a)", nil, 2)
solves("least squares, bounds", fit("x.a", "upper = { a = 2, k = 9 },"))
solves("sum, proved", [[vmin.sum { start = { 1, 1, 1 }, count = 3,
  term = function(x, i) tick() return math.cosh(x[i] - i / 2) + (x[i] - x[i % 3 + 1])^2 end,
  plus = function(x) tick() return x[1]^2 end }]], "check = 'prove'", 2)
solves("sum, of rows", [[vmin.sum { start = { 0, 0, 0 }, lower = -0.1,
  data = { from = { 1, 2, 3 }, kind = { "a", "b", "a" }, y = { 1, -2, 0.5 } },
  term = function(x, row) tick()
    return (x[row.from] - row.y)^2 * (row.kind == "a" and 2 or 1) end }]], nil, 2)
solves("sum, untraced", [[vmin.sum { start = { 0, 0 }, count = 2,
  term = function(x, i) tick() return (opaque(x[i]) - i)^2 end }]], nil, 2)

put("coordinate",
  "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 4 0\n2 1 1 1\n2 2 5 0\n")
put("array", "%%MatrixMarket matrix array real symmetric\n2 2\n4\n1\n5\n")
put("rows", "\xFF\xFE" .. ("# A\r\n4;1,5\r\n1,5;5\r\n"):gsub(".", "%0\0"))
put("csv", 'Title\n\nt,"the name",y\n0,caf\xE9,1.5\n1,"b ""c""",NA\n2,d,3\n')
for _, name in ipairs { "coordinate", "array", "rows" } do
  add("read_matrix, " .. name, ([[local a = vmin.read_matrix(folder .. "in.%s")
    local entry = a[2][1]
    return say(#a, type(entry) == "table" and entry.im or entry)]]):format(name))
end
put("vector", "1 2 3\n")
add("read_vector", "return say(table.unpack(vmin.read_vector(folder .. 'in.vector')))")
add("read_table", [[local t = vmin.read_table(folder .. "in.csv")
  return say(#t, t.t[3], t["the name"][1], t["the name"][2], t.y[3])]])
for _, name in ipairs { "text_2", "text_4", "binary_2", "binary_4" } do
  add("read_mesh, " .. name, ("return tostring(vmin.read_mesh(%q):refined(1)):gsub('0x%%x+', '')")
    :format((arg[0]:match "^.*/" or "") .. "../fuzz/seeds/gmsh/" .. name))
end

local function writes(format, of, problem, cost)
  add(("write, %s of %s"):format(format, of), ([[local path = folder .. "out.%s"
    vmin.write(result, path)
    local file <close> = io.open(path, "rb")
    local text = file:read "a"
    os.remove(path)
    return text]]):format(format), cost,
    ("local _, result = solve(%s) result.seconds = 1"):format((problem:gsub("tick%(%)", ""))))
end
for _, format in ipairs { "csv", "json", "mtx", "npy", "vtu" } do
  writes(format, "a field", integral(BOX, PLANE), 2)
end
writes("json", "a fit", fit "x.a", 2)
writes("svg", "a fit", fit "x.a", 10)
writes("svg", "a curve", integral(LINE, SCALAR), 10)
writes("html", "a mesh", integral(MESH, PLANE), 20)

for _, parts in ipairs { "functional", "functional gradient hessian diagnose restart",
  "functional gradient metric", "functional gradient bounds",
  "residuals", "residuals jacobian restart" } do
  add("the C interface, " .. parts, ("return solve_by_api %q"):format(parts))
end

return scenarios
