// Opening scenes, and their state.

#include "scene/scene.h"

#include "cad/import/import.h"
#include "system/json_file.h"
#include "system/system.h"

#include <stdlib.h>
#include <string.h>

static const char *const axis_names[] = {"x", "y", "z"};

static _Atomic int chosen_units = -1;

// `entry` has no path yet. It loses its units if the file has its own.
static bool add_model(fitter_scene *scene, const char *path, scene_model entry, const progress *watcher,
                      error *out_error)
{
    cad_model model;
    if (!cad_open(path, entry.options, watcher, &model, out_error)) {
        return false;
    }
    if (scene->models.count == 0) {
        scene->up_axis = model.up_axis;
    }
    entry.path = path_absolute(path);
    if (!model.is_from_triangles) {
        entry.options.units = UNITS_USUAL;
    }
    PUSH(scene->models, entry);
    assembly_add_model(&scene->assembly, &model, entry.placement);
    return true;
}

static bool choice_from_environment(const char *name, const char *const *choices, int count, int *out_choice,
                                    error *out_error)
{
    const char *text = getenv(name);
    *out_choice = text && *text ? text_find(text, choices, count) : 0;
    return *out_choice >= 0 || FAIL(out_error, "%s has no choice \"%.80s\"; the nearest is %s", name, text,
                                    text_nearest(text, choices, count));
}

void scene_choose_mesh_units(cad_units units)
{
    chosen_units = (int)units;
}

cad_units scene_mesh_units(void)
{
    int units = chosen_units;
    if (units >= 0) {
        return units;
    }

    // A wrong value is reported when a mesh is opened.
    bool is_valid =
        choice_from_environment("FITTER_MESH_UNITS", cad_unit_names, UNITS_COUNT, &units, &(error){""});
    return is_valid ? units : UNITS_USUAL;
}

static bool add_lone_model(fitter_scene *scene, const progress *watcher, error *out_error)
{
    int units = chosen_units;
    int encoding = PAGE_UNKNOWN;
    return (units >= 0 ||
            choice_from_environment("FITTER_MESH_UNITS", cad_unit_names, UNITS_COUNT, &units, out_error)) &&
           choice_from_environment("FITTER_ENCODING", code_page_names, PAGE_COUNT, &encoding, out_error) &&
           add_model(scene, scene->path, (scene_model){NULL, pose_identity(), {units, encoding}}, watcher,
                     out_error);
}

static void start_as_designed(fitter_scene *scene)
{
    assembly_finish(&scene->assembly);
    scene->start = scene_state_as_designed(scene);
    scene->start.fixed[assembly_largest_part(&scene->assembly)] = true;
}

static void take_given_roles_and_units(const fitter_scene *scene, scene_state *state)
{
    size_t room = (size_t)part_room(&scene->assembly);
    memcpy(state->roles, scene->given_roles, room * sizeof *state->roles);
    memcpy(state->units, scene->given_units, room * sizeof *state->units);
}

// What any scene has, whether or not a file said more.
static bool finish_scene(fitter_scene *scene, const json_place *root)
{
    bool ok = scene_read_facts(scene, root);
    if (ok) {
        take_given_roles_and_units(scene, &scene->start);
    }
    free(scene->start.angles);
    scene->start.angles = NEW(double, scene->joints.count);
    for (int i = 0; i < scene->joints.count; i++) {
        scene->start.angles[i] = scene->joints.items[i].def.angle;
    }
    return ok;
}

static bool read_model(fitter_scene *scene, const json_place *place, const progress *watcher)
{
    static const char *const keys[] = {"file", "motion", "units", "encoding"};
    bool is_bare = json_is_string(place->value);
    json_place file = is_bare ? *place : json_member(place, "file");
    json_place motion = json_member(place, "motion");
    const char *name = "";
    pose3d placement = pose_identity();
    int units = UNITS_USUAL;
    int encoding = PAGE_UNKNOWN;
    if (!(is_bare || json_expect_keys(place, keys, COUNT_OF(keys))) || !json_require(&file) ||
        !json_read_text(&file, &name) || !json_read_motion(&motion, &placement) ||
        !json_read_choice(MEMBER(place, "units"), cad_unit_names, UNITS_COUNT, &units) ||
        !json_read_choice(MEMBER(place, "encoding"), code_page_names, PAGE_COUNT, &encoding)) {
        return false;
    }
    char *path = path_beside(scene->path, name);
    error cause;
    bool ok = add_model(scene, path, (scene_model){NULL, placement, {units, encoding}}, watcher, &cause) ||
              JSON_FAIL(&file, "%s", cause.message);
    free(path);
    return ok && ((int)LAST(scene->models).options.units == units ||
                  JSON_FAIL(MEMBER(place, "units"), "is only for STL, OBJ and glTF; this file has its own"));
}

static bool read_models(fitter_scene *scene, const json_place *list, const progress *watcher)
{
    int count = 0;
    bool ok = json_require(list) && json_read_list(list, &count) &&
              (count > 0 || JSON_FAIL(list, "must name at least one CAD file"));
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(list, i);
        ok = read_model(scene, &item, watcher);
    }
    ok = ok && scene_read_pipes(scene, MEMBER(list->parent, "pipes"));
    if (ok) {
        start_as_designed(scene);
    }
    return ok;
}

