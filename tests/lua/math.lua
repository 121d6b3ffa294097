-- vmin.math and vmin.dot, on plain numbers and on traced ones.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, equal, raises = check.case, check.near, check.equal, check.raises
local stock = require "math"

local function describe(ok, ...)
  local words = { tostring(ok) }
  for k = 1, ok and select("#", ...) or 0 do words[k + 1] = ("%q"):format((select(k, ...))) end
  return table.concat(words, " ")
end

case("every function of Lua's gives the same results and subtypes", function()
  assert(stock.sin ~= math.sin, "this is not Lua's own library")
  local samples = { 0, -0.0, 1, 2, -7, 10, 0.3, -2.5, 3.0, 1e300, "4", math.huge, math.mininteger }
  for name, original in pairs(stock) do
    if type(original) ~= "function" or name:find("random") then
      equal(math[name], original)
    else
      equal(describe(pcall(math[name])), describe(pcall(original)))
      for _, a in ipairs(samples) do
        equal(describe(pcall(math[name], a)), describe(pcall(original, a)))
        for _, b in ipairs(samples) do
          equal(describe(pcall(math[name], a, b)), describe(pcall(original, a, b)))
        end
      end
    end
  end
end)

case("the added functions", function()
  near(math.sinh(1), 1.1752011936438014, 1e-15)
  near(math.cosh(1), 1.5430806348152437, 1e-15)
  near(math.tanh(1), 0.7615941559557649, 1e-15)
  near(math.erf(1), 0.8427007929497149, 1e-15)
  equal(math.log1p(1e-20), 1e-20)
  equal(math.expm1(1e-20), 1e-20)
  near(math.hypot(3e200, 4e200), 5e200, 1e185)
  raises("bad argument #1 to 'erf'", function() return (math.erf {}) end)
  raises("bad argument #2 to 'hypot'", function() return (math.hypot(1)) end)
end)

case("dot", function()
  equal(describe(true, vmin.dot({ 1, 2, 3 }, { 4, 5, 6 })), "true 32")
  equal(vmin.dot({ 0.5 }, { 3 }), 1.5)
  equal(vmin.dot({}, {}), 0)
  raises("not 2 and 3", vmin.dot, { 1, 2 }, { 1, 2, 3 })
  raises("entry 2 of argument 1", vmin.dot, { 1, "2" }, { 1, 2 })
  raises("needs two arrays", vmin.dot, 1, { 1 })
end)

-- Each is smooth near a = 0.6, b = 1.7.
local expressions = {
  "a + b", "a - b", "a * b", "a / b", "-a", "a ^ b", "2 ^ a", "(-a) ^ 3", "a ^ -2", "'2' * a",
  "b % a", "-b % a", "b % -0.5", "b // a * a", "5 // a * b", "vmin.dot({ a, 2, b }, { b, a, b })",
  "math.abs(-a)", "math.sqrt(a)", "math.exp(a)", "math.log(a)", "math.log(a, 2)",
  "math.log(a, 10)", "math.log(a, b)", "math.log(3, b)", "math.sin(a)", "math.cos(a)",
  "math.tan(a)", "math.asin(a)", "math.acos(a)", "math.atan(a)", "math.atan(a, -b)",
  "math.sinh(a)", "math.cosh(a)", "math.tanh(a)", "math.log1p(a)", "math.expm1(a)", "math.erf(a)",
  "math.hypot(a, b)", "math.min(3, b, a, math.huge)", "math.max(-math.huge, a, 1, b)",
  "math.fmod(-b, a)", "math.deg(a)", "math.rad(a)", "({ a, b })[math.floor(b)]",
  "({ a, b })[math.ceil(b)]", "math.modf(-b) * a", "select(2, math.modf(-b))",
  "a < b and a or b", "a >= 1 and a or b", "a == b and a or b", "a < math.huge and a or b",
  "math.type(a) == 'float' and a or b",
}

for _, text in ipairs(expressions) do
  case("traced: " .. text, function()
    local f = assert(load("local a, b = ... return " .. text))
    local h = 1e-6
    local da = (f(0.6 + h, 1.7) - f(0.6 - h, 1.7)) / (2 * h)
    local db = (f(0.6, 1.7 + h) - f(0.6, 1.7 - h)) / (2 * h)
    -- The bowl is steep enough to make the sum convex, and the plane puts its minimum there.
    local result = check.solved({
      start = { 0.61, 1.69 },
      functional = function(x)
        local a, b = x[1] - 0.6, x[2] - 1.7
        return f(x[1], x[2]) - da * a - db * b + 20 * (a^2 + b^2)
      end,
    }, { check = "prove" })
    near(check.distance(result.x, { 0.6, 1.7 }), 0, 1e-7)
    equal(result.derivatives, "automatic")
    equal(result.monotonicity.verdict, "proved")
  end)
end

check.done()
