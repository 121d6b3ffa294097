/* The value and gradient of a sum, and their rounding. */
#include "problems/sum/parts.h"

#include <float.h>

/* The rounding in f is found from a sample of a large group: so many blocks, or this share. */
enum { SAMPLED_BLOCKS = 8, LONGEST_SKIP = 31 };

static vmin_error open_low(vmin_sum_tally *tally)
{
    if (tally->has_low) return VMIN_OK;
    const vmin_space *space = &tally->sum->problem.space;
    const vmin_error error = vmin_reserve(space, &tally->sum->low);
    if (!error) vmin_zero(space, tally->sum->low);
    tally->has_low = !error;
    return error;
}

/* Evenly spaced indices name an unknown once each. Any others may name it a million times. */
static vmin_error scatter(vmin_sum_tally *tally, const vmin_list *indices, size_t first,
                          size_t count, const double *values)
{
    if (!indices->values && indices->stride != 0) {
        double *to = tally->vector + vmin_list_index(indices, first);
        const ptrdiff_t stride = (ptrdiff_t)indices->stride;
        for (ptrdiff_t k = 0; k < (ptrdiff_t)count; k++) to[k * stride] += values[k];
        return VMIN_OK;
    }
    const vmin_error error = open_low(tally);
    for (size_t k = 0; k < count && !error; k++) {
        const size_t index = vmin_list_index(indices, first + k);
        vmin_add_exactly(&tally->vector[index], &tally->sum->low[index], values[k]);
    }
    return error;
}

vmin_error vmin_tally_take(void *data, const vmin_batch *batch)
{
    vmin_sum_tally *tally = data;
    vmin_error error = VMIN_OK;
    for (size_t e = 0; e < batch->entry_count && !error; e++) {
        const int row = batch->entries[e].row;
        const double *values = vmin_batch_values(batch, e);
        if (row == VMIN_NO_SLOT)
            tally->size += vmin_total_add_all(&tally->total, batch->count, values);
        else
            error = scatter(tally, &batch->group->leaves[row], batch->first, batch->count, values);
    }
    return error;
}

void vmin_tally_finish(const vmin_sum_tally *tally)
{
    for (size_t k = 0; tally->has_low && k < tally->sum->problem.space.size; k++)
        tally->vector[k] = vmin_total_value((vmin_total){tally->vector[k], tally->sum->low[k]});
}

static vmin_error add_loose(vmin_sum_tally *tally, const double *x)
{
    vmin_sum *sum = tally->sum;
    vmin_error error = tally->vector && sum->loose.count ? open_low(tally) : VMIN_OK;
    for (size_t k = 0; k < sum->loose.count && !error && isfinite(tally->total.high); k++) {
        vmin_item_jet jet;
        error = vmin_sum_call_loose(sum, k, x, tally->vector ? 1 : 0, &jet);
        if (error) break;
        const double slope = sum->is_squared ? jet.value : 1;
        const double term = sum->is_squared ? jet.value * jet.value / 2 : jet.value;
        tally->size += vmin_total_add_all(&tally->total, 1, &term);
        for (size_t j = 0; tally->vector && j < jet.count; j++)
            vmin_add_exactly(&tally->vector[jet.unknowns[j]], &sum->low[jet.unknowns[j]],
                             vmin_chain(slope, jet.gradient[j]));
    }
    return error;
}

static vmin_error add_plus(vmin_sum_tally *tally, const double *x)
{
    vmin_sum *sum = tally->sum;
    const vmin_space *space = &sum->problem.space;
    double *g = tally->vector;
    vmin_value f = {0, 0};
    vmin_error error = g ? vmin_reserve(space, &sum->spare) : VMIN_OK;
    if (!error) error = sum->plus->operations->evaluate(sum->plus, x, &f, g ? sum->spare : NULL);
    if (error) return error;
    vmin_total_add(&tally->total, f.value);
    tally->size += fmax(fabs(f.value), f.magnitude);
    if (g && isfinite(f.value)) vmin_add(space, g, 1, sum->spare, g);
    if (sum->plus->derivatives == VMIN_DIFFERENCES) sum->problem.derivatives = VMIN_DIFFERENCES;
    return VMIN_OK;
}

