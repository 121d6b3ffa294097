-- Draws the pictures in this folder again: ./vmin docs/pictures/make.lua
local here = arg[0]:match "^.*/" or ""
local samples = dofile(here .. "../../tests/lua/picture_problems.lua")

local function example(name) return dofile(here .. "../../examples/" .. name .. ".lua") end

for name, problem in pairs {
  soap_film = example "soap_film", rosenbrock = example "rosenbrock",
  cooling_fit = example "cooling_fit", obstacle = samples.string, geodesic = samples.geodesic,
  ring = samples.ring, cantilever = samples.cantilever, arch = samples.arch, modes = samples.drum,
} do
  local result = vmin.minimize(problem)
  assert(result.converged, result.message)
  vmin.write(result, here .. name .. ".svg")
end
