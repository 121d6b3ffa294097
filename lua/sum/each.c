/* Traces items one by one, with a plain index or row, so that `==` and look-ups work on those.
 * Every plain number that meets an unknown becomes a leaf, and items with the same steps form a
 * group.
 *
 * This runs for each of a million items, so it records bare steps and builds no graph. */
#include "lua/sum/parts.h"
#include "problems/sum/sorter.h"

#include <lauxlib.h>

enum { MOST_PATHS = 64 };

typedef struct {
    vmin_opcode code;
    vmin_scalar a, b;
    vmin_node condition;
    size_t event; /* its place on the trail, which holds its answer */
} decision;

typedef struct {
    vmin_recording recording;
    struct each_reader {
        vmin_reader reader;
        vmin_recording *recording;
    } reading;
    vmin_lua_sum *s;
    vmin_draft_step *steps; /* of all the paths of the item in hand */
    double *leaves;
    size_t step_count, leaf_count;
    /* What each operation and comparison on this path gave. The first `replayed` of them are those
     * of the path before, and are given again. */
    vmin_node *trail;
    size_t events, replayed;
    decision decisions[MOST_PATHS];
    int decision_count, paths;
    vmin_node result;
} recorder;

static vmin_node add_step(recorder *r, vmin_opcode code, vmin_node a, vmin_node b, vmin_node c)
{
    r->steps[r->step_count] = (vmin_draft_step){code, {a, b, c}};
    return (vmin_node)r->step_count++;
}

static vmin_node add_leaf(recorder *r, vmin_opcode code, double value)
{
    r->leaves[r->leaf_count++] = value;
    return add_step(r, code, 0, 0, 0);
}

static vmin_node node_of(recorder *r, vmin_scalar scalar)
{
    return scalar.traced ? scalar.node : add_leaf(r, VMIN_CONSTANT, scalar.value);
}

static vmin_node add_operation(recorder *r, vmin_opcode code, vmin_scalar a, vmin_scalar b)
{
    const vmin_node first = node_of(r, a);
    return add_step(r, code, first, vmin_operation_table[code].binary ? node_of(r, b) : 0, 0);
}

/* It leaves room for one operation, and for the result and the select of every path. */
static recorder *check_room(lua_State *L, vmin_recording *recording)
{
    recorder *r = (recorder *)recording;
    if (r->step_count + 4 + (size_t)2 * MOST_PATHS > VMIN_LONGEST_DRAFT ||
        r->events == VMIN_LONGEST_DRAFT)
        vmin_refuse(L, recording, "one item takes too many operations");
    return r;
}

static vmin_scalar apply(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                         vmin_scalar b)
{
    recorder *r = check_room(L, recording);
    if (r->events >= r->replayed) r->trail[r->events] = add_operation(r, code, a, b);
    return (vmin_scalar){true, r->trail[r->events++], NAN};
}

static bool is_same(vmin_scalar a, vmin_scalar b)
{
    return a.traced == b.traced && (a.traced ? a.node == b.node : a.value == b.value);
}

static bool answer(lua_State *L, recorder *r, vmin_opcode code, vmin_scalar a, vmin_scalar b)
{
    for (const decision *d = r->decisions; d < r->decisions + r->decision_count; d++) {
        if (d->code == code && is_same(d->a, a) && is_same(d->b, b)) return r->trail[d->event];
        /* a < b is the opposite of b <= a. */
        if (d->code != code && is_same(d->a, b) && is_same(d->b, a)) return !r->trail[d->event];
    }
    if (++r->paths > MOST_PATHS)
        vmin_refuse(L, &r->recording,
                    lua_pushfstring(L, "its branches make more than %d paths", MOST_PATHS));
    r->decisions[r->decision_count++] =
        (decision){code, a, b, add_operation(r, code, a, b), r->events};
    return true;
}

static double decide(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                     vmin_scalar b)
{
    recorder *r = check_room(L, recording);
    if (code == VMIN_EQUAL) vmin_refuse(L, recording, "`==` compares two traced values");
    if (r->events >= r->replayed) r->trail[r->events] = answer(L, r, code, a, b);
    return r->trail[r->events++];
}

