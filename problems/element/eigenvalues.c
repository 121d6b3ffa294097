#include "core/parallel.h"

#include "problems/element/eigenvalues.h"

#include "core/linalg/rows.h"

static const double ZEROS[VMIN_STRIP];

/* Covers the rounding of the few operations that give an eigenvalue, relative to the matrix. */
static const double ROUNDING = 32 * DBL_EPSILON;

static const double *entry(const double *const *results, int a, int b)
{
    const double *values = results[vmin_second_slot(a, b)];
    return values ? values : ZEROS;
}

/* Gershgorin's discs are exact for a diagonal matrix, however unequal its entries. */
static inline double disc_low(double centre, double radius)
{
    return centre - radius - ROUNDING * (fabs(centre) + radius);
}

static inline double disc_high(double centre, double radius)
{
    return -disc_low(-centre, radius);
}

/* Outside this range squares may underflow or overflow, and the discs must do. */
static inline bool is_moderate(double size)
{
    return (size > 1e-90) & (size < 1e90);
}

VMIN_VECTORISED static void eigenvalues_2(size_t count, const double *const *results, int x,
                                          double *restrict least, double *restrict most)
{
    const double *xx = entry(results, x, x), *yy = entry(results, x + 1, x + 1);
    const double *xy = entry(results, x, x + 1);
    for (size_t i = 0; i < count; i++) {
        const double mean = (xx[i] + yy[i]) / 2, half = (xx[i] - yy[i]) / 2, off = fabs(xy[i]);
        const double spread = sqrt(half * half + off * off);
        const double radius = is_moderate(spread) ? spread : INFINITY;
        least[i] = vmin_greater(disc_low(mean, radius), disc_low(vmin_lesser(xx[i], yy[i]), off));
        most[i] = vmin_lesser(disc_high(mean, radius), disc_high(vmin_greater(xx[i], yy[i]), off));
    }
}

/* Bounds the largest root of y^3 - 3 y = 2 r. It is 2 cos(2/3 acos z) for z^2 = (1 + r) / 2, which
 * is concave in z and nearly straight: this takes the lower of its tangents at 0 and at 1. */
static inline double largest_root(double r)
{
    const double z = sqrt(vmin_greater((1 + r) / 2, 0) + 1e-13);
    return vmin_lesser(1 + 1.1547006 * z, 2 - 0.8888888 * (1 - z));
}

VMIN_VECTORISED static void eigenvalues_3(size_t count, const double *const *results, int first,
                                          double *restrict least, double *restrict most)
{
    const int p = first, q = first + 1, s = first + 2;
    const double *xx = entry(results, p, p), *yy = entry(results, q, q), *zz = entry(results, s, s);
    const double *xy = entry(results, p, q), *xz = entry(results, p, s), *yz = entry(results, q, s);
    for (size_t i = 0; i < count; i++) {
        const double mean = (xx[i] + yy[i] + zz[i]) / 3, d = xy[i], e = xz[i], f = yz[i];
        const double a = xx[i] - mean, b = yy[i] - mean, c = -(a + b);
        const double spread = sqrt((a * a + b * b + c * c + 2 * (d * d + e * e + f * f)) / 6);
        const double determinant = a * (b * c - f * f) - d * (d * c - f * e) + e * (d * f - b * e);
        const double r = determinant / (2 * spread * spread * spread);
        const double down = is_moderate(spread) ? spread * largest_root(-r) : INFINITY;
        const double up = is_moderate(spread) ? spread * largest_root(r) : INFINITY;

        const double x = fabs(d) + fabs(e), y = fabs(d) + fabs(f), z = fabs(e) + fabs(f);
        const double low =
            vmin_lesser(vmin_lesser(disc_low(xx[i], x), disc_low(yy[i], y)), disc_low(zz[i], z));
        const double high = vmin_greater(vmin_greater(disc_high(xx[i], x), disc_high(yy[i], y)),
                                         disc_high(zz[i], z));
        least[i] = vmin_greater(disc_low(mean, down), low);
        most[i] = vmin_lesser(disc_high(mean, up), high);
    }
}

VMIN_VECTORISED static void add_sizes(size_t count, const double *values, double *restrict sums)
{
    for (size_t i = 0; i < count; i++) sums[i] += fabs(values[i]);
}

