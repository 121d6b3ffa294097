-- Large sums, of which only a sample is compared with plain calls if the trace can have missed
-- nothing. Each term here is odd in one item that lies in no sample.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, equal = check.case, check.near, check.equal

local COUNT, ODD = 10240, 200
local ONES = check.array(COUNT, 1.0)

local function column(usual, odd)
  local cells = check.array(COUNT, usual)
  cells[ODD] = odd
  return cells
end

local function problem(term, cells)
  return vmin.sum { start = { 3, 5 }, count = not cells and COUNT or nil, term = term,
    data = cells and { y = cells } }
end

local function first_value(sum)
  return vmin.minimize(sum, { max_iterations = 0, check = "off" }).value
end

local function is_right(term, cells)
  local total = 0
  for i = 1, COUNT do total = total + term({ 3.0, 5.0 }, cells and { y = cells[i] } or i) end
  near(first_value(problem(term, cells)) / total, 1, 1e-12)
end

local function helper(a, b) return a == b end
local SPECIAL, FLAGS = { [ODD] = 7 }, { 2, 3 }
local DEFAULTED = setmetatable({ [ODD] = 7 }, { __index = function() return 1 end })

for name, term in pairs {
  ["== with a small integer"] = function(x, i) return i - 100 == 100 and x[2] or x[1] end,
  ["== with a constant"] = function(x, i) return i * 1e3 == 2e5 and x[2] or x[1] end,
  ["== with a variable"] = function(x, i) return i == ODD and x[2] or x[1] end,
  ["== in a helper"] = function(x, i) return helper(i, ODD) and x[2] or x[1] end,
  ["== in a closure"] = function(x, i)
    return (function() return i ~= ODD end)() and x[1] or x[2]
  end,
  ["== on the second round of a loop"] = function(x, i)
    local last, scale = 0, 1
    for _ = 1, 2 do
      if last == ODD then scale = 7 end
      last = i
    end
    return scale * x[1]
  end,
  ["== on the second round of ipairs"] = function(x, i)
    local last, scale = 0, 1
    for _ in ipairs(FLAGS) do
      if last == ODD then scale = 7 end
      last = i
    end
    return scale * x[1]
  end,
  ["== after `or`"] = function(x, i)
    local j = i or 0
    return j == ODD and x[2] or x[1]
  end,
  ["== on one branch"] = function(x, i)
    if i < 1000 then return i == ODD and x[2] or x[1] end
    return x[1]
  end,
  ["a key"] = function(x, i) return (SPECIAL[i] or 1) * x[1] end,
  ["a key with a default"] = function(x, i) return DEFAULTED[i] * x[1] end,
  ["a key that is written"] = function(x, i)
    local seen = {}
    seen[i] = 7
    return (seen[ODD] or 1) * x[1]
  end,
  ["a table in place of x"] = function(x, i)
    local first = x[1]
    x = SPECIAL
    return (x[i] or 1) * first
  end,
  ["rawequal"] = function(x, i) return rawequal(i, ODD) and x[2] or x[1] end,
} do
  case("a trace is not trusted with " .. name, function() is_right(term) end)
end

case("nor with an index that is out of range", function()
  is_right(function(x, row) return x[row.y] or 100 end, column(1, 3))
  is_right(function(x, row) return x[row.y] and x[1] or 100 end, column(1, 3))
end)

case("nor with integers that wrap around", function()
  is_right(function(x, row) return row.y * row.y * x[1] + x[2] end, column(1, 1 << 32))
  is_right(function(x, row) return math.max(row.y, x[1]) * row.y end, column(1, 1 << 32))
end)

case("nor with math.type", function()
  is_right(function(x, row) return math.type(row.y) == "float" and x[1] or x[2] end, column(1.0, 1))
end)

case("nor with a path that only NaN takes", function()
  is_right(function(x, row)
    local root = math.sqrt(row.y)
    return root < 2 and x[1] or root >= 2 and x[2] or 100
  end, column(1, -1))
end)

case("nor with the zero of an integer, which has no sign", function()
  is_right(function(x, row) return math.atan(-row.y, -1) * x[1] end, column(1, 0))
  is_right(function(x, row) return math.atan(1 / (row.y * -3)) * x[1] end, column(1, 0))
  is_right(function(x, row) return math.atan(x[1] / (row.y % 3)) end, column(4, -3))
  is_right(function(x, row) return math.atan((-row.y)^-1) * x[1] end, column(1, 0))
end)

