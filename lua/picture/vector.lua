-- The figures of a vector: its entries by index or by name, and in the complex plane.

---@type Library
local library = ...
local colour, draw = library.import "picture/colour", library.import "picture/draw"
local label, Plot = library.import "picture/label", library.import "picture/plot"
local quantity, range = library.import "picture/quantity", library.import "picture/range"
local vector = {}

local MOST_STEMS, MOST_NAMED = 60, 30
local BOUND = { class = "bound", colour = colour.LINES[6], width = 1.6, dashes = "5 4" }

---@param count integer
---@param name string
---@return Axis
function vector.index_axis(count, name)
  local margin = count <= MOST_STEMS and 0.6 or 0
  return { low = 1 - margin, high = count + margin, name = name, is_integer = true,
    is_tight = true }
end

---@param plot Plot
---@param values Series
---@param pen Pen
---@param shift number to the side, so that two can share an index
local function add_stems(plot, values, pen, shift)
  local x, stems = range.apply(values, function(_, k) return k + shift end), { x = {}, y = {} }
  for k = 1, #values do
    table.move({ x[k], x[k], x[k] }, 1, 3, 3 * k - 2, stems.x)
    table.move({ 0, values[k], 0 / 0 }, 1, 3, 3 * k - 2, stems.y)
  end
  plot:line(stems, { colour = pen.colour, width = 1.4, opacity = 0.6 })
  plot:dots({ x = x, y = values }, { class = "entries", colour = pen.colour, width = 7 })
end

---@param plot Plot
---@param bound Series
local function add_bound(plot, bound)
  local count = #bound
  if count > MOST_STEMS then return plot:graph({ x = range.indices(count), y = bound }, BOUND) end
  for k, level in ipairs(bound) do
    plot:line({ x = { k - 0.5, k + 0.5 }, y = { level, level } }, BOUND)
  end
end

---@param subject Subject
---@param parts Quantity[] the real one, and the imaginary if there is one
---@return Figure
local function by_index(subject, parts)
  local v, first = subject.view, parts[1]
  local is_short, y, legend = v.count <= MOST_STEMS, quantity.axis(first), {}
  for k, q in ipairs(parts) do
    range.of(q.values, y)
    legend[k] = { name = not v.is_complex and "x" or k == 1 and "real part" or "imaginary part",
      pen = { class = "curve", colour = colour.LINES[k], width = 1.6 } }
  end
  if is_short then range.of({ 0 }, y) end
  local bounds = quantity.near_bounds(parts, y)
  legend[#legend + 1] = bounds[1] and { name = "bounds", pen = BOUND }
  y.name, first.name = "x[i]", "x"
  local plot = Plot.new { kind = "entries", title = subject.title, legend = legend[2] and legend,
    remarks = { not (v.is_complex or subject.mode or is_short) and quantity.extent(first) or nil },
    x = vector.index_axis(v.count, v.names and "i, in the order of the names" or "i"), y = y,
    height = subject.mode and 150 }
  for _, bound in ipairs(bounds) do add_bound(plot, bound) end
  for k, q in ipairs(parts) do
    if is_short then
      add_stems(plot, q.values, legend[k].pen, v.is_complex and (k - 1.5) / 4 or 0)
    else
      plot:graph({ x = range.indices(v.count), y = q.values }, legend[k].pen)
    end
  end
  return plot:finish()
end

---@param subject Subject
---@param q Quantity
---@return Figure
local function by_name(subject, q)
  local v, names = subject.view, {}
  for k, name in ipairs(v.names) do
    names[v.count + 1 - k] = label.fit(name, 12, 130) .. " = " .. label.number(q.values[k])
  end
  local x = range.of({ 0 }, quantity.axis(q))
  x.name = "value"
  local plot = Plot.new { kind = "entries", title = subject.title, x = x, height = 24 * v.count + 6,
    y = { low = 0.4, high = v.count + 0.6, names = names, is_tight = true } }
  for k = 1, v.count do
    local value, y = q.values[k], plot.y(v.count + 1 - k)
    if value - value == 0 then
      plot:add(draw.path(draw.segment(plot.x(0), y, plot.x(value), y),
        { colour = colour.LINES[1], width = 2, opacity = 0.6 }))
      plot:dots({ x = { value }, y = { v.count + 1 - k } },
        { class = "entries", colour = colour.LINES[1], width = 9 })
    end
  end
  return plot:finish()
end

---@param parts Quantity[]
---@return Figure
local function complex_plane(parts)
  local size = math.max(range.size(parts[1].range), range.size(parts[2].range))
  local plot = Plot.new { kind = "complex", title = "The entries in the complex plane",
    is_to_scale = true, x = { low = -size, high = size, name = "real part" },
    y = { low = -size, high = size, name = "imaginary part" } }
  plot:dots({ x = parts[1].values, y = parts[2].values },
    { class = "entries", colour = colour.LINES[1], width = #parts[1].values > 300 and 3 or 7 })
  return plot:finish()
end

---@param subject Subject
---@return Figure[] one, for a mode
function vector.figures(subject)
  local v, parts = subject.view, { quantity.component(subject, 1) }
  if not v.is_complex then
    local is_named = v.names and v.count <= MOST_NAMED
    return { is_named and by_name(subject, parts[1]) or by_index(subject, parts) }
  end
  parts[2] = quantity.component(subject, 2)
  return { by_index(subject, parts), not subject.mode and complex_plane(parts) or nil }
end

---@param eigenvalues number[]
---@param shown integer of their modes
---@return Figure
function vector.spectrum(eigenvalues, shown)
  local y = range.of(eigenvalues, { low = 0, high = 0, name = "λ" })
  local plot = Plot.new { kind = "spectrum", title = "The eigenvalues", y = y,
    x = vector.index_axis(#eigenvalues, "mode"), height = 200, remarks = { shown < #eigenvalues
      and ("The first %d of %d modes are drawn."):format(shown, #eigenvalues) or nil } }
  add_stems(plot, eigenvalues, { colour = colour.LINES[1] }, 0)
  return plot:finish()
end

return vector
