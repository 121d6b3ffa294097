-- Meshes as Gmsh itself writes them, in each of the four formats.
local here = arg[0]:match "^.*/" or ""
local check, meshes = dofile(here .. "check.lua"), dofile(here .. "mesh_files.lua")
local shell = dofile(here .. "shell.lua")
local equal, near = check.equal, check.near

local PLATE = [[
Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {1, 1, 0, 0.4};
Point(4) = {0, 1, 0, 0.4}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
]]
local PLATE_GROUPS = [[
Physical Curve("in let", 1) = {-4}; Physical Curve("out", 2) = {2};
Physical Surface("body", 1) = {1}; Physical Surface(7) = {1};
]]
local SOLID_GROUPS = [[
Physical Surface("in let", 1) = {s[5]}; Physical Surface("out", 2) = {s[3]};
Physical Volume("body", 1) = {s[1]}; Physical Volume(7) = {s[1]};
]]
local QUADRANGLES, LAYERS = "Recombine Surface{1};", "Layers{2}; Recombine;"
local function solid(how) return ("s[] = Extrude {0, 0, 1} { Surface{1}; %s };"):format(how) end

-- Each is the unit square or cube, with "in let" at x = 0 and "out" at x = 1.
local SHAPES = {
  { "triangles", 2, "" },
  { "quadrangles", 2, QUADRANGLES },
  { "tetrahedra", 3, solid "" },
  { "hexahedra", 3, QUADRANGLES .. solid(LAYERS) },
  { "prisms", 3, solid(LAYERS) },
}

-- All give the same cells.
local COMPLETE = "Mesh.SecondOrderIncomplete = 0; SetOrder %d;"
local INCOMPLETE = "Mesh.SecondOrderIncomplete = 1; SetOrder %d;"
local SETTINGS = {
  "",
  "Mesh.SaveParametric = 1;",
  "Mesh.SaveParametric = 0;" .. COMPLETE:format(2),
  INCOMPLETE:format(3),
  INCOMPLETE:format(2),
  COMPLETE:format(3),
}

