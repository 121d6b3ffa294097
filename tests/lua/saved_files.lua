-- Problem files and starts as editors save them, and data files that are cut short.
local here = arg[0]:match "^.*/" or ""
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")

local TEXT = '-- café\nlocal word = "né"\nprint(word, debug.getinfo(1, "l").currentline)\n'

local function widened(format, text)
  return (text:gsub(utf8.charpattern, function(c) return format:pack(utf8.codepoint(c)) end))
end

for name, bytes in pairs {
  ["a byte-order mark"] = "\u{FEFF}" .. TEXT,
  CRLF = TEXT:gsub("\n", "\r\n"),
  CR = TEXT:gsub("\n", "\r"),
  ["Windows-1252"] = TEXT:gsub("é", "\xE9"),
  ["UTF-16LE with a mark"] = widened("<I2", "\u{FEFF}" .. TEXT:gsub("\n", "\r\n")),
  ["UTF-16BE with a mark"] = widened(">I2", "\u{FEFF}" .. TEXT),
  ["UTF-16LE"] = widened("<I2", TEXT),
  ["UTF-16BE"] = widened(">I2", TEXT),
  ["UTF-32"] = widened("<I4", "\u{FEFF}" .. TEXT),
  ["a #! line"] = "\u{FEFF}" .. TEXT:gsub("^%-%-", "#!/usr/bin/env vmin"):gsub("\n", "\r"),
  ["no-break spaces"] = TEXT:gsub(" ", "\u{A0}"),
  ["thin and zero-width spaces"] = TEXT:gsub(" ", "\u{2009}\u{200B}"),
  ["DOS's end of file"] = TEXT .. "\x1A",
  ["a last block that is padded with those"] = TEXT .. ("\x1A"):rep(9),
} do
  check.case("a problem file with " .. name, function()
    folder.put("part.lua", bytes)
    local output = folder.run("VMIN part.lua; VMIN - <part.lua; VMIN FILE",
      'dofile "part.lua"; loadfile "part.lua"(); package.path = "./?.lua"; require "part"')
    check.equal(output, ("né\t3\n"):rep(5))
  end)
end

check.case("a pasted character is named", function()
  for text, words in pairs { ["print(“a”)"] = "a curly quote, “ (U+201C)",
    ["print(\x93a\x94)"] = "a curly quote", ["print('é', 1 − 2)"] = "a typeset minus" } do
    folder.put("part.lua", "\n" .. text)
    for _, line in ipairs { "VMIN part.lua", "VMIN FILE" } do
      local _, code, said = folder.run(line, 'dofile "part.lua"')
      check.equal(code, 2)
      check.contains(said, "vmin: part.lua:2: ")
      check.contains(said, words)
    end
  end
end)

check.case("a string keeps its no-break space", function()
  check.equal(folder.run("VMIN FILE", 'io.write "a\u{A0}b"'), "a\u{A0}b")
end)

