-- Every kind of picture in headless Chromium, at the width of a phone, in one launch.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local problems = dofile(here .. "picture_problems.lua")
local folder, sources = shell.run("mktemp -d"):match "[^\n]+", {}

local function add(name)
  local text = shell.read(folder .. "/" .. name)
  assert(utf8.len(text) and not text:find "[\0-\8\11-\31]", name .. " is not clean text")
  sources[#sources + 1] = ('"%s": "%s"'):format(name, text:gsub('[%c"\\<]', function(character)
    return ("\\u%04x"):format(character:byte())
  end))
end

local HOSTILE = [[</title></text></pre><script>x()</script><b onclick="x()">&amp;']] .. "]]>"
local function write_hostile()
  local path = folder .. "/<b>&'.lua"
  assert(io.open(path, "w")):write(([[
-- %s
local name, column = %q, "<b>\255\1&t"
local start = { [name] = 1, ["\27<b>\192"] = 0 }
local fit = vmin.least_squares { start = start, data = { [column] = { 1, 2, 3 }, y = { 2, 4, 7 } },
  residual = function(p, row) return p[name] * row[column] + p["\27<b>\192"] - row.y end }
local result = vmin.minimize(fit)
result.notes[1], result.message = name, name
vmin.write(result, arg[0]:match ".*/" .. "notes.html")
return fit
]]):format(HOSTILE .. "\255\1", HOSTILE)):close()
  local _, code, complaint = shell.run(("%s %s --report %s/names.html --output %s/names.svg")
    :format(shell.vmin, shell.quote(path), shell.quote(folder), shell.quote(folder)))
  assert(code == 0, complaint)
  for _, name in ipairs { "names.html", "names.svg", "notes.html" } do add(name) end
end

local function browse(browser)
  assert(io.open(folder .. "/all.html", "w")):write(
    '<!DOCTYPE html><meta charset="utf-8"><body><script>const sources = {',
    table.concat(sources, ",\n"), "};\n", shell.read(here .. "picture_browser.js"), "</script>")
    :close()
  local output, _, complaint = shell.run(("timeout 300 %s --headless --disable-gpu --disable-quic "
    .. "--no-first-run --disable-background-networking --disable-component-update --disable-sync "
    .. "%s --user-data-dir=%s --dump-dom %s"):format(shell.quote(browser),
      shell.run "id -u" == "0\n" and "--no-sandbox" or "", shell.quote(folder .. "/profile"),
      shell.quote("file://" .. folder .. "/all.html")))
  local found, lines = {}, assert(output:match "FOUND (%S+) END", complaint)
  lines = lines:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end)
  for name, topic, text in lines:gmatch "([^\t\n]+)\t(%a+)\t([^\n]*)" do
    found[name] = found[name] or {}
    found[name][topic] = text
  end
  return found
end

local browser = shell.run("command -v chromium || command -v chromium-browser || "
  .. "command -v google-chrome"):match "[^\n]+"
check.slow("every kind of result is drawn, as clean text", function()
  for _, kind in ipairs(problems) do
    vmin.write(vmin.minimize(kind.problem), ("%s/%s.html"):format(folder, kind.name))
    add(kind.name .. ".html")
  end
  vmin.write(check.solved(vmin.integral { domain = vmin.box { { 0, 1 }, { 0, 0.3 }, cells = 2 },
    integrand = function(_, _, du) return vmin.dot(du, du) end,
    boundary = { left = 0, right = 1 } }), folder .. "/ramp.svg")
  add "ramp.svg"
  write_hostile()
end)

local function check_pages(found)
  for _, kind in ipairs(problems) do
    check.case("the report of " .. kind.name, function()
      local page = found[kind.name .. ".html"]
      check.equal(page.figures:gsub(" descent$", ""), kind.figures .. " convergence")
      check.equal(page.faults, "")
    end)
  end
  check.case("a field has the colours of its bar", function()
    check.equal(found["ramp.svg"].faults, "")
    local low, high, left, right = found["ramp.svg"].colours:match "(%S+) (%S+) (%S+) (%S+)"
    check.equal(left .. " " .. right, low .. " " .. high)
    assert(low ~= high and low:find ",255$")
  end)
  check.case("users' text stays text", function()
    for _, name in ipairs { "names.html", "names.svg", "notes.html" } do
      check.equal(found[name].faults, "")
      check.contains(found[name].figures, "fit residuals path")
      check.contains(found[name].text, "<b>\u{FFFD}\u{FFFD}&t")
    end
    check.contains(found["names.html"].text, "/<b>&'.lua")
    check.contains(found["names.html"].text, "-- " .. HOSTILE .. "ÿ\u{FFFD}") -- in Windows-1252
    check.contains(found["notes.html"].text, "Notes " .. HOSTILE)
  end)
end

if browser then
  check.slow("Chromium loads the pages", function() check_pages(browse(browser)) end)
else
  check.skip("the pages in a browser", "there is no chromium on the PATH")
end
shell.run("rm -rf " .. shell.quote(folder))
check.done()
