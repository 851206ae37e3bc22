#include "sim/task.h"

#define TASK_FORMAT "fitter-task"

enum {
    TASK_VERSION = 1,
    MAX_FRAMES = 1000000,
    MAX_TOTAL_FRAMES = 10000000
};

// A hand's turn within one frame is taken the short way round, so it must stay well under half a turn.
#define MOST_TURN_IN_A_FRAME (PI / 2)

static const char *const action_names[TASK_ACTION_COUNT] = {
    [TASK_GRAB] = "grab", [TASK_MOVE] = "move", [TASK_TURN] = "turn", [TASK_RELEASE] = "release",
    [TASK_FIX] = "fix",   [TASK_FREE] = "free", [TASK_UNDO] = "undo"};

static bool read_action(const json_place *place, task_action *out_action)
{
    static const char *const keys[] = {"grab", "move", "turn",  "release", "fix", "free",
                                       "undo", "at",   "about", "frames",  "note"};

    static const struct {
        const char *key;
        unsigned actions;
    } extras[] = {
        {"at", 1U << TASK_GRAB}, {"about", 1U << TASK_TURN}, {"frames", 1U << TASK_MOVE | 1U << TASK_TURN}};

    if (!json_expect_keys(place, keys, COUNT_OF(keys))) {
        return false;
    }
    int count = 0;
    for (int action = 0; action < TASK_ACTION_COUNT; action++) {
        if (json_object_get(place->value, action_names[action])) {
            *out_action = (task_action)action;
            count++;
        }
    }
    if (count != 1) {
        return JSON_FAIL(place, "a step needs exactly one of grab, move, turn, release, fix, free and undo");
    }
    for (int i = 0; i < COUNT_OF(extras); i++) {
        if (json_object_get(place->value, extras[i].key) && !(extras[i].actions & 1U << *out_action)) {
            return JSON_FAIL(place, "\"%s\" does not go with \"%s\"", extras[i].key,
                             action_names[*out_action]);
        }
    }
    return true;
}

static bool read_point(const json_place *object, const char *key, task_step *step)
{
    json_place place = json_member(object, key);
    step->has_point |= place.value != NULL;
    return json_read_point(&place, &step->point);
}

static bool read_turn(const json_place *place, task_step *step)
{
    static const char *const keys[] = {"axis", "degrees", "about"};
    json_place axis = json_member(place, "axis");
    json_place angle = json_member(place, "degrees");
    double degrees = 0;
    bool ok = json_expect_keys(place, keys, COUNT_OF(keys)) && json_require(&axis) && json_require(&angle) &&
              json_read_direction(&axis, &step->amount) &&
              json_read_number(&angle, -360000, 360000, &degrees) && read_point(place, "about", step);
    step->amount = vec_scale(step->amount, radians_from(degrees));
    step->frames = (int)greater(step->frames, ceil(fabs(radians_from(degrees)) / MOST_TURN_IN_A_FRAME));
    return ok;
}

static bool read_step(const json_place *place, const scene *opened, task_step *out_step)
{
    *out_step = (task_step){0};
    if (!read_action(place, &out_step->action)) {
        return false;
    }
    json_place value = json_member(place, action_names[out_step->action]);
    json_place frames = json_member(place, "frames");
    out_step->frames =
        out_step->action == TASK_MOVE || out_step->action == TASK_TURN ? SIM_STEPS_PER_SECOND : 1;
    json_place note = json_member(place, "note");
    const char *words = NULL;
    if (!json_read_text(&note, &words)) {
        return false;
    }
    out_step->note = words ? text_copy(words) : NULL;
    if (!json_read_whole(&frames, 1, MAX_FRAMES, &out_step->frames) || !read_point(place, "at", out_step) ||
        !read_point(place, "about", out_step)) {
        return false;
    }
    switch (out_step->action) {
    case TASK_MOVE:
        return json_read_point(&value, &out_step->amount);
    case TASK_TURN:
        return read_turn(&value, out_step);
    case TASK_RELEASE:
    case TASK_UNDO:
        return json_is_true(value.value) || JSON_FAIL(&value, "must be true");
    default:
        return scene_read_node(opened, &value, &out_step->node);
    }
}

