/* What to say of a name that is not known. */
#ifndef VMIN_SPELLING_H
#define VMIN_SPELLING_H

#include "core/context.h"

/* Names the nearest of `known`, if one is near, and lists them all. They end with NULL. */
void vmin_describe_unknown(const char *noun, const char *name, const char *const *known,
                           char text[VMIN_MESSAGE_SIZE]);

#endif
