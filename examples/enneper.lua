-- Enneper's minimal surface, from the MINPACK-2 collection. The surface is known by parameters, so
-- each boundary height is itself the answer to a small nonlinear system.
local p = vmin.parameters { cells = 64 }

local function height(x)
  local at = vmin.minimize(vmin.least_squares {
    start = { s = x[1], t = -x[2] },
    residuals = function(q)
      return { q.s + q.s * q.t^2 - q.s^3 / 3 - x[1], q.t^3 / 3 - q.t - q.s^2 * q.t - x[2] }
    end,
  }).x
  return at.s^2 - at.t^2
end

return vmin.integral {
  domain = vmin.box { { -0.5, 0.5 }, { -0.5, 0.5 }, cells = p.cells },
  integrand = function(_, _, du) return math.sqrt(1 + vmin.dot(du, du)) end,
  boundary = height,
}
