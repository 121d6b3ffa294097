#include "lua/fredholm/call.h"

#include "lua/fault.h"
#include "lua/integral/point.h"
#include "lua/stack.h"
#include "lua/trace/trace.h"

#include <string.h>

/* A userdata in the anchor table. */
typedef struct {
    vmin_host *host;
    int dimension;
    vmin_scalar_function function;
    char place[VMIN_PLACE_SIZE];
} bound_kernel;

/* The scalars are x by axis, and then y. */
static void run_kernel(lua_State *L, int first, void *data)
{
    const bound_kernel *kernel = data;
    lua_rawgetp(L, VMIN_ANCHOR, kernel);
    for (int k = 1; k <= 2 * kernel->dimension; k++) {
        lua_pushvalue(L, first + k - 1);
        if (k % kernel->dimension == 0) vmin_pack_vector(L, kernel->dimension, false);
    }
    lua_call(L, 2, 1);
}

static vmin_error call_kernel(void *data, const double *x, const double *y, double *value)
{
    const bound_kernel *kernel = data;
    double at[2 * VMIN_AXES];
    memcpy(at, x, (size_t)kernel->dimension * sizeof *x);
    memcpy(at + kernel->dimension, y, (size_t)kernel->dimension * sizeof *y);
    return vmin_call_plain(kernel->host, &kernel->function, at, value);
}

static vmin_error trace_kernel(void *data, const vmin_interval *ranges, vmin_graph *graph,
                               vmin_node *result, bool *traced)
{
    const bound_kernel *kernel = data;
    vmin_traced_graph found;
    const vmin_error error =
        vmin_trace_graph(kernel->host, &kernel->function, ranges, graph, &found);
    if (error) return error;
    *traced = !found.refusal[0];
    if (*traced)
        *result = found.result;
    else
        vmin_note(&kernel->host->context,
                  "%s; so the kernel runs as a slower callback, on one thread", found.refusal);
    return VMIN_OK;
}

void vmin_bind_kernel(lua_State *L, vmin_host *host, int index, int dimension,
                      vmin_kernel_source *source)
{
    lua_pushvalue(L, index);
    bound_kernel *kernel = vmin_keep_memory(L, host->anchor, sizeof *kernel);
    *kernel = (bound_kernel){
        host, dimension, {run_kernel, kernel, 2 * dimension, "kernel", kernel->place}, ""};
    *source = (vmin_kernel_source){call_kernel, trace_kernel, kernel, ""};
    vmin_function_place(L, lua_gettop(L), kernel->place);
    memcpy(source->place, kernel->place, VMIN_PLACE_SIZE);
    lua_rawsetp(L, host->anchor, kernel);
}
