/* The pencil of an integral: its Hessian against the mass matrix, with a multigrid cycle for the
 * shifted Hessian. */
#include "problems/eigen/pencil.h"
#include "problems/element/assembly.h"
#include "problems/element/general/general.h"
#include "problems/element/parts.h"

typedef struct {
    vmin_pencil pencil;
    double *start;
    vmin_general *general; /* the source, unless it is on the fast path, which has the rest */
    vmin_stencil mass, shifted;
    vmin_multigrid *multigrid;
} integral_pencil;

static void destroy(vmin_pencil *pencil)
{
    integral_pencil *own = (integral_pencil *)pencil;
    vmin_multigrid_destroy(own->multigrid);
    vmin_stencil_release(&own->mass);
    vmin_stencil_release(&own->shifted);
    vmin_free(own->start);
    pencil->source->operations->destroy(pencil->source);
    vmin_free(own);
}

/* After this, a product with the mass matrix allocates nothing, and so cannot fail. */
static vmin_error prepare_mass(vmin_general *general)
{
    const vmin_error error = vmin_general_find_supports(general);
    return error ? error : vmin_general_form_matrix(general, VMIN_SIZE_FORM);
}

static vmin_error assemble(integral_pencil *own)
{
    vmin_problem *source = own->pencil.source;
    bool available;
    const vmin_error error = source->operations->linearise(source, own->start, &available);
    if (error) return error;
    if (own->general) return prepare_mass(own->general);
    return vmin_assemble_gram(source->space.context, vmin_integral_grid(source), false, true,
                              &own->mass);
}

static vmin_error prepare(vmin_pencil *pencil)
{
    integral_pencil *own = (integral_pencil *)pencil;
    vmin_problem *source = pencil->source;
    vmin_value f = {0, 0};
    bool changed;
    vmin_error error = vmin_reserve(&source->space, &own->start);
    if (!error) error = source->operations->start(source, own->start);
    if (!error) error = source->operations->evaluate(source, own->start, &f, NULL);
    if (!error) error = source->operations->audit(source, own->start, &changed);
    if (!error && changed) error = source->operations->evaluate(source, own->start, &f, NULL);
    if (error) return error;
    if (!isfinite(f.value))
        return vmin_fail(source->space.context, VMIN_ERROR_INPUT,
                         "%sthe integral is not finite at its start, so it has no eigenvalues "
                         "there. Choose a `start` where it is finite",
                         source->place.functional);
    return assemble(own);
}

static vmin_error product(vmin_pencil *pencil, const double *x, double *out)
{
    return pencil->source->operations->hessian_product(pencil->source, x, out);
}

static void mass(const vmin_pencil *pencil, const double *x, double *out)
{
    const integral_pencil *own = (const integral_pencil *)pencil;
    if (own->general)
        vmin_general_weigh(own->general, VMIN_SIZE_FORM, x, out);
    else
        vmin_stencil_product(pencil->source->space.context, &own->mass, x, out);
}

static void subtract_shift(void *data, vmin_block *block)
{
    const int slot = vmin_second_slot(0, 0);
    const double shift = *(const double *)data, *curvature = block->results[slot];
    for (size_t i = 0; i < block->strip.count; i++)
        block->storage[slot][i] = (curvature ? curvature[i] : 0) - shift;
    block->results[slot] = block->storage[slot];
}

static vmin_error shift_general(vmin_general *general, double amount, bool *definite)
{
    const vmin_error error = vmin_general_shift(general, (double[VMIN_FORMS]){0, -amount});
    return error ? error
                 : vmin_block_system_update(general, &general->shifted, general->fixed, definite);
}

static vmin_error shift(vmin_pencil *pencil, double amount, bool *definite)
{
    integral_pencil *own = (integral_pencil *)pencil;
    if (own->general) return shift_general(own->general, amount, definite);
    const vmin_sampler *sampler = &((const vmin_integral *)pencil->source)->sampler;
    vmin_hessian_filter filter = {subtract_shift, &amount,
                                  sampler->integrand->given[VMIN_HESSIAN_STAGE]};
    bool listed = false;
    for (int k = 0; k < filter.slots.count; k++)
        listed |= filter.slots.slots[k] == vmin_second_slot(0, 0);
    if (!listed) filter.slots.slots[filter.slots.count++] = vmin_second_slot(0, 0);
    const vmin_error error = vmin_assemble_hessian(sampler, own->start, &filter, &own->shifted);
    if (error) return error;
    return vmin_multigrid_build(pencil->source->space.context, &own->shifted,
                                &((vmin_integral *)pencil->source)->room, &own->multigrid,
                                definite);
}

static vmin_error precondition(vmin_pencil *pencil, const double *r, double *out)
{
    const integral_pencil *own = (const integral_pencil *)pencil;
    if (own->general) return vmin_hierarchy_cycle(own->general->shifted.hierarchy, r, out);
    vmin_multigrid_cycle(own->multigrid, r, out);
    return VMIN_OK;
}

static vmin_error prepare_from(const integral_pencil *fine, integral_pencil *coarse)
{
    vmin_problem *from = fine->pencil.source, *to = coarse->pencil.source;
    vmin_error error = vmin_reserve(&to->space, &coarse->start);
    if (!error)
        error = from->operations->grids->transfer(from, fine->start, to, false, coarse->start);
    return error ? error : assemble(coarse);
}

static vmin_error coarser(vmin_pencil *pencil, vmin_pencil **coarse)
{
    vmin_problem *fine = pencil->source, *source = NULL;
    const int notes = fine->space.context->note_count;
    *coarse = NULL;
    vmin_error error = fine->operations->grids->coarser(fine, &source);
    /* Its notes are about a discretisation error, which is not estimated for eigenvalues. */
    fine->space.context->note_count = notes;
    if (error || !source) return error;
    error = vmin_pencil_of_integral(source, coarse);
    if (!error) return prepare_from((const integral_pencil *)pencil, (integral_pencil *)*coarse);
    source->operations->destroy(source);
    return error;
}

vmin_error vmin_pencil_of_integral(vmin_problem *source, vmin_pencil **pencil)
{
    static const vmin_pencil_operations operations = {.destroy = destroy,
                                                      .prepare = prepare,
                                                      .product = product,
                                                      .mass = mass,
                                                      .shift = shift,
                                                      .precondition = precondition,
                                                      .coarser = coarser};
    integral_pencil *own = vmin_allocate(source->space.context, 1, sizeof *own);
    if (!own) return VMIN_ERROR_MEMORY;
    own->pencil = (vmin_pencil){&operations, source, false};
    if (vmin_integral_nodes(source)) own->general = (vmin_general *)source;
    *pencil = &own->pencil;
    return VMIN_OK;
}
