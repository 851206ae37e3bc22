// What to try when some bodies only wait for each other. The remedies go from the plainest to the most
// drastic, and the first that offers anything ends the round, since one body's leaving often frees the rest.

#include "planning/sequence.h"

#include "system/job.h"

// What a search may take, in milliseconds. The bodies of one deadlock share the time for sampling.
enum {
    LATTICE_MILLISECONDS = 30,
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
            order->has_anchor = false;
            return true;
        }
    }
    return false;
}

// With nothing to hold the pile, moving all of a deadlock together would part nothing.
static bool parts_something(const sequencer *order, const int_list *group, const int_list *stuck)
{
    for (int i = 0; i < stuck->count; i++) {
        if (list_find(group, stuck->items[i]) < 0) {
            return true;
        }
    }
    return order->has_anchor;
}

// The seed, and every stuck body that it would have to take along: its descendants in the blocking graph.
// With `may_force`, it leaves behind those that it can be forced past. Returns false if it meets an anchor.
static bool close_group(const sequencer *order, int_list *group, vec3d direction, bool may_force)
{
    const way_finder *finder = order->finder;
    for (int i = 0; i < group->count; i++) {
        int member = group->items[i];
        if (order->standings[member].is_anchor) {
            return false;
        }
        const rigid_body *body = &finder->bodies.items[member];
        for (int k = 0; k < body->attachments.count; k++) {
            if (sequencer_stays(order, body->attachments.items[k].body)) {
                list_include(group, body->attachments.items[k].body);
            }
        }
        const int_list *met = &blocking_row_of(finder, member, direction)->met;
        for (int k = 0; k < met->count; k++) {
            int other = met->items[k];
            if (!sequencer_stays(order, other) || list_find(group, other) >= 0 ||
                (may_force && isfinite(blocking_depth(finder, member, direction, other)->depth))) {
                continue;
            }
            if (order->standings[other].is_anchor) {
                return false;
            }
            PUSH(*group, other);
        }
    }
    return true;
}

// Takes over the group, and offers it both bare and with its riders.
static bool offer_group(sequencer *order, int_list group, vec3d direction, const int_list *stuck)
{
    int_list laden = list_copy(&group);
    if (!order->keeps_target_bare || list_find(&group, order->target) < 0) {
        riders_add(order, &laden, direction);
    }
    if (laden.count > group.count && parts_something(order, &laden, stuck)) {
        way_out way = way_of_group(order->finder, laden, direction);
        way.rider_count = laden.count - group.count;
        sequencer_offer_own(order, way);
    } else {
        free(laden.items);
    }
    return sequencer_offer_own(order, way_of_group(order->finder, group, direction));
}

// Offers the smallest groups that one body leaves in.
static bool offer_groups_of(sequencer *order, int seed, const int_list *stuck)
{
    const direction_list *directions = &order->finder->bodies.items[seed].directions;
    int_list *groups = NEW(int_list, directions->count);
    int fewest = INT32_MAX;
    for (int i = 0; i < directions->count; i++) {
        PUSH(groups[i], seed);
        if (!close_group(order, &groups[i], directions->items[i], false) ||
            !parts_something(order, &groups[i], stuck)) {
            groups[i].count = 0;
        } else if (groups[i].count < fewest) {
            fewest = groups[i].count;
        }
    }
    bool has_offered = false;
    for (int i = 0; i < directions->count; i++) {
        if (groups[i].count != fewest) {
            free(groups[i].items);
        } else if (offer_group(order, groups[i], directions->items[i], stuck)) {
            has_offered = true;
        }
    }
    free(groups);
    return has_offered;
}

// A screw or a nut goes where its host goes, so it is a seed only if no other body gives a group.
static bool offer_groups(sequencer *order, const int_list *stuck, bool from_fastenings)
{
    bool has_offered = false;
    for (int i = 0; i < stuck->count; i++) {
        int seed = stuck->items[i];
        if (body_is_fastening(&order->finder->bodies.items[seed]) == from_fastenings &&
            offer_groups_of(order, seed, stuck)) {
            has_offered = true;
        }
    }
    return has_offered;
}

