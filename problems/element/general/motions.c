/* The rigid motions that change no gradient: a constant added to a part that floats, a body that
 * turns, or a beam that tilts.
 *
 * Conjugate gradients diverge on the part of a residual that a singular matrix cannot remove. If
 * the load is balanced that part is rounding, and is all but hidden. If not, f falls along the
 * motion, and the first direction is made exactly that. */
#include "problems/element/general/general.h"

#include "core/linalg/dense.h"

/* How much more and less than its natural weight a motion gets. */
static const double DOMINANT = 1e24, NEGLIGIBLE = 1e-16;

/* A load is balanced if its work is below this share of that of its size, or within rounding. */
static const double BALANCED = 1e-10, ROUNDING = 8 * DBL_EPSILON;

/* A candidate is new if more than this share of it is left when the earlier ones are removed. */
static const double NEW = 1e-7;

typedef struct {
    vmin_general *general;
    const bool *left_out;
    double *vectors; /* orthonormal, with room for one more */
    size_t count, room;
} candidates;

static double *blank(const candidates *list)
{
    double *next = list->vectors + list->count * list->general->problem.space.size;
    vmin_zero(&list->general->problem.space, next);
    return next;
}

static void accept(candidates *list)
{
    const vmin_space *space = &list->general->problem.space;
    double *next = list->vectors + list->count * space->size;
    for (size_t i = 0; i < space->size; i++)
        if (list->left_out[i]) next[i] = 0;
    const double before = sqrt(vmin_dot(space, next, next));
    for (size_t n = 0; n < 2 * list->count; n++) {
        const double *earlier = list->vectors + n % list->count * space->size;
        vmin_add(space, next, -vmin_dot(space, next, earlier), earlier, next);
    }
    const double after = sqrt(vmin_dot(space, next, next));
    if (!(after > NEW * before) || list->count == list->room) return;
    vmin_scale(space, 1 / after, next, next);
    list->count++;
}

/* `nodes` lists one piece of the mesh. */
static void add_shifts(candidates *list, const vmin_index *nodes, size_t count)
{
    const vmin_general *general = list->general;
    const bool is_beam = general->nodes->element == VMIN_HERMITE;
    const double *points = general->nodes->points;
    for (size_t c = 0; c < general->width; c++)
        for (int tilt = 0; tilt <= is_beam; tilt++) {
            double *next = blank(list) + c;
            for (const vmin_index *node = nodes; node < nodes + count; node++)
                next[*node * general->width] = is_beam && *node % 2 ? tilt
                                               : tilt               ? points[*node] - points[0]
                                                                    : 1;
            accept(list);
        }
}

/* A displacement turns with the points, and a large one with itself too. */
static void add_turns(candidates *list, const vmin_index *nodes, size_t count, const double *arms)
{
    const size_t width = list->general->width;
    const double *origin = arms + nodes[0] * width;
    for (size_t a = 0; a < width; a++)
        for (size_t b = 0; b < a; b++) {
            double *next = blank(list);
            for (const vmin_index *node = nodes; node < nodes + count; node++) {
                next[*node * width + a] = arms[*node * width + b] - origin[b];
                next[*node * width + b] = origin[a] - arms[*node * width + a];
            }
            accept(list);
        }
}

/* Lists the nodes that are joined to the seed, and marks them. */
static size_t find_piece(const vmin_blocks *pattern, size_t seed, bool *seen, vmin_index *nodes)
{
    size_t end = 1;
    nodes[0] = (vmin_index)seed;
    seen[seed] = true;
    for (size_t next = 0; next < end; next++)
        for (size_t n = pattern->row_start[nodes[next]]; n < pattern->row_start[nodes[next] + 1];
             n++)
            if (!seen[pattern->column[n]]) seen[nodes[end++] = pattern->column[n]] = true;
    return end;
}

bool vmin_can_turn(const vmin_general *general)
{
    return general->width > 1 && general->width == (size_t)general->nodes->grid.dimension;
}

