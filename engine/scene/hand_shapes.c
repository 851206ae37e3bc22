// A hand and forearm, as the round envelope that the tables give for them. Few facets make it quick to try
// many ways.

#include "scene/toolbox.h"

#include "cad/fitting/fitting.h"

enum {
    SIDES = 16,
    RINGS = 6
};

const char *const hand_kind_names[HAND_KINDS] = {"small bare",   "large bare",   "small gloved",
                                                 "large gloved", "small arctic", "large arctic"};

// Each ring is a radius and a height.
static void add_band(shape_builder *builder, const double from[2], const double to[2])
{
    int first = builder->shape.mesh.vertices.count;
    for (int i = 0; i < 2 * SIDES; i++) {
        const double *ring = i < SIDES ? from : to;
        vec3d outward = vec(cos(2 * PI * (i % SIDES) / SIDES), sin(2 * PI * (i % SIDES) / SIDES), 0);
        shape_add_vertex(builder, (mesh_vertex){vec_add_scaled(vec(0, 0, ring[1]), outward, ring[0]),
                                                vec_unit(vec_add_scaled(vec(0, 0, from[0] - to[0]), outward,
                                                                        to[1] - from[1]))});
    }
    for (int i = 0; i < 2 * SIDES; i++) {
        int own = first + i % SIDES;
        int next = first + (i + 1) % SIDES;
        if ((i < SIDES ? from : to)[0] > 0) {
            shape_add_triangle(builder,
                               i < SIDES ? (mesh_triangle){{own, next, next + SIDES}}
                                         : (mesh_triangle){{own, next + SIDES, own + SIDES}},
                               (mesh_vertex[3]){0});
        }
    }
    shape_end_face(builder, (colour){0}, true);
}

int toolbox_take_hand(fitter_scene *scene, int kind, int which, error *out_error)
{
    char *name = text_format(which ? "other %s hand" : "%s hand", hand_kind_names[kind]);
    int part = assembly_find_added(&scene->assembly, name);
    if (part >= 0) {
        free(name);
        return part;
    }
    double scale = kind % 2 ? 1 : scene->standards.small_hand;
    const double *widths = scene->standards.hand_widths[kind / 2];
    const double *lengths = scene->standards.hand_lengths;
    const double rings[RINGS][2] = {{0, 0},
                                    {scale * widths[0] / 2, 0},
                                    {scale * widths[1] / 2, scale * lengths[0]},
                                    {scale * widths[1] / 2, scale * lengths[1]},
                                    {scale * widths[2] / 2, scale * lengths[2]},
                                    {0, scale * lengths[2]}};
    shape_builder builder = {0};
    for (int i = 1; i < RINGS; i++) {
        add_band(&builder, rings[i - 1], rings[i]);
    }
    return assembly_add_part(
        &scene->assembly, (new_part){name, shape_finish(&builder), {226, 176, 146, 255}, ROLE_HAND, -1, NULL},
        out_error);
}
