// Applying a mate, and finding what stands in the way of one.

#include "groups.h"
#include "matching.h"
#include "rows.h"

enum {
    SNAP_ITERATIONS = 16
};

// Frames for the joint that allows the same motion as the mate, in the frame of its first object.
static void place_frames(const cm_manager *manager, const surface_match *match, pose3d out_frames[2])
{
    for (int side = 0; side < 2; side++) {
        out_frames[side] = pose_along(match->points[side], match->axes[side]);
    }
    if (match->type != CM_TANGENT) {
        return;
    }

    // The cylinder's axis, as y, stays square to the plane's normal, as x, and one radius above the plane.
    const cm_surface_def *cylinder = &manager->surfaces.items[match->surfaces[1]].def;
    pose3d first_from_second = pose_relative(manager->objects.items[match->objects[0]].pose,
                                             manager->objects.items[match->objects[1]].pose);
    out_frames[0].rotation = quat_between(vec_axis(0), match->axes[0]);
    out_frames[1].rotation =
        quat_between(vec_axis(1), quat_rotate(first_from_second.rotation, cylinder->axis));
    for (int side = 0; side < 2; side++) {
        out_frames[side].position = vec_add_scaled(match->points[side], match->axes[side], cylinder->radius);
    }
}

static constraint constraint_from(const cm_manager *manager, const surface_match *match)
{
    static const cm_joint_type joint_types[CM_MATE_TYPE_COUNT] = {[CM_CONCENTRIC] = CM_CYLINDRICAL,
                                                                  [CM_CONICAL] = CM_REVOLUTE,
                                                                  [CM_BALL] = CM_SPHERICAL,
                                                                  [CM_AGAINST] = CM_PLANAR};
    constraint mate = {.joint = cm_default_joint_def(joint_types[match->type]),
                       .objects = {match->objects[0], match->objects[1]},
                       .object_count = 2,
                       .is_mate = true,
                       .match = *match};
    mate.rows = match->type == CM_TANGENT ? ROW_X | ROW_CROSS : cm_rows_of(&mate.joint);
    mate.first_from_second = pose_relative(manager->objects.items[match->objects[0]].pose,
                                           manager->objects.items[match->objects[1]].pose);
    place_frames(manager, match, mate.joint.frames);
    mate.joint.frames[1] = pose_relative(mate.first_from_second, mate.joint.frames[1]);
    return mate;
}

// Moves the second frame by whatever slop is left, so that redundant mates do not fight over it.
static void absorb_slop(const cm_manager *manager, constraint *mate)
{
    pose3d offset = cm_joint_offset(manager, mate);
    pose3d exact_offset = offset;
    if (mate->rows & ROW_X) {
        exact_offset.position.x = 0;
    }
    if (mate->rows & ROW_Y) {
        exact_offset.position.y = 0;
    }
    if (mate->rows & ROW_Z) {
        exact_offset.position.z = 0;
    }
    mat3d axes = mat_from_quat(offset.rotation);
    if (mate->rows & ROW_TILT) {
        exact_offset.rotation = quat_mul(quat_between(axes.z, vec_axis(2)), offset.rotation);
    }
    if (mate->rows & ROW_CROSS) {
        exact_offset.rotation =
            quat_mul(quat_between(axes.y, vec_unit(vec_across(axes.y, vec_axis(0)))), offset.rotation);
    }
    mate->joint.frames[1] = pose_unit(pose_mul(mate->joint.frames[1], pose_relative(offset, exact_offset)));
}

// A snap that goes farther than it takes to break the mate again is a jump, not a snap.
static bool stays_near(const cm_manager *manager, const solver_island *island, const constraint *mate)
{
    const cm_tolerances *tolerances = &manager->tolerances;
    pose3d first = manager->objects.items[mate->objects[0]].pose;
    vec3d point = vec_sub(pose_apply(first, mate->match.points[0]), island->origin);
    double longest_move = tolerances->linear * tolerances->breaking_factor + tolerances->slop;
    double widest_turn = tolerances->angular * tolerances->breaking_factor + RANK_THRESHOLD;
    for (int end = 0; end < 2; end++) {
        pose3d motion = island->nodes.items[cm_node_of(manager, island, mate->objects[end])].motion;
        bool is_near = vec_distance(pose_apply(motion, point), point) <= longest_move &&
                       vec_length(quat_to_turn(motion.rotation)) <= widest_turn;
        if (!is_near) {
            return false;
        }
    }
    return true;
}

