// Models that come as triangles. All are read first, and then their faces are found on all cores.

#include "base/json.h"
#include "cad/fitting/fitting.h"
#include "cad/fitting/skin.h"
#include "cad/import/reader.h"
#include "cad/import/stl_reader.h"
#include "system/job.h"

#include <stdlib.h>
#include <string.h>

// Millimetres. A model smaller than this is more likely in metres.
#define SUSPICIOUSLY_SMALL 3.0

double import_millimetres_per_unit(const import_context *context, cad_format format)
{
    static const double lengths[UNITS_COUNT] = {1, 1, 10, 1000, 25.4, 304.8};
    if (context->options.units == UNITS_USUAL && format_is_gltf(format)) {
        return lengths[UNITS_M];
    }
    return lengths[context->options.units];
}

int import_add_soup(import_context *context, triangle_list soup, error *out_error)
{
    for (int i = 0; i < 3 * soup.count; i++) {
        if (!(vec_length(soup.items[i / 3].corners[i % 3]) <= FARTHEST)) {
            error_set(out_error, "triangle %d has a corner that is no number, or is more than 100 km out",
                      i / 3 + 1);
            free(soup.items);
            return -1;
        }
    }
    return PUSH(context->soups, soup);
}

// Solids without names of their own are the bodies of the file's one product.
static bool are_bodies(const stl_solid_list *solids, const char *file_name)
{
    for (int i = 0; i < solids->count; i++) {
        const char *name = solids->items[i].name;
        if (*name && strcmp(name, file_name) != 0) {
            return false;
        }
    }
    return true;
}

static bool import_stl(import_context *context, const mesh_file *file, error *out_error)
{
    stl_solid_list solids = {0};
    bool ok = stl_parse(&file->content, &solids, out_error);
    int parent = file->parent;
    if (solids.count > 1) {
        cad_node group = cad_node_under(parent);
        group.has_bodies = are_bodies(&solids, file->name);
        parent = cad_add_node(context->model, file->name, group);
    }
    double scale = import_millimetres_per_unit(context, CAD_STL);
    for (int i = 0; i < solids.count && ok; i++) {
        triangle_list soup = solids.items[i].triangles;
        solids.items[i].triangles = (triangle_list){0};
        for (int k = 0; k < 3 * soup.count; k++) {
            soup.items[k / 3].corners[k % 3] = vec_scale(soup.items[k / 3].corners[k % 3], scale);
        }
        cad_node node = cad_node_under(parent);
        node.shape = import_add_soup(context, soup, out_error);
        ok = node.shape >= 0;
        cad_add_node(context->model, solids.count > 1 ? solids.items[i].name : file->name, node);
    }
    stl_solids_free(&solids);
    return ok;
}

bool import_mesh_file(import_context *context, const mesh_file *file, error *out_error)
{
    if (!format_is_mesh(file->format)) {
        return FAIL(out_error, "it is not what its name says, or is packed twice");
    }
    if (file->format == CAD_STL) {
        return import_stl(context, file, out_error);
    }
    return import_with_assimp(context, file, out_error);
}

void import_split_last_part(import_context *context)
{
    body_list bodies = skin_bodies(&LAST(context->soups));
    cad_node part = LAST(context->model->nodes);
    part.parent = context->model->nodes.count - 1;
    if (bodies.count > 1) {
        LAST(context->model->nodes).shape = -1;
        LAST(context->model->nodes).has_bodies = true;
        free(context->soups.items[--context->soups.count].items);
    }
    for (int i = 0; i < bodies.count; i++) {
        if (bodies.count > 1) {
            part.shape = PUSH(context->soups, bodies.items[i]);
            cad_add_node(context->model, "", part);
        } else {
            free(bodies.items[i].items);
        }
    }
    free(bodies.items);
}

static void shape_one(void *argument, int index)
{
    import_context *context = argument;
    context->model->shapes.items[index] = shape_from_triangles(&context->soups.items[index]);
}

static void warn_of_doubts(import_context *context)
{
    cad_model *model = context->model;
    bool *is_checked = NEW(bool, model->shapes.count);
    box3d bounds = box_empty();
    for (const cad_node *node = model->nodes.items; node < model->nodes.items + model->nodes.count; node++) {
        if (node->shape < 0) {
            continue;
        }
        const cad_shape *shape = &model->shapes.items[node->shape];
        bool is_empty = shape->mesh.triangles.count == 0;
        if (!is_empty) {
            bounds = box_union(bounds, box_moved(shape->box, node->pose));
        }
        if (!is_checked[node->shape] && (is_empty || !shape->mesh.faces.items[0].encloses)) {
            cad_warn(model, node->name,
                     is_empty ? "has no triangles with any area"
                              : "its mesh is not closed, so it is taken as a sheet with no volume");
        }
        is_checked[node->shape] = true;
    }
    if (context->options.units == UNITS_USUAL && !box_is_empty(bounds) &&
        vec_length(box_size(bounds)) < SUSPICIOUSLY_SMALL) {
        cad_warn(model, "",
                 "it is under 3 mm across; if its units are wrong, set FITTER_MESH_UNITS or the scene's "
                 "\"units\"");
    }
    free(is_checked);
}

bool import_shapes_from_soups(import_context *context)
{
    // A lone mesh may be a whole assembly, as a lone product of STEP may.
    if (context->model->nodes.count == 1) {
        import_split_last_part(context);
    }
    context->model->is_from_triangles = true;
    RESIZE(context->model->shapes, context->soups.count);
    if (!job_spread(shape_one, context, context->soups.count, "Finding faces", context->watcher)) {
        return false;
    }
    warn_of_doubts(context);
    return true;
}
