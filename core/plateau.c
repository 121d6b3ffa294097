#include "core/plateau.h"

#include "core/bounds.h"
#include "core/hessian.h"
#include "core/limits.h"

#include <fenv.h>
#include <math.h>

enum { MOST_AXES = 20, OCTAVES = 12, MOST_SAMPLES = 150, HALVINGS = 30, NAME_SIZE = 80 };

/* An unknown is faint if its whole size changes f by less than this many times f's noise. */
static const double FAINT = 1e6;

typedef struct {
    vmin_solver *s;
    size_t entry;
    double noise;
    double fall;   /* the largest so far, on any axis */
    double rim[2]; /* the first positions below and above the iterate where f was higher, or NaN */
    vmin_error error;
} axis;

static double size_of(const vmin_solver *s, size_t i)
{
    return fmax(fabs(s->here.x[i]), s->least[i]);
}

static void aim(const axis *a, double position, double *d)
{
    vmin_zero(a->s->space, d);
    d[a->entry] = position - a->s->here.x[a->entry];
}

/* Evaluates at a position on the axis, and tells whether anything underflowed there. */
static bool visit(axis *a, double position)
{
    vmin_solver *s = a->s;
    bool underflowed = false;
    aim(a, position, s->spare);
#ifdef FE_UNDERFLOW
    fexcept_t before;
    fegetexceptflag(&before, FE_UNDERFLOW);
    feclearexcept(FE_UNDERFLOW);
#endif
    if (!a->error) a->error = vmin_try(s, s->spare, 1);
#ifdef FE_UNDERFLOW
    underflowed = fetestexcept(FE_UNDERFLOW) != 0;
    fesetexceptflag(&before, FE_UNDERFLOW);
#endif
    return underflowed;
}

/* How far f falls to a position, which becomes the next step if it is the lowest. Outside the
 * domain it rises without limit. */
static double fall_to(axis *a, double position)
{
    vmin_solver *s = a->s;
    visit(a, position);
    if (a->error || !isfinite(s->trial.f.value)) return -INFINITY;
    const double fall = s->here.f.value - s->trial.f.value;
    if (fall > fmax(a->fall, FAINT * a->noise)) {
        a->fall = fall;
        aim(a, position, s->direction);
        s->gamma = 1;
        s->escaping = true;
    }
    return fall;
}

/* A rise may lie just beyond a dip, as when a peak that is too tall first touches the data. */
static void search_rim(axis *a, double flat, double risen)
{
    for (int k = 0; k < HALVINGS && !a->s->escaping && !a->error; k++) {
        const double middle = (flat + risen) / 2;
        *(fall_to(a, middle) < -a->noise ? &risen : &flat) = middle;
    }
}

/* Positions double away from zero and halve towards it, to pass through every scale. */
static void scan(axis *a, double side)
{
    const vmin_solver *s = a->s;
    const double small = ldexp(s->least[a->entry], -OCTAVES);
    const double far = ldexp(size_of(s, a->entry), OCTAVES);
    double last = s->here.x[a->entry], lowest = 0;
    a->rim[side > 0] = NAN;
    for (int k = 0; k < MOST_SAMPLES && side * last < far && !a->error; k++) {
        const double next = fabs(last) <= small ? last + 3 * side * small
                            : side * last > 0   ? 2 * last
                                                : last / 2;
        const double fall = fall_to(a, next);
        if (fall < lowest - a->noise) {
            search_rim(a, last, next);
            a->rim[side > 0] = next;
            return;
        }
        lowest = fmax(lowest, fall);
        last = next;
    }
}

static double steepness_at(axis *a, double position)
{
    visit(a, position);
    return a->error || !isfinite(a->s->trial.f.value) ? NAN : fabs(a->s->trial.g[a->entry]);
}

/* A slope such as 1 - tanh^2 cancels to zero with no underflow. From the place where it does, it
 * grows faster than any power, which the rim of a true plateau does not. */
static bool has_exponential_rim(axis *a, double rim)
{
    double flat = a->s->here.x[a->entry], sloping = rim;
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (flat + sloping) / 2;
        *(steepness_at(a, middle) == 0 ? &flat : &sloping) = middle;
    }
    const double least = steepness_at(a, sloping);
    double reach = 1024 * (sloping - flat), near = steepness_at(a, flat + reach);
    for (int k = 0; k < HALVINGS && near < 10 * least; k++)
        near = steepness_at(a, flat + (reach *= 2));
    const double middle = steepness_at(a, flat + 2 * reach),
                 far = steepness_at(a, flat + 4 * reach);
    return far / middle > 4 * (middle / near) && middle > 4 * near;
}

/* Whether the slope keeps its sign as it dies away, which at a flat minimum it does not. */
static bool keeps_falling(axis *a, double side)
{
    const vmin_solver *s = a->s;
    double slope = s->here.g[a->entry];
    for (int k = -2; k <= 2; k += 2) {
        const bool underflowed =
            visit(a, s->here.x[a->entry] + side * ldexp(size_of(s, a->entry), k));
        if (a->error || !isfinite(s->trial.f.value)) return false;
        const double ratio = s->trial.g[a->entry] / slope;
        if (!(ratio >= 0 && ratio <= 1)) return false;
        if (s->bounds.bent || (ratio == 0 && underflowed)) return true;
        if (ratio == 0)
            return isfinite(a->rim[side < 0]) && has_exponential_rim(a, a->rim[side < 0]);
        slope = s->trial.g[a->entry];
    }
    return true;
}

/* Whether f would still be falling along the axis, had it the digits. *side is the way, or 0 if
 * nothing shows it. Between two rims there is a minimum, as nearly as rounding can place it. */