bool scene_find_node(const fitter_scene *scene, const json_place *place, const char *name, int *out_node)
{
    error cause;
    *out_node = assembly_find(&scene->assembly, name, &cause);
    return *out_node >= 0 || JSON_FAIL(place, "%s", cause.message);
}

bool scene_read_node(const fitter_scene *scene, const json_place *place, int *out_node)
{
    const char *name = "";
    return json_require(place) && json_read_text(place, &name) &&
           scene_find_node(scene, place, name, out_node);
}

static bool read_flags(const fitter_scene *scene, const json_place *list, bool *flags, bool value)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0; i < count && ok; i++) {
        int node_index = 0;
        if (!scene_read_node(scene, ITEM(list, i), &node_index)) {
            return false;
        }
        const assembly_node *node = &scene->assembly.nodes.items[node_index];
        memset(flags + node->first_part, value, (size_t)node->part_count);
    }
    return ok;
}

static bool read_fixed(fitter_scene *scene, const json_place *list)
{
    scene->start.fixed[assembly_largest_part(&scene->assembly)] = !list->value;
    return read_flags(scene, list, scene->start.fixed, true);
}

void scene_mark_replaceable(fitter_scene *scene, int node, bool is_replaceable)
{
    const assembly_node *top = &scene->assembly.nodes.items[node];
    int_list *marked_parts = &scene->replaceable;
    int kept_count = 0;
    for (int i = 0; i < marked_parts->count; i++) {
        if (!node_has_part(top, marked_parts->items[i])) {
            marked_parts->items[kept_count++] = marked_parts->items[i];
        }
    }
    marked_parts->count = kept_count;
    for (int part = top->first_part; is_replaceable && node_has_part(top, part); part++) {
        PUSH(*marked_parts, part);
    }
}

static bool read_replaceable(fitter_scene *scene, const json_place *list)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0; i < count && ok; i++) {
        int node = 0;
        ok = scene_read_node(scene, ITEM(list, i), &node);
        if (ok) {
            scene_mark_replaceable(scene, node, true);
        }
    }
    return ok;
}

static bool read_motions(fitter_scene *scene, const json_place *motions)
{
    if (!json_read_object(motions)) {
        return false;
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (motions->value, name, value) {
        json_place place = json_member(motions, name);
        pose3d motion = pose_identity();
        int node_index = 0;
        if (!scene_find_node(scene, motions, name, &node_index) || !json_read_motion(&place, &motion)) {
            return false;
        }
        const assembly_node *node = &scene->assembly.nodes.items[node_index];
        for (int i = node->first_part; i < node->first_part + node->part_count; i++) {
            scene->start.poses[i] = pose_unit(pose_mul(motion, scene->assembly.parts.items[i].design));
        }
    }
    return true;
}

static bool read_scene(fitter_scene *scene, const json_place *root, const progress *watcher)
{
    static const char *const keys[] = {
        "format", "version",    "models",    "up",        "fixed",         "motions",
        "joints", "tolerances", "filters",   "clearance", "pass_through",  "threads",
        "absent", "standards",  "densities", "masses",    "failure_rates", "fasteners",
        "tools",  "pipes",      "roles",     "units",     "replaceable",   "materials"};
    json_place models = json_member(root, "models");
    json_place up = json_member(root, "up");
    json_place fixed_place = json_member(root, "fixed");
    json_place motions = json_member(root, "motions");
    json_t *fasteners = json_object_get(root->value, "fasteners");
    scene->settings.threads = fasteners && !json_is_false(fasteners);
    if (json_object_get(root->value, "steps")) {
        return JSON_FAIL(root, "this is a task, where a model or scene is needed");
    }
    return json_expect_format(root, SCENE_FORMAT, SCENE_VERSION) &&
           json_expect_keys(root, keys, COUNT_OF(keys)) && settings_read(root, &scene->settings) &&
           read_models(scene, &models, watcher) && json_read_choice(&up, axis_names, 3, &scene->up_axis) &&
           read_fixed(scene, &fixed_place) && read_motions(scene, &motions) &&
           read_replaceable(scene, MEMBER(root, "replaceable")) &&
           read_flags(scene, MEMBER(root, "absent"), scene->start.present, false);
}

fitter_scene *scene_open(const char *path, const progress *watcher, error *out_error)
{
    return scene_open_glancing(path, NULL, NULL, watcher, out_error);
}

fitter_scene *scene_open_glancing(const char *path, scene_glance *glance, void *context,
                                  const progress *watcher, error *out_error)
{
    fitter_scene *scene = NEW(fitter_scene, 1);
    *scene = (fitter_scene){.path = text_copy(path),
                            .is_scene_file = text_ends_with(path, ".json"),
                            .settings = settings_default()};
    json_place root = {.key = path, .failure = out_error};
    bool ok = false;
    if (scene->is_scene_file) {
        ok = json_open(path, &root, out_error) && read_scene(scene, &root, watcher);
    } else {
        ok = add_lone_model(scene, watcher, out_error);
    }
    if (ok && !scene->is_scene_file) {
        start_as_designed(scene);
    }
    if (ok && glance) {
        glance(context, scene);
        progress_report(watcher, "Recognising parts", 0);
    }
    ok = ok && finish_scene(scene, &root);
    json_decref(root.value);
    if (!ok) {
        scene_free(scene);
        return NULL;
    }
    return scene;
}

fitter_scene *scene_fork(const fitter_scene *scene, const scene_state *state, const settings *options)
{
    fitter_scene *fork = memory_copy(scene, 1, sizeof *scene);
    fork->is_fork = true;
    fork->assembly = assembly_borrow(&scene->assembly);
    fork->start = scene_state_copy(scene, state);
    fork->settings = *options;
    fork->replaceable = list_copy(&scene->replaceable);
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        if (!part_is_structure(&scene->assembly, part)) {
            fork->start.present[part] = false;
        }
    }
    return fork;
}

