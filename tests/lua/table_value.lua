-- The value that vmin.read_table gives.
local folder = arg[0]:match "^.*/" or ""
local check, files = dofile(folder .. "check.lua"), dofile(folder .. "matrix_files.lua")
local case, equal, raises = check.case, check.equal, check.raises

local function keys(iterator, t)
  local list = {}
  for key in iterator, t do list[#list + 1] = key end
  return list
end

case("the raw keys are the columns, and each is an ordinary array", function()
  local t = files.table "mass,name,age\n1.5,a,3\n,,4\n"
  equal(#t, 2)
  local raw = keys(next, t)
  table.sort(raw)
  equal(table.concat(raw, " "), "age mass name")
  for _, column in next, t do
    equal(getmetatable(column), nil)
    equal(#column, 2)
  end
  assert(t.mass[2] ~= t.mass[2] and t.name[2] ~= t.name[2])
  check.contains(t, "2 by 3 table from ")
end)

case("pairs keeps the file's order, and sees what the script has changed", function()
  local t = files.table "d,c,b,a\n1,2,3,4\n"
  equal(table.concat(keys(pairs(t))), "dcba")
  t.c, t.e = nil, { 5 }
  equal(table.concat(keys(pairs(t))), "dbae")
end)

case("whole numbers are integers, unless their products would wrap around", function()
  local t = files.table "a,b,c,d,e\n1,1.0,5000000000,1e-3,\n-2,2,1,2,1e3\n"
  equal(tostring(t.a[2]), "-2")
  equal(tostring(t.b[2]), "2.0")
  equal(t.c[1] * t.c[1], 2.5e19)
  equal(t.d[1], 0.001)
  equal(tostring(t.e[2]), "1000")
end)

case("a missing column is an error that lists the others", function()
  local t = files.table "mass,length\n1,2\n"
  raises("Did you mean `length`? The choices are: mass, length", function() return t.lenght end)
  raises("(from line 1 of ", function() return t.z end)
  raises('Row i of the first is t["mass"][i]', function() return t[1] end)
  local bare = files.table "1,2\n3,4\n5,6\n"
  equal(#bare, 3)
  raises("no header was found above line 1", function() return bare.x end)
  raises("its columns are [1] to [2]", function() return bare[3] end)
end)

case("a comment that passes for a header leaves the columns their positions", function()
  local t = files.table "# some numbers\n1 2\n"
  equal(t[2], t.numbers)
  equal(t[2][1], 2)
end)

case("random cells come back, whatever the separator", function()
  math.randomseed(7)
  local marks = { "a", "b c", ",", ";", "|", "\t", '"', "\n", "é", "#" }
  local function word() return marks[math.random(#marks)] end
  for trial = 1, 200 do
    local separator, rows = ({ ",", ";", "\t", "|", " " })[trial % 5 + 1], math.random(30)
    local x = check.array(rows, function() return math.tan(math.random(1e6))^5 end)
    local note = check.array(rows, function() return "w" .. word() .. word() .. word() end)
    local lines = { "x" .. separator .. "note" }
    for i = 1, rows do
      lines[i + 1] = ('%.17g%s"%s"'):format(x[i], separator, note[i]:gsub('"', '""'))
    end
    local t = files.table(table.concat(lines, "\n"))
    equal(#t, rows)
    for i = 1, rows do
      equal(t.x[i], x[i])
      equal(t.note[i], note[i])
    end
  end
end)

case("a fault far below the sample is found", function()
  local text = "x,y\n" .. ("1,2\n"):rep(5000)
  equal(#files.table(text), 5000)
  raises('FILE:5002: "l" in column "x"', files.table, text .. "l,2\n")
  raises("FILE:5002: this row has 1 cell", files.table, text .. "1")
end)

case("many columns may share a name", function()
  local t = files.table(("x,"):rep(20000) .. "\n" .. ("1,"):rep(19999) .. "7\n")
  equal(t.x_20000[1], 7)
end)

check.done()
