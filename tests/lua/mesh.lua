-- vmin.read_mesh on files written here, and meshes as values.
local here = arg[0]:match "^.*/" or ""
local check, meshes = dofile(here .. "check.lua"), dofile(here .. "mesh_files.lua")
local case, equal, raises = check.case, check.equal, check.raises
local read, text, facts, points = meshes.read, meshes.text, meshes.facts, meshes.points

local SQUARE, PLACES = "2D 4 2 [low side] [plate]", "0,0 1,0 1,1 0,1"
local CORNERS = { "1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0" }
local HALVES = { "1 2 0 1 2 3", "2 2 0 1 3 4" }
local FORMS = { { "2.2" }, { "2.2", "<" }, { "2.2", ">" }, { "4.1" }, { "4.1", "<" },
  { "4.1", ">" }, { "4.1", "<", 4 }, { "4.1", ">", 4 } }
local old, new = meshes.square "2.2", meshes.square "4.1"

local function changed(source, from, to)
  local first, last = assert(source:find(from, 1, true))
  return source:sub(1, first - 1) .. to .. source:sub(last + 1)
end

local function is_square(source)
  local mesh = read(source)
  equal(facts(mesh), SQUARE)
  equal(points(mesh), PLACES)
end

case("every version, byte order and width gives one mesh", function()
  for _, form in ipairs(FORMS) do
    is_square(meshes.square(table.unpack(form)))
    is_square(meshes.square(table.unpack(form)) .. meshes.section("NodeData", "1\n$Nodes\n"))
  end
end)

case("text as editors save it", function()
  for _, source in ipairs { old, new } do
    is_square((source:gsub("\n", "\r\n")))
    is_square((source:gsub("\n", " \t\n\n")))
    is_square("\u{FEFF}" .. source:sub(1, -2))
    is_square(meshes.widen("\u{FEFF}" .. source, ">I2"))
    is_square("made by hand\n" .. meshes.section("Comments", "$5 $EndComment\n") .. source)
  end
  is_square(changed(new, "9\n3\n4\n7\n", "9 3 4 7\n"))
  is_square(changed(old, "4 1 1 0", "+4 1,0 1.D0 -0"))
  equal(read(changed(old, "plate", "t\xF4le")).regions[1], "tôle")
end)

case("gaps, huge tags and stray nodes", function()
  local huge = "18446744073709551615"
  local mesh = read(text({ "70 5 5 5", huge .. " 1 0 0", "0 0 0 0", "4294967296 0 1 0" },
    { "8 15 1 3 70", huge .. " 2 0 0 4294967296 " .. huge }))
  equal(facts(mesh), "2D 3 1 [] []")
  equal(points(mesh), "1,0 0,0 0,1")
  raises('found "18446744073709551616"', read, text({ "18446744073709551616 0 0 0" }, HALVES))
end)

case("nodes and elements in several sections", function()
  local mesh = read(text({ table.unpack(CORNERS, 1, 3) }, { HALVES[1] })
    .. text({ CORNERS[4], "9 -1 0 0" }, { HALVES[2], "3 2 0 1 4 9" }))
  equal(facts(mesh), "2D 5 3 [] []")
end)

case("an element in two groups is one element", function()
  equal(facts(read(text(CORNERS, { "1 2 1 5 1 2 3", "2 2 1 5 1 3 4", "3 2 1 -6 3 2 1",
    "4 1 1 5 1 2", "5 15 1 5 1" }, { '2 -6 "half"', '1 5 "a"', '0 5 "a"', '1 9 "unused"' }))),
    "2D 4 2 [a,a] [5,half]")
end)

case("one name for two numbers is one group", function()
  equal(facts(read(text(CORNERS, { "1 2 1 5 1 2 3", "2 2 1 6 1 3 4" }, { '2 5 "a"', "2 6 a" }))),
    "2D 4 2 [] [a]")
  raises('two names, "', read, text(CORNERS, HALVES, { '2 5 "a"', '2 -5 "b"' }))
end)

