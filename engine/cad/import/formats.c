#include "cad/import/formats.h"

#include "base/encoding.h"
#include "cad/import/import.h"
#include "cad/import/sources.h"
#include "cad/import/stl_reader.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define STEP_END "END-ISO-10303-21;"

enum {
    IGES_SECTION_COLUMN = 72,
    IGES_LINE_NUMBER_WIDTH = 7,
    IGES_LINE_LENGTH = 80,
    Y_AXIS = 1,
    Z_AXIS = 2
};

static bool is_native_cad(const char *path)
{
    static const char *const endings[] = {".sldasm", ".sldprt", ".iam",    ".ipt", ".catpart", ".catproduct",
                                          ".prt",    ".asm",    ".par",    ".f3d", ".fcstd",   ".3dm",
                                          ".x_t",    ".x_b",    ".jt",     ".dwg", ".3dxml",   ".cgr",
                                          ".psm",    ".sat",    ".slddrw", ".rvt", ".scdoc"};
    bool is_native = false;
    for (int i = 0; i < COUNT_OF(endings); i++) {
        is_native = is_native || text_ends_with(path, endings[i]);
    }
    return is_native;
}

// Whether a line is in the section of an IGES file that the letter names.
static bool is_iges_line(const char *line, char section)
{
    return strcspn(line, "\r\n") >= IGES_LINE_LENGTH && line[IGES_SECTION_COLUMN] == section &&
           strspn(line + IGES_SECTION_COLUMN + 1, " 0123456789") >= IGES_LINE_NUMBER_WIDTH;
}

static bool has_iges_ending(const bytes *tail)
{
    for (const char *line = strchr(tail->data, '\n'); line; line = strchr(line + 1, '\n')) {
        if (is_iges_line(line + 1, 'T')) {
            return true;
        }
    }
    return false;
}

// No format says which way is up, but each program has a habit.
static int up_axis_by_exporter(const bytes *head)
{
    static const char *const y_up[] = {"Pro/ENGINEER", "Creo", "SolidWorks", "Inventor", "I-DEAS"};
    for (int i = 0; i < COUNT_OF(y_up); i++) {
        if (text_contains(head->data, y_up[i])) {
            return Y_AXIS;
        }
    }
    return Z_AXIS;
}

static char *without_gz(const char *path)
{
    size_t length = strlen(path);
    if (text_ends_with(path, ".gz")) {
        length -= strlen(".gz");
    }
    return text_format("%.*s", (int)length, path);
}

cad_format format_by_name(const char *path)
{
    static const struct {
        const char *ending;
        cad_format format;
    } formats[] = {{".step", CAD_STEP}, {".stp", CAD_STEP}, {".stpz", CAD_STEP}, {".p21", CAD_STEP},
                   {".iges", CAD_IGES}, {".igs", CAD_IGES}, {".brep", CAD_BREP}, {".brp", CAD_BREP},
                   {".stl", CAD_STL},   {".obj", CAD_OBJ},  {".gltf", CAD_GLTF}, {".glb", CAD_GLB}};

    char *name = without_gz(path);
    cad_format format = CAD_WRAPPED;
    for (int i = 0; i < COUNT_OF(formats); i++) {
        if (text_ends_with(name, formats[i].ending)) {
            format = formats[i].format;
        }
    }
    free(name);
    return format;
}

bool cad_has_known_ending(const char *path)
{
    return format_by_name(path) != CAD_WRAPPED || text_ends_with(path, ".zip");
}

bool cad_has_mesh_ending(const char *path)
{
    return format_is_mesh(format_by_name(path));
}

char *format_file_stem(const char *path)
{
    char *stem = without_gz(path_name(path));
    char *dot = strrchr(stem, '.');
    if (dot && dot > stem) {
        *dot = '\0';
    }
    return stem;
}

