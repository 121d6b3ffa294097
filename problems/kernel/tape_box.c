#include "problems/kernel/tape_box.h"

#include <string.h>

/* Intervals grow exponentially along a recurrence whose true errors stay small. An enclosure that
 * is this much wider than the measured noise says nothing about the error. */
static const double MOST_OVERESTIMATE = 300;

typedef struct {
    vmin_node a, b;
    vmin_interval da, db;
} link;

/* Each is multiplied by the node's adjoint. */
typedef struct {
    vmin_node a, b;
    vmin_interval daa, dab, dbb;
} bend;

/* The interval form of vmin_tape_hessian. */
typedef struct {
    link *links;
    bend *bends;
    vmin_interval *tangents, *adjoints;
    size_t inputs, size, bend_count;
} sweeper;

static bool is_one(vmin_interval a)
{
    return a.low == 1 && a.high == 1;
}

/* *sum += a b. Zeros stay exact, which keeps the Hessian sparse and the sweeps fast. */
static inline void accumulate(vmin_interval *sum, vmin_interval a, vmin_interval b)
{
    if (vmin_interval_is_zero(b) || vmin_interval_is_zero(a)) return;
    const vmin_interval term = is_one(a) ? b : is_one(b) ? a : vmin_interval_multiply(a, b);
    *sum = vmin_interval_is_zero(*sum) ? term : vmin_interval_add(*sum, term);
}

static void find_partials(const vmin_tape_box *box, size_t node, bool second,
                          vmin_interval partials[VMIN_PARTIALS])
{
    const vmin_step_record step = box->tape->steps[node];
    const vmin_interval at[3] = {box->values[step.a], box->values[step.b], box->values[node]};
    vmin_enclose_partials(box->tape->book.rules[step.code][step.varies], at, second, partials);
}

/* A guard may compare with math.huge, which no valid interval reaches. */
static vmin_interval operand(const vmin_tape_box *box, vmin_step_record step, vmin_node node)
{
    const double value = box->tape->values[node];
    const bool is_huge =
        step.is_guard && box->tape->steps[node].code == VMIN_CONSTANT && isinf(value);
    return is_huge ? vmin_interval_point(copysign(DBL_MAX, value)) : box->values[node];
}

/* For a step with no valid enclosure: whether it gives a number on part of the box even so. */
static bool is_partly_defined(const vmin_tape_box *box, vmin_step_record step)
{
    if (step.code == VMIN_CONSTANT) return false;
    if (step.is_guard || step.code == VMIN_MIN || step.code == VMIN_MAX) return true;
    const vmin_interval a = box->values[step.a], b = box->values[step.b];
    if (!vmin_interval_valid(a) || !vmin_interval_valid(b)) return false;
    const double as[] = {a.low, a.low / 2 + a.high / 2, a.high}, bs[] = {b.low, b.high};
    for (int k = 0; k < 6; k++)
        if (!isnan(vmin_compute(step.code, as[k / 2], bs[k % 2]))) return true;
    return false;
}

/* Only a `strict` sweep cares for guards and kinks. It does so in nodes that nothing uses too: the
 * function may have tested one with `==`, unseen. And since `y ~= y` is as unseen, the box may
 * not cross the edge of such a node's domain. */
static vmin_enclosure sweep_forward(vmin_tape_box *box, bool strict)
{
    const vmin_tape *tape = box->tape;
    vmin_interval *values = box->values;
    bool undecided = false, inside = true;
    for (size_t k = tape->inputs; k < tape->size; k++) {
        const vmin_step_record step = tape->steps[k];
        values[k] = step.code == VMIN_CONSTANT
                        ? vmin_interval_point(tape->values[k])
                        : vmin_enclose(step.code, operand(box, step, step.a),
                                       operand(box, step, step.b), strict ? &undecided : NULL);
        if (!strict) continue;
        if (!vmin_interval_valid(values[k]))
            inside &= !is_partly_defined(box, step);
        else if (step.is_guard)
            undecided |= values[k].low != tape->values[k];
    }
    if (undecided) return VMIN_UNDECIDED;
    return inside && vmin_interval_valid(values[tape->result]) ? VMIN_ENCLOSED : VMIN_LEFT_DOMAIN;
}

