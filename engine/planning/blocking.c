// The directional blocking graph, after Wilson and Latombe: an edge leads from a body to each one that it
// would meet if it slid out along a direction. A row is found when it is first needed, by one shape cast.

#include "planning/ways.h"

// Directions are rounded to this, so that those of neighbouring parts share their rows. It moves a part by
// 0.01 mm in a metre.
#define DIRECTION_STEP 1e-5

// A body bears on what it meets within this many millimetres. Designers leave less than that for clearance.
#define BEARING_TRAVEL 1.0

// The least give is found to this many millimetres.
#define GIVE_PRECISION 0.02

// Two collision meshes lie this much farther apart at an impact than their parts do.
#define HIDDEN_DEPTH (2 * MESH_MARGIN - IMPACT_GAP)

typedef struct row_question {
    const way_finder *finder;
    int body, other;
    vec3d direction;
} row_question;

// Some bodies on their way along a path, in a world of their own.
typedef struct path_trial {
    const planning_scene *planning;
    collision_world *world;
    int_list parts;
    bool *is_other; // by part: whether it is among those that are asked about
} path_trial;

static path_trial trial_begin(const way_finder *finder, const int_list *movers)
{
    const planning_scene *planning = finder->bodies.planning;
    return (path_trial){planning, planning_copy_world(planning, NULL), bodies_parts(&finder->bodies, movers),
                        NEW(bool, planning_assembly(planning)->parts.count)};
}

static void trial_end(path_trial *trial)
{
    collision_destroy(trial->world);
    free(trial->parts.items);
    free(trial->is_other);
}

// Asks about the listed bodies, or about all but those.
static void trial_choose(path_trial *trial, const body_table *bodies, const int_list *listed, bool are_others)
{
    for (int part = 0; part < planning_assembly(trial->planning)->parts.count; part++) {
        trial->is_other[part] = !are_others;
    }
    int_list parts = bodies_parts(bodies, listed);
    for (int i = 0; i < parts.count; i++) {
        trial->is_other[parts.items[i]] = are_others;
    }
    free(parts.items);
}

static void trial_place(path_trial *trial, pose3d motion)
{
    for (int i = 0; i < trial->parts.count; i++) {
        int part = trial->parts.items[i];
        collision_place(trial->world, part, pose_mul(motion, trial->planning->scene->start.poses[part]));
    }
}

static int_list trial_list_met(path_trial *trial, const body_table *bodies, const pose_list *waypoints)
{
    int_list parts = {0};
    for (int move = 1; move < waypoints->count; move++) {
        trial_place(trial, waypoints->items[move - 1]);
        pose3d motion = pose_motion(waypoints->items[move - 1], waypoints->items[move]);
        collision_list_met(trial->world, (shape_cast){&trial->parts, motion, trial->is_other, true}, &parts);
    }
    int_list met = bodies_of_parts(bodies, &parts);
    free(parts.items);
    return met;
}

int_list blocking_list_met(const way_finder *finder, const int_list *movers, const pose_list *waypoints,
                           const int_list *ignored)
{
    path_trial trial = trial_begin(finder, movers);
    trial_choose(&trial, &finder->bodies, ignored, false);
    int_list met = trial_list_met(&trial, &finder->bodies, waypoints);
    trial_end(&trial);
    return met;
}

pose_list blocking_slide_out(const way_finder *finder, const int_list *movers, vec3d direction)
{
    box3d box = box_empty();
    for (int i = 0; i < movers->count; i++) {
        box = box_union(box, finder->bodies.items[movers->items[i]].box);
    }
    pose_list waypoints = {0};
    PUSH(waypoints, pose_identity());
    PUSH(waypoints, removal_exit(box, finder->bodies.planning->box, direction));
    return waypoints;
}

static void *make_row(const void *argument)
{
    row_question question = *(const row_question *)argument;
    const body_table *bodies = &question.finder->bodies;
    const int_list movers = {&question.body, 1, 1};
    blocking_row *row = NEW(blocking_row, 1);
    path_trial trial = trial_begin(question.finder, &movers);
    pose_list waypoints = blocking_slide_out(question.finder, &movers, question.direction);
    trial_choose(&trial, bodies, &movers, false);
    row->met = trial_list_met(&trial, bodies, &waypoints);
    LAST(waypoints) = pose_at(vec_scale(question.direction, BEARING_TRAVEL));
    trial_choose(&trial, bodies, &row->met, true);
    row->bearing = trial_list_met(&trial, bodies, &waypoints);
    free(waypoints.items);
    trial_end(&trial);
    return row;
}

