// Parts that overlap by design: they can come apart and go back, but never go deeper.

#include "contact/world.h"

#include <string.h>

// How much deeper than designed parts may go, and how far short of that a stop holds them.
#define DEPTH_MARGIN (2 * SKIN - STANDOFF)
#define STOP_MARGIN (STANDOFF - NEAREST_ALLOWED)

enum {
    MAX_PRESSED = 24,
    SAMPLES_PER_WORK = 16
};

overlap *world_overlap(const contact_world *world, int first, int second)
{
    const int_list *own = &world->bodies[first].overlaps;
    for (int i = 0; i < own->count; i++) {
        overlap *allowed = &world->overlaps.items[own->items[i]];
        if (allowed->parts[0] == second || allowed->parts[1] == second) {
            return allowed;
        }
    }
    return NULL;
}

void overlap_free(overlap *doomed)
{
    for (int side = 0; side < 2; side++) {
        free(doomed->lasting[side]);
        free(doomed->sides[side].excused);
        free(doomed->sides[side].watches);
        free(doomed->sides[side].pressed.items);
    }
}

static size_t face_count(const contact_world *world, int part)
{
    return (size_t)part_shape(world->whole, part)->mesh.faces.count;
}

overlap overlap_copy(const contact_world *world, const overlap *allowed)
{
    overlap copy = {.parts = {allowed->parts[0], allowed->parts[1]},
                    .depth = allowed->depth,
                    .lasting_depth = allowed->lasting_depth};
    for (int side = 0; side < 2; side++) {
        copy.lasting[side] = memory_copy(allowed->lasting[side], face_count(world, copy.parts[side]), 1);
        copy.sides[side].excused =
            memory_copy(allowed->sides[side].excused, face_count(world, copy.parts[side]), 1);
    }
    return copy;
}

static overlap *find_or_add(contact_world *world, const int parts[2])
{
    overlap *known = world_overlap(world, parts[0], parts[1]);
    if (known) {
        return known;
    }
    overlap added = {.parts = {parts[0], parts[1]}, .depth = -1, .lasting_depth = -1};
    for (int side = 0; side < 2; side++) {
        added.lasting[side] = NEW(bool, face_count(world, parts[side]));
        added.sides[side].excused = NEW(bool, face_count(world, parts[side]));
        core_spread_samples(world_core(world, parts[side]));
        PUSH(world->bodies[parts[side]].overlaps, world->overlaps.count);
    }
    PUSH(world->overlaps, added);
    return &LAST(world->overlaps);
}

static pose3d next_pose_in_other(const contact_world *world, const overlap *allowed, int side)
{
    return pose_relative(world->bodies[allowed->parts[1 - side]].next_pose,
                         world->bodies[allowed->parts[side]].next_pose);
}

// Brings the odometer up to the next poses.
static void wind_on(contact_world *world, overlap *allowed, int side)
{
    overlap_side *own = &allowed->sides[side];
    const core *diver = world_core(world, allowed->parts[side]);
    pose3d pose = next_pose_in_other(world, allowed, side);
    if (own->watches) {
        own->odometer +=
            pose_distance(own->last_pose, pose, box_centre(diver->shape->box), box_radius(diver->shape->box));
    } else {
        own->watches = NEW(sample_watch, diver->samples.count);
        for (int i = 0; i < diver->samples.count; i++) {
            own->watches[i] = (sample_watch){.due = -INFINITY, .nearest = -1};
        }
    }
    own->last_pose = pose;
}

// No less than a sample's depth, and exactly that if it exceeds `limit`. The cheap bounds come first.
static double bound_depth(contact_world *world, const core *host, vec3d point, sample_watch *watch,
                          double limit)
{
    double outside = box_distance(host->shape->box, box_make(point, point));
    if (outside > 0) {
        return -outside;
    }
    if (watch->nearest >= 0) {
        triangle flat = core_triangle(host, watch->nearest);
        double distance = vec_distance(triangle_nearest(&flat, point), point);
        if (distance <= limit) {
            return distance;
        }
    }
    depth_probe probe = core_probe(host, point, watch->nearest, INFINITY, &world->work);
    watch->nearest = probe.triangle;
    return probe.depth;
}

