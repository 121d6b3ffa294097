-- The definitions for editors name all that the module has.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local text = shell.read(check.root .. "lua/definitions/vmin.lua")

-- The lines of a class, with those of its parents.
local function body_of(class)
  local head, body = text:match("@class " .. class:gsub("%.", "%%.") .. "%f[:\n]([^\n]*)(.-\n)\n")
  local parent = assert(head, "no class " .. class):match ": (vmin%S+)"
  return body .. (parent and body_of(parent) or "")
end

local function defines(class, name)
  return body_of(class):find("@field " .. name .. "%?? ")
    or class == "vmin" and text:find("\nfunction vmin." .. name .. "(", 1, true)
end

local function covers(class, names)
  assert(next(names), "no names to look for in " .. class)
  for name in pairs(names) do
    assert(defines(class, name), ("lua/definitions/vmin.lua: %s lacks `%s`"):format(class, name))
  end
end

-- The names that an error lists as known.
local function choices(action, ...)
  local names = {}
  local list = check.raises("The choices are: ", action, ...):match "choices are: (.*)"
  for name in list:gmatch "[%w_]+" do names[name] = true end
  return names
end

local bowl = { start = { 1 }, functional = function(x) return x[1]^2 end }

check.case("every name in the module", function()
  covers("vmin", vmin)
  assert(not defines("vmin", "minimise"))
end)

check.case("every option and choice", function()
  covers("vmin.Options", choices(vmin.minimize, bowl, { unheard = 1 }))
  covers("vmin.Ball", choices(vmin.diagnose, bowl, { unheard = 1 }))
  covers("vmin.TableOptions", choices(vmin.read_table, "unread.csv", { unheard = 1 }))
  for _, option in ipairs { "method", "line_search", "check" } do
    local line = body_of("vmin.Options"):match("@field " .. option .. "[^\n]*")
    for choice in pairs(choices(vmin.minimize, bowl, { [option] = "unheard" })) do
      check.contains(line, '"' .. choice .. '"')
    end
  end
end)

check.case("every field of every kind of problem", function()
  covers("vmin.Plain", choices(vmin.minimize, { unheard = 1 }))
  for class, name in text:gmatch "fields (vmin%.%w+)\n[^\n]*\nfunction vmin%.([%w_]+)" do
    if vmin[name] then
      covers(class, choices(function() vmin.minimize(vmin[name] { unheard = 1 }) end))
    end
  end
end)

check.case("every field of a result", function()
  local result = vmin.minimize(bowl)
  covers("vmin.Result", result)
  covers("vmin.Result", vmin.minimize(vmin.integral {
    domain = vmin.interval { 0, 1, cells = 16 },
    integrand = function(_, u, du) return du^2 + (u - 1)^2 end,
  }))
  covers("vmin.Monotonicity", result.monotonicity)
  covers("vmin.Diagnosis", vmin.diagnose(bowl))
end)

check.done()
