// Telling what a file is before OpenCASCADE sees it, since its own refusals name no cause.

#include "cad/facets.h"
#include "cad/reader.h"
#include "cad/stl_reader.h"

#include "base/system.h"

#include <string.h>

enum {
    SNIFFED_BYTES = 4096,
    IGES_SECTION_COLUMN = 72
};

int cad_add_node(cad_model *model, const char *name, cad_node node)
{
    node.name = text_copy(name);
    text_make_printable(node.name);
    return PUSH(model->nodes, node);
}

int cad_add_shape(cad_model *model, cad_shape shape)
{
    return PUSH(model->shapes, shape);
}

void cad_warn(cad_model *model, const char *subject, const char *trouble)
{
    PUSH(model->warnings, text_format("%s: %s", subject, trouble));
    text_make_printable(LAST(model->warnings));
}

static bool is_native_cad(const char *path)
{
    static const char *const endings[] = {".sldasm", ".sldprt", ".iam", ".ipt", ".catpart", ".catproduct",
                                          ".prt",    ".asm",    ".par", ".f3d", ".fcstd",   ".3dm",
                                          ".x_t",    ".x_b",    ".jt",  ".dwg"};
    bool native = false;
    for (int i = 0; i < COUNT_OF(endings); i++) {
        native |= text_ends_with(path, endings[i]);
    }
    return native;
}

// Whether a line is in the section of an IGES file that the letter names.
static bool is_iges_line(const char *line, char section)
{
    return strcspn(line, "\r\n") >= IGES_SECTION_COLUMN + 8 && line[IGES_SECTION_COLUMN] == section &&
           strspn(line + IGES_SECTION_COLUMN + 1, " 0123456789") >= 7;
}

static bool has_iges_ending(const bytes *tail)
{
    for (const char *line = tail->data; (line = strchr(line, '\n')); line++) {
        if (is_iges_line(line + 1, 'T')) {
            return true;
        }
    }
    return false;
}

static const char *identify(const char *path, const bytes *head, const bytes *tail, cad_format *out_format)
{
    static const char *const cut_off = "the file is cut off before its end; copy or export it again";
    if (head->size == 0) {
        return "the file is empty";
    }
    if (text_contains(head->data, "ISO-10303-21;")) {
        *out_format = CAD_STEP;
        return text_contains(tail->data, "END-ISO-10303-21") ? NULL : cut_off;
    }
    if (is_iges_line(head->data, 'S') || is_iges_line(head->data, 'G')) {
        *out_format = CAD_IGES;
        return has_iges_ending(tail) ? NULL : cut_off;
    }
    *out_format = CAD_BREP;
    if (strstr(head->data, "CASCADE Topology V")) {
        return NULL;
    }
    return is_native_cad(path) ? "Fitter cannot read a CAD program's own format; export the model as STEP"
                               : "this is not a STEP, IGES or BREP file";
}

// No format says which way is up, but each program has a habit.
static int up_axis_by_exporter(const bytes *head)
{
    static const char *const y_up[] = {"Pro/ENGINEER", "Creo", "SolidWorks", "Inventor", "I-DEAS"};
    for (int i = 0; i < COUNT_OF(y_up); i++) {
        if (text_contains(head->data, y_up[i])) {
            return 1;
        }
    }
    return 2;
}

static void name_unnamed_roots(cad_model *model, const char *path)
{
    const char *name = path_name(path);
    const char *dot = strrchr(name, '.');
    for (cad_node *node = model->nodes.items; node < model->nodes.items + model->nodes.count; node++) {
        if (!*node->name) {
            free(node->name);
            node->name =
                node->parent >= 0
                    ? text_copy(model->nodes.items[node->parent].name)
                    : text_format("%.*s", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)),
                                  name);
            text_make_printable(node->name);
        }
    }
}

static bool sniff(const char *path, cad_format *out_format, int *out_up_axis, error *out_error)
{
    bytes head;
    bytes tail;
    if (!file_read_ends(path, SNIFFED_BYTES, &head, &tail, out_error)) {
        return false;
    }
    for (size_t i = 0; i < tail.size; i++) {
        tail.data[i] = (char)(tail.data[i] ? tail.data[i] : ' ');
    }
    const char *fault = identify(path, &head, &tail, out_format);
    *out_up_axis = up_axis_by_exporter(&head);
    free(head.data);
    free(tail.data);
    return !fault || FAIL(out_error, "%s: %s", path, fault);
}

bool cad_looks_readable(const char *path, error *out_error)
{
    return text_ends_with(path, ".stl") || sniff(path, &(cad_format){0}, &(int){0}, out_error);
}

static bool read_stl(const char *path, cad_model *model, error *out_error)
{
    bytes content;
    if (!file_read(path, (size_t)1 << 30U, &content, out_error)) {
        return false;
    }
    stl_solid_list solids = {0};
    bool ok = stl_parse(&content, &solids, out_error);
    for (int i = 0; i < solids.count && ok; i++) {
        int shape = cad_add_shape(model, shape_from_triangles(&solids.items[i].triangles));
        cad_add_node(model, "", (cad_node){.parent = -1, .shape = shape, .pose = pose_identity()});
        ok = LAST(model->shapes).mesh.triangles.count > 0 || FAIL(out_error, "the file holds no triangles");
    }
    stl_solids_free(&solids);
    free(content.data);
    model->up_axis = 2;
    name_unnamed_roots(model, path);
    if (!ok) {
        error_prefix(out_error, path);
        cad_model_free(model);
    }
    return ok;
}

bool cad_read(const char *path, const progress *watcher, cad_model *out_model, error *out_error)
{
    cad_format format = CAD_STEP;
    *out_model = (cad_model){0};
    if (text_ends_with(path, ".stl")) {
        return read_stl(path, out_model, out_error);
    }
    if (!sniff(path, &format, &out_model->up_axis, out_error)) {
        return false;
    }

    // Given a relative path, OpenCASCADE does not find the files that an assembly refers to.
    char *absolute = path_absolute(path);
    bool ok = cad_read_with_kernel(absolute, format, watcher, out_model, out_error);
    free(absolute);
    if (ok && out_model->shapes.count == 0) {
        ok =
            FAIL(out_error, "the file holds no solids or surfaces%s%s", out_model->warnings.count ? ": " : "",
                 out_model->warnings.count ? out_model->warnings.items[0] : "");
    }
    if (!ok) {
        error_prefix(out_error, path);
        cad_model_free(out_model);
        return false;
    }
    name_unnamed_roots(out_model, path);
    return true;
}

void cad_shape_free(cad_shape *shape)
{
    for (int i = 0; i < shape->surfaces.count; i++) {
        free((void *)shape->surfaces.items[i].outline);
    }
    free(shape->surfaces.items);
    free(shape->edges.items);
    mesh_free(&shape->mesh);
}

void cad_model_free(cad_model *model)
{
    for (int i = 0; i < model->shapes.count; i++) {
        cad_shape_free(&model->shapes.items[i]);
    }
    for (int i = 0; i < model->nodes.count; i++) {
        free(model->nodes.items[i].name);
    }
    free(model->shapes.items);
    free(model->nodes.items);
    text_list_free(&model->warnings);
    *model = (cad_model){0};
}
