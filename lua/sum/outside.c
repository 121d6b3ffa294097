/* A term such as `x == 0 and 0 or x * log(x)` has a graph that is NaN at one point alone. If that
 * lies on a bound, it may well be the answer. */
#include "lua/sum/parts.h"

#include <stdio.h>

typedef struct {
    vmin_lua_sum *s;
    const double *x;
    bool is_outside; /* the user's function agrees */
    vmin_list found;
} search;

static vmin_error take(void *data, const vmin_batch *batch)
{
    search *seek = data;
    const double *results = vmin_batch_values(batch, 0);
    for (size_t k = 0; k < batch->count && !seek->is_outside; k++) {
        if (!isnan(results[k])) continue;
        const size_t item = vmin_list_index(&batch->group->items, batch->first + k);
        double value = NAN;
        if (vmin_call_item(seek->s, item, seek->x, &value) == VMIN_ERROR_MEMORY ||
            vmin_list_append(&seek->s->host->context, &seek->found, (double)item))
            return VMIN_ERROR_MEMORY;
        seek->is_outside = !isfinite(value);
    }
    return VMIN_OK;
}

static vmin_error loosen(vmin_lua_sum *s, const vmin_list *items, const double *x)
{
    bool *leaving = vmin_allocate(&s->host->context, s->count, sizeof *leaving);
    if (!leaving) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < items->count; k++) leaving[vmin_list_index(items, k)] = true;
    vmin_error error = VMIN_OK;
    for (vmin_item_group *group = s->sum.groups; group && !error; group = group->next)
        error = vmin_group_remove(group, leaving);
    vmin_free(leaving);
    if (!error) error = vmin_loosen(s, items, x);
    vmin_sum_regrouped(&s->sum);
    return error;
}

vmin_error vmin_audit_outside(vmin_lua_sum *s, const double *x, bool *changed)
{
    search seek = {.s = s, .x = x};
    vmin_error error =
        vmin_sum_sweep(&s->sum, &(vmin_sweep){VMIN_PASS_RESULT, x, NULL, 0, take, &seek});
    *changed = !error && !seek.is_outside && seek.found.count > 0;
    if (*changed) {
        char reason[VMIN_NOTE_SIZE];
        snprintf(reason, sizeof reason,
                 "%sat one point it is finite on plain numbers but NaN on traced ones, as it may "
                 "be if it uses one with `==`",
                 s->sum.problem.place.functional);
        vmin_give_reason(s, VMIN_LOOSE, reason);
        error = loosen(s, &seek.found, x);
        vmin_note_slow_items(s);
    }
    vmin_list_release(&seek.found);
    return error;
}
