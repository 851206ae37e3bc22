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
    IGES_SECTION_COLUMN = 72
};

static bool is_native_cad(const char *path)
{
    static const char *const endings[] = {".sldasm", ".sldprt", ".iam",    ".ipt", ".catpart", ".catproduct",
                                          ".prt",    ".asm",    ".par",    ".f3d", ".fcstd",   ".3dm",
                                          ".x_t",    ".x_b",    ".jt",     ".dwg", ".3dxml",   ".cgr",
                                          ".psm",    ".sat",    ".slddrw", ".rvt", ".scdoc"};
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

static char *without_gz(const char *path)
{
    return text_format("%.*s", (int)strlen(path) - (text_ends_with(path, ".gz") ? 3 : 0), path);
}

cad_format format_by_name(const char *path)
{
    static const struct {
        const char *ending;
        cad_format format;
    } known[] = {{".step", CAD_STEP}, {".stp", CAD_STEP}, {".stpz", CAD_STEP}, {".p21", CAD_STEP},
                 {".iges", CAD_IGES}, {".igs", CAD_IGES}, {".brep", CAD_BREP}, {".brp", CAD_BREP},
                 {".stl", CAD_STL},   {".obj", CAD_OBJ},  {".gltf", CAD_GLTF}, {".glb", CAD_GLB}};

    char *plain = without_gz(path);
    cad_format format = CAD_WRAPPED;
    for (int i = 0; i < COUNT_OF(known); i++) {
        format = text_ends_with(plain, known[i].ending) ? known[i].format : format;
    }
    free(plain);
    return format;
}

bool cad_has_known_ending(const char *path)
{
    return format_by_name(path) != CAD_WRAPPED || text_ends_with(path, ".zip");
}

bool cad_has_mesh_ending(const char *path)
{
    return format_by_name(path) >= CAD_STL && format_by_name(path) != CAD_WRAPPED;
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
    const char *text = head->data + (strncmp(head->data, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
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
    *out_format = sources_is_gzip(head) || sources_is_zip(head) ? CAD_WRAPPED
                  : strstr(text, "CASCADE Topology V")          ? CAD_BREP
                  : strncmp(text, "glTF", 4) == 0               ? CAD_GLB
                  : cad_has_mesh_ending(path)                   ? format_by_name(path)
                  : stl_is_text(head)                           ? CAD_STL
                                                                : CAD_WRAPPED;
    return *out_format != CAD_WRAPPED || sources_is_gzip(head) || sources_is_zip(head) ||
                   encoding_is_wide(head)
               ? NULL
               : "this is not a STEP, IGES or BREP file, nor STL, OBJ or glTF";
}

bool format_of_ends(const char *path, bytes *head, bytes *tail, file_kind *out_kind, error *out_error)
{
    for (size_t i = 0; i < tail->size; i++) {
        tail->data[i] = (char)(tail->data[i] ? tail->data[i] : ' ');
    }
    out_kind->format = CAD_WRAPPED;
    const char *fault = identify(path, head, tail, &out_kind->format);
    out_kind->up_axis = out_kind->format >= CAD_OBJ ? 1 : up_axis_by_exporter(head);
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
    bool quoted = false;
    for (const char *at = content->data; at < content->data + content->size; at++) {
        if (!quoted && at[0] == '/' && at[1] == '*') {
            const char *end = strstr(at + 2, "*/");
            at = end ? end + 1 : content->data + content->size - 1;
        } else if (!quoted && (*at == 'E' || *at == 'e') &&
                   strncasecmp(at, STEP_END, strlen(STEP_END)) == 0) {
            to = stpcpy(to, STEP_END);
            break;
        } else if (quoted && strncmp(at, "\\S\\'", 4) == 0) {
            // The one place where a lone apostrophe ends no text.
            to = (char *)memmove(to, at, 4) + 4;
            at += 3;
        } else if (!quoted || (*at != '\r' && *at != '\n')) {
            quoted ^= *at == '\'';
            *to++ = (char)(!quoted && *at >= 'a' && *at <= 'z' ? *at - 'a' + 'A' : *at);
        }
    }
    *to = '\0';
    content->size = (size_t)(to - content->data);
}
