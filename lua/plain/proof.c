/* Proofs for a plain problem, in the Euclidean metric. They are about the traced `functional`,
 * whatever derivatives the user gave. */
#include "core/feasible.h"
#include "lua/plain/plain.h"
#include "problems/kernel/subdivision.h"
#include "problems/kernel/tape_box.h"

#include <stdio.h>

/* Each of these is some tens of seconds' work, or some hundreds of megabytes. */
static const double MOST_SWEEP_WORK = 1e10, MOST_FACTOR_WORK = 4e10;
enum { MOST_ENTRIES = 20000000 };

/* A box of a few unknowns is cut until m is this share of its estimate, or for about a second. */
static const double GOOD_SHARE = 0.5, MOST_CUT_WORK = 1e7;
enum { MOST_CUT_UNKNOWNS = 8, MOST_PARTS = 16384 };

enum { SAMPLES = 8 };

static void say(char *obstacle, const char *text)
{
    snprintf(obstacle, VMIN_NOTE_SIZE, "%s", text);
}

static void blame(const char *subject, char *obstacle, const char *text)
{
    snprintf(obstacle, VMIN_NOTE_SIZE, "`%s` %s", subject, text);
}

/* Brings the tape to x, or names the obstacle. */
static vmin_error trace(vmin_plain *plain, const double *x, char *obstacle)
{
    say(obstacle, "there is no `functional` to trace");
    if (!plain->problem.has_value) return VMIN_OK;
    double value = NAN;
    bool agrees = false;
    vmin_error error = vmin_plain_call_functional(plain, x, &value, NULL);
    if (!error && isfinite(value)) error = vmin_follow(&plain->follower, x, value, &agrees);
    if (!isfinite(value))
        blame(vmin_plain_subject(plain), obstacle, "is not finite at the centre of the ball");
    else if (!agrees)
        snprintf(obstacle, VMIN_NOTE_SIZE, "`%s` could not be traced (%.400s)",
                 vmin_plain_subject(plain), plain->follower.refusal);
    else if (plain->follower.leaked)
        blame(vmin_plain_subject(plain), obstacle,
              "turns a number into text, or keeps one from an earlier call, "
              "so its trace may be incomplete");
    else
        obstacle[0] = '\0';
    return error;
}

static void explain(const char *subject, vmin_enclosure outcome, char *obstacle)
{
    if (outcome == VMIN_UNDECIDED)
        snprintf(obstacle, VMIN_NOTE_SIZE,
                 "a branch or a kink of `%s` is undecided on the box about the ball", subject);
    if (outcome == VMIN_LEFT_DOMAIN)
        snprintf(obstacle, VMIN_NOTE_SIZE,
                 "intervals on the box about the ball leave the domain of `%s` or of "
                 "its derivatives, or overflow",
                 subject);
}

/* Scaled by a power of two, so that no square underflows. */
static double bound_norm(const vmin_interval *vector, size_t size)
{
    double largest = DBL_MIN, sum = 0;
    for (size_t k = 0; k < size; k++) largest = fmax(largest, vmin_interval_magnitude(vector[k]));
    const double unit = ldexp(1, ilogb(largest));
    for (size_t k = 0; k < size; k++) {
        const double entry = vmin_above(vmin_interval_magnitude(vector[k]) / unit);
        sum = vmin_above(sum + vmin_above(entry * entry));
    }
    return vmin_above(vmin_above(sqrt(sum)) * unit);
}

static vmin_error prove_gradient(vmin_problem *problem, const double *x, const double *solved,
                                 double *bound, char *obstacle)
{
    (void)solved;
    vmin_plain *plain = (vmin_plain *)problem;
    vmin_tape_box box = {.tape = &plain->follower.tape};
    *bound = NAN;
    vmin_error error = trace(plain, x, obstacle);
    if (!error && !obstacle[0]) error = vmin_tape_box_gradient(&box, x, 0);
    explain(vmin_plain_subject(plain), box.outcome, obstacle);
    if (!error && !obstacle[0]) {
        for (size_t k = 0; problem->lower && k < problem->space.size; k++)
            box.adjoints[k] = vmin_unresisted(box.adjoints[k], x[k] == problem->lower[k],
                                              x[k] == problem->upper[k]);
        *bound = bound_norm(box.adjoints, problem->space.size);
    }
    vmin_tape_box_release(&box);
    return error;
}

/* Two opposite corners of the box, the point nearest zero, which is where `==` most often points,
 * the nearest whole numbers, and then points at random. */
static double sample_entry(int sample, double centre, double radius, uint64_t *seed)
{
    if (sample < 2) return centre + (sample ? radius : -radius);
    if (sample >= 4) return centre + radius * vmin_random(seed);
    return fmax(centre - radius, fmin(centre + radius, sample == 2 ? 0 : round(centre)));
}

