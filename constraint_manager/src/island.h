// The solver's view of the objects that one drag or one new constraint can move.
//
// Objects that cannot move apart are merged into nodes; node 0 is the ground. A spanning tree joins the
// nodes by links, which move in their own joint coordinates and so always hold exactly. Every other
// constraint that locks anything is cut, and held by equations. Nodes that a loop runs through form the loop
// subgraph, and the rest are branches. All places are measured from the island's origin, which lies near the
// action.

#pragma once

#include "graph.h"
#include "spatial.h"
#include "tolerances.h"

enum {
    GROUND = 0
};

// The rate of a term is its wrench times the twist of the second node relative to the first.
typedef struct term {
    int nodes[2];
    spatial_vector wrench;
} term;

// An equation, value = 0, or a bound, value >= 0, with its analytic derivative.
typedef struct row {
    term terms[2]; // only a gear has two
    int term_count;
    double value;
    double allowance; // the error that is tolerated if the row is redundant
    double leeway;    // how far a stop may be crossed, if stops are redundant
} row;

// All the constraints between a node and its parent, as one joint.
typedef struct link {
    vec3d anchor;
    int lock_count;
    spatial_vector
        basis[6]; // orthonormal in local terms at the anchor: first what is locked, then what is free
} link;

typedef struct island_node {
    int object; // whose frame is the node's
    int parent; // always an earlier node
    int front;  // or -1 outside the loop subgraph
    bool held;
    bool asleep;    // its link is locked for the present step, as is every link above it
    int first_free; // of the link's basis, in the present factorisation
    vec3d own_centre;
    double radius;

    pose3d start;                          // island from node, when loaded
    pose3d motion;                         // since then
    pose3d link_motion, saved_link_motion; // the part of that which is not its parent's
    vec3d centre;
    spatial_vector trend, last_step; // in local terms: the last step that was committed, and that was taken

    // The link is in the node's frame. Each array follows the order of its basis.
    link link;
    spatial_vector start_axes[6]; // its freedoms as twists, when loaded
    spatial_vector axes[6];       // and when factorised
    spatial_vector duals[6];      // as wrenches; in the loop subgraph, its locks too

    // The factorisation. The metric includes that of the branches which hang from the node.
    spatial_vector metric[6];
    spatial_vector couplings[6];
    double compliances[6], loads[6];
} island_node;

// A vertex of the constraint graph: one body, or a rigid group with what rides on it.
typedef struct member {
    int body;        // whose frame is the member's
    box3d box;       // in the world
    int leader;      // union-find, of all merges
    int merged_into; // the member that it was merged into, or -1
    bool rides;      // on that member; otherwise the two are locked together
    bool held;
    bool anchored; // by a constraint that is in no bundle, or has limits, so that it may not ride
    bool changed;  // since it was last asked whether it can ride
    int depth;     // in bundles, from the ground
    int first_bundle;
    int node;
} member;

typedef struct placed_body {
    int body;
    int place; // its member while the island is built, and then its node
} placed_body;

// A caller's cm_stop in the island's terms, as it was when loaded.
typedef struct contact_constraint {
    int nodes[2];
    vec3d point, normal;
    double gap;
} contact_constraint;

typedef CM_ARRAY(spatial_vector) spatial_array;

// The sparse elimination of the loop subgraph: see fronts.h.
typedef struct elimination {
    CM_ARRAY(struct front) fronts;
    int_array nodes;   // of each front
    int_array indices; // each front's columns and rows
    CM_ARRAY(double) numbers, values, unknowns;
    CM_ARRAY(struct row_operation) operations;
} elimination;

typedef struct solver_island {
    int64_t *work; // the manager's count

    // What it was built for.
    uint64_t revision;
    int_array held; // the objects of each grip, each followed by -1
    int_array left_out;

    CM_ARRAY(placed_body) bodies;
    CM_ARRAY(island_node) nodes;
    int_array cut, limited_constraints; // constraints
    double scale;                       // the radius at which a turn counts as an arc
    double play;                        // how many times the slop a redundant row may be off

    elimination loops;
    int usual_rank;

    // The present linearisation.
    vec3d origin;
    uint64_t mark; // carried by the bodies while it is built or loaded
    CM_ARRAY(contact_constraint) contacts;
    double stop_leeway;
    bool has_redundant_stops;        // as far as this solve has found
    CM_ARRAY(row) equations, bounds; // the contacts have the last bounds
    int rank;
    double weakest_pivot;
    spatial_array forces, steps, spare_steps, responses;
} solver_island;

