-- Integrals on boxes: against PETSc's TAO and special-purpose C, and on more cells and threads.
local timing = dofile "bench/timing.lua"
local runner, median, judge, value_of = timing.runner, timing.median, timing.judge, timing.value_of
local TAO = os.getenv "TAO"
local SOAP_FILM = "examples/soap_film.lua"

---@param name string
---@param file string
---@param cells integer
---@param flags string? one thread, unless they say otherwise
---@return Runner
local function solver(name, file, cells, flags)
  return runner(name, ("./vmin --json %s cells=%d %s"):format(file, cells, flags or "--threads 1"))
end

---@param problem string
---@param cells integer
---@return Runner?
local function tao_for(problem, cells)
  return TAO and runner("our best TAO", ("%s%s -cells %d"):format(TAO, problem, cells))
end

---@param ours Runner
---@param tao Runner?
---@param least number
local function judge_speed(ours, tao, least)
  if not tao then return end
  local ratio = median(tao) / median(ours)
  judge(("at least %g times faster than %s"):format(least, tao.name),
    ("%.1f times"):format(ratio), ratio >= least)
end

-- TAO with its multigrid and options tuned, and its matrices assembled in the usual way.
local TUNED_TAO = timing.build .. "scherk_tao -cells 1024 -multigrid -sequence"
  .. " -tao_nls_ksp_type cg -tao_nls_ksp_rtol 1e-3 -tao_nls_mg_levels_ksp_type richardson"
  .. " -tao_nls_mg_levels_ksp_max_it 1 -tao_nls_mg_levels_pc_type sor"

local function soap_film()
  local tuned = TAO and runner("tuned TAO", TUNED_TAO)
  local default, tao = solver("vmin", SOAP_FILM, 1024), tao_for("soap_film", 1024)
  local unchecked = solver("vmin --check off", SOAP_FILM, 1024, "--threads 1 --check off")
  local proved = solver("vmin --check prove", SOAP_FILM, 1024, "--threads 1 --check prove")
  local floor = runner("C for this one problem", timing.build .. "scherk_floor 1024")
  timing.race("The soap film on 1024 x 1024 cells.",
    { default, unchecked, proved, floor, tao, tuned }, timing.agreement(1e-11))

  local function judge_check(ran, verdict, most)
    local found, ratio = ran.output:match '"verdict": "(%a+)"', median(ran) / median(unchecked)
    judge(("%s in at most %g times an unchecked solve"):format(verdict, most),
      ("%s, %.2f"):format(found, ratio), found == verdict and ratio <= most)
  end
  judge_speed(default, tuned, 15)
  judge("at most 100 MB", ("%.0f MB"):format(default.megabytes), default.megabytes <= 100)
  judge_check(proved, "proved", 10)
  judge_check(default, "estimated", 1.2)
  print(("vmin takes %.2f times as long as the special-purpose C."):format(
    median(default) / median(floor)))
end

---@param problem string
---@param title string
---@param cells integer
---@return function
local function against_tao(problem, title, cells)
  return function()
    local ours = solver("vmin", "bench/boxes/" .. problem .. ".lua", cells)
    local tao = tao_for(problem, cells)
    timing.race(title, { ours, tao }, timing.agreement(1e-11))
    judge_speed(ours, tao, 8)
  end
end

local function growth()
  local small = solver("1000 x 1000 cells", SOAP_FILM, 1000)
  local large = solver("3162 x 3162 cells", SOAP_FILM, 3162)
  timing.race("The soap film with a million unknowns, and ten million.", { small, large },
    timing.agreement(1e-6))
  local ratio = median(large) / median(small)
  judge("10 times the unknowns in at most 12 times as long", ("%.1f times"):format(ratio),
    ratio <= 12)
end

---JSON leaves out so large an x, so it comes from a file, in a run that is not timed.
---@param ran Runner
---@return string
local function bits_of(ran)
  local path = timing.build .. "answer.npy"
  assert(os.execute(("%s --output %s >/dev/null"):format(ran.command, path)))
  local file <close> = assert(io.open(path, "rb"))
  os.remove(path)
  return string.pack("d", value_of(ran)) .. file:read "a"
end

local function threads()
  local one = solver("one thread", SOAP_FILM, 2048)
  local two = solver("two threads", SOAP_FILM, 2048, "--threads 2")
  timing.race("The soap film on 2048 x 2048 cells.", { one, two }, timing.agreement(1e-11))
  local ratio, same = median(one) / median(two), bits_of(one) == bits_of(two)
  judge("at least 1.5 times faster on two threads", ("%.2f times"):format(ratio), ratio >= 1.5)
  judge("the same bits in the value and in x", same and "the same" or "different", same)
end

local RACES = {
  { "soap_film", soap_film },
  { "bratu", against_tao("bratu", "Bratu's problem on 1024 x 1024 cells.", 1024) },
  { "p_laplacian", against_tao("p_laplacian", "The p-Laplacian on 1024 x 1024 cells.", 1024) },
  { "obstacle", against_tao("obstacle", "An obstacle on 1024 x 1024 cells.", 1024) },
  { "semilinear", against_tao("semilinear", "A semilinear problem on 128^3 cells.", 128) },
  { "growth", growth },
  { "threads", threads },
}

timing.parameters.only = ""
local only, names, ran = vmin.parameters(timing.parameters).only, {}, false
for k, race in ipairs(RACES) do
  names[k] = race[1]
  if race[1]:find(only, 1, true) then
    race[2]()
    ran = true
  end
end
assert(ran, ("`only` is %s, but the races are %s"):format(only, table.concat(names, ", ")))
timing.finish()
