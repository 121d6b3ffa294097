-- A nonlinear system: the concentration along a tubular reactor, c''/Pe - c' = Da c^2, with c = 1
-- in the feed. Its Jacobian is not symmetric, so it is no gradient of a functional. vmin finds that
-- the Jacobian is sparse: try cells=100000.
local p = vmin.parameters { cells = 400, peclet = 20.0, damkohler = 3.0 }
local n, h = p.cells, 1 / p.cells
local start = {}
for i = 1, n do start[i] = 1 end

return vmin.least_squares {
  start = start,
  lower = 0,
  residuals = function(c)
    local balance, inflow = {}, 1
    for i = 1, n do
      local after = c[i + 1] or c[i]
      local outflow = (c[i] + after) / 2 - (after - c[i]) / (h * p.peclet)
      balance[i] = inflow - outflow - h * p.damkohler * c[i]^2
      inflow = outflow
    end
    return balance
  end,
}
