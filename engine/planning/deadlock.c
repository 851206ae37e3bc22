// What to try when some bodies only wait for each other. The remedies go from the plainest to the most
// drastic, and the first that offers anything ends the round, since one body's leaving often frees the rest.

#include "planning/sequence.h"

#include "system/job.h"

// What a search may take, in milliseconds. The bodies of one deadlock share the first figure of each pair.
enum {
    LATTICE_MILLISECONDS = 100,
    LEAST_LATTICE_MILLISECONDS = 25,
    SAMPLING_MILLISECONDS = 300,
    LEAST_SAMPLING_MILLISECONDS = 15,
    THOROUGH_LATTICE_MILLISECONDS = 500,
    THOROUGH_SAMPLING_MILLISECONDS = 30000
};

// On the bench the largest body is held still only because that is usual. Returns whether one was.
static bool let_go_of_anchor(sequencer *order)
{
    for (int body = 0; body < order->finder->bodies.count; body++) {
        if (order->standings[body].is_anchor && !order->finder->bodies.items[body].is_fixed) {
            order->standings[body].is_anchor = false;
            return true;
        }
    }
    return false;
}

static bool offer_groups(sequencer *order, const deadlock *knot, group_kind kind)
{
    const way_list *ways = groups_of_deadlock(order->finder, knot, kind);
    bool has_offered = false;
    for (int i = 0; i < ways->count; i++) {
        if (sequencer_offer(order, &ways->items[i])) {
            has_offered = true;
        }
    }
    return has_offered;
}

typedef struct search_batch {
    const way_finder *finder;
    ARRAY(search_request) requests;
} search_batch;

static void run_request(void *argument, int index)
{
    const search_batch *batch = argument;
    search_for_way(batch->finder, &batch->requests.items[index]);
}

// A single body may still be unscrewed from what it is tied to.
static bool is_tied_down(const sequencer *order, const int_list *movers)
{
    for (int i = 0; i < movers->count; i++) {
        const rigid_body *mover = &order->finder->bodies.items[movers->items[i]];
        for (int k = 0; k < mover->attachments.count; k++) {
            const attachment *tie = &mover->attachments.items[k];
            bool can_unscrew = movers->count == 1 && attachment_can_be_undone(tie);
            if (sequencer_stays(order, tie->body) && list_find(movers, tie->body) < 0 && !can_unscrew) {
                return true;
            }
        }
    }
    return false;
}

static bool would_fail_again(const sequencer *order, const search_answer *last)
{
    if (!last || last->is_found) {
        return false;
    }
    for (int i = 0; i < last->stoppers.count; i++) {
        if (!sequencer_stays(order, last->stoppers.items[i])) {
            return false;
        }
    }
    return true;
}

// The obstacles are the anchors and the bodies that the first mover waits for. Those are the same whatever
// the target, so the plans of an audit share the search.
static void add_request(search_batch *batch, const sequencer *order, const int_list *movers,
                        search_method method)
{
    search_request request = {method, list_copy(movers), .milliseconds = LEAST_LATTICE_MILLISECONDS};
    int_list stuck = sequencer_list_stuck(order, movers->items[0]);
    request.milliseconds += LATTICE_MILLISECONDS / stuck.count;
    for (int other = 0; other < order->finder->bodies.count; other++) {
        bool stays = order->standings[other].is_anchor || list_find(&stuck, other) >= 0;
        if (stays && list_find(movers, other) < 0) {
            PUSH(request.obstacles, other);
        }
    }
    if (method == SEARCH_SAMPLING) {
        request.milliseconds = LEAST_SAMPLING_MILLISECONDS + SAMPLING_MILLISECONDS / stuck.count;
    }
    if (order->is_thorough && movers->items[0] == order->target) {
        request.milliseconds = method == SEARCH_SAMPLING ? THOROUGH_SAMPLING_MILLISECONDS / stuck.count
                                                         : THOROUGH_LATTICE_MILLISECONDS;
    }
    if (request.obstacles.count > 0) {
        PUSH(batch->requests, request);
    } else {
        free(request.movers.items);
    }
    free(stuck.items);
}

