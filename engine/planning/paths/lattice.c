// A breadth-first search over slides and turns. In a tight fit the next move opens up only at certain places
// along the last: at its end, as a bayonet's pin finds its slot, or wherever a channel's roof has an opening.
// Those places are found exactly. The part is pressed a little way into the wall, and carried along until it
// no longer overlaps anything.

#include "planning/paths/mover.h"

// A move that is blocked stops this many millimetres short of the contact.
#define BACK_OFF 0.04
#define WIDEST_TURN (PI / 2)

// Slides whose cosine is under this, about 8 degrees apart, are along different lines.
#define SAME_LINE_COSINE 0.99

// The shortest move that counts is a share of the part's radius, within limits in millimetres.
#define LEAST_MOVE_SHARE 0.04
#define LEAST_MOVE_FLOOR 0.15
#define LEAST_MOVE_CEILING 1.2

// A part runs freely in a direction if it can make this many of the shortest moves.
#define FREE_RUN 3

enum {
    MOST_MOVES = 8,
    MOST_MOVES_BEFORE_A_TURN = 2,
    MOST_WAYPOINTS = 400,
    MOST_OPENINGS = 6, // to one side of one move
    WALL_PROBES = 4,
    WORK_FOR_A_LOOSE_PART = 200000
};

// A slide or a turn from the waypoint that is being explored.
typedef struct lattice_move {
    pose3d motion;   // as far as it is tried
    vec3d direction; // of the slide, or of the turn's axis
    bool is_turn;
    double length; // of that motion
    double share;  // that is clear; negative if it was not tried
} lattice_move;

typedef struct lattice {
    part_mover *mover;
    direction_list directions; // the mover's, and those of the channel that it is in
    waypoint_list tree;
    ARRAY(lattice_move) moves; // in opposite pairs, the slides before the turns
    double least_move;         // less than this is only play in a fit
} lattice;

static pose3d part_of_move(const lattice_move *move, double share)
{
    return pose_screw_lerp(pose_identity(), move->motion, share);
}

static void add_waypoint(lattice *search, int parent, int move, double share, double spacing)
{
    const waypoint *from = &search->tree.items[parent];
    pose3d motion = pose_unit(pose_mul(part_of_move(&search->moves.items[move], share), from->motion));
    waypoint child = {motion, parent, from->depth + 1, move};
    for (int i = 0; i < search->tree.count; i++) {
        if (mover_distance(search->mover, search->tree.items[i].motion, motion) < spacing) {
            return;
        }
    }
    if (child.depth < MOST_MOVES && search->tree.count < MOST_WAYPOINTS) {
        PUSH(search->tree, child);
    }
}

static void list_moves(lattice *search, const waypoint *origin)
{
    const part_mover *mover = search->mover;
    search->moves.count = 0;
    for (int i = 0; i < search->directions.count; i++) {
        vec3d direction = search->directions.items[i];
        pose3d exit = mover_exit(mover, origin->motion, direction);
        PUSH(search->moves, (lattice_move){exit, direction, false, vec_length(exit.position), -1});
    }
    for (int i = 0; i < 2 * mover->axes.count && origin->depth <= MOST_MOVES_BEFORE_A_TURN; i++) {
        ray axis = mover->axes.items[i / 2];
        vec3d direction = quat_rotate(origin->motion.rotation, axis.direction);
        double angle = i % 2 ? WIDEST_TURN : -WIDEST_TURN;
        pose3d turn = pose_turn_about(vec_scale(direction, angle), pose_apply(origin->motion, axis.origin));
        double length = mover_distance(mover, origin->motion, pose_mul(turn, origin->motion));
        PUSH(search->moves, (lattice_move){turn, direction, true, length, -1});
    }
}

// The line that led to a waypoint has been explored already, except that a turn may go on.
static bool is_worth_trying(const lattice *search, const waypoint *origin, int move)
{
    return origin->move < 0 || move / 2 != origin->move / 2 ||
           (move == origin->move && search->moves.items[move].is_turn);
}

