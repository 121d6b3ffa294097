/* Solids cut into tetrahedra: a block of hexahedra, with its nodes tagged at random. */
#include "tests/harness.h"

#include "problems/mesh/building.h"
#include "problems/mesh/cell_map.h"

#include <math.h>
#include <string.h>

/* The nodes lie on a lattice twice as fine as the elements, to serve the second order too. */
enum { ROW = 3, ELEMENTS = ROW * ROW * ROW, LINE = 2 * ROW + 1, NODES = LINE * LINE * LINE };
enum { LINEAR = 8, INCOMPLETE = 20, COMPLETE = 27 };

typedef struct {
    vmin_listed_node nodes[NODES];
    vmin_listed_element elements[ELEMENTS];
    vmin_index references[ELEMENTS * COMPLETE];
} block;

enum { X = 1, Y = LINE, Z = LINE * LINE };
static const int CORNERS[LINEAR] = {0, X, X + Y, Y, Z, X + Z, X + Y + Z, Y + Z};

static void list_hexahedron(int first, vmin_index *nodes)
{
    const vmin_figure *figure = vmin_figures + VMIN_HEXAHEDRON;
    for (int k = 0; k < LINEAR; k++) *nodes++ = (vmin_index)(first + 2 * CORNERS[k]);
    for (int e = 0; e < figure->edge_count; e++)
        *nodes++ =
            (vmin_index)(first + CORNERS[figure->edges[e][0]] + CORNERS[figure->edges[e][1]]);
    for (int f = 0; f < figure->face_count; f++)
        *nodes++ =
            (vmin_index)(first + CORNERS[figure->faces[f][0]] + CORNERS[figure->faces[f][2]]);
    *nodes = (vmin_index)(first + CORNERS[6]);
}

/* Each element is a unit cube. */
static void list_block(block *b, int size, uint64_t *seed)
{
    for (int node = 0; node < NODES; node++) {
        const int place[3] = {node % LINE, node / LINE % LINE, node / LINE / LINE};
        b->nodes[node].tag = (uint64_t)uniform(seed, 0, 1e9) * NODES + (uint64_t)node;
        for (int axis = 0; axis < 3; axis++) b->nodes[node].x[axis] = place[axis] / 2.0;
    }
    for (int e = 0; e < ELEMENTS; e++) {
        const size_t first = (size_t)e * COMPLETE;
        b->elements[e] =
            (vmin_listed_element){(uint64_t)e, first, 0, VMIN_HEXAHEDRON, (uint8_t)size};
        list_hexahedron(2 * (e % ROW + LINE * (e / ROW % ROW + LINE * (e / ROW / ROW))),
                        b->references + first);
    }
}

/* It must conform: a face that two neighbours cut differently would add to the boundary. */
static vmin_mesh *mesh_of(vmin_context *context, const block *b)
{
    const vmin_listing listing = {"block",     NODES,         ELEMENTS, 0,    b->nodes,
                                  b->elements, b->references, NULL,     false};
    vmin_mesh *mesh = NULL;
    vmin_context_init(context);
    CU_ASSERT_FATAL(vmin_mesh_from_listing(context, &listing, &mesh) == VMIN_OK);
    CU_ASSERT_EQUAL(mesh->boundary.count, (size_t)12 * ROW * ROW);
    return mesh;
}

static double volume_of(const vmin_mesh *mesh)
{
    double volume = 0;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        vmin_cell_map s;
        double normal[3];
        vmin_map_cell(mesh, cell, false, &s);
        vmin_cross(s.vertices[0], s.vertices[1], s.vertices[0], s.vertices[2], normal);
        volume += (vmin_dot3(normal, s.vertices[3]) - vmin_dot3(normal, s.vertices[0])) / 6;
    }
    return volume;
}

