// Turns and dog-legs. A tight fit leads on only from where a move ends, as a bayonet's pin finds its slot at
// the end of the turn, so every move is taken as far as it goes. Stopping short is tried first, since that
// leaves more room.

#include "planning/mover.h"

#define BACK_OFF 0.04
#define WIDEST_TURN (PI / 2)

enum {
    MOST_LEGS = 4,
    MOST_WAYPOINTS = 90
};

typedef struct lattice {
    part_mover *mover;
    waypoint_list tree;
    double least_move; // less than this is only play in a fit
    bool has_room;
} lattice;

static void add_waypoint(lattice *search, int parent, int move, pose3d further)
{
    const waypoint *from = &search->tree.items[parent];
    waypoint added = {pose_unit(pose_mul(further, from->motion)), parent, from->depth + 1, move};
    for (int i = 0; i < search->tree.count; i++) {
        if (mover_distance(search->mover, search->tree.items[i].motion, added.motion) <
            search->least_move / 2) {
            return;
        }
    }

    if (added.depth < MOST_LEGS && search->tree.count < MOST_WAYPOINTS) {
        PUSH(search->tree, added);
    }
}

// Returns whether it got anywhere.
static bool add_stops(lattice *search, int parent, int move, pose3d further, double share)
{
    pose3d from = search->tree.items[parent].motion;
    double length = share * mover_distance(search->mover, from, pose_mul(further, from));
    const double shares[] = {0.5, 0.85, 1 - BACK_OFF / length};
    if (length < search->least_move) {
        return false;
    }
    for (int i = length < 4 * search->least_move || share == 1 ? 2 : 0; i < COUNT_OF(shares); i++) {
        add_waypoint(search, parent, move,
                     pose_screw_lerp(pose_identity(), further, share == 1 ? 1 : share * shares[i]));
    }
    return true;
}

// Moves come in opposite pairs, and the line that led here has been gone along already.
static bool try_slides(lattice *search, int index, pose_list *path)
{
    part_mover *mover = search->mover;
    waypoint at = search->tree.items[index];
    int line = at.move >= 0 && at.move < mover->directions.count ? at.move / 2 : -1;
    for (int move = 0; move < mover->directions.count; move++) {
        if (at.move >= 0 && move / 2 == at.move / 2) {
            continue;
        }
        vec3d direction = mover->directions.items[move];
        pose3d exit = mover_exit(mover, at.motion, direction);
        if (mover_travel(mover, at.motion, pose_at(vec_scale(direction, search->least_move)), true) < 1) {
            continue;
        }
        double share = mover_travel(mover, at.motion, exit, false);
        if (share == 1) {
            waypoints_append_branch(path, &search->tree, index);
            PUSH(*path, pose_mul(exit, at.motion));
            return true;
        }
        add_stops(search, index, move, exit, share);
        search->has_room |=
            line >= 0 && fabs(vec_dot(mover->directions.items[2 * (size_t)line], direction)) < 0.99;
        line = line < 0 ? move / 2 : line;
    }
    return false;
}

static void try_turns(lattice *search, int index)
{
    part_mover *mover = search->mover;
    waypoint at = search->tree.items[index];
    for (int i = 0; i < 2 * mover->axes.count; i++) {
        int move = mover->directions.count + i;
        ray axis = mover->axes.items[i / 2];
        pose3d turn = pose_turn_about(
            vec_scale(quat_rotate(at.motion.rotation, axis.direction), i % 2 ? WIDEST_TURN : -WIDEST_TURN),
            pose_apply(at.motion, axis.origin));
        if (at.move < 0 || move / 2 != at.move / 2 || (move == at.move && at.depth == 1)) {
            add_stops(search, index, move, turn, mover_travel(mover, at.motion, turn, false));
        }
    }
}

search_result mover_search_lattice(part_mover *mover, pose_list *path)
{
    lattice search = {mover, .least_move = clamped(0.04 * mover->radius, 0.15, 1.2)};
    PUSH(search.tree, (waypoint){LAST(*path), -1, 0, -1});
    bool found = false;
    int index = 0;
    for (; index < search.tree.count && !found && mover_has_time(mover); index++) {
        found = try_slides(&search, index, path);
        if (!found && search.tree.items[index].depth < 2) {
            try_turns(&search, index);
        }
    }
    free(search.tree.items);
    return found                                          ? SEARCH_FOUND
           : search.has_room || index < search.tree.count ? SEARCH_UNDECIDED
                                                          : SEARCH_CONFINED;
}
