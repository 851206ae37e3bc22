// What a scene says of its parts beyond their shape: failure rates, fasteners, and the user's own
// tools.

#include "scene/scene.h"

#include "base/measures.h"
#include "cad/import/import.h"
#include "hardware/names.h"
#include "system/system.h"

#include <string.h>

// The least swing of a scene's own tool, unless it gives one.
#define USUAL_SWING_DEGREES 60

// A scene's figures must lie within these, which only catch a slip of the unit or the point.
#define GREATEST_FAILURE_RATE 1e9
#define LEAST_DIAMETER 0.5
#define LEAST_PITCH 0.05
#define GREATEST_PITCH 100
#define LEAST_SIZE 0.1
#define GREATEST_SIZE 1000

// A flat's normal that is within this sine of the axis gives no direction.
#define LEAST_SINE 1e-3

// Unless it says otherwise, a tool goes this share of its size over a head.
#define USUAL_REACH 0.4

bool scene_read_by_name(fitter_scene *scene, const json_place *object, fact_reader *read)
{
    const char *name = NULL;
    json_t *value = NULL;
    bool ok = json_read_object(object);
    json_object_foreach (object->value, name, value) {
        int node = 0;
        ok = ok && scene_find_node(scene, object, name, &node) &&
             read(scene, MEMBER(object, name), &scene->assembly.nodes.items[node]);
    }
    return ok;
}

static bool read_failure_rate(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    int part = assembly_main_part(&scene->assembly, node);
    return (part >= 0 || JSON_FAIL(place, "is a subassembly; give the rates of its parts")) &&
           json_read_number(place, 0, GREATEST_FAILURE_RATE, &scene->facts[part].failure_rate);
}

// Reads "point", "axis" and "flat", which are the frame's origin, z and y.
static bool read_frame(const json_place *place, pose3d *frame)
{
    mat3d axes = mat_from_quat(frame->rotation);
    vec3d side = axes.y;
    if (!json_read_point(MEMBER(place, "point"), &frame->position) ||
        !json_read_direction(MEMBER(place, "axis"), &axes.z) ||
        !json_read_direction(MEMBER(place, "flat"), &side)) {
        return false;
    }
    side = vec_across(side, axes.z);
    side = vec_length(side) > LEAST_SINE ? vec_unit(side) : vec_perpendicular(axes.z);
    axes.x = vec_cross(side, axes.z);
    axes.y = vec_cross(axes.z, axes.x);
    frame->rotation = quat_from_mat(&axes);
    return true;
}

static bool read_drive(const json_place *place, drive_kind *drive_of)
{
    int choice = (int)*drive_of;
    bool ok = json_read_choice(MEMBER(place, "drive"), drive_names, THREADED_DRIVE_COUNT, &choice);
    *drive_of = (drive_kind)choice;
    return ok;
}

static hardware_role role_of_kind(fastener_kind kind)
{
    if (kind == NOT_A_FASTENER) {
        return HARDWARE_OTHER;
    }
    return kind == NUT_FASTENER ? HARDWARE_NUT : HARDWARE_SCREW;
}

static bool read_thread(const json_place *place, fastener *record)
{
    const char *name = NULL;
    return json_read_text(place, &name) &&
           (!name || size_read_unified(name, &record->diameter, &record->pitch) ||
            JSON_FAIL(place,
                      "\"%.80s\" is no UNC or UNF thread, such as \"1/4-20\" or \"#6-32\"; for any other, "
                      "give \"diameter\" and \"pitch\"",
                      name));
}

// A size that was measured for a hexagon or a slot says nothing of a Torx socket or a cross.
static bool correct_drive(const json_place *place, const standards *tables, fastener *record)
{
    named_drive name = {.drive = record->drive};
    json_place size = json_member(place, "size");
    if (!read_drive(place, &name.drive)) {
        return false;
    }
    if (json_is_string(size.value)) {
        drive_kind given_drive = name.drive;
        name = names_read_drive(json_string_value(size.value));
        if (json_object_get(place->value, "drive") && name.has_number && name.drive != given_drive) {
            return JSON_FAIL(&size, "is not a size of the %s drive", drive_names[given_drive]);
        }
        return (name.has_number && fastener_set_drive(record, name, tables)) ||
               JSON_FAIL(&size,
                         "must be a number of millimetres, or a size such as \"T20\", \"PH2\" or \"PZ1\"");
    }
    if (name.drive != record->drive && drive_is_recess(name.drive)) {
        fastener_set_drive(record, name, tables);
    }
    record->drive = name.drive;
    return json_read_number(&size, LEAST_SIZE, GREATEST_SIZE, &record->size);
}

static bool correct_fastener(fitter_scene *scene, const json_place *place, int part)
{
    fastener *record = &scene->facts[part].fastener;
    pose3d design = scene->assembly.parts.items[part].design;
    pose3d head = record->kind ? pose_mul(design, record->head) : pose_identity();
    int kind = record->kind ? (int)record->kind : BOLT_FASTENER;
    if (json_object_get(place->value, "diameter")) {
        record->pitch = 0;
    }
    const char *size_key = json_object_get(place->value, "thread") ? "thread" : "diameter";
    bool ok = JSON_TAKES(place, "kind", "drive", "diameter", "pitch", "size", "depth", "point", "axis",
                         "flat", "timed_as", "thread") &&
              (record->kind || JSON_NEEDS(place, size_key, "point", "axis")) &&
              json_read_choice(MEMBER(place, "kind"), fastener_kind_names, THREADED_KIND_COUNT, &kind) &&
              read_thread(MEMBER(place, "thread"), record) &&
              json_read_number(MEMBER(place, "diameter"), LEAST_DIAMETER, GREATEST_SIZE, &record->diameter) &&
              json_read_number(MEMBER(place, "pitch"), LEAST_PITCH, GREATEST_PITCH, &record->pitch) &&
              correct_drive(place, &scene->standards, record) &&
              json_read_number(MEMBER(place, "depth"), LEAST_SIZE, GREATEST_SIZE, &record->depth) &&
              read_frame(place, &head);
    record->kind = (fastener_kind)kind;
    record->head = pose_relative(design, head);
    scene->hardware.roles[part] = role_of_kind(record->kind);
    fastener_complete(record, &scene->standards);
    int timing = (int)record->timed_as;
    ok = ok && json_read_choice(MEMBER(place, "timed_as"), timed_as_names, TIMED_AS_COUNT, &timing);
    record->timed_as = (timed_as)timing;
    return ok;
}

