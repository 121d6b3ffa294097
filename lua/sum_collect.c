/* What depends on the index or the columns alone is computed here for each item, and is all that
 * the group keeps of them. */
#include "lua/sum_collect.h"

#include "core/alarm.h"

#include <lauxlib.h>

typedef struct {
    vmin_traced_items of;
    vmin_draft draft;
    vmin_node *sources; /* for each leaf, the node that gives its entries */
    bool *is_index;
    int *read; /* the columns that were, from 0 */
    size_t read_count;
    vmin_program *program;
    double *numbers, **pointers; /* a block for each of its inputs and outputs */
} collector;

static bool is_leaf(vmin_expression at)
{
    return at.code == VMIN_INPUT || !(at.inputs & 1U << VMIN_UNKNOWN_LEAF);
}

static void add_step(collector *c, vmin_node node, const vmin_node *steps)
{
    const vmin_expression at = vmin_graph_at(c->of.graph, node);
    vmin_draft *draft = &c->draft;
    vmin_draft_step *step = &draft->steps[draft->step_count++];
    if (is_leaf(at)) {
        const bool is_index = c->is_index[draft->leaf_count] = at.inputs & 1U << VMIN_UNKNOWN_LEAF;
        c->sources[draft->leaf_count++] = is_index ? at.operands[0] : node;
        step->code = is_index ? VMIN_INPUT : VMIN_CONSTANT;
        return;
    }
    step->code = at.code;
    for (int k = 0; k < vmin_arity(at.code); k++) step->operands[k] = steps[at.operands[k]];
}

static vmin_error write_steps(collector *c)
{
    const vmin_node result = c->of.result;
    vmin_draft *draft = &c->draft;
    draft->steps = vmin_graph_allocate(c->of.graph, result, sizeof *draft->steps);
    draft->leaves = vmin_graph_allocate(c->of.graph, result, sizeof *draft->leaves);
    c->sources = vmin_graph_allocate(c->of.graph, result, sizeof *c->sources);
    c->is_index = vmin_graph_allocate(c->of.graph, result, sizeof *c->is_index);
    if (vmin_graph_error(c->of.graph)) return VMIN_ERROR_MEMORY;
    vmin_node *steps = vmin_graph_allocate(c->of.graph, result, sizeof *steps);
    if (!steps) return VMIN_ERROR_MEMORY;
    /* A one marks the nodes that are needed, until they have steps. */
    steps[result] = 1;
    for (vmin_node node = result; node > 0; node--) {
        const vmin_expression at = vmin_graph_at(c->of.graph, node);
        for (int k = 0; steps[node] && !is_leaf(at) && k < vmin_arity(at.code); k++)
            steps[at.operands[k]] = 1;
    }
    for (vmin_node node = 0; node <= result; node++) {
        if (!steps[node]) continue;
        steps[node] = draft->result = (vmin_node)draft->step_count;
        add_step(c, node, steps);
    }
    vmin_free(steps);
    return VMIN_OK;
}

/* The program takes the index and then the columns that were read, and gives every leaf. */
static vmin_error compile_leaves(collector *c)
{
    vmin_context *context = &c->of.s->host->context;
    for (int k = 0; k < c->of.s->rows.width; k++)
        if (c->of.uses[k] != VMIN_COLUMN_UNREAD) c->read[c->read_count++] = k;
    const size_t inputs = c->read_count + 1, arrays = inputs + c->draft.leaf_count;
    vmin_node *nodes = vmin_allocate(context, inputs, sizeof *nodes);
    if (!nodes) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < inputs; k++)
        nodes[k] =
            vmin_graph_leaf(c->of.graph, VMIN_KNOWN_LEAF, k ? (uint32_t)c->read[k - 1] + 1 : 0);
    const vmin_signature signature = {nodes, inputs, 0, c->sources, c->draft.leaf_count, 0};
    const vmin_error error = vmin_program_compile(c->of.graph, &signature, &c->program);
    vmin_free(nodes);
    if (error) return error;
    c->numbers = vmin_allocate(context, arrays * VMIN_BLOCK + vmin_program_scratch(c->program),
                               sizeof *c->numbers);
    c->pointers = vmin_allocate(context, arrays, sizeof *c->pointers);
    if (!c->numbers || !c->pointers) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < arrays; k++) c->pointers[k] = c->numbers + k * VMIN_BLOCK;
    return VMIN_OK;
}

/* An index that is out of range may be on a branch that the item does not take, so any other will
 * do for it. If it is not, the audit finds that. */
