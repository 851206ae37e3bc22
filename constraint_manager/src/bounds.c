// Joint limits and stops, by the dual active-set method of Goldfarb and Idnani. Only a bound that is
// crossed costs anything: one more response from the factorisation that is already there.

#include "rows.h"

#include <string.h>

enum {
    MAX_ACTIVE_BOUNDS = 48,
    MAX_ROUNDS = 8 * MAX_ACTIVE_BOUNDS,
    MAX_PARTIAL_RELAXATIONS = 6 // after which all stops are relaxed at once
};

// A bound that gives less than this share of what it gives alone, or less than the second figure, depends on
// those that bear already. The rest is rounding.
#define DEPENDENT_SHARE 1e-10
#define LEAST_GIVE 1e-13

// A smaller relief is rounding.
#define LEAST_RELIEF 1e-9

// A later bound must be crossed this many times as far to be taken first, so that rounding does not choose.
#define CROSSING_PREFERENCE 1.001

typedef enum verdict {
    BOUND_BEARS,
    BOUND_IGNORED,
    STOPS_RELAXED, // so the forces found so far are void
} verdict;

// The bounds that bear, and the forces with which they do. One more may be on its way in.
typedef struct bearing {
    int count;
    row *rows[MAX_ACTIVE_BOUNDS + 1];
    spatial_vector *responses[MAX_ACTIVE_BOUNDS + 1];
    double forces[MAX_ACTIVE_BOUNDS + 1];
} bearing;

static double slack_of(const island *isle, const row *bound)
{
    return bound->value + cm_row_rate(bound, isle->steps.items);
}

static row *most_crossed(const island *isle)
{
    row *worst = NULL;
    double to_beat = -CLOSED;
    *isle->work += isle->bounds.count / 2;
    for (int i = 0; i < isle->bounds.count; i++) {
        double slack = slack_of(isle, &isle->bounds.items[i]);
        if (slack < to_beat && slack < cm_least_value(isle, &isle->bounds.items[i])) {
            worst = &isle->bounds.items[i];
            to_beat = CROSSING_PREFERENCE * slack;
        }
    }
    return worst;
}

static void respond_to(island *isle, const row *bound, spatial_vector *out_twists)
{
    for (const term *part = bound->terms; part < bound->terms + bound->term_count; part++) {
        spatial_add_scaled(&isle->forces.items[part->nodes[1]], &part->wrench, 1);
        spatial_add_scaled(&isle->forces.items[part->nodes[0]], &part->wrench, -1);
    }
    cm_respond(isle, false, out_twists);
}

// Writes how much each bearing bound is relieved by unit force on the newcomer, and returns how far the
// newcomer then gives: zero if the others already hold it.
static double find_reliefs(const bearing *active, double *out_reliefs)
{
    double give[MAX_ACTIVE_BOUNDS + 1][MAX_ACTIVE_BOUNDS + 1];
    int count = active->count;
    memset(give, 0, (size_t)(count + 1) * sizeof *give);
    for (int i = 0; i <= count; i++) {
        for (int k = i; k <= count; k++) {
            give[i][k] = cm_row_rate(active->rows[i], active->responses[k]);
        }
    }
    double alone = give[count][count];
    for (int pivot = 0; pivot < count; pivot++) {
        for (int i = pivot + 1; i <= count; i++) {
            for (int k = i; k <= count; k++) {
                give[i][k] -= give[pivot][i] / give[pivot][pivot] * give[pivot][k];
            }
        }
    }
    for (int i = count - 1; i >= 0; i--) {
        out_reliefs[i] = give[i][count];
        for (int k = i + 1; k < count; k++) {
            out_reliefs[i] -= give[i][k] * out_reliefs[k];
        }
        out_reliefs[i] /= give[i][i];
    }
    return give[count][count] > DEPENDENT_SHARE * alone + LEAST_GIVE ? give[count][count] : 0;
}

static void press(island *isle, bearing *active, const double *reliefs, double force)
{
    for (int i = 0; i <= active->count; i++) {
        double change = i < active->count ? -reliefs[i] * force : force;
        active->forces[i] += change;
        for (int k = 1; k < isle->nodes.count; k++) {
            spatial_add_scaled(&isle->steps.items[k], &active->responses[i][k], change);
        }
    }
}

static void let_go(bearing *active, int index)
{
    spatial_vector *freed = active->responses[index];
    for (int i = index; i < active->count; i++) {
        active->rows[i] = active->rows[i + 1];
        active->responses[i] = active->responses[i + 1];
        active->forces[i] = active->forces[i + 1];
    }
    active->responses[active->count--] = freed;
}

// Returns NULL for a joint's limit.
static obstacle *obstacle_of(const island *isle, const row *bound)
{
    ptrdiff_t index = bound - isle->bounds.items - (isle->bounds.count - isle->obstacles.count);
    return index >= 0 ? &isle->obstacles.items[index] : NULL;
}

