-- --start from a CSV or a Matrix Market file.
return loadfile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/start.lua")(..., { "csv", "mtx" })
