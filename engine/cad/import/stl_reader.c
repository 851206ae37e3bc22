#include "cad/import/stl_reader.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n\f\v"

enum {
    COUNT_AT = 80,
    RECORDS_AT = 84,
    RECORD_SIZE = 50,
    VECTOR_SIZE = 12,
    LONGEST_NUMBER = 63,
    LONGEST_NAME = 255
};

typedef struct cursor {
    const char *start, *at;
    size_t length;
} cursor;

static uint32_t word_at(const char *place)
{
    const uint8_t *at = (const uint8_t *)place;
    return at[0] | (uint32_t)at[1] << 8U | (uint32_t)at[2] << 16U | (uint32_t)at[3] << 24U;
}

static vec3d vector_at(const char *place)
{
    float values[3];
    for (size_t axis = 0; axis < 3; axis++) {
        uint32_t bits = word_at(place + axis * sizeof bits);
        memcpy(&values[axis], &bits, sizeof bits);
    }
    return vec(values[0], values[1], values[2]);
}

// Some exporters start a binary file's header with "solid" too, and some pad its end.
bool stl_is_binary(const bytes *content)
{
    if (content->size < RECORDS_AT) {
        return false;
    }
    size_t expected_size = RECORDS_AT + RECORD_SIZE * (size_t)word_at(content->data + COUNT_AT);
    return expected_size == content->size ||
           (expected_size < content->size && content->size - expected_size < RECORD_SIZE);
}

static bool next_word(cursor *text)
{
    text->at += text->length;
    text->at += strspn(text->at, BLANKS);
    text->length = strcspn(text->at, BLANKS);
    return text->length > 0;
}

static bool word_is(const cursor *text, const char *word)
{
    return text->length == strlen(word) && strncasecmp(text->at, word, text->length) == 0;
}

bool stl_is_text(const bytes *content)
{
    cursor text = {content->data, content->data, 0};
    size_t head_size = content->size < RECORDS_AT ? content->size : RECORDS_AT;
    bool head_is_text = strnlen(content->data, RECORDS_AT) == head_size;
    return !stl_is_binary(content) && next_word(&text) && word_is(&text, "solid") && head_is_text;
}

static bool parse_binary(const bytes *content, stl_solid_list *solids, error *out_error)
{
    size_t count = content->size < RECORDS_AT ? 1 : word_at(content->data + COUNT_AT);
    if (content->size < RECORDS_AT + RECORD_SIZE * count) {
        return FAIL(out_error, "this is not an STL file, or it is cut off before its end");
    }
    if (count > MOST_TRIANGLES_IN_A_FILE) {
        return FAIL(out_error, "it has more triangles than the limit of %d", MOST_TRIANGLES_IN_A_FILE);
    }
    PUSH(*solids, (stl_solid){.name = text_copy("")});
    triangle_list *triangles = &LAST(*solids).triangles;
    RESIZE(*triangles, (int)count);
    for (size_t i = 0; i < count; i++) {
        // A record starts with the normal, which is passed over.
        const char *record = content->data + RECORDS_AT + i * RECORD_SIZE;
        for (size_t corner = 0; corner < 3; corner++) {
            triangles->items[i].corners[corner] = vector_at(record + (corner + 1) * VECTOR_SIZE);
        }
    }
    return true;
}

static bool fail_at(const cursor *text, const char *cause, error *out_error)
{
    int line = 1;
    for (const char *at = text->start; at < text->at; at++) {
        line += *at == '\n';
    }
    return FAIL(out_error, "line %d: %s", line,
                text->length > 0 ? cause : "the file is cut off before its end");
}

// A program that heeds its locale writes a decimal comma, which can mean nothing else here.
static bool read_point(cursor *text, vec3d *out_point)
{
    double numbers[3];
    for (int i = 0; i < 3; i++) {
        char word[LONGEST_NUMBER + 1] = "";
        if (!next_word(text) || text->length > LONGEST_NUMBER) {
            return false;
        }
        for (size_t k = 0; k < text->length; k++) {
            word[k] = (char)(text->at[k] == ',' ? '.' : text->at[k]);
        }
        char *end = NULL;
        numbers[i] = strtod(word, &end);
        if (*end) {
            return false;
        }
    }
    *out_point = vec(numbers[0], numbers[1], numbers[2]);
    return true;
}

// The rest of the line, which this passes over.
static char *take_name(cursor *text)
{
    const char *name = text->at + text->length + strspn(text->at + text->length, " \t");
    size_t length = strcspn(name, "\r\n");
    text->length = (size_t)(name - text->at) + length;
    while (length > 0 && strchr(BLANKS, name[length - 1])) {
        length--;
    }
    return text_format("%.*s", (int)(length < LONGEST_NAME ? length : LONGEST_NAME), name);
}

// Normals are passed over: the order of the vertices says the same, and is more often right.
static bool parse_solid(cursor *text, triangle_list *triangles, error *out_error)
{
    triangle facet = {0};
    int corners = 0;
    while (next_word(text) && !word_is(text, "endsolid")) {
        if (word_is(text, "vertex") && (corners == 3 || !read_point(text, &facet.corners[corners++]))) {
            return fail_at(text, "a facet needs three vertices, of three numbers each", out_error);
        }
        if (word_is(text, "endfacet")) {
            if (corners != 3) {
                return fail_at(text, "a facet needs three vertices", out_error);
            }
            PUSH(*triangles, facet);
            if (triangles->count > MOST_TRIANGLES_IN_A_FILE) {
                return FAIL(out_error, "it has more triangles than the limit of %d",
                            MOST_TRIANGLES_IN_A_FILE);
            }
            corners = 0;
        }
    }
    return (text->length > 0 && corners == 0) || fail_at(text, "a facet has no \"endfacet\"", out_error);
}

bool stl_parse(const bytes *content, stl_solid_list *solids, error *out_error)
{
    if (!stl_is_text(content)) {
        return parse_binary(content, solids, out_error);
    }
    cursor text = {content->data, content->data, 0};
    while (next_word(&text) && word_is(&text, "solid")) {
        PUSH(*solids, (stl_solid){.name = take_name(&text)});
        if (!parse_solid(&text, &LAST(*solids).triangles, out_error)) {
            return false;
        }
        free(take_name(&text));
    }
    return text.length == 0 || word_is(&text, "\x1a") ||
           fail_at(&text, "only another \"solid\" can follow \"endsolid\"", out_error);
}

void stl_solids_free(stl_solid_list *solids)
{
    for (int i = 0; i < solids->count; i++) {
        free(solids->items[i].name);
        free(solids->items[i].triangles.items);
    }
    free(solids->items);
    *solids = (stl_solid_list){0};
}
