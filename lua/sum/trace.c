/* Traces many items at once, with a traced index or traced columns. Text is read as it is,
 * so there is a trace for each that the items have. */
#include "lua/fault.h"
#include "lua/sum/collect.h"
#include "lua/sum/witness.h"

/* A column of so few values can be taken as text is. */
enum { MOST_LEVELS = 16, MOST_TRACES = 64 };

typedef enum { UNCOUNTED, FEW, MANY } levels;

typedef struct {
    vmin_reader reader;
    vmin_traced_items of;
    levels *levels; /* of each column */
    vmin_traced_graph traced;
    bool gives_more; /* some path returns a second value, which only a plain call can judge */
} tracing;

static void push_node(lua_State *L, vmin_node node)
{
    vmin_push_scalar(L, (vmin_scalar){true, node, NAN});
}

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    vmin_graph *graph = ((tracing *)reader)->of.graph;
    push_node(L, vmin_graph_leaf(graph, VMIN_UNKNOWN_LEAF,
                                 vmin_graph_constant(graph, (double)index + 1)));
}

static void push_computed(lua_State *L, vmin_reader *reader, vmin_scalar index)
{
    vmin_graph *graph = ((tracing *)reader)->of.graph;
    if (vmin_graph_inputs(graph, index.node) & 1U << VMIN_UNKNOWN_LEAF)
        vmin_raise(L, "an index depends on the unknowns");
    push_node(L, vmin_graph_leaf(graph, VMIN_UNKNOWN_LEAF, index.node));
}

/* Of the column just below the top of the stack. */
static bool has_few_levels(lua_State *L, const tracing *t)
{
    double seen[MOST_LEVELS];
    int count = 0;
    for (size_t k = t->of.first; k < t->of.items->count; k++) {
        lua_rawgeti(L, -2, (lua_Integer)vmin_list_index(t->of.items, k) + 1);
        const double value = lua_tonumber(L, -1);
        lua_pop(L, 1);
        int j = 0;
        while (j < count && seen[j] != value) j++;
        if (j < count || isnan(value)) continue;
        if (count == MOST_LEVELS) return false;
        seen[count++] = value;
    }
    return true;
}

static void trace_cell(lua_State *L, vmin_reader *reader, int column)
{
    tracing *t = (tracing *)reader;
    if (lua_istable(L, -1))
        vmin_raise(L, "the column `%s` holds tables", t->of.s->rows.names[column]);
    if (t->of.way == VMIN_BY_LEVEL && t->levels[column] == UNCOUNTED &&
        lua_type(L, -1) == LUA_TNUMBER)
        t->levels[column] = has_few_levels(L, t) ? FEW : MANY;
    t->of.uses[column] = lua_type(L, -1) == LUA_TNUMBER && t->levels[column] != FEW
                             ? VMIN_COLUMN_TRACED
                             : VMIN_COLUMN_SPLITS;
    if (t->of.uses[column] == VMIN_COLUMN_TRACED)
        push_node(L, vmin_graph_leaf(t->of.graph, VMIN_KNOWN_LEAF, (uint32_t)column + 1));
}

static void call(lua_State *L, int first, void *data)
{
    tracing *t = data;
    vmin_lua_sum *s = t->of.s;
    vmin_push_item_call(L, s);
    if (!s->rows.width) lua_copy(L, first, -1);
    vmin_witness_attend(L, true);
    lua_call(L, 2, 2);
    vmin_witness_attend(L, false);
    t->gives_more |= !lua_isnil(L, -1);
    lua_pop(L, 1);
}

static vmin_error trace(tracing *t)
{
    vmin_lua_sum *s = t->of.s;
    const vmin_scalar_function function = {call, t, 1, s->name, s->sum.problem.place.functional};
    for (int k = 0; k < s->rows.width; k++) t->of.uses[k] = VMIN_COLUMN_UNREAD;
    vmin_graph_destroy(t->of.graph);
    vmin_error error = vmin_graph_create(&s->host->context, &t->of.graph);
    if (error) return error;
    vmin_begin_item(s, vmin_list_index(t->of.items, t->of.first), &t->reader);
    error = vmin_trace_leaves(s->host, &function, 1U << VMIN_KNOWN_LEAF, t->of.graph, &t->traced);
    s->reader = NULL;
    t->of.result = t->traced.result;
    t->of.adds_zero = t->traced.adds_zero;
    return error;
}

