#include "lua/trace/watch.h"

enum { IN_PIECES = 1, COMPUTED = 2, USED = 4 };

static bool makes_pieces(vmin_opcode code)
{
    return code == VMIN_ABS || code == VMIN_MIN || code == VMIN_MAX || code == VMIN_MODULO ||
           code == VMIN_FMOD;
}

static vmin_error mark_new_nodes(vmin_watch *watch)
{
    const size_t size = vmin_graph_size(watch->graph);
    if (size > watch->capacity) {
        unsigned char *marks =
            vmin_reallocate(vmin_graph_context(watch->graph), watch->marks, 2 * size, 1);
        if (!marks) return VMIN_ERROR_MEMORY;
        watch->marks = marks;
        watch->capacity = 2 * size;
    }
    for (; watch->marked < size; watch->marked++) {
        const vmin_expression at = vmin_graph_at(watch->graph, (vmin_node)watch->marked);
        bool in_pieces = makes_pieces(at.code);
        for (int k = 0; k < vmin_arity(at.code); k++)
            in_pieces |= watch->marks[at.operands[k]] & IN_PIECES;
        watch->marks[watch->marked] = in_pieces ? IN_PIECES : 0;
    }
    return VMIN_OK;
}

/* These are flat nowhere by themselves, and their squares have no kink. But abs(a) - a is flat. */
static bool is_magnitude(vmin_opcode code)
{
    return code == VMIN_ABS || code == VMIN_SQRT;
}

static bool needs_watching(const vmin_graph *graph, vmin_node value)
{
    const vmin_expression at = vmin_graph_at(graph, value);
    for (int k = 0; k < vmin_arity(at.code); k++)
        if (is_magnitude(vmin_graph_at(graph, at.operands[k]).code)) return true;
    return vmin_operation_table[at.code].smooth && !is_magnitude(at.code);
}

static void add_to_path(vmin_watch *watch, vmin_node value)
{
    watch->on_path = vmin_graph_binary(watch->graph, VMIN_ADD, watch->on_path, value);
}

vmin_error vmin_watch_operation(vmin_watch *watch, vmin_node value, vmin_node a, vmin_node b)
{
    const vmin_error error = mark_new_nodes(watch);
    if (error) return error;
    watch->marks[value] |= COMPUTED;
    if (a != value) watch->marks[a] |= USED;
    if (b != value) watch->marks[b] |= USED;
    if (needs_watching(watch->graph, value)) add_to_path(watch, value);
    return VMIN_OK;
}

vmin_error vmin_watch_use(vmin_watch *watch, vmin_node value)
{
    const vmin_error error = mark_new_nodes(watch);
    if (!error) watch->marks[value] |= USED;
    return error;
}

void vmin_watch_branch(vmin_watch *watch, vmin_node condition)
{
    add_to_path(watch, condition);
}

bool vmin_watch_found_unused(const vmin_watch *watch)
{
    for (size_t node = 0; node < watch->marked; node++)
        if (watch->marks[node] == (IN_PIECES | COMPUTED)) return true;
    return false;
}

void vmin_watch_release(vmin_watch *watch)
{
    vmin_free(watch->marks);
    *watch = (vmin_watch){.graph = watch->graph};
}
