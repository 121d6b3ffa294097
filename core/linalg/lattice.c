#include "core/linalg/lattice.h"

#include "core/parallel.h"

#include <string.h>

enum { THINNEST_SLAB = 4, NUMBERS_PER_NODE = 8 };

size_t vmin_lattice_size(const vmin_lattice *lattice)
{
    return lattice->nodes[0] * lattice->nodes[1] * lattice->nodes[2];
}

size_t vmin_lattice_free(const vmin_lattice *lattice, int axis)
{
    return lattice->nodes[axis] - lattice->fixed[axis][0] - lattice->fixed[axis][1];
}

size_t vmin_lattice_unknowns(const vmin_lattice *lattice)
{
    return vmin_lattice_free(lattice, 0) * vmin_lattice_free(lattice, 1) *
           vmin_lattice_free(lattice, 2);
}

bool vmin_lattice_is_free(const vmin_lattice *lattice, int axis, size_t position)
{
    return position - lattice->fixed[axis][0] < vmin_lattice_free(lattice, axis);
}

bool vmin_lattice_row_is_free(const vmin_lattice *lattice, size_t j, size_t k)
{
    return vmin_lattice_is_free(lattice, 1, j) && vmin_lattice_is_free(lattice, 2, k);
}

void vmin_lattice_clear(const vmin_lattice *lattice, double *x)
{
    const size_t length = lattice->nodes[0];
    for (size_t k = 0; k < lattice->nodes[2]; k++)
        for (size_t j = 0; j < lattice->nodes[1]; j++, x += length) {
            if (!vmin_lattice_row_is_free(lattice, j, k)) memset(x, 0, length * sizeof *x);
            if (lattice->fixed[0][0]) x[0] = 0;
            if (lattice->fixed[0][1]) x[length - 1] = 0;
        }
}

typedef struct {
    const size_t *counts;
    size_t parity;
    bool backward;
    vmin_row_visitor *visit, *second;
    void *data;
} sweep;

static int cut_axis(const size_t counts[VMIN_AXES])
{
    return counts[2] > 1 ? 2 : 1;
}

static size_t slab_thickness(const size_t counts[VMIN_AXES])
{
    const size_t thickness = counts[cut_axis(counts)] / VMIN_MOST_SLABS + 1;
    return thickness > THINNEST_SLAB ? thickness : THINNEST_SLAB;
}

static void visit_layer(const sweep *job, vmin_row_visitor *visit, size_t layer, vmin_row row)
{
    const bool is_plane = cut_axis(job->counts) == 2;
    const size_t rows = is_plane ? job->counts[1] : 1;
    row.k = is_plane ? layer : 0;
    for (size_t n = 0; n < rows; n++) {
        row.j = !is_plane ? layer : job->backward ? rows - 1 - n : n;
        visit(job->data, row);
    }
}

/* The second job on the outer layers of an even slab falls to the odd slabs beside it. */
static void visit_slab(void *data, size_t index, int worker)
{
    const sweep *job = data;
    const vmin_row row = {.slab = 2 * index + job->parity, .worker = worker};
    const size_t thickness = slab_thickness(job->counts), all = job->counts[cut_axis(job->counts)];
    const size_t first = row.slab * thickness;
    const size_t end = first + thickness < all ? first + thickness : all;
    const size_t low = job->parity ? first - 1 : first + (first > 0);
    const size_t high = job->parity ? end + (end < all) : end - (end < all);
    const size_t turns = 2 * (end + 2 - first);
    for (size_t n = 0; n < turns; n++) {
        const size_t turn = job->backward ? turns - 1 - n : n, layer = first + turn / 2;
        if (turn % 2 == 0 && layer < end) visit_layer(job, job->visit, layer, row);
        if (turn % 2 == 1 && job->second && layer > low && layer <= high)
            visit_layer(job, job->second, layer - 1, row);
    }
}

void vmin_sweep_twice(const vmin_context *context, const size_t counts[VMIN_AXES],
                      vmin_sweep_order order, vmin_row_visitor *visit, vmin_row_visitor *second,
                      void *data)
{
    const size_t thickness = slab_thickness(counts);
    const size_t slabs = (counts[cut_axis(counts)] + thickness - 1) / thickness;
    const size_t work =
        order == VMIN_SWEEP_ALONE ? 0 : NUMBERS_PER_NODE * counts[0] * counts[1] * counts[2];
    sweep job = {counts, 0, order == VMIN_SWEEP_BACKWARD, visit, second, data};
    for (size_t phase = 0; phase < 2; phase++) {
        job.parity = job.backward ? 1 - phase : phase;
        vmin_parallel(context, (slabs + 1 - job.parity) / 2, work, visit_slab, &job);
    }
}

void vmin_sweep(const vmin_context *context, const size_t counts[VMIN_AXES], vmin_sweep_order order,
                vmin_row_visitor *visit, void *data)
{
    vmin_sweep_twice(context, counts, order, visit, NULL, data);
}

unsigned vmin_earlier_rows(const size_t counts[VMIN_AXES], vmin_row row)
{
    const bool by_planes = cut_axis(counts) == 2;
    const size_t layer = by_planes ? row.k : row.j, thickness = slab_thickness(counts);
    const bool is_odd = layer / thickness % 2 == 1;
    const bool below = layer % thickness > 0 || is_odd;
    const bool above = layer % thickness == thickness - 1 && is_odd;
    if (!by_planes) return below * vmin_adjacent_row(-1, 0) | above * vmin_adjacent_row(1, 0);
    unsigned rows = vmin_adjacent_row(-1, 0);
    for (int dj = -1; dj <= 1; dj++)
        rows |= below * vmin_adjacent_row(dj, -1) | above * vmin_adjacent_row(dj, 1);
    return rows;
}
