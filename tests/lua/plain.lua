-- Plain problems: their forms, their faults, and their proofs.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, distance, array = check.solved, check.distance, check.array

local function value(x) return (x[1] - 1)^2 + 2 * (x[2] - 2)^2 + (x[1] - 1)^4 end
local function slope(x) return { 2 * (x[1] - 1) + 4 * (x[1] - 1)^3, 4 * (x[2] - 2) } end
local function bend(x) return 2 + 12 * (x[1] - 1)^2 end

local function from_zero(fields)
  fields.start = fields.start or { 0, 0 }
  return fields
end

for name, fields in pairs {
  ["a returned gradient"] = { functional = value, gradient = slope },
  ["a second value"] = { functional = function(x) return value(x), slope(x) end },
  ["a gradient alone"] = { gradient = slope },
  ["a filled gradient"] = { gradient = function(x, g) g[1], g[2] = table.unpack(slope(x)) end },
  ["a gradient that is added to"] = {
    gradient = function(x, g)
      for i, entry in ipairs(slope(x)) do g[i] = g[i] + entry end
    end,
  },
  ["a filled gradient of minus zero"] = {
    start = { 1, 2 },
    gradient = function(x, g) g[1], g[2] = -(1 - x[1]), g[2] - (2 - x[2]) end,
  },
  ["rows"] = { gradient = slope, hessian = function(x) return { { bend(x), 0 }, { 0, 4 } } end },
  ["a product"] = {
    gradient = slope,
    hessian_product = function(x, h) return { bend(x) * h[1], 4 * h[2] } end,
  },
  ["a callable table"] = {
    gradient = setmetatable({}, { __call = function(_, x) return slope(x) end }),
  },
} do
  case("given: " .. name, function()
    local result = solved(from_zero(fields))
    near(distance(result.x, { 1, 2 }), 0, 1e-7)
    equal(result.derivatives, "given")
  end)
end

case("named unknowns, with a gradient and rows by name", function()
  local result = solved {
    start = { width = 0, height = 0 },
    functional = function(p) return (p.width - 3)^2 + 5 * (p.height - 1)^2 end,
    gradient = function(p, g) g.width, g.height = 2 * (p.width - 3), 10 * (p.height - 1) end,
    hessian = function()
      return { width = { width = 2, height = 0 }, height = { width = 0, height = 10 } }
    end,
  }
  near(result.x.width, 3, 1e-8)
  near(result.x.height, 1, 1e-8)
end)