// What to build an island for.
typedef struct island_request {
    const cm_grip *grips; // only their objects matter
    int grip_count;
    const int *left_out; // constraints to do without; each is on a held body
    int left_out_count;
    const int_array *only_constraints; // if given, the only constraints besides the closing one
    bool ungrouped;                    // whether every body is a member, whatever rigid groups there are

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

// The graph that is being reduced, to make an island or rigid groups: see bundles.h.
typedef struct reduction {
    cm_manager *manager;
    uint64_t mark; // carried by its bodies
    vec3d origin;
    double scale, typical_radius;

    CM_ARRAY(member) members; // the first stands for the ground
    CM_ARRAY(placed_body) bodies;
    int_array constraints;
    int_array unbundled_constraints, limited_constraints; // constraints

    CM_ARRAY(struct constraint_tie) ties;
    CM_ARRAY(struct constraint_bundle) bundles;
    int_array table;          // a hash of the bundles, by their members
    int_array locked_bundles; // bundles whose members are still to be merged
    CM_ARRAY(struct attachment) attachments;
} reduction;

struct solver {
    solver_island islands[ISLAND_COUNT];

    // What the last commit replaced.
    CM_ARRAY(saved_pose) saved_poses;
    CM_ARRAY(saved_angle) saved_angles;
    uint64_t revertible_revision;

    // The rigid groups round the held bodies: see groups.h.
    int_array held_bodies;
    CM_ARRAY(struct rigid_group) groups;
    CM_ARRAY(struct attachment) attachments;

    // Scratch space for building.
    reduction graph;
    int_array order, places, queue, held, kept;
    CM_ARRAY(member) sorted_members;
    CM_ARRAY(int_array) neighbours;
    CM_ARRAY(struct conflict_candidate) candidates;
};

static inline int cm_node_of(const cm_manager *manager, const solver_island *island, int slot)
{
    const rigid_body *body = body_of(manager, slot);
    return body->mark == island->mark ? body->place : GROUND;
}

// Island from object, as the solve has it now.
static inline pose3d cm_pose_in(const cm_manager *manager, const solver_island *island, int slot)
{
    pose3d pose = manager->objects.items[slot].pose;
    pose.position = vec_sub(pose.position, island->origin);
    int place = cm_node_of(manager, island, slot);
    return place == GROUND ? pose : pose_mul(island->nodes.items[place].motion, pose);
}

// A bound counts as crossed if its value is less than this.
static inline double cm_least_value(const solver_island *island, const row *bound)
{
    return island->has_redundant_stops ? -bound->leeway : 0;
}

static inline double cm_row_rate(const row *equation, const spatial_vector *twists)
{
    double rate = 0;
    for (const term *part = equation->terms; part < equation->terms + equation->term_count; part++) {
        rate += spatial_dot(&part->wrench, &twists[part->nodes[1]]) -
                spatial_dot(&part->wrench, &twists[part->nodes[0]]);
    }
    return rate;
}

// ---- island.c ----

void cm_solver_destroy(solver *state);

// These return false, or NULL, when out of memory. The island is left loaded.
bool cm_build_island(cm_manager *manager, solver_island *island, const island_request *request);
solver_island *cm_island_for(cm_manager *manager, int use, const island_request *request);

// Takes back all motion since the island was loaded.
void cm_rewind(cm_manager *manager, solver_island *island);

// Moves the objects to where the solve has put them.
bool cm_commit(cm_manager *manager, solver_island *island);

// ---- response.c ----

// The weights on a node's squared slide and squared turn.
typedef struct damping {
    double slide, turn;
} damping;

// Factorises: the cost is every node's weighted motion, plus the pulls' squared misses.
void cm_factor(solver_island *island, damping weights, const pull *pulls, int pull_count);

// The twists of least cost under `island->forces`, which are used up. With `mend` they also make the
// equations hold, to first order; without, they leave the equations' values as they are. The equations may be
// newer than the factorisation.
void cm_respond(solver_island *island, bool mend, spatial_vector *out_twists);

// The force that a node's metric puts up against a twist, given in local terms.
spatial_vector cm_inertia(const solver_island *island, damping weights, const island_node *node,
                          const spatial_vector *local_twist);

// ---- bounds.c ----

// Makes room for an island's limits and for some stops. Returns false when out of memory.
bool cm_reserve_bounds(solver_island *island, int stop_count);

// Moves each stop that was crossed when the island was loaded to where its point was then.
void cm_relax_stops(solver_island *island);

// Changes `island->steps` as little as it can to keep within the bounds. False if too many are active.
bool cm_respect_bounds(solver_island *island);

// ---- closure.c ----

typedef struct closure_error {
    double worst;
    bool is_tolerated; // whether every error is within its allowance
} closure_error;

typedef struct step_size {
    double travel, turn;
} step_size;

// Evaluates the equations and bounds where the nodes are now.
closure_error cm_linearise(cm_manager *manager, solver_island *island);

// The most that `island->steps` moves any point of one node, and turns it; and the most for any node.
step_size cm_measure_step(const solver_island *island, int place);
step_size cm_measure_steps(const solver_island *island);

// Moves each link by its share of `island->steps`.
void cm_advance(solver_island *island, double share);

// Brings the nodes' motions up to date with their links'.
void cm_follow_links(solver_island *island);

// Returns whether any node was asleep.
bool cm_wake_nodes(solver_island *island);

// Enough for the errors that one step leaves.
enum {
    STEP_CLOSURE_ITERATIONS = 12
};

// Mends the equations and bounds by least motion, until no error exceeds `tolerance` or none can be made
// smaller. Returns how far that went, or -1 if it failed.
double cm_close(cm_manager *manager, solver_island *island, int max_iterations, double tolerance);

// ---- drag.c ----

// Solves without committing, from a linearisation that found `start`. Returns whether it got as near as it
// can, which is when a step would be shorter than `precision`.
bool cm_approach(cm_manager *manager, solver_island *island, const cm_drag *drag, closure_error start,
                 double precision);

// ---- conflicts.c ----

// Lists the constraints that could stand in the way of a closing one, in `manager->suspects`: those on the
// shortest loops through it first. Returns false when out of memory.
bool cm_list_conflict_candidates(cm_manager *manager, int closing, cm_object_list movable);

// ---- freedoms.c ----

// An orthonormal basis of a node's possible twists, in local terms. Returns its size.
int cm_node_freedoms(solver_island *island, int place, spatial_vector out_basis[6]);
