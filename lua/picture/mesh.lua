-- Sheets of a mesh of triangles or tetrahedra.

---@type Library
local library = ...
local sheet = library.import "picture/sheet"

---A cell of degree 2 is drawn as these linear ones, by its number of nodes.
local PARTS = {
  [6] = { 1, 4, 6, 4, 2, 5, 6, 5, 3, 4, 5, 6 },
  [10] = { 1, 5, 7, 8, 5, 2, 6, 9, 7, 6, 3, 10, 8, 9, 10, 4,
    5, 10, 6, 7, 5, 10, 7, 8, 5, 10, 8, 9, 5, 10, 9, 6 },
}
local MOST_WIRED, SQUARES, CREASE = 3000, 400, math.cos(math.rad(35))

---@param v View
---@return integer[] cells of degree 1
---@return table<integer, boolean>? is_vertex in degree 2
local function linear_cells(v)
  local given, size, parts = library.as_table(v.cells), v.cell_size, PARTS[v.cell_size]
  if not parts then return given end
  local cells, is_vertex, nodes, used = {}, {}, {}, 0
  for first = 1, #given, size do
    table.move(given, first, first + size - 1, 1, nodes)
    for k = 1, v.dimension + 1 do is_vertex[nodes[k]] = true end
    for k = 1, #parts do cells[used + k] = nodes[parts[k]] end
    used = used + #parts
  end
  return cells, is_vertex
end

