-- A round membrane, stretched over a ball that is off its centre.
-- To draw it: vmin obstacle.lua --output membrane.svg
local p = vmin.parameters { refine = 3, radius = 0.4 }
return vmin.integral {
  domain = vmin.read_mesh("meshes/disc.msh"):refined(p.refine),
  integrand = function(_, _, du) return math.sqrt(1 + vmin.dot(du, du)) end,
  boundary = { rim = 0 },
  lower = function(x)
    local square = p.radius^2 - (x[1] - 0.2)^2 - x[2]^2
    return square > 0 and math.sqrt(square) - p.radius / 4
  end,
}
