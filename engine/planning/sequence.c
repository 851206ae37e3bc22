// A body leaves by any one of its ways, once all of that way's blockers have left. That is an AND/OR graph,
// and Knuth's extension of Dijkstra's algorithm orders it: the body that is cheapest to free goes next. Its
// cost is that of the set of steps that it needs, so a blocker that several share is counted once.
//
// As in AO*, a body whose ways are not known yet is hoped to leave freely. Only those that the target's order
// then relies on are looked at, so a cover with two screws costs three bodies' work in any product.

#include "planning/sequence.h"

#include "system/job.h"

#include <string.h>

// What it may cost to get the target out of a group again, for each other body that it is locked to.
#define COST_OF_BENCH_WORK 1.0

// What a step and all before it must cost, for it to be worth carrying off larger bodies than its own.
#define COST_OF_LONG_JOB 20.0

enum {
    SET_BITS = 64
};

static void make_known(sequencer *order, int body)
{
    if (!order->standings[body].is_known) {
        order->standings[body].is_known = true;
        PUSH(order->known, body);
    }
}

sequencer sequencer_create(const way_finder *finder, const int_list *pile, int target, bool is_thorough)
{
    sequencer order = {finder, target, is_thorough, .standings = NEW(body_standing, finder->bodies.count)};
    bool has_anchor = false;
    for (int i = 0; i < pile->count; i++) {
        bool is_fixed = finder->bodies.items[pile->items[i]].is_fixed;
        order.standings[pile->items[i]] =
            (body_standing){.is_in_pile = true, .is_anchor = is_fixed, .step = -1};
        has_anchor = has_anchor || is_fixed;
    }
    if (!has_anchor && pile->count > 1) {
        order.standings[bodies_largest(&finder->bodies, pile, target)].is_anchor = true;
    }
    order.pile_count = pile->count;
    make_known(&order, target);
    return order;
}

void sequencer_free(sequencer *order)
{
    for (int i = 0; i < order->candidates.count; i++) {
        free(order->candidates.items[i].blockers.items);
    }
    for (int i = 0; i < order->own_ways.count; i++) {
        way_free(order->own_ways.items[i]);
        free(order->own_ways.items[i]);
    }
    for (int i = 0; i < order->known.count; i++) {
        free(order->standings[order->known.items[i]].led.items);
    }
    free((void *)order->own_ways.items);
    free(order->candidates.items);
    free(order->standings);
    free(order->known.items);
    free(order->steps.items);
    free(order->leaders.items);
    free(order->needs.items);
}

static void add_candidate(sequencer *order, const way_out *way)
{
    candidate entry = {way, .cost = way_cost(order->finder, way)};
    for (int i = 0; i < way->blockers.count; i++) {
        if (order->standings[way->blockers.items[i]].is_in_pile) {
            PUSH(entry.blockers, way->blockers.items[i]);
            make_known(order, way->blockers.items[i]);
        }
    }
    for (int i = 0; i < way->bodies.count; i++) {
        make_known(order, way->bodies.items[i]);
    }
    if (list_find(&way->bodies, order->target) >= 0) {
        entry.cost += COST_OF_BENCH_WORK * (way->bodies.count - way->rider_count - 1);
    }
    entry.has_tried_riders[RIDERS_SMALLER] = way->rider_count > 0;
    int index = PUSH(order->candidates, entry);
    PUSH(order->standings[way->bodies.items[0]].led, index);
}

static bool is_same_way(const way_out *a, const way_out *b)
{
    return a == b || (list_equals(&a->bodies, &b->bodies) && a->path.forced.depth == b->path.forced.depth &&
                      a->path.stretch == b->path.stretch && list_equals(&a->blockers, &b->blockers) &&
                      pose_equal(LAST(a->path.waypoints), LAST(b->path.waypoints)));
}

