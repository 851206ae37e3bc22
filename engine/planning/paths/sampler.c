// A rapidly-exploring random tree (RRT) for the hard cases, guided by contact. Each sample pulls a point of
// the part toward a random goal, and the part slides along what it meets, as it would in a hand. That finds
// narrow passages which blind steps miss. The random generator is seeded, so the result repeats.

#include "planning/paths/cell_map.h"
#include "planning/paths/mover.h"

// As shares of the part's radius.
#define STRIDE 0.2
#define LEAST_GAIN 0.002
#define GYRATION_RADIUS 0.6
#define GOAL_RANGE 3
#define CELL_SIDE 0.3
#define MOST_PLAY 0.08

// A grip lies between the part's middle and a corner of its box, or up to this far along that line.
#define FARTHEST_GRIP 1.3

// A slide that stays blocked goes this share of the distance to its impact.
#define SAFE_SHARE 0.8

// Near half a turn, in radians, the shortest screw between two poses is ill defined.
#define WIDEST_SHORTCUT_TURN 3

// How far smoothing moves a waypoint toward the middle of its neighbours.
#define RELAXATION 0.3

enum {
    SLIDES_IN_A_PULL = 24,
    ATTEMPTS = 4,
    PROJECTION_ROUNDS = 40,
    SMOOTHING_ROUNDS = 3,
    RANDOM_START_ODDS = 3, // one pull in this many starts from a random waypoint
    WORK_IN_A_PULL = 800,  // besides its collision tests
    WORK_FOR_A_WAYPOINT = 2,

    // The search gives up after this many pulls in a row reach no new cell, and more for each cell reached.
    LEAST_PATIENCE = 12,
    PATIENCE_FOR_A_CELL = 40,
    MOST_PATIENCE = 500,

    // It also gives up after this much work if the part's middle has shown no more than play.
    WORK_IN_PLAY = 400000
};

// The middle's shift, and the turn times the radius of gyration.
typedef struct twist {
    vec3d shift, turn;
} twist;

