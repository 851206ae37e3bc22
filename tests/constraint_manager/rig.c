#include "rig.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    CIRCLE_EDGES = 48,
    MAX_POINTS = 1024
};

typedef struct sketch {
    vec3d points[MAX_POINTS];
    int count;
} sketch;

void rig_require(cm_manager *manager, cm_result result)
{
    if (result != CM_OK) {
        fprintf(stderr, "the constraint manager failed: %s\n", cm_last_error(manager));
        abort();
    }
}

rig_shape rig_empty_shape(cm_manager *manager)
{
    rig_shape form = {0};
    rig_require(manager, cm_create_shape(manager, &form.id));
    return form;
}

void rig_add_surface(cm_manager *manager, rig_shape *form, const cm_surface_def *def)
{
    rig_require(manager, cm_add_surface(manager, form->id, def, &form->surfaces[form->surface_count++]));
}

void rig_add_cylinder(cm_manager *manager, rig_shape *form, vec3d origin, double radius, double length,
                      bool hollow)
{
    cm_surface_def def = cm_default_surface_def(CM_CYLINDER);
    def.origin = origin;
    def.radius = radius;
    def.length = length;
    def.hollow = hollow;
    rig_add_surface(manager, form, &def);
}

// Anticlockwise about `normal`.
static void sketch_circle(sketch *outline, vec3d centre, vec3d normal, double radius)
{
    for (int i = 0; i < 2 * CIRCLE_EDGES; i++) {
        int corner = (i + 1) / 2 % CIRCLE_EDGES;
        quatd turn = quat_from_turn(vec_scale(normal, 2 * PI * corner / CIRCLE_EDGES));
        outline->points[outline->count++] =
            vec_add_scaled(centre, quat_rotate(turn, vec_perpendicular(normal)), radius);
    }
}

static void add_plane(cm_manager *manager, rig_shape *form, const sketch *outline, vec3d normal,
                      double radius)
{
    cm_surface_def def = cm_default_surface_def(CM_PLANE);
    def.origin = outline->points[0];
    def.axis = normal;
    def.outline = outline->points;
    def.edge_count = outline->count / 2;
    def.outline_error = radius * (1 - cos(PI / CIRCLE_EDGES));
    rig_add_surface(manager, form, &def);
}

static void sketch_side(sketch *outline, box3d box, unsigned axis, unsigned is_far)
{
    unsigned u = 1U << (axis + 1 + !is_far) % 3;
    unsigned v = 1U << (axis + 1 + is_far) % 3;
    unsigned corners[4] = {0, u, u | v, v};
    for (int i = 0; i < 8; i++) {
        outline->points[outline->count++] = box_corner(box, is_far << axis | corners[(i + 1) / 2 % 4]);
    }
}

rig_shape rig_block(cm_manager *manager, box3d box, const vec3d *holes, int hole_count, double hole_radius)
{
    rig_shape form = rig_empty_shape(manager);
    for (unsigned side = 0; side < 6; side++) {
        sketch outline = {0};
        vec3d normal = vec_scale(vec_axis((int)side / 2), side % 2 ? 1 : -1);
        sketch_side(&outline, box, side / 2, side % 2);
        for (int i = 0; i < hole_count && side >= 4; i++) {
            sketch_circle(&outline, vec(holes[i].x, holes[i].y, outline.points[0].z), vec_negate(normal),
                          hole_radius);
        }
        add_plane(manager, &form, &outline, normal, hole_radius);
    }
    for (int i = 0; i < hole_count; i++) {
        rig_add_cylinder(manager, &form, vec(holes[i].x, holes[i].y, box.min.z), hole_radius, box_size(box).z,
                         true);
    }
    return form;
}

rig_shape rig_bolt(cm_manager *manager, double radius, double length)
{
    rig_shape form = rig_empty_shape(manager);
    vec3d down = vec(0, 0, -1);
    rig_add_cylinder(manager, &form, vec(0, 0, -length), radius, length, false);
    sketch seat = {0};
    sketch_circle(&seat, vec(0, 0, 0), down, 1.6 * radius);
    sketch_circle(&seat, vec(0, 0, 0), vec_negate(down), radius);
    add_plane(manager, &form, &seat, down, 1.6 * radius);
    sketch tip = {0};
    sketch_circle(&tip, vec(0, 0, -length), down, radius);
    add_plane(manager, &form, &tip, down, radius);
    return form;
}

