-- A start from a Matrix Market file.

---@type Command
local command = ...
local layout, decode = command.import "command/start/layout", command.import "command/start/decode"
local read_matrix = vmin.read_matrix

---@param path string
---@return string[] the names that vmin wrote in comments, if they are still there
local function names_in(path)
  local names = {}
  for quoted in command.read_text(path):gmatch '\n%% name: (".-")%s-%f[\n]' do
    names[#names + 1] = decode(quoted, path)
  end
  return names
end

---@type Reader
return function(path, view)
  local matrix = read_matrix(path)
  local names, entry, width = names_in(path), matrix.entry, matrix.columns
  local places = names[1] and #names == matrix.rows and layout.match_names(path, view, names)
  return layout.columns_of(path, view, { shape = { matrix.rows, width },
    is_complex = matrix.is_complex,
    entry = function(index)
      local row = (index - 1) // width + 1
      local number = entry(matrix, places and places[row] or row, (index - 1) % width + 1)
      if type(number) == "table" then return number.re, number.im end
      return number
    end })
end
