-- A zlib stream (RFC 1950 and 1951) of one block, whose only matches are runs of one byte.
-- That suits a smooth picture once each row has had the row above taken from it.

local END, SYMBOLS, LONGEST_CODE, LONGEST_RUN = 256, 286, 15, 258

---For each length of a run: its symbol, its extra bits, and how many those are.
local RUNS = {}
do
  local length = 3
  for symbol = 257, 284 do
    local bits = math.max(0, (symbol - 261) // 4)
    for extra = 0, (1 << bits) - 1 do RUNS[length], length = { symbol, extra, bits }, length + 1 end
  end
  RUNS[LONGEST_RUN] = { 285, 0, 0 }
end

---@param bytes integer[]
---@return integer[] tokens a byte, or minus the number of times that the last one is repeated
---@return table<integer, integer> counts by symbol
local function find_runs(bytes)
  local tokens, counts, used, k = {}, { [END] = 1 }, 0, 1
  while bytes[k] do
    local last, run, symbol = bytes[k - 1], 0, bytes[k]
    while run < LONGEST_RUN and bytes[k + run] == last and last do run = run + 1 end
    used = used + 1
    if run >= 5 then
      tokens[used], symbol, k = -run, RUNS[run][1], k + run
    else
      tokens[used], k = symbol, k + 1
    end
    counts[symbol] = (counts[symbol] or 0) + 1
  end
  return tokens, counts
end

---Huffman's. Rare symbols count as more common until no code is too long.
---@param counts table<integer, integer>
---@param least integer
---@return table<integer, integer> lengths by symbol
local function code_lengths(counts, least)
  local trees, lengths = {}, {}
  for symbol = 0, SYMBOLS - 1 do
    lengths[symbol] = 0
    if counts[symbol] then trees[#trees + 1] = { symbol, weight = counts[symbol] + least } end
  end
  local function take_lightest()
    local best = 1
    for k = 2, #trees do best = trees[k].weight < trees[best].weight and k or best end
    return table.remove(trees, best)
  end
  while #trees > 1 do
    local a, b = take_lightest(), take_lightest()
    trees[#trees + 1], a.weight = table.move(b, 1, #b, #a + 1, a), a.weight + b.weight
    for _, symbol in ipairs(a) do
      lengths[symbol] = lengths[symbol] + 1
      if lengths[symbol] > LONGEST_CODE then return code_lengths(counts, 4 * least + 4) end
    end
  end
  return lengths
end

---@param code integer
---@param length integer
---@return integer
local function reversed(code, length)
  local turned = 0
  for bit = 0, length - 1 do turned = turned << 1 | code >> bit & 1 end
  return turned
end

---@param lengths table<integer, integer>
---@return table<integer, integer> codes by symbol, with the first bit lowest
local function canonical_codes(lengths)
  local codes, code = {}, 0
  for length = 1, LONGEST_CODE do
    for symbol = 0, SYMBOLS - 1 do
      if lengths[symbol] == length then codes[symbol], code = reversed(code, length), code + 1 end
    end
    code = code << 1
  end
  return codes
end

---@param bytes integer[]
---@return string
local function adler(bytes)
  local a, b = 1, 0
  for k = 1, #bytes do
    a = a + bytes[k]
    b = b + a
  end
  return (">I2I2"):pack(b % 65521, a % 65521)
end

---@param bytes integer[] at least one
---@return string
local function deflate(bytes)
  local tokens, counts = find_runs(bytes)
  local lengths = code_lengths(counts, 0)
  local codes, parts, held, count = canonical_codes(lengths), { "\x78\x01" }, 0, 0
  local function put(value, bits)
    held, count = held | value << count, count + bits
    if count < 32 then return end
    parts[#parts + 1], held, count = ("<I4"):pack(held & 0xFFFFFFFF), held >> 32, count - 32
  end
  put(5, 3) -- the last block, with codes of its own
  put(SYMBOLS - 257 | 1 << 5 | 15 << 10, 14) -- all symbols, 2 distances, 19 lengths of lengths
  for k = 1, 19 do put(k <= 3 and 0 or 4, 3) end -- a length takes four bits, and none repeats
  for symbol = 0, SYMBOLS + 1 do put(reversed(lengths[symbol] or 1, 4), 4) end
  for k = 1, #tokens do
    local token = tokens[k]
    if token >= 0 then
      put(codes[token], lengths[token])
    else
      local run = RUNS[-token]
      put(codes[run[1]], lengths[run[1]])
      put(run[2], run[3] + 1) -- and a zero bit, for the distance 1
    end
  end
  put(codes[END], lengths[END])
  return table.concat(parts) .. ("<I4"):pack(held):sub(1, (count + 7) // 8) .. adler(bytes)
end

return deflate
