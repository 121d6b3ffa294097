-- Whether what a file holds fits the problem, and the words for it when it does not.

---@type Command
local command = ...
local columns = command.library.import "write/columns"
local layout = {}

local MOST_NAMES_SHOWN = 12

---@param path string
---@param format string
function layout.refuse(path, format, ...)
  error(("cannot start from %s: %s"):format(path, format:format(...):gsub("%c", "?")), 0)
end

---@param names any[]
---@return string
function layout.list(names)
  return table.concat(names, ", ", 1, math.min(#names, MOST_NAMES_SHOWN))
    .. (#names > MOST_NAMES_SHOWN and ", ..." or "")
end

---@param view View
---@return string
local function wanted(view)
  local what = ("%d %sunknown%s"):format(view.count, view.is_complex and "complex " or "",
    view.count == 1 and "" or "s")
  if view.names then what = ("%s, named %s"):format(what, layout.list(view.names)) end
  if view.dimension then
    what = ("a field in %d-D on %d nodes%s%s"):format(view.dimension, view.count,
      view.lattice and view.dimension > 1 and (" (%s)"):format(table.concat(view.lattice, " by "))
        or "", view.components > 1 and (", with %d components"):format(view.components) or "")
  end
  if view.slopes then what = what .. ", with slopes" end
  return view.modes and ("%d mode%s of %s"):format(#view.modes, #view.modes > 1 and "s" or "", what)
    or what
end

---@param path string
---@param view View
---@param format string what the file holds
function layout.mismatch(path, view, format, ...)
  layout.refuse(path, "it holds %s, but the problem has %s", format:format(...), wanted(view))
end

---@param path string
---@param view View
---@param names string[] the file's
---@return integer[] places the file's place for each of the problem's names
function layout.match_names(path, view, names)
  local place_of, places = {}, {}
  for place, name in ipairs(names) do place_of[name] = place end
  for i, name in ipairs(view.names or {}) do
    places[i] = place_of[name] or place_of[command.library.import("write/encode").utf8(name)]
    if not places[i] then
      layout.mismatch(path, view, "no `%s` among %s", name, layout.list(names))
    end
  end
  if #places ~= #names then layout.mismatch(path, view, "the names %s", layout.list(names)) end
  return places
end

---@param shape integer[]
---@return string without the axes of one entry
local function squeezed(shape)
  local kept = {}
  for _, length in ipairs(shape) do kept[#kept + 1] = length ~= 1 and length or nil end
  return table.concat(kept, " ")
end

---A single vector may also come with an axis for its components, and for each axis of its grid.
---@param view View
---@param shape integer[]
---@return boolean
local function fits(view, shape)
  local matrix, rows = columns.matrix(view)
  if #matrix > 1 then return #shape == 2 and shape[1] == rows and shape[2] == #matrix end
  local given, components, grid = squeezed(shape), rows // view.count, {}
  for _, nodes in ipairs(view.lattice or { view.count }) do table.insert(grid, 1, nodes) end
  grid[#grid + 1] = components
  return given == squeezed { rows } or given == squeezed { view.count, components }
    or given == squeezed(grid)
end

---@class Array
---@field shape integer[]
---@field is_complex boolean?
---@field entry fun(index: integer): number, number? re and im, from 1, with the last axis fastest

---@param path string
---@param view View
---@param array Array
---@return number[][]
function layout.columns_of(path, view, array)
  if not fits(view, array.shape) or array.is_complex and not view.is_complex then
    layout.mismatch(path, view, "%s %s numbers",
      array.shape[1] and table.concat(array.shape, " by ") or "1",
      array.is_complex and "complex" or "real")
  end
  local matrix, rows = columns.matrix(view)
  local count, entry = #matrix, array.entry
  for j = 1, count do
    local column = {}
    for i = 1, rows do
      local re, im = entry((i - 1) * count + j)
      if view.is_complex then column[2 * i - 1], column[2 * i] = re, im or 0 else column[i] = re end
    end
    matrix[j] = column
  end
  return matrix
end

return layout
