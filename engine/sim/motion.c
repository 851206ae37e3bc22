// Following the hands. Their paths are cut into steps no longer than the linear tolerance, and the parts
// settle after each, so no mate is skipped and the outcome does not depend on a hand's speed.

#include "sim/state.h"

// What a round costs outside the manager and the collision world: in all, and for each part that moves.
enum {
    MOVE_WORK = 200,
    PART_WORK = 15
};

// A fast hand's gap is measured on its way as well as at the frame's end.
enum {
    STEPS_BETWEEN_GAPS = 8
};

#define SHORTEST_STEP 0.25
#define LONGEST_STEP 10.0

// A hand that is far from a blocked part changes little by moving a little, so it steps by at least this
// share of the distance between them.
#define MISS_SHARE (1.0 / 16)

// Parts may go this many steps in one move, so that one is enough when nothing hinders them.
#define SPARE_TRAVEL 1.25
#define GREATEST_LEVERAGE 16.0

// Parts have settled when a move lowers the squared miss by less than this.
#define LEAST_GAIN 1e-6

static int64_t work_done(const sim *simulation)
{
    int64_t work = simulation->work.done + cm_get_work(simulation->manager);
    if (simulation->world) {
        return work + collision_work(simulation->world);
    }
    return work;
}

void motion_allow_work(sim *simulation, int64_t work)
{
    simulation->work.limit = work_done(simulation) + work;
}

int64_t motion_work_left(const sim *simulation)
{
    return simulation->work.limit - work_done(simulation);
}

static double usual_step(const settings *options)
{
    return clamped(options->tolerances.linear, SHORTEST_STEP, LONGEST_STEP);
}

// In open space there is nothing to skip, and steps can be long.
static double step_length(sim *simulation)
{
    int hand = is_holding(simulation, 1) ? 1 : 0;
    if (!simulation->world || simulation->hands.drag.grip_count != 1 ||
        !simulation->hands.grasps[hand].loose) {
        return usual_step(&simulation->view.settings);
    }
    double room = collision_room(simulation->world, &simulation->view.hands[hand].parts, 2 * FARTHEST) -
                  2 * simulation->view.settings.tolerances.linear;
    return clamped(room / 2, usual_step(&simulation->view.settings), FARTHEST);
}

static void read_held_poses(const sim *simulation, pose3d out_poses[SIM_HANDS])
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *parts = &simulation->view.hands[hand].parts;
        out_poses[hand] =
            is_holding(simulation, hand) ? simulation->view.state.poses[parts->items[0]] : pose_identity();
    }
}

// The farthest that any point of what the hands hold has gone.
static double distance_held(const sim *simulation, const pose3d before[SIM_HANDS])
{
    pose3d now[SIM_HANDS];
    read_held_poses(simulation, now);
    double farthest = 0;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        box3d box = simulation->hands.grasps[hand].box;
        farthest =
            greater(farthest, pose_distance(before[hand], now[hand], box_centre(box), box_radius(box)));
    }
    return farthest;
}

// Only held parts look for mates, so the far end of a lever that they swing may go farther than a step.
static round_stage move(sim *simulation, double step)
{
    double before = pull_miss(simulation);
    double earlier_travel = simulation->mates.prospects.travel;
    pose3d start_poses[SIM_HANDS];
    read_held_poses(simulation, start_poses);
    attempt_result result = response_move_parts(simulation, SPARE_TRAVEL * step);
    double distance = simulation->mates.prospects.travel - earlier_travel;
    if (distance > 0) {
        simulation->round.leverage =
            clamped(distance / distance_held(simulation, start_poses), 1, GREATEST_LEVERAGE);
    }
    double after = pull_miss(simulation);
    simulation->round.at_rest =
        result == ATTEMPT_SUCCEEDED || before * before - after * after <= LEAST_GAIN || distance < LEAST_MOVE;
    return result == ATTEMPT_UNFINISHED ? ROUND_MOVING : ROUND_NOTING_CONTACTS;
}

// A search cannot be cut short, so one that was long last time waits for a frame that has room for it. Parts
// may go on meanwhile, but not so far that they could pass a mate.
static round_stage recognise(sim *simulation)
{
    int64_t work = snapping_next_search_work(simulation);
    bool is_costly = work > COSTLY_SEARCH;
    simulation->round.owes_search =
        is_costly && motion_work_left(simulation) < FRAME_WORK / 2 &&
        simulation->mates.prospects.travel < simulation->view.settings.tolerances.linear;
    if (simulation->round.owes_search) {
        return simulation->round.at_rest ? ROUND_SETTLED : ROUND_BREAKING;
    }
    if (motion_work_left(simulation) < work && motion_work_left(simulation) < FRAME_WORK / 2) {
        motion_allow_work(simulation, 0);
        return ROUND_RECOGNISING;
    }
    snapping_find_candidates(simulation, &simulation->hands.drag, false);
    return ROUND_MATING;
}

