/* A move u is measured in each unknown's own size. One gradient at a displaced point tells, for
 * every entry at once, whether f falls as it moves on. */
#include "core/ending/scout.h"

#include "core/bounds.h"
#include "core/theory/noise.h"

#include <math.h>

enum { SIFTINGS = 3, TURNS = 25, MOST_DOUBLINGS = 30 };

typedef struct {
    vmin_solver *s;
    double *u, *d;
    double radius;
    vmin_error error;
} scout;

static bool is_searching(const scout *c)
{
    return !c->error && !c->s->escaping;
}

/* More than rounding, and than what is left of the convergence. */
static double worthwhile(const vmin_solver *s, const double *d)
{
    return 8 * vmin_value_noise(s) + 10 * s->newton.decrease +
           s->options.gradient_error * sqrt(vmin_dot(s->space, d, d));
}

static void escape(scout *c)
{
    vmin_solver *s = c->s;
    double lowest = s->trial.f.value;
    if (!(s->here.f.value - lowest > worthwhile(s, c->d))) return;
    c->error = vmin_measure_noise(s);
    if (c->error || !(s->here.f.value - lowest > worthwhile(s, c->d))) {
        s->trial.f.value = NAN; /* the gradient there is gone */
        return;
    }
    vmin_copy(s->space, c->d, s->direction);
    s->escaping = true;
    s->gamma = 1;
    for (int k = 0; k < MOST_DOUBLINGS && 2 * s->gamma * c->radius < 1; k++) {
        c->error = vmin_try(s, c->d, 2 * s->gamma);
        if (c->error || !(s->trial.f.value < lowest && isfinite(s->trial.f.value))) break;
        lowest = s->trial.f.value;
        s->gamma *= 2;
    }
}

/* Evaluates at the move u, and escapes if f is lower. True if there is a gradient to go on with. */
static bool visit(scout *c)
{
    vmin_solver *s = c->s;
    const double largest = vmin_largest(s->space, c->u);
    if (!is_searching(c) || !(largest > 0 && isfinite(largest))) return false;
    vmin_scale(s->space, 1 / largest, c->u, c->u);
    for (size_t i = 0; i < s->space->size; i++)
        c->d[i] = c->radius * vmin_size_here(s, i) * c->u[i];
    c->error = vmin_try(s, c->d, 1);
    if (!c->error && isfinite(s->trial.f.value)) escape(c);
    return is_searching(c) && isfinite(s->trial.f.value);
}

/* Entries on a bound all lead inward. */
static void scatter(scout *c, uint64_t seed, double sign)
{
    const vmin_solver *s = c->s;
    vmin_randomise(s->space, &seed, c->u);
    for (size_t i = 0; i < s->space->size; i++) {
        const double random = c->u[i], size = (1 + fabs(random)) / 2;
        c->u[i] = copysign(size, sign * random);
        if (!s->held) continue;
        const bool low = s->here.x[i] == s->problem->lower[i],
                   high = s->here.x[i] == s->problem->upper[i];
        if (low || high) c->u[i] = (low - high) * size;
    }
}

/* Keeps only the entries along which f was falling. */
static void sift(scout *c)
{
    const vmin_solver *s = c->s;
    bool changed = true;
    for (int round = 0; round < SIFTINGS && changed && visit(c); round++) {
        changed = false;
        for (size_t i = 0; i < s->space->size; i++) {
            const bool falls = c->u[i] * s->trial.g[i] < 0;
            changed |= !falls & (c->u[i] != 0);
            c->u[i] = falls ? c->u[i] : 0;
        }
    }
}

/* Descends on a sphere about the iterate, within the corner that the bounds leave. */
static void turn(scout *c)
{
    const vmin_solver *s = c->s;
    double *slope = c->d;
    vmin_mask(s->space, s->held, c->u);
    for (int round = 0; round < TURNS && visit(c); round++) {
        for (size_t i = 0; i < s->space->size; i++)
            slope[i] = -vmin_size_here(s, i) * s->trial.g[i];
        vmin_add(s->space, slope, -vmin_dot(s->space, slope, c->u) / vmin_dot(s->space, c->u, c->u),
                 c->u, slope);
        for (size_t i = 0; i < s->space->size; i++)
            if (c->u[i] == 0 && vmin_is_blocked(s, i, slope[i])) slope[i] = 0;
        vmin_add(s->space, c->u, 2.0 / (round + 3) / vmin_largest(s->space, slope), slope, c->u);
        vmin_drop_blocked(s, c->u);
    }
}

static bool is_touching(vmin_solver *s)
{
    const bool *resting = vmin_resting_entries(s);
    for (size_t i = 0; resting && i < s->space->size; i++)
        if (resting[i] && !s->held[i]) return true;
    return false;
}

vmin_error vmin_scout(vmin_solver *s, bool thorough)
{
    if (!s->least || !s->problem->has_value) return VMIN_OK;
    scout c = {.s = s, .u = vmin_allocate(s->space->context, s->space->size, 2 * sizeof *c.u)};
    if (!c.u) return VMIN_ERROR_MEMORY;
    c.d = c.u + s->space->size;
    for (int k = 0; k < (thorough ? 3 : 2); k++)
        for (int sign = -1; sign <= 1; sign += 2) {
            c.radius = 1e-6 * pow(100, k);
            scatter(&c, (uint64_t)(20 + k) << 20, sign);
            sift(&c);
        }
    c.radius = 1e-3;
    for (uint64_t seed = 1; seed <= 3 && thorough && is_touching(s); seed++) {
        scatter(&c, seed << 20, 1);
        turn(&c);
    }
    vmin_free(c.u);
    return c.error;
}
