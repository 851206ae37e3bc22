// Builds a shape one face at a time, measuring each face and fitting a surface to it.

#include "cad/fitting/fitting.h"

#include "cad/fitting/surface_fit.h"
#include "cad/fitting/surfaces.h"

#include <assert.h>

void shape_add_vertex(shape_builder *builder, mesh_vertex vertex)
{
    PUSH(builder->shape.mesh.vertices, vertex);
}

void shape_add_triangle(shape_builder *builder, mesh_triangle corners, const mesh_vertex side_samples[3])
{
    PUSH(builder->shape.mesh.triangles, corners);
    for (int side = 0; side < 3; side++) {
        PUSH(builder->samples, side_samples[side]);
    }
}

// Between its corners the true surface is close to a quadratic, whose volume the side samples give exactly.
static void measure_face(shape_builder *builder, mesh_face *face)
{
    const mesh *shape_mesh = &builder->shape.mesh;
    for (int i = 0; i < face->triangle_count; i++) {
        int index = face->first_triangle + i;
        vec3d area = mesh_area_vector(shape_mesh, index);
        double volume =
            vec_dot(vec_sub(mesh_corner(shape_mesh, index, 0), shape_mesh->vertices.items[0].position),
                    area) /
            6;
        for (int side = 0; side < 3; side++) {
            const mesh_vertex *sample = &builder->samples.items[3 * i + side];
            vec3d middle = vec_lerp(mesh_corner(shape_mesh, index, side),
                                    mesh_corner(shape_mesh, index, (side + 1) % 3), 0.5);
            double bulge = vec_dot(vec_sub(sample->position, middle), sample->normal);
            face->error = greater(face->error, fabs(bulge));
            face->excess = greater(face->excess, -bulge);
            volume += vec_length(area) * bulge / 6;
        }
        if (face->encloses) {
            builder->shape.volume += volume;
        }
    }
}

// At the tip of a cone or the pole of a sphere, a triangle's own normal stands in.
static void fill_in_normals(mesh *shape_mesh, const mesh_face *face)
{
    for (int i = 3 * face->first_triangle; i < 3 * shape_mesh->triangles.count; i++) {
        mesh_vertex *corner = &shape_mesh->vertices.items[shape_mesh->triangles.items[i / 3].corners[i % 3]];
        if (vec_length(corner->normal) == 0) {
            corner->normal = vec_unit(mesh_area_vector(shape_mesh, i / 3));
        }
    }
}

void shape_end_face(shape_builder *builder, colour face_colour, bool encloses)
{
    mesh *shape_mesh = &builder->shape.mesh;
    mesh_face face = {.colour = face_colour, .encloses = encloses, .surface = -1};
    if (shape_mesh->faces.count > 0) {
        face.first_vertex = LAST(shape_mesh->faces).first_vertex + LAST(shape_mesh->faces).vertex_count;
        face.first_triangle = LAST(shape_mesh->faces).first_triangle + LAST(shape_mesh->faces).triangle_count;
    }
    face.vertex_count = shape_mesh->vertices.count - face.first_vertex;
    face.triangle_count = shape_mesh->triangles.count - face.first_triangle;
    face.box = box_empty();
    for (int i = face.first_vertex; i < shape_mesh->vertices.count; i++) {
        face.box = box_with_point(face.box, shape_mesh->vertices.items[i].position);
    }
    assert(builder->samples.count == 3 * face.triangle_count);
    measure_face(builder, &face);
    fill_in_normals(shape_mesh, &face);
    PUSH(shape_mesh->faces, face);

    int kept_count = 0;
    for (int i = 0; i < builder->samples.count; i++) {
        if (vec_length(builder->samples.items[i].normal) > 0) {
            builder->samples.items[kept_count++] = builder->samples.items[i];
        }
    }
    PUSH(builder->fits, surface_fit(builder->samples.items, kept_count));
    builder->samples.count = 0;
}

cad_shape shape_finish(shape_builder *builder)
{
    cad_shape shape = builder->shape;
    shape.box = mesh_box(&shape.mesh, pose_identity());
    shape.volume = fabs(shape.volume);
    surfaces_from_fits(&shape, builder->fits.items);
    free(builder->samples.items);
    free(builder->fits.items);
    *builder = (shape_builder){0};
    return shape;
}
