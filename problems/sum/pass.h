/* A pass computes some entries for every item of a group, a block of items at a time. */
#ifndef VMIN_PASS_H
#define VMIN_PASS_H

#include "problems/kernel/program.h"
#include "problems/sum/factors.h"

/* A value has no row, and a first derivative no column. One that is always zero has no entry. */
typedef struct {
    int row, column; /* slots of the group */
    uint32_t output;
} vmin_entry;

/* Both programs take the leaves; then a tangent for each slot, if the pass is a product; and then
 * each form, followed by its rounding if the pass has roundings. */
struct vmin_group_pass {
    vmin_program *once; /* gives what is the same for every item */
    vmin_program *each; /* takes that too, as uniform inputs */
    size_t inputs, uniforms, outputs, first_form;
    bool has_roundings;
    vmin_entry *entries; /* first those that are given by item, then those that are summed */
    size_t by_item, summed;
    vmin_factors *factors; /* of each that is summed, which is one whose slots are all shared */
};

/* Sets group->passes[kind], unless it is there. */
vmin_error vmin_pass_prepare(vmin_item_group *group, vmin_pass_kind kind);
void vmin_pass_destroy(vmin_group_pass *pass);

/* Entries for some items of a group. Those that are summed come last, as if of the first item. */
typedef struct {
    const vmin_item_group *group;
    size_t first, count; /* the items, by their places in the group: at most VMIN_BLOCK */
    const vmin_entry *entries;
    size_t entry_count;
    const double *outputs;
    size_t stride;
} vmin_batch;

static inline const double *vmin_batch_values(const vmin_batch *batch, size_t entry)
{
    return batch->outputs + batch->entries[entry].output * batch->stride;
}

/* Memory that sweeps reuse. Start with zeros, and give both arrays to vmin_free. */
typedef struct {
    double *numbers;
    double **pointers;
    size_t number_room, pointer_room;
} vmin_sweep_memory;

typedef struct {
    vmin_pass_kind kind;
    const double *x, *direction;
    size_t skip; /* so many blocks are passed over after each one that is computed */
    /* Gets the batches in their order, on the calling thread. It must not start another sweep. */
    vmin_error (*take)(void *data, const vmin_batch *batch);
    void *data;
} vmin_sweep;

vmin_error vmin_sweep_group(vmin_item_group *group, const vmin_sweep *sweep,
                            vmin_sweep_memory *memory);

#endif
