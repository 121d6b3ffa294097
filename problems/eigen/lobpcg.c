/* LOBPCG: which vectors still need work, where the preconditioner is shifted, and when to stop. */
#include "problems/eigen/iteration.h"

#include "core/alarm.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { REVIEW_PERIOD = 5, MOST_SHIFTS = 16, PATIENCE = 12, SLOW = 40 };

/* The first guard must have this residual, as a share of the gap, before the gap is believed. A
 * lower eigenvalue that X lacks would have drawn the guard to itself by then. */
static const double GUARD_ACCURACY = 0.01;

/* Values within this share of the spread form a cluster. */
static const double CLUSTER = 0.01;

static double key_of(const vmin_iteration *it, size_t j)
{
    return vmin_pencil_key(it->pencil, it->modes->values[j]);
}

static double length_of(const vmin_space *space, const double *x)
{
    return sqrt(vmin_dot(space, x, x));
}

/* Multiplies vector j by random errors of the size of rounding. It uses `images`. */
static vmin_error measure_floor(vmin_iteration *it, size_t j)
{
    const vmin_space *space = it->space;
    const double *x = vmin_basis_at(it, j);
    double *shaken = it->images, *image = it->images + space->size;
    uint64_t seed = 3;
    vmin_randomise(space, &seed, shaken);
    for (size_t i = 0; i < space->size; i++) shaken[i] *= DBL_EPSILON * x[i];
    const vmin_error error = vmin_pencil_multiply(it->pencil, 1, shaken, image);
    const double value = it->modes->values[j], height = fmax(fabs(value), value - it->modes->shift);
    it->residuals[j].floor = it->weighed ? sqrt(fabs(vmin_dot(space, shaken, image))) * sqrt(height)
                                         : length_of(space, image);
    vmin_pencil_weigh(it->pencil, 1, x, image);
    it->residuals[j].unit = 1 / length_of(space, image);
    return error;
}

static vmin_error measure_floors(vmin_iteration *it)
{
    vmin_modes *modes = it->modes;
    double largest = 0;
    for (size_t j = 0; j < it->goal.count; j++) largest = fmax(largest, fabs(modes->values[j]));
    modes->blur = DBL_MIN;
    for (size_t j = 0; j < modes->width; j++) {
        vmin_residual *r = &it->residuals[j];
        const vmin_error error = measure_floor(it, j);
        if (error) return error;
        r->floor = 4 * r->floor + 8 * DBL_EPSILON * largest;
        if (j < it->goal.count) modes->blur = fmax(modes->blur, 8 * r->floor);
    }
    return VMIN_OK;
}

static void read_values(vmin_iteration *it)
{
    const size_t width = it->modes->width;
    for (size_t j = 0; j < width; j++)
        it->modes->values[j] = it->small[j * (width + 1)] / it->small[(width + j) * width + j];
}

static void form_residuals(vmin_iteration *it)
{
    for (size_t j = 0; j < it->modes->width; j++) {
        double *r = it->images + j * it->space->size;
        vmin_add(it->space, r, -it->modes->values[j],
                 vmin_basis_weighed(it, 0) + j * it->space->size, r);
        it->residuals[j].length = length_of(it->space, r);
    }
}

static void find_gap(vmin_iteration *it)
{
    vmin_modes *modes = it->modes;
    const size_t width = modes->width;
    const double last = key_of(it, it->goal.count - 1);
    size_t from = it->goal.count - 1, to = it->goal.count;
    while (from > 0 && last - key_of(it, from - 1) <= modes->blur) from--;
    while (to < width && key_of(it, to) - last <= modes->blur) to++;
    modes->tied_from = from;
    modes->tied_to = to;
    modes->spread = key_of(it, width - 1) - key_of(it, 0);
    if (!(modes->spread > modes->blur)) modes->spread = modes->reach;
    modes->gap = to < width                              ? key_of(it, to) - last
                 : width == it->pencil->source->unknowns ? modes->spread
                                                         : 0;
}

