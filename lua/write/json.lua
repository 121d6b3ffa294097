-- The result as one JSON object: what --json prints, with all of x and what is needed to read it.

---@type Library
local library = ...
local columns, encode = library.import "write/columns", library.import "write/encode"

local FORMAT_VERSION = 1

---A member that is long is a function, which sends its numbers straight to the file.
---@alias Member fun(out: Sink)

---@param values Series?
---@return Member?
local function numbers(values)
  return values and function(out)
    out:write "["
    out:text(#values, { { source = values } }, "", ", ", "null")
    out:write "]"
  end
end

---@param view View
---@param values Series laid out as view.values
---@return Member|table in the shape of the start
local function vector(view, values)
  if view.names then
    local named = {}
    for i, name in ipairs(view.names) do named[name] = values[i] end
    return named
  end
  return not view.is_complex and numbers(values) or function(out)
    out:write '[{"re": '
    local parts = columns.add({}, values, { "re", "im" })
    out:text(#values // 2, parts, ', "im": ', '}, {"re": ', "null")
    out:write "}]"
  end
end

---@param out Sink
---@param member any
local function write_member(out, member)
  if type(member) == "function" then member(out) else out:write(encode.json(member)) end
end

---@param view View
---@param list Series[]?
---@return Member?
local function vectors(view, list)
  return list and function(out)
    out:write "["
    for j, values in ipairs(list) do
      out:write(j > 1 and ", " or "")
      write_member(out, vector(view, values))
    end
    out:write "]"
  end
end

---@param view View
---@return table<string, any>
local function members_of(view)
  local members = {}
  for key, value in pairs(view.result) do
    if type(key) == "string" and encode.is_data(value) then members[key] = value end
  end
  members.vmin = { format = FORMAT_VERSION, version = library.version }
  members.residuals = numbers(view.residuals)
  if view.modes then
    members.eigenvectors = vectors(view, view.modes)
    members.eigenvector_slopes = vectors(view, view.mode_slopes)
    if not view.is_complex then members.x = numbers(members.x) end
  else
    members.x, members.slopes = vector(view, view.values), numbers(view.slopes)
  end
  if view.dimension then
    members.field = { dimension = view.dimension, components = view.components,
      degree = view.degree, nodes = view.count, lattice = view.lattice,
      low = view.low, high = view.high }
  end
  return members
end

---@type Writer
return function(view, out)
  local members = members_of(view)
  for k, key in ipairs(encode.sorted_keys(members)) do
    out:write(k == 1 and "{\n  " or ",\n  ", encode.json(key), ": ")
    write_member(out, members[key])
  end
  out:write "\n}\n"
end
