-- A figure in three dimensions: shaded sheets and lines in a box with axes, seen without
-- perspective. The first axis runs to the right, the second away, and the third up.

---@type Library
local library = ...
local draw, figure = library.import "picture/draw", library.import "picture/figure"
local label, line = library.import "picture/label", library.import "picture/line"
local range, raster = library.import "picture/range", library.import "picture/raster"
local sheet, ticks = library.import "picture/sheet", library.import "picture/ticks"

---@class Stage: Heading
---@field axes Axis[]
---@field sizes number[] of the box, in any unit. Negative for an axis that runs the other way
---@field colours Colours?

---@class Placed: Line
---@field depths number[]

---@class Scene
---@field figure Figure
---@field axes Axis[]
---@field sizes number[] in units of the page
---@field centre number[]
---@field raster Raster
---@field content string[]
local Scene = {}
Scene.__index = Scene

local TURN, TILT = math.rad(33), math.rad(27)
local RIGHT = { math.cos(TURN), math.sin(TURN), 0 }
local UP = { -math.sin(TURN) * math.sin(TILT), math.cos(TURN) * math.sin(TILT), math.cos(TILT) }
local NEAR = { math.sin(TURN) * math.cos(TILT), -math.cos(TURN) * math.cos(TILT), math.sin(TILT) }
local LIGHT = { -0.2, -0.55, 0.811 } -- on the page: from the upper left, and in front
local SHADES, DARKEST, DENSITY, FONT = 40, 0.5, 1.5, ticks.FONT

---Each axis is labelled along one edge of the box, and its texts stand off in one direction.
local EDGES = { { at = { 0, -1, -1 }, out = { -0.62, 0.78 } },
  { at = { 1, 0, -1 }, out = { 0.8, 0.6 } }, { at = { -1, -1, 0 }, out = { -1, 0 } } }
local WALLS = { -1, 1, -1 }

---@param sizes number[]
---@param direction number[]
---@return number
local function reach(sizes, direction)
  local sum = 0
  for k = 1, 3 do sum = sum + math.abs(sizes[k] * direction[k]) end
  return sum
end

---@param self Scene
---@param share number[] of each axis, from -1 to 1 across the box
---@return number x
---@return number y
local function project(self, share)
  local x, y = self.centre[1], self.centre[2]
  for k = 1, 3 do
    local length = share[k] * math.abs(self.sizes[k]) / 2
    x, y = x + length * RIGHT[k], y - length * UP[k]
  end
  return x, y
end

---@param self Scene
---@param axis integer
---@return fun(value: number): number from -1 to 1
local function share_of(self, axis)
  local sign = self.sizes[axis] < 0 and -1 or 1
  return range.map(self.axes[axis], -sign, sign)
end

---@param self Scene
---@param axis integer
---@param share number
---@return string a line across the two far walls that the axis lies in
local function wall_lines(self, axis, share)
  local data = ""
  for other = 1, 3 do
    if other ~= axis then
      local from, to = { table.unpack(WALLS) }, { table.unpack(WALLS) }
      from[axis], to[axis], to[other] = share, share, -WALLS[other]
      local x, y = project(self, from)
      data = data .. draw.segment(x, y, project(self, to))
    end
  end
  return data
end

