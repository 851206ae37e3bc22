// Joint limits and stops, by the dual active-set method of Goldfarb and Idnani. Only a bound that is
// crossed costs anything: one more response from the factorisation that is already there.

#include "rows.h"

#include <assert.h>
#include <string.h>

enum {
    MAX_ACTIVE_BOUNDS = 48,
    MAX_ROUNDS = 8 * MAX_ACTIVE_BOUNDS,
    MAX_PARTIAL_RELAXATIONS = 6 // after which all stops are relaxed at once
};

// A bound that gives less than this share of what it gives alone, or less than the second figure, depends on
// those that are active already. The rest is rounding.
#define DEPENDENT_SHARE 1e-10
#define LEAST_COMPLIANCE 1e-13

// A smaller relief is rounding.
#define LEAST_RELIEF 1e-9

// A later bound must be crossed this many times as far to be taken first, so that rounding does not choose.
#define CROSSING_PREFERENCE 1.001

typedef enum verdict {
    BOUND_ACTIVE,
    BOUND_IGNORED,
    STOPS_RELAXED, // so the forces found so far are void
} verdict;

// The bounds that are being held, and the forces that hold them. One more may be on its way in.
typedef struct active_set {
    int count;
    row *rows[MAX_ACTIVE_BOUNDS + 1];
    spatial_vector *responses[MAX_ACTIVE_BOUNDS + 1];
    double forces[MAX_ACTIVE_BOUNDS + 1];
} active_set;

static double slack_of(const solver_island *island, const row *bound)
{
    return bound->value + cm_row_rate(bound, island->steps.items);
}

static row *most_crossed(const solver_island *island)
{
    row *worst = NULL;
    double to_beat = -CLOSED;
    *island->work += island->bounds.count / 2;
    for (int i = 0; i < island->bounds.count; i++) {
        double slack = slack_of(island, &island->bounds.items[i]);
        if (slack < to_beat && slack < cm_least_value(island, &island->bounds.items[i])) {
            worst = &island->bounds.items[i];
            to_beat = CROSSING_PREFERENCE * slack;
        }
    }
    return worst;
}

static void respond_to(solver_island *island, const row *bound, spatial_vector *out_twists)
{
    for (const term *part = bound->terms; part < bound->terms + bound->term_count; part++) {
        spatial_add_scaled(&island->forces.items[part->nodes[1]], &part->wrench, 1);
        spatial_add_scaled(&island->forces.items[part->nodes[0]], &part->wrench, -1);
    }
    cm_respond(island, false, out_twists);
}

// Writes how much each active bound is relieved by unit force on the newcomer, and returns how far the
// newcomer then gives: zero if the others already hold it. This is Gaussian elimination without pivoting,
// which is safe since the active bounds are independent, so their compliance matrix is positive definite. It
// cannot be that of elimination.h, which drops small pivots: here the last pivot is the answer, however small
// it is.
static double find_reliefs(const active_set *working_set, double *out_reliefs)
{
    double compliance[MAX_ACTIVE_BOUNDS + 1][MAX_ACTIVE_BOUNDS + 1];
    int count = working_set->count;
    assert(count < MAX_ACTIVE_BOUNDS);
    memset(compliance, 0, (size_t)(count + 1) * sizeof *compliance);
    for (int i = 0; i <= count; i++) {
        for (int k = i; k <= count; k++) {
            compliance[i][k] = cm_row_rate(working_set->rows[i], working_set->responses[k]);
        }
    }
    double own_compliance = compliance[count][count];
    for (int pivot = 0; pivot < count; pivot++) {
        for (int i = pivot + 1; i <= count; i++) {
            for (int k = i; k <= count; k++) {
                compliance[i][k] -= compliance[pivot][i] / compliance[pivot][pivot] * compliance[pivot][k];
            }
        }
    }
    for (int i = count - 1; i >= 0; i--) {
        out_reliefs[i] = compliance[i][count];
        for (int k = i + 1; k < count; k++) {
            out_reliefs[i] -= compliance[i][k] * out_reliefs[k];
        }
        out_reliefs[i] /= compliance[i][i];
    }
    double net_compliance = compliance[count][count];
    bool is_independent = net_compliance > DEPENDENT_SHARE * own_compliance + LEAST_COMPLIANCE;
    return is_independent ? net_compliance : 0;
}

static void press(solver_island *island, active_set *working_set, const double *reliefs, double force)
{
    for (int i = 0; i <= working_set->count; i++) {
        double change = i < working_set->count ? -reliefs[i] * force : force;
        working_set->forces[i] += change;
        for (int k = 1; k < island->nodes.count; k++) {
            spatial_add_scaled(&island->steps.items[k], &working_set->responses[i][k], change);
        }
    }
}

static void deactivate(active_set *working_set, int index)
{
    assert(index >= 0 && index < working_set->count);
    spatial_vector *spare_response = working_set->responses[index];
    for (int i = index; i < working_set->count; i++) {
        working_set->rows[i] = working_set->rows[i + 1];
        working_set->responses[i] = working_set->responses[i + 1];
        working_set->forces[i] = working_set->forces[i + 1];
    }
    working_set->responses[working_set->count--] = spare_response;
}

// Returns NULL for a joint's limit.
static contact_constraint *contact_of(const solver_island *island, const row *bound)
{
    ptrdiff_t index = bound - island->bounds.items - (island->bounds.count - island->contacts.count);
    return index >= 0 ? &island->contacts.items[index] : NULL;
}

