// Graph contraction with a union-find. Merging two members can make a bundle that locks more, so a worklist
// of locked bundles is drained until none is left. This keeps the equations to the few that can move.

#include "bundles.h"

#include "rows.h"

#include <assert.h>

// ---- Finding and threading bundles ----

// Fibonacci hashing of the two members, which gives the same entry for either order. The hash is scaled to
// the table by a multiplication, which is cheaper than a remainder.
static int *table_entry(const reduction *graph, int a, int b)
{
    uint32_t hash = ((uint32_t)a * (uint32_t)b * 31U + (uint32_t)a + (uint32_t)b) * FIBONACCI_HASH;
    return &graph->table.items[(uint64_t)hash * (uint64_t)graph->table.count >> 32U];
}

// Returns -1 if there is none.
static int find_bundle(const reduction *graph, int a, int b)
{
    int index = *table_entry(graph, a, b);
    for (; index >= 0; index = graph->bundles.items[index].next_in_table) {
        const int *members = graph->bundles.items[index].members;
        if (members[members[0] != a] == a && members[members[0] == a] == b) {
            break;
        }
    }
    return index;
}

static void enter_in_table(reduction *graph, int index)
{
    constraint_bundle *bundle = &graph->bundles.items[index];
    int *entry = table_entry(graph, bundle->members[0], bundle->members[1]);
    bundle->next_in_table = *entry;
    *entry = index;
}

static void remove_from_table(reduction *graph, int index)
{
    const constraint_bundle *bundle = &graph->bundles.items[index];
    int *entry = table_entry(graph, bundle->members[0], bundle->members[1]);
    while (*entry != index) {
        entry = &graph->bundles.items[*entry].next_in_table;
    }
    *entry = bundle->next_in_table;
}

static void thread_end(reduction *graph, int index, int end)
{
    constraint_bundle *bundle = &graph->bundles.items[index];
    member *owner = &graph->members.items[bundle->members[end]];
    bundle->next[end] = owner->first_bundle;
    owner->first_bundle = index;
}

// A bundle that has gone stays in its members' lists until they are next walked.
static void prune_bundles(reduction *graph, int place)
{
    for (int *entry = &graph->members.items[place].first_bundle; *entry >= 0;) {
        constraint_bundle *bundle = &graph->bundles.items[*entry];
        int *next = &bundle->next[bundle->members[1] == place];
        graph->manager->work += WORK_PER_VISITED_BUNDLE;
        if (bundle->first_tie < 0) {
            *entry = *next;
        } else {
            entry = next;
        }
    }
}

// ---- What a bundle locks ----

static void insert_tie(reduction *graph, constraint_bundle *bundle, int index)
{
    graph->ties.items[index].next = bundle->first_tie;
    bundle->first_tie = index;
}

static void anchor_ends(reduction *graph, const constraint *joint)
{
    for (int end = 0; end < joint->object_count; end++) {
        graph->members.items[cm_member_of(graph, joint->objects[end])].anchored = true;
    }
}

static void leave_unbundled(reduction *graph, int slot)
{
    graph->unbundled_constraints.items[graph->unbundled_constraints.count++] = slot;
    anchor_ends(graph, &graph->manager->constraints.items[slot]);
}

// Adds a tie to a bundle's locks, and returns whether the bundle needs it.
static bool take_tie(reduction *graph, constraint_bundle *bundle, const constraint_tie *tie)
{
    link *locks = &bundle->link;
    graph->manager->work += WORK_PER_TAKEN_TIE;
    if (bundle->rank == 6 || (bundle->rank > 0 && cm_link_implies(locks, tie, graph->scale))) {
        return false;
    }

    // What the caller has put a little out of place is cut, so that its equations draw it shut.
    if (tie->grade == TIE_SLACK && graph->manager->constraints.items[tie->constraint].displaced) {
        leave_unbundled(graph, tie->constraint);
        return false;
    }
    if (bundle->rank == 0) {
        cm_start_link(tie, locks);
    }
    bundle->rank = cm_lock_tie(locks, bundle->rank, tie, graph->scale);
    if (tie->grade != TIE_TANGENT) {
        locks->lock_count = bundle->rank;
    }
    return true;
}

