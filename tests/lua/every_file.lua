-- Reads and writes a file of each kind in the working directory, whatever the locale, and gives
-- the text that was written.
local vmin = require "vmin"

local function saved(name, text)
  assert(io.open(name, "w")):write(text):close()
  return name
end

local matrix = vmin.read_matrix(saved("a.mtx", [[
%%MatrixMarket matrix array real general
2 2
2.5
0
0
0.125e1
]]))
local rhs = vmin.read_vector(saved("b.txt", "1.25\n0.3125\n"))
local columns = vmin.read_table(saved("t.csv", "t,y\n0.5,1.75\n1.5,2.25\n"))
assert(matrix[2][2] == 1.25 and rhs[2] == 0.3125 and columns.y[2] == 2.25)

local result = vmin.minimize(vmin.quadratic { operator = matrix, rhs = rhs })
assert(math.abs(result.x[1] - 0.5) < 1e-15)
local triangle = vmin.read_mesh(saved("m.msh", [[
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
3
1 0 0 0
2 0.5 0 0
3 0.25 1.5 0
$EndNodes
$Elements
1
1 2 0 1 2 3
$EndElements
]]))
local film = vmin.minimize(vmin.integral {
  domain = triangle:refined(2),
  integrand = function(_, u, du) return vmin.dot(du, du) - u end,
  boundary = 0.25,
})
local texts = {}
for _, written in ipairs { result, film } do
  written.seconds, written.message, written.monotonicity.reason = 0.5, "", ""
  for _, format in ipairs { "csv", "json", "mtx", "vtu", "svg", "html" } do
    vmin.write(written, "out." .. format)
    local file <close> = assert(io.open("out." .. format))
    texts[#texts + 1] = file:read "a"
  end
end
return table.concat(texts)
