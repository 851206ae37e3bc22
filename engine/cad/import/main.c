// fitter-import PATH UNITS ENCODING: reads one model for the Fitter that started it.

#include "base/measures.h"
#include "cad/import/reader.h"
#include "cad/model/coding.h"
#include "system/child.h"

#include <stdio.h>

// The answer is counted in an int.
#define LARGEST_MODEL_MEGABYTES 1500

static bool fits_an_answer(const cad_model *model, error *out_error)
{
    double size = 0;
    for (const cad_shape *shape = model->shapes.items; shape < model->shapes.items + model->shapes.count;
         shape++) {
        size += (double)sizeof(mesh_vertex) * shape->mesh.vertices.count +
                (double)sizeof(mesh_triangle) * shape->mesh.triangles.count +
                (double)sizeof(mesh_face) * shape->mesh.faces.count +
                (double)sizeof(mesh_edge) * shape->edges.count;
        for (int i = 0; i < shape->surfaces.count; i++) {
            size += sizeof(cm_surface_def) + 2.0 * sizeof(vec3d) * shape->surfaces.items[i].edge_count;
        }
    }
    return size / MEGABYTE <= LARGEST_MODEL_MEGABYTES ||
           FAIL(out_error, "its meshes take more than the limit of %d MB; split it into several files",
                LARGEST_MODEL_MEGABYTES);
}

int main(int argc, char **argv)
{
    static const char *const stages[] = IMPORT_STAGES;
    int units = -1;
    int encoding = -1;
    if (argc == 4) {
        units = text_find(argv[2], cad_unit_names, UNITS_COUNT);
        encoding = text_find(argv[3], code_page_names, PAGE_COUNT);
    }
    if (units < 0 || encoding < 0) {
        fputs(IMPORTER " is started by fitter, and has no use of its own\n", stderr);
        return 2;
    }

    cad_model model = {.up_axis = 2};
    import_context context = {.options = {units, encoding},
                              .watcher = child_begin(stages),
                              .model = &model,
                              .files = {.model = argv[1]}};
    error failure;
    bool ok = import_model(&context, &failure) && fits_an_answer(&model, &failure);

    coder answer = {0};
    code_flag(&answer, &ok);
    if (ok) {
        source_list_code(&answer, &context.files.notes);
        code_model(&answer, &model);
    } else {
        code_text(&answer, &(char *){failure.message});
    }
    sources_free(&context.files);
    cad_model_free(&model);
    child_answer(&answer.bytes);
}
