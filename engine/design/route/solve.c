// Solves the nonlinear program for one route. Levenberg-Marquardt on the violated rows first finds a feasible
// route, or shows in a few steps that there is none nearby. Most trials end there, which is cheap. NLopt's
// SLSQP then lowers the cost, within the null space of the linear equalities.

#include "design/route/cholesky.h"
#include "design/route/model.h"

#include <nlopt.h>
#include <stdlib.h>
#include <string.h>

// In millimetres: what a row aims for, and what will do where the spec's own numbers are rounded.
#define EXACT 1e-5
#define NEAR_ENOUGH 1e-3

enum {
    MOST_RESTORING_STEPS = 60,
    MOST_SLOW_STEPS = 6, // in a row
    MOST_ROUNDS = 6
};

// Levenberg-Marquardt's damping falls after a step that helps, and rises after one that does not.
#define FIRST_DAMPING 0.03
#define LEAST_DAMPING 1e-9
#define LEAST_DAMPING_AFTER_FAILURE 1e-3
#define DAMPING_FALL 4
#define DAMPING_RISE 8

// A step is slow if it leaves more than this share of the violation.
#define SLOW_SHARE 0.97

// A vector is in the span of a basis if less than this length of it lies outside.
#define LEAST_INDEPENDENT_LENGTH 1e-4

// A violation under this share of the scale is small enough to be repaired afterward.
#define REPAIRABLE_SHARE 0.01

static double row_violation(route_row row)
{
    return row.kind == ROUTE_ROW_AT_LEAST_ZERO ? lesser(row.value, 0) : row.value;
}

static double total_violation(const route_model *model)
{
    double sum = 0;
    for (int i = 0; i < model->rows.count; i++) {
        sum += row_violation(model->rows.items[i]) * row_violation(model->rows.items[i]);
    }
    return sqrt(sum);
}

