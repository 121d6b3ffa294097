#include "core/linalg/direct.h"

#include "core/linalg/dissection.h"

#include <math.h>

/* A pivot that has kept this share of its diagonal entry is no rounding error. */
static const double CLEAR_SHARE = 1e-4;

typedef struct {
    const vmin_blocks *a;
    bool *is_seen;
    vmin_index *queue;
    size_t count, dense_rows;
} search;

static void set_dense_rows_aside(search *s)
{
    for (size_t i = 0; i < s->a->nodes; i++) {
        s->is_seen[i] = vmin_is_dense_row(s->a->row_start[i + 1] - s->a->row_start[i], s->a->nodes);
        s->dense_rows += s->is_seen[i];
    }
}

static void visit(search *s, size_t node)
{
    if (!s->is_seen[node]) s->queue[s->count++] = (vmin_index)node;
    s->is_seen[node] = true;
}

/* A skyline is about as high as the front of a breadth-first search is wide. On a large mesh the
 * search passes `most` long before its end, and stops there. */
static double sum_squared_fronts(search *s, double most)
{
    const vmin_blocks *a = s->a;
    double sum = pow((double)s->dense_rows, 3) / 3;
    for (size_t root = 0, head = 0; root < a->nodes && sum <= most; root++)
        for (visit(s, root); head < s->count && sum <= most; head++) {
            const size_t node = s->queue[head];
            const double front = (double)(s->count - head + s->dense_rows);
            for (size_t q = a->row_start[node]; q < a->row_start[node + 1]; q++)
                visit(s, a->column[q]);
            sum += front * front;
        }
    return sum;
}

static vmin_error looks_cheap(vmin_context *context, const vmin_blocks *a, double most_work,
                              bool *cheap)
{
    search s = {.a = a,
                .is_seen = vmin_allocate(context, a->nodes, sizeof *s.is_seen),
                .queue = vmin_allocate(context, a->nodes, sizeof *s.queue)};
    const vmin_error error = s.is_seen && s.queue ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) {
        const double most = 2 * most_work / pow(a->width, 3);
        set_dense_rows_aside(&s);
        *cheap = sum_squared_fronts(&s, most) <= most;
    }
    vmin_free(s.is_seen);
    vmin_free(s.queue);
    return error;
}

/* What is held becomes the identity's, and keeps its place in the pattern. */
static void expand(const vmin_blocks *a, const bool *held, const vmin_matrix *out)
{
    const size_t width = (size_t)a->width;
    for (size_t node = 0, i = 0, place = 0; node < a->nodes; node++)
        for (size_t r = 0; r < width; r++, i++) {
            for (size_t q = a->row_start[node]; q < a->row_start[node + 1]; q++)
                for (size_t c = 0, j = a->column[q] * width; c < width; c++, j++) {
                    out->column[place] = j;
                    out->value[place++] =
                        held[i] || held[j] ? i == j : a->value[(q * width + r) * width + c];
                }
            out->row_start[i + 1] = place;
        }
}

static vmin_error factorise_entries(vmin_context *context, const vmin_blocks *a,
                                    vmin_direct_terms terms, vmin_direct *direct, bool *definite)
{
    size_t *order = NULL;
    vmin_error error = VMIN_OK;
    if (terms.points) {
        order = vmin_allocate(context, direct->entries.rows, sizeof *order);
        error = order ? vmin_dissect(context, a, terms.points, order) : VMIN_ERROR_MEMORY;
    }
    if (!error)
        error = vmin_factorise_within(context, &direct->entries, order, terms.most_work,
                                      &direct->factor, definite);
    vmin_free(order);
    return error;
}

vmin_error vmin_direct_try(vmin_context *context, const vmin_blocks *a, const bool *held,
                           vmin_direct_terms terms, vmin_direct *direct, bool *definite)
{
    vmin_error error = vmin_narrow_plan(context, a, &direct->narrow);
    if (direct->narrow.rows) return vmin_direct_renew(direct, a, held, definite);
    bool cheap = true;
    if (!error && terms.is_hasty) error = looks_cheap(context, a, terms.most_work, &cheap);
    if (error || !cheap) return error;
    const size_t size = a->nodes * (size_t)a->width;
    error = vmin_matrix_sparse(context, size, size, vmin_blocks_entries(a), &direct->entries);
    if (error) return error;
    expand(a, held, &direct->entries);
    error = factorise_entries(context, a, terms, direct, definite);
    if (!direct->factor) vmin_matrix_release(&direct->entries);
    return error;
}

bool vmin_direct_exists(const vmin_direct *direct)
{
    return direct->narrow.rows || direct->factor;
}

vmin_error vmin_direct_renew(vmin_direct *direct, const vmin_blocks *a, const bool *held,
                             bool *definite)
{
    if (direct->narrow.rows) {
        *definite = vmin_narrow_factorise(&direct->narrow, a, held);
        return VMIN_OK;
    }
    expand(a, held, &direct->entries);
    return vmin_factor_renew(direct->factor, &direct->entries, definite);
}

bool vmin_direct_is_clear(const vmin_direct *direct)
{
    return direct->narrow.rows && direct->narrow.least_share >= CLEAR_SHARE;
}

vmin_error vmin_direct_solve(const vmin_direct *direct, const bool *held, const double *b,
                             double *x)
{
    if (direct->narrow.rows) {
        vmin_narrow_solve(&direct->narrow, held, b, x);
        return VMIN_OK;
    }
    for (size_t i = 0; i < direct->entries.rows; i++) x[i] = held[i] ? 0 : b[i];
    return vmin_factor_solve(direct->factor, x, x);
}

void vmin_direct_release(vmin_direct *direct)
{
    vmin_free(direct->narrow.rows);
    vmin_factor_destroy(direct->factor);
    vmin_matrix_release(&direct->entries);
    *direct = (vmin_direct){0};
}
