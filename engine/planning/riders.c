// A technician lifts a cover with all that is mounted on it, and does not strip it first. A rider is a body
// that a group bears on or is tied to, and that is smaller than the group's largest. It comes along with all
// its own riders, unless any of them would meet what must stay. Where stripping
// would be a long job, larger bodies may ride too: a car is lifted off the wheel that happens to be fixed.

#include "planning/sequence.h"

typedef enum rider_mark {
    RIDER_UNSEEN,
    RIDER_TAKEN,
    RIDER_HARMFUL
} rider_mark;

typedef struct rider_search {
    const sequencer *order;
    int_list *group;
    vec3d direction;
    double largest_radius;
    rider_mark *marks; // by body
} rider_search;

bool riders_must_avoid(const sequencer *order, int body)
{
    const body_standing *standing = &order->standings[body];
    return standing->is_in_pile && (standing->is_anchor || body == order->target);
}

static bool try_rider(rider_search *search, int body);

// A screw that cannot come along does not hold back the part that it fastens, since it can be taken out
// first.
static bool take_neighbour(rider_search *search, const rigid_body *rider, int neighbour)
{
    const rigid_body *other = &search->order->finder->bodies.items[neighbour];
    bool can_go_first =
        !body_is_fastening(rider) && body_is_fastening(other) && !riders_must_avoid(search->order, neighbour);
    return try_rider(search, neighbour) || can_go_first;
}

static bool can_ride(rider_search *search, int index)
{
    const way_finder *finder = search->order->finder;
    const rigid_body *body = &finder->bodies.items[index];
    if (riders_must_avoid(search->order, index) || box_radius(body->box) > search->largest_radius) {
        return false;
    }
    for (int i = 0; i < body->attachments.count; i++) {
        if (!take_neighbour(search, body, body->attachments.items[i].body)) {
            return false;
        }
    }
    const blocking_row *row = blocking_row_of(finder, index, search->direction);
    for (int i = 0; i < row->met.count; i++) {
        int other = row->met.items[i];
        if (search->marks[other] != RIDER_TAKEN && riders_must_avoid(search->order, other)) {
            return false;
        }
    }
    for (int i = 0; i < row->bearing.count; i++) {
        if (!take_neighbour(search, body, row->bearing.items[i])) {
            return false;
        }
    }
    return true;
}

// Depth first, which soon comes to any harm that there is.
static bool take_with_riders(rider_search *search, int body)
{
    if (!search->order->standings[body].is_in_pile || search->marks[body] != RIDER_UNSEEN) {
        return search->marks[body] != RIDER_HARMFUL;
    }
    search->marks[body] = RIDER_TAKEN;
    PUSH(*search->group, body);
    if (!can_ride(search, body)) {
        search->marks[body] = RIDER_HARMFUL;
    }
    return search->marks[body] == RIDER_TAKEN;
}

// If it cannot ride, those that were taken for its sake are let go again.
static bool try_rider(rider_search *search, int body)
{
    int_list *group = search->group;
    int count = group->count;
    if (take_with_riders(search, body)) {
        return true;
    }
    for (; group->count > count; group->count--) {
        if (search->marks[LAST(*group)] == RIDER_TAKEN) {
            search->marks[LAST(*group)] = RIDER_UNSEEN;
        }
    }
    return false;
}

void riders_add(const sequencer *order, int_list *group, vec3d direction, rider_limit limit)
{
    const body_table *bodies = &order->finder->bodies;
    double largest_radius = box_radius(bodies->items[bodies_largest(bodies, group, -1)].box);
    if (limit == RIDERS_OF_ANY_SIZE) {
        largest_radius = INFINITY;
    }
    rider_search search = {order, group, direction, largest_radius, NEW(rider_mark, bodies->count)};
    for (int i = 0; i < group->count; i++) {
        search.marks[group->items[i]] = RIDER_TAKEN;
    }
    for (int i = 0, count = group->count; i < count; i++) {
        const rigid_body *body = &bodies->items[group->items[i]];
        const blocking_row *row = blocking_row_of(order->finder, group->items[i], direction);
        for (int k = 0; k < body->attachments.count; k++) {
            try_rider(&search, body->attachments.items[k].body);
        }
        for (int k = 0; k < row->bearing.count; k++) {
            try_rider(&search, row->bearing.items[k]);
        }
    }
    free(search.marks);
}
