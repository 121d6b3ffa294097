-- Two solves take turns, a step at a time:  lua5.4 coroutines.lua
local vmin = require "vmin"

---@param target number
---@return fun(): string?
local function task(target)
  return coroutine.wrap(function()
    local solver <close> = vmin.solver {
      start = { 0 },
      functional = function(x) return vmin.math.cosh(x[1] - target) end,
    }
    while solver:step() do coroutine.yield() end
    return ("reached %.6f"):format(solver:result().x[1])
  end)
end

local tasks = { task(9), task(1) }
while #tasks > 0 do
  local next_task = table.remove(tasks, 1)
  local answer = next_task()
  if answer then print(answer) else table.insert(tasks, next_task) end
end
