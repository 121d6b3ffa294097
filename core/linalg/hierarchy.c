#include "core/linalg/hierarchy.h"

#include "core/linalg/factor.h"

struct vmin_hierarchy {
    vmin_context *context;
    const vmin_blocks *a;
    size_t size;
    bool *held;
    vmin_factor *factor;
};

vmin_error vmin_hierarchy_create(vmin_context *context, const vmin_blocks *a,
                                 vmin_hierarchy_hints hints, vmin_hierarchy **hierarchy)
{
    (void)hints;
    vmin_hierarchy *self = *hierarchy = vmin_allocate(context, 1, sizeof *self);
    if (!self) return VMIN_ERROR_MEMORY;
    *self = (vmin_hierarchy){.context = context, .a = a, .size = a->nodes * (size_t)a->width};
    self->held = vmin_allocate(context, self->size, sizeof *self->held);
    if (self->held) return VMIN_OK;
    vmin_hierarchy_destroy(self);
    *hierarchy = NULL;
    return VMIN_ERROR_MEMORY;
}

/* The matrix by single entries, with rows of the identity where they are held. */
static vmin_error expand(const vmin_hierarchy *self, vmin_matrix *out)
{
    const vmin_blocks *a = self->a;
    const size_t width = (size_t)a->width, blocks = a->nodes ? a->row_start[a->nodes] : 0;
    const vmin_error error =
        vmin_matrix_sparse(self->context, self->size, self->size, blocks * width * width, out);
    for (size_t i = 0, q = 0; !error && i < self->size; i++) {
        for (size_t p = a->row_start[i / width]; p < a->row_start[i / width + 1]; p++)
            for (size_t c = 0; c < width; c++) {
                const size_t j = a->column[p] * width + c;
                if (i != j && (self->held[i] || self->held[j])) continue;
                out->column[q] = j;
                out->value[q++] = self->held[i] ? 1 : a->value[(p * width + i % width) * width + c];
            }
        out->row_start[i + 1] = q;
    }
    return error;
}

vmin_error vmin_hierarchy_update(vmin_hierarchy *self, const bool *held, bool *definite)
{
    for (size_t i = 0; i < self->size; i++) self->held[i] = held && held[i];
    vmin_factor_destroy(self->factor);
    self->factor = NULL;
    vmin_matrix matrix;
    vmin_factor_outcome outcome;
    vmin_error error = expand(self, &matrix);
    if (!error) error = vmin_factorise(self->context, &matrix, 0, &self->factor, &outcome);
    vmin_matrix_release(&matrix);
    *definite = self->factor != NULL;
    return error;
}

vmin_error vmin_hierarchy_cycle(vmin_hierarchy *self, const double *b, double *x)
{
    for (size_t i = 0; i < self->size; i++) x[i] = self->held[i] ? 0 : b[i];
    return vmin_factor_solve(self->factor, x, x);
}

void vmin_hierarchy_destroy(vmin_hierarchy *self)
{
    if (!self) return;
    vmin_factor_destroy(self->factor);
    vmin_free(self->held);
    vmin_free(self);
}
