// A spanning tree grown from the ground, as in Prim's algorithm, and the loops that its cut joints close.

#include "design.h"

#include <assert.h>

cm_design_joint cm_default_design_joint(cm_design_joint_type type)
{
    return (cm_design_joint){
        .type = type, .frames = {quat_identity(), quat_identity()}, .ball = quat_identity()};
}

design_kind cm_design_kind(const cm_design_joint *joint)
{
    static const design_kind kinds[CM_DESIGN_JOINT_TYPE_COUNT] = {
        [CM_DESIGN_REVOLUTE] = {.turn_count = 1, .as_cut = CM_REVOLUTE},
        [CM_DESIGN_TRANSLATIONAL] = {.travels = true, .as_cut = CM_TRANSLATIONAL},
        [CM_DESIGN_SPHERICAL] = {.has_ball = true, .as_cut = CM_SPHERICAL},
        [CM_DESIGN_UNIVERSAL] = {.turn_count = 2, .as_cut = CM_UNIVERSAL},
        [CM_DESIGN_DISTANCE] = {.has_length = true},
        [CM_DESIGN_SPHERICAL_TRANSLATIONAL] = {.has_ball = true, .travels = true},
        [CM_DESIGN_TRANSLATIONAL_DISTANCE] = {.travels = true, .has_length = true},
    };
    return kinds[joint->type];
}

static bool are_weights(const cm_design_weights *source)
{
    const double weights[] = {source->attach[0].x, source->attach[0].y, source->attach[0].z,
                              source->attach[1].x, source->attach[1].y, source->attach[1].z,
                              source->frames[0],   source->frames[1],   source->ball,
                              source->q[0],        source->q[1],        source->length};
    for (size_t i = 0; i < sizeof weights / sizeof *weights; i++) {
        if (weights[i] < 0 || !isfinite(weights[i])) {
            return false;
        }
    }
    return true;
}

static const char *fault_in(const cm_design_joint *joint)
{
    if ((unsigned)joint->type >= CM_DESIGN_JOINT_TYPE_COUNT) {
        return "no such type of joint";
    }
    if ((unsigned)joint->bodies[0] >= MAX_BODIES || (unsigned)joint->bodies[1] >= MAX_BODIES ||
        joint->bodies[0] == joint->bodies[1]) {
        return "a joint needs two different bodies, numbered from 0";
    }
    if (!pose_is_valid(pose_make(joint->frames[0], joint->attach[0])) ||
        !pose_is_valid(pose_make(joint->frames[1], joint->attach[1])) ||
        !pose_is_valid(pose_make(joint->ball, vec(joint->q[0], joint->q[1], joint->length)))) {
        return "a joint's value is not finite, or a rotation is zero";
    }
    if (cm_design_kind(joint).has_length && joint->length <= 0) {
        return "a length must be more than zero";
    }
    return are_weights(&joint->weights) ? NULL : "a weight is negative or not finite";
}

// Cutting the joints with the most freedom leaves the fewest unknowns and equations.
static int eagerness_to_cut(const cm_design_joint *joint)
{
    design_kind kind = cm_design_kind(joint);
    return 6 * joint->follows + 3 * kind.has_ball + kind.turn_count + kind.travels;
}

static int next_tree_joint(const design_graph *design, const bool *placed)
{
    int best = -1;
    for (int i = 0; i < design->joint_count; i++) {
        const cm_design_joint *joint = &design->joints[i];
        if (placed[joint->bodies[0]] != placed[joint->bodies[1]] && !cm_design_kind(joint).has_length &&
            (best < 0 || eagerness_to_cut(joint) < eagerness_to_cut(&design->joints[best]))) {
            best = i;
        }
    }
    return best;
}

static bool span(design_graph *design)
{
    bool placed[MAX_BODIES] = {[GROUND] = true};
    for (int count = 1; count < design->body_count; count++) {
        int joint = next_tree_joint(design, placed);
        if (joint < 0) {
            return false;
        }
        const int *bodies = design->joints[joint].bodies;
        int body = bodies[placed[bodies[0]]];
        assert(!placed[body]);
        placed[body] = true;
        design->order[count] = body;
        design->inboard[body] = joint;
        design->is_cut[joint] = false;
    }
    for (int i = 0; i < design->joint_count; i++) {
        if (design->is_cut[i]) {
            design->cuts[design->cut_count++] = i;
        }
    }
    return true;
}

const char *cm_load_design(design_graph *design, const cm_design_joint *joints, int joint_count)
{
    if (!joints || joint_count < 1 || joint_count > CM_MAX_DESIGN_JOINTS) {
        return "a design has from 1 to 64 joints";
    }
    *design = (design_graph){.joint_count = joint_count};
    for (int i = 0; i < joint_count; i++) {
        const char *fault = fault_in(&joints[i]);
        if (fault) {
            return fault;
        }
        design->joints[i] = joints[i];
        design->is_cut[i] = true;
        for (int end = 0; end < 2; end++) {
            if (joints[i].bodies[end] >= design->body_count) {
                design->body_count = joints[i].bodies[end] + 1;
            }
        }
    }
    if (!span(design)) {
        return "a body is not joined to the ground, or only by distances, which cannot place it";
    }
    return NULL;
}

