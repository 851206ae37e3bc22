// Keeps the constraint manager, the contact world and the view agreed on where the parts are.

#include "sim/state.h"

// A surface that the manager refuses, such as a face with no area, just cannot mate.
static cm_shape_id add_shape(sim *simulation, const cad_shape *shape)
{
    cm_shape_id id;
    require_ok(simulation, cm_create_shape(simulation->manager, &id));
    for (int i = 0; i < shape->surfaces.count; i++) {
        cm_result result = cm_add_surface(simulation->manager, id, &shape->surfaces.items[i], NULL);
        require_ok(simulation, result == CM_BAD_VALUE ? CM_OK : result);
    }
    return id;
}

void add_parts(sim *simulation)
{
    const assembly *whole = assembly_of(simulation);
    cm_shape_id *shapes = NEW(cm_shape_id, whole->shapes.count);
    for (int i = 0; i < whole->shapes.count; i++) {
        shapes[i] = add_shape(simulation, &whole->shapes.items[i]);
    }
    simulation->objects = NEW(cm_object_id, whole->parts.count);
    simulation->is_movable = NEW(bool, whole->parts.count);
    simulation->joints = NEW(cm_constraint_id, simulation->view.scene->joints.count);
    for (int i = 0; i < whole->parts.count; i++) {
        cm_object_def def = {.shape = shapes[whole->parts.items[i].shape],
                             .pose = whole->parts.items[i].design,
                             .user_data = (uint64_t)i};
        require_ok(simulation, cm_create_object(simulation->manager, &def, &simulation->objects[i]));
    }
    free(shapes);
}

static cm_object_def object_now(sim *simulation, cm_object_id object)
{
    cm_object_def def;
    require_ok(simulation, cm_get_object(simulation->manager, object, &def));
    return def;
}

int part_of(sim *simulation, cm_object_id object)
{
    return (int)object_now(simulation, object).user_data;
}

pose3d solved_pose(sim *simulation, int part)
{
    return object_now(simulation, simulation->objects[part]).pose;
}

void accept_pose(sim *simulation, int part, pose3d pose)
{
    simulation->view.state.poses[part] = pose;
    simulation->view.revision++;
    if (simulation->world) {
        contact_place(simulation->world, part, pose);
    }
}

static bool add_joint(sim *simulation, int index, double angle, error *out_error)
{
    const scene_joint *joint = &simulation->view.scene->joints.items[index];
    cm_joint_def def = joint->def;
    def.angle = angle;
    def.user_data = (uint64_t)index;
    for (int end = 0; end < 2; end++) {
        def.objects[end] = simulation->objects[joint->parts[end]];
        def.geared[end] = simulation->joints[joint->geared[end]];
    }
    return cm_add_joint(simulation->manager, &def, &simulation->joints[index]) == CM_OK ||
           FAIL(out_error, "joints[%d], \"%s\": %s", index, joint->name, cm_last_error(simulation->manager));
}

static void remove_all_constraints(sim *simulation)
{
    cm_constraint_list all;
    require_ok(simulation, cm_get_constraints(simulation->manager, (cm_object_id){0}, &all));
    for (int i = 0; i < all.count; i++) {
        cm_remove_constraint(simulation->manager,
                             all.items[i]); // a gear may have gone with its joint already
    }
}

bool arrange(sim *simulation, const scene_state *state, error *out_error)
{
    int count = assembly_of(simulation)->parts.count;
    remove_all_constraints(simulation);
    for (int part = 0; part < count; part++) {
        simulation->view.state.fixed[part] = state->fixed[part];
        require_ok(simulation,
                   cm_set_fixed(simulation->manager, simulation->objects[part], state->fixed[part]));
        require_ok(simulation,
                   cm_set_pose(simulation->manager, simulation->objects[part], state->poses[part]));
    }
    bool ok = true;
    for (int i = 0; i < simulation->view.scene->joints.count && ok; i++) {
        ok = add_joint(simulation, i, state->angles[i], out_error);
    }
    for (int part = 0; part < count; part++) {
        accept_pose(simulation, part, solved_pose(simulation, part));
    }
    if (simulation->world) {
        contact_allow_present(simulation->world);
    }
    return ok;
}

void read_joint_angles(sim *simulation)
{
    for (int i = 0; i < simulation->view.scene->joints.count; i++) {
        cm_constraint_info info;
        if (cm_get_constraint(simulation->manager, simulation->joints[i], &info) == CM_OK) {
            simulation->view.state.angles[i] = info.joint.angle;
        }
    }
}
