/* Ruiz's equilibration: W F' W is to have rows of length 1, and each round takes the square root of
 * what is left. Products with random signs estimate those lengths. */
#include "core/newton/balance.h"

#include "core/hessian.h"

#include <math.h>

enum { FIRST_ROUNDS = 7, LATER_ROUNDS = 2, PROBES = 3 };

/* The least ratio of the largest weight to the smallest that is worth using. */
static const double SPREAD = 30;

static vmin_error add_probe(vmin_solver *s, uint64_t *seed, double *lengths)
{
    const double *weights = s->newton.balance;
    double *probe = s->trial.x, *image = s->trial.g;
    vmin_random_direction(s, seed, probe);
    for (size_t i = 0; i < s->space->size; i++)
        probe[i] = probe[i] == 0 ? 0 : copysign(weights[i], probe[i]);
    const vmin_error error = vmin_hessian_product(s, probe, image);
    for (size_t i = 0; i < s->space->size; i++) lengths[i] += fabs(weights[i] * image[i]) / PROBES;
    return error;
}

static bool is_spread(const vmin_solver *s, const double *lengths)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < s->space->size; i++) {
        if (!isnormal(lengths[i])) continue;
        least = fmin(least, s->newton.balance[i]);
        most = fmax(most, s->newton.balance[i]);
    }
    return most > SPREAD * least;
}

vmin_error vmin_balance(vmin_solver *s, bool *useful)
{
    const bool is_new = !s->newton.balance;
    uint64_t seed = (uint64_t)s->result.iterations << 32;
    vmin_error error = vmin_reserve(s->space, &s->newton.balance);
    double *weights = s->newton.balance, *lengths = s->newton.d;
    for (size_t i = 0; !error && is_new && i < s->space->size; i++)
        weights[i] = vmin_size_here(s, i);
    for (int round = 0; !error && round < (is_new ? FIRST_ROUNDS : LATER_ROUNDS); round++) {
        vmin_zero(s->space, lengths);
        for (int k = 0; k < PROBES && !error; k++) error = add_probe(s, &seed, lengths);
        for (size_t i = 0; i < s->space->size; i++)
            if (isnormal(lengths[i])) weights[i] /= sqrt(lengths[i]);
    }
    *useful = !error && is_spread(s, lengths);
    return error;
}

static vmin_error apply(void *data, const double *in, double *out)
{
    const vmin_solver *s = data;
    const double *weights = s->newton.balance;
    for (size_t i = 0; i < s->space->size; i++) out[i] = weights[i] * (weights[i] * in[i]);
    return VMIN_OK;
}

vmin_operator vmin_balance_operator(vmin_solver *s)
{
    return (vmin_operator){apply, s};
}
