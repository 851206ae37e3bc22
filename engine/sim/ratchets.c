// A ratchet's handle drives its socket one way, and clicks over its teeth the other.

#include "sim/state.h"

// A handle within this share of a tooth counts as having reached it.
#define TOOTH_SLACK 0.02

static pawl *pawl_of(pawl_list *pawls, int handle)
{
    for (int i = 0; i < pawls->count; i++) {
        if (pawls->items[i].handle == handle) {
            return &pawls->items[i];
        }
    }
    PUSH(*pawls, (pawl){.handle = handle, .stilled = -1});
    return &LAST(*pawls);
}

// Friction keeps a fastener still while the handle coasts: on its way back, and until it meets a tooth again.
static void still_fastener(sim *simulation, pawl *ratchet, double free_way, bool has_slack)
{
    int still_part = -1;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const sim_hand *holder = &simulation->view.hands[hand];
        if (is_holding(simulation, hand) && holder->parts.items[0] == ratchet->handle) {
            vec3d grip = pose_inverse(holder->hand_from_part).position;
            vec3d hand_place =
                pose_unapply(simulation->view.state.poses[ratchet->handle], holder->pose.position);
            bool coasts = has_slack || free_way * vec_cross(grip, hand_place).z > 0;
            still_part = coasts ? threads_worked_part(simulation, hand) : -1;
        }
    }
    if (still_part != ratchet->stilled) {
        ratchet->stilled = still_part;
        parts_update_stilled(simulation);
    }
}

// The handle may come back as far as the last tooth, and from there it drives.
static void update_ratchet(sim *simulation, int handle)
{
    const pose3d *poses = simulation->view.state.poses;
    int socket = part_working_end(assembly_of(simulation), handle);
    bool tightens = simulation->view.settings.ratchet_tightens;
    double free_way = tightens ? 1 : -1;
    double pitch = free_way * radians_from(simulation->view.scene->standards.least_swing[RATCHET]);
    double angle = quat_to_turn(pose_relative(poses[socket], poses[handle]).rotation).z;
    double tooth = pitch * floor(angle / pitch + TOOTH_SLACK);
    pawl *ratchet = pawl_of(&simulation->pawls, handle);
    still_fastener(simulation, ratchet, free_way, (angle - tooth) / pitch > TOOTH_SLACK);
    if (ratchet->tooth == tooth && ratchet->tightens == tightens &&
        cm_get_constraint(simulation->manager, ratchet->joint, &(cm_constraint_info){0}) == CM_OK) {
        return;
    }
    cm_joint_def def = cm_default_joint_def(CM_REVOLUTE);
    def.objects[0] = simulation->parts.objects[socket];
    def.objects[1] = simulation->parts.objects[handle];
    def.frames[0].rotation = quat_from_turn(vec(0, 0, tooth));
    if (tightens) {
        def.turn = (cm_range){lesser(angle - tooth, 0), PI};
    } else {
        def.turn = (cm_range){-PI, greater(angle - tooth, 0)};
    }
    def.user_data = own_joint_data(RATCHET_JOINT);
    cm_remove_constraint(simulation->manager, ratchet->joint);
    *ratchet = (pawl){.handle = handle, .tooth = tooth, .tightens = tightens, .stilled = ratchet->stilled};
    cm_result result = cm_add_joint(simulation->manager, &def, &ratchet->joint);
    if (result != CM_CONFLICT) { // After a conflict, the next round tries again.
        sim_require_ok(simulation, result);
    }
}

void ratchets_update(sim *simulation)
{
    const cad_assembly *assembly = assembly_of(simulation);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        if (assembly->parts.items[part].role == ROLE_RATCHET && simulation->view.state.present[part]) {
            update_ratchet(simulation, part);
        }
    }
}
