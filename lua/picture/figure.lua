-- What every figure has: a title, remarks and a legend above, and perhaps a colour bar.

---@type Library
local library = ...
local draw, label = library.import "picture/draw", library.import "picture/label"
local range, ticks = library.import "picture/range", library.import "picture/ticks"
local figure = {}

figure.WIDTH, figure.MARGIN, figure.NAME_FONT = 480, 10, 13.5
local WIDTH, MARGIN, NAME_FONT, FONT = figure.WIDTH, figure.MARGIN, figure.NAME_FONT, ticks.FONT
local BAR = 12

---@class Key an entry of a legend
---@field name string
---@field pen Pen
---@field is_dot boolean?

---@class Heading
---@field kind string a word for programs, such as "curve"
---@field title string
---@field remarks string[]?
---@field legend Key[]?

---@class Figure an array of SVG elements, figure.WIDTH wide
---@field kind string
---@field title string
---@field height number so far

---@param f Figure
---@param ... string
function figure.add(f, ...) table.move({ ... }, 1, select("#", ...), #f + 1, f) end

---@param f Figure
---@param legend Key[]
local function add_legend(f, legend)
  local x = math.huge
  for _, key in ipairs(legend) do
    local name = label.fit(key.name, FONT, WIDTH - 60)
    local width = 26 + label.width(name, FONT)
    if x + width > WIDTH - MARGIN then x, f.height = MARGIN, f.height + 18 end
    local y, half = f.height - 4, key.is_dot and 0 or 9
    local pen = { colour = key.pen.colour, width = key.pen.width, dashes = key.pen.dashes }
    figure.add(f, draw.path(draw.segment(x + 10 - half, y, x + 10 + half, y), pen),
      draw.text(x + 26, f.height, name, { size = FONT }))
    x = x + width + 12
  end
end

---@param heading Heading
---@return Figure
function figure.new(heading)
  local f = { kind = heading.kind, title = heading.title, height = 22 }
  figure.add(f, draw.text(MARGIN, f.height, label.fit(f.title, 16, WIDTH - 2 * MARGIN),
    { size = 15, is_bold = true }))
  local remarks = table.concat(heading.remarks or {}, " ")
  for _, text in ipairs(label.wrap(remarks, FONT, WIDTH - 2 * MARGIN)) do
    f.height = f.height + 17
    figure.add(f, draw.text(MARGIN, f.height, text, { size = FONT, is_faint = true }))
  end
  add_legend(f, heading.legend or {})
  f.height = f.height + 16
  return f
end

---The ticks, texts and name of an axis, along one side of a box.
---@param f Figure
---@param box Box
---@param side "left"|"right"|"bottom"
---@param axis Axis
---@param found Ticks
function figure.add_axis(f, box, side, axis, found)
  local bottom, is_across, out = box.top + box.height, side == "bottom", side == "left" and -1 or 1
  local place = is_across and range.map(axis, box.left, box.left + box.width)
    or range.map(axis, bottom, box.top)
  local edge = is_across and bottom or box.left + (side == "right" and box.width or 0)
  local function marks(values, length)
    return table.concat(range.apply(values, function(value)
      local at = place(value)
      return is_across and draw.segment(at, edge, at, edge + length)
        or draw.segment(edge, at, edge + out * length, at)
    end))
  end
  local data = marks(found.values, 4) .. marks(found.minor or {}, 2)
  figure.add(f, draw.path(data, { opacity = 0.55 }))
  local style = { size = FONT, anchor = is_across and "middle" or side == "left" and "end" or nil }
  for k, text in ipairs(found.texts) do
    local at = place(found.values[k])
    figure.add(f, draw.text(is_across and at or edge + 7 * out, is_across and edge + 18 or at + 4,
      text, style))
  end
  local name = label.fit(found.name, NAME_FONT, is_across and 360 or math.max(box.height + 20, 60))
  figure.add(f, draw.text(
    is_across and box.left + box.width / 2 or edge + out * (found.widest + 19) + 4,
    is_across and edge + 37 or box.top + box.height / 2, name,
    { size = NAME_FONT, anchor = "middle", is_upright = not is_across and utf8.len(name) > 1 }))
end

---@param found Ticks
---@return number what an upright axis takes beside its box
function figure.axis_width(found) return found.widest + 28 end

figure.AXIS_HEIGHT = 44

---@param colours Colours
---@param length number
---@return number what an upright colour bar takes, with the gap before it
function figure.bar_width(colours, length)
  return 16 + BAR + figure.axis_width(ticks.along(colours, length))
end

---@param f Figure
---@param colours Colours
---@param box Box
---@param is_across boolean?
local function add_bar(f, colours, box, is_across)
  local STEPS, pixels = 200, {}
  for k, value in ipairs(range.spaced(colours, STEPS)) do
    pixels[is_across and k or STEPS + 1 - k] = math.floor(colours.level(value))
  end
  figure.add(f, draw.image(box, { width = is_across and STEPS or 1, pixels = pixels,
    height = is_across and 1 or STEPS, palette = colours.palette }), draw.frame(box, "bar"))
  figure.add_axis(f, box, is_across and "bottom" or "right", colours,
    ticks.along(colours, is_across and box.width or box.height, is_across))
end

---@param f Figure
---@param colours Colours
---@param box Box
function figure.add_bar_beside(f, colours, box)
  add_bar(f, colours,
    { left = box.left + box.width + 16, top = box.top, width = BAR, height = box.height })
end

---@param f Figure
---@param colours Colours
function figure.add_bar_below(f, colours)
  add_bar(f, colours, { left = 100, top = f.height + 6, width = WIDTH - 200, height = BAR }, true)
  f.height = f.height + 6 + BAR + figure.AXIS_HEIGHT
end

return figure
