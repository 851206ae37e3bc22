// The proof of clearance. A rational Bezier patch lies in the convex hull of its control points, so each is
// halved until its hull is clear, or until a point of it is found that is not.

#include "design/cover/search.h"

#include <assert.h>

enum {
    MOST_HULL = NURBS_MOST_ORDER * NURBS_MOST_ORDER,
    MOST_DEPTH = 48,
    MOST_FAULTS = 2000,
    MOST_PATCHES = 4000000 // for one obstacle; what is left then counts as a fault
};

// A surface may lie on a limit, and so beyond it by rounding.
#define ROUNDING 1e-7

// Faults are placed to within this many tolerances.
#define FAULT_SIZE 150

typedef struct bezier {
    nurbs_weighted_point points[MOST_HULL];
    double low[2], high[2];
} bezier;

typedef struct proof {
    const nurbs *surface;
    const cover_obstacle *obstacle;
    int index, order[2];
    double tolerance;
    double least_distance; // the least distance of any point, so far
    double bound;          // the least bound of any patch that is done with
    int patches, earlier_faults;
    cover_fault_list *faults;
} proof;

// Bezier extraction by blossoming: the k-th control point is the blossom with k arguments at the span's high
// knot and the rest at its low one.
static bezier span_patch(const nurbs *surface, int u_span, int v_span)
{
    const int spans[2] = {u_span, v_span};
    bezier patch = {0};
    nurbs_basis blossoms[2][NURBS_MOST_ORDER] = {0};
    for (int direction = 0; direction < 2; direction++) {
        patch.low[direction] = surface->knots[direction][spans[direction]];
        patch.high[direction] = surface->knots[direction][spans[direction] + 1];
        for (int k = 0; k <= surface->degree[direction]; k++) {
            double arguments[NURBS_MOST_DEGREE];
            for (int level = 0; level < NURBS_MOST_DEGREE; level++) {
                arguments[level] = level < k ? patch.high[direction] : patch.low[direction];
            }
            blossoms[direction][k] = nurbs_blossom(surface, direction, spans[direction], arguments);
        }
    }
    for (int i = 0, k = 0; i <= surface->degree[0]; i++) {
        for (int j = 0; j <= surface->degree[1]; j++) {
            patch.points[k++] = nurbs_blend(surface, &blossoms[0][i], &blossoms[1][j]);
        }
    }
    return patch;
}

// De Casteljau's construction. The patch becomes the first half.
static void halve(const proof *state, bezier *patch, int direction, bezier *out_second)
{
    int stride = direction == 0 ? state->order[1] : 1;
    int last = state->order[direction] - 1;
    *out_second = *patch;
    patch->high[direction] = out_second->low[direction] =
        (patch->low[direction] + patch->high[direction]) / 2;
    for (int line = 0; line < state->order[1 - direction]; line++) {
        int first = direction == 0 ? line : line * state->order[1];
        for (int level = 1; level <= last; level++) {
            for (int k = 0; k <= last - level; k++) {
                nurbs_weighted_point *point = &out_second->points[first + k * stride];
                *point = nurbs_add_weighted(nurbs_add_weighted((nurbs_weighted_point){0}, point[0], 0.5),
                                            point[stride], 0.5);
            }
            patch->points[first + level * stride] = out_second->points[first];
        }
    }
}

// Of the longer of the two sides of the net that run in a direction.
static double side_length(const proof *state, const vec3d *points, int direction)
{
    int stride = direction == 0 ? state->order[1] : 1;
    int far_offset = direction == 0 ? state->order[1] - 1 : (state->order[0] - 1) * state->order[1];
    double lengths[2] = {0, 0};
    for (int k = 0, at = 0; k + 1 < state->order[direction]; k++, at += stride) {
        lengths[0] += vec_distance(points[at], points[at + stride]);
        lengths[1] += vec_distance(points[far_offset + at], points[far_offset + at + stride]);
    }
    return greater(lengths[0], lengths[1]);
}

static cover_fault middle_of(const proof *state, const bezier *patch)
{
    nurbs_sample spot =
        nurbs_at(state->surface, (patch->low[0] + patch->high[0]) / 2, (patch->low[1] + patch->high[1]) / 2);
    double distance =
        cover_gap_to(state->obstacle, spot.point, INFINITY).distance - state->obstacle->mesh_error;
    return (cover_fault){state->index, spot.point, {spot.at[0], spot.at[1]}, distance};
}

