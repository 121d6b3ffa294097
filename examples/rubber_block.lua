-- A block of two rubbers, whose lid is pressed down and twisted. The energy is neo-Hookean.
-- For a finer mesh and a picture: vmin rubber_block.lua refine=2 --output block.vtu
local p = vmin.parameters { refine = 1, press = 0.1, twist = 0.4 }

local function rubber(shear, bulk)
  return function(_, _, du)
    local a, b, c = 1 + du[1][1], du[1][2], du[1][3]
    local d, e, f = du[2][1], 1 + du[2][2], du[2][3]
    local g, h, i = du[3][1], du[3][2], 1 + du[3][3]
    local stretch = a^2 + b^2 + c^2 + d^2 + e^2 + f^2 + g^2 + h^2 + i^2
    local swelling = math.log(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g))
    return shear * ((stretch - 3) / 2 - swelling) + bulk * swelling^2 / 2
  end
end

local cos, sin = math.cos(p.twist), math.sin(p.twist)
return vmin.integral {
  domain = vmin.read_mesh("meshes/block.msh"):refined(p.refine),
  components = 3,
  integrand = { hard = rubber(3, 12), soft = rubber(1, 4) },
  boundary = {
    base = 0,
    lid = function(x)
      local s, t = x[1] - 0.5, x[2] - 0.5
      return { cos * s - sin * t - s, sin * s + cos * t - t, -p.press }
    end,
  },
}
