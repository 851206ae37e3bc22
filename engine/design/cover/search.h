// The state that the stages of cover synthesis share.

#pragma once

#include "design/cover/cover.h"

// Rows and columns of samples, both ends included.
typedef struct cover_patch {
    int low[2], high[2];
} cover_patch;

typedef struct cover_pull {
    int point;
    vec3d way;
} cover_pull;

// One variable of the search. It moves some control points, each its own way.
typedef struct cover_freedom {
    int first_pull, pull_count;
    cover_patch reach;
} cover_freedom;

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

// A leg of the net that leaves an edge, and how it lay at the start. The vectors are divided by its length
// then.
typedef struct cover_leg {
    int outer, inner;
    vec3d inward, normal;
} cover_leg;

typedef struct cover_grid {
    int count[2];
    double at[2][COVER_MOST_SAMPLES];
    double basis[2][NURBS_MOST_COUNT][COVER_MOST_SAMPLES];
    int low[2][NURBS_MOST_COUNT], high[2][NURBS_MOST_COUNT]; // the samples that a control point moves
    double *inverse_weights;
    cover_sample *samples;
    cover_sums sums;
    double start_chords;
    ARRAY(cover_leg) legs;
    bool feels_obstacles;
} cover_grid;

// Samples miss what is thinner than their spacing, and cannot tell over from under. So clearance is kept from
// the other side: a peg is a point of an obstacle, with a signed distance to its foot on the surface.
// For a limit it is the foot that is given.
typedef struct cover_constraint {
    int obstacle;
    vec3d point;
    nurbs_sample foot;
    double slack;      // beyond the distance that is aimed for
    vec3d away;        // the way for the foot to go
    bool crossed;      // whether it is on the wrong side
    double force;      // its Lagrange multiplier
    double safe_until; // on the odometer
} cover_constraint;

typedef struct cover_aim {
    double side;     // 1 if the obstacle is behind the surface's normal, or else -1
    double distance; // a little over its clearance
} cover_aim;

typedef ARRAY(cover_fault) cover_fault_list;

typedef struct cover_search {
    const cover_spec *spec;
    cover_observer audience;
    nurbs surface;
    int closed;
    double size;   // the side of a square with the area of the start
    double margin; // aimed for beyond each clearance, so that the proof has room
    double facing; // 1 if the normal points outward, or else -1
    ARRAY(cover_freedom) freedoms;
    ARRAY(cover_pull) pulls;
    cover_grid grid;
    ARRAY(cover_constraint) pegs;
    cover_aim *aims; // by obstacle
    double odometer; // no point of the surface has travelled farther
    int evaluations;
} cover_search;

// ---- cover.c ----

cover_search *cover_search_begin(const cover_spec *spec, cover_observer audience);
void cover_search_end(cover_search *search);

// Returns false if cancelled.
bool cover_report(const cover_search *search, const char *stage, double done);

// ---- variables.c ----

void cover_list_freedoms(cover_search *search);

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

// Chooses the side for each obstacle, and gives it its first pegs.
void cover_place_constraints(cover_search *search);

// Sorts the faults.
void cover_add_constraints(cover_search *search, cover_fault_list *faults);

// Finds a peg's foot near where it was, or every peg's from the nearest sample.
void cover_project_constraint(const cover_search *search, cover_constraint *peg);
void cover_reproject_constraints(cover_search *search);

// The one with the least slack, or NULL if there are none.
const cover_constraint *cover_worst_constraint(const cover_search *search);

// ---- annealing.c ----

typedef struct cover_schedule {
    int temperatures, sweeps; // each sweep tries every freedom once
    double heat;              // as in a spec
    double cooling;           // the last temperature, as a share of the first
    double goal;              // it stops at this cost
    bool whole_surface;       // whether to evaluate all of it for each move, as the patent does
} cover_schedule;

// Ends on the best surface that it met. Returns false if cancelled.
bool cover_anneal(cover_search *search, cover_schedule schedule);

// ---- polish.c ----

// One round of the augmented Lagrangian method: descends, and then corrects the pegs' forces. Returns the
// share by which the cost fell.
double cover_polish(cover_search *search, double stiffness, int steps);

// ---- proof.c ----

// Adds a fault unless every point of a surface or curve keeps each obstacle's clearance. If it adds none, it
// returns a distance, about `tolerance` short of the true one, that nothing but limits comes within.
double cover_prove(const cover_spec *spec, const nurbs *surface, double tolerance, cover_fault_list *faults);
