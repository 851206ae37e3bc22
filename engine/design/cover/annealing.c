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
#define CONSTRAINT_RANGE 0.05

// Through one temperature, each near constraint is linearised: it stands for a plane tangent to the surface.
typedef struct linear_constraint {
    const cover_constraint *constraint;
    double slack, trial_slack;
} linear_constraint;

typedef struct annealer {
    cover_search *search;
    cover_schedule schedule;
    random_generator generator;
    double *steps;               // by variable
    cover_sample *saved_samples; // the samples before the move
    ARRAY(linear_constraint) constraints;
    double constraint_weight;
    double cost, temperature;
} annealer;

static void copy_patch(const cover_grid *grid, cover_patch patch, cover_sample *to, const cover_sample *from)
{
    for (int i = patch.low[0]; i <= patch.high[0]; i++) {
        int first = cover_sample_index(grid, i, patch.low[1]);
        memcpy(&to[first], &from[first], (size_t)(patch.high[1] - patch.low[1] + 1) * sizeof *to);
    }
}

// The cost of the clearance constraints after a trial move. Each is linearised about its projection, so a
// move needs no new query of distance.
static double constraint_cost(annealer *run, const cover_displacement *displacements, int count, double step)
{
    const nurbs *surface = &run->search->surface;
    double shortfall = 0;
    for (int k = 0; k < run->constraints.count; k++) {
        run->constraints.items[k].trial_slack = run->constraints.items[k].slack;
    }
    for (int displacement = 0; displacement < count; displacement++) {
        int row = displacements[displacement].point / surface->count[1];
        int column = displacements[displacement].point % surface->count[1];
        for (int k = 0; k < run->constraints.count; k++) {
            linear_constraint *linearisation = &run->constraints.items[k];
            linearisation->trial_slack +=
                step * nurbs_influence(surface, &linearisation->constraint->projection, row, column) *
                vec_dot(displacements[displacement].direction, linearisation->constraint->away);
        }
    }
    for (int k = 0; k < run->constraints.count; k++) {
        shortfall += greater(-run->constraints.items[k].trial_slack, 0);
    }
    return run->constraint_weight * shortfall;
}

static void begin_temperature(annealer *run)
{
    cover_search *search = run->search;
    cover_reproject_constraints(search);
    run->constraints.count = 0;
    for (int k = 0; k < search->constraints.count; k++) {
        cover_constraint *constraint = &search->constraints.items[k];
        if (constraint->safe_until < search->travel_bound + CONSTRAINT_RANGE * search->size) {
            cover_project_constraint(search, constraint);
        }
        if (constraint->slack < CONSTRAINT_RANGE * search->size) {
            PUSH(run->constraints, (linear_constraint){constraint, constraint->slack, 0});
        }
    }
    run->cost = cover_total(search, NULL) + constraint_cost(run, NULL, 0, 0);
}

static void move_points(cover_search *search, const cover_variable *variable, double step, bool with_samples)
{
    for (int k = variable->first_displacement;
         k < variable->first_displacement + variable->displacement_count; k++) {
        cover_displacement displacement = search->displacements.items[k];
        search->surface.points[displacement.point] =
            vec_add_scaled(search->surface.points[displacement.point], displacement.direction, step);
        if (with_samples) {
            cover_shift_samples(search, displacement.point, vec_scale(displacement.direction, step));
        }
    }
}

static void try_move(annealer *run, int index)
{
    cover_search *search = run->search;
    cover_grid *grid = &search->grid;
    const cover_variable *variable = &search->variables.items[index];
    bool measures_all = run->schedule.whole_surface;
    double step = random_between(&run->generator, -run->steps[index], run->steps[index]);
    cover_sums sums = grid->sums;
    copy_patch(grid, variable->reach, run->saved_samples, grid->samples);
    move_points(search, variable, step, !measures_all);
    if (measures_all) {
        cover_measure_all(search);
    } else {
        cover_measure_patch(search, variable->reach);
    }
    double cost = cover_total(search, NULL) +
                  constraint_cost(run, &search->displacements.items[variable->first_displacement],
                                  variable->displacement_count, step);

    // The Metropolis criterion.
    bool is_accepted = random_between(&run->generator, 0, 1) < exp((run->cost - cost) / run->temperature);
    if (is_accepted) {
        run->cost = cost;
        for (int k = 0; k < run->constraints.count; k++) {
            run->constraints.items[k].slack = run->constraints.items[k].trial_slack;
        }
    } else {
        move_points(search, variable, -step, false);
        copy_patch(grid, variable->reach, grid->samples, run->saved_samples);
        grid->sums = sums;
    }
    double factor = is_accepted ? STEP_GROWTH : STEP_SHRINKAGE;
    run->steps[index] = lesser(run->steps[index] * factor, LONGEST_STEP * search->size);
}

static void add_travel(cover_search *search, const nurbs *before)
{
    double farthest = 0;
    for (int k = 0; k < nurbs_point_count(before); k++) {
        farthest = greater(farthest, vec_distance(before->points[k], search->surface.points[k]));
    }
    search->travel_bound += farthest;
}

static void hold_temperature(annealer *run)
{
    const nurbs before = run->search->surface;
    int count = run->search->variables.count;
    for (int move = 0; move < run->schedule.sweeps * count && run->cost > run->schedule.goal; move++) {
        try_move(run, move % count);
    }
    add_travel(run->search, &before);
}

// The temperature falls geometrically, from a share of the starting cost for each variable.
bool cover_anneal(cover_search *search, cover_schedule schedule)
{
    annealer run = {.search = search,
                    .schedule = schedule,
                    .generator = {(uint64_t)search->spec->seed},
                    .steps = NEW(double, search->variables.count),
                    .saved_samples = NEW(cover_sample, cover_sample_count(&search->grid))};
    for (int k = 0; k < search->variables.count; k++) {
        run.steps[k] = FIRST_STEP * search->size;
    }
    search->grid.feels_obstacles = true;
    cover_measure_all(search);
    run.constraint_weight = cover_total(search, NULL) / search->size;
    begin_temperature(&run);
    double first_temperature = schedule.heat * run.cost / greater(search->variables.count, 1);
    double best_cost = run.cost;
    nurbs best_surface = search->surface;
    bool is_running = true;
    for (int k = 0; k < schedule.temperatures && is_running && run.cost > schedule.goal; k++) {
        run.temperature = first_temperature * pow(schedule.cooling, (k + 1.0) / schedule.temperatures);
        hold_temperature(&run);
        begin_temperature(&run);
        if (run.cost < best_cost) {
            best_cost = run.cost;
            best_surface = search->surface;
        }
        is_running = cover_report(search, "Annealing", (k + 1.0) / schedule.temperatures);
    }
    add_travel(search, &best_surface);
    search->surface = best_surface;
    cover_measure_all(search);
    free(run.steps);
    free(run.saved_samples);
    free(run.constraints.items);
    return is_running;
}