// Runs the searches on all cores, and frees them.
static bool offer_batch(sequencer *order, search_batch *batch)
{
    job_spread(run_request, batch, batch->requests.count, "", NULL);
    bool has_offered = false;
    for (int i = 0; i < batch->requests.count; i++) {
        search_request *request = &batch->requests.items[i];
        const search_answer *answer = search_for_way(order->finder, request);
        if (request->movers.count == 1) {
            order->standings[request->movers.items[0]].searches[request->method] = answer;
        }
        if (answer->is_found && sequencer_offer(order, &answer->way)) {
            has_offered = true;
        }
        free(request->movers.items);
        free(request->obstacles.items);
    }
    free(batch->requests.items);
    return has_offered;
}

static bool offer_searched(sequencer *order, const int_list *stuck, search_method method)
{
    search_batch batch = {.finder = order->finder};
    for (int i = 0; i < stuck->count; i++) {
        const int_list movers = {&stuck->items[i], 1, 1};
        if (!is_tied_down(order, &movers) &&
            !would_fail_again(order, order->standings[stuck->items[i]].searches[method])) {
            add_request(&batch, order, &movers, method);
        }
    }
    return offer_batch(order, &batch);
}

static void add_group_request(search_batch *batch, const sequencer *order, const int_list *group)
{
    for (int i = 0; i < batch->requests.count; i++) {
        if (list_equals(&batch->requests.items[i].movers, group)) {
            return;
        }
    }
    if (group->count > 1 && !is_tied_down(order, group)) {
        add_request(batch, order, group, SEARCH_LATTICE);
    }
}

// No blocking graph tells which groups could leave by a bent path. The likely ones are a whole deadlock, and
// that share of it which the designer made a subassembly.
static bool offer_searched_groups(sequencer *order, const int_list *stuck)
{
    const body_table *bodies = &order->finder->bodies;
    const cad_assembly *assembly = planning_assembly(bodies->planning);
    search_batch batch = {.finder = order->finder};
    for (int i = 0; i < stuck->count; i++) {
        int_list knot = sequencer_list_stuck(order, stuck->items[i]);
        int parent = assembly->nodes.items[bodies->items[stuck->items[i]].node].parent;
        int_list siblings = {0};
        for (int k = 0; k < knot.count && parent >= 0; k++) {
            if (node_is_under(assembly, bodies->items[knot.items[k]].node, parent)) {
                PUSH(siblings, knot.items[k]);
            }
        }
        add_group_request(&batch, order, &knot);
        add_group_request(&batch, order, &siblings);
        free(knot.items);
        free(siblings.items);
    }
    return offer_batch(order, &batch);
}

// A screw or a nut goes where its host goes, so it leads a group only if no other body does.
bool deadlock_break(sequencer *order)
{
    if (let_go_of_anchor(order)) {
        return true;
    }
    deadlock knot = {.stuck = sequencer_list_stuck(order, order->target)};
    for (int body = 0; body < order->finder->bodies.count; body++) {
        if (order->standings[body].is_anchor) {
            PUSH(knot.anchors, body);
        }
    }
    bool has_offered =
        tool_room_offer_past(order, &knot) || offer_groups(order, &knot, GROUP_ROUND_PART) ||
        offer_groups(order, &knot, GROUP_ROUND_FASTENING) || tool_room_do_without(order, &knot) ||
        offer_searched(order, &knot.stuck, SEARCH_LATTICE) || offer_searched_groups(order, &knot.stuck) ||
        offer_searched(order, &knot.stuck, SEARCH_SAMPLING);
    if (!has_offered && order->finder->options.give > 0) {
        has_offered =
            offer_groups(order, &knot, GROUP_FORCED) || offer_searched(order, &knot.stuck, SEARCH_FORCED);
    }
    free(knot.stuck.items);
    free(knot.anchors.items);
    return has_offered;
}
