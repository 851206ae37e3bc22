#include "ties.h"

#include "rows.h"

// A later lock must resist this much more to be chosen, so that rounding does not choose.
#define LOCK_PREFERENCE 1.01

enum {
    SLIDE_X = 1,
    SLIDE_Y = 2,
    SLIDE_Z = 4,
    TURN_X = 8,
    TURN_Y = 16,
    TURN_Z = 32
};

// A tangent tie has the plane's normal as x and the cylinder's axis as y.
enum {
    TANGENT_LOCKS = SLIDE_X | TURN_Z,
    PLANE_LOCKS = TANGENT_LOCKS | TURN_Y,
    CYLINDER_LOCKS = TANGENT_LOCKS | SLIDE_Z | TURN_X
};

static unsigned locks_of(unsigned rows)
{
    if (rows & ROW_CROSS) {
        return TANGENT_LOCKS;
    }
    unsigned locks = rows & (ROW_X | ROW_Y | ROW_Z);
    if (rows & ROW_TILT) {
        locks |= TURN_X | TURN_Y;
    }
    if (rows & ROW_TURN) {
        locks |= TURN_Z;
    }
    return locks;
}

bool cm_make_tie(const reduction *graph, int slot, constraint_tie *out_tie)
{
    const cm_manager *manager = graph->manager;
    const constraint *joint = &manager->constraints.items[slot];
    if (!joint->is_mate && !cm_can_link(joint)) {
        return false;
    }
    pose3d frames[2];
    for (int end = 0; end < 2; end++) {
        pose3d pose = manager->objects.items[joint->objects[end]].pose;
        pose.position = vec_sub(pose.position, graph->origin);
        frames[end] = pose_mul(pose, joint->joint.frames[end]);
    }
    *out_tie = (constraint_tie){.constraint = slot,
                                .next = -1,
                                .locks = locks_of(joint->rows),
                                .point = frames[1].position,
                                .axes = mat_from_quat(frames[0].rotation)};
    joint_error error = cm_joint_error(joint->rows, pose_relative(frames[0], frames[1]));
    if (joint->rows & ROW_CROSS) {
        mat3d *axes = &out_tie->axes;
        axes->z = vec_unit(vec_cross(axes->x, quat_rotate(frames[1].rotation, vec_axis(1))));
        axes->y = vec_cross(axes->z, axes->x);
        out_tie->grade = TIE_TANGENT;
    } else if (greater(error.distance, error.angle * graph->scale) > EXACT) {
        out_tie->grade = TIE_SLACK;
    }
    return cm_error_is_tolerated(error, manager->tolerances.slop);
}

static int count_locks(unsigned locks)
{
    int count = 0;
    for (; locks; locks &= locks - 1) {
        count++;
    }
    return count;
}

static bool tie_before(const constraint_tie *first, const constraint_tie *second)
{
    if (first->grade != second->grade) {
        return first->grade < second->grade;
    }
    if (first->locks != second->locks) {
        return count_locks(first->locks) > count_locks(second->locks);
    }
    return vec_compare(first->point, second->point) < 0;
}

static int merge_ties(reduction *graph, int first, int second)
{
    constraint_tie *ties = graph->ties.items;
    int head = -1;
    int *tail = &head;
    while (first >= 0 && second >= 0) {
        int *source = tie_before(&ties[second], &ties[first]) ? &second : &first;
        *tail = *source;
        tail = &ties[*source].next;
        *source = *tail;
        graph->manager->work += WORK_PER_COMPARISON;
    }
    *tail = first >= 0 ? first : second;
    return head;
}

// A merge sort, since a circuit board can have thousands of ties to what lies still.
int cm_sort_ties(reduction *graph, int head)
{
    constraint_tie *ties = graph->ties.items;
    if (head < 0 || ties[head].next < 0) {
        return head;
    }
    int middle = head;
    for (int scout = ties[head].next; scout >= 0 && ties[scout].next >= 0;
         scout = ties[ties[scout].next].next) {
        middle = ties[middle].next;
    }
    int second_half = ties[middle].next;
    ties[middle].next = -1;
    int first_half = cm_sort_ties(graph, head);
    return merge_ties(graph, first_half, cm_sort_ties(graph, second_half));
}