bool sequencer_offer(sequencer *order, const way_out *way)
{
    const int_list *rivals = &order->standings[way->bodies.items[0]].led;
    for (int i = 0; i < rivals->count; i++) {
        if (is_same_way(order->candidates.items[rivals->items[i]].way, way)) {
            return false;
        }
    }
    add_candidate(order, way);
    return true;
}

bool sequencer_offer_own(sequencer *order, way_out way)
{
    PUSH(order->own_ways, memory_copy(&way, 1, sizeof way));
    return sequencer_offer(order, LAST(order->own_ways));
}

static bool can_take_riders(const sequencer *order, const way_out *way)
{
    if (!way_is_plain_slide(way)) {
        return false;
    }
    for (int i = 0; i < way->blockers.count; i++) {
        if (riders_must_avoid(order, way->blockers.items[i])) {
            return false;
        }
    }
    if (way->bodies.count > 1) {
        return !order->keeps_target_bare || list_find(&way->bodies, order->target) < 0;
    }
    int body = way->bodies.items[0];
    return body != order->target && !body_is_fastening(&order->finder->bodies.items[body]);
}

// A cover comes off with whatever is mounted on it. Returns whether that gave a new candidate.
static bool offer_with_riders(sequencer *order, int index, rider_limit limit)
{
    candidate *entry = &order->candidates.items[index];
    const way_out *way = entry->way;
    if (entry->has_tried_riders[limit] || !can_take_riders(order, way)) {
        return false;
    }
    entry->has_tried_riders[limit] = true;
    vec3d direction = vec_unit(LAST(way->path.waypoints).position);
    int_list group = list_copy(&way->bodies);
    riders_add(order, &group, direction, limit);

    // What needs a hoist anyway may as well take its fittings along.
    const body_table *bodies = &order->finder->bodies;
    bool is_overloaded = !bodies_may_be_lifted(bodies, &group) &&
                         (limit == RIDERS_OF_ANY_SIZE || bodies_may_be_lifted(bodies, &way->bodies));
    if (group.count == way->bodies.count || group.count == order->pile_count || is_overloaded) {
        free(group.items);
        return false;
    }
    way_out laden = way_of_group(order->finder, group, direction);
    laden.rider_count = way->rider_count + group.count - way->bodies.count;
    return sequencer_offer_own(order, laden);
}

// A deadlock has many groups, so only those that the order has chosen are tried with riders.
static bool offer_chosen_with_riders(sequencer *order, const int_list *choices, rider_limit limit)
{
    bool has_offered = false;
    for (int i = 0; i < choices->count; i++) {
        bool is_long_job = order->candidates.items[choices->items[i]].total_cost > COST_OF_LONG_JOB;
        if ((limit == RIDERS_SMALLER || is_long_job) && offer_with_riders(order, choices->items[i], limit)) {
            has_offered = true;
        }
    }
    return has_offered;
}

static bool improve(sequencer *order, const int_list *choices)
{
    return offer_chosen_with_riders(order, choices, RIDERS_SMALLER) ||
           offer_chosen_with_riders(order, choices, RIDERS_OF_ANY_SIZE) || tool_room_check(order, choices) ||
           shortcut_offer(order, choices);
}

typedef struct expansion {
    const way_finder *finder;
    const int_list *bodies;
} expansion;

static void find_ways(void *argument, int index)
{
    const expansion *batch = argument;
    ways_of_body(batch->finder, batch->bodies->items[index]);
}

static void expand(sequencer *order, const int_list *bodies)
{
    if (order->is_thorough) {
        job_spread(find_ways, &(expansion){order->finder, bodies}, bodies->count, "", NULL);
    }
    for (int i = 0; i < bodies->count; i++) {
        const way_list *ways = ways_of_body(order->finder, bodies->items[i]);
        order->standings[bodies->items[i]].is_expanded = true;
        for (int k = 0; k < ways->count; k++) {
            add_candidate(order, &ways->items[k]);
            offer_with_riders(order, order->candidates.count - 1, RIDERS_SMALLER);
        }
    }
}

