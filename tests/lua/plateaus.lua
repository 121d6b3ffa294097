-- Ground that is flat only to rounding is no minimum, and ground that is truly flat is.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local case, near, equal, solved = check.case, check.near, check.equal, check.solved

for _, method in ipairs { "auto", "newton", "lbfgs", "cg" } do
  local options = { method = method }
  local function by(name, body) case(name .. ", by " .. method, body) end
  local function of_two(start, f)
    return { start = { 0, start }, functional = function(x) return 1 + (x[1] - 1)^2 + f(x[2]) end }
  end

  by("a well is found from where it underflows", function()
    for _, start in ipairs { 12, 50, -300 } do
      local result = solved(of_two(start, function(t) return -math.exp(-(t - 2)^2) end), options)
      near(result.x[2], 2, 1e-7)
    end
  end)

  by("a tail that has died out is not a minimum", function()
    for _, start in ipairs { 0, 60, 2000 } do
      local result = vmin.minimize(of_two(start, function(t) return math.exp(-t) end), options)
      assert(not result.converged, ("converged from %g: %s"):format(start, result.message))
    end
    local result = vmin.minimize(of_two(2000, function(t) return math.exp(-t) end), options)
    check.contains(result.message, "x[2]")
  end)

  by("nor is one whose slope cancels to zero", function()
    equal(vmin.minimize(of_two(0, math.tanh), options).status, "stalled")
  end)

  by("nor is a valley that runs away aslant, as when data separate", function()
    local separated = vmin.sum {
      start = { 0, 0 },
      data = { x = { 1, 2, 3, 3, 3, 4, 5 }, y = { -1, -1, 1, -1, 1, 1, 1 } },
      term = function(w, row) return math.log(1 + math.exp(-row.y * (w[1] + w[2] * row.x))) end,
    }
    check.contains(vmin.minimize(separated, options).message, "along a valley")
  end)

  by("nor is one whose floor dies away to zero, as a power or an exponential", function()
    for k, floor in ipairs { function(t) return 1 / (1 + t^2) end,
      function(t) return 1 + 1 / (1 + t^2) end, function(t) return (1 + t^2)^-4 end,
      function(t) return math.exp(-t) end } do
      for _, slant in ipairs { 2, 0.7 } do
        local function f(x) return (x[1] - slant * x[2])^2 + floor(x[1] + x[2]) end
        local result = vmin.minimize({ start = { 0.1, 0.3 }, functional = f },
          { method = method, max_iterations = 500 })
        assert(not result.converged, ("floor %d, slant %g: %s"):format(k, slant, result.message))
      end
    end
  end)

  by("nor is one that falls until x is too large to stay on its floor", function()
    for k, floor in ipairs { function(t) return 1 / math.log(2 + t^2) end,
      function(t) return (1 + t^2)^-0.125 end, function(t) return 1 / (1 + t^4) end } do
      for _, slant in ipairs { 2, 7 } do
        local function f(x) return 100 * (x[1] - slant * x[2])^2 + floor(x[1] + x[2]) end
        local result = vmin.minimize({ start = { -20, 7 }, functional = f },
          { method = method, max_iterations = 400 })
        assert(not result.converged, ("floor %d, slant %g: %s"):format(k, slant, result.message))
      end
    end
  end)

  by("nor is such a valley that is given by its gradient alone", function()
    local function gradient(x)
      local t, wall = x[1] + x[2], 2 * (x[1] - 7 * x[2])
      local slope = -t * (1 + t^2)^-1.5
      return { slope + wall, slope - 7 * wall }
    end
    equal(vmin.minimize({ start = { 1, 1 }, gradient = gradient }, options).status, "stalled")
  end)

  by("a far line of minima is no such valley, and nor is a start in a dead zone", function()
    local function line(x) return 1 + (x[1] - 3 * x[2] - 1e5)^2 end
    near(solved({ start = { 1, 1 }, functional = line }, options).value, 1, 1e-12)
    equal(solved(of_two(1e5, function(t) return math.max(0, 5 - t)^2 end), options).x[2], 1e5)
  end)

  by("nor is a curve of minima that comes to an end", function()
    for _, size in ipairs { 30, 700, 2e4, 5e5 } do
      local function f(x) return (x[1] / (1 + x[2]^2) - size)^2 end
      near(solved({ start = { 0.6, 0.3 }, functional = f }, options).value, 0, 1e-9)
    end
  end)

  by("a far dead zone at the end of a valley is a minimum, where f is zero too", function()
    local function f(x) return (x[1] - 0.7 * x[2])^2 + math.max(0, 1e3 - x[1] - x[2])^2 end
    near(solved({ start = { 0, 0 }, functional = f }, options).value, 0, 1e-12)
  end)

  by("a dead zone that lies aslant is a minimum", function()
    local function hinge(x) return 1 + (x[1] - x[2])^2 + math.max(0, x[1] + x[2])^4 end
    near(solved({ start = { -1, -2 }, functional = hinge }, options).value, 1, 1e-15)
  end)

  by("a far point that the callback refuses loses no answer", function()
    local function bounded(t) return assert(t < 50 and t > -50, "outside the table") and 0 end
    near(solved(of_two(1, bounded), options).x[1], 1, 1e-7)
  end)

  by("a free chain under a load is unbounded", function()
    local function link(x, i) return (x[i + 1] - x[i])^2 + x[i] end
    local chain = vmin.sum { start = check.array(50, 0), count = 49, term = link }
    equal(vmin.minimize(chain, options).status, "unbounded")
    local function slide(x) return (x[1] - x[2])^2 - x[1] end
    local problem = { start = { 1, 2 }, functional = slide, lower = 0 }
    equal(vmin.minimize(problem, options).status, "unbounded")
  end)

  by("such a tail leads to its bound", function()
    local problem = of_two(60, function(t) return math.exp(-t) end)
    problem.upper = 100
    equal(solved(problem, options).x[2], 100)
    local function decay(x) return math.exp(-x[1]) end
    equal(solved({ start = { 0 }, functional = decay, upper = 1e4 }, options).x[1], 1e4)
  end)

  by("an unused unknown, a dead zone and a flat bottom are minima", function()
    near(solved(of_two(5, function() return 0 end), options).value, 1, 1e-15)
    near(solved(of_two(-5, function(t) return math.max(0, t)^2 end), options).value, 1, 1e-15)
    near(solved(of_two(0.1, function(t) return t^20 end), options).value, 1, 1e-15)
  end)
