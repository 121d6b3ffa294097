#include "problems/kernel/differences.h"

#include <float.h>
#include <math.h>

enum {
    SHRINK = 4,         /* from one step to the next */
    MOST_LEVELS = 8,    /* steps that stay in the domain */
    MOST_RETREATS = 12, /* steps that leave it */
    MOST_HESSIAN_RETREATS = 6,
    FEWEST_SPACINGS = 64 /* of the numbers near x, in a step that can be divided further */
};

static const double FIRST_STEP = 0x1p-12; /* relative to the entry's scale */
static const double LONGEST_STEP = 0x1p-4;
static const double SMALLEST = 1e-100; /* size of an entry: squares of its steps do not underflow */
static const double RESOLVED = 1e7 * DBL_EPSILON; /* a change in f that rounding does not blur */
static const double ACCURATE = 1e-10;             /* a relative error that is not worth lowering */
static const double ROUGH = 1e-6;                 /* and one that may come of too little room */

/* f along one coordinate. After an error every value is NaN. */
typedef struct {
    const vmin_sampled_function *f;
    double *x;
    size_t entry;
    double value;
    vmin_error error;
} line;

/* What three points tell. Both `slope` and `bend` are off by a multiple of step^2. */
typedef struct {
    double slope, bend, noise;
    double change; /* the largest in f */
} stencil;

typedef struct {
    double slope, error;
} estimate;

double vmin_entry_scale(const vmin_sampled_function *f, const double *x, size_t k)
{
    const double typical = f->typical ? fabs(f->typical[k]) : 1;
    return fmax(fabs(x[k]), typical > 0 && typical < 1 ? typical : 1);
}

/* The rise of f over a step. */
static double rise(line *along, double step)
{
    const double centre = along->x[along->entry];
    double value = NAN;
    along->x[along->entry] = centre + step;
    if (!along->error) along->error = along->f->evaluate(along->f->data, along->x, &value);
    along->x[along->entry] = centre;
    return along->error ? NAN : value - along->value;
}

/* A power of two, so that x + step is nearly always exact. */
static double first_step(const vmin_sampled_function *f, const double *x, size_t k)
{
    return ldexp(FIRST_STEP, ilogb(vmin_entry_scale(f, x, k)));
}

/* Central if `side` is 0, and otherwise towards that sign. */
static stencil measure(line *along, int side, double step)
{
    const double h = side < 0 ? -step : step;
    const double near = rise(along, h), other = rise(along, side ? 2 * h : -h);
    stencil s = {.change = fmax(fabs(near), fabs(other))};
    s.slope = (side ? 4 * near - other : near - other) / (2 * h);
    s.bend = (side ? other - 2 * near : near + other) / h / h;
    s.noise = (side ? 4 : 1) * DBL_EPSILON * (fabs(along->value) + s.change) / step;
    return s;
}

/* A start of 1e-12, or a large constant in f, makes the usual step too short to see anything. */
static stencil lengthen(line *along, int side, double *step)
{
    const double longest = LONGEST_STEP * fmax(1, fabs(along->x[along->entry]));
    stencil s = measure(along, side, *step);
    while (s.change < RESOLVED * fabs(along->value) && *step * SHRINK * SHRINK <= longest) {
        const stencil longer = measure(along, side, *step * SHRINK * SHRINK);
        if (!isfinite(longer.slope)) break;
        *step *= SHRINK * SHRINK;
        s = longer;
    }
    return s;
}

/* Richardson's extrapolation on ever shorter steps, until rounding outweighs truncation. The bends
 * must agree too, or a peak narrower than the step would pass for flat ground. */
static estimate extrapolate(line *along, int side, double step)
{
    double previous = NAN;
    stencil coarse = lengthen(along, side, &step);
    for (int k = 0; k < MOST_RETREATS && !isfinite(coarse.slope); k++)
        coarse = measure(along, side, step /= SHRINK);
    estimate best = {coarse.slope, INFINITY};
    for (int level = 1; level < MOST_LEVELS && isfinite(coarse.slope); level++) {
        const stencil fine = measure(along, side, step /= SHRINK);
        /* A function of few digits stops changing altogether. */
        if (level > 1 && fine.change == 0 && coarse.change > 0) break;
        const double slope = fine.slope + (fine.slope - coarse.slope) / (SHRINK * SHRINK - 1);
        const double drift = fabs(slope - (level > 1 ? previous : coarse.slope));
        const double truncation = drift + (side ? 0 : step * fabs(fine.bend - coarse.bend));
        if (truncation + fine.noise < best.error) best = (estimate){slope, truncation + fine.noise};
        if (best.error <= fmax(2 * SHRINK * fine.noise, ACCURATE * fabs(best.slope))) break;
        previous = slope;
        coarse = fine;
    }
    return best;
}

