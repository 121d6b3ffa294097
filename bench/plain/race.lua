-- Sums and plain functionals: against liblbfgs and SciPy, and the cost of the smallest solve.
local timing = dofile "bench/timing.lua"
local runner, median, judge = timing.runner, timing.median, timing.judge
local VMIN, PYTHON = "./vmin --threads 1 ", os.getenv "SCIPY_PYTHON"

---@param ran Runner
---@param name string
---@return number
local function printed(ran, name)
  return assert(tonumber(ran.output:match(name .. " (%S+)") or ""), ran.output)
end

---Counts the time that the program gives for its solve, in place of the whole process.
---@param ran Runner
---@param unit number in seconds
local function take_own_time(ran, unit)
  ran.seconds[#ran.seconds] = printed(ran, "seconds") / unit
end

---@param ran Runner
local function check_ones(ran)
  assert(printed(ran, "error") <= 1e-4, ran.name .. " missed the minimum: " .. ran.output)
end

---@param target string
---@param ours Runner
---@param peers Runner[]
---@param least number
local function judge_ratio(target, ours, peers, least)
  local best = math.huge
  for _, peer in ipairs(peers) do best = math.min(best, median(peer)) end
  local ratio = best / median(ours)
  judge(target:format(least), ("%.2f times"):format(ratio), ratio >= least)
end

local function race_rosenbrock()
  local sum = runner("vmin.sum", VMIN .. "bench/plain/rosenbrock.lua")
  local called = runner("vmin from C, lbfgs", timing.build .. "rosenbrock_vmin 1000000")
  local peers = {}
  for k, pairs_kept in ipairs { 3, 6 } do
    peers[k] = runner(("liblbfgs, %d pairs"):format(pairs_kept),
      timing.build .. "rosenbrock_liblbfgs 1000000 " .. pairs_kept)
  end
  timing.race("Extended Rosenbrock, a million unknowns.", { sum, called, table.unpack(peers) },
    check_ones)
  judge_ratio("the sum at least %g times faster than liblbfgs", sum, peers, 2)
  judge_ratio("lbfgs at least %g times faster than liblbfgs", called, peers, 1.5)
end

local function race_logistic()
  local ours, peers, first = runner("vmin", VMIN .. "bench/plain/logistic.lua"), {}, nil
  for k, method in ipairs { "L-BFGS-B", "BFGS" } do
    peers[k] = runner("SciPy " .. method, PYTHON .. " bench/plain/logistic_scipy.py " .. method)
  end
  local title = "A logistic regression on a million rows of 20 columns: the solve alone."
  timing.race(title, { ours, table.unpack(peers) }, function(ran)
    local weights = {}
    for text in ran.output:match("weights ([^\n]+)"):gmatch "%S+" do
      weights[#weights + 1] = tonumber(text)
    end
    first = first or weights
    for k, weight in ipairs(first) do
      assert(math.abs(weights[k] - weight) <= 1e-6, ran.name .. " gave other weights")
    end
    take_own_time(ran, 1)
  end)
  judge_ratio("at least %g times faster than SciPy", ours, peers, 3)
end

local function race_smallest()
  local command = runner("the command", "./vmin --json examples/rosenbrock.lua")
  timing.race("Rosenbrock's function of two unknowns.", { command }, function(ran)
    assert(ran.output:find '"converged": true', ran.output)
  end)
  local milliseconds = 1e3 * median(command)
  judge("a whole run in 10 ms", ("%.1f ms"):format(milliseconds), milliseconds <= 10)

  local embedded = runner("from C", timing.build .. "embedded")
  timing.race("The same with its gradient: seconds for a million solves.", { embedded },
    function(ran)
      check_ones(ran)
      take_own_time(ran, 1e-6)
    end)
  local microseconds = median(embedded)
  judge("an embedded solve in 100 us", ("%.0f us"):format(microseconds), microseconds <= 100)
end

if timing.exists(timing.build .. "rosenbrock_liblbfgs") then race_rosenbrock() end
if PYTHON then race_logistic() end
race_smallest()
timing.finish()