static const vmin_recorder ITEM_RECORDER = {apply, decide, false};

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    recorder *r = check_room(L, ((struct each_reader *)reader)->recording);
    vmin_lua_sum *s = r->s;
    if (!s->marks[index]) vmin_mark_unknown(s, index, add_leaf(r, VMIN_INPUT, (double)index) + 1);
    vmin_push_scalar(L, (vmin_scalar){true, s->marks[index] - 1, NAN});
}

static void follow_path(lua_State *L, void *data)
{
    recorder *r = data;
    vmin_push_item_call(L, r->s);
    lua_call(L, 2, 1);
    r->result = node_of(r, vmin_read_result(L, &r->recording, r->s->sum.problem.place.functional));
}

/* Joins all the paths that begin with the first `settled` decisions. */
static vmin_error explore(recorder *r, int settled, vmin_node *result)
{
    r->decision_count = settled;
    r->events = 0;
    r->replayed = settled ? r->decisions[settled - 1].event + 1 : 0;
    vmin_error error = vmin_record(r->s->host, &r->recording, follow_path);
    *result = r->result;
    for (int k = r->decision_count - 1; k >= settled && !error && !r->recording.refusal[0]; k--) {
        vmin_node other = 0;
        r->trail[r->decisions[k].event] = false;
        error = explore(r, k + 1, &other);
        *result = add_step(r, VMIN_SELECT, r->decisions[k].condition, *result, other);
    }
    return error;
}

static vmin_error record_item(recorder *r, size_t item)
{
    vmin_node result = 0;
    r->step_count = r->leaf_count = 0;
    r->paths = 1;
    r->recording.refusal[0] = '\0';
    vmin_clear_marks(r->s);
    vmin_begin_item(r->s, item, &r->reading.reader);
    const vmin_error error = explore(r, 0, &result);
    r->s->reader = NULL;
    r->result = result;
    return error;
}

static vmin_error sort_item(recorder *r, size_t item, vmin_sorter *sorter, vmin_list *rest)
{
    vmin_lua_sum *s = r->s;
    const vmin_error error = record_item(r, item);
    if (error) return error;
    if (s->missed && !s->is_settled) return vmin_leave_out(s, item);
    if (s->missed || r->recording.refusal[0]) {
        vmin_give_reason(s, VMIN_LOOSE, r->recording.refusal);
        return vmin_list_append(&s->host->context, rest, (double)item);
    }
    const vmin_draft shape = {.steps = r->steps,
                              .step_count = r->step_count,
                              .result = r->result,
                              .leaf_count = r->leaf_count};
    return vmin_sorter_add(sorter, &shape, item, r->leaves);
}

vmin_error vmin_trace_one_by_one(vmin_lua_sum *s, const vmin_list *items, vmin_list *rest)
{
    vmin_context *context = &s->host->context;
    vmin_sorter sorter = {.context = context};
    recorder r = {.recording = {.recorder = &ITEM_RECORDER, .keeps_floor = true}, .s = s};
    r.reading = (struct each_reader){{push_unknown, NULL, NULL}, &r.recording};
    r.steps = vmin_allocate(context, VMIN_LONGEST_DRAFT, sizeof *r.steps);
    r.leaves = vmin_allocate(context, VMIN_LONGEST_DRAFT, sizeof *r.leaves);
    r.trail = vmin_allocate(context, VMIN_LONGEST_DRAFT, sizeof *r.trail);
    vmin_error error = r.steps && r.leaves && r.trail ? VMIN_OK : VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < items->count && !error; k++)
        error = sort_item(&r, vmin_list_index(items, k), &sorter, rest);
    for (size_t k = 0; k < sorter.count && !error; k++)
        error = vmin_sum_add_group(&s->sum, &sorter.drafts[k], VMIN_ONE_BY_ONE);
    vmin_sorter_release(&sorter);
    vmin_free(r.steps);
    vmin_free(r.leaves);
    vmin_free(r.trail);
    return error;
}
