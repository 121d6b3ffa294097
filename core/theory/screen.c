/* A small problem is tested entry by entry. In a large one a random d and w screen all entries at
 * once, and halving finds the one at fault. Stiff unknowns would drown the soft ones in that sum,
 * so it is repeated with them turned down to each lower scale. */
#include "core/theory/screen.h"

#include "core/hessian.h"
#include "core/theory/entry.h"

#include <math.h>

enum { FEW = 12, MOST_LEVELS = 8, PROBES = 2 };

/* The least ratio of one level to the next. */
static const double LEVEL_RATIO = 1e3;

/* Unknowns this far above the level are left out, since their steps would be lost in rounding. */
static const double MOST_DAMPING = 1e14;

typedef struct {
    vmin_claim *claim;
    vmin_entries columns, rows; /* where d and w are not zero */
    double *scale;              /* how much each unknown adds to the sum; NULL until measured */
    double level;               /* larger scales are turned down to this */
    double step, miss;          /* where differences are steadiest, and the gap there */
} screen;

/* slopes[i] = the derivative of F[i] by x[j], and for a Hessian claimed[i] = what it gives. */
static vmin_error take_column(vmin_claim *claim, size_t j, double *slopes, double *claimed)
{
    vmin_solver *s = claim->s;
    const double h = 1e-5;
    vmin_claim_aim(claim, (vmin_entries){j, j + 1}, (vmin_entries){j, j + 1});
    vmin_zero(s->space, slopes);
    for (int side = -1; side <= 1; side += 2) {
        double value = NAN, size = 0;
        const vmin_error error =
            vmin_claim_sample(claim, claim->d, claim->w, side * h, &value, &size);
        if (error) return error;
        const double weight = isnan(value) ? NAN : side / (2 * h * claim->d[j]);
        vmin_add(s->space, slopes, weight, s->trial.g, slopes);
    }
    if (claim->kind != VMIN_CLAIM_HESSIAN) return VMIN_OK;
    claim->d[j] = 1;
    return vmin_hessian_product(s, claim->d, claimed);
}

static vmin_error test_small_matrix(vmin_claim *claim, size_t n)
{
    const bool symmetry = claim->kind == VMIN_CLAIM_SYMMETRY;
    double slopes[FEW][FEW] = {{0}}, claimed[FEW][FEW] = {{0}};
    vmin_error error = VMIN_OK;
    for (size_t j = 0; j < n && !error; j++) error = take_column(claim, j, slopes[j], claimed[j]);
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < (symmetry ? j : n) && !error; i++) {
            const double gap = slopes[j][i] - (symmetry ? slopes[i][j] : claimed[j][i]);
            const double diagonal = sqrt(fabs(slopes[i][i])) * sqrt(fabs(slopes[j][j]));
            /* Written with ! so that an edge within the step is left to shorter ones. */
            if (!(fabs(gap) <= VMIN_NEGLIGIBLE_COUPLING * diagonal))
                error = vmin_judge_entry(claim, j, i);
        }
    return error;
}

/* F' has the stiff unknowns turned down on both sides, which evens out its diagonal and keeps their
 * coupling with the soft ones in view. A gradient has no such entries, so they are left out. */
static double damping(const screen *sc, double scale)
{
    if (scale <= sc->level) return 1;
    if (sc->claim->kind == VMIN_CLAIM_GRADIENT || scale > MOST_DAMPING * sc->level) return 0;
    return sqrt(sc->level / scale);
}

static vmin_error compare_part(const screen *sc, vmin_entries columns, vmin_entries rows, double h,
                               vmin_comparison *c)
{
    vmin_claim *claim = sc->claim;
    vmin_claim_aim(claim, columns, rows);
    for (size_t i = 0; sc->scale && i < claim->s->space->size; i++) {
        const double factor = damping(sc, sc->scale[i]);
        claim->d[i] *= factor;
        if (claim->kind != VMIN_CLAIM_GRADIENT) claim->w[i] *= factor;
    }
    return vmin_claim_compare(claim, h, c);
}

/* Sets the step to 0 if differences show nothing amiss. */
static vmin_error find_miss(screen *sc)
{
    double last = NAN, least_doubt = INFINITY;
    sc->step = 0;
    for (int k = 3; k <= 6; k++) {
        const double h = pow(10, -k);
        vmin_comparison c;
        const vmin_error error = compare_part(sc, sc->columns, sc->rows, h, &c);
        if (error || vmin_comparison_agrees(&c, 1e-7)) {
            sc->step = 0;
            return error;
        }
        const double gap = vmin_comparison_gap(&c), doubt = fabs(gap - last);
        if (doubt < least_doubt) {
            least_doubt = doubt;
            sc->miss = gap;
            sc->step = fabs(gap) > 2 * doubt ? h : 0;
        }
        last = gap;
    }
    return VMIN_OK;
}

