/* The product is taken across the rows first, by vectorised sums of whole rows. That leaves a
 * tridiagonal coupling to each adjacent coarse row, which is then coarsened along the row. */
#include "core/parallel.h"

#include "core/linalg/galerkin.h"

#include "core/linalg/rows.h"

#include <float.h>

enum { BANDS = 3, MOST_SOURCES = 9 };

/* Whether a coarse position has the same surroundings as the one before it. */
static bool is_like_previous(const vmin_stencil *fine, const vmin_coarsening *coarsening, int axis,
                             size_t position)
{
    const vmin_coarse_node *nodes = coarsening->nodes[axis];
    if (position < 3 || position + 2 >= coarsening->coarse.nodes[axis]) return false;
    for (size_t n = position - 2; n <= position + 1; n++)
        if (nodes[n].left != nodes[n + 1].left || nodes[n].right != nodes[n + 1].right)
            return false;
    return fine->kept[axis][nodes[position - 3].fine] == fine->kept[axis][nodes[position + 2].fine];
}

static unsigned possible_edges(const vmin_lattice *lattice)
{
    const int di = lattice->nodes[0] > 1, dj = lattice->nodes[1] > 1, dk = lattice->nodes[2] > 1;
    unsigned edges = 0;
    for (int k = 0; k <= dk; k++)
        for (int j = -dj; j <= dj; j++)
            for (int i = -di; i <= di; i++)
                if (vmin_edge(i, j, k) >= 0) edges |= 1U << vmin_edge(i, j, k);
    return edges;
}

vmin_error vmin_galerkin_allocate(vmin_context *context, const vmin_stencil *fine,
                                  const vmin_coarsening *coarsening, vmin_stencil *coarse)
{
    coarse->lattice = coarsening->coarse;
    if (fine->kept[1]) {
        const vmin_error error = vmin_stencil_make_thin(context, coarse);
        if (error) return error;
        for (int axis = 1; axis < VMIN_AXES; axis++)
            for (size_t n = 1; n < coarse->lattice.nodes[axis]; n++)
                coarse->kept[axis][n] =
                    coarse->kept[axis][n - 1] + !is_like_previous(fine, coarsening, axis, n);
    }
    return vmin_stencil_allocate(context, coarse, possible_edges(&coarse->lattice),
                                 fine->excess != NULL);
}

size_t vmin_galerkin_scratch(size_t length)
{
    return (BANDS + MOST_SOURCES) * (length + 2);
}

typedef struct {
    const vmin_stencil *fine;
    const vmin_coarsening *coarsening;
    double *scratch;
    vmin_stencil *coarse;
    bool failed[VMIN_MOST_SLABS];
} product;

/* A fine row that a coarse row has a share in. Its diagonal is its last link. */
typedef struct {
    size_t j, k;
    double share;
    int count;
    vmin_link links[VMIN_MOST_LINKS + 1];
} source;

static bool is_positive_where_free(const vmin_lattice *lattice, const source *row,
                                   const double *diagonal)
{
    const size_t length = vmin_lattice_free(lattice, 0);
    diagonal += lattice->fixed[0][0];
    return !vmin_lattice_row_is_free(lattice, row->j, row->k) ||
           (vmin_row_beyond(length, diagonal, 1, DBL_MIN) == length &&
            !vmin_row_faults(length, diagonal));
}

/* `diagonals` has room for a row for each. */
static int find_sources(product *job, vmin_row row, double *diagonals, source sources[MOST_SOURCES])
{
    const vmin_coarsening *coarsening = job->coarsening;
    int count = 0;
    for (size_t around = 0; around < MOST_SOURCES; around++) {
        source *found = &sources[count];
        found->j = coarsening->nodes[1][row.j].fine + around % 3 - 1;
        found->k = coarsening->nodes[2][row.k].fine + around / 3 - 1;
        found->share = vmin_coarsening_share(coarsening, 1, row.j, found->j) *
                       vmin_coarsening_share(coarsening, 2, row.k, found->k);
        if (found->share == 0) continue;
        found->count = vmin_stencil_links(job->fine, found->j, found->k, found->links);
        double *diagonal = diagonals + (size_t)count * job->fine->lattice.nodes[0];
        vmin_stencil_diagonal(job->fine, found->j, found->k, found->links, found->count, diagonal);
        if (!is_positive_where_free(&job->fine->lattice, found, diagonal))
            job->failed[row.slab] = true;
        found->links[found->count++] = (vmin_link){.weight = diagonal};
        count++;
    }
    return count;
}

