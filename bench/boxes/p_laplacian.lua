-- The p-Laplacian with p = 3 and a unit load. The curvature vanishes where u is level.
local p = vmin.parameters { cells = 1024 }
return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return vmin.dot(du, du)^1.5 / 3 - u end,
  boundary = 0,
}
