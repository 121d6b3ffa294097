-- The command's flags, and the parameters of a file. Each line of the input is a word.
local command = ...
local judge = dofile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/judge.lua")
local flags = command.import "command/flags"

local DEFAULTS = { cells = 8, load = 0.5, name = "a", flat = false, sizes = { 1, 2 }, shape = {} }

return function(_, bytes)
  local words = {}
  for word in bytes:gmatch "[^\n\0]*" do words[#words + 1] = word end
  local parsed, request = judge(flags.parse, words)
  if not parsed then return end
  assert(request.file or request.help or request.version, "there is something to do")
  assert(pcall(command.check_options, request.options), "the options are valid")
  rawset(_G, "arg", request.arguments)
  local read, values = judge(vmin.parameters, DEFAULTS)
  for name, default in pairs(read and DEFAULTS or {}) do
    assert(type(values[name]) == type(default), "a parameter has its default's type")
  end
end