// Most moves are stopped at once, which a short cast shows sooner than a long one.
static void measure_move(lattice *search, const waypoint *origin, lattice_move *move)
{
    pose3d probe = part_of_move(move, lesser(search->least_move / move->length, 1));
    move->share = 0;
    if (mover_travel(search->mover, origin->motion, probe, true) == 1) {
        move->share = mover_travel(search->mover, origin->motion, move->motion, false);
    }
}

// Whether carrying the part along one move keeps it pressed in the direction of another.
static bool is_side_of(const lattice_move *move, const lattice_move *side)
{
    double cosine = fabs(vec_dot(move->direction, side->direction));
    if (move->is_turn) {
        return !side->is_turn && cosine > PARALLEL;
    }
    return side->is_turn || cosine < SAME_LINE_COSINE;
}

// Adds a waypoint in the middle of each stretch of a move from which another move goes farther than it does
// from the start.
static void add_openings(lattice *search, int index, int move_index, const lattice_move *side)
{
    part_mover *mover = search->mover;
    const lattice_move *move = &search->moves.items[move_index];
    double side_share = side->share + search->least_move / side->length;
    pose3d pressed = pose_mul(part_of_move(side, lesser(side_share, 1)), search->tree.items[index].motion);
    pose3d run = part_of_move(move, move->share);
    double least_share = search->least_move / (move->share * move->length);
    double start = 0;
    for (int count = 0; count < MOST_OPENINGS && start < 1; count++) {
        mover_place(mover, pressed);
        start = collision_find_clearing(mover->world, (shape_cast){.parts = &mover->parts, run}, start,
                                        mover->work_limit);
        if (start > 1) {
            return;
        }
        pose3d entry = pose_mul(pose_screw_lerp(pose_identity(), run, start), pressed);
        pose3d rest = pose_screw_lerp(pose_identity(), run, 1 - start);
        double width = (1 - start) * mover_travel(mover, entry, rest, false);
        if (start > 0) {
            add_waypoint(search, index, move_index, move->share * (start + width / 2), LINEAR_SLOP);
        }
        start += width + least_share;
    }
}

static void add_waypoints_along(lattice *search, int index, int move_index)
{
    const lattice_move *move = &search->moves.items[move_index];
    if (move->share * move->length < search->least_move) {
        return;
    }
    double end = move->share < 1 ? move->share - BACK_OFF / move->length : 1;
    add_waypoint(search, index, move_index, end, search->least_move / 2);
    for (int i = 0; i < search->moves.count && mover_has_time(search->mover); i++) {
        const lattice_move *side = &search->moves.items[i];
        bool is_principal = side->is_turn || i < PRINCIPAL_DIRECTIONS;
        if (is_principal && side->share >= 0 && side->share < 1 && is_side_of(move, side)) {
            add_openings(search, index, move_index, side);
        }
    }
}

static bool explore(lattice *search, int index, pose_list *path)
{
    waypoint origin = search->tree.items[index];
    list_moves(search, &origin);
    for (int i = 0; i < search->moves.count; i++) {
        lattice_move *move = &search->moves.items[i];
        if (!is_worth_trying(search, &origin, i)) {
            continue;
        }
        measure_move(search, &origin, move);
        if (!move->is_turn && move->share == 1) {
            waypoints_append_branch(path, &search->tree, index);
            PUSH(*path, pose_mul(move->motion, origin.motion));
            return true;
        }
    }
    for (int i = 0; i < search->moves.count; i++) {
        add_waypoints_along(search, index, i);
    }
    return false;
}

static bool can_slide(const lattice *search, pose3d from, int direction, int move_count)
{
    vec3d shift = vec_scale(search->directions.items[direction], move_count * search->least_move);
    return mover_travel(search->mover, from, pose_at(shift), true) == 1;
}

