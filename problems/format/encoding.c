#include "problems/format/encoding.h"

#include <stdint.h>
#include <string.h>

enum { REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF, DOS_END_OF_FILE = 0x1A };

/* Windows-1252 from 0x80 to 0x9F. Elsewhere it agrees with Unicode. */
static const uint16_t WINDOWS_1252[32] = {
    0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};

typedef struct {
    size_t width; /* of a code unit, in bytes */
    bool is_big_endian, is_mostly_utf8;
} encoding;

static uint32_t unit_at(const unsigned char *bytes, encoding code)
{
    uint32_t unit = 0;
    for (size_t k = 0; k < code.width; k++)
        unit = unit << 8 | bytes[code.is_big_endian ? k : code.width - 1 - k];
    return unit;
}

/* A wide text begins with a byte-order mark or, failing that, with an ASCII character. */
static encoding detect(const unsigned char *bytes, size_t size)
{
    static const encoding wide[] = {
        {4, false, false}, {4, true, false}, {2, false, false}, {2, true, false}};
    for (size_t k = 0; k < sizeof wide / sizeof *wide; k++) {
        const uint32_t first = size >= wide[k].width ? unit_at(bytes, wide[k]) : 0;
        if (first == 0xFEFF || (first > 0 && first < 0x80)) return wide[k];
    }
    return (encoding){1, false, false};
}

/* Of the UTF-8 character with which the bytes begin, or 0 if they begin with none. */
static size_t utf8_length(const unsigned char *bytes, size_t size)
{
    const unsigned char lead = bytes[0];
    if (lead < 0x80) return 1;
    const size_t length = 2 + (size_t)(lead >= 0xE0) + (size_t)(lead >= 0xF0);
    if (lead < 0xC2 || lead > 0xF4 || length > size) return 0;
    for (size_t k = 1; k < length; k++)
        if ((bytes[k] & 0xC0) != 0x80) return 0;
    return length;
}

/* In whole words of eight bytes, for speed. */
static size_t ascii_prefix(const unsigned char *bytes, size_t size)
{
    size_t length = 0;
    for (uint64_t word; size - length >= sizeof word; length += sizeof word) {
        memcpy(&word, bytes + length, sizeof word);
        if (word & 0x8080808080808080U) break;
    }
    return length;
}

/* Gives the number of bytes that are not UTF-8. A few do not spoil the characters that are. */
static size_t count_stray_bytes(const unsigned char *bytes, size_t size, encoding *code)
{
    size_t strays = 0, characters = 0;
    for (size_t i = ascii_prefix(bytes, size); i < size;) {
        const size_t length = utf8_length(bytes + i, size - i);
        strays += length == 0;
        characters += length > 1;
        i += length ? length : 1;
    }
    code->is_mostly_utf8 = characters >= strays;
    return strays;
}

static size_t put_utf8(uint32_t character, unsigned char *out)
{
    static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t length = character < 0x80      ? 1
                          : character < 0x800   ? 2
                          : character < 0x10000 ? 3
                                                : 4;
    for (size_t k = length - 1; k > 0; k--, character >>= 6) out[k] = 0x80 | (character & 0x3F);
    out[0] = (unsigned char)(lead[length] | character);
    return length;
}

/* Reads the character at *at, and moves past it. A narrow text is in Windows-1252. */
static uint32_t next_character(const unsigned char *bytes, size_t size, encoding code, size_t *at)
{
    const uint32_t unit = size - *at >= code.width ? unit_at(bytes + *at, code) : REPLACEMENT;
    *at += code.width;
    if (code.width == 1) return unit >= 0x80 && unit < 0xA0 ? WINDOWS_1252[unit - 0x80] : unit;
    if (unit < 0xD800 || unit > 0xDFFF) return unit <= LAST_CHARACTER ? unit : REPLACEMENT;
    const uint32_t low = size - *at >= code.width ? unit_at(bytes + *at, code) : 0;
    if (unit >= 0xDC00 || low < 0xDC00 || low > 0xDFFF) return REPLACEMENT;
    *at += code.width;
    return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
}

static vmin_error convert(vmin_context *context, encoding code, char **bytes, size_t *size)
{
    unsigned char *out = vmin_allocate(context, *size + 1, 3);
    if (!out) return VMIN_ERROR_MEMORY;
    size_t length = 0;
    const unsigned char *in = (unsigned char *)*bytes;
    for (size_t at = 0; at < *size;) {
        size_t kept = code.is_mostly_utf8 ? utf8_length(in + at, *size - at) : 0;
        if (kept == 0) length += put_utf8(next_character(in, *size, code, &at), out + length);
        for (; kept > 0; kept--) out[length++] = in[at++];
    }
    vmin_free(*bytes);
    *bytes = (char *)out;
    *size = length;
    return VMIN_OK;
}

static size_t drop_marks(char *bytes, size_t size)
{
    size_t skipped = 0;
    while (size - skipped >= 3 && memcmp(bytes + skipped, "\xEF\xBB\xBF", 3) == 0) skipped += 3;
    while (size > skipped && bytes[size - 1] == DOS_END_OF_FILE) size--;
    if (skipped > 0) memmove(bytes, bytes + skipped, size - skipped);
    return size - skipped;
}

static size_t unify_line_ends(char *bytes, size_t size)
{
    const char *first = memchr(bytes, '\r', size);
    size_t length = first ? (size_t)(first - bytes) : size;
    for (size_t i = length; i < size; i++) {
        if (bytes[i] != '\r')
            bytes[length++] = bytes[i];
        else if (i + 1 == size || bytes[i + 1] != '\n')
            bytes[length++] = '\n';
    }
    return length;
}

static bool is_digit_at(const char *bytes, size_t size, size_t at)
{
    return at < size && bytes[at] >= '0' && bytes[at] <= '9';
}

void vmin_blank_no_break_spaces(char *bytes, size_t size)
{
    for (size_t at = 0; at + 1 < size; at++) {
        const char *lead = memchr(bytes + at, 0xC2, size - 1 - at);
        if (!lead) return;
        at = (size_t)(lead - bytes);
        bool groups = at > 0 && is_digit_at(bytes, size, at - 1);
        for (size_t k = 2; k < 5; k++) groups &= is_digit_at(bytes, size, at + k);
        if (lead[1] == '\xA0' && !groups) bytes[at] = bytes[at + 1] = ' ';
    }
}

vmin_error vmin_decode(vmin_context *context, char **bytes, size_t *size)
{
    encoding code = detect((unsigned char *)*bytes, *size);
    if (code.width == 1) *size = drop_marks(*bytes, *size);
    if (code.width > 1 || count_stray_bytes((unsigned char *)*bytes, *size, &code) > 0) {
        const vmin_error error = convert(context, code, bytes, size);
        if (error) return error;
    }
    *size = unify_line_ends(*bytes, drop_marks(*bytes, *size));
    return VMIN_OK;
}
