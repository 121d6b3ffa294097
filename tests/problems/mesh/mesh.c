#include "tests/harness.h"

#include "problems/mesh/parts.h"

#include <math.h>
#include <string.h>

enum { TRIALS = 200 };

static vmin_context context;

static vmin_grid grid_of(int dimension, size_t nx, size_t ny, size_t nz)
{
    vmin_grid grid = {dimension, .low = {0, 0, 0}, .high = {1, 2, 3}, .cells = {nx, ny, nz}};
    vmin_grid_finish(&grid);
    return grid;
}

static vmin_mesh *mesh_of(vmin_grid grid)
{
    vmin_mesh *mesh = NULL;
    vmin_context_init(&context);
    CU_ASSERT_FATAL(vmin_mesh_from_grid(&context, &grid, &mesh) == VMIN_OK);
    return mesh;
}

static vmin_mesh *refined(vmin_mesh *coarse, size_t times)
{
    vmin_mesh *fine = NULL;
    CU_ASSERT_FATAL(vmin_mesh_refine_by(&context, coarse, times, &fine) == VMIN_OK);
    vmin_mesh_release(coarse);
    return fine;
}

static vmin_locator *locator_of(vmin_mesh *mesh)
{
    vmin_locator *locator = NULL;
    CU_ASSERT_FATAL(vmin_locator_create(&context, mesh, true, &locator) == VMIN_OK);
    return locator;
}

static const vmin_index *cell_of(const vmin_mesh *mesh, size_t cell)
{
    return mesh->cells + cell * (size_t)(mesh->dimension + 1);
}

static double *point_of(const vmin_mesh *mesh, size_t node)
{
    return mesh->points + node * (size_t)mesh->dimension;
}

static void image(const vmin_mesh *mesh, size_t cell, const double *weights, double *x)
{
    const int d = mesh->dimension, edges = vmin_simplex_edges(d);
    for (int axis = 0; axis < d; axis++) {
        x[axis] = 0;
        for (int k = 0; k <= d; k++)
            x[axis] += weights[k] * point_of(mesh, cell_of(mesh, cell)[k])[axis];
        for (int e = 0; mesh->bends && e < edges; e++)
            x[axis] += 4 * weights[vmin_cell_edges[e][0]] * weights[vmin_cell_edges[e][1]] *
                       mesh->bends[(cell * edges + e) * d + axis];
    }
}

static void assert_positive(const vmin_mesh *mesh)
{
    size_t positive = 0;
    for (size_t cell = 0; cell < mesh->cell_count; cell++)
        positive += vmin_orientation(mesh->dimension, mesh->points, cell_of(mesh, cell)) > 0;
    CU_ASSERT_EQUAL(positive, mesh->cell_count);
}

/* A point well within a cell must be found there, with the weights that made it. */
static void assert_locates(vmin_mesh *mesh, double tolerance)
{
    vmin_locator *locator = locator_of(mesh);
    uint64_t seed = 5;
    for (int trial = 0; trial < TRIALS; trial++) {
        double weights[4] = {1}, found[4], x[3];
        size_t cell = (size_t)uniform(&seed, 0, (double)mesh->cell_count), holder;
        for (int k = 1; k <= mesh->dimension; k++)
            weights[0] -= weights[k] = weights[0] * uniform(&seed, 0.02, 0.9);
        image(mesh, cell, weights, x);
        CU_ASSERT(vmin_locate(locator, x, &holder, found) && holder == cell);
        for (int k = 0; k <= mesh->dimension; k++) ASSERT_NEAR(found[k], weights[k], tolerance);
    }
    vmin_locator_destroy(locator);
}

static void a_grid_and_its_mesh_interpolate_alike(void)
{
    uint64_t seed = 1;
    for (int d = 1; d <= 3; d++) {
        const vmin_grid grid = grid_of(d, 3, 4, 2);
        vmin_mesh *mesh = mesh_of(grid);
        vmin_locator *locator = locator_of(mesh);
        double values[60], x[3], weights[4], expected;
        for (size_t k = 0; k < mesh->node_count; k++) values[k] = uniform(&seed, -1, 1);
        for (int trial = 0; trial < TRIALS; trial++) {
            size_t cell;
            for (int axis = 0; axis < d; axis++) x[axis] = uniform(&seed, 0, grid.high[axis]);
            CU_ASSERT_FATAL(vmin_locate(locator, x, &cell, weights));
            CU_ASSERT_FATAL(vmin_grid_value(&grid, values, x, &expected));
            for (int k = 0; k <= d; k++) expected -= weights[k] * values[cell_of(mesh, cell)[k]];
            ASSERT_NEAR(expected, 0, 1e-13);
        }
        assert_positive(mesh);
        vmin_locator_destroy(locator);
        vmin_mesh_release(mesh);
    }
}

