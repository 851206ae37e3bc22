// Opening and saving scenes.

#include "scene/scene.h"

#include "base/system.h"

#include <string.h>

#define SCENE_FORMAT "fitter-scene"

enum {
    SCENE_VERSION = 1
};

static const char *const axis_names[] = {"x", "y", "z"};

static bool add_model(scene *opened, const char *path, pose3d placement, const progress *watcher,
                      error *out_error)
{
    cad_model model;
    if (!cad_read(path, watcher, &model, out_error)) {
        return false;
    }
    opened->up_axis = opened->models.count == 0 ? model.up_axis : opened->up_axis;
    PUSH(opened->models, (scene_model){path_absolute(path), placement});
    assembly_add_model(&opened->assembly, &model, placement);
    return true;
}

static void start_as_designed(scene *opened)
{
    assembly *whole = &opened->assembly;
    assembly_finish(whole);
    opened->start.poses = NEW(pose3d, whole->parts.count);
    opened->start.fixed = NEW(bool, whole->parts.count);
    for (int i = 0; i < whole->parts.count; i++) {
        opened->start.poses[i] = whole->parts.items[i].design;
    }
    opened->start.fixed[assembly_largest_part(whole)] = true;
}

static bool read_model(scene *opened, const json_place *place, const progress *watcher)
{
    static const char *const keys[] = {"file", "motion"};
    bool is_bare = json_is_string(place->value);
    json_place file = is_bare ? *place : json_member(place, "file");
    json_place motion = json_member(place, "motion");
    const char *name = "";
    pose3d placement = pose_identity();
    if (!(is_bare || json_expect_keys(place, keys, COUNT_OF(keys))) || !json_require(&file) ||
        !json_read_text(&file, &name) || !json_read_motion(&motion, &placement)) {
        return false;
    }
    char *path = path_beside(opened->path, name);
    error cause;
    bool ok = add_model(opened, path, placement, watcher, &cause) || JSON_FAIL(&file, "%s", cause.message);
    free(path);
    return ok;
}

static bool read_models(scene *opened, const json_place *list, const progress *watcher)
{
    int count = 0;
    bool ok = json_require(list) && json_read_list(list, &count) &&
              (count > 0 || JSON_FAIL(list, "must name at least one CAD file"));
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(list, i);
        ok = read_model(opened, &item, watcher);
    }
    if (ok) {
        start_as_designed(opened);
    }
    return ok;
}

static bool find_node(const scene *opened, const json_place *place, const char *name, int *out_node)
{
    error cause;
    *out_node = assembly_find(&opened->assembly, name, &cause);
    return *out_node >= 0 || JSON_FAIL(place, "%s", cause.message);
}

bool scene_read_node(const scene *opened, const json_place *place, int *out_node)
{
    const char *name = "";
    return json_require(place) && json_read_text(place, &name) && find_node(opened, place, name, out_node);
}

static bool read_fixed(scene *opened, const json_place *list)
{
    int count = 0;
    if (!list->value || !json_read_list(list, &count)) {
        return !list->value;
    }
    opened->start.fixed[assembly_largest_part(&opened->assembly)] = false;
    for (int i = 0; i < count; i++) {
        json_place item = json_item(list, i);
        int found = 0;
        if (!scene_read_node(opened, &item, &found)) {
            return false;
        }
        const assembly_node *node = &opened->assembly.nodes.items[found];
        memset(opened->start.fixed + node->first_part, true, (size_t)node->part_count);
    }
    return true;
}

