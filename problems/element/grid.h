/* An interval, a rectangle or a box, cut into equal cells, with a value at each node.
 *
 * Each cell is cut into simplices: one for each order in which the axes can be stepped along, from
 * the corner (1, 0, 0) to the opposite one. A corner is a number with a bit for each axis. */
#ifndef VMIN_GRID_H
#define VMIN_GRID_H

#include "core/linalg/lattice.h"

enum { VMIN_FIRST_CORNER = 1, VMIN_POINT_TEXT = 96 };

typedef struct {
    int dimension;
    double low[VMIN_AXES], high[VMIN_AXES];
    size_t cells[VMIN_AXES]; /* 1 on an axis that is not used */
    double width[VMIN_AXES]; /* of a cell */
    vmin_lattice lattice;
} vmin_grid;

/* Derives the widths and the numbers of nodes from the ranges and the cells. */
void vmin_grid_finish(vmin_grid *grid);

/* About half the cells on each axis that can spare them. False if the grid is too small. */
bool vmin_grid_coarser(const vmin_grid *grid, vmin_grid *coarse);

bool vmin_grid_has_fixed_side(const vmin_grid *grid);

/* The number of simplices in a cell, and the volume of each. */
int vmin_grid_simplices(const vmin_grid *grid);
double vmin_grid_simplex_volume(const vmin_grid *grid);

/* The coordinate at so many cells from the low end; exact at both ends. */
double vmin_grid_coordinate(const vmin_grid *grid, int axis, double position);

/* The reverse, kept within the grid. False if x is outside it by more than rounding. */
bool vmin_grid_position(const vmin_grid *grid, int axis, double x, double *position);

/* How far a corner of a cell lies from its first corner, in a vector. */
static inline size_t vmin_grid_corner(const vmin_grid *grid, int corner)
{
    return (size_t)(corner & 1) +
           vmin_lattice_row(&grid->lattice, (size_t)(corner >> 1 & 1), (size_t)(corner >> 2));
}

/* A line along the first axis, through a row of cells. The field on it is a mix of the values on
 * at most three rows of nodes, the simplices being crossed in the order of those rows. */
typedef struct {
    int count;
    struct {
        size_t first;         /* node of the row */
        double share, passed; /* its weight, and that of the rows before it */
    } rows[VMIN_AXES];
} vmin_section;

/* The line through the cells of row (j, k), at these fractions of their other two widths. */
vmin_section vmin_grid_section(const vmin_grid *grid, size_t j, size_t k, double across, double up);

/* The field on the line, at a fraction of one of its cells. */
static inline double vmin_section_value(const vmin_section *section, const double *values,
                                        size_t cell, double fraction)
{
    double sum = 0;
    for (int n = 0; n < section->count; n++) {
        const double *pair = values + section->rows[n].first + cell;
        const double share = section->rows[n].share, beyond = fraction - section->rows[n].passed;
        const double positive = beyond > 0 ? beyond : 0,
                     right = positive < share ? positive : share;
        sum += (share - right) * pair[0] + right * pair[1];
    }
    return sum;
}

/* The field at x. False if x is outside the domain by more than rounding. */
bool vmin_grid_value(const vmin_grid *grid, const double *values, const double *x, double *value);

/* For messages: writes "0.5" or "{ 0.5, 1 }". */
void vmin_grid_describe(const vmin_grid *grid, const double *x, char text[VMIN_POINT_TEXT]);

#endif
