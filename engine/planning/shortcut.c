// A straight way goes on until it is out of the product, so it may meet parts far from its start. A screw
// that is out of its hole can usually go round those. This puts such a part back, with the rest of the plan
// done, and searches for a way past it.

#include "planning/sequence.h"

enum {
    MOST_SHORTCUTS = 2,
    SHORTCUT_MILLISECONDS = 10
};

// Whether a step removes something that the last way meets, but nothing that the target touches.
static bool is_only_on_the_way(const sequencer *order, const way_out *step, const candidate *last)
{
    const rigid_body *bodies = order->finder->bodies.items;
    box3d surroundings = box_grown(bodies[order->target].box, CONTACT_TOLERANCE);
    bool is_met = false;
    for (int i = 0; i < step->bodies.count; i++) {
        if (list_find(&last->blockers, step->bodies.items[i]) < 0) {
            continue;
        }
        if (box_overlaps(surroundings, bodies[step->bodies.items[i]].box)) {
            return false;
        }
        is_met = true;
    }
    return is_met;
}

static bool offer_without(sequencer *order, const int_list *choices, int spared)
{
    int body_count = order->finder->bodies.count;
    bool *is_gone = NEW(bool, body_count);
    for (int i = 0; i < choices->count; i++) {
        const int_list *bodies = &order->candidates.items[choices->items[i]].way->bodies;
        for (int k = 0; k < bodies->count && i != spared; k++) {
            is_gone[bodies->items[k]] = true;
        }
    }
    search_request request = {SEARCH_LATTICE, {&order->target, 1, 1}, .milliseconds = SHORTCUT_MILLISECONDS};
    for (int body = 0; body < body_count; body++) {
        if (order->standings[body].is_in_pile && !is_gone[body]) {
            PUSH(request.obstacles, body);
        }
    }
    const search_answer *answer = search_for_way(order->finder, &request);
    free(request.obstacles.items);
    free(is_gone);
    return answer->is_found && sequencer_offer(order, &answer->way);
}

// The latest steps are tried first, since they are the dearest.
bool shortcut_offer(sequencer *order, const int_list *choices)
{
    for (int i = choices->count - 2; i >= 0 && order->shortcut_count < MOST_SHORTCUTS; i--) {
        const candidate *last = &order->candidates.items[LAST(*choices)];
        if (last->way->bodies.count > 1 ||
            !is_only_on_the_way(order, order->candidates.items[choices->items[i]].way, last)) {
            continue;
        }
        order->shortcut_count++;
        if (offer_without(order, choices, i)) {
            return true;
        }
    }
    return false;
}
