// Testing a move along its whole length, and finding the points that stop it.

#include "contact/world.h"

// A turn is tested as straight pieces, which stray from its arcs by at most this.
#define CHORD_ERROR 0.005

// Triangles this near already cross, which only an allowed overlap can explain.
#define CROSSING 1e-6

enum {
    MAX_ADVANCES = 32,
    MAX_STOPS_PER_PAIR = 256
};

typedef struct impact {
    bool found;
    affine when;
} impact;

typedef struct harvest {
    contact_world *world;
    int parts[2];
    affine first_from_second; // at the time looked at
    contact_list *stops;
    int most;
} harvest;

// How much of the sweep can pass before a moving triangle comes within `gap` of a plane's front.
static double time_to_plane(const triangle *now, const triangle *end, vec3d normal, double height)
{
    double earliest = INFINITY;
    for (int i = 0; i < 3; i++) {
        double from = vec_dot(normal, now->corners[i]) - height;
        double to = vec_dot(normal, end->corners[i]) - height;
        earliest = to < 0 ? lesser(earliest, from > 0 ? from / (from - to) : 0) : earliest;
    }
    return earliest;
}

static double highest(const triangle *flat, vec3d direction)
{
    return greater(greater(vec_dot(direction, flat->corners[0]), vec_dot(direction, flat->corners[1])),
                   vec_dot(direction, flat->corners[2]));
}

// Conservative advancement. The plane between the nearest points keeps two triangles apart for a time that
// is known exactly, so one that slides along another is cleared in one go, however far it moves.
static double time_of_impact(const pair_walk *walk, triangle moving, const triangle *end,
                             const triangle *still)
{
    double time = 0;
    double floor = NEAREST_ALLOWED;
    for (int advance = 0; advance < MAX_ADVANCES; advance++) {
        vec3d nearest[2];
        double distance = fcl_triangle_distance(&moving, still, nearest);
        *walk->work += 2;
        if (advance == 0 && !(distance > CROSSING)) {
            return INFINITY;
        }
        floor = advance == 0 ? clamped(distance / 2, 100 * CROSSING, floor) : floor;
        vec3d normal = vec_unit(vec_sub(nearest[0], nearest[1]));
        double share = time_to_plane(&moving, end, normal,
                                     highest(still, normal) + lesser(0.9 * floor, 0.999 * distance));
        if (share >= 1) {
            return INFINITY;
        }
        if (distance <= floor) {
            break;
        }
        time += (1 - time) * share;
        for (int i = 0; i < 3; i++) {
            moving.corners[i] = vec_lerp(moving.corners[i], end->corners[i], share);
        }
    }
    return time;
}

// Each impact shortens the sweep, so what is left at the end is the earliest.
static void sweep_leaves(pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf)
{
    triangle own = core_triangle(walk->cores[0], first_leaf->triangle);
    triangle end = triangle_moved(own, &walk->end);
    triangle still = core_triangle(walk->cores[1], second_leaf->triangle);
    double time = time_of_impact(walk, triangle_moved(own, &walk->start), &end, &still);
    if (time < 1) {
        walk->end = affine_blend(&walk->start, &walk->end, time);
        walk->within = time > 0 ? walk->within : -1;
        *(impact *)walk->context = (impact){true, walk->end};
    }
}

// `nearest` is in the second part's frame at the time looked at. The stop is on the part of `side`.
static void add_stop(const harvest *job, const int faces[2], const vec3d nearest[2], int side)
{
    const body *bodies[2] = {&job->world->bodies[job->parts[0]], &job->world->bodies[job->parts[1]]};
    vec3d now[2] = {pose_apply(bodies[0]->pose, affine_apply(&job->first_from_second, nearest[0])),
                    pose_apply(bodies[1]->pose, nearest[1])};
    vec3d away = vec_sub(nearest[side], nearest[1 - side]);
    vec3d normal = vec_unit(quat_rotate(bodies[1 - side]->pose.rotation,
                                        side == 0 ? away : mat_apply(&job->first_from_second.turn, away)));
    double gap = vec_dot(vec_sub(now[side], now[1 - side]), normal) - STANDOFF;

    // A point that starts behind the plane comes round to it by turning, and has not dug in.
    contact_point stop = {{job->parts[side], job->parts[1 - side]},
                          {faces[side], faces[1 - side]},
                          now[side],
                          normal,
                          gap < -STANDOFF ? 0 : gap};
    for (int i = job->stops->count - 1; i >= 0 && i >= job->stops->count - 16; i--) {
        const contact_point *known = &job->stops->items[i];
        if (known->parts[0] == stop.parts[0] &&
            vec_distance(known->point, stop.point) + vec_distance(known->normal, normal) < 1e-4) {
            return;
        }
    }
    PUSH(*job->stops, stop);
}