static vmin_error run_trace(void *data)
{
    return trace(data);
}

/* Few items cost little to compare. A level may be an integer in one row and a float in another. */
static vmin_error trace_with_witness(tracing *t)
{
    t->of.is_transparent = false;
    if (t->of.s->count <= VMIN_FEW_ITEMS || t->of.way != VMIN_AT_ONCE) return trace(t);
    const vmin_error error = vmin_witness_trace(t->of.s, run_trace, t, &t->of.is_transparent);
    t->of.is_transparent &= !t->traced.assumes_numbers && !t->gives_more;
    return error;
}

/* A trace by level that splits on nothing would only repeat the one that failed. */
static bool is_usable(tracing *t)
{
    bool splits = t->of.way == VMIN_AT_ONCE;
    for (int k = 0; k < t->of.s->rows.width; k++)
        splits |= t->of.uses[k] == VMIN_COLUMN_SPLITS && t->levels[k] == FEW;
    if (t->traced.refusal[0]) vmin_give_reason(t->of.s, VMIN_ONE_BY_ONE, t->traced.refusal);
    const bool too_long = vmin_graph_size(t->of.graph) > VMIN_LONGEST_DRAFT;
    if (too_long) vmin_give_reason(t->of.s, VMIN_ONE_BY_ONE, "its graph is too large");
    return splits && !t->traced.refusal[0] && !too_long;
}

/* Makes one group, of the items whose text is that of the first. If it cannot, t->of.first is where
 * the items begin that are not yet dealt with. */
static vmin_error trace_next(tracing *t, bool *made)
{
    vmin_context *context = &t->of.s->host->context;
    vmin_error error = VMIN_OK;
    *made = false;
    for (t->of.first = 0; t->of.first < t->of.items->count && !error; t->of.first++) {
        error = trace_with_witness(t);
        if (!error && !t->of.s->missed) {
            *made = is_usable(t);
            if (*made) error = vmin_collect_items(&t->of);
            break;
        }
        if (!error)
            error = vmin_list_append(context, t->of.rest, vmin_list_at(t->of.items, t->of.first));
    }
    return error;
}

static vmin_error trace_all(tracing *t)
{
    vmin_list lists[2] = {{.count = 0}, {.count = 0}};
    vmin_error error = VMIN_OK;
    bool made = true;
    for (int traces = 0; made && !error && t->of.items->count && traces < MOST_TRACES; traces++) {
        t->of.others = &lists[traces % 2];
        vmin_list_release(t->of.others);
        error = trace_next(t, &made);
        if (made) t->of.items = t->of.others, t->of.first = 0;
    }
    for (size_t k = t->of.first; k < t->of.items->count && !error; k++)
        error = vmin_list_append(&t->of.s->host->context, t->of.rest, vmin_list_at(t->of.items, k));
    vmin_list_release(&lists[0]);
    vmin_list_release(&lists[1]);
    t->of.items = t->of.others = NULL;
    return error;
}

static vmin_error with_tracing(tracing t, vmin_error (*body)(tracing *))
{
    vmin_context *context = &t.of.s->host->context;
    t.reader = (vmin_reader){push_unknown, push_computed, trace_cell};
    t.of.uses = vmin_allocate(context, (size_t)t.of.s->rows.width, sizeof *t.of.uses);
    t.levels = vmin_allocate(context, (size_t)t.of.s->rows.width, sizeof *t.levels);
    const vmin_error error = t.of.uses && t.levels ? body(&t) : VMIN_ERROR_MEMORY;
    vmin_graph_destroy(t.of.graph);
    vmin_free(t.of.uses);
    vmin_free(t.levels);
    return error;
}

vmin_error vmin_trace_at_once(vmin_lua_sum *s, const vmin_list *items, vmin_way way,
                              vmin_list *rest)
{
    return with_tracing((tracing){.of = {.s = s, .way = way, .items = items, .rest = rest}},
                        trace_all);
}

vmin_error vmin_retrace(vmin_lua_sum *s, size_t item)
{
    const vmin_list one = {.first = (double)item, .count = 1};
    return with_tracing((tracing){.of = {.s = s, .items = &one}}, trace);
}
