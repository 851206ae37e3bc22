// Contact response. A move is solved and its path is tested. If that is blocked, the move is taken back and
// solved again, with what was hit as contact constraints. This is sequential quadratic programming with
// constraint generation, chosen because it never lets parts into each other, as a penalty would.

#include "sim/state.h"

#include <assert.h>

enum {
    MAX_ATTEMPTS = 8,
    FULL_LENGTH_ATTEMPTS = 3
};

// A move that is shorter than this is the solver's rounding. It has no direction by which to cull faces.
#define ROUNDING_MOVE (LINEAR_SLOP * 2e-7)

// Between curved faces, a part can rock to and fro for ever and gain next to nothing. So a hindered move is
// made only if it gains some share of its length. That share grows with each poor move toward one place of
// the hands.
#define LEAST_FRICTION 5e-4
#define FRICTION_GROWTH 8
#define POOR_GAIN 0.05

// Contacts describe the surfaces only nearby, so the length of a move is a trust region. It shrinks when more
// contacts do not help, and grows again with each move that is clear.
#define TRUST_SHRINKING 0.25
#define TRUST_GROWTH 3

// In radians, for a move among contacts.
#define GREATEST_TURN 0.4

// A contact may come this much too near before it is eased back.
#define EASING_SLACK (REST_GAP / 5)

// A stop that a solution passes by this much has been given up.
#define PASSED_STOP (EASING_SLACK / 4)

// A move whose length is this near to that of the last blocked one is the same move again.
#define SAME_LENGTH (LEAST_MOVE / 10)

static void refresh_contacts(sim *simulation)
{
    collision_refresh_contacts(simulation->world, &simulation->response.contacts);
    simulation->response.contacts_revision = simulation->view.revision;
}

static double longest_move(const sim *simulation)
{
    double longest = 0;
    for (int i = 0; i < simulation->response.moves.count; i++) {
        const part_move *move = &simulation->response.moves.items[i];
        box3d box = part_shape(assembly_of(simulation), move->part)->box;
        longest = greater(longest, pose_distance(simulation->view.state.poses[move->part], move->pose,
                                                 box_centre(box), box_radius(box)));
    }
    return longest;
}

// Takes the listed moves if their path is clear, or need not be.
static path_verdict try_moves(sim *simulation, bool wants_contacts)
{
    contact_response *response = &simulation->response;
    if (simulation->world) {
        int64_t work = UNLIMITED_WORK;
        if (is_solid(simulation)) {
            work = motion_work_left(simulation);
        }
        bool notes_contacts = wants_contacts || !is_solid(simulation);
        contact_list *contacts = notes_contacts ? &response->contacts : NULL;
        path_verdict verdict = collision_test_path(simulation->world, response->moves.items,
                                                   response->moves.count, work, contacts);
        if (verdict != PATH_CLEAR && is_solid(simulation)) {
            return verdict;
        }
    }
    simulation->mates.prospects.travel += longest_move(simulation);
    for (int i = 0; i < response->moves.count; i++) {
        parts_accept_pose(simulation, response->moves.items[i].part, response->moves.items[i].pose);
        hands_note_moved(simulation, response->moves.items[i].part);
    }
    return PATH_CLEAR;
}

static void list_moves(sim *simulation, cm_object_list moved_objects)
{
    contact_response *response = &simulation->response;
    response->moves.count = 0;
    for (int i = 0; i < moved_objects.count; i++) {
        part_move move = {.part = parts_of_object(simulation, moved_objects.items[i])};
        move.pose = parts_solved_pose(simulation, move.part);
        if (!pose_equal(move.pose, simulation->view.state.poses[move.part])) {
            PUSH(response->moves, move);
        }
    }
}

static void begin_with_known_contacts(sim *simulation)
{
    if (!is_solid(simulation)) {
        simulation->response.contacts.count = 0;
    } else if (simulation->response.contacts_revision != simulation->view.revision) {
        refresh_contacts(simulation);
    }
}

void response_finish_move(sim *simulation)
{
    if (is_solid(simulation)) {
        refresh_contacts(simulation);
    }
    contact_events_update(simulation);
}

