-- A field that curves between few nodes, sampled more finely: beams, degree 2 and Gauss points.

---@type Library
local library = ...
local range = library.import "picture/range"

local NODES = { 385, 65, 25 }
local MOST_KERNEL_CALLS = 2e6 -- one for each Gauss point, at each sample

---@param v View
---@return integer? nodes on each axis, if more would show more
local function nodes_wanted(v)
  local nodes, is_curved = NODES[v.dimension], v.weights or v.slopes or v.degree == 2
  if not is_curved or not (v.lattice or v.weights) then return nil end
  if v.dimension > 1 and (v.lower or v.upper or v.components > 1) then return nil end
  if v.weights then
    nodes = math.min(nodes, math.floor((MOST_KERNEL_CALLS / v.count)^(1 / v.dimension)))
  end
  return nodes^v.dimension > v.count and nodes or nil
end

---@param v View
---@param u function
---@param nodes integer
---@return View
local function sample(v, u, nodes)
  local fine = { dimension = v.dimension, components = v.components, low = v.low, high = v.high,
    count = math.floor(nodes^v.dimension), lattice = {}, points = {}, values = {} }
  local axes = {}
  for axis = 1, v.dimension do
    fine.lattice[axis] = nodes
    axes[axis] = range.spaced({ low = v.low[axis], high = v.high[axis] }, nodes)
  end
  for node = 0, fine.count - 1 do
    local x, rest = {}, node
    for axis = 1, v.dimension do x[axis], rest = axes[axis][rest % nodes + 1], rest // nodes end
    table.move(x, 1, v.dimension, #fine.points + 1, fine.points)
    local value = u(v.dimension == 1 and x[1] or x)
    table.move(type(value) == "table" and value or { value }, 1, v.components, #fine.values + 1,
      fine.values)
  end
  return fine
end

---@param subject Subject
---@return Subject the same one, if its nodes will do or its function fails
local function smooth(subject)
  local v = subject.view
  local nodes, u = nodes_wanted(v), subject.mode and v.result.eigenvectors[subject.mode]
  if not nodes then return subject end
  local ok, fine = pcall(sample, v, u or v.result.u, nodes)
  if not ok or #fine.values ~= fine.count * v.components then return subject end
  return { view = fine, values = fine.values, title = subject.title, mode = subject.mode }
end

return smooth
