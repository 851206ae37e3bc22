// Synthesises the sample covers, beside the patent's method: annealing alone, which evaluates the whole
// surface for each move. Both start from the same net and have the same costs and samples. The peer need
// prove nothing.

#include "bench.h"

#include "design/cover/search.h"

#include <stdio.h>

enum {
    RUNS = 5,
    PEER_TEMPERATURES = 30,
    MOST_PEER_MOVES = 100000
};

// The peer has reached our cost when it is within this share of it.
#define SAME_COST 1e-3

#define PEER_LAST_HEAT 1e-6

typedef struct peer_run {
    double seconds, cost;
    double intrusion; // how far its surface comes within a clearance, by the constraints
    int moves;
} peer_run;

static peer_run anneal_plainly(const cover_spec *spec, double heat, int sweeps, double goal)
{
    double start = clock_seconds();
    cover_search *search = cover_search_begin(spec, (cover_observer){0});
    cover_anneal(search,
                 (cover_schedule){PEER_TEMPERATURES, sweeps, heat, PEER_LAST_HEAT / heat, goal, true});
    peer_run run = {clock_seconds() - start, cover_total(search, NULL), 0, search->evaluations};
    cover_place_constraints(search);
    run.intrusion = greater(-cover_worst_constraint(search)->slack - search->margin, 0);
    cover_search_end(search);
    return run;
}

// Tries ever slower cooling from three temperatures. Only the run that gets there is charged for.
static peer_run best_peer(const cover_spec *spec, double goal)
{
    static const double heats[] = {1, 0.03, 1e-3};
    peer_run best = {.cost = INFINITY};
    for (int sweeps = 1, moves = 0; best.cost > goal && 3 * moves <= MOST_PEER_MOVES; sweeps *= 3) {
        for (int k = 0; k < COUNT_OF(heats); k++) {
            peer_run run = anneal_plainly(spec, heats[k], sweeps, goal);
            bool better =
                greater(run.cost, best.cost) <= goal ? run.seconds < best.seconds : run.cost < best.cost;
            if (better) {
                best = run;
            }
            moves = run.moves;
        }
    }
    return best;
}

// Returns the peer's time. If it gives up, that is less than it would need.
static double race(const cover_spec *spec, double cost, double our_seconds)
{
    peer_run peer = best_peer(spec, cost * (1 + SAME_COST));
    bool reached = peer.cost <= cost * (1 + SAME_COST);
    printf("  Plain annealing to within %g %%: %s %.4f after %d moves and %.2f s, %s%.1f times as long. It "
           "intrudes %.2f mm.\n",
           100 * SAME_COST, reached ? "reaches" : "gives up at", peer.cost, peer.moves, peer.seconds,
           reached ? "" : "over ", peer.seconds / our_seconds, peer.intrusion);
    return peer.seconds;
}

static void bench_example(const char *name, double *ours_in_all, double *peer_in_all)
{
    error failure = {""};
    char *file = text_format("samples/covers/%s.json", name);
    char *path = path_of_asset(file);
    cover_spec *spec = cover_read(path, NULL, &failure);
    insist(spec, failure.message);
    double our_seconds = 0;
    double cost = 0;
    for (int run = 0; run < RUNS; run++) {
        double start = clock_seconds();
        cover_result *result = cover_solve(spec, (cover_observer){0});
        our_seconds += (clock_seconds() - start) / RUNS;
        insist(result->verdict == COVER_CLEARS, "a sample cover does not clear");
        cost = result->cost;
        free(result);
    }
    printf("%s: cost %.4f, proven clear, in %.3f s.\n", name, cost, our_seconds);
    double peer = race(spec, cost, our_seconds);
    print_target("within 1 s", our_seconds <= 1);
    print_target("at least 20 times faster", peer >= 20 * our_seconds);
    *ours_in_all += our_seconds;
    *peer_in_all += peer;
    cover_spec_free(spec);
    free(path);
    free(file);
}

void bench_cover(const char *model)
{
    (void)model;
    static const char *const examples[] = {"three-obstacles", "duct", "half-car"};
    double our_seconds = 0;
    double peer = 0;
    for (int k = 0; k < COUNT_OF(examples); k++) {
        bench_example(examples[k], &our_seconds, &peer);
    }
    print_result("cover", our_seconds, peer);
}
