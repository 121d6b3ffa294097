/* A tape can give the right value and the wrong slope. Bisection on traced values, a rounding to
 * twelve digits and a trip through text all put numbers that depend on x on it as constants. So a
 * tape with guards or leaks must also predict the function at a point nearby. */
#include "lua/trace/tape.h"

#include "core/linalg/vector.h"
#include "lua/fault.h"
#include "lua/trace/fork.h"

#include <stdio.h>

/* How far away the nearby point is, relative to each entry's scale. */
static const double PROBE_STEP = 0x1p-17;

/* The share of the change up to that point that may go unexplained, as it does when an inner
 * iteration takes one turn more. */
static const double UNEXPLAINED = 1e-4;

/* A tape repeats the function's bits, unless that sums in another order or keeps a state. */
static const double ROUNDING = 4 * DBL_EPSILON;

typedef struct {
    vmin_recording recording;
    const vmin_follower *follower;
    vmin_tape *tape;
    const double *x;
} taping;

static void check(lua_State *L, taping *t, vmin_error error)
{
    if (!error) return;
    t->recording.error = error;
    vmin_refuse(L, &t->recording, t->tape->context->message);
}

static vmin_node node_of(lua_State *L, taping *t, vmin_scalar scalar)
{
    if (!scalar.traced) check(L, t, vmin_tape_constant(t->tape, scalar.value, &scalar.node));
    return scalar.node;
}

static vmin_scalar append(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                          vmin_scalar b, bool is_guard)
{
    taping *t = (taping *)recording;
    const vmin_node first = node_of(L, t, a), second = node_of(L, t, b);
    vmin_node node = 0;
    check(L, t, vmin_tape_append(t->tape, code, first, second, is_guard, &node));
    return (vmin_scalar){true, node, t->tape->values[node]};
}

static vmin_scalar apply(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                         vmin_scalar b)
{
    return append(L, recording, code, a, b, false);
}

static double decide(lua_State *L, vmin_recording *recording, vmin_opcode code, vmin_scalar a,
                     vmin_scalar b)
{
    const double outcome = append(L, recording, code, a, b, true).value;
    /* A special case for equal values may have the right value and the wrong slope. */
    if (code == VMIN_EQUAL && outcome != 0)
        vmin_refuse(L, recording, "`==` singles out this point");
    return outcome;
}

static const vmin_recorder TAPE_RECORDER = {apply, decide, true};

void vmin_push_entry(lua_State *L, const vmin_arguments *arguments, size_t index)
{
    if (arguments->recording)
        vmin_push_argument(L, arguments->recording,
                           (vmin_scalar){true, (vmin_node)index, arguments->x[index]});
    else
        lua_pushnumber(L, arguments->x[index]);
}

static vmin_node read_node(lua_State *L, taping *t)
{
    return node_of(L, t, vmin_read_result(L, &t->recording, t->follower->place));
}

static void read_outputs(lua_State *L, taping *t)
{
    const size_t count = t->follower->outputs;
    if (!lua_istable(L, -1) || lua_rawlen(L, -1) > count)
        vmin_raise(L, "%son traced values it does not give %zu residuals", t->follower->place,
                   count);
    check(L, t, vmin_tape_reserve_outputs(t->tape, count));
    for (size_t k = 0; k < count; k++) {
        lua_geti(L, -1, (lua_Integer)k + 1);
        t->tape->outputs[k] = read_node(L, t);
        lua_pop(L, 1);
    }
    check(L, t, vmin_tape_sum_squares(t->tape));
}

static void call_traced(lua_State *L, void *data)
{
    taping *t = data;
    const vmin_arguments arguments = {t->x, &t->recording};
    t->follower->call(L, &arguments, t->follower->plain.data);
    if (t->follower->outputs)
        read_outputs(L, t);
    else
        t->tape->result = read_node(L, t);
}

static vmin_error record(vmin_follower *f, vmin_tape *tape, const double *x, bool *complete)
{
    taping t = {.recording = {.recorder = &TAPE_RECORDER}, .follower = f, .tape = tape, .x = x};
    tape->context = &f->host->context;
    vmin_error error = vmin_tape_begin(tape, f->plain.size, x);
    if (!error) error = vmin_record(f->host, &t.recording, call_traced);
    *complete = !error && !t.recording.refusal[0];
    f->leaked |= t.recording.leaked;
    snprintf(f->refusal, sizeof f->refusal, "%s", t.recording.refusal);
    return error;
}

static double result_of(const vmin_tape *tape)
{
    return tape->values[tape->result];
}

static bool is_close(double traced, double plain, double allowance)
{
    return traced == plain || fabs(traced - plain) <= allowance;
}

/* Sweeps back, and compares the tape's value. */
static vmin_error finish(vmin_follower *f, double value, bool *agrees)
{
    const vmin_error error = vmin_tape_reverse(&f->tape, &f->magnitude);
    *agrees = !error && is_close(result_of(&f->tape), value, ROUNDING * f->magnitude);
    return error;
}

vmin_error vmin_follower_replay(vmin_follower *follower, const double *x, double value,
                                bool *agrees)
{
    *agrees = follower->recorded && vmin_tape_replay(&follower->tape, x);
    return *agrees ? finish(follower, value, agrees) : VMIN_OK;
}

/* Every entry moves to one side, so that one of the two sides avoids the jumps that lie at x. An
 * error there is only a sign that the point is outside the domain. */
