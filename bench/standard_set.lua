-- More, Garbow and Hillstrom's 35 problems, by every method that applies, with default options.
--
--   vmin bench/standard_set.lua [method=auto] [form=functional] [times=100] [only=meyer] [list=all]
--
-- A run is `solved` if it converged at a listed minimum. One that converged elsewhere is examined
-- from values alone: it found `another` minimum, or is `false`. The rest did not claim to converge.
-- `list` is `false`, `unsolved` or `all`. With `jitter=0.1 rounds=10`, each start is tried ten
-- times, with each entry changed by up to a tenth.
local p = vmin.parameters {
  method = "", form = "", times = 0, only = "", list = "false", jitter = 0.0, rounds = 1,
}
local here = arg[0]:match "^.*/" or ""
local problems = dofile(here .. "mgh.lua")
local why_no_minimum = dofile(here .. "local_minimum.lua")

local METHODS = {
  functional = { "auto", "newton", "lbfgs", "cg" },
  least_squares = { "auto", "gauss_newton", "newton", "lbfgs", "cg" },
}

--- A start of zeros becomes all tens or hundreds, as in MINPACK's tests.
---@param start number[]
---@param times number
---@return number[]
local function far_start(start, times)
  local x, is_zero = {}, vmin.dot(start, start) == 0
  for i, entry in ipairs(start) do
    x[i] = (is_zero and times > 1 and 1 or entry) * times * (1 + p.jitter * (2 * math.random() - 1))
  end
  return x
end

---@param minima number[]
---@param value number
---@return boolean
local function is_listed(minima, value)
  for _, least in ipairs(minima) do
    if math.abs(value - least) <= 1e-6 * least + 1e-12 then return true end
  end
  return false
end

---@param problem table
---@param form string
---@param method string
---@param start number[]
---@return string outcome, string remark, table evaluations
local function run(problem, form, method, start)
  local function squares(x)
    local r = problem.residuals(x)
    return vmin.dot(r, r)
  end
  local stated = form == "functional" and { start = start, functional = squares }
    or vmin.least_squares { start = start, residuals = problem.residuals }
  local ok, result = pcall(vmin.minimize, stated, { method = method })
  if not ok then return "unsolved", result, { functional = 0, gradient = 0, hessian = 0 } end
  local value = squares(result.x)
  local remark = ("%s at %.10g after %d steps"):format(result.status, value, result.iterations)
  if not result.converged then return "unsolved", remark, result.evaluations end
  if is_listed(problem.minima, value) then return "solved", remark, result.evaluations end
  local fault = why_no_minimum(squares, result.x)
  if fault then return "false", remark .. ", but " .. fault, result.evaluations end
  return "another", remark, result.evaluations
end

---@param form string
---@param method string
---@param times number
local function print_row(form, method, times)
  local count = { solved = 0, another = 0, ["false"] = 0, unsolved = 0 }
  local work, lines = { functional = 0, gradient = 0, hessian = 0 }, {}
  for index, problem in ipairs(problems) do
    math.randomseed(index)
    for _ = 1, problem.name:find(p.only, 1, true) and p.rounds or 0 do
      local outcome, remark, spent = run(problem, form, method, far_start(problem.start, times))
      count[outcome] = count[outcome] + 1
      for what in pairs(outcome == "solved" and work or {}) do
        work[what] = work[what] + spent[what]
      end
      if outcome == "false" or p.list == "all" or p.list == "unsolved" and outcome ~= "solved" then
        lines[#lines + 1] = ("    %-8s %s: %s\n"):format(outcome, problem.name, remark)
      end
    end
  end
  print(("%-14s %-13s %5d %7d %8d %6d %9d %10d %9d %9d"):format(form, method, times, count.solved,
    count.another, count["false"], count.unsolved, work.functional, work.gradient, work.hessian))
  io.write(table.concat(lines)):flush()
end

print(("%69s%s"):format("", "evaluations in the solved runs"))
print(("%-14s %-13s %5s %7s %8s %6s %9s %10s %9s %9s"):format("form", "method", "times", "solved",
  "another", "false", "unsolved", "functional", "gradient", "hessian"))
for _, form in ipairs { "functional", "least_squares" } do
  for _, method in ipairs(form:find(p.form, 1, true) and METHODS[form] or {}) do
    for _, times in ipairs(p.times > 0 and { p.times } or { 1, 10, 100 }) do
      if p.method == "" or p.method == method then print_row(form, method, times) end
    end
  end
end