// Works out what a bundle locks by taking its ties in sorted order. One that has just come to lock all six
// freedoms goes on the worklist, so that its members are merged.
static void settle_bundle(reduction *graph, int index)
{
    constraint_bundle *bundle = &graph->bundles.items[index];
    bool was_locked = bundle->rank == 6;
    bundle->rank = 0;
    bundle->first_tie = cm_sort_ties(graph, bundle->first_tie);
    for (int *entry = &bundle->first_tie; *entry >= 0;) {
        constraint_tie *next = &graph->ties.items[*entry];
        if (take_tie(graph, bundle, next)) {
            entry = &next->next;
        } else {
            *entry = next->next;
        }
    }
    assert(bundle->rank >= 0 && bundle->rank <= 6);
    if (bundle->first_tie < 0) {
        remove_from_table(graph, index);
    } else if (bundle->rank == 6 && !was_locked) {
        graph->locked_bundles.items[graph->locked_bundles.count++] = index;
    }
}

static void add_constraint(reduction *graph, int slot, int closing)
{
    const constraint *joint = &graph->manager->constraints.items[slot];
    if (slot != closing && !cm_joins_members(graph, joint)) {
        return;
    }
    graph->manager->work += WORK_PER_TIE;
    if (!joint->is_mate && cm_has_limits(&joint->joint)) {
        graph->limited_constraints.items[graph->limited_constraints.count++] = slot;
        anchor_ends(graph, joint);
    }
    if (slot == closing || !cm_make_tie(graph, slot, &graph->ties.items[graph->ties.count])) {
        leave_unbundled(graph, slot);
        return;
    }
    int a = cm_member_of(graph, joint->objects[0]);
    int b = cm_member_of(graph, joint->objects[1]);
    int index = find_bundle(graph, a, b);
    if (index < 0) {
        index = graph->bundles.count++;
        constraint_bundle *bundle = &graph->bundles.items[index];
        bundle->members[0] = a;
        bundle->members[1] = b;
        bundle->first_tie = -1;
        bundle->rank = 0;
        enter_in_table(graph, index);
        thread_end(graph, index, 0);
        thread_end(graph, index, 1);
    }
    insert_tie(graph, &graph->bundles.items[index], graph->ties.count++);
}

// ---- Merging members ----

static void join_bundles(reduction *graph, int target_index, int source_index)
{
    constraint_bundle *target = &graph->bundles.items[target_index];
    constraint_bundle *source = &graph->bundles.items[source_index];
    while (source->first_tie >= 0 && target->rank < 6) {
        int moved_tie = source->first_tie;
        source->first_tie = graph->ties.items[moved_tie].next;
        insert_tie(graph, target, moved_tie);
    }
    source->first_tie = -1;
    if (target->rank < 6) {
        settle_bundle(graph, target_index);
    }
}

static void hand_over_bundle(reduction *graph, int index, int guest, int merged_into)
{
    constraint_bundle *bundle = &graph->bundles.items[index];
    int other = cm_other_member(bundle, guest);
    graph->members.items[other].changed = true;
    graph->manager->work += WORK_PER_MOVED_BUNDLE;
    remove_from_table(graph, index);
    if (other == merged_into) {
        bundle->first_tie = -1;
        return;
    }
    int parallel = find_bundle(graph, merged_into, other);
    if (parallel >= 0) {
        join_bundles(graph, parallel, index);
        return;
    }
    int end = bundle->members[1] == guest;
    bundle->members[end] = merged_into;
    enter_in_table(graph, index);
    thread_end(graph, index, end);
}

static void merge_members(reduction *graph, int guest, int merged_into)
{
    member *members = graph->members.items;
    assert(guest != GROUND && members[guest].leader == guest && members[merged_into].leader == merged_into);
    members[guest].leader = merged_into;
    members[guest].merged_into = merged_into;
    members[merged_into].held = members[merged_into].held || members[guest].held;
    members[merged_into].anchored = members[merged_into].anchored || members[guest].anchored;
    members[merged_into].changed = true;
    if (members[guest].depth < members[merged_into].depth) {
        members[merged_into].depth = members[guest].depth;
    }
    for (int index = members[guest].first_bundle; index >= 0;) {
        int next = cm_next_bundle(&graph->bundles.items[index], guest);
        if (graph->bundles.items[index].first_tie >= 0) {
            hand_over_bundle(graph, index, guest, merged_into);
        }
        index = next;
    }
    members[guest].first_bundle = -1;
}

