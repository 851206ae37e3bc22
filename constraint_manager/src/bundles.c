#include "bundles.h"

#include "rows.h"

#include <assert.h>

// ---- Finding and threading bundles ----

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
    bundle *joined = &graph->bundles.items[index];
    int *entry = table_entry(graph, joined->members[0], joined->members[1]);
    joined->next_in_table = *entry;
    *entry = index;
}

static void remove_from_table(reduction *graph, int index)
{
    const bundle *joined = &graph->bundles.items[index];
    int *entry = table_entry(graph, joined->members[0], joined->members[1]);
    while (*entry != index) {
        entry = &graph->bundles.items[*entry].next_in_table;
    }
    *entry = joined->next_in_table;
}

static void thread_end(reduction *graph, int index, int end)
{
    bundle *joined = &graph->bundles.items[index];
    member *owner = &graph->members.items[joined->members[end]];
    joined->next[end] = owner->first_bundle;
    owner->first_bundle = index;
}

// A bundle that has gone stays in its members' lists until they are next walked.
static void prune_bundles(reduction *graph, int place)
{
    for (int *entry = &graph->members.items[place].first_bundle; *entry >= 0;) {
        bundle *joined = &graph->bundles.items[*entry];
        int *next = &joined->next[joined->members[1] == place];
        graph->manager->work += WORK_PER_VISITED_BUNDLE;
        if (joined->first_tie < 0) {
            *entry = *next;
        } else {
            entry = next;
        }
    }
}

// ---- What a bundle locks ----

static void insert_tie(reduction *graph, bundle *joined, int index)
{
    graph->ties.items[index].next = joined->first_tie;
    joined->first_tie = index;
}

static void anchor_ends(reduction *graph, const constraint *joint)
{
    for (int end = 0; end < joint->object_count; end++) {
        graph->members.items[cm_member_of(graph, joint->objects[end])].anchored = true;
    }
}

static void leave_unbundled(reduction *graph, int slot)
{
    graph->unbundled.items[graph->unbundled.count++] = slot;
    anchor_ends(graph, &graph->manager->constraints.items[slot]);
}

// Adds a tie to a bundle's locks, and returns whether the bundle needs it.
static bool take_tie(reduction *graph, bundle *joined, const tie *added)
{
    link *locks = &joined->link;
    graph->manager->work += WORK_PER_TAKEN_TIE;
    if (joined->rank == 6 || (joined->rank > 0 && cm_link_implies(locks, added, graph->scale))) {
        return false;
    }

    // What the caller has put a little out of place is cut, so that its equations draw it shut.
    if (added->grade == TIE_SLACK && graph->manager->constraints.items[added->constraint].displaced) {
        leave_unbundled(graph, added->constraint);
        return false;
    }
    if (joined->rank == 0) {
        cm_start_link(added, locks);
    }
    joined->rank = cm_lock_tie(locks, joined->rank, added, graph->scale);
    if (added->grade != TIE_TANGENT) {
        locks->lock_count = joined->rank;
    }
    return true;
}

static void settle_bundle(reduction *graph, int index)
{
    bundle *joined = &graph->bundles.items[index];
    bool was_locked = joined->rank == 6;
    joined->rank = 0;
    joined->first_tie = cm_sort_ties(graph, joined->first_tie);
    for (int *entry = &joined->first_tie; *entry >= 0;) {
        tie *next = &graph->ties.items[*entry];
        if (take_tie(graph, joined, next)) {
            entry = &next->next;
        } else {
            *entry = next->next;
        }
    }
    if (joined->first_tie < 0) {
        remove_from_table(graph, index);
    } else if (joined->rank == 6 && !was_locked) {
        graph->locked.items[graph->locked.count++] = index;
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
        graph->limited.items[graph->limited.count++] = slot;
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
        bundle *joined = &graph->bundles.items[index];
        joined->members[0] = a;
        joined->members[1] = b;
        joined->first_tie = -1;
        joined->rank = 0;
        enter_in_table(graph, index);
        thread_end(graph, index, 0);
        thread_end(graph, index, 1);
    }
    insert_tie(graph, &graph->bundles.items[index], graph->ties.count++);
}

