-- Bratu's problem: -Δu = 6 exp(u) on the unit square. The lower of its two solutions is a minimum.
local p = vmin.parameters { cells = 1024 }
return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return vmin.dot(du, du) / 2 - 6 * math.exp(u) end,
  boundary = 0,
}
