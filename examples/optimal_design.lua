-- The stiffest bar of two materials, from the MINPACK-2 collection. Where they are mixed the energy
-- is linear in |du|, so it is convex but not strictly.
local p = vmin.parameters { cells = 64, lambda = 0.008 }
local soft, stiff = 1, 2
local low, high = math.sqrt(2 * p.lambda * soft / stiff), math.sqrt(2 * p.lambda * stiff / soft)

local function energy(square)
  if square <= low^2 then return stiff * square / 2 end
  if square <= high^2 then return stiff * low * (math.sqrt(square) - low / 2) end
  return soft * (square - high^2) / 2 + stiff * low * (high - low / 2)
end

return vmin.integral {
  domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells },
  integrand = function(_, u, du) return energy(vmin.dot(du, du)) + u end,
  boundary = 0,
}