// Leaves the closing island where the mate holds, without committing it. Given `only_constraints`, no other
// constraints count.
static cm_result solve_on_trial(cm_manager *manager, int slot, cm_object_list movable,
                                const int_array *only_constraints)
{
    solver_island *island = &manager->solver->islands[CLOSING_ISLAND];
    island_request request = {
        .only_constraints = only_constraints, .closing = slot, .only_movable = true, .movable = movable};

    // Several movable objects are first moved as one piece, and only then each by itself.
    int attempt_count = movable.count > 1 ? 2 : 1;
    for (int attempt = 0; attempt < attempt_count; attempt++) {
        request.in_one_piece = attempt == 0;
        if (!cm_build_island(manager, island, &request)) {
            return CM_OUT_OF_MEMORY;
        }
        if (cm_close(manager, island, SNAP_ITERATIONS, CLOSED) >= 0 &&
            stays_near(manager, island, &manager->constraints.items[slot])) {
            return CM_OK;
        }
    }
    return CM_CONFLICT;
}

// Stores the mate on trial, and writes its slot.
static cm_result propose(cm_manager *manager, const cm_surface_pair *pair, cm_object_list movable,
                         int *out_slot)
{
    cm_result result = cm_check_pair(manager, pair);
    if (result == CM_OK) {
        result = cm_check_objects(manager, movable);
    }
    if (result != CM_OK) {
        return result;
    }
    match_limits limits = cm_limits_to_keep(&manager->tolerances);
    surface_match match;
    if (!cm_pair_meets(manager, pair, &limits, &match)) {
        return cm_fail(manager, CM_BAD_VALUE, "the surfaces do not meet as a mate");
    }
    constraint mate = constraint_from(manager, &match);
    *out_slot = cm_store_constraint(manager, &mate);
    if (*out_slot < 0) {
        return cm_fail_for_memory(manager);
    }
    return CM_OK;
}

// Whether a mate is off only by the rounding of a CAD file, so that nothing need be looked at or moved.
static bool holds_already(cm_manager *manager, const constraint *mate)
{
    manager->work += WORK_PER_CHECKED_MATE;
    joint_error error = cm_joint_error(mate->rows, cm_joint_offset(manager, mate));
    double scale = manager->tolerances.slop / RANK_THRESHOLD;
    return greater(error.distance, error.angle * scale) < lesser(LEAST_FOLLOWING, manager->tolerances.slop);
}

static cm_result snap_shut(cm_manager *manager, int slot, cm_object_list movable)
{
    if (holds_already(manager, &manager->constraints.items[slot])) {
        return CM_OK;
    }
    cm_result result = solve_on_trial(manager, slot, movable, NULL);
    if (result == CM_OK && !cm_commit(manager, &manager->solver->islands[CLOSING_ISLAND])) {
        return CM_OUT_OF_MEMORY;
    }
    return result;
}

cm_result cm_add_mate(cm_manager *manager, const cm_surface_pair *pair, cm_object_list movable,
                      cm_constraint_id *out_constraint)
{
    int slot = -1;
    cm_result result = propose(manager, pair, movable, &slot);
    if (result != CM_OK) {
        return result;
    }
    result = snap_shut(manager, slot, movable);
    if (result != CM_OK) {
        cm_forget_constraint(manager, slot);
        if (result == CM_CONFLICT) {
            return cm_fail(manager, result,
                           "the mate conflicts with others, or nothing may move to close it");
        }
        return cm_fail_for_memory(manager);
    }
    absorb_slop(manager, &manager->constraints.items[slot]);
    match_limits limits = cm_limits_to_keep(&manager->tolerances);
    cm_measure_mate(manager, slot, &limits);
    cm_note_changed_constraint(manager, slot);
    if (out_constraint) {
        *out_constraint = constraint_id(manager, slot);
    }
    return CM_OK;
}