check.case("numbers as ledgers and East Asian keyboards have them", function()
  folder.put("a.csv", "－１．５;2.25-\n3\u{A0}000.5;1'000\n")
  local a, t = vmin.read_matrix(folder.at "a.csv"), vmin.read_table(folder.at "a.csv")
  for k, number in ipairs { -1.5, -2.25, 3000.5, 1000 } do
    check.equal(a[(k + 1) // 2][2 - k % 2], number)
    check.equal(t[2 - k % 2][(k + 1) // 2], number)
  end
  folder.put("a.csv", "1\u{A0}234 5\n6 7\n")
  check.raises("is not a number", vmin.read_matrix, folder.at "a.csv")
end)

local NAMED = "return { start = { a = 1, b = 2 }, "
  .. "functional = function(x) return (x.a - 1.25)^2 + (x.b - 2.125)^2 end }"
local ECHO = "VMIN named.lua --max-iterations 0 --check off --json --start "
folder.put("named.lua", NAMED)

check.case("a start in JSON as people edit it", function()
  for _, text in ipairs { '```json\n{"a": 0.5, "b": 7}\n```\n', '{"a": "0.5", "b": "7"}',
    '// saved\n{"a": 0.5, "b": 7,\n}' } do
    folder.put("s.json", text)
    check.contains(folder.run(ECHO .. "s.json"):gsub("%s", ""), '"x":{"a":0.5,"b":7')
  end
end)

check.case("numbers in JSON are read as in the other files", function()
  for text, number in pairs { ["1.5D+02"] = 150, ['" −2.5 "'] = -2.5,
    ["18446744073709551617"] = 2^64, ["0." .. ("0"):rep(300) .. "25e301"] = 2.5 } do
    folder.put("s.json", ('{"a": %s, "b": 7}'):format(text))
    check.equal(tonumber(folder.run(ECHO .. "s.json"):match '"a": ?([^,]*)'), number)
  end
  for _, text in ipairs { "0xFFFFFFFFFFFFFFFF", '"0x10"', '"1,234"', "1e999", "1.2.3", "1e" } do
    folder.put("s.json", ('{"a": %s, "b": 7}'):format(text))
    local _, code, said = folder.run(ECHO .. "s.json")
    check.equal(code, 2)
    check.contains(said, "s.json")
  end
end)

check.case("a name that comes twice in JSON is refused", function()
  folder.put("s.json", '{"a": 1, "b": 2,\n"a": 3}')
  check.contains(select(3, folder.run(ECHO .. "s.json")), "s.json:2: the name `a` comes twice")
end)

local function notes_now()
  local bowl = { start = { 1 }, functional = function(x) return x[1]^2 end }
  return table.concat(vmin.minimize(bowl).notes)
end

-- Each cut must be refused, or noted in the next result, or give all that `is_whole` asks for.
local function cut_everywhere(name, text, read, is_whole)
  check.case("a truncated " .. name, function()
    for length = 0, #text - 1 do
      folder.put(name, text:sub(1, length))
      local ok, found = pcall(read, folder.at(name))
      local is_noted = notes_now():find "If it was truncated"
      if not ok then check.contains(found, name) end
      assert(not ok or is_noted or is_whole(found, text:sub(length, length)), length)
    end
    folder.put(name, text)
    assert(is_whole(read(folder.at(name)), "\n") and not notes_now():find "truncated")
  end)
end

local function ends_row(_, last) return last == "\n" end
cut_everywhere("a.mtx",
  "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 4.5\n2 2 1.25e-10\n",
  vmin.read_matrix, function(a) return a[2][2] == 1.25e-10 end)
cut_everywhere("b.mtx", "%%MatrixMarket matrix array real general\n2 1\n-4.5\n125\n",
  vmin.read_vector, function(b) return b[2] == 125 end)
cut_everywhere("a.txt", "4.5 -1\n-1 1.25e-10\n", vmin.read_matrix, ends_row)
cut_everywhere("t.csv", "t,y\n1,4.5\n2,-1.25e-10\n3,7\n", vmin.read_table, ends_row)
for _, name in ipairs { "text_2", "text_4", "binary_2", "binary_4" } do
  local path = check.root .. "tests/fuzz/seeds/gmsh/" .. name
  local whole = tostring(vmin.read_mesh(folder.absolute(path))):gsub("from .-;", "")
  cut_everywhere(name .. ".msh", dofile(here .. "shell.lua").read(path), vmin.read_mesh,
    function(mesh) return tostring(mesh):gsub("from .-;", "") == whole end)
end

for _, name in ipairs { "s.csv", "s.mtx", "s.json", "s.npy" } do
  check.case("a start from a truncated " .. name, function()
    folder.run("VMIN named.lua --output " .. name)
    local text = folder.get(name)
    for length = #text - 1, #text - 16, -1 do
      folder.put(name, text:sub(1, length))
      local output, code = folder.run(ECHO .. name)
      local b = tonumber(output:match '"b": ?([%d.]+)' or "0")
      assert(code == 2 or output:find "If it was truncated" or math.abs(b - 2.125) < 1e-9, length)
    end
  end)
end

folder.remove()
check.done()
