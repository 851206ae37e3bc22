// Keeps the constraint manager, the contact world and the view agreed on where the parts are.

#include "sim/state.h"

// A surface that the manager refuses, such as a face with no area, just cannot mate.
static cm_shape_id add_shape(sim *simulation, int shape)
{
    const fitter_scene *scene = simulation->view.scene;
    cm_shape_id id;
    sim_require_ok(simulation, cm_create_shape(simulation->manager, &id));
    for (int i = 0; i < scene_surface_count(scene, shape); i++) {
        if (scene_surface_is_hidden(scene, shape, i)) {
            continue;
        }
        cm_surface_def surface = scene_surface(scene, shape, i);
        cm_result result = cm_add_surface(simulation->manager, id, &surface, NULL);
        if (result != CM_BAD_VALUE) {
            sim_require_ok(simulation, result);
        }
    }
    return id;
}

// An added part gets its object when it first comes, so a replay, which has it from the start, numbers them
// the same.
static void add_object(sim *simulation, int part)
{
    const assembly_part *record = &assembly_of(simulation)->parts.items[part];
    cm_shape_id *shape = &simulation->parts.shapes[record->shape];
    if (!shape->generation && record->role != ROLE_HAND) {
        *shape = add_shape(simulation, record->shape);
    }
    cm_object_def def = {.shape = *shape, .pose = record->design, .user_data = (uint64_t)part};
    sim_require_ok(simulation, cm_create_object(simulation->manager, &def, &simulation->parts.objects[part]));
}

void parts_add(sim *simulation)
{
    const cad_assembly *assembly = assembly_of(simulation);
    simulation->parts.shapes = NEW(cm_shape_id, assembly->shapes.capacity);
    simulation->parts.objects = NEW(cm_object_id, part_room(assembly));
    simulation->hands.is_movable = NEW(bool, part_room(assembly));
    simulation->history.is_recorded = NEW(bool, part_room(assembly));
    simulation->parts.welded_units = NEW(int, part_room(assembly));
    simulation->parts.joints = NEW(cm_constraint_id, simulation->view.scene->joints.count);
    for (int i = 0; i < assembly->shapes.count - assembly->added; i++) {
        simulation->parts.shapes[i] = add_shape(simulation, i);
    }
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        add_object(simulation, part);
        simulation->parts.welded_units[part] = -1;
    }
}

static cm_object_def object_now(sim *simulation, cm_object_id object)
{
    cm_object_def def;
    sim_require_ok(simulation, cm_get_object(simulation->manager, object, &def));
    return def;
}

int parts_of_object(sim *simulation, cm_object_id object)
{
    return (int)object_now(simulation, object).user_data;
}

cm_constraint_list parts_constraints(sim *simulation, int part)
{
    cm_constraint_list constraints = {0};
    if (simulation->parts.objects[part].generation) {
        sim_require_ok(simulation, cm_get_constraints(simulation->manager, simulation->parts.objects[part],
                                                      &constraints));
    }
    return constraints;
}

pose3d parts_solved_pose(sim *simulation, int part)
{
    return object_now(simulation, simulation->parts.objects[part]).pose;
}

void parts_accept_pose(sim *simulation, int part, pose3d pose)
{
    history_touch(simulation, part);
    simulation->view.state.poses[part] = pose;
    simulation->view.revision++;
    if (simulation->world) {
        collision_place(simulation->world, part, pose);
    }
}

static bool add_joint(sim *simulation, int index, double angle, error *out_error)
{
    const scene_joint *joint = &simulation->view.scene->joints.items[index];
    cm_joint_def def = joint->def;
    def.angle = angle;
    def.user_data = (uint64_t)index;
    for (int end = 0; end < 2; end++) {
        def.objects[end] = simulation->parts.objects[joint->parts[end]];
        def.geared[end] = simulation->parts.joints[joint->geared[end]];
    }
    return cm_add_joint(simulation->manager, &def, &simulation->parts.joints[index]) == CM_OK ||
           FAIL(out_error, "joints[%d], \"%s\": %s", index, joint->name, cm_last_error(simulation->manager));
}

// Of an object or, given a null id, of all.
static void remove_constraints(sim *simulation, cm_object_id object)
{
    cm_constraint_list all;
    sim_require_ok(simulation, cm_get_constraints(simulation->manager, object, &all));
    for (int i = 0; i < all.count; i++) {
        // A gear may have gone with its joint already.
        cm_remove_constraint(simulation->manager, all.items[i]);
    }
}

