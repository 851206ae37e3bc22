// Simulated annealing over the control points. A move measures only the spans that it changes.

#include "design/cover/search.h"

#include "base/random.h"

#include <string.h>

// A step grows when it is taken and shrinks when it is refused, so that about two in five are taken.
#define STEP_GROWTH 1.5
#define STEP_SHRINKAGE 0.76

// In shares of the size.
#define FIRST_STEP 0.02
#define LONGEST_STEP 0.1
#define PEG_RANGE 0.05

// Through one temperature, a peg stands for the plane that the surface touched it with.
typedef struct near_peg {
    const cover_constraint *peg;
    double slack, tried_slack;
} near_peg;

typedef struct annealer {
    cover_search *search;
    cover_schedule schedule;
    random_generator generator;
    double *steps;      // by freedom
    cover_sample *kept; // the samples before the move
    ARRAY(near_peg) pegs;
    double peg_weight;
    double cost, temperature;
} annealer;

static void copy_patch(const cover_grid *grid, cover_patch patch, cover_sample *to, const cover_sample *from)
{
    for (int i = patch.low[0]; i <= patch.high[0]; i++) {
        int first = cover_sample_index(grid, i, patch.low[1]);
        memcpy(&to[first], &from[first], (size_t)(patch.high[1] - patch.low[1] + 1) * sizeof *to);
    }
}

static double peg_cost(annealer *run, const cover_pull *pulls, int count, double step)
{
    const nurbs *surface = &run->search->surface;
    double shortfall = 0;
    for (int k = 0; k < run->pegs.count; k++) {
        run->pegs.items[k].tried_slack = run->pegs.items[k].slack;
    }
    for (int pull = 0; pull < count; pull++) {
        int row = pulls[pull].point / surface->count[1];
        int column = pulls[pull].point % surface->count[1];
        for (int k = 0; k < run->pegs.count; k++) {
            near_peg *near = &run->pegs.items[k];
            near->tried_slack += step * nurbs_influence(surface, &near->peg->foot, row, column) *
                                 vec_dot(pulls[pull].way, near->peg->away);
        }
    }
    for (int k = 0; k < run->pegs.count; k++) {
        shortfall += greater(-run->pegs.items[k].tried_slack, 0);
    }
    return run->peg_weight * shortfall;
}

static void begin_temperature(annealer *run)
{
    cover_search *search = run->search;
    cover_reproject_constraints(search);
    run->pegs.count = 0;
    for (int k = 0; k < search->pegs.count; k++) {
        cover_constraint *peg = &search->pegs.items[k];
        if (peg->safe_until < search->odometer + PEG_RANGE * search->size) {
            cover_project_constraint(search, peg);
        }
        if (peg->slack < PEG_RANGE * search->size) {
            PUSH(run->pegs, (near_peg){peg, peg->slack, 0});
        }
    }
    run->cost = cover_total(search, NULL) + peg_cost(run, NULL, 0, 0);
}

static void move_points(cover_search *search, const cover_freedom *freedom, double step, bool with_samples)
{
    for (int k = freedom->first_pull; k < freedom->first_pull + freedom->pull_count; k++) {
        cover_pull pull = search->pulls.items[k];
        search->surface.points[pull.point] =
            vec_add_scaled(search->surface.points[pull.point], pull.way, step);
        if (with_samples) {
            cover_shift_samples(search, pull.point, vec_scale(pull.way, step));
        }
    }
}

static void try_move(annealer *run, int index)
{
    cover_search *search = run->search;
    cover_grid *grid = &search->grid;
    const cover_freedom *freedom = &search->freedoms.items[index];
    bool whole = run->schedule.whole_surface;
    double step = random_between(&run->generator, -run->steps[index], run->steps[index]);
    cover_sums sums = grid->sums;
    copy_patch(grid, freedom->reach, run->kept, grid->samples);
    move_points(search, freedom, step, !whole);
    if (whole) {
        cover_measure_all(search);
    } else {
        cover_measure_patch(search, freedom->reach);
    }
    double cost = cover_total(search, NULL) +
                  peg_cost(run, &search->pulls.items[freedom->first_pull], freedom->pull_count, step);
    bool taken = random_between(&run->generator, 0, 1) < exp((run->cost - cost) / run->temperature);
    if (taken) {
        run->cost = cost;
        for (int k = 0; k < run->pegs.count; k++) {
            run->pegs.items[k].slack = run->pegs.items[k].tried_slack;
        }
    } else {
        move_points(search, freedom, -step, false);
        copy_patch(grid, freedom->reach, grid->samples, run->kept);
        grid->sums = sums;
    }
    run->steps[index] =
        lesser(run->steps[index] * (taken ? STEP_GROWTH : STEP_SHRINKAGE), LONGEST_STEP * search->size);
}

static void wind_odometer(cover_search *search, const nurbs *before)
{
    double farthest = 0;
    for (int k = 0; k < nurbs_point_count(before); k++) {
        farthest = greater(farthest, vec_distance(before->points[k], search->surface.points[k]));
    }
    search->odometer += farthest;
}

static void hold_temperature(annealer *run)
{
    const nurbs before = run->search->surface;
    int count = run->search->freedoms.count;
    for (int move = 0; move < run->schedule.sweeps * count && run->cost > run->schedule.goal; move++) {
        try_move(run, move % count);
    }
    wind_odometer(run->search, &before);
}

bool cover_anneal(cover_search *search, cover_schedule schedule)
{
    annealer run = {.search = search,
                    .schedule = schedule,
                    .generator = {(uint64_t)search->spec->seed},
                    .steps = NEW(double, search->freedoms.count),
                    .kept = NEW(cover_sample, cover_sample_count(&search->grid))};
    for (int k = 0; k < search->freedoms.count; k++) {
        run.steps[k] = FIRST_STEP * search->size;
    }
    search->grid.feels_obstacles = true;
    cover_measure_all(search);
    run.peg_weight = cover_total(search, NULL) / search->size;
    begin_temperature(&run);
    double hottest = schedule.heat * run.cost / greater(search->freedoms.count, 1);
    double least = run.cost;
    nurbs best = search->surface;
    bool going = true;
    for (int k = 0; k < schedule.temperatures && going && run.cost > schedule.goal; k++) {
        run.temperature = hottest * pow(schedule.cooling, (k + 1.0) / schedule.temperatures);
        hold_temperature(&run);
        begin_temperature(&run);
        if (run.cost < least) {
            least = run.cost;
            best = search->surface;
        }
        going = cover_report(search, "Annealing", (k + 1.0) / schedule.temperatures);
    }
    wind_odometer(search, &best);
    search->surface = best;
    cover_measure_all(search);
    free(run.steps);
    free(run.kept);
    free(run.pegs.items);
    return going;
}
