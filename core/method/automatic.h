/* Which method runs. `auto` begins with the one that suits, and changes it rather than give up. */
#ifndef VMIN_AUTOMATIC_H
#define VMIN_AUTOMATIC_H

#include "core/solver.h"

/* Sets the method of a new solver, with the line search and the limit that go with it. */
void vmin_choose_method(vmin_solver *s);

/* At a new iterate, before it is measured: changes a method that has become slow. */
void vmin_review_method(vmin_solver *s);

/* For a method that is stuck: changes it and returns true, if another is worth trying. */
bool vmin_change_method(vmin_solver *s);

#endif