// Drops `count` of the kept constraints, from `first` on, unless the mate could then be applied. Few are ever
// needed, so whole halves go at once, the later first. This is Junker's QuickXplain.
static cm_result quick_xplain(cm_manager *manager, int slot, cm_object_list movable, int first, int count,
                              int64_t work_limit)
{
    if (manager->work > work_limit) {
        return CM_OK;
    }
    int_array *kept_slots = &manager->solver->kept;
    int_array *rest = &manager->strained;
    rest->count = 0;
    for (int i = 0; i < kept_slots->count; i++) {
        if (i < first || i >= first + count) {
            rest->items[rest->count++] = kept_slots->items[i];
        }
    }
    cm_result result = solve_on_trial(manager, slot, movable, rest);
    if (result == CM_CONFLICT) {
        return cm_copy_values(kept_slots, rest->items, rest->count) ? CM_OK : CM_OUT_OF_MEMORY;
    }
    if (result != CM_OK || count <= 1) {
        return result;
    }
    result = quick_xplain(manager, slot, movable, first + count / 2, count - count / 2, work_limit);
    if (result != CM_OK) {
        return result;
    }
    return quick_xplain(manager, slot, movable, first, count / 2, work_limit);
}

// Keeps ever more of the constraints round the mate until they rule it out, so the cost is that of the
// conflict and not of the machine. Returns CM_OK if all of them do not.
static cm_result find_enough_constraints(cm_manager *manager, int slot, cm_object_list movable,
                                         int64_t work_limit)
{
    int_array *kept_slots = &manager->solver->kept;
    const int_array *candidates = &manager->candidates;
    if (!cm_list_conflict_candidates(manager, slot, movable)) {
        return CM_OUT_OF_MEMORY;
    }
    for (int count = 1;; count *= 2) {
        if (manager->work > work_limit) {
            bool has_room = cm_copy_values(kept_slots, candidates->items, candidates->count);
            return has_room ? CM_CONFLICT : CM_OUT_OF_MEMORY;
        }
        if (!cm_copy_values(kept_slots, candidates->items, lesser_int(count, candidates->count))) {
            return CM_OUT_OF_MEMORY;
        }
        cm_result result = solve_on_trial(manager, slot, movable, kept_slots);
        if (result != CM_OK || kept_slots->count == candidates->count) {
            return result;
        }
    }
}

static cm_result list_conflicts(cm_manager *manager, int slot, cm_object_list movable, int64_t work_limit)
{
    const int_array *kept_slots = &manager->solver->kept;
    cm_result result = find_enough_constraints(manager, slot, movable, work_limit);
    if (result != CM_CONFLICT) {
        return result;
    }
    if (!CM_RESERVE(manager->strained, kept_slots->count) ||
        !CM_RESERVE(manager->conflicts, kept_slots->count)) {
        return CM_OUT_OF_MEMORY;
    }
    result = quick_xplain(manager, slot, movable, 0, kept_slots->count, work_limit);
    for (int i = 0; i < kept_slots->count && result == CM_OK; i++) {
        manager->conflicts.items[manager->conflicts.count++] = constraint_id(manager, kept_slots->items[i]);
    }
    return result;
}

cm_result cm_limit_conflict_work(cm_manager *manager, int64_t max_work)
{
    if (max_work < 0) {
        return cm_fail(manager, CM_BAD_VALUE, "the limit on work is negative");
    }
    manager->max_conflict_work = max_work;
    return CM_OK;
}

cm_result cm_get_conflicts(cm_manager *manager, const cm_surface_pair *pair, cm_object_list movable,
                           cm_constraint_list *out_conflicts)
{
    int slot = -1;
    cm_result result = propose(manager, pair, movable, &slot);
    if (result != CM_OK) {
        return result;
    }
    int64_t work_limit = INT64_MAX;
    if (manager->max_conflict_work > 0 && manager->max_conflict_work < INT64_MAX - manager->work) {
        work_limit = manager->work + manager->max_conflict_work;
    }
    manager->conflicts.count = 0;
    result = solve_on_trial(manager, slot, movable, NULL);
    if (result == CM_CONFLICT) {
        result = list_conflicts(manager, slot, movable, work_limit);
    }
    cm_forget_constraint(manager, slot);
    *out_conflicts = (cm_constraint_list){manager->conflicts.items, manager->conflicts.count};
    if (result == CM_OK) {
        return CM_OK;
    }
    return cm_fail_for_memory(manager);
}
