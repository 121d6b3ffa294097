/* What depends on the index or the columns alone is computed here for each item, and is all that
 * the group keeps of them. */
#include "lua/sum/collect.h"

#include "core/alarm.h"
#include "core/linalg/rows.h"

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
    vmin_known_leaf *known;      /* the index, and then each column */
    bool has_strayed;            /* an index was out of range */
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

static bool is_in_range(const collector *c, double index)
{
    return index >= 1 && index <= (double)c->of.s->sum.problem.space.size &&
           index == (double)(ptrdiff_t)index;
}

/* An index that is out of range may be on a branch that the item does not take, so any other will
 * do for it. If it is not, the audit finds that. */
static double checked_index(collector *c, double index, double item)
{
    if (is_in_range(c, index)) return index - 1;
    c->has_strayed = true;
    return fmod(item, (double)c->of.s->sum.problem.space.size);
}

/* Whether a leaf has one entry for all items, which is then set. */
static bool is_fixed(const collector *c, size_t leaf, double *entry)
{
    double value = NAN;
    if (!vmin_graph_is_constant(c->of.graph, c->sources[leaf], &value) ||
        (c->is_index[leaf] ? !is_in_range(c, value) : isnan(value)))
        return false;
    *entry = c->is_index[leaf] ? value - 1 : value;
    return true;
}

static vmin_error add_block(collector *c, size_t count)
{
    vmin_context *context = &c->of.s->host->context;
    vmin_draft *draft = &c->draft;
    double *items = c->pointers[0], **outputs = c->pointers + c->read_count + 1;
    vmin_program_run(c->program, count, (const double *const *)c->pointers, outputs,
                     outputs[draft->leaf_count - 1] + VMIN_BLOCK);
    for (size_t k = 0; c->of.is_transparent && k <= c->read_count; k++)
        vmin_note_cells(&c->known[k ? c->read[k - 1] + 1 : 0], count, c->pointers[k]);
    for (size_t k = 0; k < count; k++) items[k] -= 1;
    vmin_error error = vmin_list_extend(context, &draft->items, count, items);
    for (size_t leaf = 0; leaf < draft->leaf_count && !error; leaf++) {
        if (is_fixed(c, leaf, &draft->leaves[leaf].first)) {
            draft->leaves[leaf].count += count;
            continue;
        }
        for (size_t k = 0; c->is_index[leaf] && k < count; k++)
            outputs[leaf][k] = checked_index(c, outputs[leaf][k], items[k]);
        error = vmin_list_extend(context, &draft->leaves[leaf], count, outputs[leaf]);
    }
    return error;
}

/* Reads the cells of a block of items, from the column at `column`, whose cell in the traced row
 * lies next to it. Sets lists[k] to where item k belongs instead, unless it is set already. */
static void read_cells(lua_State *L, const collector *c, size_t read, int column, size_t count,
                       const lua_Integer *rows, vmin_list **lists)
{
    const bool splits = c->of.uses[c->read[read]] == VMIN_COLUMN_SPLITS;
    const int cells = lua_gettop(L) + 1;
    double *numbers = c->pointers[read + 1];
    int other_types = 0;
    /* These two loops are most of the time of a large regression. Apart, they are faster. */
    for (size_t k = 0; k < count; k++) other_types |= lua_rawgeti(L, column, rows[k]) ^ LUA_TNUMBER;
    for (size_t k = 0; !splits && k < count; k++) numbers[k] = lua_tonumber(L, cells + (int)k);
    const bool are_usual = !splits && !other_types && !vmin_row_faults(count, numbers);
    for (size_t k = 0; !are_usual && k < count; k++) {
        const int cell = cells + (int)k, type = lua_type(L, cell);
        if (splits ? lua_rawequal(L, cell, column + 1) : type == LUA_TNUMBER && !isnan(numbers[k]))
            continue;
        if (!lists[k]) lists[k] = splits || type == LUA_TSTRING ? c->of.others : c->of.rest;
    }
    lua_settop(L, cells - 1);
}

