-- Triangles, painted into pixels.

---@type Library
local library = ...
local colour = library.import "picture/colour"
local raster = {}

---@class Box on the page, where y runs down
---@field left number
---@field top number
---@field width number
---@field height number

---@class Raster: Bitmap
---@field box Box
---@field depths number[]? in a scene: of what each pixel shows. Greater is nearer
---@field shades integer[]? in a scene

---@class Facets what is painted. The arrays of numbers are by vertex
---@field triangles integer[] three vertices for each
---@field x number[] on the page
---@field y number[]
---@field levels number[] places in the palette. A triangle with one that is not finite is left out
---@field depths number[]? in a scene
---@field shade (fun(a: integer, b: integer, c: integer): integer)? in a scene: of a triangle

local ceil, floor, min, max = math.ceil, math.floor, math.min, math.max

---@param count integer
---@param value number
---@return number[]
local function filled(count, value)
  local array = {}
  for k = 1, count do array[k] = value end
  return array
end

---@param box Box
---@param density number pixels to a unit of the page
---@param palette string[]
---@param is_scene boolean?
---@return Raster
function raster.new(box, density, palette, is_scene)
  local width, height = max(1, ceil(box.width * density)), max(1, ceil(box.height * density))
  return { box = box, width = width, height = height, palette = palette,
    pixels = filled(width * height, 0), shades = is_scene and filled(width * height, 0) or nil,
    depths = is_scene and filled(width * height, -math.huge) or nil }
end

---Pixel (i, j), counted from 0, has its centre at (i, j).
---@param r Raster
---@param x number[]
---@param y number[]
---@return number[], number[]
local function in_pixels(r, x, y)
  local box, columns, rows = r.box, {}, {}
  local across, down = r.width / box.width, r.height / box.height
  for k = 1, #x do
    columns[k], rows[k] = (x[k] - box.left) * across - 0.5, (y[k] - box.top) * down - 0.5
  end
  return columns, rows
end

---@param places number[]
---@return number[] the whole part of each
local function gaps(places)
  local wholes = {}
  for k = 1, #places do wholes[k] = (places[k] - 1e-9) // 1 end
  return wholes
end

---@param r Raster
---@param facets Facets
function raster.paint(r, facets)
  local SLACK, TOP, width, last_row = 1e-7, colour.LEVELS, r.width, r.height - 1
  local x, y = in_pixels(r, facets.x, facets.y)
  local triangles, levels, z = facets.triangles, facets.levels, facets.depths
  local pixels, depths, shades = r.pixels, r.depths, r.shades

  ---The vertices are in order from the top.
  local function fill(a, b, c)
    local xa, ya, yb, yc = x[a], y[a], y[b], y[c]
    local bx, by, cx, cy = x[b] - xa, yb - ya, x[c] - xa, yc - ya
    local area, lb, lc = bx * cy - cx * by, levels[b] - levels[a], levels[c] - levels[a]
    local lx, ly = (lb * cy - lc * by) / area, (lc * bx - lb * cx) / area
    if lx - lx ~= 0 or ly - ly ~= 0 then return end
    local zb, zc, shade = 0, 0, nil
    if z then zb, zc, shade = z[b] - z[a], z[c] - z[a], facets.shade(a, b, c) end
    local zx, zy = (zb * cy - zc * by) / area, (zc * bx - zb * cx) / area
    for row = max(ceil(ya - SLACK), 0), min(floor(yc + SLACK), last_row) do
      local dy = min(max(row - ya, 0), cy)
      local from, to = cx * dy / cy, bx
      if dy < by then to = bx * dy / by elseif dy > by then
        to = bx + (cx - bx) * (dy - by) / (cy - by)
      end
      if from > to then from, to = to, from end
      local level, depth, start = levels[a] + ly * dy, z and z[a] + zy * dy, row * width + 1
      for i = max(ceil(xa + from - SLACK), 0), min(floor(xa + to + SLACK), width - 1) do
        local k, dx = start + i, i - xa
        if not z or depth + zx * dx > depths[k] then
          local here = (level + lx * dx) // 1
          pixels[k] = here < 1 and 1 or here > TOP and TOP or here | 0
          if z then depths[k], shades[k] = depth + zx * dx, shade end
        end
      end
    end
  end

  local columns, rows = gaps(x), gaps(y) -- a triangle within one gap covers no pixel's centre
  for k = 1, #triangles, 3 do
    local a, b, c = triangles[k], triangles[k + 1], triangles[k + 2]
    local column, row = columns[a], rows[a]
    if (rows[b] ~= row or rows[c] ~= row) and (columns[b] ~= column or columns[c] ~= column) then
      if y[a] > y[b] then a, b = b, a end
      if y[b] > y[c] then b, c = c, b end
      if y[a] > y[b] then a, b = b, a end
      if y[c] - y[a] < 1e9 then fill(a, b, c) end
    end
  end
end

---@param r Raster of a scene
---@param x number
---@param y number
---@param depth number
---@return boolean whether something nearer covers that point and the pixels around it
function raster.hides(r, x, y, depth)
  local i = floor((x - r.box.left) * r.width / r.box.width)
  local j = floor((y - r.box.top) * r.height / r.box.height)
  if i < 1 or j < 1 or i > r.width - 2 or j > r.height - 2 then return false end
  local depths, k = r.depths, j * r.width + i + 1
  return min(depths[k - 1], depths[k + 1], depths[k - r.width], depths[k + r.width]) > depth + 0.6
end

return raster
