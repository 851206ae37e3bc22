// The stages of cover synthesis: lift the surface off the obstacles, anneal it, then polish until it is
// proven.

#include "design/cover/search.h"

#include <assert.h>

// The penalty is scaled by the weights of area and length. This is added, since both may be zero.
#define LEAST_PENALTY_WEIGHT 0.01

enum {
    LIFTS = 3,
    LIFT_STEPS = 15,
    POLISH_STEPS = 30,
    ROUNDS_TO_SETTLE = 12,
    MOST_ROUNDS = 50
};

// As a share of the size.
#define MARGIN 3e-4

// The penalty of the augmented Lagrangian, in multiples of the cost.
#define FIRST_PENALTY 2.0
#define MOST_PENALTY 1000.0

// A round that lowers the cost by less than this share has converged.
#define SETTLED 3e-4

// The polish starts with this many times the first penalty. The penalty then grows after each round that
// violates a constraint, and after each that settles but is not proven.
#define POLISH_PENALTY 8
#define GROWTH_IF_VIOLATED 2
#define GROWTH_IF_UNPROVEN 1.5

// The last temperature, as a share of the first.
#define COOLING 1e-3

// A surface counts as curled against its normal if the mean cosine to the way out from its middle is below
// this.
#define CURLED_COSINE (-0.01)

// The values here are the defaults of a spec file.
cover_spec *cover_spec_create(void)
{
    cover_spec *spec = NEW(cover_spec, 1);
    *spec = (cover_spec){.mirrored_edge = -1,
                         .weights = {[COVER_COST_INTERFERENCE] = 1,
                                     [COVER_COST_PROXIMITY] = 1000,
                                     [COVER_COST_AREA] = 1,
                                     [COVER_COST_LENGTH] = 0.1,
                                     [COVER_COST_UNIFORMITY_U] = 0.01,
                                     [COVER_COST_UNIFORMITY_V] = 0.01,
                                     [COVER_COST_ORTHOGONALITY] = 0.1,
                                     [COVER_COST_SYMMETRY] = 10,
                                     [COVER_COST_TWIST] = 1},
                         .free_skew = 0.5,
                         .samples = 29,
                         .seed = 1,
                         .temperatures = 6,
                         .sweeps = 1,
                         .heat = 0.02,
                         .polish = true};
    return spec;
}

void cover_spec_free(cover_spec *spec)
{
    if (!spec) {
        return;
    }
    for (int k = 0; k < spec->obstacles.count; k++) {
        cover_obstacle_free(&spec->obstacles.items[k]);
    }
    free(spec->obstacles.items);
    free(spec);
}

void cover_fix_edge(cover_spec *spec, int edge, int rows)
{
    for (int k = 0; k < rows * nurbs_edge_length(&spec->start, edge); k++) {
        spec->fixed[nurbs_index_by_edge(&spec->start, edge, k % rows, k / rows)] = true;
    }
}

// Unless the spec says, a surface that curls faces away from its middle, and a flat one along its normal.
static double facing_of(const cover_search *search)
{
    const cover_grid *grid = &search->grid;
    int count = cover_sample_count(grid);
    vec3d middle = vec(0, 0, 0);
    for (int k = 0; k < count; k++) {
        middle = vec_add_scaled(middle, grid->samples[k].point, 1.0 / count);
    }
    bool is_given = vec_length(search->spec->outward) > 0 && search->closed_direction < 0;
    double agreement = 0;
    for (int k = 0; k < count; k++) {
        nurbs_sample spot =
            nurbs_at(&search->surface, grid->at[0][k / grid->count[1]], grid->at[1][k % grid->count[1]]);
        vec3d outward = is_given ? search->spec->outward : vec_unit(vec_sub(spot.point, middle));
        agreement += vec_dot(nurbs_normal(&spot), outward);
    }
    double threshold = is_given ? 0 : CURLED_COSINE * count;
    return agreement < threshold ? -1 : 1;
}