// Returns no less than the sample's depth, and notes how far it may go before it is looked at again.
static double watch_sample(contact_world *world, const core *host, vec3d point, double limit, bool checked,
                           sample_watch *watch)
{
    double slack = watch->slack - vec_distance(point, watch->probed_at);
    if (slack > 0) {
        return limit - slack;
    }
    double depth = bound_depth(world, host, point, watch, limit);
    depth =
        depth > limit && checked ? core_probe(host, point, watch->nearest, limit, &world->work).depth : depth;
    watch->probed_at = point;
    watch->slack = limit - depth;
    world->work++;
    return depth;
}

// Lists the samples that are too deep at the next poses, and returns the greatest such depth, or `limit`.
// Returns NAN if it runs out of work before it finds any. Those that it has looked at are then no longer due.
static double find_pressed(contact_world *world, overlap *allowed, int side, double limit, int64_t work_limit)
{
    overlap_side *own = &allowed->sides[side];
    const core *diver = world_core(world, allowed->parts[side]);
    const core *host = world_core(world, allowed->parts[1 - side]);
    if (!host->encloses) {
        return limit;
    }
    wind_on(world, allowed, side);
    affine into_host = affine_from(own->last_pose);
    double deepest = limit;
    int pressed = 0;

    // A large prime stride spreads the first few that are found over the whole part.
    int count = diver->samples.count;
    int stride = count > 0 ? 104729 % count : 0;
    int turn = 0;
    for (int i = 0; turn < count && pressed < MAX_PRESSED && world->work <= work_limit;
         turn++, i += i + stride < count ? stride : stride - count) {
        if (own->watches[i].due >= own->odometer) {
            continue;
        }
        double depth = watch_sample(world, host, affine_apply(&into_host, diver->samples.items[i]), limit,
                                    pressed == 0, &own->watches[i]);
        own->watches[i].due = own->odometer + limit - depth;
        if (depth > limit) {
            RESIZE(own->pressed, pressed + 1);
            own->pressed.items[pressed++] = i;
            deepest = greater(deepest, depth);
        }
    }
    world->work += turn / SAMPLES_PER_WORK;
    return pressed == 0 && turn < count ? NAN : deepest;
}

// The surface is the one that the samples lie under at the next poses, and the gaps are those they have now.
static void add_pressed_stops(contact_world *world, const overlap *allowed, int side, double least_depth,
                              contact_list *stops)
{
    const overlap_side *own = &allowed->sides[side];
    const body *bodies[2] = {&world->bodies[allowed->parts[side]], &world->bodies[allowed->parts[1 - side]]};
    pose3d next = next_pose_in_other(world, allowed, side);
    for (int i = 0; i < own->pressed.count; i++) {
        vec3d sample = world_core(world, allowed->parts[side])->samples.items[own->pressed.items[i]];
        depth_probe probe = core_probe(world_core(world, allowed->parts[1 - side]), pose_apply(next, sample),
                                       own->watches[own->pressed.items[i]].nearest, INFINITY, &world->work);
        vec3d normal =
            quat_rotate(bodies[1]->pose.rotation, vec_unit(vec_sub(probe.nearest, pose_apply(next, sample))));
        vec3d point = pose_apply(bodies[0]->pose, sample);
        double gap = allowed->depth - STOP_MARGIN -
                     vec_dot(vec_sub(pose_apply(bodies[1]->pose, probe.nearest), point), normal);
        if (probe.depth > least_depth) {
            PUSH(*stops, (contact_point){{allowed->parts[side], allowed->parts[1 - side]},
                                         {-1, probe.face},
                                         point,
                                         normal,
                                         gap < -STOP_MARGIN ? 0 : gap});
        }
    }
}

path_verdict overlap_holds(contact_world *world, overlap *allowed, int64_t work_limit, contact_list *stops)
{
    for (int side = 0; side < 2; side++) {
        double deepest = find_pressed(world, allowed, side, allowed->depth, work_limit);
        if (isnan(deepest)) {
            return PATH_UNDECIDED;
        }
        if (deepest > allowed->depth && stops) {
            add_pressed_stops(world, allowed, side, allowed->depth, stops);
        }
        if (deepest > allowed->depth) {
            return PATH_BLOCKED;
        }
    }
    return PATH_CLEAR;
}

