-- Sums in which every item reads the same few unknowns: linear forms, and the step from a sample.
local check = dofile((arg[0]:match("^.*/") or "") .. "check.lua")
local case, near, equal, solved, array = check.case, check.near, check.equal, check.solved,
  check.array

local function columns(rows, width)
  return array(width, function(j)
    return array(rows, function(i) return math.sin(i * (j + 0.37) + j * j) end)
  end)
end

local function loss(z) return math.log1p(math.exp(z)) + (z - 1)^2 / 8 end

-- One Newton step shows the value, the gradient and the Hessian. 300 rows end in a part of a block.
for name, term in pairs {
  ["a dot product"] = function(w, row) return loss(vmin.dot(w, row)) end,
  ["a square"] = function(w, row) return 3 * (row[1] * row[2] - vmin.dot(w, row))^2 end,
  ["an intercept and signs"] = function(w, row)
    return loss(w[6] - w[1] * row[1] + row[2] * w[2] - row[6] + w[3] * row[3] - w[4] * row[4]
      + w[5] * row[5])
  end,
  ["two forms"] = function(w, row)
    local a, b = 0, 0
    for j = 1, 6 do a, b = a + w[j] * row[j], w[j] * row[7 - j] + b end
    return loss(a) * loss(-b)
  end,
  ["partial sums"] = function(w, row)
    local z, total = 0, 0
    for j = 1, 6 do
      z = z + w[j] * row[j]
      if j >= 4 then total = total + loss(z) end
    end
    return total
  end,
  ["a branch that is NaN where it is not taken"] = function(w, row)
    local z = vmin.dot(w, row)
    return loss(z) + (z > 0 and z^2.5 or 0)
  end,
} do
  case("a regression with " .. name .. " has the derivatives that a tape gives", function()
    local data, start = columns(300, 6), array(6, function(j) return 0.1 * j end)
    local step = { method = "newton", max_iterations = 1, check = "off" }
    local ours = vmin.minimize(vmin.sum { start = start, data = data, term = term }, step)
    local theirs = vmin.minimize({ start = start, functional = function(w)
      local total = 0
      for i = 1, 300 do total = total + term(w, array(6, function(j) return data[j][i] end)) end
      return total
    end }, step)
    equal(#ours.notes, 0)
    near(ours.history[0].value / theirs.history[0].value, 1, 1e-13)
    near(ours.history[0].gradient_norm / theirs.history[0].gradient_norm, 1, 1e-12)
    near(check.distance(ours.x, theirs.x), 0, 1e-10)
  end)
end

local LONG = 1 << 16

local function is_sampled(result)
  return table.concat(result.notes):find "a sample of the terms" ~= nil
end

local function long_sum(start, term, plus)
  return vmin.sum { start = start, count = LONG, term = term, plus = plus }
end

local function tilted(w, i) return math.exp(w[1] + w[2] * math.sin(i)) - 3 * w[1] - w[2] end

case("a long sum takes its first step from a sample, and has the same answer", function()
  local function penalty(w) return LONG * w[2]^2 end
  local ours = solved(long_sum({ 0, 0 }, tilted, penalty))
  local theirs = solved(long_sum({ 0, 0 }, tilted, penalty), { method = "newton" })
  equal(is_sampled(ours), true)
  equal(is_sampled(theirs), false)
  equal(ours.history[0].value, theirs.history[0].value)
  check.within(ours.history[1].gradient_norm / theirs.history[1].gradient_norm, 0, 0.1)
  near(check.distance(ours.x, theirs.x), 0, 1e-9)
  near(ours.monotonicity.m / theirs.monotonicity.m, 1, 1e-6)
  equal(is_sampled(solved(long_sum(ours.x, tilted, penalty))), false)
end)

case("but not where the curvature is negative", function()
  local result = solved(long_sum({ 0.1 }, function(w, i) return (w[1]^2 - 1 - math.sin(i))^2 end))
  equal(is_sampled(result), false)
  near(result.x[1], 1, 1e-4)
end)

case("a step from a sample that leaves the domain of another item is shortened", function()
  local result = solved(long_sum({ 0 }, function(w, i)
    return (w[1] - 2)^2 - math.log(1 + 1e3 * math.abs(i - 200) - w[1])
  end))
  equal(is_sampled(result), true)
  near(result.x[1], 1 - 1 / (2 * LONG), 1e-8)
end)

case("a Hessian that was kept from a cliff does not vouch for the answer below it", function()
  local weight = array(LONG, function(i) return i == 1000 and 1 or 0 end)
  local function term(w, row)
    local u, v = 1e5 * (w[1] - 1.0009), 1e8 * (w[2] - 1)
    local cliff = 1e-16 * (math.exp(u + v) + math.exp(u - v))
    return row.weight * ((w[1] - 1)^2 + cliff + 5e-3 * (w[2] - 1 - 2e-7)^2)
  end
  local result = solved(vmin.sum { start = { 1.0009, 1 }, data = { weight = weight }, term = term })
  near(result.x[2], 1 + 2e-7, 1e-8)
end)

check.done()
