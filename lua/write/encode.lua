-- Values and users' text, as JSON, XML and CSV take them. Text always stays text.

---@type Library
local library = ...
local encode = {}

local JSON_ESCAPES =
  { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }
local XML_ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;",
  ["'"] = "&#39;", ["\t"] = "&#9;", ["\n"] = "&#10;", ["\r"] = "&#13;" }

---Each byte that is not UTF-8 becomes U+FFFD.
---@param text string
---@return string
function encode.utf8(text)
  local parts, from = {}, 1
  while true do
    local _, bad = utf8.len(text, from)
    parts[#parts + 1] = text:sub(from, bad and bad - 1)
    if not bad then return table.concat(parts, "\u{FFFD}") end
    from = bad + 1
  end
end

---For an element or an attribute, of XML or HTML. What XML cannot hold becomes U+FFFD.
---@param text string
---@return string
function encode.xml(text)
  return (encode.utf8(text):gsub("\xEF\xBF[\xBE\xBF]", "\u{FFFD}"):gsub("[\0-\31&<>\"']",
    function(character) return XML_ESCAPES[character] or "\u{FFFD}" end))
end

---An apostrophe goes before what a spreadsheet would take for a formula or a number.
---@param text string
---@return string
function encode.csv_text(text)
  text = encode.utf8(text):gsub("\0", "\u{FFFD}")
  if text == "" or text:find "^[%s=+%-@'#%%]" or tonumber(text) then text = "'" .. text end
  return text:find '[%s,;|"]' and '"' .. text:gsub('"', '""') .. '"' or text
end

---False for a function, or an array of them.
---@param value any
---@return boolean
function encode.is_data(value)
  local kind = type(type(value) == "table" and rawget(value, 1) or value)
  return kind ~= "function" and kind ~= "userdata" and kind ~= "thread"
end

---@param members table
---@return string[] the keys that are strings
function encode.sorted_keys(members)
  local keys = {}
  for key in pairs(members) do
    if type(key) == "string" then keys[#keys + 1] = key end
  end
  table.sort(keys, library.precedes)
  return keys
end

---@param text string
---@return string
local function json_string(text)
  return '"' .. encode.utf8(text):gsub('[\0-\31"\\]', function(character)
    return JSON_ESCAPES[character] or ("\\u%04x"):format(character:byte())
  end) .. '"'
end

---A table with no string key is an array, from index 0 if it has one. Functions are left out.
---@param value any
---@return string
function encode.json(value)
  if type(value) == "string" then return json_string(value) end
  if math.type(value) == "integer" then return ("%d"):format(value) end
  if type(value) == "number" then return value - value == 0 and library.decimal(value) or "null" end
  if type(value) ~= "table" then return type(value) == "boolean" and tostring(value) or "null" end
  local keys, parts = encode.sorted_keys(value), {}
  if #keys == 0 then
    for k = rawget(value, 0) and 0 or 1, #value do parts[#parts + 1] = encode.json(value[k]) end
    return "[" .. table.concat(parts, ", ") .. "]"
  end
  for _, key in ipairs(keys) do
    if encode.is_data(value[key]) then
      parts[#parts + 1] = json_string(key) .. ": " .. encode.json(value[key])
    end
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

return encode
