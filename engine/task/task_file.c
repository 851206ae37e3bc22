// Reading task files.

#include "task/task.h"

#include "base/measures.h"
#include "system/json_file.h"
#include "system/system.h"

#include <string.h>

// One step may turn the hand this far: a thousand turns.
#define MOST_DEGREES (1000.0 * DEGREES_PER_TURN)

enum {

    MAX_FRAMES = 1000000,
    MAX_TOTAL_FRAMES = 10000000
};

// A hand's turn within one frame is taken the short way round, so it must stay well under half a turn.
#define MOST_TURN_IN_A_FRAME (PI / 2)

// Each action's own key, and the others that may go with it.
static const char *const grammar[TASK_ACTION_COUNT][8] = {
    [TASK_GRAB] = {"grab", "at", "hand", "alone", "exact", "along_with", "springs_past"},
    [TASK_MOVE] = {"move", "frames"},
    [TASK_TURN] = {"turn", "about", "frames"},
    [TASK_RELEASE] = {"release"},
    [TASK_FIX] = {"fix"},
    [TASK_FREE] = {"free"},
    [TASK_UNDO] = {"undo"},
    [TASK_TOOL] = {"tool", "on", "angle", "other_end", "hand", "lean", "toward"},
    [TASK_SWING] = {"swing", "frames"},
    [TASK_PUT_AWAY] = {"put_away"},
    [TASK_REPLACE] = {"replace", "with"},
    [TASK_SETTINGS] = {"settings"}};

static bool goes_with(int action, const char *key)
{
    bool found = strcmp(key, "note") == 0;
    for (const char *const *word = grammar[action]; *word; word++) {
        found = found || strcmp(*word, key) == 0;
    }
    return found;
}

static bool read_action(const json_place *place, task_action *out_action)
{
    const char *keys[sizeof grammar / sizeof **grammar] = {"note"};
    int key_count = 1;
    int count = 0;
    for (int action = 0; action < TASK_ACTION_COUNT; action++) {
        for (const char *const *word = grammar[action]; *word; word++) {
            keys[key_count++] = *word;
        }
        if (json_object_get(place->value, grammar[action][0])) {
            *out_action = (task_action)action;
            count++;
        }
    }
    bool ok = json_expect_keys(place, keys, key_count) &&
              (count == 1 || JSON_FAIL(place, "a step needs exactly one of grab, move, turn, release, fix, "
                                              "free, undo, tool, swing, put_away, replace and settings"));
    for (int i = 0; i < key_count && ok; i++) {
        ok = !json_object_get(place->value, keys[i]) || goes_with(*out_action, keys[i]) ||
             JSON_FAIL(place, "\"%s\" does not go with \"%s\"", keys[i], grammar[*out_action][0]);
    }
    return ok;
}

static bool read_point(const json_place *object, const char *key, task_step *step)
{
    json_place place = json_member(object, key);
    if (place.value) {
        step->has_point = true;
    }
    return json_read_point(&place, &step->point);
}

static bool read_angle(const json_place *place, task_step *step)
{
    double degrees = 0;
    bool ok = json_read_number(place, -MOST_DEGREES, MOST_DEGREES, &degrees);
    step->angle = radians_from(degrees);
    step->frames = (int)greater(step->frames, ceil(fabs(radians_from(degrees)) / MOST_TURN_IN_A_FRAME));
    return ok;
}

static bool read_turn(const json_place *place, task_step *step)
{
    return JSON_TAKES(place, "axis", "degrees", "about", "advance") &&
           json_read_number(MEMBER(place, "advance"), -FARTHEST, FARTHEST, &step->advance) &&
           JSON_NEEDS(place, "axis", "degrees") && json_read_direction(MEMBER(place, "axis"), &step->axis) &&
           read_angle(MEMBER(place, "degrees"), step) && read_point(place, "about", step);
}

static bool read_hand(const json_place *place, fitter_scene *scene, task_step *step)
{
    int kind = -1;
    if (!json_read_choice(place, hand_kind_names, HAND_KINDS, &kind)) {
        return false;
    }
    step->wearing = kind < 0 ? 0 : toolbox_take_hand(scene, kind, 0, place->failure);
    return step->wearing >= 0;
}

static bool read_nodes(const json_place *list, const fitter_scene *scene, int_list *nodes)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0; i < count && ok; i++) {
        RESIZE(*nodes, i + 1);
        ok = scene_read_node(scene, ITEM(list, i), &nodes->items[i]);
    }
    return ok;
}

