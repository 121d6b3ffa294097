-- Pictures, read back by value through their own axes.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local problems = dofile(here .. "picture_problems.lua")
local case, contains, equal, near = check.case, check.contains, check.equal, check.near
local AS_GIVEN = { max_iterations = 0, method = "steepest", check = "off" }

local function drawn(result, format)
  local path = os.tmpname()
  vmin.write(result, (format or "svg") .. ":" .. path)
  local text = shell.read(path)
  os.remove(path)
  return text
end

local function figure(text, kind)
  return assert(text:match('<g data%-kind="' .. kind .. '".-</g>')
    or text:match('<figure data%-kind="' .. kind .. '".-</figure>'), "no figure " .. kind)
end

local function number(text)
  text = text:gsub("−", "-"):gsub('^10<tspan[^>]*>(.-)<.*', "1e%1")
  return tonumber(text)
end

-- From the page to the units of each axis, by its first and last labels.
local function axes(svg, scale, scale_across)
  local left, top, _, height =
    svg:match 'class="frame" x="(.-)" y="(.-)" width="(.-)" height="(.-)"'
  local found = { {}, {} }
  for x, y, style, text in svg:gmatch '<text x="(.-)" y="(.-)" font%-size="12"(.-)>(.-)</text>' do
    if style:find "end" and x + 0 < left + 0 then
      table.insert(found[2], { y - 4, (scale or tonumber)(number(text)) })
    elseif style:find "middle" and math.abs(y - top - height - 18) < 1 then
      table.insert(found[1], { x + 0, (scale_across or tonumber)(number(text)) })
    end
  end
  local function through(marks)
    local a, b = marks[1], marks[#marks]
    return function(at) return a[2] + (at - a[1]) * (b[2] - a[2]) / (b[1] - a[1]) end
  end
  return through(found[1]), through(found[2])
end

-- The corners of each path of a class.
local function paths(svg, class, ...)
  local all, to_x, to_y = {}, axes(svg, ...)
  for data in svg:gmatch('class="' .. class .. '"[^>]- d="(.-)"') do
    local points = {}
    for stroke in data:gmatch "M[^M]+" do
      local x, y = 0, 0
      for dx, dy in stroke:gsub("h0", ""):gsub("[-l]", " %0"):gsub("l", "")
        :gmatch "(%-?[%d.]+) +(%-?[%d.]+)" do
        x, y = x + dx, y + dy
        points[#points + 1] = { to_x(x), to_y(y) }
      end
    end
    all[#all + 1] = points
  end
  return all
end

local function given(domain, start, components)
  return vmin.minimize(vmin.integral { domain = domain, start = start, components = components,
    integrand = function(_, u) return (components and u[1] or u) * 0 + 1 end }, AS_GIVEN)
end

local function radius(x) return math.sqrt(x[1]^2 + x[2]^2) end

check.slow("the contours of the distance from the origin are circles", function()
  for _, domain in ipairs { vmin.box { { -1, 1 }, { -0.5, 1.5 }, cells = 60 },
    problems.ring_mesh(90, 3), problems.ring_mesh(110, 6):refined(4) } do
    local svg = figure(drawn(given(domain, radius)), "field")
    local step, contours = tonumber(svg:match "Contours are (%S+) apart"), paths(svg, "contour")
    check.within(#contours, 8, 14)
    for _, point in ipairs(paths(svg, "outline")[1] or {}) do
      near(math.abs(radius(point) - 1.5), 0.5, 0.016)
    end
    local first = radius(contours[1][1]) / step
    for k, points in ipairs(contours) do
      local level = (math.floor(first + 0.5) + k - 1) * step
      for _, point in ipairs(points) do near(radius(point), level, 0.004) end
    end
  end
end)

case("a slice of a solid is where its title says", function()
  local svg = figure(drawn(given(vmin.box { { 0, 1 }, { 0, 1 }, { 0, 3 }, cells = 3 },
    function(x) return x[1] + 2 * x[2] + x[3] / 5 end)), "slice")
  contains(svg, "The slice x[3] = 1.5")
  for _, point in ipairs(paths(svg, "contour")[1]) do near(point[1] + 2 * point[2], 0.2, 0.003) end
end)

case("a deformed body is moved by the factor that it states", function()
  local svg = figure(drawn(given(vmin.box { { 0, 2 }, { 0, 1 }, cells = 2 },
    function(x) return { 0, 1e-3 * x[1] } end, 2)), "deformed")
  contains(svg, "magnified 100 times")
  for _, point in ipairs(paths(svg, "outline")[1]) do
    near(math.abs(point[2] - 0.1 * point[1] - 0.5), 0.5, 0.003)
  end
  for _, point in ipairs(paths(svg, "rest")[1]) do near(math.abs(point[2] - 0.5), 0.5, 0.003) end
end)

case("a geodesic is its arc, and a beam its cubics", function()
  local arc = paths(figure(drawn(check.solved(problems.geodesic)), "parametric"), "curve")[1]
  check.within(#arc, 10, 101)
  for _, point in ipairs(arc) do near(radius(point), math.sqrt(2), 0.003) end
  local beam = check.solved(problems.beam)
  local svg = figure(drawn(beam), "curve")
  contains(svg:gsub("<.->", ""), "u (×10−7)")
  local curve = paths(svg, "curve")[1]
  check.within(#curve, 20, 385)
  for _, p in ipairs(curve) do near(p[2], beam.u(math.max(0, math.min(1, p[1]))) * 1e7, 0.02) end
end)

case("an obstacle is drawn where it is", function()
  for _, point in ipairs(paths(drawn(check.solved(problems.string)), "obstacle")[1]) do
    near(point[2], 0.1 - 4 * (point[1] - 0.6)^2, 0.003)
  end
end)

case("a fit finds its response, its predictor and its weight", function()
  local result = check.solved(problems.decay)
  local svg, p, data = figure(drawn(result), "fit"), result.x, problems.decay.data
  for k, point in ipairs(paths(svg, "data")[1]) do
    near(point[1], data.time[k], 0.01)
    near(point[2], data.signal[k], 0.01)
  end
  for _, point in ipairs(paths(svg, "fit")[1]) do
    near(point[2], p.size * math.exp(-p.rate * point[1]) + p.floor, 0.01)
  end
end)

case("a straight line, and a fit in logarithms, whatever their columns are called", function()
  for _, form in ipairs { function(p, row) return row.a - p[1] - p[2] * row.b end,
    function(p, row) return math.log(p[1] + p[2] * row.b) - math.log(row.a) end } do
    local result = check.solved(vmin.least_squares { start = { 1, 1 }, residual = form,
      data = { b = { 0, 1, 2, 0 / 0, 4 }, a = { 1.1, 2.8, 5.3, 7, 8.9 } } })
    local svg = figure(drawn(result), "fit")
    equal(#paths(svg, "data")[1], 4)
    for _, p in ipairs(paths(svg, "fit")[1]) do
      near(p[2], result.x[1] + result.x[2] * p[1], 0.01)
    end
  end
end)

case("doses that span decades get a logarithmic axis, and even ones do not", function()
  local function fit(dose)
    local result = check.solved(vmin.least_squares { start = { 1 },
      data = { dose = dose,
        y = check.array(#dose, function(k) return dose[k] / (7 + dose[k]) end) },
      residual = function(p, row) return row.dose / (p[1] + row.dose) - row.y end })
    return figure(drawn(result), "fit")
  end
  local doses = { 0.1, 1, 3, 10, 100, 1000 }
  local svg = fit(doses)
  local function exponent(value) return math.log(value, 10) end
  for k, point in ipairs(paths(svg, "data", nil, exponent)[1]) do
    near(point[1], exponent(doses[k]), 0.01)
  end
  for _, p in ipairs(paths(svg, "fit", nil, exponent)[1]) do
    near(p[2], 10^p[1] / (7 + 10^p[1]), 0.01)
  end
  near(paths(fit { 0.1, 25, 50, 75, 100 }, "data")[1][3][1], 50, 0.1)
end)

case("the legend names only bounds that can be seen", function()
  local function picture(lower)
    return drawn(check.solved { start = { 3, 3 }, lower = lower,
      functional = function(x) return (x[1] - 1)^2 + (x[2] - 2)^2 end })
  end
  contains(picture(1.5), ">bounds<")
  assert(not picture(-100):find ">bounds<")
end)

case("a name in a note is set as code", function()
  contains(drawn(check.solved(vmin.least_squares { start = { 0 }, data = { y = { 1, 0 / 0, 4 } },
    residual = function(p, row) return p[1] - row.y end }), "html"), "<code>residual</code>")
end)

case("a model that has changed since the fit is not drawn", function()
  local shift = 0
  local result = check.solved(vmin.least_squares { start = { 0 }, data = { y = { 1, 2, 4 } },
    residual = function(p, row) return p[1] + shift - row.y end })
  contains(drawn(result), 'data-kind="fit"')
  shift = 1
  assert(not drawn(result):find 'data%-kind="fit"')
end)

case("the path and the rate are those of the run", function()
  local result = check.solved({ start = { 3, 1 },
    functional = function(x) return x[1]^2 / 2 + 2 * x[2]^2 end }, { method = "fixed" })
  local html = drawn(result, "html")
  local path = paths(figure(html, "path"), "path")[1]
  for k = 1, 4 do
    near(path[k][1], 3 * 0.6^(k - 1), 0.02)
    near(path[k][2], (-0.6)^(k - 1), 0.02)
  end
  for _, class in ipairs { "rate", "run" } do
    local points = paths(figure(html, "convergence"), class,
      function(value) return math.log(value, 10) end)[1]
    check.within(points[#points][1], 20, 80)
    for _, p in ipairs(points) do near(p[2], math.log(5 * 0.6^p[1], 10), 0.05) end
  end
  contains(html, "holds only on the checked ball")
end)

case("a quadratic in two unknowns has its zigzag, over contours", function()
  local svg = drawn(check.solved(vmin.quadratic { operator = { { 1, 0 }, { 0, 9 } },
    rhs = { 0, 0 }, start = { 9, 1 } }, { method = "steepest" }))
  local path, ellipse = paths(svg, "path")[1], paths(svg, "contour")[4]
  for k = 1, 6 do near(path[k][2], (-0.8)^(k - 1), 0.01) end
  local function size(p) return math.sqrt(p[1]^2 + 9 * p[2]^2) end
  for _, point in ipairs(ellipse) do near(size(point), size(ellipse[1]), 0.03) end
end)

case("only a proof is called one, and no rate is drawn without a ball", function()
  local bowl = { start = { 1 }, functional = function(x) return math.cosh(x[1]) end }
  local estimated = drawn(check.solved(bowl), "html")
  contains(estimated, "This is an estimate")
  assert(not estimated:find "prove" and not estimated:find "proof")
  contains(drawn(check.solved(bowl, { check = "prove" }), "html"), "It is proved")
  local unchecked = drawn(check.solved(bowl, { check = "off" }), "html")
  contains(unchecked, "No rate is guaranteed")
  assert(not unchecked:find 'class="rate"')
end)

case("a failed run says so in both formats", function()
  local result = vmin.minimize(problems.string, AS_GIVEN)
  contains(drawn(result), "The run did not converge: iteration_limit")
  contains(drawn(result, "html"), "No step was taken.")
  contains(drawn(result, "html"), "Where the run ended")
end)

case("no number on the page is NaN or infinite, whatever the values", function()
  local results = { given(vmin.interval { 0, 1e-12, cells = 70 }, 0),
    given(vmin.box { { 0, 1e9 }, { 0, 1 }, cells = 2 }, 0, 2),
    given(vmin.interval { 0, 1, cells = 2 }, 0, 2),
    vmin.minimize({ start = { a = 0, b = 0, c = 0 }, functional = function() return 1 end }) }
  for _, values in ipairs { { 0 }, { 0 / 0 }, { 1, math.huge, -math.huge }, { 1.7e308, -1.7e308 },
    { 5e-324, 0 }, { 1e-315, 0 }, { 1, 1 + 1e-13 } } do
    for _, result in ipairs(results) do
      local k = 0
      for key in pairs(result.x) do k, result.x[key] = k + 1, values[k % #values + 1] end
      local text = drawn(result):gsub('href=".-"', ""):gsub("finite", "")
      assert(not text:find "nan" and not text:find "inf", text:match ".?.?.?.?.?.?[ni][an][nf].?")
    end
  end
end)

check.slow("a million rough unknowns make a small page", function()
  math.randomseed(1)
  for _, domain in ipairs { vmin.interval { 0, 1, cells = 1000000 },
    vmin.box { { 0, 1 }, { 0, 1 }, cells = 1000 } } do
    local result = given(domain, 0)
    for k = 1, #result.x do result.x[k] = math.random() end
    check.within(#drawn(result, "html"), 5000, 500000)
  end
end)

check.done()
