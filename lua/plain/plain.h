/* A plain problem: any functional of a vector, given as Lua functions. */
#ifndef VMIN_LUA_PLAIN_H
#define VMIN_LUA_PLAIN_H

#include "lua/trace/tape.h"
#include "problems/kernel/hessian.h"

/* The user's functions, which the anchor table holds under these names. */
typedef enum {
    VMIN_PLAIN_FUNCTIONAL,
    VMIN_PLAIN_GRADIENT,
    VMIN_PLAIN_HESSIAN,
    VMIN_PLAIN_PRODUCT,
    VMIN_PLAIN_CALLBACKS
} vmin_plain_callback;

typedef struct vmin_plain vmin_plain;

/* For a problem whose function gives something else than f, and which extends vmin_plain. */
typedef struct {
    const char *field; /* that stands for `functional` */
    size_t size;       /* of its struct */
    void (*destroy)(vmin_problem *problem);
    /* Gives f from what the call at x left on top of the stack. It may raise. */
    double (*read_value)(lua_State *L, vmin_plain *plain, const double *x);
    /* Sets plain->difference_error, and the gradient unless g is NULL. It restores x. */
    vmin_error (*difference)(vmin_plain *plain, double *x, double *g);
} vmin_plain_form;

struct vmin_plain {
    vmin_problem problem;
    const vmin_plain_form *form; /* NULL for the usual one */
    vmin_operations operations;
    vmin_host *host;
    const char **names; /* sorted, and kept alive by the anchor table; NULL for an array */
    double *start;
    bool has[VMIN_PLAIN_CALLBACKS];
    bool second_value;      /* the functional returns the gradient too */
    bool gradient_answered; /* `gradient` has returned a table, or written to its own */

    vmin_follower follower; /* of the functional */
    double *differenced;    /* the point of the last gradient by differences, and scratch for it */
    double difference_error;

    double *linearised; /* the point, for a given product; or a given Hessian's rows */
    vmin_tape_hessian hessian;
};

/* plain.c: builds host->problem from a table whose keys are checked. `form` may be NULL. */
vmin_plain *vmin_plain_build(lua_State *L, vmin_host *host, int table, const vmin_plain_form *form);
void vmin_plain_destroy(vmin_problem *problem);

/* vector.c: the shape of `start`. All but the first two may raise. */
void vmin_plain_name_entry(const vmin_problem *problem, size_t index, char *text, size_t size);
void vmin_plain_name_range(const vmin_plain *plain, char *text, size_t size);
/* Sets the size, the names and the start from the table at `index`. */
void vmin_plain_read_start(lua_State *L, vmin_plain *plain, int index);
/* Then reads `lower` and `upper` from the problem's table, and moves the start inside them. */
void vmin_plain_read_bounds(lua_State *L, vmin_plain *plain, int table);
void vmin_plain_push(lua_State *L, const vmin_plain *plain, const vmin_arguments *arguments);
/* Replaces the value on top of the stack by a vector with it in every entry. */
void vmin_plain_repeat(lua_State *L, const vmin_plain *plain);
/* Messages begin with `place`, which may be empty. */
void vmin_plain_read(lua_State *L, const vmin_plain *plain, int index, const char *place,
                     const char *name, double *x);
void vmin_plain_read_rows(lua_State *L, const vmin_plain *plain, int index, double *rows);

/* call.c: the user's functions. */
extern const char *const vmin_plain_fields[];
/* The field that holds the function which is traced. */
const char *vmin_plain_subject(const vmin_plain *plain);
/* Sets g if it is not NULL, the value is finite, and plain->second_value is or becomes true. */
vmin_error vmin_plain_call_functional(vmin_plain *plain, const double *x, double *value, double *g);
/* The value alone, which is NaN outside the bounds. */
vmin_error vmin_plain_sample(void *data, const double *x, double *value);
vmin_error vmin_plain_call_gradient(vmin_plain *plain, const double *x, double *g);
vmin_error vmin_plain_call_hessian(vmin_plain *plain, const double *x, double *rows);
vmin_error vmin_plain_call_product(vmin_plain *plain, const double *x, const double *h,
                                   double *out);
void vmin_plain_prepare_follower(vmin_plain *plain);

/* problem.c: sets plain->operations, all but `destroy`. */
void vmin_plain_choose_operations(vmin_plain *plain);
/* Turns to differences at x, where f is `value`, and says so in a note. */
vmin_error vmin_plain_difference(vmin_plain *plain, const double *x, double value, double *g);

/* proof.c */
extern const vmin_proof_operations vmin_plain_proof;

#endif