cover_search *cover_search_begin(const cover_spec *spec, cover_observer observer)
{
    cover_search *search = NEW(cover_search, 1);
    search->spec = spec;
    search->observer = observer;
    search->surface = spec->start;
    search->closed_direction = nurbs_closed_direction(&spec->start);
    search->size = sqrt(nurbs_area(&spec->start));
    search->margin = MARGIN * search->size;
    search->aims = NEW(cover_aim, spec->obstacles.count);
    cover_grid_begin(search);
    cover_list_variables(search);
    search->facing = facing_of(search);
    return search;
}

void cover_search_end(cover_search *search)
{
    free(search->variables.items);
    free(search->displacements.items);
    free(search->constraints.items);
    free(search->aims);
    free(search->grid.samples);
    free(search->grid.net_edges.items);
    free(search->grid.inverse_weights);
    free(search);
}

bool cover_report(const cover_search *search, const char *stage, double fraction)
{
    if (search->observer.show) {
        search->observer.show(search->observer.context, &search->surface);
    }
    return progress_report(search->observer.watcher, stage, fraction);
}

static double shortfall_of(const cover_spec *spec, const cover_fault *fault)
{
    return spec->obstacles.items[fault->obstacle].clearance - fault->distance;
}

static cover_fault worst_of(const cover_spec *spec, const cover_fault_list *faults)
{
    assert(faults->count > 0);
    cover_fault worst = faults->items[0];
    for (int k = 1; k < faults->count; k++) {
        if (shortfall_of(spec, &faults->items[k]) > shortfall_of(spec, &worst)) {
            worst = faults->items[k];
        }
    }
    return worst;
}

static double prove(const cover_search *search, const nurbs *surface, cover_fault_list *faults)
{
    return cover_prove(search->spec, surface, search->margin / 3, faults);
}

// No search can help an edge that is fixed too near.
static void check_fixed_edges(const cover_search *search, cover_fault_list *faults)
{
    const nurbs *start = &search->spec->start;
    for (int edge = 0; edge < NURBS_EDGE_COUNT; edge++) {
        bool is_fixed = true;
        for (int k = 0; k < nurbs_edge_length(start, edge); k++) {
            is_fixed = is_fixed && search->spec->fixed[nurbs_index_by_edge(start, edge, 0, k)];
        }
        if (is_fixed) {
            nurbs curve;
            nurbs_edge_curve(start, edge, &curve);
            prove(search, &curve, faults);
        }
    }
}

// Proves the surface and then the rest of its wall. Each failure tightens the constraints for the next round.
static bool certify(cover_search *search, cover_result *result, cover_fault_list *faults)
{
    faults->count = 0;
    result->clearance = prove(search, &search->surface, faults);
    cover_add_constraints(search, faults);
    if (faults->count > 0) {
        return false;
    }
    nurbs_thicken(&search->surface, search->facing * search->spec->thickness, &result->shell);
    for (int face = 1; face < result->shell.count; face++) {
        result->clearance = lesser(result->clearance, prove(search, &result->shell.faces[face], faults));
    }
    if (faults->count > 0) {
        cover_fault worst = worst_of(search->spec, faults);
        double extra_distance =
            clamped(shortfall_of(search->spec, &worst), 0, search->spec->thickness) + search->margin;
        search->aims[worst.obstacle].distance += extra_distance;
        search->travel_bound += extra_distance;
    }
    return faults->count == 0;
}

// A constraint's distance has a sign, so this also finds an obstacle that is clear but on the wrong side.
static bool constraints_hold(const cover_search *search, double tolerance, cover_fault_list *faults)
{
    const cover_constraint *worst = cover_worst_constraint(search);
    if (!worst || worst->slack >= -tolerance) {
        return true;
    }
    PUSH(*faults, (cover_fault){worst->obstacle,
                                worst->projection.point,
                                {worst->projection.at[0], worst->projection.at[1]},
                                worst->slack + search->aims[worst->obstacle].distance});
    return false;
}

