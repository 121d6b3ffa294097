-- Meshes: how the time grows with refinement, and two nonlinear problems against FreeFEM.
local timing = dofile "bench/timing.lua"
local runner, median, judge = timing.runner, timing.median, timing.judge
local MESHES = assert(os.getenv "MESHES", "MESHES must name the folder that bench/meshes/run fills")
local FREEFEM = os.getenv "FREEFEM"

---@param name string
---@param problem string
---@param mesh string
---@param more string?
---@return Runner
local function solver(name, problem, mesh, more)
  local command = "./vmin --json --threads 1 bench/meshes/%s.lua 'mesh=%s/%s.msh' %s"
  return runner(name, command:format(problem, MESHES, mesh, more or ""))
end

---@param title string
---@param problem string
---@param mesh string
---@param methods string[] FreeFEM's fastest solvers for it
local function race_freefem(title, problem, mesh, methods)
  local runners, best = { solver("vmin", problem, mesh) }, math.huge
  local command = "%s -nw -v 0 bench/meshes/%s.edp -mesh '%s/%s.msh' -solver %s"
  for k, method in ipairs(methods) do
    runners[k + 1] =
      runner("FreeFEM, " .. method, command:format(FREEFEM, problem, MESHES, mesh, method))
  end
  timing.race(title, runners, timing.agreement(1e-9))
  for k = 2, #runners do best = math.min(best, median(runners[k])) end
  local ratio = best / median(runners[1])
  judge("at least 5 times faster than FreeFEM", ("%.1f times"):format(ratio), ratio >= 5)
end

local coarse = solver("refined 3 times", "film", "plate", "refinements=3")
local fine = solver("refined 5 times", "film", "plate", "refinements=5")
timing.race("A soap film over a plate with a hole: 65,000 nodes, and a million.", { coarse, fine },
  timing.agreement(1e-4))
local growth = median(fine) / median(coarse)
judge("16 times the unknowns in at most 24 times as long", ("%.1f times"):format(growth),
  growth <= 24)

if FREEFEM then
  race_freefem("A soap film over a disc of 250,000 nodes.", "film", "disc", { "reused" })
  race_freefem("A twisted rubber block of 100,000 unknowns.", "rubber", "block", { "CG" })
end
timing.finish()
