/* The values of P' A P: the lower triangle row by row, and then its mirror image. */
#include "core/parallel.h"

#include "core/linalg/projection.h"

#include "core/counts.h"
#include "core/linalg/tiles.h"

#include <string.h>

enum { ROWS_A_TASK = 64, MOST_TERMS = 256 };

typedef struct {
    const vmin_blocks *a;
    const bool *held;
    const vmin_interpolation *p;
    const vmin_projection *plan;
    vmin_index *indices; /* these two have a stretch for each worker */
    double *numbers;
    size_t index_count, number_count;
} product;

/* One row of P' A, with its blocks transposed. Between rows, `place` and `blocks` are zeros. */
typedef struct {
    vmin_index *place; /* of each fine node in `list`, from 1 */
    vmin_index *list, count;
    vmin_index *slot; /* of each coarse node in the row that is being formed */
    double *blocks, *spare;
} half_row;

/* out += X' W, where X has so many columns, and W is an entry of P. */
VMIN_UNROLLED void add_product(const double *x, size_t columns, const float *weights,
                               double *restrict out, size_t width, size_t coarse_width,
                               bool is_scalar)
{
    for (size_t k = 0; k < columns; k++)
        for (size_t c = 0; c < coarse_width; c++) {
            double sum = is_scalar ? x[c * columns + k] * weights[0] : x[k] * weights[c];
            for (size_t r = 1; !is_scalar && r < width; r++)
                sum += x[r * columns + k] * weights[r * coarse_width + c];
            out[k * coarse_width + c] += sum;
        }
}

/* What is held need not even be finite, so it is left out and not multiplied by zero. */
static const double *without_rows(size_t width, const double *block, const bool *held, double *out)
{
    for (size_t r = 0; r < width; r++)
        for (size_t c = 0; c < width; c++) out[r * width + c] = held[r] ? 0 : block[r * width + c];
    return out;
}

VMIN_UNROLLED void gather(const product *job, size_t row, half_row *half, size_t width,
                          size_t coarse_width, bool is_scalar)
{
    const vmin_blocks *a = job->a;
    const size_t area = width * coarse_width, entry = is_scalar ? 1 : area;
    for (size_t t = job->plan->column_start[row]; t < job->plan->column_start[row + 1]; t++) {
        const size_t i = job->plan->row[t];
        size_t held_count = 0;
        for (size_t r = 0; r < width; r++) held_count += job->held[i * width + r];
        if (held_count == width) continue;
        const float *weights = job->p->value + job->plan->position[t] * entry;
        for (size_t q = a->row_start[i], end = a->row_start[i + 1]; q < end; q++) {
            const vmin_index node = a->column[q], known = half->place[node];
            const double *block = a->value + q * width * width;
            if (width > 1 && held_count)
                block = without_rows(width, block, job->held + i * width, half->spare);
            half->list[half->count] = node;
            half->count += known == 0;
            const vmin_index place = half->place[node] = known ? known : half->count;
            add_product(block, width, weights, half->blocks + (place - 1) * area, width,
                        coarse_width, is_scalar);
        }
    }
}

/* The second product, for single numbers. Rows of P are short, so their terms are first laid end to
 * end, by copies of a fixed length, and then added in one loop. */
VMIN_UNROLLED void finish_numbers(const product *job, const half_row *half, double *out)
{
    const vmin_interpolation *p = job->p;
    double terms[MOST_TERMS + VMIN_OVERRUN];
    vmin_index columns[MOST_TERMS + VMIN_OVERRUN];
    size_t count = 0;
    for (size_t k = 0; k < half->count; k++) {
        const size_t node = half->list[k], end = p->row_start[node + 1];
        const double entry = job->held[node] ? 0 : half->blocks[k];
        half->place[node] = 0;
        for (size_t q = p->row_start[node]; q < end; q += VMIN_OVERRUN) {
            for (size_t n = 0; n < VMIN_OVERRUN; n++) terms[count + n] = entry * p->value[q + n];
            memcpy(columns + count, p->column + q, VMIN_OVERRUN * sizeof *columns);
            count += end - q < VMIN_OVERRUN ? end - q : VMIN_OVERRUN;
            if (count < MOST_TERMS) continue;
            while (count > 0) count--, out[half->slot[columns[count]]] += terms[count];
        }
    }
    for (size_t n = 0; n < count; n++) out[half->slot[columns[n]]] += terms[n];
}