/* The preconditioner is best when its shift lies a little below the lowest eigenvalue. */
static vmin_error review_shift(vmin_iteration *it)
{
    vmin_modes *modes = it->modes;
    const double lowest = modes->values[0], distance = lowest - modes->shift;
    const double wanted = fmax(modes->spread / 4, modes->blur);
    const bool due = modes->iterations % REVIEW_PERIOD == REVIEW_PERIOD - 1;
    const bool unsafe = it->shift_is_suspect || !(distance > 0);
    if (!it->pencil->operations->shift) return VMIN_OK;
    if (isnan(modes->shift))
        return vmin_pencil_shift_below(it->pencil, fmin(lowest, 0), 1e-12 * modes->reach,
                                       &modes->shift);
    const bool poor = distance > 16 * wanted || distance < 1e-4 * wanted;
    if (!unsafe && !(due && poor && it->shifts++ < MOST_SHIFTS)) return VMIN_OK;
    it->shift_is_suspect = false;
    for (size_t j = 0; j < modes->width; j++) it->residuals[j].ratio = 0;
    return vmin_pencil_shift_below(it->pencil, lowest, unsafe ? fmax(wanted, 4 * distance) : wanted,
                                   &modes->shift);
}

/* On a grid the residual is judged in the preconditioner's norm, as the h1 metric judges it. */
static double size_of(const vmin_residual *r)
{
    return r->length * (r->ratio > 0 && r->length <= 2 * r->judged ? r->ratio : r->unit);
}

static bool is_accurate(const vmin_iteration *it, size_t j)
{
    const vmin_modes *modes = it->modes;
    const vmin_residual *r = &it->residuals[j];
    const double share = j < modes->tied_to ? it->goal.tolerance / 8 : GUARD_ACCURACY;
    return size_of(r) <= fmax(r->floor, share * modes->gap);
}

static vmin_error precondition(vmin_iteration *it, size_t j, double *out)
{
    const vmin_modes *modes = it->modes;
    const double *r = it->images + j * it->space->size;
    vmin_residual *known = &it->residuals[j];
    if (!it->pencil->operations->precondition) {
        vmin_scale(it->space, 1 / known->length, r, out);
        return VMIN_OK;
    }
    const vmin_error error = it->pencil->operations->precondition(it->pencil, r, out);
    if (error || !it->weighed) return error;
    const double height = modes->values[j] + modes->gap - modes->shift;
    known->ratio = sqrt(vmin_dot(it->space, r, out) * height) / known->length;
    known->judged = known->length;
    /* Multigrid may miss that the shifted matrix is indefinite, and then amplifies wildly. */
    if (!(known->ratio <= 1e4 * known->unit)) it->shift_is_suspect = true;
    return VMIN_OK;
}

/* Fills W, and tells whether the wanted vectors and the first guard need no more of it. */
static vmin_error choose_searches(vmin_iteration *it, bool *done)
{
    const vmin_modes *modes = it->modes;
    it->searches = 0;
    *done = true;
    for (size_t j = 0; j < modes->width; j++) {
        const bool needed = j <= modes->tied_to;
        it->active[j] = (needed || !*done) && !is_accurate(it, j);
        if (!it->active[j]) continue;
        vmin_error error =
            precondition(it, j, vmin_basis_at(it, modes->width + it->moves + it->searches));
        if (!error) error = vmin_poll(it->space->context);
        if (error) return error;
        it->active[j] = !is_accurate(it, j);
        it->searches += it->active[j];
        if (it->active[j] && needed) *done = false;
    }
    return VMIN_OK;
}

/* Whether neither the values nor the residuals have improved for long. */
static bool is_stuck(vmin_iteration *it)
{
    const vmin_modes *modes = it->modes;
    double sum = 0, length = 0;
    for (size_t j = 0; j < modes->width && j <= modes->tied_to; j++) {
        sum += key_of(it, j);
        if (it->active[j]) length += size_of(&it->residuals[j]);
    }
    const bool fell = sum < it->best_sum - modes->blur, shrank = length < 0.9 * it->best_length;
    if (fell) it->best_sum = sum;
    if (fell || shrank) it->best_length = length;
    it->idle = fell || shrank ? 0 : it->idle + 1;
    return it->idle > PATIENCE + modes->iterations / 4;
}

