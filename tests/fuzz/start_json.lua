-- --start from a JSON file.
return loadfile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/start.lua")(..., { "json" })
