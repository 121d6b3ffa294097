std = "lua54"
max_line_length = 100
-- What the command gives to a problem file.
read_globals = {
  "vmin",
  math = { fields = { "sinh", "cosh", "tanh", "log1p", "expm1", "hypot", "erf" } },
}
-- Definitions have no bodies, and declare the global.
files["lua/definitions"] = { globals = { "vmin" }, ignore = { "212", "241" } }
-- What tests/faults/inject gives to a test.
files["tests/faults"] = { read_globals = { "trial" } }
