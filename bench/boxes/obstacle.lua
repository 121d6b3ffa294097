-- A membrane over the unit ball. The boundary values are those of the radial solution, which leaves
-- the ball at r = 0.698 and is 0 at r = 2.
local p = vmin.parameters { cells = 1024 }
return vmin.integral {
  domain = vmin.box { { -2, 2 }, { -2, 2 }, cells = p.cells },
  integrand = function(_, _, du) return vmin.dot(du, du) / 2 end,
  boundary = function(x) return -0.680259411891719 * math.log(math.hypot(x[1], x[2]) / 2) end,
  lower = function(x)
    local square = 1 - x[1]^2 - x[2]^2
    return square > 0 and math.sqrt(square)
  end,
}
