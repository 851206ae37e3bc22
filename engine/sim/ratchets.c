// A ratchet's handle drives its socket one way, and clicks over its teeth the other.

#include "sim/state.h"

// A handle within this share of a tooth counts as having reached it.
#define TOOTH_SLACK 0.02

static pawl *pawl_of(sim *simulation, int handle)
{
    for (int i = 0; i < simulation->pawls.count; i++) {
        if (simulation->pawls.items[i].handle == handle) {
            return &simulation->pawls.items[i];
        }
    }
    PUSH(simulation->pawls, (pawl){.handle = handle, .stilled = -1});
    return &LAST(simulation->pawls);
}

// Friction keeps a fastener still while the handle coasts: on its way back, and until it meets a tooth again.
static void still_fastener(sim *simulation, pawl *ratchet, double free_way, bool has_slack)
{
    int stilled = -1;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const sim_hand *holder = &simulation->view.hands[hand];
        if (is_holding(simulation, hand) && holder->parts.items[0] == ratchet->handle) {
            vec3d grip = pose_inverse(holder->hand_from_part).position;
            vec3d wanted = pose_unapply(simulation->view.state.poses[ratchet->handle], holder->pose.position);
            bool coasts = has_slack || free_way * vec_cross(grip, wanted).z > 0;
            stilled = coasts ? threads_worked_part(simulation, hand) : -1;
        }
    }
    if (stilled != ratchet->stilled) {
        ratchet->stilled = stilled;
        parts_update_stilled(simulation);
    }
}

// The handle may come back as far as the last tooth, and from there it drives.
static void update_ratchet(sim *simulation, int handle)
{
    const pose3d *poses = simulation->view.state.poses;
    int socket = part_working_end(assembly_of(simulation), handle);
    bool tightens = simulation->view.settings.ratchet_tightens;
    double pitch = radians_from(simulation->view.scene->standards.least_swing[RATCHET]) * (tightens ? 1 : -1);
    double angle = quat_to_turn(pose_relative(poses[socket], poses[handle]).rotation).z;
    double tooth = pitch * floor(angle / pitch + TOOTH_SLACK);
    pawl *ratchet = pawl_of(simulation, handle);
    still_fastener(simulation, ratchet, tightens ? 1 : -1, (angle - tooth) / pitch > TOOTH_SLACK);
    if (ratchet->tooth == tooth && ratchet->tightens == tightens &&
        cm_get_constraint(simulation->manager, ratchet->joint, &(cm_constraint_info){0}) == CM_OK) {
        return;
    }
    cm_joint_def def = cm_default_joint_def(CM_REVOLUTE);
    def.objects[0] = simulation->parts.objects[socket];
    def.objects[1] = simulation->parts.objects[handle];
    def.frames[0].rotation = quat_from_turn(vec(0, 0, tooth));
    def.turn =
        tightens ? (cm_range){lesser(angle - tooth, 0), PI} : (cm_range){-PI, greater(angle - tooth, 0)};
    def.user_data = own_joint_data(RATCHET_JOINT);
    cm_remove_constraint(simulation->manager, ratchet->joint);
    *ratchet = (pawl){.handle = handle, .tooth = tooth, .tightens = tightens, .stilled = ratchet->stilled};
    cm_result result = cm_add_joint(simulation->manager, &def, &ratchet->joint);
    sim_require_ok(simulation,
                   result == CM_CONFLICT ? CM_OK : result); // after a conflict, the next round tries again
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
