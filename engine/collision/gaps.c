// The distance between parts. A modelled thread counts as the cylinder through its crests.

#include "collision/world.h"

// A gap may be found too wide by this share, or by the second where the work is limited.
#define GAP_ERROR_SHARE 0.002
#define HURRIED_ERROR_SHARE 0.02

// How much wider a gap between collision meshes can be than the true one, away from coarse bores.
#define MARGINS (4 * MESH_MARGIN)

enum {
    // One pair may have this share of the work, so that a hard one does not use it all up.
    PAIRS_SHARING_WORK = 4,

    TOUCHING_WORK = 4000
};

typedef struct gap_finder {
    collision_world *world;
    gap_search search;
    int64_t work_limit;
    distance_search nearest;
    int parts[2];
    bool was_cut_short;
} gap_finder;

static gap_finder begin_finding(collision_world *world, gap_search search)
{
    gap_finder finder = {
        .world = world,
        .search = search,
        .work_limit = UNLIMITED_WORK,
        .nearest = {.distance = search.range + MARGINS, .enough = search.enough, .error = GAP_ERROR_SHARE}};
    if (search.work_limit > 0) {
        finder.work_limit = world->work + search.work_limit;
        finder.nearest.error = HURRIED_ERROR_SHARE;
    }
    return finder;
}

static mesh_pair envelopes_of(collision_world *world, const int parts[2], pose3d *out_pose)
{
    *out_pose = pose_relative(world->bodies[parts[1]].pose, world->bodies[parts[0]].pose);
    return (mesh_pair){.meshes = {mesh_store_get(world->store, parts[0], MESH_ENVELOPE),
                                  mesh_store_get(world->store, parts[1], MESH_ENVELOPE)}};
}

static void measure_pair(gap_finder *finder, const int parts[2], const triangle_pair *hint,
                         int64_t work_limit)
{
    collision_world *world = finder->world;
    pose3d pose;
    mesh_pair meshes = envelopes_of(world, parts, &pose);
    if (proximity_distance(&meshes, pose, hint, &finder->nearest, &world->work, work_limit)) {
        finder->parts[0] = parts[0];
        finder->parts[1] = parts[1];
    }
    if (world->work > work_limit) {
        finder->was_cut_short = true;
    }
}

static contact_gap gap_found(const gap_finder *finder)
{
    if (!finder->nearest.is_found) {
        return contact_no_gap();
    }
    pose3d pose;
    mesh_pair meshes = envelopes_of(finder->world, finder->parts, &pose);
    contact_gap gap = {.parts = {finder->parts[0], finder->parts[1]}};
    gap.distance = proximity_true_distance(&meshes, pose, &finder->nearest, gap.points);
    for (int side = 0; side < 2; side++) {
        gap.points[side] = pose_apply(finder->world->bodies[gap.parts[1]].pose, gap.points[side]);
    }
    return gap.distance <= finder->search.range ? gap : contact_no_gap();
}

static bool may_be_nearer(const gap_finder *finder, int first, int second)
{
    const body *bodies = finder->world->bodies;
    return bodies[first].present && bodies[second].present &&
           box_distance(bodies[first].box, bodies[second].box) <= proximity_distance_bound(&finder->nearest);
}

contact_gap collision_gap_between(collision_world *world, int first, int second, gap_search search)
{
    gap_finder finder = begin_finding(world, search);
    if (may_be_nearer(&finder, first, second)) {
        measure_pair(&finder, (int[]){first, second}, NULL, finder.work_limit);
    }
    return gap_found(&finder);
}

bool collision_is_clear_of(collision_world *world, const int_list *parts, int other, gap_search search)
{
    search.enough = search.range;
    gap_finder finder = begin_finding(world, search);
    for (int i = 0; i < parts->count; i++) {
        if (parts->items[i] == other) {
            return false;
        }
        if (may_be_nearer(&finder, parts->items[i], other)) {
            measure_pair(&finder, (int[]){parts->items[i], other}, NULL, finder.work_limit);
        }
        if (finder.was_cut_short || gap_found(&finder).parts[0] >= 0) {
            return false;
        }
    }
    return true;
}

