#include "bundles.h"

#include "rows.h"

// A constraint that is farther off than this is cut, so that its equations draw it shut.
#define LINKABLE_ERROR 1e-7

// What a group has, besides bundles. Either keeps it from riding on a neighbour.
enum {
    IS_HELD = 1,
    HAS_OTHER_CONSTRAINTS = 2
};

// Returns false if the constraint cannot be part of a link. Its rows are orthonormal as they come.
static bool bundle_alone(growing *job, int slot, bundle *out_bundle)
{
    const constraint *joint = &job->manager->constraints.items[slot];
    *out_bundle = (bundle){
        .groups = {group_of_object(job, joint->objects[0]), group_of_object(job, joint->objects[1])}};
    if (slot == job->request->closing || !cm_can_link(joint) ||
        out_bundle->groups[0] == out_bundle->groups[1]) {
        return false;
    }
    row rows[MAX_JOINT_ROWS];
    link *own = &out_bundle->link;
    own->anchor =
        pose_apply(cm_pose_in(job->manager, job->isle, joint->objects[1]), joint->joint.frames[1].position);
    own->lock_count = cm_joint_rows(job->manager, job->isle, slot, rows);
    bool holds = true;
    for (int i = 0; i < own->lock_count; i++) {
        own->basis[i] = wrench_to_local(&rows[i].terms[0].wrench, own->anchor, job->isle->scale);
        holds &= fabs(rows[i].value) <= LINKABLE_ERROR;
    }
    return holds;
}

static bool start_bundles(growing *job)
{
    solver *scratch = job->scratch;
    const int_array *constraints = &job->isle->constraints;
    if (!CM_RESERVE(scratch->bundles, constraints->count) ||
        !CM_RESERVE(scratch->order, constraints->count) ||
        !CM_RESERVE(scratch->candidates, constraints->count * MAX_JOINT_ROWS)) {
        return false;
    }
    scratch->order.count = 0;
    scratch->unbundled.count = 0;
    bool ok = true;
    for (int i = 0; i < constraints->count && ok; i++) {
        constraint *joint = &job->manager->constraints.items[constraints->items[i]];
        bool bundled = bundle_alone(job, constraints->items[i], &scratch->bundles.items[i]);
        if (bundled) {
            joint->mark = job->bundled;
            scratch->order.items[scratch->order.count++] = i;
        }
        ok = (bundled && !cm_has_limits(&joint->joint)) || CM_PUSH(scratch->unbundled, constraints->items[i]);
    }
    return ok;
}

static int compare_groups(const bundle *a, const bundle *b)
{
    return a->groups[0] != b->groups[0] ? a->groups[0] - b->groups[0] : a->groups[1] - b->groups[1];
}

static bool bundle_before(int a, int b, const void *context)
{
    const bundle *bundles = context;
    int order = compare_groups(&bundles[a], &bundles[b]);
    return order ? order < 0 : a < b;
}

// Drops the bundles that merging has left inside a group, and sorts the rest by their groups.
static void sort_bundles(growing *job)
{
    int_array *order = &job->scratch->order;
    int kept = 0;
    for (int i = 0; i < order->count; i++) {
        bundle *joined = &job->scratch->bundles.items[order->items[i]];
        int a = cm_group_of(job->isle, joined->groups[0]);
        int b = cm_group_of(job->isle, joined->groups[1]);
        joined->groups[a > b] = a;
        joined->groups[a <= b] = b;
        order->items[kept] = order->items[i];
        kept += a != b;
    }
    order->count = kept;
    cm_sort(order->items, kept, bundle_before, job->scratch->bundles.items);
}

// Writes a link's locks as they are measured at another anchor, and returns how many.
static int locks_at(const link *own, vec3d anchor, double scale, six *out_locks)
{
    vec3d arm = vec_scale(vec_sub(own->anchor, anchor), 1 / scale);
    for (int i = 0; i < own->lock_count; i++) {
        out_locks[i] = wrench_through(arm, six_linear(&own->basis[i]), six_angular(&own->basis[i]));
    }
    return own->lock_count;
}

// What several constraints lock is the span of their rows, whatever types they are.
static void combine_bundles(growing *job)
{
    int_array *order = &job->scratch->order;
    bundle *bundles = job->scratch->bundles.items;
    six *locks = job->scratch->candidates.items;
    int kept = 0;
    for (int first = 0, end = 1; first < order->count; first = end++) {
        bundle *joined = &bundles[order->items[first]];
        int count = 0;
        for (; end < order->count && compare_groups(joined, &bundles[order->items[end]]) == 0; end++) {
            count += locks_at(&bundles[order->items[end]].link, joined->link.anchor, job->isle->scale,
                              locks + count);
        }
        joined->link.lock_count =
            cm_extend_basis(joined->link.basis, joined->link.lock_count, locks, count, RANK_THRESHOLD);
        order->items[kept++] = order->items[first];
    }
    order->count = kept;
}

