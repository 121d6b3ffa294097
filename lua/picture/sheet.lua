-- Sheets of triangles, and the lines on them: contours, outlines and edges.
local sheet = {}

---@class Sample points that lie at nodes, or between two
---@field count integer
---@field from integer[]? the node of each. Without it, point k is node k
---@field to integer[]? the other node
---@field share number[]? of the way to the other

---@class Sheet: Sample a flat domain, or a slice or the skin of a solid one
---@field triangles integer[] three of its points for each
---@field wires (fun(): Chain[])? lines of its mesh, if there are few enough to draw

---@alias Chain integer[] points, to be joined in turn

---@param sample Sample
---@param values Series by node
---@param stride integer? numbers for each node
---@param which integer? of those
---@return number[] by point
function sheet.read(sample, values, stride, which)
  stride = stride or 1
  local found, from, to, share = {}, sample.from, sample.to, sample.share
  local shift = (which or 1) - stride
  for k = 1, sample.count do
    local value, t = values[(from and from[k] or k) * stride + shift], to and share[k] or 0
    found[k] = t == 0 and value or (1 - t) * value + t * values[to[k] * stride + shift]
  end
  return found
end

---Gives a function that finds where `values` pass a level on an edge, as a point of the sample.
---@param sample Sample which is filled
---@param values number[]
---@param level number
---@return fun(a: integer, b: integer): integer
function sheet.crossings(sample, values, level)
  local known = {}
  sample.count, sample.from, sample.to, sample.share = 0, {}, {}, {}
  return function(a, b)
    if a > b then a, b = b, a end
    local key = a * 0x7FFFFFED + b
    if not known[key] then
      local k = sample.count + 1
      sample.count, sample.from[k], sample.to[k], known[key] = k, a, b, k
      sample.share[k] = (level / 2 - values[a] / 2) / (values[b] / 2 - values[a] / 2)
    end
    return known[key]
  end
end

