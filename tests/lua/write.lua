-- vmin.write: what the files hold, who can read them, and how they replace one another.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local folder, kinds = dofile(here .. "folder.lua"), dofile(here .. "output_kinds.lua")
local case, equal, contains, raises = check.case, check.equal, check.contains, check.raises
local at, get = folder.at, folder.get

local EXTENSIONS = { "csv", "json", "mtx", "npy", "vtu" }

local function solved(name) return check.solved(load(kinds[name].text)(), { threads = 1 }) end

local function write_all(result, stem)
  for _, extension in ipairs(EXTENSIONS) do vmin.write(result, at(stem .. "." .. extension)) end
end

local function zeros(start)
  return vmin.minimize({ start = start, functional = function() return 0 end },
    { max_iterations = 0, check = "off" })
end

local stems = {}
for k, kind in ipairs(kinds) do
  stems[k] = kind.name:gsub(" ", "_") .. "=" .. ("%.17g"):format(kind.size or 0)
  case("the files of " .. kind.name .. " hold the result, after its solver is gone", function()
    local result, stem = solved(kind.name), kind.name:gsub(" ", "_")
    collectgarbage()
    write_all(result, stem)
    equal(get(stem .. ".csv"):match "[^\n]*", kind.header)
    local saved, matrix = vmin.read_table(at(stem .. ".csv")), vmin.read_matrix(at(stem .. ".mtx"))
    local x = result.eigenvectors and result.eigenvectors[1] or result.x
    local field = result.eigenvectors and x or result.u
    for i = 1, type(field) == "function" and #saved or 0, 5 do
      local point = rawget(saved, "y") and { saved.x[i], saved.y[i], (rawget(saved, "z") or {})[i] }
      local value, label = field(point or saved.x[i]), kind.header:match "mode1[%w_]*"
      check.near(saved[label or kind.header:match "u%d?"][i],
        type(value) == "table" and value[1] or value, kind.text:find "fredholm" and 1e-3 or 1e-12)
    end
    x = type(x) == "table" and x
    for i = 1, x and matrix.rows or 0 do
      local entry, expected = matrix[i][1], x[i] or x[saved.name[i]]
      equal(matrix.is_complex and entry.im or entry, matrix.is_complex and expected.im or expected)
    end
  end)
end

local AWKWARD =
  { "a,b", 'say "so"', "=1+1", "<b>&amp;", "two\nlines", "λ", "1e3", " x", "'q", "NA" }

