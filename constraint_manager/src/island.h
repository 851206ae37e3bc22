// The solver's view of the objects that one drag or one new constraint can move.
//
// Objects that cannot move apart are merged into nodes; node 0 is the ground. A spanning tree joins the
// nodes by links, which move in their own joint coordinates and so always hold exactly. Every other
// constraint is cut, and held by equations. Nodes that a loop runs through form the core, and the rest
// are branches. All places are measured from the island's origin, which lies near the action.

#pragma once

#include "graph.h"
#include "six.h"

// A pivot smaller than this, in local terms, marks a row that the others imply.
#define RANK_THRESHOLD 1e-3

// No node turns farther in one step, so that a linkage stays on its branch.
#define MAX_STEP_TURN 0.35

// The weight of a follower's motion against a hand's wish.
#define LEAST_DAMPING 1e-6

// Equations hold to this many millimetres, unless redundant ones disagree.
#define CLOSED 1e-9

enum {
    GROUND = 0
};

// The rate of a term is its wrench times the twist of the second node relative to the first.
typedef struct term {
    int nodes[2];
    six wrench;
} term;

// An equation, value = 0, or a bound, value >= 0, with its analytic derivative.
typedef struct row {
    term terms[2]; // only a gear has two
    int term_count;
    double value;
    double allowance; // the error that redundancy excuses
} row;

// All the constraints between a node and its parent, as one joint. It is in the node's frame.
typedef struct link {
    vec3d anchor;
    int lock_count;
    six basis[6]; // orthonormal in local terms at the anchor: first what is locked, then what is free
} link;

typedef struct node {
    int object; // whose frame is the node's
    int parent; // always an earlier node
    int front;  // or -1 outside the core
    vec3d own_centre;
    double radius;

    pose3d start;                // island from node, when loaded
    pose3d motion, saved_motion; // since then
    pose3d increment;            // in the latest step
    vec3d centre;
    six trend, last_step; // in local terms: the last step that was committed, and that was taken

    link link;
    six axes[6];  // the link's freedoms as twists, at the same places as in its basis
    six duals[6]; // in the core, all of its basis as wrenches

    // The factorisation. The metric includes that of the branches which hang from the node.
    six metric[6];
    six couplings[6];
    double compliances[6], loads[6];
} node;

typedef struct member {
    int body;
    int group; // union-find, while building; then the node
    box3d box; // in the world, while building
} member;

// One step of the core's sparse elimination: a node, and those it still touches when its turn comes.
typedef struct front {
    int first_node, node_count; // in `front_nodes`; its own comes first
    int parent;                 // the front that takes what is left, or -1
    int row_count, row_capacity;
    size_t metric, rows, expressions; // in `numbers`
    int pivots[6];
    double compliances[6], loads[6];
} front;

typedef CM_ARRAY(six) six_array;

typedef struct island {
    int64_t *work; // the manager's count

    // What it was built for.
    uint64_t revision;
    int_array held; // the objects of each grip, each followed by -1
    int_array left_out;

    CM_ARRAY(member) members; // the first stands for the ground
    int_array constraints;    // all that touch a member
    CM_ARRAY(node) nodes;
    int_array cut, limited; // constraints
    double scale;           // the typical radius of a node

    CM_ARRAY(front) fronts;
    int_array front_nodes;
    CM_ARRAY(double) numbers;
    int usual_rank;

    // The present linearisation.
    vec3d origin;
    uint64_t mark; // carried by the members while it is loaded
    CM_ARRAY(row) equations, bounds;
    int rank;
    double weakest_pivot;
    six_array forces, steps, spare_steps, responses, local;
} island;

// What to build an island for.
typedef struct island_request {
    const cm_grip *grips; // only their objects matter
    int grip_count;
    const int *left_out; // constraints to do without
    int left_out_count;

    int closing;       // a constraint that does not hold yet, or -1
    bool only_movable; // whether all objects but `movable` and those held are locked
    cm_object_list movable;
    bool in_one_piece; // whether attached objects are merged even if something holds them
} island_request;

// A hand's pull on a node: the cost is the squared miss of a point, plus that of the turn.
typedef struct pull {
    int node;
    vec3d point;
    double turn_weight;
    vec3d miss, turn_miss;
} pull;

// A stop in the island's terms, as it was when loaded.
typedef struct obstacle {
    int nodes[2];
    vec3d point, normal;
    double gap;
} obstacle;

typedef struct saved_pose {
    int object;
    pose3d pose;
} saved_pose;

typedef struct saved_angle {
    int constraint;
    double angle;
} saved_angle;

