/* The plain kind: from the user's table to a problem. */
#include "lua/plain/plain.h"

#include "lua/fault.h"
#include "lua/integral/domain.h"
#include "lua/kind.h"
#include "lua/stack.h"
#include "lua/view.h"

#include <lauxlib.h>

void vmin_plain_destroy(vmin_problem *problem)
{
    vmin_plain *plain = (vmin_plain *)problem;
    vmin_follower_release(&plain->follower);
    vmin_tape_hessian_release(&plain->hessian);
    vmin_free(plain->names);
    vmin_free(plain->start);
    vmin_free(problem->lower);
    vmin_free(problem->upper);
    vmin_free(plain->differenced);
    vmin_free(plain->linearised);
    vmin_free(plain);
}

static vmin_plain *create(lua_State *L, vmin_host *host, const vmin_plain_form *form)
{
    vmin_plain *plain = vmin_host_allocate(L, host, 1, form ? form->size : sizeof *plain);
    plain->host = host;
    plain->form = form;
    plain->operations.destroy = form ? form->destroy : vmin_plain_destroy;
    plain->problem.operations = &plain->operations;
    plain->problem.space.context = &host->context;
    plain->problem.default_metric = VMIN_METRIC_EUCLIDEAN;
    plain->problem.start_given = true;
    host->problem = &plain->problem;
    return plain;
}

static void read_callback(lua_State *L, vmin_plain *plain, int table, vmin_plain_callback which,
                          char *place)
{
    const char *name =
        which == VMIN_PLAIN_FUNCTIONAL ? vmin_plain_subject(plain) : vmin_plain_fields[which];
    plain->has[which] = lua_getfield(L, table, name) != LUA_TNIL;
    if (plain->has[which] && !vmin_is_callable(L, -1))
        vmin_raise_expected(L, -1, name, "a function");
    if (plain->has[which]) vmin_function_place(L, -1, place);
    lua_rawsetp(L, plain->host->anchor, &vmin_plain_fields[which]);
}

static void read_callbacks(lua_State *L, vmin_plain *plain, int table)
{
    vmin_problem *problem = &plain->problem;
    const bool *has = plain->has;
    read_callback(L, plain, table, VMIN_PLAIN_FUNCTIONAL, problem->place.functional);
    if (has[VMIN_PLAIN_FUNCTIONAL])
        snprintf(problem->place.gradient, VMIN_PLACE_SIZE, "%s", problem->place.functional);
    read_callback(L, plain, table, VMIN_PLAIN_GRADIENT, problem->place.gradient);
    read_callback(L, plain, table, VMIN_PLAIN_HESSIAN, problem->place.hessian);
    read_callback(L, plain, table, VMIN_PLAIN_PRODUCT, problem->place.hessian);
    if (!has[VMIN_PLAIN_FUNCTIONAL] && !has[VMIN_PLAIN_GRADIENT])
        vmin_raise(L, "the problem needs a `functional` to minimise, or a `gradient` to solve for");
    if (has[VMIN_PLAIN_HESSIAN] && has[VMIN_PLAIN_PRODUCT])
        vmin_raise(L, "give `hessian` or `hessian_product`, not both");
    problem->has_value = has[VMIN_PLAIN_FUNCTIONAL];
    problem->hessian_given = has[VMIN_PLAIN_HESSIAN] || has[VMIN_PLAIN_PRODUCT];
    problem->derivatives = has[VMIN_PLAIN_GRADIENT] ? VMIN_GIVEN : VMIN_AUTOMATIC;
}

vmin_plain *vmin_plain_build(lua_State *L, vmin_host *host, int table, const vmin_plain_form *form)
{
    table = lua_absindex(L, table);
    vmin_plain *plain = create(L, host, form);
    lua_getfield(L, table, "start");
    vmin_plain_read_start(L, plain, lua_gettop(L));
    lua_pop(L, 1);
    vmin_plain_read_bounds(L, plain, table);
    read_callbacks(L, plain, table);
    vmin_plain_choose_operations(plain);
    vmin_plain_prepare_follower(plain);
    /* Only a call shows whether the functional returns a gradient. */
    double value = 0;
    if (!plain->has[VMIN_PLAIN_GRADIENT])
        vmin_host_check(L, host, vmin_plain_call_functional(plain, plain->start, &value, NULL));
    return plain;
}

/* Any table that no constructor has marked comes here. */
static void refuse_other_tables(lua_State *L, int table)
{
    static const char *const OWNERS[][2] = {{"integrand", "integral"},
                                            {"kernel", "fredholm"},
                                            {"operator", "quadratic"},
                                            {"matrix", "linear"},
                                            {"of", "eigen"},
                                            {"term", "sum"},
                                            {"residuals", "least_squares"},
                                            {"residual", "least_squares"}};
    vmin_push_view(L, table);
    if (!lua_isnil(L, -1))
        vmin_raise(L, "this is a result, where a problem is wanted: give the problem itself, with "
                      "no vmin.minimize around it");
    lua_pop(L, 1);
    if (vmin_is_grid(L, table))
        vmin_raise(L, "this is a domain, where a problem is wanted, such as vmin.integral { domain "
                      "= ..., integrand = ... }");
    for (size_t k = 0; k < sizeof OWNERS / sizeof *OWNERS; k++, lua_pop(L, 1)) {
        lua_pushstring(L, OWNERS[k][0]);
        if (lua_rawget(L, table) != LUA_TNIL)
            vmin_raise(L, "unknown field `%s` in a plain table. Write vmin.%s before its brace",
                       OWNERS[k][0], OWNERS[k][1]);
    }
}

static void build(lua_State *L, vmin_host *host, int table)
{
    refuse_other_tables(L, lua_absindex(L, table));
    vmin_check_keys(L, lua_absindex(L, table), "field", vmin_plain_fields, 0);
    vmin_plain_build(L, host, table, NULL);
}

static void push_vector(lua_State *L, vmin_host *host, const double *x)
{
    vmin_plain_push(L, (const vmin_plain *)host->problem, &(vmin_arguments){x, NULL});
}

static void read_vector(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    vmin_plain_read(L, (const vmin_plain *)host->problem, index, "", name, x);
}

static void read_point(lua_State *L, vmin_host *host, int index, const char *name, double *x)
{
    read_vector(L, host, index, name, x);
    if (!isfinite(vmin_largest(&host->problem->space, x)))
        vmin_raise(L, "`%s` must hold only finite numbers", name);
}

const vmin_kind vmin_plain_kind = {.build = build,
                                   .push_vector = push_vector,
                                   .read_vector = read_vector,
                                   .read_point = read_point};
