-- A quarter of a steel plate with a hole, pulled along x[1], in plane stress. At the top of the
-- hole the stress is about three times the pull.
local p = vmin.parameters { refine = 0, pull = 100.0 }
local modulus, poisson = 210e3, 0.3

local plate = vmin.integral {
  domain = vmin.read_mesh("meshes/plate.msh"):refined(p.refine),
  components = 2,
  degree = 2,
  integrand = function(_, _, du)
    local xx, yy, shear = du[1][1], du[2][2], du[1][2] + du[2][1]
    local squares = xx^2 + yy^2 + 2 * poisson * xx * yy + (1 - poisson) / 2 * shear^2
    return modulus / (1 - poisson^2) * squares / 2
  end,
  boundary = { left = { 0, false }, bottom = { false, 0 } },
  boundary_integrand = { pulled = function(_, u) return -p.pull * u[1] end },
}
local result = vmin.minimize(plate)
assert(result.converged, result.message)

local step = 1e-3
local stress = modulus * result.u({ step, 1 })[1] / step
print(("The stress at the top of the hole is %.2f times the pull."):format(stress / p.pull))

plate.start = result.u
return plate -- for the summary, --output and --report
