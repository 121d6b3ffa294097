/* Runs a pass. The threads compute a round of blocks, each into a tray of its own, and the caller
 * then takes the trays in order. So no two threads add to one number, and the order of every sum is
 * fixed. */
#include "core/alarm.h"
#include "core/counts.h"
#include "core/parallel.h"
#include "problems/kernel/instruction.h"
#include "problems/sum/forms.h"
#include "problems/sum/pass.h"
#include "problems/sum/total.h"

#include <string.h>

/* The numbers in the trays of a round, which should stay in the cache. */
enum { ROUND = 1 << 17, LINE = VMIN_CACHE_LINE / sizeof(double) };

enum { MOST_PRODUCTS = 24 }; /* at a time */

typedef struct {
    const vmin_item_group *group;
    const vmin_group_pass *pass;
    const vmin_sweep *sweep;
    size_t next; /* the first block of this round, among those that are computed */
    size_t trays, tray_size, bench_size;
    double *tray, *bench; /* a bench for each worker: its inputs, and then its scratch */
    double *uniforms, *high, *low;
    double **pointers; /* for each worker: to its inputs, and then to its outputs */
    size_t pointer_count;
} sweeper;

static size_t whole_lines(size_t count)
{
    return vmin_count_runs(count, LINE) * LINE;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static vmin_error lay_out(sweeper *s, vmin_context *context, vmin_sweep_memory *memory,
                          size_t blocks)
{
    const vmin_group_pass *pass = s->pass;
    const size_t workers = blocks > 1 ? (size_t)context->threads : 1;
    s->tray_size = pass->outputs * VMIN_BLOCK + whole_lines(pass->summed + 1);
    s->trays = workers > 1 ? larger(ROUND / s->tray_size / workers, 1) * workers : 1;
    if (s->trays > blocks) s->trays = blocks;
    s->bench_size = pass->inputs * VMIN_BLOCK +
                    larger(vmin_program_scratch(pass->once), vmin_program_scratch(pass->each));
    s->pointer_count = pass->inputs + pass->uniforms + pass->outputs;
    const size_t count = LINE + s->trays * s->tray_size + workers * s->bench_size + pass->uniforms +
                         2 * pass->summed;
    double *numbers =
        vmin_grow(context, memory->numbers, &memory->number_room, count, sizeof *numbers);
    if (!numbers) return VMIN_ERROR_MEMORY;
    memory->numbers = numbers;
    s->pointers = vmin_grow(context, memory->pointers, &memory->pointer_room,
                            workers * s->pointer_count, sizeof *s->pointers);
    if (!s->pointers) return VMIN_ERROR_MEMORY;
    memory->pointers = s->pointers;
    s->tray = vmin_align_scratch(numbers);
    s->bench = s->tray + s->trays * s->tray_size;
    s->uniforms = s->bench + workers * s->bench_size;
    s->high = memset(s->uniforms + pass->uniforms, 0, 2 * pass->summed * sizeof *s->high);
    s->low = s->high + pass->summed;
    return VMIN_OK;
}

static const double *gather(const vmin_list *indices, const double *x, size_t first, size_t count,
                            double *buffer)
{
    if (indices->values) {
        for (size_t k = 0; k < count; k++) buffer[k] = x[(ptrdiff_t)indices->values[first + k]];
        return buffer;
    }
    const double *from = x + vmin_list_index(indices, first);
    const ptrdiff_t stride = (ptrdiff_t)indices->stride;
    if (stride == 1 || count == 1) return from;
    for (ptrdiff_t k = 0; k < (ptrdiff_t)count; k++) buffer[k] = from[k * stride];
    return buffer;
}

/* Points to the inputs of some items. A shared one is a single number. */
static void load(const sweeper *s, size_t first, size_t count, double *bench, double **pointers)
{
    const vmin_item_group *group = s->group;
    for (size_t k = 0; k < s->pass->first_form; k++) {
        const bool is_tangent = k >= group->leaf_count;
        const size_t leaf = is_tangent ? k - group->leaf_count : k;
        const vmin_list *list = &group->leaves[leaf];
        const double *x = is_tangent ? s->sweep->direction : s->sweep->x, *values;
        if (leaf >= group->slots)
            values = vmin_list_view(list, first, count, bench + k * VMIN_BLOCK);
        else
            values =
                gather(list, x, first, count == 1 || vmin_group_shares(group, leaf) ? 1 : count,
                       bench + k * VMIN_BLOCK);
        pointers[k] = (double *)values;
    }
    for (size_t k = 0; k < s->pass->uniforms; k++) pointers[s->pass->inputs + k] = s->uniforms + k;
}

static vmin_batch batch_of(const sweeper *s, size_t tray)
{
    const size_t first = (s->next + tray) * (s->sweep->skip + 1) * VMIN_BLOCK;
    const size_t left = s->group->items.count - first;
    return (vmin_batch){s->group,
                        first,
                        vmin_fewer(left, VMIN_BLOCK),
                        s->pass->entries,
                        s->pass->by_item,
                        s->tray + tray * s->tray_size,
                        VMIN_BLOCK};
}

/* The processor follows only a few streams by itself, and a regression has one for each column. */
static void fetch_ahead(const sweeper *s, size_t leaf, size_t first)
{
#ifdef __GNUC__
    const vmin_list *list = &s->group->leaves[leaf];
    if (!list->values || first + VMIN_BLOCK > list->count) return;
    for (size_t k = 0; k < VMIN_BLOCK; k += LINE)
        __builtin_prefetch(list->values + first + k, 0, 2);
#else
    (void)s, (void)leaf, (void)first;
#endif
}

static const double *array_at(const vmin_group_pass *pass, double *const *pointers,
                              vmin_factor_array factor)
{
    return pointers[factor.number + (factor.is_input ? 0 : pass->inputs + pass->uniforms)];
}

/* The next block's data are asked for a little at a time, so that they come during the work. */
static void sum_entries(const sweeper *s, const vmin_batch *batch, double *const *pointers,
                        double *sums)
{
    const vmin_group_pass *pass = s->pass;
    const size_t next = batch->first + (s->sweep->skip + 1) * VMIN_BLOCK;
    size_t leaf = s->group->slots;
    for (size_t k = 0, end = 0, width; k < pass->summed; k += width) {
        const vmin_factors *f = pass->factors + k;
        if (k == end) end += f->run;
        width = vmin_fewer(end - k, MOST_PRODUCTS);
        if (leaf < s->group->leaf_count) fetch_ahead(s, leaf++, next);
        const double *weight =
            f->weight.node != VMIN_ONE ? array_at(pass, pointers, f->weight) : NULL;
        const double *left = array_at(pass, pointers, f->left), *right[MOST_PRODUCTS];
        for (size_t j = 0; j < width; j++) right[j] = array_at(pass, pointers, f[j].right);
        vmin_sum_products(batch->count, weight, left, width, right, sums + k);
        for (size_t j = 0; j < width; j++)
            if (isnan(sums[k + j]) && f[j].is_chain)
                sums[k + j] = vmin_sum_chain(batch->count, weight, left, right[j]);
    }
    while (leaf < s->group->leaf_count) fetch_ahead(s, leaf++, next);
}

static void compute_forms(const sweeper *s, size_t count, double *bench, double **pointers)
{
    size_t input = s->pass->first_form;
    for (size_t k = input; k < s->pass->inputs; k++) pointers[k] = bench + k * VMIN_BLOCK;
    for (size_t k = 0; k < s->group->form_count; k++) {
        double *values = pointers[input++];
        double *roundings = s->pass->has_roundings ? pointers[input++] : NULL;
        vmin_compute_form(&s->group->forms[k], count, pointers, values, roundings);
    }
}

static void fill_tray(void *data, size_t index, int worker)
{
    const sweeper *s = data;
    const vmin_group_pass *pass = s->pass;
    const vmin_batch batch = batch_of(s, index);
    double *bench = s->bench + (size_t)worker * s->bench_size;
    double **inputs = s->pointers + (size_t)worker * s->pointer_count;
    double **outputs = inputs + pass->inputs + pass->uniforms;
    double *tray = s->tray + index * s->tray_size, *sums = tray + pass->outputs * VMIN_BLOCK;
    load(s, batch.first, batch.count, bench, inputs);
    compute_forms(s, batch.count, bench, inputs);
    for (size_t k = 0; k < pass->outputs; k++) outputs[k] = tray + k * VMIN_BLOCK;
    vmin_program_run(pass->each, batch.count, (const double *const *)inputs, outputs,
                     bench + pass->inputs * VMIN_BLOCK);
    sum_entries(s, &batch, inputs, sums);
}

static vmin_error take_tray(const sweeper *s, size_t index)
{
    const vmin_batch batch = batch_of(s, index);
    const double *sums = batch.outputs + s->pass->outputs * VMIN_BLOCK;
    for (size_t k = 0; k < s->pass->summed; k++) vmin_add_exactly(&s->high[k], &s->low[k], sums[k]);
    return batch.entry_count ? s->sweep->take(s->sweep->data, &batch) : VMIN_OK;
}

static vmin_error take_sums(const sweeper *s)
{
    const vmin_group_pass *pass = s->pass;
    for (size_t k = 0; k < pass->summed; k++)
        s->high[k] = pass->factors[k].scale * vmin_total_value((vmin_total){s->high[k], s->low[k]});
    const vmin_batch batch = {s->group,     0,       1, pass->entries + pass->by_item,
                              pass->summed, s->high, 1};
    return pass->summed ? s->sweep->take(s->sweep->data, &batch) : VMIN_OK;
}

vmin_error vmin_sweep_group(vmin_item_group *group, const vmin_sweep *sweep,
                            vmin_sweep_memory *memory)
{
    vmin_context *context = vmin_graph_context(group->graph);
    const size_t span = (sweep->skip + 1) * VMIN_BLOCK;
    const size_t blocks = vmin_count_runs(group->items.count, span);
    vmin_error error = vmin_pass_prepare(group, sweep->kind);
    if (error || blocks == 0) return error;
    const vmin_group_pass *pass = group->passes[sweep->kind];
    sweeper s = {.group = group, .pass = pass, .sweep = sweep};
    error = lay_out(&s, context, memory, blocks);
    if (error) return error;
    load(&s, 0, 1, s.bench, s.pointers);
    vmin_program_run(pass->once, 1, (const double *const *)s.pointers, s.pointers + pass->inputs,
                     s.bench + pass->inputs * VMIN_BLOCK);
    const size_t work = (vmin_program_length(pass->each) + pass->summed) * VMIN_BLOCK;
    for (; s.next < blocks && !error; s.next += s.trays) {
        const size_t count = vmin_fewer(blocks - s.next, s.trays);
        vmin_parallel(context, count, count * work, fill_tray, &s);
        error = vmin_poll(context);
        for (size_t k = 0; k < count && !error; k++) error = take_tray(&s, k);
    }
    return error ? error : take_sums(&s);
}
