// The gap round what a hand holds. The parts that it sits on would always make that zero, so each is left
// out from when they touch or mate until the held part is clear of it.

#include "sim/state.h"

// No gap is looked for beyond this many clearances, or this distance if that is more.
#define RANGE_IN_CLEARANCES 10
#define LEAST_RANGE 50.0

enum {
    GAP_WORK = 24000,
    SEAT_WORK = 8000
};

void live_gap_begin(sim *simulation, int hand)
{
    sim_hand *holder = &simulation->view.hands[hand];
    int_list *seats = &simulation->hands.grasps[hand].seats;
    holder->smallest_gap = contact_no_gap();
    simulation->hands.grasps[hand].narrowest.count = 0;
    seats->count = 0;
    for (int i = 0; i < holder->parts.count; i++) {
        cm_constraint_list constraints = parts_constraints(simulation, holder->parts.items[i]);
        for (int k = 0; k < constraints.count; k++) {
            sim_mate mate = mates_describe_constraint(simulation, constraints.items[k]);
            live_gap_note_seat(simulation, &mate);
        }
    }
    simulation->hands.grasps[hand].landings.count = 0;
    if (simulation->world) {
        collision_list_touching(simulation->world, &holder->parts, seats);
    }
}

// Records a gap to a part if it is the narrowest yet or, with `replace`, in any case.
static void record_gap(sim_hand *holder, grasp *hold, contact_gap gap, bool replace)
{
    bool is_listed = false;
    holder->smallest_gap = contact_no_gap();
    for (int i = 0; i < hold->narrowest.count; i++) {
        contact_gap *record = &hold->narrowest.items[i];
        if (record->parts[1] != gap.parts[1]) {
            continue;
        }
        is_listed = true;
        if (gap.distance < record->distance || replace) {
            *record = gap;
        }
    }
    if (!is_listed && gap.distance < INFINITY) {
        PUSH(hold->narrowest, gap);
    }
    for (int i = 0; i < hold->narrowest.count; i++) {
        if (hold->narrowest.items[i].distance < holder->smallest_gap.distance) {
            holder->smallest_gap = hold->narrowest.items[i];
        }
    }
}

// The narrowing gap on the way to a seat was no near miss, unless the part then leaves it again.
void live_gap_note_seat(sim *simulation, const sim_mate *mate)
{
    for (int i = 0; i < 2 * SIM_HANDS; i++) {
        sim_hand *holder = &simulation->view.hands[i / 2];
        grasp *hold = &simulation->hands.grasps[i / 2];
        int seat = mate->parts[1 - i % 2];
        if (list_find(&holder->parts, mate->parts[i % 2]) < 0 || list_find(&hold->seats, seat) >= 0) {
            continue;
        }
        PUSH(hold->seats, seat);
        PUSH(hold->landings, (contact_gap){{mate->parts[i % 2], seat}, {mate->point, mate->point}, 0});
        live_gap_forget(simulation, i / 2, seat);
    }
}

void live_gap_forget(sim *simulation, int hand, int part)
{
    record_gap(&simulation->view.hands[hand], &simulation->hands.grasps[hand],
               (contact_gap){.parts = {-1, part}, .distance = INFINITY}, true);
}

static void leave_seat(sim_hand *holder, grasp *hold, int index)
{
    for (int i = hold->landings.count - 1; i >= 0; i--) {
        if (hold->landings.items[i].parts[1] == hold->seats.items[index]) {
            record_gap(holder, hold, hold->landings.items[i], false);
            hold->landings.items[i] = hold->landings.items[--hold->landings.count];
        }
    }
    hold->seats.items[index] = hold->seats.items[--hold->seats.count];
}

static bool is_clear_of(sim *simulation, const sim_hand *holder, int seat)
{
    const settings *options = &simulation->view.settings;
    double range =
        greater(options->clearance, options->tolerances.linear * options->tolerances.breaking_factor);
    return collision_is_clear_of(simulation->world, &holder->parts, seat,
                                 (gap_search){.range = range, .work_limit = SEAT_WORK});
}

static void measure_gap(sim *simulation, int hand)
{
    sim_hand *holder = &simulation->view.hands[hand];
    grasp *hold = &simulation->hands.grasps[hand];

    // One seat a time is enough, as none is left in a hurry.
    if (hold->seats.count > 0) {
        int turn = hold->seat_turn++ % hold->seats.count;
        if (is_clear_of(simulation, holder, hold->seats.items[turn])) {
            leave_seat(holder, hold, turn);
        }
    }
    double range = greater(RANGE_IN_CLEARANCES * simulation->view.settings.clearance, LEAST_RANGE);
    int64_t work_limit = motion_work_left(simulation) > 0 ? GAP_WORK : GAP_WORK / 2;
    holder->gap = collision_nearest(simulation->world, &holder->parts, &hold->seats,
                                    (gap_search){.range = range, .work_limit = work_limit});
    for (int i = 0; i < simulation->view.contacts.count && holder->gap.distance > 0; i++) {
        const contact_point *at = &simulation->view.contacts.items[i];
        int side = list_find(&holder->parts, at->parts[0]) < 0;
        if (list_find(&holder->parts, at->parts[side]) >= 0) {
            holder->gap = (contact_gap){{at->parts[side], at->parts[1 - side]}, {at->point, at->point}, 0};
        }
    }
    record_gap(holder, hold, holder->gap, false);
}

void live_gap_measure(sim *simulation)
{
    for (int hand = 0; hand < SIM_HANDS && simulation->world; hand++) {
        if (is_holding(simulation, hand)) {
            measure_gap(simulation, hand);
        }
    }
}