void overlap_find_stops(contact_world *world, overlap *allowed, contact_list *stops)
{
    for (int side = 0; side < 2 && allowed->depth >= 0; side++) {
        add_pressed_stops(world, allowed, side, allowed->depth - 1.3 * STOP_MARGIN, stops);
    }
}

static void widen(const contact_world *world, overlap *allowed, const int parts[2], bool *const faces[2],
                  double depth)
{
    allowed->depth = greater(allowed->depth, depth + DEPTH_MARGIN);
    for (int i = 0; i < 2; i++) {
        bool *excused = allowed->sides[allowed->parts[0] != parts[i]].excused;
        for (size_t face = 0; face < face_count(world, parts[i]); face++) {
            excused[face] |= faces[i][face];
        }
    }
}

static void make_lasting(const contact_world *world, overlap *allowed)
{
    allowed->lasting_depth = allowed->depth;
    for (int side = 0; side < 2; side++) {
        memcpy(allowed->lasting[side], allowed->sides[side].excused, face_count(world, allowed->parts[side]));
    }
}

// The samples may find a deeper spot than the search did, and where parts are must always be allowed.
static overlap *allow_as_placed(contact_world *world, const int parts[2])
{
    intrusion found = world_measure_intrusion(world, parts[0], parts[1]);
    overlap *allowed = found.found ? find_or_add(world, parts) : NULL;
    if (allowed) {
        widen(world, allowed, parts, found.faces, found.depth);
    }
    for (int side = 0; side < 2; side++) {
        for (bool deeper = allowed; deeper;) {
            double limit = allowed->depth - DEPTH_MARGIN / 2;
            double deepest = find_pressed(world, allowed, side, limit, UNLIMITED_WORK);
            deeper = deepest > limit;
            allowed->depth = deeper ? deepest + DEPTH_MARGIN : allowed->depth;
            allowed->sides[side].pressed.count = 0;
        }
        free(found.faces[side]);
    }
    return allowed;
}

bool contact_allow_design(contact_world *world, const progress *watcher)
{
    int_list pairs = {0};
    world_near_pairs(world, GRAZING, &pairs);
    bool going = true;
    for (int part = 0; part < world->whole->parts.count; part++) {
        world_core(world, part);
    }
    for (int i = 0; i < pairs.count && going; i += 2) {
        overlap *allowed = allow_as_placed(world, &pairs.items[i]);
        if (allowed) {
            make_lasting(world, allowed);
        }
        going = progress_report(watcher, "Preparing contact", (double)i / pairs.count);
    }
    free(pairs.items);
    return going;
}

static bool is_as_designed(const contact_world *world, const int parts[2])
{
    const assembly_part *designed = world->whole->parts.items;
    box3d box = part_shape(world->whole, parts[1])->box;
    return designed[parts[0]].role == ROLE_DESIGNED && designed[parts[1]].role == ROLE_DESIGNED &&
           pose_distance(pose_relative(designed[parts[0]].design, designed[parts[1]].design),
                         pose_relative(world->bodies[parts[0]].pose, world->bodies[parts[1]].pose),
                         box_centre(box), box_radius(box)) < 1e-4;
}

static void keep_only_lasting(const contact_world *world, overlap *allowed)
{
    for (int side = 0; side < 2 && allowed->depth != allowed->lasting_depth; side++) {
        free(allowed->sides[side].watches);
        allowed->sides[side].watches = NULL;
        allowed->sides[side].pressed.count = 0;
    }
    for (int side = 0; side < 2; side++) {
        memcpy(allowed->sides[side].excused, allowed->lasting[side], face_count(world, allowed->parts[side]));
    }
    allowed->depth = allowed->lasting_depth;
}

static void note_touch(pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf)
{
    vec3d nearest[2];
    walk->within =
        walk_leaf_distance(walk, first_leaf, second_leaf, nearest) < walk->within ? -1 : walk->within;
}

