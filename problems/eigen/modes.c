/* Where the block iteration starts from, and how wide its block is. */
#include "problems/eigen/modes.h"

#include "core/alarm.h"

#include <math.h>

enum { LEAST_GUARDS = 3, MOST_GUARDS = 64, MOST_WHOLE = 48, COARSEST = 1000, NODES_A_MODE = 40 };

/* A coarser grid's modes differ by more than this from those of the finer one. */
static const double COARSE_TOLERANCE = 1e-2;

void vmin_modes_release(vmin_modes *modes)
{
    vmin_free(modes->vectors);
    vmin_free(modes->values);
    *modes = (vmin_modes){0};
}

static vmin_error resize(const vmin_space *space, size_t width, vmin_modes *modes)
{
    double *vectors =
        vmin_reallocate(space->context, modes->vectors, width, space->size * sizeof *vectors);
    if (!vectors) return VMIN_ERROR_MEMORY;
    modes->vectors = vectors;
    double *values = vmin_reallocate(space->context, modes->values, width, sizeof *values);
    if (!values) return VMIN_ERROR_MEMORY;
    modes->values = values;
    modes->width = width;
    return VMIN_OK;
}

/* The free axes, whose span is the whole space. */
static void take_axes(const vmin_pencil *pencil, vmin_modes *modes)
{
    const vmin_space *space = &pencil->source->space;
    for (size_t i = 0, j = 0; j < modes->width; i++) {
        double *axis = modes->vectors + j * space->size;
        vmin_zero(space, axis);
        axis[i] = 1;
        vmin_pencil_fix(pencil, 1, axis);
        j += axis[i] != 0;
    }
}

/* Keeps the vectors that there are, and adds random ones. */
static vmin_error widen(const vmin_pencil *pencil, size_t width, vmin_modes *modes)
{
    const vmin_space *space = &pencil->source->space;
    const size_t kept = modes->width;
    uint64_t seed = width + space->size;
    const vmin_error error = resize(space, width, modes);
    if (error) return error;
    if (width == pencil->source->unknowns)
        take_axes(pencil, modes);
    else
        vmin_pencil_randomise(pencil, &seed, width - kept, modes->vectors + kept * space->size);
    return VMIN_OK;
}

/* A basis of three blocks that fills much of the space might as well be all of it. */
static size_t choose_width(const vmin_pencil *pencil, size_t wanted)
{
    const size_t unknowns = pencil->source->unknowns;
    return unknowns <= MOST_WHOLE || 4 * wanted >= unknowns ? unknowns : wanted;
}

static size_t guards_for(size_t count)
{
    return count / 5 > LEAST_GUARDS ? count / 5 : LEAST_GUARDS;
}

static vmin_error shift_below(vmin_pencil *pencil, const vmin_modes *known, double *shift)
{
    if (!pencil->operations->shift) return VMIN_OK;
    return vmin_pencil_shift_below(pencil, known->values[0], known->spread / 4, shift);
}

/* The guards are left behind. Those of a coarse grid would pass for converged on the fine one,
 * and hide a mode that only the fine one resolves. */
static vmin_error inherit(vmin_pencil *coarse, const vmin_modes *found, size_t width,
                          vmin_pencil *fine, vmin_modes *modes)
{
    vmin_problem *from = coarse->source, *to = fine->source;
    /* If the run halts, these vectors are all that it has to show. */
    const bool was_muted = vmin_mute_alarm(to->space.context, true);
    vmin_error error = resize(&to->space, width, modes);
    for (size_t j = 0; j < modes->width && !error; j++)
        error = from->operations->grids->transfer(from, found->vectors + j * from->space.size, to,
                                                  true, modes->vectors + j * to->space.size);
    vmin_mute_alarm(to->space.context, was_muted);
    if (error) return error;
    vmin_pencil_fix(fine, modes->width, modes->vectors);
    modes->is_usable = true;
    return VMIN_OK;
}

