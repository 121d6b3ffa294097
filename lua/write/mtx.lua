-- Matrix Market: a dense array, column after column.

---@type Library
local library = ...
local columns, encode = library.import "write/columns", library.import "write/encode"

---@type Writer
return function(view, out)
  local matrix, rows = columns.matrix(view)
  out:write("%%MatrixMarket matrix array ", view.is_complex and "complex" or "real", " general\n")
  for _, name in ipairs(view.names or {}) do out:write("% name: ", encode.json(name), "\n") end
  for _, value in ipairs(view.result.eigenvalues or {}) do
    out:write("% eigenvalue: ", library.decimal(value), "\n")
  end
  out:write(("%d %d\n"):format(rows, #matrix))
  for _, source in ipairs(matrix) do
    local parts = columns.add({}, source, view.is_complex and { "re", "im" } or { "x" })
    out:text(rows, parts, " ", "\n")
    out:write "\n"
  end
end
