-- Proofs that a test unseen by tracing must prevent, and proofs that need their box cut.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, equal, within, contains = check.case, check.equal, check.within, check.contains

local function on_line(integrand, cells)
  local domain = vmin.interval { 0, 1, cells = cells or 20 }
  return vmin.integral { domain = domain, boundary = 0, integrand = integrand }
end

local function at_start(problem, how)
  return vmin.minimize(problem, { check = how, max_iterations = 0 })
end

local function proof(problem, radius)
  return vmin.diagnose(problem, { check = "prove", radius = radius })
end

local function notes(result) return table.concat(result.notes, "\n") end

-- Each is zero just where u >= 0.1.
local gaps = {
  max = function(u) return math.max(0.1 - u, 0) end,
  min = function(u) return 2 * math.min(u - 0.1, 0) end,
  abs = function(u) return math.abs(u - 0.1) - (u - 0.1) end,
  sqrt = function(u) return math.sqrt((u - 0.1)^2) - (u - 0.1) end,
  branch = function(u) return u < 0.1 and u - 1 or 0 * u end,
}

for name, gap in pairs(gaps) do
  case("no bound rests on a trace that misses `==` on " .. name, function()
    for _, how in ipairs { "estimate", "prove" } do
      local result = at_start(on_line(function(_, u, du)
        local load = gap(u) == 0 and 40 * (u - 0.1)^4 - 40 * (u - 0.1)^2 or 0
        return du^2 / 2 - u + load
      end), how)
      equal(result.error_bound, nil)
      equal(result.evaluator, "callbacks")
    end
  end)

  case("a dent too narrow to sample, behind `==` on " .. name .. ", is not proved away", function()
    local function dent(u) return gap(u) == 0 and math.exp(-1e12 * (u - 0.1137)^2) or 0 end
    local integral = on_line(function(x, u, du)
      return du^2 / 2 + dent(u) + (x > 2 and gap(u) or 0)
    end)
    local plain = { start = { 0 }, functional = function(x) return x[1]^2 + dent(x[1]) end }
    assert(proof(integral, 1).verdict ~= "proved", "the integral was proved")
    assert(proof(plain, 1).verdict ~= "proved", "the plain problem was proved")
    equal(proof(plain, 0.05).verdict, "proved")
  end)
end

case("a piecewise value must be decided even on a path that does not use it", function()
  local problem = on_line(function(_, u, du)
    local gap = gaps.max(u)
    if du > 1e6 then return du^2 / 2 + gap end
    return du^2 / 2 + (gap == 0 and math.exp(-1e12 * (u - 0.1137)^2) or 0)
  end)
  contains(notes(proof(problem, 1)), "undecided")
  equal(proof(problem, 0.1).verdict, "proved")
end)

case("a piecewise value with no visible use turns the integrand to callbacks", function()
  local result = check.solved(on_line(function(_, u, du)
    return du^2 / 2 - u + (math.max(5 - u, 0) == 0 and 1 or 0)
  end))
  equal(result.evaluator, "callbacks")
  contains(notes(result), "max")
end)

check.slow("a proof compares every point of an integrand that is made of pieces", function()
  local result = at_start(on_line(function(x, u, du)
    local outside = math.max(math.abs(x - 0.31372) - 2e-5, 0)
    return du^2 / 2 + outside * u + (outside == 0 and 1e3 * u or 0)
  end, 30000), "prove")
  assert(result.monotonicity.verdict ~= "proved", "proved")
end)

case("nothing is proved across the edge of a domain that a test for NaN may find", function()
  local function f(x)
    local root = math.sqrt(0.1 - x[1])
    return x[1]^2 + (root ~= root and math.exp(-1e12 * (x[1] - 0.1137)^2) or 0)
  end
  assert(proof({ start = { 0 }, functional = f }, 1).verdict ~= "proved", "proved")
end)

case("the square of a magnitude is proved through zero", function()
  local problem = on_line(function(_, u, du) return math.abs(du)^2 + math.sqrt(u^2)^2 - u end)
  equal(proof(problem, 1).verdict, "proved")
end)

local function soft(t) return math.log(math.cosh(t)) + t^2 / 2 end

case("a box that is too wide is cut: plain problems", function()
  for _, radius in ipairs { 0.5, 4 } do
    local found = proof({ start = { 3 }, functional = function(x) return soft(x[1]) end }, radius)
    equal(found.verdict, "proved")
    within(found.m, 0.5, 1 + 1 / math.cosh(3 + radius)^2)
    within(found.M, 1 + 1 / math.cosh(math.max(3 - radius, 0))^2, 4)
  end
  local function pair(x) return soft(x[1]) + soft(x[1] - x[2]) end
  local found = proof({ start = { 2, 1 }, functional = pair }, 1)
  equal(found.verdict, "proved")
  within(found.m, 0.1, 0.6)
end)

case("a box that is too wide is cut: integrands", function()
  local found = proof(on_line(function(_, _, du) return soft(du + 3) end), 0.5)
  equal(found.verdict, "proved")
  within(found.m, 0.5, 1.0002)
  within(found.M, 1.6, 4)
end)

case("the parts of a box cover it", function()
  for k = -9, 9 do
    local function dented(t) return soft(t + 3) + 1e-9 * math.exp(-1e10 * (t - k / 9.001)^2) end
    local plain = { start = { 0 }, functional = function(x) return dented(x[1]) end }
    assert(proof(plain, 1).verdict ~= "proved", "the plain problem was proved")
    local integral = on_line(function(_, _, du) return dented(du) end, 4)
    assert(k % 3 ~= 0 or proof(integral, 0.5).verdict ~= "proved", "the integral was proved")
  end
end)

case("a bound that is zero but for rounding is printed as zero", function()
  local result = vmin.minimize(on_line(function(x, u) return (u - x)^2 end), { check = "prove" })
  contains(notes(result), "m >= 0")
end)

check.done()
