// A removal path, as a ghost to follow, and the colours of an audit.

#include "drawing/drawing.h"

#include <stdio.h>

enum {
    PIECES_PER_TURN = 96,
    GHOST_OPACITY = 110,
    FAINTEST_OPACITY = 6,
    SCREEN_OPACITY = 60 // of a part that hides a step
};

// In points.
#define PATH_WIDTH 2.5
#define MOVER_WIDTH 9
#define PINCH_WIDTH 16

static const colour ghost_tint = {120, 235, 190, 255};
static const colour mover_tint = {60, 210, 150, 170};
static const colour obstacle_tint = {240, 150, 40, 200};
static const colour path_colour = {20, 150, 110, 255};

static void add_path_line(const planning_scene *planning, const removal_path *path, picture *canvas)
{
    vec3d middle = box_centre(planning_box_of(planning, &path->parts));
    for (int segment = 1; segment < path->waypoints.count; segment++) {
        pose3d from = path->waypoints.items[segment - 1];
        pose3d to = path->waypoints.items[segment];

        // A motion that turns is a helix, and is drawn in more pieces the farther it turns.
        int pieces = 1 + (int)(PIECES_PER_TURN * vec_length(pose_turn(from, to)) / (2 * PI));
        for (int i = 0; i < pieces; i++) {
            vec3d start = pose_apply(pose_screw_lerp(from, to, (double)i / pieces), middle);
            vec3d end = pose_apply(pose_screw_lerp(from, to, (i + 1.0) / pieces), middle);
            drawing_add_line(canvas, start, end, path_colour, PATH_WIDTH);
        }
    }
}

