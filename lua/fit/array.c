/* A plain problem whose function gives an array r, and whose f is |r|^2/2. */
#include "lua/fit/least_squares.h"

#include "core/linalg/damped.h"
#include "lua/fault.h"
#include "lua/plain/plain.h"
#include "problems/fit/jacobian.h"

#include <lauxlib.h>
#include <string.h>

/* A large factor still preconditions after each unknown has moved by this share. */
static const double NEAR = 1e-5;

typedef struct {
    vmin_plain plain;
    double *last, *last_x; /* r from the last call, and its point */
    bool last_known;
    double *r; /* these two are what `residuals` hands out */
    vmin_matrix jacobian;
    bool by_columns;
    vmin_matrix differenced; /* the Jacobian at plain.differenced, or empty */

    vmin_error (*linearise_plain)(vmin_problem *problem, const double *x, bool *available);
    const bool *held;
    bool factorised; /* `damped` is of `held`, and of the linearised point or one near it */
    double *factorised_at;
    vmin_matrix linearised;
    vmin_damped damped;
} squares;

static void destroy(vmin_problem *problem)
{
    squares *self = (squares *)problem;
    vmin_free(self->last);
    vmin_free(self->last_x);
    vmin_free(self->r);
    vmin_free(self->factorised_at);
    vmin_matrix_release(&self->jacobian);
    vmin_matrix_release(&self->differenced);
    vmin_matrix_release(&self->linearised);
    vmin_damped_release(&self->damped);
    vmin_plain_destroy(problem);
}

static vmin_space rows_of(const squares *self)
{
    return (vmin_space){self->plain.problem.space.context, self->plain.problem.residual_count};
}

/* The first call fixes the length. Any key but 1 to that would be a residual silently ignored. */
static void take_length(lua_State *L, squares *self)
{
    vmin_problem *problem = &self->plain.problem;
    const char *place = problem->place.functional;
    size_t count = 0;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1), count++)
        if (!lua_isinteger(L, -2) || lua_tointeger(L, -2) < 1)
            vmin_raise(L,
                       "%s`residuals` must return an array that begins at [1], but it has an "
                       "entry [%s]",
                       place, luaL_tolstring(L, -2, NULL));
    if (count == 0)
        vmin_raise(L,
                   "%s`residuals` returned an empty table: it needs at least one number. "
                   "An entry that is nil, such as x[0], does not count",
                   place);
    problem->residual_count = self->plain.follower.outputs = count;
    const vmin_space rows = rows_of(self);
    vmin_host_check(L, self->plain.host, vmin_reserve(&rows, &self->last));
    vmin_host_check(L, self->plain.host, vmin_reserve(&rows, &self->r));
    vmin_host_check(L, self->plain.host, vmin_reserve(&problem->space, &self->last_x));
}

static void refuse_entry(lua_State *L, const squares *self, size_t k, bool is_first_call)
{
    const vmin_problem *problem = &self->plain.problem;
    const size_t length = lua_rawlen(L, -2);
    const bool is_hole = lua_isnil(L, -1);
    if (!is_first_call && length != problem->residual_count)
        vmin_raise(L,
                   "%s`residuals` returned %zu numbers at the start, and now %zu. Their number "
                   "must not change: give 0 for one that does not apply",
                   problem->place.functional, problem->residual_count, length);
    vmin_raise(L, "%s`residuals` must return an array of numbers%s, but entry [%zu] is %s",
               problem->place.functional, is_hole ? " with no hole" : "", k + 1,
               vmin_push_description(L, -1));
}

static double read_value(lua_State *L, vmin_plain *plain, const double *x)
{
    squares *self = (squares *)plain;
    const bool is_first_call = !self->last;
    const char *hint = lua_isnil(L, -1) ? ". Is `return` missing?" : "";
    self->last_known = false;
    if (!lua_istable(L, -1))
        vmin_raise(L, "%s`residuals` must return an array of numbers, such as { r1, r2 }, not %s%s",
                   plain->problem.place.functional, vmin_push_description(L, -1), hint);
    if (is_first_call) take_length(L, self);
    const size_t count = plain->problem.residual_count;
    for (size_t k = 0; k <= count; k++) {
        const int type = lua_geti(L, -1, (lua_Integer)k + 1);
        if (k < count ? !vmin_to_number(L, -1, &self->last[k]) : type != LUA_TNIL)
            refuse_entry(L, self, k, is_first_call);
        lua_pop(L, 1);
    }
    vmin_copy(&plain->problem.space, x, self->last_x);
    self->last_known = true;
    return vmin_half_squares(self->last, count);
}

static bool is_same_point(const squares *self, const double *x, const double *other)
{
    return memcmp(x, other, self->plain.problem.space.size * sizeof *x) == 0;
}

/* Makes self->last that of x. */
static vmin_error recall(squares *self, const double *x, double *value)
{
    if (!self->last_known || !is_same_point(self, x, self->last_x))
        return vmin_plain_call_functional(&self->plain, x, value, NULL);
    *value = vmin_half_squares(self->last, self->plain.problem.residual_count);
    return VMIN_OK;
}

static vmin_error sample(void *data, const double *x, double *r)
{
    squares *self = data;
    const vmin_space rows = rows_of(self);
    double value = NAN;
    const vmin_error error = vmin_plain_sample(&self->plain, x, &value);
    if (!error) vmin_scale(&rows, isnan(value) ? NAN : 1, self->last, r);
    return error;
}

