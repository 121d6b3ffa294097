#include "core/parallel.h"

#include "problems/element/extremes.h"

#include "core/linalg/rows.h"
#include "problems/element/simplex.h"

static const double ZEROS[VMIN_STRIP];

/* Which way each extreme lies. */
static const double SIGNS[VMIN_EXTREMES] = {-1, 1, -1, 1, 1};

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

/* The arguments from `first` up to `end`. */
typedef struct {
    int first, end;
} part;

static void eigenvalues_by_discs(part of, size_t count, const double *const *results, double *least,
                                 double *most)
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

static void eigenvalues(part of, size_t count, const double *const *results, double *least,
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
    eigenvalues((part){1, 1 + dimension}, count, results, least, most);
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

void vmin_extremes_init(vmin_extremes *extremes)
{
    *extremes = (vmin_extremes){0};
    for (int which = 0; which < VMIN_EXTREMES; which++)
        extremes->values[which] = -SIGNS[which] * INFINITY;
}

static void consider(vmin_extremes *extremes, int which, double value, vmin_strip place)
{
    if (!(SIGNS[which] * value > SIGNS[which] * extremes->values[which])) return;
    extremes->values[which] = value;
    extremes->places[which] = place;
}

/* Few blocks hold a new extreme, so a vectorised test comes before the search. */
static void consider_all(vmin_extremes *extremes, int which, const double *values,
                         const vmin_block *block)
{
    const double sign = SIGNS[which];
    vmin_strip strip = block->strip;
    strip.i += block->idle_first;
    strip.count -= block->idle_first + block->idle_last;
    if (values == ZEROS && strip.count > 0) strip.count = 1;
    values += block->idle_first;
    if (!vmin_row_beyond(strip.count, values, sign, sign * extremes->values[which])) return;
    size_t best = 0;
    double furthest = sign * values[0];
    for (size_t item = 1; item < strip.count; item++)
        if (sign * values[item] > furthest) furthest = sign * values[best = item];
    consider(extremes, which, values[best], (vmin_strip){strip.i + best, strip.j, strip.k, 1});
}

static bool has_entries(const vmin_block *block, part rows, part columns)
{
    for (int a = rows.first; a < rows.end; a++)
        for (int b = columns.first; b < columns.end; b++)
            if (block->results[vmin_second_slot(a, b)]) return true;
    return false;
}

/* Takes in the least eigenvalue of one part as extreme `which`, and the greatest as the next. A
 * symmetric matrix's norm is at most the sum of its entries on and above the diagonal. */
static void include_part(vmin_extremes *extremes, int which, part of, vmin_block *block,
                         const double *const *radii)
{
    double *least = block->work[0], *most = block->work[1];
    const bool is_zero = !has_entries(block, of, of);
    if (is_zero || (of.end - of.first == 1 && !radii)) {
        const double *only = is_zero ? ZEROS : entry(block->results, of.first, of.first);
        consider_all(extremes, which, only, block);
        consider_all(extremes, which + 1, only, block);
        return;
    }
    eigenvalues(of, block->strip.count, block->results, least, most);
    for (int a = of.first; radii && a < of.end; a++)
        for (int b = of.first; b <= a; b++)
            if (radii[vmin_second_slot(a, b)])
                widen(block->strip.count, radii[vmin_second_slot(a, b)], least, most);
    consider_all(extremes, which, least, block);
    consider_all(extremes, which + 1, most, block);
}

/* The Frobenius norm of the second derivatives in one argument of each part. */
static const double *cross_lengths(part sizes, part slopes, vmin_block *block,
                                   const double *const *radii)
{
    const size_t count = block->strip.count;
    double *sums = block->work[0], *lengths = block->work[1];
    if (!has_entries(block, sizes, slopes)) return ZEROS;
    vmin_row_fill(count, 0, sums);
    vmin_row_fill(count, 0, lengths);
    for (int a = sizes.first; a < sizes.end; a++)
        for (int b = slopes.first; b < slopes.end; b++)
            add_cross_term(count, entry(block->results, a, b), radii ? entry(radii, a, b) : ZEROS,
                           sums, lengths);
    take_roots(count, sums, lengths);
    return lengths;
}

static void include(vmin_extremes *extremes, const vmin_argument_list *arguments, vmin_block *block,
                    const double *const *radii, bool with_slopes)
{
    const part sizes = {0, arguments->components};
    const part slopes = {arguments->first_slope, arguments->count};
    if (with_slopes) include_part(extremes, VMIN_LEAST_SLOPE, slopes, block, radii);
    include_part(extremes, VMIN_LEAST_SIZE, sizes, block, radii);
    consider_all(extremes, VMIN_MOST_CROSS, cross_lengths(sizes, slopes, block, radii), block);
    if (block->singular) extremes->singular = true;
}

void vmin_extremes_include(vmin_extremes *extremes, const vmin_argument_list *arguments,
                           vmin_block *block, const double *const *radii)
{
    include(extremes, arguments, block, radii, true);
}

void vmin_extremes_merge(vmin_extremes *extremes, const vmin_extremes *other)
{
    for (int which = 0; which < VMIN_EXTREMES; which++)
        consider(extremes, which, other->values[which], other->places[which]);
    if (other->singular) extremes->singular = true;
}

typedef struct {
    const vmin_sampler *sampler;
    vmin_extremes slabs[VMIN_MOST_SLABS];
} survey;

static vmin_error survey_block(void *data, vmin_block *block)
{
    survey *job = data;
    const vmin_error error = vmin_block_run(job->sampler, block, VMIN_HESSIAN_STAGE);
    if (!error)
        vmin_extremes_include(&job->slabs[block->slab], &job->sampler->integrand->arguments, block,
                              NULL);
    return error;
}

static vmin_error survey_simplex(void *data, vmin_block *block)
{
    survey *job = data;
    const vmin_simplex *simplex = job->sampler->simplex[VMIN_HESSIAN_STAGE];
    const vmin_dependence slopes = vmin_simplex_slopes(simplex);
    vmin_extremes *found = &job->slabs[block->slab];
    for (int n = 0; n < job->sampler->rule->vertex_count; n++) {
        const bool is_new = slopes == VMIN_ON_POINT || (slopes == VMIN_ON_SIMPLEX && n == 0) ||
                            found->values[VMIN_LEAST_SLOPE] == INFINITY;
        vmin_simplex_select(simplex, block, n);
        include(found, &job->sampler->integrand->arguments, block, NULL, is_new);
    }
    return VMIN_OK;
}

vmin_error vmin_find_extremes(const vmin_sampler *sampler, const double *x, vmin_extremes *extremes)
{
    survey job = {.sampler = sampler};
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++) vmin_extremes_init(&job.slabs[slab]);
    const vmin_inputs wanted = sampler->integrand->reads[VMIN_HESSIAN_STAGE];
    const vmin_pass pass = {x, wanted, survey_block, &job, false, vmin_has_level_hessian(sampler)};
    const vmin_error error =
        vmin_sample_simplices(sampler, pass, VMIN_HESSIAN_STAGE, survey_simplex);
    vmin_extremes_init(extremes);
    for (size_t slab = 0; slab < VMIN_MOST_SLABS; slab++)
        vmin_extremes_merge(extremes, &job.slabs[slab]);
    return error;
}
