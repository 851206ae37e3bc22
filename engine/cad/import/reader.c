// From a file, an archive or a folder to the reader of its format.

#include "cad/import/reader.h"
#include "cad/import/stl_reader.h"

#include <stdlib.h>
#include <string.h>

enum {
    DEEPEST_FOLDER = 8
};

static void decode(import_context *context, bytes *content)
{
    code_page guess = encoding_make_utf8(content, context->options.encoding);
    if (context->guessed_encoding == PAGE_UNKNOWN) {
        context->guessed_encoding = guess;
    }
}

// Often only an author's name in the header is not ASCII, and then the guess does not show anywhere.
static void warn_of_guessed_names(import_context *context)
{
    bool is_ascii = true;
    for (int i = 0; i < context->model->nodes.count; i++) {
        for (const char *letter = context->model->nodes.items[i].name; *letter; letter++) {
            is_ascii = is_ascii && (uint8_t)*letter < 0x80;
        }
    }
    if (context->guessed_encoding == PAGE_UNKNOWN || is_ascii) {
        return;
    }
    error advice;
    error_set(&advice,
              "its names are not Unicode, and were read as %s; if they look wrong, set FITTER_ENCODING "
              "or the scene's \"encoding\"",
              code_page_names[context->guessed_encoding]);
    cad_warn(context->model, "", advice.message);
}

// IGES is left as it is, since it counts its columns in bytes. A fault in the content is
// reported later, once it has been decoded.
static bool is_text(const char *path, const bytes *content)
{
    file_kind kind;
    format_of_content(path, content, &kind, &(error){""});
    if (kind.format == CAD_STL) {
        return stl_is_text(content) || (!stl_is_binary(content) && (uint8_t)content->data[0] >= 0xef);
    }
    return kind.format == CAD_STEP || kind.format == CAD_OBJ || kind.format == CAD_GLTF ||
           (kind.format == CAD_WRAPPED && encoding_is_wide(content));
}

bool import_load(import_context *context, const char *path, bytes *out_content, file_kind *out_kind,
                 error *out_error)
{
    if (!sources_read(&context->files, path, out_content, out_error)) {
        return false;
    }
    if (is_text(path, out_content)) {
        decode(context, out_content);
    }
    if (!format_of_content(path, out_content, out_kind, out_error)) {
        free(out_content->data);
        return false;
    }
    if (out_kind->format == CAD_STEP) {
        step_make_regular(out_content);
    }
    return true;
}

// A file that cannot be read is a warning, and leaves nothing of itself.
static void add_part_file(import_context *context, const char *path, int parent)
{
    char *stem = format_file_stem(path);
    bytes name = {stem, strlen(stem)};
    encoding_make_utf8(&name, context->options.encoding);
    mesh_file file = {.path = path, .name = name.data, .parent = parent};
    file_kind kind;
    error cause;
    int first_node = context->model->nodes.count;
    int first_soup = context->soups.count;
    bool ok = import_load(context, path, &file.content, &kind, &cause);
    if (ok) {
        file.format = kind.format;
        if (first_soup == 0) {
            context->model->up_axis = kind.up_axis;
        }
        ok = import_mesh_file(context, &file, &cause);
        free(file.content.data);
    }
    if (!ok) {
        cad_warn(context->model, path_name(path), cause.message);
        while (context->model->nodes.count > first_node) {
            free(context->model->nodes.items[--context->model->nodes.count].name);
        }
        while (context->soups.count > first_soup) {
            free(context->soups.items[--context->soups.count].items);
        }
    }
    free(name.data);
}

