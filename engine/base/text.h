// Strings, in UTF-8. Those returned are the caller's to free.

#pragma once

#include "base/array.h"
#include "base/error.h"

typedef ARRAY(char *) text_list;

typedef struct bytes {
    char *data; // followed by a zero that `size` does not count
    size_t size;
} bytes;

char *text_copy(const char *text);
char *text_format(const char *format, ...) PRINTF_LIKE(1);
void text_list_free(text_list *list);

// Adds to the end of an allocated text, which may move.
void text_append(char **text, const char *format, ...) PRINTF_LIKE(2);

// The length of the well-formed, printable character that a text starts with, or 0.
int text_character_length(const char *text);

// Replaces control characters and broken UTF-8, so that a name cannot garble a terminal or a file.
void text_make_printable(char *text);

// These ignore the case of ASCII letters.
bool text_contains(const char *text, const char *part);
bool text_ends_with(const char *text, const char *ending);

// How many letters must be added, dropped, changed or swapped to turn one text into the other.
int text_distance(const char *a, const char *b);

// The place of a word among `count` choices, or -1.
int text_find(const char *word, const char *const *choices, int count);

// The choice that a misspelt word is most like.
const char *text_nearest(const char *word, const char *const *choices, int count);
