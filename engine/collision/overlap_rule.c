// The remedies for an overlap are tried from the one that gives away least:
//
// 1. A thread is cut back, since only a thread may be wider than its hole.
// 2. The faces that overlap are drawn farther in. Contact between them is then as exact as any other.
// 3. Two sheets that coincide, and have no inside to be drawn into, are shifted apart.
// 4. The faces pass through each other, and points spread over both parts keep within a depth.

#include "collision/overlap_rule.h"

#include "forms/envelope.h"

// Beyond this, drawing a mesh in would turn its small features inside out.
#define GREATEST_INSET (10 * LINEAR_SLOP)
#define LEAST_INSET (GREATEST_INSET / 32)

// How much deeper than designed the points of a deep overlap may go.
#define DEPTH_MARGIN (2 * MESH_MARGIN - REST_GAP)

// Walls that pass this many times farther through each other than into each other are too thin for a depth
// to hold them.
#define THIN_WALL_RATIO 4

enum {
    INSET_HALVINGS = 2,
    CUBE_DIRECTIONS = 27
};

overlap_rule overlap_rule_copy(const overlap_rule *rule)
{
    overlap_rule copy = *rule;
    for (int side = 0; side < 2; side++) {
        const face_marks *faces = &rule->faces[side];
        copy.faces[side] = (face_marks){memory_copy(faces->items, (size_t)faces->count, sizeof(bool)),
                                        faces->count, faces->count};
    }
    return copy;
}

void overlap_rule_free(overlap_rule *rule)
{
    free(rule->faces[0].items);
    free(rule->faces[1].items);
    *rule = (overlap_rule){0};
}

mesh_pair overlap_rule_meshes(const overlap_rule *rule, const placed_parts *pair)
{
    return (mesh_pair){{mesh_store_get(pair->store, pair->parts[0], rule->variants[0]),
                        mesh_store_get(pair->store, pair->parts[1], rule->variants[1])},
                       rule->filter,
                       {rule->faces[0].items, rule->faces[1].items},
                       .inset = rule->inset};
}

depth_limit overlap_rule_depth_limit(const overlap_rule *rule, const placed_parts *pair)
{
    return (depth_limit){.depth = rule->depth,
                         .samples = {mesh_store_samples(pair->store, pair->parts[0], rule->variants[0]),
                                     mesh_store_samples(pair->store, pair->parts[1], rule->variants[1])}};
}

bool overlap_rule_permits(const overlap_rule *rule, const placed_parts *pair, double gap)
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    pose3d pose = overlap_rule_pose(rule, pair->pose);
    if (proximity_is_within(&meshes, pose, gap, pair->work)) {
        return false;
    }
    if (rule->depth > 0) {
        depth_limit limit = overlap_rule_depth_limit(rule, pair);
        return depth_limit_measure(&limit, &meshes, pose, pair->work) <= rule->depth;
    }
    return rule->filter == OVERLAP_SKIP_BOTH || !proximity_is_buried(&meshes, pose, pair->work);
}

static bool leaves_room(const overlap_rule *rule, const placed_parts *pair)
{
    return overlap_rule_permits(rule, pair, BEARING_GAP);
}

// All variants of a shape number their faces alike, but some have more.
static void cover_faces(face_marks *faces, const collision_mesh *collider)
{
    int count = collider->shape->mesh.faces.count;
    if (faces->count < count) {
        RESIZE(*faces, count);
    }
}

overlap_rule overlap_rule_passing_through(const placed_parts *pair)
{
    overlap_rule rule = {.filter = OVERLAP_SKIP_BOTH};
    for (int side = 0; side < 2; side++) {
        cover_faces(&rule.faces[side], mesh_store_get(pair->store, pair->parts[side], MESH_ENVELOPE));
        for (int face = 0; face < rule.faces[side].count; face++) {
            rule.faces[side].items[face] = true;
        }
    }
    return rule;
}

