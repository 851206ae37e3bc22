// Solves one continuous problem. Damped least squares finds a feasible route, or shows in a few steps that it
// cannot; SLSQP then lowers the cost, in the space that the linear equalities leave.
#include "design/route/model.h"

#include <nlopt.h>
#include <stdlib.h>
#include <string.h>

// In millimetres: what a row aims for, and what will do where the spec's own numbers are rounded.
#define EXACT 1e-5
#define NEAR_ENOUGH 1e-3

enum {
    MOST_RESTORING_STEPS = 60,
    MOST_ROUNDS = 6
};

static double row_breach(route_row row)
{
    return row.kind == ROW_AT_LEAST_ZERO ? lesser(row.value, 0) : row.value;
}

static double total_breach(const route_model *model)
{
    double sum = 0;
    for (int i = 0; i < model->rows.count; i++) {
        sum += row_breach(model->rows.items[i]) * row_breach(model->rows.items[i]);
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

static void add_multiple(double *sum, const double *added, double factor, int size)
{
    for (int i = 0; i < size && factor != 0; i++) {
        sum[i] += factor * added[i];
    }
}

static double *row_of(double *matrix, int row, int size)
{
    return matrix + (ptrdiff_t)row * size;
}

// The lower triangle of the normal equations of the broken rows, with the right side as one more row.
static void gather_breaches(route_model *model, double *normal)
{
    int size = model->size;
    memset(normal, 0, (size_t)size * (size_t)(size + 1) * sizeof(double));
    for (int row = 0; row < model->rows.count; row++) {
        route_row own = model->rows.items[row];
        if (own.kind != ROW_AT_LEAST_ZERO || own.value < 0) {
            const double *slopes = row_of(model->slopes.items, row, size);
            for (int i = 0; i < size; i++) {
                add_multiple(row_of(normal, i, size), slopes, slopes[i], i + 1);
            }
            add_multiple(row_of(normal, size, size), slopes, -own.value, size);
        }
    }
}

// By Cholesky's method. Returns the step, which is in the scratch space.
static const double *damped_step(double *normal, double *scratch, int size, double damping)
{
    for (int i = 0; i <= size; i++) {
        double *own = row_of(scratch, i, size);
        for (int j = 0; j <= i && j < size; j++) {
            double rest = row_of(normal, i, size)[j] - dot(own, row_of(scratch, j, size), j);
            own[j] = i == j ? sqrt(greater(rest, 0) + damping) : rest / row_of(scratch, j, size)[j];
        }
    }
    double *step = row_of(scratch, size, size);
    for (int i = size - 1; i >= 0; i--) {
        step[i] /= row_of(scratch, i, size)[i];
        add_multiple(step, row_of(scratch, i, size), -step[i], i);
    }
    return step;
}

static double look_afresh(route_model *model, bool with_slopes)
{
    model->watched.count = 0;
    route_watch_near_pairs(model, 0);
    route_model_evaluate(model, with_slopes);
    return total_breach(model);
}

// Returns whether every row is kept.
static bool restore(route_model *model)
{
    int size = model->size;
    double *normal = NEW(double, 2 * size * (size + 1));
    double kept[ROUTE_MOST_VARIABLES];
    double breach = look_afresh(model, true);
    double damping = 0.03;
    bool moved = true;
    for (int i = 0, slow = 0; i < MOST_RESTORING_STEPS && breach > EXACT && slow < 6 && size > 0; i++) {
        if (moved) {
            gather_breaches(model, normal);
        }
        memcpy(kept, model->x, (size_t)size * sizeof(double));
        add_multiple(model->x, damped_step(normal, row_of(normal, size + 1, size), size, damping), 1, size);
        double after = look_afresh(model, true);
        moved = after < breach;
        slow = after < 0.97 * breach ? 0 : slow + 1;
        damping = moved ? greater(damping / 4, 1e-9) : greater(damping * 8, 1e-3);
        breach = moved ? after : breach;
        if (!moved) {
            memcpy(model->x, kept, (size_t)size * sizeof(double));
        }
    }
    free(normal);
    return (moved ? breach : look_afresh(model, false)) < NEAR_ENOUGH;
}

// SLSQP's own variables are lengths along orthonormal axes from the origin, in units of the model's scale.
typedef struct descent {
    route_model *model;
    double origin[ROUTE_MOST_VARIABLES];
    double *axes; // by the model's variable, and then by SLSQP's
    int size;
    int_list rows[2];                // that it is given: inequalities, and equalities
    double at[ROUTE_MOST_VARIABLES]; // where the model was last evaluated
    bool has_values, has_slopes;
} descent;

// Adds a vector to an orthonormal basis, unless it is in its span.
static bool extend_basis(double *basis, int *count, const double *vector, int size)
{
    double *added = memcpy(row_of(basis, *count, size), vector, (size_t)size * sizeof(double));
    for (int i = 0; i < *count; i++) {
        add_multiple(added, row_of(basis, i, size), -dot(added, row_of(basis, i, size), size), size);
    }
    double length = sqrt(dot(added, added, size));
    for (int i = 0; i < size && length > 1e-4; i++) {
        added[i] /= length;
    }
    *count += length > 1e-4;
    return length > 1e-4;
}

// SLSQP fails on equalities that repeat each other, and on rows that nothing can change, so it gets neither.
static void choose_rows(descent *way)
{
    route_model *model = way->model;
    int size = model->size;
    double *basis = NEW(double, (size + 1) * size);
    int linear = 0;
    for (int row = 0; row < model->rows.count; row++) {
        if (model->rows.items[row].kind == ROW_LINEAR_ZERO) {
            extend_basis(basis, &linear, row_of(model->slopes.items, row, size), size);
        }
    }
    int count = linear;
    for (int i = 0; i < size; i++) {
        double unit[ROUTE_MOST_VARIABLES] = {0};
        unit[i] = 1;
        extend_basis(basis, &count, unit, size);
    }
    way->size = count - linear;
    way->axes = NEW(double, size * way->size);
    for (int i = 0; i < size * way->size; i++) {
        way->axes[i] = row_of(basis, linear + i % way->size, size)[i / way->size];
    }
    for (int row = 0; row < model->rows.count; row++) {
        route_row own = model->rows.items[row];
        const double *slopes = row_of(model->slopes.items, row, size);
        if (own.kind == ROW_ZERO && extend_basis(basis, &linear, slopes, size)) {
            PUSH(way->rows[1], row);
        } else if (own.kind == ROW_AT_LEAST_ZERO &&
                   (own.value > NEAR_ENOUGH || dot(slopes, slopes, size) > 0)) {
            PUSH(way->rows[0], row);
        }
    }
    free(basis);
}

static void go_to(descent *way, const double *at, bool with_slopes)
{
    route_model *model = way->model;
    size_t length = (size_t)way->size * sizeof(double);
    if (way->has_values && (way->has_slopes || !with_slopes) && memcmp(at, way->at, length) == 0) {
        return;
    }
    memcpy(way->at, at, length);
    for (int i = 0; i < model->size; i++) {
        model->x[i] = way->origin[i] + model->scale * dot(row_of(way->axes, i, way->size), at, way->size);
    }
    route_model_evaluate(model, with_slopes);
    way->has_values = true;
    way->has_slopes = with_slopes;
}

static void project_slopes(descent *way, const double *slopes, double factor, double *out_slopes)
{
    memset(out_slopes, 0, (size_t)way->size * sizeof(double));
    for (int i = 0; i < way->model->size; i++) {
        add_multiple(out_slopes, row_of(way->axes, i, way->size), factor * slopes[i], way->size);
    }
}

static double give_cost(unsigned size __attribute__((unused)), const double *at, double *out_slopes,
                        void *context)
{
    descent *way = context;
    go_to(way, at, out_slopes);
    if (out_slopes) {
        project_slopes(way, way->model->cost_slope, 1, out_slopes);
    }
    return way->model->cost / way->model->scale;
}

typedef struct row_source {
    descent *way;
    const int_list *rows;
} row_source;

static void give_rows(unsigned count, double *out_values, unsigned size, const double *at, double *out_slopes,
                      void *context)
{
    const row_source *source = context;
    route_model *model = source->way->model;
    go_to(source->way, at, out_slopes);
    for (int i = 0; i < (int)count; i++) {
        int row = source->rows->items[i];
        out_values[i] = -model->rows.items[row].value / model->scale;
        if (out_slopes) {
            project_slopes(source->way, row_of(model->slopes.items, row, model->size), -1,
                           row_of(out_slopes, i, (int)size));
        }
    }
}

// Leaves the variables where it stopped, which may be just outside a limit.
static void descend(route_model *model, solve_depth depth)
{
    static const double precisions[] = {[SOLVE_ROUGHLY] = 1e-3, [SOLVE_WELL] = 1e-5, [SOLVE_FINELY] = 1e-8};
    static const int evaluations[] = {[SOLVE_ROUGHLY] = 25, [SOLVE_WELL] = 60, [SOLVE_FINELY] = 150};
    descent way = {.model = model};
    memcpy(way.origin, model->x, sizeof way.origin);
    route_model_evaluate(model, true);
    choose_rows(&way);
    if (way.size > way.rows[1].count) {
        row_source sources[2] = {{&way, &way.rows[0]}, {&way, &way.rows[1]}};
        double at[ROUTE_MOST_VARIABLES] = {0};
        double *tolerances = NEW(double, model->rows.count);
        double cost = 0;
        for (int i = 0; i < model->rows.count; i++) {
            tolerances[i] = greater(10 * precisions[depth], 2 * NEAR_ENOUGH / model->scale);
        }
        nlopt_opt solver = nlopt_create(NLOPT_LD_SLSQP, (unsigned)way.size);
        nlopt_set_min_objective(solver, give_cost, &way);
        nlopt_add_inequality_mconstraint(solver, (unsigned)way.rows[0].count, give_rows, &sources[0],
                                         tolerances);
        nlopt_add_equality_mconstraint(solver, (unsigned)way.rows[1].count, give_rows, &sources[1],
                                       tolerances);
        nlopt_set_ftol_rel(solver, precisions[depth]);
        nlopt_set_maxeval(solver, evaluations[depth]);

        // However it ends, it gives the best feasible point that it saw. Its last is often better, and all
        // but feasible.
        nlopt_optimize(solver, at, &cost);
        if (!(model->cost < cost * model->scale && total_breach(model) < 0.01 * model->scale)) {
            go_to(&way, at, false);
        }
        nlopt_destroy(solver);
        free(tolerances);
    }
    free(way.axes);
    free(way.rows[0].items);
    free(way.rows[1].items);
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

bool route_model_solve(route_model *model, solve_depth depth)
{
    if (!restore(model)) {
        return false;
    }
    model->route.cost = true_cost(model);
    if (depth == SOLVE_FEASIBLE) {
        return true;
    }
    tube_route feasible = model->route;
    double start[ROUTE_MOST_VARIABLES];
    double margin = model->spec->bend_radius / 2;
    memcpy(start, model->x, sizeof start);
    route_watch_near_pairs(model, margin);

    // A descent that runs into something that was not watched is made again, watching that too.
    for (int round = 0; round < MOST_ROUNDS; round++) {
        memcpy(model->x, start, sizeof start);
        descend(model, depth);
        if (route_watch_near_pairs(model, margin) == 0) {
            break;
        }
    }
    if (restore(model) && true_cost(model) < feasible.cost) {
        model->route.cost = true_cost(model);
    } else {
        model->route = feasible;
    }
    return true;
}
