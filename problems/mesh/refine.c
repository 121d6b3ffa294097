/* Halving every edge. Each coarse node is followed by the middles of the edges that lead from it,
 * and each cell's children lie together, so neighbours stay near in memory.
 *
 * A simplex has ten places: its four vertices, and then the middles of vmin_cell_edges. */
#include "problems/mesh/parts.h"

#include <math.h>
#include <string.h>

enum { FIRST_MIDDLE = 4, PLACES = 10, CORNER_CHILDREN = 4 };

typedef int child[VMIN_AXES + 1];

/* The children that need no choice, by dimension. All keep their parent's orientation. */
static const child CHILDREN[VMIN_AXES + 1][CORNER_CHILDREN] = {
    {{0}},
    {{0, 4}, {4, 1}},
    {{0, 4, 6}, {4, 1, 5}, {4, 5, 6}, {6, 5, 2}},
    {{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}}};

/* The octahedron within a tetrahedron, cut along each of its diagonals. */
static const child AROUND_DIAGONAL[3][4] = {
    {{4, 9, 5, 6}, {4, 9, 6, 7}, {4, 9, 7, 8}, {4, 9, 8, 5}},
    {{5, 7, 6, 4}, {5, 7, 9, 6}, {5, 7, 8, 9}, {5, 7, 4, 8}},
    {{6, 8, 4, 5}, {6, 8, 5, 9}, {6, 8, 9, 7}, {6, 8, 7, 4}}};

typedef struct {
    vmin_context *context;
    const vmin_mesh *coarse;
    vmin_mesh *fine;
    vmin_edges edges;
} refinement;

static vmin_index kept_node(const refinement *r, size_t node)
{
    return (vmin_index)(node + r->edges.first[node]);
}

static void find_places(const refinement *r, int dimension, const vmin_index *nodes,
                        vmin_index places[PLACES])
{
    for (int k = 0; k <= dimension; k++) places[k] = kept_node(r, nodes[k]);
    for (int e = 0; e < vmin_simplex_edges(dimension); e++) {
        const vmin_index a = nodes[vmin_cell_edges[e][0]], b = nodes[vmin_cell_edges[e][1]];
        places[FIRST_MIDDLE + e] =
            (vmin_index)(vmin_edge_between(&r->edges, a, b) + (a < b ? a : b) + 1);
    }
}

static void list_parents(const refinement *r)
{
    const vmin_mesh *coarse = r->coarse;
    vmin_index *parents = r->fine->parents, *order = r->fine->order;
    for (size_t node = 0; node < coarse->node_count; node++) {
        order[node] = kept_node(r, coarse->order ? coarse->order[node] : node);
        *parents++ = (vmin_index)node;
        *parents++ = (vmin_index)node;
        for (size_t e = r->edges.first[node]; e < r->edges.first[node + 1]; e++) {
            order[coarse->node_count + e] = (vmin_index)(e + node + 1);
            *parents++ = (vmin_index)node;
            *parents++ = r->edges.ends[e];
        }
    }
}

static double chord_middle(const refinement *r, size_t node, size_t axis)
{
    const size_t d = (size_t)r->fine->dimension;
    const vmin_index *ends = r->fine->parents + 2 * node;
    return (r->coarse->points[ends[0] * d + axis] + r->coarse->points[ends[1] * d + axis]) / 2;
}

static void place_nodes(const refinement *r)
{
    const size_t d = (size_t)r->fine->dimension;
    for (size_t node = 0; node < r->fine->node_count; node++)
        for (size_t axis = 0; axis < d; axis++)
            r->fine->points[node * d + axis] = chord_middle(r, node, axis);
}

static void move_onto_curves(const refinement *r, const vmin_index *places, const double *bends)
{
    const size_t d = (size_t)r->fine->dimension;
    for (int e = 0; e < vmin_simplex_edges(r->fine->dimension); e++) {
        const size_t node = places[FIRST_MIDDLE + e];
        for (size_t axis = 0; axis < d; axis++)
            r->fine->points[node * d + axis] = chord_middle(r, node, axis) + *bends++;
    }
}

/* Always cutting along the shortest keeps the shapes from degenerating. */
static int shortest_diagonal(const double *points, const vmin_index places[PLACES])
{
    int best = 0;
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double *a = points + 3 * (size_t)places[AROUND_DIAGONAL[k][0][0]];
        const double *b = points + 3 * (size_t)places[AROUND_DIAGONAL[k][0][1]];
        double square = 0;
        for (int axis = 0; axis < 3; axis++) square += (a[axis] - b[axis]) * (a[axis] - b[axis]);
        if (!(square < least * (1 - 1e-9))) continue; /* rounding must not break a tie */
        least = square;
        best = k;
    }
    return best;
}

/* The barycentric coordinate of a place. */
static double weight(int place, int vertex)
{
    if (place < FIRST_MIDDLE) return place == vertex;
    const int *ends = vmin_cell_edges[place - FIRST_MIDDLE];
    return ends[0] == vertex || ends[1] == vertex ? 0.5 : 0;
}

/* The parent's map adds 4 w_a w_b times the bend of each edge ab. Along a step dw, that bends by
 * -dw_a dw_b times as much. */
static void bend_child(int dimension, const child places, const double *parent, double *bends)
{
    const int count = vmin_simplex_edges(dimension);
    for (int e = 0; e < count; e++, bends += dimension) {
        const int from = places[vmin_cell_edges[e][0]], to = places[vmin_cell_edges[e][1]];
        for (int p = 0; p < count; p++) {
            const int a = vmin_cell_edges[p][0], b = vmin_cell_edges[p][1];
            const double share =
                (weight(to, a) - weight(from, a)) * (weight(from, b) - weight(to, b));
            for (int axis = 0; axis < dimension; axis++)
                bends[axis] += share * parent[p * dimension + axis];
        }
    }
}

