#include "base/text.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    ASCII_DELETE = 0x7f,
    FIRST_SURROGATE = 0xd800,
    LAST_SURROGATE = 0xdfff,
    LAST_CODE_POINT = 0x10ffff
};

// Longer texts are compared by their beginnings.
enum {
    LONGEST_COMPARED = 255
};

char *text_copy(const char *text)
{
    return memory_copy(text, strlen(text) + 1, 1);
}

static char *format_list(const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    char *text = NEW(char, length + 1);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

char *text_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    return text;
}

void text_append(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *ending = format_list(format, arguments);
    va_end(arguments);
    char *result = text_format("%s%s", *text, ending);
    free(ending);
    free(*text);
    *text = result;
}

void text_list_free(text_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i]);
    }
    free(list->items);
    *list = (text_list){0};
}

// The length that the first byte of a UTF-8 sequence announces, or 0 if no sequence starts with that byte.
static int sequence_length(unsigned char lead)
{
    if (lead < 0x80) {
        return 1;
    }
    if (lead < 0xc0 || lead >= 0xf8) {
        return 0;
    }
    if (lead < 0xe0) {
        return 2;
    }
    return lead < 0xf0 ? 3 : 4;
}

int text_character_length(const char *text)
{
    // By length: a smaller code point is a control character, or has a shorter form.
    static const unsigned least_code[] = {0, 0x20, 0xa0, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)text;
    int length = sequence_length(*at);
    unsigned code = *at;
    if (length > 1) {
        code &= 0xffU >> (unsigned)(length + 1);
    }
    for (int i = 1; i < length; i++) {
        if ((at[i] & 0xc0U) != 0x80) {
            return 0;
        }
        code = code << 6U | (at[i] & 0x3fU);
    }
    bool is_surrogate = code >= FIRST_SURROGATE && code <= LAST_SURROGATE;
    if (code < least_code[length] || code == ASCII_DELETE || code > LAST_CODE_POINT || is_surrogate) {
        return 0;
    }
    return length;
}

void text_make_printable(char *text)
{
    while (*text) {
        int length = text_character_length(text);
        if (length == 0) {
            *text = '?';
            length = 1;
        }
        text += length;
    }
}

static int lower_case(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool starts_with(const char *text, const char *start)
{
    while (*start && lower_case(*text) == lower_case(*start)) {
        text++;
        start++;
    }
    return !*start;
}

bool text_contains(const char *text, const char *part)
{
    while (*text && !starts_with(text, part)) {
        text++;
    }
    return *text || !*part;
}

bool text_ends_with(const char *text, const char *ending)
{
    return strlen(text) >= strlen(ending) && starts_with(text + strlen(text) - strlen(ending), ending);
}

static int least_of(int a, int b)
{
    return a < b ? a : b;
}

// The Damerau-Levenshtein distance, in its optimal string alignment form, since swapped letters are a common
// slip in typing. Only the last three rows of its table are kept.
int text_distance(const char *a, const char *b)
{
    int a_length = (int)strnlen(a, LONGEST_COMPARED);
    int b_length = (int)strnlen(b, LONGEST_COMPARED);
    int rows[3][LONGEST_COMPARED + 1] = {0};
    for (int i = 0; i <= a_length; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3];
        for (int k = 0; k <= b_length; k++) {
            row[k] = i + k;
            if (i > 0 && k > 0) {
                row[k] = least_of(least_of(above[k], row[k - 1]) + 1,
                                  above[k - 1] + (lower_case(a[i - 1]) != lower_case(b[k - 1])));
            }
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1]) {
                row[k] = least_of(row[k], rows[(i + 1) % 3][k - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

int text_find(const char *word, const char *const *choices, int count)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(word, choices[i]) == 0) {
            return i;
        }
    }
    return -1;
}

const char *text_nearest(const char *word, const char *const *choices, int count)
{
    assert(count > 0);
    int best = 0;
    for (int i = 1; i < count; i++) {
        if (text_distance(word, choices[i]) < text_distance(word, choices[best])) {
            best = i;
        }
    }
    return choices[best];
}
