#include "contact/core.h"

#include <meshoptimizer.h>

// Where faces meet at a knife edge, no point is that deep in both. The point then moves this many skins.
#define FARTHEST_INSET 3

// A small part gets fewer samples across it, so that they are no closer than this.
#define SAMPLE_SPACING 1.0

enum {
    INSET_ROUNDS = 8,
    MOST_SAMPLES_ACROSS = 40,
    LEAST_SAMPLES_ACROSS = 10
};

// Moves each welded vertex until it is a skin below every face that meets there.
static void draw_in(core *built)
{
    const mesh *outer = &built->shape->mesh;
    int *welded = mesh_weld(outer);
    vec3d *insets = NEW(vec3d, outer->vertices.count);
    double *skins = NEW(double, outer->vertices.count);
    for (int round = 0; round < INSET_ROUNDS; round++) {
        for (const mesh_face *face = outer->faces.items; face < outer->faces.items + outer->faces.count;
             face++) {
            double skin = SKIN + FACET_MIDDLE * face->excess;
            for (int i = face->first_vertex; face->encloses && i < face->first_vertex + face->vertex_count;
                 i++) {
                vec3d normal = outer->vertices.items[i].normal;
                insets[welded[i]] = vec_add_scaled(insets[welded[i]], normal,
                                                   -greater(skin + vec_dot(insets[welded[i]], normal), 0));
                skins[welded[i]] = greater(skins[welded[i]], skin);
            }
        }
    }
    for (int i = 0; i < outer->vertices.count; i++) {
        vec3d inset = insets[welded[i]];
        built->points[i] = vec_add_scaled(outer->vertices.items[welded[i]].position, vec_unit(inset),
                                          lesser(vec_length(inset), FARTHEST_INSET * skins[welded[i]]));
    }
    free(skins);
    free(insets);
    free(welded);
}

static void measure_range(core_face *face, const triangle *triangles, int count)
{
    const cm_surface_def *surface = face->surface;
    face->low = INFINITY;
    face->high = -INFINITY;
    for (int i = 0; i < 3 * count; i++) {
        vec3d from = vec_sub(triangles[i / 3].corners[i % 3], surface->origin);
        vec3d to = vec_across(vec_sub(triangles[i / 3].corners[(i + 1) % 3], surface->origin), surface->axis);
        bool is_plane = surface->type == CM_PLANE;
        double farthest =
            is_plane ? vec_dot(from, surface->axis) : vec_length(vec_across(from, surface->axis));
        face->low = lesser(face->low, is_plane ? farthest
                                               : vec_length(nearest_on_segment(
                                                     vec_across(from, surface->axis), to, vec(0, 0, 0))));
        face->high = greater(face->high, farthest);
    }
}

static bool is_axle_of(const cm_surface_def *round, const cm_surface_def *own, box3d box)
{
    bool through_middle =
        fabs(vec_dot(round->axis, own->axis)) > 0.9999 &&
        vec_length(vec_across(vec_sub(box_centre(box), round->origin), round->axis)) < 0.02 * box_radius(box);
    return (round->type == CM_CYLINDER || round->type == CM_CONE) && round->sweep > PI &&
           (round == own || (own->type == CM_PLANE && through_middle));
}

static void find_axle(const core *built, const mesh_face *face, core_face *made)
{
    const cm_surface_def *surfaces = built->shape->surfaces.items;
    for (int i = 0; face->surface >= 0 && i < built->shape->surfaces.count && !made->axle; i++) {
        made->axle = is_axle_of(&surfaces[i], &surfaces[face->surface], made->box) ? &surfaces[i] : NULL;
    }
    for (int i = 0; made->axle && i < face->vertex_count; i++) {
        made->reach =
            greater(made->reach,
                    vec_length(vec_across(vec_sub(built->points[face->first_vertex + i], made->axle->origin),
                                          made->axle->axis)));
    }
}

// A triangle with no area has no axes of its own.
static void mend_box(const core *built, tree_node *node)
{
    if (node->triangle >= 0 &&
        !(fabs(vec_dot(vec_cross(node->box.axes.x, node->box.axes.y), node->box.axes.z)) > 0.999)) {
        triangle flat = core_triangle(built, node->triangle);
        box3d box = box_with_point(
            box_with_point(box_make(flat.corners[0], flat.corners[0]), flat.corners[1]), flat.corners[2]);
        node->box =
            (oriented_box){mat_from_quat(quat_identity()), box_centre(box), vec_scale(box_size(box), 0.5)};
    }
}

