/* Traces many items at once, with a traced index or traced columns. What depends on those alone is
 * then computed for each item, and is all that its group keeps of them. */
#include "lua/fault.h"
#include "lua/sum_parts.h"

#include <lauxlib.h>

/* The graph's inputs. A known leaf is the index, or has the number of its column from 1. That of an
 * unknown is the node of its index. */
enum { KNOWN, UNKNOWN };

/* A column of so few values can be taken as text is. A longer draft is better left to a tape. */
enum { MOST_LEVELS = 16, MOST_TRACES = 64, LONGEST_DRAFT = 1 << 15 };

enum { UNREAD, TRACED, SPLITS };
enum { UNCOUNTED, FEW, MANY };

typedef struct {
    unsigned char use, levels;
} column_state;

typedef struct {
    vmin_reader reader;
    vmin_lua_sum *s;
    vmin_way way;
    const vmin_series *items;
    size_t first; /* the place among them of the item whose text is used */
    column_state *columns;
    vmin_graph *graph;
    vmin_traced_graph traced;

    vmin_draft draft;
    vmin_node *sources; /* for each leaf, the node that gives its entries */
    bool *is_index;
    int *read; /* the columns that were, from 0 */
    size_t read_count;
    vmin_program *program;
    double *numbers, **pointers;
    vmin_series *others,
        *rest; /* items with other text, and those with no number where one is read */
} tracing;

static void push_node(lua_State *L, vmin_node node)
{
    vmin_push_scalar(L, (vmin_scalar){true, node, NAN});
}

static void push_unknown(lua_State *L, vmin_reader *reader, size_t index)
{
    vmin_graph *graph = ((tracing *)reader)->graph;
    push_node(L, vmin_graph_leaf(graph, UNKNOWN, vmin_graph_constant(graph, (double)index + 1)));
}

static void push_computed(lua_State *L, vmin_reader *reader, vmin_scalar index)
{
    vmin_graph *graph = ((tracing *)reader)->graph;
    if (vmin_graph_inputs(graph, index.node) & 1U << UNKNOWN)
        vmin_raise(L, "an index depends on the unknowns");
    push_node(L, vmin_graph_leaf(graph, UNKNOWN, index.node));
}

/* Of the column just below the top of the stack. */
static bool has_few_levels(lua_State *L, const tracing *t)
{
    double levels[MOST_LEVELS];
    int count = 0;
    for (size_t k = t->first; k < t->items->count; k++) {
        lua_rawgeti(L, -2, (lua_Integer)vmin_series_index(t->items, k) + 1);
        const double value = lua_tonumber(L, -1);
        lua_pop(L, 1);
        int j = 0;
        while (j < count && levels[j] != value) j++;
        if (j < count || isnan(value)) continue;
        if (count == MOST_LEVELS) return false;
        levels[count++] = value;
    }
    return true;
}

static void trace_cell(lua_State *L, vmin_reader *reader, int column)
{
    tracing *t = (tracing *)reader;
    column_state *state = &t->columns[column];
    if (lua_istable(L, -1)) vmin_raise(L, "the column `%s` holds tables", t->s->rows.names[column]);
    if (t->way == VMIN_BY_LEVEL && state->levels == UNCOUNTED && lua_type(L, -1) == LUA_TNUMBER)
        state->levels = has_few_levels(L, t) ? FEW : MANY;
    state->use = lua_type(L, -1) == LUA_TNUMBER && state->levels != FEW ? TRACED : SPLITS;
    if (state->use == TRACED) push_node(L, vmin_graph_leaf(t->graph, KNOWN, (uint32_t)column + 1));
}

static void call(lua_State *L, int first, void *data)
{
    vmin_lua_sum *s = ((tracing *)data)->s;
    vmin_push_item_call(L, s);
    if (!s->rows.width) lua_copy(L, first, -1);
    lua_call(L, 2, 1);
}