// The bound that a patch must reach: the clearance and, while there is hope, nearly the least distance seen.
static double bound_wanted(const proof *state)
{
    double clearance = state->obstacle->clearance;
    if (state->obstacle->is_limit) {
        return clearance - ROUNDING;
    }
    return state->faults->count > 0 ? clearance
                                    : greater(clearance, state->least_distance - state->tolerance);
}

static void prove_patch(proof *state, bezier *patch, int depth)
{
    if (state->faults->count - state->earlier_faults >= MOST_FAULTS) {
        return;
    }
    const cover_obstacle *obstacle = state->obstacle;
    int count = state->order[0] * state->order[1];
    assert(count <= MOST_HULL && depth <= MOST_DEPTH);
    vec3d points[MOST_HULL] = {0};
    for (int k = 0; k < count; k++) {
        points[k] = vec_scale(patch->points[k].scaled_point, 1 / patch->points[k].weight);
    }
    double target_bound = bound_wanted(state) + obstacle->mesh_error;
    double bound = cover_hull_bound(obstacle, points, count, target_bound);
    if (bound >= target_bound) {
        state->bound = lesser(state->bound, bound - obstacle->mesh_error);
        return;
    }
    cover_fault middle = middle_of(state, patch);
    const double lengths[2] = {side_length(state, points, 0), side_length(state, points, 1)};
    double size = lengths[0] + lengths[1];
    double shortfall = obstacle->clearance - ROUNDING - middle.distance;
    if (!obstacle->is_limit) {
        state->least_distance = lesser(state->least_distance, middle.distance);
    }
    bool is_fault = shortfall > 0 && size < greater(FAULT_SIZE * state->tolerance, shortfall);
    bool must_stop = is_fault || depth == MOST_DEPTH;
    if (!must_stop) {
        state->patches++;
    }
    if (must_stop || state->patches > MOST_PATCHES) {
        PUSH(*state->faults, middle);
        return;
    }
    bezier second;
    halve(state, patch, lengths[1] > lengths[0], &second);
    prove_patch(state, patch, depth + 1);
    prove_patch(state, &second, depth + 1);
}

double cover_prove(const cover_spec *spec, const nurbs *surface, double tolerance, cover_fault_list *faults)
{
    ARRAY(bezier) patches = {0};
    for (int u = surface->degree[0]; u < surface->count[0]; u++) {
        for (int v = surface->degree[1]; v < surface->count[1]; v++) {
            if (surface->knots[0][u] < surface->knots[0][u + 1] &&
                surface->knots[1][v] < surface->knots[1][v + 1]) {
                PUSH(patches, span_patch(surface, u, v));
            }
        }
    }
    proof state = {.surface = surface,
                   .order = {surface->degree[0] + 1, surface->degree[1] + 1},
                   .tolerance = tolerance,
                   .least_distance = INFINITY,
                   .faults = faults};
    double least = INFINITY;
    for (state.index = 0; state.index < spec->obstacles.count; state.index++) {
        state.obstacle = &spec->obstacles.items[state.index];
        state.bound = INFINITY;
        state.patches = 0;
        state.earlier_faults = faults->count;
        for (int k = 0; k < patches.count && !state.obstacle->is_limit; k++) {
            state.least_distance =
                lesser(state.least_distance, middle_of(&state, &patches.items[k]).distance);
        }
        for (int k = 0; k < patches.count; k++) {
            bezier patch = patches.items[k];
            prove_patch(&state, &patch, 0);
        }
        // A surface that meets no triangle is wholly within the mesh or wholly without.
        if (cover_mesh_contains(state.obstacle, surface->points[0])) {
            PUSH(*faults,
                 (cover_fault){state.index,
                               surface->points[0],
                               {surface->knots[0][0], surface->knots[1][0]},
                               -cover_gap_to(state.obstacle, surface->points[0], INFINITY).distance});
        }
        if (!state.obstacle->is_limit) {
            least = lesser(least, state.bound);
        }
    }
    free(patches.items);
    return least;
}
