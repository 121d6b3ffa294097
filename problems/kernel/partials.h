/* The partial derivatives of single operations, evaluated from the table's symbolic rules. */
#ifndef VMIN_PARTIALS_H
#define VMIN_PARTIALS_H

#include "problems/kernel/graph.h"

/* The order in which derivatives in the operands a and b are given. */
enum { VMIN_DA, VMIN_DB, VMIN_DAA, VMIN_DAB, VMIN_DBB, VMIN_PARTIALS };

/* Which operands vary. A derivative in any other is zero, and is not computed. */
enum { VMIN_A_VARIES = 1, VMIN_B_VARIES = 2, VMIN_BOTH_VARY = 3 };

typedef struct vmin_partial_rule vmin_partial_rule;

/* Start with zeros. */
typedef struct {
    vmin_partial_rule *rules[VMIN_OPCODES][VMIN_BOTH_VARY + 1];
} vmin_rulebook;

/* Makes the rule for an operation, if it is not made yet. The two evaluations need it. */
vmin_error vmin_rulebook_learn(vmin_context *context, vmin_rulebook *book, vmin_opcode code,
                               int varies);
void vmin_rulebook_release(vmin_rulebook *book);

/* Sets the first derivatives, and the second too if asked, from { a, b, the result }. */
void vmin_partials(const vmin_partial_rule *rule, const double at[3], bool second,
                   double partials[VMIN_PARTIALS]);
void vmin_enclose_partials(const vmin_partial_rule *rule, const vmin_interval at[3], bool second,
                           vmin_interval partials[VMIN_PARTIALS]);

#endif