static double checked_index(const collector *c, double index, double item)
{
    const double size = (double)c->of.s->sum.problem.space.size;
    return index >= 1 && index <= size && index == (double)(ptrdiff_t)index ? index - 1
                                                                            : fmod(item, size);
}

static vmin_error add_block(collector *c, size_t count)
{
    vmin_context *context = &c->of.s->host->context;
    vmin_draft *draft = &c->draft;
    double *items = c->pointers[0], **outputs = c->pointers + c->read_count + 1;
    vmin_program_run(c->program, count, (const double *const *)c->pointers, outputs,
                     outputs[draft->leaf_count - 1] + VMIN_BLOCK);
    for (size_t k = 0; k < count; k++) items[k] -= 1;
    vmin_error error = vmin_series_extend(context, &draft->items, count, items);
    for (size_t leaf = 0; leaf < draft->leaf_count && !error; leaf++) {
        for (size_t k = 0; c->is_index[leaf] && k < count; k++)
            outputs[leaf][k] = checked_index(c, outputs[leaf][k], items[k]);
        error = vmin_series_extend(context, &draft->leaves[leaf], count, outputs[leaf]);
    }
    return error;
}

/* Reads an item's cells into place `lane` of the inputs, or gives the list where it belongs
 * instead. From `base` on, the stack holds each column that was read, and its cell in the traced
 * row. */
static vmin_series *read_item(lua_State *L, collector *c, int base, size_t item, size_t lane)
{
    c->pointers[0][lane] = (double)item + 1;
    for (int k = 0; k < (int)c->read_count; k++) {
        const int type = lua_rawgeti(L, base + 2 * k, (lua_Integer)item + 1);
        const bool splits = c->of.uses[c->read[k]] == VMIN_COLUMN_SPLITS;
        const double number = !splits && type == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
        const bool fits = splits ? lua_rawequal(L, -1, base + 2 * k + 1) : !isnan(number);
        lua_pop(L, 1);
        if (!fits) return splits || type == LUA_TSTRING ? c->of.others : c->of.rest;
        c->pointers[k + 1][lane] = number;
    }
    return NULL;
}

static void collect_items(lua_State *L, void *data)
{
    collector *c = data;
    vmin_host *host = c->of.s->host;
    luaL_checkstack(L, 2 * (int)c->read_count + LUA_MINSTACK, NULL);
    vmin_push_row_table(L, host, VMIN_COLUMNS);
    const int base = lua_gettop(L) + 1;
    for (size_t k = 0; k < c->read_count; k++) {
        lua_rawgeti(L, base - 1, c->read[k] + 1);
        lua_rawgeti(L, -1, (lua_Integer)vmin_series_index(c->of.items, c->of.first) + 1);
    }
    size_t lane = 0;
    for (size_t k = c->of.first; k < c->of.items->count; k++) {
        const size_t item = vmin_series_index(c->of.items, k);
        vmin_series *list = read_item(L, c, base, item, lane);
        if (list) vmin_host_check(L, host, vmin_series_append(&host->context, list, (double)item));
        if (list || ++lane < VMIN_BLOCK) continue;
        vmin_host_check(L, host, add_block(c, lane));
        vmin_host_check(L, host, vmin_poll(&host->context));
        lane = 0;
    }
    vmin_host_check(L, host, add_block(c, lane));
}

static vmin_error make_group(collector *c)
{
    vmin_error error = write_steps(c);
    if (!error) error = compile_leaves(c);
    if (error) return error;
    c->draft.items.capacity = c->of.items->count - c->of.first;
    for (size_t k = 0; k < c->draft.leaf_count; k++)
        c->draft.leaves[k].capacity = c->draft.items.capacity;
    error = vmin_host_call(c->of.s->host, collect_items, c);
    return error ? error : vmin_sum_add_group(&c->of.s->sum, &c->draft, (int)c->of.way);
}

vmin_error vmin_collect_items(const vmin_traced_items *traced)
{
    collector c = {.of = *traced};
    c.read =
        vmin_allocate(&traced->s->host->context, (size_t)traced->s->rows.width, sizeof *c.read);
    const vmin_error error = c.read ? make_group(&c) : VMIN_ERROR_MEMORY;
    vmin_program_destroy(c.program);
    vmin_draft_release(&c.draft);
    void *const arrays[] = {c.sources, c.is_index, c.read, c.numbers, c.pointers};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
    return error;
}
