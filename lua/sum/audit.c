/* Compares every compiled item with the user's function on plain numbers, and moves those that
 * differ to a slower way.
 *
 * A wrong graph can be right at a start of zeros, or at an answer where a term vanishes. So each is
 * also compared at points around, chosen at random. Of a group that is certain, only a sample is
 * compared, at the point itself. That still shows a change in what the function reads. */
#include "lua/sum/parts.h"
#include "lua/trace/fork.h"

#include <lauxlib.h>
#include <stdio.h>

/* How far away those are, relative to each entry. The second mirrors the first, for a term that
 * acts on one side only. The far ones show what the rounding of a large constant hides nearby. */
static const double REACHES[] = {0.05, -0.05, -30, 1e4};

/* Results are blurred if the way to the first changes them by less than this share of their
 * terms. */
static const double BLURRED = 1e-6;

/* The two may differ by so many times the bound on the rounding of either. */
static const double ROUNDINGS = 8 * DBL_EPSILON;

/* The stages of a group. */
enum { NEW, PASSED_ELSEWHERE, PASSED };

typedef struct {
    vmin_reader reader;
    vmin_lua_sum *s;
    const double *x;
    double reach; /* if not 0, the point may be outside the domain, where an error is no fault */
    bool is_thorough;    /* every group is compared at every point */
    bool has_stayed;     /* some unknown is where the last audit left it, so perhaps on a kink */
    bool has_lost_faith; /* an item of a certain group has differed */
    double total, terms; /* of the traced results at the point, and of their roundings */
    const vmin_batch *batch;
    size_t next;   /* in the batch */
    double plain;  /* the last result */
    bool *leaving; /* by item */
    size_t leaving_count;
} auditor;

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    lua_pushnumber(L, ((const auditor *)reader)->x[index]);
}

static size_t next_item(const auditor *a)
{
    return vmin_list_index(&a->batch->group->items, a->batch->first + a->next);
}

static bool agrees(auditor *a, double plain)
{
    const double traced = vmin_batch_values(a->batch, 0)[a->next];
    const double rounding = vmin_batch_values(a->batch, 1)[a->next];
    a->total += a->batch->group->is_certain ? 0 : traced;
    a->terms += a->batch->group->is_certain ? 0 : rounding;
    if (fabs(a->reach) > 1 && !(isfinite(plain) && isfinite(traced) && isfinite(rounding)))
        return true;
    if (isfinite(plain))
        return fabs(plain - traced) <= ROUNDINGS * (rounding < INFINITY ? rounding : fabs(plain));
    if (a->reach == REACHES[0]) a->s->is_doubtful = true;
    if (a->reach == 0 && !a->s->wild) a->s->wild = next_item(a) + 1;
    return !isfinite(traced);
}

static vmin_error repeat_call(void *data, bool traced)
{
    const auditor *a = data;
    double value = NAN;
    if (traced) return vmin_retrace(a->s, next_item(a));
    return vmin_call_item(a->s, next_item(a), a->x, &value) == VMIN_ERROR_MEMORY ? VMIN_ERROR_MEMORY
                                                                                 : VMIN_OK;
}

/* The line at which a traced call strays is that of the fault only if it has no branch to try. */
static vmin_error explain(auditor *a, double plain)
{
    vmin_lua_sum *s = a->s;
    const vmin_item_group *group = a->batch->group;
    const vmin_way way = group->origin == VMIN_ONE_BY_ONE ? VMIN_LOOSE : VMIN_ONE_BY_ONE;
    if (s->reasons[way][0]) return VMIN_OK;
    char place[VMIN_PLACE_SIZE];
    snprintf(place, sizeof place, "%s", s->sum.problem.place.functional);
    const vmin_error error = group->origin == VMIN_AT_ONCE && !group->has_branches
                                 ? vmin_find_fork(s->host, repeat_call, a, place)
                                 : VMIN_OK;
    snprintf(
        s->reasons[way], VMIN_NOTE_SIZE,
        "%sin %s %zu it gives %.17g on plain numbers but %.17g on traced ones, as it may if it "
        "uses one with `==`, with `type` or as a table's key",
        place, vmin_item_noun(s), next_item(a) + 1, plain, vmin_batch_values(a->batch, 0)[a->next]);
    return error;
}

/* A table of all the unknowns is faster to read than the stand-in, but a sample may not repay it.
 */
static bool wants_whole(const vmin_lua_sum *s, const vmin_item_group *group)
{
    return !group->is_certain || s->sum.problem.space.size <= VMIN_FEW_ITEMS;
}

