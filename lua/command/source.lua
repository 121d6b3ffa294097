-- The problem file, and the files that it loads: reading them, and running them.

---@type Command
local command = ...
local source = {}

-- What a document or a web page has in place of a blank: no-break, thin and zero-width spaces.
local BLANKS = { "\u{A0}", "\xE2\x80[\x80-\x8B\xAF]", "\u{FEFF}" }

-- The fields by which a problem is known, and the words of a script that does something.
local STATES = { "functional", "integrand", "residuals?", "term", "kernel", "operator", "matrix" }
local ACTS = { "minimize", "solver", "diagnose", "print", "write", "dofile", "require", "assert" }

-- Of files that load each other. Lua's own dofile stops there too.
local DEEPEST = 200

---@class Source
---@field name string
---@field text string

---@param file string? a path, or nil for the standard input
---@return Source?
---@return string? why not
local function read(file)
  local handle, why = io.stdin, nil
  if file then handle, why = io.open(file, "rb") end
  if not handle then return nil, "cannot open " .. why end
  local text, fault = handle:read "a"
  if file then handle:close() end
  if not text then return nil, ("cannot read %s: %s"):format(file or "stdin", fault) end
  if text:sub(1, 4) ~= "\27Lua" then text = command.decode(text):gsub("^#[^\n]*", "") end
  return { name = file or "stdin", text = text }
end

---@param file string a path, or - for the standard input
---@return Source
function source.read(file)
  local script, why = read(file ~= "-" and file or nil)
  return script or error(why, 0)
end

---@param script Source
---@param message string
---@param problem any what the file returned, if it has
---@return string message with a file, a line, and perhaps advice
function source.place_message(script, message, problem)
  local placed = command.import("command/place").message(script, message, problem)
  return command.import "command/advice"(placed, script)
end

---Strings keep their odd blanks, unless the code has some too.
---@param script Source
---@param mode string?
---@return function? chunk
---@return string? why not
local function compile(script, mode, ...)
  local chunk, why = load(script.text, "@" .. script.name, mode, ...)
  if chunk then return chunk end
  if why:find "near '<\\[12]%d%d>'$" then
    for _, blank in ipairs(BLANKS) do script.text = script.text:gsub(blank, " ") end
    chunk, why = load(script.text, "@" .. script.name, mode, ...)
    if chunk then return chunk end
  end
  -- Lua shortens a long name.
  local line, cause = why:match "^[^\n]-:(%d+): (.*)$"
  if not line then return nil, ("%s: %s"):format(script.name, why) end
  why = ("%s:%s: %s"):format(script.name, line, cause)
  return nil, command.import "command/advice"(why, script)
end

---As Lua's own, for a file that was saved in any way.
---@param file string?
---@param mode string?
local function load_file(file, mode, ...)
  local script, why = read(file)
  if not script then return nil, why end
  return compile(script, mode, ...)
end

local function replace_loaders()
  local depth = 0
  local leave = setmetatable({}, { __close = function() depth = depth - 1 end })
  _G.loadfile = load_file
  function _G.dofile(file)
    if depth >= DEEPEST then error("stack overflow", 0) end
    local chunk, why = load_file(file)
    local _ <close> = leave
    depth = depth + 1
    return (chunk or error(why, 0))()
  end
  package.searchers[2] = function(name)
    local file, tried = package.searchpath(name, package.path)
    if not file then return tried end
    local chunk, why = load_file(file)
    return chunk or error(why, 0), file
  end
end

---@param code string
---@param words string[]
---@param after string
---@return integer? line
local function line_with_any(code, words, after)
  for _, word in ipairs(words) do
    local line = command.import("command/place").last_line_with(code, "%f[%w_]" .. word .. after)
    if line then return line end
  end
end

---A file that returns nothing is a script, but one that only states a problem would end in silence.
---@param script Source
local function warn_of_missing_return(script)
  for _, word in ipairs(ACTS) do
    if script.text:find(word, 1, true) then return end
  end
  local line = line_with_any(command.import("command/place").code_of(script.text), STATES, "%s*=")
  if not line then return end
  io.stderr:write(("vmin: %s:%d: this problem is not returned, so nothing was solved. Is `return` "
    .. "missing, or its name misspelt?\n"):format(script.name, line))
end

---@param script Source
---@param arguments string[]
---@return any returned
function source.run(script, arguments)
  local chunk, why = compile(script, "t", _G)
  if not chunk then error(why, 0) end
  replace_loaders()
  local ok, returned, second = xpcall(chunk, command.describe_error, table.unpack(arguments))
  if not ok then error(source.place_message(script, returned), 0) end
  -- A second value of another type is what `require` or `assert` passes on.
  if type(second) == "table" then
    local warning = "the file returns two things, and the second is ignored. "
      .. "Options go inside the problem, as options = { ... }"
    io.stderr:write("vmin: ", source.place_message(script, warning), "\n")
  end
  if returned == nil then warn_of_missing_return(script) end
  return returned
end

return source
