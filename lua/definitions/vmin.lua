---@meta vmin
-- Definitions for the Lua language server. Add this folder to `workspace.library`.

---@class vmin.Complex
---@field re number
---@field im number

---@alias vmin.Scalar number|vmin.Complex
---@alias vmin.Vector number[]|table<string, number> an array, or named numbers
---@alias vmin.Point any a number on an interval, and elsewhere an array
---@alias vmin.Value any a number, or with `components` an array
---@alias vmin.Field number|(number|false)[]|fun(x: vmin.Point): vmin.Value
---@alias vmin.Rows vmin.Scalar[][]|vmin.Matrix
---@alias vmin.Data table<string, any[]> columns by name
---@alias vmin.Metric "auto"|"euclidean"|"l2"|"h1"|vmin.Rows|vmin.MetricFunction
---@alias vmin.MetricFunction fun(g: vmin.Vector, x: vmin.Vector, k: integer): vmin.Vector
---@alias vmin.Integrand fun(x: vmin.Point, u: vmin.Value, du: any, ddu: any): number
---@alias vmin.SideIntegrand fun(x: vmin.Point, u: vmin.Value, du: any): number du is for a beam
---@alias vmin.Verdict "proved"|"estimated"|"degenerate"|"violated"|"unchecked"

---@alias vmin.Status
---| "converged" # a local minimum
---| "stalled" # no progress, at a point that is not shown to be a minimum
---| "unbounded" # f falls without limit
---| "not_monotone" # the method needs what the problem lacks, or `curvature` is false
---| "iteration_limit"
---| "time_limit"
---| "stopped" # by `on_step`
---| "interrupted" # by Ctrl-C
---| "running" # from a solver, before the end

---@class vmin.State
---@field iteration integer
---@field value number?
---@field gradient_norm number
---@field step number
---@field x vmin.Vector

---@class vmin.Options
---@field method? "auto"|"fixed"|"steepest"|"newton"|"cg"|"lbfgs"|"gauss_newton"
---@field line_search? "auto"|"exact"|"bracketed"|"wolfe"
---@field metric? vmin.Metric the inner product of gradients and error bounds
---@field tolerance? number the relative error to aim for; 1e-8 by default
---@field max_iterations? integer
---@field max_seconds? number
---@field check? "estimate"|"prove"|"off" how to check strong monotonicity
---@field curvature? number[] { m, M }, if known: used and tested
---@field gradient_error? number a bound on the error in each gradient
---@field threads? integer
---@field on_step? fun(state: vmin.State): boolean? returning false stops the run

---@class vmin.Ball: vmin.Options
---@field at? vmin.Vector|vmin.Field the centre; the start by default
---@field radius? number Theorem 1's |F|/m by default

---@class vmin.Witness
---@field x vmin.Vector
---@field direction vmin.Vector
---@field curvature number

---@class vmin.Monotonicity
---@field verdict vmin.Verdict
---@field reason string
---@field m number?
---@field M number?
---@field radius number?
---@field rate number? (M - m)/(M + m)
---@field witness vmin.Witness? where the curvature is negative

---@class vmin.Diagnosis: vmin.Monotonicity
---@field applies boolean Theorem 1 holds on the ball
---@field steps number? the most fixed steps that it then needs
---@field metric string
---@field notes string[]

---@class vmin.Result
---@field status vmin.Status
---@field converged boolean
---@field message string why the run ended, and what to try
---@field x vmin.Vector the last iterate, whatever the status
---@field value number?
---@field gradient_norm number
---@field unknowns integer
---@field iterations integer
---@field evaluations { functional: integer, gradient: integer, hessian: integer }
---@field seconds number
---@field method string
---@field line_search string
---@field metric string
---@field derivatives "given"|"automatic"|"differences"
---@field evaluator "compiled"|"callbacks"
---@field monotonicity vmin.Monotonicity
---@field error_bound number? of the distance to the discrete minimiser, in the metric
---@field discretization_error number? an estimate of the largest error at the nodes
---@field history { value: number?, gradient_norm: number, step: number }[] from 0
---@field notes string[] what vmin decided for you
---@field u? fun(x: vmin.Point): vmin.Value the solution, anywhere in the domain
---@field du? fun(x: number): vmin.Value the slope of a beam
---@field nodes? vmin.Point[] of an integral equation's quadrature
---@field weights? number[] of the same
---@field residual_norm number?
---@field standard_errors vmin.Vector? of a fit
---@field eigenvalues number[]?
---@field eigenvectors any[]? arrays, or functions of x

