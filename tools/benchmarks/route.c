// Routes the sample specs, beside the same search with finite differences, which is how the paper took
// derivatives.
#include "bench.h"

#include "design/route/route.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    REPEATS = 3,
    DRAG_STEPS = 120
};

static route_spec sample_spec(const char *name)
{
    char *asset = text_format("samples/routes/%s.json", name);
    char *path = path_of_asset(asset);
    route_spec spec;
    error failure;
    if (!route_spec_read(path, NULL, &spec, &failure)) {
        give_up(failure.message);
    }
    free(path);
    free(asset);
    return spec;
}

// The quickest of a few runs.
static double time_search(const route_spec *spec, route_answer *out_answer)
{
    double least = INFINITY;
    *out_answer = (route_answer){0};
    for (int i = 0; i < REPEATS; i++) {
        route_answer_free(out_answer);
        double start = clock_seconds();
        route_find(spec, NULL, out_answer);
        least = lesser(least, clock_seconds() - start);
    }
    insist(out_answer->feasible, "a sample has no route");
    return least;
}

// Adds to the totals, and returns our own time.
static double compare(const char *name, double totals[2])
{
    route_spec spec = sample_spec(name);
    route_answer answers[2];
    double seconds[2];
    for (int peer = 0; peer < 2; peer++) {
        spec.by_differences = peer;
        seconds[peer] = time_search(&spec, &answers[peer]);
        totals[peer] += seconds[peer];
    }
    printf("%-15s %2d nodes to %2d, %6.1f mm in %6.1f ms; by differences %2d nodes, %6.1f mm in %7.1f ms "
           "(%.1f times).\n",
           name, answers[0].first_nodes, answers[0].best.count, answers[0].best.length, 1000 * seconds[0],
           answers[1].best.count, answers[1].best.length, 1000 * seconds[1], seconds[1] / seconds[0]);
    route_answer_free(&answers[0]);
    route_answer_free(&answers[1]);
    route_spec_free(&spec);
    return seconds[0];
}

// A clamp goes round a circle, 2 mm a step. Where the nodes that the route has will not do, a new search is
// made, as in the editor. Returns the slowest of the other steps.
static double time_drag(const char *name)
{
    route_spec spec = sample_spec(name);
    route_answer answer;
    route_find(&spec, NULL, &answer);
    vec3d rest = spec.targets[0].centre;
    double slowest = 0;
    double total = 0;
    double search_seconds = 0;
    int searches = 0;
    for (int step = 1; step <= DRAG_STEPS; step++) {
        double angle = 2 * PI * step / DRAG_STEPS;
        spec.targets[0].centre = vec_add_scaled(rest, vec(0, sin(angle), 1 - cos(angle)), DRAG_STEPS / PI);
        double start = clock_seconds();
        if (!route_follow(&spec, &answer.best)) {
            route_answer_free(&answer);
            route_find(&spec, NULL, &answer);
            insist(answer.feasible, "a dragged sample has no route");
            searches++;
            search_seconds += clock_seconds() - start;
            continue;
        }
        double seconds = clock_seconds() - start;
        slowest = greater(slowest, seconds);
        total += seconds;
    }
    printf("%-15s dragged: %.2f ms a warm step, %.2f ms at most; %d of %d steps needed a new search, %.0f ms "
           "in all.\n",
           name, 1000 * total / (DRAG_STEPS - searches), 1000 * slowest, searches, DRAG_STEPS,
           1000 * search_seconds);
    route_answer_free(&answer);
    route_spec_free(&spec);
    return slowest;
}

void bench_route(const char *model)
{
    static const char *const small_specs[] = {"offset-ports", "leaning-port", "past-a-beam"};
    static const char *const large_specs[] = {"expansion-loop", "clamp-and-hoop", "wheel-well-a",
                                              "wheel-well-b"};
    double totals[2] = {0};
    double slowest_small = 0;
    double slowest_large = 0;
    (void)model;
    for (int i = 0; i < COUNT_OF(small_specs); i++) {
        slowest_small = greater(slowest_small, compare(small_specs[i], totals));
    }
    for (int i = 0; i < COUNT_OF(large_specs); i++) {
        slowest_large = greater(slowest_large, compare(large_specs[i], totals));
    }
    double slowest_step = time_drag("clamp-and-hoop");
    slowest_step = greater(slowest_step, time_drag("wheel-well-a"));
    print_target("each tube with no targets in 50 ms", slowest_small <= 0.05);
    print_target("each tube with targets in 1 s", slowest_large <= 1);
    print_target("each warm step of a drag in 11 ms", slowest_step <= 0.011);
    print_target("at least 10 times faster than by differences", totals[1] >= 10 * totals[0]);
    print_result("route", totals[0], totals[1]);
}
