/* Grids and integrals for the tests of the elements. */
#ifndef VMIN_TESTS_ELEMENT_FIXTURE_H
#define VMIN_TESTS_ELEMENT_FIXTURE_H

#include "problems/element/integral.h"
#include "tests/harness.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Bit 2 * axis is the low side of an axis, and the next bit its high side. */
enum { NO_SIDES = 0, LEFT_SIDE = 1, ALL_SIDES = 63 };

/* With the sides, these choose the general path: by linear elements, or by quadratic ones. */
enum { AS_MESH = 64, QUADRATIC = 128 };

typedef struct {
    size_t cells[VMIN_AXES]; /* 0 on an axis that is not used */
    unsigned sides;
    double length[VMIN_AXES]; /* from 0; 0 stands for 1 */
} shape;

vmin_grid make_grid(shape wanted);

typedef struct {
    vmin_graph *graph;
    int dimension;
    vmin_node u, du[VMIN_AXES], x[VMIN_AXES];
    double parameter;
} symbols;

typedef vmin_node formula(const symbols *in);

/* |du|^2 / 2 - u, with du[1]^2 weighted by the parameter. */
formula anisotropic;
/* The same with |du|^2 weighted by the parameter in a ball off the centre. */
formula inclusion;
/* The parameter times a convex function with every kind of second derivative, and of x. */
formula coupled;
/* sqrt(1 + |du|^2), which one point integrates. */
formula area;
/* |du|^2 / 2 + parameter u^2 / 2 */
formula reaction;
/* |du|^4 + parameter (u - 1/3)^4 */
formula quartic;

enum { FIXTURE_VECTORS = 6 };

/* It must not move once it is open. */
typedef struct {
    vmin_context context;
    vmin_condition conditions[2 * VMIN_AXES];
    vmin_problem *problem;
    const vmin_operations *operations;
    const vmin_space *space;
    double *x; /* a smooth field */
    double *vectors[FIXTURE_VECTORS];
    uint64_t seed;
} fixture;

/* Compiles the integral, with the boundary values of smooth_field, in the metric h1. */
void open_fixture(fixture *f, shape wanted, formula *integrand, double parameter, int threads);
void close_fixture(fixture *f);

double smooth_field(const double *x);
void sample_field(const vmin_grid *grid, double (*field)(const double *x), double *values);

void random_direction(fixture *f, double *h);
void linearise_at(fixture *f, const double *x);

/* The operations of a fixture, as operators. */
vmin_error apply_hessian(void *f, const double *in, double *out);
vmin_error apply_preconditioner(void *f, const double *in, double *out);
vmin_error apply_metric(void *f, const double *in, double *out);
vmin_error apply_cycle(void *f, const double *in, double *out);

/* Solves to ten digits by conjugate gradients, and returns the number of iterations. */
size_t solve(fixture *f, vmin_operator a, vmin_operator preconditioner, const double *b, double *x);

void add_multigrid_suite(void);
void add_assembly_suite(void);
void add_transfer_suite(void);
void add_pointwise_suite(void);

#endif