static estimate slope_from(line *along, double step)
{
    estimate best = extrapolate(along, 0, step);
    /* Near an edge central steps are short, and so may be noisier than long ones on one side. */
    const double usual_noise = DBL_EPSILON * fabs(along->value) / step;
    if (best.error < 1e3 * fmax(usual_noise, ACCURATE * fabs(best.slope))) return best;
    for (int side = -1; side <= 1; side += 2) {
        if (isfinite(rise(along, -side * step))) continue;
        const estimate sided = extrapolate(along, side, step);
        if (sided.error < best.error) best = sided;
    }
    return best;
}

static bool has_room(void *data, double step)
{
    return isfinite(rise(data, 2 * step)) || isfinite(rise(data, -2 * step));
}

double vmin_find_room(bool (*fits)(void *data, double step), void *data, double x, double step)
{
    const double size = fmax(fabs(x), SMALLEST), spacing = nextafter(size, INFINITY) - size;
    if (fits(data, step)) return step;
    if (!fits(data, spacing / 2)) return NAN;
    while (step / SHRINK >= FEWEST_SPACINGS * spacing) {
        step /= SHRINK;
        if (fits(data, step)) return step;
    }
    return 0;
}

/* In a narrow range an error in the slope matters less, as the entry can move less. */
static estimate find_slope(line *along)
{
    const double step = first_step(along->f, along->x, along->entry);
    estimate best = slope_from(along, step);
    if (best.error < ROUGH * fabs(best.slope) || best.error == 0) return best;
    const double room = vmin_find_room(has_room, along, along->x[along->entry], step);
    if (room == 0) return (estimate){0, 0};
    if (!(room < step)) return best;
    best = slope_from(along, room);
    best.error *= room / step;
    return best;
}

vmin_error vmin_difference_gradient(const vmin_sampled_function *f, double *x, double value,
                                    double *gradient, double *error)
{
    line along = {.f = f, .value = value};
    along.x = x;
    *error = 0;
    for (; along.entry < f->size && !along.error; along.entry++) {
        const estimate found = find_slope(&along);
        gradient[along.entry] = isfinite(found.slope) ? found.slope : NAN;
        *error = hypot(*error, found.error);
    }
    return along.error;
}

/* The rise of f at x + step along the line + `across` along another entry. */
static double rise_across(line *along, double step, size_t other, double across)
{
    const double centre = along->x[other];
    along->x[other] = centre + across;
    const double found = rise(along, step);
    along->x[other] = centre;
    return found;
}

/* With other = entry this is the second difference at twice the step. */
static double second_difference(line *along, size_t other)
{
    double h = first_step(along->f, along->x, along->entry);
    double k = first_step(along->f, along->x, other);
    for (int retreat = 0; retreat < MOST_HESSIAN_RETREATS; retreat++) {
        double sum = rise_across(along, h, other, k) + rise_across(along, -h, other, -k);
        if (other != along->entry)
            sum -= rise_across(along, h, other, -k) + rise_across(along, -h, other, k);
        if (isfinite(sum)) return sum / (4 * h * k);
        h /= SHRINK * SHRINK;
        k /= SHRINK * SHRINK;
    }
    return 0;
}

vmin_error vmin_difference_hessian(const vmin_sampled_function *f, double *x, double value,
                                   double *hessian)
{
    line along = {.f = f, .value = value};
    along.x = x;
    for (size_t i = 0; i < f->size; i++) {
        along.entry = i;
        for (size_t j = 0; j <= i; j++)
            hessian[i * f->size + j] = hessian[j * f->size + i] = second_difference(&along, j);
    }
    return along.error;
}
