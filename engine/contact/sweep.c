// Testing one part's move past another along its whole length, and finding the points that stop it.

#include "contact/world.h"

// A turn is tested as straight pieces, which stray from its arcs by at most this.
#define CHORD_ERROR 0.005

// Triangles this near already cross, which only an allowed overlap can explain.
#define CROSSING 1e-6

// Of stops nearer together than this share of the smaller part's radius, with normals within this cosine,
// only the tightest is kept.
#define STOP_SPACING 0.05
#define SAME_WAY 0.995

enum {
    MAX_ADVANCES = 32,
    MAX_STOPS_PER_PAIR = 96,
    HARVEST_WORK = 3000
};

typedef struct impact {
    bool found, hasty;
    double share;
    affine when;
    const tree_node *leaves[2];
} impact;

typedef struct harvest {
    contact_world *world;
    int parts[2];
    affine first_from_second; // at the time looked at
    contact_list *stops;
    int first_stop;
    double spacing;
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

// Conservative advancement. The plane between the nearest points keeps two triangles apart for a time that
// is known exactly, so one that slides along another is cleared in one go, however far it moves.
static double time_of_impact(const pair_walk *walk, triangle moving, const triangle *end,
                             const triangle *still)
{
    double time = 0;
    double floor = NEAREST_ALLOWED;
    for (int advance = 0; advance < MAX_ADVANCES; advance++) {
        vec3d nearest[2];
        double distance = triangle_distance(&moving, still, nearest);
        *walk->work += 2;
        if (advance == 0 && !(distance > CROSSING)) {
            return INFINITY;
        }
        floor = advance == 0 ? clamped(distance / 2, 100 * CROSSING, floor) : floor;
        vec3d normal = vec_unit(vec_sub(nearest[0], nearest[1]));
        double share = time_to_plane(&moving, end, normal,
                                     triangle_highest(still, normal) + lesser(0.9 * floor, 0.999 * distance));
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
        impact *hit = walk->context;
        walk->within = time > 0 && !hit->hasty ? walk->within : -1;
        *hit = (impact){true, hit->hasty, hit->share * time, walk->end, {first_leaf, second_leaf}};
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
    for (int i = job->first_stop; i < job->stops->count; i++) {
        contact_point *known = &job->stops->items[i];
        if (known->parts[0] == stop.parts[0] && vec_distance(known->point, stop.point) < job->spacing &&
            vec_dot(known->normal, normal) > SAME_WAY) {
            *known = stop.gap < known->gap ? stop : *known;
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
    double distance = triangle_distance(&flats[0], &flats[1], nearest);
    if (distance > walk->within || !(distance > CROSSING)) {
        return;
    }
    *walk->work += 6;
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
    walk->within = job->stops->count < job->first_stop + MAX_STOPS_PER_PAIR ? walk->within : -1;
}

// At an impact or, given NULL, where the parts are. Stops only steer, so there is no harm in missing some.
static void harvest_stops(contact_world *world, int first, int second, const impact *hit, contact_list *stops)
{
    pair_walk walk = world_hard_walk(world, first, second);
    walk.start = hit ? hit->when : walk.start;
    harvest job = {world,
                   {first, second},
                   affine_inverse(&walk.start),
                   stops,
                   stops->count,
                   STOP_SPACING *
                       lesser(box_radius(walk.cores[0]->shape->box), box_radius(walk.cores[1]->shape->box))};
    walk.within = hit ? 1.5 * NEAREST_ALLOWED : GRAZING;
    walk.visit = harvest_leaves;
    walk.context = &job;
    walk.work_limit = world->work + HARVEST_WORK;
    if (hit) {
        harvest_leaves(&walk, hit->leaves[0], hit->leaves[1]);
    }
    walk_cores(&walk);
}

void contact_find_stops(contact_world *world, int first, int second, contact_list *stops)
{
    harvest_stops(world, first, second, NULL, stops);
    overlap *allowed = world_overlap(world, first, second);
    if (allowed) {
        overlap_find_stops(world, allowed, stops);
    }
}

path_verdict sweep_pair(contact_world *world, const int parts[2], int64_t work_limit, sweep_mark *mark,
                        contact_list *stops)
{
    const body *mover = &world->bodies[parts[0]];
    const body *other = &world->bodies[parts[1]];
    pose3d from = pose_relative(other->pose, mover->pose);
    pose3d to = pose_relative(other->next_pose, mover->next_pose);
    box3d box = part_shape(world->whole, parts[0])->box;
    double travel = pose_distance(from, to, box_centre(box), box_radius(box));
    int pieces = (int)ceil(sqrt(vec_length(pose_turn(from, to)) * travel / (8 * CHORD_ERROR)) + 1e-9);
    impact first_impact = {.hasty = mark->hasty, .share = 1};
    pair_walk walk = world_hard_walk(world, parts[0], parts[1]);
    walk.sweeps = true;
    walk.visit = sweep_leaves;
    walk.context = &first_impact;
    walk.work_limit = work_limit;
    for (; mark->piece < pieces; mark->piece++, mark->place = 0) {
        walk.start =
            affine_from(mark->piece == 0 ? from : pose_screw_lerp(from, to, (double)mark->piece / pieces));
        walk.end = affine_from(
            mark->piece + 1 == pieces ? to : pose_screw_lerp(from, to, (mark->piece + 1.0) / pieces));
        walk.within = NEAREST_ALLOWED;
        walk.resume_at = mark->place;
        walk_cores(&walk);
        mark->place = walk.stopped_at;
        if (first_impact.found && stops) {
            harvest_stops(world, parts[0], parts[1], &first_impact, stops);
        }
        if (first_impact.found) {
            mark->share = (mark->piece + first_impact.share) / pieces;
            return PATH_BLOCKED;
        }
        if (walk.stopped_at != WALK_END) {
            return PATH_UNDECIDED;
        }
    }
    return PATH_CLEAR;
}
