#include "problems/element/rule.h"

#include "core/linalg/stencil.h"

#include <math.h>

/* The first d! rows order the first d axes. */
static const int ORDERS[][VMIN_AXES] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                        {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};

/* How u and du at a point depend on the value at one vertex. */
typedef struct {
    double by[VMIN_SCALAR_ARGUMENTS];
} influence;

static void add_term(vmin_recipe *recipe, int slot, double factor)
{
    if (factor == 0) return;
    recipe->slots[recipe->count] = slot;
    recipe->factors[recipe->count++] = factor;
}

/* The recipe for scale * (v . F'' w), from row `first` of the triangle on. */
static vmin_recipe second_form(double scale, const influence *v, const influence *w, int first)
{
    vmin_recipe recipe = {0};
    for (int a = first; a < VMIN_SCALAR_ARGUMENTS; a++)
        for (int b = 0; b <= a; b++)
            add_term(&recipe, vmin_second_slot(a, b),
                     scale * (v->by[a] * w->by[b] + (a == b ? 0 : v->by[b] * w->by[a])));
    return recipe;
}

static int edge_between(int from, int to)
{
    return vmin_edge((to & 1) - (from & 1), (to >> 1 & 1) - (from >> 1 & 1),
                     (to >> 2) - (from >> 2));
}

static void set_recipes(const vmin_rule *rule, const influence *influences, vmin_rule_point *point)
{
    const influence constant = {{1}};
    vmin_pair *pair = point->pairs;
    for (int v = 0; v < rule->vertex_count; v++) {
        vmin_vertex *vertex = &point->vertices[v];
        for (int a = 0; a < VMIN_SCALAR_ARGUMENTS; a++)
            add_term(&vertex->gradient, vmin_first_slot(a), rule->weight * influences[v].by[a]);
        vertex->excess = second_form(rule->weight, &influences[v], &constant, 0);
        for (int w = 0; w < v; w++, pair++) {
            const int other = point->vertices[w].corner;
            pair->corner = vertex->corner < other ? vertex->corner : other;
            pair->edge = edge_between(pair->corner, vertex->corner + other - pair->corner);
            pair->weight = second_form(-rule->weight, &influences[v], &influences[w],
                                       rule->kind == VMIN_LUMPED);
        }
    }
}

/* The shape function of vertex `near` is 1 - d * far there, and those of the others are `far`. */
static void set_point(const vmin_rule *rule, const vmin_grid *grid, const int *order, int near,
                      double far, vmin_rule_point *point)
{
    influence influences[VMIN_MOST_VERTICES] = {{{0}}};
    *point = (vmin_rule_point){0};
    int corner = VMIN_FIRST_CORNER;
    for (int v = 0; v <= grid->dimension; v++) {
        const double shape = v == near ? 1 - grid->dimension * far : far;
        point->vertices[v].corner = corner;
        point->vertices[v].shape = influences[v].by[0] = shape;
        for (int axis = 0; axis < VMIN_AXES; axis++)
            if (corner >> axis & 1) point->offset[axis] += shape;
        if (v == grid->dimension) break;

        const int axis = order[v], bit = 1 << axis;
        point->low[axis] = corner & ~bit;
        point->high[axis] = corner | bit;
        influences[v].by[1 + axis] = (corner & bit ? 1 : -1) / grid->width[axis];
        influences[v + 1].by[1 + axis] = -influences[v].by[1 + axis];
        corner ^= bit;
    }
    set_recipes(rule, influences, point);
}

void vmin_rule_init(vmin_rule *rule, const vmin_grid *grid, vmin_rule_kind kind)
{
    const bool one_point = kind != VMIN_INTERIOR;
    const int vertices = grid->dimension + 1, each = one_point ? 1 : vertices;
    const double far = (one_point ? 1 : 1 - 1 / sqrt(vertices + 1)) / vertices;
    rule->kind = kind;
    rule->vertex_count = vertices;
    rule->pair_count = vertices * grid->dimension / 2;
    rule->point_count = each * vmin_grid_simplices(grid);
    rule->weight = vmin_grid_simplex_volume(grid) / each;
    for (int n = 0; n < rule->point_count; n++)
        set_point(rule, grid, ORDERS[n / each], n % each, far, &rule->points[n]);
}