static core_face build_face(core *built, int index)
{
    const mesh_face *face = &built->shape->mesh.faces.items[index];
    core_face made = {.root = face->triangle_count > 0 ? built->nodes.count : -1, .box = box_empty()};
    if (made.root < 0) {
        return made;
    }
    triangle *triangles = NEW(triangle, face->triangle_count);
    for (int i = 0; i < face->triangle_count; i++) {
        triangles[i] = core_triangle(built, face->first_triangle + i);
    }
    for (int i = 0; i < face->vertex_count; i++) {
        made.box = box_with_point(made.box, built->points[face->first_vertex + i]);
    }
    if (face->surface >= 0 && built->shape->surfaces.items[face->surface].type <= CM_CYLINDER) {
        made.surface = &built->shape->surfaces.items[face->surface];
        measure_range(&made, triangles, face->triangle_count);
    }
    find_axle(built, face, &made);
    RESIZE(built->nodes, made.root + 2 * face->triangle_count - 1);
    fcl_build_tree(triangles, face->triangle_count, built->nodes.items + made.root);
    for (tree_node *node = built->nodes.items + made.root; node < built->nodes.items + built->nodes.count;
         node++) {
        node->face = index;
        node->triangle += node->triangle >= 0 ? face->first_triangle : 0;
        for (int k = 0; k < 2 && node->triangle < 0; k++) {
            node->children[k] += made.root;
        }
        mend_box(built, node);
    }
    built->encloses |= face->encloses;
    free(triangles);
    return made;
}

// Splits the faces at the middle of their centres, and returns the root.
static int build_over_faces(core *built, int *faces, int count)
{
    if (count == 1) {
        return built->faces[faces[0]].root;
    }
    box3d box = box_empty();
    box3d centres = box_empty();
    for (int i = 0; i < count; i++) {
        box = box_union(box, built->faces[faces[i]].box);
        centres = box_with_point(centres, box_centre(built->faces[faces[i]].box));
    }
    int axis = vec_largest_axis(box_size(centres));
    int below = 0;
    for (int i = 0; i < count; i++) {
        int face = faces[i];
        if (vec_at(box_centre(built->faces[face].box), axis) < vec_at(box_centre(centres), axis)) {
            faces[i] = faces[below];
            faces[below++] = face;
        }
    }
    below = below > 0 && below < count ? below : count / 2;
    tree_node node = {
        {mat_from_quat(quat_identity()), box_centre(box), vec_scale(box_size(box), 0.5)}, {0, 0}, -1, -1};
    node.children[0] = build_over_faces(built, faces, below);
    node.children[1] = build_over_faces(built, faces + below, count - below);
    return PUSH(built->nodes, node);
}

void core_build(core *built, const cad_shape *shape)
{
    const mesh *outer = &shape->mesh;
    *built = (core){.shape = shape,
                    .points = NEW(vec3d, outer->vertices.count),
                    .faces = NEW(core_face, outer->faces.count),
                    .sampling = monitor_create()};
    built->nodes.capacity = 2 * outer->triangles.count;
    built->nodes.items = NEW(tree_node, built->nodes.capacity);
    draw_in(built);
    int *meshed = NEW(int, outer->faces.count);
    int count = 0;
    for (int i = 0; i < outer->faces.count; i++) {
        built->faces[i] = build_face(built, i);
        if (built->faces[i].root >= 0) {
            meshed[count++] = i;
        }
    }
    built->root = build_over_faces(built, meshed, count);
    free(meshed);
}

void core_free(core *doomed)
{
    free(doomed->points);
    free(doomed->faces);
    free(doomed->nodes.items);
    free(doomed->samples.items);
    monitor_destroy(doomed->sampling);
}

// Of the samples from `first` on, keeps the earliest in each cell of a grid.
static void thin_samples(core *sampled, int first, double spacing)
{
    size_t count = (size_t)(sampled->samples.count - first);
    vec3d *samples = sampled->samples.items + first;
    int64_t *cells = NEW(int64_t, 3 * count);
    unsigned *places = NEW(unsigned, count);
    for (size_t i = 0; i < 3 * count; i++) {
        cells[i] = llround(vec_at(samples[i / 3], (int)(i % 3)) / spacing);
    }
    meshopt_generateVertexRemap(places, NULL, count, cells, count, 3 * sizeof *cells);
    unsigned kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (places[i] == kept) {
            samples[kept++] = samples[i];
        }
    }
    sampled->samples.count = first + (int)kept;
    free(places);
    free(cells);
}

// Vertices get a finer grid, since corners are what digs in.
static void spread_samples(core *sampled)
{
    const mesh *outer = &sampled->shape->mesh;
    double size = 2 * box_radius(sampled->shape->box);
    double spacing = clamped(SAMPLE_SPACING, size / MOST_SAMPLES_ACROSS, size / LEAST_SAMPLES_ACROSS);
    for (int i = 0; i < outer->vertices.count; i++) {
        PUSH(sampled->samples, sampled->points[i]);
    }
    thin_samples(sampled, 0, spacing / 2);
    int corners = sampled->samples.count;
    for (int i = 0; i < outer->triangles.count; i++) {
        triangle flat = core_triangle(sampled, i);
        triangle_spread_points(&flat, spacing, &sampled->samples);
    }
    thin_samples(sampled, corners, spacing);
}

// Copies of a world share its cores.
void core_spread_samples(core *sampled)
{
    monitor_enter(sampled->sampling);
    if (sampled->samples.count == 0) {
        spread_samples(sampled);
    }
    monitor_leave(sampled->sampling);
}
