// Contact during a move: solve, test the path, and if it is blocked take it back and solve again with
// what was hit as stops.

#include "sim/state.h"

enum {
    MAX_ATTEMPTS = 8,
    FULL_LENGTH_ATTEMPTS = 4
};

// Two parts that meet again within this many frames are still in the same contact.
enum {
    SAME_CONTACT_FRAMES = 45
};

// A hand pulls a blocked part as if it were at most this share of the part's radius away. Without a
// limit, a hand far beyond an obstacle would lever the part round it.
#define LEASH 0.1

static bool is_solid(const sim *simulation)
{
    return simulation->world && !simulation->view.settings.pass_through;
}

// Returns whether the two have only just met.
static bool note_encounter(sim *simulation, const int parts[2])
{
    encounter met = {{parts[parts[0] > parts[1]], parts[parts[0] <= parts[1]]}, simulation->view.frame, true};
    for (int i = 0; i < simulation->encounters.count; i++) {
        encounter *known = &simulation->encounters.items[i];
        if (known->parts[0] == met.parts[0] && known->parts[1] == met.parts[1]) {
            bool anew = !known->bearing && met.last_frame - known->last_frame > SAME_CONTACT_FRAMES;
            *known = met;
            return anew;
        }
    }
    PUSH(simulation->encounters, met);
    return true;
}

// The moving part comes first.
static void announce_meeting(sim *simulation, sim_event_type type, const contact_point *at)
{
    int side = !simulation->is_movable[at->parts[0]];
    add_event(simulation, type, at->parts[side], at->parts[1 - side], at->point);
}

// Looks for contact between the parts that bore on each other before, or that have just been hit.
static void update_contacts(sim *simulation)
{
    contact_list *contacts = &simulation->view.contacts;
    const contact_list *hit = &simulation->found_stops;
    contacts->count = 0;
    for (int i = 0; i < hit->count; i++) {
        const int *parts = hit->items[i].parts;
        bool seen = false;
        for (int k = i - 1; k >= 0 && !seen; k--) {
            seen = hit->items[k].parts[0] == parts[hit->items[k].parts[0] != parts[0]] &&
                   hit->items[k].parts[1] == parts[hit->items[k].parts[0] == parts[0]];
        }
        int side = !simulation->is_movable[parts[0]];
        if (!seen) {
            contact_find_stops(simulation->world, parts[side], parts[1 - side], contacts);
        }
    }
    for (int i = 0; i < contacts->count; i++) {
        if (note_encounter(simulation, contacts->items[i].parts)) {
            announce_meeting(simulation, SIM_CONTACT, &contacts->items[i]);
        }
    }
}

static void note_passages(sim *simulation)
{
    for (int i = 0; i < simulation->found_stops.count; i++) {
        contact_point at = simulation->found_stops.items[i];
        at.point = vec_add_scaled(at.point, at.normal, -at.gap);
        if (note_encounter(simulation, at.parts)) {
            announce_meeting(simulation, SIM_PASSED_THROUGH, &at);
            PUSH(simulation->view.passages, at.point);
        }
    }
}

// Takes the listed moves if their path is clear, or need not be.
static path_verdict try_moves(sim *simulation)
{
    path_verdict verdict =
        !simulation->world
            ? PATH_CLEAR
            : contact_test_path(simulation->world, simulation->moves.items, simulation->moves.count,
                                is_solid(simulation) ? work_left(simulation) : UNLIMITED_WORK,
                                &simulation->found_stops);
    if (verdict != PATH_CLEAR && is_solid(simulation)) {
        return verdict;
    }
    double farthest = 0;
    for (int i = 0; i < simulation->moves.count; i++) {
        const contact_move *move = &simulation->moves.items[i];
        box3d box = part_shape(assembly_of(simulation), move->part)->box;
        farthest = greater(farthest, pose_distance(simulation->view.state.poses[move->part], move->pose,
                                                   box_centre(box), box_radius(box)));
        accept_pose(simulation, move->part, move->pose);
        note_moved(simulation, move->part);
    }
    simulation->prospects.travel += farthest;
    return PATH_CLEAR;
}

static void list_moves(sim *simulation, cm_object_list moved)
{
    simulation->moves.count = 0;
    for (int i = 0; i < moved.count; i++) {
        contact_move move = {.part = part_of(simulation, moved.items[i])};
        move.pose = solved_pose(simulation, move.part);
        if (!pose_equal(move.pose, simulation->view.state.poses[move.part])) {
            PUSH(simulation->moves, move);
        }
    }
}

