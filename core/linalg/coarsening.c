#include "core/parallel.h"

#include "core/linalg/coarsening.h"

#include "core/linalg/rows.h"

static double position(const vmin_coarse_node *finer, size_t node)
{
    return finer ? finer[node].position : (double)node;
}

/* The cell that stays single when their number is odd: a largest that leaves pairs on both sides,
 * so that no cell falls ever further behind its neighbours. */
static size_t single_cell(const vmin_coarse_node *finer, size_t cells)
{
    size_t best = 0;
    for (size_t cell = 2; cell < cells; cell += 2)
        if (position(finer, cell + 1) - position(finer, cell) >=
            position(finer, best + 1) - position(finer, best))
            best = cell;
    return cells % 2 ? best : cells;
}

/* Fills in the coarse nodes of an axis, and returns how many there are. */
static size_t place_nodes(const vmin_coarse_node *finer, size_t cells, bool merge,
                          vmin_coarse_node *nodes, size_t *below)
{
    if (merge && cells == 1) { /* two free nodes, which then move as one */
        nodes[0].right = 1;
        return 1;
    }
    const size_t single = single_cell(finer, cells);
    size_t count = 0;
    for (size_t fine = 0; fine <= cells; fine++, count++) {
        const double here = position(finer, fine);
        nodes[count].fine = fine;
        nodes[count].position = here;
        below[fine] = count;
        if (!merge || fine == single || fine == cells) continue;
        below[++fine] = count;
        nodes[count + 1].left = (position(finer, fine) - here) / (position(finer, fine + 1) - here);
        nodes[count].right = 1 - nodes[count + 1].left;
    }
    return count;
}

/* Only a single cell breaks a run. */
static vmin_error list_runs(vmin_context *context, vmin_coarsening *coarsening)
{
    const vmin_coarse_node *nodes = coarsening->nodes[0];
    const size_t count = coarsening->coarse.nodes[0], stride = coarsening->axes & 1 ? 2 : 1;
    coarsening->left = vmin_allocate(context, count, 2 * sizeof(double));
    if (!coarsening->left) return VMIN_ERROR_MEMORY;
    coarsening->right = coarsening->left + count;
    size_t split = 0;
    for (size_t i = 0; i < count; i++) {
        coarsening->left[i] = nodes[i].left;
        coarsening->right[i] = nodes[i].right;
        split += nodes[i].fine == stride * i;
    }
    coarsening->runs[0] = (vmin_node_run){0, split, 0, stride};
    coarsening->runs[1] = (vmin_node_run){split, count - split, stride * split - 1, stride};
    return VMIN_OK;
}

vmin_error vmin_coarsening_create(vmin_context *context, const vmin_lattice *fine,
                                  const vmin_coarsening *finer, unsigned axes,
                                  vmin_coarsening *coarsening)
{
    coarsening->fine = coarsening->coarse = *fine;
    coarsening->axes = axes;
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        const size_t count = fine->nodes[axis];
        coarsening->nodes[axis] = vmin_allocate(context, count, sizeof(vmin_coarse_node));
        coarsening->below[axis] = vmin_allocate(context, count, sizeof(size_t));
        if (!coarsening->nodes[axis] || !coarsening->below[axis]) return VMIN_ERROR_MEMORY;
        coarsening->coarse.nodes[axis] =
            place_nodes(finer ? finer->nodes[axis] : NULL, count - 1, axes >> axis & 1,
                        coarsening->nodes[axis], coarsening->below[axis]);
    }
    return list_runs(context, coarsening);
}

void vmin_coarsening_release(vmin_coarsening *coarsening)
{
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        vmin_free(coarsening->nodes[axis]);
        vmin_free(coarsening->below[axis]);
    }
    vmin_free(coarsening->left);
    *coarsening = (vmin_coarsening){0};
}