static vmin_error call_probe(vmin_follower *f, const double *x, int side, double *value)
{
    if (f->probe_size < f->plain.size) {
        vmin_free(f->probe);
        f->probe = vmin_allocate(&f->host->context, f->plain.size, sizeof *f->probe);
        f->probe_size = f->probe ? f->plain.size : 0;
        if (!f->probe) return VMIN_ERROR_MEMORY;
    }
    uint64_t seed = 1;
    for (size_t k = 0; k < f->plain.size; k++)
        f->probe[k] = x[k] + side * PROBE_STEP * vmin_entry_scale(&f->plain, x, k) *
                                 (0.75 + 0.25 * vmin_random(&seed));
    const vmin_error error = f->plain.evaluate(f->plain.data, f->probe, value);
    if (error) *value = NAN;
    return error == VMIN_ERROR_MEMORY ? error : VMIN_OK;
}

/* The sum of |slope - other slope| |probe - x|, with zeros if there is no other tape. */
static double swing(const vmin_follower *f, const double *x, const vmin_tape *other)
{
    double sum = 0;
    for (size_t k = 0; k < f->plain.size; k++)
        sum +=
            fabs((f->tape.adjoints[k] - (other ? other->adjoints[k] : 0)) * (f->probe[k] - x[k]));
    return sum;
}

/* Whether the tape explains the function's value at the probe. A kink on the way there accounts for
 * as much as it changes the gradient, which a second tape shows. */
static vmin_error explain(vmin_follower *f, const double *x, double value, bool *explained)
{
    const bool same_path = vmin_tape_replay(&f->tape, f->probe);
    vmin_error error = finish(f, value, explained);
    if (error || *explained) return error;
    const double predicted = result_of(&f->tape);
    const double allowance = ROUNDING * f->magnitude + UNEXPLAINED * swing(f, x, NULL);
    *explained = is_close(predicted, value, allowance);
    if (*explained || same_path) return VMIN_OK;
    bool complete = false;
    double magnitude = 0;
    error = record(f, &f->nearby, f->probe, &complete);
    if (complete) error = vmin_tape_reverse(&f->nearby, &magnitude);
    if (complete && !error)
        *explained =
            isnan(predicted) || is_close(predicted, value, allowance + 2 * swing(f, x, &f->nearby));
    return error;
}

typedef struct {
    vmin_follower *follower;
    const double *x;
} repetition;

static vmin_error repeat_call(void *data, bool traced)
{
    const repetition *again = data;
    vmin_follower *f = again->follower;
    double value = 0;
    bool complete = false;
    return traced ? record(f, &f->nearby, again->x, &complete)
                  : f->plain.evaluate(f->plain.data, again->x, &value);
}

/* The search for the line is slow, so it is made once. */
static vmin_error report_mismatch(vmin_follower *f, const double *x, double value)
{
    vmin_error error = VMIN_OK;
    if (!f->fork_sought) {
        snprintf(f->fork, sizeof f->fork, "%s", f->place);
        error = vmin_find_fork(f->host, repeat_call, &(repetition){f, x}, f->fork);
        f->fork_sought = true;
    }
    snprintf(f->refusal, sizeof f->refusal,
             "%sit gives %.17g on plain numbers but %.17g on traced ones, as it may if it uses "
             "one with `==`, with `type` or as a table's key",
             f->fork, value, result_of(&f->tape));
    return error;
}

static vmin_error record_and_compare(vmin_follower *f, const double *x, double value, bool *agrees)
{
    vmin_error error = record(f, &f->tape, x, agrees);
    if (!*agrees) return error;
    error = finish(f, value, agrees);
    return error || *agrees ? error : report_mismatch(f, x, value);
}

/* A function that remembers its last call would answer the recording from memory, so that is made
 * again after the call at the probe, if the first was caught out. */
static vmin_error test_nearby(vmin_follower *f, const double *x, double value, bool *agrees)
{
    bool tested = false, explained = false;
    vmin_error error = VMIN_OK;
    for (int side = 1; side >= -1 && !explained && !error && *agrees; side -= 2) {
        double nearby = NAN;
        error = call_probe(f, x, side, &nearby);
        if (error || !isfinite(nearby)) continue;
        if (tested) error = record_and_compare(f, x, value, agrees);
        if (!error && *agrees) error = explain(f, x, nearby, &explained);
        tested = true;
    }
    if (error || !*agrees) return error;
    f->hides = tested && !explained;
    f->recorded = !f->hides;
    if (f->hides)
        snprintf(f->refusal, sizeof f->refusal,
                 "%sit changes with its arguments in a way that tracing cannot see, such as "
                 "through bisection, rounding or text",
                 f->place);
    return vmin_follower_replay(f, x, value, agrees);
}

vmin_error vmin_follow(vmin_follower *follower, const double *x, double value, bool *agrees)
{
    vmin_error error = vmin_follower_replay(follower, x, value, agrees);
    if (error || *agrees || follower->hides) return error;
    follower->recorded = follower->leaked = false;
    error = record_and_compare(follower, x, value, agrees);
    if (error || !*agrees) return error;
    if (follower->tape.guards || follower->leaked) return test_nearby(follower, x, value, agrees);
    follower->recorded = true;
    return VMIN_OK;
}

void vmin_follower_release(vmin_follower *follower)
{
    vmin_tape_release(&follower->tape);
    vmin_tape_release(&follower->nearby);
    vmin_free(follower->probe);
    follower->probe = NULL;
    follower->probe_size = 0;
    follower->recorded = false;
}
