/* Gives each item the fastest way that takes it, and tells the user of the slow ones. */
#include "lua/sum/parts.h"

#include <stdio.h>

void vmin_give_reason(vmin_lua_sum *s, vmin_way way, const char *reason)
{
    if (!s->reasons[way][0]) snprintf(s->reasons[way], VMIN_NOTE_SIZE, "%s", reason);
}

vmin_error vmin_leave_out(vmin_lua_sum *s, size_t item)
{
    if (!s->left_out) s->left_out = vmin_allocate(&s->host->context, s->count, sizeof *s->left_out);
    if (!s->left_out) return VMIN_ERROR_MEMORY;
    s->left_out[item] = true;
    s->left_out_count++;
    return VMIN_OK;
}

/* A fault that every item has should not wait until they have all been tried. */
static vmin_error try_first(vmin_lua_sum *s, const vmin_list *items, const double *x)
{
    double value = NAN;
    const size_t item = vmin_list_index(items, 0);
    vmin_error error = vmin_call_item(s, item, x, &value);
    if (!error || s->missed) return VMIN_OK;
    error = vmin_fill_whole(s, x);
    if (!error && vmin_call_whole(s, item, &value)) error = vmin_call_item(s, item, x, &value);
    return s->missed ? VMIN_OK : error;
}

vmin_error vmin_place_items(vmin_lua_sum *s, vmin_list *items, vmin_way way, const double *x)
{
    vmin_error error = VMIN_OK;
    for (; items->count && !error; way++) {
        vmin_list rest = {0};
        if (way == VMIN_BY_LEVEL && !s->rows.width) continue;
        if (way < VMIN_ONE_BY_ONE) error = vmin_trace_at_once(s, items, way, &rest);
        if (way == VMIN_ONE_BY_ONE) error = try_first(s, items, x);
        if (way == VMIN_ONE_BY_ONE && !error) error = vmin_trace_one_by_one(s, items, &rest);
        if (way == VMIN_LOOSE) error = vmin_loosen(s, items, x);
        vmin_list_release(items);
        *items = rest;
    }
    vmin_list_release(items);
    return error;
}

static void note_way(vmin_lua_sum *s, vmin_way way, size_t count, const char *what,
                     const char *otherwise)
{
    if (count == 0 || s->noted[way]) return;
    const bool known = s->reasons[way][0];
    vmin_note(&s->host->context, "for %zu of the %zu %ss, `%s` %s: %s%s", count, s->count,
              vmin_item_noun(s), s->name, what, known ? "" : s->sum.problem.place.functional,
              known ? s->reasons[way] : otherwise);
    s->noted[way] = true;
}

void vmin_note_slow_items(vmin_lua_sum *s)
{
    size_t traced_alone = 0;
    for (const vmin_item_group *group = s->sum.groups; group; group = group->next)
        if (group->origin == VMIN_ONE_BY_ONE) traced_alone += group->items.count;
    note_way(s, VMIN_ONE_BY_ONE, traced_alone,
             "had to be traced for each in turn, which takes longer before the first step",
             "it reads text of many values, or a missing value on a branch that is not taken");
    note_way(s, VMIN_LOOSE, s->sum.loose.count,
             "could not be compiled, and is called at every step, which is slower",
             "it reads a missing value on a branch that is not taken");
}

static vmin_error number_rows(vmin_lua_sum *s)
{
    vmin_context *context = &s->host->context;
    if (s->left_out_count == s->count)
        return vmin_fail(context, VMIN_ERROR_INPUT,
                         "%severy one of the %zu rows of `data` misses a value that `%s` reads",
                         s->sum.problem.place.functional, s->count, s->name);
    if (s->sum.is_squared) s->sum.problem.residual_count = s->count - s->left_out_count;
    if (!s->left_out) return VMIN_OK;
    const bool one = s->left_out_count == 1;
    vmin_note(context, "%zu row%s of %zu %s left out, for missing a value that `%s` reads",
              s->left_out_count, one ? "" : "s", s->count, one ? "was" : "were", s->name);
    if (!s->sum.is_squared) return VMIN_OK;
    s->sum.row_of = vmin_allocate(context, s->count, sizeof *s->sum.row_of);
    if (!s->sum.row_of) return VMIN_ERROR_MEMORY;
    for (size_t item = 1; item < s->count; item++)
        s->sum.row_of[item] = s->sum.row_of[item - 1] + !s->left_out[item - 1];
    return VMIN_OK;
}

vmin_error vmin_settle_items(vmin_lua_sum *s)
{
    const vmin_space *space = &s->sum.problem.space;
    vmin_list all = {.stride = s->count > 1, .count = s->count};
    bool changed = false;
    s->marks = vmin_allocate(space->context, space->size, sizeof *s->marks);
    s->listed = vmin_allocate(space->context, space->size, sizeof *s->listed);
    if (!s->marks || !s->listed) return VMIN_ERROR_MEMORY;
    vmin_error error = vmin_place_items(s, &all, VMIN_AT_ONCE, s->shape->start);
    if (!error) error = vmin_audit_items(s, s->shape->start, &changed);
    s->is_settled = true;
    return error ? error : number_rows(s);
}
