// Reading a scene's joints. Each is given where the model was designed, and there its travel and turn are
// zero.

#include "scene/scene.h"

// A joint's saved angle counts all its turns, so it can be large.
#define GREATEST_ANGLE 1e9

// A pin that is within this sine of its joint's axis lies along it.
#define LEAST_SINE 1e-3

#include "proximity/tolerances.h"

#include <string.h>

#define MOST_GEAR_RATIO 1e6

const char *const joint_type_names[CM_JOINT_TYPE_COUNT] = {
    [CM_RIGID] = "rigid",
    [CM_REVOLUTE] = "revolute",
    [CM_TRANSLATIONAL] = "translational",
    [CM_CYLINDRICAL] = "cylindrical",
    [CM_SPHERICAL] = "spherical",
    [CM_UNIVERSAL] = "universal",
    [CM_PLANAR] = "planar",
    [CM_DISTANCE] = "distance",
    [CM_SCREW] = "screw",
    [CM_GEAR] = "gear",
};

enum {
    MAX_KEYS = 9
};

// Each type takes only the keys that mean something for it, and needs the first `needed` of its own.
static const struct {
    int needed;
    const char *keys[MAX_KEYS];
} grammar[CM_JOINT_TYPE_COUNT] = {
    [CM_RIGID] = {1, {"parts"}},
    [CM_REVOLUTE] = {3, {"parts", "point", "axis", "turn"}},
    [CM_TRANSLATIONAL] = {2, {"parts", "axis", "point", "travel"}},
    [CM_CYLINDRICAL] = {3, {"parts", "point", "axis", "turn", "travel"}},
    [CM_SPHERICAL] = {2, {"parts", "point", "axis", "turn"}},
    [CM_UNIVERSAL] = {4, {"parts", "point", "axis", "pin", "turn"}},
    [CM_PLANAR] = {2, {"parts", "axis", "point", "turn", "travel"}},
    [CM_DISTANCE] = {3, {"parts", "point", "second_point", "travel"}},
    [CM_SCREW] = {4, {"parts", "point", "axis", "pitch", "turn", "travel"}},
    [CM_GEAR] = {2, {"joints", "ratio"}},
};

static bool check_keys(const json_place *place, cm_joint_type type)
{
    const char *keys[MAX_KEYS + 3] = {"type", "name", "angle"};
    int count = 3;
    for (int i = 0; grammar[type].keys[i]; i++) {
        keys[count++] = grammar[type].keys[i];
    }
    bool ok = json_expect_keys(place, keys, count);
    for (int i = 0; i < grammar[type].needed && ok; i++) {
        json_place member = json_member(place, grammar[type].keys[i]);
        ok = json_require(&member);
    }
    return ok;
}

static bool read_range(const json_place *joint, const char *key, double unit, cm_range *range)
{
    json_place place = json_member(joint, key);
    double ends[2] = {range->min, range->max};
    if (!json_read_numbers(&place, 2, ends)) {
        return false;
    }
    *range = (cm_range){ends[0] * unit, ends[1] * unit};
    return ends[0] <= ends[1] || JSON_FAIL(&place, "must give its lower limit first");
}

static bool expect_pair(const json_place *list)
{
    return json_array_size(list->value) == 2 || JSON_FAIL(list, "must be a list of two names");
}

static bool read_parts(const fitter_scene *scene, const json_place *place, scene_joint *joint)
{
    json_place list = json_member(place, "parts");
    for (int end = 0; end < 2; end++) {
        json_place item = json_item(&list, end);
        int match_count = 0;
        if (!expect_pair(&list) || !scene_read_node(scene, &item, &match_count)) {
            return false;
        }
        const assembly_node *node = &scene->assembly.nodes.items[match_count];
        joint->parts[end] = assembly_main_part(&scene->assembly, node);
        if (joint->parts[end] < 0) {
            return JSON_FAIL(&item, "\"%s\" is a subassembly, but a joint joins parts", node->id);
        }
    }
    return joint->parts[0] != joint->parts[1] || JSON_FAIL(&list, "must name two different parts");
}

static bool read_frames(const fitter_scene *scene, const json_place *place, scene_joint *joint)
{
    json_place places[4] = {json_member(place, "point"), json_member(place, "second_point"),
                            json_member(place, "axis"), json_member(place, "pin")};
    vec3d points[2] = {box_centre(scene->assembly.parts.items[joint->parts[1]].box)};
    vec3d axis = vec_axis(2);
    if (!json_read_point(&places[0], &points[0]) || !json_read_direction(&places[2], &axis)) {
        return false;
    }
    points[1] = points[0];
    vec3d pin = vec_perpendicular(axis);
    if (!json_read_point(&places[1], &points[1]) || !json_read_direction(&places[3], &pin)) {
        return false;
    }
    if (vec_length(vec_across(pin, axis)) < LEAST_SINE) {
        return JSON_FAIL(&places[3], "must lie across the axis");
    }
    pin = vec_unit(vec_across(pin, axis));
    quatd rotation = quat_from_mat(&(mat3d){pin, vec_cross(axis, pin), axis});
    for (int end = 0; end < 2; end++) {
        joint->def.frames[end] = pose_relative(scene->assembly.parts.items[joint->parts[end]].design,
                                               pose_make(rotation, points[end]));
    }
    joint->def.length = isfinite(joint->def.travel.max) ? 0 : vec_distance(points[0], points[1]);
    return joint->def.type != CM_DISTANCE || vec_distance(points[0], points[1]) > 0 ||
           JSON_FAIL(&places[1], "must differ from the first point");
}

