// Seeded sampling for the hard cases. Each sample pulls a point of the part somewhere, and the part slides
// along what it meets, as it would in a hand. That finds narrow ways which blind steps do not.

#include "planning/mover.h"

// As shares of the part's radius.
#define STRIDE 0.2
#define LEAST_GAIN 0.002

enum {
    SLIDES_IN_A_PULL = 24,
    ATTEMPTS = 4,
    PROJECTION_ROUNDS = 40,
    SMOOTHING_ROUNDS = 3
};

// The middle's shift, and the turn times the radius of gyration.
typedef struct twist {
    vec3d shift, turn;
} twist;

typedef struct sampler {
    part_mover *mover;
    waypoint_list tree;
    contact_list contacts;
    ARRAY(part_move) moves;
    ARRAY(double) forces;
    double arm;
} sampler;

static twist twist_at(const sampler *search, vec3d middle, vec3d point, vec3d force)
{
    return (twist){force, vec_scale(vec_cross(vec_sub(point, middle), force), 1 / search->arm)};
}

static double twist_dot(twist a, twist b)
{
    return vec_dot(a.shift, b.shift) + vec_dot(a.turn, b.turn);
}

static twist twist_add(twist a, twist b, double share)
{
    return (twist){vec_add_scaled(a.shift, b.shift, share), vec_add_scaled(a.turn, b.turn, share)};
}

// The nearest twist that no stop forbids, by Hildreth's method. A turn bends a point's path, so stops keep it
// off by that much.
static twist project(sampler *search, vec3d middle, twist wanted)
{
    RESIZE(search->forces, search->contacts.count);
    for (int round = 0; round < PROJECTION_ROUNDS; round++) {
        for (int i = 0; i < search->contacts.count; i++) {
            const contact_point *contact = &search->contacts.items[i];
            twist push =
                twist_at(search, middle, contact->point,
                         vec_scale(contact->normal,
                                   list_find(&search->mover->parts, contact->parts[0]) >= 0 ? 1 : -1));
            double bend =
                vec_dot(wanted.turn, wanted.turn) * search->mover->radius / (2 * search->arm * search->arm);
            double before = round > 0 ? search->forces.items[i] : 0;
            search->forces.items[i] =
                greater(before + (bend - contact->gap - twist_dot(push, wanted)) / twist_dot(push, push), 0);
            wanted = twist_add(wanted, push, search->forces.items[i] - before);
        }
    }
    return wanted;
}

static bool is_clear(sampler *search, pose3d further)
{
    part_mover *mover = search->mover;
    RESIZE(search->moves, mover->parts.count);
    for (int i = 0; i < mover->parts.count; i++) {
        search->moves.items[i] = (part_move){
            mover->parts.items[i], pose_mul(further, collision_pose(mover->world, mover->parts.items[i]))};
    }
    return collision_test_path(mover->world, search->moves.items, search->moves.count, UNLIMITED_WORK,
                               &search->contacts) == PATH_CLEAR;
}

// Returns where one slide gets to.
static pose3d slide(sampler *search, pose3d from, vec3d grip, vec3d goal)
{
    part_mover *mover = search->mover;
    vec3d middle = pose_apply(from, mover->centre);
    vec3d point = pose_apply(from, grip);
    twist wanted = twist_at(search, middle, point, vec_unit(vec_sub(goal, point)));
    double length =
        lesser(STRIDE * mover->radius, vec_distance(goal, point) / 2) / sqrt(twist_dot(wanted, wanted));
    pose3d further = pose_identity();
    mover_place(mover, from);
    search->contacts.count = 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        twist allowed = project(search, middle, twist_add((twist){0}, wanted, length));
        further = pose_mul(pose_at(allowed.shift),
                           pose_turn_about(vec_scale(allowed.turn, 1 / search->arm), middle));
        if (!(twist_dot(allowed, allowed) < mover->radius * mover->radius)) {
            return from;
        }
        if (is_clear(search, further)) {
            return pose_unit(pose_mul(further, from));
        }
    }
    return pose_unit(pose_mul(
        pose_screw_lerp(pose_identity(), further, 0.8 * mover_travel(mover, from, further, false)), from));
}

