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
return result.status
