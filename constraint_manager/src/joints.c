// Declared joints.

#include "groups.h"
#include "rows.h"

enum {
    CLOSING_ITERATIONS = 200
};

#define TYPE_BIT(type) (1U << (unsigned)(type))

cm_joint_def cm_default_joint_def(cm_joint_type type)
{
    return (cm_joint_def){.type = type,
                          .frames = {pose_identity(), pose_identity()},
                          .travel = {-INFINITY, INFINITY},
                          .turn = {-INFINITY, INFINITY},
                          .ratio = 1};
}

static const char *fault_in_range(cm_range range, bool applies)
{
    if (!(range.min <= range.max) || range.min == INFINITY || range.max == -INFINITY) {
        return "a limit's minimum exceeds its maximum, or is not a number";
    }
    if (!applies && (isfinite(range.min) || isfinite(range.max))) {
        return "this type of joint has no such motion to limit";
    }
    return NULL;
}

static const char *fault_in(const cm_joint_def *def)
{
    const unsigned types_with_travel = TYPE_BIT(CM_TRANSLATIONAL) | TYPE_BIT(CM_CYLINDRICAL) |
                                       TYPE_BIT(CM_PLANAR) | TYPE_BIT(CM_DISTANCE) | TYPE_BIT(CM_SCREW);
    const unsigned types_without_turn =
        TYPE_BIT(CM_RIGID) | TYPE_BIT(CM_TRANSLATIONAL) | TYPE_BIT(CM_DISTANCE) | TYPE_BIT(CM_GEAR);
    if ((unsigned)def->type >= CM_JOINT_TYPE_COUNT) {
        return "no such type of joint";
    }
    if (!pose_is_valid(def->frames[0]) || !pose_is_valid(def->frames[1])) {
        return "a frame is not finite, or its rotation is zero";
    }
    if (!isfinite(def->pitch) || !isfinite(def->angle) || !isfinite(def->phase) ||
        !(def->length >= 0 && isfinite(def->length))) {
        return "the length, pitch, angle or phase is not finite, or the length is negative";
    }
    if (def->type == CM_GEAR && !(isfinite(def->ratio) && def->ratio != 0)) {
        return "a gear's ratio must be finite and not zero";
    }
    const char *fault = fault_in_range(def->travel, types_with_travel & TYPE_BIT(def->type));
    if (fault) {
        return fault;
    }
    return fault_in_range(def->turn, !(types_without_turn & TYPE_BIT(def->type)));
}

static cm_result find_ends(cm_manager *manager, constraint *record)
{
    record->object_count = 2;
    for (int end = 0; end < 2; end++) {
        record->objects[end] = cm_find_object(manager, record->joint.objects[end]);
        if (record->objects[end] < 0) {
            return CM_BAD_ID;
        }
    }
    if (record->objects[0] == record->objects[1]) {
        return cm_fail(manager, CM_BAD_VALUE, "a joint needs two different objects");
    }
    return CM_OK;
}

static cm_result find_geared_ends(cm_manager *manager, constraint *gear)
{
    const unsigned types_for_gears =
        TYPE_BIT(CM_REVOLUTE) | TYPE_BIT(CM_TRANSLATIONAL) | TYPE_BIT(CM_CYLINDRICAL) | TYPE_BIT(CM_SCREW);
    for (int side = 0; side < 2; side++) {
        gear->geared[side] = cm_find_constraint(manager, gear->joint.geared[side]);
        if (gear->geared[side] < 0) {
            return CM_BAD_ID;
        }
        const constraint *geared_joint = &manager->constraints.items[gear->geared[side]];
        if (geared_joint->is_mate || !(types_for_gears & TYPE_BIT(geared_joint->joint.type))) {
            return cm_fail(manager, CM_BAD_VALUE,
                           "a gear couples revolute, translational, cylindrical or screw joints");
        }
        gear->objects[gear->object_count++] = geared_joint->objects[0];
        gear->objects[gear->object_count++] = geared_joint->objects[1];
    }
    if (gear->geared[0] == gear->geared[1]) {
        return cm_fail(manager, CM_BAD_VALUE, "a gear needs two different joints");
    }
    return CM_OK;
}

static cm_result close_joint(cm_manager *manager, int slot)
{
    solver_island *island = &manager->solver->islands[CLOSING_ISLAND];

    // Most joints are declared where they already hold, which needs no look at the rest of the machine.
    if (!cm_build_island(manager, island, &(island_request){.closing = slot, .only_movable = true})) {
        return cm_fail_for_memory(manager);
    }
    bool holds = cm_linearise(manager, island).worst <= CLOSED;
    if (!holds) {
        if (!cm_build_island(manager, island, &(island_request){.closing = slot})) {
            return cm_fail_for_memory(manager);
        }
        holds = cm_close(manager, island, CLOSING_ITERATIONS, CLOSED) >= 0;
    }
    if (!holds) {
        return cm_fail(manager, CM_CONFLICT, "the joint cannot be closed");
    }
    if (!cm_commit(manager, island)) {
        return cm_fail_for_memory(manager);
    }
    return CM_OK;
}

cm_result cm_add_joint(cm_manager *manager, const cm_joint_def *def, cm_constraint_id *out_constraint)
{
    const char *fault = fault_in(def);
    if (fault) {
        return cm_fail(manager, CM_BAD_VALUE, fault);
    }
    constraint record = {.joint = *def, .rows = cm_rows_of(def)};
    record.joint.frames[0] = pose_unit(def->frames[0]);
    record.joint.frames[1] = pose_unit(def->frames[1]);
    cm_result result =
        def->type == CM_GEAR ? find_geared_ends(manager, &record) : find_ends(manager, &record);
    if (result != CM_OK) {
        return result;
    }
    int slot = cm_store_constraint(manager, &record);
    if (slot < 0) {
        return cm_fail_for_memory(manager);
    }
    result = close_joint(manager, slot);
    if (result != CM_OK) {
        cm_forget_constraint(manager, slot);
        return result;
    }
    cm_note_changed_constraint(manager, slot);
    if (out_constraint) {
        *out_constraint = constraint_id(manager, slot);
    }
    return CM_OK;
}
