-- Steady combustion of a solid fuel (Bratu's problem), from the MINPACK-2 collection. Past
-- lambda = 6.81 it has no minimum, and vmin says `unbounded`.
local p = vmin.parameters { cells = 200, lambda = 5.0 }
return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return vmin.dot(du, du) / 2 - p.lambda * math.exp(u) end,
  boundary = 0,
}
