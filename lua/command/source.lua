-- The problem file: reading it, running it, and finding the line that a message is about.
local source = {}

local NOT_ASCII = ". Outside strings and comments Lua takes only ASCII: look for a no-break space, "
  .. "a curly quote, a long dash or an accent"

---@class Source
---@field name string
---@field text string

---@param file string a path, or - for the standard input
---@return Source
function source.read(file)
  local handle, why = io.stdin, nil
  if file ~= "-" then handle, why = io.open(file, "rb") end
  if not handle then error("cannot open " .. why, 0) end
  local text, fault = handle:read "a"
  if not text then error(("cannot read %s: %s"):format(file, fault), 0) end
  if file ~= "-" then handle:close() end
  local order = ({ ["\xFF\xFE"] = "<I2", ["\xFE\xFF"] = ">I2" })[text:sub(1, 2)]
  if order then text = source.from_utf16(text:sub(3), order) end
  text = text:gsub("^\xEF\xBB\xBF", ""):gsub("\r\n?", "\n"):gsub("^#[^\n]*", "")
  return { name = file == "-" and "stdin" or file, text = text }
end

---@param bytes string
---@param order string the string.unpack format of one code unit
---@return string utf8
function source.from_utf16(bytes, order)
  local high
  return (bytes:gsub("..", function(pair)
    local unit = order:unpack(pair)
    if unit & 0xFC00 == 0xD800 then
      high = unit
      return ""
    end
    local paired = high and unit & 0xFC00 == 0xDC00
    local code = paired and 0x10000 + (high - 0xD800) * 0x400 + unit - 0xDC00 or unit
    high = nil
    return utf8.char(code)
  end))
end

---@param message string
---@return boolean
local function has_place(message)
  return message:find "^[^\n]-:%d+: " ~= nil
end

---Gives an error that has no place, such as that of `assert`, the line where it was raised.
---@param fault any
---@return string
local function describe(fault)
  local message = tostring(fault)
  local level, frame = 2, debug.getinfo(2, "Sl")
  while frame and not has_place(message) do
    if frame.currentline > 0 and frame.source:sub(1, 1) == "@" then
      return ("%s:%d: %s"):format(frame.source:sub(2), frame.currentline, message)
    end
    level = level + 1
    frame = debug.getinfo(level, "Sl")
  end
  return message
end

---@param script Source
---@param arguments string[]
---@return any returned
function source.run(script, arguments)
  local chunk, why = load(script.text, "@" .. script.name, "t", _G)
  if not chunk then
    local advice = why:find "near '<\\[12]%d%d>'$" and NOT_ASCII or ""
    error((has_place(why) and why or ("%s: %s"):format(script.name, why)) .. advice, 0)
  end
  local ok, returned = xpcall(chunk, describe, table.unpack(arguments))
  if not ok then error(source.place_message(script, returned), 0) end
  return returned
end

---The last line that matches, outside a comment.
---@param script Source
---@param pattern string
---@return integer?
local function last_line_with(script, pattern)
  local number, found = 0, nil
  for line in script.text:gmatch "[^\n]*" do
    number = number + 1
    if line:gsub("%-%-.*", ""):find(pattern) then found = number end
  end
  return found
end

---A returned problem is solved when no line of the file is running. So look for the line that
---sets the field which the message names first, and failing that for the `return`.
---@param script Source
---@param message string
---@return string
function source.place_message(script, message)
  if has_place(message) then return message end
  local name = message:match "`([%a_][%w_]*)"
  local line = name and (last_line_with(script, "%f[%w_]" .. name .. "%s*=[^=]")
      or last_line_with(script, "[\"']" .. name .. "[\"']"))
    or last_line_with(script, "^return%f[%W]") or last_line_with(script, "%f[%w]return%f[%W]")
  return ("%s:%d: %s"):format(script.name, line or 1, message)
end

return source