---@class vmin.Problem
---@field options? vmin.Options

---@class vmin.Bounded: vmin.Problem
---@field start vmin.Vector
---@field lower? number|vmin.Vector
---@field upper? number|vmin.Vector

---@class vmin.Plain: vmin.Bounded
---@field functional? fun(x: vmin.Vector): number, vmin.Vector? NaN is outside the domain
---@field gradient? fun(x: vmin.Vector, g: vmin.Vector): vmin.Vector? derived if left out
---@field hessian? fun(x: vmin.Vector): vmin.Vector[]
---@field hessian_product? fun(x: vmin.Vector, h: vmin.Vector): vmin.Vector

---@class vmin.Integral: vmin.Problem
---@field domain vmin.Domain
---@field integrand vmin.Integrand|table<string, vmin.Integrand> on a mesh, also by region
---@field boundary? vmin.Field|table<string, vmin.Field> fixed values, or those by side
---@field boundary_integrand? vmin.SideIntegrand|table<string, vmin.SideIntegrand> also by side
---@field boundary_slope? vmin.Field|table<string, vmin.Field> fixes du, with `order = 2`
---@field start? vmin.Field
---@field components? integer
---@field degree? 1|2
---@field order? 1|2 2 gives the integrand ddu, on an interval
---@field lower? vmin.Field
---@field upper? vmin.Field

---@class vmin.Quadratic: vmin.Problem
---@field operator vmin.Rows|fun(h: vmin.Scalar[]): vmin.Scalar[] symmetric or Hermitian
---@field rhs? vmin.Scalar[]
---@field start? vmin.Scalar[]

---@class vmin.Linear: vmin.Problem
---@field matrix vmin.Rows|fun(i: integer, k: integer): vmin.Scalar
---@field rhs? vmin.Scalar[]|fun(i: integer): vmin.Scalar
---@field size? number math.huge for an infinite system
---@field start? vmin.Scalar[]

---@class vmin.Fredholm: vmin.Problem
---@field domain vmin.Domain
---@field kernel fun(x: vmin.Point, y: vmin.Point): number
---@field rhs? vmin.Field
---@field lambda? number 1 by default
---@field kind? 1|2
---@field noise? number the L2 size of the error in `rhs`, for the first kind
---@field start? vmin.Field

---@class vmin.Eigen: vmin.Problem
---@field of vmin.Problem
---@field count? integer

---@class vmin.LeastSquares: vmin.Bounded
---@field residuals? fun(x: vmin.Vector): number[]
---@field residual? fun(x: vmin.Vector, row: table): number for each row of `data`
---@field data? vmin.Data

---@class vmin.Sum: vmin.Bounded
---@field term fun(x: vmin.Vector, item: any): number of an index, or of a row of `data`
---@field count? integer
---@field data? vmin.Data
---@field plus? fun(x: vmin.Vector): number

---@class vmin.Domain

---@class vmin.Mesh: vmin.Domain
---@field dimension 1|2|3
---@field nodes integer
---@field cells integer
---@field curved boolean
---@field sides (string|integer)[]
---@field regions (string|integer)[]
local Mesh = {}

---The place of the i-th node, in the order of `result.x`.
---@param i integer
---@return vmin.Point
function Mesh:node(i) end

---Halves every edge.
---@param times? integer
---@return vmin.Mesh
function Mesh:refined(times) end

---@class vmin.Matrix
---@field rows integer
---@field columns integer
---@field is_complex boolean
---@field [integer] vmin.Scalar[]
local Matrix = {}

---@param i integer
---@param k integer
---@return vmin.Scalar
function Matrix:entry(i, k) end