case("constant coordinates are dropped", function()
  local triangle = { "1 2 0 1 2 3" }
  equal(points(read(text({ "1 0 0 7", "2 1 0 7", "3 0 2 7" }, triangle))), "0,0 1,0 0,2")
  equal(points(read(text({ "1 0 7 0", "2 1 7 0", "3 0 7 2" }, triangle))), "0,0 1,0 0,2")
  equal(points(read(text({ "1 1e-17 0 0", "2 0 1 0", "3 0 0 2" }, triangle))), "0,0 1,0 0,2")
  local rod = read(text({ "1 0 3 0", "2 0 1 0", "3 0 2 0" },
    { "1 1 0 1 3", "2 1 0 2 3", "3 15 1 4 2" }))
  equal(facts(rod), "1D 3 2 [4] []")
  equal(points(rod:refined()), "3 1 2 1.5 2.5")
  raises("surface in space", read, text({ "1 0 0 0", "2 1 0 0", "3 0 1 1" }, triangle))
  raises("add a Physical Surface", read, text(CORNERS, { "1 1 0 1 2", "2 1 0 2 3" }))
end)

case("a dented quadrangle is cut along the diagonal within it", function()
  for _, nodes in ipairs { "1 2 3 4", "2 3 4 1", "4 3 2 1", "3 2 1 4" } do
    local dart = read(text({ "1 0 0 0", "2 9 -1 0", "3 8 0 0", "4 9 1 0" }, { "1 3 0 " .. nodes }))
    check.contains(points(dart:refined()), " 4,0")
  end
end)

case("second order bends edges, and refinement follows them", function()
  local function triangle(middle)
    return read(text({ "1 0 0 0", "2 2 0 0", "3 0 2 0", middle, "5 1 1 0", "6 0 1 0" },
      { "1 9 0 1 3 2 6 5 4" }))
  end
  equal(facts(triangle "4 1.000000000001 0 0"), "2D 3 1 [] []")
  equal(facts(triangle "4 1 -0.4 0"), "2D 3 1 curved [] []")
  check.contains(points(triangle("4 1 -0.4 0"):refined(2)), " 0.5,-0.3 ")
  raises("folds over itself", function() return triangle("4 1 1.5 0"):refined() end)

  local function area(middle, degree)
    local function integrand(_, u) return 1 + u^2 end
    return check.solved(vmin.integral {
      domain = triangle(middle), degree = degree, integrand = integrand,
    }).value
  end
  check.near(area("4 1 -0.4 0", 2), 2 + 2 * 0.4 * 2 / 3, 1e-12)
  raises("a curved cell of `domain`, with a corner at x = { 0, 2 }, folds over itself", area,
    "4 1 1.5 0", 2)
  check.near(area("4 1 1.5 0", 1), 2, 1e-12)
end)

case("thin is not flat", function()
  equal(read(text({ "1 0 0 0", "2 1 0 0", "3 0.5 1e-30 0" }, { "1 2 0 1 2 3" })).cells, 1)
end)

