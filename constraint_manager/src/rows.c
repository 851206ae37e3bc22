#include "rows.h"

#include <assert.h>

enum {
    ROW_POINT = ROW_X | ROW_Y | ROW_Z,
    ROW_AXIS = ROW_X | ROW_Y | ROW_TILT
};

// A joint where the solve has it now.
typedef struct joint_view {
    constraint *joint;
    int nodes[2];
    mat3d axes;    // of the first frame
    vec3d point;   // the origin of the second
    pose3d offset; // the second frame in the first
    double scale, slop, angular_slop;
} joint_view;

unsigned cm_rows_of(const cm_joint_def *def)
{
    static const unsigned by_type[CM_JOINT_TYPE_COUNT] = {
        [CM_RIGID] = ROW_POINT | ROW_TILT | ROW_TURN,
        [CM_REVOLUTE] = ROW_POINT | ROW_TILT,
        [CM_TRANSLATIONAL] = ROW_AXIS | ROW_TURN,
        [CM_CYLINDRICAL] = ROW_AXIS,
        [CM_SPHERICAL] = ROW_POINT,
        [CM_UNIVERSAL] = ROW_POINT | ROW_CROSS,
        [CM_PLANAR] = ROW_Z | ROW_TILT,
        [CM_DISTANCE] = ROW_LENGTH,
        [CM_SCREW] = ROW_AXIS | ROW_THREAD,
        [CM_GEAR] = ROW_GEAR,
    };
    if (def->type == CM_DISTANCE && def->length == 0) {
        return 0;
    }
    return by_type[def->type];
}

bool cm_can_link(const constraint *joint)
{
    return joint->rows != 0 && joint->rows < ROW_CROSS;
}

static bool is_bounded(cm_range range)
{
    return isfinite(range.min) || isfinite(range.max);
}

bool cm_has_limits(const cm_joint_def *def)
{
    return is_bounded(def->travel) || is_bounded(def->turn);
}

pose3d cm_joint_offset(const cm_manager *manager, const constraint *joint)
{
    pose3d objects = pose_relative(manager->objects.items[joint->objects[0]].pose,
                                   manager->objects.items[joint->objects[1]].pose);
    return pose_relative(joint->joint.frames[0], pose_mul(objects, joint->joint.frames[1]));
}

double cm_unwrapped_turn(quatd rotation, double reference)
{
    return reference + remainder(2 * atan2(rotation.z, rotation.w) - reference, 2 * PI);
}

static inline joint_view view_between(constraint *joint, pose3d first, pose3d second, double scale)
{
    return (joint_view){.joint = joint,
                        .axes = mat_from_quat(first.rotation),
                        .point = second.position,
                        .offset = pose_relative(first, second),
                        .scale = scale};
}

static joint_view view_of(cm_manager *manager, const solver_island *island, int slot)
{
    constraint *joint = &manager->constraints.items[slot];
    pose3d first = pose_mul(cm_pose_in(manager, island, joint->objects[0]), joint->joint.frames[0]);
    pose3d second = pose_mul(cm_pose_in(manager, island, joint->objects[1]), joint->joint.frames[1]);
    joint_view view = view_between(joint, first, second, island->scale);
    view.nodes[0] = cm_node_of(manager, island, joint->objects[0]);
    view.nodes[1] = cm_node_of(manager, island, joint->objects[1]);
    view.slop = island->play * manager->tolerances.slop;
    view.angular_slop = island->play * RANK_THRESHOLD;
    return view;
}

static row row_of(const joint_view *view, spatial_vector wrench, double value, double allowance)
{
    return (row){.terms = {{{view->nodes[0], view->nodes[1]}, wrench}},
                 .term_count = 1,
                 .value = value,
                 .allowance = allowance};
}

// Directions are in the first frame.
static row slide_row(const joint_view *view, vec3d direction)
{
    spatial_vector wrench = wrench_through(view->point, mat_apply(&view->axes, direction), vec(0, 0, 0));
    return row_of(view, wrench, vec_dot(view->offset.position, direction), view->slop);
}

// An angle counts as the arc that it sweeps at the island's scale.
static row angle_row(const joint_view *view, vec3d axis, double angle)
{
    spatial_vector wrench = spatial_make(vec(0, 0, 0), vec_scale(mat_apply(&view->axes, axis), view->scale));
    return row_of(view, wrench, angle * view->scale, view->angular_slop * view->scale);
}

