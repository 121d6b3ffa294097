-- Pictures with a palette, as PNG files inside data: addresses.

---@type Library
local library = ...
local deflate = library.import "picture/deflate"
local png = {}

---@class Bitmap
---@field width integer
---@field height integer
---@field pixels integer[] row by row from the top: a place in the palette, or 0 for none
---@field palette string[] three bytes for each colour
---@field opacities string? a byte for each colour

local CRC, DIGITS = {}, {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do crc = crc >> 1 ~ (crc & 1) * 0xEDB88320 end
  CRC[byte] = crc
end
for place, digit in ("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")
  :gmatch "()(.)" do
  DIGITS[place - 1] = digit
end

---@param body string its type, and then its data
---@return string
local function chunk(body)
  local crc, byte = 0xFFFFFFFF, string.byte
  for k = 1, #body do crc = CRC[(crc ~ byte(body, k)) & 255] ~ crc >> 8 end
  return (">I4"):pack(#body - 4) .. body .. (">I4"):pack(crc ~ 0xFFFFFFFF)
end

---@param bytes string
---@return string
local function base64(bytes)
  local padding = -#bytes % 3
  local text = (bytes .. ("\0"):rep(padding)):gsub("...", function(three)
    local n = (">I3"):unpack(three)
    return DIGITS[n >> 18] .. DIGITS[n >> 12 & 63] .. DIGITS[n >> 6 & 63] .. DIGITS[n & 63]
  end)
  return text:sub(1, #text - padding) .. ("="):rep(padding)
end

---@param bitmap Bitmap
---@param stride integer takes one row and one column in so many
---@return string
local function encode(bitmap, stride)
  local UP, pixels, width, bytes, used = 2, bitmap.pixels, bitmap.width, {}, 0
  local columns, rows, above = -(-width // stride), -(-bitmap.height // stride), stride * width
  for row = 0, rows - 1 do
    bytes[used + 1], used = UP, used + 1
    for k = row * above + 1, row * above + width, stride do
      used = used + 1
      bytes[used] = (pixels[k] - (pixels[k - above] or 0)) & 255
    end
  end
  return "\x89PNG\r\n\x1A\n" .. chunk("IHDR" .. (">I4I4BBBBB"):pack(columns, rows, 8, 3, 0, 0, 0))
    .. chunk("PLTE\0\0\0" .. table.concat(bitmap.palette))
    .. chunk("tRNS\0" .. (bitmap.opacities or ""))
    .. chunk("IDAT" .. deflate(bytes)) .. chunk "IEND"
end

---A picture so rough that it does not compress is made coarser, which bounds the size of a page.
---@param bitmap Bitmap
---@return string
function png.address(bitmap)
  local MOST_BYTES, stride, file = 60000, 1, encode(bitmap, 1)
  while #file > MOST_BYTES do
    stride = stride + 1
    file = encode(bitmap, stride)
  end
  return "data:image/png;base64," .. base64(file)
end

return png
