-- Reads a plane mesh from its nodes, as "x y", and its elements, as Gmsh 2.2 lists them after their
-- numbers.
return function(nodes, elements)
  local path = os.tmpname()
  local file = assert(io.open(path, "w"))
  file:write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", #nodes, "\n")
  for n, node in ipairs(nodes) do file:write(n, " ", node, " 0\n") end
  file:write("$EndNodes\n$Elements\n", #elements, "\n")
  for n, element in ipairs(elements) do file:write(n, " ", element, "\n") end
  file:write("$EndElements\n")
  file:close()
  local read, mesh = pcall(vmin.read_mesh, path)
  os.remove(path)
  return assert(read and mesh, mesh)
end
