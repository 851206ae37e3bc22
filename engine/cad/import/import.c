// Getting a model from the cache, or else from the importer.

#include "cad/import/reader.h"
#include "cad/model/coding.h"
#include "system/child.h"
#include "system/store.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHELF "import"

enum {
    USUAL_SECONDS = 600,
    USUAL_MEGABYTES = 8192
};

typedef struct request {
    char *path; // absolute, and with a slash after a folder
    char *importer;
    cad_options options;
    double seconds, megabytes, cache_megabytes;
    const progress *watcher;
} request;

const char *const cad_unit_names[UNITS_COUNT] = {"auto", "mm", "cm", "m", "in", "ft"};

static bool is_folder(const char *path)
{
    char *inside = text_format("%s/", path);
    bool exists = *path && file_exists(inside);
    free(inside);
    return exists;
}

bool cad_looks_readable(const char *path, error *out_error)
{
    bytes head;
    bytes tail;
    if (is_folder(path)) {
        return true;
    }
    if (!file_read_ends(path, SNIFFED_BYTES, &head, &tail, out_error)) {
        return false;
    }
    bool ok = format_of_ends(path, &head, &tail, &(file_kind){0}, out_error);
    if (!ok) {
        error_prefix(out_error, path);
    }
    free(head.data);
    free(tail.data);
    return ok;
}

// The importer's own bytes stand for its version, so that no change to it can be forgotten.
static store_name name_entry(const request *asked)
{
    const uint8_t settings[] = {asked->options.units, asked->options.encoding, format_by_name(asked->path)};
    const fingerprint parts[] = {fingerprint_of_path(asked->importer),
                                 fingerprint_of(settings, sizeof settings), fingerprint_of_path(asked->path)};
    return store_name_from(fingerprint_of(parts, sizeof parts).bytes);
}

static bool is_unchanged(const request *asked, const source_note *noted)
{
    char *path = path_beside(asked->path, noted->path);
    fingerprint now = fingerprint_of_path(path);
    free(path);
    return memcmp(&now, &noted->print, sizeof now) == 0;
}

static bool decode(const request *asked, byte_list answer, bool is_old, cad_model *out_model,
                   error *out_error)
{
    coder code = {.bytes = answer, .reading = true};
    bool succeeded = false;
    code_flag(&code, &succeeded);
    if (!succeeded) {
        char *cause = NULL;
        code_text(&code, &cause);
        error_set(out_error, "%s", cause);
        free(cause);
        return false;
    }
    source_list noted = {0};
    source_list_code(&code, &noted);
    for (int i = 0; i < noted.count && is_old && !code.failed; i++) {
        code_check(&code, is_unchanged(asked, &noted.items[i]));
    }
    source_list_free(&noted);
    code_model(&code, out_model);
    if (code.failed) {
        cad_model_free(out_model);
    }
    return !code.failed ||
           FAIL(out_error, "its geometry is not sound, or " IMPORTER " is of another version of Fitter");
}

static bool run_importer(const request *asked, byte_list *out_answer, error *out_error)
{
    static const char *const stages[] = IMPORT_STAGES;
    const char *const words[] = {asked->importer, asked->path, cad_unit_names[asked->options.units],
                                 code_page_names[asked->options.encoding], NULL};
    switch (child_run(&(child_def){words, stages, asked->seconds, asked->megabytes}, asked->watcher,
                      out_answer, out_error)) {
    case CHILD_ANSWERED:
        return true;
    case CHILD_CANCELLED:
        return FAIL(out_error, "cancelled");
    case CHILD_TOO_SLOW:
        return FAIL(out_error,
                    "reading it takes more than %g seconds; FITTER_IMPORT_SECONDS raises the limit",
                    asked->seconds);
    case CHILD_TOO_LARGE:
        return FAIL(out_error,
                    "reading it takes more than %g MB of memory; FITTER_IMPORT_MEGABYTES raises the limit",
                    asked->megabytes);
    default:
        return false;
    }
}

static bool obtain(const request *asked, cad_model *out_model, error *out_error)
{
    bool is_cached = asked->cache_megabytes > 0;
    store_name name = is_cached ? name_entry(asked) : (store_name){""};
    bytes kept = {0};
    bool found = is_cached && store_get(SHELF, name.text, &kept) &&
                 decode(asked, (byte_list){(uint8_t *)kept.data, (int)kept.size, (int)kept.size}, true,
                        out_model, out_error);
    free(kept.data);
    if (found) {
        return true;
    }

    byte_list answer;
    bool ok = run_importer(asked, &answer, out_error) && decode(asked, answer, false, out_model, out_error);

    // A file that was saved again meanwhile must not be kept under its old content's name.
    if (ok && is_cached && strcmp(name_entry(asked).text, name.text) == 0) {
        store_put(SHELF, name.text, &(bytes){(char *)answer.items, (size_t)answer.count},
                  asked->cache_megabytes);
    }
    free(answer.items);
    return ok;
}

// This comes after the cache, since the same content may have any name.
static void name_unnamed_nodes(cad_model *model, const char *top)
{
    for (cad_node *node = model->nodes.items; node < model->nodes.items + model->nodes.count; node++) {
        if (!*node->name) {
            free(node->name);
            node->name = text_copy(node->parent >= 0 ? model->nodes.items[node->parent].name : top);
            text_make_printable(node->name);
        }
    }
}

static bool import(const char *path, request asked, cad_model *out_model, error *out_error)
{
    *out_model = (cad_model){0};
    asked.seconds = USUAL_SECONDS;
    asked.megabytes = USUAL_MEGABYTES;
    if (!process_read_limit("FITTER_IMPORT_SECONDS", &asked.seconds, out_error) ||
        !process_read_limit("FITTER_IMPORT_MEGABYTES", &asked.megabytes, out_error) ||
        !cad_looks_readable(path, out_error)) {
        return false;
    }

    // Given a relative path, OpenCASCADE does not find the files that an assembly refers to.
    char *absolute = path_absolute(path);
    char *top = is_folder(path) ? text_copy(path_name(absolute)) : format_file_stem(path);
    asked.path = text_format("%s%s", absolute, is_folder(path) ? "/" : "");
    asked.importer = path_of_helper(IMPORTER);
    bool ok = obtain(&asked, out_model, out_error);
    if (ok) {
        name_unnamed_nodes(out_model, top);
    } else {
        error_prefix(out_error, path);
    }
    free(asked.importer);
    free(asked.path);
    free(top);
    free(absolute);
    return ok;
}

bool cad_open(const char *path, cad_options options, const progress *watcher, cad_model *out_model,
              error *out_error)
{
    request asked = {.options = options, .watcher = watcher};
    return store_read_limit(&asked.cache_megabytes, out_error) && import(path, asked, out_model, out_error);
}

bool cad_read(const char *path, const progress *watcher, cad_model *out_model, error *out_error)
{
    return import(path, (request){.watcher = watcher}, out_model, out_error);
}