static void copy_diagonal(const vmin_blocks *a, double *diagonal)
{
    const size_t width = (size_t)a->width;
    for (size_t node = 0; node < a->nodes; node++) {
        const double *block = vmin_blocks_diagonal(a, node);
        for (size_t c = 0; c < width; c++) diagonal[node * width + c] = block[c * (width + 1)];
    }
}

/* The sum of |H| on the diagonal, times the sizes of two vectors. */
static double weigh_by_diagonal(const vmin_general *general, const double *v, const double *w)
{
    double sum = 0;
    for (size_t i = 0; i < general->problem.space.size; i++)
        sum += fabs(general->motions.diagonal[i] * v[i] * w[i]);
    return sum;
}

/* Leaves the Hessian's product with v in `image`. A beam's products lose half as many digits as its
 * diagonal suggests. */
static vmin_error test_flat(vmin_general *general, const double *v, double *image, bool *flat)
{
    vmin_problem *problem = &general->problem;
    const double nodes =
        general->nodes->element == VMIN_HERMITE ? (double)general->nodes->count : 1;
    const double noise = ROUNDING * weigh_by_diagonal(general, v, v) / (nodes * nodes);
    const vmin_error error = problem->operations->hessian_product(problem, v, image);
    *flat = !error && noise > 0 && fabs(vmin_dot(&problem->space, image, v)) <= noise;
    return error;
}

/* The Hessian between the candidates. One that is flat by itself is kept apart, so that a constant
 * stays exactly that. */
static vmin_error project(const candidates *list, double *work, double *a)
{
    vmin_problem *problem = &list->general->problem;
    const size_t count = list->count, size = problem->space.size;
    bool flat[VMIN_MOST_MOTIONS];
    for (size_t p = 0; p < count; p++) {
        const double *own = list->vectors + p * size;
        const vmin_error error = test_flat(list->general, own, work, &flat[p]);
        if (error) return error;
        a[p * (count + 1)] = vmin_dot(&problem->space, work, own);
        for (size_t q = 0; q < p; q++)
            a[p * count + q] = a[q * count + p] =
                flat[p] || flat[q] ? 0 : vmin_dot(&problem->space, work, list->vectors + q * size);
    }
    return VMIN_OK;
}

static vmin_error keep_flat_mixes(const candidates *list)
{
    vmin_motions *motions = &list->general->motions;
    const vmin_space *space = &list->general->problem.space;
    const size_t count = list->count;
    double a[VMIN_MOST_MOTIONS * VMIN_MOST_MOTIONS], mixes[VMIN_MOST_MOTIONS * VMIN_MOST_MOTIONS];
    double *mix = motions->balanced;
    vmin_error error = project(list, mix, a);
    if (!error) vmin_dense_diagonalise(count, a, mixes);
    for (size_t p = 0; !error && p < count && motions->count < VMIN_MOST_MOTIONS; p++) {
        vmin_zero(space, mix);
        for (size_t q = 0; q < count; q++)
            vmin_add(space, mix, mixes[p * count + q], list->vectors + q * space->size, mix);
        const double diagonal = weigh_by_diagonal(list->general, mix, mix);
        bool flat = false;
        if (fabs(a[p * (count + 1)]) <= NEW * diagonal)
            error = test_flat(list->general, mix, list->vectors + count * space->size, &flat);
        if (!flat) continue;
        double *grown = vmin_reallocate(space->context, motions->vectors,
                                        (size_t)motions->count + 1, space->size * sizeof *grown);
        if (!grown) return VMIN_ERROR_MEMORY;
        motions->vectors = grown;
        vmin_copy(space, mix, grown + (size_t)motions->count * space->size);
        motions->weights[motions->count++] = 1 / diagonal;
    }
    return error;
}

