// The stages of cover synthesis: lift the surface off the obstacles, anneal it, then polish until it is
// proven.

#include "design/cover/search.h"

enum {
    LIFTS = 3,
    LIFT_STEPS = 15,
    POLISH_STEPS = 30,
    ROUNDS_TO_SETTLE = 12,
    MOST_ROUNDS = 50
};

// As a share of the size.
#define MARGIN 3e-4

// The pegs' stiffness, as multiples of the cost.
#define FIRST_STIFFNESS 2.0
#define MOST_STIFFNESS 1000.0

// A round that lowers the cost by less than this share has converged.
#define SETTLED 3e-4

#define COOLING 1e-3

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
    for (int k = 0; spec && k < spec->obstacles.count; k++) {
        cover_obstacle_free(&spec->obstacles.items[k]);
    }
    free(spec ? spec->obstacles.items : NULL);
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
    bool is_given = vec_length(search->spec->outward) > 0 && search->closed < 0;
    double agreement = 0;
    for (int k = 0; k < count; k++) {
        nurbs_sample spot =
            nurbs_at(&search->surface, grid->at[0][k / grid->count[1]], grid->at[1][k % grid->count[1]]);
        agreement += vec_dot(nurbs_normal(&spot),
                             is_given ? search->spec->outward : vec_unit(vec_sub(spot.point, middle)));
    }
    return agreement < (is_given ? 0 : -0.01 * count) ? -1 : 1;
}

cover_search *cover_search_begin(const cover_spec *spec, cover_observer audience)
{
    cover_search *search = NEW(cover_search, 1);
    search->spec = spec;
    search->audience = audience;
    search->surface = spec->start;
    search->closed = nurbs_closed_direction(&spec->start);
    search->size = sqrt(nurbs_area(&spec->start));
    search->margin = MARGIN * search->size;
    search->aims = NEW(cover_aim, spec->obstacles.count);
    cover_grid_begin(search);
    cover_list_freedoms(search);
    search->facing = facing_of(search);
    return search;
}

void cover_search_end(cover_search *search)
{
    free(search->freedoms.items);
    free(search->pulls.items);
    free(search->pegs.items);
    free(search->aims);
    free(search->grid.samples);
    free(search->grid.legs.items);
    free(search->grid.inverse_weights);
    free(search);
}

bool cover_report(const cover_search *search, const char *stage, double done)
{
    if (search->audience.show) {
        search->audience.show(search->audience.context, &search->surface);
    }
    return progress_report(search->audience.watcher, stage, done);
}

static double shortfall_of(const cover_spec *spec, const cover_fault *fault)
{
    return spec->obstacles.items[fault->obstacle].clearance - fault->distance;
}

static cover_fault worst_of(const cover_spec *spec, const cover_fault_list *faults)
{
    cover_fault worst = faults->items[0];
    for (int k = 1; k < faults->count; k++) {
        worst = shortfall_of(spec, &faults->items[k]) > shortfall_of(spec, &worst) ? faults->items[k] : worst;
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

// Proves the surface and then the rest of its wall. What fails is kept off better in the next round.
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
        double more =
            clamped(shortfall_of(search->spec, &worst), 0, search->spec->thickness) + search->margin;
        search->aims[worst.obstacle].distance += more;
        search->odometer += more;
    }
    return faults->count == 0;
}

// A peg's distance has a sign, so this also finds an obstacle that is clear but on the wrong side.
static bool pegs_hold(const cover_search *search, double allowed, cover_fault_list *faults)
{
    const cover_constraint *worst = cover_worst_constraint(search);
    if (!worst || worst->slack >= -allowed) {
        return true;
    }
    PUSH(*faults, (cover_fault){worst->obstacle,
                                worst->foot.point,
                                {worst->foot.at[0], worst->foot.at[1]},
                                worst->slack + search->aims[worst->obstacle].distance});
    return false;
}

static cover_verdict polish_until_proven(cover_search *search, double stiffness, cover_result *result,
                                         cover_fault_list *faults)
{
    double stiffest = stiffness * MOST_STIFFNESS / FIRST_STIFFNESS;
    stiffness *= 8;
    search->grid.feels_obstacles = search->spec->standoff > 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bool settled = cover_polish(search, stiffness, POLISH_STEPS) < SETTLED || round >= ROUNDS_TO_SETTLE;
        if (!cover_report(search, "Polishing", (round + 1.0) / MOST_ROUNDS)) {
            return COVER_CANCELLED;
        }
        faults->count = 0;
        if (!pegs_hold(search, (round < ROUNDS_TO_SETTLE ? 2 : 4) * search->margin, faults)) {
            stiffness = lesser(stiffness * 2, stiffest);
        } else if (certify(search, result, faults) && (settled || round + 1 == MOST_ROUNDS)) {
            return COVER_CLEARS;
        } else if (settled) {
            stiffness = lesser(stiffness * 1.5, stiffest);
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
    double stiffness =
        FIRST_STIFFNESS * (spec->weights[COVER_COST_AREA] + spec->weights[COVER_COST_LENGTH] + 0.01);
    bool going = cover_report(search, "Lifting", 0);
    if (spec->polish) {
        cover_place_constraints(search);
        for (int lift = 0; lift < LIFTS && going; lift++) {
            cover_polish(search, ldexp(stiffness, lift), LIFT_STEPS);
            going = cover_report(search, "Lifting", (lift + 1.0) / LIFTS);
        }
    }
    if (!going || !cover_anneal(search, (cover_schedule){.temperatures = spec->temperatures,
                                                         .sweeps = spec->sweeps,
                                                         .heat = spec->heat,
                                                         .cooling = COOLING})) {
        return COVER_CANCELLED;
    }
    if (spec->polish) {
        return polish_until_proven(search, stiffness, result, faults);
    }
    return certify(search, result, faults) ? COVER_CLEARS : COVER_NOT_FOUND;
}

cover_result *cover_solve(const cover_spec *spec, cover_observer audience)
{
    cover_result *result = NEW(cover_result, 1);
    cover_search *search = cover_search_begin(spec, audience);
    cover_fault_list faults = {0};
    result->verdict = synthesise(search, result, &faults);
    if (result->verdict == COVER_NOT_FOUND && spec->polish) {
        // Least area can draw a surface into a sleeve too tight for its net to follow. A tauter one is
        // easier.
        cover_spec taut = *spec;
        taut.weights[COVER_COST_LENGTH] += spec->weights[COVER_COST_AREA];
        cover_search_end(search);
        search = cover_search_begin(&taut, audience);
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
