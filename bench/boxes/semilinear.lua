-- -Δu + u³ = 100 in the unit cube.
local p = vmin.parameters { cells = 128 }
return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return vmin.dot(du, du) / 2 + u^4 / 4 - 100 * u end,
  boundary = 0,
}
