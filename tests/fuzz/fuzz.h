/* What the fuzz targets share. A target is one file that defines LLVMFuzzerTestOneInput. */
#ifndef VMIN_FUZZ_H
#define VMIN_FUZZ_H

#include "core/context.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Writes the input to a file of this process's own in the working directory, and gives its name. */
const char *fuzz_file(const uint8_t *data, size_t size);

/* Aborts, so that the fuzzer keeps the input, unless the promise holds. */
void fuzz_require(bool holds, const char *promise);

/* Requires that the last error's message names the file. */
void fuzz_require_message(const vmin_context *context, const char *path);

#endif
