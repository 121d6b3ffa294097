-- The vmin program, and the module in a stock interpreter.
local here = arg[0]:match "^.*/" or ""
local check, shell = dofile(here .. "check.lua"), dofile(here .. "shell.lua")
local case, near, equal, contains = check.case, check.near, check.equal, check.contains

local function run(words, text) return shell.run(shell.vmin .. " " .. words, text) end

local PARABOLA = [[
local p = vmin.parameters { centre = 3 }
return {
  start = { width = 1 },
  functional = function(x) return math.cosh(x.width - p.centre) end,
}]]

-- Enough of JSON for what the command prints.
local function decode(text)
  text = text:gsub('("[%w_]+"): ', "[%1]="):gsub("=%[", "={"):gsub("%]([,}])", "}%1")
  return assert(load("return " .. text, "json", "t", {}))()
end

case("the summary gives the status, the unknowns by name and the bound", function()
  local output, code, complaint = run("FILE", PARABOLA)
  equal(code, 0)
  equal(complaint, "")
  assert(output:find "^converged", output)
  near(tonumber(output:match "\nwidth +(%S+)"), 3, 1e-7)
  contains(output, "(estimated) from the minimiser, in the euclidean metric")
end)

case("the summary keeps the two errors of a field apart", function()
  local output = run(check.root .. "examples/soap_film.lua cells=128")
  contains(output, "from the minimiser on this grid")
  near(tonumber(output:match "grid error +about (%S+)"), 2.1e-5, 1e-5)
  contains(output, "16,129 unknowns")
end)

case("the summary gives the range of each component of a field", function()
  local output = run("FILE", [[return vmin.integral {
    domain = vmin.interval { 0, 1, cells = 4 }, components = 2,
    integrand = function(_, _, du) return vmin.dot(du, du) end,
    boundary = { left = { 1, 5 }, right = { 2, -3 } } }]])
  contains(output, "u[1]            from 1 to 2 at the nodes\nu[2]            from -3 to 5 at")
end)

