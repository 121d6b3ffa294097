-- The manual's shell and Python blocks run on the files that it shows, and its links are whole.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local tutorial = shell.read(check.root .. "docs/tutorial.md")

local function has(program) return select(2, shell.run("command -v " .. program)) == 0 end

local folder = shell.run "mktemp -d":match "[^\n]*"
local function save(name, text) assert(io.open(folder .. "/" .. name, "w")):write(text):close() end

local function run(commands)
  local path = shell.run(("cd $(dirname %s) && pwd"):format(shell.vmin)):match "[^\n]*"
  local line = ("cd %s && PATH=%s:$PATH sh -e FILE"):format(shell.quote(folder), shell.quote(path))
  local output, code, complaint = shell.run(line, commands)
  assert(code == 0, output .. complaint)
  return output
end

for block in tutorial:gmatch "```%a+\n(.-)```" do
  local name = block:match "^[-/][-/] (%w+%.%w+)"
  if name then save(name, block) end
end

shell.run(("cp -R %sexamples %s && chmod -R u+w %s")
  :format(shell.quote(check.root), shell.quote(folder), shell.quote(folder)))

local function labels(summary)
  return (("\n" .. summary):gsub("\n [^\n]*", ""):gsub("  [^\n]*", ""))
end

-- ./setup is left to .ci/run, which begins with it.
for _, page in ipairs { "README", "docs/tutorial", "docs/command", "docs/outputs",
  "docs/pictures" } do
  local text = shell.read(check.root .. page .. ".md")
  for block, after in text:gmatch "```sh\n(.-)```\n()" do
    check.slow(page .. ": " .. block:match "[^#\n]*[^# \n]", function()
      local output = run((block:gsub("%./setup[^\n]*", ""):gsub("%./vmin", "vmin")))
      check.contains(output, "converged")
      for name in block:gmatch "%-%-[or]%a+ (%S+)" do
        check.within(#shell.read(folder .. "/" .. name), 100, math.huge)
      end
      local summary = text:match("^\n```text\n(.-)```", after)
      if not summary then return end
      check.equal(labels(output), labels(summary))
      for error in summary:gmatch "%+/%- %S+" do check.contains(output, error) end
    end)
  end
end

for _, name in ipairs { "decay.lua", "string.lua" } do
  check.case("the tutorial's " .. name .. " prints what is shown", function()
    check.equal(run("vmin " .. name), tutorial:match("%-%- " .. name .. ".-```text\n(.-)```"))
  end)
end

if has "gmsh" then
  check.case("the tutorial's ring", function()
    local domain, boundary = tutorial:match "```text\n(  domain = [^\n]*)\n([^\n]*)"
    local film = shell.read(folder .. "/film.lua"):gsub("  domain = [^\n]*", domain)
    save("ring.lua", (film:gsub("  boundary = [^\n]*", boundary)))
    check.contains(run "gmsh -2 ring.geo && vmin ring.lua", "converged")
    save("ring.lua", (shell.read(folder .. "/ring.lua")
      :gsub('vmin.read_mesh "ring.msh"', tutorial:match "`(vmin.read_mesh%(.-)`")))
    check.contains(run "vmin ring.lua", "grid error")
  end)
else
  check.skip("the tutorial's ring", "gmsh is not installed")
end

if has "python3" then
  check.case("vmin from Python", function()
    save("call.py", shell.read(check.root .. "docs/scipy.md"):match "```python\n(.-)```")
    check.contains(run "python3 call.py", "converged 9.94")
  end)
else
  check.skip("vmin from Python", "python3 is not installed")
end
shell.run("rm -r " .. shell.quote(folder))

check.case("the reference has every name in the module", function()
  local reference = shell.read(check.root .. "docs/reference.md")
  for name in pairs(vmin) do check.contains(reference, "`vmin." .. name) end
end)

local function anchors(text)
  local found = {}
  for heading in text:gmatch "\n#+ ([^\n]*)" do
    found[heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-")] = true
  end
  return found
end

local pages = shell.run(("cd %s && ls README.md docs/*.md"):format(shell.quote(check.root .. ".")))
for page in pages:gmatch "[^\n]+" do
  check.case("the links of " .. page, function()
    local prose = shell.read(check.root .. page):gsub("```.-```", ""):gsub("`[^`\n]*`", "")
    for target, anchor in prose:gmatch "%]%(([^)#]*)#?([^)]*)%)" do
      local path = check.root .. (target == "" and page or (page:match ".*/" or "") .. target)
      assert(io.open(path)):close()
      assert(anchor == "" or anchors(shell.read(path))[anchor], target .. " has no #" .. anchor)
    end
  end)
end

check.done()
