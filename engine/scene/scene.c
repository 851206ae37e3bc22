// Opening scenes, and their state.

#include "scene/scene.h"

#include "base/system.h"

#include <stdlib.h>
#include <string.h>

static const char *const axis_names[] = {"x", "y", "z"};

static _Atomic int chosen_units = -1;

// `wanted` has no path yet. It loses its units if the file has its own.
static bool add_model(scene *opened, const char *path, scene_model wanted, const progress *watcher,
                      error *out_error)
{
    cad_model model;
    if (!cad_open(path, wanted.options, watcher, &model, out_error)) {
        return false;
    }
    opened->up_axis = opened->models.count == 0 ? model.up_axis : opened->up_axis;
    wanted.path = path_absolute(path);
    wanted.options.units = model.is_from_triangles ? wanted.options.units : UNITS_USUAL;
    PUSH(opened->models, wanted);
    assembly_add_model(&opened->assembly, &model, wanted.placement);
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
    return units >= 0 || choice_from_environment("FITTER_MESH_UNITS", cad_unit_names, UNITS_COUNT, &units,
                                                 &(error){""})
               ? units
               : UNITS_USUAL;
}

static bool add_lone_model(scene *opened, const progress *watcher, error *out_error)
{
    int units = chosen_units;
    int encoding = PAGE_UNKNOWN;
    return (units >= 0 ||
            choice_from_environment("FITTER_MESH_UNITS", cad_unit_names, UNITS_COUNT, &units, out_error)) &&
           choice_from_environment("FITTER_ENCODING", code_page_names, PAGE_COUNT, &encoding, out_error) &&
           add_model(opened, opened->path, (scene_model){NULL, pose_identity(), {units, encoding}}, watcher,
                     out_error);
}

static void start_as_designed(scene *opened)
{
    assembly_finish(&opened->assembly);
    opened->start = scene_state_as_designed(opened);
    opened->start.fixed[assembly_largest_part(&opened->assembly)] = true;
}

static void take_given_roles_and_units(const scene *opened, scene_state *state)
{
    size_t room = (size_t)part_room(&opened->assembly);
    memcpy(state->roles, opened->given_roles, room * sizeof *state->roles);
    memcpy(state->units, opened->given_units, room * sizeof *state->units);
}

// What any scene has, whether or not a file said more.
static bool finish_scene(scene *opened, const json_place *root)
{
    bool ok = scene_read_facts(opened, root);
    if (ok) {
        take_given_roles_and_units(opened, &opened->start);
    }
    free(opened->start.angles);
    opened->start.angles = NEW(double, opened->joints.count);
    for (int i = 0; i < opened->joints.count; i++) {
        opened->start.angles[i] = opened->joints.items[i].def.angle;
    }
    return ok;
}

static bool read_model(scene *opened, const json_place *place, const progress *watcher)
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
    char *path = path_beside(opened->path, name);
    error cause;
    bool ok = add_model(opened, path, (scene_model){NULL, placement, {units, encoding}}, watcher, &cause) ||
              JSON_FAIL(&file, "%s", cause.message);
    free(path);
    return ok && ((int)LAST(opened->models).options.units == units ||
                  JSON_FAIL(MEMBER(place, "units"), "is only for STL, OBJ and glTF; this file has its own"));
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
    ok = ok && scene_read_pipes(opened, MEMBER(list->parent, "pipes"));
    if (ok) {
        start_as_designed(opened);
    }
    return ok;
}

bool scene_find_node(const scene *opened, const json_place *place, const char *name, int *out_node)
{
    error cause;
    *out_node = assembly_find(&opened->assembly, name, &cause);
    return *out_node >= 0 || JSON_FAIL(place, "%s", cause.message);
}

bool scene_read_node(const scene *opened, const json_place *place, int *out_node)
{
    const char *name = "";
    return json_require(place) && json_read_text(place, &name) &&
           scene_find_node(opened, place, name, out_node);
}

static bool read_flags(const scene *opened, const json_place *list, bool *flags, bool value)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0, found = 0; i < count && (ok = ok && scene_read_node(opened, ITEM(list, i), &found));
         i++) {
        const assembly_node *node = &opened->assembly.nodes.items[found];
        memset(flags + node->first_part, value, (size_t)node->part_count);
    }
    return ok;
}

static bool read_fixed(scene *opened, const json_place *list)
{
    opened->start.fixed[assembly_largest_part(&opened->assembly)] = !list->value;
    return read_flags(opened, list, opened->start.fixed, true);
}

