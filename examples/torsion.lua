-- Elastic-plastic torsion of a square bar, from the MINPACK-2 collection (Averick, Carter, More
-- and Xue, 1992). The stress potential may not pass the distance to the edge.
local p = vmin.parameters { cells = 200, twist = 5.0 }
local function distance(x) return math.min(x[1], 1 - x[1], x[2], 1 - x[2]) end
return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return vmin.dot(du, du) / 2 - p.twist * u end,
  boundary = 0,
  lower = function(x) return -distance(x) end,
  upper = distance,
}