static bool is_in_contact(const sim *simulation, int hand)
{
    const int_list *held_parts = &simulation->view.hands[hand].parts;
    for (int i = 0; i < simulation->response.contacts.count; i++) {
        const int *parts = simulation->response.contacts.items[i].parts;
        if (list_find(held_parts, parts[0]) >= 0 || list_find(held_parts, parts[1]) >= 0) {
            return true;
        }
    }
    return false;
}

// A contact that has come too near is eased back, unless it is only a little too near, which would make parts
// tremble.
static double gap_to_keep(const contact_response *response, const contact_point *contact)
{
    if (contact->gap >= 0) {
        return contact->gap;
    }
    return response->is_wedged ? 0 : lesser(contact->gap + EASING_SLACK, 0);
}

// The solver gives up stops that it cannot meet together, and then the hand pulls right through them.
static bool has_given_up_a_stop(sim *simulation)
{
    assert(simulation->response.stops.count == simulation->response.contacts.count);
    const pose3d *poses = simulation->view.state.poses;
    for (int i = 0; i < simulation->response.contacts.count; i++) {
        const contact_point *contact = &simulation->response.contacts.items[i];
        if (simulation->response.stops.items[i].gap > 0) {
            continue;
        }
        vec3d places[2];
        for (int side = 0; side < 2; side++) {
            int part = contact->parts[side];
            places[side] =
                pose_apply(parts_solved_pose(simulation, part), pose_unapply(poses[part], contact->point));
        }
        if (vec_dot(vec_sub(places[0], places[1]), contact->normal) < -PASSED_STOP) {
            return true;
        }
    }
    return false;
}

static bool is_easing(const contact_response *response)
{
    for (int i = 0; i < response->stops.count; i++) {
        if (response->stops.items[i].gap < 0) {
            return true;
        }
    }
    return false;
}

// Returns false if the constraints could not be held. Nothing has moved then.
static bool solve(sim *simulation, double travel, cm_motion *out_motion)
{
    contact_response *response = &simulation->response;
    const contact_list *contacts = &response->contacts;
    RESIZE(response->stops, contacts->count);
    for (int i = 0; i < contacts->count; i++) {
        const contact_point *at = &contacts->items[i];
        response->stops.items[i] =
            (cm_stop){{simulation->parts.objects[at->parts[0]], simulation->parts.objects[at->parts[1]]},
                      at->point,
                      at->normal,
                      gap_to_keep(response, at)};
    }
    cm_grip grips[SIM_HANDS];
    for (int hand = 0, i = 0; hand < SIM_HANDS; hand++) {
        if (!is_holding(simulation, hand)) {
            continue;
        }
        const grasp *hold = &simulation->hands.grasps[hand];
        assert(i < simulation->hands.drag.grip_count);
        grips[i] = simulation->hands.grips[i];
        if (hold->stiff && is_in_contact(simulation, hand)) {
            grips[i] = pull_on_a_leash(simulation, grips[i], hold->resisted_direction);
        }
        i++;
    }
    cm_result result = cm_solve(
        simulation->manager,
        &(cm_drag){grips, simulation->hands.drag.grip_count, response->stops.items, contacts->count, travel},
        out_motion);
    if (result != CM_CONFLICT) {
        sim_require_ok(simulation, result);
    }
    return result == CM_OK;
}

void response_begin_step(contact_response *response)
{
    response->friction = LEAST_FRICTION;
    response->trust = clamped(response->trust / TRUST_SHRINKING, TRUST_SHRINKING, 1);
}

void response_begin_move(sim *simulation)
{
    begin_with_known_contacts(simulation);
    simulation->response.attempt = 0;
    simulation->response.is_wedged = false;
}

static attempt_result note_blocked(sim *simulation, double length, double travel, bool is_repeated)
{
    contact_response *response = &simulation->response;
    response->attempt++;
    response->blocked_length = length;
    if (is_repeated || response->attempt > FULL_LENGTH_ATTEMPTS) {
        response->trust = TRUST_SHRINKING * lesser(response->trust, length / travel);
    }
    if (response->attempt < MAX_ATTEMPTS) {
        return ATTEMPT_UNFINISHED;
    }
    pull_note_jam(simulation);
    return ATTEMPT_FAILED;
}

