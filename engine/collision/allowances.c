// Which pairs of parts may overlap, and for how long.

#include "collision/world.h"

#include <assert.h>

// Contact leaves parts at least this far apart. Allowing them such a pose would loosen it each time.
#define PERMITTED_GAP (IMPACT_GAP / 4)

// Parts that lie within this of their designed places have their designed overlap.
#define AS_DESIGNED (LINEAR_SLOP / 500)

allowance *allowance_find(const collision_world *world, int first, int second)
{
    const int_list *own_allowances = &world->bodies[first].allowances;
    if (world->bodies[second].allowances.count < own_allowances->count) {
        return allowance_find(world, second, first);
    }
    for (int i = 0; i < own_allowances->count; i++) {
        allowance *entry = &world->allowances.items[own_allowances->items[i]];
        if (entry->parts[0] == second || entry->parts[1] == second) {
            return entry;
        }
    }
    return NULL;
}

static overlap_rule *keep_rule(overlap_rule rule)
{
    return memory_copy(&rule, 1, sizeof rule);
}

static void drop_rule(overlap_rule **rule)
{
    if (*rule) {
        overlap_rule_free(*rule);
        free(*rule);
        *rule = NULL;
    }
}

static void forget_probes(allowance *entry)
{
    for (int side = 0; side < 2; side++) {
        free(entry->balls[side]);
        entry->balls[side] = NULL;
    }
}

allowance *allowance_add(collision_world *world, const placed_parts *pair, overlap_rule lasting_rule)
{
    assert(!allowance_find(world, pair->parts[0], pair->parts[1]));
    allowance entry = {.parts = {pair->parts[0], pair->parts[1]}, .lasting_rule = keep_rule(lasting_rule)};
    int index = PUSH(world->allowances, entry);
    PUSH(world->bodies[pair->parts[0]].allowances, index);
    PUSH(world->bodies[pair->parts[1]].allowances, index);
    return &world->allowances.items[index];
}

allowance allowance_copy(const allowance *original)
{
    allowance copy = {.parts = {original->parts[0], original->parts[1]},
                      .lasting_rule = original->lasting_rule,
                      .borrows_lasting = true};
    if (original->passing_rule) {
        copy.passing_rule = keep_rule(overlap_rule_copy(original->passing_rule));
    }
    return copy;
}

void allowance_free(allowance *entry)
{
    if (!entry->borrows_lasting) {
        drop_rule(&entry->lasting_rule);
    }
    drop_rule(&entry->passing_rule);
    forget_probes(entry);
}

double allowance_sweep_depth(const colliding_pair *pair, const mesh_motion *motion,
                             mesh_contact_list *contacts)
{
    if (pair->rule->depth == 0) {
        return 1;
    }
    depth_limit limit = overlap_rule_depth_limit(pair->rule, &pair->placed);
    limit.depth += 2 * pair->meshes.give;
    for (int side = 0; side < 2; side++) {
        if (!pair->allowed->balls[side]) {
            pair->allowed->balls[side] = NEW(safe_ball, limit.samples[side]->count);
        }
        limit.balls[side] = pair->allowed->balls[side];
    }
    return depth_limit_sweep(&limit, motion, contacts, pair->placed.work);
}

static allowance *find_or_add(collision_world *world, const placed_parts *pair)
{
    allowance *entry = allowance_find(world, pair->parts[0], pair->parts[1]);
    if (!entry) {
        entry = allowance_add(world, pair, (overlap_rule){0});
    }
    return entry;
}

static void end_passing(collision_world *world, allowance *entry)
{
    if (entry->passing_rule) {
        drop_rule(&entry->passing_rule);
        forget_probes(entry);
        world->path.is_undecided = false;
    }
}

