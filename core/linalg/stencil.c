#include "core/parallel.h"

#include "core/linalg/stencil.h"

#include "core/linalg/rows.h"
#include "core/linalg/vector.h"

/* Zeros around each array, which a link reads where its step leaves the lattice. */
enum { MARGIN = 8 };

enum { LANES = 16, MOST_AT_ONCE = 4 };

static const int STEPS[VMIN_EDGES][VMIN_AXES] = {
    {1, 0, 0},  {-1, 1, 0}, {0, 1, 0}, {1, 1, 0},  {-1, -1, 1}, {0, -1, 1}, {1, -1, 1},
    {-1, 0, 1}, {0, 0, 1},  {1, 0, 1}, {-1, 1, 1}, {0, 1, 1},   {1, 1, 1}};

int vmin_edge(int di, int dj, int dk)
{
    return di + 3 * dj + 9 * dk - 1;
}

vmin_error vmin_stencil_make_thin(vmin_context *context, vmin_stencil *stencil)
{
    for (int axis = 1; axis < VMIN_AXES; axis++) {
        stencil->kept[axis] = vmin_allocate(context, stencil->lattice.nodes[axis], sizeof(size_t));
        if (!stencil->kept[axis]) return VMIN_ERROR_MEMORY;
    }
    return VMIN_OK;
}

static size_t kept_at(const vmin_stencil *stencil, int axis, size_t position)
{
    return stencil->kept[axis] ? stencil->kept[axis][position] : position;
}

static size_t kept_count(const vmin_stencil *stencil, int axis)
{
    return kept_at(stencil, axis, stencil->lattice.nodes[axis] - 1) + 1;
}

vmin_error vmin_stencil_allocate(vmin_context *context, vmin_stencil *stencil, unsigned edges,
                                 bool has_excess)
{
    const size_t pitch =
        stencil->lattice.nodes[0] * kept_count(stencil, 1) * kept_count(stencil, 2) + MARGIN;
    size_t arrays = has_excess;
    for (int edge = 0; edge < VMIN_EDGES; edge++) arrays += edges >> edge & 1;
    stencil->memory_size = MARGIN + arrays * pitch;
    stencil->memory = vmin_allocate(context, stencil->memory_size, sizeof(double));
    if (!stencil->memory) return VMIN_ERROR_MEMORY;

    double *next = stencil->memory + MARGIN;
    if (has_excess) stencil->excess = next, next += pitch;
    for (int edge = 0; edge < VMIN_EDGES; edge++)
        if (edges >> edge & 1) stencil->weight[edge] = next, next += pitch;
    return VMIN_OK;
}

void vmin_stencil_release(vmin_stencil *stencil)
{
    for (int axis = 0; axis < VMIN_AXES; axis++) vmin_free(stencil->kept[axis]);
    vmin_free(stencil->memory);
    *stencil = (vmin_stencil){.lattice = stencil->lattice};
}

void vmin_stencil_reset(vmin_context *context, vmin_stencil *stencil)
{
    vmin_zero(&(vmin_space){context, stencil->memory_size}, stencil->memory);
}

size_t vmin_stencil_row(const vmin_stencil *stencil, size_t j, size_t k)
{
    return (kept_at(stencil, 2, k) * kept_count(stencil, 1) + kept_at(stencil, 1, j)) *
           stencil->lattice.nodes[0];
}

bool vmin_stencil_repeats(const vmin_stencil *stencil, size_t j, size_t k)
{
    return (j > 0 && kept_at(stencil, 1, j) == kept_at(stencil, 1, j - 1)) ||
           (k > 0 && kept_at(stencil, 2, k) == kept_at(stencil, 2, k - 1));
}

int vmin_stencil_links(const vmin_stencil *stencil, size_t j, size_t k,
                       vmin_link links[VMIN_MOST_LINKS])
{
    const size_t *nodes = stencil->lattice.nodes, own = vmin_stencil_row(stencil, j, k);
    int count = 0;
    for (int edge = 0; edge < VMIN_EDGES; edge++) {
        const double *weight = stencil->weight[edge];
        if (!weight) continue;
        const int di = STEPS[edge][0], dj = STEPS[edge][1], dk = STEPS[edge][2];
        const ptrdiff_t distance = di + (ptrdiff_t)nodes[0] * (dj + (ptrdiff_t)nodes[1] * dk);
        if (j + (size_t)dj < nodes[1] && k + (size_t)dk < nodes[2])
            links[count++] = (vmin_link){weight + own, distance, {di, dj, dk}};
        if (j - (size_t)dj < nodes[1] && k - (size_t)dk < nodes[2]) {
            const double *other =
                stencil->kept[1]
                    ? weight + vmin_stencil_row(stencil, j - (size_t)dj, k - (size_t)dk) - di
                    : weight + own - distance;
            links[count++] = (vmin_link){other, -distance, {-di, -dj, -dk}};
        }
    }
    return count;
}