/* A coarse grid may fail where the fine one will not. */
static vmin_error start_from_coarser(vmin_pencil *pencil, vmin_modes_goal goal, vmin_modes *modes)
{
    const size_t unknowns = pencil->source->unknowns;
    if (!pencil->operations->coarser || unknowns <= COARSEST) return VMIN_OK;
    vmin_pencil *coarse = NULL;
    vmin_modes found = {0};
    vmin_error error = pencil->operations->coarser(pencil, &coarse);
    if (!error && coarse &&
        coarse->source->unknowns >= NODES_A_MODE * (goal.count + MOST_WHOLE / 4)) {
        goal.tolerance = COARSE_TOLERANCE;
        error = vmin_find_modes(coarse, goal, &found);
    }
    if (!error && found.converged && found.gap > 0) {
        error = inherit(coarse, &found, found.tied_to, pencil, modes);
        if (!error) error = shift_below(pencil, &found, &modes->shift);
    } else if (found.is_usable && vmin_is_due(pencil->source->space.context)) {
        const vmin_error later = inherit(coarse, &found, goal.count, pencil, modes);
        if (!error) error = later;
    }
    vmin_modes_release(&found);
    if (coarse) coarse->operations->destroy(coarse);
    if (error != VMIN_ERROR_INPUT) return error;
    modes->width = 0;
    modes->is_usable = false;
    modes->shift = NAN;
    return VMIN_OK;
}

/* Ties at zero are what a kernel of finite rank has, and no width reaches past them. */
bool vmin_modes_lack_guards(const vmin_pencil *pencil, const vmin_modes *modes)
{
    if (pencil->by_size && fabs(modes->values[modes->tied_from]) <= 2 * modes->blur) return false;
    return modes->width < pencil->source->unknowns &&
           (modes->crowded || modes->tied_to + 1 >= modes->width);
}

/* Writing A out takes a product for each unknown, so it waits until as many have been spent. */
static vmin_error improve(vmin_pencil *pencil, vmin_modes_goal goal, bool may_widen,
                          vmin_modes *modes)
{
    if (!pencil->operations->write_out) return vmin_lobpcg(pencil, goal, may_widen, modes);
    vmin_modes_goal trial = goal;
    trial.most_iterations = pencil->source->unknowns / (3 * modes->width);
    vmin_error error = vmin_lobpcg(pencil, trial, may_widen, modes);
    if (error || modes->converged || (may_widen && vmin_modes_lack_guards(pencil, modes)))
        return error;
    error = pencil->operations->write_out(pencil);
    return error ? error : vmin_lobpcg(pencil, goal, may_widen, modes);
}

vmin_error vmin_find_modes(vmin_pencil *pencil, vmin_modes_goal goal, vmin_modes *modes)
{
    size_t guards = guards_for(goal.count);
    modes->shift = NAN;
    vmin_error error = start_from_coarser(pencil, goal, modes);
    if (modes->width > goal.count) guards += modes->width - goal.count;
    for (bool more = true; !error && more; guards *= 2) {
        const bool may_widen = guards < MOST_GUARDS;
        error = widen(pencil, choose_width(pencil, goal.count + guards), modes);
        if (!error) error = improve(pencil, goal, may_widen, modes);
        more = !error && may_widen && vmin_modes_lack_guards(pencil, modes);
    }
    if (error || !pencil->operations->shift) return error;
    const double distance = modes->values[0] - modes->shift;
    const bool suits = distance > modes->spread / 100 && distance < 4 * modes->spread;
    return suits ? VMIN_OK : shift_below(pencil, modes, &modes->shift);
}

vmin_error vmin_iterate_from_random(vmin_pencil *pencil, vmin_modes_goal goal, size_t width,
                                    double shift, vmin_modes *modes)
{
    modes->shift = shift;
    const vmin_error error = widen(pencil, width, modes);
    return error ? error : vmin_lobpcg(pencil, goal, false, modes);
}