// A stop that was crossed from the start stops pushing its point out. Returns whether the bound was one.
static bool relax(const solver_island *island, row *bound)
{
    contact_constraint *contact = contact_of(island, bound);
    if (!contact || contact->gap >= 0) {
        return false;
    }
    double regained_leeway = lesser(-contact->gap, island->stop_leeway - bound->leeway);
    bound->leeway += regained_leeway;
    bound->value += -contact->gap - regained_leeway;
    contact->gap = 0;
    return true;
}

void cm_relax_stops(solver_island *island)
{
    for (int i = 0; i < island->bounds.count; i++) {
        relax(island, &island->bounds.items[i]);
    }
}

// A newcomer that hardly gives is wedged if it takes over from no other bound. Holding it would then take a
// great force, against the constraints and the bounds whose relief is negative.
static bool is_wedged(const active_set *working_set, const double *reliefs)
{
    for (int i = 0; i < working_set->count; i++) {
        if (!(reliefs[i] < WEDGE_ANGLE)) {
            return false;
        }
    }
    return true;
}

static bool relax_wedge(const solver_island *island, const active_set *working_set, const double *reliefs)
{
    bool relaxed = relax(island, working_set->rows[working_set->count]);
    for (int i = 0; i < working_set->count; i++) {
        if (reliefs[i] < -WEDGE_ANGLE && relax(island, working_set->rows[i])) {
            relaxed = true;
        }
    }
    return relaxed;
}

// Presses on the newcomer until it holds, letting go of bounds that would have to pull.
static verdict activate(solver_island *island, active_set *working_set)
{
    for (;;) {
        row *newcomer = working_set->rows[working_set->count];
        double reliefs[MAX_ACTIVE_BOUNDS];
        double compliance = find_reliefs(working_set, reliefs);
        *island->work += WORK_PER_PIVOT +
                         (working_set->count + 1) * (int64_t)(working_set->count + island->nodes.count) / 2;
        if (compliance < WEDGE_ANGLE * WEDGE_ANGLE) {
            if (!island->has_redundant_stops && island->contacts.count > 0) {
                island->has_redundant_stops = true;
                return STOPS_RELAXED;
            }
            if (is_wedged(working_set, reliefs) && relax_wedge(island, working_set, reliefs)) {
                return STOPS_RELAXED;
            }
        }
        double force = INFINITY;
        if (compliance > 0) {
            force = -slack_of(island, newcomer) / compliance;
        }
        int leaving_bound = -1;
        for (int i = 0; i < working_set->count; i++) {
            if (reliefs[i] > LEAST_RELIEF && working_set->forces[i] / reliefs[i] < force) {
                force = working_set->forces[i] / reliefs[i];
                leaving_bound = i;
            }
        }
        if (isinf(force)) {
            newcomer->value = INFINITY; // no step mends it; the next linearisation says whether that matters
            return BOUND_IGNORED;
        }
        press(island, working_set, reliefs, force);
        if (leaving_bound < 0) {
            return BOUND_ACTIVE;
        }
        deactivate(working_set, leaving_bound);
    }
}

// Each active bound has a response, and so has the newcomer. The step before any bound is kept after
// them.
static spatial_vector *response_room(const solver_island *island, int index)
{
    return island->responses.items + (size_t)index * (size_t)island->nodes.count;
}

bool cm_reserve_bounds(solver_island *island, int stop_count)
{
    int count = MAX_LIMIT_ROWS * island->limited_constraints.count + stop_count;
    return count == 0 || (CM_RESERVE(island->contacts, stop_count) && CM_RESERVE(island->bounds, count) &&
                          CM_RESERVE(island->responses, (MAX_ACTIVE_BOUNDS + 2) * island->nodes.count));
}

// Each round adds the bound that is crossed farthest to the working set. If stops contradict each other they
// are relaxed, and the search starts again from the unbounded step.
bool cm_respect_bounds(solver_island *island)
{
    row *violated_bound = most_crossed(island);
    if (!violated_bound) {
        return true;
    }
    active_set working_set = {0};
    for (int i = 0; i <= MAX_ACTIVE_BOUNDS; i++) {
        working_set.responses[i] = response_room(island, i);
    }
    spatial_vector *free_steps = response_room(island, MAX_ACTIVE_BOUNDS + 1);
    size_t steps_size = (size_t)island->nodes.count * sizeof *free_steps;
    memcpy(free_steps, island->steps.items, steps_size);
    int relaxations = 0;
    for (int round = 0; violated_bound; round++, violated_bound = most_crossed(island)) {
        if (working_set.count == MAX_ACTIVE_BOUNDS || round == MAX_ROUNDS) {
            return false;
        }
        working_set.rows[working_set.count] = violated_bound;
        working_set.forces[working_set.count] = 0;
        respond_to(island, violated_bound, working_set.responses[working_set.count]);
        verdict outcome = activate(island, &working_set);
        if (outcome == BOUND_ACTIVE) {
            working_set.count++;
        } else if (outcome == STOPS_RELAXED) {
            if (++relaxations == MAX_PARTIAL_RELAXATIONS) {
                cm_relax_stops(island);
            }
            memcpy(island->steps.items, free_steps, steps_size);
            working_set.count = 0;
        }
    }
    return true;
}
