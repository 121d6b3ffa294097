/* Sparse Cholesky by CHOLMOD. */
#include "config.h"

#include "core/linalg/cholesky.h"

#ifdef CHOLMOD_SONAME
#include "core/alarm.h"
#include "core/linalg/library.h"
#include "core/room.h"

#ifdef HAVE_SUITESPARSE_CHOLMOD_H
#include <suitesparse/cholmod.h>
#else
#include <cholmod.h>
#endif
#include <string.h>

/* About half a minute, and 2 GB. */
static const double MOST_FLOPS = 1e12, MOST_ENTRIES = 2.5e8;

/* What an operation and an entry of the factor cost, in the skyline's multiplications. */
static const double FLOP_WORK = 0.06, ENTRY_WORK = 40;

/* From these sizes on, the analysis and the factorisation may take a tenth of a second. */
static const double LONG_ENTRIES = 2e5, LONG_FLOPS = 1e9;

typedef int common_routine(cholmod_common *);
typedef cholmod_factor *analyse_routine(cholmod_sparse *, const size_t *order, void *subset,
                                        size_t subset_size, cholmod_common *);
typedef int factorise_routine(cholmod_sparse *, double shift[2], void *subset, size_t subset_size,
                              cholmod_factor *, cholmod_common *);
typedef cholmod_dense *solve_routine(int system, cholmod_factor *, cholmod_dense *,
                                     cholmod_common *);
typedef int free_factor_routine(cholmod_factor **, cholmod_common *);
typedef int free_dense_routine(cholmod_dense **, cholmod_common *);

typedef struct {
    void *library;
    common_routine *start, *finish;
    analyse_routine *analyse;
    factorise_routine *factorise;
    solve_routine *solve;
    free_factor_routine *free_factor;
    free_dense_routine *free_dense;
} routines;

typedef struct {
    routines call;
    cholmod_common common;
    cholmod_factor *lower;
    /* What a job works on. One that runs aside has copies, since it may outlive the run. */
    cholmod_sparse matrix;
    const size_t *order;
    double shift;
    bool is_done, is_abandoned;
} supernodal;

static bool load(routines *call)
{
    /* The matrix's own indices are handed over as CHOLMOD's long ones. */
    void *library = sizeof(size_t) == 8 ? vmin_load_library(CHOLMOD_SONAME) : NULL;
    *call = (routines){library,
                       (common_routine *)vmin_find_function(library, "cholmod_l_start"),
                       (common_routine *)vmin_find_function(library, "cholmod_l_finish"),
                       (analyse_routine *)vmin_find_function(library, "cholmod_l_analyze_p"),
                       (factorise_routine *)vmin_find_function(library, "cholmod_l_factorize_p"),
                       (solve_routine *)vmin_find_function(library, "cholmod_l_solve"),
                       (free_factor_routine *)vmin_find_function(library, "cholmod_l_free_factor"),
                       (free_dense_routine *)vmin_find_function(library, "cholmod_l_free_dense")};
    return call->start && call->finish && call->analyse && call->factorise && call->solve &&
           call->free_factor && call->free_dense;
}

static void release(void *data)
{
    supernodal *self = data;
    if (self->is_abandoned) return;
    self->call.free_factor(&self->lower, &self->common);
    self->call.finish(&self->common);
    vmin_free(self);
}

static vmin_error solve(vmin_factor *factor, double *x)
{
    supernodal *self = factor->data;
    const size_t n = factor->size;
    cholmod_dense rhs = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = x};
    rhs.xtype = CHOLMOD_REAL;
    rhs.dtype = CHOLMOD_DOUBLE;
    const vmin_library_threads before = vmin_use_one_thread(self->call.library);
    cholmod_dense *solution = self->call.solve(CHOLMOD_A, self->lower, &rhs, &self->common);
    vmin_restore_threads(self->call.library, before);
    if (!solution)
        return vmin_fail(factor->context, VMIN_ERROR_MEMORY, "out of memory in CHOLMOD's solve");
    memcpy(x, solution->x, n * sizeof *x);
    self->call.free_dense(&solution, &self->common);
    return VMIN_OK;
}

/* The rows of a symmetric matrix are its columns, of which CHOLMOD reads one triangle. */
static cholmod_sparse view_of(const vmin_matrix *a)
{
    return (cholmod_sparse){.nrow = a->rows,
                            .ncol = a->rows,
                            .nzmax = a->row_start[a->rows],
                            .p = a->row_start,
                            .i = a->column,
                            .x = a->value,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1,
                            .packed = 1};
}

