-- What is too large is refused with its size, and a limit on memory brings no crash and no hang.
local here = arg[0]:match "^.*/" or ""
local check, folder = dofile(here .. "check.lua"), dofile(here .. "folder.lua")
local case, equal, contains = check.case, check.equal, check.contains

local function zeros(n) return check.array(n, function() return 0 end) end
local function square(cells) return vmin.box { { 0, 1 }, { 0, 1 }, cells = cells } end
local function membrane(_, u, du) return du[1]^2 + du[2]^2 - u end
local function never() error "it was called" end

for words, problem in pairs {
  ["1e+12 nodes, which need at least 9.6e+04 GB"] = function() return square(1e6) end,
  ["dense matrix needs 1.28e+05 GB"] = function()
    return vmin.fredholm { domain = vmin.interval { 0, 1, cells = 1e6 }, kernel = never, rhs = 1 }
  end,
  ["`count` is 900000, so the search needs at least"] = function()
    return vmin.eigen { count = 9e5,
      of = vmin.integral { domain = square(1000), integrand = membrane, boundary = 0 } }
  end,
  ["3.2e+05 MB more were needed"] = function()
    return { start = zeros(2e5), functional = function() return 0 end,
      gradient = function(x) return x end, hessian = never }
  end,
} do
  case("refused at once: " .. words, function()
    check.raises(words, function() vmin.minimize(problem()) end)
  end)
end

-- A sanitizer's build reserves terabytes of addresses, and cannot start under such a limit.
if select(2, folder.run "ulimit -v 200000 && VMIN --version") == 0 then
  local FILM = [[local p = vmin.parameters { cells = 0 }
    return vmin.integral { domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = p.cells }, boundary = 0,
      integrand = function(_, u, du) return du[1]^2 + du[2]^2 - u end }]]

  case("under ulimit -v a grid is refused with its size", function()
    local _, code, complaint = folder.run("ulimit -v 200000; VMIN FILE cells=4000", FILM)
    equal(code, 2)
    assert(complaint:find "FILE:2: .* 1.54 GB of memory, but only 0.%d+ GB are free", complaint)
  end)

  case("threads whose stacks would not fit are done without", function()
    local output, code = folder.run("ulimit -v 200000; VMIN FILE --threads 64 cells=330", FILM)
    equal(code, 0)
    contains(output, "converged")
  end)

  case("a script that fills the memory gets an error", function()
    local _, code, complaint = folder.run("ulimit -v 60000; VMIN FILE",
      "local t = {} while true do t[#t + 1] = ('x'):rep(1e5) end")
    equal(code, 2)
    contains(complaint, "not enough memory")
  end)
else
  check.skip("limits on memory", "the command does not start under ulimit -v")
end

case("data files and starts are never executed", function()
  local CODE = 'io.open("ran", "w"):close()'
  for _, text in ipairs { CODE, "return " .. CODE, ("x\n(%s)\n"):format(CODE),
    ('{"x": [%s]}'):format(CODE), ("\x93NUMPY\1\0%s"):format(("<s2"):pack(CODE)) } do
    for _, extension in ipairs { "csv", "json", "mtx", "npy" } do
      folder.put("data." .. extension, text)
      equal(select(2, folder.run("VMIN FILE --start data." .. extension, [[
        for _, kind in ipairs { "table", "matrix", "vector", "mesh" } do
          pcall(vmin["read_" .. kind], "data.csv")
        end
        return { start = { 1 }, functional = function(x) return x[1]^2 end }]])), 2)
    end
  end
  assert(not io.open(folder.at "ran"))
end)

folder.remove()
check.done()