---@param edges integer[] two points for each
---@return Chain[]
function sheet.join(edges)
  local at, used, chains = {}, {}, {}
  for k, point in ipairs(edges) do
    at[point] = at[point] or {}
    table.insert(at[point], k)
  end
  local function follow(k)
    local chain = { edges[k] }
    while k do
      local other = k % 2 == 1 and k + 1 or k - 1
      used[k], used[other], chain[#chain + 1], k = true, true, edges[other], nil
      for _, onward in ipairs(at[edges[other]]) do k = k or not used[onward] and onward or nil end
    end
    chains[#chains + 1] = chain
  end
  for parity = 1, 0, -1 do -- loose ends first, and then loops
    for k, point in ipairs(edges) do
      if not used[k] and #at[point] % 2 >= parity then follow(k) end
    end
  end
  return chains
end

---@class Contour: Sample between points of the sheet
---@field level number
---@field chains Chain[]

---@param values number[]
---@param levels number[] rising
---@return (integer|false)[] how many levels lie below each value, if it is finite
local function bands(values, levels)
  local found, band = {}, 0
  for k = 1, #values do
    local value = values[k]
    while levels[band + 1] and value > levels[band + 1] do band = band + 1 end
    while band > 0 and value <= levels[band] do band = band - 1 end
    found[k] = value - value == 0 and band
  end
  return found
end

---@param s Sheet
---@param values number[] by point
---@param levels number[] rising
---@return Contour[] none if the field is too rough for them to be read
function sheet.contours(s, values, levels)
  local band, triangles, room = bands(values, levels), s.triangles, 120000
  local contours, edges, cross = {}, {}, {}
  for j, level in ipairs(levels) do
    contours[j], edges[j] = { level = level }, {}
    cross[j] = sheet.crossings(contours[j], values, level)
  end
  for k = 1, #triangles, 3 do
    local a, b, c = triangles[k], triangles[k + 1], triangles[k + 2]
    local p, q, r = band[a], band[b], band[c]
    if (p ~= q or q ~= r) and p and q and r then
      for j = math.min(p, q, r) + 1, math.max(p, q, r) do
        if (p < j) ~= (q < j) then table.insert(edges[j], cross[j](a, b)) end
        if (q < j) ~= (r < j) then table.insert(edges[j], cross[j](b, c)) end
        if (r < j) ~= (p < j) then table.insert(edges[j], cross[j](c, a)) end
        room = room - 1
      end
      if room < 0 then return {} end
    end
  end
  for j, contour in ipairs(contours) do contour.chains = sheet.join(edges[j]) end
  return contours
end

---Calls `visit` for each side of each triangle, with the lesser point first.
---@param triangles integer[]
---@param visit fun(a: integer, b: integer, key: integer, first: integer) first: of the triangle
function sheet.each_side(triangles, visit)
  for k = 1, #triangles do
    local first = k - (k - 1) % 3
    local a, b = triangles[k], triangles[k == first + 2 and first or k + 1]
    if a > b then a, b = b, a end
    visit(a, b, a * 0x7FFFFFED + b, first)
  end
end

---@param x number[]
---@param y number[]
---@param z number[]
---@param a integer
---@param b integer
---@param c integer
---@return number, number, number of length 1, and NaN for a triangle with no area
function sheet.normal(x, y, z, a, b, c)
  local bx, by, bz = x[b] - x[a], y[b] - y[a], z[b] - z[a]
  local cx, cy, cz = x[c] - x[a], y[c] - y[a], z[c] - z[a]
  local p, q, r = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
  local length = math.sqrt(p * p + q * q + r * r)
  return p / length, q / length, r / length
end

---@param point integer
---@return integer an odd number that looks random
function sheet.scramble(point)
  local mixed = point * 0x9E3779B97F4A7C15
  return (mixed ~ mixed >> 29) * 0xBF58476D1CE4E5B9 >> 7 | 1
end

---The sides that belong to one triangle alone. Around an inner point each neighbour comes twice,
---and cancels, so only the few other points need a table of sides.
---@param s Sheet
---@return Chain[]
function sheet.outline(s)
  local triangles, marks, odd, near = s.triangles, {}, {}, {}
  for k = 1, s.count do marks[k], odd[k] = sheet.scramble(k), 0 end
  for k = 1, #triangles, 3 do
    local a, b, c = triangles[k], triangles[k + 1], triangles[k + 2]
    local p, q, r = marks[a], marks[b], marks[c]
    odd[a], odd[b], odd[c] = odd[a] ~ q ~ r, odd[b] ~ p ~ r, odd[c] ~ p ~ q
  end
  for k = 1, #triangles, 3 do
    if odd[triangles[k]] | odd[triangles[k + 1]] ~= 0 then
      table.move(triangles, k, k + 2, #near + 1, near)
    end
  end
  local uses, edges = {}, {}
  sheet.each_side(near, function(_, _, key) uses[key] = (uses[key] or 0) + 1 end)
  sheet.each_side(near, function(a, b, key)
    if uses[key] % 2 == 1 and odd[a] ~= 0 and odd[b] ~= 0 then
      uses[key], edges[#edges + 1], edges[#edges + 2] = 0, a, b
    end
  end)
  return sheet.join(edges)
end

---@param chains Chain[]
---@param coordinates table<string, number[]> by point: x and y, say
---@return table<string, number[]>[] the same for each chain
function sheet.trace(chains, coordinates)
  local lines = {}
  for k, chain in ipairs(chains) do
    lines[k] = {}
    for name, values in pairs(coordinates) do
      lines[k][name] = sheet.read({ count = #chain, from = chain }, values)
    end
  end
  return lines
end

---@param contour Contour
---@param coordinates table<string, number[]> by point of the sheet
---@return table<string, number[]>[]
function sheet.trace_contour(contour, coordinates)
  local crossed = {}
  for name, values in pairs(coordinates) do crossed[name] = sheet.read(contour, values) end
  return sheet.trace(contour.chains, crossed)
end

return sheet
