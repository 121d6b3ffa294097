-- A target that offers its input, in each of some formats, as the start of each kind of problem.
local command, formats = ...
local judge = dofile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/judge.lua")
local read_start, views = command.import "command/start/start", command.library.import "view"

local hermitian = vmin.quadratic { rhs = { 1, 2 },
  operator = { { 4, { re = 1, im = 1 } }, { { re = 1, im = -1 }, 5 } } }
local PROBLEMS = {
  { start = { 1, 2 }, functional = function(x) return x[1]^2 + x[2]^2 end },
  { start = { a = 1, b = 2 }, functional = function(x) return x.a^2 + x.b^2 end },
  hermitian,
  vmin.eigen { of = hermitian, count = 2 },
  vmin.integral { domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = { 1, 2 } }, components = 2,
    integrand = function(_, u) return u[1]^2 + u[2]^2 end },
  vmin.integral { domain = vmin.interval { 0, 1, cells = 1 }, order = 2,
    integrand = function(_, u, _, ddu) return ddu^2 + u^2 end },
}

local runs = {}
for k, problem in ipairs(PROBLEMS) do
  local run = command.open(problem, { threads = 1 }, true)
  runs[k] = { run = run, view = views.of(command.blank(run)) }
end

return function(path)
  for _, format in ipairs(formats) do
    for _, each in ipairs(runs) do
      local ok, outcome = judge(read_start, format .. ":" .. path, each.view)
      if ok then ok, outcome = judge(command.set_start, each.run, outcome) end
      if not ok and not outcome:find(path, 1, true) then
        error("this names the file: " .. outcome, 0)
      end
    end
  end
end
