#include "problems/kernel/hessian.h"
#include "problems/kernel/tape_box.h"
#include "tests/problems/kernel/suites.h"

typedef struct {
    vmin_context context;
    vmin_tape tape;
} recorder;

/* A tape whose one input is node 0. */
static vmin_tape *begin(recorder *r, double x)
{
    vmin_context_init(&r->context);
    r->tape = (vmin_tape){.context = &r->context};
    CU_ASSERT_FATAL(!vmin_tape_begin(&r->tape, 1, &x));
    return &r->tape;
}

static vmin_node number(vmin_tape *tape, double value)
{
    vmin_node node = 0;
    CU_ASSERT_FATAL(!vmin_tape_constant(tape, value, &node));
    return node;
}

static vmin_node append(vmin_tape *tape, vmin_opcode code, vmin_node a, vmin_node b)
{
    CU_ASSERT_FATAL(!vmin_tape_append(tape, code, a, b, code == VMIN_LESS, &tape->result));
    return tape->result;
}

static vmin_enclosure outcome_on(const vmin_tape *tape, double centre, double radius)
{
    vmin_tape_box box = {.tape = tape};
    CU_ASSERT(!vmin_tape_box_gradient(&box, &centre, radius));
    vmin_tape_box_release(&box);
    return box.outcome;
}

static void a_tape_holds_only_where_its_guards_do(void)
{
    recorder r;
    vmin_tape *tape = begin(&r, 1);
    append(tape, VMIN_LESS, 0, number(tape, 2));
    append(tape, VMIN_LOG, 0, 0);
    CU_ASSERT(!vmin_tape_replay(tape, (const double[]){3}));
    CU_ASSERT(vmin_tape_replay(tape, (const double[]){1.5}));
    ASSERT_NEAR(tape->values[tape->result], log(1.5), 0);
    CU_ASSERT_EQUAL(outcome_on(tape, 1, 0.9), VMIN_ENCLOSED);
    CU_ASSERT_EQUAL(outcome_on(tape, 1.5, 0.5), VMIN_UNDECIDED);
    CU_ASSERT_EQUAL(outcome_on(tape, 3, 0.1), VMIN_UNDECIDED);
    CU_ASSERT_EQUAL(outcome_on(tape, 0.5, 0.6), VMIN_LEFT_DOMAIN);
    vmin_tape_release(tape);
}

static void an_unused_nan_does_no_harm(void)
{
    recorder r;
    vmin_tape *tape = begin(&r, -3);
    const vmin_node root = append(tape, VMIN_SQRT, 0, 0);
    append(tape, VMIN_MULTIPLY, root, 0);
    append(tape, VMIN_POWER, 0, number(tape, 3));
    vmin_tape_hessian hessian = {0};
    double magnitude = 0, product = 0;
    CU_ASSERT_FATAL(!vmin_tape_reverse(tape, &magnitude) &&
                    !vmin_tape_hessian_prepare(&hessian, tape));
    ASSERT_NEAR(tape->adjoints[0], 27, 0);
    ASSERT_NEAR(magnitude, 27, 0);
    /* The Hessian stays at its own point. */
    vmin_tape_replay(tape, (const double[]){5});
    vmin_tape_hessian_apply(&hessian, (const double[]){2}, &product);
    ASSERT_NEAR(product, -36, 0);
    CU_ASSERT_EQUAL(outcome_on(tape, -3, 1), VMIN_ENCLOSED);
    vmin_tape_hessian_release(&hessian);
    vmin_tape_release(tape);
}

static void the_gradient_error_covers_cancellation(void)
{
    recorder r;
    const double x = 0.1;
    vmin_tape *tape = begin(&r, x);
    const vmin_node large = number(tape, 1e8), sum = append(tape, VMIN_ADD, 0, large);
    append(tape, VMIN_SQUARE, append(tape, VMIN_SUBTRACT, sum, large), 0);
    double magnitude = 0, size = 0;
    CU_ASSERT_FATAL(!vmin_tape_reverse(tape, &magnitude));
    const double miss = fabs(tape->adjoints[0] - 2 * x);
    CU_ASSERT(!vmin_tape_gradient_error(tape, &x, &size) && miss > 0);
    ASSERT_WITHIN(size, miss, 1e-6);
    vmin_tape_release(tape);
}

/* y = 3 y - 2 y changes nothing, but multiplies an interval's width by five. */
static void a_useless_enclosure_is_no_gradient_error(void)
{
    recorder r;
    const double x = 0.1;
    vmin_tape *tape = begin(&r, x);
    vmin_node y = 0;
    for (int k = 0; k < 20; k++) {
        const vmin_node triple = append(tape, VMIN_MULTIPLY, y, number(tape, 3));
        y = append(tape, VMIN_SUBTRACT, triple, append(tape, VMIN_ADD, y, y));
    }
    append(tape, VMIN_SQUARE, y, y);
    double size = 0;
    CU_ASSERT(!vmin_tape_gradient_error(tape, &x, &size) && isnan(size));
    vmin_tape_release(tape);
}

const test_case tape_cases[] = {
    {"a tape holds only where its guards do", a_tape_holds_only_where_its_guards_do},
    {"a NaN that the result does not use does no harm", an_unused_nan_does_no_harm},
    {"the gradient's error covers cancellation", the_gradient_error_covers_cancellation},
    {"a useless enclosure is not given as that error", a_useless_enclosure_is_no_gradient_error},
    {NULL, NULL}};
