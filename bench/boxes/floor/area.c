/* The only code that knows the integrand. */
#include "floor.h"

#include <math.h>

/* The value, the gradient, and the Hessian as three edge weights. */
typedef struct {
    double f, by_x, by_y;
    float east, north, across;
} triangle;

static inline triangle with_slopes(double p, double q)
{
    const double square = 1 + p * p + q * q, inverse = 1 / sqrt(square);
    const float a = (float)p, b = (float)q, v = (float)inverse, weight = v * v * v / 2;
    return (triangle){square * inverse,
                      p * inverse,
                      q * inverse,
                      (1 + b * b - a * b) * weight,
                      (1 + a * a - a * b) * weight,
                      a * b * weight};
}

/* Sums by column, and what one row of cells leaves for the next. */
static double areas[ROW], flux_x[ROW], next_flux_x[ROW];
static double lower_flux_y[ROW], upper_flux_y[ROW], last_flux_y[ROW];
static float next_east[ROW], upper_north[ROW];

static inline void add_row(grid g, long row, bool with_hessian)
{
    const double *south = g.u + row, *north = south + g.stride;
    const double scale = (double)g.cells / (2 * HALF_WIDTH);
    EACH (i, 0, g.cells - 1) {
        const triangle lower =
            with_slopes((south[i + 1] - south[i]) * scale, (north[i] - south[i]) * scale);
        const triangle upper =
            with_slopes((north[i + 1] - north[i]) * scale, (north[i + 1] - south[i + 1]) * scale);
        areas[i] += lower.f + upper.f;
        flux_x[i] = lower.by_x + next_flux_x[i];
        next_flux_x[i] = upper.by_x;
        lower_flux_y[i] = lower.by_y;
        upper_flux_y[i] = upper.by_y;
        if (!with_hessian) continue;
        g.east[row + i] = lower.east + next_east[i];
        next_east[i] = upper.east;
        g.north[row + i] = lower.north;
        upper_north[i] = upper.north;
        g.across[row + i] = lower.across + upper.across;
    }
    if (with_hessian)
        EACH (i, 1, g.cells) g.north[row + i] += upper_north[i - 1];
}

double evaluate(const grid *g, bool with_hessian)
{
    const long cells = g->cells;
    const double h = 2 * HALF_WIDTH / (double)cells;
    EACH (i, 0, cells) areas[i] = 0;
    for (long row = 0; row < cells * g->stride; row += g->stride) {
        if (with_hessian) /* a constant in each call, so that each gets its own loop */
            add_row(*g, row, true);
        else
            add_row(*g, row, false);
        float *b = g->b + row;
        EACH (i, 1, cells) {
            const double flux_y = lower_flux_y[i] + upper_flux_y[i - 1];
            b[i] = (float)(h / 2 * (flux_x[i] - flux_x[i - 1] + flux_y - last_flux_y[i]));
            last_flux_y[i] = flux_y;
        }
    }
    long double sum = 0;
    for (long i = 0; i < cells; i++) sum += areas[i];
    return (double)(sum * h * h / 2);
}
