-- --start from a NumPy file.
return loadfile(os.getenv "FUZZ_SCRIPT":match "^.*/" .. "shared/start.lua")(..., { "npy" })