void vmin_stencil_diagonal(const vmin_stencil *stencil, size_t j, size_t k, const vmin_link *links,
                           int count, double *out)
{
    vmin_multiple terms[VMIN_MOST_LINKS + 1];
    for (int n = 0; n < count; n++) terms[n] = (vmin_multiple){1, links[n].weight};
    if (stencil->excess)
        terms[count++] = (vmin_multiple){1, stencil->excess + vmin_stencil_row(stencil, j, k)};
    vmin_row_combine(stencil->lattice.nodes[0], terms, count, out);
}

/* The sum of weight (neighbour - level) at an end of the row, where a step may leave it. */
static double gather_end(size_t length, const vmin_link *links, int count, const double *x,
                         size_t i, double level)
{
    double sum = 0;
    for (const vmin_link *link = links; link < links + count; link++)
        if (i + (size_t)link->step[0] < length)
            sum += link->weight[i] * (x[(ptrdiff_t)i + link->distance] - level);
    return sum;
}

/* What a pass over the inside of a row does with the sum over its links. */
typedef enum {
    GATHER_ONTO_START,
    GATHER_MORE,
    MULTIPLY_WITH_EXCESS, /* which is `start` */
    MULTIPLY,
    MULTIPLY_MORE
} pass;

VMIN_UNROLLED double link_term(vmin_link link, pass how, const double *x, ptrdiff_t i)
{
    const double other = x[i + link.distance];
    return link.weight[i] * (how <= GATHER_MORE ? other : x[i] - other);
}

VMIN_UNROLLED void pass_some(ptrdiff_t last, const vmin_link *links, int count, pass how,
                             const double *x, const double *start, double *restrict out)
{
    const vmin_link a = links[0], b = links[1 % count], c = links[2 % count], d = links[3 % count];
    for (ptrdiff_t i = 1; i < last; i++) {
        double sum = link_term(a, how, x, i);
        if (count > 1) sum += link_term(b, how, x, i);
        if (count > 2) sum += link_term(c, how, x, i);
        if (count > 3) sum += link_term(d, how, x, i);
        if (how == GATHER_ONTO_START) sum += start[i];
        if (how == MULTIPLY_WITH_EXCESS) sum += start[i] * x[i];
        out[i] = how == GATHER_MORE || how == MULTIPLY_MORE ? out[i] + sum : sum;
    }
}

VMIN_UNROLLED void pass_next(ptrdiff_t last, const vmin_link *links, int count, pass how,
                             const double *x, const double *start, double *restrict out)
{
    switch (count) {
    case 1: pass_some(last, links, 1, how, x, start, out); break;
    case 2: pass_some(last, links, 2, how, x, start, out); break;
    case 3: pass_some(last, links, 3, how, x, start, out); break;
    default: pass_some(last, links, MOST_AT_ONCE, how, x, start, out);
    }
}

VMIN_VECTORISED static void gather_inside(ptrdiff_t last, const vmin_link *links, int count,
                                          const double *x, const double *start,
                                          double *restrict out)
{
    if (count == 0)
        for (ptrdiff_t i = 1; i < last; i++) out[i] = start[i];
    else
        pass_next(last, links, count, GATHER_ONTO_START, x, start, out);
    for (int done = MOST_AT_ONCE; done < count; done += MOST_AT_ONCE)
        pass_next(last, links + done, count - done, GATHER_MORE, x, start, out);
}

void vmin_links_gather(const vmin_lattice *lattice, const vmin_link *links, int count,
                       const double *x, const double *start, double *out)
{
    const size_t length = lattice->nodes[0];
    gather_inside((ptrdiff_t)length - 1, links, count, x, start, out);
    for (size_t side = 0; side < 2 && side < length; side++) {
        const size_t i = side * (length - 1);
        out[i] = start[i];
        if (!lattice->fixed[0][side]) out[i] += gather_end(length, links, count, x, i, 0);
    }
}

