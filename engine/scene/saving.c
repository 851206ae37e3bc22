// Saving a scene. Tools and hands are left out, and each redesign becomes a STEP file beside it.

#include "scene/scene.h"

#include "system/json_file.h"
#include "system/system.h"

#include <string.h>

static bool is_saved(const fitter_scene *scene, const scene_state *state, int part)
{
    part_role role = scene->assembly.parts.items[part].role;
    return role == ROLE_DESIGNED || (role == ROLE_REDESIGN && state->present[part]);
}

// Just the name of its file, if there is no more to say. NULL if that is not UTF-8.
static json_t *model_entry(const scene_model *model, const char *file)
{
    json_t *entry = json_pack("{ss}", "file", file);
    if (entry && !pose_equal(model->placement, pose_identity())) {
        json_object_set_new(entry, "motion", json_from_motion(model->placement));
    }
    if (entry && model->options.units) {
        json_object_set_new(entry, "units", json_string(cad_unit_names[model->options.units]));
    }
    if (entry && model->options.encoding) {
        json_object_set_new(entry, "encoding", json_string(code_page_names[model->options.encoding]));
    }
    if (json_object_size(entry) != 1) {
        return entry;
    }
    json_decref(entry);
    return json_string(file);
}

static bool add_model(json_t *models, const char *path, const scene_model *model, error *out_error)
{
    if (!file_exists(model->path)) {
        return FAIL(out_error, "%s: a scene needs %s, which is not there; keep a recording instead", path,
                    model->path);
    }
    char *relative = path_relative_to(path, model->path);
    json_t *entry = model_entry(model, *relative ? relative : ".");
    free(relative);
    return json_array_append_new(models, entry) == 0 ||
           FAIL(out_error, "%s: the path of a model is not valid UTF-8; rename it and open it again", path);
}

static bool holds_text(const char *path, const char *text)
{
    bytes content = {0};
    error ignored_error;
    bool same = file_read(path, strlen(text), &content, &ignored_error) && strcmp(content.data, text) == 0;
    free(content.data);
    return same;
}

// Another file of that name is left alone, since some scene may need it.
static bool add_redesign(json_t *models, const char *path, const cad_assembly *assembly, int part,
                         error *out_error)
{
    const char *text = assembly->parts.items[part].step_text;
    char *file = NULL;
    for (int number = 1; !file || (file_exists(file) && !holds_text(file, text)); number++) {
        free(file);
        file = text_format("%.*s-redesign-%d.step", (int)(strlen(path) - strlen(".json")), path, number);
    }
    bool ok = file_write(file, text, strlen(text), out_error) &&
              add_model(models, path, &(scene_model){.path = file, .placement = pose_identity()}, out_error);
    free(file);
    return ok;
}

static bool list_models(const fitter_scene *scene, const scene_state *state, const char *path, json_t *models,
                        error *out_error)
{
    const cad_assembly *assembly = &scene->assembly;
    bool ok = true;
    for (int i = 0; i < scene->models.count && ok; i++) {
        ok = add_model(models, path, &scene->models.items[i], out_error);
    }
    for (int part = loaded_part_count(assembly); part < assembly->parts.count && ok; part++) {
        ok = !is_saved(scene, state, part) || add_redesign(models, path, assembly, part, out_error);
    }
    return ok;
}

json_t *scene_fact_keys(const fitter_scene *scene, const scene_state *state)
{
    json_t *keys = json_deep_copy(scene->as_written);
    json_object_update_new(keys, json_pack("{so* so*}", "roles", scene_write_roles(scene, state), "units",
                                           scene_write_units(scene, state)));
    return keys;
}

static json_t *written_keys(const fitter_scene *scene, const scene_state *state, const char *path)
{
    json_t *keys = scene_fact_keys(scene, state);
    for (int i = 0; i < scene->joints.count; i++) {
        json_t *joint = json_array_get(json_object_get(keys, "joints"), (size_t)i);
        json_object_del(joint, "angle");
        if (state->angles[i] != 0) {
            json_object_set_new(joint, "angle", json_real(degrees_from(state->angles[i])));
        }
    }
    for (int i = 0; i < scene->tools.count; i++) {
        json_t *tool = json_array_get(json_object_get(keys, "tools"), (size_t)i);
        char *file = path_beside(scene->path, json_string_value(json_object_get(tool, "file")));
        char *relative = path_relative_to(path, file);
        json_object_set_new(tool, "file", json_string(relative));
        free(relative);
        free(file);
    }
    return keys;
}

static json_t *state_keys(const fitter_scene *scene, const scene_state *state)
{
    json_t *fixed_ids = json_array();
    json_t *absent_parts = json_array();
    json_t *motions = json_object();
    json_t *replaceable_ids = scene->replaceable.count > 0 ? json_array() : NULL;
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        const char *id = part_id(&scene->assembly, part);
        pose3d motion = scene_motion(scene, state, part);
        if (!is_saved(scene, state, part)) {
            continue;
        }
        if (state->fixed[part]) {
            json_array_append_new(fixed_ids, json_string(id));
        }
        if (!state->present[part]) {
            json_array_append_new(absent_parts, json_string(id));
        }
        if (list_find(&scene->replaceable, part) >= 0) {
            json_array_append_new(replaceable_ids, json_string(id));
        }
        if (!pose_equal(motion, pose_identity())) {
            json_object_set_new(motions, id, json_from_motion(motion));
        }
    }
    return json_pack("{so so so so*}", "fixed", fixed_ids, "absent", absent_parts, "motions", motions,
                     "replaceable", replaceable_ids);
}

bool scene_save(const fitter_scene *scene, const settings *options, const scene_state *state,
                const char *path, error *out_error)
{
    if (!text_ends_with(path, ".json")) {
        return FAIL(out_error, "%s: the name of a scene file must end in .json", path);
    }
    json_t *root = json_pack("{ss si s[] ss}", "format", SCENE_FORMAT, "version", SCENE_VERSION, "models",
                             "up", (char[]){"xyz"[scene->up_axis], 0});
    settings_write(options, root);
    json_object_update_new(root, written_keys(scene, state, path));
    json_object_update_new(root, state_keys(scene, state));
    bool ok = list_models(scene, state, path, json_object_get(root, "models"), out_error) &&
              json_save(root, path, out_error);
    json_decref(root);
    return ok;
}
