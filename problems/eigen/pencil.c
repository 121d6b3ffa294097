#include "problems/eigen/pencil.h"

#include <math.h>

/* Each failed shift is followed by one this much further down. */
static const double STRIDE = 8;

vmin_error vmin_pencil_multiply(vmin_pencil *pencil, size_t count, const double *x, double *out)
{
    const size_t size = pencil->source->space.size;
    vmin_error error = VMIN_OK;
    for (size_t j = 0; j < count && !error; j++)
        error = pencil->operations->product(pencil, x + j * size, out + j * size);
    return error;
}

void vmin_pencil_weigh(const vmin_pencil *pencil, size_t count, const double *x, double *out)
{
    const vmin_space *space = &pencil->source->space;
    for (size_t at = 0; at < count * space->size; at += space->size)
        if (pencil->operations->mass)
            pencil->operations->mass(pencil, x + at, out + at);
        else
            vmin_copy(space, x + at, out + at);
}

void vmin_pencil_fix(const vmin_pencil *pencil, size_t count, double *x)
{
    const vmin_problem *source = pencil->source;
    for (size_t j = 0; source->operations->fix && j < count; j++)
        source->operations->fix(source, true, x + j * source->space.size);
}

void vmin_pencil_randomise(const vmin_pencil *pencil, uint64_t *seed, size_t count, double *x)
{
    const vmin_space *space = &pencil->source->space;
    vmin_randomise(&(vmin_space){space->context, count * space->size}, seed, x);
    vmin_pencil_fix(pencil, count, x);
}

vmin_error vmin_pencil_shift_below(vmin_pencil *pencil, double lowest, double distance,
                                   double *shift)
{
    bool definite = false;
    while (!definite) {
        *shift = lowest - distance;
        if (!(distance > 0 && isfinite(*shift))) return vmin_pencil_refuse(pencil);
        const vmin_error error = pencil->operations->shift(pencil, *shift, &definite);
        if (error) return error;
        distance *= STRIDE;
    }
    return VMIN_OK;
}

double vmin_pencil_key(const vmin_pencil *pencil, double value)
{
    return pencil->by_size ? -fabs(value) : value;
}

vmin_error vmin_pencil_refuse(const vmin_pencil *pencil)
{
    return vmin_fail(pencil->source->space.context, VMIN_ERROR_INPUT,
                     "%sthe second derivative of `of` is not finite at its start, or is too large "
                     "to compute with. Choose another `start`, or other units",
                     pencil->source->place.functional);
}
