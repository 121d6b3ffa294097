-- Solves a problem of each kind, with no `io` and no `os`, and gives the bits of the answers.
local vmin = require "vmin"
local math = vmin.math
local line = vmin.interval { 0, 1, cells = 16 }
local film = vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 48 },
  integrand = function(_, _, du) return math.sqrt(1 + du[1]^2 + du[2]^2) end,
  boundary = function(x) return x[1]^2 / 2 end,
}
local problems = {
  { start = { 0.5, 2 }, functional = function(x) return math.cosh(x[1] - 0.1) + x[2]^2 end },
  film,
  vmin.integral {
    domain = line,
    components = 2,
    degree = 2,
    integrand = function(_, u, du) return vmin.dot(du, du) / 2 + u[1] * u[2] + u[2] end,
    boundary = 0,
    lower = -0.1,
  },
  vmin.quadratic { operator = { { 2, 0.5 }, { 0.5, 3 } }, rhs = { 1, 2 } },
  vmin.linear { matrix = { { 1, 0.5 }, { 1, 1.5 }, { 1, 3 } }, rhs = { 1, 2, 2 } },
  vmin.fredholm { domain = line, kernel = function(x, y) return x * y end, rhs = 1 },
  vmin.eigen { of = vmin.quadratic { operator = { { 2, 0.5 }, { 0.5, 3 } }, rhs = { 0, 0 } } },
  vmin.least_squares { start = { 1 }, residuals = function(x) return { x[1]^2 - 2.5 } end },
  vmin.least_squares {
    start = { 0.5 },
    data = { t = { 0.5, 1.5, 2.5 }, y = { 1.5, 4.5, 12.5 } },
    residual = function(x, row) return math.exp(x[1] * row.t) - row.y end,
  },
  vmin.sum { start = { 0, 0 }, count = 2, term = function(x, i) return math.cosh(x[i] - i) end },
}

local answers = {}
for k, problem in ipairs(problems) do
  local result = vmin.minimize(problem)
  assert(result.converged, result.message)
  local last = result.x[#result.x]
  answers[k] = ("%x %x"):format(string.unpack("i8i8", string.pack("dd", result.value, last)))
end
return table.concat(answers, " ")