// Along its own axes as it now lies, or on the way that it was pulled.
static bool try_exits(sampler *search, int index, vec3d pull, pose_list *path)
{
    part_mover *mover = search->mover;
    pose3d at = search->tree.items[index].motion;
    for (int i = -1; i < mover->directions.count && i < 6; i++) {
        pose3d exit =
            mover_exit(mover, at, i < 0 ? pull : quat_rotate(at.rotation, mover->directions.items[i]));
        if (mover_travel(mover, at, exit, true) == 1) {
            waypoints_append_branch(path, &search->tree, index);
            PUSH(*path, pose_mul(exit, at));
            return true;
        }
    }
    return false;
}

// The tree grows from the waypoint whose grip is nearest to a goal, so it spreads toward where it has not
// been.
static bool pull(sampler *search, pose_list *path)
{
    part_mover *mover = search->mover;
    box3d own = planning_moved_box(mover->planning, mover->node, pose_identity());
    vec3d grip = vec_lerp(mover->centre, box_corner(own, (unsigned)random_below(&mover->generator, 8)),
                          random_between(&mover->generator, 0, 1.3));
    int index = random_below(&mover->generator, search->tree.count);
    vec3d goal = vec_add(pose_apply(search->tree.items[index].motion, mover->centre),
                         random_vector(&mover->generator, 3 * mover->radius));
    for (int i = random_below(&mover->generator, 3) ? 0 : search->tree.count; i < search->tree.count; i++) {
        index = vec_distance(pose_apply(search->tree.items[i].motion, grip), goal) <
                        vec_distance(pose_apply(search->tree.items[index].motion, grip), goal)
                    ? i
                    : index;
    }
    int first = search->tree.count;
    for (int i = 0; i < SLIDES_IN_A_PULL; i++) {
        waypoint from = search->tree.items[index];
        pose3d to = slide(search, from.motion, grip, goal);
        if (vec_distance(pose_apply(from.motion, grip), goal) - vec_distance(pose_apply(to, grip), goal) <
            LEAST_GAIN * mover->radius) {
            break;
        }
        index = PUSH(search->tree, (waypoint){to, index, from.depth + 1, -1});
    }
    return index >= first &&
           try_exits(search, index,
                     vec_unit(vec_sub(goal, pose_apply(search->tree.items[index].motion, mover->centre))),
                     path);
}

static bool can_join(part_mover *mover, pose3d from, pose3d to)
{
    return vec_length(pose_turn(from, to)) < 3 && mover_travel(mover, from, pose_motion(from, to), true) == 1;
}

// Cuts out the waypoints that a direct move can skip, and then eases each that is left toward its neighbours.
static void smooth(part_mover *mover, pose_list *path, int first)
{
    pose3d *poses = path->items;
    for (int round = 0; round < SMOOTHING_ROUNDS; round++) {
        int kept = first;
        for (int at = first; at < path->count - 1;) {
            int next = path->count - 1;
            while (next > at + 1 && !can_join(mover, poses[at], poses[next])) {
                next = at + (next - at) * 2 / 3;
            }
            poses[++kept] = poses[at = next];
        }
        path->count = kept + 1;
        for (int i = first + 1; i + 1 < path->count; i++) {
            pose3d eased = pose_screw_lerp(poses[i], pose_screw_lerp(poses[i - 1], poses[i + 1], 0.5), 0.3);
            poses[i] = can_join(mover, poses[i - 1], eased) && can_join(mover, eased, poses[i + 1])
                           ? eased
                           : poses[i];
        }
    }
}

bool mover_search_by_sampling(part_mover *mover, pose_list *path)
{
    sampler search = {mover, .arm = 0.6 * mover->radius};
    int first = path->count - 1;
    PUSH(search.tree, (waypoint){LAST(*path), -1, 0, -1});
    bool found = false;
    for (int64_t looked = 0; !found && collision_work(mover->world) + looked < mover->work_limit;
         looked += 800 + 2 * search.tree.count) {
        found = pull(&search, path);
    }
    if (found) {
        smooth(mover, path, first);
    }
    free(search.tree.items);
    free(search.contacts.items);
    free(search.moves.items);
    free(search.forces.items);
    return found;
}