// Returns the fault, or NULL.
static const char *identify(const char *path, const bytes *head, const bytes *tail, cad_format *out_format)
{
    static const char *const cut_off = "the file is cut off before its end; copy or export it again";
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    const char *text = head->data;
    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0) {
        text += strlen(byte_order_mark);
    }
    if (head->size == 0) {
        return "the file is empty";
    }
    if (text_contains(text, "ISO-10303-21;") && !sources_is_zip(head)) {
        *out_format = CAD_STEP;
        return text_contains(tail->data, "END-ISO-10303-21") ? NULL : cut_off;
    }
    if (is_iges_line(text, 'S') || is_iges_line(text, 'G')) {
        *out_format = CAD_IGES;
        return has_iges_ending(tail) ? NULL : cut_off;
    }
    if (is_native_cad(path)) {
        return "Fitter cannot read a CAD program's own format; export the model as STEP";
    }
    if (sources_is_gzip(head) || sources_is_zip(head)) {
        *out_format = CAD_WRAPPED;
    } else if (strstr(text, "CASCADE Topology V")) {
        *out_format = CAD_BREP;
    } else if (strncmp(text, "glTF", strlen("glTF")) == 0) {
        *out_format = CAD_GLB;
    } else if (cad_has_mesh_ending(path)) {
        *out_format = format_by_name(path);
    } else if (stl_is_text(head)) {
        *out_format = CAD_STL;
    } else {
        *out_format = CAD_WRAPPED;
        if (!encoding_is_wide(head)) {
            return "this is not a STEP, IGES or BREP file, nor STL, OBJ or glTF";
        }
    }
    return NULL;
}

bool format_of_ends(const char *path, bytes *head, bytes *tail, file_kind *out_kind, error *out_error)
{
    for (size_t i = 0; i < tail->size; i++) {
        if (tail->data[i] == '\0') {
            tail->data[i] = ' ';
        }
    }
    out_kind->format = CAD_WRAPPED;
    const char *fault = identify(path, head, tail, &out_kind->format);
    bool may_name_exporter = format_is_exact(out_kind->format) || out_kind->format == CAD_STL;
    out_kind->up_axis = may_name_exporter ? up_axis_by_exporter(head) : Y_AXIS;
    return !fault || FAIL(out_error, "%s", fault);
}

bool format_of_content(const char *path, const bytes *content, file_kind *out_kind, error *out_error)
{
    char head[SNIFFED_BYTES + 1] = "";
    char tail[SNIFFED_BYTES + 1] = "";
    size_t size = content->size < SNIFFED_BYTES ? content->size : SNIFFED_BYTES;
    memcpy(head, content->data, size);
    memcpy(tail, content->data + content->size - size, size);
    return format_of_ends(path, &(bytes){head, size}, &(bytes){tail, size}, out_kind, out_error);
}

void step_make_regular(bytes *content)
{
    char *to = content->data;
    bool is_quoted = false;
    for (const char *at = content->data; at < content->data + content->size; at++) {
        if (!is_quoted && at[0] == '/' && at[1] == '*') {
            const char *end = strstr(at + 2, "*/");
            at = end ? end + 1 : content->data + content->size - 1;
        } else if (!is_quoted && (*at == 'E' || *at == 'e') &&
                   strncasecmp(at, STEP_END, strlen(STEP_END)) == 0) {
            to = stpcpy(to, STEP_END);
            break;
        } else if (is_quoted && strncmp(at, "\\S\\'", 4) == 0) {
            // The one place where a lone apostrophe ends no text.
            to = (char *)memmove(to, at, 4) + 4;
            at += 3;
        } else if (!is_quoted || (*at != '\r' && *at != '\n')) {
            if (*at == '\'') {
                is_quoted = !is_quoted;
            }
            bool is_raised = !is_quoted && *at >= 'a' && *at <= 'z';
            *to++ = (char)(is_raised ? *at - 'a' + 'A' : *at);
        }
    }
    *to = '\0';
    content->size = (size_t)(to - content->data);
}
