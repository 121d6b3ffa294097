-- Calls an action that may refuse its input, but only in words that were written for the user.
-- Gives what pcall does.
local ACCIDENTS = { "^%[vmin%]/", "^attempt to ", "^bad argument", "stack overflow$" }

return function(action, ...)
  local ok, outcome = pcall(action, ...)
  for _, accident in ipairs(ok and {} or ACCIDENTS) do
    if tostring(outcome):find(accident) then error("this was foreseen: " .. outcome, 0) end
  end
  return ok, outcome
end
