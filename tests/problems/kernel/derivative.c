/* Every derivative rule, on random expressions: in graphs, on tapes, and on boxes. */
#include "problems/kernel/hessian.h"
#include "problems/kernel/tape_box.h"
#include "tests/problems/kernel/workbench.h"

#include <string.h>

enum { CONSTANTS = 3, LEAVES = INPUTS + CONSTANTS, STEPS = LEAVES + 5, TRIALS = 100 };

static const double STEP = 1e-4, MARGIN = 2e-2, LARGEST_VALUE = 20;

/* The inputs, the constants, and then operations on what came before. A select chooses between
 * its operands by the order of the first two inputs. */
typedef struct {
    vmin_opcode codes[STEPS];
    int a[STEPS], b[STEPS];
    double leaves[LEAVES];
} recipe;

typedef struct {
    double value, gradient[INPUTS], hessian[INPUTS][INPUTS];
} jet;

static int pick(uint64_t *seed, int count)
{
    return (int)uniform(seed, 0, count);
}

/* Each operation takes the one before it, so that the result depends on `featured`. */
static recipe draw(uint64_t *seed, vmin_opcode featured)
{
    recipe r = {0};
    for (int k = 0; k < LEAVES; k++) r.leaves[k] = uniform(seed, -2, 2);
    r.leaves[LEAVES - 1] = (pick(seed, 16) - 6) / 2.0;
    for (int k = LEAVES; k < STEPS; k++) {
        const int choices = pick(seed, 2) ? VMIN_SQRT : VMIN_OPCODES;
        r.codes[k] = k == STEPS - 2
                         ? featured
                         : (vmin_opcode)(VMIN_SELECT + pick(seed, choices - VMIN_SELECT));
        const int latest = k == LEAVES ? pick(seed, INPUTS) : k - 1, other = pick(seed, k);
        const bool swap = vmin_arity(r.codes[k]) > 1 && pick(seed, 2);
        r.a[k] = swap ? other : latest;
        r.b[k] = swap ? latest : other;
    }
    return r;
}

/* Whether differences can be trusted: nothing is large, or near a kink or an edge. */
static bool is_tame(const recipe *r)
{
    vmin_interval values[STEPS];
    bool undecided = fabs(r->leaves[0] - r->leaves[1]) < 2 * MARGIN;
    for (int k = 0; k < LEAVES; k++) {
        const double margin = k < INPUTS ? MARGIN : 0;
        values[k] = (vmin_interval){r->leaves[k] - margin, r->leaves[k] + margin};
    }
    for (int k = LEAVES; k < STEPS; k++) {
        const vmin_interval a = values[r->a[k]], b = values[r->b[k]];
        /* A negative base is on the edge of the domain, unless the exponent is a constant. */
        undecided |= r->codes[k] == VMIN_POWER && r->b[k] >= LEAVES && a.low <= 0;
        values[k] = r->codes[k] != VMIN_SELECT    ? vmin_enclose(r->codes[k], a, b, &undecided)
                    : r->leaves[0] < r->leaves[1] ? a
                                                  : b;
        if (!vmin_interval_valid(values[k]) || vmin_interval_magnitude(values[k]) > LARGEST_VALUE)
            return false;
    }
    return !undecided;
}

static double compute(const recipe *r, const double x[INPUTS])
{
    double values[STEPS];
    for (int k = 0; k < LEAVES; k++) values[k] = k < INPUTS ? x[k] : r->leaves[k];
    for (int k = LEAVES; k < STEPS; k++) {
        const double a = values[r->a[k]], b = values[r->b[k]];
        values[k] = r->codes[k] != VMIN_SELECT ? vmin_compute(r->codes[k], a, b)
                    : x[0] < x[1]              ? a
                                               : b;
    }
    return values[STEPS - 1];
}

static double shifted(const recipe *r, int i, double along_i, int j, double along_j)
{
    double x[INPUTS];
    memcpy(x, r->leaves, sizeof x);
    x[i] += along_i;
    x[j] += along_j;
    return compute(r, x);
}

static double first_difference(const recipe *r, int i, double h)
{
    return (shifted(r, i, h, i, 0) - shifted(r, i, -h, i, 0)) / (2 * h);
}

static double second_difference(const recipe *r, int i, int j, double h)
{
    return (shifted(r, i, h, j, h) - shifted(r, i, h, j, -h) - shifted(r, i, -h, j, h) +
            shifted(r, i, -h, j, -h)) /
           (4 * h * h);
}

