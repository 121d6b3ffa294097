/* The Matrix Market exchange format: a banner, comments, a line of sizes, and an entry a line. */
#include "problems/format/matrix_formats.h"
#include "problems/format/number.h"

#include <float.h>
#include <math.h>

static const double MOST_ROWS = 1e8, MOST_ENTRIES = 1e18;

enum { MOST_NUMBERS = 4, MOST_CHOICES = 7 };

enum { MATRIX, VECTOR };
enum { COORDINATE, ARRAY };
enum { REAL, DOUBLE, INTEGER, UNSIGNED, COMPLEX, PATTERN };
enum { GENERAL, SYMMETRIC, SKEW, HERMITIAN };

typedef struct {
    const char *noun, *advice, *choices[MOST_CHOICES];
} banner_word;

static const banner_word OBJECT = {"object", "matrix or vector", {"matrix", "vector"}};
static const banner_word FORMAT = {"format", "coordinate or array", {"coordinate", "array"}};
static const banner_word FIELD = {
    "field",
    "real, integer, complex or pattern",
    {"real", "double", "integer", "unsigned-integer", "complex", "pattern"}};
static const banner_word SYMMETRY = {"symmetry",
                                     "general, symmetric, skew-symmetric or hermitian",
                                     {"general", "symmetric", "skew-symmetric", "hermitian"}};

typedef struct {
    vmin_text *text;
    int object, format, field, symmetry;
    size_t rows, columns, entries; /* as the header has them */
    size_t done;
    bool has_lower, has_upper;
} market;

bool vmin_find_banner(vmin_text *text, vmin_span *words)
{
    vmin_text ahead = *text;
    vmin_span line, first;
    vmin_number number;
    while (vmin_next_line(&ahead, &line)) {
        line = vmin_trimmed(line);
        while (line.start < line.end && *line.start == '%') line.start++;
        const bool is_comment = line.start > ahead.bytes && line.start[-1] == '%';
        if (!vmin_next_field(&line, ' ', &first)) continue;
        if (!is_comment && vmin_parse_number(first, &number)) return false;
        if (!vmin_span_is(first, "matrixmarket")) continue;
        *text = ahead;
        *words = line;
        return true;
    }
    return false;
}

static vmin_error read_word(const vmin_text *text, vmin_span *words, const banner_word *kind,
                            int *choice)
{
    vmin_span word;
    if (!vmin_next_field(words, ' ', &word))
        return vmin_text_fail(text, "the banner lacks its %s: %s", kind->noun, kind->advice);
    for (*choice = 0; kind->choices[*choice]; ++*choice)
        if (vmin_span_is(word, kind->choices[*choice])) return VMIN_OK;
    return vmin_text_fail(text, "the banner's %s must be %s, not \"%.*s\"", kind->noun,
                          kind->advice, vmin_shown(word), word.start);
}

static vmin_error read_banner(market *file, vmin_span words)
{
    vmin_error error = read_word(file->text, &words, &OBJECT, &file->object);
    if (!error) error = read_word(file->text, &words, &FORMAT, &file->format);
    if (!error) error = read_word(file->text, &words, &FIELD, &file->field);
    if (!error) error = read_word(file->text, &words, &SYMMETRY, &file->symmetry);
    if (!error && file->format == ARRAY && file->field == PATTERN)
        return vmin_text_fail(file->text, "a pattern needs the format coordinate, not array");
    return error;
}

static vmin_error read_numbers(const market *file, vmin_span line, const char *what, size_t wanted,
                               double numbers[MOST_NUMBERS])
{
    size_t count = 0;
    for (vmin_span field; vmin_next_field(&line, ' ', &field) && *field.start != '%'; count++) {
        vmin_number number;
        const vmin_error error = vmin_read_number(file->text, field, &number);
        if (error) return error;
        if (count < wanted) numbers[count] = number.value;
    }
    /* Published patterns sometimes keep the weights of the graph that they came from. */
    const bool may_have_weight = file->field == PATTERN && file->rows > 0;
    if (count == wanted || (may_have_weight && count == wanted + 1)) return VMIN_OK;
    const bool is_cut = count < wanted && file->text->rest.start == file->text->rest.end;
    return vmin_text_fail(
        file->text, "%s of this %s %s %s needs %zu number%s, but the line has %zu%s", what,
        FIELD.choices[file->field], FORMAT.choices[file->format], OBJECT.choices[file->object],
        wanted, wanted == 1 ? "" : "s", count, is_cut ? ". The file may be truncated" : "");
}