/* A row that has an inside has links along it. */
VMIN_VECTORISED static void multiply_inside(ptrdiff_t last, const vmin_link *links, int count,
                                            const double *excess, const double *x,
                                            double *restrict out)
{
    if (excess)
        pass_next(last, links, count, MULTIPLY_WITH_EXCESS, x, excess, out);
    else
        pass_next(last, links, count, MULTIPLY, x, excess, out);
    for (int done = MOST_AT_ONCE; done < count; done += MOST_AT_ONCE)
        pass_next(last, links + done, count - done, MULTIPLY_MORE, x, excess, out);
}

typedef struct {
    const vmin_stencil *stencil;
    const double *x;
    double *out;
} product;

static void multiply_row(void *data, vmin_row row)
{
    const product *job = data;
    const vmin_stencil *stencil = job->stencil;
    const vmin_lattice *lattice = &stencil->lattice;
    const size_t length = lattice->nodes[0], first = vmin_lattice_row(lattice, row.j, row.k);
    double *out = job->out + first;
    if (!vmin_lattice_row_is_free(lattice, row.j, row.k)) {
        vmin_row_fill(length, 0, out);
        return;
    }
    vmin_link links[VMIN_MOST_LINKS];
    const int count = vmin_stencil_links(stencil, row.j, row.k, links);
    const double *excess =
        stencil->excess ? stencil->excess + vmin_stencil_row(stencil, row.j, row.k) : NULL;
    const double *x = job->x + first;
    if (length > 2) multiply_inside((ptrdiff_t)length - 1, links, count, excess, x, out);
    for (size_t side = 0; side < 2 && side < length; side++) {
        const size_t i = side * (length - 1);
        const double own = excess ? excess[i] * x[i] : 0;
        out[i] = lattice->fixed[0][side] ? 0 : own - gather_end(length, links, count, x, i, x[i]);
    }
}

void vmin_stencil_product(const vmin_context *context, const vmin_stencil *stencil, const double *x,
                          double *out)
{
    product job = {.stencil = stencil, .x = x};
    job.out = out;
    vmin_sweep(context, stencil->lattice.nodes, VMIN_SWEEP_FORWARD, multiply_row, &job);
}

VMIN_UNROLLED double sum_squares(size_t length, const double *weight, const double *x,
                                 const double *y, bool has_y)
{
    double sums[LANES] = {0}, sum = 0;
    size_t i = 0;
    for (; i + LANES <= length; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) {
            const double gap = has_y ? x[i + lane] - y[i + lane] : x[i + lane];
            sums[lane] += weight[i + lane] * gap * gap;
        }
    for (; i < length; i++) {
        const double gap = has_y ? x[i] - y[i] : x[i];
        sum += weight[i] * gap * gap;
    }
    for (size_t lane = 0; lane < LANES; lane++) sum += sums[lane];
    return sum;
}

/* The sum of weight (x - y)^2, or of weight x^2 if y is NULL. */
VMIN_VECTORISED static double weighted_squares(size_t length, const double *weight, const double *x,
                                               const double *y)
{
    return y ? sum_squares(length, weight, x, y, true) : sum_squares(length, weight, x, y, false);
}

typedef struct {
    const vmin_stencil *stencil;
    const double *x;
    double sums[VMIN_MOST_SLABS];
} energy;

static void add_row_energy(void *data, vmin_row row)
{
    energy *job = data;
    const vmin_stencil *stencil = job->stencil;
    const size_t length = stencil->lattice.nodes[0];
    const double *x = job->x + vmin_lattice_row(&stencil->lattice, row.j, row.k);
    double sum = 0;
    if (stencil->excess)
        sum = weighted_squares(length, stencil->excess + vmin_stencil_row(stencil, row.j, row.k), x,
                               NULL);
    vmin_link links[VMIN_MOST_LINKS];
    const int count = vmin_stencil_links(stencil, row.j, row.k, links);
    for (const vmin_link *link = links; link < links + count; link++) {
        if (vmin_edge(link->step[0], link->step[1], link->step[2]) < 0) continue;
        const ptrdiff_t first = link->step[0] < 0;
        sum += weighted_squares(length - (link->step[0] != 0), link->weight + first, x + first,
                                x + first + link->distance);
    }
    job->sums[row.slab] += sum;
}

double vmin_stencil_energy(const vmin_context *context, const vmin_stencil *stencil,
                           const double *x)
{
    energy job = {.stencil = stencil, .x = x};
    double magnitude;
    vmin_sweep(context, stencil->lattice.nodes, VMIN_SWEEP_FORWARD, add_row_energy, &job);
    return vmin_row_sum(VMIN_MOST_SLABS, job.sums, &magnitude);
}
