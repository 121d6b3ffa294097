-- What a fit reports: standard errors, and the parameters that the data do not determine.
local check = dofile((arg[0]:match "^.*/" or "") .. "check.lua")
local case, near, equal = check.case, check.near, check.equal
local solved, array = check.solved, check.array

local COUNT = 12
local t = array(COUNT, function(i) return i end)
local y = array(COUNT, function(i) return 2 + 3 * i + math.sin(7 * i) end)

-- The straight line through them, by the textbook's formulas.
local line = {}
do
  local mean = (COUNT + 1) / 2
  local centred, squares = array(COUNT, function(i) return i - mean end), 0
  local spread = vmin.dot(centred, centred)
  line.b = vmin.dot(centred, y) / spread
  line.a = vmin.dot(array(COUNT, 1 / COUNT), y) - line.b * mean
  for i = 1, COUNT do squares = squares + (line.a + line.b * i - y[i])^2 end
  line.norm, line.b_error = math.sqrt(squares), math.sqrt(squares / (COUNT - 2) / spread)
  line.a_error = line.b_error * math.sqrt(vmin.dot(t, t) / COUNT)
end

local function notes(result) return table.concat(result.notes, "\n") end

local forms = {
  rows = function(fields, model)
    fields.data = { t = t, y = y }
    function fields.residual(p, row) return model(p, row.t) - row.y end
    return vmin.least_squares(fields)
  end,
  array = function(fields, model)
    function fields.residuals(p) return array(COUNT, function(i) return model(p, i) - y[i] end) end
    return vmin.least_squares(fields)
  end,
}

for form, fit in pairs(forms) do
  local function as(name, body) case(name .. " as " .. form, body) end

  as("the errors of a straight line, in any unit", function()
    for _, unit in ipairs { 1e-15, 1, 1e15 } do
      local result = solved(fit({ start = { a = 1, b = unit } }, function(p, s)
        return p.a + p.b / unit * s
      end))
      near(result.x.b / unit, line.b, 1e-7)
      near(result.residual_norm, line.norm, 1e-12)
      near(result.standard_errors.a, line.a_error, 1e-10)
      near(result.standard_errors.b / unit, line.b_error, 1e-10)
      equal(notes(result):find "infinite", nil)
    end
  end)

  as("the errors of a model that cannot be traced", function()
    local result = solved(fit({ start = { 1, 1 } }, function(p, s)
      return tonumber(("%.17g"):format(p[1])) + p[2] * s
    end))
    near(result.standard_errors[1], line.a_error, 1e-7)
  end)

  as("parameters that cannot be told apart", function()
    local result = solved(fit({ start = { a = 1, gain = 2, size = 5 } }, function(p, s)
      return p.a + p.gain * p.size * s
    end))
    near(result.x.gain * result.x.size, line.b, 1e-7)
    near(result.standard_errors.a, line.a_error, 1e-9)
    equal(result.standard_errors.gain, math.huge)
    equal(result.standard_errors.size, math.huge)
    check.contains(notes(result), "x.gain, x.size cannot be told apart")
  end)

  as("a parameter with no effect", function()
    local result = solved(fit({ start = { 1, 1, 9 } }, function(p, s) return p[1] + p[2] * s end))
    equal(result.x[3], 9)
    equal(result.standard_errors[3], math.huge)
    near(result.standard_errors[2], line.b_error, 1e-10)
    check.contains(notes(result), "do not determine x[3]")
  end)

  as("the rate of a term whose height is rounding is not determined", function()
    local result = solved(fit({ start = { 1, 1, 0 } }, function(p, s)
      return p[1] * math.exp(-p[2] * s) + p[3] - 3 + y[math.tointeger(s)]
    end))
    near(result.x[3], 3, 1e-12)
    equal(result.standard_errors[2], math.huge)
    check.contains(notes(result), "do not determine x[2]")
  end)

  as("parameters on a bound, and fixed ones", function()
    local result = solved(fit({
      start = { a = 1, b = 1, bend = 1, fixed = 0 },
      lower = { bend = 0, fixed = 0 },
      upper = { fixed = 0 },
    }, function(p, s) return p.a + p.b * s + p.bend * -y[math.tointeger(s)] + p.fixed * s^3 end))
    equal(result.x.bend, 0)
    near(result.standard_errors.b, line.b_error, 1e-9)
    assert(result.standard_errors.bend ~= result.standard_errors.bend, "bend has an error")
    equal(result.standard_errors.fixed, 0)
    check.contains(notes(result), "those of the others: x.bend")
  end)

  as("a run that did not converge has no errors", function()
    local problem = fit({ start = { 1, 1 } }, function(p, s) return p[1] * math.exp(p[2] * s) end)
    local result = vmin.minimize(problem, { max_iterations = 1 })
    equal(result.standard_errors, nil)
    near(result.residual_norm^2 / 2 / result.value, 1, 1e-14)
  end)
end

case("no more rows than parameters", function()
  for count = 1, 2 do
    local result = solved(vmin.least_squares {
      start = { 1, 1 },
      data = { t = table.move(t, 1, count, 1, {}) },
      residual = function(p, row) return p[1] + p[2] * row.t - 5 end,
    })
    equal(result.standard_errors[1], math.huge)
    check.contains(notes(result), "standard errors are infinite")
  end
end)