case("a callback may change and keep its table", function()
  local kept, start = {}, { 0, 0 }
  local result = solved {
    start = start,
    functional = function(x)
      assert(not kept[x] and not getmetatable(x) and #x == 2)
      kept[x] = true
      local f = value(x)
      x[1], x[2], x[3] = "spoilt", nil, 7
      return f
    end,
  }
  near(distance(result.x, { 1, 2 }), 0, 1e-7)
  equal(result.derivatives, "automatic")
  equal(distance(start), 0)
end)

case("100,000 unknowns with derived derivatives", function()
  local n = 100000
  local result = solved {
    start = array(n, 0),
    functional = function(x)
      local f = 0
      for i = 1, n do f = f + math.exp(x[i]) - 2 * x[i] + (x[i] - x[i % n + 1])^2 end
      return f
    end,
  }
  near(distance(result.x, array(n, math.log(2))), 0, 1e-6)
end)

local function returning(...)
  local results = table.pack(...)
  return function() return table.unpack(results, 1, results.n) end
end

for _, fault in ipairs {
  { "`start` must be a table", { start = 1, functional = value } },
  { "`start` is empty", { start = {}, functional = value } },
  { "start[2] is nil", { start = { 1, nil, 3 }, functional = value } },
  { "`start` mixes", { start = { 1, a = 2 }, functional = value } },
  { "`start` has an entry [0]", { start = { [0] = 1, 2 }, functional = value } },
  { "start[2] is NaN", { start = { 1, 0 / 0 }, functional = value } },
  { "start.b is infinite", { start = { a = 1, b = math.huge }, functional = value } },
  { 'start[1] is the string "1"', { start = { "1", 2 }, functional = value } },
  { "needs a `functional`", {} },
  { "`functional` must be a function", { functional = 3 } },
  { "Did you mean `gradient`", { functional = value, gradeint = slope } },
  { "are crossed", { functional = value, lower = 1, upper = 0 } },
  { "not both", { functional = value, hessian = bend, hessian_product = bend } },
  { "Is `return` missing", { functional = function() end } },
  { "must return a number, not a table", { functional = slope } },
  { "second value, not 2", { functional = returning(1, 2) } },
  { "It read x[0]", { functional = function(x) return x[0]^2 end } },
  { "It read x[3]", { gradient = function(x) return { x[1], math.sin(x[3]) } end } },
  { "It read x.c, but the unknowns are a, b",
    { start = { b = 1, a = 1 }, functional = function(p) return p.c^2 end } },
  { "neither returned a table nor filled", { gradient = function(x) slope(x) end } },
  { "`gradient` must return a table", { gradient = value } },
  { "gradient[2] is missing", { gradient = returning { 1 } } },
  { "gradient[3] is one too many", { gradient = returning { 1, 2, 3 } } },
  { "`gradient` has an entry [0]", { gradient = function(_, g) g[0], g[1] = 1, 1 end } },
  { "gradient[2] is true", { gradient = returning { 1, true } } },
  { "`gradient` has an entry [b]", { start = { a = 1 }, gradient = returning { a = 1, b = 1 } } },
  { "`hessian` must return a table", { functional = value, hessian = bend } },
  { "`hessian[1]` must be a table", { functional = value, hessian = returning { 2, 4 } } },
  { "hessian[2][2] is missing", { functional = value, hessian = returning { { 1, 0 }, { 0 } } } },
  { "`hessian_product` must return", { functional = value, hessian_product = returning() } },
} do
  case("a fault: " .. fault[1], function()
    local message = check.raises(fault[1], vmin.minimize, from_zero(fault[2]))
    assert(message:match("^[^:]*%.lua:%d+: "), "no file and line in: " .. message)
  end)
end

local function proof(f, at, radius)
  return vmin.diagnose({ start = at, functional = f }, { radius = radius, check = "prove" })
end

case("a proof's m and M hold on the whole ball", function()
  local found = proof(value, { 1.5, 2 }, 0.25)
  equal(found.verdict, "proved")
  within(found.m, 2.5, bend { 1.25 })
  within(found.M, bend { 1.75 }, 9.5)
end)

case("a proof traces the functional even when the gradient is given", function()
  for _, fields in ipairs {
    { functional = value, gradient = slope },
    { functional = function(x) return value(x), slope(x) end },
  } do
    local result = solved(from_zero(fields), { check = "prove" })
    equal(result.monotonicity.verdict, "proved")
    within(result.error_bound, distance(result.x, { 1, 2 }), 1e-6)
  end
end)

case("a proof with a thousand coupled unknowns", function()
  local n = 1000
  local result = solved({
    start = array(n, 0),
    functional = function(x)
      local f = (x[1] - 1)^2 + (x[n] - 1)^2
      for i = 2, n do f = f + (x[i] - x[i - 1])^2 + (x[i] - 1)^4 end
      return f / 2
    end,
  }, { check = "prove", tolerance = 1e-12 })
  local lowest = 2 - 2 * math.cos(math.pi / (n + 1))
  equal(result.monotonicity.verdict, "proved")
  within(result.monotonicity.m, 0.5 * lowest, lowest * (1 + 1e-6))
  within(result.error_bound, distance(result.x, array(n, 1)), 1e-5)
end)

case("a branch that is decided on the box does not hinder a proof", function()
  local function f(x) return x[1] > 0 and x[1]^2 + math.abs(x[1]) + math.floor(x[1]) or 0 end
  equal(proof(f, { 0.5 }, 0.4).verdict, "proved")
end)

-- Each is x^2 wherever it is likely to be sampled.
for name, f in pairs {
  ["a narrow branch"] = function(x) return math.abs(x - 0.3137) < 1e-9 and -1 or x^2 end,
  ["a kink"] = function(x) return x^2 - 1e-30 * math.abs(x - 0.3137) end,
  ["a minimum of two"] = function(x) return x^2 + math.min(0, 1e-30 * (x - 0.3137)) end,
  ["a step"] = function(x) return x^2 + 1e-30 * math.floor(x + 0.3137) end,
  ["a remainder"] = function(x) return x^2 + 1e-30 * (x % 0.3137) end,
  ["a pole"] = function(x) return x^2 + 1e-60 / (x - 0.3137) end,
  ["a hole in the domain"] = function(x) return x^2 + 0 * math.log((x - 0.3137)^2 - 1e-20) end,
  ["a narrow dent"] = function(x) return x^2 + 1e-12 * math.exp(-((x - 0.3137) / 1e-7)^2) end,
  ["`==` at zero"] = function(x) return x == 0 and -1 or x^2 end,
  ["text"] = function(x) return x^2 + 0 * #tostring(x) end,
  ["what cannot be traced"] = function(x) return tonumber(x)^2 end,
} do
  case("nothing is proved across " .. name, function()
    local found = proof(function(x) return f(x[1]) end, { 0.125 }, 0.5)
    assert(found.verdict ~= "proved", "proved")
  end)
end

case("nothing is proved of a gradient alone, and a note says why", function()
  local result = solved(from_zero { gradient = slope }, { check = "prove" })
  equal(result.monotonicity.verdict, "estimated")
  check.contains(table.concat(result.notes), "no `functional`")
end)

check.done()