static bool is_buried_in(contact_world *world, int part, int host)
{
    vec3d point = pose_unapply(world->bodies[host].pose,
                               pose_apply(world->bodies[part].pose, world_core(world, part)->points[0]));
    return world_core(world, host)->encloses &&
           core_probe(world_core(world, host), point, -1, 0, &world->work).depth > 0;
}

// Whether contact could have left the two parts like this. Allowing such a pose would loosen it each time.
static bool is_permitted(contact_world *world, const int parts[2])
{
    pair_walk walk = world_hard_walk(world, parts[0], parts[1]);
    walk.within = NEAREST_ALLOWED / 4;
    walk.visit = note_touch;
    walk_cores(&walk);
    overlap *allowed = world_overlap(world, parts[0], parts[1]);
    if (!allowed || allowed->depth < 0) {
        return walk.within > 0 && !is_buried_in(world, parts[0], parts[1]) &&
               !is_buried_in(world, parts[1], parts[0]);
    }
    return walk.within > 0 &&
           find_pressed(world, allowed, 0, allowed->depth, UNLIMITED_WORK) <= allowed->depth &&
           find_pressed(world, allowed, 1, allowed->depth, UNLIMITED_WORK) <= allowed->depth;
}

int contact_intruder(contact_world *world, int part, const bool *ignored)
{
    for (int other = 0; other < world->whole->parts.count; other++) {
        if (other != part && !(ignored && ignored[other]) &&
            box_overlaps(world->bodies[part].box, world->bodies[other].box) &&
            !is_permitted(world, (int[]){part, other})) {
            return other;
        }
    }
    return -1;
}

void contact_allow_present(contact_world *world)
{
    for (int i = 0; i < world->overlaps.count; i++) {
        keep_only_lasting(world, &world->overlaps.items[i]);
    }
    int_list pairs = {0};
    world_near_pairs(world, GRAZING, &pairs);
    for (int i = 0; i < pairs.count; i += 2) {
        if (!is_as_designed(world, &pairs.items[i]) && !is_permitted(world, &pairs.items[i])) {
            allow_as_placed(world, &pairs.items[i]);
        }
    }
    free(pairs.items);
}

void contact_forget_parted(contact_world *world)
{
    for (int i = 0; i < world->overlaps.count; i++) {
        overlap *allowed = &world->overlaps.items[i];
        if (allowed->depth == allowed->lasting_depth) {
            continue;
        }
        intrusion found = world_measure_intrusion(world, allowed->parts[0], allowed->parts[1]);
        if (!found.found) {
            keep_only_lasting(world, allowed);
        }
        free(found.faces[0]);
        free(found.faces[1]);
    }
}

// Marks a surface's faces and those that adjoin them, and returns the largest error among its own.
static double mark_around(const core *whole, int surface, bool *out_faces)
{
    const mesh *outer = &whole->shape->mesh;
    box3d box = box_empty();
    double worst = 0;
    for (int i = 0; i < outer->faces.count; i++) {
        if (outer->faces.items[i].surface == surface) {
            box = box_union(box, box_grown(whole->faces[i].box, SKIN));
            worst = greater(worst, outer->faces.items[i].error);
        }
    }
    for (int i = 0; i < outer->faces.count; i++) {
        out_faces[i] = box_overlaps(box, whole->faces[i].box);
    }
    return worst;
}

void contact_allow_fit(contact_world *world, const int parts[2], const int surfaces[2])
{
    double depth = part_shape(world->whole, parts[1])->surfaces.items[surfaces[1]].radius -
                   part_shape(world->whole, parts[0])->surfaces.items[surfaces[0]].radius - 2 * SKIN;
    if (depth < -GRAZING) {
        return;
    }
    bool *faces[2] = {NEW(bool, face_count(world, parts[0])), NEW(bool, face_count(world, parts[1]))};
    for (int side = 0; side < 2; side++) {
        depth += mark_around(world_core(world, parts[side]), surfaces[side], faces[side]);
    }
    overlap *allowed = find_or_add(world, parts);
    bool was_lasting = allowed->depth == allowed->lasting_depth;
    widen(world, allowed, parts, faces, greater(depth, 0));
    if (was_lasting) {
        make_lasting(world, allowed);
    }
    free(faces[0]);
    free(faces[1]);
}
