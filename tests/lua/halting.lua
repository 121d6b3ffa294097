-- Runs that are broken off: by `max_seconds` from Lua, and by signals and --max-seconds.
-- The functions that never return are what ends each of these, so none depends on speed.
local here = arg[0]:match "^.*/" or ""
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")
local case, equal, contains = check.case, check.equal, check.contains

-- Each run waits out a grace, so they are started together, and read in turn.
local started = 0
local function start(line, text)
  started = started + 1
  local name = ("run%d"):format(started)
  folder.put(name .. ".lua", text)
  line = line:gsub("FILE", name .. ".lua"):gsub("OUT", name)
    :gsub("VMIN", function() return "timeout -s KILL 60 " .. folder.vmin .. " --threads 1" end)
  local pipe = assert(io.popen(("cd '%s' && %s 2>&1"):format(folder.path, line)))
  return function()
    local output = pipe:read "a"
    return output, select(3, pipe:close()), name
  end
end

local MOST_AT_ONCE, waiting = 12, {}
local function finish_all()
  for _, finish in ipairs(waiting) do finish() end
  waiting = {}
end

local function later(name, line, text, test)
  if #waiting == MOST_AT_ONCE then finish_all() end
  local finish = start(line, text)
  waiting[#waiting + 1] = function() case(name, function() test(finish()) end) end
end

local PRELUDE = [[local vmin = require "vmin"
local function signal(name) io.popen("kill -" .. name .. " $PPID"):close() end
local function forever() while true do end end
local early = coroutine.wrap(forever)
local made = coroutine.create(forever)
-- From (9, 1), x[1] is 9 * 0.8^k after k exact steps. After two, the functional calls `hang`.
local function descent(hang)
  local is_late
  return { start = { 9, 1 }, gradient = function(x) return { 2 * x[1], 18 * x[2] } end,
    functional = function(x) if is_late then hang() end return x[1]^2 + 9 * x[2]^2 end,
    options = { method = "steepest", line_search = "exact",
      on_step = function(state) is_late = state.iteration == 2 end } }
end
local function report(r)
  print(r.status, r.iterations, r.x and ("%.4f"):format(r.x[1]), r.error_bound,
    r.monotonicity and r.monotonicity.verdict)
end
]]
local AT_TWO = "time_limit\t2\t5.7600\tnil\tunchecked\n"

local hosts = { command = "VMIN FILE" }
local module = folder.absolute(arg[-1]):gsub("[^/]*$", "lua/.libs/?.so")
if os.getenv "LUA" and io.open((module:gsub("%?", "vmin"))) then
  hosts.Lua = ("LUA_CPATH_5_4='%s' timeout -s KILL 60 %s FILE"):format(module, os.getenv "LUA")
else
  check.skip("halting in a stock interpreter", "there is none, or no module")
end

for host, line in pairs(hosts) do
  local function expect(name, text, expected)
    later(("in %s, %s"):format(host, name), line, PRELUDE .. text,
      function(output) equal(output, expected) end)
  end
  for name, body in pairs {
    ["a loop"] = "forever()",
    ["a loop of pcalls"] = "while true do pcall(forever) end",
    ["a loop of coroutines"] = "while true do coroutine.resume(coroutine.create(forever)) end",
    ["an earlier wrapped coroutine"] = "pcall(early)",
    ["an earlier coroutine"] = "coroutine.resume(made)",
    ["another solve"] = "while true do vmin.minimize { start = { 1 }, functional = forever } end",
  } do
    expect("max_seconds breaks off " .. name,
      ("report(vmin.minimize(descent(function() %s end), { max_seconds = 1 }))"):format(body),
      AT_TWO)
  end
  expect("a solver in a coroutine halts, and then stays ended", [[coroutine.wrap(function()
      local s = vmin.solver(descent(forever), { max_seconds = 1 })
      while s:step() do end
      assert(not s:step())
      report(s:result())
    end)()]], AT_TWO)
  expect("the host's hook is still called, and is put back", [[local calls, during = 0, 0
    local function hook() calls = calls + 1 end
    debug.sethook(hook, "", 5000)
    report(vmin.minimize(descent(function() calls = 0 while true do during = calls end end),
      { max_seconds = 1 }))
    local now, mask, count = debug.gethook()
    print(now == hook, mask, count, during > 0)]], AT_TWO .. "true\t\t5000\ttrue\n")
  expect("tracing halts, and the state still solves", [[
    local function line(integrand)
      return vmin.integral { domain = vmin.interval { 0, 1, cells = 4 }, integrand = integrand }
    end
    local s = vmin.solver(line(forever), { max_seconds = 0 })
    print(s:step(), s:result().status, s:result().x)
    print(vmin.minimize(line(function(_, u) return (u - 1)^2 end)).status)]],
    "false\ttime_limit\tnil\nconverged\n")
  expect("a diagnosis that halts claims nothing", [[local found =
    vmin.diagnose({ start = { 1 }, functional = forever, options = { max_seconds = 0 } })
    print(found.verdict, found.applies, found.m)]], "unchecked\tfalse\tnil\n")
end

local function interrupted(output, code)
  equal(code, 130)
  contains(output, '"status": "interrupted"')
end

later("a signal ends the script itself", "VMIN FILE --json",
  PRELUDE .. "signal 'TERM' while true do pcall(early) pcall(forever) end", interrupted)
later("and a script that waits for a file", "mkfifo OUT.csv && VMIN FILE --json",
  PRELUDE .. "signal 'TERM' vmin.read_table((arg[0]:gsub('lua$', 'csv')))", interrupted)
later("--max-seconds counts the script", "VMIN FILE --max-seconds 0.1", "while true do end",
  function(output, code)
    equal(code, 1)
    contains(output, "reached the limit of 0.1 seconds before there was a result")
  end)

later("a script gets the result of an interrupted solve, and then ends", "VMIN FILE", PRELUDE
  .. "report(vmin.minimize(descent(function() signal 'TERM' forever() end))) forever()",
  function(output, code)
    equal(code, 130)
    contains(output, (AT_TWO:gsub("time_limit", "interrupted")))
  end)

later("--save-every writes from within a step", "VMIN FILE --save-every 0.5 --output OUT.csv",
  PRELUDE .. [[return descent(function()
    repeat
      local file <close> = io.open((arg[0]:gsub("lua$", "csv")))
    until file and tonumber(file:read "a":match "x\n(%S+)") < 6
    signal "KILL"
  end)]], function(_, _, name)
    check.near(tonumber(folder.get(name .. ".csv"):match "x\n(%S+)"), 5.76, 1e-6)
  end)

later("a function that waits for input is broken off, and its iterate is written",
  "mkfifo OUT.in && VMIN FILE --json --output OUT.csv <>OUT.in",
  PRELUDE .. "return descent(function() signal 'TERM' error(tostring(io.read())) end)",
  function(output, code, name)
    interrupted(output, code)
    check.near(tonumber(folder.get(name .. ".csv"):match "x\n(%S+)"), 5.76, 1e-6)
  end)

later("a run that halts before its start is read leaves that file alone",
  "printf 'x\\n3\\n' >OUT.csv && "
    .. "VMIN FILE --start OUT.csv --output OUT.csv --max-seconds 0.2 --json",
  "return { start = { 1 }, functional = function(x) while x[1] == 3 do end return 0 end }",
  function(output, _, name)
    contains(output, "time_limit")
    equal(folder.get(name .. ".csv"), "x\n3\n")
  end)

later("a halt just after the search for eigenvalues keeps what it found",
  "VMIN FILE --output OUT.csv", PRELUDE .. [[local calls, last, zeros = 0, nil, {}
  for i = 1, 1600 do zeros[i] = 0 end -- too many to be written out as a matrix
  local problem = vmin.eigen { of = vmin.quadratic { rhs = zeros, operator = function(h)
    calls = calls + 1
    if calls == last then signal "TERM" forever() end
    for i = 2, #h do h[i] = (3 + i / 1000) * h[i] end
    return h
  end } }
  local before_first
  vmin.minimize(problem, { on_step = function() before_first = calls return false end })
  calls, last = 0, before_first
  return problem]],
  function(output, _, name)
    contains(output, "x is the best one so far")
    check.near(math.abs(tonumber(folder.get(name .. ".csv"):match "\n([^,\n]+)\n")), 1, 1e-6)
  end)

-- Only the finest grid has a node this near the end. The coarser ones need the cores.
finish_all()
later("a run that halts on its finest grid gives the coarser answer", "VMIN FILE", PRELUDE .. [[
  local r = vmin.minimize(vmin.integral { domain = vmin.interval { 0, 1, cells = 512 },
    boundary = 0, integrand = function(x, u, du)
      if type(x) ~= "number" then error "not traced" end
      while x < 1 / 1800 and u ~= 0 do end
      return du^2 / 2 - u
    end }, { max_seconds = 1.5 })
  print(r.status, r.iterations, r.value, ("%.6f"):format(r.u(0.5)))]],
  function(output) equal(output, "time_limit\t0\tnil\t0.125000\n") end)

finish_all()
folder.remove()
check.done()