static void shaken_hexahedra_fill_the_block(void)
{
    uint64_t seed = 3;
    for (int trial = 0; trial < 40; trial++) {
        block b;
        vmin_context context;
        list_block(&b, LINEAR, &seed);
        for (int k = 0; k < 3 * NODES; k++) {
            double *x = b.nodes[k / 3].x + k % 3;
            if (*x > 0 && *x < ROW) *x += uniform(&seed, -0.2, 0.2);
        }
        vmin_mesh *mesh = mesh_of(&context, &b);
        ASSERT_NEAR(volume_of(mesh), ELEMENTS, 1e-12);
        vmin_mesh_release(mesh);
    }
}

/* One column of nodes is pushed past the diagonal of the column of elements beside it. */
static void dented_hexahedra_fill_the_block(void)
{
    uint64_t seed = 4;
    size_t centres = 0;
    for (int trial = 0; trial < 40; trial++) {
        block b;
        vmin_context context;
        list_block(&b, LINEAR, &seed);
        for (int node = 2 + 2 * LINE; node < NODES; node += LINE * LINE)
            b.nodes[node].x[0] = b.nodes[node].x[1] = trial % 2 ? 0.2 : 0.5;
        vmin_mesh *mesh = mesh_of(&context, &b);
        ASSERT_NEAR(volume_of(mesh), ELEMENTS, 1e-12);
        centres += mesh->node_count - 64;
        vmin_mesh_release(mesh);
    }
    CU_ASSERT(centres > 0);
}

static double warp(const double *x)
{
    return 0.05 * x[0] * x[0] - 0.03 * x[1] * x[1] + 0.02 * x[0] * x[1];
}

/* The middle of a diagonal is 5e-3 off the surface, and is moved along the normal, which is tilted
 * by up to 0.3. That slip, times a quarter of the curvature of 0.1, is all the error left. */
static void curved_hexahedra_keep_their_surfaces(void)
{
    uint64_t seed = 5;
    for (int size = INCOMPLETE; size <= COMPLETE; size += COMPLETE - INCOMPLETE) {
        block b;
        vmin_context context;
        list_block(&b, size, &seed);
        for (int node = 0; node < NODES; node++) b.nodes[node].x[2] += warp(b.nodes[node].x);
        vmin_mesh *mesh = mesh_of(&context, &b), *fine = NULL;
        CU_ASSERT_FATAL(vmin_mesh_refine_by(&context, mesh, 2, &fine) == VMIN_OK);
        for (size_t k = 0; k < 3 * fine->boundary.count; k++) {
            const double *x = fine->points + 3 * (size_t)fine->boundary.members[k];
            const double level = x[2] - warp(x), middle = ROW / 2.0;
            ASSERT_NEAR(fmax(fabs(level - middle), fmax(fabs(x[0] - middle), fabs(x[1] - middle))),
                        middle, 4e-5);
        }
        vmin_mesh_release(mesh);
        vmin_mesh_release(fine);
    }
}

static void long_lists_of_groups_are_cut_short(void)
{
    vmin_group groups[200] = {{0}};
    char text[VMIN_GROUPS_TEXT], name[] = "wall";
    for (int k = 0; k < 200; k++) groups[k].number = 1000 + k;
    groups[1].name = name;
    vmin_list_groups(groups, 3, text);
    CU_ASSERT_STRING_EQUAL(text, "1000, wall (1001), 1002");
    vmin_list_groups(groups, 200, text);
    CU_ASSERT_PTR_NOT_NULL(strstr(text, "1077 and 122 more"));
    CU_ASSERT_PTR_EQUAL(vmin_find_group(groups, 200, NULL, 1001), groups + 1);
    CU_ASSERT_PTR_NULL(vmin_find_group(groups, 200, "wal", 1001));
}

void add_listing_suites(void)
{
    static const test_case cases[] = {
        {"shaken hexahedra fill the block", shaken_hexahedra_fill_the_block},
        {"dented hexahedra fill the block", dented_hexahedra_fill_the_block},
        {"curved hexahedra keep their surfaces", curved_hexahedra_keep_their_surfaces},
        {"long lists of groups are cut short", long_lists_of_groups_are_cut_short},
        {NULL, NULL}};
    add_suite("listing", cases);
}
