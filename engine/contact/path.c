// Testing the moves of many parts, pair by pair. A test that runs out of work goes on where it stopped.
#include "contact/world.h"

// Poses that differ by less than this, at any point of a part, are the same.
#define SAME_PLACE 1e-7

enum {
    PAIRS_PER_WORK = 16
};

static bool is_same_place(const contact_world *world, int part, pose3d a, pose3d b)
{
    box3d box = part_shape(world->whole, part)->box;
    return pose_distance(a, b, box_centre(box), box_radius(box)) < SAME_PLACE;
}

// Parts that move as one share a gang, and need no test against each other. Those at rest are gang zero.
static int gang_of(contact_world *world, const contact_move *move)
{
    int_list *leaders = &world->path.leaders;
    for (int i = 0; i < leaders->count; i++) {
        const body *leader = &world->bodies[leaders->items[i]];
        pose3d carried =
            pose_mul(leader->next_pose, pose_relative(leader->pose, world->bodies[move->part].pose));
        if (is_same_place(world, move->part, carried, move->pose)) {
            return i + 1;
        }
    }
    return PUSH(*leaders, move->part) + 1;
}

box3d world_swept_box(const contact_world *world, int part, pose3d next_pose)
{
    const body *mover = &world->bodies[part];
    box3d box = part_shape(world->whole, part)->box;
    double bulge = vec_length(pose_turn(mover->pose, next_pose)) *
                   pose_distance(mover->pose, next_pose, box_centre(box), box_radius(box)) / 4;
    return box_grown(box_union(mover->box, box_moved(box, next_pose)), bulge + STANDOFF);
}

static box3d begin_move(contact_world *world, const contact_move *move)
{
    body *mover = &world->bodies[move->part];
    mover->next_pose = move->pose;
    mover->gang = gang_of(world, move);
    return mover->swept = world_swept_box(world, move->part, move->pose);
}

static void add_tests(contact_world *world, int first, int second)
{
    const overlap *allowed = world_overlap(world, first, second);
    PUSH(world->path.tests, (pair_test){{first, second}, false});
    if (allowed && allowed->depth >= 0) {
        PUSH(world->path.tests, (pair_test){{first, second}, true});
    }
}

static bool is_suspect(const path_test *path, const pair_test *test)
{
    bool found = false;
    for (int i = 0; i < SUSPECTS; i++) {
        const pair_test *known = &path->suspects[i];
        found |= known->parts[0] == test->parts[0] && known->parts[1] == test->parts[1] &&
                 known->of_depth == test->of_depth;
    }
    return found;
}

// Moves the suspects to the front.
static void order_tests(path_test *path)
{
    for (int i = 0, front = 0; i < path->tests.count; i++) {
        pair_test test = path->tests.items[i];
        if (is_suspect(path, &test)) {
            path->tests.items[i] = path->tests.items[front];
            path->tests.items[front++] = test;
        }
    }
}

static void list_tests(contact_world *world, const contact_move *moves, int count, box3d reach)
{
    path_test *path = &world->path;
    path->near.count = 0;
    path->tests.count = 0;
    path->done = 0;
    path->mark = (sweep_mark){0};
    for (int part = 0; part < world->whole->parts.count; part++) {
        if (box_overlaps(reach, world->bodies[part].swept)) {
            PUSH(path->near, part);
        }
    }
    for (int i = 0; i < count; i++) {
        const body *mover = &world->bodies[moves[i].part];
        for (int k = 0; k < path->near.count; k++) {
            const body *other = &world->bodies[path->near.items[k]];
            if (other->gang < mover->gang && box_overlaps(mover->swept, other->swept)) {
                add_tests(world, moves[i].part, path->near.items[k]);
            }
        }
    }
    world->work += count * path->near.count / PAIRS_PER_WORK;
    order_tests(path);
}

static bool resumes(const contact_world *world, const contact_move *moves, int count)
{
    const contact_move *before = world->path.moves.items;
    bool same = world->path.undecided && count == world->path.moves.count;
    for (int i = 0; i < count && same; i++) {
        same = moves[i].part == before[i].part &&
               is_same_place(world, moves[i].part, moves[i].pose, before[i].pose);
    }
    return same;
}

static path_verdict run_test(contact_world *world, const pair_test *test, int64_t work_limit,
                             contact_list *stops)
{
    work_limit = work_limit > world->work + LEAST_WORK ? work_limit : world->work + LEAST_WORK;
    if (test->of_depth) {
        return overlap_holds(world, world_overlap(world, test->parts[0], test->parts[1]), work_limit, stops);
    }
    return sweep_pair(world, test->parts, work_limit, &world->path.mark, stops);
}

// Once one pair has hit, the others are only worth what work is left.
static path_verdict run_tests(contact_world *world, int64_t work_limit, contact_list *stops)
{
    path_test *path = &world->path;
    bool blocked = false;
    for (bool spent = false; path->done < path->tests.count && !spent; spent = world->work > work_limit) {
        const pair_test *test = &path->tests.items[path->done];
        path_verdict verdict = run_test(world, test, work_limit, stops);
        path->done += verdict != PATH_UNDECIDED;
        path->mark = verdict == PATH_UNDECIDED ? path->mark : (sweep_mark){0};
        blocked |= verdict == PATH_BLOCKED;
        if (verdict == PATH_BLOCKED && !is_suspect(path, test)) {
            path->suspects[path->next_suspect] = *test;
            path->next_suspect = (path->next_suspect + 1) % SUSPECTS;
        }
    }
    return blocked ? PATH_BLOCKED : path->done == path->tests.count ? PATH_CLEAR : PATH_UNDECIDED;
}

// Going on needs the very same poses, since the order of a walk depends on them.
path_verdict contact_test_path(contact_world *world, const contact_move *moves, int count, int64_t work_left,
                               contact_list *stops)
{
    path_test *path = &world->path;
    bool resuming = resumes(world, moves, count);

    // A caller whose moves change every time would otherwise never get an answer.
    int64_t work_limit = world->work + (path->undecided && !resuming ? UNLIMITED_WORK : work_left);
    RESIZE(path->moves, count);
    path->leaders.count = 0;
    box3d reach = box_empty();
    for (int i = 0; i < count; i++) {
        path->moves.items[i] = resuming ? path->moves.items[i] : moves[i];
        reach = box_union(reach, begin_move(world, &path->moves.items[i]));
    }
    if (!resuming) {
        list_tests(world, moves, count, reach);
    }
    path_verdict verdict = run_tests(world, work_limit, stops);
    for (int i = 0; i < count; i++) {
        contact_place(world, moves[i].part, world->bodies[moves[i].part].pose);
    }
    path->undecided = verdict == PATH_UNDECIDED;
    world->work += 4 * (int64_t)count;
    return verdict;
}
