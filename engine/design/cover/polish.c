// The gradient polish: L-BFGS on the costs, with the pegs as constraints.
//
// A peg finds its foot by walking from where that was, so the surface must move in short steps. A library's
// line search would leap, and lose the feet.

#include "design/cover/search.h"

#include <string.h>

enum {
    MEMORY = 12,
    MOST_HALVINGS = 8
};

// In shares of the size.
#define LONGEST_STEP 0.04

typedef struct polisher {
    cover_search *search;
    double stiffness;
    int count, remembered;
    vec3d *by_point;
    double *gradient, *direction;
    double *steps[MEMORY], *changes[MEMORY]; // of the place and of the gradient, round a ring
} polisher;

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

static void add_scaled(double *sum, const double *added, double share, int count)
{
    for (int k = 0; k < count; k++) {
        sum[k] += share * added[k];
    }
}

static double force_on(const polisher *run, const cover_constraint *peg)
{
    return greater(peg->force - run->stiffness * peg->slack / run->search->size, 0);
}

// The augmented Lagrangian. A peg that the surface cannot have reached yet is not looked at.
static double measure(const polisher *run)
{
    cover_search *search = run->search;
    cover_measure_all(search);
    double cost = cover_total(search, NULL);
    for (int k = 0; k < search->pegs.count; k++) {
        cover_constraint *peg = &search->pegs.items[k];
        if (peg->force > 0 || peg->safe_until <= search->odometer) {
            cover_project_constraint(search, peg);
            cost += force_on(run, peg) * force_on(run, peg) / (2 * run->stiffness);
        }
    }
    return cost;
}

static void find_gradient(const polisher *run)
{
    const cover_search *search = run->search;
    const nurbs *surface = &search->surface;
    memset(run->by_point, 0, (size_t)nurbs_point_count(surface) * sizeof(vec3d));
    cover_add_gradient(search, run->by_point);
    for (int k = 0; k < search->pegs.count; k++) {
        const cover_constraint *peg = &search->pegs.items[k];
        const nurbs_basis *basis = peg->foot.basis;
        double slope = -force_on(run, peg) / search->size;
        for (int i = basis[0].first; slope < 0 && i <= basis[0].first + surface->degree[0]; i++) {
            for (int j = basis[1].first; j <= basis[1].first + surface->degree[1]; j++) {
                vec3d *sum = &run->by_point[nurbs_index(surface, i, j)];
                *sum = vec_add_scaled(*sum, peg->away, slope * nurbs_influence(surface, &peg->foot, i, j));
            }
        }
    }
    for (int k = 0; k < run->count; k++) {
        const cover_pull *pulls = &search->pulls.items[search->freedoms.items[k].first_pull];
        run->gradient[k] = 0;
        for (int pull = 0; pull < search->freedoms.items[k].pull_count; pull++) {
            run->gradient[k] += vec_dot(pulls[pull].way, run->by_point[pulls[pull].point]);
        }
    }
}

static void advance(const polisher *run, double share)
{
    cover_search *search = run->search;
    int count = nurbs_point_count(&search->surface);
    memset(run->by_point, 0, (size_t)count * sizeof(vec3d));
    for (int k = 0; k < run->count; k++) {
        const cover_pull *pulls = &search->pulls.items[search->freedoms.items[k].first_pull];
        for (int pull = 0; pull < search->freedoms.items[k].pull_count; pull++) {
            run->by_point[pulls[pull].point] =
                vec_add_scaled(run->by_point[pulls[pull].point], pulls[pull].way, share * run->direction[k]);
        }
    }
    double farthest = 0;
    for (int point = 0; point < count; point++) {
        search->surface.points[point] = vec_add(search->surface.points[point], run->by_point[point]);
        farthest = greater(farthest, vec_length(run->by_point[point]));
    }
    search->odometer += farthest;
}

// The two-loop recursion. Returns the share of the direction to try first.
static double choose_direction(const polisher *run)
{
    int count = run->count;
    int oldest = run->remembered >= MEMORY ? run->remembered - MEMORY + 1 : 0;
    double size = run->search->size;
    double scale = size * size / run->stiffness;
    double shares[MEMORY] = {0};
    double curvatures[MEMORY] = {0};
    for (int k = 0; k < count; k++) {
        run->direction[k] = -run->gradient[k];
    }
    for (int age = run->remembered - 1; age >= oldest; age--) {
        int k = age % MEMORY;
        curvatures[k] = dot(run->steps[k], run->changes[k], count);
        shares[k] = dot(run->steps[k], run->direction, count) / curvatures[k];
        add_scaled(run->direction, run->changes[k], -shares[k], count);
        scale =
            age == run->remembered - 1 ? curvatures[k] / dot(run->changes[k], run->changes[k], count) : scale;
    }
    for (int k = 0; k < count; k++) {
        run->direction[k] *= scale;
    }
    for (int age = oldest; age < run->remembered; age++) {
        int k = age % MEMORY;
        add_scaled(run->direction, run->steps[k],
                   shares[k] - dot(run->changes[k], run->direction, count) / curvatures[k], count);
    }
    double longest = LONGEST_STEP * size;
    for (int k = 0; k < count; k++) {
        longest = greater(longest, fabs(run->direction[k]));
    }
    return LONGEST_STEP * size / longest;
}

static void remember_step(polisher *run, double share)
{
    double *step = run->steps[run->remembered % MEMORY];
    double *change = run->changes[run->remembered % MEMORY];
    for (int k = 0; k < run->count; k++) {
        step[k] = share * run->direction[k];
        change[k] = -run->gradient[k];
    }
    find_gradient(run);
    add_scaled(change, run->gradient, 1, run->count);
    run->remembered += dot(step, change, run->count) > 1e-14;
}

// Returns false, and stays where it was, if it finds nothing lower.
static bool descend(polisher *run, double *cost)
{
    double share = choose_direction(run);
    double slope = dot(run->gradient, run->direction, run->count);
    double gone = 0;
    for (int k = 0; k < MOST_HALVINGS && slope < -1e-9 * *cost; k++) {
        advance(run, share - gone);
        gone = share;
        double tried = measure(run);
        if (tried <= *cost + 1e-4 * share * slope) {
            *cost = tried;
            remember_step(run, share);
            return true;
        }
        share *= clamped(slope * share / (2 * (*cost + slope * share - tried)), 0.1, 0.5);
    }
    advance(run, -gone);
    *cost = measure(run);
    return false;
}

double cover_polish(cover_search *search, double stiffness, int steps)
{
    size_t count = (size_t)search->freedoms.count;
    double *memory = NEW(double, count *(2 * MEMORY + 2));
    polisher run = {.search = search,
                    .stiffness = stiffness,
                    .count = search->freedoms.count,
                    .by_point = NEW(vec3d, nurbs_point_count(&search->surface)),
                    .gradient = memory,
                    .direction = memory + count};
    for (size_t k = 0; k < MEMORY; k++) {
        run.steps[k] = memory + (2 * k + 2) * count;
        run.changes[k] = run.steps[k] + count;
    }
    cover_reproject_constraints(search);
    double first = measure(&run);
    double cost = first;
    find_gradient(&run);
    for (int step = 0; step < steps && descend(&run, &cost);) {
        step++;
    }
    for (int k = 0; k < search->pegs.count; k++) {
        search->pegs.items[k].force = force_on(&run, &search->pegs.items[k]);
    }
    free(run.by_point);
    free(memory);
    return first > 0 ? 1 - cost / first : 0;
}
