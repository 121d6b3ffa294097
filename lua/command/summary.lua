-- Results and diagnoses in words.

---@type Command
local command = ...
local phrase = command.library.import "write/phrase"
local counted = phrase.count

local LABEL_WIDTH, WIDEST, NARROWEST, MOST_SHOWN, MOST_NAMED = 16, 88, 40, 8, 60
local GREEN, YELLOW = "1;32", "1;33"

---@class Page its lines, and how they are to look
---@field width integer
---@field is_terminal boolean

---@param text string
---@return integer
local function length(text) return utf8.len(text) or #text end

---Adds a labelled paragraph, wrapped under its own first word, but never within "a = b".
---Control characters are dropped.
---@param lines Page
---@param label string
---@param format string
local function add(lines, label, format, ...)
  label = label:gsub("%c", "?")
  local line, empty = label .. (" "):rep(LABEL_WIDTH - 1 - length(label)), true
  for glued in format:format(...):gsub("%c", " "):gsub(" = ", "\0"):gmatch "[^ ]+" do
    local word = glued:gsub("\0", " = ")
    if not empty and length(line) + 1 + length(word) > lines.width then
      lines[#lines + 1] = line .. "\n"
      line = (" "):rep(LABEL_WIDTH - 1)
    end
    line, empty = line .. " " .. word, false
  end
  lines[#lines + 1] = line .. "\n"
end

---@param bound number
---@return string
local function at_most(bound) return ("%.2g"):format(phrase.round_up(bound)) end

---@param x (number|{ re: number, im: number })[]
---@param digits integer
---@param most number?
---@return string
local function list(x, digits, most)
  local parts, real = {}, "%." .. digits .. "g"
  local complex = real .. "%+." .. digits .. "gi"
  for i = 1, math.min(#x, most or MOST_SHOWN) do
    parts[i] = type(x[i]) == "table" and complex:format(x[i].re, x[i].im) or real:format(x[i])
  end
  return table.concat(parts, ", ") .. (#x > #parts and ", ..." or "")
end

---@param lines Page
---@param result table
local function add_by_name(lines, result)
  local x, errors = result.x, result.standard_errors or {}
  local keys = command.library.import("write/encode").sorted_keys(x)
  for i = 1, #x do keys[i] = i end
  for k = 1, math.min(#keys, MOST_NAMED) do
    local key = keys[k]
    local spread = errors[key] and (" +/- %.3g"):format(errors[key]) or ""
    add(lines, x[1] and ("x[%d]"):format(key) or key, "%.10g%s%s", x[key], spread,
      k == 1 and errors[key] and " (standard error)" or "")
  end
  if #keys > MOST_NAMED then add(lines, "", "and %s", counted(#keys - MOST_NAMED, "other")) end
end

---@param lines Page
---@param result table of a field, with its x
local function add_ranges(lines, result)
  local components, x = command.library.import("view").of(result).components, result.x
  for c = 1, math.min(components, MOST_SHOWN) do
    local low, high = math.huge, -math.huge
    for k = c, #x, components do low, high = math.min(low, x[k]), math.max(high, x[k]) end
    add(lines, components > 1 and ("u[%d]"):format(c) or "u", "from %.7g to %.7g at the nodes",
      low, high)
  end
end

---@param lines Page
---@param result table
---@return boolean is_all_shown
local function add_unknowns(lines, result)
  local x = result.x
  if result.eigenvalues then
    add(lines, "eigenvalues", "%s", list(result.eigenvalues, 10, math.huge))
  elseif x and (x[1] == nil or result.standard_errors) then
    add_by_name(lines, result)
    return result.unknowns <= MOST_NAMED
  elseif x and not result.u then
    add(lines, "x", "%s", list(x, 10))
    return #x <= MOST_SHOWN
  elseif x then
    add_ranges(lines, result)
  end
  return false
end

---@param lines Page
---@param found table a monotonicity table
local function add_verdict(lines, found)
  if found.rate then
    add(lines, "monotonicity", "%s, %s: m = %.4g, M = %.4g", found.verdict, found.reason, found.m,
      found.M)
  else
    add(lines, "monotonicity", "%s: %s", found.verdict, found.reason)
  end
end

---@param lines Page
---@param notes string[]
local function add_notes(lines, notes)
  for _, note in ipairs(notes) do add(lines, "note", "%s", note) end
end

---@param lines Page
---@param result table
---@param written string[]
local function add_result(lines, result, written)
  local found = result.monotonicity
  add(lines, result.status, "%s", result.message)
  if not found then return end
  if result.value then add(lines, "value", "%.13g", result.value) end
  local is_all_shown = add_unknowns(lines, result)
  if result.residual_norm then add(lines, "residual", "%.6g", result.residual_norm) end
  if result.error_bound then
    local is_grid = result.u or result.discretization_error or result.metric:find "^[hl]%d"
    add(lines, "error bound", "%s (%s) from the minimiser%s, in the %s metric",
      at_most(result.error_bound), found.verdict, is_grid and " on this grid" or "", result.metric)
  else
    add(lines, "error bound", "none")
  end
  if result.discretization_error then
    add(lines, "grid error", "about %.2g in u at the nodes, against the continuous problem",
      result.discretization_error)
  end
  add_verdict(lines, found)
  add(lines, "work", "%s, %s of %s, %s, %.3g s", counted(result.unknowns, "unknown"),
    counted(result.iterations, "iteration"), result.method,
    counted(result.evaluations.gradient, "gradient"), result.seconds)
  add_notes(lines, result.notes)
  if written[1] then
    add(lines, "written", "%s", table.concat(written, ", "))
  elseif lines.is_terminal and not is_all_shown then
    add(lines, "solution", "--output FILE.csv writes it, and --report FILE.html draws it")
  end
end

---@param lines Page
---@param found table what vmin.diagnose gives
local function add_diagnosis(lines, found)
  if found.applies then
    add(lines, "Theorem 1", "applies at the start%s: f has exactly one minimiser within %s of "
      .. "it, in the %s metric", found.verdict == "proved" and "" or ", if the estimates hold",
      at_most(found.radius), found.metric)
    add_verdict(lines, found)
    add(lines, "radius", "%.4g", found.radius)
    add(lines, "rate", "each fixed step of %.4g multiplies the error by at most %s",
      2 / (found.M + found.m),
      found.rate < 0.999 and ("%.4g"):format(found.rate) or ("1 - %.3g"):format(1 - found.rate))
    add(lines, "prediction", "at most %s to reach the tolerance", counted(found.steps, "step"))
    return add_notes(lines, found.notes)
  end
  add(lines, "Theorem 1", "is not shown to apply at the start, so the fixed step has no guaranteed "
    .. "rate from there. The default method does not need it")
  add_verdict(lines, found)
  if found.m and found.M then
    add(lines, "curvature", "from m = %.4g to M = %.4g in the %s metric, within a radius of %.4g",
      found.m, found.M, found.metric, found.radius)
  end
  local witness = found.witness
  if witness and witness.x and witness.x[1] and #witness.x <= MOST_SHOWN then
    add(lines, "witness", "at (%s), along (%s)", list(witness.x, 6), list(witness.direction, 4))
  end
  add_notes(lines, found.notes)
end

---@param result table a result, a diagnosis, or only a status and a message
---@param written string[] the files
---@param descriptor integer of the stream that the text is for
---@return string
return function(result, written, descriptor)
  local columns = command.terminal_width(descriptor)
  local lines = { is_terminal = columns ~= nil,
    width = math.max(NARROWEST, math.min(WIDEST, (columns or math.huge) - 1)) }
  if result.status then add_result(lines, result, written) else add_diagnosis(lines, result) end
  if columns and (os.getenv "NO_COLOR" or "") == "" and os.getenv "TERM" ~= "dumb" then
    local colour = (result.converged or result.applies) and GREEN or YELLOW
    lines[1] = lines[1]:gsub("^" .. (result.status or "Theorem 1"), "\27[" .. colour .. "m%0\27[0m")
  end
  return table.concat(lines)
end