static vmin_error trace(tracing *t)
{
    vmin_lua_sum *s = t->s;
    const vmin_scalar_function function = {call, t, 1, s->name, s->sum.problem.place.functional};
    for (int k = 0; k < s->rows.width; k++) t->columns[k].use = UNREAD;
    vmin_error error = vmin_graph_create(&s->host->context, &t->graph);
    if (error) return error;
    vmin_begin_item(s, vmin_series_index(t->items, t->first), &t->reader);
    error = vmin_trace_leaves(s->host, &function, 1U << KNOWN, t->graph, &t->traced);
    s->reader = NULL;
    return error;
}

static bool is_leaf(vmin_expression at)
{
    return at.code == VMIN_INPUT || !(at.inputs & 1U << UNKNOWN);
}

static void add_step(tracing *t, vmin_node node, const vmin_node *steps)
{
    const vmin_expression at = vmin_graph_at(t->graph, node);
    vmin_draft *draft = &t->draft;
    vmin_draft_step *step = &draft->steps[draft->step_count++];
    if (is_leaf(at)) {
        const bool is_index = t->is_index[draft->leaf_count] = at.inputs & 1U << UNKNOWN;
        t->sources[draft->leaf_count++] = is_index ? at.operands[0] : node;
        step->code = is_index ? VMIN_INPUT : VMIN_CONSTANT;
        return;
    }
    step->code = at.code;
    for (int k = 0; k < vmin_arity(at.code); k++) step->operands[k] = steps[at.operands[k]];
}

static vmin_error write_steps(tracing *t)
{
    const vmin_node result = t->traced.result;
    vmin_draft *draft = &t->draft;
    draft->steps = vmin_graph_allocate(t->graph, result, sizeof *draft->steps);
    draft->leaves = vmin_graph_allocate(t->graph, result, sizeof *draft->leaves);
    t->sources = vmin_graph_allocate(t->graph, result, sizeof *t->sources);
    t->is_index = vmin_graph_allocate(t->graph, result, sizeof *t->is_index);
    if (vmin_graph_error(t->graph)) return VMIN_ERROR_MEMORY;
    vmin_node *steps = vmin_graph_allocate(t->graph, result, sizeof *steps);
    if (!steps) return VMIN_ERROR_MEMORY;
    /* A one marks the nodes that are needed, until they have steps. */
    steps[result] = 1;
    for (vmin_node node = result; node > 0; node--) {
        const vmin_expression at = vmin_graph_at(t->graph, node);
        for (int k = 0; steps[node] && !is_leaf(at) && k < vmin_arity(at.code); k++)
            steps[at.operands[k]] = 1;
    }
    for (vmin_node node = 0; node <= result; node++) {
        if (!steps[node]) continue;
        steps[node] = draft->result = (vmin_node)draft->step_count;
        add_step(t, node, steps);
    }
    vmin_free(steps);
    return VMIN_OK;
}

/* The program takes the index and then the columns that were read, and gives every leaf. */
static vmin_error compile_leaves(tracing *t)
{
    vmin_context *context = &t->s->host->context;
    t->read_count = 0;
    for (int k = 0; k < t->s->rows.width; k++)
        if (t->columns[k].use != UNREAD) t->read[t->read_count++] = k;
    const size_t inputs = t->read_count + 1, arrays = inputs + t->draft.leaf_count;
    vmin_node *nodes = vmin_allocate(context, inputs, sizeof *nodes);
    if (!nodes) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < inputs; k++)
        nodes[k] = vmin_graph_leaf(t->graph, KNOWN, k ? (uint32_t)t->read[k - 1] + 1 : 0);
    const vmin_signature signature = {nodes, inputs, 0, t->sources, t->draft.leaf_count, 0};
    const vmin_error error = vmin_program_compile(t->graph, &signature, &t->program);
    vmin_free(nodes);
    if (error) return error;
    t->numbers = vmin_allocate(context, arrays * VMIN_BLOCK + vmin_program_scratch(t->program),
                               sizeof *t->numbers);
    t->pointers = vmin_allocate(context, arrays, sizeof *t->pointers);
    if (!t->numbers || !t->pointers) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < arrays; k++) t->pointers[k] = t->numbers + k * VMIN_BLOCK;
    return VMIN_OK;
}

