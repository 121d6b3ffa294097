-- Refuses the requests of each scenario in turn, and judges what comes of it.
--   every=true    tries all of them, both once and from then on
--   only=word     picks scenarios
--   verbose=true  names each trial before it runs, to find the one that crashes
--
-- trial(code, resource, first, last) refuses those requests. It gives `faulty` and `afterwards`,
-- each { ok, text, requests }, and `leaked_blocks` and `leaked_files`.
local here = arg[0]:match "^.*/" or ""
local settings = vmin.parameters { every = false, verbose = false, only = "" }
local check, shell = dofile(here .. "../lua/check.lua"), dofile(here .. "../lua/shell.lua")
local folder = shell.run "mktemp -d":match "[^\n]*"
local scenarios = assert(loadfile(here .. "scenarios.lua"))(folder .. "/")

local FOREVER, MOST_SHOWN = 1 << 30, 4

-- A way round a fault, such as another factorisation, may change the last digits.
local function agrees(text, expected)
  if text == expected then return true end
  local next_word = text:gmatch "%S+"
  for wanted in expected:gmatch "%S+" do
    local word = next_word() or ""
    local a, b = tonumber(word), tonumber(wanted)
    if word ~= wanted and not (a and b and math.abs(a - b) <= 1e-6 * (1 + math.abs(b))) then
      return false
    end
  end
  return not next_word()
end

local function flaw(report, expected, says_why)
  local faulty, afterwards = report.faulty, report.afterwards
  if faulty.ok and not agrees(faulty.text, expected) then
    return ("a wrong answer, %q, for %q"):format(faulty.text:sub(1, 99), expected:sub(1, 99))
  elseif not faulty.ok and not says_why(faulty.text) then
    return "the cause is lost: " .. faulty.text
  elseif not afterwards.ok or afterwards.text ~= expected then
    return "the state is spoilt: " .. afterwards.text:sub(1, 200)
  elseif report.leaked_blocks ~= 0 or report.leaked_files ~= 0 then
    return ("%d blocks and %d files leak"):format(report.leaked_blocks, report.leaked_files)
  end
end

-- A stride shares no factor with the short loops that most requests come from.
local function stride_for(requests, most)
  local stride = settings.every and 1 or math.ceil(requests / most)
  while stride > 1 and (stride % 2 == 0 or stride % 3 == 0 or stride % 5 == 0) do
    stride = stride + 1
  end
  return math.max(stride, 1)
end

local function sweep(scenario, fault, totals)
  local code = string.dump(assert(load(scenario.text, "@scenario.lua")))
  local clean = trial(code, fault.resource, 0, 0)
  local expected, requests, flaws = clean.faulty.text, clean.faulty.requests, {}
  assert(clean.faulty.ok, expected)
  check.equal(flaw(clean, expected), nil)
  local most = (fault.most or math.huge) / (check.is_quick and 3 or 1)
  local stride = stride_for(requests, most / scenario.cost)
  local function try(first, last)
    local name = ("requests %d to %s"):format(first, last == FOREVER and "the end" or last)
    if settings.verbose then print(scenario.name .. ": " .. name) end
    local report = trial(code, fault.resource, first, last)
    local found = flaw(report, expected, fault.says_why)
    if found then flaws[#flaws + 1] = name .. ": " .. found end
    totals.trials = totals.trials + 1
    totals.errors = totals.errors + (report.faulty.ok and 0 or 1)
  end
  local before = os.clock()
  for n = (stride + 1) // 2, requests, stride do
    try(n, n + fault.retries)
    if settings.every or n % 7 == 1 then try(n, FOREVER) end
  end
  totals.requests = totals.requests + requests
  if settings.verbose then
    print(("%s: %d requests, in %.2f s"):format(scenario.name, requests, os.clock() - before))
  end
  if flaws[1] then
    error(("%d trials went wrong:\n  %s"):format(#flaws,
      table.concat(flaws, "\n  ", 1, math.min(#flaws, MOST_SHOWN))), 0)
  end
end

-- fault.resource  "c", "lua" or "callback"
-- fault.retries   how often a refused request is made again
-- fault.most      trials of a scenario of cost 1, beyond which a stride is taken
-- fault.says_why  whether a message gives the cause
return function(fault)
  local totals = { requests = 0, trials = 0, errors = 0 }
  for _, scenario in ipairs(scenarios) do
    if fault.resource ~= "callback" or scenario.has_callbacks then
      check.case(scenario.name, function() sweep(scenario, fault, totals) end)
    end
  end
  local strays = shell.run("ls -A " .. shell.quote(folder)):gsub("in%.%S+\n", "")
    :gsub("out%.%a+\n", "")
  shell.run("rm -r " .. shell.quote(folder))
  check.case("faults were injected", function() check.within(totals.errors, 1, math.huge) end)
  check.case("no temporary file is left", function() check.equal(strays, "") end)
  print(("%d requests, %d trials, %d clean errors"):format(totals.requests, totals.trials,
    totals.errors))
  check.done()
end