// Each use has its own island, so that asking a question never changes how a drag goes.
enum {
    DRAG_ISLAND,
    TRIAL_ISLAND,
    RETRIAL_ISLAND,
    QUERY_ISLAND,
    CLOSING_ISLAND,
    ISLAND_COUNT
};

struct solver {
    island islands[ISLAND_COUNT];
    CM_ARRAY(obstacle) obstacles;

    // What the last commit replaced.
    CM_ARRAY(saved_pose) saved_poses;
    CM_ARRAY(saved_angle) saved_angles;
    uint64_t revertible_revision;

    // Scratch space for building.
    int_array order, places, queue, left_out, unbundled;
    CM_ARRAY(member) sorted_members;
    CM_ARRAY(struct bundle) bundles;
    CM_ARRAY(int_array) neighbours;
    six_array candidates;
};

static inline int cm_node_of(const cm_manager *manager, const island *isle, int slot)
{
    const rigid_body *found = body_of(manager, slot);
    return found->mark == isle->mark ? found->place : GROUND;
}

// Island from object, as the solve has it now.
static inline pose3d cm_pose_in(const cm_manager *manager, const island *isle, int slot)
{
    pose3d pose = manager->objects.items[slot].pose;
    pose.position = vec_sub(pose.position, isle->origin);
    int place = cm_node_of(manager, isle, slot);
    return place == GROUND ? pose : pose_mul(isle->nodes.items[place].motion, pose);
}

static inline double cm_row_rate(const row *linear, const six *twists)
{
    double rate = 0;
    for (const term *part = linear->terms; part < linear->terms + linear->term_count; part++) {
        rate +=
            six_dot(&part->wrench, &twists[part->nodes[1]]) - six_dot(&part->wrench, &twists[part->nodes[0]]);
    }
    return rate;
}

// ---- island.c ----

void cm_solver_destroy(solver *doomed);

// These return false, or NULL, when out of memory. The island is left loaded.
bool cm_build_island(cm_manager *manager, island *isle, const island_request *request);
island *cm_island_for(cm_manager *manager, int use, const island_request *request);

// Moves the objects to where the solve has put them.
bool cm_commit(cm_manager *manager, island *isle);

// ---- gather.c ----

// Finds the members and constraints, in an order that depends on geometry alone, and merges what is
// held or carried as one. Marks each member's object with its place, and returns the mark, or 0.
uint64_t cm_gather(cm_manager *manager, island *isle, const island_request *request);

int cm_group_of(island *isle, int place);
void cm_merge_groups(island *isle, int a, int b);

// ---- tree.c ----

// Makes the nodes, their links, and the lists of cut and limited constraints.
bool cm_grow_tree(cm_manager *manager, island *isle, uint64_t gathered, const island_request *request);

// ---- response.c ----

// The weights on a node's squared slide and squared turn.
typedef struct damping {
    double slide, turn;
} damping;

// Factorises: the cost is every node's weighted motion, plus the pulls' squared misses.
void cm_factor(island *isle, damping weights, const pull *pulls, int pull_count);

// The twists of least cost under `isle->forces`, which are used up. With `mend` they also make the
// equations hold, to first order; without, they leave the equations' values as they are.
void cm_respond(island *isle, bool mend, six *out_twists);

// The force that a node's metric puts up against a twist, given in local terms.
six cm_inertia(const island *isle, damping weights, const node *moving, const six *local_twist);

// ---- bounds.c ----

enum {
    MAX_ACTIVE_BOUNDS = 48
};

// Changes `isle->steps` as little as it can to keep within the bounds. False if too many bear at once.
bool cm_respect_bounds(island *isle);

// ---- closure.c ----

typedef struct strain {
    double worst;
    bool excusable; // whether every error is within its allowance
} strain;

typedef struct stride {
    double travel, turn;
} stride;

// Evaluates the equations and bounds where the nodes are now.
strain cm_linearise(cm_manager *manager, island *isle);

// The most that `isle->steps` moves any point and turns any node.
stride cm_measure_steps(const island *isle);

void cm_advance(island *isle, double share);

// Mends the equations and bounds by least motion. Returns how far that went, or -1 if it failed.
double cm_close(cm_manager *manager, island *isle, int max_iterations);

// ---- drag.c ----

// Solves without committing, and returns whether it got as near as it can.
bool cm_approach(cm_manager *manager, island *isle, const cm_drag *drag);

// ---- freedoms.c ----

// An orthonormal basis of a node's possible twists, in local terms. Returns its size.
int cm_node_freedoms(island *isle, int place, six out_basis[6]);