void drawing_add_removal(const planning_scene *planning, const removal_path *path, pose3d motion,
                         picture *canvas)
{
    add_path_line(planning, path, canvas);
    for (int i = 0; i < path->parts.count; i++) {
        int part = path->parts.items[i];
        render_instance *ghost = picture_add_part(canvas, planning_assembly(planning), part,
                                                  pose_mul(motion, planning->scene->start.poses[part]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = ghost_tint;
    }
}

colour *drawing_audit_tints(const study_servicing *service, int part_count)
{
    static const colour unaudited_colour = {205, 208, 213, 255};
    const servicing_answer *answer = service->answer;
    if (!answer || answer->question != SERVICING_AUDIT) {
        return NULL;
    }
    colour *tints = NEW(colour, part_count);
    for (int part = 0; part < part_count; part++) {
        tints[part] = unaudited_colour;
    }
    for (int i = 0; i < answer->audit.entries.count; i++) {
        tints[answer->audit.entries.items[i].part] =
            audit_hardship_colour(answer->audit.entries.items[i].hardship);
    }
    return tints;
}

// The place goes with the part that is passed, which may have been carried to the bench.
static vec3d place_of(const interference *pinch, const planning_scene *planning, const study_model *model)
{
    int part = pinch->parts[1];
    return pose_apply(model->shown_poses[part],
                      pose_unapply(planning->scene->start.poses[part], pinch->point));
}

// Each place where parts must give is marked until its step is done, and the first says by how much.
static void add_interferences(const servicing_answer *answer, const study_model *model, int first_step,
                              picture *canvas)
{
    bool has_tag = false;
    for (int step = first_step; step < answer->plan.steps.count; step++) {
        const interference *pinch = &answer->plan.steps.items[step].forced;
        if (pinch->depth == 0) {
            continue;
        }
        picture_tag tag = {.point = place_of(pinch, &answer->planning, model), .paper = drawing_bad_colour};
        drawing_add_dot(canvas, tag.point, drawing_bad_colour, PINCH_WIDTH);
        if (!has_tag) {
            snprintf(tag.text, sizeof tag.text, "must give %.2f mm", pinch->depth);
            PUSH(canvas->tags, tag);
        }
        has_tag = true;
    }
}

// Fades the parts that hide a point from the eye, and marks them as skipped. Returns whether there were any.
static bool fade_screens(const study_model *model, vec3d eye, vec3d point, bool *is_skipped, picture *canvas)
{
    ray sight = {eye, vec_unit(vec_sub(point, eye))};
    double distance = vec_distance(eye, point);
    bool has_screens = false;
    for (int part = 0; part < model_assembly(model)->parts.count; part++) {
        const cad_shape *shape = part_shape(model_assembly(model), part);
        ray local_sight = ray_into(sight, model->shown_poses[part]);
        if (is_skipped[part] || ray_to_box(local_sight, shape->box) >= distance ||
            pick_distance(shape, local_sight) >= distance) {
            continue;
        }
        is_skipped[part] = true;
        has_screens = true;
        render_instance *screen = drawing_find_part(canvas, model, part);
        if (screen) {
            screen->colour.a = lesser_int(screen->colour.a, SCREEN_OPACITY);
        }
    }
    return has_screens;
}

// A part that leaves on the far side, as a screw from underneath does, would never be seen. One that comes
// into view by itself needs no help. Returns whether this one did.
static bool reveal_move(const study_state *study, const int_list *parts, vec3d start, vec3d end, vec3d eye,
                        picture *canvas)
{
    const study_model *model = &study->model;
    int part_count = model_assembly(model)->parts.count;
    bool *is_skipped = NEW(bool, part_count);
    for (int part = 0; part < part_count; part++) {
        is_skipped[part] = !visibility_shows(&study->visibility, model->view, part);
    }
    for (int i = 0; i < parts->count; i++) {
        is_skipped[parts->items[i]] = true;
    }
    bool is_hidden = fade_screens(model, eye, end, is_skipped, canvas);
    if (is_hidden) {
        fade_screens(model, eye, start, is_skipped, canvas);
    }
    free(is_skipped);
    return is_hidden;
}

// Until the user selects something else, the part that was asked for is kept in sight.
static void reveal_target(const study_state *study, vec3d eye, picture *canvas)
{
    const servicing_answer *answer = study->service.answer;
    if (study->selection.node == answer->node && study_node_is_present(study->model.view, answer->node) &&
        !model_is_held(&study->model)) {
        vec3d middle = box_centre(study_node_box(study->model.view, answer->node));
        if (reveal_move(study, &LAST(answer->plan.steps).parts, middle, middle, eye, canvas)) {
            drawing_add_dot(canvas, middle, path_colour, MOVER_WIDTH);
        }
    }
}

// While a step is played, its parts take the ghost's place and colour. Other parts may hide either, so a dot,
// which nothing hides, goes along the line with them.
static void add_step(const study_state *study, int step, vec3d eye, picture *canvas)
{
    const study_servicing *service = &study->service;
    const study_model *model = &study->model;
    const planning_scene *planning = &service->answer->planning;
    removal_path path = way_out_shown_path(&service->answer->guide, model->view, step);
    vec3d middle = box_centre(planning_box_of(planning, &path.parts));
    reveal_move(study, &path.parts, pose_apply(path.waypoints.items[0], middle),
                pose_apply(LAST(path.waypoints), middle), eye, canvas);
    pose3d motion;
    if (service->player.is_on) {
        int first_part = path.parts.items[0];
        motion = pose_motion(planning->scene->start.poses[first_part], model->shown_poses[first_part]);
        add_path_line(planning, &path, canvas);
        for (int i = 0; i < path.parts.count; i++) {
            render_instance *mover = drawing_find_part(canvas, model, path.parts.items[i]);
            if (mover) {
                mover->tint = mover_tint;
            }
        }
    } else {
        motion = removal_motion_at(planning, &path, service->ghost_share * removal_length(planning, &path));
        drawing_add_removal(planning, &path, motion, canvas);
    }
    drawing_add_dot(canvas, pose_apply(motion, middle), path_colour, MOVER_WIDTH);
    removal_path_free(&path);
}

// The place of the selected part's first fault is kept in sight, and what is in its way is marked.
static void reveal_fault(const study_state *study, vec3d eye, picture *canvas)
{
    const audit_entry *entry = servicing_entry_of(&study->service, study->selection.node);
    const concern *finding = entry ? concern_first_fault(&entry->concerns) : NULL;
    if (!finding || model_is_held(&study->model) ||
        !study_node_is_present(study->model.view, entry->plan->node)) {
        return;
    }
    reveal_move(study, &entry->plan->parts, finding->place, finding->place, eye, canvas);

    // From so near, the many layers of a faded part would still hide it.
    for (int i = 0; i < canvas->instances.count; i++) {
        if (canvas->instances.items[i].colour.a == SCREEN_OPACITY) {
            canvas->instances.items[i].colour.a = FAINTEST_OPACITY;
        }
    }
    for (int i = 0; i < finding->obstacles.count; i++) {
        render_instance *obstacle = drawing_find_part(canvas, &study->model, finding->obstacles.items[i]);
        if (obstacle) {
            obstacle->tint = obstacle_tint;
            obstacle->colour.a = greater_int(obstacle->colour.a, SCREEN_OPACITY);
        }
    }
}

void drawing_add_service(const study_state *study, vec3d eye, picture *canvas)
{
    reveal_fault(study, eye, canvas);
    const study_servicing *service = &study->service;
    const study_model *model = &study->model;
    const servicing_answer *answer = service->answer;
    if (!answer) {
        return;
    }
    for (int i = 0; i < answer->audit.plans.count; i++) {
        const interference *pinch = removal_plan_interference(&answer->audit.plans.items[i]);
        if (pinch) {
            drawing_add_dot(canvas, place_of(pinch, &answer->planning, model), drawing_bad_colour,
                            PINCH_WIDTH);
        }
    }
    int step = servicing_next_step(service, model->view);
    if (step >= 0) {
        add_step(study, step, eye, canvas);
        add_interferences(answer, model, step, canvas);
    } else if (answer->plan.steps.count > 0) {
        reveal_target(study, eye, canvas);
    }
}
