// The hands' pull: how far the held parts fall short of it, and which way it goes.

#include "sim/state.h"

// A hand pulls a blocked part as if it were at most this share of the part's radius away. Without a
// limit, a hand far beyond an obstacle would lever the part round it.
#define LEASH 0.1

// A jammed part is tried again once the pull on it has turned by this cosine, which is 3 degrees.
#define SAME_PULL 0.9986

static vec3d miss_of(const cm_grip *grip, pose3d pose)
{
    return vec_sub(pose_apply(grip->target, grip->point), pose_apply(pose, grip->point));
}

static pose3d accepted_pose(sim *simulation, const cm_grip *grip)
{
    return simulation->view.state.poses[parts_of_object(simulation, grip->objects.items[0])];
}

static double miss_at(sim *simulation, bool as_solved)
{
    double sum = 0;
    for (int i = 0; i < simulation->hands.drag.grip_count; i++) {
        const cm_grip *grip = &simulation->hands.grips[i];
        pose3d pose = accepted_pose(simulation, grip);
        if (as_solved) {
            pose = parts_solved_pose(simulation, parts_of_object(simulation, grip->objects.items[0]));
        }
        vec3d miss = miss_of(grip, pose);
        vec3d turn = vec_scale(pose_turn(pose, grip->target), grip->turn_length);
        sum += vec_dot(miss, miss) + vec_dot(turn, turn);
    }
    return sqrt(sum);
}

// Only the part of the pull that was resisted is shortened, so a part still slides freely along its obstacle.
cm_grip pull_on_a_leash(sim *simulation, cm_grip grip, vec3d resisted_direction)
{
    double length = greater(LEASH * grip.turn_length, 2 * simulation->view.settings.tolerances.linear);
    double slack = vec_dot(miss_of(&grip, accepted_pose(simulation, &grip)), resisted_direction) - length;
    grip.target.position = vec_add_scaled(grip.target.position, resisted_direction, -greater(slack, 0));
    return grip;
}

void pull_note_resistance(sim *simulation)
{
    const cm_grip *grip = simulation->hands.grips;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (is_holding(simulation, hand)) {
            simulation->hands.grasps[hand].resisted_direction =
                vec_unit(miss_of(grip, accepted_pose(simulation, grip)));
            grip++;
        }
    }
}

// The way that each hand pulls and turns, as one unit vector.
static jam present_pull(sim *simulation)
{
    jam pull = {.is_set = true, .mate_revision = simulation->mates.revision};
    double squares = 0;
    for (int i = 0; i < simulation->hands.drag.grip_count; i++) {
        const cm_grip *grip = &simulation->hands.grips[i];
        pose3d pose = accepted_pose(simulation, grip);
        pull.pulls[i] = miss_of(grip, pose);
        pull.turns[i] = vec_scale(pose_turn(pose, grip->target), grip->turn_length);
        squares += vec_dot(pull.pulls[i], pull.pulls[i]) + vec_dot(pull.turns[i], pull.turns[i]);
    }
    for (int i = 0; i < simulation->hands.drag.grip_count && squares > 0; i++) {
        pull.pulls[i] = vec_scale(pull.pulls[i], 1 / sqrt(squares));
        pull.turns[i] = vec_scale(pull.turns[i], 1 / sqrt(squares));
    }
    return pull;
}

bool pull_is_still_jammed(sim *simulation)
{
    jam *last_jam = &simulation->response.jam;
    if (last_jam->is_set) {
        jam pull = present_pull(simulation);
        double cosine = 0;
        for (int i = 0; i < SIM_HANDS; i++) {
            cosine += vec_dot(last_jam->pulls[i], pull.pulls[i]) + vec_dot(last_jam->turns[i], pull.turns[i]);
        }
        last_jam->is_set = last_jam->mate_revision == pull.mate_revision && cosine > SAME_PULL;
    }
    return last_jam->is_set;
}

double pull_miss(sim *simulation)
{
    return miss_at(simulation, false);
}

double pull_miss_as_solved(sim *simulation)
{
    return miss_at(simulation, true);
}

void pull_note_jam(sim *simulation)
{
    simulation->response.jam = present_pull(simulation);
}

vec3d pull_of_grip(sim *simulation, const cm_grip *grip)
{
    return miss_of(grip, accepted_pose(simulation, grip));
}
