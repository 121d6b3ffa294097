-- The places where a user gives a value, for mistakes.lua. Each is a piece of Lua with @ for the
-- value; then the values that are right there; then, if it is not the field's name, a word that
-- the message must hold, or several joined by |. `elsewhere` has the values whose fault shows only
-- on another line, each with a pattern for its message.
local places = {}

local FINITE = "negative zero fraction huge"
local NUMBER = FINITE .. " nan infinite"
local NO_ENTRIES = "empty endless"

-- Each of `changes` replaces the field of its name in a sound problem, or is added to it.
local function fields(title, constructor, sound, changes)
  for _, change in ipairs(changes) do
    local name, lines = change[1]:match "^[%w_]+", { change[1] }
    for _, field in ipairs(sound) do
      if field:match "^[%w_]+" ~= name then lines[#lines + 1] = field end
    end
    places[#places + 1] = { title = title .. ": " .. change[1], right = change[2] or "",
      names = change[3] or name, elsewhere = change.elsewhere or {},
      text = ("return %s {\n  %s,\n}\n"):format(constructor, table.concat(lines, ",\n  ")) }
  end
end

local function calls(before, list)
  for _, call in ipairs(list) do
    places[#places + 1] = { title = call[1], right = call[2], names = call[3],
      elsewhere = call.elsewhere or {}, text = ("%s\nlocal _ = %s\n"):format(before, call[1]) }
  end
end

local START, BOWL = "start = { 1, 2 }", "functional = function(x) return x[1]^2 + x[2]^4 end"
local SLOPE = "gradient = function(x) return { 2 * x[1], 4 * x[2]^3 } end"
local VECTOR_FIELDS = {
  { "start = @" },
  { "start = { 1, @ }", FINITE, elsewhere = { ["nil"] = "read x%[2%]" } },
  { "start = { @, 1 }", FINITE },
  { "lower = @", "nil false " .. FINITE .. " " .. NO_ENTRIES },
  { "upper = @", "nil false infinite " .. FINITE .. " " .. NO_ENTRIES },
  { "lower = { 0, @ }", "false " .. FINITE },
  { "options = @", "nil " .. NO_ENTRIES, "option" },
}

fields("plain", "", { START, BOWL }, VECTOR_FIELDS)
fields("plain", "", { START, BOWL }, {
  { "functional = @" },
  { "functional = function() return @ end", FINITE },
  { "functional = function(x) if x[1] < 0.5 then return @ end return x[1]^2 + x[2]^2 end", NUMBER },
  { "functional = function(x) return x[1]^2 + x[2]^2, @ end", "nil", "functional|gradient" },
  { "gradient = @", "nil" },
  { "gradient = function() return @ end" },
  { "gradient = function(x) return { 2 * x[1], @ } end" },
  { "gradient = function(x, g) g[1], g[2] = 2 * x[1], @ end" },
})
fields("plain with a gradient", "", { START, BOWL, SLOPE }, {
  { "gradient = function(x) if x[1] < 0.5 then return @ end return { 2 * x[1], 4 * x[2]^3 } end" },
  { "hessian = @", "nil" },
  { "hessian = function() return @ end" },
  { "hessian = function() return { { 2, 0 }, @ } end" },
  { "hessian = function() return { { 2, 0 }, { 0, @ } } end", "nan infinite" },
  { "hessian_product = @", "nil" },
  { "hessian_product = function() return @ end" },
  { "hessian_product = function(_, h) return { 2 * h[1], @ } end", "nan infinite", "hessian" },
})
fields("named", "", { "functional = function(x) return x.a^2 end" }, {
  { "start = { a = 1, b = @ }", "nil " .. FINITE },
})
fields("option", "", { START, BOWL }, {
  { "options = { method = @ }", "nil", "method" },
  { "options = { line_search = @ }", "nil", "line_search" },
  { "options = { metric = @ }", "nil", "metric" },
  { "options = { metric = { { 1, 0 }, { 0, @ } } }", "fraction huge", "metric" },
  { "options = { metric = function() return @ end }", "", "metric" },
  { "options = { metric = function(g) return { g[1], @ } end }", "", "metric" },
  { "options = { tolerance = @ }", "nil zero fraction", "tolerance" },
  { "options = { max_iterations = @ }", "nil zero infinite huge", "max_iterations" },
  { "options = { max_seconds = @ }", "nil zero fraction infinite huge", "max_seconds" },
  { "options = { check = @ }", "nil", "check" },
  { "options = { curvature = @ }", "nil", "curvature" },
  { "options = { curvature = { 0.25, @ } }", "fraction huge", "curvature" },
  { "options = { gradient_error = @ }", "nil zero fraction huge", "gradient_error" },
  { "options = { threads = @ }", "nil", "threads" },
  { "options = { on_step = @ }", "nil function", "on_step" },
})

local FIELD = "nil " .. FINITE
local STRING = { "domain = line", "boundary = 0",
  "integrand = function(_, u, du) return du^2 + u^2 - u end" }
local SHEET = { "domain = square",
  "integrand = function(_, u, du) return du[1]^2 + du[2]^2 + u^2 - u end" }
local PAIR = { "domain = line", "components = 2",
  "integrand = function(_, u, du) return vmin.dot(du, du) + vmin.dot(u, u) - u[1] end" }
local BEAM = { "domain = line", "order = 2", "boundary = 0",
  "integrand = function(_, u, _, ddu) return ddu^2 - u end" }
local ON_MESH = { "domain = vmin.read_mesh(MESH)", SHEET[2] }
local SCALAR_FIELDS = {
  { "domain = @" },
  { "integrand = @" },
  { "integrand = function() return @ end", FINITE },
  { "boundary = @", FIELD .. " " .. NO_ENTRIES },
  { "boundary = function() return @ end", FINITE },
  { "boundary_integrand = @", "nil " .. NO_ENTRIES },
  { "boundary_slope = @", "nil" },
  { "start = @", FIELD },
  { "start = function() return @ end", FINITE },
  { "lower = @", "false " .. FIELD },
  { "upper = @", "false infinite " .. FIELD },
  { "lower = function() return @ end", "false " .. FINITE },
  { "degree = @", "nil" },
  { "order = @", "nil" },
  { "components = @", "nil" },
  { "options = { metric = @ }", "nil", "metric" },
}
fields("sheet", "vmin.integral", SHEET, SCALAR_FIELDS)
fields("mesh", "vmin.integral", ON_MESH, SCALAR_FIELDS)
fields("string", "vmin.integral", STRING, {
  { "integrand = function(_, u, du) if u > 0.01 then return @ end return du^2 - u end", NUMBER },
  { "integrand = function(x, u, du) if x > 0.5 then return @ end return du^2 - u end", FINITE },
  { "boundary = { left = @ }", "false " .. FIELD },
  { "boundary = { left = function() return @ end }", FINITE },
  { "boundary_integrand = { right = @ }", "nil false" },
  { "domain = vmin.interval(@)", "", "interval" },
  { "domain = vmin.interval { @, 1, cells = 4 }", "negative zero fraction", "interval" },
  { "domain = vmin.interval { 0, @, cells = 4 }", "fraction huge", "interval" },
  { "domain = vmin.interval { 0, 1, cells = @ }", "", "cells" },
})
fields("sheet", "vmin.integral", SHEET, {
  { "boundary_integrand = { top = function() return @ end }", FINITE },
  { "domain = vmin.box(@)", "", "box" },
  { "domain = vmin.box { { 0, 1 }, @, cells = 2 }", "", "box" },
  { "domain = vmin.box { { 0, 1 }, { 0, @ }, cells = 2 }", "fraction huge", "box" },
  { "domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = @ }", "", "cells" },
  { "domain = vmin.box { { 0, 1 }, { 0, 1 }, cells = { 2, @ } }", "", "cells" },
})
fields("mesh", "vmin.integral", ON_MESH, {
  { "integrand = { body = @ }" },
  { "boundary = { edge = @ }", "false " .. FIELD },
  { "boundary_integrand = { edge = @ }", "nil false" },
})
fields("pair", "vmin.integral", PAIR, {
  { "boundary = { 0, @ }", "false " .. FINITE },
  { "boundary = { left = { 0, @ } }", "false " .. FINITE },
  { "boundary = function() return { 0, @ } end", "false " .. FINITE },
  { "start = { 0, @ }", "false " .. FINITE },
  { "start = function() return @ end", "false " .. FINITE },
  { "lower = { 0, @ }", "false " .. FINITE },
})
fields("beam", "vmin.integral", BEAM, {
  { "boundary_slope = @", FIELD .. " " .. NO_ENTRIES },
  { "boundary_slope = { left = @ }", "false " .. FIELD },
  { "boundary_slope = function() return @ end", FINITE },
})

local SYSTEM_FIELDS = {
  { "rhs = { 1, @ }", FINITE },
  { "rhs = { 1, { re = 1, im = @ } }", FIELD },
  { "start = @", "nil" },
  { "start = { 1, @ }", FINITE },
  { "options = @", "nil " .. NO_ENTRIES, "option" },
}
local QUADRATIC = { "operator = { { 2, 1 }, { 1, 3 } }", "rhs = { 1, 2 }" }
local LINEAR = { "matrix = { { 2, 1 }, { 1, 3 } }", "rhs = { 1, 2 }" }
fields("quadratic", "vmin.quadratic", QUADRATIC, SYSTEM_FIELDS)
fields("quadratic", "vmin.quadratic", QUADRATIC, {
  { "operator = @" },
  { "operator = { { 2, 1 }, @ }" },
  { "operator = { { 2, 1 }, { 1, @ } }", FINITE },
  { "operator = function() return @ end" },
  { "operator = function(h) return { h[1], @ } end", "zero" },
  { "rhs = @", "nil" },
})
fields("linear", "vmin.linear", LINEAR, SYSTEM_FIELDS)
fields("linear", "vmin.linear", LINEAR, {
  { "matrix = @" },
  { "matrix = { { 2, 1 }, @ }", elsewhere = { ["nil"] = "each row of `matrix`" } },
  { "rhs = @" },
  { "size = @", "nil", elsewhere = { infinite = "`matrix` must be a function" } },
})
fields("formulas", "vmin.linear", { "size = 2", "rhs = function(i) return i end",
  "matrix = function(i, k) return 1 / (i + k) end" }, {
  { "matrix = @" },
  { "matrix = function() return @ end", FINITE },
  { "rhs = @" },
  { "rhs = function() return @ end", FINITE },
  { "start = @", "nil" },
})

local FREDHOLM = { "domain = line", "kernel = function(x, y) return x * y end", "rhs = 1" }
fields("fredholm", "vmin.fredholm", FREDHOLM, {
  { "domain = @" },
  { "kernel = @" },
  { "kernel = function() return @ end", FINITE },
  { "kernel = function(x, y) if x > 0.5 then return @ end return x * y end", FINITE },
  { "rhs = @", FINITE },
  { "rhs = function() return @ end", FINITE },
  { "lambda = @", FIELD },
  { "kind = @", "nil" },
  { "noise = @", "nil zero" },
  { "start = @", FIELD },
  { "start = function() return @ end", FINITE },
})
fields("first kind", "vmin.fredholm", { "kind = 1", table.unpack(FREDHOLM) }, {
  { "noise = @", "nil zero fraction huge" },
  { "lambda = @", "nil" },
})
fields("eigen", "vmin.eigen", { "of = vmin.quadratic { operator = { { 2, 1 }, { 1, 3 } } }" }, {
  { "of = @", elsewhere = { words = "has no name", empty = "`start`", endless = "`start`" } },
  { "count = @", "nil" },
  { "options = @", "nil " .. NO_ENTRIES, "option" },
})

local SQUARES = { START, "residuals = function(x) return { x[1], x[2]^2 - 2 } end" }
local DATA = "data = { t = { 1, 2, 3 }, y = { 2, 4, 7 } }"
local DATA_FIELDS = {
  { "data = @", elsewhere = { ["nil"] = "`data`" } },
  { "data = { t = { 1, 2, 3 }, y = @ }", elsewhere = { ["nil"] = "unknown column `y`" } },
  { "data = { t = { 1, 2, 3 }, y = { 2, @, 7 } }", FINITE .. " nil nan numeral",
    elsewhere = { ["false"] = "row 2", ["true"] = "row 2", text = "row 2", infinite = "row 2",
      empty = "row 2", words = "row 2", ["function"] = "row 2", userdata = "row 2",
      thread = "row 2", hostile = "row 2", endless = "row 2" } },
}
local FIT = { START, DATA, "residual = function(x, row) return x[1] + x[2] * row.t - row.y end" }
fields("squares", "vmin.least_squares", SQUARES, VECTOR_FIELDS)
fields("squares", "vmin.least_squares", SQUARES, {
  { "residuals = @" },
  { "residuals = function() return @ end" },
  { "residuals = function(x) return { @, x[1] } end", FINITE },
  { "residuals = function(x) if x[1] < 0.5 then return @ end return { x[1], x[2] } end" },
})
fields("fit", "vmin.least_squares", FIT, DATA_FIELDS)
fields("fit", "vmin.least_squares", FIT, {
  { "residual = @", elsewhere = { ["nil"] = "`residual`" } },
  { "residual = function() return @ end", FINITE },
  { "residual = function(x, row) if row.t > 2 then return @ end return x[1] - row.y end", FINITE },
  { "residual = function(x) if x[1] < 0.5 then return @ end return x[1] end", NUMBER },
})
local SUM = { START, "count = 2", "term = function(x, i) return (x[i] - i)^2 + x[1]^2 end" }
fields("sum", "vmin.sum", SUM, VECTOR_FIELDS)
fields("sum", "vmin.sum", SUM, {
  { "count = @" },
  { "term = @" },
  { "term = function() return @ end", FINITE },
  { "term = function(x, i) if i > 1 then return @ end return x[1]^2 end", FINITE },
  { "term = function(x, i) if x[1] < 0.5 then return @ end return x[i]^2 end", NUMBER },
  { "plus = @", "nil" },
  { "plus = function() return @ end", FINITE },
})
fields("sum of rows", "vmin.sum",
  { START, DATA, "term = function(x, row) return (x[1] + x[2] * row.t - row.y)^2 end" },
  DATA_FIELDS)

local PROBLEM = "problem|start|functional|field"
calls(("local p = { %s, %s }"):format(START, BOWL), {
  { "vmin.minimize(@)", "", PROBLEM },
  { "vmin.minimize(p, @)", "nil " .. NO_ENTRIES, "option" },
  { "vmin.solver(@)", "", PROBLEM },
  { "vmin.solver(p, @)", "nil " .. NO_ENTRIES, "option" },
  { "vmin.solver(p).step(@)", "", "step" },
  { "vmin.solver(p).result(@)", "", "result" },
  { "vmin.diagnose(@)", "", PROBLEM },
  { "vmin.diagnose(p, @)", "nil " .. NO_ENTRIES, "option" },
  { "vmin.diagnose(p, { at = @ })", "nil", "`at`" },
  { "vmin.diagnose(p, { at = { 1, @ } })", FINITE, "`at`" },
  { "vmin.diagnose(p, { radius = @ })", "nil zero fraction huge", "radius" },
  { "vmin.write(@, OUTPUT)", "", "result" },
  { "vmin.write(vmin.minimize(p), @)", "", "file|cannot write" },
  { "vmin.integral(@)", "", "field|vmin.integral|domain" },
  { "vmin.quadratic(@)", NO_ENTRIES .. " hostile", "field" },
  { "vmin.linear(@)", NO_ENTRIES .. " hostile", "field" },
  { "vmin.fredholm(@)", "", "field|vmin.fredholm|domain" },
  { "vmin.eigen(@)", "", "field|vmin.eigen|`of`" },
  { "vmin.least_squares(@)", "", "field|vmin.least_squares" },
  { "vmin.sum(@)", NO_ENTRIES .. " hostile", "field" },
})
calls("", {
  { "vmin.dot(@, { 1, 2 })", "", "vmin.dot" },
  { "vmin.dot({ 1, 2 }, @)", "", "vmin.dot" },
  { "vmin.dot({ 1, 2 }, { 1, @ })", NUMBER, "vmin.dot" },
  { "math.sqrt(@)", "numeral " .. NUMBER, "sqrt" },
  { "math.erf(@)", "numeral " .. NUMBER, "erf" },
  { "math.hypot(1, @)", "numeral " .. NUMBER, "hypot" },
  { "vmin.read_table(@)", "", "file" },
  { "vmin.read_matrix(@)", "", "file" },
  { "vmin.read_vector(@)", "", "file" },
  { "vmin.read_mesh(@)", "", "file" },
  { "vmin.read_table(TABLE, @)", "nil " .. NO_ENTRIES, "option" },
  { "vmin.read_table(TABLE, { separator = @ })", "nil", "separator" },
  { "vmin.read_table(TABLE, { decimal = @ })", "nil", "decimal" },
  { "vmin.read_table(TABLE, { header = @ })", "nil true", "header",
    elsewhere = { ["false"] = "is not a number", huge = "header" } },
  { "vmin.read_table(TABLE, { skip = @ })", "nil zero", "skip", elsewhere = { huge = "no rows" } },
  { "vmin.read_table(TABLE, { missing = @ })",
    "nil text numeral words hostile " .. NUMBER .. " " .. NO_ENTRIES, "missing" },
  { "vmin.read_table(TABLE, { text = @ })", "nil numeral hostile " .. NO_ENTRIES, "text",
    elsewhere = { text = "`text`", words = "`text`", negative = "`text`", zero = "`text`",
      fraction = "`text`", nan = "`text`", infinite = "`text`", huge = "`text`" } },
  { "vmin.read_matrix(MATRIX):entry(@, 1)", "", "row" },
  { "vmin.read_matrix(MATRIX):entry(1, @)", "", "column" },
  { "vmin.read_matrix(MATRIX):row(@)", "", "row" },
  { "vmin.read_matrix(MATRIX).row(@)", "", "colon" },
  { "vmin.read_mesh(MESH):refined(@)", "nil zero", "refine" },
  { "vmin.read_mesh(MESH):node(@)", "", "node" },
  { "vmin.read_mesh(MESH).node(@)", "", "colon" },
  { "vmin.parameters(@)", NO_ENTRIES .. " hostile", "parameters" },
})

local POINT = "the solution u|result.u|domain"
for title, problem in pairs { integral = "vmin.integral { " .. table.concat(STRING, ", "),
  fredholm = "vmin.fredholm { " .. table.concat(FREDHOLM, ", ") } do
  calls(("local p = %s }\nlocal %s = vmin.minimize(p)"):format(problem, title), {
    { title .. ".u(@)", "zero fraction", POINT },
    { ("vmin.diagnose(p, { at = @ }), %s"):format(title), FIELD, "`at" },
  })
end
for title, sound in pairs { sheet = SHEET, mesh = ON_MESH } do
  calls(("local %s = vmin.minimize(vmin.integral { %s })"):format(title, table.concat(sound, ", ")),
    { { title .. ".u(@)", "", POINT }, { title .. ".u { 0.25, @ }", "zero fraction", POINT } })
end

return places