/* Makes a sample stand for all the items. */
static void scale_up(vmin_sum_tally *tally)
{
    const double factor = (double)tally->sum->skip + 1;
    tally->total = (vmin_total){factor * vmin_total_value(tally->total), 0};
    tally->size *= factor;
    if (tally->vector) vmin_scale(&tally->sum->problem.space, factor, tally->vector, tally->vector);
}

typedef struct {
    bool is_squared;
    double size;
    size_t count;
} sample;

static vmin_error take_sample(void *data, const vmin_batch *batch)
{
    sample *s = data;
    const double *result = vmin_batch_values(batch, 0), *rounding = vmin_batch_values(batch, 1);
    for (size_t k = 0; k < batch->count; k++) {
        const double size = s->is_squared ? fabs(result[k]) * rounding[k] : rounding[k];
        if (size < INFINITY) s->size += size;
    }
    s->count += batch->count;
    return VMIN_OK;
}

/* Parts that cancel within a term, as a model and its data do, round f by more than its terms show.
 */
static vmin_error measure_terms(vmin_sum *sum, const double *x, double *size)
{
    vmin_error error = VMIN_OK;
    for (vmin_item_group *group = sum->groups; group && !error; group = group->next) {
        const size_t count = group->items.count, skip = count / VMIN_BLOCK / SAMPLED_BLOCKS;
        sample s = {sum->is_squared, 0, 0};
        const vmin_sweep sweep = {
            VMIN_PASS_CHECK, x, NULL, skip < LONGEST_SKIP ? skip : LONGEST_SKIP, take_sample, &s};
        error = vmin_sweep_group(group, &sweep, &sum->memory);
        if (s.count) *size += s.size * ((double)count / (double)s.count);
    }
    return error;
}

vmin_error vmin_sum_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_sum *sum = (vmin_sum *)problem;
    vmin_sum_tally tally = {.sum = sum, .vector = g};
    const vmin_sweep sweep = {
        g ? VMIN_PASS_GRADIENT : VMIN_PASS_VALUE, x, NULL, sum->skip, vmin_tally_take, &tally};
    if (g) {
        vmin_zero(&problem->space, g);
        problem->derivatives = VMIN_AUTOMATIC;
    }
    vmin_error error = vmin_sum_sweep(sum, &sweep);
    if (!error) error = add_loose(&tally, x);
    if (!error && g) vmin_tally_finish(&tally);
    if (!error && sum->skip) scale_up(&tally);
    if (!error && sum->plus && isfinite(tally.total.high)) error = add_plus(&tally, x);
    double within = 0;
    if (!error && isfinite(tally.total.high) && !sum->skip) error = measure_terms(sum, x, &within);
    const double magnitude = fmax(tally.size, within);
    *f = (vmin_value){vmin_total_value(tally.total), isfinite(magnitude) ? magnitude : 0};
    return error;
}

vmin_error vmin_sum_gradient_error(vmin_problem *problem, const double *x, double *size)
{
    vmin_sum *sum = (vmin_sum *)problem;
    const vmin_space *space = &problem->space;
    double of_plus = 0;
    *size = NAN;
    if (sum->loose.count) return VMIN_OK;
    vmin_error error = vmin_reserve(space, &sum->spare);
    if (error) return error;
    vmin_zero(space, sum->spare);
    vmin_sum_tally tally = {.sum = sum, .vector = sum->spare};
    error =
        vmin_sum_sweep(sum, &(vmin_sweep){VMIN_PASS_NOISE, x, NULL, 0, vmin_tally_take, &tally});
    if (!error && sum->plus) error = sum->plus->operations->gradient_error(sum->plus, x, &of_plus);
    const double largest = vmin_largest(space, sum->spare);
    if (error || !isfinite(largest)) return error;
    /* Scaled, since the squares may be out of range. */
    if (largest > DBL_MIN) vmin_scale(space, 1 / largest, sum->spare, sum->spare);
    *size = DBL_EPSILON * largest * sqrt(vmin_dot(space, sum->spare, sum->spare)) + of_plus;
    return VMIN_OK;
}