// The deepest interference between a group and the bodies that stay behind it.
static interference deepest_pinch(const sequencer *order, const int_list *group, vec3d direction)
{
    interference deepest = {0};
    for (int i = 0; i < group->count; i++) {
        const int_list *met = &blocking_row_of(order->finder, group->items[i], direction)->met;
        for (int k = 0; k < met->count; k++) {
            if (!sequencer_stays(order, met->items[k]) || list_find(group, met->items[k]) >= 0) {
                continue;
            }
            const interference *pinch =
                blocking_depth(order->finder, group->items[i], direction, met->items[k]);
            if (pinch->depth > deepest.depth) {
                deepest = *pinch;
            }
        }
    }
    return deepest;
}

// Takes over the group, and keeps its way if that needs less force than the best so far.
static void try_forcing(const sequencer *order, int_list group, vec3d direction, way_out *best)
{
    way_out way = way_of_group(order->finder, group, direction);
    way.path.forced = deepest_pinch(order, &way.bodies, direction);
    int kept = 0;
    bool is_possible = way.path.forced.depth > 0 && isfinite(way.path.forced.depth);
    for (int i = 0; i < way.blockers.count; i++) {
        if (!sequencer_stays(order, way.blockers.items[i])) {
            way.blockers.items[kept++] = way.blockers.items[i];
        }
    }
    way.blockers.count = kept;
    if (is_possible && way.path.forced.depth < best->path.forced.depth) {
        way_free(best);
        *best = way;
    } else {
        way_free(&way);
    }
}

// Offers only the slide that needs least force, since that is the likeliest to be the real snap or error.
static bool offer_forced_slide(sequencer *order, const int_list *stuck)
{
    way_out best = {.path.forced.depth = INFINITY};
    for (int i = 0; i < stuck->count; i++) {
        const direction_list *directions = &order->finder->bodies.items[stuck->items[i]].directions;
        for (int k = 0; k < directions->count; k++) {
            int_list group = {0};
            PUSH(group, stuck->items[i]);
            if (close_group(order, &group, directions->items[k], true)) {
                try_forcing(order, group, directions->items[k], &best);
            } else {
                free(group.items);
            }
        }
    }
    return best.bodies.count > 0 && sequencer_offer_own(order, best);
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
    search_request request = {method, list_copy(movers), .milliseconds = LATTICE_MILLISECONDS};
    int_list stuck = sequencer_list_stuck(order, movers->items[0]);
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
    PUSH(batch->requests, request);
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

static void add_group_request(search_batch *batch, const sequencer *order, const int_list *group,
                              const int_list *stuck)
{
    for (int i = 0; i < batch->requests.count; i++) {
        if (list_equals(&batch->requests.items[i].movers, group)) {
            return;
        }
    }
    if (group->count > 1 && parts_something(order, group, stuck) && !is_tied_down(order, group)) {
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
        int_list deadlock = sequencer_list_stuck(order, stuck->items[i]);
        int parent = assembly->nodes.items[bodies->items[stuck->items[i]].node].parent;
        int_list siblings = {0};
        for (int k = 0; k < deadlock.count && parent >= 0; k++) {
            if (node_is_under(assembly, bodies->items[deadlock.items[k]].node, parent)) {
                PUSH(siblings, deadlock.items[k]);
            }
        }
        add_group_request(&batch, order, &deadlock, stuck);
        add_group_request(&batch, order, &siblings, stuck);
        free(deadlock.items);
        free(siblings.items);
    }
    return offer_batch(order, &batch);
}

bool deadlock_break(sequencer *order)
{
    if (let_go_of_anchor(order)) {
        return true;
    }
    int_list stuck = sequencer_list_stuck(order, order->target);
    bool has_offered = offer_groups(order, &stuck, false) || offer_groups(order, &stuck, true) ||
                       offer_searched(order, &stuck, SEARCH_LATTICE) ||
                       offer_searched_groups(order, &stuck) || offer_searched(order, &stuck, SEARCH_SAMPLING);
    if (!has_offered && order->finder->options.give > 0) {
        has_offered = offer_forced_slide(order, &stuck) || offer_searched(order, &stuck, SEARCH_FORCED);
    }
    free(stuck.items);
    return has_offered;
}