// One iteration: solve with the known contacts, and test the path. A blocked move is taken back, and leaves
// the contacts that it met for the next.
static attempt_result attempt_move(sim *simulation, double travel)
{
    contact_response *response = &simulation->response;
    cm_motion motion = {0};
    if (pull_is_still_jammed(simulation) || !solve(simulation, travel * response->trust, &motion)) {
        return ATTEMPT_FAILED;
    }
    if (is_easing(response) && has_given_up_a_stop(simulation)) {
        sim_require_ok(simulation, cm_revert(simulation->manager));
        response->is_wedged = true;
        return ATTEMPT_UNFINISHED;
    }
    list_moves(simulation, motion.moved);
    double length = longest_move(simulation);
    double gain = pull_miss(simulation) - pull_miss_as_solved(simulation);
    bool is_hindered = is_solid(simulation) && response->contacts.count > 0;
    if (length < ROUNDING_MOVE ||
        (is_hindered && (length < LEAST_MOVE || gain < response->friction * length))) {
        sim_require_ok(simulation, cm_revert(simulation->manager));
        return ATTEMPT_FAILED;
    }
    int known_contacts = response->contacts.count;
    bool is_repeated = response->attempt > 0 && fabs(length - response->blocked_length) < SAME_LENGTH;
    path_verdict verdict = is_repeated ? PATH_BLOCKED : try_moves(simulation, true);
    if (verdict == PATH_CLEAR) {
        if (is_hindered && gain < POOR_GAIN * length) {
            response->friction *= FRICTION_GROWTH;
        }
        response->trust = is_hindered ? lesser(TRUST_GROWTH * response->trust, 1) : 1;
        return motion.arrived && !is_hindered ? ATTEMPT_SUCCEEDED : ATTEMPT_FAILED;
    }
    sim_require_ok(simulation, cm_revert(simulation->manager));
    if (captives_take(simulation, known_contacts)) {
        return ATTEMPT_UNFINISHED;
    }
    if (verdict == PATH_UNDECIDED) {
        return ATTEMPT_UNFINISHED;
    }
    return note_blocked(simulation, length, travel, is_repeated);
}

// Contacts stand for the surfaces only while a part turns little, and a small part turns far in a whole step.
static double travel_among_contacts(const sim *simulation, double travel)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand) && is_in_contact(simulation, hand)) {
            double radius = box_radius(simulation->hands.grasps[hand].box);
            travel = lesser(travel, GREATEST_TURN * radius * simulation->round.leverage);
        }
    }
    return travel;
}

attempt_result response_move_parts(sim *simulation, double travel)
{
    travel = travel_among_contacts(simulation, travel * simulation->round.leverage);
    attempt_result result = attempt_move(simulation, travel);
    if (result != ATTEMPT_UNFINISHED) {
        pull_note_resistance(simulation);
    }
    return result;
}

attempt_result response_accept_snap(sim *simulation)
{
    begin_with_known_contacts(simulation);
    list_moves(simulation, as_cm_list(&simulation->hands.movable_objects));
    path_verdict verdict = try_moves(simulation, false);
    if (verdict == PATH_CLEAR) {
        response_finish_move(simulation);
        return ATTEMPT_SUCCEEDED;
    }
    for (int i = 0; i < simulation->response.moves.count; i++) {
        int part = simulation->response.moves.items[i].part;
        sim_require_ok(simulation, cm_set_pose(simulation->manager, simulation->parts.objects[part],
                                               simulation->view.state.poses[part]));
    }
    return verdict == PATH_BLOCKED ? ATTEMPT_FAILED : ATTEMPT_UNFINISHED;
}

void response_free(contact_response *response)
{
    free(response->contacts.items);
    free(response->encounters.items);
    free(response->moves.items);
    free(response->stops.items);
}
