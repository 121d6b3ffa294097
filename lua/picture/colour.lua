-- Colour maps whose lightness changes evenly, laid out in Oklab's lightness, chroma and hue.

---@type Library
local library = ...
local range = library.import "picture/range"
local colour = {}

---For lines and marks. Each shows on white and on black.
colour.LINES = { "#2b7bd0", "#e2682b", "#1f9d78", "#b45cc4", "#bd9310", "#7d8794" }
colour.LEVELS = 127

---@param lightness number
---@param chroma number is lowered until a screen can show it
---@param hue number in degrees
---@return string three bytes of sRGB
local function from_oklch(lightness, chroma, hue)
  local a, b = chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue))
  local l = (lightness + 0.3963377774 * a + 0.2158037573 * b)^3
  local m = (lightness - 0.1055613458 * a - 0.0638541728 * b)^3
  local s = (lightness - 0.0894841775 * a - 1.2914855480 * b)^3
  local rgb = { 4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s }
  for k, linear in ipairs(rgb) do
    if linear < 0 or linear > 1 then return from_oklch(lightness, chroma * 0.98, hue) end
    local coded = linear <= 0.0031308 and 12.92 * linear or 1.055 * linear^(1 / 2.4) - 0.055
    rgb[k] = math.floor(255 * coded + 0.5)
  end
  return string.char(table.unpack(rgb))
end

---@type table<string, fun(t: number): number, number, number>
local MAPS = {}

---From indigo, through teal, to pale straw.
function MAPS.sequential(t)
  return 0.3 + 0.65 * t, 0.095 + 0.02 * math.sin(math.pi * t), 288 - 190 * t
end

---From blue, through near white, to red.
function MAPS.diverging(t)
  local away = math.abs(2 * t - 1)
  local hue = t < 0.5 and 225 + 40 * away or 65 - 43 * away
  return 0.965 - 0.53 * away, 0.16 * math.sin(away * 1.85), hue
end

---@class Colours: Axis what a colour bar shows
---@field data Range
---@field is_diverging boolean
---@field palette string[] colour.LEVELS colours, of three bytes each
---@field level fun(value: number): number whose whole part is a place in the palette
---@field is_dark fun(value: number): boolean

---Where the values have both signs, and neither is slight, zero is white.
---@param data Range
---@param name string
---@param is_log boolean?
---@return Colours
function colour.scale(data, name, is_log)
  local shown, size = range.opened(data), range.size(data)
  local is_diverging = not is_log and math.min(-data.low, data.high) > size / 20
    and not range.is_flat(data)
  local map, palette = is_diverging and MAPS.diverging or MAPS.sequential, {}
  for k = 1, colour.LEVELS do palette[k] = from_oklch(map((k - 1) / (colour.LEVELS - 1))) end
  local whole = is_diverging and { low = -size, high = size } or shown
  local share = range.map(whole, 0, 1)
  return { low = shown.low, high = shown.high, name = name, is_log = is_log, data = data,
    is_diverging = is_diverging, palette = palette,
    level = range.map(whole, 1.5, colour.LEVELS + 0.5),
    is_dark = function(value) return map(share(value)) < 0.56 end }
end

return colour
