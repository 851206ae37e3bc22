// Filling one of the templates in assets/report/ and writing it.

#include "report/page.h"

#include "report/template.h"

#include <nettle/base64.h>
#include <string.h>

enum {
    LARGEST_ASSET = 1 << 20
};

json_t *page_base64(const void *data, size_t size)
{
    char *text = NEW(char, BASE64_ENCODE_RAW_LENGTH(size) + 1);
    base64_encode_raw(text, size, data);
    json_t *string = json_string(text);
    free(text);
    return string;
}

bool page_add_asset(json_t *values, const char *key, const char *name, error *out_error)
{
    char *path = path_of_asset(name);
    bytes text = {0};
    bool ok = file_read(path, LARGEST_ASSET, &text, out_error) &&
              (json_object_set_new(values, key, json_string(text.data)) == 0 ||
               FAIL(out_error, "%s: is not UTF-8", path));
    free(text.data);
    free(path);
    return ok;
}

bool page_write(const char *template_name, json_t *values, const char *path, error *out_error)
{
    bool ok = page_add_asset(values, "page", template_name, out_error) &&
              page_add_asset(values, "style", "report/style.css", out_error) &&
              page_add_asset(values, "script", "report/replay.js", out_error);
    char *page = NULL;
    if (ok) {
        page = template_fill(json_string_value(json_object_get(values, "page")), values);
    }
    ok = ok && (page || FAIL(out_error, "%s is not a valid template", template_name)) &&
         file_write(path, page, strlen(page), out_error);
    free(page);
    return ok;
}