static bool read_fastener(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    for (int part = node->first_part; json_is_false(place->value) && node_has_part(node, part); part++) {
        scene->facts[part].fastener = (fastener){0};
        scene->hardware.roles[part] = HARDWARE_OTHER;
    }
    int main_part = assembly_main_part(&scene->assembly, node);
    return json_is_false(place->value) ||
           ((main_part >= 0 || JSON_FAIL(place, "is a subassembly, but a fastener is a part")) &&
            correct_fastener(scene, place, main_part));
}

static void recognise_hardware(fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    scene->hardware = hardware_recognise(assembly, &scene->standards);
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        const shape_hardware *shape = &scene->hardware.shapes.items[assembly->parts.items[part].shape];
        if (scene->hardware.roles[part] == HARDWARE_SCREW) {
            scene->facts[part].fastener = shape->as_screw;
        } else if (scene->hardware.roles[part] == HARDWARE_NUT) {
            scene->facts[part].fastener = shape->as_nut;
        }
    }
}

static int load_tool(fitter_scene *scene, const json_place *place, const char *name, pose3d frame)
{
    const char *file = "";
    if (!json_read_text(MEMBER(place, "file"), &file)) {
        return -1;
    }
    char *path = path_beside(scene->path, file);
    cad_model model;
    error cause;
    int part = -1;
    if (cad_read(path, NULL, &model, &cause)) {
        part = assembly_add_part(&scene->assembly,
                                 (new_part){text_copy(name),
                                            cad_model_as_one(&model, pose_inverse(frame)),
                                            {196, 204, 216, 255},
                                            ROLE_TOOL,
                                            .replaces = -1},
                                 &cause);
        cad_model_free(&model);
    }
    if (part < 0) {
        json_complain(MEMBER(place, "file"), "%s", cause.message);
    }
    free(path);
    return part;
}

// A recording holds the tool's shape already.
static bool read_tool(fitter_scene *scene, const json_place *place)
{
    own_tool tool = {.least_swing = USUAL_SWING_DEGREES};
    const char *name = "";
    pose3d frame = pose_identity();
    if (!JSON_TAKES(place, "name", "file", "drive", "size", "reach", "point", "axis", "flat",
                    "least_swing") ||
        !JSON_NEEDS(place, "name", "file", "drive", "size") ||
        !json_read_text(MEMBER(place, "name"), &name) || !read_drive(place, &tool.drive) ||
        !json_read_number(MEMBER(place, "size"), LEAST_SIZE, GREATEST_SIZE, &tool.size) ||
        !read_frame(place, &frame)) {
        return false;
    }
    tool.reach = USUAL_REACH * tool.size;
    tool.part = assembly_find_added(&scene->assembly, name);
    if (tool.part < 0) {
        tool.part = load_tool(scene, place, name, frame);
    }
    bool ok = tool.part >= 0 &&
              json_read_number(MEMBER(place, "reach"), LEAST_SIZE, GREATEST_SIZE, &tool.reach) &&
              json_read_number(MEMBER(place, "least_swing"), 0, DEGREES_PER_TURN, &tool.least_swing);
    PUSH(scene->tools, tool);
    return ok;
}

static bool read_tools(fitter_scene *scene, const json_place *list)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0; i < count && ok; i++) {
        ok = read_tool(scene, ITEM(list, i));
    }
    return ok;
}

bool scene_read_facts(fitter_scene *scene, const json_place *root)
{
    static const char *const kept_keys[] = {"joints",        "standards", "materials", "densities", "masses",
                                            "failure_rates", "fasteners", "tools",     "pipes"};
    scene->as_written = json_object();
    for (int i = 0; i < COUNT_OF(kept_keys); i++) {
        json_object_set(scene->as_written, kept_keys[i], json_object_get(root->value, kept_keys[i]));
    }
    scene->facts = NEW(part_facts, part_room(&scene->assembly));
    if (!scene_read_joints(scene, MEMBER(root, "joints")) ||
        !standards_read(MEMBER(root, "standards"), &scene->standards)) {
        return false;
    }
    recognise_hardware(scene);
    json_place fasteners = json_member(root, "fasteners");
    bool ok = scene_read_masses(scene, root) &&
              scene_read_by_name(scene, MEMBER(root, "failure_rates"), read_failure_rate) &&
              (json_is_boolean(fasteners.value) || scene_read_by_name(scene, &fasteners, read_fastener)) &&
              scene_read_roles(scene, MEMBER(root, "roles")) &&
              scene_read_units(scene, MEMBER(root, "units")) && read_tools(scene, MEMBER(root, "tools"));
    if (ok) {
        scene_seat_rings(scene);
    }
    return ok;
}
