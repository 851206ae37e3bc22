#include "cad/fitting/fitting.h"

#include "cad/fitting/surface_fit.h"
#include "cad/fitting/surfaces.h"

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
    const mesh *built = &builder->shape.mesh;
    for (int i = 0; i < face->triangle_count; i++) {
        int index = face->first_triangle + i;
        vec3d area = mesh_area_vector(built, index);
        double volume =
            vec_dot(vec_sub(mesh_corner(built, index, 0), built->vertices.items[0].position), area) / 6;
        for (int side = 0; side < 3; side++) {
            const mesh_vertex *sample = &builder->samples.items[3 * i + side];
            vec3d middle =
                vec_lerp(mesh_corner(built, index, side), mesh_corner(built, index, (side + 1) % 3), 0.5);
            double bulge = vec_dot(vec_sub(sample->position, middle), sample->normal);
            face->error = greater(face->error, fabs(bulge));
            face->excess = greater(face->excess, -bulge);
            volume += vec_length(area) * bulge / 6;
        }
        builder->shape.volume += face->encloses ? volume : 0;
    }
}

// At the tip of a cone or the pole of a sphere, a triangle's own normal stands in.
static void fill_in_normals(mesh *built, const mesh_face *face)
{
    for (int i = 3 * face->first_triangle; i < 3 * built->triangles.count; i++) {
        mesh_vertex *corner = &built->vertices.items[built->triangles.items[i / 3].corners[i % 3]];
        if (vec_length(corner->normal) == 0) {
            corner->normal = vec_unit(mesh_area_vector(built, i / 3));
        }
    }
}

void shape_end_face(shape_builder *builder, colour face_colour, bool encloses)
{
    mesh *built = &builder->shape.mesh;
    mesh_face face = {.colour = face_colour, .encloses = encloses, .surface = -1};
    if (built->faces.count > 0) {
        face.first_vertex = LAST(built->faces).first_vertex + LAST(built->faces).vertex_count;
        face.first_triangle = LAST(built->faces).first_triangle + LAST(built->faces).triangle_count;
    }
    face.vertex_count = built->vertices.count - face.first_vertex;
    face.triangle_count = built->triangles.count - face.first_triangle;
    face.box = box_empty();
    for (int i = face.first_vertex; i < built->vertices.count; i++) {
        face.box = box_with_point(face.box, built->vertices.items[i].position);
    }
    measure_face(builder, &face);
    fill_in_normals(built, &face);
    PUSH(built->faces, face);

    int kept = 0;
    for (int i = 0; i < builder->samples.count; i++) {
        if (vec_length(builder->samples.items[i].normal) > 0) {
            builder->samples.items[kept++] = builder->samples.items[i];
        }
    }
    PUSH(builder->fits, surface_fit(builder->samples.items, kept));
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