static void assert_sides_lie_on_the_box(const vmin_mesh *mesh)
{
    size_t total = 0;
    for (int side = 0; side < 2 * mesh->dimension; side++) {
        const vmin_group *group = mesh->sides + side;
        const int end = side % 2 ? side / 2 + 1 : 0;
        for (size_t k = 0; k < group->count * (size_t)mesh->dimension; k++)
            ASSERT_NEAR(point_of(mesh, group->members[k])[side / 2], end, 0);
        total += group->count;
    }
    CU_ASSERT_EQUAL(total, mesh->boundary.count);
}

/* A crack between cells would add to the boundary when that is found afresh. */
static void refinement_conforms_and_keeps_the_sides(void)
{
    const size_t nodes[] = {13, 117, 585}, facets[] = {2, 40, 704};
    for (int d = 1; d <= 3; d++) {
        vmin_mesh *mesh = refined(mesh_of(grid_of(d, 3, 2, 1)), 2);
        size_t overlapping[2];
        CU_ASSERT_EQUAL(mesh->node_count, nodes[d - 1]);
        assert_positive(mesh);
        assert_sides_lie_on_the_box(mesh);
        CU_ASSERT_PTR_EQUAL(vmin_find_group(mesh->sides, mesh->side_count, "right", 0),
                            mesh->sides + 1);
        vmin_free(mesh->boundary.members);
        CU_ASSERT(vmin_mesh_find_boundary(&context, mesh, overlapping) == VMIN_OK);
        CU_ASSERT_EQUAL(mesh->boundary.count, facets[d - 1]);
        assert_sides_lie_on_the_box(mesh);
        const vmin_mesh *first = mesh->coarser->coarser;
        for (size_t k = 0; k < first->node_count; k++)
            ASSERT_NEAR(point_of(mesh, mesh->order[k])[d - 1], point_of(first, k)[d - 1], 0);
        vmin_mesh_release(mesh);
    }
}

/* The children of one tetrahedron have equal volumes, so the longest edge measures their shape. */
static double longest_edge(const vmin_mesh *mesh)
{
    double longest = 0;
    for (size_t cell = 0; cell < mesh->cell_count; cell++)
        for (int e = 0; e < 6; e++) {
            const double *a = point_of(mesh, cell_of(mesh, cell)[vmin_cell_edges[e][0]]);
            const double *b = point_of(mesh, cell_of(mesh, cell)[vmin_cell_edges[e][1]]);
            longest = fmax(longest, hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]));
        }
    return longest;
}

static void refined_tetrahedra_keep_their_shape(void)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 20; trial++) {
        vmin_mesh *mesh = NULL;
        CU_ASSERT_FATAL(vmin_mesh_create(&context, 3, 4, 1, &mesh) == VMIN_OK);
        for (int k = 0; k < 12; k++) mesh->points[k] = uniform(&seed, -1, 1);
        memcpy(mesh->cells, (vmin_index[]){0, 1, 2, 3}, 4 * sizeof(vmin_index));
        if (vmin_orientation(3, mesh->points, mesh->cells) < 0)
            memcpy(mesh->cells, (vmin_index[]){1, 0}, 2 * sizeof(vmin_index));
        mesh = refined(mesh, 1);
        const double first = longest_edge(mesh);
        mesh = refined(mesh, 3);
        assert_positive(mesh);
        ASSERT_WITHIN(8 * longest_edge(mesh) / first, 0, 1 + 1e-9);
        vmin_mesh_release(mesh);
    }
}

static void edges_are_numbered_once(void)
{
    vmin_mesh *mesh = mesh_of(grid_of(2, 3, 2, 1));
    vmin_edges edges = {0};
    CU_ASSERT_FATAL(vmin_mesh_edges(&context, mesh, &edges) == VMIN_OK);
    size_t next = 0;
    for (vmin_index a = 0; a < 12; a++)
        for (vmin_index b = a; b < 12; b++) {
            const bool joined = b == a + 4 || (b == a + 1 && b % 4) || (b == a + 3 && a % 4);
            CU_ASSERT_EQUAL(vmin_edge_between(&edges, b, a), joined ? next++ : 23);
        }
    CU_ASSERT_EQUAL(edges.count, 23);
    vmin_edges_release(&edges);
    vmin_mesh_release(mesh);
}

