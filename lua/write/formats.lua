-- The formats, by extension. A new one is a row here, and its script in a files.am.

---@class About what the command knows of a run. For vmin.write it is empty
---@field name string? of the problem file
---@field text string? the problem file itself
---@field arguments string[]? its name=value words

---It writes to `out`, or returns the whole text. It runs in the C locale, so "%g" gives a point.
---@alias Writer fun(view: View, out: Sink, about: About): string?

---@class Format
---@field extension string
---@field script string which returns the Writer

---@type Format[]
local FORMATS = {
  { extension = "csv", script = "write/csv" },
  { extension = "json", script = "write/json" },
  { extension = "mtx", script = "write/mtx" },
  { extension = "npy", script = "write/npy" },
  { extension = "vtu", script = "write/vtu" },
  { extension = "svg", script = "picture/svg" },
  { extension = "html", script = "picture/html" },
}

---@type Library
local library = ...
local formats = {}

---@param extension string?
---@return Format?
local function find(extension)
  for _, format in ipairs(FORMATS) do
    if format.extension == (extension or ""):lower() then return format end
  end
end

---@return string
function formats.list()
  local extensions = {}
  for k, format in ipairs(FORMATS) do extensions[k] = "." .. format.extension end
  return table.concat(extensions, " ")
end

---A format is named by the extension, or by a prefix as in csv:/dev/stdout.
---@param file string
---@return string? extension in lower case
---@return string path
function formats.split(file)
  local prefix, rest = file:match "^(%a+):(.+)$"
  if find(prefix) then return prefix:lower(), rest end
  return file:lower():match "%.([^./]+)$", file
end

---@param file string
---@return Format
---@return string path
function formats.of(file)
  local extension, path = formats.split(file)
  local format = find(extension)
  if not format then
    library.refuse(("cannot write %s: %s. The formats are %s. For a name with no such ending, put "
      .. "the format first, as in csv:%s"):format(file,
        extension and "the extension ." .. extension .. " is unknown" or "it has no extension",
        formats.list(), file))
  end
  return format, path
end

return formats
