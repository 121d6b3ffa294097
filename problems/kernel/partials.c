#include "problems/kernel/partials.h"

/* A rule is a small graph that begins with 0, 1, a, b and the result. */
enum { FIRST_GIVEN = 2, FIRST_DERIVED = 5, LONGEST_RULE = 64 };

struct vmin_partial_rule {
    vmin_expression nodes[LONGEST_RULE];
    vmin_node partials[VMIN_PARTIALS];
    vmin_node first_order_size, size;
};

static void differentiate(vmin_graph *graph, vmin_opcode code, int varies, vmin_partial_rule *rule)
{
    const vmin_node a = vmin_graph_input(graph, 0), b = vmin_graph_input(graph, 1);
    const vmin_expression operation = {.code = code,
                                       .operands = {a, vmin_arity(code) == 2 ? b : VMIN_ZERO}};
    const vmin_node result = vmin_graph_intern(graph, operation);
    vmin_node *d = rule->partials;
    if (varies & VMIN_A_VARIES) d[VMIN_DA] = vmin_graph_derivative(graph, result, 0);
    if (varies & VMIN_B_VARIES) d[VMIN_DB] = vmin_graph_derivative(graph, result, 1);
    rule->first_order_size = (vmin_node)vmin_graph_size(graph);
    d[VMIN_DAA] = vmin_graph_derivative(graph, d[VMIN_DA], 0);
    if (varies == VMIN_BOTH_VARY) d[VMIN_DAB] = vmin_graph_derivative(graph, d[VMIN_DA], 1);
    d[VMIN_DBB] = vmin_graph_derivative(graph, d[VMIN_DB], 1);
    rule->size = (vmin_node)vmin_graph_size(graph);
}

static vmin_error write_rule(vmin_graph *graph, vmin_opcode code, int varies,
                             vmin_partial_rule *rule)
{
    differentiate(graph, code, varies, rule);
    if (rule->size > LONGEST_RULE)
        return vmin_fail(vmin_graph_context(graph), VMIN_ERROR_INPUT,
                         "the derivatives of %s take more than %d operations",
                         vmin_operation_table[code].name, LONGEST_RULE);
    for (vmin_node k = 0; k < rule->size; k++) rule->nodes[k] = vmin_graph_at(graph, k);
    return vmin_graph_error(graph);
}

vmin_error vmin_rulebook_learn(vmin_context *context, vmin_rulebook *book, vmin_opcode code,
                               int varies)
{
    if (book->rules[code][varies]) return VMIN_OK;
    vmin_graph *graph = NULL;
    vmin_partial_rule *rule = vmin_allocate(context, 1, sizeof *rule);
    vmin_error error = rule ? vmin_graph_create(context, &graph) : VMIN_ERROR_MEMORY;
    if (!error) error = write_rule(graph, code, varies, rule);
    vmin_graph_destroy(graph);
    if (error)
        vmin_free(rule);
    else
        book->rules[code][varies] = rule;
    return error;
}

void vmin_rulebook_release(vmin_rulebook *book)
{
    for (int code = 0; code < VMIN_OPCODES; code++)
        for (int varies = 0; varies <= VMIN_BOTH_VARY; varies++) {
            vmin_free(book->rules[code][varies]);
            book->rules[code][varies] = NULL;
        }
}

void vmin_partials(const vmin_partial_rule *rule, const double at[3], bool second,
                   double partials[VMIN_PARTIALS])
{
    double values[LONGEST_RULE];
    values[VMIN_ZERO] = 0;
    values[VMIN_ONE] = 1;
    for (int k = FIRST_GIVEN; k < FIRST_DERIVED; k++) values[k] = at[k - FIRST_GIVEN];
    for (vmin_node k = FIRST_DERIVED; k < (second ? rule->size : rule->first_order_size); k++) {
        const vmin_expression *node = &rule->nodes[k];
        values[k] =
            node->code == VMIN_CONSTANT
                ? node->value
                : vmin_compute(node->code, values[node->operands[0]], values[node->operands[1]]);
    }
    for (int k = 0; k < (second ? VMIN_PARTIALS : VMIN_DAA); k++)
        partials[k] = values[rule->partials[k]];
}

void vmin_enclose_partials(const vmin_partial_rule *rule, const vmin_interval at[3], bool second,
                           vmin_interval partials[VMIN_PARTIALS])
{
    vmin_interval values[LONGEST_RULE];
    values[VMIN_ZERO] = vmin_interval_point(0);
    values[VMIN_ONE] = vmin_interval_point(1);
    for (int k = FIRST_GIVEN; k < FIRST_DERIVED; k++) values[k] = at[k - FIRST_GIVEN];
    for (vmin_node k = FIRST_DERIVED; k < (second ? rule->size : rule->first_order_size); k++) {
        const vmin_expression *node = &rule->nodes[k];
        values[k] = node->code == VMIN_CONSTANT
                        ? node->exact
                        : vmin_enclose(node->code, values[node->operands[0]],
                                       values[node->operands[1]], NULL);
    }
    for (int k = 0; k < (second ? VMIN_PARTIALS : VMIN_DAA); k++)
        partials[k] = values[rule->partials[k]];
}
