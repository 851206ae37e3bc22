// Questions about the simulation that leave it as it is.

#include "sim/state.h"

// How many times the tolerances a mate may be off and still be shown as coming.
#define NEAR_LINEAR 4
#define NEAR_ANGULAR 2

// Two faces can come together if the part can slide along their normal to this cosine.
#define LEAST_CLOSING_COSINE 0.5

void sim_list_mates(sim *simulation, int part, sim_mate_list *out_mates)
{
    cm_constraint_list constraints;
    if (part >= 0 && !simulation->view.state.present[part]) {
        out_mates->count = 0;
        return;
    }
    cm_object_id object = part < 0 ? (cm_object_id){0} : simulation->parts.objects[part];
    sim_require_ok(simulation, cm_get_constraints(simulation->manager, object, &constraints));
    RESIZE(*out_mates, constraints.count);
    for (int i = 0; i < constraints.count; i++) {
        out_mates->items[i] = mates_describe_constraint(simulation, constraints.items[i]);
    }
}

static bool can_close(const cm_freedoms *freedoms, const cm_mate *mate)
{
    double reach = 0;
    int slides = 0;
    for (; slides < freedoms->count && !freedoms->items[slides].turns; slides++) {
        reach = hypot(reach, vec_dot(freedoms->items[slides].direction, mate->direction));
    }
    if (mate->type == CM_CONCENTRIC) {
        return slides >= 2 || mate->gap < LINEAR_SLOP;
    }
    return reach > LEAST_CLOSING_COSINE;
}

void sim_list_near_mates(sim *simulation, int hand, sim_mate_list *out_mates)
{
    out_mates->count = 0;
    if (!is_holding(simulation, hand)) {
        return;
    }
    const cm_tolerances *usual_tolerances = &simulation->view.settings.tolerances;
    cm_tolerances wide_tolerances = *usual_tolerances;
    wide_tolerances.linear *= NEAR_LINEAR;
    wide_tolerances.angular = lesser(wide_tolerances.angular * NEAR_ANGULAR, PI / 4);
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &wide_tolerances));
    cm_mate_list mates =
        mates_find(simulation, &(cm_search){.objects = as_cm_list(&simulation->hands.grasps[hand].objects),
                                            .drag = &simulation->hands.drag});
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, usual_tolerances));
    cm_freedoms freedoms = sim_freedoms(simulation, simulation->view.hands[hand].node);
    for (int i = 0; i < mates.count; i++) {
        sim_mate mate = mates_describe(simulation, &mates.items[i]);
        if (can_close(&freedoms, &mates.items[i]) && snapping_wants(simulation, &mate)) {
            PUSH(*out_mates, mate);
        }
    }
}

cm_freedoms sim_freedoms(sim *simulation, int node)
{
    const assembly_node *top = &assembly_of(simulation)->nodes.items[node];
    if (!simulation->parts.objects[top->first_part].generation) {
        return (cm_freedoms){0};
    }
    cm_object_list objects = {simulation->parts.objects + top->first_part, top->part_count};
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (simulation->view.hands[hand].node == node) {
            objects = as_cm_list(&simulation->hands.grasps[hand].objects);
        }
    }
    cm_freedoms freedoms;
    sim_require_ok(simulation, cm_get_freedoms(simulation->manager, objects, &freedoms));
    return freedoms;
}

pose3d sim_wished_pose(const sim_view *view, int hand, int part)
{
    const sim_hand *holder = &view->hands[hand];
    const pose3d *poses = view->state.poses;
    return pose_mul(pose_mul(holder->pose, holder->hand_from_part),
                    pose_relative(poses[holder->parts.items[0]], poses[part]));
}

contact_gap sim_measure(sim *simulation, int first, int second)
{
    if (!simulation->world) {
        return contact_no_gap();
    }
    return collision_gap_between(simulation->world, first, second, (gap_search){.range = 4 * FARTHEST});
}