static void analyse(void *data)
{
    supernodal *self = data;
    cholmod_common *common = &self->common;
    common->print = 0;
    common->final_ll = 1; /* L D L' would go on past a negative pivot */
    common->quick_return_if_not_posdef = 1;
    /* METIS can end the process, and takes over signals and the C library's random numbers. */
    common->nmethods = 1;
    common->method[0].ordering = self->order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    self->lower = self->call.analyse(&self->matrix, self->order, NULL, 0, common);
}

static void factorise(void *data)
{
    supernodal *self = data;
    double shift[2] = {self->shift, 0};
    const vmin_library_threads before = vmin_use_one_thread(self->call.library);
    self->is_done =
        self->call.factorise(&self->matrix, shift, NULL, 0, self->lower, &self->common) &&
        self->common.status >= CHOLMOD_OK;
    vmin_restore_threads(self->call.library, before);
}

static vmin_error run_aside(vmin_factor *factor, const vmin_matrix *a, void (*job)(void *))
{
    vmin_context *context = factor->context;
    supernodal *self = factor->data;
    const size_t n = a->rows, entries = a->row_start[n];
    vmin_matrix copy = {0};
    size_t *order = vmin_allocate(context, n, sizeof *order);
    const vmin_error error =
        order ? vmin_matrix_sparse(context, n, n, entries, &copy) : VMIN_ERROR_MEMORY;
    if (!error) {
        memcpy(copy.row_start, a->row_start, (n + 1) * sizeof *a->row_start);
        memcpy(copy.column, a->column, entries * sizeof *a->column);
        memcpy(copy.value, a->value, entries * sizeof *a->value);
        if (self->order) self->order = memcpy(order, self->order, n * sizeof *order);
        self->matrix = view_of(&copy);
        self->is_abandoned = !context->alarm.run_aside(context, job, self);
    }
    if (self->is_abandoned) return VMIN_ERROR_HALTED;
    vmin_matrix_release(&copy);
    vmin_free(order);
    return error;
}

/* CHOLMOD cannot poll, so a long job is given to the host, if that has a way to wait for it. */
static vmin_error run(vmin_factor *factor, const vmin_matrix *a, void (*job)(void *), bool is_long)
{
    supernodal *self = factor->data;
    const vmin_error error = vmin_poll(factor->context);
    if (error) return error;
    if (is_long && factor->context->alarm.run_aside) return run_aside(factor, a, job);
    self->matrix = view_of(a);
    job(self);
    return VMIN_OK;
}

static bool is_affordable(const supernodal *self, double most_work)
{
    const cholmod_common *common = &self->common;
    const double bytes = 2 * sizeof(double) * common->lnz; /* with padding and work space */
    return self->lower && common->fl <= MOST_FLOPS && common->lnz <= MOST_ENTRIES &&
           FLOP_WORK * common->fl + ENTRY_WORK * common->lnz <= most_work &&
           bytes <= vmin_room_for(bytes);
}

/* It leaves `is_done` false if the factor is too large for the memory. */
static vmin_error find_factor(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    supernodal *self = factor->data;
    self->shift = shift;
    self->order = NULL;
    const vmin_error error = run(factor, a, factorise, self->common.fl > LONG_FLOPS);
    if (!error && self->is_done)
        factor->outcome =
            self->lower->minor == a->rows ? VMIN_FACTOR_EXACT : VMIN_FACTOR_NOT_DEFINITE;
    return error;
}

static vmin_error renew(vmin_factor *factor, const vmin_matrix *a, double shift)
{
    const supernodal *self = factor->data;
    const vmin_error error = find_factor(factor, a, shift);
    if (error || self->is_done) return error;
    return vmin_fail(factor->context, VMIN_ERROR_MEMORY, "out of memory in CHOLMOD's factor");
}

vmin_error vmin_cholesky_cholmod(vmin_factor *factor, const vmin_matrix *a, double shift,
                                 double most_work)
{
    routines call;
    if (!load(&call)) return VMIN_OK;
    supernodal *self = factor->data = vmin_allocate(factor->context, 1, sizeof *self);
    if (!self) return VMIN_ERROR_MEMORY;
    factor->solve = solve;
    factor->release = release;
    factor->renew = renew;
    self->call = call;
    self->order = factor->order;
    call.start(&self->common);
    vmin_error error = run(factor, a, analyse, (double)a->row_start[a->rows] > LONG_ENTRIES);
    if (!error && is_affordable(self, most_work)) error = find_factor(factor, a, shift);
    if (error || self->is_done) return error;
    release(self);
    factor->data = NULL;
    return VMIN_OK;
}
#else
vmin_error vmin_cholesky_cholmod(vmin_factor *factor, const vmin_matrix *a, double shift,
                                 double most_work)
{
    (void)factor, (void)a, (void)shift, (void)most_work;
    return VMIN_OK;
}
#endif
