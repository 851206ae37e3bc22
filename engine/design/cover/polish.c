// The gradient polish: an augmented Lagrangian over the clearance constraints, minimised by L-BFGS with a
// backtracking line search.
//
// NLopt has both methods. Its L-BFGS was measured in place of this one, with the same memory and scaling, on
// the three covers of `bench cover`. It needed 12 to 53 % more evaluations and 1.2 to 1.9 times the CPU time,
// and bounding its steps left it slower too. Its augmented Lagrangian cannot be resumed with the multipliers
// that it had, and the proof adds constraints between rounds.
//
// Each constraint tracks its projection from where that last was, so the surface moves in short steps.

#include "design/cover/search.h"

#include <string.h>

enum {
    MEMORY = 12,
    MOST_HALVINGS = 8
};

// In shares of the size.
#define LONGEST_STEP 0.04

// Armijo's condition: a step must gain this share of what the gradient promises.
#define SUFFICIENT_DECREASE 1e-4

// A rejected step is shortened to between these shares of its length.
#define LEAST_BACKTRACK 0.1
#define MOST_BACKTRACK 0.5

// A direction that promises less than this share of the cost is not tried.
#define LEAST_DESCENT 1e-9

// A step is remembered only if its curvature is above this, which keeps the Hessian's estimate positive
// definite.
#define LEAST_CURVATURE 1e-14

typedef struct polisher {
    cover_search *search;
    double penalty;
    int count, history_count;
    vec3d *by_point;
    double *gradient, *direction;
    double *steps[MEMORY], *changes[MEMORY]; // of the variables and of the gradient, in a ring buffer
} polisher;

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

static void add_scaled(double *sum, const double *addend, double share, int count)
{
    for (int k = 0; k < count; k++) {
        sum[k] += share * addend[k];
    }
}

static double next_multiplier(const polisher *polish, const cover_constraint *constraint)
{
    return greater(constraint->multiplier - polish->penalty * constraint->slack / polish->search->size, 0);
}

// The value of the augmented Lagrangian. It skips each constraint that the surface cannot have reached yet.
static double lagrangian(const polisher *polish)
{
    cover_search *search = polish->search;
    cover_measure_all(search);
    double cost = cover_total(search, NULL);
    for (int k = 0; k < search->constraints.count; k++) {
        cover_constraint *constraint = &search->constraints.items[k];
        if (constraint->multiplier > 0 || constraint->safe_until <= search->travel_bound) {
            cover_project_constraint(search, constraint);
            cost += next_multiplier(polish, constraint) * next_multiplier(polish, constraint) /
                    (2 * polish->penalty);
        }
    }
    return cost;
}

// The gradient of the Lagrangian: first by control point, and then along each variable's directions.
static void find_gradient(const polisher *polish)
{
    const cover_search *search = polish->search;
    const nurbs *surface = &search->surface;
    memset(polish->by_point, 0, (size_t)nurbs_point_count(surface) * sizeof(vec3d));
    cover_add_gradient(search, polish->by_point);
    for (int k = 0; k < search->constraints.count; k++) {
        const cover_constraint *constraint = &search->constraints.items[k];
        const nurbs_basis *basis = constraint->projection.basis;
        double derivative = -next_multiplier(polish, constraint) / search->size;
        for (int i = basis[0].first; derivative < 0 && i <= basis[0].first + surface->degree[0]; i++) {
            for (int j = basis[1].first; j <= basis[1].first + surface->degree[1]; j++) {
                vec3d *sum = &polish->by_point[nurbs_index(surface, i, j)];
                *sum = vec_add_scaled(*sum, constraint->away,
                                      derivative * nurbs_influence(surface, &constraint->projection, i, j));
            }
        }
    }
    for (int k = 0; k < polish->count; k++) {
        const cover_displacement *displacements =
            &search->displacements.items[search->variables.items[k].first_displacement];
        polish->gradient[k] = 0;
        for (int displacement = 0; displacement < search->variables.items[k].displacement_count;
             displacement++) {
            polish->gradient[k] += vec_dot(displacements[displacement].direction,
                                           polish->by_point[displacements[displacement].point]);
        }
    }
}

static void advance(const polisher *polish, double share)
{
    cover_search *search = polish->search;
    int count = nurbs_point_count(&search->surface);
    memset(polish->by_point, 0, (size_t)count * sizeof(vec3d));
    for (int k = 0; k < polish->count; k++) {
        const cover_displacement *displacements =
            &search->displacements.items[search->variables.items[k].first_displacement];
        for (int displacement = 0; displacement < search->variables.items[k].displacement_count;
             displacement++) {
            polish->by_point[displacements[displacement].point] =
                vec_add_scaled(polish->by_point[displacements[displacement].point],
                               displacements[displacement].direction, share * polish->direction[k]);
        }
    }
    double farthest = 0;
    for (int point = 0; point < count; point++) {
        search->surface.points[point] = vec_add(search->surface.points[point], polish->by_point[point]);
        farthest = greater(farthest, vec_length(polish->by_point[point]));
    }
    search->travel_bound += farthest;
}

