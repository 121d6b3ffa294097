/* Traces every path through a function: it is run once for each, with its comparisons answered in
 * turn, and the results are joined by selects. */
#include "lua/trace/trace.h"
#include "lua/trace/value.h"
#include "lua/trace/watch.h"

#include <lauxlib.h>
#include <stdio.h>

enum { MOST_PATHS = 512 };

/* Beyond this a loop is taken for one that does not end on traced values. */
enum { MOST_OPERATIONS = 1 << 22 };

typedef struct {
    vmin_node condition;
    bool answer;
} decision;

typedef struct {
    vmin_recording recording;
    vmin_host *host;
    const vmin_scalar_function *function;
    const vmin_interval *input_ranges;
    vmin_inputs known; /* those that are never differentiated */
    vmin_graph *graph;
    vmin_interval *ranges; /* of the first `ranged` nodes */
    size_t ranged, range_capacity;
    decision decisions[MOST_PATHS]; /* those that lead to the path under way */
    int decision_count, paths;
    long operations;
    bool assumes_numbers, adds_zero;
    vmin_node result;
    vmin_watch watch;
} explorer;

static void check_memory(lua_State *L, explorer *e, bool enough)
{
    if (enough) return;
    e->recording.error = VMIN_ERROR_MEMORY;
    vmin_refuse(L, &e->recording, "out of memory");
}

static vmin_node node_of(const explorer *e, vmin_scalar scalar)
{
    return scalar.traced ? scalar.node : vmin_graph_constant(e->graph, scalar.value);
}

static vmin_interval enclose_node(const explorer *e, vmin_node node)
{
    const vmin_expression at = vmin_graph_at(e->graph, node);
    const vmin_interval *ranges = e->ranges, anything = {-INFINITY, INFINITY};
    if (at.code == VMIN_CONSTANT) return at.exact;
    if (at.code == VMIN_INPUT)
        return e->input_ranges && at.value < e->function->count ? e->input_ranges[(int)at.value]
                                                                : anything;
    const vmin_interval a = ranges[at.operands[0]], b = ranges[at.operands[1]];
    const vmin_interval range = at.code == VMIN_SELECT
                                    ? vmin_enclose_select(a, b, ranges[at.operands[2]])
                                    : vmin_enclose(at.code, a, b, NULL);
    return vmin_interval_valid(range) ? range : anything;
}

static void update_ranges(lua_State *L, explorer *e)
{
    const size_t size = vmin_graph_size(e->graph);
    if (size > e->range_capacity) {
        vmin_interval *ranges =
            vmin_reallocate(&e->host->context, e->ranges, 2 * size, sizeof *ranges);
        check_memory(L, e, ranges != NULL);
        e->ranges = ranges;
        e->range_capacity = 2 * size;
    }
    for (; e->ranged < size; e->ranged++)
        e->ranges[e->ranged] = enclose_node(e, (vmin_node)e->ranged);
}

/* A node's range, narrowed by the comparisons with it on this path. */
static vmin_interval range_on_path(const explorer *e, vmin_node node)
{
    vmin_interval range = e->ranges[node];
    for (int k = 0; k < e->decision_count; k++) {
        const decision made = e->decisions[k];
        const vmin_expression at = vmin_graph_at(e->graph, made.condition);
        if (at.code == VMIN_EQUAL) continue;
        const vmin_node lower = at.operands[!made.answer], upper = at.operands[made.answer];
        if (node == lower) range.high = fmin(range.high, e->ranges[upper].high);
        if (node == upper) range.low = fmax(range.low, e->ranges[lower].low);
    }
    return range;
}