static int parent_of(const design_graph *design, int body)
{
    const int *bodies = design->joints[design->inboard[body]].bodies;
    return bodies[bodies[0] == body];
}

// The bodies from one down to the ground, without that.
static int path_down(const design_graph *design, int body, int *out_bodies)
{
    int count = 0;
    for (; body != GROUND; body = parent_of(design, body)) {
        out_bodies[count++] = body;
    }
    return count;
}

// The tree paths from the two bodies to the ground are cut back to their lowest common ancestor. What is left
// of them, with the cut joint, is the loop.
design_loop cm_design_loop(const design_graph *design, int cut)
{
    int paths[2][MAX_BODIES];
    int counts[2];
    for (int end = 0; end < 2; end++) {
        counts[end] = path_down(design, design->joints[cut].bodies[end], paths[end]);
    }
    while (counts[0] > 0 && counts[1] > 0 && paths[0][counts[0] - 1] == paths[1][counts[1] - 1]) {
        counts[0]--;
        counts[1]--;
    }
    design_loop loop = {.joints = {cut}, .signs = {-1}, .length = 1};
    for (int end = 1; end >= 0; end--) {
        for (int i = 0; i < counts[end]; i++) {
            int place = end == 1 ? i : counts[end] - 1 - i;
            int body = paths[end][place];
            int joint = design->inboard[body];
            assert(loop.length < CM_MAX_DESIGN_JOINTS);
            loop.joints[loop.length] = joint;
            loop.signs[loop.length] = design->joints[joint].bodies[end] == body ? 1 : -1;
            loop.length++;
        }
    }
    return loop;
}

static pose3d body_from_frame(const cm_design_joint *joint, int end)
{
    return pose_make(quat_unit(joint->frames[end]), joint->attach[end]);
}

pose3d cm_design_frame(const design_graph *design, const cm_design_joint *joint, int end)
{
    return pose_mul(design->poses[joint->bodies[end]], body_from_frame(joint, end));
}

pose3d cm_design_offset(const cm_design_joint *joint)
{
    design_kind kind = cm_design_kind(joint);
    quatd rotation = kind.has_ball ? quat_unit(joint->ball) : quat_identity();
    for (int i = 0; i < kind.turn_count; i++) {
        rotation = quat_mul(rotation, quat_from_turn(vec_scale(vec_axis(2 - i), joint->q[i])));
    }
    double travel = kind.travels ? joint->q[0] : 0;
    return pose_make(rotation, quat_rotate(rotation, vec(0, 0, travel)));
}

void cm_place_bodies(design_graph *design)
{
    design->poses[GROUND] = pose_identity();
    for (int i = 1; i < design->body_count; i++) {
        int body = design->order[i];
        const cm_design_joint *joint = &design->joints[design->inboard[body]];
        pose3d first_from_second = pose_mul(pose_mul(body_from_frame(joint, 0), cm_design_offset(joint)),
                                            pose_inverse(body_from_frame(joint, 1)));
        pose3d parent_from_body =
            joint->bodies[1] == body ? first_from_second : pose_inverse(first_from_second);
        design->poses[body] = pose_mul(design->poses[parent_of(design, body)], parent_from_body);
    }
}

bool cm_is_read_off(const design_graph *design, int joint)
{
    return design->is_cut[joint] && design->joints[joint].follows &&
           cm_design_kind(&design->joints[joint]).as_cut != CM_RIGID;
}

void cm_read_off(design_graph *design, int joint)
{
    cm_design_joint *cut_joint = &design->joints[joint];
    pose3d offset =
        pose_relative(cm_design_frame(design, cut_joint, 0), cm_design_frame(design, cut_joint, 1));
    mat3d axes = mat_from_quat(offset.rotation);
    const double turns[2] = {atan2(-axes.y.x, axes.y.y), atan2(-axes.x.z, axes.z.z)};
    design_kind kind = cm_design_kind(cut_joint);
    for (int i = 0; i < 2 && i < kind.turn_count; i++) {
        cut_joint->q[i] += remainder(turns[i] - cut_joint->q[i], 2 * PI);
    }
    if (kind.travels) {
        cut_joint->q[0] = offset.position.z;
    }
    if (kind.has_ball) {
        cut_joint->ball = offset.rotation;
    }
}

int cm_cut_rows(const design_graph *design, int cut, double scale, row *out_rows)
{
    const cm_design_joint *joint = &design->joints[cut];
    design_kind kind = cm_design_kind(joint);
    cm_joint_def def = {.type = kind.has_length ? CM_DISTANCE : CM_RIGID,
                        .frames = {cm_design_frame(design, joint, 0), cm_design_frame(design, joint, 1)},
                        .length = joint->length};
    if (cm_is_read_off(design, cut)) {
        def.type = kind.as_cut;
    } else {
        def.frames[0] = pose_mul(def.frames[0], cm_design_offset(joint));
    }
    if (def.type == CM_UNIVERSAL) { // whose first pin is along x
        def.frames[0].rotation = quat_mul(def.frames[0].rotation, quat_between(vec_axis(0), vec_axis(2)));
    }
    return cm_rows_between(&def, scale, out_rows);
}
