-- --start: every kind from every format, as other programs save them, and files that do not fit.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local folder, kinds = dofile(here .. "folder.lua"), dofile(here .. "output_kinds.lua")
local case, equal, contains = check.case, check.equal, check.contains
local get, put = folder.get, folder.put

local EXTENSIONS, saved = { "csv", "json", "mtx", "npy" }, {}

-- Solves a kind once, and gives the stem of its outputs.
local function outputs_of(name)
  local stem = name:gsub(" ", "_")
  if saved[stem] then return stem end
  local _, code, complaint = folder.run(("VMIN FILE --output S.csv --output S.json --output S.mtx "
    .. "--output S.npy"):gsub("S%.", stem .. "."), kinds[name].text)
  assert(code == 0, complaint)
  saved[stem] = true
  return stem
end

local function takes_no_step(text, file, flags)
  local output, code, complaint = folder.run(("VMIN FILE --json --start %s --output again.mtx %s")
    :format(file, flags or ""), text)
  assert(code == 0 and output:find '"iterations": 0,', file .. ": " .. complaint .. output)
  return output
end

local function restarts(name, file)
  local stem = outputs_of(name)
  takes_no_step(kinds[name].text, file)
  if not name:find "mode" then equal(get "again.mtx", get(stem .. ".mtx")) end
end

for _, kind in ipairs(kinds) do
  case(kind.name .. " restarts from each of its outputs, and takes no step", function()
    for _, extension in ipairs(EXTENSIONS) do
      restarts(kind.name, outputs_of(kind.name) .. "." .. extension)
    end
  end)
end

case("each method takes no step from its own answer", function()
  local text = [[return { start = { 2, -1, 3 }, functional = function(x)
    return math.hypot(1, x[1] - 0.3) + (x[2] - x[1])^2 + x[1]^2 + 4 * x[3]^2 end }]]
  for method in ("fixed steepest cg lbfgs newton"):gmatch "%S+" do
    equal(select(2, folder.run("VMIN FILE --output m.npy --method " .. method, text)), 0)
    takes_no_step(text, "m.npy", "--method " .. method)
  end
end)

case("an answer that only just met the tolerance takes no step either", function()
  local film = folder.absolute(check.root .. "examples/soap_film.lua")
  local text = ("return dofile %q"):format(film)
  local first = folder.run("VMIN FILE cells=64 --json --output film.npy --tolerance 1e-3", text)
  local remaining = tonumber(first:match "remains is (%S+)")
  takes_no_step(text, "film.npy", "cells=64 --tolerance " .. 1.9 * remaining)
  local stricter = "VMIN FILE cells=64 --json --start film.npy --tolerance " .. remaining / 2
  assert(not folder.run(stricter, text):find '"iterations": 0,')
end)

case("an unfinished run goes on from where it stopped, and not from coarser grids", function()
  local text = kinds.box.text
  folder.run("VMIN FILE --method steepest --max-iterations 1 --output part.json", text)
  local output, code = folder.run("VMIN FILE --json --start part.json --output part.json", text)
  equal(code, 0)
  assert(not output:find "coarser" and not output:find '"iterations": 0,', output)
  takes_no_step(text, "part.json")
end)

case("a start is used even where the problem's own is not finite, and picks the minimum", function()
  put("near.csv", "x\n-3\n")
  local output = folder.run("VMIN FILE --start near.csv",
    "return { start = { 0 }, functional = function(x) return x[1]^2 + 1 / x[1]^2 end }")
  check.near(tonumber(output:match "\nx +(%S+)"), -1, 1e-8)
end)