typedef struct sampler {
    part_mover *mover;
    waypoint_list tree;
    cell_map reached;
    int64_t play_limit; // of work
    contact_list contacts;
    ARRAY(part_move) moves;
    ARRAY(double) forces;
    double arm; // the radius of gyration, which makes turns comparable with shifts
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

// The nearest twist that no contact forbids, by Hildreth's method: projected Gauss-Seidel on the contact
// forces, which needs no matrix. A turn bends a point's path, so each contact keeps the point off by that
// much more.
static twist project(sampler *search, vec3d middle, twist motion)
{
    RESIZE(search->forces, search->contacts.count);
    for (int round = 0; round < PROJECTION_ROUNDS; round++) {
        for (int i = 0; i < search->contacts.count; i++) {
            const contact_point *contact = &search->contacts.items[i];
            double sign = list_find(&search->mover->parts, contact->parts[0]) >= 0 ? 1 : -1;
            twist push = twist_at(search, middle, contact->point, vec_scale(contact->normal, sign));
            double bend =
                vec_dot(motion.turn, motion.turn) * search->mover->radius / (2 * search->arm * search->arm);
            double violation = bend - contact->gap - twist_dot(push, motion);
            double old_force = round > 0 ? search->forces.items[i] : 0;
            search->forces.items[i] = greater(old_force + violation / twist_dot(push, push), 0);
            motion = twist_add(motion, push, search->forces.items[i] - old_force);
        }
    }
    return motion;
}

static bool is_clear(sampler *search, pose3d displacement)
{
    part_mover *mover = search->mover;
    RESIZE(search->moves, mover->parts.count);
    for (int i = 0; i < mover->parts.count; i++) {
        search->moves.items[i] =
            (part_move){mover->parts.items[i],
                        pose_mul(displacement, collision_pose(mover->world, mover->parts.items[i]))};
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
    twist pull_twist = twist_at(search, middle, point, vec_unit(vec_sub(goal, point)));
    double length = lesser(STRIDE * mover->radius, vec_distance(goal, point) / 2) /
                    sqrt(twist_dot(pull_twist, pull_twist));
    pose3d displacement = pose_identity();
    mover_place(mover, from);
    search->contacts.count = 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        twist free_twist = project(search, middle, twist_add((twist){0}, pull_twist, length));
        displacement = pose_mul(pose_at(free_twist.shift),
                                pose_turn_about(vec_scale(free_twist.turn, 1 / search->arm), middle));
        if (!(twist_dot(free_twist, free_twist) < mover->radius * mover->radius)) {
            return from;
        }
        if (is_clear(search, displacement)) {
            return pose_unit(pose_mul(displacement, from));
        }
    }
    double impact = mover_travel(mover, from, displacement, false);
    return pose_unit(pose_mul(pose_screw_lerp(pose_identity(), displacement, SAFE_SHARE * impact), from));
}

// Tries to leave in a straight line: in the direction of the pull, and then along the part's own directions
// as it now lies.
static bool try_exits(sampler *search, int index, vec3d pull, pose_list *path)
{
    part_mover *mover = search->mover;
    pose3d at = search->tree.items[index].motion;
    for (int i = -1; i < mover->directions.count && i < PRINCIPAL_DIRECTIONS; i++) {
        vec3d direction = i < 0 ? pull : quat_rotate(at.rotation, mover->directions.items[i]);
        pose3d exit = mover_exit(mover, at, direction);
        if (mover_travel(mover, at, exit, true) == 1) {
            waypoints_append_branch(path, &search->tree, index);
            PUSH(*path, pose_mul(exit, at));
            return true;
        }
    }
    return false;
}

static double distance_to_goal(pose3d motion, vec3d grip, vec3d goal)
{
    return vec_distance(pose_apply(motion, grip), goal);
}

// `nearest` wins a tie.
static int nearest_waypoint(const waypoint_list *tree, int nearest, vec3d grip, vec3d goal)
{
    double least_distance = distance_to_goal(tree->items[nearest].motion, grip, goal);
    for (int i = 0; i < tree->count; i++) {
        double distance = distance_to_goal(tree->items[i].motion, grip, goal);
        if (distance < least_distance) {
            least_distance = distance;
            nearest = i;
        }
    }
    return nearest;
}

// The start lies in the middle of a cell, so that mere play reaches no other.
static void note_cell(sampler *search, pose3d motion)
{
    const part_mover *mover = search->mover;
    vec3d shift = vec_scale(vec_sub(pose_apply(motion, mover->centre), mover->centre), 1 / mover->radius);
    vec3d turn = vec_scale(quat_to_turn(motion.rotation), GYRATION_RADIUS);
    grid_cell cell;
    for (int axis = 0; axis < 3; axis++) {
        cell.place[axis] = (int16_t)round(vec_at(shift, axis) / CELL_SIDE);
        cell.place[3 + axis] = (int16_t)round(vec_at(turn, axis) / CELL_SIDE);
    }
    cell_map_include(&search->reached, cell);
    if (vec_length(shift) > MOST_PLAY) {
        search->play_limit = UNLIMITED_WORK;
    }
}

// Extends the tree once. It mostly grows from the waypoint whose grip is nearest to the goal, so it spreads
// toward where it has not been.
static bool pull(sampler *search, pose_list *path)
{
    part_mover *mover = search->mover;
    random_generator *generator = &mover->generator;
    box3d box = mover->box;
    double grip_share = random_between(generator, 0, FARTHEST_GRIP);
    vec3d corner = box_corner(box, (unsigned)random_below(generator, 8));
    vec3d grip = vec_lerp(mover->centre, corner, grip_share);
    int index = random_below(generator, search->tree.count);
    vec3d goal = vec_add(pose_apply(search->tree.items[index].motion, mover->centre),
                         random_vector(generator, GOAL_RANGE * mover->radius));
    if (random_below(generator, RANDOM_START_ODDS) != 0) {
        index = nearest_waypoint(&search->tree, index, grip, goal);
    }
    int first_new = search->tree.count;
    for (int i = 0; i < SLIDES_IN_A_PULL && collision_work(mover->world) < search->play_limit; i++) {
        waypoint from = search->tree.items[index];
        pose3d to = slide(search, from.motion, grip, goal);
        double gain = distance_to_goal(from.motion, grip, goal) - distance_to_goal(to, grip, goal);
        if (gain < LEAST_GAIN * mover->radius) {
            break;
        }
        index = PUSH(search->tree, (waypoint){to, index, from.depth + 1, -1});
        note_cell(search, to);
    }
    if (index < first_new) {
        return false;
    }
    vec3d middle = pose_apply(search->tree.items[index].motion, mover->centre);
    return try_exits(search, index, vec_unit(vec_sub(goal, middle)), path);
}

static bool can_join(part_mover *mover, pose3d from, pose3d to)
{
    return vec_length(pose_turn(from, to)) < WIDEST_SHORTCUT_TURN &&
           mover_travel(mover, from, pose_motion(from, to), true) == 1;
}

// Shortcutting drops the waypoints that a direct move can skip. Relaxation then moves each that is left
// toward its neighbours.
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
            poses[++kept] = poses[next];
            at = next;
        }
        path->count = kept + 1;
        for (int i = first + 1; i + 1 < path->count; i++) {
            pose3d midpoint = pose_screw_lerp(poses[i - 1], poses[i + 1], 0.5);
            pose3d candidate = pose_screw_lerp(poses[i], midpoint, RELAXATION);
            if (can_join(mover, poses[i - 1], candidate) && can_join(mover, candidate, poses[i + 1])) {
                poses[i] = candidate;
            }
        }
    }
}

bool mover_search_by_sampling(part_mover *mover, pose_list *path)
{
    sampler search = {mover, .arm = GYRATION_RADIUS * mover->radius};
    int first = path->count - 1;
    PUSH(search.tree, (waypoint){LAST(*path), -1, 0, -1});
    bool found = false;
    int64_t own_work = 0;
    search.play_limit = collision_work(mover->world) + WORK_IN_PLAY;
    note_cell(&search, LAST(*path));
    int patience = LEAST_PATIENCE;
    while (!found && patience > 0 && collision_work(mover->world) < search.play_limit &&
           collision_work(mover->world) + own_work < mover->work_limit && mover_has_time(mover)) {
        int cell_count = search.reached.cells.count;
        found = pull(&search, path);
        patience--;
        if (search.reached.cells.count > cell_count) {
            patience = (int)lesser(LEAST_PATIENCE + PATIENCE_FOR_A_CELL * cell_count, MOST_PATIENCE);
        }
        own_work += WORK_IN_A_PULL + WORK_FOR_A_WAYPOINT * search.tree.count;
    }
    if (found) {
        smooth(mover, path, first);
    }
    cell_map_free(&search.reached);
    free(search.tree.items);
    free(search.contacts.items);
    free(search.moves.items);
    free(search.forces.items);
    return found;
}