static int64_t limit_for_one_pair(const gap_finder *finder)
{
    if (finder->search.work_limit == 0) {
        return UNLIMITED_WORK;
    }
    return finder->world->work + finder->search.work_limit / PAIRS_SHARING_WORK;
}

static void visit_for_gap(pair_search *search, int own_part, int other)
{
    gap_finder *finder = search->context;
    const nearest_cache *last = &finder->world->nearest;
    if (own_part != last->parts[0] || other != last->parts[1]) {
        measure_pair(finder, (int[]){own_part, other}, NULL, limit_for_one_pair(finder));
    }
    bool has_work = finder->world->work <= finder->work_limit;
    search->range = has_work ? proximity_distance_bound(&finder->nearest) : END_OF_SEARCH;
}

contact_gap collision_nearest(collision_world *world, const int_list *parts, const int_list *ignored_parts,
                              gap_search search)
{
    gap_finder finder = begin_finding(world, search);
    nearest_cache *last = &world->nearest;
    bool still_counts = last->parts[0] >= 0 && list_find(parts, last->parts[0]) >= 0 &&
                        list_find(parts, last->parts[1]) < 0 &&
                        !(ignored_parts && list_find(ignored_parts, last->parts[1]) >= 0);
    if (still_counts && may_be_nearer(&finder, last->parts[0], last->parts[1])) {
        measure_pair(&finder, last->parts, &last->leaves, limit_for_one_pair(&finder));
    }
    world_leave_out(world, ignored_parts);
    world_group(world, parts, GROUP_AT_REST + 1);
    broad_phase_search(&world->tree, &(pair_search){proximity_distance_bound(&finder.nearest), visit_for_gap,
                                                    &finder, &world->work});
    world_rest_all(world, parts);
    world_rest_all(world, ignored_parts);
    *last = (nearest_cache){.parts = {-1, -1}};
    if (finder.nearest.is_found) {
        *last = (nearest_cache){{finder.parts[0], finder.parts[1]}, finder.nearest.leaves};
    }
    return gap_found(&finder);
}

void collision_list_touching(collision_world *world, const int_list *parts, int_list *touching_parts)
{
    body_pair_list pairs = {0};
    world_group(world, parts, GROUP_AT_REST + 1);
    world_list_pairs(world, LINEAR_SLOP, &pairs);
    world_rest_all(world, parts);
    gap_search search = {.range = LINEAR_SLOP, .enough = CONTACT_TOLERANCE, .work_limit = TOUCHING_WORK};
    for (int i = 0; i < pairs.count; i++) {
        const int *pair = pairs.items[i].parts;
        if (list_find(touching_parts, pair[1]) < 0 &&
            collision_gap_between(world, pair[0], pair[1], search).parts[0] >= 0) {
            PUSH(*touching_parts, pair[1]);
        }
    }
    free(pairs.items);
}

static void visit_for_room(pair_search *search, int own_part, int other)
{
    const body *bodies = search->context;
    double distance = box_distance(bodies[own_part].box, bodies[other].box);
    search->range = distance > 0 ? distance : END_OF_SEARCH;
}

double collision_room(collision_world *world, const int_list *parts, double range)
{
    pair_search search = {range, visit_for_room, world->bodies, &world->work};
    world_group(world, parts, GROUP_AT_REST + 1);
    broad_phase_search(&world->tree, &search);
    world_rest_all(world, parts);
    return greater(search.range, 0);
}

double collision_distance(collision_world *world, int part, vec3d point, vec3d *out_nearest)
{
    pose3d pose = world->bodies[part].pose;
    const collision_mesh *collider = mesh_store_get(world->store, part, MESH_ENVELOPE);
    double distance =
        proximity_signed_distance(collider, pose_unapply(pose, point), out_nearest, &world->work);
    *out_nearest = pose_apply(pose, *out_nearest);
    return distance;
}