static jet by_differences(const recipe *r)
{
    jet found = {.value = compute(r, r->leaves)};
    for (int i = 0; i < INPUTS; i++) {
        found.gradient[i] =
            (4 * first_difference(r, i, STEP) - first_difference(r, i, 2 * STEP)) / 3;
        for (int j = 0; j < INPUTS; j++)
            found.hessian[i][j] =
                (4 * second_difference(r, i, j, 2 * STEP) - second_difference(r, i, j, 4 * STEP)) /
                3;
    }
    return found;
}

static void assert_same_jet(const jet *found, const jet *expected)
{
    ASSERT_NEAR(found->value, expected->value, 1e-12);
    for (int i = 0; i < INPUTS; i++) {
        ASSERT_NEAR(found->gradient[i], expected->gradient[i],
                    1e-7 * (1 + fabs(expected->gradient[i])));
        for (int j = 0; j < INPUTS; j++)
            ASSERT_NEAR(found->hessian[i][j], expected->hessian[i][j],
                        1e-5 * (1 + fabs(expected->hessian[i][j])));
    }
}

static vmin_node build(const workbench *w, const recipe *r)
{
    vmin_node nodes[STEPS];
    const vmin_node condition = binary(w, VMIN_LESS, w->x[0], w->x[1]);
    for (int k = 0; k < LEAVES; k++) nodes[k] = k < INPUTS ? w->x[k] : constant(w, r->leaves[k]);
    for (int k = LEAVES; k < STEPS; k++) {
        const vmin_node a = nodes[r->a[k]], b = nodes[r->b[k]];
        nodes[k] = r->codes[k] == VMIN_SELECT     ? vmin_graph_select(w->graph, condition, a, b)
                   : vmin_arity(r->codes[k]) == 1 ? unary(w, r->codes[k], a)
                                                  : binary(w, r->codes[k], a, b);
    }
    return nodes[STEPS - 1];
}

static void record(vmin_tape *tape, const recipe *r)
{
    vmin_node nodes[STEPS] = {0, 1, 2};
    vmin_error error = vmin_tape_begin(tape, INPUTS, r->leaves);
    for (int k = INPUTS; k < LEAVES && !error; k++)
        error = vmin_tape_constant(tape, r->leaves[k], &nodes[k]);
    for (int k = LEAVES; k < STEPS && !error; k++) {
        const vmin_node a = nodes[r->a[k]], b = nodes[r->b[k]];
        nodes[k] = r->leaves[0] < r->leaves[1] ? a : b;
        if (r->codes[k] != VMIN_SELECT)
            error = vmin_tape_append(tape, r->codes[k], a, b, false, &nodes[k]);
    }
    CU_ASSERT_FATAL(!error);
    tape->result = nodes[STEPS - 1];
}

static jet by_tape(vmin_tape *tape, const double x[INPUTS])
{
    vmin_tape_hessian hessian = {0};
    double magnitude = 0;
    CU_ASSERT(vmin_tape_replay(tape, x));
    CU_ASSERT_FATAL(!vmin_tape_reverse(tape, &magnitude) &&
                    !vmin_tape_hessian_prepare(&hessian, tape));
    jet found = {.value = tape->values[tape->result]};
    for (int i = 0; i < INPUTS; i++) {
        found.gradient[i] = tape->adjoints[i];
        vmin_tape_hessian_apply(&hessian, (const double[]){i == 0, i == 1, i == 2},
                                found.hessian[i]);
    }
    vmin_tape_hessian_release(&hessian);
    return found;
}

static void for_random_recipes(void (*check)(const recipe *r))
{
    uint64_t seed = 2024;
    for (int code = VMIN_SELECT; code < VMIN_OPCODES; code++)
        for (int trial = 0; trial < TRIALS;) {
            const recipe r = draw(&seed, (vmin_opcode)code);
            if (!is_tame(&r)) continue;
            check(&r);
            trial++;
        }
}

static void check_graph(const recipe *r)
{
    workbench w;
    open_workbench(&w);
    const vmin_node f = build(&w, r);
    jet found = {.value = value_at(&w, f, r->leaves)};
    for (int i = 0; i < INPUTS; i++) {
        const vmin_node slope = vmin_graph_derivative(w.graph, f, i);
        found.gradient[i] = value_at(&w, slope, r->leaves);
        for (int j = 0; j < INPUTS; j++)
            found.hessian[i][j] = value_at(&w, vmin_graph_derivative(w.graph, slope, j), r->leaves);
    }
    const jet expected = by_differences(r);
    assert_same_jet(&found, &expected);
    vmin_graph_destroy(w.graph);
}