// A stop that was crossed from the start stops pushing its point out. Returns whether the bound was one.
static bool relax(const island *isle, row *bound)
{
    obstacle *stop = obstacle_of(isle, bound);
    if (!stop || stop->gap >= 0) {
        return false;
    }
    double regained_leeway = lesser(-stop->gap, isle->stop_leeway - bound->leeway);
    bound->leeway += regained_leeway;
    bound->value += -stop->gap - regained_leeway;
    stop->gap = 0;
    return true;
}

void cm_relax_stops(island *isle)
{
    for (int i = 0; i < isle->bounds.count; i++) {
        relax(isle, &isle->bounds.items[i]);
    }
}

// A newcomer that hardly gives is wedged if it takes over from no other bound. Holding it would then take a
// great force, against the constraints and the bounds whose relief is negative.
static bool is_wedged(const bearing *active, const double *reliefs)
{
    bool wedged = true;
    for (int i = 0; i < active->count; i++) {
        wedged &= reliefs[i] < WEDGE_ANGLE;
    }
    return wedged;
}

static bool relax_wedge(const island *isle, const bearing *active, const double *reliefs)
{
    bool relaxed = relax(isle, active->rows[active->count]);
    for (int i = 0; i < active->count; i++) {
        if (reliefs[i] < -WEDGE_ANGLE) {
            relaxed |= relax(isle, active->rows[i]);
        }
    }
    return relaxed;
}

// Presses on the newcomer until it holds, letting go of bounds that would have to pull.
static verdict take_up(island *isle, bearing *active)
{
    for (;;) {
        row *newcomer = active->rows[active->count];
        double reliefs[MAX_ACTIVE_BOUNDS];
        double give = find_reliefs(active, reliefs);
        *isle->work +=
            WORK_PER_PIVOT + (active->count + 1) * (int64_t)(active->count + isle->nodes.count) / 2;
        if (give < WEDGE_ANGLE * WEDGE_ANGLE) {
            if (!isle->has_redundant_stops && isle->obstacles.count > 0) {
                isle->has_redundant_stops = true;
                return STOPS_RELAXED;
            }
            if (is_wedged(active, reliefs) && relax_wedge(isle, active, reliefs)) {
                return STOPS_RELAXED;
            }
        }
        double force = give > 0 ? -slack_of(isle, newcomer) / give : INFINITY;
        int relieved = -1;
        for (int i = 0; i < active->count; i++) {
            if (reliefs[i] > LEAST_RELIEF && active->forces[i] / reliefs[i] < force) {
                force = active->forces[i] / reliefs[i];
                relieved = i;
            }
        }
        if (isinf(force)) {
            newcomer->value = INFINITY; // no step mends it; the next linearisation says whether that matters
            return BOUND_IGNORED;
        }
        press(isle, active, reliefs, force);
        if (relieved < 0) {
            return BOUND_BEARS;
        }
        let_go(active, relieved);
    }
}

// Each bound that bears has a response, and so has the newcomer. The step before any bound is kept after
// them.
static spatial_vector *response_room(const island *isle, int index)
{
    return isle->responses.items + (size_t)index * (size_t)isle->nodes.count;
}

bool cm_reserve_bounds(island *isle, int stop_count)
{
    int count = MAX_LIMIT_ROWS * isle->limited.count + stop_count;
    return count == 0 || (CM_RESERVE(isle->obstacles, stop_count) && CM_RESERVE(isle->bounds, count) &&
                          CM_RESERVE(isle->responses, (MAX_ACTIVE_BOUNDS + 2) * isle->nodes.count));
}

bool cm_respect_bounds(island *isle)
{
    row *crossed = most_crossed(isle);
    if (!crossed) {
        return true;
    }
    bearing active = {0};
    for (int i = 0; i <= MAX_ACTIVE_BOUNDS; i++) {
        active.responses[i] = response_room(isle, i);
    }
    spatial_vector *free_steps = response_room(isle, MAX_ACTIVE_BOUNDS + 1);
    size_t steps_size = (size_t)isle->nodes.count * sizeof *free_steps;
    memcpy(free_steps, isle->steps.items, steps_size);
    int relaxations = 0;
    for (int round = 0; crossed; round++, crossed = most_crossed(isle)) {
        if (active.count == MAX_ACTIVE_BOUNDS || round == MAX_ROUNDS) {
            return false;
        }
        active.rows[active.count] = crossed;
        active.forces[active.count] = 0;
        respond_to(isle, crossed, active.responses[active.count]);
        verdict outcome = take_up(isle, &active);
        if (outcome == BOUND_BEARS) {
            active.count++;
        } else if (outcome == STOPS_RELAXED) {
            if (++relaxations == MAX_PARTIAL_RELAXATIONS) {
                cm_relax_stops(isle);
            }
            memcpy(isle->steps.items, free_steps, steps_size);
            active.count = 0;
        }
    }
    return true;
}
