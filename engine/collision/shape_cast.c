// Long moves, for planning: how far parts can go, and what they meet on the way.

#include "collision/world.h"

// A blocked motion is clear for at most this share, however late its impact.
#define NEARLY_ALL (1 - 1e-9)

typedef struct cast_search {
    collision_world *world;
    const shape_cast *cast;
    double share; // that is clear so far
    int blocker;
    int_list *met;
} cast_search;

// Looks no farther than `limit`, and returns that if the way is clear.
static double time_of_impact(collision_world *world, int mover, int other, double limit, bool wants_earliest)
{
    colliding_pair pair = world_colliding_pair(world, mover, other);
    mesh_motion motion = world_pair_motion(world, &pair);
    if (limit < 1) {
        motion.to = pose_screw_lerp(motion.from, motion.to, limit);
    }
    mesh_sweep sweep;
    sweep_begin(&sweep, &motion, wants_earliest ? UNLIMITED_WORK : 0, &world->work);
    double share = 1;
    if (sweep_run(&sweep, UNLIMITED_WORK) == PATH_BLOCKED) {
        share = lesser(sweep_time(&sweep), NEARLY_ALL);
    }
    if (share == 1 || (wants_earliest && share > 0)) {
        share = lesser(share, allowance_sweep_depth(&pair, &motion, NULL));
    }
    return share * limit;
}

static bool is_passable(const shape_cast *cast, int part)
{
    return cast->passable && cast->passable[part];
}

static void stop_at_part(pair_search *search, int mover, int other)
{
    cast_search *context = search->context;
    bool all_or_nothing = context->cast->all_or_nothing;
    if (is_passable(context->cast, other)) {
        return;
    }
    double share = time_of_impact(context->world, mover, other, context->share, !all_or_nothing);
    if (share < context->share) {
        context->share = all_or_nothing ? 0 : share;
        context->blocker = other;
    }
    if (context->share == 0) {
        search->range = END_OF_SEARCH;
    }
}

static void note_met_part(pair_search *search, int mover, int other)
{
    cast_search *context = search->context;
    if (is_passable(context->cast, other) && list_find(context->met, other) < 0 &&
        time_of_impact(context->world, mover, other, 1, false) < 1) {
        PUSH(*context->met, other);
    }
}

static void begin_moves(collision_world *world, const shape_cast *cast)
{
    for (int i = 0; i < cast->parts->count; i++) {
        int part = cast->parts->items[i];
        world_begin_move(world, part, pose_mul(cast->motion, world->bodies[part].pose), GROUP_AT_REST + 1);
    }
}

static void search_along(cast_search *context, void (*visit)(pair_search *, int, int))
{
    collision_world *world = context->world;
    begin_moves(world, context->cast);
    broad_phase_search(&world->tree, &(pair_search){0, visit, context, &world->work});
    world_rest_all(world, context->cast->parts);
}

double collision_cast(collision_world *world, shape_cast cast, int *out_blocker)
{
    cast_search context = {world, &cast, 1, -1, NULL};
    search_along(&context, stop_at_part);
    *out_blocker = context.blocker;
    return context.share;
}

void collision_list_met(collision_world *world, shape_cast cast, int_list *met)
{
    search_along(&(cast_search){world, &cast, 1, -1, met}, note_met_part);
}

// Each pair's overlap is followed to its end in turn, until all pairs are apart at once.
double collision_find_clearing(collision_world *world, shape_cast cast, double share, int64_t work_limit)
{
    body_pair_list pairs = {0};
    begin_moves(world, &cast);
    world_list_pairs(world, 0, &pairs);
    for (int i = 0, apart_count = 0; apart_count < pairs.count && share <= 1;) {
        colliding_pair pair = world_colliding_pair(world, pairs.items[i].parts[0], pairs.items[i].parts[1]);
        mesh_motion motion = world_pair_motion(world, &pair);
        double end = proximity_overlap_lasts_until(&motion, share, &world->work);
        if (end == share) {
            apart_count++;
            i = (i + 1) % pairs.count;
        } else {
            apart_count = 0;
            share = world->work < work_limit ? end : INFINITY;
        }
    }
    world_rest_all(world, cast.parts);
    free(pairs.items);
    return share;
}

void collision_list_met_by(collision_world *world, const collision_mesh *stranger, pose3d pose, vec3d shift,
                           int_list *met)
{
    pose3d end = pose_mul(pose_at(shift), pose);
    box3d swept = box_union(box_moved(stranger->shape->box, pose), box_moved(stranger->shape->box, end));
    for (int part = 0; part < world->body_count; part++) {
        const body *other = &world->bodies[part];
        if (!other->present || !box_overlaps(other->box, swept)) {
            continue;
        }
        mesh_pair meshes = {{stranger, mesh_store_get(world->store, part, MESH_ENVELOPE)},
                            .give = world->give / 2};
        mesh_motion motion = {meshes, pose_relative(other->pose, pose), pose_relative(other->pose, end)};
        mesh_sweep sweep;
        sweep_begin(&sweep, &motion, 0, &world->work);
        if (proximity_is_within(&meshes, motion.from, IMPACT_GAP, &world->work) ||
            proximity_is_buried(&meshes, motion.from, &world->work) ||
            sweep_run(&sweep, UNLIMITED_WORK) == PATH_BLOCKED) {
            list_include(met, part);
        }
    }
}

double collision_cast_ray_at(collision_world *world, int part, ray line, double length)
{
    const collision_mesh *collider = mesh_store_get(world->store, part, MESH_ENVELOPE);
    return proximity_cast_ray(collider, ray_into(line, world->bodies[part].pose), length, &world->work);
}

int collision_cast_ray(collision_world *world, ray line, double length, const bool *ignored)
{
    int first_met = -1;
    for (int part = 0; part < world->scene->assembly.parts.count; part++) {
        const body *other = &world->bodies[part];
        if (!other->present || ignored[part] || !(ray_to_box(line, other->box) < length)) {
            continue;
        }
        double distance = collision_cast_ray_at(world, part, line, length);
        if (distance < length) {
            length = distance;
            first_met = part;
        }
    }
    world->work += world->scene->assembly.parts.count;
    return first_met;
}