for words, source in pairs {
  ["FILE:14: element 77, a triangle, is flat"] =
    text({ "1 0 0 0", "2 0.1 0.2 0", "3 0.3 0.6 0", "4 0 1 0" }, { "1 2 0 1 2 4", "77 2 0 1 2 3" }),
  ["element 1, a tetrahedron, is flat"] = text(CORNERS, { "1 4 0 1 2 3 4" }),
  ["element 1, a triangle, is flat"] =
    text({ "1 0 0 0", "2 1 0 0", "3 0.5 5e-322 0" }, { "1 2 0 1 2 3" }),
  ["element 1, a line, is flat"] = text(CORNERS, { "1 1 0 2 2" }),
  ["element 1, a quadrangle, is flat or twisted"] = text(CORNERS, { "1 3 0 1 2 4 3" }),
  ["element 1, a hexahedron, is flat or twisted"] = text(CORNERS, { "1 5 0 1 2 3 4 1 2 3 4" }),
  ["FILE:14: element 2, a triangle, overlaps element 1"] =
    text(CORNERS, { HALVES[1], "2 2 0 3 2 1" }),
  ["element 3, a line, is in physical group 8 but is no edge"] =
    text(CORNERS, { HALVES[1], HALVES[2], "3 1 1 8 2 4" }),
  ["FILE:13: element 1 has node 5, which no"] = text(CORNERS, { "1 2 0 1 2 5" }),
  ["FILE:7: node 1 is defined twice"] = text({ "1 0 0 0", "1 0 0 0" }, HALVES),
  ["node 3 is defined twice"] = changed(new, "3\n4\n7\n", "3\n3\n7\n"),
  ['FILE:6: found "nan" where a finite coordinate'] = text({ "1 0 nan 0" }, HALVES),
  ["out of range: use other units"] = changed(old, "4 1 1 0", "4 1e200 1 0"),
  ["FILE:13: the line ends where a node"] = text(CORNERS, { "1 2 0 1 2", HALVES[2] }),
  ['FILE:13: found "4" where the end of the line'] = text(CORNERS, { "1 2 0 1 2 3 4" }),
  ["elements of type 34 cannot"] = text(CORNERS, { "1 34 0 1 2 3" }),
  ["no lines, surfaces or solids"] = text(CORNERS, { "1 15 0 1" }),
  ["FILE:10: 1000000000000 nodes are declared"] = changed(old, "4\n9", "1000000000000\n9"),
  ["1000000000000 elements are declared"] = changed(new, "2 3 1 3", "2 1000000000000 1 3"),
  ["4 elements are declared, but the blocks hold 3"] = changed(new, "2 3 1 3", "2 4 1 3"),
  ["3 nodes are declared, but the blocks hold 4"] = changed(new, "1 4 3 9", "1 3 3 9"),
  ["fewer entries than declared"] = changed(old, "4\n9", "5\n9"),
  ["more entries than declared"] = changed(old, "ments\n3", "ments\n2"),
  ["no closing quote"] = changed(old, 'plate"', "plate"),
  ["version 4.0 of the format"] = changed(new, "4.1", "4"),
  ["version 1 of the format"] = "$NOD\n1\n1 0 0 0\n$ENDNOD\n",
  ["binary 1 that must follow"] = changed(old, "2.2 0", "2.2 1"),
  ["FILE is not a Gmsh mesh"] = "Point(1) = {0, 0, 0};\n",
} do
  case("refused: " .. words, function() raises(words, read, source) end)
end

case("a file that is cut short anywhere is refused", function()
  for _, form in ipairs { FORMS[1], FORMS[2], FORMS[4], FORMS[5] } do
    local source = meshes.square(table.unpack(form))
    for length = 0, #source - 2 do raises("FILE", read, source:sub(1, length)) end
  end
end)

case("a damaged byte gives an error that names the file, or both cells", function()
  math.randomseed(5)
  for trial = 1, 600 do
    local source = meshes.square(table.unpack(FORMS[trial % #FORMS + 1]))
    local at, byte = math.random(#source), math.random(0, trial % 3 == 0 and 255 or 57)
    local ok, mesh = pcall(read, source:sub(1, at - 1) .. string.char(byte) .. source:sub(at + 1))
    if ok then equal(mesh:refined().cells, 8) else check.contains(mesh, "FILE") end
  end
end)

case("refined keeps the groups, and the old nodes come first", function()
  local mesh = read(old)
  equal(facts(mesh:refined(0)), SQUARE)
  equal(facts(mesh:refined()), "2D 9 8 [low side] [plate]")
  local fine = mesh:refined(2.0):refined()
  mesh = nil -- luacheck: ignore
  collectgarbage()
  equal(facts(fine), "2D 81 128 [low side] [plate]")
  equal(points(fine):sub(1, #PLACES), PLACES)
  check.contains(fine, "mesh of 81 nodes and 128 triangles from ")
  check.contains(fine, ":refined(3); sides: low side (1); regions: plate (2)")
end)

case("misuse of a mesh is explained", function()
  local mesh = read(old)
  for _, k in ipairs { -1, 1.5, "2", {}, 0 / 0 } do raises("whole", mesh.refined, mesh, k) end
  raises("2.2e+12 cells and need about", mesh.refined, mesh, 20)
  raises("more than 1e300 cells", mesh.refined, mesh, math.maxinteger)
  raises("with a colon", mesh.refined, 2)
  raises("from 1 to 4, not 5", mesh.node, mesh, 5)
  raises("Did you mean `refined`?", function() return mesh:refine(1) end)
  raises("cannot be changed", function() mesh.nodes = 3 end)
  raises("cannot read", vmin.read_mesh, "absent.msh")
  raises("the name of a file", vmin.read_mesh)
end)

case("a loop over meshes lets the collector run", function()
  local mesh, alive = read(old), setmetatable({}, { __mode = "k" })
  for _ = 1, 20 do alive[mesh:refined(7)] = true end
  local count = 0
  for _ in pairs(alive) do count = count + 1 end
  check.within(count, 0, 5)
end)

check.done()
