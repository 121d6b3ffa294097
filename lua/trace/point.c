/* A function of a few numbers at one point: its value, and its derivatives by tape or differences.
 */
#include "lua/fault.h"
#include "lua/trace/tape.h"
#include "lua/trace/trace.h"
#include "problems/kernel/hessian.h"

#include <lauxlib.h>
#include <string.h>

struct vmin_pointwise {
    vmin_follower follower;
    vmin_tape_hessian hessian;
    double *spare; /* a number for each scalar */
    size_t room;
};

typedef struct {
    vmin_host *host;
    const vmin_scalar_function *function;
    const double *at;
    double value;
} point_call;

static void call_with(lua_State *L, const vmin_arguments *arguments, void *data)
{
    const vmin_scalar_function *function = ((const point_call *)data)->function;
    const int first = lua_gettop(L) + 1;
    luaL_checkstack(L, function->count + LUA_MINSTACK, NULL);
    for (int k = 0; k < function->count; k++) vmin_push_entry(L, arguments, (size_t)k);
    function->call(L, first, function->data);
}

static void call_and_read(lua_State *L, void *data)
{
    point_call *call = data;
    call_with(L, &(vmin_arguments){call->at, NULL}, call);
    if (!vmin_to_number(L, -1, &call->value))
        vmin_raise(L, "%s`%s` must return a number, not %s", call->function->place,
                   call->function->name, vmin_push_description(L, -1));
}

vmin_error vmin_call_plain(vmin_host *host, const vmin_scalar_function *function, const double *at,
                           double *value)
{
    point_call call = {host, function, at, NAN};
    const vmin_error error = vmin_host_call(host, call_and_read, &call);
    *value = call.value;
    return error;
}

static vmin_error evaluate(void *data, const double *x, double *value)
{
    const point_call *call = data;
    return vmin_call_plain(call->host, call->function, x, value);
}

vmin_error vmin_pointwise_create(vmin_context *context, vmin_pointwise **work)
{
    *work = vmin_allocate(context, 1, sizeof **work);
    return *work ? VMIN_OK : VMIN_ERROR_MEMORY;
}

void vmin_pointwise_destroy(vmin_pointwise *work)
{
    if (!work) return;
    vmin_follower_release(&work->follower);
    vmin_tape_hessian_release(&work->hessian);
    vmin_free(work->spare);
    vmin_free(work);
}

static vmin_error read_tape(vmin_pointwise *work, const vmin_jet *jet)
{
    const vmin_tape *tape = &work->follower.tape;
    memcpy(jet->gradient, tape->adjoints, tape->inputs * sizeof *jet->gradient);
    if (!jet->hessian) return VMIN_OK;
    const vmin_error error = vmin_tape_hessian_prepare(&work->hessian, tape);
    double *unit = memset(work->spare, 0, tape->inputs * sizeof *unit);
    for (size_t k = 0; k < tape->inputs && !error; k++) {
        unit[k] = 1;
        vmin_tape_hessian_apply(&work->hessian, unit, jet->hessian + k * tape->inputs);
        unit[k] = 0;
    }
    return error;
}

static vmin_error difference(vmin_pointwise *work, const double *at, vmin_jet *jet)
{
    const vmin_follower *follower = &work->follower;
    double *x = work->spare, miss = 0;
    memcpy(x, at, follower->plain.size * sizeof *x);
    jet->derivatives = VMIN_DIFFERENCES;
    jet->reason = follower->refusal;
    const vmin_error error =
        vmin_difference_gradient(&follower->plain, x, jet->value, jet->gradient, &miss);
    if (error || !jet->hessian) return error;
    return vmin_difference_hessian(&follower->plain, x, jet->value, jet->hessian);
}

static vmin_error make_room(vmin_context *context, vmin_pointwise *work, size_t count)
{
    if (count < work->room) return VMIN_OK;
    vmin_free(work->spare);
    work->spare = vmin_allocate(context, count + 1, sizeof *work->spare);
    work->room = work->spare ? count + 1 : 0;
    return work->spare ? VMIN_OK : VMIN_ERROR_MEMORY;
}

vmin_error vmin_differentiate(vmin_host *host, vmin_pointwise *work,
                              const vmin_scalar_function *function, const double *at, vmin_jet *jet)
{
    const size_t count = (size_t)function->count;
    jet->derivatives = VMIN_AUTOMATIC;
    jet->reason = "";
    memset(jet->gradient, 0, count * sizeof *jet->gradient);
    if (jet->hessian) memset(jet->hessian, 0, count * count * sizeof *jet->hessian);
    vmin_error error = make_room(&host->context, work, count);
    if (!error) error = vmin_call_plain(host, function, at, &jet->value);
    if (error || !isfinite(jet->value)) return error;

    /* What `call` pushes besides the scalars may have changed, so the old tape is of no use. */
    point_call call = {host, function, at, NAN};
    vmin_follower *follower = &work->follower;
    follower->host = host;
    follower->plain = (vmin_sampled_function){evaluate, &call, count, NULL};
    follower->call = call_with;
    follower->place = function->place;
    follower->recorded = follower->hides = false;
    bool agrees = false;
    error = vmin_follow(follower, at, jet->value, &agrees);
    if (!error) error = agrees ? read_tape(work, jet) : difference(work, at, jet);
    follower->plain.data = NULL;
    return error;
}
