-- Which figures show the solution of a result.

---@type Library
local library = ...
local import = library.import
local label, vector = import "picture/label", import "picture/vector"

local MOST_MODES = 12

---@param v View
---@return fun(subject: Subject): Figure[]
local function painter(v)
  if not v.dimension then return vector.figures end
  if v.dimension == 1 then return import "picture/curve" end
  local paint = v.dimension == 2 and import("picture/plane").figures or import "picture/solid"
  local shapes = {}
  return function(subject)
    subject = import "picture/smooth"(subject)
    local view = subject.view
    local shape = import(view.lattice and "picture/lattice" or "picture/mesh")
    shapes[view] = shapes[view] or shape(view)
    return paint(subject, shapes[view])
  end
end

---@param v View
---@return Figure[]
local function modes(v)
  local paint, eigenvalues, figures = painter(v), v.result.eigenvalues, {}
  for k = 1, math.min(#v.modes, MOST_MODES) do
    figures[k] = paint({ view = v, values = v.modes[k], mode = k,
      title = ("Mode %d, λ = %s"):format(k, label.number(eigenvalues[k], 6)) })[1]
  end
  figures[#figures + 1] = #eigenvalues > 1 and vector.spectrum(eigenvalues, #figures) or nil
  return figures
end

---@param v View
---@return Figure[]
local function solution(v)
  if v.modes and v.modes[1] then return modes(v) end
  local figures = v.residuals and #v.residuals > 0 and import "picture/fit"(v) or {}
  local is_plain = not v.data or #figures < 2
  if v.path and #v.path >= 2 and v.count == 2 and not v.dimension then
    table.insert(figures, is_plain and 1 or #figures + 1, import "picture/landscape"(v))
  elseif is_plain then
    local own = painter(v) { view = v, values = v.values,
      title = v.result.converged and "The solution" or "The last iterate" }
    return table.move(figures, 1, #figures, #own + 1, own)
  end
  return figures
end

return solution
