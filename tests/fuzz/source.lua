-- The decoding of a problem file, which is never run. Text reads the same in each encoding.
local command = ...
local judge = dofile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/judge.lua")
local source = command.import "command/source"

local function in_utf16(text, order)
  return order:pack(0xFEFF) .. text:gsub(utf8.charpattern, function(character)
    local code = utf8.codepoint(character)
    if code < 0x10000 then return order:pack(code) end
    return order:pack(0xD800 + (code - 0x10000 >> 10)) .. order:pack(0xDC00 + (code & 0x3FF))
  end)
end

return function(path, bytes)
  local ok, script = judge(source.read, path)
  if not ok then return assert(script:find(path, 1, true), "an error names the file") end
  if bytes:find "^\27Lua" then return end -- compiled code is not decoded
  assert(not script.text:find "\r", "every line ends in the same way")
  local placed = source.place_message(script, "`start` is wrong")
  assert(placed:find(path, 1, true) == 1, "a message gets a place")
  if not utf8.len(bytes) or bytes:find "\0" or bytes:find "^\u{FEFF}" then return end
  for _, saved in ipairs { "\u{FEFF}" .. bytes, in_utf16(bytes, "<I2"), in_utf16(bytes, ">I2") } do
    os.remove(path)
    assert(io.open(path, "wb")):write(saved):close()
    assert(source.read(path).text == script.text, "the encoding makes no difference")
  end
end