static void split_cell(const refinement *r, size_t cell)
{
    const int d = r->fine->dimension;
    const size_t width = vmin_bends_per_cell(r->fine);
    const double *bends = r->coarse->bends ? r->coarse->bends + cell * width : NULL;
    vmin_index places[PLACES] = {0}, *out = r->fine->cells + (cell << d) * (size_t)(d + 1);
    find_places(r, d, r->coarse->cells + cell * (size_t)(d + 1), places);
    if (bends) move_onto_curves(r, places, bends);
    const child *inner = AROUND_DIAGONAL[d == 3 ? shortest_diagonal(r->fine->points, places) : 0];
    for (int k = 0; k < 1 << d; k++) {
        const int *chosen = k < CORNER_CHILDREN ? CHILDREN[d][k] : inner[k - CORNER_CHILDREN];
        for (int v = 0; v <= d; v++) *out++ = places[chosen[v]];
        if (bends) bend_child(d, chosen, bends, r->fine->bends + ((cell << d) + k) * width);
    }
}

static vmin_error refuse_folds(const refinement *r)
{
    const int d = r->fine->dimension;
    const vmin_index *cell = r->fine->cells;
    for (size_t c = 0; c < r->fine->cell_count; c++, cell += d + 1) {
        if (vmin_orientation(d, r->fine->points, cell) > 0) continue;
        char place[VMIN_POINT_TEXT];
        vmin_grid_describe(&(vmin_grid){.dimension = d}, r->fine->points + cell[0] * (size_t)d,
                           place);
        return vmin_fail(r->context, VMIN_ERROR_INPUT,
                         "cannot refine the mesh: the curved cell near %s folds over itself. Make "
                         "the mesh finer there, or use Gmsh's -optimize_ho",
                         place);
    }
    return VMIN_OK;
}

/* `size` is the number of indices in each member. */
static vmin_error open_group(const refinement *r, const vmin_group *coarse, vmin_group *fine,
                             int dimension, size_t size)
{
    *fine = (vmin_group){NULL, coarse->number, coarse->dimension, coarse->count << dimension, NULL};
    fine->members = vmin_allocate(r->context, fine->count, size * sizeof(vmin_index));
    if (!fine->members) return VMIN_ERROR_MEMORY;
    if (!coarse->name) return VMIN_OK;
    return vmin_name_group(r->context, fine, coarse->name, strlen(coarse->name));
}

static vmin_error split_side(const refinement *r, const vmin_group *coarse, vmin_group *fine)
{
    const int d = coarse->dimension;
    const vmin_error error = open_group(r, coarse, fine, d, (size_t)d + 1);
    vmin_index places[PLACES] = {0}, *out = fine->members;
    for (size_t m = 0; m < coarse->count && !error; m++) {
        find_places(r, d, coarse->members + m * (size_t)(d + 1), places);
        for (int k = 0; k < 1 << d; k++)
            for (int v = 0; v <= d; v++) *out++ = places[CHILDREN[d][k][v]];
    }
    return error;
}

static vmin_error split_region(const refinement *r, const vmin_group *coarse, vmin_group *fine)
{
    const int d = r->fine->dimension;
    const vmin_error error = open_group(r, coarse, fine, d, 1);
    for (size_t m = 0; m < fine->count && !error; m++)
        fine->members[m] = (coarse->members[m >> d] << d) + (vmin_index)(m & ((1U << d) - 1));
    return error;
}

static vmin_error split_groups(const refinement *r)
{
    const vmin_mesh *coarse = r->coarse;
    vmin_error error =
        vmin_mesh_reserve_groups(r->context, r->fine, coarse->side_count, coarse->region_count);
    if (!error) error = split_side(r, &coarse->boundary, &r->fine->boundary);
    for (size_t k = 0; k < coarse->side_count && !error; k++)
        error = split_side(r, coarse->sides + k, r->fine->sides + k);
    for (size_t k = 0; k < coarse->region_count && !error; k++)
        error = split_region(r, coarse->regions + k, r->fine->regions + k);
    return error;
}

static vmin_error split_all(const refinement *r)
{
    vmin_mesh *fine = r->fine;
    const size_t width = vmin_bends_per_cell(fine);
    const bool curved = r->coarse->bends != NULL;
    fine->parents = vmin_allocate(r->context, fine->node_count, 2 * sizeof(vmin_index));
    fine->order = vmin_allocate(r->context, fine->node_count, sizeof(vmin_index));
    if (curved) fine->bends = vmin_allocate(r->context, fine->cell_count, width * sizeof(double));
    if (!fine->parents || !fine->order || (curved && !fine->bends)) return VMIN_ERROR_MEMORY;
    list_parents(r);
    place_nodes(r);
    for (size_t cell = 0; cell < r->coarse->cell_count; cell++) split_cell(r, cell);
    const vmin_error error = curved ? refuse_folds(r) : VMIN_OK;
    return error ? error : split_groups(r);
}

vmin_error vmin_mesh_refine(vmin_context *context, vmin_mesh *coarse, vmin_mesh **fine)
{
    refinement r = {.context = context, .coarse = coarse};
    vmin_error error = vmin_mesh_edges(context, coarse, &r.edges);
    if (!error)
        error = vmin_mesh_create(context, coarse->dimension, coarse->node_count + r.edges.count,
                                 coarse->cell_count << coarse->dimension, &r.fine);
    if (!error) error = split_all(&r);
    if (!error) r.fine->coarser = vmin_mesh_share(coarse);
    vmin_edges_release(&r.edges);
    *fine = r.fine;
    return vmin_mesh_keep_unless(error, fine);
}
