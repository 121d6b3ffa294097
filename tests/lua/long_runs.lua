-- The command's outputs when a run is cut short or a write fails, and what a terminal shows.
local here = arg[0]:match "^.*/" or ""
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")
local case, equal, contains = check.case, check.equal, check.contains
local get, put, run = folder.get, folder.put, folder.run

-- From (9, 1), steepest descent has x[1] = 9 * 0.8^k after k exact steps. `at_two` is run by
-- on_step after the second, and `late` by the functional from then on.
local function descent(at_two, late)
  return ([[local is_late
    local function signal(name) io.popen("kill -" .. name .. " $PPID"):close() end
    local function on_step(state)
      if state.iteration == 2 then is_late = true %s end
    end
    return {
      start = { 9, 1 },
      functional = function(x) if is_late then %s end return x[1]^2 + 9 * x[2]^2 end,
      gradient = function(x) return { 2 * x[1], 18 * x[2] } end,
      options = { method = "steepest", line_search = "exact", on_step = on_step },
    }]]):format(at_two or "", late or "")
end

local function holds_iterate(file, iteration)
  check.near(tonumber(get(file):match "x\n(%S+)"), 9 * 0.8^iteration, 1e-6)
  os.remove(folder.at(file))
end

for _, name in ipairs { "INT", "TERM" } do
  case("after SIG" .. name .. " the outputs get the last iterate", function()
    local output, code = run("VMIN FILE --output a.csv --output a.json",
      descent(("signal '%s'"):format(name)))
    equal(code, 130)
    assert(output:find "^interrupted", output)
    holds_iterate("a.csv", 2)
    contains(get "a.json", '"status": "interrupted"')
  end)
end

case("a signal that comes twice at once counts once, and a later one ends the program", function()
  equal(select(2, run("VMIN FILE --output a.csv", descent
    "io.popen 'kill -INT $PPID; kill $PPID':close()")), 130)
  holds_iterate("a.csv", 2)
  equal(run("VMIN FILE --output a.csv; ls a.csv",
    descent "io.popen 'kill $PPID; sleep 0.35; kill $PPID':close()"), "")
end)

case("a signal breaks off a function that never returns, even under pcall", function()
  local output, code = run("VMIN FILE --json --output a.csv",
    descent("", "signal 'TERM' while true do pcall(function() while true do end end) end"))
  equal(code, 130)
  contains(output, '"status": "interrupted"')
  holds_iterate("a.csv", 2)
end)

case("so does the time limit, and before the first iterate no file is touched", function()
  local output, code =
    run("VMIN FILE --max-seconds 1 --output a.csv", descent("", "while true do end"))
  equal(code, 1)
  assert(output:find "^time_limit", output)
  holds_iterate("a.csv", 2)
  put("a.csv", "earlier")
  output, code = run("VMIN FILE --json --output a.csv", [[return { start = { 1 },
    options = { max_seconds = 0 }, functional = function() while true do end end }]])
  equal(code, 1)
  contains(output, '"status": "time_limit"')
  equal(get "a.csv", "earlier")
end)

case("after an error in a callback the outputs get the last iterate", function()
  local output, code, complaint = run("VMIN FILE --output a.csv", descent("", "error 'no more'"))
  equal(output .. code, "2")
  contains(complaint, "FILE:8: no more (the last iterate is in a.csv)")
  holds_iterate("a.csv", 2)
end)

case("and also where the result's own fields need the function that fails", function()
  local _, code, complaint = run("VMIN FILE --output a.json", [[local fails
    return vmin.fredholm { domain = vmin.interval { 0, 1, cells = 2 }, rhs = 1, lambda = 0.5,
      kernel = function(x, y) return assert(not fails) and x * y end,
      options = { on_step = function(state) fails = state.iteration >= 1 end } }]])
  equal(code, 2)
  contains(complaint, "assertion failed! (the last iterate is in a.json)")
  check.near(tonumber(get "a.json":match '"x": %[([^,]*)'), 1 + 0.3 * 0.0347159221015, 1e-9)
end)

case("--save-every leaves an iterate behind a kill, and changes no step", function()
  run("VMIN FILE --save-every 0 --output a.csv --output a.json", descent "signal 'KILL'")
  holds_iterate("a.csv", 1)
  contains(get "a.json", '"status": "running"')
  local function json(flags)
    return (run("VMIN FILE --json --output a.npy --max-iterations 9 " .. flags, descent())
      :gsub('"seconds": [^,]*', ""))
  end
  equal(json "--save-every 0", json "")
end)

for words, flags in pairs {
  ["cannot write no/a.csv: No such file or directory"] = "--output no/a.csv",
  ["cannot write a.xlsx: the extension .xlsx is unknown"] = "--output a.csv --output a.xlsx",
  ["cannot write .: Is a directory"] = "--output csv:.",
  ["--report a.pdf: the name must end in .html"] = "--report a.pdf",
  ["--output needs a value"] = "--output --quiet",
  ["--save-every needs an --output"] = "--save-every 1",
  ["--save-every soon: it takes a number"] = "--save-every soon --output a.csv",
  ["would both write to the standard output"] = "--json --output csv:-",
  ["--diagnose does not solve"] = "--diagnose --output a.csv",
} do
  case("before the file is run: " .. words, function()
    local _, code, complaint = run("VMIN FILE " .. flags, "error 'it ran'")
    equal(code, 2)
    contains(complaint, words)
  end)
