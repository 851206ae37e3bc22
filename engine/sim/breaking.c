// Breaking the mates that a hand pulls apart.

#include "sim/state.h"

// A part can snap onto an edge, slide off it toward the hand, and so on for ever. Such a mate is left alone
// until the hand has moved on.
static void note_breaking(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    sim_require_ok(simulation, cm_get_constraint(simulation->manager, id, &info));
    fresh_mate *record = snapping_fresh_mate(&simulation->mates, &info.mate.pair);
    if (record) {
        record->is_fleeting = record->made_at == simulation->mates.hand_travel;
    }
}

static void break_listed(sim *simulation, const cm_constraint_id *ids, int count)
{
    for (int i = 0; i < count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, ids[i]);
        mates_announce(simulation, SIM_BROKEN, &mate);
        note_breaking(simulation, ids[i]);
        mates_remove(simulation, ids[i]);
    }
}

// For one hand that has pulled as far as would break a mate, with nothing but mates in its way.
static bool break_pushed_seats(sim *simulation)
{
    int hand = is_holding(simulation, 1) ? 1 : 0;
    if (simulation->hands.drag.grip_count != 1 || simulation->hands.grasps[hand].loose ||
        simulation->view.contacts.count > 0) {
        return false;
    }
    const cm_tolerances *tolerances = &simulation->view.settings.tolerances;
    vec3d pull = pull_of_grip(simulation, simulation->hands.grips);
    if (!simulation->round.at_rest ||
        vec_length(pull) <= tolerances->linear * (tolerances->breaking_factor + 1)) {
        return false;
    }
    constraint_list seats = {0};
    push_chain_list_seats(simulation, hand, vec_unit(pull), &seats);
    break_listed(simulation, seats.items, seats.count);
    free(seats.items);
    return seats.count > 0;
}

// Breaks every mate between a held part and the parts that are not held. Joints and threads still hold.
static void shed_mates(sim *simulation, const int_list *held_parts, int part)
{
    cm_constraint_list constraints;
    sim_require_ok(simulation,
                   cm_get_constraints(simulation->manager, simulation->parts.objects[part], &constraints));
    constraint_list outer_mates = {0};
    for (int i = 0; i < constraints.count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        bool is_inner =
            list_find(held_parts, mate.parts[0]) >= 0 && list_find(held_parts, mate.parts[1]) >= 0;
        if (mate.joint == NOT_A_JOINT && !is_inner) {
            PUSH(outer_mates, constraints.items[i]);
        }
    }
    break_listed(simulation, outer_mates.items, outer_mates.count);
    free(outer_mates.items);
}

void mates_break(sim *simulation)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *held_parts = &simulation->view.hands[hand].parts;
        for (int i = 0; i < held_parts->count && simulation->hands.grasps[hand].exact; i++) {
            shed_mates(simulation, held_parts, held_parts->items[i]);
        }
    }
    cm_constraint_list broken_mates;
    sim_require_ok(simulation, cm_validate(simulation->manager, &simulation->hands.drag, &broken_mates));
    if (broken_mates.count == 0 && break_pushed_seats(simulation)) {
        sim_require_ok(simulation, cm_validate(simulation->manager, &simulation->hands.drag, &broken_mates));
    }
    break_listed(simulation, broken_mates.items, broken_mates.count);
}
