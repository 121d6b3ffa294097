-- The pressure in the oil of a journal bearing, from the MINPACK-2 collection. Where the film
-- would be in tension it cavitates, so the pressure is at least zero.
local p = vmin.parameters { cells = 200, eccentricity = 0.1, length = 20.0 }
return vmin.integral {
  domain = vmin.box { { 0, 2 * math.pi }, { 0, p.length }, cells = p.cells },
  integrand = function(x, u, du)
    local gap = 1 + p.eccentricity * math.cos(x[1])
    return gap^3 * vmin.dot(du, du) / 2 - p.eccentricity * math.sin(x[1]) * u
  end,
  boundary = 0,
  lower = 0,
}
