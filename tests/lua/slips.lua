-- The slips of a newcomer, through the command: each gets one message, with the line and the cause.
local here = arg[0]:match "^.*/" or ""
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")

-- `text` has --! on the line at fault.
local function refused(words, text)
  check.case(words, function()
    local _, lines = text:sub(1, (text:find("--!", 1, true))):gsub("\n", "")
    folder.put("p.lua", text)
    local output, code, said = folder.run "VMIN --json p.lua"
    check.equal(code, 2)
    check.equal(said:match "^vmin: p%.lua:(%d+): [^\n]*\n$" or said, tostring(lines + 1))
    check.contains(said, words)
    check.contains(output, '"error"')
  end)
end

local BOWL = "{ start = { 1 }, functional = function(x) return x[1]^4 end }"
local LINE = "domain = vmin.interval { 0, 1, cells = 4 }"
local SQUARE = "domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = 2 }"

local function in_functional(words, body)
  refused(words, ("return {\n start = { 1, 2 },\n functional = function(x)\n %s --!\n end }")
    :format(body))
end

local function in_integrand(words, domain, body)
  local text = "return vmin.integral { %s,\n integrand = function(x, u, du, ddu)\n %s --!\n end }"
  refused(words, text:format(domain, body))
end

refused("must be a table", "\nreturn 42 --!")
refused("this is a result", "\nreturn vmin.minimize " .. BOWL .. "--!")
refused("this is a domain", "return vmin.interval { 0, 1, cells = 4 } --!")
check.case("a second table that the file returns gets a warning", function()
  folder.put("p.lua", "local p = " .. BOWL .. "\nreturn p, { method = 'cg' }")
  local _, code, said = folder.run "VMIN p.lua"
  check.equal(code, 0)
  check.contains(said, "p.lua:2: the file returns two things")
end)
refused("Did you mean `integral`?", "return vmin.integrall {} --!")
refused("Write vmin.integral", "return integral {} --!")
refused("with a dot, not a colon", "return vmin:sum { count = 1 } --!")
refused("Write vmin.integral before", "return { " .. LINE .. ",\n integrand = print } --!")
refused("Write vmin.linear before", "return { rhs = { 1 },\n matrix = { { 1 } } } --!")
refused("options = { tolerance", "local p = " .. BOWL .. "\np.tolerance = 0 --!\nreturn p")
refused("in braces", "return { start = [1, 2] } --!")
refused("comma missing", "return { start = { 1 }\n lower = 0 } --!")
refused("a control character", "return {\n\27[0m } --!")
refused("a control character", "return {\n\0 } --!")
refused("begins with --", "\n// a note --!")

in_functional("A power is written", "return x[1]**2")
in_functional("~=", "if x[1] != 0 then return 1 end")
in_functional("no +=", "local s = 0; s += 1")
in_functional("Write math.sin", "return sin(x[1])")
in_functional("Did you mean `sqrt`?", "return math.sqr(x[1])")
in_functional("`x` holds several", "return x^2")
in_functional("read x[0]", "return x[0]^2")
in_functional("with nil in place of a message", "error()")
in_functional("with a table in place of a message", "error { code = 3 }")
in_functional(": too hot", "error { message = 'too hot' }")
in_functional("cannot yield", "coroutine.yield()")
in_integrand("no du[3]", SQUARE, "return du[3]^2")
in_integrand("`du` holds several", SQUARE, "return du^2")
in_integrand("`du` is one number", LINE, "return du[1]^2")
in_integrand("`order` = 2", LINE, "return ddu^2")
in_integrand("was kept from a call", LINE, "KEPT = KEPT or u; return du^2 + KEPT^2")

in_functional("without end", "local function f() return 1 + f() end return f()")
in_functional("without end",
  "return setmetatable({}, { __index = function(t, k) return t[k] end })[1]")