static row turn_row(const joint_view *view)
{
    view->joint->angle = cm_unwrapped_turn(view->offset.rotation, view->joint->angle);
    return angle_row(view, vec_axis(2), view->joint->angle);
}

static row distance_row(const joint_view *view, vec3d offset)
{
    return slide_row(view, vec_unit_or(offset, vec_axis(0)));
}

// Within this of upright, about 2.6 degrees, the sine of a tilt serves for its angle.
#define SMALL_TILT_COSINE 0.999

// Two directions that are nearer than this to parallel have no usable cross product.
#define PARALLEL_COSINE (1 - 1e-12)

// The axis times the angle that takes the first z axis to the second.
static vec3d tilt_of(const joint_view *view)
{
    vec3d axis = quat_rotate(view->offset.rotation, vec_axis(2));
    if (axis.z > SMALL_TILT_COSINE) {
        return vec(-axis.y, axis.x, 0);
    }
    return quat_to_turn(quat_between(vec_axis(2), axis));
}

static row shifted(row base, double sign, double zero)
{
    base.terms[0].wrench = spatial_scaled(base.terms[0].wrench, sign);
    base.value = sign * (base.value - zero);
    return base;
}

static row cross_row(const joint_view *view)
{
    vec3d arm = quat_rotate(view->offset.rotation, vec_axis(1));
    vec3d axis = fabs(arm.x) < PARALLEL_COSINE ? vec_unit(vec_cross(arm, vec_axis(0))) : vec_axis(2);
    return angle_row(view, axis, asin(clamped(arm.x, -1, 1)));
}

static row thread_row(const joint_view *view)
{
    double lead = view->joint->joint.pitch / (2 * PI * view->scale);
    row thread = slide_row(view, vec_axis(2));
    row turn = turn_row(view);
    spatial_add_scaled(&thread.terms[0].wrench, &turn.terms[0].wrench, -lead);
    thread.value -= lead * turn.value;
    return thread;
}

// The second joint's coordinate, less the ratio times the first's, must equal the phase. The row is
// normalised, so that the ratio does not change how much its error weighs.
static row gear_row(cm_manager *manager, const solver_island *island, const constraint *gear)
{
    row sides[2];
    double weights[2] = {-gear->joint.ratio, 1};
    for (int side = 0; side < 2; side++) {
        joint_view view = view_of(manager, island, gear->geared[side]);
        if (view.joint->joint.type == CM_TRANSLATIONAL) {
            sides[side] = slide_row(&view, vec_axis(2));
        } else {
            sides[side] = turn_row(&view);
            weights[side] /= island->scale;
        }
    }
    double size = hypot(weights[0], weights[1]);
    row coupling = {
        .term_count = 2, .value = -gear->joint.phase / size, .allowance = manager->tolerances.slop};
    for (int side = 0; side < 2; side++) {
        row part = shifted(sides[side], weights[side] / size, 0);
        coupling.terms[side] = part.terms[0];
        coupling.value += part.value;
    }
    return coupling;
}

static int write_rows(const joint_view *view, row *out_rows)
{
    unsigned rows = view->joint->rows;
    int count = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (rows & 1U << (unsigned)axis) {
            out_rows[count++] = slide_row(view, vec_axis(axis));
        }
    }
    if (rows & ROW_TILT) {
        vec3d tilt = tilt_of(view);
        out_rows[count++] = angle_row(view, vec_axis(0), tilt.x);
        out_rows[count++] = angle_row(view, vec_axis(1), tilt.y);
    }
    if (rows & ROW_TURN) {
        out_rows[count++] = angle_row(view, vec_axis(2), cm_unwrapped_turn(view->offset.rotation, 0));
    }
    if (rows & ROW_CROSS) {
        out_rows[count++] = cross_row(view);
    }
    if (rows & ROW_LENGTH) {
        out_rows[count++] = shifted(distance_row(view, view->offset.position), 1, view->joint->joint.length);
    }
    if (rows & ROW_THREAD) {
        out_rows[count++] = thread_row(view);
    }
    assert(count <= MAX_JOINT_ROWS);
    return count;
}