static bool read_lean(const json_place *place, fitted_tool *tool)
{
    double lean = 0;
    double toward = 0;
    bool ok = json_read_number(MEMBER(place, "lean"), 0, DEGREES_PER_TURN, &lean) &&
              json_read_number(MEMBER(place, "toward"), -DEGREES_PER_TURN, DEGREES_PER_TURN, &toward);
    tool->lean = (tool_lean){radians_from(lean), radians_from(toward)};
    return ok && (tool->lean.angle <= tool->most_lean ||
                  JSON_FAIL(MEMBER(place, "lean"), "this tool may lean by at most %g degrees",
                            degrees_from(tool->most_lean)));
}

// A task that was written for the first release may name a tool's part by the label that it had then. The
// steps are changed as they are held in memory, and the file is not.
static void update_tool_labels(const json_place *step_place, const fitter_scene *scene, int tool,
                               const fastener *target, int part)
{
    char *first_label = toolbox_first_label(tool, target);
    bool is_unknown = assembly_find(&scene->assembly, first_label, &(error){""}) < 0;
    const json_t *steps = step_place->parent->value;
    for (size_t i = 0; i < json_array_size(steps) && is_unknown; i++) {
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach (json_array_get(steps, i), key, value) {
            if (json_is_string(value) && strcmp(json_string_value(value), first_label) == 0) {
                json_string_set(value, part_id(&scene->assembly, part));
            }
        }
    }
    free(first_label);
}

static bool read_tool(const json_place *place, fitter_scene *scene, task_step *step)
{
    const char **names = NEW(const char *, toolbox_count(scene));
    for (int i = 0; i < toolbox_count(scene); i++) {
        names[i] = toolbox_name(scene, i);
    }
    int tool = 0;
    bool other_end = false;
    double degrees = 0;
    bool ok = json_read_choice(MEMBER(place, "tool"), names, toolbox_count(scene), &tool) &&
              scene_read_node(scene, MEMBER(place, "on"), &step->node) &&
              json_read_flag(MEMBER(place, "other_end"), &other_end) &&
              json_read_number(MEMBER(place, "angle"), -DEGREES_PER_TURN, DEGREES_PER_TURN, &degrees);

    // A scene's own tool keeps its name, even if the stock has one of that name too.
    for (int i = STOCK_TOOLS; i < toolbox_count(scene); i++) {
        if (strcmp(names[i], names[tool]) == 0) {
            tool = i;
        }
    }
    free(names);
    if (!ok) {
        return false;
    }
    const assembly_node *node = &scene->assembly.nodes.items[step->node];
    int part = assembly_main_part(&scene->assembly, node);
    const fastener *target = part < 0 ? NULL : scene_tool_target(scene, &scene->start, part);
    step->angle = radians_from(degrees);
    step->end = other_end;
    if (!target || !target->kind) {
        return JSON_FAIL(MEMBER(place, "on"),
                         "\"%s\" is not known as a fastener; a scene's \"fasteners\" can say that it is",
                         node->id);
    }
    step->node = scene->assembly.parts.items[part].node;
    int counterpart = toolbox_counterpart(tool, target);
    if (!toolbox_fits(scene, counterpart, target)) {
        return JSON_FAIL(MEMBER(place, "tool"), "it does not fit the %s drive of \"%s\"",
                         drive_names[target->drive], node->id);
    }
    ok = toolbox_take(scene, counterpart, target, &step->tool, place->failure) &&
         read_lean(place, &step->tool);
    if (ok && tool < STOCK_TOOLS) {
        update_tool_labels(place, scene, tool, target, step->tool.handle);
    }
    return ok;
}

static bool read_replacement(const json_place *place, fitter_scene *scene, task_step *step)
{
    const char *name = "";
    const json_place *root = place;
    while (root->parent) {
        root = root->parent;
    }
    if (!scene_read_node(scene, MEMBER(place, "replace"), &step->node) || !JSON_NEEDS(place, "with") ||
        !json_read_text(MEMBER(place, "with"), &name)) {
        return false;
    }
    const assembly_node *old_node = &scene->assembly.nodes.items[step->node];
    int old_part = assembly_main_part(&scene->assembly, old_node);
    if (old_part < 0) {
        return JSON_FAIL(MEMBER(place, "with"), "\"%s\" is a subassembly", old_node->id);
    }
    char *path = path_beside(root->key, name);
    new_part addition;
    error cause;
    int part = -1;
    if (redesign_from_file(&scene->assembly, path, old_part, &addition, &cause)) {
        part = assembly_add_part(&scene->assembly, addition, &cause);
    }
    free(path);
    if (part < 0) {
        return JSON_FAIL(MEMBER(place, "with"), "%s", cause.message);
    }
    step->replaced = step->node;
    step->node = scene->assembly.parts.items[part].node;
    return true;
}

