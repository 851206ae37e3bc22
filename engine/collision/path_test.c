// Testing the moves of many parts, pair by pair. A test that runs out of work goes on where it stopped.

#include "collision/world.h"

#include <assert.h>

// Poses that differ by less than this, at any point of a part, are the same.
#define SAME_PLACE (LINEAR_SLOP * 2e-6)

// Once a pair has hit, the others are tested only a little farther. The next try will not go much beyond
// that.
#define HORIZON_GROWTH 1.5
#define LEAST_HORIZON 0.05

enum {
    // A pair always gets this much work, so that a test makes headway.
    LEAST_PAIR_WORK = 2000,

    // The first impact that is found is nearly the earliest, and contacts only steer the next try.
    REFINEMENT_WORK = 1500,

    GROUPING_WORK = 10
};

static bool is_same_place(const collision_world *world, int part, pose3d a, pose3d b)
{
    box3d box = part_shape(&world->scene->assembly, part)->box;
    return pose_distance(a, b, box_centre(box), box_radius(box)) < SAME_PLACE;
}

// Parts that move as one are a rigid group, and need no test against each other.
static int group_of(collision_world *world, int index)
{
    path_test *path = &world->path;
    const part_move *move = &path->moves.items[index];
    for (int group = path->leaders.count - 1; group >= 0; group--) {
        const part_move *leader = &path->moves.items[path->leaders.items[group]];
        pose3d offset = pose_relative(world->bodies[leader->part].pose, world->bodies[move->part].pose);
        world->work += GROUPING_WORK;
        if (is_same_place(world, move->part, pose_mul(leader->pose, offset), move->pose)) {
            return GROUP_AT_REST + 1 + group;
        }
    }
    return GROUP_AT_REST + 1 + PUSH(path->leaders, index);
}

static bool was_hit_lately(const path_test *path, const body_pair *pair)
{
    for (int i = 0; i < RECENT_HITS; i++) {
        if (path->recent_hits[i].parts[0] == pair->parts[0] &&
            path->recent_hits[i].parts[1] == pair->parts[1]) {
            return true;
        }
    }
    return false;
}

// A part that was blocked is likely to be blocked by the same thing again, and an early hit shortens the
// other tests.
static void put_recent_hits_first(path_test *path)
{
    int front = 0;
    for (int i = 0; i < path->pairs.count; i++) {
        body_pair pair = path->pairs.items[i];
        if (was_hit_lately(path, &pair)) {
            path->pairs.items[i] = path->pairs.items[front];
            path->pairs.items[front++] = pair;
        }
    }
}

static void begin_test(collision_world *world, const part_move *moves, int count)
{
    path_test *path = &world->path;
    RESIZE(path->moves, count);
    path->leaders.count = 0;
    for (int i = 0; i < count; i++) {
        path->moves.items[i] = moves[i];
        world_begin_move(world, moves[i].part, moves[i].pose, group_of(world, i));
    }
    path->pairs.count = 0;
    path->next_pair = 0;
    path->horizon = 1;
    path->is_sweeping = false;
    world_list_pairs(world, 0, &path->pairs);
    put_recent_hits_first(path);
}

// Going on needs the very same poses, since the order of a traversal depends on them.
static void resume_test(collision_world *world)
{
    for (int i = 0; i < world->path.moves.count; i++) {
        const part_move *move = &world->path.moves.items[i];
        world->bodies[move->part].next_pose = move->pose;
    }
}

static bool can_resume(const collision_world *world, const part_move *moves, int count)
{
    const path_test *path = &world->path;
    bool is_same = path->is_undecided && count == path->moves.count;
    for (int i = 0; i < count && is_same; i++) {
        is_same = moves[i].part == path->moves.items[i].part &&
                  is_same_place(world, moves[i].part, moves[i].pose, path->moves.items[i].pose);
    }
    return is_same;
}

