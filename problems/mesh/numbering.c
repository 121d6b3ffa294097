/* Which nodes and coordinates the mesh keeps, and their order along Morton's curve. */
#include "problems/mesh/building.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { UNUSED, ON_EDGE, CORNER };
enum { KEY_BITS = 64, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, MOST_TO_INSERT = 32 };

/* Beyond these, a volume leaves the range of a double. */
static const double LARGEST = 1e90, SMALLEST = 1e-90;

typedef struct {
    double low[VMIN_AXES], high[VMIN_AXES];
    double size;  /* the longest side */
    double reach; /* the largest coordinate */
} extent;

typedef struct {
    uint64_t key;
    vmin_index node;
} entry;

/* For now b->vertex holds each node's role. */
static void mark_roles(const vmin_building *b)
{
    for (size_t e = 0; e < b->listing->element_count; e++) {
        if (!vmin_makes_cells(b, e)) continue;
        const vmin_index *nodes = vmin_nodes_of(b, e);
        const int corners = vmin_figure_of(b, e)->corners;
        for (int k = 0; k < corners; k++) b->vertex[nodes[k]] = CORNER;
        for (int k = corners; k < b->listing->elements[e].size; k++)
            if (b->vertex[nodes[k]] == UNUSED) b->vertex[nodes[k]] = ON_EDGE;
    }
}

static extent measure(const vmin_building *b)
{
    extent box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0, 0};
    for (size_t node = 0; node < b->listing->node_count; node++)
        for (int axis = 0; axis < VMIN_AXES && b->vertex[node] != UNUSED; axis++) {
            const double x = b->listing->nodes[node].x[axis];
            box.low[axis] = x < box.low[axis] ? x : box.low[axis];
            box.high[axis] = x > box.high[axis] ? x : box.high[axis];
        }
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        box.size = fmax(box.size, box.high[axis] - box.low[axis]);
        box.reach = fmax(box.reach, fmax(-box.low[axis], box.high[axis]));
    }
    return box;
}

static vmin_error refuse_embedding(const vmin_building *b)
{
    return vmin_fail(
        b->context, VMIN_ERROR_INPUT, "%s: %s", b->listing->file,
        b->dimension == 2
            ? "the mesh is a surface in space, but a 2-D mesh must have constant x, y "
              "or z. For a solid, mesh with `gmsh -3`, and if there are physical "
              "groups add a Physical Volume: Gmsh saves only what is in one"
            : "the mesh has only lines, but a 1-D mesh must be straight and parallel "
              "to an axis. For an area, mesh with `gmsh -2`, and if there are physical "
              "groups add a Physical Surface: Gmsh saves only what is in one");
}

/* Drops constant coordinates, the last first. */
static vmin_error choose_axes(vmin_building *b, const extent *box)
{
    if (box->reach > LARGEST || (box->size > 0 && box->size < SMALLEST))
        return vmin_fail(b->context, VMIN_ERROR_INPUT,
                         "%s: coordinates of size %.3g are out of range: use other units",
                         b->listing->file, box->reach > LARGEST ? box->reach : box->size);
    int wanted = b->dimension;
    for (int axis = VMIN_AXES - 1; axis >= 0; axis--) {
        const double slack = 1e-9 * box->size + 16 * DBL_EPSILON * fabs(box->low[axis]);
        if (axis >= wanted && box->high[axis] - box->low[axis] <= slack) continue;
        if (wanted == 0) return refuse_embedding(b);
        b->axes[--wanted] = axis;
    }
    return VMIN_OK;
}

/* Puts dimension - 1 zeros between each two bits. */
static uint64_t spread(uint64_t bits, int dimension)
{
    static const uint64_t masks[2][5] = {
        {0x0000FFFF0000FFFF, 0x00FF00FF00FF00FF, 0x0F0F0F0F0F0F0F0F, 0x3333333333333333,
         0x5555555555555555},
        {0x001F00000000FFFF, 0x001F0000FF0000FF, 0x100F00F00F00F00F, 0x10C30C30C30C30C3,
         0x1249249249249249}};
    for (int k = 0; k < 5 && dimension > 1; k++)
        bits = (bits | bits << (16 >> k) * (dimension - 1)) & masks[dimension - 2][k];
    return bits;
}

static uint64_t key_of(const vmin_building *b, const extent *box, const double *x)
{
    static const double steps[VMIN_AXES] = {0x1p62, 0x1p31 - 1, 0x1p21 - 1};
    uint64_t key = 0;
    for (int k = 0; k < b->dimension && box->size > 0; k++) {
        const double fraction = (x[b->axes[k]] - box->low[b->axes[k]]) / box->size;
        key |= spread((uint64_t)(int64_t)(fraction * steps[b->dimension - 1]), b->dimension) << k;
    }
    return key << (b->dimension == 2 ? 2 : 1);
}

static void insert_all(entry *entries, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const entry moved = entries[i];
        size_t j = i;
        for (; j > 0 && entries[j - 1].key > moved.key; j--) entries[j] = entries[j - 1];
        entries[j] = moved;
    }
}

/* By the digit at `shift`, and then by the lower ones, only as far as the nodes are dense. */
static void sort_entries(entry *entries, entry *spare, size_t count, int shift)
{
    if (count <= MOST_TO_INSERT) {
        insert_all(entries, count);
        return;
    }
    size_t first[DIGITS + 1] = {0};
    for (size_t k = 0; k < count; k++) first[(entries[k].key >> shift) % DIGITS + 1]++;
    vmin_open_buckets(first, DIGITS);
    for (size_t k = 0; k < count; k++)
        spare[first[(entries[k].key >> shift) % DIGITS + 1]++] = entries[k];
    memcpy(entries, spare, count * sizeof *entries);
    for (int digit = 0; digit < DIGITS && shift > 0; digit++)
        if (first[digit + 1] - first[digit] > 1)
            sort_entries(entries + first[digit], spare, first[digit + 1] - first[digit],
                         shift - DIGIT_BITS);
}

static void place_vertices(const vmin_building *b, const entry *entries, size_t count)
{
    vmin_mesh *mesh = b->mesh;
    for (size_t k = 0; k < count; k++) b->vertex[entries[k].node] = (vmin_index)k;
    mesh->node_count = 0;
    for (size_t node = 0; node < b->listing->node_count; node++) {
        if (b->vertex[node] == VMIN_NO_INDEX) continue;
        double *point = mesh->points + b->vertex[node] * (size_t)b->dimension;
        for (int k = 0; k < b->dimension; k++) point[k] = b->listing->nodes[node].x[b->axes[k]];
        mesh->order[mesh->node_count++] = b->vertex[node];
    }
}

vmin_error vmin_number_nodes(vmin_building *b)
{
    mark_roles(b);
    const extent box = measure(b);
    const vmin_error error = choose_axes(b, &box);
    if (error) return error;
    entry *entries = vmin_allocate(b->context, b->listing->node_count, 2 * sizeof *entries);
    if (!entries) return VMIN_ERROR_MEMORY;
    size_t count = 0;
    for (size_t node = 0; node < b->listing->node_count; node++) {
        if (b->vertex[node] == CORNER)
            entries[count++] =
                (entry){key_of(b, &box, b->listing->nodes[node].x), (vmin_index)node};
        b->vertex[node] = VMIN_NO_INDEX;
    }
    sort_entries(entries, entries + count, count, KEY_BITS - DIGIT_BITS);
    place_vertices(b, entries, count);
    vmin_free(entries);
    return VMIN_OK;
}