// The outer loop of the augmented Lagrangian. The penalty grows while constraints are violated, and again
// when the polish has settled but the proof still fails.
static cover_verdict polish_until_proven(cover_search *search, double penalty, cover_result *result,
                                         cover_fault_list *faults)
{
    double most_penalty = penalty * MOST_PENALTY / FIRST_PENALTY;
    penalty *= POLISH_PENALTY;
    search->grid.feels_obstacles = search->spec->standoff > 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bool settled = cover_polish(search, penalty, POLISH_STEPS) < SETTLED || round >= ROUNDS_TO_SETTLE;
        if (!cover_report(search, "Polishing", (round + 1.0) / MOST_ROUNDS)) {
            return COVER_CANCELLED;
        }
        faults->count = 0;
        double tolerance = 2 * search->margin;
        if (round >= ROUNDS_TO_SETTLE) {
            tolerance *= 2;
        }
        if (!constraints_hold(search, tolerance, faults)) {
            penalty = lesser(penalty * GROWTH_IF_VIOLATED, most_penalty);
        } else if (certify(search, result, faults) && (settled || round + 1 == MOST_ROUNDS)) {
            return COVER_CLEARS;
        } else if (settled) {
            penalty = lesser(penalty * GROWTH_IF_UNPROVEN, most_penalty);
        }
    }
    return COVER_NOT_FOUND;
}

static cover_verdict synthesise(cover_search *search, cover_result *result, cover_fault_list *faults)
{
    const cover_spec *spec = search->spec;
    check_fixed_edges(search, faults);
    if (faults->count > 0) {
        return COVER_EDGE_TOO_NEAR;
    }
    double penalty = FIRST_PENALTY * (spec->weights[COVER_COST_AREA] + spec->weights[COVER_COST_LENGTH] +
                                      LEAST_PENALTY_WEIGHT);
    bool is_running = cover_report(search, "Lifting", 0);
    if (spec->polish) {
        cover_place_constraints(search);
        for (int lift = 0; lift < LIFTS && is_running; lift++) {
            cover_polish(search, ldexp(penalty, lift), LIFT_STEPS);
            is_running = cover_report(search, "Lifting", (lift + 1.0) / LIFTS);
        }
    }
    if (!is_running || !cover_anneal(search, (cover_schedule){.temperatures = spec->temperatures,
                                                              .sweeps = spec->sweeps,
                                                              .heat = spec->heat,
                                                              .cooling = COOLING})) {
        return COVER_CANCELLED;
    }
    if (spec->polish) {
        return polish_until_proven(search, penalty, result, faults);
    }
    return certify(search, result, faults) ? COVER_CLEARS : COVER_NOT_FOUND;
}

cover_result *cover_solve(const cover_spec *spec, cover_observer observer)
{
    cover_result *result = NEW(cover_result, 1);
    cover_search *search = cover_search_begin(spec, observer);
    cover_fault_list faults = {0};
    result->verdict = synthesise(search, result, &faults);
    if (result->verdict == COVER_NOT_FOUND && spec->polish) {
        // Least area can draw a surface into a sleeve too tight for its net to follow. A tauter one is
        // easier.
        cover_spec taut_spec = *spec;
        taut_spec.weights[COVER_COST_LENGTH] += spec->weights[COVER_COST_AREA];
        cover_search_end(search);
        search = cover_search_begin(&taut_spec, observer);
        faults.count = 0;
        result->verdict = synthesise(search, result, &faults);
        search->spec = spec;
    }
    if (faults.count > 0) {
        result->fault = worst_of(spec, &faults);
        result->clearance = 0;
    }
    search->grid.feels_obstacles = true;
    cover_measure_all(search);
    result->cost = cover_total(search, result->costs);
    result->surface = search->surface;
    result->area = nurbs_area(&result->surface);
    result->evaluations = search->evaluations;
    free(faults.items);
    cover_search_end(search);
    return result;
}

void cover_explain(const cover_spec *spec, const cover_result *result, error *out_reason)
{
    const cover_fault *fault = &result->fault;
    const cover_obstacle *obstacle = &spec->obstacles.items[fault->obstacle];
    error_set(out_reason, "%s at (%.1f, %.1f, %.1f) is %.2f mm %s %s, and must keep %g mm clear",
              result->verdict == COVER_EDGE_TOO_NEAR ? "a fixed edge" : "the best surface found",
              fault->point.x, fault->point.y, fault->point.z, fabs(fault->distance),
              fault->distance < 0 ? "on the wrong side of" : "from", obstacle->name, obstacle->clearance);
}