static round_stage mate(sim *simulation)
{
    attempt_result result = snapping_make_mates(simulation, &simulation->hands.drag);
    if (result == ATTEMPT_UNFINISHED) {
        return ROUND_MATING;
    }
    bool has_settled = simulation->round.at_rest && result == ATTEMPT_FAILED;
    return has_settled ? ROUND_SETTLED : ROUND_BREAKING;
}

// A round is validate, solve, contact, recognise, filter and apply. Returns the stage that comes next.
static round_stage run_stage(sim *simulation, double step)
{
    hands_aim_drag(simulation);
    switch (simulation->round.stage) {
    case ROUND_MOVING:
        return move(simulation, step);
    case ROUND_NOTING_CONTACTS:
        response_finish_move(simulation);
        return ROUND_RECOGNISING;
    case ROUND_RECOGNISING:
        return recognise(simulation);
    case ROUND_MATING:
        return mate(simulation);
    default:
        seating_update(simulation, /*after_commands=*/false);
        threads_update(simulation);
        ratchets_update(simulation);
        hands_aim_drag(simulation);
        mates_break(simulation);
        response_begin_move(simulation);
        simulation->work.done += MOVE_WORK + PART_WORK * simulation->hands.movable_objects.count;
        return ROUND_MOVING;
    }
}

static bool hands_have_arrived(const sim *simulation, const pose3d targets[SIM_HANDS])
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand) && !pose_equal(simulation->view.hands[hand].pose, targets[hand])) {
            return false;
        }
    }
    return true;
}

// Returns false if the hands are there already.
static bool advance_hands(sim *simulation, const pose3d targets[SIM_HANDS], double step)
{
    double farthest = 0;
    bool moves = !hands_have_arrived(simulation, targets);
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const sim_hand *holder = &simulation->view.hands[hand];
        if (is_holding(simulation, hand)) {
            box3d box = simulation->hands.grasps[hand].box;
            double reach = vec_length(pose_apply(holder->hand_from_part, box_centre(box))) + box_radius(box);
            farthest = greater(farthest, vec_distance(holder->pose.position, targets[hand].position) +
                                             reach * vec_length(pose_turn(holder->pose, targets[hand])));
        }
    }

    step = greater(step, MISS_SHARE * pull_miss(simulation));
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        pose3d *pose = &simulation->view.hands[hand].pose;
        if (farthest > step && is_holding(simulation, hand)) {
            *pose = pose_lerp(*pose, targets[hand], 1 / ceil(farthest / step));
        } else {
            *pose = targets[hand];
        }
    }
    snapping_note_hand_travel(&simulation->mates, lesser(farthest, step),
                              simulation->view.settings.tolerances.linear);
    return moves;
}

// Runs the stages of a round one at a time, and moves the hands on whenever a round has settled. If the work
// runs out, the next frame goes on from the same stage.
void motion_follow_hands(sim *simulation, const pose3d hands[SIM_HANDS])
{
    round_state *current_round = &simulation->round;
    simulation->view.behind = false;
    hands_aim_drag(simulation);
    if (simulation->hands.drag.grip_count == 0) {
        current_round->stage = ROUND_SETTLED;
    }
    if (current_round->stage == ROUND_SETTLED && current_round->owes_search &&
        simulation->hands.drag.grip_count > 0 && hands_have_arrived(simulation, hands)) {
        current_round->stage = ROUND_RECOGNISING;
    }
    double step = step_length(simulation);
    for (int steps = 0;;) {
        if (current_round->stage == ROUND_SETTLED) {
            step = step_length(simulation);
            if (!advance_hands(simulation, hands, step)) {
                return;
            }
            current_round->stage = ROUND_BREAKING;
            response_begin_step(&simulation->response);
            if (++steps % STEPS_BETWEEN_GAPS == 0) {
                live_gap_measure(simulation);
            }
        }
        current_round->stage = run_stage(simulation, step);
        if (motion_work_left(simulation) <= 0) {
            simulation->view.behind =
                current_round->stage != ROUND_SETTLED || !hands_have_arrived(simulation, hands);
            return;
        }
    }
}