void overlap_rule_relieve(overlap_rule *rule, const placed_parts *pair, int side)
{
    rule->variants[side] = mesh_variant_relieved(pair->roles[side]);
    if (rule->filter != OVERLAP_NONE) {
        cover_faces(&rule->faces[side], mesh_store_get(pair->store, pair->parts[side], rule->variants[side]));
    }
}

// Adds to marks that may be there already.
static void mark_overlap(const overlap_rule *rule, const placed_parts *pair, face_marks faces[2])
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    cover_faces(&faces[0], meshes.meshes[0]);
    cover_faces(&faces[1], meshes.meshes[1]);
    proximity_mark_overlap(meshes.meshes, overlap_rule_pose(rule, pair->pose),
                           (bool *[]){faces[0].items, faces[1].items}, pair->work);
}

static bool has_marked_thread(const placed_parts *pair, int side, const face_marks *faces, bool internal)
{
    int part = pair->parts[side];
    const thread_list *threads =
        mesh_store_threads(pair->store, part, mesh_variant_relieved(pair->roles[side]));
    const mesh *envelope = &mesh_store_get(pair->store, part, MESH_ENVELOPE)->shape->mesh;
    for (int i = 0; i < threads->count; i++) {
        for (int face = 0; face < faces->count && threads->items[i].internal == internal; face++) {
            if (faces->items[face] && envelope_covers_face(&threads->items[i], envelope, face)) {
                return true;
            }
        }
    }
    return false;
}

static bool can_be_relieved(const overlap_rule *rule, const placed_parts *pair, int side)
{
    mesh_variant relief = mesh_variant_relieved(pair->roles[side]);
    return rule->variants[side] == MESH_ENVELOPE &&
           mesh_store_threads(pair->store, pair->parts[side], relief)->count > 0;
}

// Returns whether it cut back any thread.
static bool relieve_threads(overlap_rule *rule, const placed_parts *pair, bool internal)
{
    if (!can_be_relieved(rule, pair, 0) && !can_be_relieved(rule, pair, 1)) {
        return false;
    }
    face_marks faces[2] = {{0}, {0}};
    mark_overlap(rule, pair, faces);
    bool has_relieved = false;
    for (int side = 0; side < 2; side++) {
        if (can_be_relieved(rule, pair, side) && has_marked_thread(pair, side, &faces[side], internal)) {
            overlap_rule_relieve(rule, pair, side);
            has_relieved = true;
        }
        free(faces[side].items);
    }
    return has_relieved;
}

static double greatest_marked_error(const overlap_rule *rule, const placed_parts *pair)
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    double greatest = 0;
    for (int side = 0; side < 2; side++) {
        const mesh *surface = &meshes.meshes[side]->shape->mesh;
        for (int face = 0; face < surface->faces.count; face++) {
            if (rule->faces[side].items[face]) {
                greatest = greater(greatest, surface->faces.items[face].error);
            }
        }
    }
    return greatest;
}

static bool try_inset(overlap_rule *rule, const placed_parts *pair, double inset)
{
    overlap_rule trial = *rule;
    trial.filter = OVERLAP_INSET;
    trial.inset = inset;
    if (!leaves_room(&trial, pair)) {
        return false;
    }
    *rule = trial;
    return true;
}

static bool find_inset(overlap_rule *rule, const placed_parts *pair)
{
    double too_little = rule->inset;
    double inset = greater(rule->inset, LEAST_INSET);
    while (!try_inset(rule, pair, inset)) {
        if (inset >= GREATEST_INSET) {
            return false;
        }
        too_little = inset;
        inset = lesser(2 * inset, GREATEST_INSET);
    }
    for (int i = 0; i < INSET_HALVINGS && rule->inset - too_little > LEAST_INSET; i++) {
        double middle = (too_little + rule->inset) / 2;
        if (!try_inset(rule, pair, middle)) {
            too_little = middle;
        }
    }

    // Facets that happen to nest now will ride over each other once a part has turned.
    try_inset(rule, pair, rule->inset + greatest_marked_error(rule, pair) / 2 + LEAST_INSET / 2);
    return true;
}

