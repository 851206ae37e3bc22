// An order must let the tools in, as well as the parts out. Few steps fail that, and trying tools is slow, so
// an order is made without them and then checked. A way that fails is barred, and is offered again with the
// bodies that keep its tool out among its blockers.

#include "planning/sequence.h"

#include "planning/tooling/tooling.h"

// A fastener that no tool can turn is worth this many plain removals to avoid.
#define COST_OF_NO_TOOL 20.0

typedef struct room_question {
    const way_finder *finder;
    int part, partner;
    int_list gone, kept; // bodies, each in order. The fixed ones are kept too, unless they are gone.
} room_question;

void tool_room_destroy(void *answer)
{
    free(((tool_room *)answer)->blockers.items);
    free(answer);
}

static void set_present(const room_question *question, collision_world *world, int body, bool is_present)
{
    const int_list *parts = &question->finder->bodies.items[body].parts;
    for (int i = 0; i < parts->count; i++) {
        collision_set_present(world, parts->items[i], is_present);
    }
}

static bool can_clear(const room_question *question, int body)
{
    const body_table *bodies = &question->finder->bodies;
    bool is_partner = question->partner >= 0 && body == bodies->by_part[question->partner];
    return body >= 0 && body != bodies->by_part[question->part] && !is_partner &&
           !bodies->items[body].is_fixed && list_find(&question->kept, body) < 0;
}

// Takes away all that the tools run into, and again, until one works or nothing more can go.
static bool clear_until_undone(const room_question *question, const fastener_site *site, int_list *cleared)
{
    bool works = false;
    for (int count = -1; !works && count < cleared->count;) {
        count = cleared->count;
        undoing attempt = undoing_try(site);
        works = undoing_works(&attempt);
        for (int i = 0; i < attempt.obstacles.count && !works; i++) {
            int body = question->finder->bodies.by_part[attempt.obstacles.items[i]];
            if (can_clear(question, body)) {
                list_include(cleared, body);
                set_present(question, site->world, body, false);
            }
        }
        undoing_free(&attempt);
    }
    return works;
}

// What the fastener touches is likely to be held by it, and so is the least able to go first. After those,
// the larger a body is, the more work it usually is to remove.
static int most_worth_keeping(const room_question *question, const int_list *cleared)
{
    const body_table *bodies = &question->finder->bodies;
    box3d surroundings = box_grown(bodies->items[bodies->by_part[question->part]].box, CONTACT_TOLERANCE);
    int_list neighbours = {0};
    for (int i = 0; i < cleared->count; i++) {
        if (box_overlaps(surroundings, bodies->items[cleared->items[i]].box)) {
            PUSH(neighbours, cleared->items[i]);
        }
    }
    int body = bodies_largest(bodies, neighbours.count > 0 ? &neighbours : cleared, -1);
    free(neighbours.items);
    return body;
}

// Puts the cleared bodies back one by one. Those that cannot stay are a minimal set.
static void *make_room(const void *argument)
{
    const room_question *question = argument;
    const body_table *bodies = &question->finder->bodies;
    int_list gone_parts = bodies_parts(bodies, &question->gone);
    const fastener_site site = {bodies->planning, planning_copy_world(bodies->planning, &gone_parts),
                                question->part, question->partner, false};
    tool_room *room = NEW(tool_room, 1);
    int_list cleared = {0};
    room->is_found = clear_until_undone(question, &site, &cleared);
    while (room->is_found && cleared.count > 0) {
        int body = most_worth_keeping(question, &cleared);
        cleared.items[list_find(&cleared, body)] = LAST(cleared);
        cleared.count--;
        set_present(question, site.world, body, true);
        undoing attempt = undoing_try(&site);
        if (!undoing_works(&attempt)) {
            set_present(question, site.world, body, false);
            PUSH(room->blockers, body);
        }
        undoing_free(&attempt);
    }
    free(cleared.items);
    free(gone_parts.items);
    collision_destroy(site.world);
    return room;
}

