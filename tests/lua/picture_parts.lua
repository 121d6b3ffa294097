-- The parts that pictures are made of, each by value.
local here = arg[0]:match "^.*/" or ""
local check = dofile(here .. "check.lua")
local case, equal, near = check.case, check.equal, check.near

local library, loaded = { as_table = function(array) return array end }, {}
function library.import(name)
  loaded[name] = loaded[name] or assert(loadfile(check.root .. "lua/" .. name .. ".lua"))(library)
  return loaded[name]
end
local function part(name) return library.import("picture/" .. name) end
local ticks, label, line, sheet = part "ticks", part "label", part "line", part "sheet"

local function texts(axis, length)
  local found = ticks.along(axis, length or 200)
  return table.concat(found.texts, " ") .. " | " .. found.name
end

case("ticks are round numbers", function()
  equal(texts { low = 0, high = 1, name = "u" }, "0 0.2 0.4 0.6 0.8 1.0 | u")
  equal(texts { low = -1.2, high = 1.2, name = "u" }, "−1.0 −0.5 0 0.5 1.0 | u")
  equal(texts { low = 0, high = 2, name = "k", is_integer = true }, "0 1 2 | k")
  equal(texts { low = 0, high = 3e-7, name = "u" }, "0 0.5 1.0 1.5 2.0 2.5 3.0 | u (×10⁻⁷)")
  equal(texts { low = -1.7e308, high = 1.7e308, name = "u" }, "−1 0 1 | u (×10³⁰⁸)")
  equal(texts({ low = 5 - 2.1e-9, high = 5 + 2.1e-9, name = "u" }, 150),
    "−2 −1 0 1 2 | u − 5 (×10⁻⁹)")
  equal(texts { low = -16, high = 2, name = "F", is_log = true }, "10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 1 | F")
end)