static const void *ask(memo *table, memo_maker *make, row_question question)
{
    int key[5] = {0, 0, 0, question.body, question.other};
    for (int axis = 0; axis < 3; axis++) {
        key[axis] = (int)round(vec_at(question.direction, axis) / DIRECTION_STEP);
    }
    question.direction = vec_unit(vec(key[0], key[1], key[2]));
    return memo_get(table, &(int_list){key, COUNT_OF(key), COUNT_OF(key)}, make, &question);
}

const blocking_row *blocking_row_of(const way_finder *finder, int body, vec3d direction)
{
    return ask(finder->rows, make_row, (row_question){finder, body, -1, direction});
}

void blocking_row_destroy(void *row)
{
    free(((blocking_row *)row)->met.items);
    free(((blocking_row *)row)->bearing.items);
    free(row);
}

// The first move that is stopped when parts give by this much, or zero if none is.
static int first_stopped_move(path_trial *trial, const pose_list *waypoints, double give)
{
    collision_set_give(trial->world, give);
    for (int move = 1; move < waypoints->count; move++) {
        int blocker = -1;
        trial_place(trial, waypoints->items[move - 1]);
        pose3d motion = pose_motion(waypoints->items[move - 1], waypoints->items[move]);
        if (collision_cast(trial->world, (shape_cast){&trial->parts, motion, NULL, true}, &blocker) < 1) {
            return move;
        }
    }
    return 0;
}

// With a little too little give, the path is stopped only at its tightest place. That place is given on the
// part that stays.
static void locate_pinch(path_trial *trial, const pose_list *waypoints, double give, interference *pinch)
{
    int move = first_stopped_move(trial, waypoints, give);
    pose3d from = waypoints->items[move - 1];
    shape_cast cast = {&trial->parts, pose_motion(from, waypoints->items[move]), NULL, true};
    collision_cast(trial->world, cast, &pinch->parts[1]);
    pinch->parts[0] = trial->parts.items[0];
    pinch->point = box_centre(planning_box_of(trial->planning, &trial->parts));

    contact_list contacts = {0};
    collision_test_motion(trial->world, &trial->parts, cast.motion, &contacts);
    if (contacts.count > 0) {
        const contact_point *contact = &contacts.items[0];
        bool is_on_mover = list_find(&trial->parts, contact->parts[0]) >= 0;
        pinch->parts[0] = contact->parts[!is_on_mover];
        pinch->parts[1] = contact->parts[is_on_mover];
        vec3d place = is_on_mover ? contact->feature.surface : contact->feature.anchor;
        pinch->point = pose_apply(collision_pose(trial->world, pinch->parts[1]), place);
    }
    free(contacts.items);
}

// Bisection on the give.
interference blocking_measure(const way_finder *finder, const int_list *movers, const pose_list *waypoints,
                              const int_list *others)
{
    path_trial trial = trial_begin(finder, movers);
    for (int part = 0; part < planning_assembly(trial.planning)->parts.count; part++) {
        int body = finder->bodies.by_part[part];
        if (body >= 0 && list_find(others, body) < 0 && list_find(movers, body) < 0) {
            collision_set_present(trial.world, part, false);
        }
    }
    interference pinch = {0};
    double too_little = 0;
    double enough = finder->options.give;
    if (first_stopped_move(&trial, waypoints, enough) > 0) {
        pinch.depth = INFINITY;
    } else if (first_stopped_move(&trial, waypoints, 0) > 0) {
        while (enough - too_little > GIVE_PRECISION) {
            double give = (too_little + enough) / 2;
            if (first_stopped_move(&trial, waypoints, give) > 0) {
                too_little = give;
            } else {
                enough = give;
            }
        }
        pinch.depth = lesser(too_little + HIDDEN_DEPTH, finder->options.give);
        locate_pinch(&trial, waypoints, too_little, &pinch);
    }
    trial_end(&trial);
    return pinch;
}

static void *make_depth(const void *argument)
{
    row_question question = *(const row_question *)argument;
    const int_list movers = {&question.body, 1, 1};
    pose_list waypoints = blocking_slide_out(question.finder, &movers, question.direction);
    interference pinch =
        blocking_measure(question.finder, &movers, &waypoints, &(int_list){&question.other, 1, 1});
    free(waypoints.items);
    return memory_copy(&pinch, 1, sizeof pinch);
}

const interference *blocking_depth(const way_finder *finder, int body, vec3d direction, int other)
{
    return ask(finder->depths, make_depth, (row_question){finder, body, other, direction});
}
