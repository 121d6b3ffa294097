-- The command line, and the help that describes it.

---@class Option a row of the core's table of options
---@field name string
---@field type "choice"|"number"|"whole"|"pair"|"function"
---@field choices string[]
---@field default number
---@field expected string?
---@field help string?

---@class Request
---@field file string
---@field arguments string[] the words for the file
---@field options table
---@field outputs string[] as vmin.write takes them, with the report
---@field start string?
---@field save_every number?
---@field json boolean?
---@field quiet boolean?
---@field verbose boolean?
---@field diagnose boolean?
---@field help boolean?
---@field version boolean?

---@type Command
local command = ...
local flags = {}

---@param format string
local function refuse(format, ...)
  error(format:format(...), 0)
end

---@class FileFlag
---@field flag string
---@field operand string
---@field help string
---@field read fun(request: Request, text: string)

---@type FileFlag[]
local FILE_FLAGS = {
  { flag = "--output", operand = "FILE", help = "write the result; may be repeated. The formats:",
    read = function(request, text) table.insert(request.outputs, text) end },
  { flag = "--report", operand = "FILE.html", help = "write a page with pictures of the result",
    read = function(request, text)
      if not text:lower():find "%.html?$" and not text:find "^html:" then
        refuse("--report %s: the name must end in .html. Other formats go with --output", text)
      end
      table.insert(request.outputs, text:find "^html:" and text or "html:" .. text)
    end },
  { flag = "--start", operand = "FILE", help = "begin from a .csv, .json, .mtx or .npy output",
    read = function(request, text)
      if request.start then refuse "--start may be given only once" end
      request.start = text
    end },
  { flag = "--save-every", operand = "SECONDS", help = "also write the outputs while running",
    read = function(request, text)
      request.save_every = tonumber(text)
      if (request.save_every or -1) >= 0 then return end
      refuse("--save-every %s: it takes a number of seconds, 0 or more", text)
    end },
}

local SWITCHES = {
  { "json", "print the result as one JSON object" },
  { "quiet", "print no summary; the exit code tells the outcome" },
  { "verbose", "also print a table of the iterations" },
  { "diagnose", "check Theorem 1's assumptions at the start, and do not solve" },
  { "help", "print this" },
  { "version", "print the version" },
}

---@param option Option
---@return string
local function flag_of(option)
  return "--" .. option.name:gsub("_", "-")
end

---@type table<string, Option|FileFlag|string> by flag; a switch is its name
local known = { ["-h"] = "help" }
for _, switch in ipairs(SWITCHES) do known["--" .. switch[1]] = switch[1] end
for _, entry in ipairs(FILE_FLAGS) do known[entry.flag] = entry end
for _, option in ipairs(command.options) do
  if option.help then known[flag_of(option)] = option end
end

---@param option Option
---@param text string
---@return string|number|number[]
local function read_value(option, text)
  local value = tonumber(text) or text
  if option.type == "choice" then
    value = text
  elseif option.type == "pair" then
    local first, second = text:match "^([^,]*),([^,]*)$"
    value = first and { tonumber(first) or first, tonumber(second) or second } or text
  end
  local ok, why = pcall(command.check_options, { [option.name] = value })
  if not ok then refuse("%s %s: %s", flag_of(option), text, why) end
  return value
end

---@param flag string
local function refuse_flag(flag)
  local names = {}
  for name in pairs(known) do
    if name ~= "-h" then names[#names + 1] = name end
  end
  table.sort(names)
  command.refuse_name("flag", flag, table.unpack(names))
end

---@param request Request
---@param meaning Option|FileFlag
---@param text string
local function read_operand(request, meaning, text)
  if not meaning.read then
    request.options[meaning.name] = read_value(meaning, text)
  elseif text == "" or known[text] then
    refuse("%s needs a value: %s %s", meaning.flag, meaning.flag, meaning.operand)
  else
    meaning.read(request, text)
  end
end

---@param request Request
local function require_consistent(request)
  if request.help or request.version then return end
  if not request.file then
    refuse("no problem file was named. Usage: vmin [FLAGS] FILE [name=value ...]; see vmin --help")
  elseif request.save_every and not request.outputs[1] then
    refuse "--save-every needs an --output to write"
  elseif request.diagnose and request.outputs[1] then
    refuse "--diagnose does not solve, so there is no result to write. --json prints what it finds"
  end
end

---@param words string[]
---@return Request
function flags.parse(words)
  local request, k, only_words = { arguments = {}, options = {}, outputs = {} }, 1, false
  while words[k] do
    local word = words[k]
    local flag, attached = word:match "^(%-%-[^=]+)=(.*)$"
    local meaning = known[flag or word]
    if only_words or not word:find "^%-[^%d.]" then
      local is_file = not request.file and not word:find "^[%a_][%w_]*="
      if is_file then request.file = word else table.insert(request.arguments, word) end
    elseif word == "--" then
      only_words = true
    elseif not meaning then
      refuse_flag(flag or word)
    elseif type(meaning) == "string" then
      if attached then refuse("%s takes no value", flag) end
      request[meaning] = true
    else
      if not attached then k = k + 1 end
      if not words[k] then refuse("%s needs a value", word) end
      read_operand(request, meaning, attached or words[k])
    end
    k = k + 1
  end
  require_consistent(request)
  return request
end

---@param option Option
---@return string
local function describe(option)
  local operand = ({ choice = "NAME", number = "X", whole = "N", pair = "m,M" })[option.type]
  local text = ("  %-22s%s"):format(flag_of(option) .. " " .. operand, option.help)
  if option.type == "choice" then
    return ("%s:\n%24s%s (default), %s"):format(text, "", option.choices[1],
      table.concat(option.choices, ", ", 2))
  end
  local has_default = option.default > 0 and option.default < math.huge
  return has_default and ("%s (default %g)"):format(text, option.default) or text
end

---@return string
function flags.help()
  local lines = {
    "Usage: vmin [FLAGS] FILE [name=value ...]",
    "",
    "Runs the Lua file FILE (- for the standard input), and minimises the problem",
    "that it returns. Each name=value overrides a default of its vmin.parameters.",
    "",
  }
  for _, switch in ipairs(SWITCHES) do
    lines[#lines + 1] = ("  %-22s%s"):format("--" .. switch[1], switch[2])
  end
  for _, entry in ipairs(FILE_FLAGS) do
    lines[#lines + 1] = ("  %-22s%s"):format(entry.flag .. " " .. entry.operand, entry.help)
    if entry.flag == "--output" then
      lines[#lines + 1] = (" "):rep(24) .. command.library.import("write/formats").list()
    end
  end
  lines[#lines + 1] = "\nOptions, which win over those in the file:"
  for _, option in ipairs(command.options) do
    if option.help then lines[#lines + 1] = describe(option) end
  end
  lines[#lines + 1] = "\nExit code: 0 converged, 1 not converged, 2 an error, 130 interrupted.\n"
  return table.concat(lines, "\n")
end

return flags
