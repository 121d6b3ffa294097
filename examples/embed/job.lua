-- What threads.c, sandbox.c and locale.c run. They show the text that it returns.
local vmin = require "vmin"
local result = vmin.minimize(vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 64 },
  integrand = function(_, u, du) return vmin.dot(du, du) / 2 - u end,
  boundary = 0,
})
return ("%s: the centre is at %.4f"):format(result.status, result.u { 0.5, 0.5 })