// ---- The order ----

static uint64_t *needs_of(const sequencer *order, int step)
{
    return &order->needs.items[(size_t)step * (size_t)order->set_length];
}

static bool set_has(const uint64_t *set, int step)
{
    return set[step / SET_BITS] >> (unsigned)(step % SET_BITS) & 1U;
}

// Fills in the set that follows those of the steps so far.
static uint64_t *gather_needs(sequencer *order, const int_list *bodies)
{
    uint64_t *set = needs_of(order, order->steps.count);
    memset(set, 0, sizeof *set * (size_t)order->set_length);
    for (int i = 0; i < bodies->count; i++) {
        int step = order->standings[bodies->items[i]].step;
        for (int word = 0; step >= 0 && word <= step / SET_BITS; word++) {
            set[word] |= needs_of(order, step)[word];
        }
    }
    return set;
}

static double cost_of_set(const sequencer *order, const uint64_t *set)
{
    double cost = 0;
    for (int word = 0; word < order->set_length; word++) {
        for (uint64_t bits = set[word]; bits; bits &= bits - 1) {
            int choice = order->steps.items[word * SET_BITS + __builtin_ctzll(bits)];
            cost += choice < 0 ? 1 : order->candidates.items[choice].cost;
        }
    }
    return cost;
}

// A candidate waits for one blocker at a time, so it is looked at only when that has left.
static void wait_or_ready(sequencer *order, int index, int_list *ready)
{
    candidate *entry = &order->candidates.items[index];
    if (order->standings[entry->way->bodies.items[0]].step >= 0 || entry->tool_state == TOOL_KEPT_OUT) {
        return;
    }
    for (; entry->cleared_count < entry->blockers.count; entry->cleared_count++) {
        body_standing *blocker = &order->standings[entry->blockers.items[entry->cleared_count]];
        if (blocker->step < 0) {
            entry->next_waiting = blocker->first_waiting;
            blocker->first_waiting = index;
            return;
        }
    }
    entry->total_cost = entry->cost + cost_of_set(order, gather_needs(order, &entry->blockers));
    PUSH(*ready, index);
}

static void add_step(sequencer *order, int choice, const int_list *bodies, const int_list *blockers,
                     int_list *ready)
{
    uint64_t *set = gather_needs(order, blockers);
    int step = PUSH(order->steps, choice);
    PUSH(order->leaders, bodies->items[0]);
    set[step / SET_BITS] |= (uint64_t)1 << (unsigned)(step % SET_BITS);
    for (int i = 0; i < bodies->count; i++) {
        body_standing *standing = &order->standings[bodies->items[i]];
        if (standing->step < 0) {
            standing->step = step;
        }
        while (standing->first_waiting >= 0) {
            int index = standing->first_waiting;
            standing->first_waiting = order->candidates.items[index].next_waiting;
            wait_or_ready(order, index, ready);
        }
    }
}

// Drops those whose leaders have left. Returns the cheapest of the rest, or -1.
static int cheapest_ready(const sequencer *order, int_list *ready)
{
    const candidate *candidates = order->candidates.items;
    int cheapest = -1;
    int kept = 0;
    for (int i = 0; i < ready->count; i++) {
        int index = ready->items[i];
        if (order->standings[candidates[index].way->bodies.items[0]].step >= 0) {
            continue;
        }
        ready->items[kept++] = index;
        if (cheapest < 0 || candidates[index].total_cost < candidates[cheapest].total_cost) {
            cheapest = index;
        }
    }
    ready->count = kept;
    return cheapest;
}

