-- vmin.least_squares and the method gauss_newton.
local check = dofile((arg[0]:match "^.*/" or "") .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, distance, array, raises = check.solved, check.distance, check.array, check.raises

local function system(start, residuals, lower, upper)
  return vmin.least_squares { start = start, residuals = residuals, lower = lower, upper = upper }
end

local function rosenbrock(x) return { 10 * (x[2] - x[1]^2), 1 - x[1] } end

local function says_no_root(result)
  local noted = table.concat(result.notes):find("not a root", 1, true) ~= nil
  equal(result.message:find("not a root", 1, true) ~= nil, noted)
  return noted
end

local function untraceable(residuals)
  return function(x)
    return residuals(array(#x, function(i) return tonumber(("%.17g"):format(x[i])) end))
  end
end

for _, method in ipairs { "auto", "gauss_newton" } do
  local options = { method = method }
  local function by(name, body) case(name .. " by " .. method, body) end

  by("any scale of r and of each unknown", function()
    for _, scale in ipairs { 1e-30, 1, 1e30 } do
      for _, unit in ipairs { 1e-12, 1, 1e12 } do
        local result = solved(system({ -1.2 * unit, 1 / unit }, function(x)
          local r = rosenbrock { x[1] / unit, x[2] * unit }
          return { scale * r[1], scale * r[2] }
        end), options)
        near(distance({ result.x[1] / unit, result.x[2] * unit }, { 1, 1 }), 0, 1e-7)
        within(result.iterations, 1, 25)
        assert(not says_no_root(result))
      end
    end
  end)

  by("an answer far from the size of its start", function()
    for _, start in ipairs { 0, 1e-9, 1e9 } do
      for _, answer in ipairs { 1e-6, 1e9 } do
        local x = solved(system({ start, 1 }, function(v)
          return { v[1] / answer - v[2], v[2] - 1 }
        end), options).x
        near(x[1], answer, 1e-7 * math.max(answer, 1))
      end
    end
  end)

  by("a step that leaves the domain", function()
    near(solved(system({ 50 }, function(x) return { math.log(x[1]) + 5 } end), options).x[1],
      math.exp(-5), 1e-8)
    near(solved(system({ 9 }, function(x) return { math.sqrt(x[1]) - 0.1 } end), options).x[1],
      0.01, 1e-8)
  end)

  by("zero columns, equal columns and too few equations", function()
    local result = solved(system({ 3, 3, 7, 2 }, function(x)
      return { (x[1] + x[2])^2 - 4, x[4] * (x[1] + x[2]) - 6 }
    end), options)
    near(distance(result.x, { 1, 1, 7, 3 }), 0, 1e-7)
    assert(not says_no_root(result))
  end)

  by("a start where the Jacobian is zero", function()
    local x = solved(system({ 0, 0 }, function(v) return { v[1] * v[2] - 1 } end), options).x
    near(x[1] * x[2], 1, 1e-7)
  end)

  by("a large residual, to more digits than the values resolve", function()
    local result = solved(system({ 2 }, function(x) return { 1e4, x[1], math.exp(x[1]) } end),
      { method = method, tolerance = 1e-12 })
    near(result.x[1], -0.4263027510068627, 1e-11)
  end)

  by("roots, single and multiple, at any scale", function()
    for _, scale in ipairs { 1e-20, 1, 1e20 } do
      for gap, is_root in pairs { [0] = true, [-1e-6] = true, [1e-9] = false, [3] = false } do
        local result = solved(system({ 3, 1 }, function(x)
          return { scale * ((x[1] - 2)^2 + gap), scale * (x[2] - x[1]) }
        end), options)
        equal(says_no_root(result), not is_root)
        near(result.residual_norm / scale, math.max(gap, 0), 1e-8 + 1e-6 * math.max(gap, 0))
      end
    end
  end)

  by("equations of very different sizes are solved, or said not to be", function()
    for _, weight in ipairs { 1e4, 1e8, 1e12, 1e18 } do
      local result = vmin.minimize(system({ -1.2, 1 }, function(x)
        return { weight * (x[2] + x[1] - 3), x[1] + math.exp(x[1]) - 1 }
      end), options)
      if weight <= 1e8 or result.converged and not says_no_root(result) then
        near(distance(result.x, { 0, 3 }), 0, 1e-7)
      end
    end
  end)

  by("residuals of six digits", function()
    local function rounded(v) return tonumber(("%.6g"):format(v)) end
    local x = vmin.minimize(system({ 3, 1 }, function(v)
      return { rounded(v[1]^2) - 2, rounded(v[1] * v[2]) - 5 }
    end), options).x
    near(distance(x, { math.sqrt(2), 5 / math.sqrt(2) }), 0, 2e-5)
  end)

  by("a root that rounding blurs", function()
    local function blurred(x) return { (1e6 + x[1]) - 1e6 - 0.3 } end
    local result = solved(system({ 1 }, blurred), options)
    near(result.x[1], 0.3, 1e-8)
    assert(not says_no_root(result))
  end)

  by("no root, and no minimum", function()
    for _, f in ipairs { function(t) return 1 / t end, function(t) return math.exp(-t) end } do
      local result = vmin.minimize(system({ 1 }, function(x) return { f(x[1]) } end), options)
      assert(not result.converged, result.message)
    end
  end)

  by("bounds that bind or coincide", function()
    local function residuals(x)
      assert(x[1] <= 0.5 and x[3] >= 7 and x[3] <= 7, "called outside the bounds")
      return { 10 * (x[2] - x[1]^2), 1 - x[1], x[3] - x[2] / 1e9 }
    end
    for _, f in ipairs { residuals, untraceable(residuals) } do
      local result = solved(system({ -1.2, 1, 7 }, f, { -2, -2, 7 }, { 0.5, 2, 7 }), options)
      near(distance(result.x, { 0.5, 0.25, 7 }), 0, 1e-6)
      assert(says_no_root(result))
    end
  end)

  by("planted answers on correlated, bounded problems", function()
    math.randomseed(7)
    for _ = 1, 20 do
      -- r = A (x - answer) + e, with A'e the multipliers: A is triangular, so e is found by turns.
      local n, answer, e = 6, {}, {}
      local a = array(n, function(i)
        return array(n, function(j) return j < i and 0 or j == i and 0.1 or math.random() end)
      end)
      for j = 1, n do
        answer[j] = math.random(0, 2) / 2
        e[j] = (1 - 2 * answer[j]) * 1e-3
        for i = 1, j - 1 do e[j] = e[j] - a[i][j] * e[i] end
        e[j] = e[j] / a[j][j]
      end
      local result = solved(system(array(n, function() return math.random() end), function(x)
        return array(n, function(i) return vmin.dot(a[i], x) - vmin.dot(a[i], answer) + e[i] end)
      end, 0, 1), options)
      near(distance(result.x, answer), 0, 1e-6)
      within(result.iterations, 0, 30)
    end
  end)

  by("residuals that cannot be traced", function()
    local result = solved(system({ -1.2, 1 }, untraceable(rosenbrock)), options)
    near(distance(result.x, { 1, 1 }), 0, 1e-7)
    equal(result.derivatives, "differences")
    check.contains(result.notes[1], "`residuals` could not be traced")
    assert(not says_no_root(result))
  end)

  by("branches", function()
    near(solved(system({ -4 }, function(x)
      return { x[1] < 0 and x[1] - 8 or x[1]^3 + x[1] - 10 }
    end), options).x[1], 2, 1e-7)
  end)

  by("a large system whose normal equations are singular to rounding", function()
    local n = 3000
    local function exact(i) return math.sin(math.pi * i / (n + 1)) end
    local function left(u, i) return 2 * u(i) - u(i - 1) - u(i + 1) + u(i)^3 / n^2 end
    local right = array(n, function(i) return left(exact, i) end)
    local result = solved(system(array(n, 0), function(x)
      local function u(i) return x[i] or 0 end
      return array(n, function(i) return left(u, i) - right[i] end)
    end), options)
    near(result.x[n // 2], exact(n // 2), 1e-7)
    within(result.iterations, 1, 12)
    assert(not says_no_root(result))
  end)

  by("a large system with one full row, and with bounds", function()
    local n = 1000
    local function residuals(x)
      local r, sum = array(n - 1, function(i) return x[i + 1]^3 - x[i]^3 end), 0
      for i = 1, n do sum = sum + x[i] end
      r[n] = sum / n - 2
      return r
    end
    local start = array(n, function(i) return 1 + i / n / 2 end)
    near(distance(solved(system(start, residuals), options).x, array(n, 2)), 0, 1e-6)
    near(distance(solved(system(start, residuals, 0, 1.5), options).x, array(n, 1.5)), 0, 1e-6)
  end)
end

case("a linear problem takes few steps, however its residuals share their terms", function()
  for _, n in ipairs { 3, 40, 400 } do
    local result = solved(system(array(n, 0.9), function(x)
      local running = 0
      return array(n, function(i)
        running = running + x[i]
        return running - i
      end)
    end), { method = "gauss_newton" })
    near(distance(result.x, array(n, 1)), 0, 1e-9)
    within(result.iterations, 1, 2)
    equal(result.method, "gauss_newton")
    equal(result.derivatives, "automatic")
  end
end)

case("every method that needs no residuals takes the problem too", function()
  for _, method in ipairs { "newton", "lbfgs", "cg" } do
    local result = solved(system({ -1.2, 1 }, rosenbrock), { method = method })
    near(distance(result.x, { 1, 1 }), 0, 1e-6)
  end
end)

case("a root is proved, with an error bound that holds", function()
  local problem = system({ a = 1 }, function(x) return { x.a^2 - 2 } end)
  local result = solved(problem, { check = "prove" })
  equal(result.monotonicity.verdict, "proved")
  within(result.error_bound, math.abs(result.x.a - math.sqrt(2)), 1e-7)
end)

case("asking for results on the way changes no step", function()
  local options = { method = "gauss_newton" }
  local solver = vmin.solver(system({ -1.2, 1 }, rosenbrock), options)
  while solver:step() do
    local result = solver:result()
    near(result.residual_norm, distance(rosenbrock(result.x)), 1e-14)
  end
  local whole = solved(system({ -1.2, 1 }, rosenbrock), options)
  equal(solver:result().iterations, whole.iterations)
  equal(solver:result().x[1], whole.x[1])
end)

case("gauss_newton on a problem without residuals says what to use", function()
  local problem = { start = { 1 }, functional = function(x) return x[1]^2 end }
  raises("vmin.least_squares", vmin.minimize, problem, { method = "gauss_newton" })
end)

case("a bad array of residuals is an error that names its line", function()
  for words, residuals in pairs {
    ["not nil. Is `return` missing?"] = function() end,
    ["such as { r1, r2 }, not 1"] = function() return 1 end,
    ["an empty table"] = function() return {} end,
    ["no hole, but entry [2] is nil"] = function(x) return { x[1], nil, 3 } end,
    ["entry [2] is the string"] = function(x) return { x[1], "3" } end,
    ["entry [1] is a table"] = function(x) return { { x[1] } } end,
    ["has an entry [0]"] = function(x) return { [0] = 1, x[1] } end,
    ["has an entry [a]"] = function(x) return { a = x[1] } end,
    ["at the start, and now 1"] = function(x) return x[1] > 4 and { x[1], 1 } or { 1 } end,
    ["at the start, and now 2"] = function(x) return x[1] > 4 and { x[1] } or { 1, 1 } end,
    ["NaN at the start"] = function(x) return { math.log(-x[1]) } end,
    ["squares would underflow"] = function(x) return { 1e-170 * x[1] } end,
    ["It read x[2]"] = function(x) return { x[1] + x[2] } end,
  } do
    check.contains(raises(words, vmin.minimize, system({ 5 }, residuals)), "least_squares.lua:")
  end
end)

case("fields that belong to neither form are errors", function()
  local start, f, data = { 1 }, rosenbrock, { y = { 1 } }
  raises("needs `residuals`", vmin.least_squares, { start = start })
  raises("not both", vmin.least_squares, { start = start, residuals = f, residual = f })
  raises("takes no `data`", vmin.least_squares, { start = start, residuals = f, data = data })
  raises("write `residuals`", vmin.least_squares, { start = start, residual = f })
  raises("residuals", vmin.least_squares, { start = start, residuls = f })
  raises("`residuals` must be a function", vmin.minimize, system(start, { 1 }))
  raises("`start`", vmin.minimize, system(nil, f))
end)

check.case("a small equation is solved beside one whose rounding hides it", function()
  for _, size in ipairs { 1e15, 1e18, 1e30 } do
    for _, scales in ipairs { { size, 1 }, { 1, 1 / size } } do
      local result = check.solved(vmin.least_squares {
        start = { 3, 0.5 },
        residuals = function(x)
          return { scales[1] * (x[1] + x[2] - 3), scales[2] * (x[1] * x[2] - 2) }
        end,
      })
      check.near(check.distance(result.x, { 2, 1 }), 0, 1e-8)
    end
  end
end)

check.case("a hidden equation that cannot be met is no success", function()
  local result = vmin.minimize(vmin.least_squares {
    start = { 3, 0.5 },
    residuals = function(x) return { x[1] + x[2] - 3, (x[1] * x[2] - 3) / 1e18 } end,
  })
  check.equal(result.status, "stalled")
  check.contains(result.message, "equation 2 does not hold")
end)

check.done()
