-- SVG elements. All text passes through here, and is escaped. Ink is `currentColor`, and styles
-- are attributes, which programs for slides understand as browsers do.

---@type Library
local library = ...
local encode, label = library.import "write/encode", library.import "picture/label"
local png = library.import "picture/png"
local draw = {}

draw.FONTS = "'Helvetica Neue', Helvetica, Arial, 'Liberation Sans', sans-serif"

---@class Pen
---@field colour string? the ink's by default
---@field width number? 1 by default. Of a dot, its diameter
---@field dashes string?
---@field opacity number?
---@field class string?

---@class Type
---@field size number
---@field anchor "middle"|"end"|nil
---@field is_upright boolean? reads from the bottom up
---@field is_bold boolean?
---@field is_faint boolean?

---@param name string
---@param value string|number|false|nil
---@return string
local function attribute(name, value)
  if not value then return "" end
  return (type(value) == "number" and ' %s="%g"' or ' %s="%s"'):format(name, value)
end

---@param data string
---@param pen Pen
---@return string
function draw.path(data, pen)
  if data == "" then return "" end
  return "<path" .. attribute("class", pen.class) .. ' fill="none"'
    .. attribute("stroke", pen.colour or "currentColor") .. attribute("stroke-width", pen.width)
    .. attribute("stroke-dasharray", pen.dashes) .. attribute("stroke-opacity", pen.opacity)
    .. attribute("d", data) .. "/>\n"
end

---@param x1 number
---@param y1 number
---@param x2 number
---@param y2 number
---@return string data for draw.path
function draw.segment(x1, y1, x2, y2) return ("M%.1f %.1fL%.1f %.1f"):format(x1, y1, x2, y2) end

---@param x number
---@param y number of the baseline
---@param text string
---@param style Type
---@return string
function draw.text(x, y, text, style)
  if text == "" then return "" end
  local rise = style.size * 0.4
  local content = label.each_power(encode.xml(text), function(exponent, after)
    local gap = after:find "^ " and 2 or 0 -- some renderers drop a space here
    return ('<tspan dy="%g" font-size="%g">%s</tspan><tspan dx="%d" dy="%g">%s</tspan>')
      :format(-rise, style.size * 0.78, exponent, gap, rise, after)
  end)
  local place = style.is_upright and 'transform="translate(%.1f %.1f) rotate(-90)"'
    or 'x="%.1f" y="%.1f"'
  return "<text " .. place:format(x, y) .. attribute("font-size", style.size)
    .. attribute("text-anchor", style.anchor) .. attribute("font-weight", style.is_bold and "bold")
    .. attribute("opacity", style.is_faint and 0.72) .. ">" .. content .. "</text>\n"
end

---@param box Box
---@return string
local function placed(box)
  return ('x="%.2f" y="%.2f" width="%.2f" height="%.2f"')
    :format(box.left, box.top, box.width, box.height)
end

---@param box Box
---@param class string
---@return string
function draw.frame(box, class)
  return ('<rect class="%s" %s fill="none" stroke="currentColor" stroke-opacity="0.55"/>\n')
    :format(class, placed(box))
end

---@param box Box
---@param bitmap Bitmap
---@return string
function draw.image(box, bitmap)
  return ('<image %s preserveAspectRatio="none" xlink:href="%s"/>\n')
    :format(placed(box), png.address(bitmap))
end

---An inner <svg> clips with no id, so that figures can share a page.
---@param box Box
---@param content string
---@return string
function draw.clipped(box, content)
  return ('<svg %s viewBox="%.2f %.2f %.2f %.2f">\n%s</svg>\n')
    :format(placed(box), box.left, box.top, box.width, box.height, content)
end

---What a figure's elements inherit.
draw.DEFAULTS = ('font-family="%s" fill="currentColor" stroke-linecap="round" '
  .. 'stroke-linejoin="round"'):format(draw.FONTS)

return draw
