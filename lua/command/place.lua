-- The line of the problem file that a message is about. Lua keeps no lines for a table's fields, so
-- they are found in the text.
local place = {}

---@class Constructor a table as it is written
---@field first integer its lines
---@field last integer
---@field fields table<string, integer> the line of each name

local OPENS = { ["function"] = true, ["do"] = true, ["if"] = true, ["repeat"] = true }
local CLOSES = { ["end"] = true, ["until"] = true }

---@param text string
---@param at integer where a comment or a string may begin
---@return integer? last its last byte
local function end_of_prose(text, at)
  local level = text:match("^%-%-%[(=*)%[", at) or text:match("^%[(=*)%[", at)
  if level then return select(2, text:find("]" .. level .. "]", at, true)) end
  local quote = text:match("^[\"']", at)
  if not quote then return select(2, text:find("^%-%-[^\n]*", at)) end
  repeat
    at = text:find("[\\" .. quote .. "]", at + 1)
    local is_escape = at and text:sub(at, at) == "\\"
    if is_escape then at = at + 1 end
  until not is_escape
  return at
end

---@param text string
---@return string code the same lines, with no comments and with empty strings
function place.code_of(text)
  local parts, done, at = {}, 0, text:find "[-[\"']"
  while at do
    local last = end_of_prose(text, at)
    if last then
      parts[#parts + 1] = text:sub(done + 1, at - 1) .. text:sub(at, last):gsub("[^\n\"']+", "")
      done = last
    end
    at = text:find("[-[\"']", (last or at) + 1)
  end
  return table.concat(parts) .. text:sub(done + 1)
end

---@param code string
---@return Constructor[] in the order in which they begin
local function constructors_in(code)
  local all, open, line = {}, {}, 1
  for word, after in code:gmatch "([%a_{}\n][%w_]*)()" do
    local mark = word:sub(1, 1)
    if mark == "\n" then
      line = line + 1
    elseif mark == "{" then
      all[#all + 1] = { first = line, last = math.maxinteger, fields = {} }
      open[#open + 1] = all[#all]
    elseif mark == "}" then
      (table.remove(open) or {}).last = line
    end
    local name, fields = word:match "[%w_]*$", (open[#open] or {}).fields
    if OPENS[name] then
      open[#open + 1] = {}
    elseif CLOSES[name] then
      table.remove(open)
    elseif fields and code:find("^%s*=[^=]", after) then
      fields[name] = line
    end
  end
  return all
end

---The one that has the most of the problem's fields, and above all its functions.
---@param all Constructor[]
---@param problem any
---@return Constructor?
local function constructor_of(all, problem)
  if type(problem) ~= "table" then return nil end
  local best, most = nil, 1
  for _, constructor in ipairs(all) do
    local score = 0
    for name, line in pairs(constructor.fields) do
      local value = rawget(problem, name)
      local is_there = type(value) == "function" and debug.getinfo(value, "S").linedefined == line
      score = score + (is_there and 10 or value ~= nil and 1 or 0)
    end
    if score >= most then best, most = constructor, score end
  end
  return best
end

---@param message string
---@return string[] the fields that it may be about, the likeliest first
local function names_in(message)
  local names = {}
  for name in message:gsub("Did you mean.*", ""):gmatch "`([%a_][%w_]*)" do
    names[#names + 1] = name
  end
  names[#names + 1] = message:find "each option" and "options" or message:match "^unknown ([%w_]+)"
  return names
end

---The line of a field of `within`, or failing that of a table that lies on its lines.
---@param all Constructor[]
---@param within Constructor
---@param name string
---@return integer?
local function field_line(all, within, name)
  local line = within.fields[name]
  for _, inner in ipairs(all) do
    if inner.first >= within.first and inner.last <= within.last then
      line = line or inner.fields[name]
    end
  end
  return line
end

---@param code string
---@param pattern string
---@return integer?
function place.last_line_with(code, pattern)
  local number, found = 0, nil
  for line in code:gmatch "[^\n]*" do
    number = number + 1
    if line:find(pattern) then found = number end
  end
  return found
end

---A returned problem is solved when no line of the file is running.
---@param code string
---@param message string
---@param problem any
---@return integer
local function find_line(code, message, problem)
  local all, last_line_with = constructors_in(code), place.last_line_with
  local whole = { first = 1, last = math.maxinteger, fields = {} }
  local own, variable = constructor_of(all, problem), code:match "return%s+([%w_]+)[%s;]*$"
  for _, name in ipairs(names_in(message)) do
    local set = name .. "%s*=%f[^=]"
    local line = variable and last_line_with(code, "%f[%w_]" .. variable .. "%.[%w_.]-" .. set)
      or own and field_line(all, own, name)
      or last_line_with(code, "%." .. set) or field_line(all, whole, name)
    if line then return line end
  end
  return last_line_with(code, "^return%f[%W]") or last_line_with(code, "%f[%w]return%f[%W]") or 1
end

---Lua gives a call the line on which it begins, though the fault is in a field further down.
---@param code string
---@param message string
---@param line integer
---@return integer
local function refine_line(code, message, line)
  local all = constructors_in(code)
  for _, constructor in ipairs(all) do
    if constructor.first == line then
      for _, name in ipairs(names_in(message)) do
        local found = field_line(all, constructor, name)
        if found then return found end
      end
    end
  end
  return line
end

---@param text string
---@param number integer
---@return string
function place.line_of(text, number)
  for line in text:gmatch "[^\n]*" do
    number = number - 1
    if number == 0 then return line end
  end
  return ""
end

---@param script Source
---@param message string
---@param problem any what the file returned, if it has
---@return string message that begins with a file and a line
function place.message(script, message, problem)
  local file, line, cause = message:match "^([^\n]-):(%d+): (.*)$"
  if file and (file ~= script.name or problem ~= nil) then return message end
  local code = place.code_of(script.text)
  if not file then
    line = find_line(code, message, problem)
  elseif not cause:find "at the start" then -- which is placed at its function, but names `start`
    line = refine_line(code, cause, tonumber(line))
  end
  return ("%s:%s: %s"):format(script.name, line, cause or message)
end

return place
