-- Starts that are stationary, and no minimum, in ways that the derivatives there do not show.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local case, near, array = check.case, check.near, check.array

for _, method in ipairs { "auto", "newton", "lbfgs", "cg" } do
  local function reaches(name, value, problem)
    case(name .. ", by " .. method, function()
      near(check.solved(problem, { method = method }).value, value, 1e-9)
    end)
  end

  reaches("a corner from which only both together fall", -4 / 3 * 0.9^2.5, {
    start = { 0, 0 },
    lower = 0,
    functional = function(x) return x[1] + x[2] - 3 * x[1]^0.3 * x[2]^0.3 end,
  })

  reaches("a saddle between the bounds of a corner", -0.2, {
    start = { 0, 0, 0, 0 },
    lower = 0,
    upper = 1,
    functional = function(v)
      local x, y, z, w = table.unpack(v)
      return x^2 + y^2 - 2.2 * x * y + z^2 + w^2 + 9 * z * w + 3 * (x + y) * (z + w)
    end,
  })

  reaches("a saddle whose scales differ by 1e16", 0, {
    start = { 0, 0 },
    functional = function(x) return ((x[1] / 1e8)^2 - 1)^2 + (1e8 * x[2])^2 end,
  })

  reaches("one flat maximum among hundreds of flat minima", -4 / 27, vmin.sum {
    start = array(300, 0),
    data = { k = array(300, function(i) return i end), sign = array(300, function(i)
      return i == 277 and -1 or 1
    end) },
    term = function(x, row) return x[row.k]^6 + row.sign * x[row.k]^4 end,
  })

  reaches("a kink that falls on the side not taken", 29.5, vmin.sum {
    start = array(30, 0),
    count = 30,
    term = function(x, i) return x[i]^2 + (math.max(0, x[i]) - (i < 2 and 1 or -1))^2 end,
  })

  reaches("a guard that hides the slope", 0.125, {
    start = { 0 },
    functional = function(x)
      local ratio = math.abs(x[1]) < 1e-8 and 1 or (x[1] + x[1]^2) / x[1]
      return (ratio - 1.5)^2 + x[1]^2
    end,
  })
end

case("the wall of a stiff valley is not taken for noise", function()
  local function ring(x) return 1e20 * (x[1]^2 + x[2]^2 - 1)^2 + x[1] end
  local result = vmin.minimize({ start = { 0, 1 }, functional = ring }, { method = "cg" })
  assert(not result.converged or result.value < -0.999, result.message)
end)

check.done()
