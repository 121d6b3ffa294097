#include "core/ending/traverse.h"

#include <fenv.h>
#include <math.h>

enum { SMALL_OCTAVES = 12, MOST_SAMPLES = 150, HALVINGS = 30 };

static double size_of(const vmin_traverse *t)
{
    return fmax(fabs(t->centre), t->least);
}

void vmin_traverse_aim(const vmin_traverse *t, double position, double *d)
{
    if (t->along) {
        vmin_scale(t->s->space, position - t->centre, t->along, d);
    } else {
        vmin_zero(t->s->space, d);
        d[t->entry] = position - t->centre;
    }
}

static void evaluate(vmin_traverse *t, double position)
{
    vmin_traverse_aim(t, position, t->s->spare);
    if (!t->error) t->error = vmin_forgive(t->s, vmin_try(t->s, t->s->spare, 1));
}

bool vmin_traverse_visit(vmin_traverse *t, double position)
{
#ifdef FE_UNDERFLOW
    fexcept_t before;
    fegetexceptflag(&before, FE_UNDERFLOW);
    feclearexcept(FE_UNDERFLOW);
    evaluate(t, position);
    const bool underflowed = fetestexcept(FE_UNDERFLOW) != 0;
    fesetexceptflag(&before, FE_UNDERFLOW);
    return underflowed;
#else
    evaluate(t, position);
    return false;
#endif
}

double vmin_traverse_fall(vmin_traverse *t, double position)
{
    const vmin_solver *s = t->s;
    evaluate(t, position);
    if (t->error || !isfinite(s->trial.f.value)) return -INFINITY;
    return s->here.f.value - s->trial.f.value;
}

/* The same, and the position becomes the next step if it is the lowest. */
static double consider(vmin_traverse *t, double position)
{
    const double fall = vmin_traverse_fall(t, position);
    if (fall > fmax(t->fall, VMIN_FAINT * t->noise)) {
        t->fall = fall;
        vmin_traverse_aim(t, position, t->s->direction);
        t->s->gamma = 1;
        t->s->escaping = true;
    }
    return fall;
}

/* A rise may lie just beyond a dip, as when a peak that is too tall first touches the data. */
static void search_rim(vmin_traverse *t, double flat, double risen)
{
    for (int k = 0; k < HALVINGS && !t->s->escaping && !t->error; k++) {
        const double middle = (flat + risen) / 2;
        *(consider(t, middle) < -t->noise ? &risen : &flat) = middle;
    }
}

/* Positions double away from zero and halve towards it, to pass through every scale. */
static double next_position(const vmin_traverse *t, double last, double side)
{
    const double small = ldexp(t->least, -SMALL_OCTAVES);
    return fabs(last) <= small ? last + 3 * side * small : side * last > 0 ? 2 * last : last / 2;
}

/* A faint fall is followed for as long as it lasts. */
static void scan_side(vmin_traverse *t, double side, double reach)
{
    const double far = reach * size_of(t);
    double last = t->centre, lowest = 0;
    bool falling = false;
    t->rim[side > 0] = NAN;
    for (int k = 0; k < MOST_SAMPLES && (side * last < far || falling) && !t->error; k++) {
        const double next = next_position(t, last, side);
        const double fall = consider(t, next);
        if (fall < lowest - t->noise) {
            search_rim(t, last, next);
            t->rim[side > 0] = next;
            return;
        }
        falling = fall > lowest + t->noise && !t->s->escaping;
        lowest = fmax(lowest, fall);
        last = next;
    }
}

void vmin_traverse_scan(vmin_traverse *t, double reach)
{
    scan_side(t, -1, reach);
    scan_side(t, 1, reach);
}

/* Where f has risen by `level`, between the centre and a position where it has risen more. */
static double find_level(vmin_traverse *t, double level, double beyond)
{
    double below = t->centre;
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (below + beyond) / 2;
        *(-vmin_traverse_fall(t, middle) > level ? &beyond : &below) = middle;
    }
    return beyond;
}

/* Moves a rim outwards until f has risen by `wanted`, and returns the rise. The hill from which a
 * power's tail comes is often near zero, and must not be stepped over. */
static double climb(vmin_traverse *t, double wanted, double *rim)
{
    const double side = copysign(1, *rim - t->centre), reach = 1e3 * fabs(*rim - t->centre);
    double rise = -vmin_traverse_fall(t, *rim);
    for (int k = 0; k < MOST_SAMPLES && rise <= wanted && fabs(*rim - t->centre) < reach; k++) {
        double stride = fabs(*rim - t->centre) / 4;
        if (side * *rim < 0) stride = fmin(stride, fabs(next_position(t, *rim, side) - *rim));
        *rim += side * stride;
        rise = -vmin_traverse_fall(t, *rim);
    }
    return rise;
}

/* Finds three levels, each 100 times the last. From the edge of a plateau f grows as some power p,
 * and the second gap is 100^(1/p) times the first. On a tail it is no wider, or hardly. */
bool vmin_traverse_has_tail(vmin_traverse *t)
{
    if (isnan(t->rim[0]) == isnan(t->rim[1])) return false;
    double rim = t->rim[isnan(t->rim[0])];
    const double rise = climb(t, 1e5 * t->noise, &rim);
    if (!(rise > 1e5 * t->noise)) return false;
    const double level = fmax(10 * t->noise, isfinite(rise) ? 1e-30 * rise : 0);
    const double third = find_level(t, 1e4 * level, rim),
                 second = find_level(t, 100 * level, third);
    const double first = find_level(t, level, second);
    return fabs(second - first) > 1e-6 * fabs(first - t->centre) &&
           fabs(third - second) < 1.4 * fabs(second - first);
}
