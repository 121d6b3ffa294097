-- The run of the problem that a file returns. However it ends, the outputs get its last iterate.

---@type Command
local command = ...
local outputs, progress = command.import "command/outputs", command.import "command/progress"
local source = command.import "command/source"

---@class Job
---@field request Request
---@field script Source
---@field problem any what the file returned
---@field outputs Output[]
---@field run userdata?
---@field is_broken_off boolean? a function of the user's had to be
---@field has_warned boolean? that a save failed

---@class Ending
---@field result table? absent after an error that came before any iterate
---@field fault string?
---@field written string[]?

---@param job Job
---@return number?
local function time_limit(job)
  local own = type(job.problem) == "table" and job.problem.options
  local limit = job.request.options.max_seconds or type(own) == "table" and own.max_seconds
  return type(limit) == "number" and limit or nil
end

---@param job Job
---@param fault any
---@return string
local function placed(job, fault)
  return source.place_message(job.script, tostring(fault), job.problem)
end

---Runs a stage that calls the user's functions.
---@param job Job
---@param mode GuardMode
---@param stage function
---@return boolean ok
---@return any value what it returned, or its error, or nil if it was broken off
local function attempt(job, mode, stage, ...)
  local ok, value, is_broken_off = command.guard(mode, stage, ...)
  if ok then return true, value end
  job.is_broken_off = job.is_broken_off or is_broken_off
  return false, not is_broken_off and placed(job, value) or nil
end

---@param job Job
---@param result table
---@return table result
local function mark_broken_off(job, result)
  local where = result.iterations and ("after iteration %d"):format(result.iterations)
    or "before the first iterate, so there is no result"
  result.converged = false
  if command.is_signalled() then
    result.status, result.message = "interrupted", "interrupted within a function, " .. where
  else
    result.status = "time_limit"
    result.message = ("reached the limit of %g seconds within a function, %s. Raise `max_seconds`")
      :format(time_limit(job), where)
  end
  return result
end

local LESS = { checked = "unchecked", unchecked = "bare" }

---With less and less detail, until the user's functions no longer get in the way.
---@param job Job
---@param detail Detail
---@param is_whole boolean
---@return table? result
---@return Detail detail that was reached
---@return string? fault
local function fetch(job, detail, is_whole)
  local ok, value, is_broken_off =
    command.guard("patient", command.result, job.run, detail, is_whole)
  if ok then return value, detail end
  local fault = not is_broken_off and placed(job, value) or nil
  if not LESS[detail] then return nil, detail, fault end
  local result, reached, later = fetch(job, LESS[detail], is_whole)
  return result, reached, fault or later
end

---@param job Job
---@return About
local function about(job)
  return { name = job.script.name, text = job.script.text, arguments = job.request.arguments }
end

---A save that fails must not end the run that it was meant to protect.
---@param job Job
local function save(job)
  local result, _, fault = fetch(job, "unchecked", true)
  if result then fault = outputs.write(job.outputs, result, about(job), false) end
  if fault and not job.has_warned then progress.warn(fault .. ". The run goes on") end
  job.has_warned = job.has_warned or fault ~= nil
end

---@param job Job
---@param is_running boolean
---@return string? fault
local function iterate(job, is_running)
  local run, period = job.run, job.request.save_every
  local step, next_save = run.step, period
  progress.iterate(run)
  while is_running do
    if command.is_signalled() then return command.interrupt(run) end
    if period and command.seconds() >= next_save then
      save(job)
      next_save = command.seconds() + period
    end
    local ok, outcome = attempt(job, "strict", step, run)
    progress.iterate(run)
    if not ok then return outcome end
    is_running = outcome
  end
end

---@param job Job
---@param fault string? that ended the run
---@return Ending
local function finish(job, fault)
  if not (fault or job.is_broken_off) then progress.say "checking the answer" end
  local result, detail, later = fetch(job, job.is_broken_off and "unchecked" or "checked", false)
  if not job.is_broken_off then fault = fault or later end
  local whole, _ = result, nil
  if result and not result.x and job.outputs[1] then
    whole, _, later = fetch(job, detail, true)
    fault = fault or not whole and later or nil
  end
  if not whole then return { fault = fault } end
  if job.is_broken_off then
    mark_broken_off(job, result)
    mark_broken_off(job, whole)
  end
  progress.say "writing"
  for _, output in ipairs(job.outputs) do
    if output.is_stream then progress.close() end
  end
  local failed, written = outputs.write(job.outputs, whole, about(job), true)
  if fault and written[1] then
    fault = ("%s (the last iterate is in %s)"):format(fault, table.concat(written, ", "))
  end
  if fault then return { fault = failed and fault .. "; " .. failed or fault } end
  return { result = result, fault = failed, written = written }
end

---@param job Job
---@return boolean ok
---@return any value as `attempt` gives it, of the stage
local function prepare_and(job, stage)
  local request = job.request
  progress.say "starting"
  local ok, value =
    attempt(job, "strict on signal", command.open, job.problem, request.options, request.start)
  if not ok then return false, value end
  job.run = value
  if request.start then
    local view = command.library.import("view").of(command.blank(job.run))
    command.set_start(job.run, command.import "command/start/start"(request.start, view))
  end
  return attempt(job, "strict on signal", stage, job.run)
end

---@param job Job
---@return Ending
return function(job)
  command.watch(time_limit(job))
  local ok, value = prepare_and(job, job.request.diagnose and command.diagnose or command.begin)
  if not ok then return value and { fault = value } or { result = mark_broken_off(job, {}) } end
  if job.request.diagnose then return { result = value } end
  return finish(job, iterate(job, value))
end
