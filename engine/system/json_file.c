#include "system/json_file.h"

#include "base/encoding.h"
#include "system/system.h"

#include <string.h>

#define SIZE_LIMIT ((size_t)64 << 20U)

enum {
    DEEPEST_NESTING = 64,
    MOST_VALUES = 4000000
};

// Before parsing, which takes some forty times the memory of the densest text.
static bool is_within_limits(const char *path, const bytes *content, error *out_error)
{
    int depth = 0;
    int values = 0;
    bool is_quoted = false;
    for (const char *at = content->data; at < content->data + content->size; at++) {
        if (is_quoted && *at == '\\') {
            at++;
        } else if (*at == '"') {
            is_quoted = !is_quoted;
        } else if (is_quoted) {
            continue;
        } else if (*at == '[' || *at == '{') {
            depth++;
            values++;
        } else if (*at == ']' || *at == '}') {
            depth--;
        } else if (*at == ',') {
            values++;
        }
        if (depth > DEEPEST_NESTING) {
            return FAIL(out_error, "%s: is nested deeper than the limit of %d", path, DEEPEST_NESTING);
        }
    }
    return values <= MOST_VALUES ||
           FAIL(out_error, "%s: has more values than the limit of %d", path, MOST_VALUES);
}

bool json_open(const char *path, json_place *out_root, error *out_error)
{
    bytes content;
    *out_root = (json_place){.key = path, .failure = out_error};
    if (!file_read(path, SIZE_LIMIT, &content, out_error)) {
        return false;
    }
    encoding_make_utf8(&content, PAGE_UNKNOWN);

    // Copying with DOS's tools ends a file with Ctrl-Z, and some others pad it with zeros.
    while (content.size > 0 && strchr("\x1a \t\r\n", content.data[content.size - 1])) {
        content.size--;
    }
    bool ok = (content.size > 0 || FAIL(out_error, "%s: the file is empty", path)) &&
              is_within_limits(path, &content, out_error);
    if (ok) {
        json_error_t fault;
        out_root->value =
            json_loadb(content.data, content.size, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault);
        ok = out_root->value || FAIL(out_error, "%s: line %d, column %d: not valid JSON: %s", path,
                                     fault.line, fault.column, fault.text);
    }
    free(content.data);
    return ok;
}

bool json_save(const json_t *root, const char *path, error *out_error)
{
    char *text = memory_check(json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(15)));
    size_t length = strlen(text);
    text[length] = '\n';
    bool ok = file_write(path, text, length + 1, out_error);
    free(text);
    return ok;
}
