-- vmin.quadratic and vmin.linear.
local here = arg[0]:match "^.*/" or ""
local check, problems = dofile(here .. "check.lua"), dofile(here .. "problems.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, distance, array, raises = check.solved, check.distance, check.array, check.raises

local METHODS = { "auto", "newton", "cg", "steepest" }

local function matrix(rows, columns, entry)
  return array(rows, function(i) return array(columns, function(k) return entry(i, k) end) end)
end

local function times(a, x) return array(#a, function(i) return vmin.dot(a[i], x) end) end

-- The same operator as rows and as a function.
local function forms(a) return { a, function(h) return times(a, h) end } end

-- A chain of springs, with `shift` added on the diagonal. With free ends, constants are null.
local function chain(n, shift, free)
  return matrix(n, n, function(i, k)
    if i ~= k then return math.abs(i - k) == 1 and -1 or 0 end
    return shift + ((free and (i == 1 or i == n)) and 1 or 2)
  end)
end

case("a definite operator is solved by every method, within its bound", function()
  local a, answer = chain(30, 0.2), array(30, math.sin)
  local spread = 2 * math.cos(math.pi / 31)
  for _, operator in ipairs(forms(a)) do
    for _, method in ipairs { "fixed", table.unpack(METHODS) } do
      local problem = vmin.quadratic { operator = operator, rhs = times(a, answer) }
      local result = solved(problem, { method = method })
      within(result.error_bound, distance(result.x, answer), 1e-7)
      near(result.value, -vmin.dot(answer, problem.rhs) / 2, 1e-13)
      within(result.monotonicity.m / (2.2 - spread), 0.95, 1)
      within(result.monotonicity.M / (2.2 + spread), 1, 1.05)
    end
  end
end)

case("a stored matrix has its m, its M and its bound proved", function()
  local a, answer = chain(30, 0.25), array(30, function(i) return i % 4 end)
  local spread, rhs = 2 * math.cos(math.pi / 31), times(a, answer)
  for power, problem in ipairs {
    vmin.quadratic { operator = a, rhs = rhs }, vmin.linear { matrix = a, rhs = rhs },
  } do
    for _, options in ipairs { {}, { method = "cg", max_iterations = 5 } } do
      options.check = "prove"
      local result = vmin.minimize(problem, options)
      local miss = distance(result.x, answer)
      equal(result.monotonicity.verdict, "proved")
      within(result.error_bound, miss, 1e3 * miss + 1e-9)
      within(result.monotonicity.m / (2.25 - spread)^power, 0.5, 1)
      within(result.monotonicity.M / (2.25 + spread)^power, 1, 1.5)
    end
  end
  local result = solved(vmin.quadratic { operator = forms(a)[2], rhs = rhs }, { check = "prove" })
  equal(result.monotonicity.verdict, "estimated")
end)

case("steepest descent attains ((M - m)/(M + m))^2, or ends at once", function()
  local problem = vmin.quadratic { operator = { { 5, 4 }, { 4, 5 } }, start = { 10, -8 } }
  local states = problems.states(problem, { method = "steepest" })
  for k = 1, 10 do near(states[k].value / states[k - 1].value, 0.64, 1e-11) end
  problem.start = { 3, -3 }
  equal(solved(problem, { method = "steepest" }).iterations, 1)
end)

case("an exact step costs one product", function()
  local a, products, seen = chain(40, 0.05), 0, {}
  local function operator(h)
    products = products + 1
    return times(a, h)
  end
  for _, method in ipairs { "steepest", "cg" } do
    solved(vmin.quadratic { operator = operator, rhs = array(40, math.cos) },
      { method = method, on_step = function(state) seen[state.iteration] = products end })
    equal(seen[22] - seen[2], 20)
  end
end)

case("conjugate gradients end after as many steps as there are distinct eigenvalues", function()
  local a = matrix(60, 60, function(i, k) return i == k and 1 + i % 5 or 0 end)
  local problem = vmin.quadratic { operator = a, rhs = array(60, 1) }
  equal(solved(problem, { method = "cg" }).iterations, 5)
end)

case("a singular operator gives the minimiser nearest the start, or is unbounded", function()
  for _, n in ipairs { 2, 12 } do
    local a = chain(n, 0, true)
    local answer = array(n, function(i) return 7 + (i - (n + 1) / 2)^3 / n^2 end)
    for _, operator in ipairs(forms(a)) do
      for _, method in ipairs(METHODS) do
        local problem =
          vmin.quadratic { operator = operator, rhs = times(a, answer), start = array(n, 7) }
        local result = solved(problem, { method = method })
        near(distance(result.x, answer), 0, 5e-7)
        equal(result.monotonicity.verdict, "degenerate")
        result = vmin.minimize(problem, { method = method, tolerance = 0 })
        near(distance(result.x, answer), 0, 1e-6)
        for _, excess in ipairs { 1, 1e-6 } do
          problem.rhs = times(a, answer)
          problem.rhs[1] = problem.rhs[1] + excess
          result = vmin.minimize(problem, { method = method })
          equal(result.status, "unbounded")
          check.contains(result.message, "null space")
        end
      end
    end
  end
end)

case("a null space that rounding has blurred is still kept out of", function()
  math.randomseed(4)
  for trial = 1, 40 do
    local n, rank = 6 + trial % 9, 1 + trial % 5
    local rows = matrix(rank, n, function() return math.random() - 0.5 end)
    local columns = matrix(n, rank, function(i, k) return rows[k][i] end)
    local a = matrix(n, n, function(i, k) return vmin.dot(columns[i], columns[k]) end)
    local answer = times(columns, array(rank, function() return 100 * math.random() end))
    for _, method in ipairs { "auto", "cg" } do
      for _, problem in ipairs {
        vmin.quadratic { operator = a, rhs = times(a, answer) },
        vmin.linear { matrix = a, rhs = times(a, answer) },
      } do
        near(distance(solved(problem, { method = method }).x, answer), 0, 1e-7 * distance(answer))
      end
    end
  end
end)

case("an indefinite operator is unbounded, though the gradient never shows it", function()
  for _, lowest in ipairs { -1, -1e-9 } do
    local a = matrix(20, 20, function(i, k) return i ~= k and 0 or i == 1 and lowest or i end)
    for _, operator in ipairs(forms(a)) do
      for _, method in ipairs(METHODS) do
        for _, checking in ipairs { "estimate", "off" } do
          local rhs = array(20, function(i) return i - 1 end)
          local problem = vmin.quadratic { operator = operator, rhs = rhs }
          equal(vmin.minimize(problem, { method = method, check = checking }).status, "unbounded")
        end
      end
    end
  end
end)

case("an operator that spans twenty decades is solved, and keeps its m", function()
  local n, plain = 40, chain(40, 1)
  local a = matrix(n, n, function(i, k) return plain[i][k] * 10^((i + k) / 4) end)
  local answer = array(n, function(i) return 10^(-i / 4) end)
  local result = solved(vmin.quadratic { operator = a, rhs = times(a, answer) })
  for i = 1, n do near(result.x[i] / answer[i], 1, 1e-12) end
  within(result.monotonicity.m, 1, 3 * 10^0.5)
end)

case("a minimiser that is very far away is not taken for a fall without limit", function()
  for _, method in ipairs(METHODS) do
    local problem = vmin.quadratic { operator = { { 2, 1 }, { 1, 2 } }, rhs = { 3e100, 0 } }
    near(solved(problem, { method = method }).x[1], 2e100, 1e93)
  end
end)

case("a matrix whose square is out of range is refused, and not taken for zero", function()
  for scale, words in pairs { [1e-200] = "would underflow", [1e200] = "would overflow" } do
    local a = { { 2 * scale, scale }, { scale, 2 * scale } }
    raises(words, vmin.minimize, vmin.linear { matrix = a, rhs = { 3, 0 } })
    raises(words, vmin.minimize, vmin.quadratic { operator = forms(a)[2], rhs = { 3, 0 } })
  end
end)

case("a Hermitian operator, as rows and as a function", function()
  local function operator(h)
    return {
      { re = 2 * h[1].re - h[2].im, im = 2 * h[1].im + h[2].re },
      { re = 2 * h[2].re + h[1].im, im = 2 * h[2].im - h[1].re },
    }
  end
  for _, a in ipairs { { { 2, { re = 0, im = 1 } }, { { re = 0, im = -1 }, 2 } }, operator } do
    local result = solved(vmin.quadratic { operator = a, rhs = { { re = 3, im = 0 }, 0 } })
    local x = result.x
    near(distance({ x[1].re, x[1].im, x[2].re, x[2].im }, { 2, 0, 0, 1 }), 0, 1e-12)
    near(result.value, -3, 1e-12)
  end
end)

case("a linear system has one solution, many, or none", function()
  for _, method in ipairs(METHODS) do
    local function run(fields) return solved(vmin.linear(fields), { method = method }) end
    local one = run { matrix = { { 0, 2 }, { -1, 1 } }, rhs = { 4, 1 } }
    within(one.error_bound, distance(one.x, { 1, 2 }), 1e-7)
    local many = run { matrix = { { 1, 1, 0 } }, rhs = { 4 }, start = { 1, 0, 5 } }
    near(distance(many.x, { 2.5, 1.5, 5 }), 0, 1e-7)
    equal(many.error_bound, nil)
    local none = run { matrix = { { 1, 1 }, { 1, 1 }, { 2, 2 } }, rhs = { 1, 3, 4 } }
    near(distance(none.x, { 1, 1 }), 0, 1e-7)
    near(none.residual_norm, math.sqrt(2), 1e-12)
    near(none.value, 1, 1e-12)
  end
end)

case("ill-conditioned systems keep the digits that squaring would lose", function()
  local powers = matrix(60, 10, function(i, k) return (i / 60)^(k - 1) end)
  local hilbert = matrix(8, 8, function(i, k) return 1 / (i + k - 1) end)
  for a, allowed in pairs { [powers] = 1e-7, [hilbert] = 1e-5, [chain(700, 0)] = 1e-7 } do
    local answer = array(#a[1], math.cos)
    near(distance(solved(vmin.linear { matrix = a, rhs = times(a, answer) }).x, answer), 0, allowed)
  end
end)

case("a complex system, given by formulas", function()
  local x = solved(vmin.linear {
    size = 2,
    matrix = function(i, k) return i == k and { re = 0, im = i } or 0 end,
    rhs = function() return 4 end,
  }).x
  near(distance({ x[1].re, x[1].im, x[2].re, x[2].im }, { 0, -4, 0, -2 }), 0, 1e-12)
end)

local function infinite(entry, rhs)
  return vmin.linear { size = math.huge, matrix = entry, rhs = rhs }
end

local function identity(i, k) return i == k and 1 or 0 end

case("an infinite system grows until it settles, and says how far", function()
  -- x[i] = r^i solves the rows past the first, where r + 1/r = 2.5.
  local function band(i, k) return ({ [0] = 2.5, -1 })[math.abs(i - k)] or 0 end
  local result = solved(infinite(band, { 1 }))
  for i = 1, 20 do near(result.x[i], 0.5^i, 1e-9) end
  check.contains(table.concat(result.notes), ("section of %d unknowns"):format(#result.x))
  near(solved(infinite(function(i, k) return identity(i, k + 1) end, { 0, 3 })).x[1], 3, 1e-12)
  near(solved(infinite(identity, function(i) return identity(i, 100) end)).x[100], 1, 1e-12)
end)

case("an infinite system that does not settle is a stall", function()
  local result = vmin.minimize(infinite(identity, function(i) return 1 / i end))
  equal(result.status, "stalled")
  check.contains(result.message, "did not settle")
  near(result.x[7], 1 / 7, 1e-12)
end)

case("all of an infinite system's arrays is read", function()
  local rhs = check.array(9000, 0)
  rhs[1], rhs[9000] = 4, 3
  local result = vmin.minimize(infinite(identity, rhs), { tolerance = 0.7 })
  equal(result.status, "converged")
  check.contains(table.concat(result.notes), "at most 0.6 of")
  check.raises("`rhs` has an entry [0]", vmin.minimize, infinite(identity, { [0] = 5, 1 }))
end)

case("a faulty system is named, with its line", function()
  local a = { { 2, 1 }, { 1, 2 } }
  for words, problem in pairs {
    ["`operator` must be symmetric, but"] = vmin.quadratic { operator = { { 2, 1 }, { 0, 2 } } },
    ["`operator` must be Hermitian"] = vmin.quadratic { operator = { { { re = 1, im = 1 } } } },
    ["`operator` must be linear and symmetric"] =
      vmin.quadratic { operator = function(h) return { h[1] + h[2], h[2] } end, rhs = { 1, 1 } },
    ["`operator` must be square, not 1 by 2"] = vmin.quadratic { operator = { { 1, 2 } } },
    ["needs `rhs`"] = vmin.quadratic { operator = function(h) return h end },
    ["operator(h)"] = vmin.quadratic { operator = function() end, rhs = { 1 } },
    ["`rhs` must have 2 entries"] = vmin.quadratic { operator = a, rhs = { 1 } },
    ["`start"] = vmin.linear { matrix = a, rhs = { 1, 1 }, start = { 1 } },
    ["`rhs` must be an array"] = vmin.linear { matrix = a },
    ["needs `size`"] = vmin.linear { matrix = identity, rhs = { 1 } },
    ["`size` must be a whole number"] = vmin.linear { matrix = identity, rhs = { 1 }, size = 0 },
    ["for (1, 2) it returned nil"] = infinite(function(i, k) return i == k and 1 or nil end, { 1 }),
  } do
    check.contains(raises(words, vmin.minimize, problem), ".lua:")
  end
  raises("Did you mean `operator`?", vmin.quadratic, { operater = a })
end)

check.done()