cm_object_id rig_object(cm_manager *manager, cm_shape_id form, pose3d pose, bool fixed)
{
    cm_object_id object = {0};
    rig_require(
        manager,
        cm_create_object(manager, &(cm_object_def){.shape = form, .pose = pose, .fixed = fixed}, &object));
    return object;
}

cm_object_id rig_body(cm_manager *manager, bool fixed)
{
    return rig_object(manager, (cm_shape_id){0}, pose_identity(), fixed);
}

pose3d rig_pose(cm_manager *manager, cm_object_id object)
{
    cm_object_def def;
    rig_require(manager, cm_get_object(manager, object, &def));
    return def.pose;
}

cm_joint_def rig_joint_def(cm_manager *manager, cm_joint_type type, cm_object_id a, cm_object_id b,
                           vec3d point, vec3d axis)
{
    cm_joint_def def = cm_default_joint_def(type);
    def.objects[0] = a;
    def.objects[1] = b;
    for (int end = 0; end < 2; end++) {
        def.frames[end] =
            pose_relative(rig_pose(manager, def.objects[end]), pose_along(point, vec_unit(axis)));
    }
    return def;
}

cm_constraint_id rig_add_joint(cm_manager *manager, const cm_joint_def *def)
{
    cm_constraint_id joint = {0};
    rig_require(manager, cm_add_joint(manager, def, &joint));
    return joint;
}

cm_constraint_id rig_hinge(cm_manager *manager, cm_object_id a, cm_object_id b, vec3d point)
{
    cm_joint_def def = rig_joint_def(manager, CM_REVOLUTE, a, b, point, vec_axis(2));
    return rig_add_joint(manager, &def);
}

int rig_mate_in_place(cm_manager *manager)
{
    cm_mate_list mates;
    rig_require(manager, cm_recognize(manager, &(cm_search){0}, &mates));
    int applied_count = 0;
    for (int i = 0; i < mates.count; i++) {
        applied_count += cm_add_mate(manager, &mates.items[i].pair, (cm_object_list){0}, NULL) == CM_OK;
    }
    return applied_count;
}

int rig_count_mates(cm_manager *manager, cm_object_id object, cm_mate_type type)
{
    cm_constraint_list constraints;
    rig_require(manager, cm_get_constraints(manager, object, &constraints));
    int count = 0;
    for (int i = 0; i < constraints.count; i++) {
        cm_constraint_info info;
        rig_require(manager, cm_get_constraint(manager, constraints.items[i], &info));
        count += info.is_mate && info.mate.type == type;
    }
    return count;
}

void rig_pull(cm_manager *manager, cm_object_id object, vec3d point, pose3d target, double turn_length)
{
    cm_grip grip = {.objects = {&object, 1}, .target = target, .point = point, .turn_length = turn_length};
    rig_require(manager, cm_solve(manager, &(cm_drag){.grips = &grip, .grip_count = 1}, NULL));
}

void rig_pull_point(cm_manager *manager, cm_object_id object, vec3d point, vec3d target)
{
    rig_pull(manager, object, point, pose_at(vec_sub(target, point)), 1e-9);
}

int rig_step(cm_manager *manager, cm_object_id object, pose3d target)
{
    cm_grip grip = {.objects = {&object, 1}, .target = target};
    cm_drag drag = {.grips = &grip, .grip_count = 1};
    cm_constraint_list broken_mates;
    rig_require(manager, cm_validate(manager, &drag, &broken_mates));
    for (int i = 0; i < broken_mates.count; i++) {
        rig_require(manager, cm_remove_constraint(manager, broken_mates.items[i]));
    }
    rig_require(manager, cm_solve(manager, &drag, NULL));
    cm_mate_list mates;
    rig_require(manager, cm_recognize(manager, &(cm_search){.objects = grip.objects, .drag = &drag}, &mates));
    int changes = broken_mates.count;
    for (int i = 0; i < mates.count; i++) {
        changes += cm_add_mate(manager, &mates.items[i].pair, grip.objects, NULL) == CM_OK;
    }
    return changes;
}
