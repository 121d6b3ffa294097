#include "problems/element/grid.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

enum { FEWEST_TO_HALVE = 3, FEWEST_TO_COARSEN = 6 };

void vmin_grid_finish(vmin_grid *grid)
{
    for (int axis = 0; axis < VMIN_AXES; axis++) {
        const bool used = axis < grid->dimension;
        if (!used) grid->cells[axis] = 1;
        grid->width[axis] =
            used ? (grid->high[axis] - grid->low[axis]) / (double)grid->cells[axis] : 1;
        grid->lattice.nodes[axis] = grid->cells[axis] + used;
    }
}

bool vmin_grid_coarser(const vmin_grid *grid, vmin_grid *coarse)
{
    bool worthwhile = false;
    *coarse = *grid;
    for (int axis = 0; axis < grid->dimension; axis++) {
        if (grid->cells[axis] >= FEWEST_TO_COARSEN) worthwhile = true;
        if (grid->cells[axis] >= FEWEST_TO_HALVE) coarse->cells[axis] = (grid->cells[axis] + 1) / 2;
    }
    vmin_grid_finish(coarse);
    return worthwhile;
}

bool vmin_grid_has_fixed_side(const vmin_grid *grid)
{
    return vmin_lattice_unknowns(&grid->lattice) < vmin_lattice_size(&grid->lattice);
}

int vmin_grid_simplices(const vmin_grid *grid)
{
    return grid->dimension == 3 ? 6 : grid->dimension;
}

double vmin_grid_simplex_volume(const vmin_grid *grid)
{
    return grid->width[0] * grid->width[1] * grid->width[2] / vmin_grid_simplices(grid);
}

double vmin_grid_coordinate(const vmin_grid *grid, int axis, double position)
{
    const double fraction = position / (double)grid->cells[axis];
    if (fraction == 1) return grid->high[axis];
    return grid->low[axis] + fraction * (grid->high[axis] - grid->low[axis]);
}

/* The simplex that holds a point steps first along the axis on which the point is furthest from
 * the first corner. */
vmin_section vmin_grid_section(const vmin_grid *grid, size_t j, size_t k, double across, double up)
{
    const int corners[VMIN_AXES] = {0, across >= up ? 2 : 4, 6};
    const double distances[VMIN_AXES + 1] = {1, fmax(across, up), fmin(across, up), 0};
    vmin_section section = {0};
    for (int n = 0; n < VMIN_AXES; n++) {
        if (distances[n] == distances[n + 1]) continue;
        section.rows[section.count].first =
            vmin_lattice_row(&grid->lattice, j, k) + vmin_grid_corner(grid, corners[n]);
        section.rows[section.count].share = distances[n] - distances[n + 1];
        section.rows[section.count++].passed = 1 - distances[n];
    }
    return section;
}

bool vmin_grid_position(const vmin_grid *grid, int axis, double x, double *position)
{
    const double low = grid->low[axis], high = grid->high[axis];
    const double slack = 1e-10 * (high - low) + 4 * DBL_EPSILON * (fabs(low) + fabs(high));
    *position = fmin(fmax((x - low) / (high - low), 0), 1) * (double)grid->cells[axis];
    return x >= low - slack && x <= high + slack;
}

bool vmin_grid_value(const vmin_grid *grid, const double *values, const double *x, double *value)
{
    size_t cell[VMIN_AXES] = {0};
    double fraction[VMIN_AXES] = {0};
    for (int axis = 0; axis < grid->dimension; axis++) {
        double position;
        if (!vmin_grid_position(grid, axis, x[axis], &position)) return false;
        cell[axis] = (size_t)fmin(position, (double)grid->cells[axis] - 1);
        fraction[axis] = position - (double)cell[axis];
    }
    const vmin_section section =
        vmin_grid_section(grid, cell[1], cell[2], fraction[1], fraction[2]);
    *value = vmin_section_value(&section, values, cell[0], fraction[0]);
    return true;
}

void vmin_grid_describe(const vmin_grid *grid, const double *x, char text[VMIN_POINT_TEXT])
{
    if (grid->dimension == 1)
        snprintf(text, VMIN_POINT_TEXT, "%.12g", x[0]);
    else if (grid->dimension == 2)
        snprintf(text, VMIN_POINT_TEXT, "{ %.12g, %.12g }", x[0], x[1]);
    else
        snprintf(text, VMIN_POINT_TEXT, "{ %.12g, %.12g, %.12g }", x[0], x[1], x[2]);
}
