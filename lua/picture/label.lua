-- Numbers and names as a reader sees them, and the room that they take.

---@type Library
local library = ...
local encode, phrase = library.import "write/encode", library.import "write/phrase"
local label = {}

local RAISED = { ["-"] = "⁻", ["0"] = "⁰", ["1"] = "¹", ["2"] = "²", ["3"] = "³", ["4"] = "⁴",
  ["5"] = "⁵", ["6"] = "⁶", ["7"] = "⁷", ["8"] = "⁸", ["9"] = "⁹" }

---@param exponent integer
---@return string
function label.power(exponent) return "10" .. ("%d"):format(exponent):gsub(".", RAISED) end

---Rewrites each power of ten that label.power made.
---@param text string
---@param rewrite fun(exponent: string, after: string): string given the text up to the next one
---@return string
function label.each_power(text, rewrite)
  local marked = text:gsub("10[\xC2\xE2][\x80-\xFF]*", function(run)
    local exponent = run:sub(3)
    for plain, raised in pairs(RAISED) do exponent = exponent:gsub(raised, plain) end
    return exponent:find "^%-?%d+$" and "10\1" .. exponent:gsub("-", "−") .. "\2" or nil
  end)
  return (marked:gsub("\1([^\2]*)\2([^\1]*)", rewrite))
end

---@param value number
---@param digits integer? significant ones, 4 by default
---@return string
function label.number(value, digits)
  if value ~= value then return "NaN" end
  if math.abs(value) == math.huge then return value > 0 and "∞" or "−∞" end
  local text = ("%." .. (digits or 4) .. "g"):format(value + 0.0)
  local mantissa, exponent = text:match "^(.*)e(.*)$"
  if exponent and tonumber(exponent) > 0 and tonumber(exponent) < 5 then
    text = ("%.0f"):format(tonumber(text))
  elseif exponent then
    text = (mantissa == "1" and "" or mantissa .. "×") .. label.power(tonumber(exponent))
  end
  return (text:gsub("^-", "−"))
end

---@param bound number
---@return string
function label.bound(bound) return label.number(phrase.round_up(bound), 2) end

label.count = phrase.count

---@param character string
---@return number ems a little more than common sans-serif fonts need
local function advance(character)
  if #character > 1 then return utf8.codepoint(character) >= 0x2300 and 1.1 or 0.66 end
  if character:find "[ilj.,:;'|!%[%]() tf]" then return 0.32 end
  if character:find "[mwMW@%%]" then return 0.98 end
  return character:find "[%u&]" and 0.76 or character:find "%l" and 0.57 or 0.64
end

---@param text string
---@param size number of the font
---@return number
function label.width(text, size)
  local ems = 0
  for character in encode.utf8(text):gmatch(utf8.charpattern) do
    ems = ems + (character:byte() < 32 and 1.1 or advance(character))
  end
  return ems * size
end

---@param text string
---@param size number
---@param room number
---@return string text cut short with an ellipsis if it is too wide
function label.fit(text, size, room)
  text = encode.utf8(text:sub(1, 2000))
  if label.width(text, size) <= room then return text end
  local used = size
  for place, character in text:gmatch("()(" .. utf8.charpattern .. ")") do
    used = used + label.width(character, size)
    if used > room then return text:sub(1, place - 1) .. "…" end
  end
  return text
end

---@param text string
---@param size number
---@param room number
---@return string[] lines
function label.wrap(text, size, room)
  local lines = {}
  for word in text:gmatch "[^ ]+" do
    local longer = lines[1] and lines[#lines] .. " " .. word
    if longer and label.width(longer, size) <= room then
      lines[#lines] = longer
    else
      lines[#lines + 1] = label.fit(word, size, room)
    end
  end
  return lines
end

return label
