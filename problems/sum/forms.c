#include "problems/sum/forms.h"

#include "core/parallel.h"

/* The least terms that repay a form, and the items whose sums fit in the registers. */
enum { SHORTEST = 4, STRIP = 32 };

/* Of a node that is a term, or adds one to an earlier such node. */
typedef struct {
    vmin_form_term last;
    vmin_node earlier;
    uint32_t length, uses;
    bool goes_on;
} link;

static void read_term(const vmin_graph *graph, vmin_node node, link *found)
{
    const vmin_expression at = vmin_graph_at(graph, node);
    vmin_form_term term = {vmin_leaf_of(graph, node, VMIN_SHARED),
                           vmin_leaf_of(graph, node, VMIN_DATUM), 1};
    bool is_term = term.unknown != VMIN_NO_SLOT || term.datum != VMIN_NO_SLOT;
    for (int k = 0; at.code == VMIN_MULTIPLY && k < 2 && !is_term; k++) {
        term.unknown = vmin_leaf_of(graph, at.operands[k], VMIN_SHARED);
        term.datum = vmin_leaf_of(graph, at.operands[!k], VMIN_DATUM);
        is_term = term.unknown != VMIN_NO_SLOT && term.datum != VMIN_NO_SLOT;
    }
    found->last = term;
    found->length = is_term;
}

/* A partial sum that is used twice ends its form, so that no term is computed twice. */
static void extend(link *links, vmin_node node, vmin_node earlier, vmin_node term, double sign)
{
    link *before = &links[earlier], *made = &links[node];
    if (made->length || links[term].length != 1 || before->length == 0 ||
        (before->length > 1 && before->uses > 1))
        return;
    made->last = links[term].last;
    made->last.sign = sign;
    made->earlier = earlier;
    made->length = before->length + 1;
    before->goes_on = true;
}

static void link_nodes(const vmin_graph *graph, vmin_node last, link *links)
{
    for (vmin_node node = 0; node <= last; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        for (int k = 0; k < vmin_arity(at.code); k++) links[at.operands[k]].uses++;
    }
    for (vmin_node node = 0; node <= last; node++) {
        const vmin_expression at = vmin_graph_at(graph, node);
        const vmin_node a = at.operands[0], b = at.operands[1];
        read_term(graph, node, &links[node]);
        if (at.code == VMIN_SUBTRACT) extend(links, node, a, b, -1);
        if (at.code == VMIN_ADD) extend(links, node, a, b, 1);
        if (at.code == VMIN_ADD) extend(links, node, b, a, 1);
    }
}

static bool is_form(const vmin_graph *graph, const link *links, vmin_node node)
{
    return links[node].length >= SHORTEST && !links[node].goes_on &&
           vmin_graph_inputs(graph, node) & 1U << VMIN_DATUM;
}

static vmin_error list_forms(vmin_item_group *group, const link *links)
{
    size_t forms = 0, terms = 0;
    for (vmin_node node = 0; node <= group->result; node++)
        if (is_form(group->graph, links, node)) forms++, terms += links[node].length;
    if (forms == 0) return VMIN_OK;
    group->forms =
        vmin_allocate(vmin_graph_context(group->graph),
                      forms * sizeof(vmin_linear_form) + terms * sizeof(vmin_form_term), 1);
    if (!group->forms) return VMIN_ERROR_MEMORY;
    vmin_form_term *next = (void *)(group->forms + forms);
    for (vmin_node node = 0; node <= group->result; node++) {
        if (!is_form(group->graph, links, node)) continue;
        group->forms[group->form_count++] = (vmin_linear_form){node, next, links[node].length};
        for (const link *at = &links[node]; at->length; at = &links[at->earlier])
            next[at->length - 1] = at->last;
        next += links[node].length;
    }
    return VMIN_OK;
}

vmin_error vmin_find_forms(vmin_item_group *group)
{
    link *links = vmin_graph_allocate(group->graph, group->result, sizeof *links);
    if (!links) return VMIN_ERROR_MEMORY;
    link_nodes(group->graph, group->result, links);
    const vmin_error error = list_forms(group, links);
    vmin_free(links);
    return error;
}

/* Each factor of a term counts as rounded, and so does their product. */
VMIN_UNROLLED void add_term(size_t i, double term, bool has_roundings, double *sums, double *sizes)
{
    sums[i] += term;
    if (has_roundings) sizes[i] += fabs(sums[i]) + 3 * fabs(term);
}

VMIN_UNROLLED void compute_strip(const vmin_linear_form *form, size_t first, size_t count,
                                 double *const *leaves, double *values, double *roundings)
{
    double sums[STRIP], sizes[STRIP];
    for (size_t i = 0; i < count; i++) sums[i] = -0.0, sizes[i] = 0;
    for (const vmin_form_term *term = form->terms; term < form->terms + form->count; term++) {
        const double factor =
            term->unknown == VMIN_NO_SLOT ? term->sign : term->sign * *leaves[term->unknown];
        if (term->datum == VMIN_NO_SLOT) {
            for (size_t i = 0; i < count; i++) add_term(i, factor, roundings, sums, sizes);
            continue;
        }
        const double *data = leaves[term->datum] + first;
        for (size_t i = 0; i < count; i++) add_term(i, factor * data[i], roundings, sums, sizes);
    }
    for (size_t i = 0; i < count; i++) values[first + i] = sums[i];
    for (size_t i = 0; roundings && i < count; i++) roundings[first + i] = sizes[i];
}

VMIN_VECTORISED static void compute(const vmin_linear_form *form, size_t count,
                                    double *const *leaves, double *values, double *roundings)
{
    size_t first = 0;
    for (; !roundings && first + STRIP <= count; first += STRIP)
        compute_strip(form, first, STRIP, leaves, values, NULL);
    for (; roundings && first + STRIP / 2 <= count; first += STRIP / 2)
        compute_strip(form, first, STRIP / 2, leaves, values, roundings);
    if (first < count)
        compute_strip(form, first, (count - first) % STRIP, leaves, values, roundings);
}

void vmin_compute_form(const vmin_linear_form *form, size_t count, double *const *leaves,
                       double *values, double *roundings)
{
    compute(form, count, leaves, values, roundings);
}