static vmin_error search_pieces(candidates *list, const double *x, bool *seen, vmin_index *nodes)
{
    const vmin_general *general = list->general;
    vmin_error error = VMIN_OK;
    for (size_t seed = 0, pieces = 0;
         !error && seed < general->nodes->count && pieces < VMIN_MOST_MOTIONS; seed++) {
        if (seen[seed]) continue;
        const size_t count = find_piece(&general->pattern, seed, seen, nodes);
        pieces++;
        list->count = 0;
        add_shifts(list, nodes, count);
        if (vmin_can_turn(general)) add_turns(list, nodes, count, general->nodes->points);
        if (vmin_can_turn(general)) add_turns(list, nodes, count, x);
        error = keep_flat_mixes(list);
    }
    return error;
}

static vmin_error weigh_motions(vmin_general *general, const double *x)
{
    vmin_motions *motions = &general->motions;
    const vmin_space *space = &general->problem.space;
    const double *g = motions->balanced;
    vmin_value f;
    const vmin_error error = vmin_integral_evaluate(&general->problem, x, &f, motions->balanced);
    for (int n = 0; !error && n < motions->count; n++) {
        const double *motion = motions->vectors + (size_t)n * space->size;
        double size = 0;
        for (size_t i = 0; i < space->size; i++) size += fabs(motion[i] * g[i]);
        const double allowed = BALANCED * size + ROUNDING * weigh_by_diagonal(general, motion, x);
        const double slope = vmin_dot(space, motion, g);
        const bool balanced = !(fabs(slope) > allowed);
        motions->weights[n] *= balanced ? NEGLIGIBLE : DOMINANT;
        /* A quadratic keeps its slope along a flat direction for ever. */
        if (!balanced && general->hessian_is_final && general->problem.is_smooth)
            vmin_report_fall(&general->terms, x, motion, slope);
    }
    return error;
}

vmin_error vmin_find_motions(vmin_general *general, const double *x, const bool *left_out)
{
    const vmin_space *space = &general->problem.space;
    const size_t width = general->width, most = vmin_can_turn(general) ? width * width : 2 * width;
    candidates list = {general, left_out, NULL, 0,
                       most < VMIN_MOST_MOTIONS ? most : VMIN_MOST_MOTIONS};
    list.vectors = vmin_allocate(space->context, list.room + 1, space->size * sizeof(double));
    bool *seen = vmin_allocate(space->context, general->nodes->count, sizeof *seen);
    vmin_index *nodes = vmin_allocate(space->context, general->nodes->count, sizeof *nodes);
    vmin_error error = list.vectors && seen && nodes ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) error = vmin_reserve(space, &general->motions.balanced);
    if (!error) error = vmin_reserve(space, &general->motions.diagonal);
    if (!error) copy_diagonal(&general->hessian.matrix, general->motions.diagonal);
    if (!error) error = search_pieces(&list, x, seen, nodes);
    vmin_free(list.vectors);
    vmin_free(seen);
    vmin_free(nodes);
    return error || general->motions.count == 0 ? error : weigh_motions(general, x);
}

vmin_error vmin_cycle_around_motions(vmin_general *general, const double *r, double *out)
{
    const vmin_motions *motions = &general->motions;
    const vmin_space *space = &general->problem.space;
    double nets[VMIN_MOST_MOTIONS];
    vmin_copy(space, r, motions->balanced);
    for (int n = 0; n < motions->count; n++) {
        const double *motion = motions->vectors + (size_t)n * space->size;
        nets[n] = vmin_dot(space, motion, r);
        vmin_add(space, motions->balanced, -nets[n], motion, motions->balanced);
    }
    const vmin_error error = vmin_hierarchy_cycle(general->cycle, motions->balanced, out);
    double shifts[VMIN_MOST_MOTIONS];
    for (int n = 0; n < motions->count; n++)
        shifts[n] = motions->weights[n] * nets[n] -
                    vmin_dot(space, motions->vectors + (size_t)n * space->size, out);
    for (int n = 0; n < motions->count; n++)
        vmin_add(space, out, shifts[n], motions->vectors + (size_t)n * space->size, out);
    return error;
}