static int find_joint(const fitter_scene *scene, const char *name)
{
    for (int i = 0; i < scene->joints.count; i++) {
        if (strcmp(scene->joints.items[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

// The file's ratio is in degrees and millimetres, and the library's in radians and millimetres.
static bool read_gear(const fitter_scene *scene, const json_place *place, scene_joint *gear)
{
    json_place list = json_member(place, "joints");
    json_place ratio = json_member(place, "ratio");
    if (!expect_pair(&list) ||
        !json_read_number(&ratio, -MOST_GEAR_RATIO, MOST_GEAR_RATIO, &gear->def.ratio)) {
        return false;
    }
    for (int side = 0; side < 2; side++) {
        json_place item = json_item(&list, side);
        const char *name = "";
        if (!json_read_text(&item, &name)) {
            return false;
        }
        gear->geared[side] = find_joint(scene, name);
        if (gear->geared[side] < 0) {
            return JSON_FAIL(&item, "no earlier joint is named \"%.80s\"", name);
        }
        double unit =
            scene->joints.items[gear->geared[side]].def.type == CM_TRANSLATIONAL ? 1 : radians_from(1);
        gear->def.ratio *= side == 0 ? 1 / unit : unit;
    }
    return true;
}

static bool read_joint(fitter_scene *scene, const json_place *place)
{
    json_place type_place = json_member(place, "type");
    json_place name_place = json_member(place, "name");
    json_place pitch = json_member(place, "pitch");
    json_place angle = json_member(place, "angle");
    int type = 0;
    const char *name = NULL;
    if (!json_is_object(place->value)) {
        return JSON_FAIL(place, "must be an object, in { }");
    }
    if (!json_require(&type_place) ||
        !json_read_choice(&type_place, joint_type_names, CM_JOINT_TYPE_COUNT, &type) ||
        !check_keys(place, (cm_joint_type)type) || !json_read_text(&name_place, &name)) {
        return false;
    }
    if (name && find_joint(scene, name) >= 0) {
        return JSON_FAIL(&name_place, "another joint is named \"%.80s\" too", name);
    }
    scene_joint joint = {.def = cm_default_joint_def((cm_joint_type)type)};
    bool ok = read_range(place, "travel", 1, &joint.def.travel) &&
              read_range(place, "turn", radians_from(1), &joint.def.turn) &&
              json_read_number(&pitch, -FARTHEST, FARTHEST, &joint.def.pitch) &&
              json_read_number(&angle, -GREATEST_ANGLE, GREATEST_ANGLE, &joint.def.angle);
    if (type == CM_GEAR) {
        ok = ok && read_gear(scene, place, &joint);
    } else {
        ok = ok && read_parts(scene, place, &joint) && read_frames(scene, place, &joint);
    }
    joint.def.angle = radians_from(joint.def.angle);
    joint.name =
        name ? text_copy(name) : text_format("%s joint %d", joint_type_names[type], place->index + 1);
    PUSH(scene->joints, joint);
    return ok;
}

static bool turns_about_a_line(const scene_joint *joint)
{
    return joint->def.type == CM_REVOLUTE || joint->def.type == CM_CYLINDRICAL || joint->def.type == CM_SCREW;
}

// How far two hinges between the same parts are from one line, where the second is. Otherwise zero.
static double misalignment(const scene_joint *first, const scene_joint *second)
{
    int side = second->parts[0] != first->parts[0];
    if (!turns_about_a_line(first) || !turns_about_a_line(second) || second->parts[side] != first->parts[0] ||
        second->parts[1 - side] != first->parts[1]) {
        return 0;
    }
    pose3d offset = pose_relative(first->def.frames[0], second->def.frames[side]);
    vec3d axis = quat_rotate(offset.rotation, vec_axis(2));
    double tilt = hypot(axis.x, axis.y);
    return greater(hypot(offset.position.x, offset.position.y), tilt * vec_length(offset.position));
}

static void warn_of_locked_hinges(fitter_scene *scene)
{
    const scene_joint *joints = scene->joints.items;
    for (int second = 0; second < scene->joints.count; second++) {
        for (int first = 0; first < second; first++) {
            double distance = misalignment(&joints[first], &joints[second]);
            if (distance <= LINEAR_SLOP) {
                continue;
            }
            char *warning = text_format("\"%s\" and \"%s\" are %.2f mm out of line, so they lock %s",
                                        joints[first].name, joints[second].name, distance,
                                        part_id(&scene->assembly, joints[second].parts[1]));
            text_make_printable(warning);
            PUSH(scene->assembly.warnings, warning);
        }
    }
}

bool scene_read_joints(fitter_scene *scene, const json_place *list)
{
    int count = 0;
    bool ok = json_read_list(list, &count);
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(list, i);
        ok = read_joint(scene, &item);
    }
    if (ok) {
        warn_of_locked_hinges(scene);
    }
    return ok;
}
