-- Sums: their answers and derivatives, by the way that each item is evaluated.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, equal, solved = check.case, check.near, check.equal, check.solved
local array, distance, contains = check.array, check.distance, check.contains

local function notes_of(result) return table.concat(result.notes, "\n") end

local function row_of(data, i)
  local row = {}
  for name, column in pairs(data) do row[name] = column[i] end
  return row
end

-- The same problem as a plain functional, whose derivatives come from a tape.
local function flattened(sum)
  local count = sum.count or #select(2, next(sum.data))
  return {
    start = sum.start, lower = sum.lower, upper = sum.upper,
    functional = function(x)
      local total = sum.plus and sum.plus(x) or 0
      for i = 1, count do total = total + sum.term(x, sum.data and row_of(sum.data, i) or i) end
      return total
    end,
  }
end

local function largest_gap(a, b)
  local gap = 0
  for key, value in pairs(b) do gap = math.max(gap, math.abs(a[key] - value)) end
  return gap
end

-- One Newton step shows the value, the gradient and the Hessian, and the whole run the answer.
local function agrees(sum, way)
  local plain, step = flattened(sum), { method = "newton", max_iterations = 1, check = "off" }
  local ours, theirs = vmin.minimize(sum, step), vmin.minimize(plain, step)
  near(ours.history[0].value / theirs.history[0].value, 1, 1e-13)
  near(ours.history[0].gradient_norm / theirs.history[0].gradient_norm, 1, 1e-12)
  if ours.unknowns <= 200 then near(largest_gap(ours.x, theirs.x), 0, 1e-8) end
  local result = solved(sum)
  near(largest_gap(result.x, solved(plain).x), 0, 1e-6)
  equal(result.derivatives, "automatic")
  equal(result.evaluator, way == "called" and "callbacks" or "compiled")
  equal(notes_of(result):find "traced for each in turn" ~= nil, way == "one by one")
  return result
end

local function wavy(n) return array(n, function(i) return math.sin(i) end) end