double vmin_coarsening_share(const vmin_coarsening *coarsening, int axis, size_t coarse,
                             size_t fine)
{
    if (coarse >= coarsening->coarse.nodes[axis]) return 0;
    const vmin_coarse_node *node = &coarsening->nodes[axis][coarse];
    if (fine == node->fine) return 1;
    if (fine + 1 == node->fine) return node->left;
    return fine == node->fine + 1 ? node->right : 0;
}

VMIN_VECTORISED static void restrict_run(const vmin_coarsening *coarsening, vmin_node_run run,
                                         const double *values, double *restrict out)
{
    const double *left = coarsening->left + run.first, *right = coarsening->right + run.first;
    const double *before = values + run.fine - 1;
    out += run.first;
    if (run.stride == 1)
        for (size_t i = 0; i < run.count; i++) out[i] = before[i + 1];
    else
        for (size_t i = 0; i < run.count; i++)
            out[i] = before[2 * i + 1] + left[i] * before[2 * i] + right[i] * before[2 * i + 2];
}

void vmin_restrict_along(const vmin_coarsening *coarsening, const double *values, double *out)
{
    for (int n = 0; n < 2 && coarsening->runs[n].count; n++)
        restrict_run(coarsening, coarsening->runs[n], values, out);
}

/* Between the first and the last node of a run, and at both. */
VMIN_VECTORISED static void prolong_run(const vmin_coarsening *coarsening, vmin_node_run run,
                                        const double *coarse, double *restrict values)
{
    const double *left = coarsening->left + run.first, *right = coarsening->right + run.first;
    const size_t last = run.count - 1;
    coarse += run.first;
    values += run.fine;
    if (run.stride == 1)
        for (size_t i = 0; i < last; i++) values[i] += coarse[i];
    else
        for (size_t i = 0; i < last; i++) {
            values[2 * i] += coarse[i];
            values[2 * i + 1] += right[i] * coarse[i] + left[i + 1] * coarse[i + 1];
        }
    values[run.stride * last] += coarse[last];
}

enum { MOST_PARENTS = 4 };

typedef struct {
    double share;
    size_t first;
} parent;

/* Lists the coarse rows that have a share in a fine one. */
static int find_parents(const vmin_coarsening *coarsening, vmin_row row,
                        parent parents[MOST_PARENTS])
{
    int count = 0;
    for (size_t corner = 0; corner < MOST_PARENTS; corner++) {
        const size_t j = coarsening->below[1][row.j] + corner % 2;
        const size_t k = coarsening->below[2][row.k] + corner / 2;
        const double share = vmin_coarsening_share(coarsening, 1, j, row.j) *
                             vmin_coarsening_share(coarsening, 2, k, row.k);
        if (share > 0)
            parents[count++] = (parent){share, vmin_lattice_row(&coarsening->coarse, j, k)};
    }
    return count;
}

void vmin_restrict_row(const vmin_coarsening *coarsening, vmin_row row, const double *values,
                       double *scratch, double *coarse)
{
    parent parents[MOST_PARENTS];
    vmin_restrict_along(coarsening, values, scratch);
    for (int n = find_parents(coarsening, row, parents); n-- > 0;) {
        const vmin_multiple term = {parents[n].share, scratch};
        vmin_row_accumulate(coarsening->coarse.nodes[0], &term, 1, coarse + parents[n].first);
    }
}

void vmin_prolong_row(const vmin_coarsening *coarsening, vmin_row row, const double *coarse,
                      double *scratch, double *values)
{
    parent parents[MOST_PARENTS];
    vmin_multiple terms[MOST_PARENTS];
    const int count = find_parents(coarsening, row, parents);
    const size_t last = coarsening->coarse.nodes[0] - 1;
    for (int n = 0; n < count; n++)
        terms[n] = (vmin_multiple){parents[n].share, coarse + parents[n].first};
    vmin_row_combine(last + 1, terms, count, scratch);

    for (int n = 0; n < 2 && coarsening->runs[n].count; n++)
        prolong_run(coarsening, coarsening->runs[n], scratch, values);
    /* Two free nodes may have become one. */
    if (coarsening->nodes[0][last].right > 0) values[1] += scratch[0];
}
