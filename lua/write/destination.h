/* A file that is replaced whole or not at all: it is written under a temporary name in its own
 * folder, and renamed. A symbolic link is followed, and stays. A pipe, a device or one of the
 * process's own streams cannot be replaced, and is written to directly.
 *
 * Each function that gives an int gives 0, or the errno of its failure. */
#ifndef VMIN_WRITE_DESTINATION_H
#define VMIN_WRITE_DESTINATION_H

#include <stdbool.h>
#include <stddef.h>

enum { VMIN_PATH_SIZE = 4096 };

typedef struct {
    int descriptor;                 /* -1 unless it is open */
    bool replaces;                  /* an earlier file */
    char target[VMIN_PATH_SIZE];    /* where the links lead */
    char temporary[VMIN_PATH_SIZE]; /* empty unless there is one */
} vmin_destination;

/* The path - is the standard output. Discard the destination whatever is returned. */
int vmin_destination_open(vmin_destination *destination, const char *path);
int vmin_destination_write(vmin_destination *destination, const void *bytes, size_t size);
int vmin_destination_commit(vmin_destination *destination);

/* Drops whatever has not been committed. It may be called again. */
void vmin_destination_discard(vmin_destination *destination);

/* Whether the path could be opened. It changes no file, and does not wait for a pipe's reader. */
int vmin_destination_test(const char *path, bool *is_replaced);

bool vmin_is_standard_output(const char *path);

#endif
