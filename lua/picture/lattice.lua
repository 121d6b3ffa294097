-- Sheets of a box, from its rows of nodes, with no more of them than a figure can show.

---@class Shape a domain, as sheets. Each makes those that suit its dimension
---@field whole fun(): Sheet
---@field slice fun(axis: integer, at: number): Sheet
---@field skin fun(): Sheet
---@field edges fun(skin: Sheet): Chain[] where the skin has a crease

---@type Library
local library = ...
local sheet = library.import "picture/sheet"

local MOST_ALONG, MOST_POINTS, WIRES = 700, 120000, 40

---@param nodes integer
---@param step integer
---@return integer[] places from 0, with both ends
local function thinned(nodes, step)
  local places = {}
  for place = 0, nodes - 2, step do places[#places + 1] = place end
  places[#places + 1] = nodes - 1
  return places
end

---@class Side one direction of a plane of nodes
---@field nodes integer
---@field stride integer from a node to the next

---@param s Sheet to which the plane is added
---@param across Side
---@param up Side
---@param first integer the node at its corner
---@param most integer points
---@return integer columns
---@return integer rows
local function add_plane(s, across, up, first, most)
  local along = math.max(math.floor(math.sqrt(most)), most // math.min(across.nodes, up.nodes))
  along = math.min(along, MOST_ALONG)
  local columns = thinned(across.nodes, (across.nodes - 2) // along + 1)
  local rows, triangles = thinned(up.nodes, (up.nodes - 2) // along + 1), s.triangles
  local width, used = #columns, #triangles
  for j, row in ipairs(rows) do
    for i, column in ipairs(columns) do
      local k = s.count + 1
      s.count, s.from[k] = k, first + column * across.stride + row * up.stride
      if i > 1 and j > 1 then
        local below = k - width
        triangles[used + 1], triangles[used + 2], triangles[used + 3] = below - 1, below, k - 1
        triangles[used + 4], triangles[used + 5], triangles[used + 6] = below, k, k - 1
        used = used + 6
      end
    end
  end
  return width, #rows
end

---@param wires Chain[]
---@param first integer the plane's first point
---@param counts integer[] its columns and rows
---@param steps integer[] from a wire to the next, for each of those
local function add_wires(wires, first, counts, steps)
  local strides = { 1, counts[1] }
  for side = 1, 2 do
    for _, place in ipairs(thinned(counts[side], steps[side])) do
      local chain = {}
      for k = 1, counts[3 - side] do
        chain[k] = first + place * strides[side] + (k - 1) * strides[3 - side]
      end
      wires[#wires + 1] = chain
    end
  end
end

---@param v View with a lattice
---@return Shape
local function shape(v)
  local sides, stride, longest = {}, 1, 0
  for axis, nodes in ipairs(v.lattice) do
    sides[axis], stride = { nodes = nodes, stride = stride }, stride * nodes
    longest = math.max(longest, v.high[axis] - v.low[axis])
  end

  ---@param planes integer[][] for each, the axis that it faces and its place on that
  ---@param most integer
  ---@return Sheet
  local function assemble(planes, most)
    local s, wires, degree = { count = 0, from = {}, triangles = {} }, {}, v.degree or 1
    for _, plane in ipairs(planes) do
      local facing, first, steps = plane[1], s.count + 1, {}
      local axes = { facing == 1 and 2 or 1, facing == 3 and 2 or 3 }
      local corner = 1 + (sides[facing] and plane[2] * sides[facing].stride or 0)
      local counts = { add_plane(s, sides[axes[1]], sides[axes[2]], corner, most) }
      for side, axis in ipairs(axes) do
        local wanted = math.max(2, WIRES * (v.high[axis] - v.low[axis]) / longest)
        steps[side] = degree * math.ceil((counts[side] - 1) / degree / wanted)
      end
      add_wires(wires, first, counts, steps)
    end
    function s.wires() return wires end
    return s
  end

  local made = { edges = sheet.outline }
  function made.whole() return assemble({ { 3, 0 } }, MOST_POINTS) end
  function made.slice(axis, at)
    local cells = sides[axis].nodes - 1
    local place = (at - v.low[axis]) / (v.high[axis] - v.low[axis]) * cells
    local before = math.max(0, math.min(cells - 1, math.floor(place)))
    local s = assemble({ { axis, before } }, MOST_POINTS // 3)
    s.to, s.share = {}, {}
    for k, node in ipairs(s.from) do
      s.to[k], s.share[k] = node + sides[axis].stride, place - before
    end
    return s
  end
  function made.skin()
    local planes = {}
    for axis, side in ipairs(sides) do
      planes[2 * axis - 1], planes[2 * axis] = { axis, 0 }, { axis, side.nodes - 1 }
    end
    return assemble(planes, MOST_POINTS // 6)
  end
  return made
end

return shape
