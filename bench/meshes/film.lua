-- Scherk's minimal surface over a mesh.
local p = vmin.parameters { mesh = "disc.msh", refinements = 0 }

return vmin.integral {
  domain = vmin.read_mesh(p.mesh):refined(p.refinements),
  integrand = function(_, _, du) return math.sqrt(1 + du[1]^2 + du[2]^2) end,
  boundary = function(x) return math.log(math.cos(x[2]) / math.cos(x[1])) end,
}
