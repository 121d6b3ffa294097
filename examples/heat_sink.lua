-- The temperature of a heat sink, in degrees Celsius. A chip feeds it `flux` W/m^2 from below, and
-- the air takes `cooling` W/m^2 for each degree of difference. No temperature is fixed.
local p = vmin.parameters { refine = 2, flux = 1e4, cooling = 50.0, air = 20.0 }
local conductivity = 200
return vmin.integral {
  domain = vmin.read_mesh("meshes/sink.msh"):refined(p.refine),
  integrand = function(_, _, du) return conductivity * vmin.dot(du, du) / 2 end,
  boundary_integrand = {
    chip = function(_, u) return -p.flux * u end,
    air = function(_, u) return p.cooling * (u - p.air)^2 / 2 end,
  },
}