/* Halves the columns or the rows down to one, keeping the half that has more of the miss. */
static vmin_error narrow(screen *sc, vmin_entries *kept)
{
    while (kept->last - kept->first > 1) {
        const vmin_entries whole = *kept;
        vmin_comparison c;
        kept->last = (whole.first + whole.last) / 2;
        const vmin_error error = compare_part(sc, sc->columns, sc->rows, sc->step, &c);
        if (error) return error;
        const double gap = vmin_comparison_gap(&c), part = isnan(gap) ? 0 : gap;
        const bool lower = fabs(part) >= fabs(sc->miss - part);
        if (!lower) *kept = (vmin_entries){kept->last, whole.last};
        sc->miss = lower ? part : sc->miss - part;
    }
    return VMIN_OK;
}

static vmin_error test_level(screen *sc)
{
    sc->columns = sc->rows = (vmin_entries){0, sc->claim->s->space->size};
    vmin_error error = find_miss(sc);
    if (error || sc->step == 0) return error;
    error = narrow(sc, &sc->columns);
    if (!error && sc->claim->kind != VMIN_CLAIM_GRADIENT) error = narrow(sc, &sc->rows);
    return error ? error : vmin_judge_entry(sc->claim, sc->columns.first, sc->rows.first);
}

/* An unknown's size times the change in its entry of F along a random direction. One direction
 * alone would make some of many look soft by chance. */
static vmin_error measure_scales(const screen *sc)
{
    const vmin_claim *claim = sc->claim;
    const vmin_solver *s = claim->s;
    const double h = 1e-4, *d = claim->d, *g = claim->at.g;
    for (size_t i = 0; i < s->space->size; i++)
        sc->scale[i] = claim->kind == VMIN_CLAIM_GRADIENT
                           ? fabs(g[i]) * vmin_size_of_entry(s, claim->at.x, i)
                           : 0;
    for (uint64_t k = 0; k < PROBES; k++) {
        double value = NAN, size = 0;
        vmin_claim_scatter(claim, (12 + k) << 20, (vmin_entries){0, s->space->size}, claim->d);
        const vmin_error error = vmin_claim_sample(claim, d, d, h, &value, &size);
        if (error) return error;
        for (size_t i = 0; !isnan(value) && i < s->space->size; i++) {
            const double scale = fabs(d[i] * (s->trial.g[i] - g[i])) / h;
            sc->scale[i] = scale > sc->scale[i] ? scale : sc->scale[i];
        }
    }
    return VMIN_OK;
}

/* The largest scale far enough below this level for `left` more levels to reach the least, or -1.
 */
static double next_level(const screen *sc, size_t n, int left)
{
    double least = sc->level, next = -1;
    if (!(sc->level > 0) || left == 0) return next;
    for (size_t i = 0; i < n; i++)
        if (sc->scale[i] > 0 && sc->scale[i] < least) least = sc->scale[i];
    const double ratio = fmax(LEVEL_RATIO, pow(sc->level / least, 1.0 / (left + 1)));
    for (size_t i = 0; i < n; i++)
        if (sc->scale[i] <= sc->level / ratio && sc->scale[i] > next) next = sc->scale[i];
    return next;
}

static vmin_error test_large(vmin_claim *claim, size_t n)
{
    screen sc = {.claim = claim};
    vmin_error error = test_level(&sc);
    if (!error) error = vmin_reserve(claim->s->space, &sc.scale);
    if (!error) error = measure_scales(&sc);
    if (!error) sc.level = vmin_largest(claim->s->space, sc.scale);
    for (int left = MOST_LEVELS - 1; !error; left--) {
        sc.level = next_level(&sc, n, left);
        if (sc.level < 0) break;
        error = test_level(&sc);
    }
    vmin_free(sc.scale);
    return error;
}

vmin_error vmin_screen_claim(vmin_claim *claim)
{
    const size_t n = claim->s->space->size;
    if (n > FEW) return test_large(claim, n);
    if (claim->kind != VMIN_CLAIM_GRADIENT) return test_small_matrix(claim, n);
    vmin_error error = VMIN_OK;
    for (size_t i = 0; i < n && !error; i++) error = vmin_judge_entry(claim, i, 0);
    return error;
}
