/* From the integrand's arguments to its results. */
#include "problems/element/sampler.h"

#include "core/linalg/rows.h"

/* How far, relative to its size, an argument is moved off a singular point. */
static const double NUDGE = 1e-8;

void vmin_block_locate(const vmin_sampler *sampler, vmin_block *block)
{
    for (int axis = 0; axis < sampler->integrand->arguments.dimension; axis++)
        sampler->layout->locate(sampler, block, axis, block->position[axis]);
}

void vmin_block_item(const vmin_sampler *sampler, const vmin_block *block, double *const *arguments,
                     size_t item, double x[VMIN_AXES], double at[VMIN_ARGUMENTS])
{
    for (int axis = 0; axis < VMIN_AXES; axis++) x[axis] = block->position[axis][item];
    for (int a = 0; a < sampler->integrand->arguments.count; a++) at[a] = arguments[a][item];
}

static void hoist_row(const vmin_sampler *sampler, vmin_block *block)
{
    const size_t row = 1 + block->strip.j + block->strip.k * sampler->counts[1];
    if (row == block->hoisted_row) return;
    block->hoisted_row = row;
    double across[VMIN_MOST_POINTS], up[VMIN_MOST_POINTS];
    const double *inputs[] = {across, up};
    vmin_block cell = {.strip = {0, block->strip.j, block->strip.k, 1}};
    for (; cell.point < sampler->point_count; cell.point++) {
        sampler->layout->locate(sampler, &cell, 1, &across[cell.point]);
        sampler->layout->locate(sampler, &cell, 2, &up[cell.point]);
    }
    vmin_program_run(sampler->integrand->rows.program, (size_t)sampler->point_count, inputs,
                     block->row_outputs, block->scratch);
}

void vmin_block_supply(const vmin_sampler *sampler, vmin_block *block, double *const *arguments,
                       const double **input)
{
    const vmin_integrand *integrand = sampler->integrand;
    const size_t points = (size_t)sampler->point_count, point = (size_t)block->point;
    for (int a = 0; a < integrand->arguments.count; a++) *input++ = arguments[a];
    for (size_t n = 0; n < integrand->columns.count; n++)
        *input++ = sampler->columns + (n * points + point) * sampler->counts[0] + block->strip.i;
    if (integrand->rows.count) hoist_row(sampler, block);
    for (size_t n = 0; n < integrand->rows.count; n++) *input++ = block->row_outputs[n] + point;
}

static void run_program(const vmin_sampler *sampler, vmin_block *block, vmin_stage stage,
                        double *const *arguments, double *const *results)
{
    const vmin_integrand *integrand = sampler->integrand;
    vmin_block_supply(sampler, block, arguments, block->inputs);
    const vmin_slot_list *given = &integrand->given[stage];
    for (int n = 0; n < given->count; n++) block->outputs[n] = results[given->slots[n]];
    vmin_program_run(integrand->programs[stage], block->strip.count, block->inputs, block->outputs,
                     block->scratch);
}

static vmin_error run_calls(const vmin_sampler *sampler, vmin_block *block, vmin_stage stage,
                            double *const *arguments, double *const *results)
{
    vmin_integrand *integrand = sampler->integrand;
    const vmin_slot_list *given = &integrand->given[stage];
    vmin_block_locate(sampler, block);
    for (size_t item = 0; item < block->strip.count; item++) {
        double x[VMIN_AXES], at[VMIN_ARGUMENTS], slots[VMIN_SLOTS];
        vmin_block_item(sampler, block, arguments, item, x, at);
        const vmin_error error =
            integrand->call(integrand->data, x, at, stage, slots, &integrand->derivatives);
        if (error) return error;
        for (int n = 0; n < given->count; n++)
            results[given->slots[n]][item] = slots[given->slots[n]];
    }
    return VMIN_OK;
}

static vmin_error run(const vmin_sampler *sampler, vmin_block *block, vmin_stage stage,
                      double *const *arguments, double *const *results)
{
    if (!sampler->compiled) return run_calls(sampler, block, stage, arguments, results);
    run_program(sampler, block, stage, arguments, results);
    return VMIN_OK;
}

static bool has_faults(const vmin_slot_list *given, const vmin_block *block)
{
    for (int n = 0; n < given->count; n++)
        if (vmin_row_faults(block->strip.count, block->storage[given->slots[n]])) return true;
    return false;
}

static bool item_is_finite(const vmin_slot_list *given, const vmin_block *block, size_t item)
{
    for (int n = 0; n < given->count; n++)
        if (!isfinite(block->storage[given->slots[n]][item])) return false;
    return true;
}

/* Items that are not finite take all their second derivatives from the spare slots, or zeros. */
static void replace_faults(const vmin_slot_list *given, vmin_block *block, bool by_zeros)
{
    for (size_t item = 0; item < block->strip.count; item++)
        if (!item_is_finite(given, block, item))
            for (const int *slot = given->slots; slot < given->slots + given->count; slot++)
                block->storage[*slot][item] = by_zeros ? 0 : block->spare[*slot][item];
}

/* Each argument moves by a different amount, so that they leave a singular line such as
 * du[1] = du[2] too. */
static void nudge(vmin_block *block, int arguments, double direction)
{
    for (int a = 0; a < arguments; a++) {
        double size = 0;
        for (size_t item = 0; item < block->strip.count; item++)
            size = vmin_greater(fabs(block->arguments[a][item]), size);
        const double step = direction * NUDGE * (size > 0 ? size : 1) * (1 + 0.3 * a);
        for (size_t item = 0; item < block->strip.count; item++)
            block->nudged[a][item] = block->arguments[a][item] + step;
    }
}

/* A function such as |du|^1.5 has no second derivative at 0, but large ones beside it. */
static vmin_error mend_hessian(const vmin_sampler *sampler, vmin_block *block)
{
    const vmin_slot_list *given = &sampler->integrand->given[VMIN_HESSIAN_STAGE];
    for (int direction = 1; direction >= -1; direction -= 2) {
        if (!has_faults(given, block)) return VMIN_OK;
        nudge(block, sampler->integrand->arguments.count, direction);
        const vmin_error error =
            run(sampler, block, VMIN_HESSIAN_STAGE, block->nudged, block->spare);
        if (error) return error;
        replace_faults(given, block, false);
    }
    block->singular = has_faults(given, block);
    replace_faults(given, block, true);
    return VMIN_OK;
}

vmin_error vmin_block_run(const vmin_sampler *sampler, vmin_block *block, vmin_stage stage)
{
    const vmin_slot_list *given = &sampler->integrand->given[stage];
    const int slots = vmin_first_slot(sampler->integrand->arguments.count);
    for (int slot = 0; slot < slots; slot++) block->results[slot] = NULL;
    for (int n = 0; n < given->count; n++)
        block->results[given->slots[n]] = block->storage[given->slots[n]];
    block->singular = false;
    const vmin_error error = run(sampler, block, stage, block->arguments, block->storage);
    return error || stage != VMIN_HESSIAN_STAGE ? error : mend_hessian(sampler, block);
}
