// The bodies of the collision world, and their places in its broad phase.

#include "collision/world.h"

enum {
    PLACING_WORK = 4,
    SWEPT_BOX_WORK = 12,
    PAIRING_WORK = 6
};

static const cad_shape *shape_of(const collision_world *world, int part)
{
    return part_shape(&world->scene->assembly, part);
}

collision_world *collision_create(const fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    collision_world *world = NEW(collision_world, 1);
    world->scene = scene;
    world->store = mesh_store_create(scene);
    world->body_count = part_room(assembly);
    world->bodies = NEW(body, world->body_count);
    world->tree = broad_phase_create(world->body_count);
    world->nearest.parts[0] = -1;
    for (int part = 0; part < world->body_count; part++) {
        pose3d pose = pose_identity();
        if (part < loaded_part_count(assembly)) {
            world->bodies[part].present = true;
            world->bodies[part].role = scene->given_roles[part];
            pose = assembly->parts.items[part].design;
        }
        collision_place(world, part, pose);
    }
    return world;
}

collision_world *collision_copy(const collision_world *original)
{
    collision_world *world = NEW(collision_world, 1);
    world->scene = original->scene;
    world->store = original->store;
    world->borrows_store = true;
    world->tally = original->tally;
    world->body_count = original->body_count;
    world->bodies = memory_copy(original->bodies, (size_t)world->body_count, sizeof(body));
    world->tree = broad_phase_copy(&original->tree);
    world->nearest.parts[0] = -1;
    for (int part = 0; part < world->body_count; part++) {
        const int_list *allowances = &original->bodies[part].allowances;
        world->bodies[part].allowances = (int_list){0};
        list_assign(&world->bodies[part].allowances, allowances->items, allowances->count);
    }
    for (int i = 0; i < original->allowances.count; i++) {
        PUSH(world->allowances, allowance_copy(&original->allowances.items[i]));
    }
    return world;
}

void collision_set_tally(collision_world *world, _Atomic int64_t *tally)
{
    world->tally = tally;
}

void collision_destroy(collision_world *world)
{
    if (!world) {
        return;
    }
    if (world->tally) {
        *world->tally += world->work;
    }
    for (int part = 0; part < world->body_count; part++) {
        free(world->bodies[part].allowances.items);
    }
    for (int i = 0; i < world->allowances.count; i++) {
        allowance_free(&world->allowances.items[i]);
    }
    if (!world->borrows_store) {
        mesh_store_destroy(world->store);
    }
    broad_phase_free(&world->tree);
    free(world->allowances.items);
    free(world->path.moves.items);
    free(world->path.pairs.items);
    free(world->path.leaders.items);
    free(world->manifold.items);
    free(world->bodies);
    free(world);
}

void collision_place(collision_world *world, int part, pose3d pose)
{
    body *part_body = &world->bodies[part];
    part_body->pose = pose;
    part_body->next_pose = pose;
    part_body->box = part_body->present ? box_moved(shape_of(world, part)->box, pose) : box_empty();
    broad_phase_place(&world->tree, part, part_body->box);
    world->path.is_undecided = false;
    world->work += PLACING_WORK;
}

void collision_set_present(collision_world *world, int part, bool present)
{
    world->bodies[part].present = present;
    collision_place(world, part, world->bodies[part].pose);
}

void collision_set_role(collision_world *world, int part, hardware_role role)
{
    world->bodies[part].role = role;
}

pose3d collision_pose(const collision_world *world, int part)
{
    return world->bodies[part].pose;
}

int64_t collision_work(const collision_world *world)
{
    return world->work;
}

// A turn is swept in fewer pieces when it is the smaller mesh that moves.
placed_parts world_placed_parts(collision_world *world, int first, int second)
{
    double first_radius = box_radius(shape_of(world, first)->box);
    double second_radius = box_radius(shape_of(world, second)->box);
    bool in_order = first_radius < second_radius || (first_radius == second_radius && first < second);
    int lower_part = in_order ? first : second;
    int higher_part = in_order ? second : first;
    return (placed_parts){world->store,
                          {lower_part, higher_part},
                          {world->bodies[lower_part].role, world->bodies[higher_part].role},
                          pose_relative(world->bodies[higher_part].pose, world->bodies[lower_part].pose),
                          &world->work};
}

