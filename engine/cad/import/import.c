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

typedef struct import_request {
    char *path; // absolute, and with a slash after a folder
    char *importer;
    cad_options options;
    double seconds, megabytes, cache_megabytes;
    const progress *watcher;
} import_request;

const char *const cad_unit_names[UNITS_COUNT] = {"auto", "mm", "cm", "m", "in", "ft"};

static bool is_folder(const char *path)
{
    char *with_slash = text_format("%s/", path);
    bool exists = *path && file_exists(with_slash);
    free(with_slash);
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
static store_name name_entry(const import_request *request)
{
    const uint8_t settings[] = {request->options.units, request->options.encoding,
                                format_by_name(request->path)};
    const fingerprint parts[] = {fingerprint_of_path(request->importer),
                                 fingerprint_of(settings, sizeof settings),
                                 fingerprint_of_path(request->path)};
    return store_name_from(fingerprint_of(parts, sizeof parts));
}

static bool is_unchanged(const import_request *request, const source_note *note)
{
    char *path = path_beside(request->path, note->path);
    fingerprint current_print = fingerprint_of_path(path);
    free(path);
    return memcmp(&current_print, &note->print, sizeof current_print) == 0;
}

static bool decode(const import_request *request, byte_list answer, bool is_old, cad_model *out_model,
                   error *out_error)
{
    coder code = {.bytes = answer, .reading = true};
    bool has_succeeded = false;
    code_flag(&code, &has_succeeded);
    if (!has_succeeded) {
        char *cause = NULL;
        code_text(&code, &cause);
        error_set(out_error, "%s", cause);
        free(cause);
        return false;
    }
    source_list notes = {0};
    source_list_code(&code, &notes);
    for (int i = 0; i < notes.count && is_old && !code.failed; i++) {
        code_check(&code, is_unchanged(request, &notes.items[i]));
    }
    source_list_free(&notes);
    code_model(&code, out_model);
    if (code.failed) {
        cad_model_free(out_model);
    }
    return !code.failed ||
           FAIL(out_error, "its geometry is not sound, or " IMPORTER " is of another version of Fitter");
}

static bool run_importer(const import_request *request, byte_list *out_answer, error *out_error)
{
    static const char *const stages[] = IMPORT_STAGES;
    const char *const words[] = {request->importer, request->path, cad_unit_names[request->options.units],
                                 code_page_names[request->options.encoding], NULL};
    switch (child_run(&(child_def){words, stages, request->seconds, request->megabytes}, request->watcher,
                      out_answer, out_error)) {
    case CHILD_ANSWERED:
        return true;
    case CHILD_CANCELLED:
        return FAIL(out_error, "cancelled");
    case CHILD_TOO_SLOW:
        return FAIL(out_error,
                    "reading it takes more than %g seconds; FITTER_IMPORT_SECONDS raises the limit",
                    request->seconds);
    case CHILD_TOO_LARGE:
        return FAIL(out_error,
                    "reading it takes more than %g MB of memory; FITTER_IMPORT_MEGABYTES raises the limit",
                    request->megabytes);
    default:
        return false;
    }
}

static bool obtain(const import_request *request, cad_model *out_model, error *out_error)
{
    bool is_cached = request->cache_megabytes > 0;
    store_name name = is_cached ? name_entry(request) : (store_name){""};
    bytes entry = {0};
    bool is_found = is_cached && store_get(SHELF, name.text, &entry) &&
                    decode(request, (byte_list){(uint8_t *)entry.data, (int)entry.size, (int)entry.size},
                           true, out_model, out_error);
    free(entry.data);
    if (is_found) {
        return true;
    }

    byte_list answer;
    bool ok =
        run_importer(request, &answer, out_error) && decode(request, answer, false, out_model, out_error);

    // A file that was saved again meanwhile must not be kept under its old content's name.
    if (ok && is_cached && strcmp(name_entry(request).text, name.text) == 0) {
        store_put(SHELF, name.text, &(bytes){(char *)answer.items, (size_t)answer.count},
                  request->cache_megabytes);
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

static bool import(const char *path, import_request request, cad_model *out_model, error *out_error)
{
    *out_model = (cad_model){0};
    request.seconds = USUAL_SECONDS;
    request.megabytes = USUAL_MEGABYTES;
    if (!process_read_limit("FITTER_IMPORT_SECONDS", &request.seconds, out_error) ||
        !process_read_limit("FITTER_IMPORT_MEGABYTES", &request.megabytes, out_error) ||
        !cad_looks_readable(path, out_error)) {
        return false;
    }

    // Given a relative path, OpenCASCADE does not find the files that an assembly refers to.
    char *absolute = path_absolute(path);
    char *top = is_folder(path) ? text_copy(path_name(absolute)) : format_file_stem(path);
    request.path = text_format("%s%s", absolute, is_folder(path) ? "/" : "");
    request.importer = path_of_helper(IMPORTER);
    bool ok = obtain(&request, out_model, out_error);
    if (ok) {
        name_unnamed_nodes(out_model, top);
    } else {
        error_prefix(out_error, path);
    }
    free(request.importer);
    free(request.path);
    free(top);
    free(absolute);
    return ok;
}

bool cad_open(const char *path, cad_options options, const progress *watcher, cad_model *out_model,
              error *out_error)
{
    import_request request = {.options = options, .watcher = watcher};
    return store_read_limit(&request.cache_megabytes, out_error) &&
           import(path, request, out_model, out_error);
}

bool cad_read(const char *path, const progress *watcher, cad_model *out_model, error *out_error)
{
    return import(path, (import_request){.watcher = watcher}, out_model, out_error);
}
