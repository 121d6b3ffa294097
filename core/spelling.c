#include "core/spelling.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 64 };

/* The number of letters to insert, drop or change, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t row[LONGEST_NAME + 1], length = strlen(b);
    if (length > LONGEST_NAME) length = LONGEST_NAME;
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const bool same = tolower((unsigned char)*a) == tolower((unsigned char)b[j - 1]);
            const size_t gap = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            const size_t change = diagonal + !same;
            diagonal = row[j];
            row[j] = change < gap ? change : gap;
        }
    }
    return row[length];
}

/* An abbreviation is nearer than any misspelling. */
static size_t name_distance(const char *name, const char *known)
{
    return strlen(name) > 1 && strstr(known, name) == known ? 0 : edit_distance(name, known);
}

static void append(char text[VMIN_MESSAGE_SIZE], const char *before, const char *name,
                   const char *after)
{
    const size_t used = strlen(text);
    snprintf(text + used, VMIN_MESSAGE_SIZE - used, "%s%s%s", before, name, after);
}

void vmin_describe_unknown(const char *noun, const char *name, const char *const *known,
                           char text[VMIN_MESSAGE_SIZE])
{
    const char *nearest = known[0];
    snprintf(text, VMIN_MESSAGE_SIZE, "unknown %s `%s`%s", noun, name,
             nearest ? ". " : ": there are none");
    if (!nearest) return;
    for (size_t k = 0; known[k]; k++)
        if (name_distance(name, known[k]) < name_distance(name, nearest)) nearest = known[k];
    if (2 * name_distance(name, nearest) <= strlen(name + strspn(name, "-")) + 1)
        append(text, "Did you mean `", nearest, "`? ");
    for (size_t k = 0; known[k]; k++) append(text, k ? ", " : "The choices are: ", known[k], "");
}
