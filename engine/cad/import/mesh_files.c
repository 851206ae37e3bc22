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

double import_millimetres_per_unit(const importing *work, cad_format format)
{
    static const double lengths[UNITS_COUNT] = {1, 1, 10, 1000, 25.4, 304.8};
    return lengths[work->options.units == UNITS_USUAL && format >= CAD_GLTF ? UNITS_M : work->options.units];
}

int import_add_soup(importing *work, triangle_list soup, error *out_error)
{
    for (int i = 0; i < 3 * soup.count; i++) {
        if (!(vec_length(soup.items[i / 3].corners[i % 3]) <= FARTHEST)) {
            error_set(out_error, "triangle %d has a corner that is no number, or is more than 100 km out",
                      i / 3 + 1);
            free(soup.items);
            return -1;
        }
    }
    return PUSH(work->soups, soup);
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

static bool import_stl(importing *work, const mesh_file *file, error *out_error)
{
    stl_solid_list solids = {0};
    bool ok = stl_parse(&file->content, &solids, out_error);
    int parent = file->parent;
    if (solids.count > 1) {
        cad_node group = cad_node_under(parent);
        group.has_bodies = are_bodies(&solids, file->name);
        parent = cad_add_node(work->model, file->name, group);
    }
    double scale = import_millimetres_per_unit(work, CAD_STL);
    for (int i = 0; i < solids.count && ok; i++) {
        triangle_list soup = solids.items[i].triangles;
        solids.items[i].triangles = (triangle_list){0};
        for (int k = 0; k < 3 * soup.count; k++) {
            soup.items[k / 3].corners[k % 3] = vec_scale(soup.items[k / 3].corners[k % 3], scale);
        }
        cad_node node = cad_node_under(parent);
        node.shape = import_add_soup(work, soup, out_error);
        ok = node.shape >= 0;
        cad_add_node(work->model, solids.count > 1 ? solids.items[i].name : file->name, node);
    }
    stl_solids_free(&solids);
    return ok;
}

bool import_mesh_file(importing *work, const mesh_file *file, error *out_error)
{
    if (file->format < CAD_STL || file->format == CAD_WRAPPED) {
        return FAIL(out_error, "it is not what its name says, or is packed twice");
    }
    return file->format == CAD_STL ? import_stl(work, file, out_error)
                                   : import_with_assimp(work, file, out_error);
}

void import_split_last_part(importing *work)
{
    body_list bodies = skin_bodies(&LAST(work->soups));
    cad_node part = LAST(work->model->nodes);
    part.parent = work->model->nodes.count - 1;
    if (bodies.count > 1) {
        LAST(work->model->nodes).shape = -1;
        LAST(work->model->nodes).has_bodies = true;
        free(work->soups.items[--work->soups.count].items);
    }
    for (int i = 0; i < bodies.count; i++) {
        if (bodies.count > 1) {
            part.shape = PUSH(work->soups, bodies.items[i]);
            cad_add_node(work->model, "", part);
        } else {
            free(bodies.items[i].items);
        }
    }
    free(bodies.items);
}

static void shape_one(void *argument, int index)
{
    importing *work = argument;
    work->model->shapes.items[index] = shape_from_triangles(&work->soups.items[index]);
}

static void warn_of_doubts(importing *work)
{
    cad_model *model = work->model;
    bool *seen = NEW(bool, model->shapes.count);
    box3d all = box_empty();
    for (const cad_node *node = model->nodes.items; node < model->nodes.items + model->nodes.count; node++) {
        if (node->shape < 0) {
            continue;
        }
        const cad_shape *shape = &model->shapes.items[node->shape];
        bool is_empty = shape->mesh.triangles.count == 0;
        all = is_empty ? all : box_union(all, box_moved(shape->box, node->pose));
        if (!seen[node->shape] && (is_empty || !shape->mesh.faces.items[0].encloses)) {
            cad_warn(model, node->name,
                     is_empty ? "has no triangles with any area"
                              : "its mesh is not closed, so it is taken as a sheet with no volume");
        }
        seen[node->shape] = true;
    }
    if (work->options.units == UNITS_USUAL && !box_is_empty(all) &&
        vec_length(box_size(all)) < SUSPICIOUSLY_SMALL) {
        cad_warn(model, "",
                 "it is under 3 mm across; if its units are wrong, set FITTER_MESH_UNITS or the scene's "
                 "\"units\"");
    }
    free(seen);
}

bool import_shapes_from_soups(importing *work)
{
    // A lone mesh may be a whole assembly, as a lone product of STEP may.
    if (work->model->nodes.count == 1) {
        import_split_last_part(work);
    }
    work->model->is_from_triangles = true;
    RESIZE(work->model->shapes, work->soups.count);
    if (!job_spread(shape_one, work, work->soups.count, "Finding faces", work->watcher)) {
        return false;
    }
    warn_of_doubts(work);
    return true;
}
