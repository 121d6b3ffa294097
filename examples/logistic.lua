-- A logistic regression with a ridge penalty, on simulated patients. The text column splits the
-- rows in two, and each half is compiled.
local p = vmin.parameters { patients = 5000, ridge = 0.1 }
local data = { age = {}, dose = {}, outcome = {} }
math.randomseed(1)
for i = 1, p.patients do
  data.age[i], data.dose[i] = 20 + 60 * math.random(), 10 * math.random()
  local score = 0.5 - 0.04 * data.age[i] + 0.3 * data.dose[i]
  data.outcome[i] = math.random() < 1 / (1 + math.exp(-score)) and "recovered" or "ill"
end

return vmin.sum {
  start = { intercept = 0, age = 0, dose = 0 },
  data = data,
  term = function(w, row)
    local score = w.intercept + w.age * row.age + w.dose * row.dose
    return math.log1p(math.exp(row.outcome == "recovered" and -score or score))
  end,
  plus = function(w) return p.ridge * (w.age^2 + w.dose^2) end,
}
