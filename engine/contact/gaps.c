// The distance between parts. It is sought between their cores, and then read from their meshes.

#include "contact/world.h"

// A gap that could be narrower by only this much is not looked for. Between parallel faces that is all of
// them.
#define GAP_ERROR 0.01
#define GAP_SHARE 0.002
#define HURRIED_GAP_SHARE 0.02

// How much wider a gap between cores can be than that between meshes, away from coarse bores.
#define CORE_MARGIN (4 * SKIN)

enum {
    FIRST_LOOK_WORK = 120
};

typedef struct gap_hunt {
    contact_world *world;
    gap_search search;
    int64_t work_limit;
    int walking[2];
    double distance; // between cores
    int parts[2];
    const tree_node *leaves[2];
} gap_hunt;

static double worth_finding(const gap_hunt *job)
{
    double share = job->parts[0] < 0 ? 0 : job->search.work_limit ? HURRIED_GAP_SHARE : GAP_SHARE;
    return job->distance < job->search.enough ? -1 : job->distance * (1 - share) - GAP_ERROR;
}

static void measure_leaves(pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf)
{
    gap_hunt *job = walk->context;
    vec3d nearest[2];
    double distance = walk_leaf_distance(walk, first_leaf, second_leaf, nearest);
    if (distance < job->distance) {
        *job = (gap_hunt){job->world,
                          job->search,
                          job->work_limit,
                          {job->walking[0], job->walking[1]},
                          distance,
                          {job->walking[0], job->walking[1]},
                          {first_leaf, second_leaf}};
        walk->within = worth_finding(job);
    }
}

static gap_hunt begin_hunt(contact_world *world, gap_search search)
{
    return (gap_hunt){.world = world,
                      .search = search,
                      .work_limit = search.work_limit ? world->work + search.work_limit : 0,
                      .distance = search.range + CORE_MARGIN,
                      .parts = {-1, -1}};
}

static void hunt_between(gap_hunt *job, int first, int second)
{
    contact_world *world = job->world;
    if (box_distance(world->bodies[first].box, world->bodies[second].box) > worth_finding(job)) {
        return;
    }
    pair_walk walk = world_walk(world, first, second);
    walk.within = worth_finding(job);
    walk.work_limit = job->work_limit;
    walk.visit = measure_leaves;
    walk.context = job;
    job->walking[0] = first;
    job->walking[1] = second;
    if (first == world->nearest_parts[0] && second == world->nearest_parts[1]) {
        measure_leaves(&walk, world->nearest_leaves[0], world->nearest_leaves[1]);
    }
    walk_cores(&walk);
}

static contact_gap gap_found(const gap_hunt *job)
{
    if (job->parts[0] < 0) {
        return contact_no_gap();
    }
    triangle outer[2];
    for (int i = 0; i < 6; i++) {
        int part = job->parts[i / 3];
        outer[i / 3].corners[i % 3] =
            pose_apply(job->world->bodies[part].pose, mesh_corner(&part_shape(job->world->whole, part)->mesh,
                                                                  job->leaves[i / 3]->triangle, i % 3));
    }
    contact_gap gap = {.parts = {job->parts[0], job->parts[1]}};
    gap.distance = lesser(triangle_distance(&outer[0], &outer[1], gap.points), job->distance);
    if (job->distance <= 2 * SKIN + GAP_ERROR) {
        gap.distance = 0;
        gap.points[1] = gap.points[0];
    }
    return gap.distance <= job->search.range ? gap : contact_no_gap();
}

contact_gap contact_gap_between(contact_world *world, int first, int second, gap_search search)
{
    gap_hunt job = begin_hunt(world, search);
    hunt_between(&job, first, second);
    return gap_found(&job);
}

static box3d box_of_parts(const contact_world *world, const int_list *parts)
{
    box3d box = box_empty();
    for (int i = 0; i < parts->count; i++) {
        box = box_union(box, world->bodies[parts->items[i]].box);
    }
    return box;
}

static int nearest_first(const void *a, const void *b)
{
    const near_pair *first = a;
    const near_pair *second = b;
    int order = (first->distance > second->distance) - (first->distance < second->distance);
    return order                                 ? order
           : first->parts[0] != second->parts[0] ? first->parts[0] - second->parts[0]
                                                 : first->parts[1] - second->parts[1];
}

// Last time's pair comes first, and the others by the distance between their boxes.
static void list_candidates(contact_world *world, const int_list *parts, double range)
{
    box3d reach = box_grown(box_of_parts(world, parts), range);
    world->candidates.count = 0;
    for (int other = 0; other < world->whole->parts.count; other++) {
        bool near = !world->bodies[other].marked && box_overlaps(reach, world->bodies[other].box);
        for (int i = 0; near && i < parts->count; i++) {
            bool was_nearest = parts->items[i] == world->nearest_parts[0] && other == world->nearest_parts[1];
            double distance =
                was_nearest ? -1 : box_distance(world->bodies[parts->items[i]].box, world->bodies[other].box);
            if (distance < range) {
                PUSH(world->candidates, (near_pair){{parts->items[i], other}, distance});
            }
        }
    }
    if (world->candidates.count > 1) {
        qsort(world->candidates.items, (size_t)world->candidates.count, sizeof(near_pair), nearest_first);
    }
}

// A first look at every pair, with a little work each, keeps one hard pair from using it all up.
static void hunt_among_candidates(gap_hunt *job)
{
    contact_world *world = job->world;
    int64_t limit = job->work_limit;
    for (int round = 0; round < 2; round++) {
        for (near_pair *pair = world->candidates.items;
             pair && pair < world->candidates.items + world->candidates.count; pair++) {
            if (pair->distance > worth_finding(job) || (limit && world->work > limit)) {
                continue;
            }
            job->work_limit = round == 0 ? world->work + FIRST_LOOK_WORK : limit;
            hunt_between(job, pair->parts[0], pair->parts[1]);
            pair->distance = world->work <= job->work_limit ? INFINITY : pair->distance;
        }
    }
}

contact_gap contact_nearest(contact_world *world, const int_list *parts, const int_list *ignored,
                            gap_search search)
{
    gap_hunt job = begin_hunt(world, search);
    world_mark(world, parts, true);
    world_mark(world, ignored, true);
    list_candidates(world, parts, job.distance);
    hunt_among_candidates(&job);
    world_mark(world, parts, false);
    world_mark(world, ignored, false);
    for (int side = 0; side < 2; side++) {
        world->nearest_parts[side] = job.parts[side];
        world->nearest_leaves[side] = job.leaves[side];
    }
    return gap_found(&job);
}

double contact_room(contact_world *world, const int_list *parts)
{
    box3d box = box_of_parts(world, parts);
    double room = INFINITY;
    world_mark(world, parts, true);
    for (int other = 0; other < world->whole->parts.count && room > 0; other++) {
        room = world->bodies[other].marked ? room : lesser(room, box_distance(box, world->bodies[other].box));
    }
    world_mark(world, parts, false);
    return room;
}
