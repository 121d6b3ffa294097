-- The view of a result: what every file and picture is made from, whatever the kind of problem.
-- A kind supplies its part through lua/view.h, and the rest is derived here when it is first read.

---A flat array that is only to be read, with s[i], #s or ipairs. It may be a table or a userdata.
---@alias Series number[]

---@class View
---@field result table its status, history, monotonicity, eigenvalues, standard_errors, u and so on
---@field count integer of the entries of a vector, or of the nodes of a field
---@field components integer numbers for each of those: 2 for a complex vector, re first
---@field values Series count * components numbers, components fastest. With modes, the first
---@field names string[]? of a vector's entries, sorted, if they have names
---@field is_complex boolean?
---@field modes Series[]? laid out as `values`, one for each of result.eigenvalues
---@field lower Series? bounds or obstacles, laid out as `values`: infinite where there is none
---@field upper Series?
---
---A field has these, and a vector has none of them.
---@field dimension integer? 1, 2 or 3
---@field points Series? `dimension` coordinates for each node
---@field cells Series? `cell_size` nodes for each simplex, counted from 1. The vertices come first,
---and in degree 2 then the middles of the edges 12, 23, 31, 14, 24 and 34
---@field cell_size integer?
---@field degree integer? 1 or 2
---@field low number[]? the least coordinates of the domain
---@field high number[]? the greatest
---@field lattice integer[]? the nodes on each axis, if they are evenly spaced, first axis fastest
---@field slopes Series? of a beam: du, laid out as `values`. Between nodes u is a cubic
---@field mode_slopes Series[]? the same for each mode
---@field weights Series? of a Fredholm equation, whose nodes are Gauss points. They do not rise in
---order on a box, and their cells stop short of the boundary. result.u reaches it
---
---Least squares has these.
---@field residuals Series?
---@field data table<string, (number|string)[]>? the columns of a fit
---@field residual (fun(x: table, row: table): number)? the problem's own, of a fit
---@field rows Series? the row of `data` for each residual, unless residual k is that of row k
---
---A vector of two real unknowns has these. Points lie in a flat array, as pairs in turn.
---@field path Series? the iterates, from the start
---@field evaluate (fun(points: number[]): number[]?)? f at each point, or |F| if there is no
---functional: NaN where it fails. Gives nil if the problem has changed since it was solved

---@type Library
local library = ...
local view = {}

---@type table<string, fun(v: View): any>
local derive = {}

---@param v View
---@return table in the shape of the start
local function first_vector(v)
  return v.shaped_modes and v.shaped_modes[1] or v.result.x
end

---@param v View
---@param x table in the shape of the start
---@return Series
local function flatten(v, x)
  if not (v.names or v.is_complex) then return x end
  local flat = {}
  for i = 1, v.names and #v.names or #x do
    local entry = x[v.names and v.names[i] or i]
    if not v.is_complex then
      flat[i] = entry
    elseif type(entry) == "table" then
      flat[2 * i - 1], flat[2 * i] = entry.re, entry.im
    else
      flat[2 * i - 1], flat[2 * i] = entry, 0
    end
  end
  return flat
end

function derive.names(v)
  local x, names = first_vector(v), {}
  if x[1] ~= nil then return nil end
  for name in pairs(x) do names[#names + 1] = name end
  table.sort(names, library.precedes)
  return names
end

function derive.components(v) return v.is_complex and 2 or 1 end

function derive.values(v) return flatten(v, first_vector(v)) end

function derive.slopes(v) return v.dimension and first_vector(v).slopes end

function derive.mode_slopes(v)
  if not (v.slopes and v.shaped_modes) then return nil end
  local slopes = {}
  for j, mode in ipairs(v.shaped_modes) do slopes[j] = mode.slopes end
  return slopes
end

function derive.count(v)
  return v.points and #v.points // v.dimension or #v.values // v.components
end

function derive.modes(v)
  if not v.shaped_modes then return nil end
  local modes = {}
  for j, mode in ipairs(v.shaped_modes) do modes[j] = flatten(v, mode) end
  return modes
end

---@param v View
---@param sign 1|-1
---@return number[]?
local function corner(v, sign)
  local points, dimension, found = v.points, v.dimension, {}
  if not points then return nil end
  for axis = 1, dimension do
    local best = sign * points[axis]
    for k = axis, #points, dimension do
      if sign * points[k] > best then best = sign * points[k] end
    end
    found[axis] = sign * best
  end
  return found
end

function derive.low(v) return corner(v, -1) end

function derive.high(v) return corner(v, 1) end

---@param v View
---@param node integer
---@return number|number[] x as the user's functions take it
local function point(v, node)
  if v.dimension == 1 then return v.points[node] end
  return table.move(v.points, (node - 1) * v.dimension + 1, node * v.dimension, 1, {})
end

---@param v View
---@param given any the problem's `lower` or `upper`
---@param none number
---@return Series?
local function sample_bound(v, given, none)
  if not given then return nil end
  local bound, components = {}, v.components
  for i = 1, v.count do
    local here = given
    if not v.points and type(given) == "table" then here = given[v.names and v.names[i] or i] end
    if type(here) == "function" then here = here(point(v, i)) end
    for c = 1, components do
      local entry = here
      if type(entry) == "table" then entry = entry[c] end
      if type(entry) == "function" then entry = entry(point(v, i)) end
      bound[(i - 1) * components + c] = type(entry) == "number" and entry or none
    end
  end
  return bound
end

function derive.lower(v) return sample_bound(v, v.given_lower, -math.huge) end

function derive.upper(v) return sample_bound(v, v.given_upper, math.huge) end

function derive.evaluate(v)
  if not v.problem then return nil end
  return function(points)
    local path, value = v.path, v.result.value
    local last = { path[#path - 1], path[#path] }
    local ok, values = pcall(library.evaluate, v.problem, table.move(points, 1, #points, 3, last))
    if not ok then return nil end
    local again = table.remove(values, 1)
    local is_same = not value or math.abs(again - value) <= 1e-6 * math.abs(value) + 1e-12
    return is_same and values or nil
  end
end

---Each call reads the result afresh, since a script may have changed it.
---@param result any
---@return View? view nil for anything but a result
function view.of(result)
  local supplied, absent = library.supplied_view(result), {}
  if not supplied then return nil end
  return setmetatable({ result = result }, {
    __index = function(v, name)
      local value = supplied[name]
      if value == nil and derive[name] and not absent[name] then value = derive[name](v) end
      v[name], absent[name] = value, value == nil
      return value
    end,
  })
end

return view
