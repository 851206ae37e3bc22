// The continuous problem for one distribution of nodes: its variables, its cost, and a row for each primitive
// constraint.
//
// Variables and rows are all in millimetres; angles are multiplied by `scale`. A leg runs from one node to
// the next, and an element is a straight (even) or an arc (odd), counted from upstream.
#pragma once

#include "base/random.h"
#include "design/route/route.h"

enum {
    ROUTE_MOST_VARIABLES =
        3 * ROUTE_MOST_BENDS + ROUTE_MOST_TARGETS + 3 * ROUTE_MOST_SECTIONS + ROUTE_MOST_GROUPS
};

typedef struct route_leg {
    vec3d direction;
    double span;
    bool held; // in a given direction, which makes its rows linear; its span then has a sign
} route_leg;

typedef struct route_bend {
    double turn;
    vec3d turn_by_in, turn_by_out; // its gradients in the two directions
    double setback, setback_rate;  // from the node to each tangent, and its derivative in the turn
    double half_cosine, half_sine;
} route_bend;

typedef enum row_kind {
    ROW_AT_LEAST_ZERO,
    ROW_ZERO,
    ROW_LINEAR_ZERO
} row_kind;

typedef struct route_row {
    double value;
    row_kind kind;
    int rule;
} route_row;

// A piece of an element and a zone; or, if the zone is -1, two elements.
typedef struct near_pair {
    int element, other, zone;
} near_pair;

typedef struct route_model {
    const route_spec *spec;
    tube_route route;
    bool easy; // whether what the bender can make is left out
    double radius, scale;
    int size, first_station, first_normal, first_group; // of the variables, which begin with the inner nodes
    ARRAY(near_pair) watched;                           // the only pairs that have rows

    double x[ROUTE_MOST_VARIABLES];
    route_leg legs[ROUTE_MOST_NODES];
    route_bend bends[ROUTE_MOST_NODES]; // by node

    // The quantity that is being measured. Each `by_` function adds to its gradient by the chain rule.
    bool with_slopes;
    double value, slope[ROUTE_MOST_VARIABLES];

    double cost, cost_slope[ROUTE_MOST_VARIABLES];
    double worst_in_group[ROUTE_MOST_GROUPS];
    ARRAY(route_row) rows;
    ARRAY(double) slopes; // `size` for each row
} route_model;

// ---- measures.c ----

// Sets the variables from a route. The model starts as zeros, and keeps its memory between uses.
void route_model_begin(route_model *model, const route_spec *spec, const tube_route *route, bool easy);
void route_model_free(route_model *model);

// Works out the route, its legs and its bends from the variables.
void route_model_place(route_model *model);

void measure(route_model *model, double value);
void route_chain_node(route_model *model, int node, vec3d gradient);
void route_chain_direction(route_model *model, int leg, vec3d gradient);
void route_chain_span(route_model *model, int leg, double rate);
void route_chain_turn(route_model *model, int node, double rate);
void route_chain_setback(route_model *model, int node, double rate);

// Each of these makes rows and costs of what has been measured. `unit` turns it into millimetres.
void route_keep_above(route_model *model, route_limit least, double unit, int rule);
void route_keep_below(route_model *model, route_limit most, double unit, int rule);
void route_keep_zero(route_model *model, row_kind kind, double unit, int rule);

// ---- rows.c ----

// The cost and the rows at the variables.
void route_model_evaluate(route_model *model, bool with_slopes);

// ---- clearance.c ----

// Adds the pairs that come within a margin of their limits, and returns how many of those added are past
// them.
int route_watch_near_pairs(route_model *model, double margin);
void route_add_clearance_rows(route_model *model);

// ---- solve.c ----

typedef enum solve_depth {
    SOLVE_FEASIBLE,
    SOLVE_ROUGHLY,
    SOLVE_WELL,
    SOLVE_FINELY
} solve_depth;

// Moves the model's route to where it keeps every row, and then to its least cost. On failure the rows show
// what is broken.
bool route_model_solve(route_model *model, solve_depth depth);

// ---- guess.c ----

// More nodes than are needed, through every target and round the zones. Each call with the same `taken` goes
// another way round them, if it can. Returns whether any zone was in the way.
bool route_guess(const route_spec *spec, random_generator *generator, point_list *taken,
                 tube_route *out_route);
