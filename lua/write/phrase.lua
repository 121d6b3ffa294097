-- What the command's summary and the report must say alike.
local phrase = {}

---@param count number a whole one
---@param noun string
---@return string as in "1,024 nodes"
function phrase.count(count, noun)
  local digits = ("%.0f"):format(count):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", "")
  return ("%s %s%s"):format(digits, noun, count == 1 and "" or "s")
end

---To two digits, so that a printed bound is still a bound.
---@param bound number
---@return number
function phrase.round_up(bound)
  local text = ("%.1e"):format(bound)
  local rounded = tonumber(text) or bound
  return rounded < bound and rounded + 10.0^(tonumber(text:match "e(.*)") - 1) or rounded
end

return phrase
