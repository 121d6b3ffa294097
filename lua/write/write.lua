-- vmin.write: from a result to a file, through its view.

---@class Column where a row's number comes from: source[first + (row - 1) * stride]
---@field source Series? with none, the number is that index itself. Nodes come counted from 0
---@field first integer? 1 by default
---@field stride integer? 1 by default

---@class Sink a file being written. Unless it is committed, the earlier file stays
---@field write fun(out: Sink, ...: string)
---@field text fun(out: Sink, rows: integer, columns: Column[], separator: string,
---  between_rows: string, not_finite: string?)
---@field binary fun(out: Sink, rows: integer, columns: Column[],
---  type: "Float64"|"Int64"|"Int32"|"UInt8") row by row, little-endian
---@field base64 fun(out: Sink, on: boolean) encodes what `binary` writes in between
---@field commit fun(out: Sink)

---@class Library what lua/library.c gives to each of the module's Lua files
---@field import fun(name: string): any runs lua/NAME.lua, once
---@field version string
---@field refuse fun(message: string) raises it, with the line of the user's script
---@field describe fun(value: any): string a few words, for a message
---@field decimal fun(number: number): string the shortest text that reads back to the same bits
---@field precedes fun(a: string, b: string): boolean in the order of bytes
---@field as_table fun(series: Series): number[] a copy, unless it is a table already
---@field in_c_locale fun(action: function, ...): ...
---@field open fun(path: string): Sink
---@field test_path fun(path: string): boolean raises unless it could be opened. False for a stream
---@field is_standard_output fun(path: string): boolean
---@field supplied_view fun(result: any): table? for lua/view.lua
---@field evaluate fun(problem: table, points: number[]): number[] for lua/view.lua

---@type Library
local library = ...
local formats, views = library.import "write/formats", library.import "view"

---@param result table
---@param file string
---@param about About?
local function write(result, file, about)
  local view = views.of(result)
  if not view then
    library.refuse(("vmin.write takes a result, as vmin.minimize or a solver gave it, and then the "
      .. "name of a file. It was given %s that is no result"):format(library.describe(result)))
  elseif type(file) ~= "string" or file == "" or file:find "\0" then
    library.refuse("`file` must be the name of a file, not " .. library.describe(file))
  elseif type(result.x) ~= "table" or #view.values ~= view.count * view.components then
    library.refuse "the result has been changed: its `x` no longer has the problem's shape"
  end
  local format, path = formats.of(file)
  local out <close> = library.open(path)
  out:write(library.in_c_locale(library.import(format.script), view, out, about or {}) or "")
  out:commit()
end

return write
