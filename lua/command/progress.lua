-- What is seen while a run goes: the live line on a terminal, and the table of --verbose.

---@type Command
local command = ...
local progress = {}

local REFRESH_SECONDS = 0.05
local is_live, text, next_refresh = false, nil, 0
local rows, last_row ---@type file*?, integer?

---Lets a function write to the terminal without running into the live line.
---@param action function
---@return function
local function beside_line(action)
  local function restore(...)
    command.show(text)
    return ...
  end
  return function(...)
    command.show(nil)
    return restore(action(...))
  end
end

---@param request Request
---@param stream file* for the table
function progress.open(request, stream)
  rows = request.verbose and not request.quiet and stream or nil
  is_live = not request.quiet and command.terminal_width(2) ~= nil and os.getenv "TERM" ~= "dumb"
  if not is_live then return end
  if type(_G.print) == "function" then _G.print = beside_line(_G.print) end
  io.write = beside_line(io.write) -- luacheck: ignore 122
end

---@param activity string? nil takes the line away
function progress.say(activity)
  text = is_live and activity or nil
  if is_live then command.show(text) end
end

progress.warn = beside_line(function(message) io.stderr:write("vmin: ", message, "\n") end)

local write_row = beside_line(function(iteration, value, norm, step)
  if not last_row then
    rows:write(("%9s  %22s  %10s  %10s  %8s\n"):format("iteration", "value", "|F|", "step",
      "seconds"))
  end
  last_row = iteration
  rows:write(("%9d  %22s  %10.3e  %10s  %8.3f\n"):format(iteration,
    value and ("%.15g"):format(value) or "", norm, iteration > 0 and ("%.4g"):format(step) or "",
    command.seconds()))
  rows:flush()
end)

---@param run userdata
function progress.iterate(run)
  if not (rows or is_live) then return end
  local iteration, value, norm, step = command.state(run)
  if rows and iteration ~= last_row then write_row(iteration, value, norm, step) end
  if not is_live or command.seconds() < next_refresh then return end
  next_refresh = command.seconds() + REFRESH_SECONDS
  progress.say(("iteration %d   %s|F| = %.2e"):format(iteration,
    value and ("f = %.12g   "):format(value) or "", norm))
end

function progress.close()
  progress.say(nil)
  if rows and last_row then rows:write "\n" end
  rows = nil
end

return progress
