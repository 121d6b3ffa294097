-- A scratch folder in which the command is run.
local here = arg[0]:match "^.*/" or ""
local shell = dofile(here .. "shell.lua")
local folder = { path = shell.run "mktemp -d":match "[^\n]*" }

---@return string the absolute form of a path that begins in the working directory
function folder.absolute(path)
  return path:find "^/" and path or shell.run "pwd":match "[^\n]*" .. "/" .. path
end

folder.vmin = shell.quote(folder.absolute(arg[-1]))

function folder.at(name) return folder.path .. "/" .. name end

function folder.put(name, text) assert(io.open(folder.at(name), "wb")):write(text):close() end

function folder.get(name) return shell.read(folder.at(name)) end

-- As shell.run, with VMIN for the command.
function folder.run(line, text)
  line = line:gsub("VMIN", function() return folder.vmin .. " --threads 1" end)
  return shell.run(("cd %s && { %s; }"):format(shell.quote(folder.path), line), text)
end

-- Whether Debian's Python, or the first on the path, has these modules. Gives its name.
function folder.python(modules)
  for _, python in ipairs { "/usr/bin/python3", "python3" } do
    local find = ("import importlib.util as u; exit(not all(map(u.find_spec, '%s'.split())))")
    if select(2, shell.run(python .. " FILE", find:format(modules))) == 0 then return python end
  end
end

function folder.remove() shell.run("rm -rf " .. shell.quote(folder.path)) end

return folder
