-- What a user is told about a faulty integral.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case = check.case

local function torsion(_, u, du) return vmin.dot(du, du) / 2 - u end

-- The message must have the words, and begin with one place in this file.
local function refused(words, action)
  local message = check.raises(words, function() return (action()) end)
  assert(message:find("^[^:]*integral_errors%.lua:%d+: "), message)
  assert(not message:find("lua:.*lua:"), message)
end

local function solve(changes)
  local problem = {
    domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 4 },
    integrand = torsion,
    boundary = 0,
  }
  for field, value in pairs(changes) do problem[field] = value end
  return vmin.minimize(vmin.integral(problem))
end

for words, domain in pairs {
  ["is empty"] = { 1, 1, cells = 4 },
  ["is reversed"] = { 1, 0, cells = 4 },
  ["upper end of `vmin.interval` must be a finite number, not inf"] = { 0, math.huge, cells = 4 },
  ["lower end of `vmin.interval` must be a finite number, not a table"] = { { 0, 1 }, cells = 4 },
  ["needs `cells`"] = { 0, 1 },
  ["Did you mean `cells`"] = { 0, 1, cell = 4 },
  ["has no name"] = { 0, 1, 4 },
  ["`cells` must be a whole number, 1 or more, not 0"] = { 0, 1, cells = 0 },
  ["not 2.5"] = { 0, 1, cells = 2.5 },
  ['not the string "4"'] = { 0, 1, cells = "4" },
  ["GB of memory"] = { 0, 1, cells = 1e18 },
  ["cannot be computed with"] = { 1, 1 + 1e-14, cells = 1000 },
} do
  case("an interval: " .. words, function()
    refused(words, function() return (vmin.interval(domain)) end)
  end)
end

for words, domain in pairs {
  ["two or three ranges"] = { { 0, 1 }, cells = 4 },
  ["range 1 of `vmin.box` must be a pair"] = { 0, 1, cells = 4 },
  ["has 3 entries"] = { { 0, 1, 2 }, { 0, 1 }, cells = 4 },
  ["range 2 of `vmin.box` is reversed"] = { { 0, 1 }, { 2, 1 }, cells = 4 },
  ["have 2 for this domain's axes"] = { { 0, 1 }, { 0, 1 }, cells = { 4, 4, 4 } },
  ["`cells[2]` must be"] = { { 0, 1 }, { 0, 1 }, cells = { 4, -1 } },
  ["GB of memory"] = { { 0, 1 }, { 0, 1 }, { 0, 1 }, cells = 1 << 22 },
} do
  case("a box: " .. words, function()
    refused(words, function() return (vmin.box(domain)) end)
  end)
end

for words, changes in pairs {
  ["Did you mean `boundary`"] = { boundry = 0 },
  ["`domain` must be made by vmin.interval or vmin.box"] = { domain = { 0, 1, cells = 4 } },
  ["`integrand` must be a function"] = { integrand = 1 },
  ["`boundary` must be a number, a function"] = { boundary = "0" },
  ["`boundary` must be a finite number"] = { boundary = 0 / 0 },
  ["unknown side `lft`. Did you mean `left`"] = { boundary = { lft = 0 } },
  ["unknown side `front`"] = { boundary = { front = 0 } },
  ["has no name"] = { boundary = { 0, 1 } },
  ["`boundary.top` must be"] = { boundary = { top = true } },
  ["`boundary.right` is infinite at x = { 1, 0.5 }"] = {
    boundary = { right = function(x) return 1 / (x[2] - 0.5) end },
  },
  ["`boundary` must return a number, but at x = { 0, 0 } it returned nil"] = {
    boundary = function() end,
  },
  ["`start` must be a finite number or a function"] = { start = { 1, 2 } },
  ["`start` is NaN at x = { 0.25, 0.25 }"] = { start = function() return 0 / 0 end },
  ["`integrand` must return a number"] = { integrand = function(_, _, du) return du end },
  ["there is no du[3]"] = { integrand = function(_, _, du) return du[3]^2 end },
  ["there is no x.y"] = { boundary = function(x) return x.y end },
  ["arithmetic on a table value"] = { integrand = function(_, _, du) return du^2 end },
  ["the sensor is offline"] = { integrand = function() error("the sensor is offline") end },
  ["at the start"] = { integrand = function(_, u) return math.log(u - 1) end },
} do
  case("an integral: " .. words, function()
    refused(words, function() return (solve(changes)) end)
  end)
end

case("degree 1 and order 1 are the defaults", function()
  check.equal(solve { degree = 1, order = 1 }.value, solve {}.value)
end)

case("the solution says what it takes, and when x is outside", function()
  local u = solve {}.u
  refused("x = { 0.5, 1.001 } is outside", function() return (u { 0.5, 1.001 }) end)
  refused("is outside", function() return (u { 0 / 0, 0 }) end)
  refused("one table of two numbers", function() return (u(0.5, 0.5)) end)
  refused("not a table of 3", function() return (u { 0, 0, 0 }) end)
  refused("x[2] is a table", function() return (u { 0, {} }) end)
end)

check.done()