/* An index that is out of range may be on a branch that the item does not take, so any other will
 * do for it. If it is not, the audit finds that. */
static double checked_index(const tracing *t, double index, double item)
{
    const double size = (double)t->s->sum.problem.space.size;
    return index >= 1 && index <= size && index == (double)(ptrdiff_t)index ? index - 1
                                                                            : fmod(item, size);
}

static vmin_error add_block(tracing *t, size_t count)
{
    vmin_context *context = &t->s->host->context;
    vmin_draft *draft = &t->draft;
    double *items = t->pointers[0], **outputs = t->pointers + t->read_count + 1;
    vmin_program_run(t->program, count, (const double *const *)t->pointers, outputs,
                     outputs[draft->leaf_count - 1] + VMIN_BLOCK);
    for (size_t k = 0; k < count; k++) items[k] -= 1;
    vmin_error error = vmin_series_extend(context, &draft->items, count, items);
    for (size_t leaf = 0; leaf < draft->leaf_count && !error; leaf++) {
        for (size_t k = 0; t->is_index[leaf] && k < count; k++)
            outputs[leaf][k] = checked_index(t, outputs[leaf][k], items[k]);
        error = vmin_series_extend(context, &draft->leaves[leaf], count, outputs[leaf]);
    }
    return error;
}

/* Reads an item's cells into place `lane` of the inputs, or gives the list where it belongs
 * instead. From `base` on, the stack holds each column that was read, and its cell in the traced
 * row. */
static vmin_series *read_item(lua_State *L, tracing *t, int base, size_t item, size_t lane)
{
    t->pointers[0][lane] = (double)item + 1;
    for (int k = 0; k < (int)t->read_count; k++) {
        const int type = lua_rawgeti(L, base + 2 * k, (lua_Integer)item + 1);
        const bool splits = t->columns[t->read[k]].use == SPLITS;
        const double number = !splits && type == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
        const bool fits = splits ? lua_rawequal(L, -1, base + 2 * k + 1) : !isnan(number);
        lua_pop(L, 1);
        if (!fits) return splits || type == LUA_TSTRING ? t->others : t->rest;
        t->pointers[k + 1][lane] = number;
    }
    return NULL;
}

static void collect_items(lua_State *L, void *data)
{
    tracing *t = data;
    vmin_host *host = t->s->host;
    luaL_checkstack(L, 2 * (int)t->read_count + LUA_MINSTACK, NULL);
    vmin_push_row_table(L, host, VMIN_COLUMNS);
    const int base = lua_gettop(L) + 1;
    for (size_t k = 0; k < t->read_count; k++) {
        lua_rawgeti(L, base - 1, t->read[k] + 1);
        lua_rawgeti(L, -1, (lua_Integer)vmin_series_index(t->items, t->first) + 1);
    }
    size_t lane = 0;
    for (size_t k = t->first; k < t->items->count; k++) {
        const size_t item = vmin_series_index(t->items, k);
        vmin_series *list = read_item(L, t, base, item, lane);
        if (list) vmin_host_check(L, host, vmin_series_append(&host->context, list, (double)item));
        if (list || ++lane < VMIN_BLOCK) continue;
        vmin_host_check(L, host, add_block(t, lane));
        lane = 0;
    }
    vmin_host_check(L, host, add_block(t, lane));
}

