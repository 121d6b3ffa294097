-- A figure with two axes.

---@type Library
local library = ...
local draw, figure = library.import "picture/draw", library.import "picture/figure"
local line, range = library.import "picture/line", library.import "picture/range"
local ticks = library.import "picture/ticks"

---@class Layout: Heading
---@field x Axis
---@field y Axis
---@field height number? of the box between the axes
---@field is_to_scale boolean? a unit is as long on both axes, unless that would leave a sliver
---@field colours Colours? for a colour bar, in place of grid lines

---@class Plot
---@field figure Figure
---@field box Box
---@field x fun(value: number): number to the page
---@field y fun(value: number): number
---@field content string[]
local Plot = {}
Plot.__index = Plot

local TALLEST, THINNEST, SLENDER = 340, 18, 12.5

---@param axis Axis
---@return Axis with its margins
local function opened(axis)
  local shown = range.opened(axis, axis.is_tight and 0 or 0.05)
  if axis.is_log and shown.high - shown.low < 2 then
    shown.low, shown.high = math.floor(shown.low), math.ceil(shown.high)
  elseif axis.is_integer and range.is_flat(axis) then
    shown.low, shown.high = axis.low - 1, axis.high + 1
  end
  return setmetatable(shown, { __index = axis })
end

---@param layout Layout
---@param x Axis
---@param y Axis
---@param aspect number? height over width
---@param has_bar boolean? beside it
---@return Box whose top is not yet known
---@return Ticks upright
local function arrange(layout, x, y, aspect, has_bar)
  local box, found = { height = layout.height or aspect and TALLEST or 270 }, nil
  for _ = 1, 3 do -- the ticks depend on the size, and the size on the ticks
    found = ticks.along(y, box.height)
    local before = figure.MARGIN + figure.axis_width(found)
    local after = has_bar and figure.bar_width(layout.colours, box.height) + 4
      or math.max(14, ticks.along(x, 400, true).widest / 2 + 4)
    local room = figure.WIDTH - before - after
    box.width = aspect and math.max(THINNEST, math.min(room, TALLEST / aspect)) or room
    box.height = aspect and math.max(THINNEST, math.min(TALLEST, room * aspect)) or box.height
    box.left = before + (room - box.width) / 2
  end
  return box, found
end

---@param self Plot
---@param across Ticks
---@param upright Ticks
local function add_grid(self, across, upright)
  local box, data = self.box, {}
  for _, value in ipairs(across.values) do
    data[#data + 1] = draw.segment(self.x(value), box.top, self.x(value), box.top + box.height)
  end
  for _, value in ipairs(upright.values) do
    data[#data + 1] = draw.segment(box.left, self.y(value), box.left + box.width, self.y(value))
  end
  self:add(draw.path(table.concat(data), { opacity = 0.1 }))
end

---@param layout Layout
---@return Plot
function Plot.new(layout)
  local x, y = opened(layout.x), opened(layout.y)
  local aspect = layout.is_to_scale and range.half(y) / range.half(x) or nil
  if aspect and (aspect > SLENDER or aspect < 1 / SLENDER) then
    aspect, layout.remarks = aspect > 1 and 3 or 1 / 3, { table.unpack(layout.remarks or {}) }
    table.insert(layout.remarks, "The axes have different scales.")
  end
  local has_bar = layout.colours and (aspect or 1) > 0.55
  local f, box, upright = figure.new(layout), arrange(layout, x, y, aspect, has_bar)
  local across = ticks.along(x, box.width, true)
  box.top, f.height = f.height, f.height + box.height + figure.AXIS_HEIGHT
  local self = setmetatable({ figure = f, box = box, content = {},
    x = range.map(x, box.left, box.left + box.width),
    y = range.map(y, box.top + box.height, box.top) }, Plot)
  figure.add_axis(f, box, "bottom", x, across)
  figure.add_axis(f, box, "left", y, upright)
  if has_bar then
    figure.add_bar_beside(f, layout.colours, box)
  elseif layout.colours then
    figure.add_bar_below(f, layout.colours)
  else
    add_grid(self, across, upright)
  end
  return self
end

---@param element string
function Plot:add(element) self.content[#self.content + 1] = element end

---@param l Line in the units of the axes
---@return Line on the page
function Plot:place(l) return { x = range.apply(l.x, self.x), y = range.apply(l.y, self.y) } end

---@param l Line
---@param pen Pen
function Plot:line(l, pen) self:add(draw.path(line.path { self:place(l) }, pen)) end

---@param l Line whose x rises
---@param pen Pen
function Plot:graph(l, pen) self:add(draw.path(line.path { line.envelope(self:place(l)) }, pen)) end

---@param l Line
---@param pen Pen
function Plot:dots(l, pen) self:add(draw.path(line.dots(self:place(l)), pen)) end

---@return Figure
function Plot:finish()
  local box, SPILL = self.box, 3 -- so that a line along the frame keeps its width
  figure.add(self.figure, draw.frame(box, "frame"), draw.clipped({ left = box.left - SPILL,
    top = box.top - SPILL, width = box.width + 2 * SPILL, height = box.height + 2 * SPILL },
    table.concat(self.content)))
  return self.figure
end

return Plot
