-- Runs whole processes in turn, checks their answers, and prints medians and targets.
local timing = {
  build = "bench/build/",
  parameters = { rounds = 5 }, -- of the command line; a script may add its own
}

---@class Runner
---@field name string
---@field command string
---@field seconds number[]
---@field megabytes number the peak over all its runs
---@field output string? of the last one

local all_met = true

---@param name string
---@param command string
---@return Runner
function timing.runner(name, command)
  return { name = name, command = command, seconds = {}, megabytes = 0 }
end

---@param path string
---@return boolean
function timing.exists(path)
  local file = io.open(path)
  return file ~= nil and file:close() == true
end

---@param runner Runner
local function run(runner)
  local pipe = assert(io.popen(timing.build .. "measure " .. runner.command))
  runner.output = pipe:read "a"
  if not pipe:close() then error(("%s failed:\n%s"):format(runner.command, runner.output), 0) end
  local seconds, bytes = runner.output:match "measured (%S+) (%S+)"
  table.insert(runner.seconds, tonumber(seconds))
  runner.megabytes = math.max(runner.megabytes, tonumber(bytes) / 1e6)
end

---@param runner Runner
---@return number
function timing.median(runner)
  local seconds = runner.seconds
  table.sort(seconds)
  return (seconds[(#seconds + 1) // 2] + seconds[#seconds // 2 + 1]) / 2
end

---The keys of vmin's JSON are sorted, so its last `value` is the result's, not the history's.
---@param runner Runner
---@return number
function timing.value_of(runner)
  local text = runner.output:match '.*"value": ([^,}]+)' or runner.output:match "value (%S+)"
  return assert(tonumber(text or ""), runner.output)
end

---@param tolerance number relative, between any value and the first
---@return fun(runner: Runner) check_answer for `timing.race`
function timing.agreement(tolerance)
  local first
  return function(runner)
    local value = timing.value_of(runner)
    first = first or value
    assert(math.abs(value / first - 1) <= tolerance,
      ("%s gave the value %.15g, not %.15g"):format(runner.name, value, first))
  end
end

---Each round starts one program later, so that none always follows the same other.
---@param title string
---@param runners Runner[] the others' times are also given as ratios to the first's
---@param check_answer fun(runner: Runner) raises if the answer is wrong
function timing.race(title, runners, check_answer)
  local rounds = vmin.parameters(timing.parameters).rounds
  assert(rounds >= 1, "`rounds` must be 1 or more")
  for round = 0, rounds - 1 do
    for turn = 0, #runners - 1 do
      local runner = runners[(round + turn) % #runners + 1]
      run(runner)
      check_answer(runner)
    end
  end
  print(("\n%s Medians of %d runs."):format(title, rounds))
  print(("%-24s %9s %17s %9s %8s"):format("Program", "Median s", "Range", "/ first", "Peak MB"))
  for _, runner in ipairs(runners) do
    local middle = timing.median(runner)
    print(("%-24s %9.3f %7.3f to %6.3f %9.2f %8.0f"):format(runner.name, middle, runner.seconds[1],
      runner.seconds[rounds], middle / timing.median(runners[1]), runner.megabytes))
  end
end

---@param target string
---@param found string
---@param met boolean
function timing.judge(target, found, met)
  print(("%-52s %-18s %s"):format(target, found, met and "met" or "MISSED"))
  all_met = all_met and met
end

---Exits with 1 if a target was missed.
function timing.finish()
  os.exit(all_met)
end

return timing