-- Runs Gmsh once, and gives four meshes for each setting.
local function run_gmsh(geometry, dimension, settings)
  local stem, paths, made = os.tmpname(), {}, {}
  local script = { geometry, ("Mesh %d;"):format(dimension) }
  for _, setting in ipairs(settings) do
    script[#script + 1] = setting
    for form = 0, 3 do
      paths[#paths + 1] = ("%s_%d.msh"):format(stem, #paths)
      script[#script + 1] = ('Mesh.MshFileVersion = %s; Mesh.Binary = %d; Save "%s";')
        :format(form < 2 and "2.2" or "4.1", form % 2, paths[#paths])
    end
  end
  local output, code, errors = shell.run("gmsh -v 1 FILE -", table.concat(script, "\n") .. "\n")
  for k, path in ipairs(paths) do
    made[k] = select(2, pcall(vmin.read_mesh, path))
    os.remove(path)
  end
  os.remove(stem)
  assert(code == 0, output .. errors)
  for _, mesh in ipairs(made) do assert(type(mesh) == "userdata", mesh) end
  return made
end

-- Gmsh 4.8 frees memory twice if the order of a mesh is changed again, so that ends a run.
local function generate(geometry, dimension, settings)
  local made, batch = {}, {}
  for k, setting in ipairs(settings) do
    batch[#batch + 1] = setting
    if setting:find "SetOrder" or k == #settings then
      for _, mesh in ipairs(run_gmsh(geometry, dimension, batch)) do made[#made + 1] = mesh end
      batch = {}
    end
  end
  return made
end

if select(2, shell.run "command -v gmsh") ~= 0 then
  check.skip("meshes that Gmsh writes", "gmsh is not installed")
  print "0 passed, 0 failed, 1 skipped"
  os.exit(true, true)
end

local function dirichlet(_, _, du) return vmin.dot(du, du) / 2 end

-- A unit flux through "out" gives u = x, if the cells conform and fill the domain, and if each
-- side's facets are there once.
local function check_flux(mesh)
  local result = check.solved(vmin.integral {
    domain = mesh,
    integrand = dirichlet,
    boundary = { ["in let"] = 0 },
    boundary_integrand = { out = function(_, u) return -u end },
  })
  near(result.value, -0.5, 1e-9)
  near(result.u { 0.3, 1, mesh.dimension == 3 and 0.7 or nil }, 0.3, 1e-6)
  near(result.x[mesh.nodes], mesh:node(mesh.nodes)[1], 1e-6)
end

local function check_shape(shape, settings)
  local _, dimension, geometry = table.unpack(shape)
  local groups = dimension == 2 and PLATE_GROUPS or SOLID_GROUPS
  local made = generate(PLATE .. geometry .. groups, dimension, settings)
  for _, mesh in ipairs(made) do
    equal(meshes.facts(mesh),
      ("%dD %d %d [in let,out] [body,7]"):format(dimension, made[1].nodes, made[1].cells))
    check_flux(mesh)
  end
  check_flux(made[#made]:refined())
end

for _, shape in ipairs(SHAPES) do
  check.case(shape[1], function() check_shape(shape, SETTINGS) end)
end

check.case("hexahedra from tetrahedra", function()
  check_shape({ "", 3, solid "" .. "Mesh.SubdivisionAlgorithm = 2;" }, { "" })
end)

for _, shape in ipairs {
  { "periodic triangles", 2, "Periodic Curve{2} = {-4} Translate {1, 0, 0};" },
  { "pyramids", 3, QUADRANGLES .. solid "" },
} do
  for _, order in ipairs { COMPLETE:format(2), INCOMPLETE:format(2), COMPLETE:format(3) } do
    check.case(shape[1] .. ": " .. order, function() check_shape(shape, { "", order }) end)
  end
end

for _, shape in ipairs { SHAPES[1], SHAPES[4] } do
  check.case("partitioned " .. shape[1], function()
    check_shape(shape, { "", "Mesh.PartitionCreateGhostCells = 1; PartitionMesh 3;" })
  end)
end

check.case("with no groups, and with everything saved", function()
  local plain = generate(PLATE .. "Point(9) = {5, 5, 5};", 2, { "" })
  local whole = generate(PLATE .. PLATE_GROUPS, 2, { "Mesh.SaveAll = 1;" })
  for form = 1, 4 do
    local size = ("2D %d %d "):format(plain[1].nodes, plain[1].cells)
    equal(meshes.facts(plain[form]), size .. "[] []")
    equal(meshes.facts(whole[form]), size .. (form > 2 and "[in let,out] [body,7]" or "[] []"))
  end
end)

-- How far the nodes that are nearly on the unit sphere are from it.
local function worst_miss(mesh)
  local worst = 0
  for i = 1, mesh.nodes do
    local miss = math.abs(check.distance(mesh:node(i)) - 1)
    if miss < 0.03 then worst = math.max(worst, miss) end
  end
  return worst
end

local ROUND = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.45; Mesh.MeshSizeMin = 0.45;'
for name, shape in pairs {
  ["a disc of triangles"] = { 2, "Disk(1) = {0, 0, 0, 1};" },
  ["a disc of quadrangles"] = { 2, "Disk(1) = {0, 0, 0, 1};" .. QUADRANGLES },
  ["a ball of tetrahedra"] = { 3, "Sphere(1) = {0, 0, 0, 1};" },
} do
  check.case(name .. " grows rounder at second order", function()
    local settings = { "", COMPLETE:format(2), INCOMPLETE:format(2) }
    for k, mesh in ipairs(generate(ROUND .. shape[2], shape[1], settings)) do
      local miss = worst_miss(mesh:refined(shape[1] == 2 and 2 or 1))
      equal(mesh.curved, k > 4)
      if mesh.curved then near(miss, 0, 1e-3) else near(miss, 0.025, 0.01) end
    end
  end)
end

-- With u = 0 on the rim, torsion has the energy -pi/16.
check.case("quadratic elements follow a curved rim", function()
  for _, mesh in ipairs(generate(ROUND .. "Disk(1) = {0, 0, 0, 1};", 2, { COMPLETE:format(2) })) do
    near(check.solved(vmin.integral {
      domain = mesh,
      degree = 2,
      integrand = function(x, u, du) return dirichlet(x, u, du) - u end,
      boundary = 0,
    }).value, -math.pi / 16, 2e-4)
  end
end)

check.done()
