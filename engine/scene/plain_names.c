// Taking from a name what CAD programs and drawing offices add to it.

#include "scene/short_names.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    SHORTEST_PART_NUMBER = 5, // digits; a bearing's or a motor's designation has fewer
    LONGEST_INSTANCE_NUMBER = 3
};

// In these patterns, # stands for a number and @ for a letter, and a space for any separator.
static const char *const endings[] = {
    ".step",       ".stp",   ".stpz",  ".iges",     ".igs",     ".stl",  ".obj",    ".brep", ".sldprt",
    ".sldasm",     ".prt",   ".prt.#", ".asm",      ".asm.#",   ".ipt",  ".iam",    ".par",  ".catpart",
    ".catproduct", "(#)",    "<#>",    "[#]",       ":#",       ".00#",  " v#",     " v#.#", " v#.#.#",
    " rev#",       " rev #", " rev @", "_standard", "_default", " din#", " din#-#", " iso#", " iso#-#"};

// What CAD programs call a thing that nobody has named.
static const char *const default_names[] = {
    "body",        "part",          "solid",    "component",  "compound",
    "product",     "assembly",      "shape",    "mesh",       "object",
    "node",        "unnamed",       "extruded", "extrude",    "boss-extrude",
    "cut-extrude", "imported",      "partbody", "komponente", "bauteil",
    "körper",      "volumenkörper", "corps",    "pièce",      "open cascade step translator"};

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

// Every character beyond ASCII counts as one.
static bool is_letter(char character)
{
    return isalpha((unsigned char)character) || (unsigned char)character >= 0x80;
}

static bool is_separator(char character)
{
    return character == ' ' || character == '_' || character == '-';
}

static size_t without_digits(const char *text, size_t length)
{
    while (length > 0 && is_digit(text[length - 1])) {
        length--;
    }
    return length;
}

static size_t without_separators(const char *text, size_t length)
{
    while (length > 0 && is_separator(text[length - 1])) {
        length--;
    }
    return length;
}

static bool matches(char character, char symbol)
{
    switch (symbol) {
    case '#':
        return is_digit(character);
    case '@':
        return isalpha((unsigned char)character);
    case ' ':
        return is_separator(character);
    default:
        return tolower((unsigned char)character) == symbol;
    }
}

// The length of what comes before the ending, or the whole length if the text does not end so.
static size_t without_ending(const char *text, size_t length, const char *ending)
{
    size_t rest = length;
    for (size_t i = strlen(ending); i > 0; i--) {
        if (rest == 0 || !matches(text[rest - 1], ending[i - 1])) {
            return length;
        }
        bool takes_all_digits = ending[i - 1] == '#' && (i == 1 || ending[i - 2] != '0');
        rest = takes_all_digits ? without_digits(text, rest) : rest - 1;
    }
    return rest;
}

// "bracket-2" is an instance, but "SOT-23" is a designation.
static size_t without_instance_number(const char *text, size_t length)
{
    size_t rest = without_ending(text, length, "-#");
    bool follows_word = rest > 0 && (islower((unsigned char)text[rest - 1]) || text[rest - 1] == ')');
    return follows_word && length - rest <= 1 + LONGEST_INSTANCE_NUMBER ? rest : length;
}

// Endings pile up as a file passes from one program to another. Some of the name always stays.
static size_t without_endings(const char *text)
{
    size_t length = strlen(text);
    for (size_t length_before = length + 1; length < length_before;) {
        length_before = length;
        for (int i = 0; i <= COUNT_OF(endings); i++) {
            size_t rest = i < COUNT_OF(endings) ? without_ending(text, length, endings[i])
                                                : without_instance_number(text, length);
            rest = without_separators(text, rest);
            if (rest > 0) {
                length = rest;
            }
        }
    }
    return length;
}

// A part number is several groups of digits, or a long code, and a word must follow it.
static size_t part_number_length(const char *text)
{
    size_t length = without_separators(text, strspn(text, "0123456789-_"));
    bool has_groups = strcspn(text, "-_") < length;
    if (!has_groups) {
        length = strcspn(text, " _");
        int digit_count = 0;
        for (size_t i = 0; i < length; i++) {
            if (islower((unsigned char)text[i])) {
                return 0;
            }
            digit_count += is_digit(text[i]);
        }
        if (digit_count < SHORTEST_PART_NUMBER) {
            return 0;
        }
    }
    const char *word = text + length + strspn(text + length, " _-");
    return word > text + length && is_letter(word[0]) && is_letter(word[1]) ? length : 0;
}

// Underscores stand for spaces.
static char *spaced(const char *text)
{
    char *words = NEW(char, strlen(text) + 1);
    size_t length = 0;
    for (const char *next = text; *next; next++) {
        if (*next != ' ' && *next != '_') {
            words[length++] = *next;
        } else if (length > 0 && words[length - 1] != ' ') {
            words[length++] = ' ';
        }
    }
    return words;
}

static bool is_default_name(const char *words)
{
    size_t length = strlen(words);
    while (length > 0 && !is_letter(words[length - 1])) {
        length--;
    }
    for (int i = 0; i < COUNT_OF(default_names); i++) {
        if (strlen(default_names[i]) == length && strncasecmp(words, default_names[i], length) == 0) {
            return true;
        }
    }
    return length == 0;
}

plain_name plain_name_read(const char *name)
{
    char *stem = text_format("%.*s", (int)without_endings(name), name);
    size_t number_length = part_number_length(stem);
    const char *rest = stem + number_length;
    if (number_length > 0) {
        rest += strspn(rest, " _-");
    }
    plain_name plain = {.words = spaced(rest), .part_number = text_format("%.*s", (int)number_length, stem)};
    plain.is_nameless = is_default_name(plain.words);
    free(stem);
    return plain;
}

void plain_name_free(plain_name *name)
{
    free(name->words);
    free(name->part_number);
}