end

case("the edge of a plateau that rises as a high power is a minimum", function()
  for _, power in ipairs { 4, 8 } do
    for _, method in ipairs { "auto", "lbfgs" } do
      local function f(x)
        return math.max(0, 1 - (x[1] + x[2]) / 1e6)^power + ((x[1] - 2 * x[2]) / 1e6)^2
      end
      for _, start in ipairs { { 3, 1 }, { 100, 4 } } do
        near(solved({ start = start, functional = f }, { method = method }).value, 0, 1e-20)
      end
    end
  end
end)

case("a line of minima may lead to where the callbacks raise errors", function()
  local function gradient(x)
    assert(x[1] >= 0 and x[2] >= 0, "negative")
    return { 2 * (x[1] + x[2] - 100), 2 * (x[1] + x[2] - 100) }
  end
  local function f(x) return (x[1] + x[2] - 100)^2 end
  near(solved({ start = { 1, 1 }, functional = f, gradient = gradient }).value, 0, 1e-12)
end)

case("noise along a line of minima is no fall", function()
  local function f(x)
    return 1 + (x[1] + x[2] - 1e6)^2 + 1e-10 * math.sin(1e7 * x[1] + 3.3e7 * x[2])
  end
  local function gradient(x) return { 2 * (x[1] + x[2] - 1e6), 2 * (x[1] + x[2] - 1e6) } end
  for k = 1, 12 do
    local result = solved { start = { k * 0.7, 1 + k % 3 }, functional = f, gradient = gradient }
    near(result.value, 1, 1e-9)
  end
end)

case("a line of minima through many unknowns is followed once", function()
  local start = {}
  for i = 1, 30 do start[i] = 1 end
  local function f(x)
    local sum = 0
    for i = 2, #x do sum = sum + (x[i] - x[i - 1] - 3000)^2 end
    return sum
  end
  local result = solved { start = start, functional = f }
  near(result.x[30] - result.x[1], 29 * 3000, 1e-3)
  assert(result.evaluations.hessian < 40, result.evaluations.hessian)
end)

case("an exact search that leaps down a valley finds no minimum there", function()
  for wall, floor in pairs { [1] = function(t) return math.exp(-t) end,
    [100] = function(t) return math.exp(-t^2) end } do
    local function f(x) return wall * (x[1] - 0.3 * x[2])^2 + floor(x[1] + x[2]) end
    local result = vmin.minimize({ start = { -20, 7 }, functional = f }, { method = "steepest" })
    equal(result.status, "stalled")
  end
end)

check.slow("an unknown that has shrunk far below its start hides no valley", function()
  local function decay(x)
    local sum = 0
    for i = 1, 8 do sum = sum + (x[1] * math.exp(x[2] * (1 - i / 500)) - math.exp(-i / 2))^2 end
    return sum
  end
  for _, method in ipairs { "cg", "lbfgs", "steepest" } do
    local options = { method = method, max_iterations = 7000 }
    local result = vmin.minimize({ start = { 1, 70 }, functional = decay }, options)
    assert(not result.converged or result.value < 1e-12, method .. " stopped at " .. result.value)
  end
end)

case("a width that slides to its bound leaves a plateau a plateau", function()
  local function peak(p, t) return p[1] * math.exp(-((t - p[2]) / p[3])^2) + p[4] end
  equal(vmin.minimize(vmin.least_squares {
    start = { 10, 300, 1, 1 },
    lower = 0,
    data = { t = check.array(40, function(i) return i end) },
    residual = function(p, row) return peak(p, row.t) - peak({ 50, 20, 4, 3 }, row.t) end,
  }).status, "stalled")
end)

case("differences that come out as zero show no minimum", function()
  local function opaque(start, f)
    local function plain(t) return t and tonumber(("%.17g"):format(t)) end
    local function functional(x) return f(plain(x[1]), plain(x[2])) end
    return vmin.minimize { start = start, functional = functional }
  end
  equal(opaque({ 1, 0 }, function(x, y) return (x - y)^2 + x + y end).status, "unbounded")
  equal(opaque({ 1 }, math.tanh).status, "stalled")
  near(opaque({ 1 }, function(x) return (x / 1e15 - 3)^2 end).x[1], 3e15, 1e9)
  near(opaque({ 0 }, function(x) return math.cosh(1e12 * x - 3) end).value, 1, 1e-9)
end)

case("a minimum may lie very far away", function()
  local function far(x) return (x[1] / 1e80 - 3)^2 end
  near(solved { start = { 1 }, functional = far }.x[1], 3e80, 1e73)
end)

check.done()