// Goes on until the target has left, or nothing more can.
static void make_order(sequencer *order)
{
    order->steps.count = 0;
    order->leaders.count = 0;
    order->set_length = order->known.count / SET_BITS + 1;
    RESIZE(order->needs, order->set_length * (order->known.count + 1));
    int_list ready = {0};
    for (int i = 0; i < order->known.count; i++) {
        body_standing *standing = &order->standings[order->known.items[i]];
        standing->step = -1;
        standing->first_waiting = -1;
        if (!standing->is_expanded && !standing->is_anchor) {
            add_step(order, -1, &(int_list){&order->known.items[i], 1, 1}, &(int_list){0}, &ready);
        }
    }
    for (int i = 0; i < order->candidates.count; i++) {
        order->candidates.items[i].cleared_count = 0;
        wait_or_ready(order, i, &ready);
    }
    while (order->standings[order->target].step < 0) {
        int choice = cheapest_ready(order, &ready);
        if (choice < 0) {
            break;
        }
        const candidate *entry = &order->candidates.items[choice];
        add_step(order, choice, &entry->way->bodies, &entry->blockers, &ready);
    }
    free(ready.items);
}

// The blockers of the ways that a body leads, whether or not they stay.
static void list_blockers(const sequencer *order, int body, int_list *blockers)
{
    const int_list *led = &order->standings[body].led;
    for (int i = 0; i < led->count; i++) {
        const candidate *entry = &order->candidates.items[led->items[i]];
        for (int k = 0; k < entry->blockers.count; k++) {
            PUSH(*blockers, entry->blockers.items[k]);
        }
    }
}

int_list sequencer_list_stuck(const sequencer *order, int body)
{
    int_list stuck = {0};
    int_list blockers = {0};
    bool *is_listed = NEW(bool, order->finder->bodies.count);
    PUSH(stuck, body);
    is_listed[body] = true;
    for (int i = 0; i < stuck.count; i++) {
        blockers.count = 0;
        list_blockers(order, stuck.items[i], &blockers);
        for (int k = 0; k < blockers.count; k++) {
            int blocker = blockers.items[k];
            if (!is_listed[blocker] && sequencer_stays(order, blocker) &&
                !order->standings[blocker].is_anchor) {
                is_listed[blocker] = true;
                PUSH(stuck, blocker);
            }
        }
    }
    free(is_listed);
    free(blockers.items);
    list_sort(&stuck);
    return stuck;
}

// The bodies that are only hoped to leave, and that the answer rests on. If the target is stuck, it matters
// which of the bodies round the stuck ones really do leave.
static int_list list_hopes(sequencer *order)
{
    int_list goals = {0};
    PUSH(goals, order->target);
    if (order->standings[order->target].step < 0) {
        int_list stuck = sequencer_list_stuck(order, order->target);
        for (int i = 0; i < stuck.count; i++) {
            list_blockers(order, stuck.items[i], &goals);
        }
        free(stuck.items);
    }
    const uint64_t *set = gather_needs(order, &goals);
    int_list hopes = {0};
    for (int step = 0; step < order->steps.count; step++) {
        if (order->steps.items[step] < 0 && set_has(set, step)) {
            PUSH(hopes, order->leaders.items[step]);
        }
    }
    free(goals.items);
    return hopes;
}

// This is asked between rounds, when no search is running, so the count is the same on every run.
static bool has_work_left(const way_finder *finder)
{
    int64_t limit = finder->options.work_limit;
    return limit == 0 || *finder->bodies.planning->work < limit;
}

int_list sequencer_solve(sequencer *order)
{
    int_list choices = {0};
    while (has_work_left(order->finder) && progress_report(order->finder->watcher, "Finding ways out", 0)) {
        make_order(order);
        int_list hopes = list_hopes(order);
        bool is_settled = hopes.count == 0;
        expand(order, &hopes);
        free(hopes.items);
        if (!is_settled) {
            continue;
        }
        int last = order->standings[order->target].step;
        choices.count = 0;
        for (int step = 0; step <= last; step++) {
            if (set_has(needs_of(order, last), step)) {
                PUSH(choices, order->steps.items[step]);
            }
        }
        bool has_new_way = last < 0 ? deadlock_break(order) : improve(order, &choices);
        if (!has_new_way) {
            break;
        }
    }
    return choices;
}
