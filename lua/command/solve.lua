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
---@field next_save number? by command.seconds
---@field saved integer? the iteration that the outputs hold
---@field has_warned boolean? that a save failed

---@class Ending
---@field result table? absent after an error that came before any iterate
---@field fault string?
---@field written string[]?

-- In seconds: a step that ends within this is saved after it, with all of the result's fields.
local SAVE_PATIENCE = 0.3

---The flag counts from the start of the command, and the problem's own option from now.
---@param job Job
---@return number? limit
---@return number? spent
local function time_limit(job)
  local flag = job.request.options.max_seconds
  if flag then return flag, command.seconds() end
  local own = type(job.problem) == "table" and job.problem.options
  return type(own) == "table" and type(own.max_seconds) == "number" and own.max_seconds or nil
end

---@param job Job
---@param fault any
---@return string
local function placed(job, fault)
  return source.place_message(job.script, tostring(fault), job.problem)
end

---Runs a stage that calls the user's functions.
---@param job Job
---@param stage function
---@return boolean ok
---@return any value what it returned, or its error
local function attempt(job, stage, ...)
  local ok, value = pcall(stage, ...)
  if ok then return true, value end
  return false, placed(job, value)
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
  local ok, value = attempt(job, command.result, job.run, detail, is_whole)
  if ok then return value, detail end
  local fault = value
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
---@param result table?
---@param fault string?
local function save(job, result, fault)
  if result then fault = outputs.write(job.outputs, result, about(job), false) end
  if fault and not job.has_warned then progress.warn(fault .. ". The run goes on") end
  job.has_warned = job.has_warned or fault ~= nil
  job.saved = not fault and result.history[0].gradient_norm and result.iterations or nil
  job.next_save = command.seconds() + job.request.save_every
end

---Runs a stage of the solver, and saves from within it if it is long.
---@param job Job
---@param stage function
---@return boolean ok
---@return any value
local function advance(job, stage)
  if not job.next_save then return attempt(job, stage, job.run) end
  local began = command.seconds()
  command.each_tick(function()
    if command.seconds() < math.max(began, job.next_save) + SAVE_PATIENCE then return end
    local result = command.glimpse(job.run, job.saved)
    if result then save(job, result) end
  end)
  local ok, value = attempt(job, stage, job.run)
  command.each_tick(nil)
  return ok, value
end

---@param job Job
---@param is_running boolean
---@return string? fault
local function iterate(job, is_running)
  local run = job.run
  progress.iterate(run)
  while is_running do
    if job.next_save and command.seconds() >= job.next_save and not command.is_signalled() then
      local result, _, fault = fetch(job, "unchecked", true)
      save(job, result, fault)
    end
    local ok, outcome = advance(job, run.step)
    progress.iterate(run)
    if not ok then return outcome end
    is_running = outcome
  end
end

---@param job Job
---@param fault string? that ended the run
---@return Ending
local function finish(job, fault)
  if not fault then progress.say "checking the answer" end
  local result, detail, later = fetch(job, "checked", false)
  fault = fault or later
  local whole, _ = result, nil
  if result and not result.x and job.outputs[1] then
    whole, _, later = fetch(job, detail, true)
    fault = fault or not whole and later or nil
  end
  if not whole then return { fault = fault } end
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
local function read_start(job)
  local view = command.library.import("view").of(command.blank(job.run))
  command.enter_stage "reading"
  local vectors = command.import "command/start/start"(job.request.start, view)
  command.enter_stage "solving"
  command.set_start(job.run, vectors)
end

---@param job Job
---@return Ending
return function(job)
  local request = job.request
  command.survive_failed_writes()
  command.enter_stage("solving", time_limit(job))
  job.next_save = request.save_every and command.seconds() + request.save_every
  progress.say "starting"
  local ok, value = attempt(job, command.open, job.problem, request.options, request.start)
  if not ok then return { fault = value } end
  job.run = value
  if request.start and not command.halt(job.run) then
    ok, value = pcall(read_start, job)
    if not (ok or command.halt(job.run)) then error(value, 0) end
  end
  if command.halt(job.run) then return { result = command.halt(job.run) } end
  ok, value = advance(job, request.diagnose and command.diagnose or command.begin)
  if not ok then return { fault = value } end
  if request.diagnose then return { result = command.halt(job.run) or value } end
  if not command.has_iterate(job.run) then return { result = (fetch(job, "bare", false)) } end
  return finish(job, iterate(job, value))
end