static bool is_whole_within(double value, double low, double high)
{
    return value >= low && value <= high && value == (double)(int64_t)value;
}

static double array_entries(int symmetry, double rows, double columns)
{
    return symmetry == GENERAL ? rows * columns
                               : rows * (symmetry == SKEW ? rows - 1 : rows + 1) / 2;
}

static vmin_error check_sizes(const market *file, double rows, double columns, double entries)
{
    const vmin_text *text = file->text;
    const double bytes_left = (double)vmin_span_length(text->rest);
    if (rows > MOST_ROWS || columns > MOST_ROWS)
        return vmin_text_fail(text,
                              "the size %.15g by %.15g is too large: one vector would need %.4g "
                              "MB, and the limit is %.0f rows or columns",
                              rows, columns, fmax(rows, columns) * sizeof(double) / 1e6, MOST_ROWS);
    if (!is_whole_within(rows, 1, MOST_ROWS) || !is_whole_within(columns, 1, MOST_ROWS))
        return vmin_text_fail(text, "the size must be in whole numbers from 1, not %.15g by %.15g",
                              rows, columns);
    if (file->symmetry != GENERAL && rows != columns)
        return vmin_text_fail(text, "a %s matrix must be square, not %.0f by %.0f",
                              SYMMETRY.choices[file->symmetry], rows, columns);
    if (entries > bytes_left)
        return vmin_text_fail(text,
                              "the header promises %.15g entries, which would need %.4g MB, but "
                              "only %.0f bytes follow: the file is truncated, or its header wrong",
                              entries, entries * sizeof(double) / 1e6, bytes_left);
    if (!is_whole_within(entries, 0, MOST_ENTRIES))
        return vmin_text_fail(text, "the count of entries must be a whole number from 0, not %.15g",
                              entries);
    return VMIN_OK;
}

static size_t dimensions(const market *file)
{
    return file->object == VECTOR ? 1 : 2;
}

static vmin_error read_sizes(market *file)
{
    vmin_span line;
    if (!vmin_next_data_line(file->text, &line))
        return vmin_text_fail(file->text, "the file is truncated: it ends before the size line");
    double numbers[MOST_NUMBERS] = {0};
    const size_t wanted = dimensions(file) + (file->format == COORDINATE);
    vmin_error error = read_numbers(file, line, "the size line", wanted, numbers);
    const double rows = numbers[0], columns = file->object == VECTOR ? 1 : numbers[1];
    const double entries =
        file->format == ARRAY ? array_entries(file->symmetry, rows, columns) : numbers[wanted - 1];
    if (!error) error = check_sizes(file, rows, columns, entries);
    if (error) return error;
    file->rows = (size_t)rows;
    file->columns = (size_t)columns;
    file->entries = (size_t)entries;
    return VMIN_OK;
}

static vmin_error set_place(const market *file, double row, double column, vmin_triplet *entry)
{
    if (!is_whole_within(row, 1, (double)file->rows) ||
        !is_whole_within(column, 1, (double)file->columns))
        return vmin_text_fail(file->text,
                              "the index (%.15g, %.15g) is outside the %zu by %zu matrix, whose "
                              "rows and columns are numbered from 1",
                              row, column, file->rows, file->columns);
    entry->row = (uint32_t)row - 1;
    entry->column = (uint32_t)column - 1;
    return VMIN_OK;
}

static vmin_error check_entry(market *file, vmin_triplet entry)
{
    const bool on_diagonal = entry.row == entry.column;
    if ((file->field == INTEGER || file->field == UNSIGNED) && entry.re != floor(entry.re))
        return vmin_text_fail(file->text, "the banner says integer, but the value is %.15g",
                              entry.re);
    if (on_diagonal && file->symmetry == SKEW && (entry.re != 0 || entry.im != 0))
        return vmin_text_fail(file->text, "the diagonal of a skew-symmetric matrix must be zero");
    if (on_diagonal && file->symmetry == HERMITIAN &&
        fabs(entry.im) > 16 * DBL_EPSILON * fabs(entry.re))
        return vmin_text_fail(file->text, "the diagonal of a hermitian matrix must be real");
    file->has_lower |= entry.row > entry.column;
    file->has_upper |= entry.row < entry.column;
    /* Mirroring a matrix that is written out in full would double it. */
    if (file->symmetry != GENERAL && file->has_lower && file->has_upper)
        return vmin_text_fail(
            file->text,
            "a %s file lists one triangle, but this has entries on both sides "
            "of the diagonal. If it lists them all, its banner should say general",
            SYMMETRY.choices[file->symmetry]);
    return VMIN_OK;
}