/* Pushes the callback, x, and the row. */
static void push_arguments(lua_State *L, vmin_lua_sum *s, const vmin_item_group *group)
{
    vmin_push_item_call(L, s);
    lua_pop(L, 1);
    if (!s->writes_x && wants_whole(s, group)) {
        vmin_push_whole(L);
        lua_replace(L, -2);
    }
    vmin_push_new_row(L, s);
}

/* Goes on to the end of the batch, or stops at an item that differs or fails. */
static void compare_items(lua_State *L, void *data)
{
    auditor *a = data;
    vmin_lua_sum *s = a->s;
    const vmin_row_filler filler = vmin_open_row_filler(L, s->host, &s->rows);
    const int call = lua_gettop(L) + 1;
    for (; a->next < a->batch->count; a->next++) {
        if (lua_gettop(L) < call || s->written) {
            lua_settop(L, call - 1);
            push_arguments(L, s, a->batch->group);
        }
        s->item = next_item(a);
        lua_pushvalue(L, call);
        lua_pushvalue(L, call + 1);
        if (s->rows.width)
            lua_pushvalue(L, call + 2);
        else
            lua_pushinteger(L, (lua_Integer)s->item + 1);
        vmin_fill_row(L, filler, s->item);
        a->plain = vmin_finish_item_call(L, s);
        if (s->missed || !agrees(a, a->plain)) return;
    }
}

/* The next item has stopped the comparison. */
static vmin_error judge(auditor *a, bool failed)
{
    vmin_lua_sum *s = a->s;
    const size_t item = next_item(a);
    vmin_error error = VMIN_OK;
    if (a->batch->group->is_certain) {
        a->has_lost_faith = true;
        return VMIN_OK;
    }
    if (failed && !s->missed && a->reach != 0) {
        s->is_doubtful |= a->reach == REACHES[0];
        return VMIN_OK;
    }
    if (failed && !s->missed) error = vmin_call_item(s, item, a->x, &a->plain);
    if (!failed) error = explain(a, a->plain);
    a->leaving_count += !a->leaving[item];
    a->leaving[item] = true;
    return error;
}

static vmin_error take(void *data, const vmin_batch *batch)
{
    auditor *a = data;
    vmin_error error = VMIN_OK;
    a->batch = batch;
    for (a->next = 0; a->next < batch->count && !error; a->next++) {
        vmin_begin_item(a->s, 0, &a->reader);
        error = vmin_host_call(a->s->host, compare_items, a);
        a->s->reader = NULL;
        if (a->next < batch->count && error != VMIN_ERROR_MEMORY)
            error = judge(a, error != VMIN_OK);
    }
    return error;
}

/* Among many items, the points around are tried only where they may show something new. */
static bool is_due(const auditor *a, const vmin_item_group *group, bool was_doubtful)
{
    if (group->stage == PASSED) return false;
    if (group->is_certain) return a->reach == 0;
    if (a->reach == 0 || a->is_thorough) return true;
    if (a->reach == REACHES[0]) return group->stage == NEW || was_doubtful || !group->is_smooth;
    return a->reach == REACHES[1] && group->stage != NEW && (a->has_stayed || !group->is_smooth);
}

static void move_nearby(const vmin_problem *problem, const double *x, double reach, double *nearby)
{
    uint64_t seed = 1;
    for (size_t k = 0; k < problem->space.size; k++) {
        double step = reach * (0.75 + 0.25 * vmin_random(&seed)) * (x[k] != 0 ? fabs(x[k]) : 1);
        if (problem->lower) {
            const double above = problem->upper[k] - x[k], below = problem->lower[k] - x[k];
            const double ahead = step > 0 ? above : below, behind = step > 0 ? below : above;
            const bool turns = reach == REACHES[0] && fabs(ahead) < fmin(step, fabs(behind));
            const double room = turns ? behind : ahead;
            step = copysign(fmin(fabs(step), fabs(room) * (0.5 + 0.25 * vmin_random(&seed))), room);
        }
        nearby[k] = x[k] + step;
    }
}

static vmin_error compare_groups(auditor *a, const double *x, double reach)
{
    vmin_lua_sum *s = a->s;
    const bool was_doubtful = s->is_doubtful;
    a->reach = reach;
    a->x = reach != 0 ? s->audited : x;
    a->total = a->terms = 0;
    vmin_error error = VMIN_OK;
    bool ready = false;
    for (vmin_item_group *group = s->sum.groups; group && !error; group = group->next) {
        if (!is_due(a, group, was_doubtful)) continue;
        if (!ready && reach != 0) move_nearby(&s->sum.problem, x, reach, s->audited);
        if (!ready && wants_whole(s, group)) error = vmin_fill_whole(s, a->x);
        const size_t skip = group->is_certain ? s->count / VMIN_FEW_ITEMS : 0;
        const vmin_sweep sweep = {VMIN_PASS_CHECK, a->x, NULL, skip, take, a};
        if (!error) error = vmin_sweep_group(group, &sweep, &s->sum.memory);
        ready |= wants_whole(s, group);
    }
    return error;
}

