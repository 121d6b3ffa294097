-- The files that --output and --report name.

---@type Command
local command = ...
local library = command.library
local outputs = {}

---@class Output
---@field file string as vmin.write takes it
---@field path string
---@field is_stream boolean? a pipe or the like, which is written once, at the end
---@field is_standard_output boolean?

---Refuses, before any work is done, what could not be written.
---@param request Request
---@return Output[]
function outputs.prepare(request)
  local list = {}
  for k, file in ipairs(request.outputs) do
    local _, path = library.import("write/formats").of(file)
    list[k] = { file = file, path = path, is_stream = not library.test_path(path),
      is_standard_output = library.is_standard_output(path) }
    if request.json and list[k].is_standard_output then
      error(("--json and --output %s would both write to the standard output"):format(file), 0)
    end
  end
  return list
end

---One that fails does not keep the others from being written.
---@param list Output[]
---@param result table
---@param about About
---@param is_final boolean
---@return string? fault
---@return string[] written
function outputs.write(list, result, about, is_final)
  local faults, written = {}, {}
  for _, output in ipairs(list) do
    if is_final or not output.is_stream then
      local ok, why = pcall(library.import "write/write", result, output.file, about)
      if ok then
        written[#written + 1] = not output.is_stream and output.path or nil
      else
        local is_named = tostring(why):find(output.path, 1, true)
        faults[#faults + 1] = is_named and why or ("cannot write %s: %s"):format(output.path, why)
      end
    end
  end
  return faults[1] and table.concat(faults, "; "), written
end

return outputs