/* In an array, the caller has set the entry's place. */
static vmin_error read_entry(market *file, vmin_triplet *entry)
{
    vmin_span line;
    if (!vmin_next_data_line(file->text, &line))
        return vmin_text_fail(file->text, "the file is truncated: it ends after %zu of %zu entries",
                              file->done, file->entries);
    const size_t indices = file->format == ARRAY ? 0 : dimensions(file);
    const size_t parts = file->field == COMPLEX ? 2 : file->field != PATTERN;
    double numbers[MOST_NUMBERS] = {0};
    vmin_error error = read_numbers(file, line, "an entry", indices + parts, numbers);
    if (!error && indices > 0)
        error = set_place(file, numbers[0], indices == 2 ? numbers[1] : 1, entry);
    entry->re = parts > 0 ? numbers[indices] : 1;
    entry->im = numbers[indices + 1];
    file->done++;
    return error ? error : check_entry(file, *entry);
}

static bool has_mirror(const market *file, vmin_triplet entry)
{
    return file->symmetry != GENERAL && entry.row != entry.column;
}

static vmin_triplet mirror(const market *file, vmin_triplet entry)
{
    return (vmin_triplet){entry.column, entry.row, file->symmetry == SKEW ? -entry.re : entry.re,
                          file->symmetry == SYMMETRIC ? entry.im : -entry.im};
}

static vmin_error check_sums(const market *file, const vmin_file_matrix *matrix)
{
    const vmin_matrix *a = &matrix->real;
    for (size_t p = 0; p < a->row_start[a->rows]; p++)
        if (!isfinite(a->value[p]) || (matrix->imaginary && !isfinite(matrix->imaginary[p])))
            return vmin_text_fail(
                file->text, "repeated entries in column %zu add up to more than a double holds",
                a->column[p] + 1);
    return VMIN_OK;
}

static vmin_error read_coordinates(market *file, vmin_file_matrix *matrix)
{
    vmin_context *context = file->text->context;
    vmin_triplets list = {file->rows, file->columns, 0, file->field == COMPLEX, NULL};
    const size_t copies = file->symmetry == GENERAL ? 1 : 2;
    list.entries = vmin_allocate(context, file->entries, copies * sizeof *list.entries);
    vmin_error error = list.entries ? VMIN_OK : VMIN_ERROR_MEMORY;
    while (!error && file->done < file->entries) {
        vmin_triplet entry = {0};
        error = read_entry(file, &entry);
        list.entries[list.count++] = entry;
        if (has_mirror(file, entry)) list.entries[list.count++] = mirror(file, entry);
    }
    if (!error) error = vmin_compress_triplets(context, &list, matrix);
    vmin_free(list.entries);
    return error ? error : check_sums(file, matrix);
}

static void store(vmin_file_matrix *matrix, vmin_triplet entry)
{
    const size_t position = entry.row * matrix->real.columns + entry.column;
    matrix->real.value[position] = entry.re;
    if (matrix->imaginary) matrix->imaginary[position] = entry.im;
}

/* By columns. With a symmetry, each begins at the diagonal or just below it. */
static vmin_error read_array(market *file, vmin_file_matrix *matrix)
{
    vmin_context *context = file->text->context;
    vmin_error error = vmin_matrix_dense(context, file->rows, file->columns, &matrix->real);
    if (!error && file->field == COMPLEX) {
        matrix->imaginary = vmin_allocate(context, file->rows * file->columns, sizeof(double));
        if (!matrix->imaginary) return VMIN_ERROR_MEMORY;
    }
    for (uint32_t k = 0; !error && k < file->columns; k++) {
        const uint32_t top = file->symmetry == GENERAL ? 0 : k + (file->symmetry == SKEW);
        for (uint32_t i = top; !error && i < file->rows; i++) {
            vmin_triplet entry = {.row = i, .column = k};
            error = read_entry(file, &entry);
            store(matrix, entry);
            if (has_mirror(file, entry)) store(matrix, mirror(file, entry));
        }
    }
    return error;
}

vmin_error vmin_read_market(vmin_text *text, vmin_span words, vmin_file_matrix *matrix)
{
    market file = {.text = text};
    vmin_span line;
    vmin_error error = read_banner(&file, words);
    if (!error) error = read_sizes(&file);
    if (!error)
        error = file.format == ARRAY ? read_array(&file, matrix) : read_coordinates(&file, matrix);
    if (!error && vmin_next_data_line(text, &line))
        return vmin_text_fail(text, "there are more entries than the %zu that the header promises",
                              file.entries);
    return error;
}