static bool all_valid(const vmin_interval *values, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (!vmin_interval_valid(values[k])) return false;
    return true;
}

static vmin_enclosure sweep_back(vmin_tape_box *box)
{
    const vmin_tape *tape = box->tape;
    vmin_interval *adjoints = box->adjoints, partials[VMIN_PARTIALS];
    adjoints[tape->result] = vmin_interval_point(1);
    for (size_t k = tape->size; k-- > tape->inputs;) {
        const vmin_step_record step = tape->steps[k];
        if (!step.varies || vmin_interval_is_zero(adjoints[k])) continue;
        find_partials(box, k, false, partials);
        accumulate(&adjoints[step.a], partials[VMIN_DA], adjoints[k]);
        accumulate(&adjoints[step.b], partials[VMIN_DB], adjoints[k]);
    }
    return all_valid(adjoints, tape->inputs) ? VMIN_ENCLOSED : VMIN_LEFT_DOMAIN;
}

void vmin_tape_box_release(vmin_tape_box *box)
{
    vmin_free(box->values);
    vmin_free(box->adjoints);
    box->values = box->adjoints = NULL;
}

static vmin_error reserve(vmin_tape_box *box)
{
    const vmin_tape *tape = box->tape;
    vmin_tape_box_release(box);
    box->values = vmin_allocate(tape->context, tape->size, sizeof *box->values);
    box->adjoints = vmin_allocate(tape->context, tape->size, sizeof *box->adjoints);
    return box->values && box->adjoints ? VMIN_OK : VMIN_ERROR_MEMORY;
}

static void sweep(vmin_tape_box *box, bool strict)
{
    box->outcome = sweep_forward(box, strict);
    if (box->outcome == VMIN_ENCLOSED) box->outcome = sweep_back(box);
}

/* A box that is not `strict` is at least the rounding of x wide. */
static vmin_error enclose_gradient(vmin_tape_box *box, const double *x, double radius, bool strict)
{
    const vmin_error error = reserve(box);
    if (error) return error;
    for (size_t k = 0; k < box->tape->inputs; k++)
        box->values[k] = strict && radius == 0
                             ? vmin_interval_point(x[k])
                             : vmin_interval_outward(x[k] - radius, x[k] + radius);
    sweep(box, strict);
    return VMIN_OK;
}

vmin_error vmin_tape_box_within(vmin_tape_box *box, const vmin_interval *sides)
{
    const vmin_error error = reserve(box);
    if (error) return error;
    memcpy(box->values, sides, box->tape->inputs * sizeof *sides);
    sweep(box, true);
    return VMIN_OK;
}

vmin_error vmin_tape_box_gradient(vmin_tape_box *box, const double *x, double radius)
{
    return enclose_gradient(box, x, radius, true);
}

vmin_error vmin_tape_gradient_error(vmin_tape *tape, const double *x, double *size)
{
    vmin_tape_box box = {.tape = tape};
    vmin_error error = enclose_gradient(&box, x, 0, false);
    double width = box.outcome == VMIN_ENCLOSED ? 0 : NAN, noise = 0;
    for (size_t k = 0; !error && !isnan(width) && k < tape->inputs; k++)
        width = hypot(width, box.adjoints[k].high - box.adjoints[k].low);
    vmin_tape_box_release(&box);
    if (!error) error = vmin_tape_sample_noise(tape, x, &noise);
    *size = width / 2 <= MOST_OVERESTIMATE * noise ? width / 2 : NAN;
    return error;
}