case("on any range, ticks lie inside it, differ, and have room", function()
  math.randomseed(7)
  for _ = 1, 1500 do
    local middle = (math.random() - 0.5) * 10.0^math.random(-300, 300)
    local half = math.abs(middle) * 10^(2 - 16 * math.random())
    local axis = part("range").opened { low = middle - half, high = middle + half }
    local length = math.random(60, 400)
    local found, place = ticks.along(axis, length, true), part("range").map(axis, 0, length)
    check.within(#found.values, 1, 12)
    check.within(found.widest, 1, 75)
    for k, value in ipairs(found.values) do
      check.within(place(value), -length / 100, length * 1.01)
      assert(k == 1 or found.texts[k] ~= found.texts[k - 1])
      assert(k == 1 or place(value) - place(found.values[k - 1]) > found.widest)
    end
  end
end)

case("numbers in words", function()
  equal(label.number(-1.23456e-7), "−1.235×10⁻⁷")
  equal(label.number(2500, 2), "2500")
  equal(label.number(-math.huge) .. label.number(0 / 0), "−∞NaN")
  equal(label.bound(1.21e-8), "1.3×10⁻⁸")
  equal(label.bound(0.991), "1")
  equal(label.count(1046529, "node"), "1,046,529 nodes")
end)

case("lightness changes evenly along each colour map", function()
  local function lightness(bytes) -- CIE L*
    local y = 0
    for k, weight in ipairs { 0.2126, 0.7152, 0.0722 } do
      local coded = bytes:byte(k) / 255
      y = y + weight * (coded <= 0.04045 and coded / 12.92 or ((coded + 0.055) / 1.055)^2.4)
    end
    return 116 * y^(1 / 3) - 16
  end
  local plain = part("colour").scale({ low = -0.01, high = 2 }, "u")
  local signed = part("colour").scale({ low = -1, high = 2 }, "u")
  assert(signed.is_diverging and not plain.is_diverging)
  equal(signed.level(0) // 1, 64)
  for k = 1, 120, 7 do
    near(lightness(plain.palette[k + 7]) - lightness(plain.palette[k]), 4.2, 1)
    local rise = lightness(signed.palette[k + 7]) - lightness(signed.palette[k])
    near(rise, k < 64 and 6.8 or -6.8, 1.5)
  end
end)

case("thinning keeps a spike one point wide, and a gap", function()
  local l = { x = check.array(50000, function(k) return k / 500 end), y = check.array(50000, 10) }
  l.y[12345] = 90
  for k = 30000, 35000 do l.y[k] = 0 / 0 end
  equal(line.path { line.envelope(l) }, "M0 10l24 0 .7 80 .3-80 35 0M70 10l30 0")
end)

local function mesh_of(domain) -- as a view would give it
  local v = { dimension = 3, count = 27, cell_size = 4, points = {}, cells = {},
    low = { 0, 0, 0 }, high = domain }
  for node = 0, 26 do
    table.move({ node % 3 * domain[1] / 2, node // 3 % 3 * domain[2] / 2,
      node // 9 * domain[3] / 2 }, 1, 3, 3 * node + 1, v.points)
  end
  for _, corner in ipairs { 1, 2, 4, 5, 10, 11, 13, 14 } do
    for _, steps in ipairs { { 1, 3 }, { 1, 9 }, { 3, 1 }, { 3, 9 }, { 9, 1 }, { 9, 3 } } do
      table.move({ corner, corner + steps[1], corner + steps[1] + steps[2], corner + 13 }, 1, 4,
        #v.cells + 1, v.cells)
    end
  end
  return v
end

local function measures(v, s, chains)
  local at, area, length = {}, 0, 0
  for axis, name in ipairs { "x", "y", "z" } do at[name] = sheet.read(s, v.points, 3, axis) end
  local function distance(l, a, b)
    return math.sqrt((l.x[a] - l.x[b])^2 + (l.y[a] - l.y[b])^2 + (l.z[a] - l.z[b])^2)
  end
  for k = 1, #s.triangles, 3 do
    local a, b, c = table.unpack(s.triangles, k, k + 2)
    local p, q, r = distance(at, a, b), distance(at, b, c), distance(at, c, a)
    area = area + math.sqrt(math.abs((p + q + r) * (p + q - r) * (p - q + r) * (q + r - p))) / 4
  end
  for _, l in ipairs(sheet.trace(chains, at)) do
    for k = 2, #l.x do length = length + distance(l, k - 1, k) end
  end
  return area, length
end

case("slices and the skin of tetrahedra have the right areas and edges", function()
  local v = mesh_of { 2, 3, 5 }
  local shape = part "mesh"(v)
  for _, at in ipairs { 0, 1.1, 2.5, 5 } do
    local s = shape.slice(3, at)
    local area, outline = measures(v, s, sheet.outline(s))
    near(area, 6, 1e-6)
    near(outline, 10, 1e-6)
  end
  local area, creases = measures(v, shape.skin(), shape.edges(shape.skin()))
  near(area, 62, 1e-9)
  near(creases, 40, 1e-9)
end)

case("a slice of a box lies between its planes of nodes", function()
  local v = mesh_of { 2, 3, 5 }
  v.lattice = { 3, 3, 3 }
  local s = part "lattice"(v).slice(2, 2.2)
  near(measures(v, s, {}), 10, 1e-9)
  for _, y in ipairs(sheet.read(s, v.points, 3, 2)) do near(y, 2.2, 1e-12) end
end)

case("triangles fill every pixel once, with the value at its centre", function()
  local raster = part "raster"
  local r = raster.new({ left = 0, top = 0, width = 20, height = 10 }, 1, {})
  raster.paint(r, { triangles = { 1, 2, 3, 2, 4, 3 }, x = { 0, 20, 0, 20 }, y = { 0, 0, 10, 10 },
    levels = { 1, 41, 31, 71 } })
  for k = 0, 199 do
    equal(r.pixels[k + 1], math.floor(1 + 2 * (k % 20 + 0.5) + 3 * (k // 20 + 0.5)))
  end
end)

case("a face that looks straight at the light has no shade", function()
  local unit = { low = 0, high = 1 }
  local scene = part("scene").new { kind = "", title = "", axes = { unit, unit, unit },
    sizes = { 1, 1, 1 }, colours = part("colour").scale(unit, "u") }
  local at = { x = { 200, 260, 200 }, y = { 150, 150, 210 },
    depths = { 0, 60 * 0.2 / 0.811, 60 * 0.55 / 0.811 } }
  scene:paint({ triangles = { 1, 2, 3 } }, at, { 0, 0, 0 })
  local shades = part("range").of(scene.raster.shades)
  assert(shades.low == 0 and shades.high == 0 and part("range").of(scene.raster.pixels).high == 1)
end)

case("gzip inflates what is deflated, even with counts that want codes too long", function()
  local shell, bytes, count, before = dofile(here .. "shell.lua"), {}, 1, 1
  for symbol = 1, 20 do
    for _ = 1, count do bytes[#bytes + 1] = symbol end
    count, before = count + before, count
  end
  math.randomseed(3)
  for k = #bytes, 2, -1 do
    local j = math.random(k)
    bytes[k], bytes[j] = bytes[j], bytes[k]
  end
  for run = 1, 270 do
    for _ = 0, run do bytes[#bytes + 1] = run % 2 * 255 end
  end
  local stream = part "deflate"(bytes):sub(3, -5)
  local text = shell.run("gzip -dc <FILE", "\31\139\8\0\0\0\0\0\0\3" .. stream .. ("\0"):rep(8))
  equal(#text, #bytes)
  for k, byte in ipairs(bytes) do equal(text:byte(k), byte) end
end)

check.done()