/* Whether the ranges or the earlier answers settle a comparison. */
static bool is_implied(explorer *e, vmin_node condition, bool *answer)
{
    const vmin_expression asked = vmin_graph_at(e->graph, condition);
    *answer = asked.value != 0;
    if (asked.code == VMIN_CONSTANT) return true;
    for (int k = 0; k < e->decision_count; k++) {
        const vmin_expression made = vmin_graph_at(e->graph, e->decisions[k].condition);
        /* a < b is the opposite of b <= a. */
        const bool opposite = made.code != asked.code && asked.code != VMIN_EQUAL &&
                              made.code != VMIN_EQUAL && made.operands[0] == asked.operands[1] &&
                              made.operands[1] == asked.operands[0];
        *answer = e->decisions[k].answer != opposite;
        e->assumes_numbers |= opposite;
        if (opposite || e->decisions[k].condition == condition) return true;
    }
    const vmin_interval truth = vmin_operation_table[asked.code].range(
        range_on_path(e, asked.operands[0]), range_on_path(e, asked.operands[1]));
    *answer = truth.low == 1;
    e->assumes_numbers |= truth.low == truth.high;
    return truth.low == truth.high;
}

static bool is_known(const explorer *e, vmin_node node)
{
    return e->known && !(vmin_graph_inputs(e->graph, node) & ~e->known);
}

static bool compare(lua_State *L, explorer *e, vmin_opcode code, vmin_node a, vmin_node b)
{
    const vmin_node condition = vmin_graph_binary(e->graph, code, a, b);
    bool answer = false;
    update_ranges(L, e);
    if (is_implied(e, condition, &answer)) return answer;
    /* What is computed only where two values are equal says nothing about the slope there. */
    if (code == VMIN_EQUAL && !is_known(e, condition))
        vmin_refuse(L, &e->recording, "`==` compares two traced values");
    if (++e->paths > MOST_PATHS)
        vmin_refuse(L, &e->recording,
                    lua_pushfstring(L, "its branches make more than %d paths", MOST_PATHS));
    e->decisions[e->decision_count++] = (decision){condition, true};
    return true;
}

/* Bisects the integers that the floor can be. */
static double enumerate_floor(lua_State *L, explorer *e, vmin_node node)
{
    update_ranges(L, e);
    const vmin_interval range = range_on_path(e, node);
    double low = floor(range.low), high = floor(range.high);
    if (!(high - low < MOST_PATHS && fabs(low) < 1 / DBL_EPSILON))
        vmin_refuse(L, &e->recording, "a value with no small range is rounded to an integer");
    while (low < high) {
        const double middle = low + ceil((high - low) / 2);
        if (compare(L, e, VMIN_LESS, node, vmin_graph_constant(e->graph, middle)))
            high = middle - 1;
        else
            low = middle;
    }
    return low;
}

static explorer *count_operation(lua_State *L, vmin_recording *recording)
{
    explorer *e = (explorer *)recording;
    check_memory(L, e, !vmin_graph_error(e->graph));
    if (++e->operations > MOST_OPERATIONS)
        vmin_refuse(L, recording, "it takes too many operations");
    return e;
}

/* Data can lie exactly on a threshold, so what is made of them alone must round as in Lua. */
static vmin_node build(const explorer *e, vmin_opcode code, vmin_node a, vmin_node b)
{
    const bool is_unary = vmin_arity(code) == 1;
    const vmin_expression as_written = {.code = code, .operands = {a, is_unary ? VMIN_ZERO : b}};
    if (is_known(e, a) && is_known(e, b) &&
        (vmin_graph_inputs(e->graph, a) | vmin_graph_inputs(e->graph, b)))
        return vmin_graph_intern(e->graph, as_written);
    return is_unary ? vmin_graph_unary(e->graph, code, a) : vmin_graph_binary(e->graph, code, a, b);
}

static bool is_zero(const explorer *e, vmin_node node)
{
    double value = NAN;
    return vmin_graph_is_constant(e->graph, node, &value) && value == 0;
}

static vmin_scalar apply(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                         vmin_scalar b)
{
    explorer *e = count_operation(L, recording);
    const vmin_node first = node_of(e, a), second = vmin_arity(code) == 1 ? first : node_of(e, b);
    const vmin_node node = build(e, code, first, second);
    if (code == VMIN_ADD || code == VMIN_SUBTRACT)
        e->adds_zero |= is_zero(e, first) || is_zero(e, second);
    check_memory(L, e, !vmin_watch_operation(&e->watch, node, first, second));
    return (vmin_scalar){true, node, NAN};
}