void parts_set_present(sim *simulation, int part, bool present)
{
    history_touch(simulation, part);
    if (present && !simulation->parts.objects[part].generation) {
        add_object(simulation, part);
    }
    if (!present && simulation->parts.objects[part].generation) {
        remove_constraints(simulation, simulation->parts.objects[part]);
    }
    simulation->view.state.present[part] = present;
    simulation->view.revision++;
    if (simulation->world) {
        collision_set_present(simulation->world, part, present);
    }
}

void parts_place(sim *simulation, int part, pose3d pose)
{
    if (simulation->parts.objects[part].generation) {
        sim_require_ok(simulation, cm_set_pose(simulation->manager, simulation->parts.objects[part], pose));
        pose = parts_solved_pose(simulation, part);
    }
    parts_accept_pose(simulation, part, pose);
}

void parts_tell_fixing(sim *simulation, int part)
{
    if (simulation->parts.objects[part].generation) {
        bool is_still =
            simulation->view.state.fixed[part] || list_find(&simulation->parts.stilled, part) >= 0;
        sim_require_ok(simulation,
                       cm_set_fixed(simulation->manager, simulation->parts.objects[part], is_still));
    }
}

void parts_set_role(sim *simulation, int part, hardware_role role)
{
    history_touch(simulation, part);
    if (simulation->view.state.roles[part] != role) {
        simulation->threads.holes.are_known = false;
    }
    simulation->view.state.roles[part] = role;
    if (simulation->world) {
        collision_set_role(simulation->world, part, role);
    }
}

void parts_set_fixed(sim *simulation, int part, bool fixed)
{
    history_touch(simulation, part);
    simulation->view.state.fixed[part] = fixed;
    parts_tell_fixing(simulation, part);
}

static bool has_its_parts(const scene_joint *joints, int index, const bool *present)
{
    const scene_joint *joint = &joints[index];
    if (joint->def.type == CM_GEAR) {
        return has_its_parts(joints, joint->geared[0], present) &&
               has_its_parts(joints, joint->geared[1], present);
    }
    return present[joint->parts[0]] && present[joint->parts[1]];
}

void parts_restore(sim *simulation, const part_record *record)
{
    int part = record->part;
    parts_set_present(simulation, part,
                      record->present && assembly_of(simulation)->parts.items[part].role != ROLE_HAND);
    parts_set_fixed(simulation, part, record->fixed);
    parts_place(simulation, part, record->pose);
    parts_set_role(simulation, part, record->role);
    simulation->view.state.units[part] = record->unit;
    PUSH(simulation->history.disturbed_parts, part);
}

// Closing a joint may move any part that is not fixed.
static void accept_solved_poses(sim *simulation)
{
    for (int part = 0; part < assembly_of(simulation)->parts.count; part++) {
        if (simulation->view.state.present[part] &&
            !pose_equal(parts_solved_pose(simulation, part), simulation->view.state.poses[part])) {
            parts_accept_pose(simulation, part, parts_solved_pose(simulation, part));
        }
    }
}

bool parts_restore_joints(sim *simulation, const double *angles, error *out_error)
{
    const fitter_scene *scene = simulation->view.scene;
    bool ok = true;
    bool has_added = false;
    for (int i = 0; i < scene->joints.count && ok; i++) {
        if (has_its_parts(scene->joints.items, i, simulation->view.state.present) &&
            cm_get_constraint(simulation->manager, simulation->parts.joints[i], &(cm_constraint_info){0}) !=
                CM_OK) {
            ok = add_joint(simulation, i, angles[i], out_error);
            has_added = true;
        }
    }
    if (has_added) {
        accept_solved_poses(simulation);
    }
    return ok;
}

bool parts_arrange(sim *simulation, const scene_state *state, error *out_error)
{
    int count = assembly_of(simulation)->parts.count;
    for (int part = 0; part < count; part++) {
        history_touch(simulation, part);
    }
    remove_constraints(simulation, (cm_object_id){0});
    for (int part = 0; part < count; part++) {
        parts_restore(simulation,
                      &(part_record){part, state->poses[part], state->fixed[part], state->present[part],
                                     state->roles[part], state->units[part]});
    }
    units_weld(simulation);
    if (!parts_restore_joints(simulation, state->angles, out_error)) {
        return false;
    }
    mates_make_in_place(simulation, NULL);
    return true;
}

void parts_read_joint_angles(sim *simulation)
{
    for (int i = 0; i < simulation->view.scene->joints.count; i++) {
        cm_constraint_info info;
        if (cm_get_constraint(simulation->manager, simulation->parts.joints[i], &info) == CM_OK) {
            simulation->view.state.angles[i] = info.joint.angle;
        }
    }
}

void parts_free(part_table *table)
{
    free(table->shapes);
    free(table->objects);
    free(table->joints);
    free(table->welded_units);
    free(table->stilled.items);
}
