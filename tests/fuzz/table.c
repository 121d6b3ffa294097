/* The table reader. An input that begins with a byte above 0xF7 takes its options from it and the
 * next. */
#include "problems/format/table.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

static vmin_table_options options_from(uint8_t first, uint8_t second)
{
    static const char *const missing[] = {"-999", "x", NULL}, *const text[] = {"1", NULL};
    return (vmin_table_options){.separator = "\0\0,;\t| \n"[first & 7],
                                .decimal = "\0\0.,"[second & 3],
                                .header = (vmin_header_rule)(second >> 2 & 3),
                                .header_line = 1 + (second >> 4 & 1),
                                .skip = second & 32 ? 2 : 0,
                                .missing = second & 64 ? missing : NULL,
                                .text = second & 128 ? text : NULL};
}

static void check_column(const vmin_table *table, const vmin_column *column)
{
    const vmin_span all = table->text.rest;
    fuzz_require(!column->numbers != !column->cells, "a column is numbers or text");
    for (size_t i = 0; column->cells && i < table->rows; i++) {
        const vmin_span cell = column->cells[i].span;
        fuzz_require(!cell.start ||
                         (all.start <= cell.start && cell.start < cell.end && cell.end <= all.end),
                     "a cell lies within the text");
    }
    size_t present = 0;
    for (size_t i = 0; column->numbers && i < table->rows; i++)
        present += !isnan(column->numbers[i]);
    fuzz_require(present <= vmin_span_length(all), "each number takes a byte");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const size_t taken = size >= 2 && data[0] > 0xF7 ? 2 : 0;
    const vmin_table_options options = taken ? options_from(data[0], data[1]) : options_from(0, 0);
    const char *path = fuzz_file(data + taken, size - taken);
    vmin_context context;
    vmin_context_init(&context);
    vmin_table table;
    if (vmin_read_table_file(&context, path, &options, &table)) {
        fuzz_require_message(&context, path);
    } else {
        fuzz_require(table.rows > 0 && table.column_count > 0, "a table has rows and columns");
        for (size_t k = 0; k < table.column_count; k++) check_column(&table, &table.columns[k]);
    }
    vmin_table_release(&table);
    return 0;
}