static bool read_motions(scene *opened, const json_place *motions)
{
    if (motions->value && !json_is_object(motions->value)) {
        return JSON_FAIL(motions, "must be an object, in { }");
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (motions->value, name, value) {
        json_place place = json_member(motions, name);
        pose3d motion = pose_identity();
        int found = 0;
        if (!find_node(opened, motions, name, &found) || !json_read_motion(&place, &motion)) {
            return false;
        }
        const assembly_node *node = &opened->assembly.nodes.items[found];
        for (int i = node->first_part; i < node->first_part + node->part_count; i++) {
            opened->start.poses[i] = pose_unit(pose_mul(motion, opened->assembly.parts.items[i].design));
        }
    }
    return true;
}

static bool read_scene(scene *opened, const json_place *root, const progress *watcher)
{
    static const char *const keys[] = {"format",  "version",   "models",      "up",
                                       "fixed",   "motions",   "joints",      "tolerances",
                                       "filters", "clearance", "pass_through"};
    json_place models = json_member(root, "models");
    json_place up = json_member(root, "up");
    json_place fixed = json_member(root, "fixed");
    json_place motions = json_member(root, "motions");
    json_place joints = json_member(root, "joints");
    if (json_object_get(root->value, "steps")) {
        return JSON_FAIL(root, "this is a task, where a model or scene is needed");
    }
    return json_expect_format(root, SCENE_FORMAT, SCENE_VERSION) &&
           json_expect_keys(root, keys, COUNT_OF(keys)) && settings_read(root, &opened->settings) &&
           read_models(opened, &models, watcher) && json_read_choice(&up, axis_names, 3, &opened->up_axis) &&
           read_fixed(opened, &fixed) && read_motions(opened, &motions) && scene_read_joints(opened, &joints);
}

scene *scene_open(const char *path, const progress *watcher, error *out_error)
{
    scene *opened = NEW(scene, 1);
    *opened = (scene){.path = text_copy(path),
                      .is_scene_file = text_ends_with(path, ".json"),
                      .settings = settings_default()};
    json_place root = {0};
    bool ok = opened->is_scene_file ? json_open(path, &root, out_error) && read_scene(opened, &root, watcher)
                                    : add_model(opened, path, pose_identity(), watcher, out_error);
    json_decref(root.value);
    if (!ok) {
        scene_free(opened);
        return NULL;
    }
    if (!opened->is_scene_file) {
        start_as_designed(opened);
    }
    opened->start.angles = NEW(double, opened->joints.count);
    for (int i = 0; i < opened->joints.count; i++) {
        opened->start.angles[i] = opened->joints.items[i].def.angle;
    }
    return opened;
}

scene *scene_from_model(const char *name, cad_model *model)
{
    scene *made = NEW(scene, 1);
    *made = (scene){.path = text_copy(name), .up_axis = model->up_axis, .settings = settings_default()};
    assembly_add_model(&made->assembly, model, pose_identity());
    start_as_designed(made);
    return made;
}

bool scene_can_open(const char *path, error *out_error)
{
    json_place root = {0};
    bool ok = text_ends_with(path, ".json") ? json_open(path, &root, out_error)
                                            : cad_looks_readable(path, out_error);
    json_decref(root.value);
    return ok;
}

void scene_free(scene *opened)
{
    if (!opened) {
        return;
    }
    for (int i = 0; i < opened->models.count; i++) {
        free(opened->models.items[i].path);
    }
    for (int i = 0; i < opened->joints.count; i++) {
        free(opened->joints.items[i].name);
    }
    free(opened->models.items);
    free(opened->joints.items);
    json_decref(opened->joints_as_written);
    scene_state_free(&opened->start);
    assembly_free(&opened->assembly);
    free(opened->path);
    free(opened);
}

scene_state scene_state_copy(const scene *opened, const scene_state *state)
{
    size_t parts = (size_t)opened->assembly.parts.count;
    return (scene_state){memory_copy(state->poses, parts, sizeof(pose3d)),
                         memory_copy(state->fixed, parts, sizeof(bool)),
                         memory_copy(state->angles, (size_t)opened->joints.count, sizeof(double))};
}

void scene_state_free(scene_state *state)
{
    free(state->poses);
    free(state->fixed);
    free(state->angles);
    *state = (scene_state){0};
}

pose3d scene_motion(const scene *opened, const scene_state *state, int part)
{
    pose3d design = opened->assembly.parts.items[part].design;
    return pose_equal(design, state->poses[part]) ? pose_identity() : pose_motion(design, state->poses[part]);
}

box3d scene_box(const scene *opened, const scene_state *state, int first_part, int part_count)
{
    box3d box = box_empty();
    for (int part = first_part; part < first_part + part_count; part++) {
        box = box_union(box,
                        box_moved(opened->assembly.parts.items[part].box, scene_motion(opened, state, part)));
    }
    return box;
}

// NULL if a path is not UTF-8, which JSON cannot hold.
static json_t *models_as_json(const scene *opened, const char *path)
{
    json_t *models = json_array();
    for (const scene_model *model = opened->models.items;
         models && model < opened->models.items + opened->models.count; model++) {
        char *relative = path_relative_to(path, model->path);
        bool placed = !pose_equal(model->placement, pose_identity());
        if (json_array_append_new(models, placed ? json_pack("{ss so}", "file", relative, "motion",
                                                             json_from_motion(model->placement))
                                                 : json_string(relative)) != 0) {
            json_decref(models);
            models = NULL;
        }
        free(relative);
    }
    return models;
}

static json_t *joints_as_json(const scene *opened, const scene_state *state)
{
    json_t *joints = opened->joints_as_written ? json_deep_copy(opened->joints_as_written) : json_array();
    for (int i = 0; i < opened->joints.count; i++) {
        json_t *joint = json_array_get(joints, (size_t)i);
        json_object_del(joint, "angle");
        if (state->angles[i] != 0) {
            json_object_set_new(joint, "angle", json_real(degrees_from(state->angles[i])));
        }
    }
    return joints;
}

bool scene_save(const scene *opened, const settings *chosen, const scene_state *state, const char *path,
                error *out_error)
{
    if (!text_ends_with(path, ".json")) {
        return FAIL(out_error, "%s: the name of a scene file must end in .json", path);
    }
    for (int i = 0; i < opened->models.count; i++) {
        if (!file_exists(opened->models.items[i].path)) {
            return FAIL(out_error, "%s: a scene needs %s, which is not there; keep a recording instead", path,
                        opened->models.items[i].path);
        }
    }
    json_t *models = models_as_json(opened, path);
    if (!models) {
        return FAIL(out_error, "%s: the path of a model is not valid UTF-8; rename it and open it again",
                    path);
    }
    json_t *fixed = json_array();
    json_t *motions = json_object();
    for (int i = 0; i < opened->assembly.parts.count; i++) {
        pose3d motion = scene_motion(opened, state, i);
        if (state->fixed[i]) {
            json_array_append_new(fixed, json_string(part_id(&opened->assembly, i)));
        }
        if (!pose_equal(motion, pose_identity())) {
            json_object_set_new(motions, part_id(&opened->assembly, i), json_from_motion(motion));
        }
    }
    json_t *root = json_pack("{ss si so ss so}", "format", SCENE_FORMAT, "version", SCENE_VERSION, "models",
                             models, "up", axis_names[opened->up_axis], "fixed", fixed);
    settings_write(chosen, root);
    json_object_set_new(root, "joints", joints_as_json(opened, state));
    json_object_set_new(root, "motions", motions);
    bool ok = json_save(root, path, out_error);
    json_decref(root);
    return ok;
}