// The line along the obstacle's face at a contact and square to a direction, or zero if the face is not flat.
static vec3d line_along_wall(const part_mover *mover, const contact_point *contact, vec3d direction)
{
    int side = list_find(&mover->parts, contact->parts[0]) >= 0;
    const cad_shape *shape = part_shape(planning_assembly(mover->planning), contact->parts[side]);
    int index = contact->faces[side] < 0 ? -1 : shape->mesh.faces.items[contact->faces[side]].surface;
    if (index < 0 || shape->surfaces.items[index].type != CM_PLANE) {
        return vec(0, 0, 0);
    }
    quatd rotation = collision_pose(mover->world, contact->parts[side]).rotation;
    return vec_cross(direction, quat_rotate(rotation, shape->surfaces.items[index].axis));
}

// A round stud in a loose slot has no mate or face that shows which way the slot runs. So it is pushed to
// each side of its first direction, and the walls that it meets give the line. Returns whether a flat wall is
// close by.
static bool add_channel_directions(lattice *search, pose3d start)
{
    part_mover *mover = search->mover;
    vec3d axis = search->directions.items[0];
    vec3d side = vec_perpendicular(axis);
    contact_list contacts = {0};
    mover_place(mover, start);
    for (int i = 0; i < WALL_PROBES; i++) {
        collision_test_motion(mover->world, &mover->parts, pose_at(vec_scale(side, mover->radius)),
                              &contacts);
        side = vec_cross(axis, side);
    }
    bool has_wall = false;
    for (int i = 0; i < contacts.count; i++) {
        vec3d line = line_along_wall(mover, &contacts.items[i], axis);
        has_wall =
            has_wall || (vec_length(line) > 0 && contacts.items[i].gap < FREE_RUN * search->least_move);
        int old_count = search->directions.count;
        directions_add(&search->directions, line);
        bool is_useful = false;
        for (int k = old_count; k < search->directions.count && !is_useful; k++) {
            is_useful = can_slide(search, start, k, FREE_RUN);
        }
        if (!is_useful) {
            search->directions.count = old_count;
        }
    }
    free(contacts.items);
    return has_wall;
}

// Whether the part has no mate and hangs free of its obstacles, as one link of a chain does.
static bool is_loose(lattice *search, pose3d start)
{
    part_mover *mover = search->mover;
    const sim_mate_list *mates = &mover->planning->mates;
    for (int i = 0; i < mates->count; i++) {
        const int *parts = mates->items[i].parts;
        if (list_find(&mover->parts, parts[0]) >= 0 || list_find(&mover->parts, parts[1]) >= 0) {
            return false;
        }
    }
    for (int i = 0; i < PRINCIPAL_DIRECTIONS; i++) {
        if (!can_slide(search, start, i, 1)) {
            return false;
        }
    }
    return true;
}

// A loose part has countless places to go and no fit to guide it, so it is soon left to the sampler.
bool mover_search_lattice(part_mover *mover, pose_list *path)
{
    lattice search = {
        mover, .least_move = clamped(LEAST_MOVE_SHARE * mover->radius, LEAST_MOVE_FLOOR, LEAST_MOVE_CEILING)};
    PUSH(search.tree, (waypoint){LAST(*path), -1, 0, -1});
    for (int i = 0; i < mover->directions.count; i++) {
        PUSH(search.directions, mover->directions.items[i]);
    }
    bool has_wall = add_channel_directions(&search, LAST(*path));
    int64_t short_limit = collision_work(mover->world) + WORK_FOR_A_LOOSE_PART;
    if (!has_wall && short_limit < mover->work_limit && is_loose(&search, LAST(*path))) {
        mover->work_limit = short_limit;
    }
    bool is_found = false;
    for (int index = 0; index < search.tree.count && !is_found && mover_has_time(mover); index++) {
        is_found = explore(&search, index, path);
    }
    free(search.directions.items);
    free(search.tree.items);
    free(search.moves.items);
    return is_found;
}
