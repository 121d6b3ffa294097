-- The linear problems against SciPy's best routine for each.
local timing = dofile "bench/timing.lua"
local runner, median = timing.runner, timing.median
local PYTHON = (os.getenv "PYTHON" or "python3") .. " bench/linear/"

---@param title string
---@param runners Runner[] vmin, and then SciPy's routines
local function race(title, runners)
  local first
  timing.race(title, runners, function(ran)
    local text = ran.output:match 'eigenvalues[":%s%[]*([^,%s%]]+)'
      or ran.output:match "answer (%S+)"
    local answer = assert(tonumber(text or ""), ran.output)
    first = first or answer
    assert(math.abs(answer / first - 1) <= 1e-8, ran.name .. " gave another answer: " .. answer)
  end)
  local best = math.huge
  for k = 2, #runners do best = math.min(best, median(runners[k])) end
  local ratio = best / median(runners[1])
  timing.judge("no slower than SciPy", ("%.1f times faster"):format(ratio), ratio >= 1)
end

local file = os.getenv "STIFFNESS"
if file then
  race("A stiffness matrix.", {
    runner("vmin", "./vmin bench/linear/stiffness.lua file=" .. file),
    runner("SciPy splu", PYTHON .. "stiffness_scipy.py " .. file .. " sparse"),
    runner("SciPy cho_solve", PYTHON .. "stiffness_scipy.py " .. file .. " dense"),
  })
else
  print "\nSkipping the stiffness matrix: STIFFNESS does not name one."
end
race("Love's equation on 4,000 nodes.", {
  runner("vmin", "./vmin bench/linear/fredholm.lua"),
  runner("SciPy cg", PYTHON .. "fredholm_scipy.py cg"),
  runner("SciPy gmres", PYTHON .. "fredholm_scipy.py gmres"),
})
race("The 6 lowest modes of a drum with 512 x 512 cells.", {
  runner("vmin", "./vmin --json --threads 1 examples/drum.lua cells=512"),
  runner("SciPy eigsh", PYTHON .. "drum_scipy.py 512"),
})
timing.finish()
