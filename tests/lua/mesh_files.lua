-- Writes small Gmsh files, for the tests of vmin.read_mesh.
local files = dofile((arg[0]:match "^.*/" or "") .. "matrix_files.lua")
local meshes = { widen = files.widen }

-- In an error, FILE stands for the file's name.
function meshes.read(text) return files.read(vmin.read_mesh, text) end

local function section(name, body) return ("$%s\n%s$End%s\n"):format(name, body, name) end
meshes.section = section

-- Version 2.2 as text, from lists of lines.
function meshes.text(nodes, elements, names)
  local function listed(name, lines)
    return section(name, ("%d\n%s\n"):format(#lines, table.concat(lines, "\n")))
  end
  return section("MeshFormat", "2.2 0 8\n") .. (names and listed("PhysicalNames", names) or "")
    .. listed("Nodes", nodes) .. listed("Elements", elements)
end

-- The unit square: two triangles in region 2, and its bottom as side 1. `order` is "<" or ">" for
-- binary, and `width` is that of a count in version 4.1.
function meshes.square(version, order, width)
  local function record(layout, ...)
    if not order then return table.concat({ ... }, " ") .. "\n" end
    return (order .. layout:gsub("i", "i4"):gsub("T", "I" .. (width or 8))):pack(...)
  end
  local function data(name, ...)
    return section(name, table.concat { ... } .. (order and "\n" or ""))
  end
  local head = section("MeshFormat", ("%s %d %d\n%s"):format(version, order and 1 or 0, width or 8,
    order and record("i", 1) .. "\n" or ""))
    .. section("PhysicalNames", '2\n1 1 "low side"\n2 2 "plate"\n')
  if version == "4.1" then
    return head
      .. data("Entities", record("TTTT", 0, 1, 1, 0),
        record("iddddddTiT", 5, 0, 0, 0, 1, 0, 0, 1, -1, 0),
        record("iddddddTiTi", 5, 0, 0, 0, 1, 1, 0, 1, 2, 1, 5))
      .. data("Nodes", record("TTTT", 1, 4, 3, 9), record("iiiT", 2, 5, 0, 4), record("T", 9),
        record("T", 3), record("T", 4), record("T", 7), record("ddd", 0, 0, 0),
        record("ddd", 1, 0, 0), record("ddd", 1, 1, 0), record("ddd", 0, 1, 0))
      .. data("Elements", record("TTTT", 2, 3, 1, 3), record("iiiT", 1, 5, 1, 1),
        record("TTT", 1, 9, 3), record("iiiT", 2, 5, 2, 2), record("TTTT", 2, 9, 3, 4),
        record("TTTT", 3, 9, 7, 4))
  end
  local elements = order and record(("i"):rep(23), 1, 1, 2, 1, 1, 5, 9, 3,
    2, 2, 2, 2, 2, 5, 9, 3, 4, 3, 2, 5, 9, 7, 4)
    or "1 1 2 1 5 9 3\n2 2 2 2 5 9 3 4\n3 2 2 2 5 9 7 4\n"
  return head
    .. data("Nodes", "4\n", record("iddd", 9, 0, 0, 0), record("iddd", 3, 1, 0, 0),
      record("iddd", 4, 1, 1, 0), record("iddd", 7, 0, 1, 0))
    .. data("Elements", "3\n", elements)
end

-- All that a mesh shows of itself, but for its nodes' places.
function meshes.facts(mesh)
  return ("%dD %d %d%s [%s] [%s]"):format(mesh.dimension, mesh.nodes, mesh.cells,
    mesh.curved and " curved" or "", table.concat(mesh.sides, ","), table.concat(mesh.regions, ","))
end

function meshes.points(mesh)
  local points = {}
  for i = 1, mesh.nodes do
    local x = mesh:node(i)
    if mesh.dimension == 1 then x = { x } end
    points[i] = ("%g,"):rep(#x):format(table.unpack(x)):sub(1, -2)
  end
  return table.concat(points, " ")
end

return meshes
