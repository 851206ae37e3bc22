// Contact during a move: solve, test the path, and if it is blocked take it back and solve again with
// what was hit as stops.

#include "sim/state.h"

enum {
    MAX_ATTEMPTS = 8,
    FULL_LENGTH_ATTEMPTS = 3
};

// Two parts that meet again within this many frames are still in the same contact.
enum {
    SAME_CONTACT_FRAMES = 45
};

// A hand pulls a blocked part as if it were at most this share of the part's radius away. Without a
// limit, a hand far beyond an obstacle would lever the part round it.
#define LEASH 0.1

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

#define EASING_SLACK (REST_GAP / 5)

// A jammed part is tried again once the pull on it has turned by this cosine, which is 3 degrees.
#define SAME_PULL 0.9986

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

static void refresh_contacts(sim *simulation)
{
    collision_refresh_contacts(simulation->world, &simulation->contacts);
    simulation->contacts_revision = simulation->view.revision;
}

// The view has the moving part first.
static contact_point as_shown(const sim *simulation, contact_point contact)
{
    if (simulation->is_movable[contact.parts[0]]) {
        return contact;
    }
    return (contact_point){.parts = {contact.parts[1], contact.parts[0]},
                           .faces = {contact.faces[1], contact.faces[0]},
                           .point = contact.point,
                           .normal = vec_negate(contact.normal),
                           .gap = contact.gap};
}

static void show_contacts(sim *simulation)
{
    contact_list *shown = &simulation->view.contacts;
    shown->count = 0;
    for (int i = 0; i < simulation->contacts.count; i++) {
        const contact_point *contact = &simulation->contacts.items[i];
        if (!contact_is_bearing(contact)) {
            continue;
        }
        PUSH(*shown, as_shown(simulation, *contact));
        if (note_encounter(simulation, contact->parts)) {
            announce_meeting(simulation, SIM_CONTACT, contact);
        }
    }
}

static void note_passages(sim *simulation)
{
    for (int i = 0; i < simulation->contacts.count; i++) {
        contact_point at = simulation->contacts.items[i];
        at.point = vec_add_scaled(at.point, at.normal, -at.gap);
        if (note_encounter(simulation, at.parts)) {
            announce_meeting(simulation, SIM_PASSED_THROUGH, &at);
            PUSH(simulation->view.passages, at.point);
        }
    }
}

static double longest_move(const sim *simulation)
{
    double longest = 0;
    for (int i = 0; i < simulation->moves.count; i++) {
        const part_move *move = &simulation->moves.items[i];
        box3d box = part_shape(assembly_of(simulation), move->part)->box;
        longest = greater(longest, pose_distance(simulation->view.state.poses[move->part], move->pose,
                                                 box_centre(box), box_radius(box)));
    }
    return longest;
}

// Takes the listed moves if their path is clear, or need not be.
static path_verdict try_moves(sim *simulation, bool wants_contacts)
{
    if (simulation->world) {
        int64_t work = is_solid(simulation) ? work_left(simulation) : UNLIMITED_WORK;
        contact_list *contacts = wants_contacts || !is_solid(simulation) ? &simulation->contacts : NULL;
        path_verdict verdict = collision_test_path(simulation->world, simulation->moves.items,
                                                   simulation->moves.count, work, contacts);
        if (verdict != PATH_CLEAR && is_solid(simulation)) {
            return verdict;
        }
    }
    simulation->prospects.travel += longest_move(simulation);
    for (int i = 0; i < simulation->moves.count; i++) {
        accept_pose(simulation, simulation->moves.items[i].part, simulation->moves.items[i].pose);
        note_moved(simulation, simulation->moves.items[i].part);
    }
    return PATH_CLEAR;
}

static void list_moves(sim *simulation, cm_object_list moved)
{
    simulation->moves.count = 0;
    for (int i = 0; i < moved.count; i++) {
        part_move move = {.part = part_of(simulation, moved.items[i])};
        move.pose = solved_pose(simulation, move.part);
        if (!pose_equal(move.pose, simulation->view.state.poses[move.part])) {
            PUSH(simulation->moves, move);
        }
    }
}

static void begin_with_known_contacts(sim *simulation)
{
    if (!is_solid(simulation)) {
        simulation->contacts.count = 0;
    } else if (simulation->contacts_revision != simulation->view.revision) {
        refresh_contacts(simulation);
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
        refresh_contacts(simulation);
        show_contacts(simulation);
    } else {
        note_passages(simulation);
    }
}

static bool is_in_contact(const sim *simulation, int hand)
{
    const int_list *held = &simulation->view.hands[hand].parts;
    for (int i = 0; i < simulation->contacts.count; i++) {
        const int *parts = simulation->contacts.items[i].parts;
        if (list_find(held, parts[0]) >= 0 || list_find(held, parts[1]) >= 0) {
            return true;
        }
    }
    return false;
}