for _, n in ipairs { 12, 300 } do
  local weights = array(n, function(i) return 1 + i % 3 end)
  local function pair(a, b, i) return math.cosh(a - b) + (a - math.cos(i))^2 + b^4 end
  for name, entry in pairs {
    ["a stride"] = { function(x, i) return pair(x[(2 * i - 1) % n + 1], x[n + 1 - i], i) end },
    ["a ring"] = { function(x, i) return pair(x[i], x[i % n + 1], i) end },
    ["a quotient"] = { function(x, i) return pair(x[i], x[(i + 1) // 2], i) end },
    ["floor and ceil"] = { function(x, i)
      return pair(x[i], x[math.floor(i / 3) + 1], i) + x[math.ceil(i / 2)]^2
    end },
    ["a hub"] = { function(x, i) return pair(x[i], x[1], i) end },
    ["one unknown in two slots"] = { function(x, i)
      return pair(x[i], x[math.max(i - 1, 1)], i)
    end },
    ["a neighbour that the last item lacks"] = { function(x, i)
      return pair(x[i], i < n and x[i + 1] or 0, i)
    end },
    ["branches on the unknowns"] = { function(x, i)
      if x[i] > 0.1 then return pair(x[i], 0, i) + (x[i] - 0.1)^3.5 end
      return pair(x[i], 0, i) + math.sqrt(0.1 - x[i])^7
    end },
    ["a look-up"] = { function(x, i) return weights[i] * pair(x[i], x[1], i) end, "one by one" },
    ["a look-up and branches"] = { function(x, i)
      local gap = weights[i] * x[i] - 0.5
      local excess = gap < -0.2 and -0.2 - gap or gap >= 0.2 and gap - 0.2 or 0
      return pair(x[i], x[i % n + 1], i) + excess^3
    end, "one by one" },
    ["`==` on the index"] = { function(x, i)
      return pair(x[i], i == 1 and 2 or x[i - 1], i)
    end, "one by one" },
    ["`or` past the end"] = { function(x, i)
      return pair(x[i], x[i + 1] or 1, i)
    end, "one by one" },
    ["a loop whose length is the item's"] = { function(x, i)
      local total = 0
      for j = math.max(1, i - i % 7), i do total = total + x[j] end
      return pair(x[i], total / 4, i)
    end, "one by one" },
    ["a loop whose length depends on x"] = { function(x, i)
      local root = 3
      while root * root - (2 + x[i]^2) > 1e-14 do root = (root + (2 + x[i]^2) / root) / 2 end
      return root + pair(x[i], x[i % n + 1], i)
    end, "called" },
  } do
    case(("%s, in %d unknowns"):format(name, n), function()
      agrees(vmin.sum { start = wavy(n), count = n, term = entry[1] }, entry[2])
    end)
  end

  case(("`plus` and bounds, in %d unknowns"):format(n), function()
    local function term(x, i) return math.cosh(x[i] - x[i + 1] - math.cos(i)) end
    local function plus(x) return vmin.dot(x, x) / 10 + (x[1] + x[n] - 1)^2 end
    agrees(vmin.sum { start = wavy(n), count = n - 1, term = term, plus = plus })
    local x = agrees(vmin.sum {
      start = array(n, 0), count = n - 1, term = term, plus = plus, lower = -0.3, upper = 0.4,
    }).x
    equal(math.min(table.unpack(x)), -0.3)
  end)
end

case("a term that reads hundreds of unknowns", function()
  for _, n in ipairs { 100, 300 } do
    agrees(vmin.sum {
      start = array(n, 0),
      count = 120,
      term = function(x, i)
        local score = 0
        for k, entry in ipairs(x) do score = score + entry * math.sin(i * k * k) end
        return math.cosh(score / #x - math.cos(i))
      end,
      plus = function(x) return vmin.dot(x, x) / n end,
    })
  end
end)

case("a network, with indices from columns", function()
  local from = array(500, function(k) return k * 7 % 110 end)
  local to = array(500, function(k) return k % 110 end)
  agrees(vmin.sum {
    start = array(220, 0),
    data = { from = from, to = to, length = wavy(500) },
    term = function(x, row)
      local total = 0
      for k = 1, 2 do
        local a, b = x[2 * row.from + k], x[2 * row.to + k]
        total = total + math.cosh(a - b - k * row.length) + a^2 / 10
      end
      return total
    end,
  })
end)

case("a Hessian with crowded rows", function()
  agrees(vmin.sum {
    start = array(220, 0),
    count = 440,
    term = function(x, i)
      local total = 0
      for k = 1, 8 do total = total + x[(i * k + i // 3 * k * k) % 220 + 1] end
      return math.cosh(total / 4 - math.sin(i)) + x[i % 220 + 1]^2 / 100
    end,
  })
end)

local KINDS = { "ash", "birch", "cedar" }
local trees = {
  kind = array(90, function(i) return KINDS[i % 3 + 1] end),
  tag = array(90, function(i) return "tree " .. i end),
  felled = array(90, function(i) return i % 4 == 0 and 1 or 0 end),
  tall = array(90, function(i) return i % 5 < 2 end),
  age = wavy(90),
  rings = array(90, function(i) return { math.sin(i), math.cos(i) } end),
}

for name, entry in pairs {
  ["text that is compared"] = { function(p, row)
    return row.kind == "ash" and p.ash or p.birch
  end },
  ["text that names an unknown"] = { function(p, row) return p[row.kind] end },
  ["booleans"] = { function(p, row) return row.tall and p.ash or -p.cedar end },
  ["`==` on a column of few values"] = { function(p, row)
    return row.felled == 1 and p.ash or p.birch
  end },
  ["`==` between columns"] = { function(p, row)
    return row.felled == row.age and p.ash or p.birch
  end },
  ["text of many values"] = { function(p, row) return p.ash * #row.tag end, "one by one" },
  ["arrays"] = { function(p, row)
    return vmin.dot({ p.ash, p.cedar }, row.rings)
  end, "one by one" },
} do
  case("rows with " .. name, function()
    agrees(vmin.sum {
      start = { ash = 0, birch = 0, cedar = 0 },
      data = trees,
      term = function(p, row)
        local penalty = 0
        for _, value in pairs(p) do penalty = penalty + value^2 / 50 end
        return math.log(1 + math.exp(entry[1](p, row) * (row.age - 0.2))) + penalty
      end,
    }, entry[2])
  end)
end

case("numbered columns make a row an array", function()
  agrees(vmin.sum {
    start = { 0, 0 },
    data = { wavy(40), array(40, 1), y = array(40, math.cos) },
    term = function(w, row)
      local size = 0
      for _, entry in ipairs(row) do size = size + entry^2 end
      return math.cosh(vmin.dot(w, row) - row.y) / size
    end,
  })
end)

case("a wrong graph that is right at the start and at its own answer", function()
  local signs = { [7] = -1 }
  local result = solved(vmin.sum {
    start = array(20000, 0),
    count = 20000,
    term = function(x, i) return x[i]^4 + (signs[i] or 1) * 2 * x[i]^2 end,
  })
  near(math.abs(result.x[7]), 1, 1e-7)
  contains(notes_of(result), "for 1 of the 20000 items")
end)

case("a wrong graph that is right near the start is found at the answer", function()
  local targets = { [7] = 9 }
  local x = solved(vmin.sum {
    start = array(10, 0),
    count = 10,
    term = function(x, i)
      return (x[i] - 3)^2 + (x[i] > 1 and (x[i] - 1)^2 * (targets[i] or 0) or 0)
    end,
  }).x
  near(distance({ x[6], x[7] }, { 3, 1.2 }), 0, 1e-7)
end)

case("the note names the line that cost the speed", function()
  local line
  local function term(x, i)
    line = debug.getinfo(1, "l").currentline + 1
    if i == 3 then
      return (x[i] - 2)^2
    end
    return x[i]^2
  end
  local result = solved(vmin.sum { start = array(5, 1), count = 5, term = term })
  contains(notes_of(result), ("sum.lua:%d: in item 3"):format(line))
  local y = { 1, 2 }
  local function look_up(x, i)
    line = debug.getinfo(1, "l").currentline + 1
    return (x[i] - y[i])^2
  end
  result = solved(vmin.sum { start = { 0, 0 }, count = 2, term = look_up })
  contains(notes_of(result), ("sum.lua:%d: "):format(line))
end)

case("`==` on an unknown, at the start and at the answer", function()
  local x = solved(vmin.sum {
    start = { 0, 0.5, 0 }, count = 3, lower = 0,
    term = function(x, i) return (x[i] - 1)^2 + (x[i] == 0 and 0 or x[i] * math.log(x[i])) end,
  }).x
  near(distance(x, array(3, 0.687411264091812)), 0, 1e-7)
end)

case("a term that works only on plain numbers is differenced item by item", function()
  local calls = 0
  local result = solved(vmin.sum {
    start = array(300, 1),
    count = 300,
    term = function(x, i)
      calls = calls + 1
      return (tonumber(("%.17g"):format(x[i])) - i)^2
    end,
  })
  near(result.x[250], 250, 1e-5)
  equal(result.derivatives, "differences")
  contains(notes_of(result), "by differences")
  check.within(calls / 300 / result.evaluations.gradient, 1, 100)
end)

case("each call has an x and a row of its own to change", function()
  local x = solved(vmin.sum {
    start = { a = 1 },
    data = { y = { 1, 2, 6 } },
    term = function(p, row)
      p.a, row.y = 2 * p.a, 2 * row.y
      return (p.a - row.y)^2
    end,
  }).x
  near(x.a, 3, 1e-9)
end)

case("a term that reads x with `next`", function()
  local x = solved(vmin.sum {
    start = { a = 0, b = 0 },
    count = 3,
    term = function(p, i)
      local total = 0
      for _, value in next, p do total = total + value * (value - 2 * i) end
      return total
    end,
  }).x
  near(distance({ x.a, x.b }, { 2, 2 }), 0, 1e-8)
end)

case("rows that miss a value which is read are left out, and counted", function()
  local data = {
    y = { 1, 0 / 0, 3, nil, 8, 100 },
    kind = { "a", "a", "b", "b", "a", 0 / 0 },
    extra = { 0 / 0, 1, 0, 1, nil, 1 },
    unread = { 0 / 0, 0 / 0, 0 / 0, 0 / 0, 0 / 0, 0 / 0 },
  }
  local result = solved(vmin.sum {
    start = { 0 },
    data = data,
    term = function(x, row) return (x[1] - row.y - (row.kind == "b" and row.extra or 0))^2 end,
  })
  near(result.x[1], 4, 1e-9)
  equal(#result.notes, 1)
  contains(result.notes[1], "3 rows of 6 were left out")
end)

case("the value and a shared gradient keep their digits", function()
  local once = { max_iterations = 0, check = "off" }
  equal(vmin.minimize(vmin.sum {
    start = { 1 },
    data = { c = array(300, function(i) return ({ 1e17, 1, -1e17 })[i % 3 + 1] end) },
    term = function(x, row) return row.c * x[1] end,
  }, once).value, 100)
  for _, term in ipairs {
    function(x) return 0.1 * x[1] + 0.1 * x[2] end,
    function(x, i) return 0.2 * x[i % 2 + 1] end,
  } do
    local result = vmin.minimize(vmin.sum { start = { 1, 1 }, count = 200000, term = term }, once)
    near(result.value / 4e4, 1, 5e-16)
    near(result.gradient_norm / math.sqrt(8e8), 1, 1e-15)
  end
end)

case("the number of threads changes no bit", function()
  local chain = vmin.sum {
    start = wavy(6001),
    count = 6000,
    term = function(x, i) return math.cosh(x[i] - x[i + 1]) + (x[i] - x[1] * math.cos(i) - 1)^2 end,
  }
  local one, three = solved(chain, { threads = 1 }), solved(chain, { threads = 3 })
  equal(one.value, three.value)
  equal(largest_gap(one.x, three.x), 0)
end)

case("a sparse Hessian that is indefinite at the start, or singular", function()
  local x = solved(vmin.sum {
    start = array(2000, function(k) return k % 2 == 1 and -1.2 + k / 1e4 or 2 end),
    count = 1000,
    term = function(x, i) return 100 * (x[2 * i] - x[2 * i - 1]^2)^2 + (1 - x[2 * i - 1])^2 end,
  }, { method = "newton" }).x
  near(distance(x, array(2000, 1)), 0, 1e-6)
  x = solved(vmin.sum {
    start = array(500, 0), count = 499, term = function(v, i) return (v[i + 1] - v[i] - 1)^2 end,
  }).x
  near(x[500] - x[1], 499, 1e-6)
end)

case("`==` on an unknown whose answer is on its bound", function()
  local function cost(a) return a == 0 and 0 or a^2 * math.log(a) end
  local result = solved(vmin.sum {
    start = { 0.1, 1 }, count = 2, lower = 0,
    term = function(x, i) return cost(x[i]) + (3 - 2 * i) * x[i] + x[i]^2 end,
  })
  equal(result.x[1], 0)
  near(2 * result.x[2] * math.log(result.x[2]) + 3 * result.x[2], 1, 1e-7)
end)

case("a floor of the unknowns is compiled, unless it picks from a table", function()
  local function wrapped(x, i) return (x[i] - 7.3 - math.floor(x[i] - 7.3 + 0.5))^2 end
  local result = solved(vmin.sum { start = { 0, 2.1 }, count = 2, term = wrapped })
  near(distance(result.x, { 0.3, 2.3 }), 0, 1e-8)
  equal(result.evaluator, "compiled")
  local centres = { 1.25, 2.75 }
  local function stepped(x, i) return (x[i] - (centres[math.floor(x[i])] or 0))^2 end
  result = solved(vmin.sum { start = { 1.5, 2.5 }, count = 2, term = stepped })
  near(distance(result.x, centres), 0, 1e-8)
  equal(result.evaluator, "callbacks")
end)

case("the error bound holds, whether estimated or proved", function()
  local sum = vmin.sum {
    start = { mean = 0 },
    data = { y = array(1001, function(i) return i <= 1000 and i or 0 / 0 end) },
    term = function(p, row) return math.cosh((p.mean - row.y) / 100) end,
    plus = function(p) return (p.mean - 500.5)^2 end,
  }
  for wish, verdict in pairs { estimate = "estimated", prove = "proved" } do
    local result = solved(sum, { check = wish })
    equal(result.monotonicity.verdict, verdict)
    check.within(result.error_bound, math.abs(result.x.mean - 500.5), 1e-4)
    check.within(result.monotonicity.m, 2.5, 2 + 1e-4 * (result.value + 1))
  end
end)

case("a diagnosis at a point in the shape of the start", function()
  local sum = vmin.sum { start = { a = 0 }, count = 3, term = function(p, i) return i * p.a^4 end }
  near(vmin.diagnose(sum, { at = { a = 2 }, radius = 0 }).M, 288, 1e-3)
  check.raises("only finite numbers", vmin.diagnose, sum, { at = { a = math.huge } })
end)

case("a proof that fails says why", function()
  local result = solved(vmin.sum {
    start = { 1 }, count = 3, term = function(x) return x[1]^2 + math.max(x[1], 0)^2 end,
  }, { check = "prove" })
  equal(result.monotonicity.verdict, "estimated")
  contains(notes_of(result), "a kink of the sum is undecided")
end)

local function decay(p, t) return p.height * math.exp(-t / p.life) end

case("a fit is the least squares of its rows, however they are evaluated", function()
  local t = array(40, function(i) return i / 10 end)
  local y = array(40, function(i) return 3 * math.exp(-t[i] / 2) + math.sin(i * i) / 50 end)
  local tags = array(40, function(i) return i % 2 == 0 and "even" or "odd" end)
  y[7] = 0 / 0
  local expected = solved(vmin.least_squares {
    start = { height = 1, life = 1 },
    residuals = function(p)
      local r = {}
      for i = 1, 40 do r[#r + 1] = i ~= 7 and decay(p, t[i]) - y[i] or nil end
      return r
    end,
  })
  local errors
  for _, residual in ipairs {
    function(p, row) return decay(p, row.t) - row.y end,
    function(p, row) return (row.tag == "odd" and -1 or 1) * (decay(p, row.t) - row.y) end,
    function(p, row) return decay(p, t[math.floor(10 * row.t + 0.5)]) - row.y end,
    function(p, row)
      return decay(p, row.t) - row.y + (row.t > 2 and 0 * #tostring(p.life) or 0)
    end,
  } do
    local fit = vmin.least_squares {
      start = { height = 1, life = 1 }, data = { t = t, y = y, tag = tags }, residual = residual,
    }
    near(largest_gap(solved(fit, { method = "newton" }).x, expected.x), 0, 1e-7)
    local result = solved(fit, { method = "gauss_newton" })
    near(largest_gap(result.x, expected.x), 0, 1e-7)
    near(result.residual_norm, expected.residual_norm, 1e-12)
    errors = errors or result.standard_errors
    near(largest_gap(result.standard_errors, errors), 0, 1e-8)
  end
end)

case("a fit with a sparse Jacobian, in which two slots name one unknown", function()
  local n = 600
  local from = array(2 * n, function(k) return k * 7 % n + 1 end)
  local to = array(2 * n, function(k) return k <= n and from[k] or k - n end)
  local truth = array(n, function(k) return 2 + math.sin(k) end)
  local product = array(2 * n, function(k) return truth[from[k]] * truth[to[k]] end)
  product[n + 5] = 0 / 0
  local result = solved(vmin.least_squares {
    start = array(n, 2),
    data = { from = from, to = to, product = product },
    residual = function(x, row) return x[row.from] * x[row.to] - row.product end,
  }, { method = "gauss_newton" })
  near(largest_gap(result.x, truth), 0, 1e-8)
  check.within(result.iterations, 1, 12)
end)

case("an item that differs only below the start is found, among few or many", function()
  for _, count in ipairs { 5, 12000 } do
    local result = vmin.minimize(vmin.sum {
      start = array(count, 1),
      count = count,
      term = function(x, i) return (x[i] - 1)^2 + (i == 4 and math.min(0, x[i] - 1) or 0) end,
    })
    contains(notes_of(result), "in item 4 it gives")
    near(result.x[4], 0.5, 1e-8)
  end
end)

case("an item whose difference a large constant hides nearby is found", function()
  for _, hidden in ipairs { { 1e12, 1.0001, 5 }, { 1e16, 1.2, 5 }, { 1e12, 1.0001, 12000 } } do
    local constant, centre, count = table.unpack(hidden)
    local result = solved(vmin.sum {
      start = array(count, 1),
      count = count,
      term = function(x, i) return constant + (x[i] - (i == 4 and centre or 1))^2 end,
    })
    near(result.x[4], centre, 1e-8)
  end
end)

check.done()
