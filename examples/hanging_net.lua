-- A square net of elastic strings sags under its weight, with its edge pinned. Knot k has the
-- coordinates x[3k - 2], x[3k - 1] and x[3k], and each row of the data is one string.
local p = vmin.parameters { knots = 20, stiffness = 50 }
local n, spacing = p.knots, 1 / (p.knots - 1)
local start, lower, upper, strings = {}, {}, {}, { from = {}, to = {} }

local function tie(from, to)
  table.insert(strings.from, from)
  table.insert(strings.to, to)
end

for i = 1, n do
  for j = 1, n do
    local knot, pinned = (i - 1) * n + j, i == 1 or i == n or j == 1 or j == n
    for _, coordinate in ipairs { (i - 1) * spacing, (j - 1) * spacing, 0 } do
      table.insert(start, coordinate)
      table.insert(lower, pinned and coordinate or -math.huge)
      table.insert(upper, pinned and coordinate or math.huge)
    end
    if j < n then tie(knot, knot + 1) end
    if i < n then tie(knot, knot + n) end
  end
end

return vmin.sum {
  start = start,
  lower = lower,
  upper = upper,
  data = strings,
  term = function(x, row)
    local square = 0
    for k = -2, 0 do square = square + (x[3 * row.to + k] - x[3 * row.from + k])^2 end
    local stretch, height = math.sqrt(square) - 0.9 * spacing, (x[3 * row.from] + x[3 * row.to]) / 2
    return p.stiffness * stretch^2 / 2 + 10 * spacing^2 * height
  end,
}
