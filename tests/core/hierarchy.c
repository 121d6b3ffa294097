/* The promises of the preconditioner for sparse matrices. */
#include "tests/core/bodies.h"

#include "core/linalg/dissection.h"
#include "core/linalg/vector.h"
#include "tests/harness.h"

#include <math.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Each is just too wide for a factor, but for the first three. */
static const body_kind KINDS[] = {
    {{1, 400}, .width = 2},     {{20, 20}, .lambda = 1},
    {{3, 300}, .jump = 1e3},    {{80, 80}, .jump = 1e6},
    {{80, 80}, .transfers = 1}, {{14, 14, 14}, .stretch = 3},
    {{56, 56}, .lambda = 2},    {{56, 56}, .lambda = 2, .transfers = 2},
    {{9, 9, 9}, .lambda = 2},   {{8, 8, 12}, .lambda = 2, .transfers = 1},
    {{9, 9, 9}, .width = 2},    {{56, 56}, .width = 3, .transfers = 1},
    {{6, 6, 6}, .width = 7}};
enum { FACTORED_KINDS = 3 };

/* Holds single entries at random, and spoils their rows and columns. */
static void hold_and_spoil(body *b, double share)
{
    const size_t width = (size_t)b->a.width;
    uint64_t seed = 5;
    for (size_t i = 0; i < b->size; i++) b->held[i] |= uniform(&seed, 0, 1) < share;
    for (size_t node = 0; node < b->a.nodes; node++)
        for (size_t q = b->a.row_start[node]; q < b->a.row_start[node + 1]; q++)
            for (size_t k = 0; k < width * width; k++)
                if (b->held[node * width + k / width] ||
                    b->held[b->a.column[q] * width + k % width])
                    b->a.value[q * width * width + k] = NAN;
}

static void randomise_free(const body *b, uint64_t seed, double held_value, double *x)
{
    for (size_t i = 0; i < b->size; i++) x[i] = b->held[i] ? held_value : uniform(&seed, -1, 1);
}

static double dot_free(const body *b, const double *x, const double *y)
{
    double sum = 0;
    for (size_t i = 0; i < b->size; i++) sum += b->held[i] ? 0 : x[i] * y[i];
    return sum;
}

static void assert_symmetric_and_zero_where_held(body *b, double *work)
{
    double *v = work, *w = v + b->size, *bv = w + b->size, *bw = bv + b->size;
    randomise_free(b, 1, NAN, v);
    randomise_free(b, 2, 1, w);
    CU_ASSERT(!vmin_hierarchy_cycle(b->hierarchy, v, bv));
    CU_ASSERT(!vmin_hierarchy_cycle(b->hierarchy, w, bw));
    const double vbv = dot_free(b, v, bv), wbw = dot_free(b, w, bw);
    CU_ASSERT(vbv > 0 && wbw > 0);
    ASSERT_NEAR(dot_free(b, w, bv), dot_free(b, v, bw), 1e-8 * sqrt(vbv * wbw));
    size_t moved = 0;
    for (size_t i = 0; i < b->size; i++) moved += b->held[i] && bv[i] != 0;
    CU_ASSERT(moved == 0);
}

/* The power method finds the top of the spectrum of B A, which must be 1. */
static void assert_below_the_inverse(body *b, double *work)
{
    double *v = work, *image = v + b->size, quotient = 0;
    randomise_free(b, 3, 0, v);
    for (int step = 0; step < 10; step++) {
        vmin_blocks_product_without(&b->context, &b->a, b->held, v, image);
        const double square = dot_free(b, v, image);
        CU_ASSERT(!vmin_hierarchy_cycle(b->hierarchy, image, v));
        quotient = dot_free(b, v, image) / square;
    }
    ASSERT_WITHIN(quotient, 0.95, 1 + 1e-8);
}

