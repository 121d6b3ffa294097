#include "core/theory/comparison.h"

#include "core/feasible.h"
#include "core/hessian.h"

#include <float.h>
#include <math.h>

void vmin_claim_scatter(const vmin_claim *claim, uint64_t seed, vmin_entries part, double *v)
{
    const vmin_solver *s = claim->s;
    vmin_randomise(s->space, &seed, v);
    for (size_t i = 0; i < s->space->size; i++) {
        double size = vmin_size_of_entry(s, claim->at.x, i);
        if (s->held) size = fmin(size, 25 * vmin_clearance(s->problem, claim->at.x, i));
        v[i] = i >= part.first && i < part.last ? size * (v[i] + copysign(1, v[i])) / 2 : 0;
    }
}

void vmin_claim_aim(vmin_claim *claim, vmin_entries columns, vmin_entries rows)
{
    vmin_claim_scatter(claim, 5, columns, claim->d);
    if (claim->kind != VMIN_CLAIM_GRADIENT) vmin_claim_scatter(claim, 6 << 20, rows, claim->w);
}

static double observe(const vmin_space *space, const vmin_point *at, const double *w, double *size)
{
    if (!isfinite(at->f.value)) return NAN;
    double sum = 0;
    for (size_t i = 0; w && i < space->size; i++) sum += fabs(w[i] * at->g[i]);
    *size = fmax(*size, w ? sum : fmax(fabs(at->f.value), at->f.magnitude));
    return w ? vmin_dot(space, w, at->g) : at->f.value;
}

vmin_error vmin_claim_sample(const vmin_claim *claim, const double *d, const double *w, double h,
                             double *value, double *size)
{
    vmin_solver *s = claim->s;
    vmin_add(s->space, claim->at.x, h, d, s->trial.x);
    const vmin_error error = vmin_evaluate(s, s->trial.x, &s->trial.f, w ? s->trial.g : NULL);
    *value = error ? NAN : observe(s->space, &s->trial, w, size);
    return error;
}

vmin_error vmin_claim_slope(const vmin_claim *claim, const double *d, const double *w, double h,
                            double *slope, vmin_comparison *c)
{
    const vmin_solver *s = claim->s;
    double size = 0, behind = NAN, ahead = NAN;
    const double middle = observe(s->space, &claim->at, w, &size);
    vmin_error error = vmin_claim_sample(claim, d, w, -h, &behind, &size);
    if (!error) error = vmin_claim_sample(claim, d, w, h, &ahead, &size);
    const double *noisy = w ? w : d;
    /* A value that does not move at all may only be too coarse to. */
    const bool frozen = !w && behind == middle && ahead == middle;
    *slope = frozen ? NAN : (ahead - behind) / (2 * h);
    c->bend += fabs(behind - 2 * middle + ahead) / h;
    c->noise += 4 * DBL_EPSILON * (size + fabs(*slope)) / h +
                s->options.gradient_error * sqrt(vmin_dot(s->space, noisy, noisy)) / (w ? h : 1);
    return error;
}

vmin_error vmin_claim_compare(const vmin_claim *claim, double h, vmin_comparison *c)
{
    const vmin_space *space = claim->s->space;
    const double *d = claim->d, *w = claim->kind == VMIN_CLAIM_GRADIENT ? NULL : claim->w;
    *c = (vmin_comparison){0, 0, 0, 0};
    vmin_error error = vmin_claim_slope(claim, d, w, h, &c->found, c);
    if (error) return error;
    if (claim->kind == VMIN_CLAIM_SYMMETRY) return vmin_claim_slope(claim, w, d, h, &c->claimed, c);
    if (w) error = vmin_hessian_product(claim->s, d, claim->spare);
    c->claimed = w ? vmin_dot(space, w, claim->spare) : vmin_dot(space, claim->at.g, d);
    return error;
}

double vmin_comparison_gap(const vmin_comparison *c)
{
    return c->found - c->claimed;
}

bool vmin_comparison_agrees(const vmin_comparison *c, double share)
{
    return fabs(vmin_comparison_gap(c)) <= share * fmax(fabs(c->found), fabs(c->claimed));
}
