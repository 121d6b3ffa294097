-- vmin in any Lua 5.4:  lua5.4 stock.lua
local vmin = require "vmin"
local math = vmin.math

local result = vmin.minimize(vmin.integral {
  domain = vmin.interval { -1, 1, cells = 512 },
  integrand = function(_, u, du) return u * math.sqrt(1 + du^2) end,
  boundary = math.cosh(1),
})
print(("%s: the neck has radius %.4f"):format(result.status, result.u(0)))