// The earlier member is the host, so the ground always is. A bundle that has gone since it locked still names
// members that are locked together.
static void merge_locked(reduction *graph)
{
    while (graph->locked_bundles.count > 0) {
        const constraint_bundle *bundle =
            &graph->bundles.items[graph->locked_bundles.items[--graph->locked_bundles.count]];
        int a = cm_leader_of(graph, bundle->members[0]);
        int b = cm_leader_of(graph, bundle->members[1]);
        if (a != b) {
            merge_members(graph, greater_int(a, b), lesser_int(a, b));
        }
    }
}

// Of neighbours that hold it equally, a member rides on the one that is least likely to move.
static bool carries_better(const reduction *graph, int place, const constraint_bundle *first,
                           const constraint_bundle *second)
{
    int a = cm_other_member(first, place);
    int b = cm_other_member(second, place);
    const member *members = graph->members.items;
    if (first->rank != second->rank) {
        return first->rank > second->rank;
    }
    if (members[a].held != members[b].held) {
        return members[b].held;
    }
    if (members[a].depth != members[b].depth) {
        return members[a].depth < members[b].depth;
    }
    return a < b;
}

static bool bundle_allows(const reduction *graph, const constraint_bundle *other,
                          const constraint_bundle *tightest)
{
    for (int i = other->first_tie; i >= 0; i = graph->ties.items[i].next) {
        graph->manager->work += WORK_PER_TESTED_TIE;
        if (!cm_tie_allows(&graph->ties.items[i], &tightest->link, tightest->rank, graph->scale)) {
            return false;
        }
    }
    return true;
}

