-- Each successive call of a callback raises an error.
dofile((arg[0]:match "^.*/" or "") .. "sweep.lua") {
  resource = "callback",
  retries = 0,
  most = 60,
  says_why = function(message) return message:find "the planned fault" end,
}
