-- A start from a .json output, from what --json printed, or from a bare x.

---@type Command
local command = ...
local layout, decode = command.import "command/start/layout", command.import "command/start/decode"
local encode = command.library.import "write/encode"

local NEWEST_FORMAT = 1

---@param entry any
---@return any
local function unquoted(entry)
  local word = type(entry) == "string" and entry:match "^%s*(%S+)%s*$"
  return word and command.parse_number(word) or entry
end

---@param path string
---@param view View
---@param x any in the shape of result.x
---@return number[]
local function flatten(path, view, x)
  if type(x) ~= "table" then layout.mismatch(path, view, "no array of numbers") end
  local names, entries, flat = encode.sorted_keys(x), x, {}
  if names[1] then
    entries = {}
    for i, place in ipairs(layout.match_names(path, view, names)) do
      entries[i] = x[names[place]]
    end
  elseif view.names or #x ~= #view.values // (view.is_complex and 2 or 1) then
    layout.mismatch(path, view, "an array of %d numbers", #x)
  end
  if not view.is_complex then
    if type(entries[1]) == "table" then layout.mismatch(path, view, "complex numbers, or rows") end
    for i, entry in ipairs(entries) do entries[i] = unquoted(entry) end
    return entries
  end
  for i, entry in ipairs(entries) do
    if type(entry) ~= "table" then entry = { re = entry, im = 0 } end
    flat[2 * i - 1], flat[2 * i] = unquoted(entry.re) or 0 / 0, unquoted(entry.im) or 0 / 0
  end
  return flat
end

---@param path string
---@param view View
---@param saved table an output
local function require_same_kind(path, view, saved)
  local format, field = type(saved.vmin) == "table" and saved.vmin.format, saved.field
  if type(format) ~= "number" then return end
  if format > NEWEST_FORMAT then
    layout.refuse(path, "it is in format %g, which needs a later version of vmin", format)
  elseif type(field) ~= "table" then
    if view.dimension then layout.mismatch(path, view, "a vector") end
  elseif field.dimension ~= view.dimension or field.components ~= view.components
    or field.lattice and view.lattice and encode.json(field.lattice) ~= encode.json(view.lattice)
    or field.nodes ~= view.count then
    layout.mismatch(path, view, "a field in %s-D on %s nodes, with %s at each", field.dimension,
      encode.json(field.lattice or field.nodes):gsub("[][]", ""):gsub(",", " by"),
      field.components == 1 and "one value" or tostring(field.components) .. " values")
  end
end

---@param path string
---@param view View
---@param saved table an output
---@return table vectors
---@return table slopes
local function vectors_of(path, view, saved)
  require_same_kind(path, view, saved)
  local modes = type(saved.eigenvectors) == "table" and saved.eigenvectors
  if modes and #modes ~= #(view.modes or {}) then
    layout.mismatch(path, view, "%d mode%s", #modes, #modes == 1 and "" or "s")
  elseif not modes and (view.modes or saved.eigenvalues) then
    layout.mismatch(path, view, saved.eigenvalues and "eigenvalues alone" or "no modes")
  elseif not (modes or saved.x) then
    layout.refuse(path, "it holds no `x`. --output FILE.json keeps all of it, and --json does not")
  end
  if not modes then return { saved.x }, { saved.slopes } end
  return modes, type(saved.eigenvector_slopes) == "table" and saved.eigenvector_slopes or {}
end

---@type Reader
return function(path, view)
  local saved, matrix = decode(command.read_text(path), path), {}
  if type(saved) ~= "table" or type(saved.x) ~= "table" and type(saved.status) ~= "string" then
    saved = { x = saved }
  end
  local vectors, slopes = vectors_of(path, view, saved)
  for j, x in ipairs(vectors) do
    matrix[#matrix + 1] = flatten(path, view, x)
    if view.slopes then
      if not slopes[j] then layout.mismatch(path, view, "no slopes") end
      matrix[#matrix + 1] = flatten(path, view, slopes[j])
    end
  end
  return matrix
end
