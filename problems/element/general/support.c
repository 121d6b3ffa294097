/* Which parts of each component are held by fixed values, and which float. */
#include "problems/element/general/general.h"

static bool is_fixed_alike(const vmin_general *general, const vmin_support *support,
                           size_t component)
{
    for (size_t node = 0; node < general->nodes->count; node++)
        if (support->fixed[node] != general->fixed[node * general->width + component]) return false;
    return true;
}

/* Searches outward from the fixed nodes, one cell at a time, and returns how many it reached. */
static size_t search(const vmin_blocks *pattern, vmin_support *support, vmin_index *queue)
{
    size_t end = 0;
    for (size_t node = 0; node < pattern->nodes; node++) {
        support->floats[node] = !support->fixed[node];
        if (support->fixed[node]) queue[end++] = (vmin_index)node;
    }
    for (size_t next = 0, layer_end = end; next < end; next++) {
        if (next == layer_end) support->depth++, layer_end = end;
        for (size_t n = pattern->row_start[queue[next]]; n < pattern->row_start[queue[next] + 1];
             n++)
            if (support->floats[pattern->column[n]]) {
                support->floats[pattern->column[n]] = false;
                queue[end++] = pattern->column[n];
            }
    }
    return end;
}

/* A beam is held by two values, or by a value and a slope. */
static bool holds_beam(const vmin_support *support, size_t count)
{
    size_t fixed[2] = {0, 0};
    for (size_t node = 0; node < count; node++) fixed[node % 2] += support->fixed[node];
    return fixed[0] > 0 && fixed[0] + fixed[1] > 1;
}

static vmin_error open_support(vmin_general *general, size_t component, vmin_support *support)
{
    vmin_context *context = general->problem.space.context;
    const size_t count = general->nodes->count;
    support->fixed = vmin_allocate(context, count, sizeof(bool));
    support->floats = vmin_allocate(context, count, sizeof(bool));
    vmin_index *queue = vmin_allocate(context, count, sizeof *queue);
    if (!support->fixed || !support->floats || !queue) {
        vmin_free(queue);
        return VMIN_ERROR_MEMORY;
    }
    for (size_t node = 0; node < count; node++)
        support->fixed[node] = general->fixed[node * general->width + component];
    size_t reached = search(&general->pattern, support, queue);
    vmin_free(queue);
    if (general->nodes->element == VMIN_HERMITE && !holds_beam(support, count)) reached = 0;
    for (size_t node = 0; reached == 0 && node < count; node++) support->floats[node] = true;
    support->is_anchored = reached > 0;
    if (reached < count) return VMIN_OK;
    vmin_free(support->floats);
    support->floats = NULL;
    return VMIN_OK;
}

vmin_error vmin_general_find_supports(vmin_general *general)
{
    if (general->support_count > 0) return VMIN_OK;
    const vmin_space scalar = {general->problem.space.context, general->nodes->count};
    vmin_error error = vmin_general_pattern(general);
    if (!error) error = vmin_reserve(&scalar, &general->part);
    if (!error) error = vmin_reserve(&scalar, &general->image);
    for (size_t c = 0; !error && c < general->width; c++) {
        size_t n = 0;
        while (n < general->support_count && !is_fixed_alike(general, &general->supports[n], c))
            n++;
        general->support_of[c] = &general->supports[n];
        if (n == general->support_count)
            error = open_support(general, c, &general->supports[general->support_count++]);
    }
    if (error) vmin_general_release_supports(general);
    return error;
}

void vmin_general_release_supports(vmin_general *general)
{
    while (general->support_count > 0) {
        vmin_support *support = &general->supports[--general->support_count];
        for (int kind = 0; kind < VMIN_FORMS; kind++) {
            vmin_block_system *system = &support->metrics[kind];
            if (system->matrix.value == general->forms[kind].matrix.value)
                system->matrix.value = NULL;
            vmin_block_system_release(system);
        }
        vmin_free(support->fixed);
        vmin_free(support->floats);
        *support = (vmin_support){0};
    }
}