static vec3d miss_of(const cm_grip *grip, pose3d pose)
{
    return vec_sub(pose_apply(grip->target, grip->point), pose_apply(pose, grip->point));
}

static pose3d accepted_pose(sim *simulation, const cm_grip *grip)
{
    return simulation->view.state.poses[part_of(simulation, grip->objects.items[0])];
}

static double miss_at(sim *simulation, bool as_solved)
{
    double sum = 0;
    for (int i = 0; i < simulation->drag.grip_count; i++) {
        const cm_grip *grip = &simulation->grips[i];
        pose3d pose = accepted_pose(simulation, grip);
        if (as_solved) {
            pose = solved_pose(simulation, part_of(simulation, grip->objects.items[0]));
        }
        vec3d miss = miss_of(grip, pose);
        vec3d turn = vec_scale(pose_turn(pose, grip->target), grip->turn_length);
        sum += vec_dot(miss, miss) + vec_dot(turn, turn);
    }
    return sqrt(sum);
}

double hands_miss(sim *simulation)
{
    return miss_at(simulation, false);
}

// Only the part of the pull that was resisted is shortened, so a part still slides freely along its obstacle.
static cm_grip on_a_leash(sim *simulation, cm_grip grip, vec3d resisted)
{
    double length = greater(LEASH * grip.turn_length, 2 * simulation->view.settings.tolerances.linear);
    double slack = vec_dot(miss_of(&grip, accepted_pose(simulation, &grip)), resisted) - length;
    grip.target.position = vec_add_scaled(grip.target.position, resisted, -greater(slack, 0));
    return grip;
}

static void note_resistance(sim *simulation)
{
    const cm_grip *grip = simulation->grips;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand)) {
            simulation->grasps[hand].resisted = vec_unit(miss_of(grip, accepted_pose(simulation, grip)));
            grip++;
        }
    }
}

// A contact that has come too near is eased back, unless it is only a little too near, which would make parts
// tremble.
static double gap_to_keep(const sim *simulation, const contact_point *contact)
{
    if (contact->gap >= 0) {
        return contact->gap;
    }
    return simulation->is_wedged ? 0 : lesser(contact->gap + EASING_SLACK, 0);
}

// The solver gives up stops that it cannot meet together, and then the hand pulls right through them.
static bool has_given_up_a_stop(sim *simulation)
{
    const pose3d *poses = simulation->view.state.poses;
    for (int i = 0; i < simulation->contacts.count; i++) {
        const contact_point *contact = &simulation->contacts.items[i];
        if (simulation->stops.items[i].gap > 0) {
            continue;
        }
        vec3d places[2];
        for (int side = 0; side < 2; side++) {
            int part = contact->parts[side];
            places[side] =
                pose_apply(solved_pose(simulation, part), pose_unapply(poses[part], contact->point));
        }
        if (vec_dot(vec_sub(places[0], places[1]), contact->normal) < -EASING_SLACK / 4) {
            return true;
        }
    }
    return false;
}

static bool is_easing(const sim *simulation)
{
    for (int i = 0; i < simulation->stops.count; i++) {
        if (simulation->stops.items[i].gap < 0) {
            return true;
        }
    }
    return false;
}

// Returns false if the constraints could not be held. Nothing has moved then.
static bool solve(sim *simulation, double travel, cm_motion *out_motion)
{
    const contact_list *found = &simulation->contacts;
    RESIZE(simulation->stops, found->count);
    for (int i = 0; i < found->count; i++) {
        const contact_point *at = &found->items[i];
        simulation->stops.items[i] =
            (cm_stop){{simulation->objects[at->parts[0]], simulation->objects[at->parts[1]]},
                      at->point,
                      at->normal,
                      gap_to_keep(simulation, at)};
    }
    cm_grip grips[SIM_HANDS];
    for (int hand = 0, i = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand)) {
            grips[i] = simulation->grasps[hand].stiff && is_in_contact(simulation, hand)
                           ? on_a_leash(simulation, simulation->grips[i], simulation->grasps[hand].resisted)
                           : simulation->grips[i];
            i++;
        }
    }
    cm_result result = cm_solve(
        simulation->manager,
        &(cm_drag){grips, simulation->drag.grip_count, simulation->stops.items, found->count, travel},
        out_motion);
    require_ok(simulation, result == CM_CONFLICT ? CM_OK : result);
    return result == CM_OK;
}

void begin_step(sim *simulation)
{
    simulation->friction = LEAST_FRICTION;
    simulation->trust = clamped(simulation->trust / TRUST_SHRINKING, TRUST_SHRINKING, 1);
}

void begin_move(sim *simulation)
{
    begin_with_known_contacts(simulation);
    simulation->attempt = 0;
    simulation->is_wedged = false;
}