---Adds a text beyond a point, unless it would touch one that is already there.
---@param self Scene
---@param taken number[][]
---@param text string
---@param spot { x: number, y: number, out: number[], size: number, is_upright: boolean? }
local function add_text(self, taken, text, spot)
  local across, down = label.width(text, spot.size) / 2 + 2, spot.size / 2 + 1
  if text:find "×" then down = down + 3 end -- for the exponent
  if spot.is_upright then across, down = down, across end
  local far = math.max(math.abs(spot.out[1]), math.abs(spot.out[2]))
  local x, y = spot.x + spot.out[1] / far * across, spot.y + spot.out[2] / far * down
  x = math.max(across, math.min(figure.WIDTH - across, x))
  for _, other in ipairs(taken) do
    if math.abs(other[1] - x) < other[3] + across and math.abs(other[2] - y) < other[4] + down then
      return
    end
  end
  taken[#taken + 1] = { x, y, across, down }
  figure.add(self.figure, draw.text(spot.is_upright and x + 4 or x, spot.is_upright and y or y + 4,
    text, { size = spot.size, anchor = "middle", is_upright = spot.is_upright }))
end

---@param self Scene
---@param axis integer
---@param taken number[][] the middle and the half sizes of each text so far
local function add_axis(self, axis, taken)
  local edge, share, grid, marks = EDGES[axis], share_of(self, axis), {}, {}
  local at, out = { table.unpack(edge.at) }, edge.out
  local length = math.abs(self.sizes[axis]) * math.sqrt(RIGHT[axis]^2 + UP[axis]^2)
  local found = ticks.along(self.axes[axis], length * (axis == 1 and 1.2 or 1), axis == 1)
  local x, y = project(self, at)
  local beyond = axis == 3 and 12 + found.widest or 24 + found.widest * 0.75
  add_text(self, taken, label.fit(found.name, figure.NAME_FONT, 170), { x = x + out[1] * beyond,
    y = y + out[2] * beyond, out = out, size = figure.NAME_FONT,
    is_upright = axis == 3 and utf8.len(found.name) ~= 1 })
  for k, value in ipairs(found.values) do
    at[axis] = share(value)
    x, y = project(self, at)
    grid[k], marks[k] = wall_lines(self, axis, at[axis]),
      draw.segment(x, y, x + 4 * out[1], y + 4 * out[2])
    add_text(self, taken, found.texts[k],
      { x = x + 5 * out[1], y = y + 5 * out[2], out = out, size = FONT })
  end
  at[axis] = -1
  x, y = project(self, at)
  at[axis] = 1
  grid[#grid + 1] = wall_lines(self, axis, -1) .. wall_lines(self, axis, 1)
  figure.add(self.figure, draw.path(table.concat(grid), { opacity = 0.13 }),
    draw.path(table.concat(marks) .. draw.segment(x, y, project(self, at)), { opacity = 0.55 }))
end

---@param stage Stage
---@return Scene
function Scene.new(stage)
  local f, axes, longest = figure.new(stage), {}, range.size(range.of(stage.sizes))
  local sizes = range.apply(stage.sizes, function(size)
    return (size < 0 and -1 or 1) * math.max(longest > 0 and math.abs(size) / longest or 1, 0.04)
  end)
  for k, axis in ipairs(stage.axes) do
    axes[k] = setmetatable(range.opened(axis), { __index = axis })
  end
  local before = figure.MARGIN + figure.axis_width(ticks.along(axes[3], 200)) + 6
  local room = figure.WIDTH - before - 62
  local scale = math.min(room / reach(sizes, RIGHT), 350 / reach(sizes, UP))
  local box = { width = scale * reach(sizes, RIGHT), height = scale * reach(sizes, UP) }
  box.left, box.top = before + (room - box.width) / 2, f.height
  local self = setmetatable({ figure = f, axes = axes, content = {}, colours = stage.colours,
    sizes = range.apply(sizes, function(size) return size * scale end),
    centre = { box.left + box.width / 2, box.top + box.height / 2 },
    raster = raster.new(box, DENSITY, stage.colours and stage.colours.palette, true) }, Scene)
  local taken = {}
  for axis = 3, 1, -1 do add_axis(self, axis, taken) end
  f.height = box.top + box.height + 10
  for _, text in ipairs(taken) do f.height = math.max(f.height, text[2] + text[4] + 6) end
  if stage.colours then figure.add_bar_below(f, stage.colours) end
  return self
end

---@param coordinates number[][] by axis, and then by point
---@return Placed
function Scene:place(coordinates)
  local x, y, depths = {}, {}, {}
  for axis, values in ipairs(coordinates) do
    local half = self.sizes[axis] / 2
    local place = range.map(self.axes[axis], -half, half)
    for k = 1, #values do
      local length = place(values[k])
      x[k] = (x[k] or self.centre[1]) + length * RIGHT[axis]
      y[k] = (y[k] or self.centre[2]) - length * UP[axis]
      depths[k] = (depths[k] or 0) + length * NEAR[axis]
    end
  end
  return { x = x, y = y, depths = depths }
end

---@param s Sheet
---@param at Placed
---@param values number[] by point
function Scene:paint(s, at, values)
  local function shade(a, b, c)
    local p, q, r = sheet.normal(at.x, at.y, at.depths, a, b, c)
    local lit = (p * LIGHT[1] + q * LIGHT[2] + r * LIGHT[3]) * (r < 0 and -1 or 1)
    return lit == lit and math.floor(math.max(0, math.min(1, (1 - lit) / 1.3)) * SHADES) or 0
  end
  self.is_painted = true
  raster.paint(self.raster, { triangles = s.triangles, x = at.x, y = at.y, depths = at.depths,
    levels = range.apply(values, self.colours.level), shade = shade })
end

---Call it once all sheets are painted.
---@param lines Placed[]
---@return Line[] with gaps where they are hidden
function Scene:visible(lines)
  return range.apply(lines, function(l)
    local seen = { x = {}, y = {} }
    for k = 1, #l.x do
      local j = math.max(k - 1, 1)
      local length = math.abs(l.x[k] - l.x[j]) + math.abs(l.y[k] - l.y[j])
      local steps = length < 1e4 and length // 2 + 1 or 1
      for step = 1, steps do
        local t = 1 - step / steps
        local x, y = l.x[k] + t * (l.x[j] - l.x[k]), l.y[k] + t * (l.y[j] - l.y[k])
        local is_hidden = x + y - (x + y) ~= 0
          or raster.hides(self.raster, x, y, l.depths[k] + t * (l.depths[j] - l.depths[k]))
        seen.x[#seen.x + 1], seen.y[#seen.y + 1] = is_hidden and 0 / 0 or x, y
      end
    end
    for k = 2, #seen.x - 1 do -- a lone point is a speck, where a line grazes an edge
      local before, after = seen.x[k - 1], seen.x[k + 1]
      if before ~= before and after ~= after then seen.x[k] = 0 / 0 end
    end
    return seen
  end)
end

---@param element string
function Scene:add(element) self.content[#self.content + 1] = element end

---@param lines Placed[]
---@param pen Pen
function Scene:lines(lines, pen)
  local data = line.path(self:visible(lines))
  if #data <= line.MOST_BYTES then self:add(draw.path(data, pen)) end
end

---The shade is a second picture, of black, so that each needs only a palette.
---@return Figure
function Scene:finish()
  local r, blacks, opacities = self.raster, {}, {}
  for k = 1, SHADES do
    blacks[k], opacities[k] = "\0\0\0", string.char(math.floor(255 * DARKEST * k / SHADES))
  end
  if self.is_painted then
    local shade = { width = r.width, height = r.height, pixels = r.shades, palette = blacks,
      opacities = table.concat(opacities) }
    figure.add(self.figure, draw.image(r.box, r), draw.image(r.box, shade))
  end
  figure.add(self.figure, table.concat(self.content))
  return self.figure
end

return Scene