static void check_adjoints(const recipe *r)
{
    workbench w;
    open_workbench(&w);
    vmin_node f = build(&w, r), slopes[INPUTS], bends[INPUTS];
    jet found = {.value = value_at(&w, f, r->leaves)};
    vmin_graph_adjoints(w.graph, f, w.x, INPUTS, slopes);
    double sensitivity = 0;
    for (int i = 0; i < INPUTS; i++) {
        found.gradient[i] = value_at(&w, slopes[i], r->leaves);
        sensitivity += fabs(found.gradient[i] * r->leaves[i]);
        vmin_graph_adjoints(w.graph, slopes[i], w.x, INPUTS, bends);
        for (int j = 0; j < INPUTS; j++) found.hessian[i][j] = value_at(&w, bends[j], r->leaves);
    }
    const jet expected = by_differences(r);
    assert_same_jet(&found, &expected);
    /* The rounding of the inputs alone moves the result by this much. */
    vmin_graph_rounding(w.graph, &f, 1);
    ASSERT_WITHIN(value_at(&w, f, r->leaves), sensitivity * (1 - 1e-12), 1e7);
    vmin_graph_destroy(w.graph);
}

static void check_tape(const recipe *r)
{
    vmin_context context;
    vmin_context_init(&context);
    vmin_tape tape = {.context = &context};
    record(&tape, r);
    const jet found = by_tape(&tape, r->leaves), expected = by_differences(r);
    assert_same_jet(&found, &expected);
    CU_ASSERT(found.value == expected.value);
    vmin_tape_release(&tape);
}

/* `value` was rounded too, so it may lie just outside a narrow enclosure. */
static void assert_encloses(vmin_interval range, double value)
{
    const double rounding = 1e-11 * (1 + fabs(value));
    ASSERT_WITHIN(value, range.low - rounding, range.high + rounding);
    ASSERT_WITHIN(range.high - range.low, 0, 1 + fabs(value));
}

static vmin_interval entry_of(const vmin_profile *matrix, size_t row, size_t column)
{
    const size_t back = row - column + 1, end = matrix->ends[row + 1];
    return back <= end - matrix->ends[row] ? matrix->entries[end - back] : vmin_interval_point(0);
}

static void check_boxes(const recipe *r)
{
    const double radius = 1e-8, *x = r->leaves;
    workbench w;
    open_workbench(&w);
    vmin_tape tape = {.context = &w.context};
    record(&tape, r);
    const jet corner =
        by_tape(&tape, (const double[]){x[0] + radius, x[1] - radius, x[2] + radius});
    vmin_tape_box box = {.tape = &tape};
    vmin_profile matrix = {.context = &w.context};
    CU_ASSERT_FATAL(!vmin_tape_box_gradient(&box, x, radius) && box.outcome == VMIN_ENCLOSED);
    CU_ASSERT_FATAL(!vmin_tape_box_hessian(&box, SIZE_MAX, &matrix) && matrix.rows == INPUTS);
    const vmin_node f = build(&w, r);
    for (int i = 0; i < INPUTS; i++) {
        assert_encloses(box.adjoints[i], corner.gradient[i]);
        const vmin_node slope = vmin_graph_derivative(w.graph, f, i);
        for (int j = 0; j <= i; j++) {
            vmin_interval range;
            const vmin_node bend = vmin_graph_derivative(w.graph, slope, j);
            CU_ASSERT(enclose_on(&w, bend, ALL_INPUTS, box.values, &range) == VMIN_ENCLOSED);
            assert_encloses(range, corner.hessian[i][j]);
            assert_encloses(entry_of(&matrix, i, j), corner.hessian[i][j]);
        }
    }
    vmin_profile_release(&matrix);
    vmin_tape_box_release(&box);
    vmin_tape_release(&tape);
    vmin_graph_destroy(w.graph);
}

static void graphs_match_differences(void)
{
    for_random_recipes(check_graph);
}

static void adjoints_match_differences(void)
{
    for_random_recipes(check_adjoints);
}

static void tapes_match_differences(void)
{
    for_random_recipes(check_tape);
}

static void boxes_enclose_the_derivatives(void)
{
    for_random_recipes(check_boxes);
}

const test_case derivative_cases[] = {
    {"symbolic derivatives, run in blocks, match differences", graphs_match_differences},
    {"adjoints match differences, and bound the rounding from below", adjoints_match_differences},
    {"a tape's derivatives match differences", tapes_match_differences},
    {"programs and tapes enclose the derivatives on a box", boxes_enclose_the_derivatives},
    {NULL, NULL}};
