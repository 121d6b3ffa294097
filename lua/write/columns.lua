-- A view's numbers as named columns, with a row for each entry or node.
local columns = {}

---@class NamedColumn: Column
---@field name string

---@param list NamedColumn[]
---@param source Series
---@param names string[] one for each number in a row of the source
---@return NamedColumn[] list
function columns.add(list, source, names)
  for k, name in ipairs(names) do
    list[#list + 1] = { name = name, source = source, first = k, stride = #names }
  end
  return list
end

---@param view View
---@return string[]
function columns.axes(view)
  return { table.unpack({ "x", "y", "z" }, 1, view.dimension or 0) }
end

---The names of the components of the solution, or of one mode.
---@param view View
---@param mode integer?
---@return string[]
function columns.labels(view, mode)
  local stem = mode and "mode" .. mode or view.dimension and "u" or view.names and "value" or "x"
  if view.is_complex then return mode and { stem .. "_re", stem .. "_im" } or { "re", "im" } end
  if view.components == 1 then return { stem } end
  local labels = {}
  for k = 1, view.components do labels[k] = stem .. (mode and "_u" or "") .. k end
  return labels
end

---@class Block the solution, or one mode
---@field values Series
---@field slopes Series?
---@field mode integer?

---@param view View
---@return Block[]
function columns.blocks(view)
  if not view.modes then return { { values = view.values, slopes = view.slopes } } end
  local blocks = {}
  for j, mode in ipairs(view.modes) do
    blocks[j] = { values = mode, slopes = view.mode_slopes and view.mode_slopes[j], mode = j }
  end
  return blocks
end

---@param view View
---@param mode integer?
---@return string[]
function columns.slope_labels(view, mode)
  local stem, labels = mode and ("mode%d_du"):format(mode) or "du", {}
  for k = 1, view.components do labels[k] = view.components > 1 and stem .. k or stem end
  return labels
end

---All that a start needs: the solution or each mode, and a beam's slopes.
---@param view View
---@return NamedColumn[]
function columns.solution(view)
  local list = {}
  for _, block in ipairs(columns.blocks(view)) do
    columns.add(list, block.values, columns.labels(view, block.mode))
    if block.slopes then columns.add(list, block.slopes, columns.slope_labels(view, block.mode)) end
  end
  return list
end

---The columns of the matrix that .npy and .mtx files hold.
---@param view View
---@return Series[] each laid out as result.x
---@return integer rows
function columns.matrix(view)
  local list = {}
  for _, block in ipairs(columns.blocks(view)) do
    list[#list + 1] = block.values
    list[#list + 1] = block.slopes
  end
  return list, view.is_complex and view.count or view.count * view.components
end

---@param view View
---@return number[]? in the order of the entries
function columns.standard_errors(view)
  local given, errors = view.result.standard_errors, {}
  if not given then return nil end
  for i = 1, view.count do errors[i] = given[view.names and view.names[i] or i] or 0 / 0 end
  return errors
end

return columns