static vmin_node use(lua_State *L, explorer *e, vmin_scalar scalar)
{
    const vmin_node node = node_of(e, scalar);
    check_memory(L, e, !vmin_watch_use(&e->watch, node));
    return node;
}

static double decide(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                     vmin_scalar b)
{
    explorer *e = count_operation(L, recording);
    const vmin_node first = use(L, e, a);
    if (code == VMIN_FLOOR) return enumerate_floor(L, e, first);
    return compare(L, e, code, first, use(L, e, b));
}

static const vmin_recorder GRAPH_RECORDER = {apply, decide, false};

static void follow_path(lua_State *L, void *data)
{
    explorer *e = data;
    const vmin_scalar_function *function = e->function;
    const int first = lua_gettop(L) + 1;
    luaL_checkstack(L, function->count + LUA_MINSTACK, NULL);
    for (int k = 0; k < function->count; k++)
        vmin_push_argument(L, &e->recording,
                           (vmin_scalar){true, vmin_graph_input(e->graph, k), NAN});
    function->call(L, first, function->data);
    e->result = use(L, e, vmin_read_result(L, &e->recording, function->place));
    for (int k = 0; k < e->decision_count; k++)
        vmin_watch_branch(&e->watch, e->decisions[k].condition);
}

/* Joins the results, and the pieces, of all the paths that begin with the first `settled`
 * decisions. */
static vmin_error explore(explorer *e, int settled, vmin_node *result, vmin_node *pieces)
{
    e->decision_count = settled;
    e->watch.on_path = VMIN_ZERO;
    vmin_error error = vmin_record(e->host, &e->recording, follow_path);
    *result = e->result;
    *pieces = e->watch.on_path;
    for (int k = e->decision_count - 1; k >= settled && !error && !e->recording.refusal[0]; k--) {
        vmin_node other_result = VMIN_ZERO, other_pieces = VMIN_ZERO;
        e->decisions[k].answer = false;
        error = explore(e, k + 1, &other_result, &other_pieces);
        *result = vmin_graph_select(e->graph, e->decisions[k].condition, *result, other_result);
        *pieces = vmin_graph_select(e->graph, e->decisions[k].condition, *pieces, other_pieces);
    }
    return error;
}

static vmin_error trace(vmin_host *host, const vmin_scalar_function *function,
                        const vmin_interval *ranges, vmin_inputs known, vmin_graph *graph,
                        vmin_traced_graph *traced)
{
    explorer e = {.recording = {.recorder = &GRAPH_RECORDER, .keeps_floor = known != 0},
                  .host = host,
                  .function = function,
                  .input_ranges = ranges,
                  .known = known,
                  .graph = graph,
                  .paths = 1,
                  .watch = {.graph = graph}};
    const vmin_error error = explore(&e, 0, &traced->result, &traced->pieces);
    vmin_free(e.ranges);
    traced->assumes_numbers = e.assumes_numbers;
    traced->adds_zero = e.adds_zero;
    snprintf(traced->refusal, sizeof traced->refusal, "%s", e.recording.refusal);
    /* An index such as i % n is used where the watch cannot see it. */
    if (!traced->refusal[0] && !known && vmin_watch_found_unused(&e.watch))
        snprintf(traced->refusal, sizeof traced->refusal,
                 "%sa value from max, min, abs or %% is unused, or used only with `==` or as a "
                 "table's key, which tracing cannot see",
                 function->place);
    vmin_watch_release(&e.watch);
    return error ? error : vmin_graph_error(graph);
}

vmin_error vmin_trace_graph(vmin_host *host, const vmin_scalar_function *function,
                            const vmin_interval *ranges, vmin_graph *graph,
                            vmin_traced_graph *traced)
{
    return trace(host, function, ranges, 0, graph, traced);
}

vmin_error vmin_trace_leaves(vmin_host *host, const vmin_scalar_function *function,
                             vmin_inputs known, vmin_graph *graph, vmin_traced_graph *traced)
{
    return trace(host, function, NULL, known, graph, traced);
}