// The two-loop recursion. Returns the share of the direction to try first.
static double choose_direction(const polisher *polish)
{
    int count = polish->count;
    int oldest = polish->history_count >= MEMORY ? polish->history_count - MEMORY + 1 : 0;
    double size = polish->search->size;
    double scale = size * size / polish->penalty;
    double shares[MEMORY] = {0};
    double curvatures[MEMORY] = {0};
    for (int k = 0; k < count; k++) {
        polish->direction[k] = -polish->gradient[k];
    }
    for (int age = polish->history_count - 1; age >= oldest; age--) {
        int k = age % MEMORY;
        curvatures[k] = dot(polish->steps[k], polish->changes[k], count);
        shares[k] = dot(polish->steps[k], polish->direction, count) / curvatures[k];
        add_scaled(polish->direction, polish->changes[k], -shares[k], count);
        if (age == polish->history_count - 1) {
            scale = curvatures[k] / dot(polish->changes[k], polish->changes[k], count);
        }
    }
    for (int k = 0; k < count; k++) {
        polish->direction[k] *= scale;
    }
    for (int age = oldest; age < polish->history_count; age++) {
        int k = age % MEMORY;
        add_scaled(polish->direction, polish->steps[k],
                   shares[k] - dot(polish->changes[k], polish->direction, count) / curvatures[k], count);
    }
    double longest = LONGEST_STEP * size;
    for (int k = 0; k < count; k++) {
        longest = greater(longest, fabs(polish->direction[k]));
    }
    return LONGEST_STEP * size / longest;
}

static void remember_step(polisher *polish, double share)
{
    double *step = polish->steps[polish->history_count % MEMORY];
    double *change = polish->changes[polish->history_count % MEMORY];
    for (int k = 0; k < polish->count; k++) {
        step[k] = share * polish->direction[k];
        change[k] = -polish->gradient[k];
    }
    find_gradient(polish);
    add_scaled(change, polish->gradient, 1, polish->count);
    if (dot(step, change, polish->count) > LEAST_CURVATURE) {
        polish->history_count++;
    }
}

// One step with its line search. If it finds no lower cost, it puts the surface back and returns false.
static bool descend(polisher *polish, double *cost)
{
    double share = choose_direction(polish);
    double derivative = dot(polish->gradient, polish->direction, polish->count);
    double applied_share = 0;
    for (int k = 0; k < MOST_HALVINGS && derivative < -LEAST_DESCENT * *cost; k++) {
        advance(polish, share - applied_share);
        applied_share = share;
        double trial_cost = lagrangian(polish);
        if (trial_cost <= *cost + SUFFICIENT_DECREASE * share * derivative) {
            *cost = trial_cost;
            remember_step(polish, share);
            return true;
        }

        // The minimum of the parabola through both costs and the first derivative.
        double minimum = derivative * share / (2 * (*cost + derivative * share - trial_cost));
        share *= clamped(minimum, LEAST_BACKTRACK, MOST_BACKTRACK);
    }
    advance(polish, -applied_share);
    *cost = lagrangian(polish);
    return false;
}

double cover_polish(cover_search *search, double penalty, int steps)
{
    size_t count = (size_t)search->variables.count;
    double *memory = NEW(double, count *(2 * MEMORY + 2));
    polisher polish = {.search = search,
                       .penalty = penalty,
                       .count = search->variables.count,
                       .by_point = NEW(vec3d, nurbs_point_count(&search->surface)),
                       .gradient = memory,
                       .direction = memory + count};
    for (size_t k = 0; k < MEMORY; k++) {
        polish.steps[k] = memory + (2 * k + 2) * count;
        polish.changes[k] = polish.steps[k] + count;
    }
    cover_reproject_constraints(search);
    double first = lagrangian(&polish);
    double cost = first;
    find_gradient(&polish);
    for (int step = 0; step < steps && descend(&polish, &cost);) {
        step++;
    }
    for (int k = 0; k < search->constraints.count; k++) {
        search->constraints.items[k].multiplier = next_multiplier(&polish, &search->constraints.items[k]);
    }
    free(polish.by_point);
    free(memory);
    return first > 0 ? 1 - cost / first : 0;
}
