-- Lua's allocator fails. Lua then collects its garbage and asks again, so that is refused too.
dofile((arg[0]:match "^.*/" or "") .. "sweep.lua") {
  resource = "lua",
  retries = 1,
  most = 60,
  says_why = function(message)
    -- The last is what Lua says when it cannot enlarge its stack.
    return message:find "not enough memory" or message:find "out of memory"
      or message:find "stack overflow"
  end,
}