static bool read_settings(const json_place *place, task_step *step)
{
    step->changes = json_incref(place->value);
    return JSON_TAKES(place, "tolerances", "filters", "clearance", "pass_through", "threads",
                      "ratchet_tightens") &&
           settings_read(place, (settings[]){settings_default()});
}

static bool read_step(const json_place *place, fitter_scene *scene, task_step *out_step)
{
    *out_step = (task_step){0};
    const char *words = NULL;
    if (!read_action(place, &out_step->action) || !json_read_text(MEMBER(place, "note"), &words)) {
        return false;
    }
    json_place value = json_member(place, grammar[out_step->action][0]);
    out_step->note = words ? text_copy(words) : NULL;
    out_step->frames = goes_with(out_step->action, "frames") ? SIM_STEPS_PER_SECOND : 1;
    if (!json_read_whole(MEMBER(place, "frames"), 1, MAX_FRAMES, &out_step->frames) ||
        !read_point(place, "at", out_step) || !read_point(place, "about", out_step) ||
        !json_read_flag(MEMBER(place, "alone"), &out_step->alone) ||
        !json_read_flag(MEMBER(place, "exact"), &out_step->exact) ||
        !read_nodes(MEMBER(place, "along_with"), scene, &out_step->companions) ||
        !read_nodes(MEMBER(place, "springs_past"), scene, &out_step->seats) ||
        !read_hand(MEMBER(place, "hand"), scene, out_step)) {
        return false;
    }
    switch (out_step->action) {
    case TASK_MOVE:
        return json_read_point(&value, &out_step->shift);
    case TASK_TURN:
        return read_turn(&value, out_step);
    case TASK_SWING:
        return read_angle(&value, out_step);
    case TASK_TOOL:
        return read_tool(place, scene, out_step);
    case TASK_REPLACE:
        return read_replacement(place, scene, out_step);
    case TASK_SETTINGS:
        return read_settings(&value, out_step);
    case TASK_RELEASE:
    case TASK_UNDO:
        return json_is_true(value.value) || JSON_FAIL(&value, "must be true");
    default:
        out_step->node = -1;
        return (out_step->action == TASK_PUT_AWAY && json_is_true(value.value)) ||
               scene_read_node(scene, &value, &out_step->node);
    }
}

bool task_read(const json_place *root, fitter_scene *scene, task *out_task)
{
    *out_task = (task){.hand = pose_identity(), .pivot = pose_identity()};
    json_place steps = json_member(root, "steps");
    int count = 0;
    int64_t frames = 0;
    bool ok = json_expect_format(root, TASK_FORMAT, TASK_VERSION) &&
              JSON_TAKES(root, "format", "version", "steps", "note") && json_require(&steps) &&
              json_read_list(&steps, &count);
    for (int i = 0; i < count && ok; i++) {
        RESIZE(out_task->steps, i + 1);
        ok = read_step(ITEM(&steps, i), scene, &out_task->steps.items[i]);
        frames += out_task->steps.items[i].frames;
    }
    ok = ok && (frames <= MAX_TOTAL_FRAMES ||
                JSON_FAIL(&steps, "may take at most %d frames in all", MAX_TOTAL_FRAMES));
    if (!ok) {
        task_free(out_task);
    }
    return ok;
}

bool task_open(const char *path, fitter_scene *scene, task *out_task, error *out_error)
{
    *out_task = (task){0};
    json_place root;
    bool ok = json_open(path, &root, out_error) && task_read(&root, scene, out_task);
    json_decref(root.value);
    return ok;
}

void task_free(task *script)
{
    for (int i = 0; i < script->steps.count; i++) {
        free(script->steps.items[i].note);
        json_decref(script->steps.items[i].changes);
        free(script->steps.items[i].companions.items);
        free(script->steps.items[i].seats.items);
    }
    free(script->commands.items);
    free(script->steps.items);
    *script = (task){0};
}
