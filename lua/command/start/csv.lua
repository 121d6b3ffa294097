-- A start from a .csv output, also after a spreadsheet or NumPy has saved it again.

---@type Command
local command = ...
local layout = command.import "command/start/layout"
local columns = command.library.import "write/columns"
local encode = command.library.import "write/encode"
local read_table = vmin.read_table

-- The names of columns that tell what kind of problem a file came from. Others are passed over.
local OWN_NAMES = { "^[xyz]$", "^u%d*$", "^du%d*$", "^mode%d", "^re$", "^im$", "^name$", "^value$" }

-- How far a node may lie from the problem's, as a share of the domain: spreadsheets round.
local MISPLACED = 1e-3

---@param view View
---@return string[] labels the columns that say where a row belongs, and then the solution's
---@return integer leading how many of the former
local function labels_of(view)
  local labels = view.names and { "name" } or columns.axes(view)
  local leading = #labels
  for _, column in ipairs(columns.solution(view)) do labels[#labels + 1] = column.name end
  return labels, leading
end

---@param path string
---@param view View
---@param header string[]
---@param cells any[][]
---@return table<string, any[]>
local function by_label(path, view, header, cells)
  local labels, leading = labels_of(view)
  local found, is_known, fits = {}, {}, true
  for _, label in ipairs(labels) do is_known[label] = true end
  for k, name in ipairs(header) do
    local label = name:lower():gsub("^#%s*", "")
    found[label] = cells[k]
    for _, own in ipairs(OWN_NAMES) do fits = fits and (is_known[label] or not label:find(own)) end
  end
  for k = view.names and 1 or leading + 1, #labels do fits = fits and found[labels[k]] end
  if fits then return found end
  layout.mismatch(path, view, "the columns %s in place of %s", layout.list(header),
    layout.list(labels))
end

---@param path string
---@param view View
---@param cells any[][]
---@return number[][]
local function read_unlabelled(path, view, cells)
  return layout.columns_of(path, view, { shape = { #cells[1], #cells }, entry = function(index)
    return cells[(index - 1) % #cells + 1][(index - 1) // #cells + 1]
  end })
end

---@param path string
---@param view View
---@param found table<string, any[]>
local function require_same_nodes(path, view, found)
  for axis, label in ipairs(columns.axes(view)) do
    local slack = MISPLACED * (view.high[axis] - view.low[axis])
    for i, x in ipairs(found[label] or {}) do
      local own = view.points[(i - 1) * view.dimension + axis]
      if not (type(x) == "number" and math.abs(x - own) <= slack) then
        layout.refuse(path, "node %d has %s = %s, but the problem's has %.10g. The rows must keep "
          .. "their order. To start on another domain, leave out the coordinates", i, label, x, own)
      end
    end
  end
end

---The reader takes a name such as NA for a missing value, and a spreadsheet may drop an apostrophe.
---@param path string
---@param view View
---@param cells any[]
---@return integer[]
local function places_of(path, view, cells)
  local meant, names = {}, {}
  for _, name in ipairs(view.names) do
    meant["'" .. encode.utf8(name)], meant[tonumber(name) or name] = name, name
  end
  for _, name in ipairs(view.names) do
    if not name:find "^'" then meant[name] = name end
  end
  for k, cell in ipairs(cells) do
    names[k] = meant[cell] or cell ~= cell and view.names[k] or tostring(cell)
  end
  return layout.match_names(path, view, names)
end

---@param view View
---@param found table<string, any[]>
---@param labels string[] of the components
---@param places integer[]?
---@return number[]
local function gather(view, found, labels, places)
  local column = {}
  for c, label in ipairs(labels) do
    local cells = found[label]
    for i = 1, view.count do column[(i - 1) * #labels + c] = cells[places and places[i] or i] end
  end
  return column
end

---@type Reader
return function(path, view)
  local header, cells, labels = {}, {}, labels_of(view)
  local saved = read_table(path)
  for name, column in pairs(saved) do header[#header + 1], cells[#cells + 1] = name, column end
  if type(header[1]) == "number" then
    local is_whole = #cells == #labels and (#saved == view.count or #saved > 1)
    if not is_whole then return read_unlabelled(path, view, cells) end
    header = labels
  end
  local found, matrix = by_label(path, view, header, cells), {}
  local places = view.names and places_of(path, view, found.name)
  if #saved ~= view.count then layout.mismatch(path, view, "%d rows", #saved) end
  require_same_nodes(path, view, found)
  for _, block in ipairs(columns.blocks(view)) do
    matrix[#matrix + 1] = gather(view, found, columns.labels(view, block.mode), places)
    matrix[#matrix + 1] =
      block.slopes and gather(view, found, columns.slope_labels(view, block.mode))
  end
  return matrix
end