VMIN_VECTORISED static void include_disc(size_t count, const double *centres, const double *radii,
                                         double *restrict least, double *restrict most)
{
    for (size_t i = 0; i < count; i++) {
        const double radius = radii[i] * (1 + VMIN_ARGUMENTS * DBL_EPSILON);
        least[i] = vmin_lesser(disc_low(centres[i], radius), least[i]);
        most[i] = vmin_greater(disc_high(centres[i], radius), most[i]);
    }
}

static void eigenvalues_by_discs(vmin_part of, size_t count, const double *const *results,
                                 double *least, double *most)
{
    double radii[VMIN_STRIP];
    vmin_row_fill(count, INFINITY, least);
    vmin_row_fill(count, -INFINITY, most);
    for (int a = of.first; a < of.end; a++) {
        vmin_row_fill(count, 0, radii);
        for (int b = of.first; b < of.end; b++)
            if (b != a && entry(results, a, b) != ZEROS)
                add_sizes(count, entry(results, a, b), radii);
        include_disc(count, entry(results, a, a), radii, least, most);
    }
}

static void eigenvalues(vmin_part of, size_t count, const double *const *results, double *least,
                        double *most)
{
    if (of.end - of.first == 1) {
        const vmin_multiple only = {1, entry(results, of.first, of.first)};
        vmin_row_combine(count, &only, 1, least);
        vmin_row_combine(count, &only, 1, most);
    } else if (of.end - of.first == 2) {
        eigenvalues_2(count, results, of.first, least, most);
    } else if (of.end - of.first == 3) {
        eigenvalues_3(count, results, of.first, least, most);
    } else {
        eigenvalues_by_discs(of, count, results, least, most);
    }
}

void vmin_slope_eigenvalues(int dimension, size_t count, const double *const *results,
                            double *least, double *most)
{
    eigenvalues((vmin_part){1, 1 + dimension}, count, results, least, most);
}

/* Moves the bounds apart by the radii, and by the rounding of doing so. */
VMIN_VECTORISED static void widen(size_t count, const double *radii, double *restrict least,
                                  double *restrict most)
{
    for (size_t i = 0; i < count; i++) {
        least[i] = disc_low(least[i], radii[i]);
        most[i] = disc_high(most[i], radii[i]);
    }
}

VMIN_VECTORISED static void add_cross_term(size_t count, const double *values, const double *radii,
                                           double *restrict sums, double *restrict squares)
{
    for (size_t i = 0; i < count; i++) {
        const double size = fabs(values[i]) + radii[i];
        sums[i] += size;
        squares[i] += size * size;
    }
}

VMIN_VECTORISED static void take_roots(size_t count, const double *sums, double *restrict squares)
{
    for (size_t i = 0; i < count; i++)
        squares[i] = (is_moderate(sums[i]) ? sqrt(squares[i]) : sums[i]) * (1 + VMIN_ROOM);
}

static bool has_entries(const vmin_block *block, vmin_part rows, vmin_part columns)
{
    for (int a = rows.first; a < rows.end; a++)
        for (int b = columns.first; b < columns.end; b++)
            if (block->results[vmin_second_slot(a, b)]) return true;
    return false;
}

/* A symmetric matrix's norm is at most the sum of its entries on and above the diagonal. */
void vmin_part_eigenvalues(vmin_part of, vmin_block *block, const double *const *radii,
                           const double **least, const double **most)
{
    *least = *most = NULL;
    if (!has_entries(block, of, of)) return;
    *least = *most = entry(block->results, of.first, of.first);
    if (of.end - of.first == 1 && !radii) return;
    *least = block->work[0];
    *most = block->work[1];
    eigenvalues(of, block->strip.count, block->results, block->work[0], block->work[1]);
    for (int a = of.first; radii && a < of.end; a++)
        for (int b = of.first; b <= a; b++)
            if (radii[vmin_second_slot(a, b)])
                widen(block->strip.count, radii[vmin_second_slot(a, b)], block->work[0],
                      block->work[1]);
}

const double *vmin_cross_lengths(vmin_part sizes, vmin_part slopes, vmin_block *block,
                                 const double *const *radii)
{
    const size_t count = block->strip.count;
    double *sums = block->work[0], *lengths = block->work[1];
    if (!has_entries(block, sizes, slopes)) return NULL;
    vmin_row_fill(count, 0, sums);
    vmin_row_fill(count, 0, lengths);
    for (int a = sizes.first; a < sizes.end; a++)
        for (int b = slopes.first; b < slopes.end; b++)
            add_cross_term(count, entry(block->results, a, b), radii ? entry(radii, a, b) : ZEROS,
                           sums, lengths);
    take_roots(count, sums, lengths);
    return lengths;
}