case("JSON has the result to the last bit, and x up to 10,000 unknowns", function()
  local problem = check.root .. "examples/rosenbrock.lua"
  local printed, result = decode((run("--json " .. problem))), vmin.minimize(dofile(problem))
  for _, field in ipairs { "status", "converged", "value", "error_bound", "iterations" } do
    equal(printed[field], result[field])
  end
  equal(check.distance(printed.x, result.x), 0)
  equal(#printed.history, result.iterations + 1)
  local film = check.root .. "examples/soap_film.lua --json cells="
  equal(#decode((run(film .. 101))).x, 102^2)
  equal(decode((run(film .. 102))).x, nil)
end)

case("flags stand anywhere, win over the file, and set the exit code", function()
  local file = PARABOLA:gsub("start =", "options = { method = 'fixed' }, start =")
  local output, code = run("centre=0.5 --method=steepest FILE --line-search wolfe --json", file)
  local result = decode(output)
  equal(code, 0)
  equal(result.method .. result.line_search, "steepestwolfe")
  near(result.x.width, 0.5, 1e-8)
  output, code = run("--max-iterations 0 --quiet - <FILE", PARABOLA)
  equal(output, "")
  equal(code, 1)
  contains(run("--curvature 5,10 FILE", PARABOLA), "not_monotone")
  contains(run("--verbose FILE", PARABOLA), "iteration                   value")
end)

case("parameters take the type of their default", function()
  local script = [[local p = vmin.parameters { n = 1, t = 1.0, s = "", b = false, l = { 1 } }
    print(p.n, p.t, p.s, p.b, p.l[2], arg[0], ...)]]
  equal(run("FILE n=1e3 t=2 s=7 b=true l=4,5", script),
    "1000\t2.0\t7\ttrue\t5\tFILE\tn=1e3\tt=2\ts=7\tb=true\tl=4,5\n")
end)

case("a script that returns nothing prints only its own output", function()
  local output, code = run("--max-iterations 0 FILE", "print(vmin.minimize((function() "
    .. PARABOLA .. " end)()).status)")
  equal(output, "converged\n")
  equal(code, 0)
end)

case("a file runs as editors save it", function()
  local function wide(order)
    return order:pack(0xFEFF) .. PARABOLA:gsub(".", function(c) return order:pack(c:byte()) end)
  end
  for _, text in ipairs {
    "\xEF\xBB\xBF" .. PARABOLA, PARABOLA:gsub("\n", "\r\n"), "#!/usr/bin/env vmin\n" .. PARABOLA,
    wide "<I2", (wide ">I2"),
  } do
    near(decode((run("--json FILE", text))).x.width, 3, 1e-7)
  end
end)

for words, fault in pairs {
  ["no problem file was named"] = { "" },
  ["cannot open no-such.lua"] = { "no-such.lua" },
  ["cannot read ."] = { "." },
  ["unknown flag `--tolerence`. Did you mean `--tolerance`?"] = { "--tolerence 1 FILE" },
  ["unknown flag `--bogus`. The choices are"] = { "--bogus FILE" },
  ["--tolerance needs a value"] = { "FILE --tolerance" },
  ["--threads many: `threads` must be a whole number"] = { "--threads many FILE" },
  ["--method newtn: unknown method `newtn`"] = { "--method newtn FILE" },
  ["FILE:1: unknown parameter `center`. Did you mean `centre`?"] = { "FILE center=1" },
  ["FILE:1: the parameter `centre` must be a number"] = { "FILE centre=1,5" },
  ["FILE has no parameter `n`"] = { "FILE n=1", "return { start = { 1 } }" },
  ["FILE has no parameter `k`"] = { "FILE k=1", "local _ = vmin.version" },
  ["unexpected word `other.lua`"] = { "FILE other.lua" },
  ["FILE:2: unexpected symbol"] = { "FILE", "return {\n start = = }" },
  ["Lua takes only ASCII, but the line has a long dash"] = { "FILE", "return \u{2013}1" },
  ["FILE:2: no data"] = { "FILE", "\nassert(false, 'no data')" },
  ["FILE:4: unknown field `functionl`. Did you mean `functional`?"] =
    { "FILE", (PARABOLA:gsub("functional", "functionl")) },
  ["FILE:3: `start"] = { "FILE", (PARABOLA:gsub("{ width = 1 }", "'one'")) },
  ["FILE:4: attempt to perform arithmetic on a nil value (field 'height')"] =
    { "FILE", (PARABOLA:gsub("x.width", "x.height")) },
  ["FILE:1: a problem must be a table"] = { "FILE", "return 5" },
  ["binary chunk"] = { "FILE", string.dump(function() end) },
} do
  case("the error: " .. words, function()
    local output, code, complaint = run("--json " .. fault[1], fault[2] or PARABOLA)
    equal(code, 2)
    contains(complaint, words)
    assert(complaint:find "^vmin: [^\n]*\n$", complaint)
    contains(output, '"status": "error"')
  end)
end

case("under --json, what the file prints goes to the standard error", function()
  local output, _, complaint = run("--json FILE", "print(1, nil) io.write 'two' " .. PARABOLA)
  equal(decode(output).status, "converged")
  equal(complaint, "1\tnil\ntwo")
end)

case("JSON leaves out an array of functions", function()
  local result = decode((run("--json cells=8 " .. check.root .. "examples/drum.lua")))
  equal(result.eigenvectors, nil)
  assert(result.eigenvalues[1] > 0)
end)

case("JSON escapes what a message holds", function()
  contains(run("--json FILE", [[error('"\\\n\1\xFF', 0)]]), '\\"\\\\\\n\\u0001\u{FFFD}"')
end)

case("a diagnosis says whether Theorem 1 applies", function()
  local output, code = run("--diagnose FILE centre=1.2", PARABOLA)
  equal(code, 0)
  assert(output:find "^Theorem 1 +applies" and output:find "at most %d+ steps", output)
  output, code = run("--diagnose FILE", (PARABOLA:gsub("cosh", "cos"):gsub("= 3", "= 1")))
  equal(code, 1)
  contains(output, "violated")
end)

case("Ctrl-C ends the run with its last iterate", function()
  local output, code = run("--json FILE", [[
    local function on_step(state)
      if state.iteration == 2 then io.popen("kill -INT $PPID"):close() end
    end
    return {
      start = { 9, 1 },
      functional = function(x) return x[1]^2 + 9 * x[2]^2 end,
      options = { method = "steepest", on_step = on_step },
    }]])
  equal(code, 130)
  equal(decode(output).status, "interrupted")
  equal(decode(output).iterations, 2)
end)

case("help lists every flag, and output that is lost is an error", function()
  local help = run "--help"
  for flag in ("json diagnose method line-search curvature gradient-error"):gmatch "%S+" do
    contains(help, "--" .. flag)
  end
  equal(run "--version", "vmin " .. vmin.version .. "\n")
  equal(select(2, run "--version >&-"), 2)
end)

local lua = os.getenv "LUA" or ""
if lua == "" then
  check.skip("the module in a stock interpreter", "LUA does not name one")
else
  case("the module loads in a stock interpreter, and changes nothing there", function()
    local folder = arg[-1]:match "^.*/" .. "lua/.libs/?.so"
    local line = ("LUA_CPATH_5_4=%s %s FILE"):format(shell.quote(folder), lua)
    local output, _, complaint = shell.run(line, [[
      local function count(t) local n = 0 for _ in pairs(t) do n = n + 1 end return n end
      local globals, functions, sin = count(_G), count(math), math.sin
      local vmin = require "vmin"
      assert(count(_G) == globals and count(math) == functions and math.sin == sin)
      local result = vmin.minimize(vmin.integral {
        domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 400 },
        integrand = function(_, u, du) return vmin.dot(du, du) / 2 - u end,
        boundary = 0,
      }, { threads = 2 })
      print(("%.4f %s"):format(result.u { 0.5, 0.5 }, result.evaluator))]])
    equal(complaint, "")
    equal(output, "0.0737 compiled\n")
  end)
end

check.done()