case("nor with the zero of a float, which loses its sign in a sum", function()
  is_right(function(x, row) return math.atan(1 / (0 + (x[1] - 4) * row.y)) end, column(1.5, 0.0))
  is_right(function(x, row) return math.atan(1 / (0 + row.y / (x[1] - 4))) end, column(1.5, 0.0))
  is_right(function(x, row) return math.atan(x[1] / (0 + row.y)) end, column(1.5, -0.0))
  is_right(function(x, row) return math.atan(x[1] / row.y) end, column(0.0, -0.0))
  is_right(function(x, row) return math.atan(x[1] / (row.y / -2)) end, column(0.0, -0.0))
end)

case("nor with a base of logarithms that is a cell", function()
  is_right(function(x, row) return math.log(100 * row.y, row.y) >= 3 and x[1] or x[2] end,
    column(20, 10))
end)

case("nor with a maximum that begins at minus infinity", function()
  is_right(function(x, row) return math.max(1, math.max(-math.huge, row.y^0.5, x[1])) end,
    column(1, -1))
end)

case("nor with vmin.dot as a metamethod", function()
  local weights = setmetatable({ 2, 1 }, { __mul = vmin.dot })
  is_right(function(x, row) return weights * { row.y, 2 } == 0 and x[1] or x[2] end, column(1, -1))
end)

case("a cell that lies on a threshold takes the branch that it does in Lua", function()
  local limit = 9.6^3
  is_right(function(x, row) return row.y^3 <= limit and x[1] or x[2] end, column(1.5, 9.6))
  is_right(function(x, row) return math.sqrt(row.y^2 + 1)^2 > 2 and x[1] or x[2] end, column(3, 1))
end)

case("an error in one row is still found", function()
  check.raises("in row 200", first_value,
    problem(function(x, row) return x[1] + (5 % row.y < 9 and 1 or 0) end, column(1, 0)))
  check.raises("not finite at the start, in row 200", first_value,
    problem(function(x, row) return math.log(row.y * x[1]) end, column(1, -1)))
  check.raises("it returned a second", first_value, problem(function(x, row)
    if row.y < 0 then return x[1], 1 end
    return x[1]
  end, column(1, -1)))
  for _, compare in ipairs { function(a) return a < "5" and 1 or 2 end,
    function(a) return math.max(a, "5") end } do
    check.raises("attempt to compare", first_value,
      problem(function(x, row) return row.y < 0 and compare(x[2]) or x[1] end, column(1, -1)))
  end
end)

case("a change during the run is still found", function()
  local target = 1
  local result = check.solved(problem(function(x) return (x[1] - target)^2 + x[2]^2 end),
    { on_step = function() target = 2 end })
  near(result.x[1], 2, 1e-9)
end)

-- A cell in no sample is never read again, unless every row is compared.
local function is_sampled(term)
  local cells = table.move(ONES, 1, COUNT, 1, {})
  local result = check.solved(problem(term, cells), { on_step = function() cells[ODD] = 1e3 end })
  return result.value == check.solved(problem(term, ONES)).value
end

case("ordinary terms are compared on a sample", function()
  local function square(a) return a * a end
  equal(is_sampled(function(x, row) return (x[1] - row.y)^2 + x[2]^2 end), true)
  equal(is_sampled(function(x, row)
    return (x[1] - 1 / (1 + math.exp(-row.y)))^2 + x[2]^2 / (2 * row.y^2)
  end), true)
  equal(is_sampled(function(x, row)
    return (x[1] - 1)^2 + x[2]^2 + (row.y / (1 + x[1]^2))^x[2] + 1 / (x[1] + x[2] * row.y)
  end), true)
  equal(is_sampled(function(x, row)
    local total = math.max(row.y, 0) * vmin.dot(x, x)
    for j = 1, #x do total = total + FLAGS[j] * square(x[j] - row.y) end
    for j, entry in ipairs(x) do total = total + (row.y > 0 and entry * x[j] or 0) end
    return total
  end), true)
  equal(is_sampled(function(x, row) return (x[1] - row.y)^2 + x[2]^2 + (row.y == 0 and 1 or 0) end),
    false)
end)

check.done()
