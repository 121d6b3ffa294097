-- NumPy's array file, version 1.0.

---@type Library
local library = ...
local columns = library.import "write/columns"

local MAGIC, ALIGNMENT = "\x93NUMPY\1\0", 64

---@type Writer
return function(view, out)
  local matrix, rows = columns.matrix(view)
  local is_vector = #matrix == 1 and not view.modes
  local header = ("{'descr': '%s', 'fortran_order': False, 'shape': (%d,%s), }")
    :format(view.is_complex and "<c16" or "<f8", rows, is_vector and "" or " " .. #matrix)
  local padding = (" "):rep(-(#MAGIC + 2 + #header + 1) % ALIGNMENT)
  out:write(MAGIC, ("<s2"):pack(header .. padding .. "\n"))
  local list = {}
  for _, source in ipairs(matrix) do
    columns.add(list, source, view.is_complex and { "re", "im" } or { "x" })
  end
  out:binary(rows, list, "Float64")
end
