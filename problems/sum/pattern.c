/* Which parts of a sum's Hessian are assembled, and where their entries are. */
#include "problems/sum/parts.h"

enum {
    DENSE = 200, /* unknowns */
    NARROW = 32, /* slots: a wider group must have as many items as slots, to repay compiling */
    WIDEST = 128,
    MOST_PAIRS = 1 << 25
};

bool vmin_sum_is_dense(const vmin_sum *sum)
{
    return sum->problem.space.size <= DENSE;
}

bool vmin_sum_assembles(const vmin_sum *sum, const vmin_item_group *group)
{
    const size_t slots = group->slots, items = group->items.count;
    if (slots > WIDEST || (slots > NARROW && items < slots)) return false;
    size_t own = 0;
    for (size_t k = 0; k < slots; k++) own += !vmin_group_shares(group, k);
    return vmin_sum_is_dense(sum) || slots <= NARROW / 2 ||
           (double)items * (double)(own * slots) / 2 <= MOST_PAIRS;
}

/* Lists the pairs of unknowns that a group joins, or only counts them if `pairs` is NULL. */
static size_t list_group(const vmin_item_group *group, vmin_index *pairs, size_t count)
{
    const vmin_group_pass *pass = group->passes[VMIN_PASS_HESSIAN];
    for (size_t e = 0; e < pass->by_item + pass->summed; e++) {
        const vmin_entry entry = pass->entries[e];
        if (entry.row == entry.column) continue;
        const size_t items = e < pass->by_item ? group->items.count : 1;
        for (size_t k = 0; pairs && k < items; k++) {
            vmin_index *pair = pairs + 2 * (count + k);
            pair[0] = (vmin_index)vmin_list_index(&group->leaves[entry.row], k);
            pair[1] = (vmin_index)vmin_list_index(&group->leaves[entry.column], k);
        }
        count += items;
    }
    return count;
}

static size_t list_pairs(const vmin_sum *sum, vmin_index *pairs)
{
    size_t count = sum->entries.count;
    for (size_t k = 0; pairs && k < count; k++) {
        pairs[2 * k] = sum->entries.at[k].row;
        pairs[2 * k + 1] = sum->entries.at[k].column;
    }
    for (const vmin_item_group *group = sum->groups; group; group = group->next)
        if (vmin_sum_assembles(sum, group)) count = list_group(group, pairs, count);
    return count;
}

static vmin_error make_sparse(vmin_sum *sum)
{
    const vmin_space *space = &sum->problem.space;
    for (vmin_item_group *group = sum->groups; group; group = group->next) {
        const vmin_error error =
            vmin_sum_assembles(sum, group) ? vmin_pass_prepare(group, VMIN_PASS_HESSIAN) : VMIN_OK;
        if (error) return error;
    }
    vmin_index *pairs = vmin_allocate(space->context, list_pairs(sum, NULL), 2 * sizeof *pairs);
    if (!pairs) return VMIN_ERROR_MEMORY;
    const vmin_error error = vmin_blocks_from_cliques(
        space->context, space->size, 1, pairs, list_pairs(sum, pairs), 2, &sum->hessian.matrix);
    vmin_free(pairs);
    return error;
}

static vmin_error reserve_places(vmin_sum *sum)
{
    size_t count = 0;
    for (const vmin_item_group *group = sum->groups; group; group = group->next) {
        const vmin_group_pass *pass = group->passes[VMIN_PASS_HESSIAN];
        if (vmin_sum_assembles(sum, group))
            count += pass->by_item * group->items.count + pass->summed;
    }
    vmin_sum_hessian *hessian = &sum->hessian;
    if (hessian->matrix.row_start[hessian->matrix.nodes] > UINT32_MAX) return VMIN_OK;
    hessian->places = vmin_allocate(sum->problem.space.context, count, 2 * sizeof *hessian->places);
    return hessian->places ? VMIN_OK : VMIN_ERROR_MEMORY;
}

static vmin_error make_dense(vmin_sum *sum)
{
    const vmin_space *space = &sum->problem.space;
    vmin_index all[DENSE];
    for (vmin_index k = 0; k < DENSE; k++) all[k] = k;
    return vmin_blocks_from_cliques(space->context, space->size, 1, all, 1, (int)space->size,
                                    &sum->hessian.matrix);
}

vmin_error vmin_sum_make_pattern(vmin_sum *sum)
{
    vmin_sum_hessian *hessian = &sum->hessian;
    const bool dense = vmin_sum_is_dense(sum);
    /* A loose item may read other unknowns at every point. */
    if (hessian->is_current && (dense || sum->loose.count == 0)) return VMIN_OK;
    vmin_sum_release_preconditioner(hessian);
    vmin_blocks_release(&hessian->matrix);
    vmin_free(hessian->places);
    hessian->places = NULL;
    hessian->has_places = false;
    vmin_error error = dense ? make_dense(sum) : make_sparse(sum);
    if (!error && !dense && sum->loose.count == 0) error = reserve_places(sum);
    hessian->is_current = !error;
    return error;
}