static bool doubt_all(vmin_lua_sum *s)
{
    bool any = false;
    for (vmin_item_group *group = s->sum.groups; group; group = group->next) {
        any |= group->is_certain;
        if (group->is_certain) group->stage = NEW;
        group->is_certain = false;
    }
    return any;
}

static vmin_error compare_everywhere(auditor *a, const double *x)
{
    a->is_thorough = a->s->count <= VMIN_FEW_ITEMS;
    vmin_error error = compare_groups(a, x, 0);
    if (!error && a->has_lost_faith && doubt_all(a->s)) error = compare_groups(a, x, 0);
    const double total = a->total;
    for (size_t k = 0; k < sizeof REACHES / sizeof *REACHES && !error; k++) {
        error = compare_groups(a, x, REACHES[k]);
        a->is_thorough |= k == 0 && fabs(a->total - total) < BLURRED * a->terms;
    }
    return error;
}

static vmin_error take_leavers(const auditor *a, vmin_item_group *group, vmin_list *list)
{
    const size_t before = list->count;
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < group->items.count && !error; k++)
        if (a->leaving[vmin_list_index(&group->items, k)])
            error = vmin_list_append(&a->s->host->context, list, vmin_list_at(&group->items, k));
    return error || list->count == before ? error : vmin_group_remove(group, a->leaving);
}

static vmin_error move_leavers(const auditor *a, const double *x)
{
    vmin_list lists[VMIN_WAYS] = {{0}};
    vmin_error error = VMIN_OK;
    for (vmin_item_group *group = a->s->sum.groups; group && !error; group = group->next)
        error = take_leavers(a, group, &lists[group->origin + 1]);
    for (int way = 0; way < VMIN_WAYS; way++) {
        if (!error) error = vmin_place_items(a->s, &lists[way], (vmin_way)way, x);
        vmin_list_release(&lists[way]);
    }
    return error;
}

/* Compares the groups that have not passed. Those that leave them make new groups. */
static vmin_error run_round(vmin_lua_sum *s, const double *x, bool has_stayed, bool *moved)
{
    auditor a = {.reader = {push_unknown, NULL, NULL}, .s = s, .has_stayed = has_stayed};
    a.leaving = vmin_allocate(&s->host->context, s->count, sizeof *a.leaving);
    vmin_error error = a.leaving ? compare_everywhere(&a, x) : VMIN_ERROR_MEMORY;
    for (vmin_item_group *group = s->sum.groups; group; group = group->next) group->stage = PASSED;
    *moved = a.leaving_count > 0;
    if (!error && *moved) error = move_leavers(&a, x);
    vmin_free(a.leaving);
    return error;
}

static bool has_any_stayed(const vmin_lua_sum *s, const double *x)
{
    const vmin_problem *problem = &s->sum.problem;
    for (size_t k = 0; s->is_settled && k < problem->space.size; k++)
        if (x[k] == s->audited[k]) return true;
    return false;
}

vmin_error vmin_audit_items(vmin_lua_sum *s, const double *x, bool *changed)
{
    const vmin_space *space = &s->sum.problem.space;
    vmin_error error = vmin_reserve(space, &s->audited);
    for (vmin_item_group *group = s->sum.groups; group; group = group->next)
        if (group->stage == PASSED) group->stage = PASSED_ELSEWHERE;
    if (s->is_settled) s->wild = 0;
    const bool has_stayed = !error && has_any_stayed(s, x);
    *changed = false;
    for (bool moved = true; moved && !error; *changed |= moved)
        error = run_round(s, x, has_stayed, &moved);
    if (!error) error = vmin_audit_loose(s, x, changed);
    if (!error && s->sum.loose.count) {
        move_nearby(&s->sum.problem, x, REACHES[0], s->audited);
        error = vmin_audit_loose(s, s->audited, changed);
    }
    if (*changed || !s->is_settled) vmin_sum_regrouped(&s->sum);
    if (error) return error;
    vmin_copy(space, x, s->audited);
    vmin_note_slow_items(s);
    return VMIN_OK;
}

vmin_error vmin_audit_every_item(vmin_lua_sum *s, const double *x, bool *changed)
{
    return doubt_all(s) ? vmin_audit_items(s, x, changed) : VMIN_OK;
}
