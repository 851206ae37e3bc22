// Getting a hand and forearm to a part.

#include "sim/sim.h"

#include "base/random.h"

enum {
    ARM_DIRECTIONS = 120,
    PREFERENCE_POWER = 4
};

typedef struct approach {
    vec3d direction;
    double merit;
} approach;

static int best_first(const void *a, const void *b)
{
    double difference = ((const approach *)b)->merit - ((const approach *)a)->merit;
    return (difference > 0) - (difference < 0);
}

// The fingers close on whatever of the part they come to first.
static vec3d place_to_hold(collision_world *world, const reach_request *request, vec3d direction)
{
    double farthest = 0;
    for (int i = 0; i < request->held->count; i++) {
        int part = request->held->items[i];
        double size = 4 * box_radius(part_shape(request->assembly, part)->box);
        ray inward = {vec_add_scaled(request->point, direction, size), vec_negate(direction)};
        farthest = greater(farthest, size - collision_cast_ray_at(world, part, inward, size) + MESH_MARGIN);
    }
    return vec_add_scaled(request->point, direction, farthest);
}

// Returns what is in the way, or -1.
static int try_direction(collision_world *world, const reach_request *request, const bool *held,
                         vec3d direction, pose3d *out_pose)
{
    int hand = request->hand_part;
    double length = box_size(part_shape(request->assembly, hand)->box).z;
    *out_pose = pose_along(place_to_hold(world, request, direction), direction);

    // The line of the arm lies within the hand's sweep, and one ray rules out most directions.
    ray arm = {vec_add_scaled(out_pose->position, direction, CONTACT_TOLERANCE), direction};
    int blocker = collision_cast_ray(world, arm, length, held);
    if (blocker >= 0) {
        return blocker;
    }
    collision_place(world, hand, pose_mul(pose_at(vec_scale(direction, length)), *out_pose));
    collision_cast(world,
                   (shape_cast){&(int_list){&hand, 1, 1}, pose_at(vec_scale(direction, -length)), held, true},
                   &blocker);
    if (blocker >= 0) {
        return blocker;
    }
    return collision_intruder(world, hand, held);
}

bool sim_find_reach(collision_world *world, const reach_request *request, pose3d *out_pose, int *out_blocker)
{
    approach ways[ARM_DIRECTIONS + 1] = {{vec_unit_or(request->arm, vec_axis(2)), 2}};
    for (int i = 0; i < ARM_DIRECTIONS; i++) {
        ways[i + 1] = (approach){sphere_direction(i, ARM_DIRECTIONS),
                                 vec_dot(sphere_direction(i, ARM_DIRECTIONS), ways[0].direction)};
    }
    qsort(ways, COUNT_OF(ways), sizeof *ways, best_first);
    bool *held = NEW(bool, request->assembly->parts.count);
    double *blocks = NEW(double, request->assembly->parts.count);
    for (int i = 0; i < request->held->count; i++) {
        held[request->held->items[i]] = true;
    }
    held[request->hand_part] = true;
    collision_set_present(world, request->hand_part, true);
    int count = request->from_that_side ? COUNT_OF(ways) / 2 : COUNT_OF(ways);
    *out_blocker = 0;
    for (int i = 0; i < count; i++) {
        int blocker = try_direction(world, request, held, ways[i].direction, out_pose);
        if (blocker < 0) {
            *out_blocker = -1;
            break;
        }

        // A part counts for more if it bars a direction that the arm would rather take.
        blocks[blocker] += pow(greater(ways[i].merit, 0), PREFERENCE_POWER);
        if (blocks[blocker] > blocks[*out_blocker]) {
            *out_blocker = blocker;
        }
    }
    collision_set_present(world, request->hand_part, false);
    free(held);
    free(blocks);
    return *out_blocker < 0;
}

void sim_add_shafts_of_nut(const scene_state *state, const sim_mate_list *mates, int_list *held_parts)
{
    for (int i = 0; i < mates->count && state->roles[held_parts->items[0]] == HARDWARE_NUT; i++) {
        const sim_mate *mate = &mates->items[i];
        if (mate->joint == NOT_A_JOINT && mate->type == CM_CONCENTRIC &&
            mate->parts[0] == held_parts->items[0]) {
            list_include(held_parts, mate->parts[1]);
        }
    }
}
