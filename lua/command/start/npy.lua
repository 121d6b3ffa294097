-- A start from NumPy's array file, of any version, byte order and type of number.

---@type Command
local command = ...
local layout = command.import "command/start/layout"

local CODES = { f4 = "f", f8 = "d", c8 = "f", c16 = "d", i1 = "i1", i2 = "i2", i4 = "i4", i8 = "i8",
  u1 = "I1", u2 = "I2", u4 = "I4", u8 = "I8" }

---@param path string
---@return string
local function read_bytes(path)
  local file <close>, why = io.open(path, "rb")
  if not file then error("cannot read " .. why, 0) end
  local bytes, fault = file:read "a"
  return bytes or error(("cannot read %s: %s"):format(path, fault), 0)
end

---@param path string
---@param bytes string
---@return string header
---@return integer first_data_byte
local function read_header(path, bytes)
  local version = bytes:match "^\x93NUMPY([\1-\3])"
  if not version then layout.refuse(path, "it does not begin as a .npy file does") end
  local ok, header, next = pcall(string.unpack, version == "\1" and "<s2" or "<s4", bytes, 9)
  if not ok then layout.refuse(path, "the file is truncated, within its header") end
  return header, next
end

---@param shape integer[]
---@param index integer from 0, with the last axis fastest
---@return integer the same with the first axis fastest
local function transposed(shape, index)
  local place = 0
  for axis = #shape, 1, -1 do
    place, index = place * shape[axis] + index % shape[axis], index // shape[axis]
  end
  return place
end

---@type Reader
return function(path, view)
  local bytes = read_bytes(path)
  local header, first = read_header(path, bytes)
  local order, kind, size = header:match "descr['\"]%s*:%s*['\"]([<>|=])(%a)(%d+)['\"]"
  local code = order and CODES[kind .. size]
  local lengths = header:match "shape['\"]%s*:%s*%(([%d%s,L]*)%)"
  if not (code and lengths) then
    layout.refuse(path, "it must hold an array of numbers, such as float64")
  end
  local shape, needed = {}, tonumber(size) + 0.0
  for length in lengths:gmatch "%d+" do
    shape[#shape + 1], needed = tonumber(length), needed * tonumber(length)
  end
  local held = #bytes - first + 1
  if held ~= needed then
    layout.refuse(path, "%s: it has %d bytes of numbers, and its header promises %.0f",
      held < needed and "the file is truncated" or "the file is too long", held, needed)
  end
  local format = order:gsub("|", "=") .. code:rep(kind == "c" and 2 or 1)
  local by_columns, width = header:find "fortran_order['\"]%s*:%s*True", tonumber(size)
  return layout.columns_of(path, view, { shape = shape, is_complex = kind == "c",
    entry = function(index)
      local place = by_columns and transposed(shape, index - 1) or index - 1
      local re, im = format:unpack(bytes, first + place * width)
      return re, kind == "c" and im or nil
    end })
end
