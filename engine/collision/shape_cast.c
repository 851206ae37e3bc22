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

static void search_along(cast_search *context, void (*visit)(pair_search *, int, int))
{
    collision_world *world = context->world;
    const int_list *parts = context->cast->parts;
    for (int i = 0; i < parts->count; i++) {
        int part = parts->items[i];
        world_begin_move(world, part, pose_mul(context->cast->motion, world->bodies[part].pose),
                         GROUP_AT_REST + 1);
    }
    broad_phase_search(&world->tree, &(pair_search){0, visit, context, &world->work});
    world_rest_all(world, parts);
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
