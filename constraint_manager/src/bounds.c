// Joint limits and stops, by the dual active-set method of Goldfarb and Idnani. Only a bound that is
// crossed costs anything: one more response from the factorisation that is already there.

#include "island.h"

#include <string.h>

// The bounds that bear, and the forces with which they do. One more may be on its way in.
typedef struct bearing {
    int count;
    const row *rows[MAX_ACTIVE_BOUNDS + 1];
    six *responses[MAX_ACTIVE_BOUNDS + 1];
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
        if (slack < to_beat) {
            worst = &isle->bounds.items[i];
            to_beat = 1.001 * slack;
        }
    }
    return worst;
}

static void respond_to(island *isle, const row *bound, six *out_twists)
{
    for (const term *part = bound->terms; part < bound->terms + bound->term_count; part++) {
        six_add_scaled(&isle->forces.items[part->nodes[1]], &part->wrench, 1);
        six_add_scaled(&isle->forces.items[part->nodes[0]], &part->wrench, -1);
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
    return give[count][count] > 1e-10 * alone + 1e-13 ? give[count][count] : 0;
}

static void press(island *isle, bearing *active, const double *reliefs, double force)
{
    for (int i = 0; i <= active->count; i++) {
        double change = i < active->count ? -reliefs[i] * force : force;
        active->forces[i] += change;
        for (int k = 1; k < isle->nodes.count; k++) {
            six_add_scaled(&isle->steps.items[k], &active->responses[i][k], change);
        }
    }
}

static void let_go(bearing *active, int index)
{
    six *freed = active->responses[index];
    for (int i = index; i < active->count; i++) {
        active->rows[i] = active->rows[i + 1];
        active->responses[i] = active->responses[i + 1];
        active->forces[i] = active->forces[i + 1];
    }
    active->responses[active->count--] = freed;
}

// Presses on the newcomer until it holds, letting go of bounds that would have to pull.
static bool take_up(island *isle, bearing *active)
{
    for (;;) {
        double reliefs[MAX_ACTIVE_BOUNDS];
        double give = find_reliefs(active, reliefs);
        *isle->work += (active->count + 1) * (int64_t)(active->count + isle->nodes.count);
        double force = give > 0 ? -slack_of(isle, active->rows[active->count]) / give : INFINITY;
        int relieved = -1;
        for (int i = 0; i < active->count; i++) {
            if (reliefs[i] > 1e-9 && active->forces[i] / reliefs[i] < force) {
                force = active->forces[i] / reliefs[i];
                relieved = i;
            }
        }
        if (isinf(force)) {
            return false;
        }
        press(isle, active, reliefs, force);
        if (relieved < 0) {
            return true;
        }
        let_go(active, relieved);
    }
}

bool cm_respect_bounds(island *isle)
{
    row *crossed = most_crossed(isle);
    if (!crossed) {
        return true;
    }
    bearing active = {0};
    for (int i = 0; i <= MAX_ACTIVE_BOUNDS; i++) {
        active.responses[i] = isle->responses.items + (size_t)i * (size_t)isle->nodes.count;
    }
    for (int round = 0; crossed; round++, crossed = most_crossed(isle)) {
        if (active.count == MAX_ACTIVE_BOUNDS || round == 4 * MAX_ACTIVE_BOUNDS) {
            return false;
        }
        active.rows[active.count] = crossed;
        active.forces[active.count] = 0;
        respond_to(isle, crossed, active.responses[active.count]);
        if (take_up(isle, &active)) {
            active.count++;
        } else {
            crossed->value = INFINITY; // no step mends it; the next linearisation says whether that matters
        }
    }
    return true;
}
