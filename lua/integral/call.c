#include "lua/integral/call.h"

#include "lua/fault.h"
#include "lua/integral/point.h"
#include "lua/stack.h"
#include "lua/trace/trace.h"

#include <lauxlib.h>
#include <string.h>

/* Owned by the problem, since the collector may take the anchor table first. */
typedef struct {
    vmin_pointwise *pointwise;
} workspace;

/* In the anchor table. The function is kept there too, under this one's address. */
typedef struct {
    vmin_host *host;
    vmin_argument_list arguments;
    bool is_vector;
    const char *name;
    char place[VMIN_PLACE_SIZE];
    const double *x; /* of the call in progress; NULL while x is traced */
    workspace *work;
    bool noted_differences;
} integrand;

static void release_workspace(void *data)
{
    workspace *work = data;
    vmin_pointwise_destroy(work->pointwise);
    vmin_free(work);
}

static void push_scalars(lua_State *L, int first, int dimension, bool is_slope)
{
    for (int axis = 0; axis < dimension; axis++) lua_pushvalue(L, first + axis);
    vmin_pack_vector(L, dimension, is_slope);
}

/* Pushes u, du or ddu from the scalars at `first`, and returns where the next begins. */
static int push_derivative(lua_State *L, const integrand *own, int order, int first)
{
    const int each = order == 0 ? 1 : own->arguments.dimension;
    for (int c = 0; c < own->arguments.components; c++)
        push_scalars(L, first + c * each, each, true);
    if (own->is_vector) vmin_pack_components(L, own->arguments.components, order);
    return first + own->arguments.components * each;
}

/* The scalars are the arguments, and x if it is traced. */
static void run_integrand(lua_State *L, int first, void *data)
{
    const integrand *own = data;
    const vmin_argument_list *list = &own->arguments;
    luaL_checkstack(L, list->components + LUA_MINSTACK, NULL);
    lua_rawgetp(L, VMIN_ANCHOR, own);
    if (own->x)
        vmin_push_point(L, list->dimension, own->x);
    else
        push_scalars(L, first + list->count, list->dimension, false);
    for (int order = 0; order <= list->order; order++)
        first = push_derivative(L, own, order, first);
    lua_call(L, 2 + list->order, 1);
}

static vmin_scalar_function at_point(integrand *own, const double *x)
{
    own->x = x;
    return (vmin_scalar_function){run_integrand, own,
                                  own->arguments.count + (x ? 0 : own->arguments.dimension),
                                  own->name, own->place};
}

static vmin_error differentiate(integrand *own, const vmin_scalar_function *function,
                                const double *arguments, vmin_jet *jet)
{
    vmin_host *host = own->host;
    vmin_error error = own->work->pointwise
                           ? VMIN_OK
                           : vmin_pointwise_create(&host->context, &own->work->pointwise);
    if (!error) error = vmin_differentiate(host, own->work->pointwise, function, arguments, jet);
    if (error || jet->derivatives != VMIN_DIFFERENCES || own->noted_differences) return error;
    own->noted_differences = true;
    vmin_note(&host->context, "%s; so the integrand's derivatives are taken by differences",
              jet->reason);
    return VMIN_OK;
}

static vmin_error call_integrand(void *data, const double *x, const double *arguments,
                                 vmin_stage stage, double slots[VMIN_SLOTS],
                                 vmin_derivatives *derivatives)
{
    integrand *own = data;
    const vmin_scalar_function function = at_point(own, x);
    if (stage == VMIN_VALUE_STAGE)
        return vmin_call_plain(own->host, &function, arguments, &slots[VMIN_VALUE_SLOT]);

    double gradient[VMIN_ARGUMENTS] = {0}, hessian[VMIN_ARGUMENTS * VMIN_ARGUMENTS];
    memset(hessian, 0, (size_t)function.count * (size_t)function.count * sizeof *hessian);
    vmin_jet jet = {.gradient = gradient, .hessian = stage == VMIN_HESSIAN_STAGE ? hessian : NULL};
    const vmin_error error = differentiate(own, &function, arguments, &jet);
    if (error) return error;
    if (jet.derivatives == VMIN_DIFFERENCES) *derivatives = VMIN_DIFFERENCES;
    slots[VMIN_VALUE_SLOT] = jet.value;
    for (int a = 0; a < function.count; a++) slots[vmin_first_slot(a)] = gradient[a];
    for (int a = 0; jet.hessian && a < function.count; a++)
        for (int b = 0; b <= a; b++)
            slots[vmin_second_slot(a, b)] =
                isfinite(jet.value) ? hessian[a * function.count + b] : NAN;
    return VMIN_OK;
}

/* function(u, du) runs without an error, and minimises something else. */
static void note_missing_point(lua_State *L, int index, const integrand *own)
{
    lua_pushvalue(L, index);
    const char *first = lua_getlocal(L, NULL, 1);
    if (first && (strcmp(first, "u") == 0 || strcmp(first, "du") == 0))
        vmin_note(&own->host->context,
                  "%sthe first argument is named `%s`, but it gets the point x. The value u comes "
                  "second",
                  own->place, first);
    lua_pop(L, 1);
}

void vmin_bind_term(lua_State *L, vmin_host *host, int index,
                    const vmin_integral_definition *definition, vmin_term *term)
{
    index = lua_absindex(L, index);
    integrand *own = vmin_keep_memory(L, host->anchor, sizeof *own);
    *own = (integrand){.host = host, .is_vector = definition->is_vector, .name = term->name};
    own->arguments = vmin_list_arguments(definition->grid.dimension, definition->components,
                                         definition->order, term->on_side);
    vmin_function_place(L, index, own->place);
    note_missing_point(L, index, own);
    lua_pushvalue(L, index);
    lua_rawsetp(L, host->anchor, own);
    term->call = call_integrand;
    term->data = own;
    term->place = own->place;
}

static vmin_error trace(vmin_host *host, size_t term, integrand *own)
{
    vmin_interval ranges[VMIN_MOST_INPUTS];
    for (int a = 0; a < own->arguments.count; a++) ranges[a] = (vmin_interval){-INFINITY, INFINITY};
    vmin_integral_ranges(host->problem, term, ranges + own->arguments.count);

    const vmin_scalar_function traced_function = at_point(own, NULL);
    vmin_traced_graph traced;
    vmin_graph *graph;
    vmin_error error = vmin_integral_graph(host->problem, term, &graph);
    if (!error) error = vmin_trace_graph(host, &traced_function, ranges, graph, &traced);
    if (error) return error;
    vmin_integral_watch(host->problem, term, traced.pieces);
    if (!traced.refusal[0]) return vmin_integral_compile(host->problem, term, traced.result);
    vmin_note(&host->context, "%s; so the integrand runs as a slower callback, on one thread",
              traced.refusal);
    return VMIN_OK;
}

void vmin_bind_integral(lua_State *L, vmin_host *host, vmin_integral_definition *definition)
{
    workspace *work = vmin_allocate(&host->context, 1, sizeof *work);
    definition->data = work;
    definition->release = release_workspace;
    for (size_t n = 0; n < definition->term_count; n++)
        ((integrand *)definition->terms[n].data)->work = work;
    vmin_error error =
        work ? vmin_integral_create(&host->context, definition, &host->problem) : VMIN_ERROR_MEMORY;
    for (size_t n = 0; !error && n < definition->term_count; n++)
        error = trace(host, n, definition->terms[n].data);
    vmin_host_check(L, host, error);
}