for _, problem in ipairs {
  "{ start = { 1 }, functional = again }",
  "vmin.integral { " .. LINE .. ", integrand = again }",
  "vmin.fredholm { " .. LINE .. ", kernel = again, rhs = 1 }",
  "vmin.sum { start = { 1 }, count = 1, term = again }",
  "vmin.least_squares { start = { 1 }, residuals = again }",
  "vmin.least_squares { start = { 1 }, data = { t = { 1 } }, residual = again }",
  "vmin.quadratic { operator = again, rhs = { 1 } }",
} do
  refused("without end", "local function again() return vmin.minimize(P).value end --!\nP = "
    .. problem .. "\nreturn P")
end

refused("without end", "dofile(arg[0]) --!")
refused("p.lua:1: C stack overflow", "local function f() return vmin.minimize(P).value end "
  .. "P = vmin.sum { start = { 1 }, count = 1, term = function() return coroutine.wrap(f)() end }"
  .. " return P --!")
refused("with a table in place",
  "return vmin.linear { size = 1, rhs = { 1 },\n matrix = function() error {} end } --!")
refused("`rhs` has an entry [0]",
  "return vmin.linear { matrix = { { 1 } },\n rhs = { [0] = 1, 2 } } --!")
refused("`operator[1]` has an entry [0]",
  "return vmin.quadratic { operator = { { [0] = 1, 2 } } } --!")
refused("unknown side `top`",
  "return vmin.integral { " .. LINE .. ", integrand = function() end,\n"
  .. "boundary = { top = 0 } } --!")

-- The same name stands on other lines.
refused("has a hole", [[
return {
  start = { 1, nil, 2 }, --!
  functional = function(x)
    local start = "{ start = " -- start = 3
    return x[1]^2
  end,
}]])
refused("start[2] is NaN", [[
local a = {
  start = { 1, 0 / 0 }, --!
  functional = function(x) return x[1]^2 end }
local b = { start = { 1, 1 }, functional = function(x) return x[1]^2 end }
return a]])
refused("`start` is empty", "local p = " .. BOWL .. "\np.start = {} --!\nreturn p")
refused("unknown option", "vmin.minimize {\n start = { 1 },\n options = { tol = 1 } } --!")

check.case("a problem that is not returned is pointed out", function()
  local output, code, said = folder.run("VMIN FILE", "\nlocal p = " .. BOWL)
  check.equal(output .. code, "0")
  check.contains(said, "FILE:2: this problem is not returned")
  check.equal(select(3, folder.run("VMIN FILE", "vmin.minimize " .. BOWL)), "")
end)

check.case("a problem that changes during its solve is solved as it began", function()
  local p = vmin.integral { domain = vmin.interval { 0, 1, cells = 64 }, boundary = 0,
    integrand = print }
  function p.integrand(_, u, du)
    p.domain.cells, p.boundary, p.integrand = 3, nil, nil
    return du^2 / 2 - u
  end
  check.near(check.solved(p).u(0.5), 0.125, 1e-9)
end)

check.case("an integrand that leaves out x is pointed out", function()
  local result = vmin.minimize(vmin.integral { domain = vmin.interval { 0, 1, cells = 4 },
    integrand = function(u, du) return du^2 - u end })
  check.contains(table.concat(result.notes), "named `u`, but it gets the point x")
end)

check.case("each flag refuses each wrong value", function()
  local right = { tolerance = " 0 0.5 ", ["max-iterations"] = " 0 1e18 ",
    ["max-seconds"] = " 0 0.5 1e18 ", ["gradient-error"] = " 0 0.5 1e18 ",
    ["save-every"] = " 0 0.5 1e18 " }
  folder.put("p.lua", "return " .. BOWL)
  for flag in ("method line-search metric tolerance max-iterations max-seconds check curvature "
    .. "gradient-error threads save-every output report start"):gmatch "%S+" do
    for _, value in ipairs { "''", "abc", "-3", "0", "0.5", "nan", "1e18", "2,1" } do
      local _, code, said = folder.run(("VMIN p.lua --output o.csv --%s %s"):format(flag, value))
      local is_right = (right[flag] or ""):find(" " .. value .. " ", 1, true)
      local is_named = said:find("--" .. flag, 1, true) or said:find(value, 1, true)
      assert(is_right and code < 2 or not is_right and code == 2 and is_named,
        ("--%s %s: %d %s"):format(flag, value, code, said))
    end
  end
end)

folder.remove()
check.done()
