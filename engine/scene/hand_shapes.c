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

// The kinds come in pairs: a small and a large hand for each kind of glove.
enum {
    SIZES_PER_GLOVE = 2
};

static const colour skin_colour = {226, 176, 146, 255};

typedef struct ring {
    double radius, height;
} ring;

static void add_band(shape_builder *builder, ring from, ring to)
{
    int first = builder->shape.mesh.vertices.count;
    const ring ends[2] = {from, to};
    for (int end = 0; end < 2; end++) {
        for (int side = 0; side < SIDES; side++) {
            vec3d outward = vec(cos(2 * PI * side / SIDES), sin(2 * PI * side / SIDES), 0);
            vec3d position = vec_add_scaled(vec(0, 0, ends[end].height), outward, ends[end].radius);
            vec3d normal =
                vec_add_scaled(vec(0, 0, from.radius - to.radius), outward, to.height - from.height);
            shape_add_vertex(builder, (mesh_vertex){position, vec_unit(normal)});
        }
    }

    // A ring with no radius is a point, and has no triangles standing on it.
    for (int end = 0; end < 2; end++) {
        for (int side = 0; side < SIDES && ends[end].radius > 0; side++) {
            int vertex = first + side;
            int next = first + (side + 1) % SIDES;
            const mesh_triangle halves[2] = {{{vertex, next, next + SIDES}},
                                             {{vertex, next + SIDES, vertex + SIDES}}};
            shape_add_triangle(builder, halves[end], (mesh_vertex[3]){0});
        }
    }
    shape_end_face(builder, (colour){0}, true);
}

int toolbox_take_hand(fitter_scene *scene, int kind, int hand_index, error *out_error)
{
    char *name = text_format(hand_index ? "other %s hand" : "%s hand", hand_kind_names[kind]);
    int part = assembly_find_added(&scene->assembly, name);
    if (part >= 0) {
        free(name);
        return part;
    }
    bool is_large = kind % SIZES_PER_GLOVE == 1;
    double scale = is_large ? 1 : scene->standards.small_hand;
    const double *widths = scene->standards.hand_widths[kind / SIZES_PER_GLOVE];
    const double *lengths = scene->standards.hand_lengths;
    const ring rings[RINGS] = {{0, 0},
                               {scale * widths[0] / 2, 0},
                               {scale * widths[1] / 2, scale * lengths[0]},
                               {scale * widths[1] / 2, scale * lengths[1]},
                               {scale * widths[2] / 2, scale * lengths[2]},
                               {0, scale * lengths[2]}};
    shape_builder builder = {0};
    for (int i = 1; i < RINGS; i++) {
        add_band(&builder, rings[i - 1], rings[i]);
    }
    return assembly_add_part(&scene->assembly,
                             (new_part){name, shape_finish(&builder), skin_colour, ROLE_HAND, .replaces = -1},
                             out_error);
}
