-- Judges whether a point is a local minimum from values of f alone, with no help from vmin.

local RESOLVED = 1e-9 -- a relative change in f that is neither rounding nor the tolerance

---@param x number[]
---@param share number
---@param d number[]
---@return number[]
local function along(x, share, d)
  local point = {}
  for i = 1, #x do point[i] = x[i] + share * d[i] end
  return point
end

--- Whether f falls along d before it rises. Level ground does not end the walk, so this also finds
--- the edge of a plateau.
---@param f fun(x: number[]): number
---@param x number[]
---@param d number[]
---@return boolean
local function falls_along(f, x, d)
  local value, share = f(x), 1e-7
  while share < 1e3 do
    local change = f(along(x, share, d)) - value
    if change < -RESOLVED * value then return true end
    if change ~= change or change > 1e-13 * value then return false end
    -- Near 1 the steps shorten, since that is where an entry passes through zero.
    share = (share > 0.3 and share < 1 - 1e-12) and share + (1 - share) / 8 or share * 1.25
  end
  return false
end

--- One move of Nelder and Mead's method, on vertices { x, value } that are in order.
---@param f fun(x: number[]): number
---@param simplex { x: number[], value: number }[]
local function move_simplex(f, simplex)
  local n = #simplex - 1
  local worst, away = simplex[n + 1], {}
  for i = 1, n do
    away[i] = -worst.x[i]
    for k = 1, n do away[i] = away[i] + simplex[k].x[i] / n end
  end
  local function vertex(x)
    local value = f(x)
    return { x = x, value = value == value and value or math.huge }
  end
  local new = vertex(along(worst.x, 2, away))
  if new.value < simplex[1].value then
    local further = vertex(along(worst.x, 3, away))
    if further.value < new.value then new = further end
  elseif new.value >= simplex[n].value then
    new = vertex(along(worst.x, 0.5, away))
  end
  if new.value < worst.value then
    simplex[n + 1] = new
    return
  end
  for k = 2, n + 1 do
    simplex[k] = vertex(along(simplex[1].x, 0.5, along(simplex[k].x, -1, simplex[1].x)))
  end
end

--- Whether a small simplex about x finds its way down, as it does in a valley or from a saddle.
---@param f fun(x: number[]): number
---@param x number[]
---@param axes number[][]
---@return boolean
local function simplex_falls(f, x, axes)
  local value = f(x)
  local simplex = { { x = x, value = value } }
  for k, axis in ipairs(axes) do
    local point = along(x, 1e-4, axis)
    simplex[k + 1] = { x = point, value = math.min(math.huge, f(point)) }
  end
  for _ = 1, 300 * #x do
    table.sort(simplex, function(a, b) return a.value < b.value end)
    if simplex[1].value < (1 - RESOLVED) * value then return true end
    move_simplex(f, simplex)
  end
  return false
end

--- Gives nothing for a local minimum of a positive f, and otherwise the reason.
---@param f fun(x: number[]): number
---@param x number[]
---@return string?
return function(f, x)
  local axes = {}
  for k = 1, #x do
    axes[k] = {}
    for i = 1, #x do axes[k][i] = i ~= k and 0 or math.abs(x[i]) > 1e-8 and x[i] or 1 end
    if falls_along(f, x, axes[k]) or falls_along(f, x, along(axes[k], -2, axes[k])) then
      return ("f falls along x[%d]"):format(k)
    end
  end
  if simplex_falls(f, x, axes) then return "f falls nearby" end
end