static vec3d normal_where_they_meet(const overlap_rule *rule, const placed_parts *pair)
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    distance_search nearest = {.distance = BEARING_GAP, .enough = BEARING_GAP};
    if (!proximity_distance(&meshes, pair->pose, NULL, &nearest, pair->work, UNLIMITED_WORK)) {
        return vec(0, 0, 0);
    }
    triangle facet = mesh_pair_triangle(&meshes, &nearest.leaves, 1);
    return triangle_normal(&facet);
}

static bool try_shift(overlap_rule *rule, const placed_parts *pair, vec3d direction)
{
    overlap_rule trial = *rule;
    trial.shift = vec_scale(direction, LINEAR_SLOP);
    if (vec_length(direction) == 0 || !leaves_room(&trial, pair)) {
        return false;
    }
    *rule = trial;
    return true;
}

// Where either side would do, the first part stays on the side where most of it is. A sheet that lies in a
// corner needs a shift away from each wall.
static bool find_shift(overlap_rule *rule, const placed_parts *pair)
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    if (!meshes.meshes[0]->has_sheets && !meshes.meshes[1]->has_sheets) {
        return false;
    }
    vec3d normal = normal_where_they_meet(rule, pair);
    vec3d offset = vec_sub(pose_apply(pair->pose, meshes.meshes[0]->centre), meshes.meshes[1]->centre);
    if (vec_dot(normal, offset) < -LINEAR_SLOP) {
        normal = vec_negate(normal);
    }
    bool is_found = try_shift(rule, pair, normal) || try_shift(rule, pair, vec_negate(normal));
    for (int i = 0; i < CUBE_DIRECTIONS && !is_found; i++) {
        const int steps[3] = {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1};
        is_found = try_shift(rule, pair, vec(steps[0], steps[1], steps[2]));
    }
    return is_found;
}

// The samples may find a deeper spot than the search does, and where the parts lie must always be allowed.
static void limit_depth(overlap_rule *rule, const placed_parts *pair)
{
    mesh_pair meshes = overlap_rule_meshes(rule, pair);
    pose3d pose = overlap_rule_pose(rule, pair->pose);
    bool *const faces[2] = {rule->faces[0].items, rule->faces[1].items};
    depth_limit limit = overlap_rule_depth_limit(rule, pair);
    double depth = greater(proximity_penetration(meshes.meshes, pose, faces, pair->work).depth,
                           depth_limit_measure(&limit, &meshes, pose, pair->work));
    bool has_solid = meshes.meshes[0]->encloses || meshes.meshes[1]->encloses;
    bool is_thin = !has_solid ||
                   (depth < 2 * GREATEST_INSET && proximity_piercing(meshes.meshes, pose, pair->work).depth >
                                                      THIN_WALL_RATIO * (depth + 2 * MESH_MARGIN));
    if (is_thin && rule->depth == 0) {
        rule->filter = OVERLAP_SKIP_BOTH;
    } else {
        rule->filter = OVERLAP_SKIP_EITHER;
        rule->depth = greater(rule->depth, greater(depth, 2 * rule->inset) + DEPTH_MARGIN);
    }
    rule->inset = 0;
}

bool overlap_rule_widen(overlap_rule *rule, const placed_parts *pair)
{
    if (leaves_room(rule, pair)) {
        return false;
    }
    for (int is_internal = 0; is_internal < 2; is_internal++) {
        if (relieve_threads(rule, pair, is_internal) && leaves_room(rule, pair)) {
            return true;
        }
    }
    mark_overlap(rule, pair, rule->faces);
    bool is_shallow = rule->filter == OVERLAP_NONE || rule->filter == OVERLAP_INSET;
    if (!is_shallow || (!find_inset(rule, pair) && !find_shift(rule, pair))) {
        limit_depth(rule, pair);
    }
    return true;
}
