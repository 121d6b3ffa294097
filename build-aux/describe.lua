-- Writes the manual page or a shell's completion, from the help on the standard input:
--   vmin --help | vmin describe.lua file=vmin.1

---@class Flag
---@field name string such as "--method"
---@field operand string? such as "NAME"
---@field text string
---@field choices string[]?

---@param help string
---@return Flag[]
local function read_flags(help)
  local flags, flag = {}, nil
  for line in help:gmatch "([^\n]*)\n" do
    local name, rest = line:match "^  (%-%-[%w-]+)(.*)$"
    if name then
      flag = { name = name, operand = rest:match "^ (%S+)" }
      flag.text = rest:match "^ ?%S*%s*(.*)$"
      flags[#flags + 1] = flag
    elseif flag and line:find "^   " then
      flag.text = (flag.text .. " " .. line:match "%S.*"):match "%S.*"
    else
      flag = nil
    end
  end
  for _, each in ipairs(flags) do
    local first, others = each.text:match ": (%S+) %(default%)(.*)$"
    each.choices = first and { first }
    for choice in (others or ""):gmatch "[%w_]+" do table.insert(each.choices, choice) end
  end
  return flags
end

---@param flag Flag
---@return boolean
local function takes_file(flag)
  return flag.operand ~= nil and flag.operand:find "^FILE" ~= nil
end

---@param flag Flag
---@return string the text without its choices
local function purpose(flag)
  return flag.choices and flag.text:match "^(.*):" or flag.text
end

local PAGE = [[
.TH VMIN 1 "" "vmin VERSION" "User Commands"
.SH NAME
vmin \- minimise a functional that is written in Lua
.SH SYNOPSIS
.B vmin
.RI [ FLAGS "] " FILE " [" name = value " ...]"
.SH DESCRIPTION
.B vmin
runs the Lua 5.4 program
.IR FILE ,
or the standard input for \-.
If it returns a problem, vmin finds a minimiser, and says how far that can be from the true one.
Each
.IR name = value
overrides a default of the file's
.BR vmin.parameters .
.PP
A problem file is a program, and runs with your rights.
.SH OPTIONS
Flags may stand anywhere.
They win over the options in the file.
EACH_FLAG
.SH EXIT STATUS
0 if the run converged, 1 if it did not, 2 for an error, and 130 if it was interrupted.
.SH EXAMPLES
.nf
echo 'return { start = { 3 },
  functional = function(x) return math.cosh(x[1] \- 1) end }' | vmin \-
.fi
.SH FILES
Under the prefix of the installation:
.TP
.I share/doc/vmin
The manual, from README.md on, and the examples.
.TP
.I share/vmin/definitions
Definitions for editors that use the Lua language server.
.SH SEE ALSO
.BR lua (1)
]]

---@type table<string, fun(flags: Flag[]): string> by the name of the file
local writers = {}

writers["vmin.1"] = function(flags)
  local function escaped(text) return (text:gsub("\\", "\\e"):gsub("%-", "\\-")) end
  local lines = {}
  for k, flag in ipairs(flags) do
    local operand = flag.operand and (" \\fI%s\\fR"):format(flag.operand) or ""
    lines[k] = (".TP\n\\fB%s\\fR%s\n\\&%s"):format(escaped(flag.name), operand, escaped(flag.text))
  end
  local parts = { VERSION = vmin.version, EACH_FLAG = table.concat(lines, "\n") }
  return (PAGE:gsub("[%u_]+", parts))
end

local BASH = [[
# bash completion for vmin
_vmin() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD-1]} choices=
  if [ "$word" = = ]; then word=; elif [ "$flag" = = ]; then flag=${COMP_WORDS[COMP_CWORD-2]}; fi
  COMPREPLY=()
  case $flag in
%s
    *) case $word in -*) choices='%s' ;; *) return ;; esac ;;
  esac
  compopt +o default 2>/dev/null
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _vmin vmin
]]

function writers.vmin(flags)
  local names, cases = {}, {}
  for k, flag in ipairs(flags) do
    names[k] = flag.name
    local choices = ("choices='%s'"):format(table.concat(flag.choices or {}, " "))
    local action = takes_file(flag) and "return" or choices
    if flag.operand then cases[#cases + 1] = ("    %s) %s ;;"):format(flag.name, action) end
  end
  return BASH:format(table.concat(cases, "\n"), table.concat(names, " "))
end

function writers._vmin(flags)
  local lines = { "#compdef vmin\n_arguments -S" }
  for _, flag in ipairs(flags) do
    local action = takes_file(flag) and "_files"
      or flag.choices and ("(%s)"):format(table.concat(flag.choices, " ")) or " "
    local spec = ("*%s%s[%s]%s"):format(flag.name, flag.operand and "=" or "",
      (purpose(flag):gsub("[][]", "\\%0")),
      flag.operand and (":%s:%s"):format(flag.operand, action) or "")
    lines[#lines + 1] = ("'%s'"):format((spec:gsub("'", "'\\''")))
  end
  lines[#lines + 1] = "'*:problem file:_files'\n"
  return table.concat(lines, " \\\n  ")
end

writers["vmin.fish"] = function(flags)
  local lines = { "# fish completion for vmin" }
  for _, flag in ipairs(flags) do
    local operand = takes_file(flag) and " -r -F"
      or flag.choices and (" -x -a '%s'"):format(table.concat(flag.choices, " "))
      or flag.operand and " -x" or ""
    lines[#lines + 1] = ("complete -c vmin -l %s%s -d '%s'"):format(flag.name:sub(3), operand,
      (purpose(flag):gsub("['\\]", "\\%0")))
  end
  return table.concat(lines, "\n") .. "\n"
end

local write = assert(writers[vmin.parameters { file = "" }.file], "no such file can be written")
local flags = read_flags(io.read "a")
assert(#flags > 0, "the help names no flags")
io.write(write(flags))
