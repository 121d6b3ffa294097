/* Where P' A P has entries. */
#include "core/linalg/projection.h"

#include <string.h>

/* The rows so far may take their share of the work that is allowed, and this share more. */
static const double HEAD_START = 0.1;

static vmin_error transpose(vmin_context *context, const vmin_interpolation *p,
                            vmin_projection *out)
{
    const size_t entries = p->row_start[p->nodes];
    size_t *start = out->column_start = vmin_allocate(context, p->coarse_nodes + 2, sizeof *start);
    out->row = vmin_allocate(context, entries, sizeof *out->row);
    out->position = vmin_allocate(context, entries, sizeof *out->position);
    if (!start || !out->row || !out->position) return VMIN_ERROR_MEMORY;
    for (size_t q = 0; q < entries; q++) start[p->column[q] + (size_t)2]++;
    for (size_t j = 0; j < p->coarse_nodes; j++) start[j + 2] += start[j + 1];
    for (size_t i = 0; i < p->nodes; i++)
        for (size_t q = p->row_start[i]; q < p->row_start[i + 1]; q++) {
            const size_t place = start[p->column[q] + (size_t)1]++;
            out->row[place] = (vmin_index)i;
            out->position[place] = q;
        }
    return VMIN_OK;
}

/* A list of nodes without repeats. */
typedef struct {
    vmin_index *list, *seen_from; /* the second is one more than the last row that met each */
    size_t count;
} node_set;

/* Adds the columns of some rows of a pattern to the set, and returns how many it looked at. */
static size_t unite(const size_t *row_start, const vmin_index *column, const vmin_index *rows,
                    size_t row_count, vmin_index stamp, node_set *set)
{
    size_t work = 0, count = 0;
    for (const vmin_index *row = rows; row < rows + row_count; row++) {
        const size_t first = row_start[*row], end = row_start[*row + (size_t)1];
        for (size_t q = first; q < end; q++) {
            const vmin_index node = column[q];
            set->list[count] = node;
            count += set->seen_from[node] != stamp;
            set->seen_from[node] = stamp;
        }
        work += end - first;
    }
    set->count = count;
    return work;
}

typedef struct {
    node_set fine, coarse;
    size_t *row_start;
    vmin_index *column; /* in no order within a row */
    size_t room;
} draft;

static vmin_error append_row(vmin_context *context, draft *rows, size_t row)
{
    const size_t first = rows->row_start[row], end = first + rows->coarse.count;
    if (!rows->column || end > rows->room) {
        vmin_index *larger = vmin_reallocate(context, rows->column, 2 * end, sizeof *larger);
        if (!larger) return VMIN_ERROR_MEMORY;
        rows->column = larger;
        rows->room = 2 * end;
    }
    memcpy(rows->column + first, rows->coarse.list, (end - first) * sizeof *rows->column);
    rows->row_start[row + 1] = end;
    return VMIN_OK;
}

/* The pattern is symmetric, so writing it by columns leaves each row sorted. */
static vmin_error sort_rows(vmin_context *context, const draft *rows, vmin_blocks *out)
{
    const size_t entries = rows->row_start[out->nodes], width = (size_t)out->width;
    out->row_start = vmin_allocate(context, out->nodes + 1, sizeof *out->row_start);
    out->column = vmin_allocate(context, entries, sizeof *out->column);
    out->value = vmin_allocate(context, entries, width * width * sizeof *out->value);
    if (!out->row_start || !out->column || !out->value) return VMIN_ERROR_MEMORY;
    memcpy(out->row_start + 1, rows->row_start, out->nodes * sizeof *out->row_start);
    for (size_t i = 0; i < out->nodes; i++)
        for (size_t q = rows->row_start[i]; q < rows->row_start[i + 1]; q++)
            out->column[out->row_start[rows->column[q] + (size_t)1]++] = (vmin_index)i;
    return VMIN_OK;
}

static vmin_error list_rows(vmin_context *context, const vmin_blocks *a,
                            const vmin_interpolation *p, double most_work, draft *rows,
                            vmin_projection *out)
{
    size_t work = 0;
    for (vmin_index j = 0; j < p->coarse_nodes; j++) {
        const size_t first = out->column_start[j], count = out->column_start[j + 1] - first;
        work += unite(a->row_start, a->column, out->row + first, count, j + 1, &rows->fine);
        work +=
            unite(p->row_start, p->column, rows->fine.list, rows->fine.count, j + 1, &rows->coarse);
        if ((double)work > most_work * (HEAD_START + (j + 1.0) / (double)p->coarse_nodes))
            return VMIN_OK;
        if (count == 0) rows->coarse.list[rows->coarse.count++] = j;
        if (rows->fine.count > out->longest) out->longest = rows->fine.count;
        const vmin_error error = append_row(context, rows, j);
        if (error) return error;
    }
    out->coarse = (vmin_blocks){.nodes = p->coarse_nodes, .width = p->coarse_width};
    return sort_rows(context, rows, &out->coarse);
}

vmin_error vmin_projection_plan(vmin_context *context, const vmin_blocks *a,
                                const vmin_interpolation *p, double most_work,
                                vmin_projection *projection)
{
    const size_t fine = p->nodes + 1, coarse = p->coarse_nodes + 1;
    vmin_index *lists = vmin_allocate(context, fine + coarse, 2 * sizeof *lists);
    draft rows = {.row_start = vmin_allocate(context, coarse, sizeof *rows.row_start)};
    vmin_error error = lists && rows.row_start ? VMIN_OK : VMIN_ERROR_MEMORY;
    if (!error) error = transpose(context, p, projection);
    if (!error) {
        rows.fine = (node_set){lists, lists + fine, 0};
        rows.coarse = (node_set){lists + 2 * fine, lists + 2 * fine + coarse, 0};
        error = list_rows(context, a, p, most_work, &rows, projection);
    }
    vmin_free(lists);
    vmin_free(rows.row_start);
    vmin_free(rows.column);
    return error;
}

void vmin_projection_release(vmin_projection *projection)
{
    vmin_blocks_release(&projection->coarse);
    vmin_free(projection->column_start);
    vmin_free(projection->row);
    vmin_free(projection->position);
    *projection = (vmin_projection){0};
}