colliding_pair world_colliding_pair(collision_world *world, int first, int second)
{
    static const overlap_rule no_overlap = {0};
    colliding_pair pair = {.placed = world_placed_parts(world, first, second),
                           .allowed = allowance_find(world, first, second),
                           .rule = &no_overlap};
    if (pair.allowed) {
        pair.rule = pair.allowed->passing_rule ? pair.allowed->passing_rule : pair.allowed->lasting_rule;
    }
    pair.meshes = overlap_rule_meshes(pair.rule, &pair.placed);
    pair.meshes.give = world->give / 2;
    world->work += PAIRING_WORK;
    return pair;
}

mesh_motion world_pair_motion(const collision_world *world, const colliding_pair *pair)
{
    const int *parts = pair->placed.parts;
    pose3d to = pose_relative(world->bodies[parts[1]].next_pose, world->bodies[parts[0]].next_pose);
    return (mesh_motion){pair->meshes, overlap_rule_pose(pair->rule, pair->placed.pose),
                         overlap_rule_pose(pair->rule, to)};
}

// An arc of angle a and length s bulges less than a s / 4 beyond its ends.
void world_begin_move(collision_world *world, int part, pose3d next_pose, int group)
{
    body *mover = &world->bodies[part];
    mover->next_pose = next_pose;
    if (!mover->present) {
        return;
    }
    box3d box = shape_of(world, part)->box;
    double angle = vec_length(pose_turn(mover->pose, next_pose));
    double bulge = angle * pose_distance(mover->pose, next_pose, box_centre(box), box_radius(box)) / 4;
    box3d path_box = box_union(mover->box, box_moved(box, next_pose));
    broad_phase_set(&world->tree, part, box_grown(path_box, bulge + REST_GAP), group);
    world->work += SWEPT_BOX_WORK;
}

void world_group(collision_world *world, const int_list *parts, int group)
{
    for (int i = 0; parts && i < parts->count; i++) {
        broad_phase_set(&world->tree, parts->items[i], world->bodies[parts->items[i]].box, group);
    }
}

void world_leave_out(collision_world *world, const int_list *parts)
{
    for (int i = 0; parts && i < parts->count; i++) {
        broad_phase_set(&world->tree, parts->items[i], box_empty(), GROUP_AT_REST);
    }
}

void world_rest(collision_world *world, int part)
{
    body *resting_body = &world->bodies[part];
    resting_body->next_pose = resting_body->pose;
    broad_phase_set(&world->tree, part, resting_body->box, GROUP_AT_REST);
}

void world_rest_all(collision_world *world, const int_list *parts)
{
    for (int i = 0; parts && i < parts->count; i++) {
        world_rest(world, parts->items[i]);
    }
}

static void add_pair(pair_search *search, int first, int second)
{
    body_pair_list *pairs = search->context;
    PUSH(*pairs, (body_pair){{first, second}});
}

void world_list_pairs(collision_world *world, double range, body_pair_list *pairs)
{
    broad_phase_search(&world->tree, &(pair_search){range, add_pair, pairs, &world->work});
}

static int by_parts(const void *a, const void *b)
{
    const int *first = ((const body_pair *)a)->parts;
    const int *second = ((const body_pair *)b)->parts;
    return compare_int_pairs(first, second);
}

// The broad phase pairs only parts of different groups, so each listed part gets a group of its own
// meanwhile.
void world_list_pairs_of(collision_world *world, const int_list *parts, double range, body_pair_list *pairs)
{
    int count = world_listed_count(world, parts);
    for (int i = 0; i < count; i++) {
        int part = world_listed_part(parts, i);
        broad_phase_set(&world->tree, part, world->bodies[part].box, GROUP_AT_REST + 1 + part);
    }
    world_list_pairs(world, range, pairs);
    for (int i = 0; i < count; i++) {
        world_rest(world, world_listed_part(parts, i));
    }
    for (int i = 0; i < pairs->count; i++) {
        const int *pair = pairs->items[i].parts;
        if (pair[0] > pair[1]) {
            pairs->items[i] = (body_pair){{pair[1], pair[0]}};
        }
    }
    if (pairs->count > 1) {
        qsort(pairs->items, (size_t)pairs->count, sizeof(body_pair), by_parts);
    }
}