static vmin_error make_group(tracing *t)
{
    vmin_error error = write_steps(t);
    if (!error) error = compile_leaves(t);
    if (error) return error;
    t->draft.items.capacity = t->items->count - t->first;
    for (size_t k = 0; k < t->draft.leaf_count; k++)
        t->draft.leaves[k].capacity = t->draft.items.capacity;
    error = vmin_host_call(t->s->host, collect_items, t);
    return error ? error : vmin_sum_add_group(&t->s->sum, &t->draft, (int)t->way);
}

static void release_trace(tracing *t)
{
    vmin_graph_destroy(t->graph);
    vmin_program_destroy(t->program);
    vmin_draft_release(&t->draft);
    void *const arrays[] = {t->sources, t->is_index, t->numbers, t->pointers};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
    t->graph = NULL;
    t->program = NULL;
    t->sources = NULL;
    t->is_index = NULL;
    t->numbers = NULL;
    t->pointers = NULL;
}

/* A trace by level that splits on nothing would only repeat the one that failed. */
static bool is_usable(tracing *t)
{
    bool splits = t->way == VMIN_AT_ONCE;
    for (int k = 0; k < t->s->rows.width; k++)
        splits |= t->columns[k].use == SPLITS && t->columns[k].levels == FEW;
    if (t->traced.refusal[0]) vmin_give_reason(t->s, VMIN_ONE_BY_ONE, t->traced.refusal);
    const bool too_long = vmin_graph_size(t->graph) > LONGEST_DRAFT;
    return splits && !t->traced.refusal[0] && !too_long;
}

/* Makes one group, of the items whose text is that of the first. If it cannot, t->first is where
 * the items begin that are not yet dealt with. */
static vmin_error trace_next(tracing *t, bool *made)
{
    vmin_context *context = &t->s->host->context;
    vmin_error error = VMIN_OK;
    *made = false;
    for (t->first = 0; t->first < t->items->count && !error; t->first++) {
        error = trace(t);
        if (!error && !t->s->missed) {
            *made = is_usable(t);
            if (*made) error = make_group(t);
            break;
        }
        release_trace(t);
        if (!error)
            error = vmin_series_append(context, t->rest, vmin_series_at(t->items, t->first));
    }
    release_trace(t);
    return error;
}

static vmin_error trace_all(tracing *t)
{
    vmin_series lists[2] = {{.count = 0}, {.count = 0}};
    vmin_error error = VMIN_OK;
    bool made = true;
    for (int traces = 0; made && !error && t->items->count && traces < MOST_TRACES; traces++) {
        t->others = &lists[traces % 2];
        vmin_series_release(t->others);
        error = trace_next(t, &made);
        if (made) t->items = t->others, t->first = 0;
    }
    for (size_t k = t->first; k < t->items->count && !error; k++)
        error = vmin_series_append(&t->s->host->context, t->rest, vmin_series_at(t->items, k));
    vmin_series_release(&lists[0]);
    vmin_series_release(&lists[1]);
    t->items = t->others = NULL;
    return error;
}

static vmin_error with_tracing(tracing t, vmin_error (*body)(tracing *))
{
    vmin_context *context = &t.s->host->context;
    t.reader = (vmin_reader){push_unknown, push_computed, trace_cell};
    t.columns = vmin_allocate(context, (size_t)t.s->rows.width, sizeof *t.columns);
    t.read = vmin_allocate(context, (size_t)t.s->rows.width, sizeof *t.read);
    const vmin_error error = t.columns && t.read ? body(&t) : VMIN_ERROR_MEMORY;
    release_trace(&t);
    vmin_free(t.columns);
    vmin_free(t.read);
    return error;
}

vmin_error vmin_trace_at_once(vmin_lua_sum *s, const vmin_series *items, vmin_way way,
                              vmin_series *rest)
{
    return with_tracing((tracing){.s = s, .way = way, .items = items, .rest = rest}, trace_all);
}

vmin_error vmin_retrace(vmin_lua_sum *s, size_t item)
{
    const vmin_series one = {.first = (double)item, .count = 1};
    return with_tracing((tracing){.s = s, .items = &one}, trace);
}