---@param s Sheet
---@param is_vertex table<integer, boolean>? by node. A true edge has a vertex at one end
---@return Sheet
local function wired(s, is_vertex)
  if #s.triangles > 3 * MOST_WIRED * (is_vertex and 4 or 1) then return s end
  function s.wires()
    local seen, edges = {}, {}
    sheet.each_side(s.triangles, function(a, b, key)
      local is_true = not is_vertex or is_vertex[s.from and s.from[a] or a]
        or is_vertex[s.from and s.from[b] or b]
      if is_true and not seen[key] then
        seen[key], edges[#edges + 1], edges[#edges + 2] = true, a, b
      end
    end)
    return sheet.join(edges)
  end
  return s
end

---Merges the nodes in each square of a grid finer than the figure can show. The triangles that are
---left still cover the domain, and have its outline.
---@param v View
---@param cells integer[] triangles
---@return Sheet
local function merged(v, cells)
  local s, points, point_in, point_of = { count = 0, from = {}, triangles = {} }, v.points, {}, {}
  local left, bottom, triangles, used = v.low[1], v.low[2], s.triangles, 0
  local width, height = (v.high[1] - left) / SQUARES, (v.high[2] - bottom) / SQUARES
  for node = 1, v.count do
    local square = (points[2 * node - 1] - left) // width * (SQUARES + 1)
      + (points[2 * node] - bottom) // height
    if not point_in[square] then
      s.count, s.from[s.count + 1], point_in[square] = s.count + 1, node, s.count + 1
    end
    point_of[node] = point_in[square]
  end
  for k = 1, #cells, 3 do
    local a, b, c = point_of[cells[k]], point_of[cells[k + 1]], point_of[cells[k + 2]]
    if a ~= b and b ~= c and c ~= a then
      triangles[used + 1], triangles[used + 2], triangles[used + 3], used = a, b, c, used + 3
    end
  end
  return s
end

---@param cells integer[] tetrahedra
---@param heights number[] by node
---@param level number
---@return Sheet
local function cut(cells, heights, level)
  local s = { triangles = {} }
  local cross, triangles = sheet.crossings(s, heights, level), s.triangles
  local function add(...) table.move({ ... }, 1, 3, #triangles + 1, triangles) end
  for k = 1, #cells, 4 do
    local side = heights[cells[k]] > level
    if (heights[cells[k + 1]] > level) ~= side or (heights[cells[k + 2]] > level) ~= side
      or (heights[cells[k + 3]] > level) ~= side then
      local few, many = {}, {}
      for j = k, k + 3 do table.insert(heights[cells[j]] > level and few or many, cells[j]) end
      if #few > #many then few, many = many, few end
      local p, q = cross(few[1], many[1]), cross(few[1], many[2])
      if #few == 1 then
        add(p, q, cross(few[1], many[3]))
      else
        add(p, q, cross(few[2], many[2]))
        add(p, cross(few[2], many[2]), cross(few[2], many[1]))
      end
    end
  end
  return s
end

---The faces that belong to one tetrahedron alone. As in sheet.outline, what comes twice cancels.
---@param cells integer[]
---@param count integer of nodes
---@return Sheet
local function outer_faces(cells, count)
  local marks, odd, faces, last = {}, {}, {}, {}
  for k = 1, count do marks[k], odd[k] = sheet.scramble(k), 0 end
  for k = 1, #cells, 4 do
    local a, b, c, d = cells[k], cells[k + 1], cells[k + 2], cells[k + 3]
    local p, q, r, s = marks[a], marks[b], marks[c], marks[d]
    local pq, pr, ps, qr, qs, rs = p * q, p * r, p * s, q * r, q * s, r * s
    odd[a], odd[b] = odd[a] ~ qr ~ qs ~ rs, odd[b] ~ pr ~ ps ~ rs
    odd[c], odd[d] = odd[c] ~ pq ~ ps ~ qs, odd[d] ~ pq ~ pr ~ qr
  end
  for k = 1, #cells, 4 do
    for left_out = 0, odd[cells[k]] | odd[cells[k + 1]] ~= 0 and 3 or -1 do
      local a, b = cells[k + (left_out + 1) % 4], cells[k + (left_out + 2) % 4]
      local c = cells[k + (left_out + 3) % 4]
      if odd[a] ~= 0 and odd[b] ~= 0 and odd[c] ~= 0 then
        local key = marks[a] * marks[b] * marks[c]
        faces[#faces + 1] = { a, b, c }
        if last[key] then faces[last[key]], faces[#faces] = {}, nil else last[key] = #faces end
      end
    end
  end
  local s, point_of = { count = 0, from = {}, triangles = {} }, {}
  for _, face in ipairs(faces) do
    for _, node in ipairs(face) do
      if not point_of[node] then s.count, s.from[s.count + 1] = s.count + 1, node end
      point_of[node] = point_of[node] or s.count
      s.triangles[#s.triangles + 1] = point_of[node]
    end
  end
  return s
end

---@param v View
---@param skin Sheet
---@return Chain[]
local function creases(v, skin)
  local x, y, z = sheet.read(skin, v.points, 3, 1), sheet.read(skin, v.points, 3, 2),
    sheet.read(skin, v.points, 3, 3)
  local triangles, met, edges = skin.triangles, {}, {}
  sheet.each_side(triangles, function(a, b, key, first)
    if not met[key] then met[key] = first return end
    local p, q, r = sheet.normal(x, y, z, table.unpack(triangles, first, first + 2))
    local s, t, u = sheet.normal(x, y, z, table.unpack(triangles, met[key], met[key] + 2))
    if math.abs(p * s + q * t + r * u) < CREASE then edges[#edges + 1], edges[#edges + 2] = a, b end
  end)
  return sheet.join(edges)
end

---@param v View
---@return Shape
local function shape(v)
  local cells, is_vertex = linear_cells(v)
  local made, skin = {}, nil
  v.points = library.as_table(v.points)
  function made.whole()
    if v.count > SQUARES^2 then return merged(v, cells) end
    return wired({ count = v.count, triangles = cells }, is_vertex)
  end
  function made.slice(axis, at)
    local highest = v.high[axis] - 1e-9 * (v.high[axis] - v.low[axis])
    return cut(cells, sheet.read({ count = v.count }, v.points, 3, axis), math.min(at, highest))
  end
  function made.skin()
    skin = skin or wired(outer_faces(cells, v.count), is_vertex)
    return skin
  end
  function made.edges(s) return creases(v, s) end
  return made
end

return shape
