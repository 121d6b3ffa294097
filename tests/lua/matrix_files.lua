-- Reads texts as files, for the tests of vmin.read_matrix, read_vector and read_table.
local files = {}

-- In an error, FILE stands for the file's name.
function files.read(reader, text, ending)
  local reserved = os.tmpname()
  local path = reserved .. (ending or "")
  assert(io.open(path, "wb")):write(text):close()
  local ok, value = pcall(reader, path)
  os.remove(path)
  os.remove(reserved)
  if not ok then error(value:gsub(path:gsub("%p", "%%%0"), "FILE"), 0) end
  return value
end

local function show(array)
  local words = {}
  for k, z in ipairs(array) do
    words[k] = type(z) == "table" and ("%g%+gi"):format(z.re + 0, z.im + 0) or ("%g"):format(z + 0)
  end
  return table.concat(words, " ")
end

-- Each gives what was read as one line: "1 2; 3 4".
function files.matrix(text, ending)
  local rows = {}
  for i, row in ipairs(files.read(vmin.read_matrix, text, ending)) do rows[i] = show(row) end
  return table.concat(rows, "; ")
end

function files.vector(text) return show(files.read(vmin.read_vector, text)) end

function files.table(text, options)
  return files.read(function(path) return vmin.read_table(path, options) end, text)
end

-- `unit` is the string.pack format of one code unit.
function files.widen(text, unit)
  return (text:gsub(utf8.charpattern, function(character)
    local code = utf8.codepoint(character)
    if code < 0x10000 or unit:packsize() == 4 then return unit:pack(code) end
    return unit:pack(0xD800 + (code - 0x10000 >> 10)) .. unit:pack(0xDC00 + (code & 0x3FF))
  end))
end

return files