// `folder` ends in a slash. Those inside it become subassemblies.
static bool add_folder(import_context *context, const char *folder, int node, int depth, error *out_error)
{
    text_list names = {0};
    if (!sources_list(&context->files, folder, &names)) {
        if (depth == 0) {
            return FAIL(out_error, "the folder cannot be listed");
        }
        cad_warn(context->model, context->model->nodes.items[node].name,
                 "is left out, since the folder cannot be listed");
    }
    bool ok = context->files.notes.count + names.count <= MOST_SOURCES ||
              FAIL(out_error, "it has more files than the limit of %d", MOST_SOURCES);
    for (int i = 0; i < names.count && ok; i++) {
        char *name = names.items[i];
        char *path = path_beside(folder, name);
        if (!text_ends_with(name, "/")) {
            if (cad_has_mesh_ending(name)) {
                add_part_file(context, path, node);
            } else if (cad_has_known_ending(name)) {
                cad_warn(context->model, name,
                         "is left out, since a folder opens only its STL, OBJ and glTF files");
            }
        } else if (depth == DEEPEST_FOLDER) {
            cad_warn(context->model, name, "is left out, since folders are followed only eight deep");
        } else {
            name[strlen(name) - 1] = '\0';
            ok = add_folder(context, path, cad_add_node(context->model, name, cad_node_under(node)),
                            depth + 1, out_error);
        }
        progress_report(depth == 0 ? context->watcher : NULL, "Reading", (i + 1.0) / names.count);
        free(path);
    }
    text_list_free(&names);
    return ok;
}

static bool is_referred_to(const sources *files, int member)
{
    bool is_referred = false;
    for (int i = 0; i < files->members.count && !is_referred; i++) {
        is_referred =
            i != member && format_by_name(files->member_paths.items[i]) == CAD_STEP &&
            text_contains(files->members.items[i].data, path_name(files->member_paths.items[member]));
    }
    return is_referred;
}

static bool read_file(import_context *context, const char *path, error *out_error);

// An archive's model is the one CAD file that no other refers to, or else all its meshes.
static bool read_zip(import_context *context, error *out_error)
{
    const text_list *paths = &context->files.member_paths;
    if (!sources_open_zip(&context->files, out_error)) {
        return false;
    }
    const char *top = NULL;
    for (int i = 0; i < paths->count; i++) {
        if (!format_is_exact(format_by_name(paths->items[i])) || is_referred_to(&context->files, i)) {
            continue;
        }
        if (top) {
            return FAIL(out_error, "it holds several models, such as %s and %s; unpack it first",
                        path_name(top), path_name(paths->items[i]));
        }
        top = paths->items[i];
    }
    if (top || paths->count == 1) {
        return read_file(context, top ? top : paths->items[0], out_error);
    }
    int node = cad_add_node(context->model, "", cad_node_under(-1));
    for (int i = 0; i < paths->count; i++) {
        if (cad_has_mesh_ending(paths->items[i])) {
            add_part_file(context, paths->items[i], node);
        }
    }
    return true;
}

static bool read_file(import_context *context, const char *path, error *out_error)
{
    mesh_file file = {.path = path, .name = "", .parent = -1};
    file_kind kind;
    if (!import_load(context, path, &file.content, &kind, out_error)) {
        return false;
    }
    bool opens_zip = sources_is_zip(&file.content) && context->files.members.count == 0;
    file.format = kind.format;
    context->model->up_axis = kind.up_axis;
    if (kind.format == CAD_STEP || opens_zip) {
        free(file.content.data);
        file.content = (bytes){0};
    }
    bool ok = false;
    if (opens_zip) {
        ok = read_zip(context, out_error);
    } else if (format_is_exact(kind.format)) {
        ok = import_with_kernel(context, path, kind.format, &file.content, out_error);
    } else {
        ok = import_mesh_file(context, &file, out_error);
    }
    free(file.content.data);
    return ok;
}

bool import_model(import_context *context, error *out_error)
{
    cad_model *model = context->model;
    const char *path = context->files.model;
    bool is_folder = text_ends_with(path, "/");
    bool ok = false;
    if (is_folder) {
        ok = add_folder(context, path, cad_add_node(model, "", cad_node_under(-1)), 0, out_error);
    } else {
        ok = read_file(context, path, out_error);
    }
    ok = ok &&
         (context->soups.count == 0 || import_shapes_from_soups(context) || FAIL(out_error, "cancelled"));
    for (int i = 0; i < context->soups.count; i++) {
        free(context->soups.items[i].items);
    }
    free(context->soups.items);
    cad_drop_empty_shapes(model);
    warn_of_guessed_names(context);
    if (!ok || model->shapes.count > 0) {
        return ok;
    }
    const char *cause =
        is_folder ? "the folder holds no STL, OBJ or glTF parts" : "the file holds no solids or surfaces";
    if (model->warnings.count > 0) {
        return FAIL(out_error, "%s: %s", cause, model->warnings.items[0]);
    }
    return FAIL(out_error, "%s", cause);
}
