-- Extended Rosenbrock as a sum: independent pairs, from a slightly uneven start.
local n, start = vmin.parameters { unknowns = 1000000 }.unknowns, {}
for k = 1, n do start[k] = (k % 2 == 1 and -1.2 or 1) + 0.1 * math.sin(k) end

local result = vmin.minimize(vmin.sum {
  start = start,
  count = n // 2,
  term = function(x, i) return 100 * (x[2 * i] - x[2 * i - 1]^2)^2 + (1 - x[2 * i - 1])^2 end,
})
assert(result.converged, result.message)

local x, error = result.x, 0
for k = 1, n do error = math.max(error, math.abs(x[k] - 1)) end
print(("error %.3g calls %d"):format(error, result.evaluations.functional))