static path_verdict test_pair(collision_world *world, const body_pair *bodies, int64_t work_limit,
                              contact_list *contacts)
{
    path_test *path = &world->path;
    assert(path->horizon > 0 && path->horizon <= 1);
    colliding_pair pair = world_colliding_pair(world, bodies->parts[0], bodies->parts[1]);
    if (!path->is_sweeping) {
        mesh_motion motion = world_pair_motion(world, &pair);
        if (path->horizon < 1) {
            motion.to = pose_screw_lerp(motion.from, motion.to, path->horizon);
        }
        sweep_begin(&path->sweep, &motion, contacts ? REFINEMENT_WORK : 0, &world->work);
    }
    if (work_limit < world->work + LEAST_PAIR_WORK) {
        work_limit = world->work + LEAST_PAIR_WORK;
    }
    path_verdict verdict = sweep_run(&path->sweep, work_limit);
    path->is_sweeping = verdict == PATH_UNDECIDED;
    if (verdict == PATH_UNDECIDED) {
        return verdict;
    }
    if (!contacts) {
        bool is_clear = verdict == PATH_CLEAR && allowance_sweep_depth(&pair, &path->sweep.motion, NULL) == 1;
        return is_clear ? PATH_CLEAR : PATH_BLOCKED;
    }
    world->manifold.count = 0;
    double time = 1;
    if (verdict == PATH_BLOCKED) {
        manifold_generate(&path->sweep, &world->manifold);
        time = sweep_time(&path->sweep);
    }
    time = lesser(time, allowance_sweep_depth(&pair, &path->sweep.motion, &world->manifold));
    if (time < 1) {
        verdict = PATH_BLOCKED;
        path->horizon = lesser(path->horizon, HORIZON_GROWTH * time * path->horizon + LEAST_HORIZON);
    }
    contacts_add_manifold(world, &pair, &world->manifold, contacts);
    return verdict;
}

// Once one pair has hit, the others are only worth what work is left.
static path_verdict test_pairs(collision_world *world, int64_t work_limit, contact_list *contacts)
{
    path_test *path = &world->path;
    bool is_blocked = false;
    while (path->next_pair < path->pairs.count) {
        const body_pair *pair = &path->pairs.items[path->next_pair];
        path_verdict verdict = test_pair(world, pair, work_limit, contacts);
        if (verdict != PATH_UNDECIDED) {
            path->next_pair++;
        }
        is_blocked = is_blocked || verdict == PATH_BLOCKED;
        if (verdict == PATH_BLOCKED && !was_hit_lately(path, pair)) {
            path->recent_hits[path->next_hit] = *pair;
            path->next_hit = (path->next_hit + 1) % RECENT_HITS;
        }
        if (world->work > work_limit || (is_blocked && !contacts)) {
            break;
        }
    }
    if (is_blocked) {
        return PATH_BLOCKED;
    }
    return path->next_pair == path->pairs.count ? PATH_CLEAR : PATH_UNDECIDED;
}

path_verdict collision_test_path(collision_world *world, const part_move *moves, int count, int64_t work_left,
                                 contact_list *contacts)
{
    path_test *path = &world->path;
    bool resumes = can_resume(world, moves, count);

    // A caller whose moves change every time would otherwise never get an answer.
    if (path->is_undecided && !resumes) {
        work_left = UNLIMITED_WORK;
    }
    int64_t work_limit = world->work + work_left;
    if (resumes) {
        resume_test(world);
    } else {
        begin_test(world, moves, count);
    }
    path_verdict verdict = test_pairs(world, work_limit, contacts);
    for (int i = 0; i < count; i++) {
        world_rest(world, moves[i].part);
    }
    path->is_undecided = verdict == PATH_UNDECIDED;
    return verdict;
}

path_verdict collision_test_motion(collision_world *world, const int_list *parts, pose3d motion,
                                   contact_list *contacts)
{
    part_move *moves = NEW(part_move, parts->count);
    for (int i = 0; i < parts->count; i++) {
        moves[i] = (part_move){parts->items[i], pose_mul(motion, world->bodies[parts->items[i]].pose)};
    }
    path_verdict verdict = collision_test_path(world, moves, parts->count, UNLIMITED_WORK, contacts);
    free(moves);
    return verdict;
}