int cm_joint_rows(cm_manager *manager, const solver_island *island, int slot, row *out_rows)
{
    if (manager->constraints.items[slot].rows & ROW_GEAR) {
        out_rows[0] = gear_row(manager, island, &manager->constraints.items[slot]);
        return 1;
    }
    joint_view view = view_of(manager, island, slot);
    return write_rows(&view, out_rows);
}

int cm_rows_between(const cm_joint_def *def, double scale, row *out_rows)
{
    constraint joint = {.joint = *def, .rows = cm_rows_of(def)};
    joint_view view = view_between(&joint, def->frames[0], def->frames[1], scale);
    return write_rows(&view, out_rows);
}

static row travel_measure(const joint_view *view)
{
    cm_joint_type type = view->joint->joint.type;
    if (type == CM_PLANAR) {
        return distance_row(view, vec_across(view->offset.position, vec_axis(2)));
    }
    if (type == CM_DISTANCE) {
        return distance_row(view, view->offset.position);
    }
    return slide_row(view, vec_axis(2));
}

static row turn_measure(const joint_view *view)
{
    cm_joint_type type = view->joint->joint.type;
    if (type != CM_SPHERICAL && type != CM_UNIVERSAL) {
        return turn_row(view);
    }
    vec3d tilt = quat_to_turn(quat_between(vec_axis(2), quat_rotate(view->offset.rotation, vec_axis(2))));
    return angle_row(view, vec_unit_or(tilt, vec_axis(0)), vec_length(tilt));
}

static int range_rows(row measure, cm_range range, double unit, row *out_rows)
{
    int count = 0;
    if (isfinite(range.min)) {
        out_rows[count++] = shifted(measure, 1, range.min * unit);
    }
    if (isfinite(range.max)) {
        out_rows[count++] = shifted(measure, -1, range.max * unit);
    }
    return count;
}

int cm_limit_rows(cm_manager *manager, const solver_island *island, int slot, row *out_rows)
{
    joint_view view = view_of(manager, island, slot);
    const cm_joint_def *def = &view.joint->joint;
    int count = 0;
    if (is_bounded(def->travel)) {
        count += range_rows(travel_measure(&view), def->travel, 1, out_rows);
    }
    if (is_bounded(def->turn)) {
        count += range_rows(turn_measure(&view), def->turn, island->scale, out_rows + count);
    }
    return count;
}

// For the small angles that matter, twice a quaternion's part is the angle.
joint_error cm_joint_error(unsigned rows, pose3d offset)
{
    joint_error error = {0, 0};
    for (int axis = 0; axis < 3; axis++) {
        if (rows & 1U << (unsigned)axis) {
            error.distance = greater(error.distance, fabs(vec_at(offset.position, axis)));
        }
    }
    quatd turn = offset.rotation;
    if (rows & ROW_TILT) {
        error.angle = 2 * sqrt(turn.x * turn.x + turn.y * turn.y);
    }
    if (rows & ROW_TURN) {
        error.angle = greater(error.angle, 2 * fabs(turn.z));
    }
    if (rows & ROW_CROSS) {
        error.angle = fabs(quat_rotate(turn, vec_axis(1)).x);
    }
    return error;
}

bool cm_joint_holds(cm_manager *manager, int slot, double scale)
{
    constraint *joint = &manager->constraints.items[slot];
    manager->work += WORK_PER_CHECKED_MATE;
    if (joint->rows < ROW_LENGTH) {
        joint_error error = cm_joint_error(joint->rows, cm_joint_offset(manager, joint));
        return cm_error_is_tolerated(error, manager->tolerances.slop);
    }

    // No body has the mark of this island, so all are seen where they lie.
    const solver_island empty_island = {.scale = scale, .play = PLAY, .mark = cm_new_mark(manager)};
    joint->angle = joint->joint.angle;
    for (int side = 0; side < 2 && joint->rows & ROW_GEAR; side++) {
        constraint *geared_joint = &manager->constraints.items[joint->geared[side]];
        geared_joint->angle = geared_joint->joint.angle;
    }
    row rows[MAX_JOINT_ROWS];
    bool holds = true;
    for (int i = cm_joint_rows(manager, &empty_island, slot, rows) - 1; i >= 0; i--) {
        holds = holds && fabs(rows[i].value) <= rows[i].allowance;
    }
    return holds;
}