/* The tape cannot see `==` or a look-up, so it must match the user's function about the box. */
static vmin_error compare_on_box(vmin_plain *plain, const double *x, double radius, char *obstacle)
{
    const vmin_space *space = &plain->problem.space;
    double *point = NULL;
    uint64_t seed = 1;
    bool agrees = true;
    vmin_error error = vmin_reserve(space, &point);
    for (int sample = 0; sample < SAMPLES && agrees && !error; sample++) {
        for (size_t k = 0; k < space->size; k++)
            point[k] = sample_entry(sample, x[k], radius, &seed);
        vmin_project(&plain->problem, point);
        double value = NAN;
        error = vmin_plain_call_functional(plain, point, &value, NULL);
        if (!error) error = vmin_follower_replay(&plain->follower, point, value, &agrees);
    }
    vmin_free(point);
    if (error == VMIN_ERROR_CALLBACK)
        snprintf(obstacle, VMIN_NOTE_SIZE,
                 "`%s` fails at a point of the box about the ball (%.400s)",
                 vmin_plain_subject(plain), space->context->message);
    else if (!agrees)
        blame(vmin_plain_subject(plain), obstacle,
              "differs from its trace at a point of the box about the ball");
    return error == VMIN_ERROR_CALLBACK ? VMIN_OK : error;
}

static void too_large(const vmin_tape *tape, char *obstacle)
{
    snprintf(obstacle, VMIN_NOTE_SIZE,
             "the problem is too large for a proof, with %zu unknowns and %zu operations",
             tape->inputs, tape->size - tape->inputs);
}

typedef struct {
    vmin_tape_box box;
    const char *subject;
    vmin_interval guess;
    char obstacle[VMIN_NOTE_SIZE]; /* on the last part that had no bound at all */
} part_prover;

static vmin_error bound_part(void *data, const vmin_interval *part, vmin_interval *spectrum)
{
    part_prover *prover = data;
    vmin_tape_box *box = &prover->box;
    vmin_profile matrix = {.context = box->tape->context};
    vmin_error error = vmin_tape_box_within(box, part);
    if (!error && box->outcome == VMIN_ENCLOSED)
        error = vmin_tape_box_hessian(box, MOST_ENTRIES, &matrix);
    if (box->outcome != VMIN_ENCLOSED) {
        explain(prover->subject, box->outcome, prover->obstacle);
    } else if (matrix.rows < box->tape->inputs || vmin_profile_work(&matrix) > MOST_FACTOR_WORK) {
        too_large(box->tape, prover->obstacle);
    } else if (!error) {
        *spectrum = prover->guess;
        error = vmin_profile_spectrum(&matrix, spectrum);
    }
    vmin_profile_release(&matrix);
    return error;
}

static size_t affordable_parts(const vmin_tape *tape)
{
    if (tape->inputs > MOST_CUT_UNKNOWNS) return 1;
    const double work = 2 * (double)(tape->inputs + 1) * (double)tape->size;
    return (size_t)fmax(1, fmin(MOST_PARTS, MOST_CUT_WORK / work));
}

static vmin_error bound_spectrum(const vmin_plain *plain, const double *x, double radius,
                                 vmin_curvature *found)
{
    const vmin_tape *tape = &plain->follower.tape;
    vmin_interval *sides = vmin_allocate(tape->context, tape->inputs, sizeof *sides);
    if (!sides) return VMIN_ERROR_MEMORY;
    for (size_t k = 0; k < tape->inputs; k++)
        sides[k] = radius == 0 ? vmin_interval_point(x[k])
                               : vmin_interval_outward(x[k] - radius, x[k] + radius);
    part_prover prover = {
        .box = {.tape = tape}, .subject = vmin_plain_subject(plain), .guess = {found->m, found->M}};
    const vmin_subdivision job = {.context = tape->context,
                                  .dimension = tape->inputs,
                                  .most_parts = affordable_parts(tape),
                                  .goal = fmax(GOOD_SHARE * found->m, DBL_MIN),
                                  .bound = bound_part,
                                  .data = &prover};
    vmin_interval spectrum = {-INFINITY, INFINITY};
    const vmin_error error = vmin_subdivide(&job, sides, &spectrum);
    vmin_tape_box_release(&prover.box);
    vmin_free(sides);
    found->m = spectrum.low;
    found->M = spectrum.high;
    if (found->m == -INFINITY && prover.obstacle[0])
        say(found->obstacle, prover.obstacle);
    else if (!(found->m > 0 && isfinite(found->M)))
        say(found->obstacle, "the Hessian's enclosure on the box about the ball could not be "
                             "shown to be positive definite");
    return error;
}

static vmin_error prove_curvature(vmin_problem *problem, const double *x, double radius,
                                  vmin_curvature *found)
{
    vmin_plain *plain = (vmin_plain *)problem;
    const vmin_tape *tape = &plain->follower.tape;
    char *obstacle = found->obstacle;
    vmin_error error = trace(plain, x, obstacle);
    if (error || obstacle[0]) return error;
    if ((double)tape->inputs * (double)tape->size > MOST_SWEEP_WORK) too_large(tape, obstacle);
    if (!obstacle[0]) error = bound_spectrum(plain, x, radius, found);
    if (!error && !obstacle[0]) error = compare_on_box(plain, x, radius, obstacle);
    return error;
}

const vmin_proof_operations vmin_plain_proof = {prove_gradient, prove_curvature};
