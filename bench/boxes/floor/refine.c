/* Interpolation to twice the cells, by quintics across the rows and then along them. */
#include "floor.h"

enum { ORDER = 6, HALF = ORDER / 2 };

/* Lagrange's weights for the middle of a cell. Returns the first node that they apply to. */
static long find_weights(long cell, long cells, double weights[ORDER])
{
    const long first = cell + 1 < HALF       ? 0
                       : cell + HALF > cells ? cells + 1 - ORDER
                                             : cell + 1 - HALF;
    for (int a = 0; a < ORDER; a++) {
        weights[a] = 1;
        for (int b = 0; b < ORDER; b++)
            if (b != a) weights[a] *= ((double)(cell - first - b) + 0.5) / (a - b);
    }
    return first;
}

static inline double mix(const double weights[ORDER], const double *x, long stride)
{
    double sum = 0;
    for (int a = 0; a < ORDER; a++) sum += weights[a] * x[a * stride];
    return sum;
}

/* The weights for the first cells of a row; the last of them serve all the inner cells. */
typedef struct {
    double of_cell[HALF][ORDER];
} row_weights;

static void refine_row(const row_weights *weights, long cells, const double *row, double *out)
{
    EACH (i, HALF - 1, cells - HALF) {
        out[2 * i] = row[i];
        out[2 * i + 1] = mix(weights->of_cell[HALF - 1], row + i + 1 - HALF, 1);
    }
    for (long i = 0; i < HALF; i++) {
        out[2 * i] = row[i];
        out[2 * (cells - i)] = row[cells - i];
        out[2 * i + 1] = mix(weights->of_cell[i], row, 1);
        out[2 * (cells - i) - 1] = mix(weights->of_cell[i], row + cells, -1);
    }
}

void refine(const grid *coarse, const double *values, const grid *fine, const double *base,
            double *out)
{
    static double between[ROW];
    row_weights along;
    for (long cell = 0; cell < HALF; cell++) find_weights(cell, coarse->cells, along.of_cell[cell]);
    for (long j = 0; j <= fine->cells; j++, out += fine->stride) {
        const double *row = values + j / 2 * coarse->stride;
        if (j % 2) {
            double across[ORDER];
            row = values + find_weights(j / 2, coarse->cells, across) * coarse->stride;
            EACH (i, 0, coarse->cells) between[i] = mix(across, row + i, coarse->stride);
            row = between;
        }
        refine_row(&along, coarse->cells, row, out);
        if (base)
            EACH (i, 0, fine->cells) out[i] += base[j * fine->stride + i];
    }
}