void collision_allow_threads(collision_world *world, int threaded_part, int other_part)
{
    placed_parts pair = world_placed_parts(world, threaded_part, other_part);
    int side = pair.parts[1] == threaded_part;
    allowance *entry = find_or_add(world, &pair);
    if (entry->lasting_rule->variants[side] == mesh_variant_relieved(pair.roles[side])) {
        return;
    }
    if (entry->borrows_lasting) {
        entry->lasting_rule = keep_rule(overlap_rule_copy(entry->lasting_rule));
        entry->borrows_lasting = false;
    }
    overlap_rule_relieve(entry->lasting_rule, &pair, side);
    if (entry->passing_rule) {
        overlap_rule_relieve(entry->passing_rule, &pair, side);
    }
    forget_probes(entry);
    world->path.is_undecided = false;
}

void collision_allow_passing(collision_world *world, int first, int second)
{
    placed_parts pair = world_placed_parts(world, first, second);
    allowance *entry = find_or_add(world, &pair);
    end_passing(world, entry);
    entry->passing_rule = keep_rule(overlap_rule_passing_through(&pair));
}

void collision_set_give(collision_world *world, double give)
{
    for (int i = 0; i < world->allowances.count && give < world->give; i++) {
        forget_probes(&world->allowances.items[i]);
    }
    world->give = give;
    world->path.is_undecided = false;
}

static bool lies_as_designed(const collision_world *world, const placed_parts *pair)
{
    const cad_assembly *assembly = &world->scene->assembly;
    const assembly_part *first = &assembly->parts.items[pair->parts[0]];
    const assembly_part *second = &assembly->parts.items[pair->parts[1]];
    box3d box = part_shape(assembly, pair->parts[0])->box;
    return first->role == ROLE_DESIGNED && second->role == ROLE_DESIGNED &&
           pose_distance(pose_relative(second->design, first->design), pair->pose, box_centre(box),
                         box_radius(box)) < AS_DESIGNED;
}

static void allow_pair(collision_world *world, const int parts[2])
{
    colliding_pair pair = world_colliding_pair(world, parts[0], parts[1]);
    if (lies_as_designed(world, &pair.placed) ||
        overlap_rule_permits(pair.rule, &pair.placed, PERMITTED_GAP)) {
        return;
    }
    overlap_rule wider_rule = overlap_rule_copy(pair.rule);
    overlap_rule_widen(&wider_rule, &pair.placed);
    allowance *entry = find_or_add(world, &pair.placed);
    assert(!entry->passing_rule);
    entry->passing_rule = keep_rule(wider_rule);
    forget_probes(entry);
    world->path.is_undecided = false;
}

void collision_allow_placed(collision_world *world, const int_list *parts)
{
    for (int i = 0; i < world_listed_count(world, parts); i++) {
        const int_list *own_allowances = &world->bodies[world_listed_part(parts, i)].allowances;
        for (int k = 0; k < own_allowances->count; k++) {
            end_passing(world, &world->allowances.items[own_allowances->items[k]]);
        }
    }
    body_pair_list pairs = {0};
    world_list_pairs_of(world, parts, BEARING_GAP, &pairs);
    for (int i = 0; i < pairs.count; i++) {
        allow_pair(world, pairs.items[i].parts);
    }
    free(pairs.items);
}

void collision_forget_parted(collision_world *world)
{
    for (int i = 0; i < world->allowances.count; i++) {
        allowance *entry = &world->allowances.items[i];
        if (!entry->passing_rule) {
            continue;
        }
        placed_parts pair = world_placed_parts(world, entry->parts[0], entry->parts[1]);
        if (overlap_rule_permits(entry->lasting_rule, &pair, BEARING_GAP)) {
            end_passing(world, entry);
        }
    }
}

int collision_intruder(collision_world *world, int part, const bool *ignored)
{
    body_pair_list pairs = {0};
    world_list_pairs_of(world, &(int_list){&part, 1, 1}, 0, &pairs);
    int intruder = -1;
    for (int i = 0; i < pairs.count && intruder < 0; i++) {
        int other = pairs.items[i].parts[pairs.items[i].parts[0] == part];
        if (ignored && ignored[other]) {
            continue;
        }
        colliding_pair pair = world_colliding_pair(world, part, other);
        if (!overlap_rule_permits(pair.rule, &pair.placed, PERMITTED_GAP)) {
            intruder = other;
        }
    }
    free(pairs.items);
    return intruder;
}