fitter_scene *scene_from_model(const char *name, cad_model *model)
{
    fitter_scene *new_scene = NEW(fitter_scene, 1);
    *new_scene =
        (fitter_scene){.path = text_copy(name), .up_axis = model->up_axis, .settings = settings_default()};
    assembly_add_model(&new_scene->assembly, model, pose_identity());
    start_as_designed(new_scene);
    finish_scene(new_scene, &(json_place){.key = name, .failure = &(error){""}});
    return new_scene;
}

bool scene_can_open(const char *path, error *out_error)
{
    json_place root = {0};
    bool ok = text_ends_with(path, ".json") ? json_open(path, &root, out_error)
                                            : cad_looks_readable(path, out_error);
    json_decref(root.value);
    return ok;
}

static void free_description(fitter_scene *scene)
{
    for (int i = 0; i < scene->models.count; i++) {
        free(scene->models.items[i].path);
    }
    for (int i = 0; i < scene->joints.count; i++) {
        free(scene->joints.items[i].name);
    }
    for (int part = 0; scene->facts && part < loaded_part_count(&scene->assembly); part++) {
        free(scene->facts[part].screw_threads.items);
        free(scene->facts[part].nut_threads.items);
    }
    hardware_free(&scene->hardware);
    free(scene->given_roles);
    free(scene->given_units);
    free(scene->models.items);
    free(scene->joints.items);
    free(scene->facts);
    free(scene->tools.items);
    json_decref(scene->as_written);
    free(scene->path);
}

void scene_free(fitter_scene *scene)
{
    if (!scene) {
        return;
    }
    if (!scene->is_fork) {
        free_description(scene);
    }
    free(scene->replaceable.items);
    scene_state_free(&scene->start);
    assembly_free(&scene->assembly);
    free(scene);
}

scene_state scene_state_as_designed(const fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    int room = part_room(assembly);
    scene_state state = {NEW(pose3d, room),        NEW(bool, room),
                         NEW(bool, room),          NEW(double, scene->joints.count),
                         NEW(hardware_role, room), NEW(int, room)};
    for (int part = 0; part < room; part++) {
        state.poses[part] = assembly->parts.items[part].design;
        state.present[part] = part < loaded_part_count(assembly);
    }
    if (scene->given_roles) {
        take_given_roles_and_units(scene, &state);
    }
    return state;
}

scene_state scene_state_copy(const fitter_scene *scene, const scene_state *state)
{
    size_t parts = (size_t)part_room(&scene->assembly);
    return (scene_state){memory_copy(state->poses, parts, sizeof(pose3d)),
                         memory_copy(state->fixed, parts, sizeof(bool)),
                         memory_copy(state->present, parts, sizeof(bool)),
                         memory_copy(state->angles, (size_t)scene->joints.count, sizeof(double)),
                         memory_copy(state->roles, parts, sizeof(hardware_role)),
                         memory_copy(state->units, parts, sizeof(int))};
}

void scene_state_free(scene_state *state)
{
    free(state->poses);
    free(state->fixed);
    free(state->present);
    free(state->angles);
    free(state->roles);
    free(state->units);
    *state = (scene_state){0};
}

pose3d scene_motion(const fitter_scene *scene, const scene_state *state, int part)
{
    pose3d design = scene->assembly.parts.items[part].design;
    return pose_equal(design, state->poses[part]) ? pose_identity() : pose_motion(design, state->poses[part]);
}

mat3d stage_axes(int up_axis)
{
    vec3d up = vec_axis(up_axis);
    vec3d right = vec_axis(up_axis == 0);
    return (mat3d){right, vec_cross(up, right), up};
}

box3d scene_box(const fitter_scene *scene, const scene_state *state, int first_part, int part_count)
{
    box3d box = box_empty();
    for (int part = first_part; part < first_part + part_count; part++) {
        if (state->present[part]) {
            box = box_union(
                box, box_moved(scene->assembly.parts.items[part].box, scene_motion(scene, state, part)));
        }
    }
    if (box_is_empty(box)) {
        box = box_moved(scene->assembly.parts.items[first_part].box, scene_motion(scene, state, first_part));
    }
    return box;
}