---@param i integer
---@return vmin.Scalar[] copy
function Matrix:row(i) end

---Each replaces a guess.
---@class vmin.TableOptions
---@field separator? string one mark
---@field decimal? "."|","
---@field header? boolean|integer whether the first row is one, or its line
---@field skip? integer lines at the top that hold no data
---@field missing? string|number|(string|number)[] cells that stand for a missing value
---@field text? string|integer|(string|integer)[] columns to keep as text

---@class vmin.Solver
local Solver = {}

---Takes one step.
---@return boolean more true while there is more to do
function Solver:step() end

---Checks the current iterate, and changes none of the later steps.
---@return vmin.Result
function Solver:result() end

---@class vmin.Math: mathlib
---@field sinh fun(x: number): number
---@field cosh fun(x: number): number
---@field tanh fun(x: number): number
---@field log1p fun(x: number): number
---@field expm1 fun(x: number): number
---@field hypot fun(x: number, y: number): number
---@field erf fun(x: number): number

---A global in a problem file. Elsewhere, `local vmin = require "vmin"`.
---@class vmin
---@field version string
---@field math vmin.Math Lua's `math`, also for traced values
vmin = {}

---Raises an error only for a fault in the problem, the options or a callback.
---@param problem vmin.Plain|vmin.Problem
---@param options? vmin.Options
---@return vmin.Result
function vmin.minimize(problem, options) end

---A run that the caller steps.
---@param problem vmin.Plain|vmin.Problem
---@param options? vmin.Options
---@return vmin.Solver
function vmin.solver(problem, options) end

---Checks the curvature on a ball, with no solve.
---@param problem vmin.Plain|vmin.Problem
---@param ball? vmin.Ball
---@return vmin.Diagnosis
function vmin.diagnose(problem, ball) end

---The defaults, overridden by `name=value` words on the command line.
---@generic T: table
---@param defaults T
---@return T
function vmin.parameters(defaults) end

---@param a number[]
---@param b number[]
---@return number
function vmin.dot(a, b) end

---Reads Matrix Market, or rows of numbers.
---@param file string
---@return vmin.Matrix
function vmin.read_matrix(file) end

---@param file string
---@return vmin.Scalar[]
function vmin.read_vector(file) end

---Reads CSV, TSV or columns of text. `t[name][i]` is a cell, and `#t` the number of rows.
---@param file string
---@param options? vmin.TableOptions
---@return vmin.Data
function vmin.read_table(file, options) end

---Reads a Gmsh mesh.
---@param file string
---@return vmin.Mesh
function vmin.read_mesh(file) end

---Writes what `--output` would: .csv, .json, .mtx, .npy, .vtu, .svg or .html.
---@param result vmin.Result
---@param file string
function vmin.write(result, file) end

---@param ends { [1]: number, [2]: number, cells: integer }
---@return vmin.Domain
function vmin.interval(ends) end

---@param sides { [integer]: number[], cells: integer|integer[] }
---@return vmin.Domain
function vmin.box(sides) end

---The integral of `integrand` over a domain, by finite elements.
---@param fields vmin.Integral
---@return vmin.Problem
function vmin.integral(fields) end

---(Ax, x)/2 - Re(g, x)
---@param fields vmin.Quadratic
---@return vmin.Problem
function vmin.quadratic(fields) end

---|Ax - b|^2/2, for any shape and rank.
---@param fields vmin.Linear
---@return vmin.Problem
function vmin.linear(fields) end

---An integral equation of the first or second kind.
---@param fields vmin.Fredholm
---@return vmin.Problem
function vmin.fredholm(fields) end

---The lowest eigenvalues of a problem's second derivative.
---@param fields vmin.Eigen
---@return vmin.Problem
function vmin.eigen(fields) end

---Half the sum of the squares of residuals.
---@param fields vmin.LeastSquares
---@return vmin.Problem
function vmin.least_squares(fields) end

---A sum of terms, over indices or over the rows of a table.
---@param fields vmin.Sum
---@return vmin.Problem
function vmin.sum(fields) end

return vmin