/* g may be NULL. */
static vmin_error difference(vmin_plain *plain, double *x, double *g)
{
    squares *self = (squares *)plain;
    const vmin_space rows = rows_of(self);
    const size_t n = plain->problem.space.size;
    double *r = vmin_allocate(rows.context, rows.size + n, sizeof *r), value = NAN;
    vmin_matrix_release(&self->differenced);
    vmin_error error = r ? recall(self, x, &value) : VMIN_ERROR_MEMORY;
    if (!error) {
        double *scale = r + rows.size;
        const double *lower = plain->problem.lower, *upper = plain->problem.upper;
        for (size_t j = 0; j < n; j++)
            scale[j] =
                lower && lower[j] == upper[j] ? 0 : vmin_entry_scale(&plain->follower.plain, x, j);
        vmin_copy(&rows, self->last, r);
        const vmin_sampled_residuals f = {rows.context, sample, self, rows.size, n, scale};
        error = vmin_difference_jacobian(&f, x, r, &self->differenced, &plain->difference_error);
    }
    if (!error && g) vmin_matrix_transposed_product(rows.context, &self->differenced, r, g);
    if (!error && g && !isfinite(plain->difference_error)) *g = NAN;
    vmin_free(r);
    return error;
}

static vmin_error find_jacobian(squares *self, const double *x, double value, vmin_matrix *jacobian)
{
    vmin_plain *plain = &self->plain;
    if (!self->differenced.value || !is_same_point(self, x, plain->differenced)) {
        bool agrees = false;
        vmin_error error = vmin_follow(&plain->follower, x, value, &agrees);
        if (agrees && !error)
            return vmin_tape_jacobian(&plain->follower.tape, &self->by_columns, jacobian);
        if (!error) error = vmin_plain_difference(plain, x, value, NULL);
        if (error) return error;
    }
    vmin_matrix_release(jacobian);
    *jacobian = self->differenced;
    self->differenced = (vmin_matrix){0};
    return VMIN_OK;
}

static vmin_error residuals(vmin_problem *problem, const double *x, const double **r,
                            const vmin_matrix **jacobian)
{
    squares *self = (squares *)problem;
    const vmin_space rows = rows_of(self);
    double value = NAN;
    const vmin_error error = recall(self, x, &value);
    if (error) return error;
    vmin_copy(&rows, self->last, self->r);
    *r = self->r;
    if (jacobian) *jacobian = &self->jacobian;
    return jacobian && isfinite(value) ? find_jacobian(self, x, value, &self->jacobian) : VMIN_OK;
}

/* The driver would say only that f is not finite. */
static vmin_error audit(vmin_problem *problem, const double *x, bool *changed)
{
    squares *self = (squares *)problem;
    double value = 0;
    *changed = false;
    const vmin_error error =
        is_same_point(self, x, self->plain.start) ? recall(self, x, &value) : VMIN_OK;
    for (size_t k = 0; !error && !isfinite(value) && k < problem->residual_count; k++)
        if (!isfinite(self->last[k]))
            return vmin_fail(problem->space.context, VMIN_ERROR_INPUT,
                             "%sentry [%zu] of `residuals` is not finite, so f is %s at the start. "
                             "Choose a `start` where it is finite",
                             problem->place.functional, k + 1, isnan(value) ? "NaN" : "infinite");
    return error;
}

static bool can_keep_factor(const squares *self, const double *x)
{
    if (!self->factorised || self->damped.by_qr) return false;
    for (size_t j = 0; j < self->plain.problem.space.size; j++)
        if (!(fabs(x[j] - self->factorised_at[j]) <=
              NEAR * vmin_entry_scale(&self->plain.follower.plain, x, j)))
            return false;
    return true;
}

static vmin_error linearise(vmin_problem *problem, const double *x, bool *available)
{
    squares *self = (squares *)problem;
    self->factorised = can_keep_factor(self, x);
    return self->linearise_plain(problem, x, available);
}

static void hold(vmin_problem *problem, const bool *held)
{
    squares *self = (squares *)problem;
    if (held || self->held) self->factorised = false;
    self->held = held;
}

/* By the inverse of J'J, which is F' but for the terms that vanish with r. */
static vmin_error precondition(vmin_problem *problem, const double *x, const double *in,
                               double *out)
{
    squares *self = (squares *)problem;
    if (!self->factorised) {
        double value = NAN;
        vmin_error error = recall(self, x, &value);
        if (!error) error = find_jacobian(self, x, value, &self->linearised);
        if (!error)
            error =
                vmin_damped_take(problem->space.context, &self->linearised, NULL, &self->damped);
        if (!error) error = vmin_damped_pin(&self->damped, self->held);
        if (!error) error = vmin_damped_factorise(&self->damped, NULL, 0);
        if (!error) error = vmin_reserve(&problem->space, &self->factorised_at);
        if (error) return error;
        vmin_copy(&problem->space, x, self->factorised_at);
        self->factorised = true;
    }
    vmin_copy(&problem->space, in, out);
    return vmin_damped_invert(&self->damped, out);
}

void vmin_build_residual_array(lua_State *L, vmin_host *host, int table)
{
    static const vmin_plain_form form = {"residuals", sizeof(squares), destroy, read_value,
                                         difference};
    squares *self = (squares *)vmin_plain_build(L, host, table, &form);
    vmin_operations *operations = &self->plain.operations;
    self->linearise_plain = operations->linearise;
    operations->linearise = linearise;
    operations->residuals = residuals;
    operations->audit = audit;
    operations->hold = hold;
    operations->precondition = precondition;
}