static void the_locator_forgives_rounding_alone(void)
{
    vmin_mesh *mesh = mesh_of(grid_of(3, 4, 3, 2));
    vmin_locator *locator = locator_of(mesh);
    vmin_mesh_release(mesh);
    size_t cell;
    double weights[4];
    CU_ASSERT(vmin_locate(locator, (double[]){1 + 1e-13, 2 + 1e-13, -1e-13}, &cell, weights));
    CU_ASSERT(!vmin_locate(locator, (double[]){1 + 1e-8, 1, 1}, &cell, weights));
    CU_ASSERT(!vmin_locate(locator, (double[]){0.5, NAN, 1}, &cell, weights));
    CU_ASSERT(!vmin_locate(locator, (double[]){0.5, 1, INFINITY}, &cell, weights));
    vmin_locator_destroy(locator);
}

static void thin_graded_and_askew_cells_are_found(void)
{
    for (int d = 2; d <= 3; d++) {
        vmin_mesh *mesh = mesh_of(grid_of(d, 200, 3, 2));
        for (size_t node = 0; node < mesh->node_count; node++) {
            double *x = point_of(mesh, node);
            const double across = 0.01 * pow(x[0], 3), along = x[1];
            x[0] = 0.6 * across - 0.8 * along;
            x[1] = 0.8 * across + 0.6 * along;
        }
        assert_locates(mesh, 1e-5);
        vmin_mesh_release(mesh);
    }
}

/* Bends the mesh by x[0] += amount * x[last]^2, which its cells can follow exactly. */
static vmin_mesh *bent_mesh(int d, double amount)
{
    vmin_mesh *mesh = mesh_of(grid_of(d, 2, 2, 2));
    const size_t edges = (size_t)vmin_simplex_edges(d);
    mesh->bends = vmin_allocate(&context, mesh->cell_count * edges, d * sizeof(double));
    for (size_t k = 0; k < mesh->cell_count * edges; k++) {
        const vmin_index *cell = cell_of(mesh, k / edges);
        const int *ends = vmin_cell_edges[k % edges];
        const double rise =
            point_of(mesh, cell[ends[0]])[d - 1] - point_of(mesh, cell[ends[1]])[d - 1];
        mesh->bends[k * d] = -amount * rise * rise / 4;
    }
    for (size_t node = 0; node < mesh->node_count; node++)
        point_of(mesh, node)[0] += amount * pow(point_of(mesh, node)[d - 1], 2);
    return mesh;
}

static void curved_cells_are_found_and_refined(void)
{
    for (int d = 2; d <= 3; d++) {
        vmin_mesh *mesh = bent_mesh(d, 0.2);
        assert_locates(mesh, 1e-12);
        mesh = refined(mesh, 2);
        assert_locates(mesh, 1e-12);
        vmin_locator *locator = locator_of(mesh);
        for (int step = 0; step < 30; step++) {
            double x[3] = {0, 0.7, 0}, weights[4];
            size_t cell;
            x[d - 1] = step / 15.5;
            x[0] = 0.2 * x[d - 1] * x[d - 1];
            CU_ASSERT(vmin_locate(locator, x, &cell, weights));
            x[0] -= 1e-7;
            CU_ASSERT(!vmin_locate(locator, x, &cell, weights));
        }
        vmin_locator_destroy(locator);
        vmin_mesh_release(mesh);
    }
}

void add_mesh_suites(void)
{
    static const test_case cases[] = {
        {"a grid and its mesh interpolate alike", a_grid_and_its_mesh_interpolate_alike},
        {"refinement conforms and keeps the sides", refinement_conforms_and_keeps_the_sides},
        {"refined tetrahedra keep their shape", refined_tetrahedra_keep_their_shape},
        {"edges are numbered once", edges_are_numbered_once},
        {"the locator forgives rounding alone", the_locator_forgives_rounding_alone},
        {"thin, graded and askew cells are found", thin_graded_and_askew_cells_are_found},
        {"curved cells are found and refined", curved_cells_are_found_and_refined},
        {NULL, NULL}};
    add_suite("mesh", cases);
}