case("a valley that goes through infinity is followed, unless a bound keeps the sign", function()
  local problem = vmin.least_squares {
    start = { most = 5, half = 5 },
    data = { t = t, y = array(COUNT, function(i) return -40 * i / (i - 60) end) },
    residual = function(p, row) return p.most * row.t / (p.half + row.t) - row.y end,
  }
  local result = solved(problem)
  near(result.x.most, -40, 1e-6)
  near(result.x.half, -60, 1e-6)
  check.contains(notes(result), "sign reversed")
  problem.lower = 0
  result = vmin.minimize(problem)
  equal(result.status, "stalled")
  check.contains(result.message, "runs away")
end)

case("a best fit that lies at infinity is not called converged", function()
  local function saturating(p, s) return p[1] * s / (p[2] + s) end
  local function power(p, s) return p[1] * s^p[2] + p[3] end
  math.randomseed(3)
  for _, kind in ipairs {
    { model = saturating, lower = { 0, 0 }, truth = function(s) return s + s^2 / 100 end },
    { model = saturating, lower = { 0, 0 }, truth = function(s) return s end },
    { model = power, lower = { 0, 0, false }, truth = function(s) return -s^-0.1 end },
  } do
    for _ = 1, 4 do
      local result = vmin.minimize(vmin.least_squares {
        start = array(#kind.lower, function() return 2 * math.random() end),
        lower = kind.lower,
        data = { t = t, y = array(COUNT, kind.truth) },
        residual = function(p, row) return kind.model(p, row.t) - row.y end,
      })
      check.contains(result.message, "runs away")
    end
  end
end)

case("a weak parameter that grows, beside two that cannot be told apart, converges", function()
  local result = solved(forms.rows({ start = { 1e-9, 1, 1 } }, function(p, s)
    return 1.8 + p[1] + p[2] * p[3] * s
  end))
  near(result.x[1], line.a - 1.8, 1e-7)
end)

case("two exponentials that merge as their heights run away end the run early", function()
  local result = vmin.minimize(vmin.least_squares {
    start = { 2, 0.2, -1, 0.9 },
    data = { t = t, y = array(COUNT, function(i) return math.sin(i / 5) * math.exp(-i / 3) end) },
    residual = function(p, row)
      return p[1] * math.exp(-p[2] * row.t) + p[3] * math.exp(-p[4] * row.t) - row.y
    end,
  })
  equal(result.status, "stalled")
  check.contains(result.message, "runs away")
  check.within(result.iterations, 1, 3000)
end)

case("many rows", function()
  local count = 50000
  local result = solved(vmin.least_squares {
    start = { 0 },
    data = { y = array(count, function(i) return 4 + (-1)^i end) },
    residual = function(p, row) return p[1] - row.y end,
  })
  near(result.x[1], 4, 1e-10)
  near(result.standard_errors[1], (count - 1)^-0.5, 1e-12)
  equal(#result.notes, 0)
end)

case("a rate far below its start does not hold the other parameters to a crawl", function()
  local times = array(40, function(i) return 40 * i end)
  for _, height in ipairs { 500, 1e6 } do
    local function model(p, s) return p[1] * math.exp(-p[2] * s) + p[3] end
    local truth = { height, 0.003, height / 5 }
    local result = solved(vmin.least_squares {
      start = { 1, 1, 1 },
      data = { t = times, y = array(40, function(i) return model(truth, times[i]) end) },
      residual = function(p, row) return model(p, row.t) - row.y end,
    }, { method = "gauss_newton", max_iterations = 500 })
    for k = 1, 3 do near(result.x[k] / truth[k], 1, 1e-7) end
  end
end)

case("differences in a box that is narrower than their step", function()
  local function hidden(x) return tonumber(("%.17g"):format(x)) end
  for _, box in ipairs { { 0, 1e-12 }, { 0, 1e-40 }, { 0.5, 0.5 + 1e-11 }, { 0.3, 0.1 + 0.2 } } do
    local function residual(x, k) return hidden(x[k]) - k end
    local function boxed(fields)
      fields.start, fields.lower, fields.upper = { box[1], 0 }, { box[1], -9 }, { box[2], 9 }
      return fields
    end
    for _, problem in ipairs {
      boxed { functional = function(x) return residual(x, 1)^2 + residual(x, 2)^2 end },
      vmin.sum(boxed { count = 2, term = function(x, k) return residual(x, k)^2 end }),
      vmin.least_squares(boxed { residuals = function(x)
        return { residual(x, 1), residual(x, 2) }
      end }),
    } do
      local result = solved(problem)
      near(result.x[1], box[2], 1e-15)
      near(result.x[2], 2, 1e-7)
    end
  end
end)

case("a residual that is not finite at the start is named", function()
  check.raises("entry [2] of `residuals` is not finite", vmin.minimize, vmin.least_squares {
    start = { 0, 0 },
    residuals = function(x) return { x[1], math.log(x[2] - 1) } end,
  })
end)

check.done()
