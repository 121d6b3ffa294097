-- JSON as Lua values. null is NaN, as it was when it was written; an array has no string keys.

---@type Command
local command = ...
local parse_number = command.parse_number

local DEEPEST = 100
local WORDS = { ["true"] = true, ["false"] = false, null = 0 / 0,
  NaN = 0 / 0, Infinity = 1 / 0, ["-Infinity"] = -1 / 0 } -- the last three are Python's
local ESCAPES = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t",
  ['"'] = '"', ["\\"] = "\\", ["/"] = "/" }

---@class Scanner
---@field text string
---@field name string
---@field at integer

---@param scanner Scanner
---@param at integer
---@param cause string
local function fail(scanner, at, cause)
  local _, line = scanner.text:sub(1, at - 1):gsub("\n", "")
  error(("%s:%d: %s"):format(scanner.name, line + 1, cause), 0)
end

---@param scanner Scanner
---@param expected string
local function refuse(scanner, expected)
  local text = scanner.text
  local at = text:find("%S", scanner.at) or #text + 1
  fail(scanner, at, at > #text
    and "the file is truncated: it ends where JSON needs " .. expected
    or ("JSON needs %s, not `%s`"):format(expected, text:sub(at, at + 19):match "^[ -~]*"))
end

---Passes over blanks, and over the pattern if it follows.
---@param scanner Scanner
---@param pattern string with one capture
---@return string?
local function take(scanner, pattern)
  local _, last, found = scanner.text:find(pattern, scanner.at)
  if last then scanner.at = last + 1 end
  return found
end

---@param scanner Scanner just past the backslash
---@return string
local function read_escape(scanner)
  local letter = take(scanner, '^([bfnrt"\\/])')
  if letter then return ESCAPES[letter] end
  local unit = tonumber(take(scanner, "^u(%x%x%x%x)") or refuse(scanner, "an escape"), 16)
  local low = unit & 0xFC00 == 0xD800 and take(scanner, "^\\u([dD][c-fC-F]%x%x)")
  return utf8.char(low and 0x10000 + (unit - 0xD800) * 0x400 + tonumber(low, 16) - 0xDC00 or unit)
end

---@param scanner Scanner just past the opening quote
---@return string
local function read_string(scanner)
  local parts = {}
  while true do
    parts[#parts + 1] = take(scanner, '^([^"\\\n]*)')
    local mark = take(scanner, '^(["\\])') or refuse(scanner, "a closing quote")
    if mark == '"' then return table.concat(parts) end
    parts[#parts + 1] = read_escape(scanner)
  end
end

local read_value

---@param scanner Scanner just past the bracket
---@param depth integer
---@return any[]
local function read_array(scanner, depth)
  local array, count = {}, 0
  if take(scanner, "^%s*(%])") then return array end
  repeat
    count = count + 1
    array[count] = read_value(scanner, depth)
  until (take(scanner, "^%s*([,%]])") or refuse(scanner, "a comma or ]")) == "]"
    or take(scanner, "^%s*(%])")
  return array
end

---@param scanner Scanner just past the brace
---@param depth integer
---@return table<string, any>
local function read_object(scanner, depth)
  local object = {}
  if take(scanner, "^%s*(})") then return object end
  repeat
    local key = take(scanner, '^%s*(")') and read_string(scanner) or refuse(scanner, "a name")
    if not take(scanner, "^%s*(:)") then refuse(scanner, "a colon") end
    if object[key] ~= nil then
      fail(scanner, scanner.at, ("the name `%s` comes twice"):format((key:gsub("%c", "?"))))
    end
    object[key] = read_value(scanner, depth)
  until (take(scanner, "^%s*([,}])") or refuse(scanner, "a comma or }")) == "}"
    or take(scanner, "^%s*(})")
  return object
end

local OPENED_BY = { ["["] = read_array, ["{"] = read_object, ['"'] = read_string }

---@param scanner Scanner
---@param depth integer
---@return any
function read_value(scanner, depth)
  local before = scanner.at
  local word = take(scanner, "^%s*([-%w][-+.%w]*)")
  if word then
    local value = parse_number(word) or WORDS[word]
    if value ~= nil then return value end
    if scanner.text:find("%S", scanner.at) then scanner.at = before end
  elseif depth >= DEEPEST then
    refuse(scanner, ("to be nested less than %d deep"):format(DEEPEST))
  end
  local mark = not word and take(scanner, '^%s*([%[{"])') or refuse(scanner, "a value")
  return OPENED_BY[mark](scanner, depth + 1)
end

---Drops whole lines that are comments or Markdown's fences, which no string can hold.
---@param text string
---@return string
local function without_remarks(text)
  return (("\n" .. text):gsub("\n[ \t]*```[^\n]*", "\n"):gsub("\n[ \t]*//[^\n]*", "\n"):sub(2))
end

---@param text string
---@param name string for messages
---@return any
return function(text, name)
  if text:find("//", 1, true) or text:find("```", 1, true) then text = without_remarks(text) end
  local scanner = { text = text, name = name, at = 1 }
  local value = read_value(scanner, 0)
  if text:find("%S", scanner.at) then refuse(scanner, "to end") end
  return value
end
