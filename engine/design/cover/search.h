// The state that the stages of cover synthesis share.

#pragma once

#include "design/cover/cover.h"

// Rows and columns of samples, both ends included.
typedef struct cover_patch {
    int low[2], high[2];
} cover_patch;

// How far a control point moves, and which way, for one unit of a variable.
typedef struct cover_displacement {
    int point;
    vec3d direction;
} cover_displacement;

// One variable of the search. It moves some control points, each in a direction of its own.
typedef struct cover_variable {
    int first_displacement, displacement_count;
    cover_patch reach;
} cover_variable;

// A sample also stands for the chords and the cell that lead from it to the next row and column.
typedef struct cover_sample {
    vec3d point;
    double chords[2], area, skew, nearness, inside;
    vec3d anchor; // it is near nothing while it stays within `room` of this
    double room;
} cover_sample;

typedef struct cover_sums {
    double chords, area, skew, nearness, inside;
    double unevenness[2][COVER_MOST_SAMPLES]; // of each line that runs in a direction
} cover_sums;

// An edge of the control net that leaves the surface's boundary, and how it lay at the start. The vectors are
// divided by its starting length.
typedef struct cover_net_edge {
    int outer, inner;
    vec3d inward, normal;
} cover_net_edge;

typedef struct cover_grid {
    int count[2];
    double at[2][COVER_MOST_SAMPLES];
    double basis[2][NURBS_MOST_COUNT][COVER_MOST_SAMPLES];
    int low[2][NURBS_MOST_COUNT], high[2][NURBS_MOST_COUNT]; // the samples that a control point moves
    double *inverse_weights;
    cover_sample *samples;
    cover_sums sums;
    double start_chords;
    ARRAY(cover_net_edge) net_edges;
    bool feels_obstacles;
} cover_grid;

// Samples miss an obstacle that is thinner than their spacing, and cannot tell above from below. So clearance
// is enforced from the obstacle's side. A constraint is a point of an obstacle, with a signed distance to its
// projection on the surface. For a limit the roles are swapped: the point on the surface is given.
typedef struct cover_constraint {
    int obstacle;
    vec3d point;
    nurbs_sample projection;
    double slack;      // beyond the distance that is aimed for
    vec3d away;        // the direction in which the projection should move
    bool crossed;      // whether it is on the wrong side
    double multiplier; // of the augmented Lagrangian
    double safe_until; // it cannot be violated before the search's `travel_bound` reaches this
} cover_constraint;

typedef struct cover_aim {
    double side;     // 1 if the obstacle is behind the surface's normal, or else -1
    double distance; // a little over its clearance
} cover_aim;

typedef ARRAY(cover_fault) cover_fault_list;

typedef struct cover_search {
    const cover_spec *spec;
    cover_observer observer;
    nurbs surface;
    int closed_direction;
    double size;   // the side of a square with the area of the start
    double margin; // aimed for beyond each clearance, so that the proof has room
    double facing; // 1 if the normal points outward, or else -1
    ARRAY(cover_variable) variables;
    ARRAY(cover_displacement) displacements;
    cover_grid grid;
    ARRAY(cover_constraint) constraints;
    cover_aim *aims;     // by obstacle
    double travel_bound; // no point of the surface has travelled farther
    int evaluations;
} cover_search;

// ---- cover.c ----

cover_search *cover_search_begin(const cover_spec *spec, cover_observer observer);
void cover_search_end(cover_search *search);

// Returns false if cancelled.
bool cover_report(const cover_search *search, const char *stage, double fraction);

// ---- variables.c ----

void cover_list_variables(cover_search *search);

// ---- grid.c ----

void cover_grid_begin(cover_search *search);

static inline int cover_sample_count(const cover_grid *grid)
{
    return grid->count[0] * grid->count[1];
}

static inline int cover_sample_index(const cover_grid *grid, int i, int j)
{
    return i * grid->count[1] + j;
}

// The samples whose costs depend on a control point.
cover_patch cover_reach(const cover_search *search, int point);

// Moves the samples as a shift of one control point does.
void cover_shift_samples(cover_search *search, int point, vec3d shift);

// ---- costs.c ----

// Brings the costs of some samples up to date, or evaluates the whole surface afresh.
void cover_measure_patch(cover_search *search, cover_patch patch);
void cover_measure_all(cover_search *search);

// The weighted sum, as last measured. `out_costs` may be NULL.
double cover_total(const cover_search *search, double out_costs[COVER_COST_COUNT]);

// Adds that sum's gradient, by control point.
void cover_add_gradient(const cover_search *search, vec3d *gradient);

// ---- constraints.c ----

// Chooses the side for each obstacle, and gives it its first constraints.
void cover_place_constraints(cover_search *search);

// Adds constraints at the worst faults. It sorts the list.
void cover_add_constraints(cover_search *search, cover_fault_list *faults);

// The first updates one projection, starting from where it was. The second restarts, from the nearest sample,
// every constraint that the surface may be near.
void cover_project_constraint(const cover_search *search, cover_constraint *constraint);
void cover_reproject_constraints(cover_search *search);

// Returns the constraint with the least slack, or NULL if there are none.
const cover_constraint *cover_worst_constraint(const cover_search *search);

// ---- annealing.c ----

typedef struct cover_schedule {
    int temperatures, sweeps; // each sweep tries every variable once
    double heat;              // as in a spec
    double cooling;           // the last temperature, as a share of the first
    double goal;              // it stops at this cost
    bool whole_surface;       // whether to evaluate all of it for each move, as the patent does
} cover_schedule;

// Ends on the best surface that it met. Returns false if cancelled.
bool cover_anneal(cover_search *search, cover_schedule schedule);

// ---- polish.c ----

// One round of the augmented Lagrangian method: it minimises, and then updates the multipliers. Returns the
// share by which the cost fell.
double cover_polish(cover_search *search, double penalty, int steps);

// ---- proof.c ----

// Adds a fault unless every point of a surface or curve keeps each obstacle's clearance. If it adds none, it
// returns a distance, about `tolerance` short of the true one, that nothing but limits comes within.
double cover_prove(const cover_spec *spec, const nurbs *surface, double tolerance, cover_fault_list *faults);