static bool is_lost(axis *a, double *side)
{
    const double slope = a->s->here.g[a->entry];
    const bool below = !isnan(a->rim[0]), above = !isnan(a->rim[1]);
    *side = slope != 0 ? -copysign(1, slope) : below - above;
    if (below && above) return false;
    if (slope != 0) return keeps_falling(a, *side);
    if (visit(a, a->s->here.x[a->entry])) return !a->error;
    return *side != 0 && has_exponential_rim(a, a->rim[above]);
}

/* The least value is then on the bound, though no rounded value shows it. */
static bool slide_to_bound(axis *a, double side)
{
    vmin_solver *s = a->s;
    if (!s->held || side == 0) return false;
    const double bound = side < 0 ? s->problem->lower[a->entry] : s->problem->upper[a->entry];
    if (!isfinite(bound) || fall_to(a, bound) < -a->noise) return false;
    aim(a, bound, s->direction);
    s->gamma = 2;
    return s->escaping = true;
}

static void report_lost(vmin_solver *s, size_t entry)
{
    char name[NAME_SIZE];
    vmin_name_entry(s->problem, entry, name, sizeof name);
    vmin_finish(s, VMIN_STALLED,
                "at x%s = %.6g, f no longer depends on that unknown, to rounding: it levels off as a term such as an exponential dies out. That is a plateau, and no minimum. Try a `start` nearer the answer, or bounds",
                name, s->here.x[entry]);
}

/* Lists the faint unknowns, from the gradient and from F' times a random move of each by its size.
 */
static vmin_error find_faint(vmin_solver *s, size_t faint[MOST_AXES], size_t *count)
{
    const bool *resting = vmin_resting_entries(s);
    const double threshold = FAINT * vmin_value_noise(s);
    uint64_t seed = 11;
    vmin_random_direction(s, &seed, s->spare);
    vmin_mask(s->space, resting, s->spare);
    for (size_t i = 0; i < s->space->size; i++) s->spare[i] *= size_of(s, i);
    vmin_error error = vmin_linearise(s, s->here.x);
    if (!error) error = vmin_hessian_product(s, s->spare, s->trial.g);
    *count = 0;
    for (size_t i = 0; i < s->space->size && *count < MOST_AXES && !error; i++)
        if (!(resting && resting[i]) &&
            (fabs(s->here.g[i]) + fabs(s->trial.g[i])) * size_of(s, i) <= threshold)
            faint[(*count)++] = i;
    return error;
}

/* After one plateau, the next may lie along a valley and not an axis. */
static void doubt_valley(axis *a)
{
    a->entry = 0;
    if (visit(a, a->s->here.x[0]) && !a->error)
        vmin_finish(a->s, VMIN_STALLED,
                    "f levels off along a valley where terms such as exponentials have died out, "
                    "so rounding would hide a slope. That is not shown to be a minimum. Try a "
                    "`start` nearer the answer");
}

static vmin_error explore_axes(vmin_solver *s, bool is_flat)
{
    size_t faint[MOST_AXES], count = 0;
    axis a = {.s = s, .noise = 4 * vmin_value_noise(s)};
    a.error = find_faint(s, faint, &count);
    /* A sum of squares that is down to its rounding can gain nothing, wherever its unknowns are. */
    const double value = s->here.f.value;
    const bool is_spent =
        value != 0 ? fabs(value) <= 1e3 * a.noise : s->problem->residual_count > 0;
    size_t lost = SIZE_MAX;
    for (size_t k = 0; k < count && !s->escaping; k++) {
        double side = 0;
        a.entry = faint[k];
        scan(&a, -1);
        scan(&a, 1);
        if (!s->escaping && !is_spent && is_lost(&a, &side) && !slide_to_bound(&a, side))
            lost = a.entry;
    }
    if (lost != SIZE_MAX && !s->escaping) report_lost(s, lost);
    if (is_flat && s->left_plateau && !is_spent && !s->escaping && vmin_is_running(s))
        doubt_valley(&a);
    s->left_plateau |= a.fall > 0;
    return a.error;
}

/* Finds where the gradient becomes zero, on the line from the start. At the rim of a true
 * plateau it drops from rounding's size, and where it underflows, from far less. */
static vmin_error is_lost_in_underflow(vmin_solver *s, bool *lost)
{
    *lost = false;
    if (s->result.gradient_norm > 0 || vmin_resting_entries(s) || s->result.iterations == 0)
        return VMIN_OK;
    vmin_error error = VMIN_OK;
    vmin_add(s->space, s->origin, -1, s->here.x, s->spare);
    double flat = 0, sloping = 1, least = INFINITY;
    for (int round = 0; round < 40 && !error; round++) {
        const double middle = (flat + sloping) / 2;
        error = vmin_try(s, s->spare, middle);
        const double size =
            isfinite(s->trial.f.value) ? vmin_largest(s->space, s->trial.g) : INFINITY;
        *(size > 0 ? &sloping : &flat) = middle;
        if (size > 0) least = size;
    }
    *lost =
        least < 1e-280 && flat * vmin_relative_size(s, s->spare) > fmax(s->options.tolerance, 1e-8);
    return error;
}

vmin_error vmin_explore_plateau(vmin_solver *s, const vmin_spectrum *centre)
{
    bool lost = false;
    if (!s->least) return VMIN_OK;
    vmin_error error = vmin_reserve(s->space, &s->spare);
    if (!error && s->problem->has_value)
        error = explore_axes(s, !(centre->lowest > 1e-10 * centre->highest));
    if (!error && !s->escaping && vmin_is_running(s)) error = is_lost_in_underflow(s, &lost);
    if (lost) vmin_report_runaway(s);
    return error;
}