// The way that each hand pulls and turns, as one unit vector.
static jam present_pull(sim *simulation)
{
    jam pull = {.is_set = true, .mate_revision = simulation->mate_revision};
    double squares = 0;
    for (int i = 0; i < simulation->drag.grip_count; i++) {
        const cm_grip *grip = &simulation->grips[i];
        pose3d pose = accepted_pose(simulation, grip);
        pull.pulls[i] = miss_of(grip, pose);
        pull.turns[i] = vec_scale(pose_turn(pose, grip->target), grip->turn_length);
        squares += vec_dot(pull.pulls[i], pull.pulls[i]) + vec_dot(pull.turns[i], pull.turns[i]);
    }
    for (int i = 0; i < simulation->drag.grip_count && squares > 0; i++) {
        pull.pulls[i] = vec_scale(pull.pulls[i], 1 / sqrt(squares));
        pull.turns[i] = vec_scale(pull.turns[i], 1 / sqrt(squares));
    }
    return pull;
}

static bool is_still_jammed(sim *simulation)
{
    jam *known = &simulation->jam;
    if (known->is_set) {
        jam pull = present_pull(simulation);
        double cosine = 0;
        for (int i = 0; i < SIM_HANDS; i++) {
            cosine += vec_dot(known->pulls[i], pull.pulls[i]) + vec_dot(known->turns[i], pull.turns[i]);
        }
        known->is_set = known->mate_revision == pull.mate_revision && cosine > SAME_PULL;
    }
    return known->is_set;
}

static attempt_result note_blocked(sim *simulation, double length, double travel, bool is_repeated)
{
    simulation->attempt++;
    simulation->blocked_length = length;
    if (is_repeated || simulation->attempt > FULL_LENGTH_ATTEMPTS) {
        simulation->trust = TRUST_SHRINKING * lesser(simulation->trust, length / travel);
    }
    if (simulation->attempt < MAX_ATTEMPTS) {
        return UNFINISHED;
    }
    simulation->jam = present_pull(simulation);
    return FAILED;
}

static attempt_result attempt_move(sim *simulation, double travel)
{
    cm_motion motion = {0};
    if (is_still_jammed(simulation) || !solve(simulation, travel * simulation->trust, &motion)) {
        return FAILED;
    }
    if (is_easing(simulation) && has_given_up_a_stop(simulation)) {
        require_ok(simulation, cm_revert(simulation->manager));
        simulation->is_wedged = true;
        return UNFINISHED;
    }
    list_moves(simulation, motion.moved);
    double length = longest_move(simulation);
    double gain = miss_at(simulation, false) - miss_at(simulation, true);
    bool is_hindered = is_solid(simulation) && simulation->contacts.count > 0;
    if (length < ROUNDING_MOVE ||
        (is_hindered && (length < LEAST_MOVE || gain < simulation->friction * length))) {
        require_ok(simulation, cm_revert(simulation->manager));
        return FAILED;
    }
    int known_contacts = simulation->contacts.count;
    bool is_repeated = simulation->attempt > 0 && fabs(length - simulation->blocked_length) < LEAST_MOVE / 10;
    path_verdict verdict = is_repeated ? PATH_BLOCKED : try_moves(simulation, true);
    if (verdict == PATH_CLEAR) {
        if (is_hindered && gain < POOR_GAIN * length) {
            simulation->friction *= FRICTION_GROWTH;
        }
        simulation->trust = is_hindered ? lesser(TRUST_GROWTH * simulation->trust, 1) : 1;
        return motion.arrived && !is_hindered ? SUCCEEDED : FAILED;
    }
    require_ok(simulation, cm_revert(simulation->manager));
    if (captives_take(simulation, known_contacts)) {
        return UNFINISHED;
    }
    return verdict == PATH_BLOCKED ? note_blocked(simulation, length, travel, is_repeated) : UNFINISHED;
}

// Contacts stand for the surfaces only while a part turns little, and a small part turns far in a whole step.
static double travel_among_contacts(const sim *simulation, double travel)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand) && is_in_contact(simulation, hand)) {
            double radius = box_radius(simulation->grasps[hand].box);
            travel = lesser(travel, GREATEST_TURN * radius * simulation->leverage);
        }
    }
    return travel;
}

attempt_result move_parts(sim *simulation, double travel)
{
    travel = travel_among_contacts(simulation, travel * simulation->leverage);
    attempt_result result = attempt_move(simulation, travel);
    if (result != UNFINISHED) {
        note_resistance(simulation);
    }
    return result;
}

attempt_result accept_snap(sim *simulation)
{
    begin_with_known_contacts(simulation);
    list_moves(simulation, as_cm_list(&simulation->movable));
    path_verdict verdict = try_moves(simulation, false);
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