/* Products that are noisier than rounding set a higher floor, which the driver measures. */
static bool is_roughly_accurate(const vmin_iteration *it)
{
    const vmin_modes *modes = it->modes;
    for (size_t j = 0; j < modes->width && j <= modes->tied_to; j++) {
        const vmin_residual *r = &it->residuals[j];
        if (it->active[j] && !(size_of(r) <= GUARD_ACCURACY * modes->gap + 100 * modes->blur))
            return false;
    }
    return true;
}

/* The rate is set by the distance from the first guard to the last, beside that to the shift. */
static bool is_crowded(const vmin_iteration *it)
{
    const vmin_modes *modes = it->modes;
    const size_t last = modes->width - 1, next = modes->tied_to < last ? modes->tied_to : last;
    return key_of(it, last) - key_of(it, next) < CLUSTER * modes->spread;
}

static vmin_error assess_block(vmin_iteration *it, bool with_floors)
{
    vmin_error error = with_floors ? measure_floors(it) : VMIN_OK;
    if (!error) error = vmin_basis_form_block(it);
    if (error) return error;
    read_values(it);
    form_residuals(it);
    find_gap(it);
    return review_shift(it);
}

static vmin_error begin(vmin_iteration *it)
{
    vmin_modes *modes = it->modes;
    const size_t last = (modes->width - 1) * it->space->size;
    vmin_error error = vmin_basis_form_block(it);
    if (error) return error;
    modes->reach = vmin_largest(it->space, it->images + last) /
                   vmin_largest(it->space, vmin_basis_weighed(it, 0) + last);
    if (!(modes->reach > 0)) modes->reach = 1;
    error = vmin_basis_take_best(it);
    if (!error) memcpy(modes->values, it->ritz.values, modes->width * sizeof *modes->values);
    return error;
}

/* A halt may spoil the basis, so the vectors of each step are put by. */
static vmin_error keep_vectors(vmin_iteration *it)
{
    vmin_context *context = it->space->context;
    if (vmin_is_halted(context)) return VMIN_ERROR_HALTED;
    vmin_copy(&(vmin_space){context, it->modes->width * it->space->size}, it->basis,
              it->modes->vectors);
    it->modes->is_usable = true;
    return vmin_poll(context);
}

static vmin_error iterate(vmin_iteration *it, bool may_widen)
{
    vmin_modes *modes = it->modes;
    const size_t unknowns = it->pencil->source->unknowns;
    vmin_error error = begin(it);
    for (size_t step = 0; !error; step++, modes->iterations++) {
        error = keep_vectors(it);
        if (!error) error = assess_block(it, step % REVIEW_PERIOD == 0 || step == 2);
        modes->converged = modes->width == unknowns;
        if (!error && !modes->converged) error = choose_searches(it, &modes->converged);
        /* The floors must be those of the vectors that they excuse. */
        if (!error && modes->converged && step % REVIEW_PERIOD != 0) {
            error = assess_block(it, true);
            if (!error) error = choose_searches(it, &modes->converged);
        }
        modes->crowded = !modes->converged && step >= SLOW && is_crowded(it);
        if (error || modes->converged || (may_widen && vmin_modes_lack_guards(it->pencil, modes)))
            break;
        if (step >= it->goal.most_iterations || vmin_is_due(it->space->context)) break;
        if (is_stuck(it)) {
            modes->converged = is_roughly_accurate(it);
            modes->crowded = !modes->converged;
            break;
        }
        vmin_basis_clear_searches(it);
        error = vmin_basis_take_best(it);
    }
    return error;
}

vmin_error vmin_lobpcg(vmin_pencil *pencil, vmin_modes_goal goal, bool may_widen, vmin_modes *modes)
{
    const vmin_space *space = &pencil->source->space;
    vmin_iteration it = {.pencil = pencil,
                         .space = space,
                         .modes = modes,
                         .goal = goal,
                         .best_sum = INFINITY,
                         .best_length = INFINITY};
    vmin_error error = vmin_basis_reserve(&it);
    const vmin_space block = {space->context, modes->width * space->size};
    if (!error) vmin_copy(&block, modes->vectors, it.basis);
    if (!error) error = iterate(&it, may_widen);
    if (!error) error = keep_vectors(&it);
    vmin_basis_release(&it);
    return error;
}