// A member can ride on a neighbour if every way that it can move against that one is free against all its
// others too: a screw that only spins in two plates, or a link that hangs from the rest. The others then
// keep all their freedom, in any pose. Returns the neighbour, or -1.
static int find_carrier(reduction *graph, int place)
{
    const constraint_bundle *bundles = graph->bundles.items;
    const member *members = graph->members.items;
    const constraint_bundle *tightest = NULL;
    prune_bundles(graph, place);
    for (int i = members[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
        if (!tightest || carries_better(graph, place, &bundles[i], tightest)) {
            tightest = &bundles[i];
        }
    }

    // What is loose on a held part, as a washer is on its bolt, stays behind.
    if (!tightest || (members[cm_other_member(tightest, place)].held && tightest->rank < 5)) {
        return -1;
    }
    for (int i = members[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
        if (&bundles[i] != tightest && !bundle_allows(graph, &bundles[i], tightest)) {
            return -1;
        }
    }
    return cm_other_member(tightest, place);
}

static bool record_attachments(reduction *graph, int place)
{
    const constraint_bundle *bundles = graph->bundles.items;
    for (int i = graph->members.items[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
        for (int k = bundles[i].first_tie; k >= 0; k = graph->ties.items[k].next) {
            attachment record = {.owner = place, .constraint = graph->ties.items[k].constraint};
            if (!CM_PUSH(graph->attachments, record)) {
                return false;
            }
        }
    }
    return true;
}

// Merges each member that can only ride along into its carrier, deepest first. One merge can turn a neighbour
// into a rider, so the passes repeat until nothing changes.
static bool merge_riders(reduction *graph, const int_array *order)
{
    for (bool merged = true; merged;) {
        merged = false;
        graph->manager->work += order->count / MEMBERS_PER_WORK;
        for (int i = order->count - 1; i >= 0; i--) {
            int place = order->items[i];
            member *rider = &graph->members.items[place];
            if (!rider->changed || rider->leader != place || rider->held || rider->anchored) {
                continue;
            }
            rider->changed = false;
            int carrier = find_carrier(graph, place);
            if (carrier < 0) {
                continue;
            }
            if (!record_attachments(graph, place)) {
                return false;
            }
            rider->rides = true;
            merge_members(graph, place, carrier);
            merge_locked(graph);
            merged = true;
        }
    }
    return true;
}

// ---- The whole reduction ----

static bool nearer_ground(int a, int b, const void *context)
{
    const member *members = context;
    if (members[a].depth != members[b].depth) {
        return members[a].depth < members[b].depth;
    }
    return a < b;
}

// Breadth first, from the ground and then from each member that nothing leads to. Riders are sought from the
// far end of this order, so a tree folds up in one pass.
static void order_by_depth(reduction *graph, int_array *out_order)
{
    member *members = graph->members.items;
    const constraint_bundle *bundles = graph->bundles.items;
    out_order->count = 0;
    for (int root = 0, next = 0; root < graph->members.count; root++) {
        if (members[root].leader == root && members[root].depth < 0) {
            members[root].depth = root == GROUND ? 0 : graph->members.count;
            out_order->items[out_order->count++] = root;
        }
        for (; next < out_order->count; next++) {
            int place = out_order->items[next];
            prune_bundles(graph, place);
            for (int i = members[place].first_bundle; i >= 0; i = cm_next_bundle(&bundles[i], place)) {
                int other = cm_other_member(&bundles[i], place);
                if (members[other].depth < 0) {
                    members[other].depth = members[place].depth + 1;
                    out_order->items[out_order->count++] = other;
                }
            }
        }
    }
    cm_sort(out_order->items, out_order->count, nearer_ground, members);
}

static bool bundle_before(int a, int b, const void *context)
{
    const int *first = ((const constraint_bundle *)context)[a].members;
    const int *second = ((const constraint_bundle *)context)[b].members;
    if (first[0] != second[0]) {
        return first[0] < second[0];
    }
    return first[1] < second[1];
}

// Builds each member's list of bundles again in sorted order, so that later stages do not depend on the order
// of the merges.
static void thread_in_order(reduction *graph, int_array *order)
{
    order->count = 0;
    for (int i = 0; i < graph->members.count; i++) {
        graph->members.items[i].first_bundle = -1;
    }
    for (int i = 0; i < graph->bundles.count; i++) {
        int *ends = graph->bundles.items[i].members;
        int a = ends[0];
        int b = ends[1];
        ends[a > b] = a;
        ends[a <= b] = b;
        if (graph->bundles.items[i].first_tie >= 0) {
            order->items[order->count++] = i;
        }
    }
    cm_sort(order->items, order->count, bundle_before, graph->bundles.items);
    for (int i = order->count - 1; i >= 0; i--) {
        thread_end(graph, order->items[i], 0);
        thread_end(graph, order->items[i], 1);
    }
}

static bool make_room(reduction *graph, int_array *order)
{
    int count = graph->constraints.count;
    graph->ties.count = 0;
    graph->bundles.count = 0;
    graph->unbundled_constraints.count = 0;
    graph->limited_constraints.count = 0;
    graph->attachments.count = 0;
    return CM_RESERVE(graph->ties, count) && CM_RESERVE(graph->bundles, count) &&
           CM_RESERVE(graph->unbundled_constraints, count) && CM_RESERVE(graph->limited_constraints, count) &&
           CM_RESERVE(graph->locked_bundles, count) && CM_RESIZE(graph->table, count + 1) &&
           CM_RESERVE(*order, count + graph->members.count);
}

bool cm_reduce(reduction *graph, int closing)
{
    int_array *order = &graph->manager->solver->order;
    if (!make_room(graph, order)) {
        return false;
    }
    for (int i = 0; i < graph->table.count; i++) {
        graph->table.items[i] = -1;
    }
    graph->members.items[GROUND].anchored = true;
    for (int i = 0; i < graph->constraints.count; i++) {
        add_constraint(graph, graph->constraints.items[i], closing);
    }
    for (int i = 0; i < graph->bundles.count; i++) {
        settle_bundle(graph, i);
    }
    merge_locked(graph);
    order_by_depth(graph, order);
    if (!merge_riders(graph, order)) {
        return false;
    }
    thread_in_order(graph, order);
    bool ok = true;
    for (int place = 1; place < graph->members.count && ok; place++) {
        ok = record_attachments(graph, place);
    }
    return ok;
}
