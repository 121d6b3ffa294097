-- The report: one page, which runs no script and refers to nothing outside itself.

---@type Library
local library = ...
local import = library.import
local draw, encode, facts = import "picture/draw", import "write/encode", import "picture/facts"
local figure, label, words = import "picture/figure", import "picture/label", import "picture/words"

local MOST_SCRIPT_BYTES = 80000

local HEAD = [[
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
%s</style>
</head>
<body>
]]

---@param tag string
---@param text string
---@return string
local function element(tag, text) return ("<%s>%s</%s>\n"):format(tag, encode.xml(text), tag) end

---As `element`, with powers of ten raised.
---@param tag string
---@param text string
---@return string
local function numeric(tag, text) return label.each_power(element(tag, text), "<sup>%1</sup>%2") end

---A message or a note, with the names that it quotes set as code.
---@param text string
---@return string
local function sentence(text) return (encode.xml(text):gsub("`([%w_.]+)`", "<code>%1</code>")) end

---@param headings string[]?
---@param rows string[][] each begins with its name
---@return string
local function tabulate(headings, rows)
  local parts = { "<table>\n" }
  if headings then
    parts[2] = "<thead><tr>"
    for _, heading in ipairs(headings) do parts[#parts + 1] = element("th", heading) end
    parts[#parts + 1] = "</tr></thead>\n"
  end
  for _, row in ipairs(rows) do
    parts[#parts + 1] = "<tr>" .. element("th", row[1])
    for k = 2, #row do parts[#parts + 1] = numeric("td", row[k]) end
    parts[#parts + 1] = "</tr>\n"
  end
  return table.concat(parts) .. "</table>\n"
end

---@param figures Figure[]
---@return string
local function gallery(figures)
  local parts = {}
  for k, f in ipairs(figures) do
    parts[k] = ('<figure data-kind="%s"><svg role="img" aria-label="%s" viewBox="0 0 %d %d" %s>\n'
      .. "%s</svg></figure>\n"):format(f.kind, encode.xml(f.title), figure.WIDTH,
        math.ceil(f.height), draw.DEFAULTS, table.concat(f))
  end
  return '<div class="figures">\n' .. table.concat(parts) .. "</div>\n"
end

---@param v View
---@param out Sink
local function write_summary(v, out)
  local result = v.result
  out:write(('<p class="status%s">'):format(result.converged and " converged" or ""),
    element("strong", result.status), sentence(result.message), "</p>\n",
    tabulate(nil, facts.summary(v)))
  local headings, rows = facts.unknowns(v)
  if headings then out:write(tabulate(headings, rows)) end
  if not result.notes[1] then return end
  out:write(element("h2", "Notes"), "<ul>\n")
  for _, note in ipairs(result.notes) do out:write("<li>", sentence(note), "</li>\n") end
  out:write "</ul>\n"
end

---@param about About
---@param out Sink
local function write_script(about, out)
  out:write(element("h2", "The script"))
  if about.arguments and about.arguments[1] then
    out:write("<p>It was run with ", element("code", table.concat(about.arguments, " ")), "</p>\n")
  end
  local text = encode.xml((about.text:sub(1, MOST_SCRIPT_BYTES):gsub("\r\n", "\n")))
  out:write("<pre><code>", text:gsub("&#10;", "\n"), "</code></pre>\n")
  if #about.text > MOST_SCRIPT_BYTES then
    out:write(element("p", ("It goes on for %s.")
      :format(label.count(#about.text - MOST_SCRIPT_BYTES, "more byte"))))
  end
end

---@type Writer
local function html(v, out, about)
  local result, found, name = v.result, v.result.monotonicity, about.name or "A result of vmin"
  out:write(HEAD:format(encode.xml(name), import "picture/style"), element("h1", name))
  write_summary(v, out)
  out:write(element("h2", result.converged and "The solution" or "Where the run ended"),
    gallery(import "picture/solution"(v)))
  out:write(element("h2", "Convergence"), gallery(import "picture/convergence"(result)),
    numeric("p", words.convergence(result)))
  out:write(element("h2", "The monotonicity check"), "<p>", element("strong", found.verdict .. ":"),
    encode.xml(found.reason or ""), "</p>\n", numeric("p", words.monotonicity(result)))
  if about.text then write_script(about, out) end
  out:write(element("footer", "Made by vmin " .. library.version), "</body>\n</html>\n")
end

return html