static void store_partials(const vmin_tape_box *box, sweeper *s)
{
    for (size_t k = s->inputs; k < s->size; k++) {
        const vmin_step_record step = box->tape->steps[k];
        if (!step.varies) continue;
        vmin_interval d[VMIN_PARTIALS];
        find_partials(box, k, !vmin_step_is_linear(step), d);
        s->links[k] = (link){step.a, step.b, d[VMIN_DA], d[VMIN_DB]};
        if (vmin_step_is_linear(step)) continue;
        bend *next = &s->bends[s->bend_count++];
        *next = (bend){.a = step.a, .b = step.b};
        accumulate(&next->daa, d[VMIN_DAA], box->adjoints[k]);
        accumulate(&next->dab, d[VMIN_DAB], box->adjoints[k]);
        accumulate(&next->dbb, d[VMIN_DBB], box->adjoints[k]);
    }
}

/* Leaves a row of the Hessian at the front of the adjoints. */
static void sweep_row(const sweeper *s, size_t row)
{
    vmin_interval *tangents = s->tangents, *adjoints = s->adjoints;
    memset(tangents, 0, s->size * sizeof *tangents);
    memset(adjoints, 0, s->size * sizeof *adjoints);
    tangents[row] = vmin_interval_point(1);
    for (size_t k = s->inputs; k < s->size; k++) {
        const link *at = &s->links[k];
        accumulate(&tangents[k], at->da, tangents[at->a]);
        accumulate(&tangents[k], at->db, tangents[at->b]);
    }
    for (const bend *at = s->bends; at < s->bends + s->bend_count; at++) {
        accumulate(&adjoints[at->a], at->daa, tangents[at->a]);
        accumulate(&adjoints[at->a], at->dab, tangents[at->b]);
        accumulate(&adjoints[at->b], at->dab, tangents[at->a]);
        accumulate(&adjoints[at->b], at->dbb, tangents[at->b]);
    }
    for (size_t k = s->size; k-- > s->inputs;) {
        if (vmin_interval_is_zero(adjoints[k])) continue;
        const link *at = &s->links[k];
        accumulate(&adjoints[at->a], at->da, adjoints[k]);
        accumulate(&adjoints[at->b], at->db, adjoints[k]);
    }
}

static vmin_error sweep_rows(vmin_tape_box *box, const sweeper *s, size_t most_entries,
                             vmin_profile *matrix)
{
    for (size_t row = 0; row < s->inputs; row++) {
        sweep_row(s, row);
        if (!all_valid(s->adjoints, row + 1)) box->outcome = VMIN_LEFT_DOMAIN;
        if (box->outcome != VMIN_ENCLOSED || (row > 0 && matrix->ends[row] > most_entries)) break;
        const vmin_error error = vmin_profile_append(matrix, s->adjoints);
        if (error) return error;
    }
    return VMIN_OK;
}

vmin_error vmin_tape_box_hessian(vmin_tape_box *box, size_t most_entries, vmin_profile *matrix)
{
    const vmin_tape *tape = box->tape;
    size_t bends = 0;
    for (size_t k = 0; k < tape->size; k++) bends += !vmin_step_is_linear(tape->steps[k]);
    sweeper s = {.inputs = tape->inputs, .size = tape->size};
    s.links = vmin_allocate(tape->context, s.size, sizeof *s.links);
    s.bends = vmin_allocate(tape->context, bends, sizeof *s.bends);
    s.tangents = vmin_allocate(tape->context, s.size, sizeof *s.tangents);
    s.adjoints = vmin_allocate(tape->context, s.size, sizeof *s.adjoints);
    vmin_error error = VMIN_ERROR_MEMORY;
    if (s.links && s.bends && s.tangents && s.adjoints) {
        store_partials(box, &s);
        error = sweep_rows(box, &s, most_entries, matrix);
    }
    vmin_free(s.links);
    vmin_free(s.bends);
    vmin_free(s.tangents);
    vmin_free(s.adjoints);
    return error;
}