// Flat contact needs its corners as well as one nearest point.
static void harvest_leaves(pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf)
{
    const harvest *job = walk->context;
    const int faces[2] = {first_leaf->face, second_leaf->face};
    triangle flats[2] = {triangle_moved(core_triangle(walk->cores[0], first_leaf->triangle), &walk->start),
                         core_triangle(walk->cores[1], second_leaf->triangle)};
    vec3d nearest[2];
    double distance = fcl_triangle_distance(&flats[0], &flats[1], nearest);
    if (distance > walk->within || !(distance > CROSSING)) {
        return;
    }
    bool at_a_corner = false;
    for (int i = 0; i < 6; i++) {
        int side = i / 3;
        vec3d ends[2];
        ends[side] = flats[side].corners[i % 3];
        ends[1 - side] = triangle_nearest(&flats[1 - side], ends[side]);
        if (vec_distance(ends[0], ends[1]) <= walk->within) {
            add_stop(job, faces, ends, side);
            at_a_corner |= vec_distance(ends[side], nearest[side]) < 1e-9;
        }
    }
    if (!at_a_corner) {
        add_stop(job, faces, nearest, 0);
    }
    walk->within = job->stops->count < job->most ? walk->within : -1;
}

static void harvest_stops(contact_world *world, int first, int second, const affine *when, double within,
                          contact_list *stops)
{
    pair_walk walk = world_hard_walk(world, first, second);
    walk.start = when ? *when : walk.start;
    harvest job = {
        world, {first, second}, affine_inverse(&walk.start), stops, stops->count + MAX_STOPS_PER_PAIR};
    walk.within = within;
    walk.visit = harvest_leaves;
    walk.context = &job;
    walk_cores(&walk);
}

void contact_find_stops(contact_world *world, int first, int second, contact_list *stops)
{
    harvest_stops(world, first, second, NULL, GRAZING, stops);
    overlap *allowed = world_overlap(world, first, second);
    if (allowed) {
        overlap_find_stops(world, allowed, stops);
    }
}

static bool pair_is_clear(contact_world *world, int first, int second, contact_list *stops)
{
    const body *mover = &world->bodies[first];
    const body *other = &world->bodies[second];
    pose3d from = pose_relative(other->pose, mover->pose);
    pose3d to = pose_relative(other->next_pose, mover->next_pose);
    box3d box = part_shape(world->whole, first)->box;
    double travel = pose_distance(from, to, box_centre(box), box_radius(box));
    if (travel < 1e-7) {
        return true;
    }
    int pieces = (int)ceil(sqrt(vec_length(pose_turn(from, to)) * travel / (8 * CHORD_ERROR)) + 1e-9);
    impact first_impact = {0};
    pair_walk walk = world_hard_walk(world, first, second);
    walk.sweeps = true;
    walk.visit = sweep_leaves;
    walk.context = &first_impact;
    for (int piece = 1; piece <= pieces && !first_impact.found; piece++) {
        walk.end = affine_from(piece == pieces ? to : pose_screw_lerp(from, to, (double)piece / pieces));
        walk.within = NEAREST_ALLOWED;
        walk_cores(&walk);
        walk.start = walk.end;
    }
    if (first_impact.found) {
        harvest_stops(world, first, second, &first_impact.when, 1.5 * NEAREST_ALLOWED, stops);
    }
    overlap *allowed = world_overlap(world, first, second);
    return !first_impact.found && (!allowed || overlap_holds(world, allowed, stops));
}

static box3d begin_move(contact_world *world, const contact_move *move)
{
    body *mover = &world->bodies[move->part];
    box3d box = part_shape(world->whole, move->part)->box;
    double bulge = vec_length(pose_turn(mover->pose, move->pose)) *
                   pose_distance(mover->pose, move->pose, box_centre(box), box_radius(box)) / 4;
    mover->next_pose = move->pose;
    mover->swept = box_grown(box_union(mover->box, box_moved(box, move->pose)), bulge + STANDOFF);
    return mover->swept;
}

bool contact_path_is_clear(contact_world *world, const contact_move *moves, int count, contact_list *stops)
{
    box3d reach = box_empty();
    for (int i = 0; i < count; i++) {
        reach = box_union(reach, begin_move(world, &moves[i]));
    }
    world->near.count = 0;
    for (int part = 0; part < world->whole->parts.count; part++) {
        if (box_overlaps(reach, world->bodies[part].swept)) {
            PUSH(world->near, part);
        }
    }
    bool clear = true;
    for (int i = 0; i < count; i++) {
        body *mover = &world->bodies[moves[i].part];
        mover->marked = true;
        for (int k = 0; k < world->near.count; k++) {
            const body *other = &world->bodies[world->near.items[k]];
            if (!other->marked && box_overlaps(mover->swept, other->swept)) {
                clear &= pair_is_clear(world, moves[i].part, world->near.items[k], stops);
            }
        }
    }
    for (int i = 0; i < count; i++) {
        world->bodies[moves[i].part].marked = false;
        contact_place(world, moves[i].part, world->bodies[moves[i].part].pose);
    }
    return clear;
}