static void begin_with_known_contacts(sim *simulation)
{
    const contact_list *contacts = &simulation->view.contacts;
    RESIZE(simulation->found_stops, contacts->count);
    for (int i = 0; i < contacts->count; i++) {
        simulation->found_stops.items[i] = contacts->items[i];
    }
}

void finish_move(sim *simulation)
{
    int64_t now = simulation->view.frame;
    for (int i = 0; i < simulation->encounters.count; i++) {
        encounter *known = &simulation->encounters.items[i];
        known->last_frame = known->bearing ? now : known->last_frame;
        known->bearing = false;
    }
    if (is_solid(simulation)) {
        update_contacts(simulation);
    } else {
        note_passages(simulation);
    }
}

static cm_grip on_a_leash(sim *simulation, cm_grip grip)
{
    pose3d pose = simulation->view.state.poses[part_of(simulation, grip.objects.items[0])];
    vec3d miss = vec_sub(pose_apply(grip.target, grip.point), pose_apply(pose, grip.point));
    double slack =
        vec_length(miss) - greater(LEASH * grip.turn_length, 2 * simulation->view.settings.tolerances.linear);
    grip.target.position = vec_add_scaled(grip.target.position, vec_unit(miss), -greater(slack, 0));
    return grip;
}

// Returns false if the constraints could not be held. Nothing has moved then.
static bool solve(sim *simulation, double travel, cm_motion *out_motion)
{
    const contact_list *found = &simulation->found_stops;
    RESIZE(simulation->stops, found->count);
    for (int i = 0; i < found->count; i++) {
        const contact_point *at = &found->items[i];
        simulation->stops.items[i] =
            (cm_stop){{simulation->objects[at->parts[0]], simulation->objects[at->parts[1]]},
                      at->point,
                      at->normal,
                      at->gap};
    }
    cm_grip grips[SIM_HANDS];
    for (int hand = 0, i = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand)) {
            grips[i] = found->count > 0 && simulation->grasps[hand].stiff
                           ? on_a_leash(simulation, simulation->grips[i])
                           : simulation->grips[i];
            i++;
        }
    }
    simulation->work += 20 + 10 * found->count;
    cm_result result = cm_solve(
        simulation->manager,
        &(cm_drag){grips, simulation->drag.grip_count, simulation->stops.items, found->count, travel},
        out_motion);
    require_ok(simulation, result == CM_CONFLICT ? CM_OK : result);
    return result == CM_OK;
}

// After some attempts at full length, each is a quarter of the last.
static double share_of_travel(int attempt)
{
    return attempt < FULL_LENGTH_ATTEMPTS ? 1 : pow(0.25, attempt + 1 - FULL_LENGTH_ATTEMPTS);
}

void begin_move(sim *simulation)
{
    begin_with_known_contacts(simulation);
    simulation->attempt = 0;
}

attempt_result move_parts(sim *simulation, double travel)
{
    cm_motion motion = {0};
    if (!solve(simulation, travel * share_of_travel(simulation->attempt), &motion)) {
        return FAILED;
    }
    list_moves(simulation, motion.moved);
    path_verdict verdict = try_moves(simulation);
    if (verdict == PATH_CLEAR) {
        return motion.arrived && (!is_solid(simulation) || simulation->found_stops.count == 0) ? SUCCEEDED
                                                                                               : FAILED;
    }
    require_ok(simulation, cm_revert(simulation->manager));
    simulation->attempt += verdict == PATH_BLOCKED;
    return simulation->attempt < MAX_ATTEMPTS ? UNFINISHED : FAILED;
}

attempt_result accept_snap(sim *simulation)
{
    begin_with_known_contacts(simulation);
    list_moves(simulation, as_cm_list(&simulation->movable));
    path_verdict verdict = try_moves(simulation);
    if (verdict == PATH_CLEAR) {
        finish_move(simulation);
        return SUCCEEDED;
    }
    for (int i = 0; i < simulation->moves.count; i++) {
        int part = simulation->moves.items[i].part;
        require_ok(simulation, cm_set_pose(simulation->manager, simulation->objects[part],
                                           simulation->view.state.poses[part]));
    }
    return verdict == PATH_BLOCKED ? FAILED : UNFINISHED;
}
