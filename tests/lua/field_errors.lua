-- What a user is told about faulty meshes, vector fields, beams and bounds in an integral.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, mesh_of = check.case, dofile(check.root .. "tests/lua/small_mesh.lua")

local block = vmin.read_mesh(check.root .. "examples/meshes/block.msh")
local line = vmin.interval { 0, 1, cells = 4 }
local function well(_, u) return type(u) == "table" and vmin.dot(u, u) or u^2 end

-- On the corners of a square: a triangle in the region 7, and more elements.
local function square(elements)
  return mesh_of({ "0 0", "1 0", "1 1", "0 1" },
    { "2 2 7 1 1 2 3", table.unpack(elements) })
end
local UPPER = "2 2 7 2 1 3 4"

local function solve(changes)
  local problem = { domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 4 }, integrand = well }
  for field, value in pairs(changes) do problem[field] = value end
  return vmin.minimize(vmin.integral(problem))
end

local function refused(words, action)
  local message = check.raises(words, function() return (action()) end)
  assert(message:find("^[^:]*field_errors%.lua:%d+: "), message)
  assert(not message:find("lua:.*lua:"), message)
end

for words, changes in pairs {
  ["or a mesh, not"] = { domain = "block.msh" },
  ["`degree` must be 1 or 2, not 3"] = { degree = 3 },
  ["`order` must be 1, or 2 for a beam, not 4"] = { order = 4 },
  ["`domain` must be a vmin.interval"] = { order = 2 },
  ["`components` must be a whole number from 1 to 20"] = { components = 21 },
  ["from 1 to 15, which is the most on this domain, not 0"] = { domain = block, components = 0 },
  ["needs `order` = 2"] = { boundary_slope = 0 },
  ["unknown side `bse`. Did you mean `base`"] = { domain = block, boundary = { bse = 0 } },
  ["unknown side `9`. The mesh's sides are: base (3), lid (4)"] = {
    domain = block, boundary = { [9] = 0 },
  },
  ["gives the side `base` twice"] = { domain = block, boundary = { base = 0, [3] = 1 } },
  ["unknown region `firm`"] = { domain = block, integrand = { firm = well } },
  ["no function for the region soft (2)"] = { domain = block, integrand = { hard = well } },
  ["`integrand.soft` must be a function(x, u, du)"] = {
    domain = block, integrand = { hard = well, soft = 1 },
  },
  ["`integrand[7]` and `integrand[8]` are for regions that overlap"] = {
    domain = square({ "2 2 8 1 1 2 3", UPPER }),
    integrand = { [7] = well, [8] = well },
  },
  ["in no region"] = {
    domain = square({ "2 2 0 2 1 3 4" }), integrand = { [7] = well },
  },
  ["`boundary_integrand.top` must be a function(x, u)"] = { boundary_integrand = { top = 1 } },
  ["`boundary_integrand.top` must return a number"] = {
    boundary_integrand = { top = function() end },
  },
  ["`integrand` must be a function(x, u, du, ddu)"] = { domain = line, order = 2, integrand = 1 },
  ["`boundary.left` must be a finite number, an array of 2, or a function of x, not a table of 3"] =
    { components = 2, boundary = { left = { 0, 0, 0 } } },
  ["not a table whose entry 2 is true"] = { components = 2, start = { 0, true } },
  ["or give one value for each component"] = { components = 2, boundary = { 0, 0, 0 } },
  ["must return a number or an array of 2, but at x = { 0, 0 } it returned a table of 1"] = {
    components = 2, start = function() return { 0 } end,
  },
  ["`boundary` is NaN in component 2 at x = "] = {
    components = 2, boundary = function() return { 0, 0 / 0 } end,
  },
  ["there is no u[3]: the field has 2 components"] = {
    components = 2, integrand = function(_, u) return u[3]^2 end,
  },
  ["`lower` must be a finite number or a function of x, not inf"] = { lower = math.huge },
  ["`upper` is NaN at x = { 0, 0 }"] = { upper = function() return 0 / 0 end },
  ["`lower` is above `upper` at x = { 0.75, 0 }: they are 0.75 and 0.5"] = {
    lower = function(x) return x[1] end, upper = 0.5,
  },
  ["`upper` is 1 in component 2 at x = { 1, 0 }, but `boundary` fixes u above that, at 2"] = {
    components = 2, boundary = { right = 2 }, upper = { false, 1 },
  },
  ["`domain` gives"] = {
    domain = vmin.box { { 0, 1 }, { 0, 1 }, { 0, 1 }, cells = 200 }, degree = 2, components = 15,
  },
} do
  case(words, function() refused(words, function() return (solve(changes)) end) end)
end

case("a bound may miss a boundary value by rounding", function()
  local result = solve { domain = line, boundary = 0, lower = function(x)
    return math.sin(math.pi * x)
  end }
  check.equal(result.u(0.5), 1)
end)

case("a solution on a mesh says when x is outside, even as a start", function()
  local u = solve({ domain = square({ UPPER }) }).u
  refused("x = { 0.5, 1.001 } is outside", function() return (u { 0.5, 1.001 }) end)
  refused("is outside", function()
    return (solve { domain = vmin.box { { 0, 3 }, { 0, 1 }, cells = 3 }, start = u })
  end)
end)

check.done()
