/* What every integral has, whatever its cells: a sum of terms, and the operations that need only
 * their quadrature points. Each operation is described in core/problem.h. */
#ifndef VMIN_TERMS_H
#define VMIN_TERMS_H

#include "problems/element/extremes.h"
#include "problems/element/integral.h"

/* What the problem and its coarser versions have in common. */
typedef struct {
    vmin_context *context;
    vmin_integral_definition definition;
    vmin_integrand integrands[]; /* by term */
} vmin_family;

typedef struct vmin_terms vmin_terms;

/* It follows the vmin_problem in the struct of an integral, which sets the first group. */
struct vmin_terms {
    vmin_sampler *samplers; /* by term, each with its layout and its cells */
    void (*place_node)(const vmin_problem *problem, size_t node, double x[VMIN_AXES]);
    vmin_error (*interpolate)(vmin_problem *problem, const vmin_field *field, double *x);
    /* Sets the inequalities and measures the samplers; NULL if choosing the metric does. */
    vmin_error (*bound)(vmin_problem *problem);
    /* Hears that an integrand has turned to calls between two linearisations. May be NULL. */
    void (*forget_graph)(vmin_problem *problem);

    vmin_problem *problem;
    vmin_terms *finer; /* NULL for the finest, which owns the family */
    vmin_family *family;
    size_t count;
    size_t used_graphs; /* the most that a value came from, which a failed audit makes stale */
    vmin_inequalities proven;
    vmin_inequalities estimated; /* with sharper constants, that were measured */
    bool sought_fall;
    double brink; /* if not 0, f counts as -infinity beyond this size of x */
};

/* terms.c */
vmin_terms *vmin_terms_of(vmin_problem *problem);
void vmin_family_destroy(vmin_family *family);
/* Fills in the rest of the terms, and what all integrals say of themselves in a vmin_problem. */
void vmin_terms_open(vmin_problem *problem, vmin_family *family, vmin_terms *finer);
void vmin_terms_release(vmin_terms *terms);
/* Prepares every sampler; and with that, makes the inequalities ready. */
vmin_error vmin_terms_prepare(vmin_terms *terms);
vmin_error vmin_terms_bound(vmin_terms *terms);
size_t vmin_count_compiled(const vmin_terms *terms);
/* Tells this problem and the finer ones how the integrands now run. */
void vmin_terms_publish(vmin_terms *terms);
vmin_error vmin_integral_evaluate(vmin_problem *problem, const double *x, vmin_value *f, double *g);
/* How much wider the cells of the coarse grid are. It notes any axis that is no coarser. */
double vmin_compare_grids(const vmin_terms *terms, const vmin_grid *fine, const vmin_grid *coarse);

/* field.c. Without `usable` a faulty value is an error, and with it clears it. */
vmin_error vmin_read_field(const vmin_terms *terms, const vmin_field *field, const double *x,
                           double *values, bool *usable);
/* Sets the problem's bounds, once it can fix its boundary values. */
vmin_error vmin_read_bounds(vmin_terms *terms, bool *usable);

/* fall.c. Looks, once, for a load on a component that nothing holds. */
vmin_error vmin_seek_fall(vmin_terms *terms, const double *x);
/* f has this slope along the motion everywhere. So it has no minimum, unless a bound is in the way.
 */
void vmin_report_fall(vmin_terms *terms, const double *x, const double *motion, double slope);
void vmin_apply_brink(const vmin_terms *terms, const double *x, vmin_value *f);

/* audit.c. Each turns an integrand to calls for good if its graph differs from them: at x, or
 * where the ball about x reaches. */
vmin_error vmin_integral_audit(vmin_problem *problem, const double *x, bool *changed);
vmin_error vmin_audit_ball(vmin_terms *terms, const double *x, double radius, bool for_proof);

/* curvature.c */
vmin_error vmin_integral_curvature(vmin_problem *problem, const double *x, double radius,
                                   bool same_point, vmin_curvature *found);

/* The extremes of all the terms, and the m and M that they give. */
typedef struct {
    vmin_extremes inside, sides;
} vmin_term_survey;

void vmin_survey_init(vmin_term_survey *survey);
void vmin_survey_include(vmin_term_survey *survey, const vmin_sampler *sampler,
                         const vmin_extremes *extremes);
void vmin_survey_conclude(const vmin_term_survey *survey, const vmin_inequalities *known,
                          vmin_curvature *found);

/* Whether a beam's du is among these inputs, or is curved. The inequalities leave it out. */
bool vmin_depends_on_turns(const vmin_integrand *integrand, vmin_inputs reads);
#define VMIN_TURNS_OBSTACLE "the bound at each point covers a beam's u and ddu, but not its du"

/* rounding.c */
vmin_error vmin_integral_gradient_error(vmin_problem *problem, const double *x, double *size);
/* Bounds in the metric the error of a gradient that is summed from first derivatives. Both arrays
 * are by argument, and hold Euclidean lengths over all the points: of the derivatives, and of their
 * errors. `roundings` is how many each term suffers on its way into the sum. */
double vmin_gradient_error_bound(const vmin_sampler *sampler, const vmin_inequalities *known,
                                 const double *sizes, const double *errors, double roundings);

/* proof.c */
extern const vmin_proof_operations vmin_integral_proof;

#endif
