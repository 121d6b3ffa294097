-- Puts each wrong kind of value in each place where a user gives one. It must be refused, with the
-- file, the line and the name of the place, unless mistake_places.lua lists it as right there.
-- `through=command` runs the command on each, and `show=true` prints what is said.
local here = arg[0]:match "^.*/" or ""
local given = vmin.parameters { only = "", through = "module", show = false }
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")
local locate = dofile(check.root .. "lua/command/place.lua").message

local VALUES = {
  { "nil", "nil" }, { "false", "false" }, { "true", "true" }, { "text", '"abc"' },
  { "numeral", '"2"' }, { "negative", "-3" }, { "zero", "0" }, { "fraction", "0.5" },
  { "nan", "0 / 0" }, { "infinite", "1 / 0" }, { "huge", "1e18" }, { "empty", "{}" },
  { "words", '{ "a", "b" }' }, { "function", "function() end" }, { "userdata", "io.stdout" },
  { "thread", "coroutine.create(print)" },
  { "hostile", "setmetatable({}, { __index = hostile, __len = hostile, __tostring = hostile })" },
  { "endless", "setmetatable({}, { __len = function() return math.maxinteger end })" },
}

local PRELUDE = ([[
local function hostile() error "hostile" end
local line, square = vmin.interval { 0, 1, cells = 4 }, vmin.box { { 0, 1 }, { 0, 1 }, cells = 2 }
local TABLE, MATRIX, MESH, OUTPUT = %q, %q, %q, %q
]]):format(folder.at "t.csv", folder.at "a.txt", folder.at "m.msh", folder.at "out.csv")
folder.put("t.csv", "t,y\n1,2\n2,4.5\n3,6\n")
folder.put("a.txt", "2 1\n1 3\n")
folder.put("m.msh", [[
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "edge"
2 2 "body"
$EndPhysicalNames
$Nodes
3
1 0 0 0
2 1 0 0
3 0 1 0
$EndNodes
$Elements
2
1 1 2 1 1 1 2
2 2 2 2 1 1 2 3
$EndElements
]])

-- Each gives the message, or nil if there was no error.
local run = {}

function run.module(text)
  local script = { name = "p.lua", text = text }
  local ok, problem = pcall(assert(load(text, "@p.lua")))
  if not ok or problem == nil then return problem and locate(script, problem) end
  -- In a coroutine, as in the command, no script is running.
  local solved, why = coroutine.wrap(pcall)(vmin.minimize, problem)
  return not solved and locate(script, why, problem) or nil
end

function run.command(text)
  folder.put("p.lua", text)
  local output, code, said = folder.run "timeout 20 VMIN --json p.lua"
  if code == 0 or code == 1 then return nil end
  local message = said:match "^vmin: ([^\n]*)\n$"
  assert(code == 2 and message and output:find '"status": ?"error"', code .. ": " .. said)
  return message
end

local LUA_WORDS = { "attempt to", "to '?'", "object length", "has no integer rep", "table: 0x",
  "[vmin]" }

local function fault_in(place, value, message, line)
  local is_right = (" " .. place.right .. " "):find(" " .. value .. " ", 1, true)
  if not message then return not is_right and "accepted" end
  if is_right then return "refused" end
  local other = place.elsewhere[value]
  if other then return not message:find("^[^:]+:%d+: .*" .. other) and "without " .. other end
  if value == "hostile" and message:find "^p%.lua:1: hostile" then return end
  if not message:find("^p%.lua:" .. line .. ": ") then return "not at line " .. line end
  if message:find "p%.lua:%d+: p%.lua" then return "two places" end
  for _, words in ipairs(LUA_WORDS) do
    if message:find(words, 1, true) then return "in Lua's words" end
  end
  local is_infinite = value == "nan" or value == "infinite"
  if is_infinite and message:find ": f is %a+ at the start" then return end
  for name in place.names:gmatch "[^|]+" do
    if message:find(name, 1, true) then return end
  end
  return "without " .. place.names
end

local count = 0
for _, place in ipairs(dofile(here .. "mistake_places.lua")) do
  check.case(place.title, function()
    local text, faults = PRELUDE .. place.text, {}
    local _, line = text:match "^[^@]*":gsub("\n", "")
    for _, value in ipairs(VALUES) do
      local message = run[given.through]((text:gsub("@", value[2])))
      local fault = fault_in(place, value[1], message, line + 1)
      if given.show then print(place.title, value[1], message or "accepted") end
      if fault then faults[#faults + 1] = ("\n  %s: %s: %s"):format(value[1], fault, message) end
      count = count + 1
    end
    assert(not faults[1], table.concat(faults))
  end)
end
print(("%d values tried"):format(count))
folder.remove()
check.done()
