/* Cutting elements into simplices. A solid's faces are cut first, each by a rule that sees only the
 * face, and then the triangles are joined to one apex. */
#include "problems/mesh/building.h"

#include <math.h>

/* Of one piece to the others: below this, it is a sliver that another cut may avoid. */
static const double LEAST_SHARE = 1e-3;

typedef struct {
    const vmin_figure *figure;
    const double *x[VMIN_MOST_CORNERS + 1];
    uint64_t tags[VMIN_MOST_CORNERS];
    int triangle_count, triangles[VMIN_MOST_PIECES][3];
    unsigned off_diagonal; /* a bit for each corner that some face's diagonal misses */
    unsigned reflex;       /* a bit for each end of a diagonal that a dented face needs */
} solid;

/* How evenly the diagonal from corner k parts a face. Negative if it lies outside. */
static double evenness(const solid *s, const int *face, int k)
{
    const double *a = s->x[face[k]], *across = s->x[face[(k + 2) % 4]];
    double one[VMIN_AXES], other[VMIN_AXES];
    vmin_cross(a, s->x[face[(k + 1) % 4]], a, across, one);
    vmin_cross(a, across, a, s->x[face[(k + 3) % 4]], other);
    const double size = vmin_dot3(one, one) + vmin_dot3(other, other);
    return size > 0 ? vmin_dot3(one, other) / size : -1;
}

static double cotangent(const double *at, const double *a, const double *b)
{
    double normal[VMIN_AXES], product = 0;
    vmin_cross(at, a, at, b, normal);
    for (int axis = 0; axis < VMIN_AXES; axis++)
        product += (a[axis] - at[axis]) * (b[axis] - at[axis]);
    return product / sqrt(vmin_dot3(normal, normal));
}

/* Along the diagonal that lies inside or, if both do, along Delaunay's. */
static void cut_quadrangle(const solid *s, vmin_pieces *pieces)
{
    const double first = evenness(s, s->figure->faces[0], 0);
    const double second = evenness(s, s->figure->faces[0], 1);
    int k = second > first;
    if (first > LEAST_SHARE && second > LEAST_SHARE)
        k = cotangent(s->x[1], s->x[0], s->x[2]) + cotangent(s->x[3], s->x[0], s->x[2]) < -1e-6;
    *pieces = (vmin_pieces){2, .simplices = {{k, k + 1, k + 2}, {k, k + 2, (k + 3) % 4}}};
}

static void add_triangle(solid *s, int a, int b, int c)
{
    int *triangle = s->triangles[s->triangle_count++];
    triangle[0] = a;
    triangle[1] = b;
    triangle[2] = c;
}

/* From the corner with the lowest tag, so that the solid's lowest corner can be its apex. */
static void cut_face(solid *s, const int *face)
{
    if (face[3] < 0) {
        add_triangle(s, face[0], face[1], face[2]);
        return;
    }
    int k = 0;
    for (int j = 1; j < 4; j++)
        if (s->tags[face[j]] < s->tags[face[k]]) k = j;
    const int next = s->tags[face[(k + 1) % 4]] < s->tags[face[(k + 3) % 4]] ? 1 : 3;
    const double own = evenness(s, face, k), other = evenness(s, face, (k + next) % 4);
    if (own < LEAST_SHARE && other > own) k = (k + 1) % 4;
    const int a = face[k], b = face[(k + 1) % 4], c = face[(k + 2) % 4], d = face[(k + 3) % 4];
    if (own < LEAST_SHARE || other < LEAST_SHARE) s->reflex |= 1U << a | 1U << c;
    s->off_diagonal |= 1U << b | 1U << d;
    add_triangle(s, a, b, c);
    add_triangle(s, a, c, d);
}

/* Returns the smallest piece's share of the volume. */
static double join_to_apex(const solid *s, int apex, vmin_pieces *pieces)
{
    double least = INFINITY, most = -INFINITY, total = 0;
    pieces->count = 0;
    for (int k = 0; k < s->triangle_count; k++) {
        const int *t = s->triangles[k];
        if (t[0] == apex || t[1] == apex || t[2] == apex) continue;
        double normal[VMIN_AXES], volume = 0;
        int *piece = pieces->simplices[pieces->count++];
        vmin_cross(s->x[t[0]], s->x[t[1]], s->x[t[0]], s->x[t[2]], normal);
        piece[0] = apex;
        for (int j = 0; j < 3; j++) {
            piece[j + 1] = t[j];
            volume += normal[j] * (s->x[t[0]][j] - s->x[apex][j]);
        }
        least = fmin(least, volume);
        most = fmax(most, volume);
        total += volume;
    }
    return total == 0 ? -1 : (total > 0 ? least : most) / total;
}

static void find_centre(const solid *s, double centre[VMIN_AXES])
{
    int count = 0;
    for (int axis = 0; axis < VMIN_AXES; axis++) centre[axis] = 0;
    for (int k = 0; k < s->figure->corners; k++) {
        if (s->reflex && !(s->reflex >> k & 1)) continue;
        for (int axis = 0; axis < VMIN_AXES; axis++) centre[axis] += s->x[k][axis];
        count++;
    }
    for (int axis = 0; axis < VMIN_AXES; axis++) centre[axis] /= count;
}

/* The apex is a corner if one will do, and otherwise a new vertex within. */
static void cut_solid(solid *s, vmin_pieces *pieces)
{
    const int corners = s->figure->corners;
    int best = corners;
    double best_share = 0;
    for (int f = 0; f < s->figure->face_count; f++) cut_face(s, s->figure->faces[f]);
    for (int apex = 0; apex < corners; apex++) {
        const double share = s->off_diagonal >> apex & 1 ? 0 : join_to_apex(s, apex, pieces);
        if (!(share > best_share * (1 + 1e-6))) continue;
        best = apex;
        best_share = share;
    }
    s->x[corners] = pieces->centre;
    if (best_share < LEAST_SHARE) {
        find_centre(s, pieces->centre);
        if (join_to_apex(s, corners, pieces) > 2 * best_share) best = corners;
    }
    pieces->has_centre = best == corners;
    join_to_apex(s, best, pieces);
}

static void cut_up(const vmin_building *b, size_t element, vmin_pieces *pieces)
{
    solid s = {.figure = vmin_figure_of(b, element)};
    for (int k = 0; k < VMIN_MOST_CORNERS; k++) {
        const vmin_index node = vmin_nodes_of(b, element)[k < s.figure->corners ? k : 0];
        s.x[k] = b->listing->nodes[node].x;
        s.tags[k] = b->listing->nodes[node].tag;
    }
    if (s.figure->dimension == 2)
        cut_quadrangle(&s, pieces);
    else
        cut_solid(&s, pieces);
}

void vmin_cut_element(const vmin_building *b, size_t element, vmin_pieces *pieces)
{
    pieces->count = 1;
    pieces->has_centre = false;
    for (int k = 0; k <= VMIN_AXES; k++) pieces->simplices[0][k] = k;
    if (vmin_figure_of(b, element)->face_count > 0) cut_up(b, element, pieces);
}