static bool read_motions(scene *opened, const json_place *motions)
{
    if (!json_read_object(motions)) {
        return false;
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (motions->value, name, value) {
        json_place place = json_member(motions, name);
        pose3d motion = pose_identity();
        int found = 0;
        if (!scene_find_node(opened, motions, name, &found) || !json_read_motion(&place, &motion)) {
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
    static const char *const keys[] = {
        "format", "version",    "models",    "up",        "fixed",         "motions",
        "joints", "tolerances", "filters",   "clearance", "pass_through",  "threads",
        "absent", "standards",  "densities", "masses",    "failure_rates", "fasteners",
        "tools",  "pipes",      "roles",     "units"};
    json_place models = json_member(root, "models");
    json_place up = json_member(root, "up");
    json_place fixed = json_member(root, "fixed");
    json_place motions = json_member(root, "motions");
    json_t *fasteners = json_object_get(root->value, "fasteners");
    opened->settings.threads = fasteners && !json_is_false(fasteners);
    if (json_object_get(root->value, "steps")) {
        return JSON_FAIL(root, "this is a task, where a model or scene is needed");
    }
    return json_expect_format(root, SCENE_FORMAT, SCENE_VERSION) &&
           json_expect_keys(root, keys, COUNT_OF(keys)) && settings_read(root, &opened->settings) &&
           read_models(opened, &models, watcher) && json_read_choice(&up, axis_names, 3, &opened->up_axis) &&
           read_fixed(opened, &fixed) && read_motions(opened, &motions) &&
           read_flags(opened, MEMBER(root, "absent"), opened->start.present, false);
}

scene *scene_open(const char *path, const progress *watcher, error *out_error)
{
    return scene_open_glancing(path, NULL, NULL, watcher, out_error);
}

scene *scene_open_glancing(const char *path, scene_glance *glance, void *context, const progress *watcher,
                           error *out_error)
{
    scene *opened = NEW(scene, 1);
    *opened = (scene){.path = text_copy(path),
                      .is_scene_file = text_ends_with(path, ".json"),
                      .settings = settings_default()};
    json_place root = {.key = path, .failure = out_error};
    bool ok = opened->is_scene_file ? json_open(path, &root, out_error) && read_scene(opened, &root, watcher)
                                    : add_lone_model(opened, watcher, out_error);
    if (ok && !opened->is_scene_file) {
        start_as_designed(opened);
    }
    if (ok && glance) {
        glance(context, opened);
        progress_report(watcher, "Recognising parts", 0);
    }
    ok = ok && finish_scene(opened, &root);
    json_decref(root.value);
    if (!ok) {
        scene_free(opened);
    }
    return ok ? opened : NULL;
}

scene *scene_fork(const scene *opened, const scene_state *state, const settings *chosen)
{
    scene *fork = memory_copy(opened, 1, sizeof *opened);
    fork->is_fork = true;
    fork->assembly = assembly_borrow(&opened->assembly);
    fork->start = scene_state_copy(opened, state);
    fork->settings = *chosen;
    for (int part = 0; part < opened->assembly.parts.count; part++) {
        fork->start.present[part] &= opened->assembly.parts.items[part].role < ROLE_TOOL;
    }
    return fork;
}

scene *scene_from_model(const char *name, cad_model *model)
{
    scene *made = NEW(scene, 1);
    *made = (scene){.path = text_copy(name), .up_axis = model->up_axis, .settings = settings_default()};
    assembly_add_model(&made->assembly, model, pose_identity());
    start_as_designed(made);
    finish_scene(made, &(json_place){.key = name, .failure = &(error){""}});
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

static void free_description(scene *opened)
{
    for (int i = 0; i < opened->models.count; i++) {
        free(opened->models.items[i].path);
    }
    for (int i = 0; i < opened->joints.count; i++) {
        free(opened->joints.items[i].name);
    }
    for (int part = 0; opened->facts && part < loaded_part_count(&opened->assembly); part++) {
        free(opened->facts[part].screw_threads.items);
        free(opened->facts[part].nut_threads.items);
    }
    hardware_free(&opened->hardware);
    free(opened->given_roles);
    free(opened->given_units);
    free(opened->models.items);
    free(opened->joints.items);
    free(opened->facts);
    free(opened->tools.items);
    json_decref(opened->as_written);
    free(opened->path);
}

void scene_free(scene *opened)
{
    if (!opened) {
        return;
    }
    if (!opened->is_fork) {
        free_description(opened);
    }
    scene_state_free(&opened->start);
    assembly_free(&opened->assembly);
    free(opened);
}

scene_state scene_state_as_designed(const scene *opened)
{
    const assembly *whole = &opened->assembly;
    int room = part_room(whole);
    scene_state state = {NEW(pose3d, room),        NEW(bool, room),
                         NEW(bool, room),          NEW(double, opened->joints.count),
                         NEW(hardware_role, room), NEW(int, room)};
    for (int part = 0; part < room; part++) {
        state.poses[part] = whole->parts.items[part].design;
        state.present[part] = part < loaded_part_count(whole);
    }
    if (opened->given_roles) {
        take_given_roles_and_units(opened, &state);
    }
    return state;
}

scene_state scene_state_copy(const scene *opened, const scene_state *state)
{
    size_t parts = (size_t)part_room(&opened->assembly);
    return (scene_state){memory_copy(state->poses, parts, sizeof(pose3d)),
                         memory_copy(state->fixed, parts, sizeof(bool)),
                         memory_copy(state->present, parts, sizeof(bool)),
                         memory_copy(state->angles, (size_t)opened->joints.count, sizeof(double)),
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

pose3d scene_motion(const scene *opened, const scene_state *state, int part)
{
    pose3d design = opened->assembly.parts.items[part].design;
    return pose_equal(design, state->poses[part]) ? pose_identity() : pose_motion(design, state->poses[part]);
}

box3d scene_box(const scene *opened, const scene_state *state, int first_part, int part_count)
{
    box3d box = box_empty();
    for (int part = first_part; part < first_part + part_count; part++) {
        box = state->present[part] ? box_union(box, box_moved(opened->assembly.parts.items[part].box,
                                                              scene_motion(opened, state, part)))
                                   : box;
    }
    return box_is_empty(box) ? box_moved(opened->assembly.parts.items[first_part].box,
                                         scene_motion(opened, state, first_part))
                             : box;
}
