// A ratchet's handle drives its socket one way, and clicks over its teeth the other.

#include "sim/state.h"

static pawl *pawl_of(sim *simulation, int handle)
{
    for (int i = 0; i < simulation->pawls.count; i++) {
        if (simulation->pawls.items[i].handle == handle) {
            return &simulation->pawls.items[i];
        }
    }
    PUSH(simulation->pawls, (pawl){.handle = handle});
    return &LAST(simulation->pawls);
}

// The handle may come back as far as the last tooth, and from there it drives.
static void update_ratchet(sim *simulation, int handle)
{
    const pose3d *poses = simulation->view.state.poses;
    bool tightens = simulation->view.settings.ratchet_tightens;
    double pitch = radians_from(simulation->view.scene->standards.least_swing[RATCHET]) * (tightens ? 1 : -1);
    double angle = quat_to_turn(pose_relative(poses[handle - 1], poses[handle]).rotation).z;
    double tooth = pitch * floor(angle / pitch + 0.02);
    pawl *own = pawl_of(simulation, handle);
    if (own->tooth == tooth && own->tightens == tightens &&
        cm_get_constraint(simulation->manager, own->joint, &(cm_constraint_info){0}) == CM_OK) {
        return;
    }
    cm_joint_def def = cm_default_joint_def(CM_REVOLUTE);
    def.objects[0] = simulation->objects[handle - 1];
    def.objects[1] = simulation->objects[handle];
    def.frames[0].rotation = quat_from_turn(vec(0, 0, tooth));
    def.turn =
        tightens ? (cm_range){lesser(angle - tooth, 0), PI} : (cm_range){-PI, greater(angle - tooth, 0)};
    def.user_data = own_joint_data(RATCHET_JOINT);
    cm_remove_constraint(simulation->manager, own->joint);
    *own = (pawl){.handle = handle, .tooth = tooth, .tightens = tightens};
    cm_add_joint(simulation->manager, &def, &own->joint);
    charge_for_change(simulation);
}

void update_ratchets(sim *simulation)
{
    const assembly *whole = assembly_of(simulation);
    for (int part = loaded_part_count(whole); part < whole->parts.count; part++) {
        if (whole->parts.items[part].role == ROLE_RATCHET && simulation->view.state.present[part]) {
            update_ratchet(simulation, part);
        }
    }
}
