-- VTK's unstructured grid. The arrays are in base64, which is exact, and keeps the file XML.

---@type Library
local library = ...
local columns, encode = library.import "write/columns", library.import "write/encode"

local SIZES = { Float64 = 8, Int64 = 8, Int32 = 4, UInt8 = 1 }
local VERTEX, CELL_TYPES = 1, { { 3, 5, 10 }, { 21, 22, 24 } } -- by degree and dimension

---@param number integer
---@return Column
local function constant(number) return { first = number, stride = 0 } end

---@param out Sink
---@param name string
---@param rows integer
---@param list Column[]
---@param type string?
local function write_array(out, name, rows, list, type)
  type = type or "Float64"
  out:write(('<DataArray type="%s" Name="%s" NumberOfTuples="%d"%s format="binary">'):format(type,
    encode.xml(name), rows, #list > 1 and (' NumberOfComponents="%d"'):format(#list) or ""))
  out:base64(true)
  out:binary(1, { constant(rows * #list * SIZES[type]) }, "Int64")
  out:binary(rows, list, type)
  out:base64(false)
  out:write "</DataArray>\n"
end

---@param list Column[]
---@return Column[] list
local function in_space(list)
  for axis = #list + 1, 3 do list[axis] = constant(0) end
  return list
end

---@param view View
---@param out Sink
local function write_field_data(view, out)
  local result = view.result
  out:write "<FieldData>\n"
  if result.value then write_array(out, "value", 1, { { source = { result.value } } }) end
  if result.eigenvalues then
    write_array(out, "eigenvalues", #result.eigenvalues, { { source = result.eigenvalues } })
  end
  for i, name in ipairs(not view.modes and view.names or {}) do
    write_array(out, "x." .. name, 1, { { source = view.values, first = i } })
  end
  out:write "</FieldData>\n"
end

---@param view View
---@param out Sink
local function write_point_data(view, out)
  local stem, count = view.dimension and "u" or "x", view.count
  local role = view.components == 1 and "Scalars" or view.components == 3 and "Vectors"
  out:write("<PointData", role and (' %s="%s"'):format(role, view.modes and "mode1" or stem) or "",
    ">\n")
  for _, block in ipairs(columns.blocks(view)) do
    local name = block.mode and "mode" .. block.mode or stem
    local list = columns.add({}, block.values, columns.labels(view))
    write_array(out, name, count, list)
    if view.dimension and #list == 2 then write_array(out, name .. "_3d", count, in_space(list)) end
    if block.slopes then
      write_array(out, block.mode and name .. "_du" or "du", count,
        columns.add({}, block.slopes, columns.labels(view)))
    end
  end
  local errors = columns.standard_errors(view)
  if errors then write_array(out, "standard_error", count, { { source = errors } }) end
  out:write "</PointData>\n"
end

---A vector's entry i is a vertex at (i, 0, 0).
---@type Writer
return function(view, out)
  local size, nodes = view.cell_size or 1, view.cells and #view.cells or view.count
  local cells, index = nodes // size, nodes < 1 << 31 and "Int32" or "Int64"
  out:write('<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="UnstructuredGrid" ',
    'version="1.0" byte_order="LittleEndian" header_type="UInt64">\n<UnstructuredGrid>\n')
  write_field_data(view, out)
  out:write(('<Piece NumberOfPoints="%d" NumberOfCells="%d">\n'):format(view.count, cells))
  write_point_data(view, out)
  out:write "<Points>\n"
  write_array(out, "Points", view.count,
    in_space(view.points and columns.add({}, view.points, columns.axes(view)) or { {} }))
  out:write "</Points>\n<Cells>\n"
  write_array(out, "connectivity", nodes,
    { { source = view.cells, first = view.cells and 1 or 0 } }, index)
  write_array(out, "offsets", cells, { { first = size, stride = size } }, index)
  write_array(out, "types", cells,
    { constant(view.cells and CELL_TYPES[view.degree][view.dimension] or VERTEX) }, "UInt8")
  out:write "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"
end