static void the_cycle_keeps_its_promises_whatever_is_held(void)
{
    static const double shares[] = {0, 0.03, 0.7};
    for (size_t n = 0; n < COUNT(KINDS); n++) {
        body b;
        open_body(&b, KINDS[n]);
        double *work = vmin_allocate(&b.context, b.size, 4 * sizeof *work);
        for (size_t k = 0; k < COUNT(shares); k++) {
            hold_and_spoil(&b, shares[k]);
            CU_ASSERT_FATAL(update_body(&b));
            CU_ASSERT(vmin_hierarchy_is_exact(b.hierarchy) == (n < FACTORED_KINDS));
            assert_symmetric_and_zero_where_held(&b, work);
            assert_below_the_inverse(&b, work);
            ASSERT_WITHIN(count_iterations(&b), 1, n < FACTORED_KINDS ? 2 : 24);
        }
        vmin_free(work);
        close_body(&b);
    }
}

static double iterations(body_kind kind, bool by_factor)
{
    body b;
    open_body(&b, kind);
    const double count = update_body(&b) ? count_iterations(&b) : NAN;
    CU_ASSERT(vmin_hierarchy_is_exact(b.hierarchy) == by_factor);
    close_body(&b);
    return count;
}

static void iterations_do_not_grow_with_the_size(void)
{
    static const body_kind pairs[][2] = {
        {{{80, 80}, .width = 1}, {{320, 320}, .width = 1}},
        {{{80, 80}, .transfers = 4}, {{320, 320}, .transfers = 6}},
        {{{56, 56}, .lambda = 1.5}, {{168, 168}, .lambda = 1.5}},
        {{{9, 9, 9}, .lambda = 1.5}, {{20, 20, 20}, .lambda = 1.5}}};
    for (size_t n = 0; n < COUNT(pairs); n++) {
        const double few = iterations(pairs[n][0], false);
        ASSERT_WITHIN(few, 5, 18);
        ASSERT_WITHIN(iterations(pairs[n][1], false), 5, few + 3);
    }
}

static void slender_bodies_jumps_and_stretched_cells_take_a_few_dozen(void)
{
    static const body_kind kinds[] = {{{120, 6, 6}, .lambda = 1.5},
                                      {{100, 100}, .jump = 1e-6},
                                      {{20, 20, 20}, .jump = 1e6},
                                      {{70, 70}, .lambda = 1.5, .jump = 1e6},
                                      {{96, 96}, .jump = 1e6, .transfers = 4},
                                      {{96, 96}, .stretch = 100, .transfers = 4},
                                      {{12, 12, 12}, .lambda = 1.5, .stretch = 10}};
    for (size_t n = 0; n < COUNT(kinds); n++) ASSERT_WITHIN(iterations(kinds[n], false), 2, 30);
}

static void a_nearly_incompressible_body_gets_a_factor(void)
{
    ASSERT_WITHIN(iterations((body_kind){{60, 60}, .lambda = 5e3}, true), 1, 2);
    ASSERT_WITHIN(iterations((body_kind){{11, 11, 11}, .lambda = 5e4}, true), 1, 2);
}

static void take_values(body *b, body_kind kind)
{
    body other;
    open_body(&other, kind);
    const size_t width = (size_t)b->a.width;
    memcpy(b->a.value, other.a.value, b->a.row_start[b->a.nodes] * width * width * sizeof(double));
    close_body(&other);
}

static void levels_that_no_longer_serve_are_replaced(void)
{
    body b;
    open_body(&b, (body_kind){{100, 100}, .width = 1});
    CU_ASSERT(update_body(&b));
    take_values(&b, (body_kind){{100, 100}, .jump = 1e6});
    CU_ASSERT(update_body(&b));
    CU_ASSERT(count_iterations(&b) > 40);
    CU_ASSERT(update_body(&b));
    ASSERT_WITHIN(count_iterations(&b), 2, 16);
    close_body(&b);
}