/* Gives the three bands of -A between the sources' coarse row and the coarse row (j, k). */
static void couple_rows(const product *job, const source *sources, int count, size_t j, size_t k,
                        double *const bands[BANDS])
{
    vmin_multiple terms[BANDS][MOST_SOURCES * MOST_SOURCES];
    int used[BANDS] = {0};
    for (const source *from = sources; from < sources + count; from++) {
        double across[3], up[3];
        for (size_t n = 0; n < 3; n++) {
            across[n] = vmin_coarsening_share(job->coarsening, 1, j, from->j + n - 1);
            up[n] = from->share * vmin_coarsening_share(job->coarsening, 2, k, from->k + n - 1);
        }
        for (int n = 0; n < from->count; n++) {
            const vmin_link *link = &from->links[n];
            const int band = link->step[0] + 1;
            const double share = across[link->step[1] + 1] * up[link->step[2] + 1];
            if (share == 0) continue;
            terms[band][used[band]++] =
                (vmin_multiple){n == from->count - 1 ? -share : share, link->weight};
        }
    }
    for (int band = 0; band < BANDS; band++)
        vmin_row_combine(job->fine->lattice.nodes[0], terms[band], used[band], bands[band]);
}

VMIN_UNROLLED void coarsen_run(const vmin_coarsening *coarsening, vmin_node_run run,
                               double *const bands[BANDS], int band, double *restrict out)
{
    const double *lefts = coarsening->left + run.first, *rights = coarsening->right + run.first;
    const double *backs = bands[0] + run.fine, *owns = bands[1] + run.fine;
    const double *aheads = bands[2] + run.fine;
    for (size_t i = 0; i < run.count; i++) {
        const double left = lefts[i], right = rights[i];
        const double *back = backs + 2 * i, *own = owns + 2 * i;
        const double *ahead = aheads + 2 * i;
        const double before = left * own[-1] + back[0], after = right * own[1] + ahead[0];
        if (band == 0) out[i] = (1 - left) * before + left * back[-1];
        if (band == 1) out[i] = own[0] + left * (ahead[-1] + before) + right * (back[1] + after);
        if (band == 2) out[i] = (1 - right) * after + right * ahead[1];
    }
}

/* Coarsens the bands along the row, and gives one of the three that result. */
VMIN_VECTORISED static void coarsen_bands(const vmin_coarsening *coarsening, vmin_node_run run,
                                          double *const bands[BANDS], int band,
                                          double *restrict out)
{
    out += run.first;
    if (run.stride == 1)
        for (size_t i = 0; i < run.count; i++) out[i] = bands[band][i];
    else if (band == 0)
        coarsen_run(coarsening, run, bands, 0, out);
    else if (band == 1)
        coarsen_run(coarsening, run, bands, 1, out);
    else
        coarsen_run(coarsening, run, bands, 2, out);
}

static void restrict_excess(const product *job, const source *sources, int count, double *scratch,
                            double *out)
{
    vmin_multiple terms[MOST_SOURCES];
    for (int n = 0; n < count; n++)
        terms[n] = (vmin_multiple){sources[n].share,
                                   job->fine->excess +
                                       vmin_stencil_row(job->fine, sources[n].j, sources[n].k)};
    vmin_row_combine(job->fine->lattice.nodes[0], terms, count, scratch);
    vmin_restrict_along(job->coarsening, scratch, out);
}

static void form_row(void *data, vmin_row row)
{
    static const int ADJACENT[][2] = {{0, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}};
    product *job = data;
    const vmin_stencil *coarse = job->coarse;
    if (vmin_stencil_repeats(coarse, row.j, row.k)) return;
    const size_t length = job->fine->lattice.nodes[0];
    const size_t first = vmin_stencil_row(coarse, row.j, row.k);
    double *scratch = job->scratch + (size_t)row.worker * vmin_galerkin_scratch(length);
    double *bands[BANDS];
    for (size_t band = 0; band < BANDS; band++) {
        bands[band] = scratch + band * (length + 2) + 1;
        bands[band][-1] = bands[band][length] = 0;
    }
    source sources[MOST_SOURCES];
    const int count = find_sources(job, row, scratch + BANDS * (length + 2), sources);
    if (coarse->excess) restrict_excess(job, sources, count, bands[0], coarse->excess + first);

    for (size_t n = 0; n < sizeof ADJACENT / sizeof *ADJACENT; n++) {
        const size_t j = row.j + (size_t)ADJACENT[n][0], k = row.k + (size_t)ADJACENT[n][1];
        if (j >= coarse->lattice.nodes[1] || k >= coarse->lattice.nodes[2]) continue;
        couple_rows(job, sources, count, j, k, bands);
        for (int band = 0; band < BANDS; band++) {
            const int edge = vmin_edge(band - 1, ADJACENT[n][0], ADJACENT[n][1]);
            if (edge < 0 || !coarse->weight[edge]) continue;
            for (int run = 0; run < 2 && job->coarsening->runs[run].count; run++)
                coarsen_bands(job->coarsening, job->coarsening->runs[run], bands, band,
                              coarse->weight[edge] + first);
        }
    }
}

bool vmin_galerkin(const vmin_context *context, const vmin_stencil *fine,
                   const vmin_coarsening *coarsening, double *scratch, vmin_stencil *coarse)
{
    product job = {.fine = fine, .coarsening = coarsening, .coarse = coarse};
    job.scratch = scratch;
    vmin_sweep(context, coarse->lattice.nodes, VMIN_SWEEP_FORWARD, form_row, &job);
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++)
        if (job.failed[slab]) return false;
    return true;
}
