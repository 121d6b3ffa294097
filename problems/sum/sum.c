#include "problems/sum/parts.h"

/* A long sum has so many items, in all and for each unknown. Its sample is one block in so many. */
enum { LONG = 1 << 16, LONG_FOR_EACH = 1000, SAMPLED = 16 };

static void take_sample(vmin_problem *problem, bool sampled)
{
    ((vmin_sum *)problem)->skip = sampled ? SAMPLED - 1 : 0;
}

static bool is_long(const vmin_sum *sum)
{
    size_t items = 0;
    for (const vmin_item_group *group = sum->groups; group; group = group->next) {
        if (!group->is_smooth || !vmin_sum_assembles(sum, group)) return false;
        items += group->items.count;
    }
    return sum->problem.compiled && vmin_sum_is_dense(sum) && items >= LONG &&
           items >= LONG_FOR_EACH * sum->problem.space.size;
}

void vmin_sum_begin(vmin_sum *sum)
{
    vmin_operations *operations = &sum->operations;
    operations->gradient_error = vmin_sum_gradient_error;
    operations->linearise = vmin_sum_linearise;
    operations->hessian_product = vmin_sum_hessian_product;
    operations->hessian_matrix = vmin_sum_hessian_matrix;
    operations->precondition = vmin_sum_precondition;
    operations->hold = vmin_sum_hold;
    operations->take_sample = take_sample;
    if (sum->is_squared) operations->residuals = vmin_sum_residuals;
    vmin_problem *problem = &sum->problem;
    problem->operations = operations;
    problem->unknowns = problem->space.size;
    problem->default_metric = VMIN_METRIC_EUCLIDEAN;
    problem->derivatives = VMIN_AUTOMATIC;
    problem->has_value = problem->start_given = true;
}

void vmin_sum_release(vmin_sum *sum)
{
    while (sum->groups) {
        vmin_item_group *group = sum->groups;
        sum->groups = group->next;
        vmin_group_destroy(group);
    }
    vmin_sum_release_preconditioner(&sum->hessian);
    vmin_blocks_release(&sum->hessian.matrix);
    vmin_matrix_release(&sum->jacobian);
    vmin_list_release(&sum->loose);
    void *const arrays[] = {sum->row_of,        sum->memory.numbers, sum->memory.pointers,
                            sum->low,           sum->spare,          sum->entries.at,
                            sum->residuals,     sum->hessian.point,  sum->hessian.part,
                            sum->hessian.places};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) vmin_free(arrays[k]);
}

vmin_error vmin_sum_add_group(vmin_sum *sum, vmin_draft *draft, int origin)
{
    vmin_item_group *group = NULL;
    const vmin_error error =
        vmin_group_create(sum->problem.space.context, draft, sum->is_squared, &group);
    vmin_draft_release(draft);
    if (error) {
        vmin_group_destroy(group);
        return error;
    }
    group->origin = origin;
    group->next = sum->groups;
    sum->groups = group;
    return VMIN_OK;
}

void vmin_sum_regrouped(vmin_sum *sum)
{
    vmin_problem *problem = &sum->problem;
    problem->compiled = sum->loose.count == 0;
    problem->is_smooth = problem->compiled && (!sum->plus || sum->plus->is_smooth);
    for (vmin_item_group **link = &sum->groups; *link;) {
        vmin_item_group *group = *link;
        if (group->items.count > 0) {
            problem->is_smooth &= group->is_smooth;
            link = &group->next;
        } else {
            *link = group->next;
            vmin_group_destroy(group);
        }
    }
    problem->is_long_sum = is_long(sum);
    sum->hessian.is_current = false;
}

vmin_error vmin_sum_sweep(vmin_sum *sum, const vmin_sweep *sweep)
{
    vmin_error error = VMIN_OK;
    for (vmin_item_group *group = sum->groups; group && !error; group = group->next)
        error = vmin_sweep_group(group, sweep, &sum->memory);
    return error;
}

vmin_error vmin_sum_keep_entry(vmin_sum *sum, size_t row, size_t column, double value)
{
    vmin_sum_entries *entries = &sum->entries;
    struct vmin_sum_entry *at = vmin_grow(sum->problem.space.context, entries->at,
                                          &entries->capacity, entries->count + 1, sizeof *at);
    if (!at) return VMIN_ERROR_MEMORY;
    entries->at = at;
    at[entries->count++] = (struct vmin_sum_entry){(vmin_index)row, (vmin_index)column, value};
    return VMIN_OK;
}

vmin_error vmin_sum_call_loose(vmin_sum *sum, size_t k, const double *x, int order,
                               vmin_item_jet *jet)
{
    return sum->differentiate(sum, vmin_list_index(&sum->loose, k), x, order, jet);
}
