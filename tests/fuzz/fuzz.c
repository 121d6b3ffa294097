#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char name[32];

static void remove_file(void)
{
    remove(name);
}

void fuzz_require(bool holds, const char *promise)
{
    if (holds) return;
    fprintf(stderr, "It is not so that %s.\n", promise);
    abort();
}

const char *fuzz_file(const uint8_t *data, size_t size)
{
    if (!name[0]) {
        snprintf(name, sizeof name, "input-%ld", (long)getpid());
        atexit(remove_file);
    }
    remove_file(); /* some file systems flush a file that is written over */
    FILE *file = fopen(name, "wb");
    fuzz_require(file && fwrite(data, 1, size, file) == size && fclose(file) == 0,
                 "the input can be written");
    return name;
}

void fuzz_require_message(const vmin_context *context, const char *path)
{
    fuzz_require(strstr(context->message, path) != NULL, "an error names the file");
}