/* From `base` on, the stack holds each column that was read, and its cell in the traced row. */
static vmin_error collect_block(lua_State *L, collector *c, int base, size_t first, size_t count)
{
    vmin_list *lists[VMIN_BLOCK] = {NULL};
    lua_Integer rows[VMIN_BLOCK];
    for (size_t k = 0; k < count; k++) {
        c->pointers[0][k] = vmin_list_at(c->of.items, first + k) + 1;
        rows[k] = (lua_Integer)c->pointers[0][k];
    }
    for (size_t j = 0; j < c->read_count; j++)
        read_cells(L, c, j, base + 2 * (int)j, count, rows, lists);
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        if (lists[k] && vmin_list_append(&c->of.s->host->context, lists[k], c->pointers[0][k] - 1))
            return VMIN_ERROR_MEMORY;
        for (size_t j = 0; kept < k && j <= c->read_count; j++)
            c->pointers[j][kept] = c->pointers[j][k];
        kept += !lists[k];
    }
    return add_block(c, kept);
}

static void collect_items(lua_State *L, void *data)
{
    collector *c = data;
    vmin_host *host = c->of.s->host;
    luaL_checkstack(L, 2 * (int)c->read_count + VMIN_BLOCK + LUA_MINSTACK, NULL);
    vmin_push_row_table(L, host, VMIN_COLUMNS);
    const int base = lua_gettop(L) + 1;
    for (size_t k = 0; k < c->read_count; k++) {
        lua_rawgeti(L, base - 1, c->read[k] + 1);
        lua_rawgeti(L, -1, (lua_Integer)vmin_list_index(c->of.items, c->of.first) + 1);
    }
    for (size_t first = c->of.first; first < c->of.items->count; first += VMIN_BLOCK) {
        const size_t left = c->of.items->count - first;
        vmin_host_check(L, host,
                        collect_block(L, c, base, first, left < VMIN_BLOCK ? left : VMIN_BLOCK));
        vmin_host_check(L, host, vmin_poll(&host->context));
    }
}

/* An unknown that the result does not need has had no test of its index, and may be nil. */
static bool are_all_indices_good(const collector *c)
{
    size_t tested = 0, read = 0;
    for (size_t k = 0; k < c->draft.leaf_count; k++) tested += c->is_index[k];
    for (vmin_node node = 0; node < vmin_graph_size(c->of.graph); node++) {
        const vmin_expression at = vmin_graph_at(c->of.graph, node);
        read += at.code == VMIN_INPUT && at.inputs & 1U << VMIN_UNKNOWN_LEAF;
    }
    return read == tested && !c->has_strayed;
}

static vmin_error add_group(collector *c)
{
    vmin_sum *sum = &c->of.s->sum;
    bool is_certain = c->of.is_transparent && are_all_indices_good(c);
    vmin_error error = is_certain ? vmin_test_numbers(&c->of, c->known, &is_certain) : VMIN_OK;
    if (!error) error = vmin_sum_add_group(sum, &c->draft, (int)c->of.way);
    if (!error) sum->groups->is_certain = is_certain;
    return error;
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
    return error ? error : add_group(c);
}

vmin_error vmin_collect_items(const vmin_traced_items *traced)
{
    collector c = {.of = *traced};
    vmin_context *context = &traced->s->host->context;
    const size_t width = (size_t)traced->s->rows.width;
    c.read = vmin_allocate(context, width, sizeof *c.read);
    c.known = vmin_allocate(context, width + 1, sizeof *c.known);
    const vmin_error error = c.read && c.known ? make_group(&c) : VMIN_ERROR_MEMORY;
    vmin_program_destroy(c.program);
    vmin_draft_release(&c.draft);
    void *const arrays[] = {c.sources, c.is_index, c.read, c.numbers, c.pointers, c.known};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
    return error;
}