VMIN_UNROLLED void form_row(const product *job, size_t row, half_row *half, size_t width,
                            size_t coarse_width, bool is_scalar)
{
    const vmin_interpolation *p = job->p;
    const vmin_blocks *coarse = &job->plan->coarse;
    const size_t area = width * coarse_width, square = coarse_width * coarse_width;
    const size_t first = coarse->row_start[row], length = coarse->row_start[row + 1] - first;
    double *out = coarse->value + first * square;
    for (vmin_index k = 0; k < length; k++) half->slot[coarse->column[first + k]] = k;
    memset(out, 0, length * square * sizeof *out);
    half->count = 0;
    gather(job, row, half, width, coarse_width, is_scalar);
    if (width == 1) finish_numbers(job, half, out);
    for (size_t k = 0; width > 1 && k < half->count; k++) {
        const size_t node = half->list[k];
        double *block = half->blocks + k * area;
        half->place[node] = 0;
        for (size_t r = 0; r < width; r++)
            if (job->held[node * width + r])
                memset(block + r * coarse_width, 0, coarse_width * sizeof *block);
        for (size_t q = p->row_start[node]; q < p->row_start[node + 1] && p->column[q] <= row; q++)
            add_product(block, coarse_width, p->value + q * (is_scalar ? 1 : area),
                        out + half->slot[p->column[q]] * square, width, coarse_width, is_scalar);
    }
    memset(half->blocks, 0, half->count * area * sizeof *half->blocks);
}

VMIN_VECTORISED static void form_rows(const product *job, size_t first, size_t end, half_row half)
{
    for (size_t row = first; row < end; row++) VMIN_BY_SHAPE(job->p, form_row, job, row, &half);
}

static void form_task(void *data, size_t index, int worker)
{
    const product *job = data;
    const vmin_interpolation *p = job->p;
    const size_t first = index * ROWS_A_TASK, area = (size_t)p->width * (size_t)p->coarse_width;
    half_row half = {.place = job->indices + (size_t)worker * job->index_count,
                     .spare = job->numbers + (size_t)worker * job->number_count};
    half.slot = half.place + p->nodes;
    half.list = half.slot + p->coarse_nodes;
    half.blocks = half.spare + area;
    form_rows(job, first, vmin_fewer(first + ROWS_A_TASK, p->coarse_nodes), half);
}

/* `filled` counts the blocks that each row has had above its diagonal. */
static void mirror(const vmin_blocks *a, vmin_index *filled)
{
    const size_t width = (size_t)a->width, area = width * width;
    memset(filled, 0, a->nodes * sizeof *filled);
    for (size_t i = a->nodes; i-- > 0;)
        for (size_t q = a->row_start[i]; q < a->row_start[i + 1] && a->column[q] <= i; q++) {
            const size_t j = a->column[q];
            const double *from = a->value + q * area;
            double *to = a->value + (a->row_start[j + 1] - ++filled[j]) * area;
            for (size_t r = 0; r < width; r++)
                for (size_t c = 0; c < (j == i ? r : width); c++)
                    to[c * width + r] = from[r * width + c];
        }
}

vmin_error vmin_projection_form(vmin_context *context, const vmin_blocks *a, const bool *held,
                                const vmin_interpolation *p, vmin_projection *projection)
{
    const size_t area = (size_t)p->width * (size_t)p->coarse_width;
    const size_t threads = (size_t)context->threads;
    product job = {.a = a,
                   .held = held,
                   .p = p,
                   .plan = projection,
                   .index_count = p->nodes + p->coarse_nodes + projection->longest + 1,
                   .number_count = (projection->longest + 1) * area};
    job.indices = vmin_allocate(context, job.index_count, threads * sizeof *job.indices);
    job.numbers = vmin_allocate(context, job.number_count, threads * sizeof *job.numbers);
    const vmin_error error = job.indices && job.numbers ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) {
        vmin_parallel(context, vmin_count_runs(p->coarse_nodes, ROWS_A_TASK),
                      a->row_start[a->nodes] * area, form_task, &job);
        mirror(&projection->coarse, job.indices);
    }
    vmin_free(job.indices);
    vmin_free(job.numbers);
    return error;
}