case("names of any spelling come back", function()
  local text = [[local start = {}
    for _, name in ipairs { "a,b", '"', "=1", "x\ny", "λ", "1e3", "7", " x", "'q", "NA", "",
      "#" } do
      start[name] = 0
    end
    return { start = start, functional = function(x)
      local f = 0
      for name, value in pairs(x) do f = f + (value - #name - (name:byte() or 0) / 8)^2 end
      return f
    end }]]
  for _, extension in ipairs(EXTENSIONS) do
    folder.run("VMIN FILE --output names." .. extension, text)
    takes_no_step(text, "names." .. extension)
  end
end)

case("a file is read as a spreadsheet or a person saves it", function()
  local box, named = get(outputs_of "box" .. ".csv"), get(outputs_of "named" .. ".csv")
  local function wide(text) return "\xFF\xFE" .. text:gsub(".", "%0\0") end
  local header, first, rest = named:match "^(.-\n)(.-\n)(.*)$"
  for _, variant in ipairs {
    { "box", "csv", "\xEF\xBB\xBF" .. box:gsub("\n", "\r\n") },
    { "box", "csv", wide(box:gsub(",", "\t")) },
    { "box", "csv", (box:gsub(",", ";"):gsub("%.", ",")) },
    { "box", "csv", "Results\n\n" .. box:upper() .. ",,\n" },
    { "box", "csv", (box:gsub("[^\n]*,", "")) },
    { "box", "csv", box:match "\n(.*)" },
    { "box", "json", wide(get "box.json") },
    { "box", "json", get "box.json":match '"x": (%b[])' },
    { "named", "csv", header .. rest .. first },
    { "named", "csv", first .. rest },
    { "named", "csv", (named:gsub("\n", ",remark\n")) },
    { "named", "json", get "named.json":match '"x": (%b{})':gsub("w", "\\u0077") },
    { "named", "json", (folder.run("VMIN FILE --json", kinds.named.text)) },
    { "named", "mtx", (get "named.mtx":gsub("\n", "\r\n")) },
  } do
    put("variant." .. variant[2], variant[3])
    restarts(variant[1], "variant." .. variant[2])
  end
end)

local python = folder.python "numpy scipy"
if python then
  case("a file is read as NumPy and SciPy save it", function()
    outputs_of "box"
    outputs_of "complex modes"
    equal(select(3, folder.run(python .. " FILE", [[
import numpy as np, scipy.io, scipy.sparse
u, table = np.load("box.npy"), np.loadtxt("box.csv", delimiter=",", skiprows=1)
np.save("1.npy", u.astype(">f8")); np.save("2.npy", np.asfortranarray(u.reshape(17, 25)))
np.savetxt("3.csv", u); np.savetxt("4.csv", table, delimiter=",", header="x,y,u")
np.savetxt("5.csv", u.reshape(17, 25)); np.savetxt("6.csv", u[None, :], delimiter=",")
scipy.io.mmwrite("7.mtx", scipy.sparse.coo_matrix(u[:, None]), precision=17)
np.save("8.npy", np.asfortranarray(np.load("complex_modes.npy")))
np.save("9.npy", np.array([2, -1, 5], dtype=np.int32))]])), "")
    for file in ("1.npy 2.npy 3.csv 4.csv 5.csv 6.csv 7.mtx"):gmatch "%S+" do
      restarts("box", file)
    end
    restarts("complex modes", "8.npy")
    contains(folder.run("VMIN FILE --start 9.npy --max-iterations 0", kinds.array.text), "2, -1, 5")
  end)
else
  check.skip("a file is read as NumPy and SciPy save it", "Python has no SciPy")
end

local function refused(name, file, words)
  local _, code, complaint = folder.run("VMIN FILE --start " .. file, kinds[name].text)
  equal(code, 2)
  contains(complaint, file)
  contains(complaint, words)
  assert(complaint:find "^vmin: [^\n]*\n$" and not complaint:find "%[vmin%]", complaint)
end

case("the file of another problem is refused", function()
  for _, extension in ipairs(EXTENSIONS) do
    for _, pair in ipairs {
      { "array", "one", "has 3 unknowns" }, { "array", "complex", "has 3 unknowns" },
      { "box", "interval", "a field in 2-D on 425 nodes (25 by 17)" },
      { "box", "modes", "the problem has a field" }, { "modes", "box", "has 2 modes of a field" },
      { "named", "fit", "named Height, depth, width" },
    } do
      refused(pair[1], outputs_of(pair[2]) .. "." .. extension, pair[3])
    end
  end
end)

case("a file of the right size, but other names, nodes or kind, is refused", function()
  kinds.turned = { text = kinds.box.text:gsub("24, 16", "16, 24") }
  kinds.eight = { text = "return vmin.linear { size = 8, matrix = math.min, rhs = math.sin }" }
  refused("turned", outputs_of "box" .. ".csv", "node 2 has x = 0.0833")
  refused("turned", "box.json", "on 25 by 17 nodes")
  refused("eight", outputs_of "interval" .. ".csv", "the columns x, u in place of x")
  refused("eight", "interval.json", "a field in 1-D")
  for _, extension in ipairs { "csv", "json", "mtx" } do
    put("other." .. extension, (get(outputs_of "named" .. "." .. extension):gsub("depth", "death")))
    refused("named", "other." .. extension, "no `depth` among Height, death, width")
    refused("array", "other." .. extension, "has 3 unknowns")
  end
end)

case("a truncated or damaged file is refused", function()
  for _, extension in ipairs(EXTENSIONS) do
    local whole = get(outputs_of "interval" .. "." .. extension)
    for _, length in ipairs { 0, 9, #whole // 2, #whole - 8 } do
      put("cut." .. extension, whole:sub(1, length))
      refused("interval", "cut." .. extension, "")
    end
  end
  for file, fault in pairs {
    ["a.csv"] = { "x\n1\nnan\n3\n", "the value of entry 2 is missing or NaN" },
    ["b.json"] = { '{"x": [1, null, 3]}', "entry 2 is missing" },
    ["c.json"] = { '{"x": [1,\n2 3]}', "c.json:2: JSON needs a comma or ]" },
    ["d.json"] = { ("["):rep(1000), "nested" },
    ["e.json"] = { '{"status": "converged"}', "it holds no `x`" },
    ["f.json"] = { '{"x": [1, 2, 3], "vmin": {"format": 2}}', "a later version" },
    ["g.json"] = { '[1, "two", 3]', 'is the string "two"' },
    ["h.npy"] = { get "interval.npy":gsub("<f8", "|O8"), "an array of numbers" },
    ["i.npy"] = { get "interval.npy":gsub("8,%), }" .. (" "):rep(30), ("9"):rep(31) .. ",), }"),
      "truncated" },
    ["j.vtu"] = { "", "must be a .csv, .json, .mtx or .npy file" },
  } do
    put(file, fault[1])
    refused("array", file, fault[2])
  end
  for _, extension in ipairs(EXTENSIONS) do refused("array", "no." .. extension, "cannot read") end
end)

case("a start is looked for in the working directory, not beside the problem", function()
  folder.run "mkdir beside"
  put("beside/problem.lua", kinds.one.text)
  put("beside/at.csv", "x\n7\n")
  put("at.csv", "x\n2\n")
  assert(folder.run "VMIN beside/problem.lua --start at.csv --max-iterations 0":find "\nx +2\n")
end)

case("--diagnose checks the ball about the start that is given", function()
  local output = folder.run("VMIN FILE --diagnose --json --start " .. outputs_of "one" .. ".csv",
    kinds.one.text)
  check.near(tonumber(output:match '"radius": ([^,]*)'), 0, 1e-7)
end)

folder.remove()
check.done()