static void a_contact_set_may_grow_and_shrink(void)
{
    static const double radii[] = {50, 20, 20.5, 0, 35, 200};
    for (size_t transfers = 0; transfers <= 4; transfers += 4) {
        body b;
        open_body(&b, (body_kind){{128, 128}, .transfers = transfers});
        for (size_t n = 0; n < COUNT(radii); n++) {
            for (size_t i = 0; i < b.size; i++)
                b.held[i] = i % 129 == 0 ||
                            hypot(b.points[2 * i] - 61, b.points[2 * i + 1] - 70) < radii[n];
            CU_ASSERT_FATAL(update_body(&b));
            ASSERT_WITHIN(count_iterations(&b), 0, 18);
        }
        close_body(&b);
    }
}

static void singular_and_indefinite_matrices_are_seen_and_recovered_from(void)
{
    for (size_t n = 0; n < COUNT(KINDS); n++) {
        body b;
        body_kind kind = KINDS[n];
        kind.floats = true;
        open_body(&b, kind);
        CU_ASSERT(!update_body(&b));
        kind.shift = -0.01;
        take_values(&b, kind);
        CU_ASSERT(!update_body(&b));
        kind.shift = 1e-7;
        take_values(&b, kind);
        CU_ASSERT_FATAL(update_body(&b));
        ASSERT_WITHIN(count_iterations(&b), 1, 24);
        b.a.value[vmin_blocks_find(&b.a, 9, 8) * (size_t)b.a.width * (size_t)b.a.width] = NAN;
        b.a.value[vmin_blocks_find(&b.a, 8, 9) * (size_t)b.a.width * (size_t)b.a.width] = NAN;
        CU_ASSERT(!update_body(&b));
        close_body(&b);
    }
}

static void the_units_of_the_matrix_do_not_matter(void)
{
    body b;
    open_body(&b, (body_kind){{56, 56}, .lambda = 2});
    CU_ASSERT(update_body(&b));
    const double usual = count_iterations(&b);
    close_body(&b);
    for (int power = -600; power <= 600; power += 1200) {
        open_body(&b, (body_kind){{56, 56}, .lambda = 2});
        for (size_t k = 0; k < 4 * b.a.row_start[b.a.nodes]; k++) b.a.value[k] *= ldexp(1, power);
        for (size_t k = 0; k < b.size; k++) b.points[k] *= ldexp(1, power / 2);
        CU_ASSERT_FATAL(update_body(&b));
        CU_ASSERT(count_iterations(&b) == usual);
        close_body(&b);
    }
}

typedef enum { DIAGONAL, BAND, RING, ARROW, RANDOM, TREE, GRAPHS } graph_kind;

static size_t partner(graph_kind kind, size_t node, size_t k, size_t nodes, uint64_t *seed)
{
    switch (kind) {
    case BAND: return node > 2 * k ? node - 2 * k - 1 : node;
    case RING: return (node + k) % nodes;
    case ARROW: return k < 2 ? 7 * k : node - (node > 0);
    case RANDOM: return (size_t)uniform(seed, 0, (double)nodes);
    case TREE: return k == 0 ? (size_t)uniform(seed, 0, (double)node) : node;
    default: return node;
    }
}

static void graphs_that_are_no_mesh_are_solved(void)
{
    enum { NODES = 8000, PAIRS = 3 * NODES };
    static vmin_index pairs[PAIRS][2];
    uint64_t seed = 9;
    for (int kind = 0; kind < GRAPHS; kind++) {
        for (size_t n = 0; n < PAIRS; n++) {
            pairs[n][0] = (vmin_index)(n / 3);
            pairs[n][1] = (vmin_index)partner((graph_kind)kind, n / 3, n % 3, NODES, &seed);
        }
        body b;
        open_graph(&b, NODES, pairs[0], PAIRS, 1e-4);
        CU_ASSERT_FATAL(update_body(&b));
        CU_ASSERT(vmin_hierarchy_is_exact(b.hierarchy) == (kind < RANDOM));
        ASSERT_WITHIN(count_iterations(&b), 1, kind < RANDOM ? 2 : 40);
        close_body(&b);
    }
}

