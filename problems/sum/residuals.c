/* The residuals of a sum of squares, and their Jacobian. */
#include "problems/sum/parts.h"

/* The Jacobian is dense if it is this narrow, this small, or filled to one part in so many. */
enum { NARROW = 16, SMALL = 100000, FILLED = 4 };

static size_t row_of(const vmin_sum *sum, const vmin_list *items, size_t k)
{
    const size_t item = vmin_list_index(items, k);
    return sum->row_of ? sum->row_of[item] : item;
}

static vmin_error take_loose(vmin_sum *sum, const double *x, int order)
{
    vmin_error error = VMIN_OK;
    sum->entries.count = 0;
    for (size_t k = 0; k < sum->loose.count && !error; k++) {
        const size_t row = row_of(sum, &sum->loose, k);
        vmin_item_jet jet;
        error = vmin_sum_call_loose(sum, k, x, order, &jet);
        if (error) break;
        sum->residuals[row] = jet.value;
        for (size_t j = 0; order > 0 && j < jet.count && !error; j++)
            error = vmin_sum_keep_entry(sum, row, jet.unknowns[j], jet.gradient[j]);
    }
    return error;
}

/* The derivatives of a dense Jacobian go straight in, and those of a sparse one are kept. */
static vmin_error take(void *data, const vmin_batch *batch)
{
    vmin_sum *sum = data;
    const vmin_item_group *group = batch->group;
    const vmin_matrix *a = &sum->jacobian;
    vmin_error error = VMIN_OK;
    for (size_t k = 0; k < batch->count; k++) {
        const size_t row = row_of(sum, &group->items, batch->first + k);
        sum->residuals[row] = vmin_batch_values(batch, 0)[k];
        for (size_t e = 1; e < batch->entry_count && !error; e++) {
            const vmin_list *columns = &group->leaves[batch->entries[e].row];
            const size_t column = vmin_list_index(columns, batch->first + k);
            const double value = vmin_batch_values(batch, e)[k];
            if (a->value)
                a->value[row * a->columns + column] += value;
            else
                error = vmin_sum_keep_entry(sum, row, column, value);
        }
    }
    return error;
}

static bool wants_dense(const vmin_sum *sum)
{
    const size_t columns = sum->problem.space.size;
    double entries = (double)sum->entries.count;
    for (const vmin_item_group *group = sum->groups; group; group = group->next)
        entries += (double)group->items.count * (double)group->slots;
    return columns <= NARROW ||
           (double)sum->problem.residual_count * (double)columns <= fmax(SMALL, FILLED * entries);
}

static vmin_error open_dense(vmin_sum *sum)
{
    const vmin_space *space = &sum->problem.space;
    vmin_matrix *a = &sum->jacobian;
    if (a->value && !a->row_start) {
        vmin_zero(&(vmin_space){space->context, a->rows * a->columns}, a->value);
    } else {
        vmin_matrix_release(a);
        if (vmin_matrix_dense(space->context, sum->problem.residual_count, space->size, a))
            return VMIN_ERROR_MEMORY;
    }
    for (size_t k = 0; k < sum->entries.count; k++) {
        const struct vmin_sum_entry entry = sum->entries.at[k];
        a->value[entry.row * a->columns + entry.column] = entry.value;
    }
    return VMIN_OK;
}

/* Adds an entry to the sorted row that ends at *end. */
static void insert(vmin_matrix *a, size_t first, size_t *end, size_t column, double value)
{
    size_t place = *end;
    while (place > first && a->column[place - 1] > column) place--;
    if (place > first && a->column[place - 1] == column) {
        a->value[place - 1] += value;
        return;
    }
    for (size_t k = (*end)++; k > place; k--) {
        a->column[k] = a->column[k - 1];
        a->value[k] = a->value[k - 1];
    }
    a->column[place] = column;
    a->value[place] = value;
}

/* The entries of one row were kept together, so each row is one run of them. */
static vmin_error compress(vmin_sum *sum)
{
    const vmin_space *space = &sum->problem.space;
    const struct vmin_sum_entry *at = sum->entries.at;
    const size_t rows = sum->problem.residual_count, count = sum->entries.count;
    vmin_matrix *a = &sum->jacobian;
    if (vmin_matrix_sparse(space->context, rows, space->size, count, a)) return VMIN_ERROR_MEMORY;
    /* Until it is written, the end of a row holds the place of its run plus one. */
    for (size_t k = count; k-- > 0;) a->row_start[at[k].row + 1] = k + 1;
    for (size_t row = 0; row < rows; row++) {
        const size_t run = a->row_start[row + 1];
        a->row_start[row + 1] = a->row_start[row];
        for (size_t k = run - 1; run > 0 && k < count && at[k].row == row; k++)
            insert(a, a->row_start[row], &a->row_start[row + 1], at[k].column, at[k].value);
    }
    return VMIN_OK;
}

vmin_error vmin_sum_residuals(vmin_problem *problem, const double *x, const double **r,
                              const vmin_matrix **jacobian)
{
    vmin_sum *sum = (vmin_sum *)problem;
    const vmin_space rows = {problem->space.context, problem->residual_count};
    vmin_error error = vmin_reserve(&rows, &sum->residuals);
    if (!error) error = take_loose(sum, x, jacobian ? 1 : 0);
    if (error) return error;
    *r = sum->residuals;
    if (!jacobian)
        return vmin_sum_sweep(sum, &(vmin_sweep){VMIN_PASS_RESULT, x, NULL, 0, take, sum});
    *jacobian = &sum->jacobian;
    const bool dense = wants_dense(sum);
    if (dense)
        error = open_dense(sum);
    else
        vmin_matrix_release(&sum->jacobian);
    if (!error)
        error = vmin_sum_sweep(sum, &(vmin_sweep){VMIN_PASS_JACOBIAN, x, NULL, 0, take, sum});
    return error || dense ? error : compress(sum);
}
