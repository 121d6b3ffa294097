-- vmin.eigen, on problems whose spectra are known in closed form.
local check = dofile((arg[0]:match "^.*/" or "") .. "check.lua")
local case, near, within, equal = check.case, check.near, check.within, check.equal
local solved, array, pi = check.solved, check.array, math.pi
local METHODS = { "auto", "newton", "steepest", "cg", "fixed" }

local function rows(n, entry)
  return array(n, function(i) return array(n, function(k) return entry(i, k) end) end)
end

local function diagonal(n, entry)
  return rows(n, function(i, k) return i == k and entry(i) or 0 end)
end

-- The second difference, less `shift`, and its eigenvalues.
local function chain(n, shift, scale)
  local entries = { [0] = 2 - (shift or 0), -1 }
  return rows(n, function(i, k) return (scale or 1) * (entries[math.abs(i - k)] or 0) end)
end
local function chain_value(n, j) return 4 * math.sin(j * pi / (2 * n + 2))^2 end

local function of_matrix(a, count)
  return vmin.eigen { of = vmin.quadratic { operator = a, rhs = array(#a, 0) }, count = count }
end

local function stretch(_, _, du) return du^2 / 2 end
local function membrane(_, _, du) return vmin.dot(du, du) / 2 end

local function drum(cells, count, sides)
  local domain = vmin.box(sides or { { 0, pi }, { 0, pi }, cells = cells })
  return vmin.eigen {
    of = vmin.integral { domain = domain, integrand = membrane, boundary = 0 }, count = count,
  }
end

local function on_line(cells, count, integrand, boundary)
  local domain = vmin.interval { 0, pi, cells = cells }
  return vmin.eigen {
    of = vmin.integral { domain = domain, integrand = integrand, boundary = boundary },
    count = count,
  }
end

-- Of linear elements on (0, pi), with the mass matrix.
local function string_value(cells, j)
  local h = pi / cells
  return 12 / h^2 * math.sin(j * h / 2)^2 / (2 + math.cos(j * h))
end

local function of_kernel(kernel, count, cells, length)
  local domain = vmin.interval { 0, length or 1, cells = cells }
  return vmin.eigen { of = vmin.fredholm { domain = domain, kernel = kernel }, count = count }
end
local function green(x, y) return math.min(x, y) * (1 - math.max(x, y)) end

local function are_values(result, count, exact, tolerance)
  equal(#result.eigenvalues, count)
  for j = 1, count do
    near(result.eigenvalues[j], type(exact) == "table" and exact[j] or exact(j), tolerance)
  end
end

local function are_pairs(result, a, tolerance)
  for j, v in ipairs(result.eigenvectors) do
    for k = 1, j do near(vmin.dot(v, result.eigenvectors[k]), j == k and 1 or 0, 1e-12) end
    for i = 1, #a do near(vmin.dot(a[i], v), result.eigenvalues[j] * v[i], tolerance) end
  end
end

for _, method in ipairs(METHODS) do
  local options = { method = method }

  case("a matrix with negative eigenvalues, by " .. method, function()
    for _, n in ipairs { 8, 60 } do
      local result = solved(of_matrix(chain(n, 1), 3), options)
      are_values(result, 3, function(j) return chain_value(n, j) - 1 end, 1e-12)
      are_pairs(result, chain(n, 1), 1e-7)
      equal(result.monotonicity.verdict, "estimated")
    end
  end)

  case("an eigenvalue that is repeated past the block, by " .. method, function()
    local a = diagonal(60, function(i) return i == 7 and -1 or i % 10 == 0 and 0 or 1 + i / 60 end)
    local result = solved(of_matrix(a, 3), options)
    are_values(result, 3, { -1, 0, 0 }, 1e-12)
    are_pairs(result, a, 1e-7)
    check.contains(result.monotonicity.reason, "share its last eigenvalue")
    check.contains(table.concat(result.notes), "one choice among many")
  end)

  case("a string, by " .. method, function()
    local result = solved(on_line(200, 3, stretch, 0), options)
    are_values(result, 3, function(j) return string_value(200, j) end, 1e-10)
    near(result.eigenvectors[2](pi / 4), math.sqrt(2 / pi), 1e-4)
    equal(result.metric, "h1")
    within(result.iterations, method == "auto" and 0 or 1, 400)
  end)

  case("a drum, by " .. method, function()
    local result = solved(drum(48, 4), options)
    are_values(result, 4, { 2, 5, 5, 8 }, 0.04)
    are_values(result, 4, solved(drum(48, 4)).eigenvalues, 1e-10)
  end)

  case("a kernel with eigenvalues of both signs, by " .. method, function()
    local function kernel(x, y)
      return (math.sin(x) * math.sin(y) / 3 - math.sin(2 * x) * math.sin(2 * y) / 2
        + math.sin(3 * x) * math.sin(3 * y) / 5 - math.sin(4 * x) * math.sin(4 * y) / 9) * 2 / pi
    end
    local result = solved(of_kernel(kernel, 3, 40, pi), options)
    are_values(result, 3, { -2, 3, 5 }, 1e-7)
    near(result.eigenvectors[1](0.3), math.sqrt(2 / pi) * math.sin(0.6), 1e-6)
    equal(result.metric, "l2")
  end)
end

case("the error bound covers the distance to the eigenvector, and m and M the spectrum", function()
  local problem = of_matrix(diagonal(60, function(i) return i end), 1)
  local result = solved(problem, { method = "steepest", tolerance = 1e-4 })
  local error = math.sqrt(1 - result.eigenvectors[1][1]^2)
  within(result.error_bound, error, 5 * error)
  within(result.monotonicity.m, 1.9, 2)
  within(result.monotonicity.M, 2 * 59, 3 * 59)
end)

case("a higher eigenvector is a saddle", function()
  local problem = of_matrix(diagonal(3, function(i) return i end), 1)
  equal(vmin.diagnose(problem, { at = { 1, 0, 0 } }).verdict, "estimated")
  local found = vmin.diagnose(problem, { at = { 0, 1, 0 } })
  equal(found.verdict, "violated")
  near(found.witness.curvature, -2, 1e-6)
end)

case("steepest descent in h1 does not slow down on a finer grid", function()
  local coarse = solved(on_line(50, 1, stretch, 0), { method = "steepest" })
  local fine = solved(on_line(5000, 1, stretch, 0), { method = "steepest" })
  within(fine.iterations, 2, 2 * coarse.iterations)
end)

case("the other metrics", function()
  for _, metric in ipairs { "l2", "euclidean", function(g) return g end } do
    for _, method in ipairs { "auto", "steepest" } do
      local result = solved(on_line(16, 2, stretch, 0), { metric = metric, method = method })
      are_values(result, 2, function(j) return string_value(16, j) end, 1e-10)
    end
  end
  local a = chain(60)
  local result = solved(of_matrix(a, 1), { metric = a, method = "steepest" })
  are_values(result, 1, { chain_value(60, 1) }, 1e-13)
end)

case("every count up to the number of unknowns", function()
  for _, n in ipairs { 1, 2, 5, 70 } do
    for count = 1, n, n > 5 and 23 or 1 do
      local result = solved(of_matrix(chain(n), count))
      are_values(result, count, function(j) return chain_value(n, j) end, 1e-13)
      are_pairs(result, chain(n), 1e-8)
    end
  end
  are_values(solved(on_line(6, 5, stretch, 0)), 5, function(j) return string_value(6, j) end, 1e-12)
end)

case("any scale", function()
  for _, scale in ipairs { 1e-100, 1e-9, 1e9, 1e100 } do
    are_values(solved(of_matrix(chain(80, 0.5, scale), 2)), 2,
      function(j) return scale * (chain_value(80, j) - 0.5) end, scale * 1e-13)
    local result = solved(on_line(80, 2, function(_, _, du) return scale * du^2 / 2 end, 0))
    are_values(result, 2, function(j) return scale * string_value(80, j) end, scale * 1e-11)
  end
end)

case("a multiple of the identity", function()
  for _, n in ipairs { 4, 400 } do
    for _, value in ipairs { 0, -3 } do
      local a = diagonal(n, function() return value end)
      local result = solved(of_matrix(a, 2))
      are_values(result, 2, { value, value }, 1e-13)
      are_pairs(result, a, 1e-13)
    end
  end
end)

case("two eigenvalues that nearly meet at the end of the block", function()
  for power = 4, 15 do
    local a = diagonal(80, function(i) return i == 3 and 2 + 10^-power or i end)
    are_values(solved(of_matrix(a, 2)), 2, { 1, 2 }, 1e-12)
  end
end)

-- Turned by a reflection, so that every entry is as large as the largest eigenvalue.
local function reflected(n, value)
  local mean = 0
  for i = 1, n do mean = mean + value(i) / n end
  return rows(n, function(i, k)
    return (i == k and value(i) or 0) - 2 * (value(i) + value(k)) / n + 4 * mean / n
  end)
end

case("a dense matrix whose eigenvalues span eight orders", function()
  local function value(i) return 10^(8 * (i - 1) / 99) end
  for _, method in ipairs { "auto", "newton" } do
    are_values(solved(of_matrix(reflected(100, value), 4), { method = method }), 4, value, 1e-7)
  end
end)

case("a cluster that reaches past the guard vectors", function()
  local function value(i) return i == 1 and 0 or i <= 12 and 1 + 1e-9 * i^2 or i / 10 end
  are_values(solved(of_matrix(reflected(200, value), 2)), 2, value, 1e-13)
end)

case("the sign is fixed", function()
  for _, method in ipairs { "auto", "newton" } do
    local vectors = solved(of_matrix(chain(3), 2), { method = method }).eigenvectors
    near(check.distance(vectors[1], { 0.5, math.sqrt(0.5), 0.5 }), 0, 1e-7)
    near(check.distance(vectors[2], { math.sqrt(0.5), 0, -math.sqrt(0.5) }), 0, 1e-7)
  end
end)

case("a Hermitian matrix: a ring in a magnetic field", function()
  for _, phase in ipairs { 0.03, pi / 40 } do
    local n, forward = 40, { re = -math.cos(phase), im = -math.sin(phase) }
    local backward = { re = forward.re, im = -forward.im }
    local a = rows(n, function(i, k)
      return (k - i) % n == 1 and forward or (i - k) % n == 1 and backward or 0
    end)
    local exact = array(n, function(j) return -2 * math.cos(2 * pi * j / n + phase) end)
    table.sort(exact)
    local result = solved(of_matrix(a, 3))
    are_values(result, 3, exact, 1e-12)
    for j, v in ipairs(result.eigenvectors) do
      local after, before = v[3], v[1]
      near(forward.re * (after.re + before.re) - forward.im * (after.im - before.im),
        exact[j] * v[2].re, 1e-7)
      for k = 1, j do
        local w, re, im = result.eigenvectors[k], 0, 0
        for i = 1, n do
          re = re + v[i].re * w[i].re + v[i].im * w[i].im
          im = im + v[i].re * w[i].im - v[i].im * w[i].re
        end
        near(math.hypot(re - (j == k and 1 or 0), im), 0, 1e-12)
      end
    end
  end
end)

case("an operator that is a function, written out or not", function()
  for _, n in ipairs { 100, 1600 } do
    local function operator(h)
      for i = 1, n do h[i] = h[i] * (1 - 4 / i) end
      return h
    end
    local problem = vmin.quadratic { operator = operator, rhs = array(n, 0) }
    are_values(solved(vmin.eigen { of = problem, count = 2 }), 2, { -3, -1 }, 1e-12)
  end
end)

check.slow("a large function with a wide spectrum", function()
  local n = 1600
  local function operator(h)
    return array(n, function(i) return 2 * h[i] - (h[i - 1] or 0) - (h[i + 1] or 0) end)
  end
  local problem = vmin.quadratic { operator = operator, rhs = array(n, 0) }
  are_values(solved(vmin.eigen { of = problem }), 1, { chain_value(n, 1) }, 1e-15)
end)

case("a plain problem, at its start and in its shape", function()
  local function functional(x) return x.a^4 / 12 + 2 * x.a * x.b + x.b^2 / 2 end
  local function gradient(x) return { a = x.a^3 / 3 + 2 * x.b, b = 2 * x.a + x.b } end
  for _, given in ipairs { { functional = functional }, { gradient = gradient } } do
    given.start = { a = 2, b = 1 }
    local result = solved(vmin.eigen { of = given, count = 2 })
    are_values(result, 2, { 0, 5 }, given.gradient and 1e-7 or 1e-13)
    near(result.eigenvectors[1].a, -1 / math.sqrt(5), 1e-7)
    near(result.eigenvectors[1].b, 2 / math.sqrt(5), 1e-7)
  end
end)

case("free ends give zero, and a potential moves every eigenvalue", function()
  for _, potential in ipairs { 0, -30, 1e5 } do
    local function integrand(_, u, du) return (du^2 + potential * u^2) / 2 end
    are_values(solved(on_line(3000, 3, integrand)), 3,
      function(j) return string_value(3000, j - 1) + potential end, 1e-8)
  end
end)

case("a free drum", function()
  local domain = vmin.box { { 0, pi }, { 0, pi }, cells = 70 }
  local free = vmin.integral { domain = domain, integrand = membrane }
  local result = solved(vmin.eigen { of = free, count = 4 })
  are_values(result, 4, { 0, 1, 1, 2 }, 2e-3)
  near(result.eigenvalues[1], 0, 1e-12)
  near(result.eigenvectors[1] { 1, 2 }, 1 / pi, 1e-8)
end)

case("an integral is linearised at its start", function()
  local problem = on_line(100, 1, function(_, u, du) return du^2 / 2 + u^4 / 12 end)
  problem.of.start = 3
  are_values(solved(problem), 1, { 9 }, 1e-10)
end)

case("a well that coarse grids miss still gives the lowest mode", function()
  local cells, width, depth = 8192, pi / 8192 / 4, 4e5
  local centre = pi / 2 + (0.5 - math.sqrt(1 / 12)) * pi / cells
  local function integrand(x, u, du)
    return (du^2 - (math.abs(x - centre) < width and depth or 0) * u^2) / 2
  end
  -- A point well of strength s binds at -s^2/4, and this one is sampled on half a cell.
  local found = solved(on_line(cells, 1, integrand, 0)).eigenvalues[1]
  near(found / (-(depth * pi / cells / 2)^2 / 4), 1, 0.02)
end)

case("a block that ends inside a square drum's pair, or a cube's triple", function()
  are_values(solved(drum(64, 2)), 2, { 2, 5 }, 0.01)
  local cube = { { 0, pi }, { 0, pi }, { 0, pi }, cells = 14 }
  are_values(solved(drum(nil, 3, cube)), 3, { 3, 6, 6 }, 0.4)
end)

case("a kernel with a kink", function()
  local result = solved(of_kernel(green, 4, 100))
  for j = 1, 4 do near(result.eigenvalues[j] / (j * pi)^2, 1, 2e-3) end
  near(result.eigenvectors[1](0.5), math.sqrt(2), 2e-3)
end)

case("a kernel whose eigenvalues have one size and opposite signs", function()
  local function kernel(x, y) return math.cos(x + y) end
  near(math.abs(solved(of_kernel(kernel, 1, 40, 2 * pi)).eigenvalues[1]), 1 / pi, 1e-9)
  local both = solved(of_kernel(kernel, 2, 40, 2 * pi)).eigenvalues
  near(both[1] * both[2], -1 / pi^2, 1e-9)
end)

case("a smooth kernel, whose eigenvalues grow fast", function()
  local q = 0.05
  local function poisson(x, y) return (1 - q^2) / (1 - 2 * q * math.cos(x - y) + q^2) / (2 * pi) end
  local found = solved(of_kernel(poisson, 13, 64, 2 * pi)).eigenvalues
  for j = 1, 13 do near(found[j] * q^(j // 2), 1, 1e-6) end
end)

case("asking a smooth kernel for more eigenvalues leaves the first as they were", function()
  local function gauss(x, y) return math.exp(-(x - y)^2) end
  local all = solved(of_kernel(gauss, 8, 50)).eigenvalues
  for count = 1, 7 do
    near(solved(of_kernel(gauss, count, 50)).eigenvalues[count] / all[count], 1, 1e-6)
  end
end)

case("the number of threads changes no bit", function()
  local one, two = solved(drum(150, 2), { threads = 1 }), solved(drum(150, 2), { threads = 2 })
  equal(check.distance(one.x, two.x), 0)
end)

case("a run that is cut short says so, and gives upper bounds", function()
  local result = vmin.minimize(of_matrix(chain(60), 2), { method = "steepest", max_iterations = 3 })
  equal(result.status, "iteration_limit")
  within(result.eigenvalues[2], chain_value(60, 2), 4)
  equal(vmin.minimize(drum(40, 2), { max_seconds = 1e-9 }).status, "time_limit")
end)

case("a section's eigenvalues do not pass for those of an infinite system", function()
  local function entry(i, k) return i == k and 1 + 1 / i or 0 end
  local of = vmin.linear { size = math.huge, matrix = entry, rhs = { 1 } }
  for _, level in ipairs { "off", "estimate" } do
    local result = vmin.minimize(vmin.eigen { of = of }, { check = level })
    equal(result.status, "stalled")
    check.contains(result.message, "of one section")
    near(result.eigenvalues[1], (1 + 1 / 16)^2, 1e-12)
  end
end)

case("errors name the field, the file and the line", function()
  local function raises(words, action)
    equal(check.raises(words, action):match "([%w_]+%.lua):%d+: ", "eigen.lua")
  end
  local function solving(problem) return function() vmin.minimize(problem) end end
  raises("`of` must be a problem", function() vmin.eigen { count = 1 } end)
  raises("count", function() vmin.eigen { of = {}, cuont = 1 } end)
  for _, count in ipairs { 0, 1.5, "2" } do
    raises("`count` must be a whole number", function() of_matrix(chain(2), count) end)
  end
  raises("not a vmin.eigen", function() vmin.eigen { of = of_matrix(chain(2)) } end)
  raises("only 2 unknowns", solving(of_matrix(chain(2), 3)))
  raises("symmetric", solving(of_matrix({ { 1, 2 }, { 3, 4 } }, 1)))
  raises("symmetric", solving(of_kernel(function(x, y) return x * y^2 end, 1, 8)))
  raises("only 1 eigenvalue", solving(of_kernel(function(x, y) return x * y end, 2, 40)))
  raises("only 0 eigenvalues", solving(of_kernel(function() return 0 end, 1, 40)))
  raises("not finite", solving(on_line(9, 1, function(_, u) return math.log(u - 1) end, 0)))
  for _, n in ipairs { 3, 1600 } do
    local function skew(h) return array(n, function(i) return h[i % n + 1] end) end
    local problem = vmin.quadratic { operator = skew, rhs = array(n, 0) }
    raises("symmetric", solving(vmin.eigen { of = problem }))
  end
  raises("broken", solving(vmin.eigen {
    of = vmin.quadratic { operator = function() error "broken" end, rhs = { 0 } },
  }))
end)

check.done()