static double dot(const double *a, const double *b, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static void add_multiple(double *sum, const double *term, double factor, int size)
{
    for (int i = 0; i < size && factor != 0; i++) {
        sum[i] += factor * term[i];
    }
}

static double *row_of(double *matrix, int row, int size)
{
    return matrix + (ptrdiff_t)row * size;
}

// The lower triangle of the normal equations of the broken rows, with the right side as one more row.
static void build_normal_equations(route_model *model, double *normal)
{
    int size = model->size;
    memset(normal, 0, (size_t)size * (size_t)(size + 1) * sizeof(double));
    for (int row = 0; row < model->rows.count; row++) {
        route_row constraint = model->rows.items[row];
        if (constraint.kind != ROUTE_ROW_AT_LEAST_ZERO || constraint.value < 0) {
            const double *gradient = row_of(model->jacobian.items, row, size);
            for (int i = 0; i < size; i++) {
                add_multiple(row_of(normal, i, size), gradient, gradient[i], i + 1);
            }
            add_multiple(row_of(normal, size, size), gradient, -constraint.value, size);
        }
    }
}

// Finds the near pairs again, evaluates the model, and returns its violation.
static double reevaluate(route_model *model, bool with_gradients)
{
    model->watched.count = 0;
    route_watch_near_pairs(model, 0);
    route_model_evaluate(model, with_gradients);
    return total_violation(model);
}

// Levenberg-Marquardt. Returns whether it reached a point at which every row holds.
static bool restore_feasibility(route_model *model)
{
    int size = model->size;
    double *normal = NEW(double, (size + 1) * size);
    double previous_x[ROUTE_MOST_VARIABLES];
    double violation = reevaluate(model, true);
    double damping = FIRST_DAMPING;
    bool moved = true;
    int slow_steps = 0;
    for (int i = 0; i < MOST_RESTORING_STEPS && violation > EXACT && slow_steps < MOST_SLOW_STEPS && size > 0;
         i++) {
        if (moved) {
            build_normal_equations(model, normal);
        }
        memcpy(previous_x, model->x, (size_t)size * sizeof(double));

        // With no step there is no gain, and the damping rises until there is one.
        double step[ROUTE_MOST_VARIABLES];
        if (route_solve_damped(normal, row_of(normal, size, size), size, damping, step)) {
            add_multiple(model->x, step, 1, size);
        }
        double new_violation = reevaluate(model, true);
        moved = new_violation < violation;
        slow_steps++;
        if (new_violation < SLOW_SHARE * violation) {
            slow_steps = 0;
        }
        if (moved) {
            damping = greater(damping / DAMPING_FALL, LEAST_DAMPING);
            violation = new_violation;
        } else {
            damping = greater(damping * DAMPING_RISE, LEAST_DAMPING_AFTER_FAILURE);
            memcpy(model->x, previous_x, (size_t)size * sizeof(double));
        }
    }
    free(normal);
    if (!moved) {
        violation = reevaluate(model, false); // the rows are still those of the rejected step
    }
    return violation < NEAR_ENOUGH;
}

// SLSQP's own variables are lengths along orthonormal axes from the origin, in units of the model's scale.
typedef struct reduced_problem {
    route_model *model;
    double origin[ROUTE_MOST_VARIABLES];
    double *axes; // by the model's variable, and then by SLSQP's
    int size;
    int_list inequalities, equalities; // the rows that SLSQP is given
    double at[ROUTE_MOST_VARIABLES];   // where the model was last evaluated
    bool has_values, has_gradients;
} reduced_problem;

// One step of modified Gram-Schmidt: adds a vector to an orthonormal basis, unless the basis spans it
// already.
static bool extend_basis(double *basis, int *count, const double *vector, int size)
{
    double *basis_row = memcpy(row_of(basis, *count, size), vector, (size_t)size * sizeof(double));
    for (int i = 0; i < *count; i++) {
        add_multiple(basis_row, row_of(basis, i, size), -dot(basis_row, row_of(basis, i, size), size), size);
    }
    double length = sqrt(dot(basis_row, basis_row, size));
    bool is_independent = length > LEAST_INDEPENDENT_LENGTH;
    if (is_independent) {
        for (int i = 0; i < size; i++) {
            basis_row[i] /= length;
        }
        (*count)++;
    }
    return is_independent;
}

// SLSQP fails on equalities that repeat each other, and on rows that nothing can change, so it gets neither.
static void choose_rows(reduced_problem *problem)
{
    route_model *model = problem->model;
    int size = model->size;
    double *basis = NEW(double, (size + 1) * size);
    int linear = 0;
    for (int row = 0; row < model->rows.count; row++) {
        if (model->rows.items[row].kind == ROUTE_ROW_LINEAR_ZERO) {
            extend_basis(basis, &linear, row_of(model->jacobian.items, row, size), size);
        }
    }
    int count = linear;
    for (int i = 0; i < size; i++) {
        double unit[ROUTE_MOST_VARIABLES] = {0};
        unit[i] = 1;
        extend_basis(basis, &count, unit, size);
    }
    problem->size = count - linear;
    problem->axes = NEW(double, size * problem->size);
    for (int i = 0; i < size * problem->size; i++) {
        problem->axes[i] = row_of(basis, linear + i % problem->size, size)[i / problem->size];
    }
    for (int row = 0; row < model->rows.count; row++) {
        route_row constraint = model->rows.items[row];
        const double *gradient = row_of(model->jacobian.items, row, size);
        if (constraint.kind == ROUTE_ROW_ZERO && extend_basis(basis, &linear, gradient, size)) {
            PUSH(problem->equalities, row);
        } else if (constraint.kind == ROUTE_ROW_AT_LEAST_ZERO &&
                   (constraint.value > NEAR_ENOUGH || dot(gradient, gradient, size) > 0)) {
            PUSH(problem->inequalities, row);
        }
    }
    free(basis);
}

static void evaluate_at(reduced_problem *problem, const double *at, bool with_gradients)
{
    route_model *model = problem->model;
    size_t length = (size_t)problem->size * sizeof(double);
    if (problem->has_values && (problem->has_gradients || !with_gradients) &&
        memcmp(at, problem->at, length) == 0) {
        return;
    }
    memcpy(problem->at, at, length);
    for (int i = 0; i < model->size; i++) {
        model->x[i] = problem->origin[i] +
                      model->scale * dot(row_of(problem->axes, i, problem->size), at, problem->size);
    }
    route_model_evaluate(model, with_gradients);
    problem->has_values = true;
    problem->has_gradients = with_gradients;
}

static void project_gradient(reduced_problem *problem, const double *gradient, double factor,
                             double *out_gradient)
{
    memset(out_gradient, 0, (size_t)problem->size * sizeof(double));
    for (int i = 0; i < problem->model->size; i++) {
        add_multiple(out_gradient, row_of(problem->axes, i, problem->size), factor * gradient[i],
                     problem->size);
    }
}

static double cost_callback(unsigned size __attribute__((unused)), const double *at, double *out_gradient,
                            void *context)
{
    reduced_problem *problem = context;
    evaluate_at(problem, at, out_gradient);
    if (out_gradient) {
        project_gradient(problem, problem->model->cost_gradient, 1, out_gradient);
    }
    return problem->model->cost / problem->model->scale;
}

typedef struct row_source {
    reduced_problem *problem;
    const int_list *rows;
} row_source;

static void rows_callback(unsigned count, double *out_values, unsigned size, const double *at,
                          double *out_gradient, void *context)
{
    const row_source *source = context;
    route_model *model = source->problem->model;
    evaluate_at(source->problem, at, out_gradient);
    for (int i = 0; i < (int)count; i++) {
        int row = source->rows->items[i];
        out_values[i] = -model->rows.items[row].value / model->scale;
        if (out_gradient) {
            project_gradient(source->problem, row_of(model->jacobian.items, row, model->size), -1,
                             row_of(out_gradient, i, (int)size));
        }
    }
}

// Leaves the variables where it stopped, which may be just outside a limit.
static void descend(route_model *model, route_solve_depth depth)
{
    static const double precisions[] = {
        [ROUTE_SOLVE_ROUGHLY] = 1e-3, [ROUTE_SOLVE_WELL] = 1e-5, [ROUTE_SOLVE_FINELY] = 1e-8};
    static const int evaluations[] = {
        [ROUTE_SOLVE_ROUGHLY] = 25, [ROUTE_SOLVE_WELL] = 60, [ROUTE_SOLVE_FINELY] = 150};
    reduced_problem problem = {.model = model};
    memcpy(problem.origin, model->x, sizeof problem.origin);
    route_model_evaluate(model, true);
    choose_rows(&problem);
    if (problem.size > problem.equalities.count) {
        row_source sources[2] = {{&problem, &problem.inequalities}, {&problem, &problem.equalities}};
        double at[ROUTE_MOST_VARIABLES] = {0};
        double *tolerances = NEW(double, model->rows.count);
        double cost = 0;
        for (int i = 0; i < model->rows.count; i++) {
            tolerances[i] = greater(10 * precisions[depth], 2 * NEAR_ENOUGH / model->scale);
        }
        nlopt_opt solver = nlopt_create(NLOPT_LD_SLSQP, (unsigned)problem.size);
        nlopt_set_min_objective(solver, cost_callback, &problem);
        nlopt_add_inequality_mconstraint(solver, (unsigned)problem.inequalities.count, rows_callback,
                                         &sources[0], tolerances);
        nlopt_add_equality_mconstraint(solver, (unsigned)problem.equalities.count, rows_callback, &sources[1],
                                       tolerances);
        nlopt_set_ftol_rel(solver, precisions[depth]);
        nlopt_set_maxeval(solver, evaluations[depth]);

        // NLopt returns the best feasible point that it saw, whatever its status. The last point that it
        // tried is
        // often cheaper and nearly feasible, and is then kept instead.
        nlopt_optimize(solver, at, &cost);
        if (!(model->cost < cost * model->scale &&
              total_violation(model) < REPAIRABLE_SHARE * model->scale)) {
            evaluate_at(&problem, at, false);
        }
        nlopt_destroy(solver);
        free(tolerances);
    }
    free(problem.axes);
    free(problem.inequalities.items);
    free(problem.equalities.items);
}

// The cost with each minimax group at its worst member.
static double true_cost(const route_model *model)
{
    double cost = model->cost;
    for (int i = model->first_group; i < model->size; i++) {
        cost += model->worst_in_group[i - model->first_group] - model->x[i];
    }
    return cost;
}

bool route_model_solve(route_model *model, route_solve_depth depth)
{
    if (!restore_feasibility(model)) {
        return false;
    }
    model->route.cost = true_cost(model);
    if (depth == ROUTE_SOLVE_FEASIBLE) {
        return true;
    }
    tube_route feasible_route = model->route;
    double start[ROUTE_MOST_VARIABLES];
    double margin = model->spec->bend_radius / 2;
    memcpy(start, model->x, sizeof start);
    route_watch_near_pairs(model, margin);

    // Only near pairs have rows. If a descent runs into a pair that had none, it is repeated with that pair
    // added.
    for (int round = 0; round < MOST_ROUNDS; round++) {
        memcpy(model->x, start, sizeof start);
        descend(model, depth);
        if (route_watch_near_pairs(model, margin) == 0) {
            break;
        }
    }
    if (restore_feasibility(model) && true_cost(model) < feasible_route.cost) {
        model->route.cost = true_cost(model);
    } else {
        model->route = feasible_route;
    }
    return true;
}
