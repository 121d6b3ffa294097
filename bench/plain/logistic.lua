-- A logistic regression on simulated rows, which logistic_scipy.py makes too. The time that it
-- prints is of all that vmin does with them: reading, tracing, solving and checking.
local p = vmin.parameters { rows = 1000000, columns = 20 }
local rows, columns = p.rows, p.columns

---SplitMix64, which NumPy can do for all k at once.
---@param k integer
---@return number uniform on [0, 1)
local function random(k)
  local bits = k * 0x9e3779b97f4a7c15
  bits = (bits ~ bits >> 30) * 0xbf58476d1ce4e5b9
  bits = (bits ~ bits >> 27) * 0x94d049bb133111eb
  return ((bits ~ bits >> 31) >> 11) * 0x1p-53
end

local data, start, scores = { label = {} }, {}, {}
for j = 1, columns do
  local column, weight = {}, math.sin(j)
  for i = 1, rows do
    column[i] = 4 * random(j * rows + i) - 2
    scores[i] = (scores[i] or 0) + weight * column[i]
  end
  data[j], start[j] = column, 0
end
for i = 1, rows do data.label[i] = random(i) < 1 / (1 + math.exp(-scores[i])) and 1 or -1 end

local began = os.clock()
local result = vmin.minimize(vmin.sum {
  start = start,
  data = data,
  term = function(w, row) return math.log1p(math.exp(-row.label * vmin.dot(w, row))) end,
})
local seconds = os.clock() - began
assert(result.converged, result.message)
print(("seconds %.4f value %.17g"):format(seconds, result.value))
print("weights " .. table.concat(result.x, " "))
