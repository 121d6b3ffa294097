-- One invocation of the command, from its words to its exit code.

---What is broken off once a signal or the time limit is overdue: in "script" the user's code, in
---"reading" any, and in "solving" a function of the user's that does not return.
---@alias Stage "script"|"reading"|"solving"

---"unchecked" has no check of monotonicity, and "bare" calls no function of the user's either.
---@alias Detail "checked"|"unchecked"|"bare"

---@class Command what main.c gives to each of these scripts
---@field words string[] the command line, with the program at 0
---@field options Option[]
---@field declared table<string, boolean> the names that vmin.parameters has been given
---@field library Library
---@field import fun(name: string): any
---@field check_options fun(options: table)
---@field refuse_name fun(noun: string, name: string, ...: string)
---@field describe_error fun(fault: any): string a handler for xpcall, which adds the line
---@field decode fun(bytes: string): string as UTF-8, with \n for each line end
---@field parse_number fun(word: string): number? as data files are read, but with no decimal comma
---@field read_text fun(path: string): string in UTF-8, however it was saved
---
---@field open fun(problem: table, options: table, resumes: any): userdata a solver, not yet begun
---@field blank fun(run: userdata): table a result of zeros, for its view
---@field set_start fun(run: userdata, vectors: table[])
---@field begin fun(run: userdata): boolean whether there is more to do
---@field diagnose fun(run: userdata): table
---@field state fun(run: userdata): integer, number?, number, number iteration, value, |F| and step
---@field halt fun(run: userdata): table? a result with no iterate, if the run has halted
---@field has_iterate fun(run: userdata): boolean
---@field glimpse fun(run: userdata, known: integer?): table? a bare result from within a step,
---unless its iteration is the known one
---@field result fun(run: userdata, detail: Detail, is_whole: boolean): table
---
---@field watch fun() starts the clock, and catches signals from now on
---@field survive_failed_writes fun()
---@field enter_stage fun(stage: Stage, time_limit: number?, spent: number?)
---@field set_last_words fun(at_limit: string, at_signal: string, descriptor: integer) for a script
---that cannot be broken off
---@field was_broken_off fun(): boolean
---@field each_tick fun(action: function?) sets what runs from within the solver, now and then
---@field is_signalled fun(): boolean
---@field seconds fun(): number
---@field terminal_width fun(descriptor: integer): integer? nil unless it is a terminal
---@field show fun(text: string?) sets the live line, or takes it away

---@type Command
local command = ...
local flags, source = command.import "command/flags", command.import "command/source"
local outputs, progress = command.import "command/outputs", command.import "command/progress"
local stdout, stderr = io.stdout, io.stderr

local NO_SUCCESS, ERROR, INTERRUPTED = 1, 2, 130

---@param value table
local function print_json(value)
  stdout:write(command.library.import("write/encode").json(value), "\n")
end

---Refuses the words that the file cannot have used.
---@param request Request
---@param script Source
local function require_words_used(request, script)
  local reads_words = script.text:find "%f[%w_]arg%f[^%w_]" or script.text:find "%.%.%."
  for _, word in ipairs(request.arguments) do
    local name = word:match "^([%w_]+)="
    if name and not command.declared[name] then
      error(("%s has no parameter `%s`. A file declares them with vmin.parameters { %s = ... }")
        :format(script.name, name, name), 0)
    elseif not name and not reads_words then
      error(("unexpected word `%s`. A parameter is written name=value"):format(word), 0)
    end
  end
end

---@param message string
---@param is_json boolean?
---@param result table? of a run whose outputs could not all be written
---@return integer exit_code
local function fail(message, is_json, result)
  stderr:write("vmin: ", message, "\n")
  if is_json then print_json { status = "error", message = message, result = result } end
  return ERROR
end

---@param job Job
---@return integer exit_code
local function solve(job)
  local request, is_taken = job.request, job.request.json
  for _, output in ipairs(job.outputs) do is_taken = is_taken or output.is_standard_output end
  local stream = is_taken and stderr or stdout
  progress.open(request, stream)
  local ending = command.import "command/solve"(job)
  local result = ending.result
  progress.close()
  if result and not (request.json or request.quiet) then
    stream:write(command.library.in_c_locale(command.import "command/summary", result,
      ending.written or {}, is_taken and 2 or 1))
    stream:flush()
  end
  if ending.fault then return fail(ending.fault, request.json, result) end
  if request.json then print_json(result) end
  if result.status == "interrupted" then return INTERRUPTED end
  return (result.converged or result.applies) and 0 or NO_SUCCESS
end

---Sends what the file prints to the standard error, so that the output holds nothing else.
local function divert_output()
  io.output(stderr)
  function _G.print(...)
    local words = table.pack(...)
    for k = 1, words.n do words[k] = tostring(words[k]) end
    stderr:write(table.concat(words, "\t"), "\n")
  end
end

---@param request Request
---@param script Source
local function require_no_problem_needed(request, script)
  local lacking = request.diagnose and "diagnose" or request.start and "start"
    or request.outputs[1] and "write. A script calls vmin.write(result, file) itself"
  if not lacking then return end
  error(("%s returns no problem, so there is nothing to %s"):format(script.name, lacking), 0)
end

local last_words, last_stream ---@type table<boolean, string>, file*

---Prepares what is said if the command ends before it has a problem to solve.
---@param request Request
local function watch(request)
  local function words(status, message)
    if request.json then
      return ('{"status": "%s", "converged": false, "message": "%s"}\n'):format(status, message)
    end
    return request.quiet and "" or ("vmin: %s\n"):format(message)
  end
  local limit = request.options.max_seconds
  last_stream, last_words = request.json and stdout or stderr, {
    [true] = words("interrupted", "interrupted before there was a result"),
    [false] = limit and words("time_limit",
      ("reached the limit of %g seconds before there was a result"):format(limit)) or "",
  }
  command.set_last_words(last_words[false], last_words[true], request.json and 1 or 2)
  command.enter_stage("script", limit)
  command.watch()
end

---@return integer exit_code
local function give_up()
  last_stream:write(last_words[command.is_signalled()])
  return command.is_signalled() and INTERRUPTED or NO_SUCCESS
end

---@return integer exit_code
local function run()
  local request = flags.parse(command.words)
  if request.help or request.version then
    stdout:write(request.help and flags.help() or ("vmin %s\n"):format(vmin.version))
    return 0
  end
  local job = { request = request, outputs = outputs.prepare(request) }
  if request.json then divert_output() end
  for _, output in ipairs(job.outputs) do
    if output.is_standard_output then divert_output() end
  end
  watch(request)
  job.script = source.read(request.file)
  _G.arg = { [-1] = command.words[0], [0] = request.file, table.unpack(request.arguments) }
  job.problem = source.run(job.script, request.arguments)
  if job.problem ~= nil and command.is_signalled() then return give_up() end
  require_words_used(request, job.script)
  if job.problem ~= nil then return solve(job) end
  require_no_problem_needed(request, job.script)
  return command.is_signalled() and INTERRUPTED or 0
end

local ok, outcome = pcall(run)
command.enter_stage "solving"
if ok then return outcome end
progress.close()
if command.was_broken_off() then return give_up() end
local is_json = false
for _, word in ipairs(command.words) do is_json = is_json or word == "--json" end
return fail(tostring(outcome), is_json)
