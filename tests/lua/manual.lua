-- Every example, and every block of Lua in the README and the docs, runs and succeeds.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")

local function files(pattern)
  return shell.run(("ls %s%s"):format(shell.quote(check.root), pattern)):gmatch "[^\n]+"
end

local function succeeds(words, text)
  local output, code, complaint = shell.run(shell.vmin .. " " .. words, text)
  assert(code == 0 and complaint == "", output .. complaint)
  return output
end

local gallery = shell.read(check.root .. "docs/gallery.md")
for path in files "examples/*.lua" do
  check.case(path, function()
    check.contains(gallery, "(../" .. path:match "examples/[^/]*$" .. ")")
    if check.is_quick then return check.contains(succeeds(shell.quote(path)), "converged") end
    local page = os.tmpname()
    succeeds(shell.quote(path) .. " --output html:" .. page)
    check.contains(shell.read(page), "<figure")
    os.remove(page)
  end)
end

check.case("the examples of embedding are listed", function()
  local pages = shell.read(check.root .. "docs/embedding.md")
  for path in files "examples/embed/*" do
    check.contains(pages, "(../" .. path:match "examples/embed/[^/]*$" .. ")")
  end
end)

local function example(name) return check.solved(dofile(check.root .. "examples/" .. name)) end

check.case("the quickest slide is a cycloid", function()
  local slide = example "brachistochrone.lua"
  check.near(slide.value, math.pi / math.sqrt(9.81), 1e-5)
  for _, angle in ipairs { 0.1, 1, 3 } do
    local t = ((angle - math.sin(angle)) / math.pi)^(1 / 3)
    check.near(slide.u(t)^2, 1 - math.cos(angle), 1e-4)
  end
end)

check.case("the heat sink gives the air what it takes from the chip", function()
  local output = succeeds(shell.quote(check.root .. "examples/heat_sink.lua"))
  local low, high = output:match "\nu +from (%S+) to (%S+) at the nodes"
  local mean_in_air = 20 + 1e4 * 0.04 / (50 * 0.2)
  check.within(tonumber(low), mean_in_air - 1, mean_in_air)
  check.within(tonumber(high), mean_in_air, mean_in_air + 2)
end)

-- The files that the blocks read, which are looked for beside the block.
local folder = shell.run "mktemp -d":match "[^\n]*"
local function save(name, text)
  assert(io.open(folder .. "/" .. name, "w")):write(text):close()
  return shell.quote(folder .. "/" .. name)
end
local function shown(page, opening)
  return assert(shell.read(check.root .. page):match("```text\n(" .. opening .. ".-)```"))
end
save("stiffness.mtx", shown("docs/files.md", "%%%%MatrixMarket"))
save("loads.csv", "3\n2\n")
save("penguins.csv", "species,body_mass_g\nAdelie,3750\nGentoo,NA\n")

for _, pattern in ipairs { "README.md", "docs/*.md" } do
  for path in files(pattern) do
    for block in shell.read(path):gmatch "```lua\n(.-)```" do
      check.case(path .. ": " .. block:match "[^\n]*", function()
        succeeds(save("block.lua", block))
      end)
    end
  end
end

check.case("the errors that the manual shows are the readers' own", function()
  local function words(text) return (text:gsub("^vmin: ", ""):gsub("%s+", " "):gsub(" $", "")) end
  local function refused(read, name, text, opening)
    save(name, text)
    check.raises(words(shown("docs/files.md", opening)), read, folder .. "/" .. name)
  end
  refused(vmin.read_table, "runs.csv", "mass\n" .. ("1\n"):rep(39) .. "4.O\n" .. ("1\n"):rep(60),
    "vmin: runs")
  refused(vmin.read_matrix, "stiffness.mtx", "%%MatrixMarket matrix coordinate real general\n"
    .. ("%\n"):rep(13) .. "494 494 1080\n" .. ("1 1 1.5\n"):rep(897), "vmin: stiffness")
end)

check.case("the Matrix Market output is as the manual shows it", function()
  local result = check.solved { start = { amplitude = 0, rate = 0 },
    functional = function(p) return p.amplitude^2 + p.rate^2 end }
  result.x.amplitude, result.x.rate = 2.0847, 0.5131
  vmin.write(result, folder .. "/x.mtx")
  check.equal(shell.read(folder .. "/x.mtx"), shown("docs/outputs.md", "%%%%MatrixMarket"))
end)
shell.run("rm -r " .. shell.quote(folder))

check.done()
