-- What the Lua tests share. Run a file of them with `./vmin FILE`, and add `only=word` for the
-- cases with that word in their name.
local check = {}
local only = vmin.parameters { only = "" }.only
local passed, failed, skipped = 0, 0, 0
check.root = arg[0]:match "^(.*)tests/lua/" or "../../"
check.is_quick = (os.getenv "QUICK" or "") ~= ""

function check.case(name, body)
  if not name:find(only, 1, true) then return end
  local ok, why = pcall(body)
  if ok then
    passed = passed + 1
  else
    failed = failed + 1
    print(("FAIL %s: %s"):format(name, tostring(why)))
  end
end

function check.skip(name, why)
  skipped = skipped + 1
  print(("SKIP %s: %s"):format(name, why))
end

-- A case whose seconds go to Lua's own interpreter, where a sanitizer or another instruction set
-- has nothing to find. QUICK=1 leaves it out.
function check.slow(name, body)
  if not check.is_quick then return check.case(name, body) end
  skipped = skipped + 1
end

function check.done()
  print(("%d passed, %d failed, %d skipped"):format(passed, failed, skipped))
  os.exit(failed == 0 and passed + skipped > 0, true)
end

function check.within(value, low, high)
  if not (type(value) == "number" and value >= low and value <= high) then
    error(("%s is outside [%.15g, %.15g]"):format(tostring(value), low, high), 2)
  end
end

function check.near(value, expected, tolerance)
  if not (type(value) == "number" and math.abs(value - expected) <= tolerance) then
    error(("%s is not within %g of %.15g"):format(tostring(value), tolerance, expected), 2)
  end
end

function check.equal(value, expected)
  if value ~= expected then error(("%s is not %s"):format(tostring(value), expected), 2) end
end

function check.contains(text, words)
  if not tostring(text):find(words, 1, true) then
    error(("'%s' is not in: %s"):format(words, tostring(text)), 2)
  end
end

function check.solved(problem, options)
  local result = vmin.minimize(problem, options)
  if result.status ~= "converged" then error(result.status .. ": " .. result.message, 2) end
  return result
end

-- Calling `action` must raise an error with `words` in it, which is returned.
function check.raises(words, action, ...)
  local ok, why = pcall(action, ...)
  if ok or not tostring(why):find(words, 1, true) then
    error(("wanted an error that says '%s', got: %s"):format(words, ok and "none" or why), 2)
  end
  return why
end

function check.array(n, entry)
  local a = {}
  for i = 1, n do a[i] = type(entry) == "function" and entry(i) or entry end
  return a
end

function check.distance(a, b)
  if #a == 0 or b and #a ~= #b then error(("wrong length: %d"):format(#a), 2) end
  local sum = 0
  for i = 1, #a do sum = sum + (a[i] - (b and b[i] or 0))^2 end
  return math.sqrt(sum)
end

return check
