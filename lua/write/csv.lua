-- Comma-separated values: a header, and a row for each entry or node.

---@type Library
local library = ...
local columns, encode = library.import "write/columns", library.import "write/encode"

---@param view View
---@param out Sink
---@param list NamedColumn[]
local function write_named(view, out, list)
  for i, name in ipairs(view.names) do
    out:write(encode.csv_text(name))
    for _, column in ipairs(list) do
      out:write(",", library.decimal(column.source[column.first + (i - 1) * column.stride]))
    end
    out:write "\n"
  end
end

---@type Writer
return function(view, out)
  local list = columns.add({}, view.points, columns.axes(view))
  local solution, errors = columns.solution(view), columns.standard_errors(view)
  table.move(solution, 1, #solution, #list + 1, list)
  if errors then columns.add(list, errors, { "standard_error" }) end
  out:write(view.names and "name," or "")
  for k, column in ipairs(list) do out:write(column.name, k < #list and "," or "\n") end
  if view.names then return write_named(view, out, list) end
  out:text(view.count, list, ",", "\n")
  out:write "\n"
end