case("a user's text stays text", function()
  local start = {}
  for k, name in ipairs(AWKWARD) do start[name] = k end
  write_all(zeros(start), "awkward")
  stems[#stems + 1] = "awkward"
  equal(get "awkward.csv", table.concat({ "name,value", [["' x",8]], "''q,9", "'1e3,7",
    '"<b>&amp;",4', "'=1+1,3", "NA,10", '"a,b",1', '"say ""so""",2', '"two\nlines",5', "λ,6\n" },
    "\n"))
  write_all(zeros { ["\1\xFF"] = 1 }, "broken")
  contains(get "broken.json", '"\\u0001\u{FFFD}": 1')
  contains(get "broken.vtu", 'Name="x.\u{FFFD}\u{FFFD}"')
end)

local function read_with(python, library)
  local output, _, complaint = folder.run(("%s %s %s %s"):format(python,
    shell.quote(folder.absolute(here .. "read_outputs.py")), library, table.concat(stems, " ")))
  equal(complaint .. output:gsub("[^\n]* ok\n", ""), "")
  equal(select(2, output:gsub(" ok\n", "")), #stems)
end

for library, module in pairs {
  numpy = "", scipy = "scipy", meshio = "meshio", vtk = "vtkmodules",
} do
  local name, python = "the files of every kind, in " .. library, folder.python("numpy " .. module)
  if python then
    case(name, function() read_with(python, library) end)
  else
    check.skip(name, "Python has no " .. library)
  end
end

case("every double is written in its fewest digits, and reads back", function()
  math.randomseed(7)
  local x = { 0.1, 1 / 3, 5e-324, 1.7976931348623157e308, 1e15, 1e23, 123456, -1e-5, 0.0001 }
  for power = -70, 70 do
    table.move({ 2.0^power, 2.0^power * (1 - 2^-53), 10.0^(power // 3) }, 1, 3, #x + 1, x)
  end
  for k = #x + 1, 20000 do
    local number = (math.random() - 0.5) * 10^math.random(k % 8 == 0 and -300 or -16, 17)
    x[k] = k % 3 == 0 and tonumber(("%." .. k % 16 + 1 .. "g"):format(number)) or number
  end
  local result, k = zeros { 0 }, 0
  result.x = x
  vmin.write(result, at "doubles.csv")
  for line in get "doubles.csv":gmatch "\n([^\n]+)" do
    k = k + 1
    equal(tonumber(line) + 0.0, x[k] + 0.0)
    local digits = #line:match "^[^e]*":gsub("%D", ""):match "^0*(.-)0*$"
    if digits > 1 and digits <= 15 + (math.abs(x[k]) > 1e-13 and 2 or 0) then
      assert(tonumber(("%." .. digits - 2 .. "e"):format(x[k])) ~= x[k], line)
    end
  end
  equal(k, #x)
  result.x = { 0.1, -1e-5, 0.0001, 1e15, 1500, -0.0, 0 / 0, -1 / 0 }
  write_all(result, "odd")
  equal(get "odd.csv", "x\n0.1\n-1e-05\n0.0001\n1e+15\n1500\n-0.0\nnan\n-inf\n")
  contains(get "odd.json", '"x": [0.1, -1e-05, 0.0001, 1e+15, 1500, -0.0, null, null]')
end)

case("a result shows nothing of its view, and is not kept alive by it", function()
  local result, weak = solved "fit", setmetatable({}, { __mode = "v" })
  equal(getmetatable(result), nil)
  for key, value in pairs(result) do assert(type(key) == "string" and type(value) ~= "userdata") end
  weak[1], result = result, nil -- luacheck: ignore 311
  collectgarbage()
  equal(weak[1], nil)
end)

case("a view has the path, the contours and the bounds, for pictures", function()
  local scale = 1
  local result = check.solved { start = { 3, 1 }, upper = { 5, 2 },
    functional = function(x) return scale * (1 + (x[1] - 1)^2 + (x[2] - 4)^2) end }
  collectgarbage()
  local view = debug.getregistry()["vmin.library"].import "view".of(result)
  equal(table.concat(view.path, " ", 1, 2), "3.0 1.0")
  equal(#view.path, 2 * result.iterations + 2)
  equal(view.path[#view.path], 2)
  equal(table.concat(view.upper, " "), "5 2")
  equal(table.concat(view.evaluate { 0, 0, 1, 2 }, " "), "18.0 5.0")
  scale = 2
  equal(view.evaluate { 0, 0 }, nil)
end)

case("a solver's result can be written at any time", function()
  local solver <close> = vmin.solver(load(kinds.array.text)())
  vmin.write(solver:result(), at "early.json")
  contains(get "early.json", '"status": "running"')
  contains(get "early.json", '"x": [-1.2, 1, 0]')
end)

case("what cannot be written is refused, and leaves the earlier file", function()
  local result = solved "interval"
  folder.put("kept.csv", "earlier")
  raises("takes a result", vmin.write, { x = { 1 } }, at "kept.csv")
  raises("takes a result", vmin.write, at "kept.csv", result)
  raises("`file` must be the name of a file, not nil", vmin.write, result)
  raises("the extension .xls is unknown", vmin.write, result, at "a.xls")
  raises("it has no extension", vmin.write, result, at "a")
  raises("No such file or directory", vmin.write, result, at "absent/a.csv")
  raises("Is a directory", vmin.write, result, "csv:" .. folder.path)
  raises("too long", vmin.write, result, at(("a"):rep(5000) .. ".csv"))
  result.x[5] = "five"
  raises('entry 5 of a vector is the string "five"', vmin.write, result, at "kept.csv")
  result.x = { 1 }
  raises("no longer has the problem's shape", vmin.write, result, at "kept.csv")
  equal(get "kept.csv", "earlier")
  equal(folder.run "ls -A | grep -c tmp", "0\n")
end)

case("a file keeps its rights, and a link stays a link", function()
  folder.run [[mkdir real && echo >real/a.csv && chmod 640 real/a.csv &&
    ln -s real/a.csv link.CSV && ln -s new.csv real/hop.csv && ln -s real/hop.csv loose.csv &&
    ln -s loop.csv loop.csv]]
  local result = zeros { 2 }
  vmin.write(result, at "link.CSV")
  vmin.write(result, at "loose.csv")
  equal(get "real/a.csv" .. get "real/new.csv", "x\n2\nx\n2\n")
  equal(folder.run "ls -ld link.CSV real/a.csv | cut -c-10", "lrwxrwxrwx\n-rw-r-----\n")
  raises("symbolic links", vmin.write, result, at "loop.csv")
  equal(folder.run("umask 027; VMIN --quiet FILE --output m.csv; ls -l m.csv | cut -c-10",
    kinds.one.text), "-rw-r-----\n")
end)

case("a script's own globals do not get in the way", function()
  local _, code = folder.run("VMIN FILE --output g.json", "table, string, type, ipairs, pairs = 1 "
    .. "vmin.write(vmin.minimize(" .. kinds.named.text:sub(7) .. "), 'g.csv') " .. kinds.one.text)
  equal(code, 0)
  contains(get "g.csv", "Height,1.047")
end)

local lua = os.getenv "LUA" or ""
local in_stock = "a stock interpreter writes the same, with no io or os, and a decimal comma"
folder.run("localedef -c ./comma <FILE",
  'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n')
if lua == "" or folder.run "ls comma/LC_NUMERIC" == "" then
  check.skip(in_stock, lua == "" and "LUA does not name one" or "localedef made no locale")
else
  case(in_stock, function()
    local module = folder.absolute(arg[-1]:match "^.*/" .. "lua/.libs/?.so")
    local _, _, complaint = folder.run(("LOCPATH=. LUA_CPATH_5_4=%s %s FILE")
      :format(shell.quote(module), lua), [[
      assert(os.setlocale("comma", "numeric") and ("%g"):format(0.5) == "0,5")
      io, os, package.loaded.io, package.loaded.os = nil
      vmin = require "vmin"
      math = vmin.math
      local result = vmin.minimize((function() ]] .. kinds.named.text .. [[ end)())
      for _, name in ipairs { "s.csv", "s.mtx", "s.vtu" } do vmin.write(result, name) end
      assert(("%g"):format(0.5) == "0,5" and not io and not os)]])
    equal(complaint, "")
    write_all(solved "named", "own")
    for _, ending in ipairs { "csv", "mtx", "vtu" } do
      equal(get("s." .. ending), get("own." .. ending))
    end
  end)
end

folder.remove()
check.done()
