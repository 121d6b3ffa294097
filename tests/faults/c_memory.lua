-- Each call of vmin_allocate and vmin_reallocate fails in turn.
dofile((arg[0]:match "^.*/" or "") .. "sweep.lua") {
  resource = "c",
  retries = 0,
  says_why = function(message) return message:find "out of memory" end,
}
