-- The result as one JSON object: what --json prints, with all of x and what is needed to read it.

---@type Library
local library = ...
local columns, encode = library.import "write/columns", library.import "write/encode"

local FORMAT_VERSION = 1

---Long arrays of numbers go straight to the file.
---@param out Sink
---@param value any
---@param is_flat boolean?
local function write_value(out, value, is_flat)
  if not is_flat then return out:write(encode.json(value)) end
  out:write "["
  out:text(#value, { { source = value } }, "", ", ", "null")
  out:write "]"
end

---@param view View
---@return table<string, any>
local function members_of(view)
  local members = {}
  for key, value in pairs(view.result) do
    if type(key) == "string" and encode.is_data(value) then members[key] = value end
  end
  members.vmin = { format = FORMAT_VERSION, version = library.version }
  members.residuals, members.eigenvectors = view.residuals, view.shaped_modes
  members.slopes, members.eigenvector_slopes = view.slopes, view.mode_slopes
  if view.dimension then
    members.field = { dimension = view.dimension, components = view.components,
      degree = view.degree, nodes = view.count, lattice = view.lattice,
      low = view.low, high = view.high }
  end
  return members
end

---@type Writer
return function(view, out)
  local members, is_flat = members_of(view), not (view.names or view.is_complex)
  local flat = { x = is_flat, residuals = true, slopes = true }
  for k, key in ipairs(encode.sorted_keys(members)) do
    out:write(k == 1 and "{\n  " or ",\n  ", encode.json(key), ": ")
    if key == "eigenvectors" or key == "eigenvector_slopes" then
      for j = 1, #columns.blocks(view) do
        out:write(j == 1 and "[" or ", ")
        write_value(out, members[key][j], is_flat)
      end
      out:write "]"
    else
      write_value(out, members[key], flat[key])
    end
  end
  out:write "\n}\n"
end
