#include "problems/element/terms.h"

#include <stdio.h>

typedef struct {
    vmin_problem problem;
    vmin_terms terms;
} any_integral;

vmin_terms *vmin_terms_of(vmin_problem *problem)
{
    return (vmin_terms *)((char *)problem + offsetof(any_integral, terms));
}

void vmin_family_destroy(vmin_family *family)
{
    if (family->definition.release) family->definition.release(family->definition.data);
    for (size_t n = 0; n < family->definition.term_count; n++)
        vmin_integrand_release(&family->integrands[n]);
    vmin_mesh_release(family->definition.mesh);
    vmin_free(family);
}

void vmin_terms_open(vmin_problem *problem, vmin_family *family, vmin_terms *finer)
{
    vmin_terms *terms = vmin_terms_of(problem);
    terms->problem = problem;
    terms->finer = finer;
    terms->family = family;
    terms->count = family->definition.term_count;
    for (size_t n = 0; n < terms->count; n++) terms->samplers[n].integrand = &family->integrands[n];
    problem->default_metric = VMIN_METRIC_H1;
    problem->has_value = problem->is_field = true;
    problem->start_given = family->definition.has_start;
    snprintf(problem->place.functional, VMIN_PLACE_SIZE, "%s", family->integrands[0].place);
    vmin_terms_publish(terms);
}

void vmin_terms_release(vmin_terms *terms)
{
    for (size_t n = 0; n < terms->count; n++) vmin_sampler_release(&terms->samplers[n]);
    vmin_free(terms->problem->lower);
    vmin_free(terms->problem->upper);
    if (!terms->finer) vmin_family_destroy(terms->family);
}

vmin_error vmin_terms_prepare(vmin_terms *terms)
{
    vmin_error error = VMIN_OK;
    for (size_t n = 0; !error && n < terms->count; n++)
        error = vmin_sampler_prepare(&terms->samplers[n]);
    return error;
}

vmin_error vmin_terms_bound(vmin_terms *terms)
{
    const vmin_error error = vmin_terms_prepare(terms);
    return error || !terms->bound ? error : terms->bound(terms->problem);
}

size_t vmin_count_compiled(const vmin_terms *terms)
{
    size_t count = 0;
    for (size_t n = 0; n < terms->count; n++) count += terms->family->integrands[n].compiled;
    return count;
}

void vmin_terms_publish(vmin_terms *terms)
{
    bool is_smooth = true;
    vmin_derivatives derivatives = VMIN_AUTOMATIC;
    for (size_t n = 0; n < terms->count; n++) {
        const vmin_integrand *integrand = &terms->family->integrands[n];
        is_smooth = is_smooth && integrand->is_smooth;
        if (integrand->derivatives == VMIN_DIFFERENCES) derivatives = VMIN_DIFFERENCES;
    }
    for (; terms; terms = terms->finer) {
        terms->problem->compiled = vmin_count_compiled(terms) == terms->count;
        terms->problem->is_smooth = is_smooth;
        terms->problem->derivatives = derivatives;
    }
}

vmin_error vmin_integral_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g)
{
    vmin_terms *terms = vmin_terms_of(problem);
    vmin_error error = vmin_terms_prepare(terms);
    *f = (vmin_value){0, 0};
    if (g) vmin_zero(&problem->space, g);
    for (size_t n = 0; !error && n < terms->count; n++) {
        const bool was_finite = isfinite(f->value);
        error = vmin_add_integral(&terms->samplers[n], x, f, g);
        /* So that a message about f names the function that made it infinite. */
        if (was_finite && !isfinite(f->value))
            snprintf(problem->place.functional, VMIN_PLACE_SIZE, "%s",
                     terms->family->integrands[n].place);
    }
    if (g) problem->operations->fix(problem, true, g);
    const size_t compiled = vmin_count_compiled(terms);
    if (compiled > terms->used_graphs) terms->used_graphs = compiled;
    vmin_terms_publish(terms);
    vmin_apply_brink(terms, x, f);
    return error ? error : vmin_seek_fall(terms, x);
}

/* The growth is that along the widest of the axes that are coarsened. */
double vmin_compare_grids(const vmin_terms *terms, const vmin_grid *fine, const vmin_grid *coarse)
{
    double widest = 0, growth = 1;
    for (int axis = 0; axis < fine->dimension; axis++)
        if (coarse->cells[axis] == fine->cells[axis]) {
            if (!terms->finer)
                vmin_note(terms->family->context,
                          "x[%d] has too few cells to coarsen, so `discretization_error` leaves "
                          "out the error along it",
                          axis + 1);
        } else if (fine->width[axis] > widest) {
            widest = fine->width[axis];
            growth = (double)fine->cells[axis] / (double)coarse->cells[axis];
        }
    return growth;
}