static void thread_bundles(growing *job)
{
    for (int i = 0; i < job->isle->members.count; i++) {
        job->first_bundles[i] = -1;
    }
    for (int i = job->scratch->order.count - 1; i >= 0; i--) {
        int index = job->scratch->order.items[i];
        bundle *joined = &job->scratch->bundles.items[index];
        for (int end = 0; end < 2; end++) {
            joined->next[end] = job->first_bundles[joined->groups[end]];
            job->first_bundles[joined->groups[end]] = index;
        }
    }
}

static bool merge_locked(growing *job)
{
    bool merged = false;
    for (int i = 0; i < job->scratch->order.count; i++) {
        const bundle *joined = &job->scratch->bundles.items[job->scratch->order.items[i]];
        if (joined->link.lock_count == 6) {
            cm_merge_groups(job->isle, joined->groups[0], joined->groups[1]);
            merged = true;
        }
    }
    return merged;
}

static void find_duties(const growing *job, int *out_duties)
{
    for (int i = 0; i < job->isle->members.count; i++) {
        out_duties[i] = 0;
    }
    for (int i = 0; i < job->request->grip_count; i++) {
        out_duties[group_of_object(job, (int)job->request->grips[i].objects.items[0].index)] |= IS_HELD;
    }
    for (int i = 0; i < job->scratch->unbundled.count; i++) {
        const constraint *joint = &job->manager->constraints.items[job->scratch->unbundled.items[i]];
        int first = group_of_object(job, joint->objects[0]);
        for (int end = 1; end < joint->object_count; end++) {
            int other = group_of_object(job, joint->objects[end]);
            out_duties[first] |= other != first ? HAS_OTHER_CONSTRAINTS : 0;
            out_duties[other] |= other != first ? HAS_OTHER_CONSTRAINTS : 0;
        }
    }
    out_duties[GROUND] = HAS_OTHER_CONSTRAINTS;
}

static bool locks_no_more(const link *other, const link *tightest, double scale)
{
    link both = *tightest;
    six locks[6];
    int count = locks_at(other, both.anchor, scale, locks);
    return cm_extend_basis(both.basis, both.lock_count, locks, count, RANK_THRESHOLD) == both.lock_count;
}

// A group can ride on a neighbour if every way that it can move against that one is free against all its
// others too: a screw that only spins in two plates, or a link that hangs from the rest. The others then
// keep all their freedom, in any pose. Returns the neighbour, or -1.
static int carrier_of(const growing *job, int group, const int *duties)
{
    const bundle *bundles = job->scratch->bundles.items;
    const link *tightest = NULL;
    int carrier = -1;
    for (int i = job->first_bundles[group], best = 0; i >= 0;
         i = bundles[i].next[bundles[i].groups[1] == group]) {
        int other = bundles[i].groups[bundles[i].groups[0] == group];
        int rank = 2 * bundles[i].link.lock_count + !(duties[other] & IS_HELD);
        if (rank > best) {
            best = rank;
            tightest = &bundles[i].link;
            carrier = other;
        }
    }
    // What is loose on a held part, as a washer is on its bolt, stays behind.
    bool rides = tightest && (!(duties[carrier] & IS_HELD) || tightest->lock_count == 5);
    for (int i = job->first_bundles[group]; i >= 0 && rides;
         i = bundles[i].next[bundles[i].groups[1] == group]) {
        rides = locks_no_more(&bundles[i].link, tightest, job->isle->scale);
    }
    return rides ? carrier : -1;
}

static bool merge_riders(growing *job)
{
    int *duties = job->scratch->places.items;
    find_duties(job, duties);
    bool merged = false;
    for (int group = 1; group < job->isle->members.count; group++) {
        int carrier = duties[group] ? -1 : carrier_of(job, group, duties);
        if (carrier >= 0) {
            cm_merge_groups(job->isle, group, carrier);
            merged = true;
        }
    }
    return merged;
}

// Merging two groups can join two bundles into one that locks more, so this repeats.
bool cm_make_bundles(growing *job)
{
    if (!start_bundles(job)) {
        return false;
    }
    do {
        sort_bundles(job);
        combine_bundles(job);
        thread_bundles(job);
    } while (merge_locked(job) || merge_riders(job));
    return true;
}
