/* Items of a sum that share one expression, and differ only in its numbers and its unknowns. */
#ifndef VMIN_GROUP_H
#define VMIN_GROUP_H

#include "problems/kernel/graph.h"
#include "problems/sum/list.h"

/* The operands are earlier steps, and zero beyond the arity. The leaves are VMIN_INPUT, which is an
 * unknown, and VMIN_CONSTANT, which is a number. */
typedef struct {
    uint32_t code;
    vmin_node operands[3];
} vmin_draft_step;

/* What a group is made from. It owns its arrays. */
typedef struct {
    vmin_draft_step *steps;
    size_t step_count;
    vmin_node result;
    vmin_list items;
    /* For each leaf in turn, an entry for each item: an index into x, or the number. */
    vmin_list *leaves;
    size_t leaf_count;
} vmin_draft;

void vmin_draft_release(vmin_draft *draft);

/* The inputs of a group's graph. An unknown is shared if it is the same for all the items. */
enum { VMIN_OWN, VMIN_SHARED, VMIN_DATUM, VMIN_OWN_TANGENT, VMIN_SHARED_TANGENT };

/* What can be computed for a group. The result is the user's, and the term is that or half its
 * square. Only the passes before VMIN_PASS_RESULT are summed over the items. */
typedef enum {
    VMIN_PASS_VALUE,    /* the term */
    VMIN_PASS_GRADIENT, /* the term and its derivatives */
    VMIN_PASS_NOISE,    /* the rounding in those derivatives */
    VMIN_PASS_HESSIAN,  /* one triangle of its second derivatives */
    VMIN_PASS_PRODUCT,  /* their product with a direction */
    VMIN_PASS_RESULT,   /* the result */
    VMIN_PASS_CHECK,    /* the result and then its rounding */
    VMIN_PASS_JACOBIAN, /* the result and its derivatives */
    VMIN_PASSES
} vmin_pass_kind;

typedef struct vmin_group_pass vmin_group_pass;

enum { VMIN_NO_SLOT = -1 };

typedef struct vmin_item_group {
    struct vmin_item_group *next;
    vmin_list items;
    vmin_list *leaves; /* the first `slots` of them are unknowns */
    vmin_node *nodes;  /* of the leaves */
    size_t leaf_count, slots;
    vmin_graph *graph;
    vmin_node result, term;
    struct vmin_linear_form *forms;
    size_t form_count;
    bool is_smooth; /* no branch or kink depends on an unknown */
    bool has_branches;
    vmin_group_pass *passes[VMIN_PASSES]; /* each compiled when it is first wanted */
    bool is_certain;   /* for whoever made it: the graph is known to be the user's function */
    int origin, stage; /* for whoever made it; the stage begins as 0 */
} vmin_item_group;

/* Takes over the draft's lists. Destroy *group, and release the draft, whatever is returned. */
vmin_error vmin_group_create(vmin_context *context, vmin_draft *draft, bool is_squared,
                             vmin_item_group **group);
void vmin_group_destroy(vmin_item_group *group);

/* The number of the leaf that a node is, if that is this kind of input; or VMIN_NO_SLOT. */
int vmin_leaf_of(const vmin_graph *graph, vmin_node node, int input);

bool vmin_group_shares(const vmin_item_group *group, size_t leaf);

/* Removes the items that have `leaving` set, which is indexed by an item's number. */
vmin_error vmin_group_remove(vmin_item_group *group, const bool *leaving);

#endif
