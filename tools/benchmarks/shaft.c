#include "shaft.h"

#include "cad/fitting/fitting.h"
#include "cad/import/reader.h"

enum {
    SEGMENTS = 160,
    RINGS = 160
};

#define LENGTH 60.0

// A face swept round z by a line, with the material on the line's left as z points up and radius right.
typedef struct band {
    double from[2], to[2];
    int rings;
} band;

static mesh_vertex band_point(const band *face, double segment, double ring)
{
    double angle = 2 * PI * segment / SEGMENTS;
    vec3d outward = vec(cos(angle), sin(angle), 0);
    vec3d from = vec_add(vec_scale(outward, face->from[0]), vec(0, 0, face->from[1]));
    vec3d to = vec_add(vec_scale(outward, face->to[0]), vec(0, 0, face->to[1]));
    return (mesh_vertex){vec_lerp(from, to, ring / face->rings),
                         vec_unit(vec_cross(vec(-outward.y, outward.x, 0), vec_sub(to, from)))};
}

static void add_facet(shape_builder *builder, const band *face, int first, const int corners[3][2])
{
    mesh_triangle facet;
    mesh_vertex samples[3];
    for (int i = 0; i < 3; i++) {
        facet.corners[i] = first + corners[i][1] * SEGMENTS + corners[i][0] % SEGMENTS;
        samples[i] = band_point(face, (corners[i][0] + corners[(i + 1) % 3][0]) / 2.0,
                                (corners[i][1] + corners[(i + 1) % 3][1]) / 2.0);
    }
    shape_add_triangle(builder, facet, samples);
}

static void add_band(shape_builder *builder, band face)
{
    int first = builder->shape.mesh.vertices.count;
    for (int ring = 0; ring <= face.rings; ring++) {
        for (int at = 0; at < SEGMENTS; at++) {
            shape_add_vertex(builder, band_point(&face, at, ring));
        }
    }
    for (int ring = 0; ring < face.rings; ring++) {
        for (int at = 0; at < SEGMENTS; at++) {
            if (face.from[0] > 0) {
                add_facet(builder, &face, first,
                          (const int[3][2]){{at, ring}, {at + 1, ring}, {at + 1, ring + 1}});
            }
            if (face.to[0] > 0) {
                add_facet(builder, &face, first,
                          (const int[3][2]){{at, ring}, {at + 1, ring + 1}, {at, ring + 1}});
            }
        }
    }
    shape_end_face(builder, (colour){0}, true);
}

static void add_tube(cad_model *model, const char *name, double inner, double outer)
{
    shape_builder builder = {0};
    add_band(&builder, (band){{inner, 0}, {outer, 0}, 1});
    add_band(&builder, (band){{outer, 0}, {outer, LENGTH}, inner > 0 ? 1 : RINGS});
    add_band(&builder, (band){{outer, LENGTH}, {inner, LENGTH}, 1});
    if (inner > 0) {
        add_band(&builder, (band){{inner, LENGTH}, {inner, 0}, RINGS});
    }
    cad_add_node(model, name,
                 (cad_node){.parent = -1,
                            .shape = cad_add_shape(model, shape_finish(&builder)),
                            .pose = pose_identity()});
}

fitter_scene *make_shaft_scene(void)
{
    cad_model model = {.up_axis = 2};
    add_tube(&model, "bush", 10.2, 20);
    add_tube(&model, "shaft", 0, 10);
    return scene_from_model("shaft", &model);
}
