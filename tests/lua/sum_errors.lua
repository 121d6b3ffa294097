-- Faults in a sum are named, with the item and the line.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, contains = check.case, check.contains

local function fails(words, fields)
  local sum = { start = { 1, 2, 3 }, term = function(x) return x[1]^2 end }
  for key, value in pairs(fields) do sum[key] = value or nil end
  return check.raises(words, function() vmin.minimize(vmin.sum(sum)) end)
end

case("the fields", function()
  fails("needs a `count`", {})
  fails("not both", { count = 1, data = { y = { 1 } } })
  fails("Did you mean `term`", { count = 1, terms = print })
  fails("`term` must be a function, not nil", { count = 1, term = false })
  fails("`plus` must be a function, not 3", { count = 1, plus = 3 })
  fails("`plus` must return a number", { count = 1, plus = function() end })
  fails("`start` is empty", { count = 1, start = {} })
  for _, count in ipairs { 0, -1, 2.5, "3", 2^40, 0 / 0 } do
    fails("`count` must be a whole number", { count = count })
  end
end)

case("the data", function()
  fails("`a` has 2 rows and `b` has 3", { data = { a = { 1, 2 }, b = { 1, 2, 3 } } })
  fails("`data` must be a table of columns", { data = "file.csv" })
  fails("its column `b` is 5", { data = { a = { 1 }, b = 5 } })
  fails("its column `1` has an entry [y]", { data = { { y = 1 }, { y = 2 } } })
  fails("`data` is empty", { data = {} })
  fails("`data` has no rows", { data = { y = {} } })
  fails("whose key is true", { data = { [true] = { 1 } } })
end)

case("a column that is not there, or that is all missing", function()
  local function term(x, row) return (x[1] - row.hieght)^2 end
  local people = { height = { 1 }, age = { 2 } }
  local why = fails("unknown column `hieght`", { data = people, term = term })
  contains(why, "age, height")
  contains(why, "sum_errors.lua:35:")
  fails("every one of the 2 rows", { data = { hieght = { 0 / 0, 0 / 0 } }, term = term })
  fails("(in row 2)", { data = { hieght = { 1, "tall", 3 } }, term = term })
end)

case("an index out of range", function()
  local function beyond(x, i) return (x[i + 1] - x[i])^2 end
  local why = fails("In item 3 it read x[4]", { count = 3, term = beyond })
  contains(why, "but the unknowns are [1] to [3]")
  contains(why, "sum_errors.lua:45:")
  fails("In item 1 it read x[0]", { count = 3, term = function(x, i) return x[i - 1]^2 end })
  fails("In item 2 it read x[1.5]", {
    count = 3, term = function(x, i) return x[(i + 1) / 2]^2 end,
  })
  fails("In row 2 it read x[9]", {
    data = { at = { 1, 9 } }, term = function(x, row) return x[row.at] end,
  })
  fails("it read x.b, but the unknowns are a", {
    start = { a = 1 }, count = 2, term = function(p) return p.a * p.b end,
  })
end)

case("what the term does", function()
  fails("Is `return` missing?", { count = 2, term = function() end })
  fails("the sensor is offline (in item 2)", {
    count = 3, term = function(x, i) return assert(i ~= 2, "the sensor is offline") and x[i]^2 end,
  })
  fails("not finite at the start, in item 2", {
    count = 3, term = function(x, i) return math.log(math.abs(x[i] - 2)) end,
  })
  fails("must depend on its arguments alone", {
    count = 3, term = function(x, i) return (x[i] - math.random())^2 end,
  })
end)

case("an argument that is kept beyond its call", function()
  local kept
  check.solved(vmin.sum {
    start = { 1 }, data = { y = { 2 } },
    term = function(x, row)
      kept = kept or row
      return (x[1] - row.y)^2
    end,
  })
  collectgarbage()
  check.raises("used after that call", function() return kept.y end)
end)

case("a second number is not dropped", function()
  fails("must return one number", { count = 2, term = function(x) return x[1]^2, x[2]^2 end })
  check.raises("Give each its own row", vmin.minimize, vmin.least_squares {
    start = { 0, 0 },
    data = { a = { 1, 2, 3 }, b = { 4, 5, 6 } },
    residual = function(p, row) return p[1] - row.a, p[2] - row.b end,
  })
end)

case("a cell that is infinite, or text among numbers, is named", function()
  local function term(x, row) return (x[#row.kind] - row.y)^2 end
  for cell, words in pairs { [math.huge] = "inf", ["n/a"] = "n/a" } do
    local data = { kind = { "a", "bb", "a" }, y = { 1, cell, 3 } }
    local why = fails("the column `y` holds", { data = data, term = term })
    contains(why, "row 2")
    contains(why:match "holds.*", words)
  end
end)

case("`plus` goes by its own name during the run", function()
  fails("`plus` must return a number", {
    count = 1, plus = function(x) return x[1] > 0.5 and x[2]^2 or nil end,
  })
  local result = vmin.minimize(vmin.sum {
    start = { 1 },
    count = 1,
    term = function(x) return x[1]^2 end,
    plus = function(x) return tonumber(("%.17g"):format(x[1])) end,
  })
  contains(table.concat(result.notes), "`plus` could not be traced")
end)

check.done()
