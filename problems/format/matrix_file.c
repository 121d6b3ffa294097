#include "problems/format/matrix_formats.h"

#include <string.h>

static bool is_named_market(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && vmin_span_is(vmin_span_of(dot), ".mtx");
}

static vmin_error read_either(vmin_text *text, bool as_vector, vmin_file_matrix *matrix)
{
    vmin_span words;
    if (text->rest.start == text->rest.end) return vmin_text_fail(text, "the file is empty");
    if (vmin_find_banner(text, &words)) return vmin_read_market(text, words, matrix);
    /* Without its banner, a list of entries would pass for a matrix of three columns. */
    if (is_named_market(text->name))
        return vmin_text_fail(text, "the banner is missing: a .mtx file begins with a line such as "
                                    "\"%%%%MatrixMarket matrix coordinate real general\"");
    return vmin_read_number_rows(text, as_vector, &matrix->real);
}

vmin_error vmin_read_matrix_file(vmin_context *context, const char *path, bool as_vector,
                                 vmin_file_matrix *matrix)
{
    const vmin_matrix *a = &matrix->real;
    vmin_text text;
    *matrix = (vmin_file_matrix){0};
    vmin_error error = vmin_text_load(context, path, &text);
    if (!error) error = read_either(&text, as_vector, matrix);
    if (!error && as_vector && a->rows > 1 && a->columns > 1)
        error = vmin_fail(context, VMIN_ERROR_INPUT,
                          "%s holds a %zu by %zu matrix, but a vector is one row or one column",
                          path, a->rows, a->columns);
    if (error == VMIN_ERROR_MEMORY)
        vmin_fail(context, error, "cannot read %s: %s", path, context->message);
    vmin_text_release(&text);
    if (error) vmin_file_matrix_release(matrix);
    return error;
}

void vmin_file_matrix_release(vmin_file_matrix *matrix)
{
    vmin_matrix_release(&matrix->real);
    vmin_free(matrix->imaginary);
    matrix->imaginary = NULL;
}
