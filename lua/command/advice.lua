-- What to do about a message of Lua's own, for those who come from other languages.

---@type Command
local command = ...
local place = command.import "command/place"

local PASTED = { [0x2018] = "a curly quote", [0x2019] = "a curly quote", [0x201C] = "a curly quote",
  [0x201D] = "a curly quote", [0x201E] = "a curly quote", [0x2013] = "a long dash",
  [0x2014] = "a long dash", [0x2212] = "a typeset minus sign", [0xD7] = "a times sign" }

---@param code string
---@return string?
local function name_character(code)
  local character = code:match "[\xC2-\xF4][\x80-\xBF]+"
  if not (character and utf8.len(character)) then return nil end
  local point = utf8.codepoint(character)
  return ("Outside strings and comments Lua takes only ASCII, but the line has %s, %s (U+%04X)")
    :format(PASTED[point] or "another character", character, point)
end

---@param library string
---@param name string
---@return string
local function nearest_in(library, name)
  local names = {}
  for known in pairs(_ENV[library]) do names[#names + 1] = known end
  table.sort(names)
  local _, why = pcall(command.refuse_name, "name", name, table.unpack(names))
  return ("There is no %s.%s. %s"):format(library, name, why:match "`%. (.*)")
end

---@param code string
---@param name string
---@return string?
local function explain_field(code, name)
  local library = code:match("([%w_]+)%s*[.:]%s*" .. name .. "%f[^%w_]")
  return (library == "vmin" or library == "math") and nearest_in(library, name) or nil
end

---@param name string
---@return string?
local function explain_global(_, name)
  local library = math[name] and "math" or vmin[name] and "vmin"
  return library and ("Write %s.%s"):format(library, name)
end

-- A pattern for the message; the advice, or a function of the line and the capture that may give
-- it; and perhaps a pattern for the line.
local RULES = {
  { "near '<\\[12]%d%d>'$", name_character },
  { "", "The line holds a control character, such as a zero byte or a terminal's colour code",
    "[\0-\8\14-\31]" },
  { "near '%*'$", "A power is written x^2", "%*%*" },
  { "near '!'$", "Lua writes ~= for \"differs from\", and `not` for !" },
  { "near '[&|]'$", "Lua writes `and` and `or`" },
  { "near '%['$", "An array is written in braces: { 1, 2 }", "[=,({]%s*%[" },
  { "near '[-+*/]'$", "Lua has no += or the like: write s = s + 1", "[-+*/]=" },
  { " near ", "A comment begins with --", "^%s*[#%%/]" },
  { "^'}' expected %(to close", "Is a comma missing before this?" },
  { "a nil value %(field '([%w_]+)'%)$", explain_field },
  { "a nil value %(global '([%w_]+)'%)$", explain_global },
  { "arithmetic on a table value %(local '([%w_]+)'%)",
    "`%s` holds several numbers: take one by its index or name, or use vmin.dot" },
  { "index a number value %(local '([%w_]+)'%)", "`%s` is one number here, so it takes no index" },
  { "a nil value %(local 'ddu'%)", "An integrand gets ddu only with `order` = 2" },
  { "stack overflow$", "A function calls itself without end, directly or through others" },
  { "attempt to yield", "A function that vmin calls cannot yield. To pause, step a vmin.solver" },
}

---@param message string that begins with a file and a line
---@param script Source
---@return string
return function(message, script)
  local file, line, cause = message:match "^([^\n]-):(%d+): (.*)$"
  if not cause then return message end
  local code = place.line_of(file == script.name and place.code_of(script.text) or "", line + 0)
  for _, rule in ipairs(RULES) do
    local found, advice = code:find(rule[3] or "") and cause:match(rule[1]), rule[2]
    if found and type(advice) == "function" then advice = advice(code, found) end
    if found and advice then return ("%s. %s"):format(message, advice:format(found)) end
  end
  return message
end