// ---- Merging members ----

static void join_bundles(reduction *graph, int kept, int emptied)
{
    bundle *target = &graph->bundles.items[kept];
    bundle *source = &graph->bundles.items[emptied];
    while (source->first_tie >= 0 && target->rank < 6) {
        int moved = source->first_tie;
        source->first_tie = graph->ties.items[moved].next;
        insert_tie(graph, target, moved);
    }
    source->first_tie = -1;
    if (target->rank < 6) {
        settle_bundle(graph, kept);
    }
}

static void hand_over_bundle(reduction *graph, int index, int guest, int host)
{
    bundle *joined = &graph->bundles.items[index];
    int other = cm_other_member(joined, guest);
    graph->members.items[other].changed = true;
    graph->manager->work += WORK_PER_MOVED_BUNDLE;
    remove_from_table(graph, index);
    if (other == host) {
        joined->first_tie = -1;
        return;
    }
    int parallel = find_bundle(graph, host, other);
    if (parallel >= 0) {
        join_bundles(graph, parallel, index);
        return;
    }
    int end = joined->members[1] == guest;
    joined->members[end] = host;
    enter_in_table(graph, index);
    thread_end(graph, index, end);
}

static void merge_members(reduction *graph, int guest, int host)
{
    member *members = graph->members.items;
    assert(guest != GROUND && members[guest].leader == guest && members[host].leader == host);
    members[guest].leader = host;
    members[guest].host = host;
    members[host].held |= members[guest].held;
    members[host].anchored |= members[guest].anchored;
    members[host].changed = true;
    if (members[guest].depth < members[host].depth) {
        members[host].depth = members[guest].depth;
    }
    for (int index = members[guest].first_bundle; index >= 0;) {
        int next = cm_next_bundle(&graph->bundles.items[index], guest);
        if (graph->bundles.items[index].first_tie >= 0) {
            hand_over_bundle(graph, index, guest, host);
        }
        index = next;
    }
    members[guest].first_bundle = -1;
}

// The earlier member is the host, so the ground always is. A bundle that has gone since it locked still names
// members that are locked together.
static void merge_locked(reduction *graph)
{
    while (graph->locked.count > 0) {
        const bundle *joined = &graph->bundles.items[graph->locked.items[--graph->locked.count]];
        int a = cm_leader_of(graph, joined->members[0]);
        int b = cm_leader_of(graph, joined->members[1]);
        if (a != b) {
            merge_members(graph, a > b ? a : b, a > b ? b : a);
        }
    }
}

// Of neighbours that hold it equally, a member rides on the one that is least likely to move.
static bool carries_better(const reduction *graph, int place, const bundle *first, const bundle *second)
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
    return members[a].depth != members[b].depth ? members[a].depth < members[b].depth : a < b;
}

static bool bundle_allows(const reduction *graph, const bundle *other, const bundle *tightest)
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
    const bundle *bundles = graph->bundles.items;
    const member *members = graph->members.items;
    const bundle *tightest = NULL;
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
    const bundle *bundles = graph->bundles.items;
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
    return members[a].depth != members[b].depth ? members[a].depth < members[b].depth : a < b;
}

// Breadth first, from the ground and then from each member that nothing leads to. Riders are sought from the
// far end of this order, so a tree folds up in one pass.
static void order_by_depth(reduction *graph, int_array *out_order)
{
    member *members = graph->members.items;
    const bundle *bundles = graph->bundles.items;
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
    const int *first = ((const bundle *)context)[a].members;
    const int *second = ((const bundle *)context)[b].members;
    return first[0] != second[0] ? first[0] < second[0] : first[1] < second[1];
}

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
    graph->unbundled.count = 0;
    graph->limited.count = 0;
    graph->attachments.count = 0;
    return CM_RESERVE(graph->ties, count) && CM_RESERVE(graph->bundles, count) &&
           CM_RESERVE(graph->unbundled, count) && CM_RESERVE(graph->limited, count) &&
           CM_RESERVE(graph->locked, count) && CM_RESIZE(graph->table, count + 1) &&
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
