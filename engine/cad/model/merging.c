// Joining a model's parts into one shape.

#include "cad/model/model.h"

static cm_surface_def moved_surface(cm_surface_def surface, pose3d pose, int index)
{
    vec3d *outline = NEW(vec3d, 2 * surface.edge_count);
    for (int i = 0; i < 2 * surface.edge_count; i++) {
        outline[i] = pose_apply(pose, surface.outline[i]);
    }
    surface.outline = outline;
    surface.origin = pose_apply(pose, surface.origin);
    surface.axis = quat_rotate(pose.rotation, surface.axis);
    surface.arc_middle = quat_rotate(pose.rotation, surface.arc_middle);
    surface.user_data = (uint64_t)index;
    return surface;
}

static void append(cad_shape *total, const cad_shape *shape, pose3d pose)
{
    mesh *total_mesh = &total->mesh;
    int offset = total_mesh->vertices.count;
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        mesh_face face = shape->mesh.faces.items[i];
        face.first_vertex += offset;
        face.first_triangle += total_mesh->triangles.count;
        if (face.surface >= 0) {
            face.surface += total->surfaces.count;
        }
        face.box = box_moved(face.box, pose);
        PUSH(total_mesh->faces, face);
    }
    for (int i = 0; i < shape->mesh.vertices.count; i++) {
        mesh_vertex vertex = shape->mesh.vertices.items[i];
        PUSH(total_mesh->vertices,
             (mesh_vertex){pose_apply(pose, vertex.position), quat_rotate(pose.rotation, vertex.normal)});
    }
    for (int i = 0; i < shape->mesh.triangles.count; i++) {
        const int *corners = shape->mesh.triangles.items[i].corners;
        PUSH(total_mesh->triangles,
             (mesh_triangle){{offset + corners[0], offset + corners[1], offset + corners[2]}});
    }
    for (int i = 0; i < shape->edges.count; i++) {
        PUSH(total->edges,
             (mesh_edge){{offset + shape->edges.items[i].ends[0], offset + shape->edges.items[i].ends[1]}});
    }
    for (int i = 0; i < shape->surfaces.count; i++) {
        cm_surface_def surface = moved_surface(shape->surfaces.items[i], pose, total->surfaces.count);
        PUSH(total->surfaces, surface);
    }
    total->volume += shape->volume;
}

cad_shape cad_model_as_one(const cad_model *model, pose3d motion)
{
    cad_shape total = {0};
    for (const cad_node *node = model->nodes.items; node < model->nodes.items + model->nodes.count; node++) {
        if (node->shape >= 0) {
            append(&total, &model->shapes.items[node->shape], pose_mul(motion, node->pose));
        }
    }
    total.box = mesh_box(&total.mesh, pose_identity());
    return total;
}