// Writes the wrenches of a choice of a tie's directions, in local terms at an anchor, and returns how many.
static int write_locks(const constraint_tie *source, unsigned locks, vec3d anchor, double scale,
                       spatial_vector out_locks[6])
{
    const vec3d axes[3] = {source->axes.x, source->axes.y, source->axes.z};
    vec3d arm = vec_scale(vec_sub(source->point, anchor), 1 / scale);
    int count = 0;
    for (unsigned axis = 0; axis < 3; axis++) {
        if (locks & (unsigned)SLIDE_X << axis) {
            out_locks[count++] = spatial_make(axes[axis], vec_cross(arm, axes[axis]));
        }
        if (locks & (unsigned)TURN_X << axis) {
            out_locks[count++] = spatial_make(vec(0, 0, 0), axes[axis]);
        }
    }
    return count;
}

void cm_start_link(const constraint_tie *first, link *out_link)
{
    out_link->anchor = first->point;
    out_link->lock_count = 0;
    int count = write_locks(first, first->locks, first->point, 1, out_link->basis);
    write_locks(first, ~first->locks, first->point, 1, out_link->basis + count);
}

// The lock that most resists the free part of a basis, or -1 if none does by more than the threshold.
static int find_firmest_lock(const spatial_vector basis[6], int rank, const spatial_vector *locks, int count)
{
    int firmest = -1;
    double to_beat = RANK_THRESHOLD * RANK_THRESHOLD;
    for (int i = 0; i < count; i++) {
        double resistance = 0;
        for (int k = rank; k < 6; k++) {
            double rate = spatial_dot(&locks[i], &basis[k]);
            resistance += rate * rate;
        }
        if (resistance > to_beat) {
            firmest = i;
            to_beat = LOCK_PREFERENCE * resistance;
        }
    }
    return firmest;
}

// A Householder reflection of the free part of a basis, after which only its first vector works against the
// lock.
static void reflect_onto_lock(spatial_vector basis[6], int rank, const spatial_vector *lock)
{
    double mirror[6];
    double square = 0;
    for (int k = rank; k < 6; k++) {
        mirror[k] = spatial_dot(lock, &basis[k]);
        square += mirror[k] * mirror[k];
    }
    double length = copysign(sqrt(square), mirror[rank]);
    mirror[rank] += length;
    spatial_vector normal = {0};
    for (int k = rank; k < 6; k++) {
        spatial_add_scaled(&normal, &basis[k], mirror[k]);
    }
    double weight = -1 / (length * mirror[rank]);
    for (int k = rank; k < 6; k++) {
        spatial_add_scaled(&basis[k], &normal, weight * mirror[k]);
    }
}

int cm_lock_tie(link *joint, int rank, const constraint_tie *tie, double scale)
{
    // The link was started from this tie.
    if (rank == 0) {
        return count_locks(tie->locks);
    }
    spatial_vector locks[6];
    int count = write_locks(tie, tie->locks, joint->anchor, scale, locks);
    for (; rank < 6; rank++) {
        int firmest = find_firmest_lock(joint->basis, rank, locks, count);
        if (firmest < 0) {
            break;
        }
        if (rank < 5) {
            reflect_onto_lock(joint->basis, rank, &locks[firmest]);
        }
        locks[firmest] = locks[--count];
    }
    return rank;
}

static bool locks_allow(const constraint_tie *source, unsigned chosen_locks, const link *joint, int rank,
                        double scale)
{
    spatial_vector locks[6];
    int count = write_locks(source, chosen_locks, joint->anchor, scale, locks);
    return find_firmest_lock(joint->basis, rank, locks, count) < 0;
}

bool cm_tie_allows(const constraint_tie *tie, const link *joint, int rank, double scale)
{
    return locks_allow(tie, tie->locks, joint, rank, scale);
}

// A cam at the top of its lift allows a turn as it lies, but not a long one. A cylinder stays on its plane
// for sure if the link only moves it within that plane, or only along and about its own axis.
bool cm_link_implies(const link *joint, const constraint_tie *tie, double scale)
{
    if (tie->grade != TIE_TANGENT) {
        return cm_tie_allows(tie, joint, joint->lock_count, scale);
    }
    return locks_allow(tie, PLANE_LOCKS, joint, joint->lock_count, scale) ||
           locks_allow(tie, CYLINDER_LOCKS, joint, joint->lock_count, scale);
}
