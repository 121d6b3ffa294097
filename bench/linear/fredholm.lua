-- Love's equation on 4,000 Gauss points. Prints phi(0), as fredholm_scipy.py does.
local p = vmin.parameters { cells = 1000 }
local result = vmin.minimize(vmin.fredholm {
  domain = vmin.interval { -1, 1, cells = p.cells },
  kernel = function(x, y) return 1 / (1 + (x - y)^2) end,
  lambda = -1 / math.pi,
  rhs = 1,
}, { threads = 1 })
assert(result.converged, result.message)
print(("answer %.15g"):format(result.u(0)))
