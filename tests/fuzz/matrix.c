/* The readers of Matrix Market files and of rows of numbers, for a matrix and for a vector. */
#include "problems/format/matrix_file.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

static void check_entries(const vmin_file_matrix *matrix)
{
    const vmin_matrix *a = &matrix->real;
    for (size_t k = 0; k < vmin_matrix_row_start(a, a->rows); k++) {
        fuzz_require(isfinite(a->value[k]), "an entry is finite");
        fuzz_require(!matrix->imaginary || isfinite(matrix->imaginary[k]),
                     "an imaginary part is finite");
        fuzz_require(!a->row_start || (size_t)a->column[k] < a->columns,
                     "an entry lies in the matrix");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    for (int as_vector = 0; as_vector <= 1; as_vector++) {
        vmin_context context;
        vmin_context_init(&context);
        vmin_file_matrix matrix;
        if (vmin_read_matrix_file(&context, path, as_vector, &matrix))
            fuzz_require_message(&context, path);
        else
            check_entries(&matrix);
        vmin_file_matrix_release(&matrix);
    }
    return 0;
}
