#include "cad/model/coding.h"

void code_colour(coder *code, colour *paint)
{
    uint8_t levels[4] = {paint->r, paint->g, paint->b, paint->a};
    code_bytes(code, levels, 4);
    if (code->reading) {
        *paint = (colour){levels[0], levels[1], levels[2], levels[3]};
    }
}

static void code_surface(coder *code, cm_surface_def *surface, int index)
{
    CODE_CHOICE(code, surface->type, CM_SPHERE + 1);
    code_point(code, &surface->origin);
    code_point(code, &surface->axis);
    code_double(code, &surface->radius);
    code_double(code, &surface->length);
    code_double(code, &surface->half_angle);
    code_flag(code, &surface->hollow);
    code_double(code, &surface->sweep);
    code_point(code, &surface->arc_middle);
    code_double(code, &surface->outline_error);
    code_count(code, &surface->edge_count);
    if (code->reading) {
        surface->outline = NEW(vec3d, 2 * surface->edge_count);
        surface->user_data = (uint64_t)index;
    }
    for (int i = 0; i < 2 * surface->edge_count; i++) {
        code_point(code, (vec3d *)&surface->outline[i]);
    }
}

// A face's vertices and triangles follow those of the last.
static void code_face(coder *code, cad_shape *shape, mesh_face *face)
{
    mesh *geometry = &shape->mesh;
    code_count(code, &face->vertex_count);
    code_count(code, &face->triangle_count);
    code_box(code, &face->box);
    code_colour(code, &face->colour);
    code_flag(code, &face->encloses);
    code_double(code, &face->error);
    code_double(code, &face->excess);
    code_int(code, &face->surface, -1, shape->surfaces.count - 1);
    if (code->reading) {
        face->first_vertex = geometry->vertices.count;
        face->first_triangle = geometry->triangles.count;
        RESIZE(geometry->vertices, face->first_vertex + face->vertex_count);
        RESIZE(geometry->triangles, face->first_triangle + face->triangle_count);
    }
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
        code_point(code, &geometry->vertices.items[i].position);
        code_point(code, &geometry->vertices.items[i].normal);
    }
    for (int i = 0; i < 3 * face->triangle_count; i++) {
        code_int(code, &geometry->triangles.items[face->first_triangle + i / 3].corners[i % 3],
                 face->first_vertex, face->first_vertex + face->vertex_count - 1);
    }
}

void code_shape(coder *code, cad_shape *shape)
{
    code_double(code, &shape->volume);
    code_box(code, &shape->box);
    CODE_LENGTH(code, shape->surfaces);
    for (int i = 0; i < shape->surfaces.count; i++) {
        code_surface(code, &shape->surfaces.items[i], i);
    }
    CODE_LENGTH(code, shape->mesh.faces);
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        code_face(code, shape, &shape->mesh.faces.items[i]);
    }
    CODE_LENGTH(code, shape->edges);
    for (int i = 0; i < 2 * shape->edges.count; i++) {
        code_int(code, &shape->edges.items[i / 2].ends[i % 2], 0, shape->mesh.vertices.count - 1);
    }
    code_check(code, shape->mesh.triangles.count > 0 && !box_is_empty(shape->box));
}

void code_material(coder *code, cad_material *material)
{
    bool has_name = material->name != NULL;
    code_flag(code, &has_name);
    if (has_name) {
        code_text(code, &material->name);
    }
    code_double(code, &material->density);
    code_flag(code, &material->is_default);
    code_check(code, material->density >= 0);
}

void code_model(coder *code, cad_model *model)
{
    code_int(code, &model->up_axis, 1, 2);
    code_flag(code, &model->is_from_triangles);
    CODE_LENGTH(code, model->warnings);
    for (int i = 0; i < model->warnings.count; i++) {
        code_text(code, &model->warnings.items[i]);
    }
    CODE_LENGTH(code, model->shapes);
    for (int i = 0; i < model->shapes.count; i++) {
        code_shape(code, &model->shapes.items[i]);
        code_material(code, &model->shapes.items[i].material);
    }
    CODE_LENGTH(code, model->nodes);
    for (int i = 0; i < model->nodes.count; i++) {
        cad_node *node = &model->nodes.items[i];
        code_text(code, &node->name);
        code_int(code, &node->parent, -1, i - 1);
        code_int(code, &node->shape, -1, model->shapes.count - 1);
        code_pose(code, &node->pose);
        code_colour(code, &node->colour);
        code_flag(code, &node->has_bodies);
    }
    code_check(code, model->shapes.count > 0 && model->nodes.count > 0);
}
