/* Evaluates an integrand at the quadrature points of some cells, a block at a time. A layout says
 * where the points are: on a grid, or on a patch of a mesh. */
#ifndef VMIN_SAMPLER_H
#define VMIN_SAMPLER_H

#include "problems/element/inequalities.h"
#include "problems/element/rule.h"

enum { VMIN_STRIP = 2 * VMIN_BLOCK, VMIN_WORK_ROWS = 2 };

/* Up to VMIN_STRIP cells in a row, from the cell (i, j, k). A patch is one long row. */
typedef struct {
    size_t i, j, k, count;
} vmin_strip;

/* One quadrature point in each cell of a strip. A thread has one block, and reuses it. Each row
 * has a number for each cell. */
typedef struct {
    double **arguments;
    double **centres, **nudged; /* by argument: for whoever moves them, and for vmin_block_run */
    double **storage, **spare;  /* by slot; the second is free between runs */
    double **position;          /* by axis, after vmin_block_locate */
    double **work;              /* free between runs */

    vmin_strip strip;
    int point;
    bool is_first, is_last; /* of the strip's points */
    const double *weights;  /* of the points, or NULL if all are the sampler's heaviest */
    size_t slab;
    int worker;
    const double **results; /* of the last run, by slot, in storage; NULL stands for zero */
    bool singular; /* second derivatives that were not finite, even nearby, were set to zero */

    const double **inputs; /* of the programs */
    double **outputs;
    double **row_outputs; /* the hoisted rows, at each point, for row `hoisted_row` - 1 */
    size_t hoisted_row;
    double *scratch;
    void *frame; /* the layout's */
} vmin_block;

/* Of the integrand's second derivative over some points: see extremes.h. */
typedef struct {
    double values[VMIN_EXTREMES];
    vmin_strip places[VMIN_EXTREMES]; /* the cell where each was found */
    bool singular;                    /* some second derivative was not finite */
} vmin_extremes;

typedef struct vmin_sampler vmin_sampler;
typedef struct vmin_simplex vmin_simplex;

typedef void vmin_strip_visitor(void *data, vmin_strip strip, size_t slab, int worker);

/* How the cells lie. */
typedef struct {
    /* Chooses the points for the integrand as it now is, and sets the second group of fields. */
    vmin_error (*prepare)(vmin_sampler *sampler);
    /* Visits every strip. Those that are visited at once share no node, and no order of additions
     * at a node depends on the number of threads. */
    void (*sweep)(const vmin_sampler *sampler, bool alone, vmin_strip_visitor *visit, void *data);
    /* Sets the wanted arguments from the field x, at the block's strip and point. The first point
     * of a strip comes first. */
    void (*load)(const vmin_sampler *sampler, vmin_block *block, const double *x,
                 vmin_inputs wanted);
    /* One coordinate of the points of a loaded block. */
    void (*locate)(const vmin_sampler *sampler, const vmin_block *block, int axis, double *out);
    /* Adds the block's first derivatives to the gradient, at fixed nodes too, by the time that the
     * strip's last point has been through it. */
    void (*scatter_gradient)(const vmin_sampler *sampler, const vmin_block *block, double *g);
} vmin_layout;

extern const vmin_layout vmin_grid_layout;

/* Start with zeros, and set the first group of fields. */
struct vmin_sampler {
    const vmin_layout *layout;
    vmin_integrand *integrand;
    const vmin_grid *grid; /* or else */
    struct vmin_patch *patch;
    bool is_sketch; /* on a grid: it takes the rule VMIN_LUMPED */

    size_t counts[VMIN_AXES], strip_length; /* of cells */
    int point_count;                        /* in a cell */
    bool has_centre; /* du is constant on a cell, and point `point_count` is its centroid */
    size_t frame_size;
    vmin_rule *rule; /* on a grid, and on a patch: */
    struct vmin_shape *shape;

    /* For bounds on rounding. A grid has them once it is prepared, and a patch once measured. */
    double heaviest; /* the greatest weight of a point */
    /* By argument: the length at the nodes of what first derivatives of length 1 add there. */
    double leverage[VMIN_ARGUMENTS];
    double roundings;         /* that a first derivative suffers on its way into a node's sum */
    double reach, slip;       /* for nodal values up to 1: the largest u, and the rounding in du */
    double extent[VMIN_AXES]; /* bounds each coordinate */

    bool ready, compiled;
    double *columns;                    /* the hoisted columns: by node, then point, then cell */
    vmin_block **blocks;                /* one for each thread */
    vmin_simplex *simplex[VMIN_STAGES]; /* see simplex.h */
    void *memory;
    vmin_extremes at_point; /* of the last point whose curvature was asked for */
};

/* Makes the sampler ready for the integrand as it now is. Cheap if nothing has changed. */
vmin_error vmin_sampler_prepare(vmin_sampler *sampler);

void vmin_sampler_release(vmin_sampler *sampler);

size_t vmin_sampler_points(const vmin_sampler *sampler);

static inline bool vmin_is_on_side(const vmin_sampler *sampler)
{
    return sampler->integrand->arguments.first_slope == sampler->integrand->arguments.count;
}

/* Whether the centroid of each cell is enough for the second derivative. */
bool vmin_has_level_hessian(const vmin_sampler *sampler);

/* Sets the results from the arguments. Only calls can fail. */
vmin_error vmin_block_run(const vmin_sampler *sampler, vmin_block *block, vmin_stage stage);

/* Lists what the integrand's programs read, at the block's strip and point. */
void vmin_block_supply(const vmin_sampler *sampler, vmin_block *block, double *const *arguments,
                       const double **input);

/* The block's strip, without the items at its ends whose simplices have only fixed nodes. No
 * direction reaches those. On a patch it is the whole strip. */
vmin_strip vmin_reachable_cells(const vmin_sampler *sampler, const vmin_block *block);

/* Sets the block's position. */
void vmin_block_locate(const vmin_sampler *sampler, vmin_block *block);

/* The coordinates of one point of a located block, and its entry in each of these arguments. */
void vmin_block_item(const vmin_sampler *sampler, const vmin_block *block, double *const *arguments,
                     size_t item, double x[VMIN_AXES], double at[VMIN_ARGUMENTS]);

/* Gets a block that is loaded, and not yet run. */
typedef vmin_error vmin_block_visitor(void *data, vmin_block *block);

typedef struct {
    const double *x;
    vmin_inputs wanted; /* the arguments to load */
    vmin_block_visitor *visit;
    void *data;
    bool alone;     /* stay on the calling thread, as is done anyway for calls */
    bool at_centre; /* visit only the centroids, which the sampler must have */
} vmin_pass;

/* Visits every block. The sampler must be prepared. */
vmin_error vmin_sample_all(const vmin_sampler *sampler, vmin_pass pass);

/* The same, but a simplex whose points can be run together, for this stage, goes to `together`. */
vmin_error vmin_sample_simplices(const vmin_sampler *sampler, vmin_pass pass, vmin_stage stage,
                                 vmin_block_visitor *together);

/* Visits each point of one strip, on the calling thread. */
vmin_error vmin_sample_strip(const vmin_sampler *sampler, vmin_pass pass, vmin_strip strip);

/* Visits about so many points, in strips of `length` spread over the cells; or all, if there are
 * not many more. It stays on the calling thread. */
vmin_error vmin_sample_some(const vmin_sampler *sampler, vmin_pass pass, size_t points,
                            size_t length);

/* Adds the integral at x to f, and unless g is NULL its gradient to g, at fixed nodes too. */
vmin_error vmin_add_integral(const vmin_sampler *sampler, const double *x, vmin_value *f,
                             double *g);

#endif