// Returns NULL if the way needs no tool once those bodies are gone.
static const tool_room *ask(const way_finder *finder, const way_out *way, const int_list *gone,
                            const int_list *kept)
{
    const body_table *bodies = &finder->bodies;
    room_question question = {finder, bodies->items[way->bodies.items[0]].main_part, .gone = list_copy(gone),
                              .kept = *kept};
    list_sort(&question.gone);
    int_list gone_parts = bodies_parts(bodies, gone);
    const tool_room *room = NULL;
    if (undoing_is_needed(bodies->planning, question.part, &way->path, &gone_parts, &question.partner)) {
        int_list key = list_copy(&question.gone);
        PUSH(key, -1);
        for (int i = 0; i < kept->count; i++) {
            PUSH(key, kept->items[i]);
        }
        PUSH(key, question.part);
        room = memo_get(finder->rooms, &key, make_room, &question);
        free(key.items);
    }
    free(gone_parts.items);
    free(question.gone.items);
    return room;
}

static bool is_clear(const tool_room *room, const int_list *gone)
{
    return !room || (room->is_found && list_has_all(gone, &room->blockers));
}

static bool offer_with_room(sequencer *order, const way_out *way, const tool_room *room)
{
    if (!room || !room->is_found) {
        return false;
    }
    way_out roomy = way_copy(way);
    list_include_all(&roomy.blockers, &room->blockers);
    return sequencer_offer_own(order, roomy);
}

// The first question is the same for every plan, and settles most steps. Returns whether it bars the way.
static bool check_step(sequencer *order, int choice, const int_list *gone)
{
    const way_out *way = order->candidates.items[choice].way;
    const int_list nothing = {0};
    const tool_room *usual_room = ask(order->finder, way, &way->blockers, &nothing);
    if (is_clear(usual_room, gone)) {
        return false;
    }
    const tool_room *room = ask(order->finder, way, gone, &nothing);
    if (is_clear(room, gone)) {
        return false;
    }
    order->candidates.items[choice].tool_state = TOOL_KEPT_OUT;
    offer_with_room(order, way, usual_room);
    offer_with_room(order, way, room);
    return true;
}

static int_list list_outside_pile(const sequencer *order)
{
    int_list outside = {0};
    for (int body = 0; body < order->finder->bodies.count; body++) {
        if (!order->standings[body].is_in_pile) {
            PUSH(outside, body);
        }
    }
    return outside;
}

bool tool_room_check(sequencer *order, const int_list *choices)
{
    const body_table *bodies = &order->finder->bodies;
    int_list gone = list_outside_pile(order);
    bool has_barred = false;
    for (int i = 0; i < choices->count && bodies->planning->has_tools; i++) {
        const candidate entry = order->candidates.items[choices->items[i]];
        const int_list *movers = &entry.way->bodies;
        bool is_one_part = movers->count == 1 && bodies->items[movers->items[0]].parts.count == 1;
        if (is_one_part && entry.tool_state != TOOL_DONE_WITHOUT &&
            check_step(order, choices->items[i], &gone)) {
            has_barred = true;
        }
        list_include_all(&gone, movers);
    }
    free(gone.items);
    return has_barred;
}

static bool is_stuck_for_tool(const candidate *entry, const deadlock *knot)
{
    return entry->tool_state == TOOL_KEPT_OUT && list_find(&knot->stuck, entry->way->bodies.items[0]) >= 0;
}

bool tool_room_offer_past(sequencer *order, const deadlock *knot)
{
    int_list kept = list_copy(&knot->stuck);
    list_include_all(&kept, &knot->anchors);
    bool has_offered = false;
    for (int i = 0, count = order->candidates.count; i < count; i++) {
        if (!is_stuck_for_tool(&order->candidates.items[i], knot)) {
            continue;
        }
        const way_out *way = order->candidates.items[i].way;
        int_list gone = list_outside_pile(order);
        list_include_all(&gone, &way->blockers);
        if (offer_with_room(order, way, ask(order->finder, way, &gone, &kept))) {
            has_offered = true;
        }
        free(gone.items);
    }
    free(kept.items);
    return has_offered;
}

bool tool_room_do_without(sequencer *order, const deadlock *knot)
{
    bool has_allowed = false;
    for (int i = 0; i < order->candidates.count; i++) {
        candidate *entry = &order->candidates.items[i];
        if (is_stuck_for_tool(entry, knot)) {
            entry->tool_state = TOOL_DONE_WITHOUT;
            entry->cost += COST_OF_NO_TOOL;
            has_allowed = true;
        }
    }
    return has_allowed;
}
