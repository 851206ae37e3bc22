// The scene in a recording. It is exact, so that the same inputs give the same result.

#include "recording/format.h"

#include <string.h>

static void code_node(coder *code, assembly *whole, int index)
{
    assembly_node *node = &whole->nodes.items[index];
    code_text(code, &node->name);
    code_text(code, &node->id);
    int skipped = code->reading ? 0 : (int)(node->short_id - node->id);
    code_int(code, &skipped, 0, (int)strlen(node->id));
    if (code->reading) {
        node->short_id = node->id + skipped;
    }
    code_int(code, &node->parent, -1, index - 1);
    code_int(code, &node->end, index + 1, whole->nodes.count);
    code_int(code, &node->first_part, 0, whole->parts.count - 1);
    code_int(code, &node->part_count, 1, whole->parts.count - node->first_part);
    code_flag(code, &node->is_part);
}

void code_assembly(coder *code, assembly *whole)
{
    code_box(code, &whole->box);
    CODE_LENGTH(code, whole->nodes);
    CODE_LENGTH(code, whole->parts);
    code_check(code, whole->parts.count > 0);
    for (int i = 0; i < whole->nodes.count; i++) {
        code_node(code, whole, i);
    }
    for (int i = 0; i < whole->parts.count; i++) {
        assembly_part *part = &whole->parts.items[i];
        code_int(code, &part->node, 0, whole->nodes.count - 1);
        code_int(code, &part->shape, 0, whole->shapes.count - 1);
        code_pose(code, &part->design);
        code_box(code, &part->box);
        code_colour(code, &part->colour);
        if (code->reading) {
            part->replaces = -1;
        }
    }
}

void code_settings(coder *code, settings *chosen)
{
    cm_tolerances *limits = &chosen->tolerances;
    code_double(code, &limits->linear);
    code_double(code, &limits->angular);
    code_double(code, &limits->breaking_factor);
    code_double(code, &limits->slop);
    code_check(code, limits->linear > 0 && limits->angular > 0 && limits->angular <= PI / 4 &&
                         limits->breaking_factor >= 1 && limits->slop > 0);
    code_double(code, &chosen->clearance);
    code_flag(code, &chosen->pass_through);
    if (code_has(code, VERSION_WITH_TOOLS)) {
        code_flag(code, &chosen->threads);
        code_flag(code, &chosen->ratchet_tightens);
    }
    code_int(code, &chosen->filter_count, 0, MAX_FILTERS);
    for (filter_setting *filter = chosen->filters; filter < chosen->filters + chosen->filter_count;
         filter++) {
        CODE_CHOICE(code, filter->type, CM_FILTER_CUSTOM);
        CODE_CHOICE(code, filter->mate_type, CM_MATE_TYPE_COUNT);
        code_double(code, &filter->tolerance);
        code_check(code, filter->tolerance >= 0);
    }
}

// The joints and facts are kept as the scene file had them, and read again by the same code.
static void code_facts(coder *code, scene *opened)
{
    json_t *keys = code->reading ? NULL : scene_fact_keys(opened, &opened->start);
    char *text = code->reading ? NULL : json_dumps(keys, JSON_COMPACT | JSON_ENSURE_ASCII);
    json_decref(keys);
    code_text(code, &text);
    if (code->reading && !code->failed) {
        error unused;
        json_t *value = json_loads(text, 0, NULL);
        if (!code_has(code, VERSION_WITH_TOOLS)) {
            value = json_pack("{so}", "joints", value);
        }
        json_place root = {.value = value, .key = "", .failure = &unused};
        json_t *tool = NULL;
        size_t index = 0;

        // A recording may come from anywhere, so it must not make Fitter open other files.
        json_array_foreach (json_object_get(root.value, "tools"), index, tool) {
            const char *name = json_string_value(json_object_get(tool, "name"));
            code_check(code, name && assembly_find_added(&opened->assembly, name) >= 0);
        }
        code_check(code, !code->failed && root.value && scene_read_facts(opened, &root));
        json_decref(root.value);
    }
    free(text);
}

void code_scene(coder *code, scene *opened)
{
    code_facts(code, opened);
    if (code->reading) {
        opened->start = scene_state_as_designed(opened);
    }

    // Before there were units, every part was handled alone.
    for (int part = 0; part < opened->assembly.parts.count && !code_has(code, VERSION_WITH_UNITS); part++) {
        opened->start.units[part] = opened->assembly.parts.items[part].node;
    }
    code_keyframe(code, opened, opened->assembly.parts.count, &opened->start, &opened->settings);
}

void code_addition(coder *code, new_part *added, int before)
{
    int length = added->step_text ? (int)strlen(added->step_text) : 0;
    code_text(code, &added->name);
    code_colour(code, &added->colour);
    CODE_CHOICE(code, added->role, ROLE_COUNT);
    code_int(code, &added->replaces, -1, before - 1);
    code_count(code, &length);
    code_check(code, added->role != ROLE_DESIGNED && (length > 0) == (added->role == ROLE_REDESIGN));
    added->step_text = code->reading && length > 0 ? NEW(char, length + 1) : added->step_text;
    if (length > 0) {
        code_bytes(code, added->step_text, length);
    }
    code_shape(code, &added->shape);
}
