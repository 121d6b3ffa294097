-- Solves A x = 1 for a stiffness matrix. Prints the energy, as stiffness_scipy.py does.
local a, ones = vmin.read_matrix(vmin.parameters { file = "bcsstk13.mtx" }.file), {}
for i = 1, a.rows do ones[i] = 1 end
local result = vmin.minimize(vmin.quadratic { operator = a, rhs = ones }, { threads = 1 })
assert(result.converged, result.message)
print(("answer %.15g"):format(result.value))
