#include "core/linalg/dissection.h"

enum { AXES = 3, SMALLEST_PART = 16, SAMPLES = 61 };

/* The lesser side of a plane has at least one node in this many. */
enum { BALANCE = 8 };

typedef enum { LEFT, RIGHT, CUT } side;

/* Values of `from` that are no node. */
static const vmin_index NONE = UINT32_MAX, ROOT = UINT32_MAX - 1;

/* A part is a run of `nodes`, whose neighbours outside it are all CUT. */
typedef struct {
    const vmin_blocks *a;
    const double *points;
    unsigned char *side;
    vmin_index *nodes, *queue;
    vmin_index *mate; /* across the plane, in a matching */
    vmin_index *from; /* the node from which a search for a larger matching came */
} dissection;

static double rough_median(const dissection *d, const vmin_index *part, size_t count, size_t axis)
{
    double sorted[SAMPLES];
    for (size_t n = 0; n < SAMPLES; n++) {
        const double x = d->points[part[n * count / SAMPLES] * (size_t)AXES + axis];
        size_t k = n;
        for (; k > 0 && sorted[k - 1] > x; k--) sorted[k] = sorted[k - 1];
        sorted[k] = x;
    }
    return sorted[SAMPLES / 2];
}

/* Gives each node its side of a plane. Returns the edges that cross it, for each pair of nodes
 * that it parts, or 2 if it is too lopsided. */
static double split(const dissection *d, const vmin_index *part, size_t count, size_t axis)
{
    const double median = rough_median(d, part, count, axis);
    size_t right = 0, crossing = 0;
    for (size_t n = 0; n < count; n++)
        right += d->side[part[n]] = d->points[part[n] * (size_t)AXES + axis] >= median;
    if (right * BALANCE < count || (count - right) * BALANCE < count) return 2;
    for (const vmin_index *node = part; node < part + count; node++)
        for (size_t q = d->a->row_start[*node], end = d->a->row_start[*node + (size_t)1];
             d->side[*node] == LEFT && q < end; q++)
            crossing += d->side[d->a->column[q]] == RIGHT;
    return (double)crossing / ((double)right * (double)(count - right));
}

static bool split_well(const dissection *d, const vmin_index *part, size_t count)
{
    double least = 2;
    size_t best = AXES;
    for (size_t axis = 0; axis < AXES; axis++) {
        const double share = split(d, part, count, axis);
        if (share < least) best = axis, least = share;
    }
    if (best < AXES - 1) split(d, part, count, best);
    return best < AXES;
}

/* Flips the matching along the path that ends at a free node, and forgets the search. */
static void augment(const dissection *d, vmin_index right, size_t searched)
{
    for (vmin_index next; right != NONE; right = next) {
        const vmin_index left = d->from[right];
        next = d->mate[left];
        d->from[right] = NONE;
        d->mate[left] = right;
        d->mate[right] = left;
    }
    for (size_t n = 0; n < searched; n++)
        d->from[d->queue[n]] = d->from[d->mate[d->queue[n]]] = NONE;
}

/* Searches along edges that are in turn outside the matching and in it. A search that fails leaves
 * its marks, since no later one could succeed through them. */
static void match(const dissection *d, vmin_index root)
{
    size_t count = 0;
    d->from[d->queue[count++] = root] = ROOT;
    for (size_t head = 0; head < count; head++) {
        const vmin_index left = d->queue[head];
        for (size_t q = d->a->row_start[left]; q < d->a->row_start[left + (size_t)1]; q++) {
            const vmin_index right = d->a->column[q];
            if (d->side[right] != RIGHT || d->from[right] != NONE) continue;
            d->from[right] = left;
            if (d->mate[right] == NONE) {
                augment(d, right, count);
                return;
            }
            d->from[d->queue[count++] = d->mate[right]] = right;
        }
    }
}

/* The fewest nodes that meet every crossing edge are, by Konig's theorem, those on the right that
 * the failed searches reached, and those on the left that they did not. */
static void cut(const dissection *d, const vmin_index *part, size_t count)
{
    for (size_t n = 0; n < count; n++) d->mate[part[n]] = d->from[part[n]] = NONE;
    for (size_t n = 0; n < count; n++)
        if (d->side[part[n]] == LEFT) match(d, part[n]);
    for (size_t n = 0; n < count; n++)
        if ((d->side[part[n]] == RIGHT) == (d->from[part[n]] != NONE)) d->side[part[n]] = CUT;
}

static void dissect(const dissection *d, vmin_index *part, size_t count)
{
    if (count < SMALLEST_PART || !split_well(d, part, count)) return;
    cut(d, part, count);
    size_t ends[CUT + 1], placed = 0;
    for (int which = LEFT; which <= CUT; ends[which++] = placed)
        for (size_t n = 0; n < count; n++)
            if (d->side[part[n]] == which) d->queue[placed++] = part[n];
    for (size_t n = 0; n < count; n++) part[n] = d->queue[n];
    dissect(d, part, ends[LEFT]);
    dissect(d, part + ends[LEFT], ends[RIGHT] - ends[LEFT]);
}

vmin_error vmin_dissect(vmin_context *context, const vmin_blocks *a, const double *points,
                        size_t *order)
{
    const size_t count = a->nodes, width = (size_t)a->width;
    vmin_index *lists = vmin_allocate(context, count, 4 * sizeof *lists + 1);
    if (!lists) return VMIN_ERROR_MEMORY;
    const dissection d = {.a = a,
                          .points = points,
                          .nodes = lists,
                          .queue = lists + count,
                          .mate = lists + 2 * count,
                          .from = lists + 3 * count,
                          .side = (unsigned char *)(lists + 4 * count)};
    for (size_t n = 0; n < count; n++) d.nodes[n] = (vmin_index)n;
    dissect(&d, d.nodes, count);
    for (size_t i = 0; i < count * width; i++) order[i] = d.nodes[i / width] * width + i % width;
    vmin_free(lists);
    return VMIN_OK;
}
