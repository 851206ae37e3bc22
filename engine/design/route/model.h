// The nonlinear program for a route with a fixed number of nodes: its variables, its cost, and one row for
// each scalar constraint.
//
// Variables and rows are all in millimetres; angles are multiplied by `scale`. An element is a straight (even
// numbers) or an arc (odd numbers), counted from upstream. A station is the distance along a segment at which
// a target is met. A setback is the distance from a node to the ends of its arc.

#pragma once

#include "base/random.h"
#include "design/route/route.h"

enum {
    ROUTE_MOST_VARIABLES =
        3 * ROUTE_MOST_BENDS + ROUTE_MOST_TARGETS + 3 * ROUTE_MOST_SECTIONS + ROUTE_MOST_GROUPS
};

typedef struct route_segment {
    vec3d direction;
    double span;
    bool held; // in a given direction, which makes its rows linear; its span then has a sign
} route_segment;

typedef struct route_bend {
    double turn;
    vec3d turn_by_in, turn_by_out; // its gradients in the two directions
    double setback, setback_rate;  // from the node to each tangent, and its derivative in the turn
    double half_cosine, half_sine;
} route_bend;

typedef enum route_row_kind {
    ROUTE_ROW_AT_LEAST_ZERO,
    ROUTE_ROW_ZERO,
    ROUTE_ROW_LINEAR_ZERO
} route_row_kind;

typedef struct route_row {
    double value;
    route_row_kind kind;
    int rule;
} route_row;

static inline bool route_element_is_arc(int element)
{
    return element % 2 == 1;
}

// The node that an arc goes round, or that a straight starts from.
static inline int route_element_node(int element)
{
    return (element + 1) / 2;
}

enum {
    ROUTE_NO_ZONE = -1
};

// A piece of an element and a zone; or, with ROUTE_NO_ZONE, two elements.
typedef struct route_near_pair {
    int element, zone;
    int piece; // of the element, beside a zone
    int other; // the second element, where there is no zone
} route_near_pair;

typedef struct route_model {
    const route_spec *spec;
    tube_route route;
    bool relaxed; // whether the bender's limits are left out
    double radius, scale;
    int size, first_station, first_normal, first_group; // of the variables, which begin with the inner nodes
    ARRAY(route_near_pair) watched;                     // the only pairs that have rows

    double x[ROUTE_MOST_VARIABLES];
    route_segment segments[ROUTE_MOST_NODES];
    route_bend bends[ROUTE_MOST_NODES]; // by node

    // The quantity that is being measured. A row is made in three steps: route_begin_measure sets the value,
    // each route_chain_ function adds to its gradient by the chain rule, and a route_keep_ function bounds
    // it.
    bool with_gradients;
    double value, gradient[ROUTE_MOST_VARIABLES];

    double cost, cost_gradient[ROUTE_MOST_VARIABLES];
    double worst_in_group[ROUTE_MOST_GROUPS];
    ARRAY(route_row) rows;
    ARRAY(double) jacobian; // `size` numbers for each row
} route_model;

// ---- measures.c ----

// Sets the variables from a route. The model starts as zeros, and keeps its memory between uses.
void route_model_begin(route_model *model, const route_spec *spec, const tube_route *route, bool relaxed);
void route_model_free(route_model *model);

// Works out the route, its segments and its bends from the variables.
void route_model_place(route_model *model);

void route_begin_measure(route_model *model, double value);
void route_chain_node(route_model *model, int node, vec3d gradient);
void route_chain_direction(route_model *model, int segment, vec3d gradient);
void route_chain_span(route_model *model, int segment, double rate);
void route_chain_turn(route_model *model, int node, double rate);
void route_chain_setback(route_model *model, int node, double rate);

// Each of these makes rows and costs of what has been measured. `unit` turns it into millimetres.
void route_keep_above(route_model *model, route_limit least, double unit, int rule);
void route_keep_below(route_model *model, route_limit most, double unit, int rule);
void route_keep_zero(route_model *model, route_row_kind kind, double unit, int rule);

// ---- rows.c ----

// The cost and the rows at the variables.
void route_model_evaluate(route_model *model, bool with_gradients);

// ---- clearance.c ----

// Starts to watch each pair that comes within `margin` of its limit. Returns how many of the new pairs are
// already past their limits.
int route_watch_near_pairs(route_model *model, double margin);
void route_add_clearance_rows(route_model *model);

// ---- solve.c ----

typedef enum route_solve_depth {
    ROUTE_SOLVE_FEASIBLE,
    ROUTE_SOLVE_ROUGHLY,
    ROUTE_SOLVE_WELL,
    ROUTE_SOLVE_FINELY
} route_solve_depth;

// Moves the model's route to where it keeps every row, and then to its least cost. On failure the rows show
// what is broken.
bool route_model_solve(route_model *model, route_solve_depth depth);

// ---- guess.c ----

// Makes a first route through every target and round the zones, with more nodes than it needs.
// `used_waypoints` collects the waypoints used, so that the next call goes another way if it can. Returns
// whether any zone was in the way.
bool route_guess(const route_spec *spec, random_generator *generator, point_list *used_waypoints,
                 tube_route *out_route);
