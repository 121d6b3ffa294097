/* The store of nodes, and the questions that can be asked of it. */
#include "problems/kernel/graph.h"

#include <string.h>

enum { FIRST_CAPACITY = 64, KEY_WORDS = 5 };

struct vmin_graph {
    vmin_context *context;
    vmin_expression *nodes;
    vmin_node *buckets; /* 2 * capacity, open addressing: a node's number plus one, or 0 */
    size_t size, capacity;
    bool failed;
};

/* Bits, so that NaN equals itself and -0 differs from 0. */
static void make_key(const vmin_expression *expression, uint64_t key[KEY_WORDS])
{
    const double numbers[] = {expression->value, expression->exact.low, expression->exact.high};
    key[0] = (uint64_t)expression->code << 32 | expression->operands[0];
    key[1] = (uint64_t)expression->operands[1] << 32 | expression->operands[2];
    memcpy(key + 2, numbers, sizeof numbers);
}

/* The bucket that holds the expression, or the empty one where it belongs. */
static vmin_node *find_bucket(const vmin_graph *graph, const vmin_expression *expression)
{
    uint64_t key[KEY_WORDS], other[KEY_WORDS], hash = 0;
    make_key(expression, key);
    for (int k = 0; k < KEY_WORDS; k++) {
        hash = (hash ^ key[k]) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        vmin_node *bucket = &graph->buckets[hash & (2 * graph->capacity - 1)];
        if (*bucket == 0) return bucket;
        make_key(&graph->nodes[*bucket - 1], other);
        if (memcmp(key, other, sizeof key) == 0) return bucket;
    }
}

static bool grow(vmin_graph *graph)
{
    const size_t capacity = graph->capacity ? 2 * graph->capacity : FIRST_CAPACITY;
    vmin_expression *nodes = vmin_reallocate(graph->context, graph->nodes, capacity, sizeof *nodes);
    if (!nodes) return false;
    graph->nodes = nodes;
    vmin_node *buckets = vmin_allocate(graph->context, 2 * capacity, sizeof *buckets);
    if (!buckets) return false;
    vmin_free(graph->buckets);
    graph->buckets = buckets;
    graph->capacity = capacity;
    for (vmin_node node = 0; node < graph->size; node++)
        *find_bucket(graph, &nodes[node]) = node + 1;
    return true;
}

vmin_node vmin_graph_intern(vmin_graph *graph, vmin_expression expression)
{
    if (!graph->failed && graph->size == graph->capacity) graph->failed = !grow(graph);
    if (graph->failed) return VMIN_ZERO;
    vmin_node *bucket = find_bucket(graph, &expression);
    if (*bucket) return *bucket - 1;
    expression.inputs = expression.code == VMIN_INPUT ? (vmin_inputs)1 << (int)expression.value : 0;
    for (int k = 0; k < vmin_arity(expression.code); k++)
        expression.inputs |= graph->nodes[expression.operands[k]].inputs;
    graph->nodes[graph->size++] = expression;
    *bucket = (vmin_node)graph->size;
    return *bucket - 1;
}

vmin_error vmin_graph_create(vmin_context *context, vmin_graph **graph)
{
    *graph = vmin_allocate(context, 1, sizeof **graph);
    if (!*graph) return VMIN_ERROR_MEMORY;
    (*graph)->context = context;
    vmin_graph_constant(*graph, 0);
    vmin_graph_constant(*graph, 1);
    if (!(*graph)->failed) return VMIN_OK;
    vmin_graph_destroy(*graph);
    *graph = NULL;
    return VMIN_ERROR_MEMORY;
}

void vmin_graph_destroy(vmin_graph *graph)
{
    if (!graph) return;
    vmin_free(graph->nodes);
    vmin_free(graph->buckets);
    vmin_free(graph);
}

vmin_error vmin_graph_error(const vmin_graph *graph)
{
    return graph->failed ? VMIN_ERROR_MEMORY : VMIN_OK;
}

vmin_context *vmin_graph_context(const vmin_graph *graph)
{
    return graph->context;
}

size_t vmin_graph_size(const vmin_graph *graph)
{
    return graph->size;
}

vmin_expression vmin_graph_at(const vmin_graph *graph, vmin_node node)
{
    return graph->nodes[node];
}

vmin_node vmin_graph_constant(vmin_graph *graph, double value)
{
    const vmin_expression constant = {
        .code = VMIN_CONSTANT, .value = value, .exact = vmin_interval_point(value)};
    return vmin_graph_intern(graph, constant);
}

vmin_node vmin_graph_input(vmin_graph *graph, int input)
{
    return vmin_graph_intern(graph, (vmin_expression){.code = VMIN_INPUT, .value = input});
}

vmin_node vmin_graph_leaf(vmin_graph *graph, int input, uint32_t number)
{
    const vmin_expression leaf = {.code = VMIN_INPUT, .operands = {number}, .value = input};
    return vmin_graph_intern(graph, leaf);
}

vmin_inputs vmin_graph_inputs(const vmin_graph *graph, vmin_node node)
{
    return graph->nodes[node].inputs;
}

bool vmin_graph_is_constant(const vmin_graph *graph, vmin_node node, double *value)
{
    if (graph->nodes[node].code != VMIN_CONSTANT) return false;
    if (value) *value = graph->nodes[node].value;
    return true;
}

void *vmin_graph_allocate(vmin_graph *graph, vmin_node last, size_t size)
{
    void *items = vmin_allocate(graph->context, (size_t)last + 1, size);
    if (!items) graph->failed = true;
    return items;
}

vmin_error vmin_graph_frontier(const vmin_graph *graph, const vmin_node *outputs,
                               size_t output_count, vmin_inputs inputs, vmin_node **nodes,
                               size_t *count)
{
    *count = 0;
    vmin_node *marks = *nodes =
        graph->failed ? NULL : vmin_allocate(graph->context, graph->size, sizeof *marks);
    if (!marks) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < output_count; k++) marks[outputs[k]] = true;
    for (size_t node = graph->size; node-- > 0;) {
        const vmin_expression *expression = &graph->nodes[node];
        if (!marks[node] || (expression->inputs && !(expression->inputs & ~inputs))) continue;
        marks[node] = false;
        for (int k = 0; k < vmin_arity(expression->code); k++)
            marks[expression->operands[k]] = true;
    }
    /* The list overwrites the marks, and never overtakes them. */
    for (vmin_node node = 0; node < graph->size; node++)
        if (marks[node]) marks[(*count)++] = node;
    return VMIN_OK;
}
