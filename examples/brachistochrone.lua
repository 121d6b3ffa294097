-- The slide of quickest descent, from rest, to a point `across` metres away and `down` lower.
-- The time is the integral of sqrt((dx^2 + dy^2) / (2 g y)), which is infinite at the top. With
-- x = across * t^3 and y = u^2 it is smooth. By default the answer is half an arch of a cycloid,
-- and the value is pi / sqrt(g) = 1.00303 seconds.
local p = vmin.parameters { cells = 200, across = math.pi, down = 2.0 }
local gravity = 9.81
return vmin.integral {
  domain = vmin.interval { 0, 1, cells = p.cells },
  integrand = function(t, u, du)
    return math.hypot(3 * p.across * t^2 / u, 2 * du) / math.sqrt(2 * gravity)
  end,
  boundary = { left = 0, right = math.sqrt(p.down) },
}
