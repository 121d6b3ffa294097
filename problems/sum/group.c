#include "problems/sum/group.h"

#include "problems/sum/forms.h"
#include "problems/sum/pass.h"

/* How far back an equal leaf is looked for. */
enum { MOST_COMPARED = 64 };

void vmin_draft_release(vmin_draft *draft)
{
    for (size_t k = 0; draft->leaves && k < draft->leaf_count; k++)
        vmin_list_release(&draft->leaves[k]);
    vmin_list_release(&draft->items);
    vmin_free(draft->leaves);
    vmin_free(draft->steps);
    *draft = (vmin_draft){0};
}

void vmin_group_destroy(vmin_item_group *group)
{
    if (!group) return;
    for (int kind = 0; kind < VMIN_PASSES; kind++) vmin_pass_destroy(group->passes[kind]);
    for (size_t k = 0; k < group->leaf_count; k++) vmin_list_release(&group->leaves[k]);
    vmin_list_release(&group->items);
    vmin_graph_destroy(group->graph);
    vmin_free(group->leaves);
    vmin_free(group->nodes);
    vmin_free(group->forms);
    vmin_free(group);
}

/* Leaves from `first` on are of the same kind as this one. */
static vmin_node adopt(vmin_item_group *group, vmin_list *list, bool is_unknown, size_t first)
{
    const bool constant = vmin_list_is_constant(list);
    if (constant && !is_unknown) return vmin_graph_constant(group->graph, list->first);
    const size_t next = group->leaf_count;
    for (size_t k = next; k-- > first && next - k <= MOST_COMPARED;)
        if (vmin_list_are_equal(&group->leaves[k], list)) return group->nodes[k];
    group->leaves[group->leaf_count++] = *list;
    *list = (vmin_list){0};
    const int input = !is_unknown ? VMIN_DATUM : constant ? VMIN_SHARED : VMIN_OWN;
    return group->nodes[next] = vmin_graph_leaf(group->graph, input, (uint32_t)next);
}

static void adopt_leaves(vmin_item_group *group, vmin_draft *draft, vmin_opcode code,
                         vmin_node *nodes)
{
    const size_t first = group->leaf_count;
    vmin_list *list = draft->leaves;
    for (size_t k = 0; k < draft->step_count; k++) {
        if (draft->steps[k].code == code) nodes[k] = adopt(group, list, code == VMIN_INPUT, first);
        list += draft->steps[k].code <= VMIN_INPUT;
    }
}

static vmin_node build_step(vmin_graph *graph, vmin_draft_step step, const vmin_node *nodes)
{
    const vmin_opcode code = (vmin_opcode)step.code;
    const vmin_node a = nodes[step.operands[0]], b = nodes[step.operands[1]];
    if (code == VMIN_SELECT) return vmin_graph_select(graph, a, b, nodes[step.operands[2]]);
    return vmin_arity(code) == 1 ? vmin_graph_unary(graph, code, a)
                                 : vmin_graph_binary(graph, code, a, b);
}

static void survey(vmin_item_group *group)
{
    group->is_smooth = true;
    for (vmin_node node = 0; node < vmin_graph_size(group->graph); node++) {
        const vmin_expression at = vmin_graph_at(group->graph, node);
        if (at.code == VMIN_SELECT) group->has_branches = true;
        if (vmin_operation_table[at.code].smooth && at.inputs & ~(1U << VMIN_DATUM))
            group->is_smooth = false;
    }
}

static void build(vmin_item_group *group, vmin_draft *draft, bool is_squared, vmin_node *nodes)
{
    vmin_graph *graph = group->graph;
    adopt_leaves(group, draft, VMIN_INPUT, nodes);
    group->slots = group->leaf_count;
    adopt_leaves(group, draft, VMIN_CONSTANT, nodes);
    for (size_t k = 0; k < draft->step_count; k++)
        if (draft->steps[k].code > VMIN_INPUT) nodes[k] = build_step(graph, draft->steps[k], nodes);
    group->term = group->result = nodes[draft->result];
    survey(group);
    if (!is_squared) return;
    const vmin_node square = vmin_graph_unary(graph, VMIN_SQUARE, group->result);
    group->term = vmin_graph_binary(graph, VMIN_MULTIPLY, vmin_graph_constant(graph, 0.5), square);
}

vmin_error vmin_group_create(vmin_context *context, vmin_draft *draft, bool is_squared,
                             vmin_item_group **group)
{
    vmin_item_group *made = *group = vmin_allocate(context, 1, sizeof *made);
    if (!made) return VMIN_ERROR_MEMORY;
    made->items = draft->items;
    draft->items = (vmin_list){0};
    made->leaves = vmin_allocate(context, draft->leaf_count, sizeof *made->leaves);
    made->nodes = vmin_allocate(context, draft->leaf_count, sizeof *made->nodes);
    if (!made->leaves || !made->nodes || vmin_graph_create(context, &made->graph))
        return VMIN_ERROR_MEMORY;
    vmin_node *nodes = vmin_allocate(context, draft->step_count, sizeof *nodes);
    if (!nodes) return VMIN_ERROR_MEMORY;
    build(made, draft, is_squared, nodes);
    vmin_free(nodes);
    return vmin_graph_error(made->graph) ? VMIN_ERROR_MEMORY : vmin_find_forms(made);
}

int vmin_leaf_of(const vmin_graph *graph, vmin_node node, int input)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    return at.code == VMIN_INPUT && at.inputs == 1U << input ? (int)at.operands[0] : VMIN_NO_SLOT;
}

bool vmin_group_shares(const vmin_item_group *group, size_t leaf)
{
    return vmin_graph_inputs(group->graph, group->nodes[leaf]) == 1U << VMIN_SHARED;
}

static vmin_error filter(vmin_item_group *group, vmin_list *list, const bool *leaving)
{
    vmin_list kept = {.capacity = list->count};
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < list->count && !error; k++)
        if (!leaving[vmin_list_index(&group->items, k)])
            error =
                vmin_list_append(vmin_graph_context(group->graph), &kept, vmin_list_at(list, k));
    vmin_list_release(list);
    *list = kept;
    return error;
}

vmin_error vmin_group_remove(vmin_item_group *group, const bool *leaving)
{
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < group->leaf_count && !error; k++)
        error = filter(group, &group->leaves[k], leaving);
    if (!error) error = filter(group, &group->items, leaving);
    /* Lists of unequal lengths must not be read. */
    if (error) vmin_list_release(&group->items);
    return error;
}