static void a_factor_is_given_to_those_who_ask(void)
{
    body b;
    open_body(&b, (body_kind){{80, 80}, .width = 1});
    b.hints.wants_factor = true;
    CU_ASSERT(update_body(&b) && vmin_hierarchy_is_exact(b.hierarchy));
    ASSERT_WITHIN(count_iterations(&b), 1, 2);
    close_body(&b);
}

/* The last plane to be eliminated parts the body, so it is no larger than its cross-section. */
static void dissection_lists_every_entry_and_ends_with_a_cross_section(void)
{
    enum { SIDE = 7, LENGTH = 21, SIZE = 2 * SIDE * SIDE * LENGTH };
    static size_t order[SIZE];
    size_t times[SIZE] = {0}, once = 0, in_plane = 0;
    body b;
    open_body(&b, (body_kind){{LENGTH - 1, SIDE - 1, SIDE - 1}, .width = 2, .stretch = 0.01});
    for (size_t node = 0; node < b.a.nodes; node++)
        b.points[3 * node] = 0.01 * (double)(node % LENGTH);
    CU_ASSERT_FATAL(!vmin_dissect(&b.context, &b.a, b.points, order));
    for (size_t i = 0; i < SIZE; i++) times[order[i] % SIZE]++;
    for (size_t i = 0; i < SIZE; i++) once += times[i] == 1;
    while (order[SIZE - 1 - in_plane] / 2 % LENGTH == order[SIZE - 1] / 2 % LENGTH) in_plane++;
    CU_ASSERT(once == SIZE && in_plane == (size_t)2 * SIDE * SIDE);
    close_body(&b);
}

static void threads_change_no_bit(void)
{
    body b[2];
    double *x[2];
    for (int n = 0; n < 2; n++) {
        open_body(&b[n], (body_kind){{14, 14, 14}, .lambda = 1});
        b[n].context.threads = 1 + 2 * n;
        x[n] = vmin_allocate(&b[n].context, b[n].size, 2 * sizeof *x[n]);
        randomise_free(&b[n], 1, 0, x[n] + b[n].size);
        CU_ASSERT_FATAL(update_body(&b[n]));
        CU_ASSERT(!vmin_hierarchy_cycle(b[n].hierarchy, x[n] + b[n].size, x[n]));
    }
    size_t differing = 0;
    for (size_t i = 0; i < b[0].size; i++) differing += x[0][i] != x[1][i];
    CU_ASSERT(differing == 0);
    for (int n = 0; n < 2; n++) {
        vmin_free(x[n]);
        close_body(&b[n]);
    }
}

void add_hierarchy_suite(void)
{
    static const test_case cases[] = {
        {"the cycle keeps its promises whatever is held",
         the_cycle_keeps_its_promises_whatever_is_held},
        {"iterations do not grow with the size", iterations_do_not_grow_with_the_size},
        {"slender bodies jumps and stretched cells take a few dozen",
         slender_bodies_jumps_and_stretched_cells_take_a_few_dozen},
        {"a nearly incompressible body gets a factor", a_nearly_incompressible_body_gets_a_factor},
        {"levels that no longer serve are replaced", levels_that_no_longer_serve_are_replaced},
        {"a contact set may grow and shrink", a_contact_set_may_grow_and_shrink},
        {"singular and indefinite matrices are seen and recovered from",
         singular_and_indefinite_matrices_are_seen_and_recovered_from},
        {"the units of the matrix do not matter", the_units_of_the_matrix_do_not_matter},
        {"graphs that are no mesh are solved", graphs_that_are_no_mesh_are_solved},
        {"a factor is given to those who ask", a_factor_is_given_to_those_who_ask},
        {"dissection lists every entry and ends with a cross-section",
         dissection_lists_every_entry_and_ends_with_a_cross_section},
        {"threads change no bit", threads_change_no_bit},
        {NULL, NULL}};
    add_suite("hierarchy", cases);
}
