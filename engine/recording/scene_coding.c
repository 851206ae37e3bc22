// The scene in a recording. It is exact, so that the same inputs give the same result.

#include "recording/format.h"

#include <string.h>

static void code_node(coder *code, cad_assembly *assembly, int index)
{
    assembly_node *node = &assembly->nodes.items[index];
    code_text(code, &node->name);
    code_text(code, &node->id);
    int skipped_length = code->reading ? 0 : (int)(node->short_id - node->id);
    code_int(code, &skipped_length, 0, (int)strlen(node->id));
    if (code->reading) {
        node->short_id = node->id + skipped_length;
    }
    code_int(code, &node->parent, -1, index - 1);
    code_int(code, &node->end, index + 1, assembly->nodes.count);
    code_int(code, &node->first_part, 0, assembly->parts.count - 1);
    code_int(code, &node->part_count, 1, assembly->parts.count - node->first_part);
    code_flag(code, &node->is_part);
}

void code_assembly(coder *code, cad_assembly *assembly)
{
    code_box(code, &assembly->box);
    CODE_LENGTH(code, assembly->nodes);
    CODE_LENGTH(code, assembly->parts);
    code_check(code, assembly->parts.count > 0);
    for (int i = 0; i < assembly->nodes.count; i++) {
        code_node(code, assembly, i);
    }
    for (int i = 0; i < assembly->parts.count; i++) {
        assembly_part *part = &assembly->parts.items[i];
        code_int(code, &part->node, 0, assembly->nodes.count - 1);
        code_int(code, &part->shape, 0, assembly->shapes.count - 1);
        code_pose(code, &part->design);
        code_box(code, &part->box);
        code_colour(code, &part->colour);
        if (code->reading) {
            part->replaces = -1;
            part->partner = i;
        }
    }

    for (int i = 0; i < assembly->shapes.count && code_has(code, VERSION_WITH_MATERIALS); i++) {
        code_material(code, &assembly->shapes.items[i].material);
    }
}

void code_settings(coder *code, settings *options)
{
    cm_tolerances *limits = &options->tolerances;
    code_double(code, &limits->linear);
    code_double(code, &limits->angular);
    code_double(code, &limits->breaking_factor);
    code_double(code, &limits->slop);
    code_check(code, limits->linear > 0 && limits->angular > 0 && limits->angular <= PI / 4 &&
                         limits->breaking_factor >= 1 && limits->slop > 0);
    code_double(code, &options->clearance);
    code_flag(code, &options->pass_through);
    if (code_has(code, VERSION_WITH_TOOLS)) {
        code_flag(code, &options->threads);
        code_flag(code, &options->ratchet_tightens);
    }
    code_int(code, &options->filter_count, 0, MAX_FILTERS);
    for (filter_setting *filter = options->filters; filter < options->filters + options->filter_count;
         filter++) {
        CODE_CHOICE(code, filter->type, CM_FILTER_CUSTOM);
        CODE_CHOICE(code, filter->mate_type, CM_MATE_TYPE_COUNT);
        code_double(code, &filter->tolerance);
        code_check(code, filter->tolerance >= 0);
    }
}

// The joints and facts are kept as the scene file had them, and read again by the same code.
static void code_facts(coder *code, fitter_scene *scene)
{
    json_t *keys = code->reading ? NULL : scene_fact_keys(scene, &scene->start);
    char *text = code->reading ? NULL : json_dumps(keys, JSON_COMPACT | JSON_ENSURE_ASCII);
    json_decref(keys);
    code_text(code, &text);
    if (code->reading && !code->failed) {
        error ignored_error;
        json_t *value = json_loads(text, 0, NULL);
        if (!code_has(code, VERSION_WITH_TOOLS)) {
            value = json_pack("{so}", "joints", value);
        }
        json_place root = {.value = value, .key = "", .failure = &ignored_error};
        json_t *tool = NULL;
        size_t index = 0;

        // A recording may come from anywhere, so it must not make Fitter open other files.
        json_array_foreach (json_object_get(root.value, "tools"), index, tool) {
            const char *name = json_string_value(json_object_get(tool, "name"));
            code_check(code, name && assembly_find_added(&scene->assembly, name) >= 0);
        }
        code_check(code, !code->failed && root.value && scene_read_facts(scene, &root));
        json_decref(root.value);
    }
    free(text);
}

void code_scene(coder *code, fitter_scene *scene)
{
    code_facts(code, scene);
    if (code->reading) {
        scene->start = scene_state_as_designed(scene);
    }

    // Before there were units, every part was handled alone.
    for (int part = 0; part < scene->assembly.parts.count && !code_has(code, VERSION_WITH_UNITS); part++) {
        scene->start.units[part] = scene->assembly.parts.items[part].node;
    }
    code_keyframe(code, scene, scene->assembly.parts.count, &scene->start, &scene->settings);
}

void code_addition(coder *code, new_part *addition, int before)
{
    int length = addition->step_text ? (int)strlen(addition->step_text) : 0;
    code_text(code, &addition->name);
    code_colour(code, &addition->colour);
    CODE_CHOICE(code, addition->role, ROLE_COUNT);
    code_int(code, &addition->replaces, -1, before - 1);
    code_count(code, &length);
    code_check(code, addition->role != ROLE_DESIGNED && (length > 0) == (addition->role == ROLE_REDESIGN));
    if (length > 0) {
        if (code->reading) {
            addition->step_text = NEW(char, length + 1);
        }
        code_bytes(code, addition->step_text, length);
    }
    code_shape(code, &addition->shape);
    if (code_has(code, VERSION_WITH_MATERIALS)) {
        CODE_CHOICE(code, addition->tip.kind, TIP_KIND_COUNT);
        code_int(code, &addition->tip.drive, 0, DRIVE_COUNT - 1);
        code_double(code, &addition->tip.gauge);
        code_double(code, &addition->tip.reach);
    }
}
