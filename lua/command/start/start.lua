-- --start: from a file to what a kind's `read_start` takes (lua/kind.h).

---It gives the columns of the file's matrix, as columns.matrix in lua/write/ gives a view's.
---@alias Reader fun(path: string, view: View): number[][]

---@type Command
local command = ...
local library, layout = command.library, command.import "command/start/layout"
local columns = library.import "write/columns"

local READABLE = { csv = true, json = true, mtx = true, npy = true }

---@param path string
---@param view View
---@param column number[]
local function require_finite(path, view, column)
  for k = 1, #column do
    local number = column[k]
    if type(number) ~= "number" or number - number ~= 0 then
      local i = (k - 1) // view.components + 1
      layout.refuse(path, "the value of %s is %s, and a start must be finite numbers",
        view.names and ("`%s`"):format(view.names[i]) or (view.points and "node " or "entry ") .. i,
        number ~= number and "missing or NaN" or library.describe(number))
    end
  end
end

---@param view View
---@param column number[]
---@return table
local function shaped(view, column)
  if not (view.names or view.is_complex) then return column end
  local x = {}
  for i = 1, view.count do
    x[view.names and view.names[i] or i] =
      view.is_complex and { re = column[2 * i - 1], im = column[2 * i] } or column[i]
  end
  return x
end

---The shared readers look beside the problem file first, which a flag's file must not.
---@param reader Reader
---@param path string
---@param view View
---@return number[][]
local function read_here(reader, path, view)
  local words = rawget(_G, "arg")
  rawset(_G, "arg", nil)
  local ok, matrix = pcall(reader, path, view)
  rawset(_G, "arg", words)
  return ok and matrix or error(matrix, 0)
end

---@param file string
---@param view View of a result of the problem that is to be started
---@return table[] vectors each in the shape of result.x
return function(file, view)
  local extension, path = library.import("write/formats").split(file)
  if not READABLE[extension] then
    layout.refuse(path, "a start must be a .csv, .json, .mtx or .npy file")
  end
  local matrix = read_here(command.import("command/start/" .. extension), path, view)
  for _, column in ipairs(matrix) do require_finite(path, view, column) end
  local vectors = {}
  for j in ipairs(columns.blocks(view)) do
    vectors[j] = shaped(view, table.remove(matrix, 1))
    if view.slopes then vectors[j].slopes = table.remove(matrix, 1) end
  end
  return vectors
end
