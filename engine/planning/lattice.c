// A breadth-first search over slides and turns. In a tight fit the next move opens up only where the last one
// ends, as a bayonet's pin finds its slot at the end of the turn, so every move is taken as far as it goes.
// Waypoints that stop short are tried first, since they leave more room.

#include "planning/mover.h"

// A move that is blocked stops this many millimetres short of the contact.
#define BACK_OFF 0.04
#define WIDEST_TURN (PI / 2)

// Slides whose cosine is under this, about 8 degrees apart, are along different lines.
#define SAME_LINE_COSINE 0.99

// The shortest move that counts is a share of the part's radius, within limits in millimetres.
#define LEAST_MOVE_SHARE 0.04
#define LEAST_MOVE_FLOOR 0.15
#define LEAST_MOVE_CEILING 1.2

enum {
    MOST_SEGMENTS = 4,
    MOST_SEGMENTS_BEFORE_A_TURN = 1,
    SHORT_MOVE = 4, // times the least move
    MOST_WAYPOINTS = 90
};

typedef struct lattice {
    part_mover *mover;
    waypoint_list tree;
    double least_move; // less than this is only play in a fit
    bool has_room;     // whether it could ever slide along a second line
} lattice;

static void add_waypoint(lattice *search, int parent, int move, pose3d displacement)
{
    const waypoint *from = &search->tree.items[parent];
    waypoint child = {pose_unit(pose_mul(displacement, from->motion)), parent, from->depth + 1, move};
    for (int i = 0; i < search->tree.count; i++) {
        if (mover_distance(search->mover, search->tree.items[i].motion, child.motion) <
            search->least_move / 2) {
            return;
        }
    }

    if (child.depth < MOST_SEGMENTS && search->tree.count < MOST_WAYPOINTS) {
        PUSH(search->tree, child);
    }
}

// Adds the waypoints along a move that is clear up to its time of impact.
static void add_waypoints_along(lattice *search, int parent, int move, pose3d motion, double impact)
{
    static const double early_shares[] = {0.5, 0.85};
    pose3d from = search->tree.items[parent].motion;
    double length = impact * mover_distance(search->mover, from, pose_mul(motion, from));
    if (length < search->least_move) {
        return;
    }
    bool is_blocked = impact != 1;
    if (is_blocked && length >= SHORT_MOVE * search->least_move) {
        for (int i = 0; i < COUNT_OF(early_shares); i++) {
            add_waypoint(search, parent, move,
                         pose_screw_lerp(pose_identity(), motion, impact * early_shares[i]));
        }
    }
    double end = is_blocked ? impact * (1 - BACK_OFF / length) : 1;
    add_waypoint(search, parent, move, pose_screw_lerp(pose_identity(), motion, end));
}

// Moves are numbered in opposite pairs, the slides before the turns, so `move / 2` is a move's line. The line
// that led to a waypoint has been explored already.
static bool try_slides(lattice *search, int index, pose_list *path)
{
    part_mover *mover = search->mover;
    waypoint origin = search->tree.items[index];
    int line = origin.move >= 0 && origin.move < mover->directions.count ? origin.move / 2 : -1;
    for (int move = 0; move < mover->directions.count; move++) {
        if (origin.move >= 0 && move / 2 == origin.move / 2) {
            continue;
        }
        vec3d direction = mover->directions.items[move];
        pose3d exit = mover_exit(mover, origin.motion, direction);
        if (mover_travel(mover, origin.motion, pose_at(vec_scale(direction, search->least_move)), true) < 1) {
            continue;
        }
        double impact = mover_travel(mover, origin.motion, exit, false);
        if (impact == 1) {
            waypoints_append_branch(path, &search->tree, index);
            PUSH(*path, pose_mul(exit, origin.motion));
            return true;
        }
        add_waypoints_along(search, index, move, exit, impact);
        if (line < 0) {
            line = move / 2;
        } else if (fabs(vec_dot(mover->directions.items[2 * (size_t)line], direction)) < SAME_LINE_COSINE) {
            search->has_room = true;
        }
    }
    return false;
}

static void try_turns(lattice *search, int index)
{
    part_mover *mover = search->mover;
    waypoint origin = search->tree.items[index];
    for (int i = 0; i < 2 * mover->axes.count; i++) {
        int move = mover->directions.count + i;
        bool is_new_axis = origin.move < 0 || move / 2 != origin.move / 2;
        bool continues_first_turn = move == origin.move && origin.depth == 1;
        if (!is_new_axis && !continues_first_turn) {
            continue;
        }
        ray axis = mover->axes.items[i / 2];
        vec3d direction = quat_rotate(origin.motion.rotation, axis.direction);
        double angle = i % 2 ? WIDEST_TURN : -WIDEST_TURN;
        pose3d turn = pose_turn_about(vec_scale(direction, angle), pose_apply(origin.motion, axis.origin));
        add_waypoints_along(search, index, move, turn, mover_travel(mover, origin.motion, turn, false));
    }
}

search_result mover_search_lattice(part_mover *mover, pose_list *path)
{
    lattice search = {
        mover, .least_move = clamped(LEAST_MOVE_SHARE * mover->radius, LEAST_MOVE_FLOOR, LEAST_MOVE_CEILING)};
    PUSH(search.tree, (waypoint){LAST(*path), -1, 0, -1});
    bool found = false;
    int index = 0;
    for (; index < search.tree.count && !found && mover_has_time(mover); index++) {
        found = try_slides(&search, index, path);
        if (!found && search.tree.items[index].depth <= MOST_SEGMENTS_BEFORE_A_TURN) {
            try_turns(&search, index);
        }
    }
    free(search.tree.items);
    if (found) {
        return SEARCH_FOUND;
    }
    bool ran_out_of_time = index < search.tree.count;
    return search.has_room || ran_out_of_time ? SEARCH_UNDECIDED : SEARCH_CONFINED;
}
