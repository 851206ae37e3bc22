// Finds a NURBS surface that keeps a stated clearance from some obstacles, and proves that it does. The costs
// and the annealing follow Oliver's US patent 5,510,995.
//
// Create or read a cover_spec, call cover_solve, and write the result as STEP or STL. search.h is private to
// the stages of the search.

#pragma once

#include "design/cover/obstacles.h"
#include "design/nurbs/nurbs.h"

enum {
    COVER_MOST_OBSTACLES = 500,
    COVER_MOST_SAMPLES = 160
};

// Each cost is a pure number, so the same weights suit a cover of any size.
typedef enum cover_cost {
    COVER_COST_INTERFERENCE,
    COVER_COST_PROXIMITY,
    COVER_COST_AREA,
    COVER_COST_LENGTH,
    COVER_COST_UNIFORMITY_U,
    COVER_COST_UNIFORMITY_V,
    COVER_COST_ORTHOGONALITY,
    COVER_COST_SYMMETRY,
    COVER_COST_TWIST,
    COVER_COST_COUNT
} cover_cost;

extern const char *const cover_cost_names[COVER_COST_COUNT];

// How the free control points may move: in any direction, along one, perpendicular to one, or as rings that
// grow.
typedef enum cover_motion {
    COVER_MOVES_FREELY,
    COVER_MOVES_ALONG,
    COVER_MOVES_ACROSS,
    COVER_MOVES_AS_RINGS
} cover_motion;

typedef struct cover_spec {
    nurbs start;
    bool fixed[NURBS_MOST_POINTS];
    cover_motion motion;
    vec3d motion_direction;
    int mirrored_edge; // which stays in a plane of symmetry, or -1
    vec3d mirror_normal;
    vec3d outward; // roughly, or zero to let the surface say

    ARRAY(cover_obstacle) obstacles;
    double standoff; // proximity costs within this, or within an obstacle's clearance if that is more
    double thickness;

    double weights[COVER_COST_COUNT];
    double free_skew; // the cosine between tangents that costs nothing
    int samples;      // at least this many each way
    int seed, temperatures, sweeps;
    double heat; // the first temperature, as a share of the cost for each variable
    bool polish;
} cover_spec;

// Returns a spec with the default settings. The caller adds the starting surface and the obstacles.
cover_spec *cover_spec_create(void);
void cover_spec_free(cover_spec *spec);

// Fixes some rows of control points: one holds the edge, and two its tangents as well.
void cover_fix_edge(cover_spec *spec, int edge, int rows);

// Where a surface is too near an obstacle, or on the wrong side of it.
typedef struct cover_fault {
    int obstacle;
    vec3d point;
    double at[2];
    double distance;
} cover_fault;

typedef enum cover_verdict {
    COVER_CLEARS,
    COVER_EDGE_TOO_NEAR,
    COVER_NOT_FOUND,
    COVER_CANCELLED
} cover_verdict;

typedef struct cover_result {
    cover_verdict verdict;
    cover_fault fault; // the worst, unless it clears
    nurbs surface;
    nurbs_shell shell;

    // Proven for all of the shell, from every obstacle that is not a limit. It is infinite if there are none.
    double clearance;
    double area;
    double cost, costs[COVER_COST_COUNT]; // the sum is weighted, and its terms are not
    int evaluations;
} cover_result;

// Either member may be NULL. `show` is given the surface as it converges, on the solving thread.
typedef struct cover_observer {
    const progress *watcher;
    void (*show)(void *context, const nurbs *surface);
    void *context;
} cover_observer;

// The caller frees the result with free.
cover_result *cover_solve(const cover_spec *spec, cover_observer observer);

// One line that says where and why a result does not clear.
void cover_explain(const cover_spec *spec, const cover_result *result, error *out_reason);

// ---- file.c ----

cover_spec *cover_read(const char *path, const progress *watcher, error *out_error);

// ---- surface_file.c ----

// Reads whichever of a net, boundary curves or a tube the root has.
bool cover_read_start(const json_place *root, nurbs *out_surface);

// The keys "degree", "knots", "control_points" and "weights".
json_t *cover_surface_as_json(const nurbs *surface);

// ---- output.c ----

bool cover_write_step(const cover_result *result, const char *name, const char *path, error *out_error);
bool cover_write_stl(const cover_result *result, const char *path, error *out_error);

// ---- rim.c ----

// The border of a part's face that passes nearest to a point, as a loop. All is in the part's frame.
point_list cover_rim_near(const cad_shape *shape, int face, vec3d point);

// Spans a loop of at least three points with a net of `count` by `count`, and fixes its edges.
void cover_span_rim(cover_spec *spec, const point_list *rim, int count);
