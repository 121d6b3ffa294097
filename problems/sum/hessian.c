/* The second derivative of a sum: a matrix, and products with the parts too wide for one. */
#include "problems/sum/parts.h"

#include <string.h>

/* Keeps one triangle of each loose item's Hessian, until the pattern is known. */
static vmin_error keep_loose(vmin_sum *sum, const double *x, bool *available)
{
    vmin_error error = VMIN_OK;
    sum->entries.count = 0;
    for (size_t k = 0; k < sum->loose.count && !error; k++) {
        vmin_item_jet jet;
        error = vmin_sum_call_loose(sum, k, x, 2, &jet);
        *available = !error && jet.hessian;
        if (!*available) break;
        for (size_t i = 0; i < jet.count; i++)
            for (size_t j = 0; j <= i && !error; j++) {
                double value = jet.hessian[i * jet.count + j];
                if (sum->is_squared)
                    value = vmin_chain(jet.value, value) + jet.gradient[i] * jet.gradient[j];
                error = vmin_sum_keep_entry(sum, jet.unknowns[i], jet.unknowns[j], value);
            }
    }
    return error;
}

/* A search in a row costs far more than the entry does. So where the pattern will last, the first
 * assembly keeps the places that it finds, and the later ones meet them in the same order. */
static size_t find_place(vmin_sum_hessian *hessian, size_t row, size_t column)
{
    const vmin_blocks *a = &hessian->matrix;
    const size_t first = a->row_start[row], length = a->row_start[row + 1] - first;
    const size_t place = length == a->nodes ? first + column : vmin_blocks_find(a, row, column);
    if (hessian->places) hessian->places[hessian->next_place++] = (vmin_index)place;
    return place;
}

static void add_entry(vmin_sum *sum, size_t row, size_t column, bool mirror, double value)
{
    vmin_sum_hessian *hessian = &sum->hessian;
    hessian->matrix.value[find_place(hessian, row, column)] += value;
    if (mirror) hessian->matrix.value[find_place(hessian, column, row)] += value;
}

static void add_at_places(vmin_sum_hessian *hessian, size_t count, bool mirror,
                          const double *values)
{
    const vmin_index *place = hessian->places + hessian->next_place;
    double *matrix = hessian->matrix.value;
    for (size_t k = 0; k < count; k++) {
        matrix[*place++] += values[k];
        if (mirror) matrix[*place++] += values[k];
    }
    hessian->next_place += mirror ? 2 * count : count;
}

/* Two slots that name one unknown rightly add to its diagonal twice. */
static vmin_error assemble(void *data, const vmin_batch *batch)
{
    vmin_sum *sum = data;
    const bool knows_places = sum->hessian.has_places;
    for (size_t e = 0; e < batch->entry_count; e++) {
        const vmin_list *rows = &batch->group->leaves[batch->entries[e].row];
        const vmin_list *columns = &batch->group->leaves[batch->entries[e].column];
        const double *values = vmin_batch_values(batch, e);
        if (knows_places) add_at_places(&sum->hessian, batch->count, rows != columns, values);
        for (size_t k = 0; !knows_places && k < batch->count; k++)
            add_entry(sum, vmin_list_index(rows, batch->first + k),
                      vmin_list_index(columns, batch->first + k), rows != columns, values[k]);
    }
    return VMIN_OK;
}

static vmin_error fill_matrix(vmin_sum *sum, const double *x)
{
    vmin_sum_hessian *hessian = &sum->hessian;
    const vmin_space *space = &sum->problem.space;
    const vmin_blocks *a = &hessian->matrix;
    const vmin_space entries = {space->context, a->row_start[a->nodes]};
    vmin_zero(&entries, a->value);
    hessian->next_place = 0;
    for (size_t k = 0; k < sum->entries.count; k++) {
        const struct vmin_sum_entry entry = sum->entries.at[k];
        add_entry(sum, entry.row, entry.column, entry.row != entry.column, entry.value);
    }
    const vmin_sweep sweep = {VMIN_PASS_HESSIAN, x, NULL, sum->skip, assemble, sum};
    vmin_error error = VMIN_OK;
    hessian->has_rest = sum->plus != NULL;
    for (vmin_item_group *group = sum->groups; group && !error; group = group->next) {
        if (vmin_sum_assembles(sum, group))
            error = vmin_sweep_group(group, &sweep, &sum->memory);
        else
            hessian->has_rest = true;
    }
    if (sum->skip) vmin_scale(&entries, (double)sum->skip + 1, a->value, a->value);
    hessian->has_places = !error && hessian->places;
    if (!error && hessian->has_rest) error = vmin_reserve(space, &hessian->point);
    if (!error && hessian->has_rest) vmin_copy(space, x, hessian->point);
    return error;
}

vmin_error vmin_sum_linearise(vmin_problem *problem, const double *x, bool *available)
{
    vmin_sum *sum = (vmin_sum *)problem;
    sum->hessian.is_prepared = false;
    *available = true;
    vmin_error error =
        sum->plus ? sum->plus->operations->linearise(sum->plus, x, available) : VMIN_OK;
    if (!error && *available) error = keep_loose(sum, x, available);
    if (error || !*available) return error;
    error = vmin_sum_make_pattern(sum);
    return error ? error : fill_matrix(sum, x);
}

vmin_error vmin_sum_add_rest(vmin_sum *sum, const double *h, double *out)
{
    vmin_sum_hessian *hessian = &sum->hessian;
    const vmin_space *space = &sum->problem.space;
    if (!hessian->has_rest) return VMIN_OK;
    vmin_sum_tally tally = {.sum = sum, .vector = out};
    const vmin_sweep sweep = {VMIN_PASS_PRODUCT, hessian->point, h, 0, vmin_tally_take, &tally};
    vmin_error error = VMIN_OK;
    for (vmin_item_group *group = sum->groups; group && !error; group = group->next)
        if (!vmin_sum_assembles(sum, group)) error = vmin_sweep_group(group, &sweep, &sum->memory);
    vmin_tally_finish(&tally);
    if (error || !sum->plus) return error;
    error = vmin_reserve(space, &hessian->part);
    if (!error) error = sum->plus->operations->hessian_product(sum->plus, h, hessian->part);
    if (!error) vmin_add(space, out, 1, hessian->part, out);
    return error;
}

vmin_error vmin_sum_hessian_product(vmin_problem *problem, const double *h, double *out)
{
    vmin_sum *sum = (vmin_sum *)problem;
    vmin_blocks_product(problem->space.context, &sum->hessian.matrix, NULL, h, out);
    return vmin_sum_add_rest(sum, h, out);
}

vmin_error vmin_sum_hessian_matrix(vmin_problem *problem, double *rows)
{
    vmin_sum *sum = (vmin_sum *)problem;
    const vmin_blocks *a = &sum->hessian.matrix;
    const size_t size = problem->space.size;
    vmin_error error = vmin_reserve(&problem->space, &sum->spare);
    if (!error) vmin_zero(&problem->space, sum->spare);
    for (size_t i = 0; i < size && !error; i++) {
        double *row = memset(rows + i * size, 0, size * sizeof *rows);
        for (size_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            row[a->column[k]] = a->value[k];
        sum->spare[i] = 1;
        error = vmin_sum_add_rest(sum, sum->spare, row);
        sum->spare[i] = 0;
    }
    return error;
}
