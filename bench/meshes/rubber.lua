-- A neo-Hookean cube, twisted by 60 degrees and stretched by a fifth.
local p = vmin.parameters { mesh = "block.msh" }
local MU, LAMBDA, TWIST, STRETCH = 1, 1.5, math.pi / 3, 0.2

local function twisted(x)
  local cos, sin, y, z = math.cos(TWIST * x[1]), math.sin(TWIST * x[1]), x[2] - 0.5, x[3] - 0.5
  return { STRETCH * x[1], cos * y - sin * z - y, sin * y + cos * z - z }
end

local function energy(_, _, du)
  local f, squares = {}, 0
  for i = 1, 3 do
    f[i] = { du[i][1], du[i][2], du[i][3] }
    f[i][i] = f[i][i] + 1
    squares = squares + vmin.dot(f[i], f[i])
  end
  local log_volume = math.log(f[1][1] * (f[2][2] * f[3][3] - f[2][3] * f[3][2])
    - f[1][2] * (f[2][1] * f[3][3] - f[2][3] * f[3][1])
    + f[1][3] * (f[2][1] * f[3][2] - f[2][2] * f[3][1]))
  return MU / 2 * (squares - 3) - MU * log_volume + LAMBDA / 2 * log_volume^2
end

return vmin.integral {
  domain = vmin.read_mesh(p.mesh),
  components = 3,
  integrand = energy,
  boundary = { [1] = twisted, [2] = twisted },
  start = twisted,
}
