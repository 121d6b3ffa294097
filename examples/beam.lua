-- A steel beam under its load and a force at the tip, clamped at one end. Its depth tapers.
-- To draw it: vmin beam.lua --output beam.svg
local p = vmin.parameters { cells = 40, taper = 0.5, force = 1000.0, load = 200.0 }
local length, width, depth, modulus = 2, 0.05, 0.1, 210e9
return vmin.integral {
  domain = vmin.interval { 0, length, cells = p.cells },
  order = 2,
  integrand = function(x, y, _, ddy)
    local inertia = width * (depth * (1 - p.taper * x / length))^3 / 12
    return modulus * inertia * ddy^2 / 2 + p.load * y
  end,
  boundary = { left = 0 },
  boundary_slope = { left = 0 },
  boundary_integrand = { right = function(_, y) return p.force * y end },
}