static bool read_task(const json_place *root, const scene *opened, task *out_task)
{
    static const char *const keys[] = {"format", "version", "steps", "note"};
    json_place steps = json_member(root, "steps");
    int count = 0;
    int64_t frames = 0;
    bool ok = json_expect_format(root, TASK_FORMAT, TASK_VERSION) &&
              json_expect_keys(root, keys, COUNT_OF(keys)) && json_require(&steps) &&
              json_read_list(&steps, &count);
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(&steps, i);
        RESIZE(out_task->steps, i + 1);
        ok = read_step(&item, opened, &out_task->steps.items[i]);
        frames += out_task->steps.items[i].frames;
    }
    return ok && (frames <= MAX_TOTAL_FRAMES ||
                  JSON_FAIL(&steps, "may take at most %d frames in all", MAX_TOTAL_FRAMES));
}

bool task_open(const char *path, const scene *opened, task *out_task, error *out_error)
{
    *out_task = (task){.hand = pose_identity()};
    json_place root;
    bool ok = json_open(path, &root, out_error) && read_task(&root, opened, out_task);
    json_decref(root.value);
    if (!ok) {
        task_free(out_task);
    }
    return ok;
}

void task_free(task *doomed)
{
    for (int i = 0; i < doomed->steps.count; i++) {
        free(doomed->steps.items[i].note);
    }
    free(doomed->steps.items);
    *doomed = (task){0};
}

// The centre of the node's box as designed, carried to where its first part is now.
static vec3d centre_of(const sim_view *view, int index)
{
    const assembly *whole = &view->scene->assembly;
    const assembly_node *node = &whole->nodes.items[index];
    box3d box = box_empty();
    for (int i = 0; i < node->part_count; i++) {
        box = box_union(box, whole->parts.items[node->first_part + i].box);
    }
    return pose_apply(scene_motion(view->scene, &view->state, node->first_part), box_centre(box));
}

// Returns how many commands the frame has.
static int play_frame(task *playing, const task_step *step, const sim_view *view)
{
    static const sim_command_type commands[TASK_ACTION_COUNT] = {[TASK_GRAB] = SIM_GRAB,
                                                                 [TASK_RELEASE] = SIM_RELEASE,
                                                                 [TASK_FIX] = SIM_FIX,
                                                                 [TASK_FREE] = SIM_FREE,
                                                                 [TASK_UNDO] = SIM_UNDO_GRAB};
    playing->hand_at_start = playing->frame == 0 ? playing->hand : playing->hand_at_start;
    vec3d amount = vec_scale(step->amount, (double)++playing->frame / step->frames);
    if (step->action == TASK_MOVE || step->action == TASK_TURN) {
        pose3d motion =
            step->action == TASK_MOVE
                ? pose_at(amount)
                : pose_turn_about(amount, step->has_point ? step->point : playing->hand_at_start.position);
        playing->hand = pose_unit(pose_mul(motion, playing->hand_at_start));
        return 0;
    }
    if (step->action == TASK_GRAB) {
        playing->hand = pose_at(step->has_point ? step->point : centre_of(view, step->node));
    }
    playing->command = (sim_command){.type = commands[step->action], .node = step->node};
    return 1;
}

// While the simulation is behind, the hand waits for it, so that no corner of the path is cut.
bool task_next_input(task *playing, const sim_view *view, sim_input *out_input)
{
    if (!view->behind && playing->step == playing->steps.count) {
        return false;
    }
    playing->note = view->behind || playing->frame > 0 ? NULL : playing->steps.items[playing->step].note;
    int command_count = view->behind ? 0 : play_frame(playing, &playing->steps.items[playing->step], view);
    if (!view->behind && playing->frame == playing->steps.items[playing->step].frames) {
        playing->step++;
        playing->frame = 0;
    }
    *out_input = (sim_input){.hands = {playing->hand, pose_identity()},
                             .commands = &playing->command,
                             .command_count = command_count};
    return true;
}