end

case("a script has no result for --output", function()
  contains(select(3, run("VMIN FILE --output a.csv", "local _")), "nothing to write")
end)

local LONG = [[return vmin.integral { domain = vmin.interval { 0, 1, cells = 3000 }, boundary = 0,
  integrand = function(_, u, du) return du^2 / 2 - u end }]]

case("a write that fails leaves the earlier file, and the other outputs are written", function()
  run "rm -f b.npy"
  put("b.csv", "earlier")
  local output, code, complaint = run("ulimit -f 64; VMIN FILE --output b.csv --output b.npy", LONG)
  equal(code, 2)
  equal(complaint, "vmin: cannot write b.csv: File too large\n")
  assert(output:find "^converged" and output:find "\nwritten +b.npy\n", output)
  equal(get "b.csv", "earlier")
  equal(#get "b.npy", 128 + 8 * 3001)
  equal(run "ls -A | grep -c tmp", "0\n")
end)

case("an output may be the standard output or a pipe", function()
  local output, _, complaint = run("VMIN FILE --output csv:/dev/stdout", "print 'hello' " .. LONG)
  equal(select(2, output:gsub("\n", "")), 3002)
  assert(output:find "^x,u\n0,0\n" and complaint:find "^hello\nconverged", complaint)
  equal(run("echo first >log; VMIN FILE --quiet --output csv:- >>log; head -n 2 log", LONG),
    "first\nx,u\n")
  equal(run("mkfifo p.csv; VMIN FILE --quiet --save-every 0 --output p.csv & cat p.csv; wait",
    LONG), output)
end)

case("a standard output that is closed or unread is an error, and loses no file", function()
  run "rm -f b.npy"
  equal(select(2, run("VMIN FILE --output b.npy >&-", LONG)), 2)
  equal(#get "b.npy", 128 + 8 * 3001)
  local _, _, complaint = run("rm b.npy; { VMIN FILE --quiet --output vtu:- --output b.npy; "
    .. "echo $? >&2; } | true", LONG)
  equal(complaint, "vmin: cannot write -: Broken pipe\n2\n")
  equal(#get "b.npy", 128 + 8 * 3001)
end)

case("a script that calls os.exit still learns that its output was lost", function()
  local _, code, complaint = run("VMIN FILE >&-", "print 'lost' os.exit(true)")
  equal(code, 2)
  contains(complaint, "the standard output could not be written")
end)

case("a .json output has all of x, where --json has none", function()
  local output = run("VMIN FILE --json --output b.json", (LONG:gsub("3000", "20000")))
  assert(not output:find '"x"')
  equal(select(2, get "b.json":match '"x": (%b[])':gsub(",", "")), 20000)
end)

case("--verbose has a row for each iterate, and keeps out of the JSON", function()
  local output, _, complaint = run("VMIN FILE --json --verbose --max-iterations 3", descent())
  assert(output:find "^{[^\n]*}\n$", output)
  equal(complaint:gsub("\n +(%d) +(%d+)[^\n]*", " %1:%2"):match "seconds(.*)",
    " 0:90 1:57 2:36 3:23\n\n")
end)

case("the summary of a fit has standard errors, and no name can move the cursor", function()
  local output = run("VMIN FILE", [[return vmin.least_squares { start = { ["a\27[2J"] = 0 },
    data = { y = { 1, 2, 6 } }, residual = function(x, row) return x["a\27[2J"] - row.y end }]])
  assert(output:find "\na%?%[2J +3 %+/%- 1.53 %(standard error%)\n", output)
end)

local python = folder.python "pty"
local function on_terminal(settings, flags, text)
  put("terminal.py", "import pty, sys; pty.spawn(sys.argv[1:])")
  return (run(("env TERM=xterm NO_COLOR= %s %s terminal.py VMIN FILE %s </dev/null")
    :format(settings, python, flags), text))
end

if python then
  case("a terminal gets colour, unless NO_COLOR is set", function()
    contains(on_terminal("", "", LONG), "\27[1;32mconverged\27[0m")
    contains(on_terminal("", "--max-iterations 0", descent()), "\27[1;33miteration_limit\27[0m")
    assert(on_terminal("NO_COLOR=1", "", LONG):find "%f[%a]converged +the")
  end)

  case("a terminal gets a live line during a long step, which is then taken away", function()
    local slow = descent "os.execute 'sleep 0.75' print 'own words'"
    local output = on_terminal("", "", slow)
    assert(output:find "\r +%d%.%d s  iteration %d +f = [^\r]*\27%[K", output)
    assert(output:find "\r\27%[Kown words\r\n", output)
    assert(not output:match "converged.*":find "\27%[K", output)
    equal(select(3, run("VMIN FILE", slow)), "")
  end)
else
  check.skip("the command on a terminal", "there is no Python to make one")
end

folder.remove()
check.done()
