// Chooses how many nodes a route has, and which targets lie between which nodes. Drumheller's three passes
// come first: the relaxed pass, the forward pass and the backward pass. They end in a local optimum, so a
// seeded random local search around the best routes follows.

#include "design/route/model.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// A nudge moves nodes by a length divided by this.
#define NUDGE_DIVISOR 20

enum {
    WAYS_ROUND = 4,
    TRIALS = 48,
    TRIALS_WITH_NO_ROUTE = 400,
    MOST_EXTRA_BENDS = 6 // beyond a guess's, with one more for each target
};

// In millimetres. A row that is violated by more than this is blamed for a failure.
#define BLAMED_VIOLATION 1e-4

// A trial is a gain if it brings the best score below this share of what it was.
#define GAIN_SHARE 0.998

// In millimetres. A route with more bends joins the Pareto front only if it is this much shorter.
#define LEAST_SAVING 0.01

// A new node keeps this share of a segment from either end.
#define END_SHARE 0.1

typedef struct route_search {
    const route_spec *spec;
    const progress *watcher;
    route_model model;
    random_generator generator;
    tube_route guesses[WAYS_ROUND]; // from the relaxed pass
    int guess_count;
    tube_route by_bends[ROUTE_MOST_BENDS + 1]; // the cheapest for each count; no nodes if there is none
    const tube_route *best;                    // or NULL
    bool any_will_do, cancelled;
    bool *blamed; // by rule, or NULL: whether it has ever been found broken
    int first_nodes, solves;
} route_search;

static bool is_over(const route_search *search)
{
    return search->cancelled || (search->any_will_do && search->best);
}

double route_score(const route_spec *spec, const tube_route *route)
{
    return route->cost * pow(1 + spec->coarseness, route_bends(route));
}

static bool allows_bends(const route_spec *spec, int bends)
{
    return !route_rule_holds(spec, ROUTE_RULE_BEND_COUNT) ||
           (bends >= spec->least_bends && bends <= spec->most_bends);
}

static void blame(route_search *search, int rule)
{
    if (search->blamed && rule != ROUTE_RULE_NONE) {
        search->blamed[rule] = true;
    }
}

static void keep_if_best(route_search *search, const tube_route *route)
{
    tube_route *incumbent = &search->by_bends[route_bends(route)];
    if (incumbent->count == 0 || route->cost < incumbent->cost) {
        *incumbent = *route;
        if (allows_bends(search->spec, route_bends(route)) &&
            (!search->best ||
             route_score(search->spec, incumbent) < route_score(search->spec, search->best))) {
            search->best = incumbent;
        }
    }
}

// Optimises a route in place, and returns whether it is feasible.
static bool attempt_route(route_search *search, tube_route *route, route_solve_depth depth)
{
    if (is_over(search)) {
        return false;
    }
    search->solves++;
    search->cancelled =
        !progress_report(search->watcher, "Routing", search->solves / (search->solves + 2.0 * TRIALS));
    route_model_begin(&search->model, search->spec, route, false);
    if (!route_model_solve(&search->model, search->any_will_do ? ROUTE_SOLVE_FEASIBLE : depth)) {
        for (int i = 0; i < search->model.rows.count; i++) {
            route_row row = search->model.rows.items[i];
            double violation = row.kind == ROUTE_ROW_AT_LEAST_ZERO ? -row.value : fabs(row.value);
            if (violation > BLAMED_VIOLATION) {
                blame(search, row.rule);
            }
        }
        return false;
    }
    *route = search->model.route;
    const tube_route *incumbent = &search->by_bends[route_bends(route)];

    // The independent check is slow, so only a route that would be kept is given it.
    int broken_rule = ROUTE_RULE_NONE;
    if (incumbent->count == 0 || route->cost < incumbent->cost) {
        broken_rule = route_check(search->spec, route);
    }
    blame(search, broken_rule);
    if (broken_rule == ROUTE_RULE_NONE) {
        keep_if_best(search, route);
    }
    return broken_rule == ROUTE_RULE_NONE;
}

static void remove_node(tube_route *route, int node)
{
    assert(node > 0 && node < route->count - 1);
    route->count--;
    memmove(&route->nodes[node], &route->nodes[node + 1], (size_t)(route->count - node) * sizeof(vec3d));
    for (int i = 0; i < ROUTE_MOST_TARGETS; i++) {
        if (route->target_segments[i] >= node) {
            route->target_segments[i]--;
        }
    }
}

static void insert_node(tube_route *route, int segment, vec3d point)
{
    assert(route->count < ROUTE_MOST_NODES);
    vec3d run = vec_sub(route->nodes[segment + 1], route->nodes[segment]);
    for (int i = 0; i < ROUTE_MOST_TARGETS; i++) {
        bool is_downstream =
            route->target_segments[i] > segment ||
            (route->target_segments[i] == segment && vec_dot(vec_sub(route->points[i], point), run) > 0);
        if (is_downstream) {
            route->target_segments[i]++;
        }
    }
    memmove(&route->nodes[segment + 2], &route->nodes[segment + 1],
            (size_t)(route->count - segment - 1) * sizeof(vec3d));
    route->nodes[segment + 1] = point;
    route->count++;
}

// Ranks nodes as Douglas-Peucker simplification does. The route is split at its farthest node again and
// again, and a node's salience is its distance from the chord that it splits.
static void find_saliences(const tube_route *route, int first, int last, double *saliences)
{
    int farthest = first + 1;
    for (int node = first + 1; node < last; node++) {
        saliences[node] = vec_distance(
            route->nodes[node], segment_nearest(route->nodes[first], route->nodes[last], route->nodes[node]));
        if (saliences[node] > saliences[farthest]) {
            farthest = node;
        }
    }
    if (farthest < last) {
        find_saliences(route, first, farthest, saliences);
        find_saliences(route, farthest, last, saliences);
    }
}

// Returns the least salient inner node that is not passed over, or zero if there is none.
static int least_salient(const tube_route *route, const bool *passed_over)
{
    double saliences[ROUTE_MOST_NODES] = {INFINITY};
    int least = 0;
    find_saliences(route, 0, route->count - 1, saliences);
    for (int node = 1; node < route->count - 1; node++) {
        if (!passed_over[node] && saliences[node] < saliences[least]) {
            least = node;
        }
    }
    return least;
}

static tube_route most_salient(const tube_route *guess, int bends)
{
    double saliences[ROUTE_MOST_NODES] = {0};
    tube_route route = *guess;
    find_saliences(guess, 0, guess->count - 1, saliences);
    for (int node = guess->count - 2; node > 0; node--) {
        int rank = 0;
        for (int other = 1; other < guess->count - 1; other++) {
            rank +=
                saliences[other] > saliences[node] || (saliences[other] == saliences[node] && other < node);
        }
        if (rank >= bends) {
            remove_node(&route, node);
        }
    }
    return route;
}

static void perturb_nodes(route_search *search, tube_route *route, double reach)
{
    for (int node = 1; node < route->count - 1; node++) {
        route->nodes[node] = vec_add(route->nodes[node], random_vector(&search->generator, reach));
    }
}

// Re-admits nodes until the route is feasible, and then looks ahead for as long as that pays.
static bool forward_pass(route_search *search, const tube_route *guess, tube_route *out_route)
{
    bool found = false;
    for (int bends = 0; bends <= route_bends(guess); bends++) {
        tube_route route = most_salient(guess, bends);

        // Nodes that lie in a line would not know which way to bend.
        perturb_nodes(search, &route, search->spec->diameter / NUDGE_DIVISOR);
        if (attempt_route(search, &route, ROUTE_SOLVE_WELL)) {
            if (found && route_score(search->spec, &route) > route_score(search->spec, out_route)) {
                break;
            }
            found = true;
            *out_route = route;
        }
    }
    return found;
}

// Suppresses the least salient node that is not critical. One that cannot go alone may go with the next.
static void backward_pass(route_search *search, tube_route route)
{
    bool critical[ROUTE_MOST_NODES] = {false};
    for (int node = least_salient(&route, critical); node > 0 && !is_over(search);
         node = least_salient(&route, critical)) {
        tube_route reduced_route = route;
        bool still_critical[ROUTE_MOST_NODES];
        bool works = false;
        memcpy(still_critical, critical, sizeof still_critical);
        for (int removed_count = 0, next = node; removed_count < 2 && next > 0 && !works; removed_count++) {
            remove_node(&reduced_route, next);
            memmove(&still_critical[next], &still_critical[next + 1], (size_t)(ROUTE_MOST_NODES - next - 1));
            tube_route candidate = reduced_route;
            works = attempt_route(search, &candidate, ROUTE_SOLVE_WELL) &&
                    (route_score(search->spec, &candidate) <= route_score(search->spec, &route) ||
                     route_bends(&route) > search->spec->most_bends);
            if (works) {
                route = candidate;
            }
            next = least_salient(&reduced_route, still_critical);
        }
        if (works) {
            memcpy(critical, still_critical, sizeof still_critical);
        } else {
            critical[node] = true;
        }
    }
}

// Each guess goes another way round the zones, until one meets none. A relaxed route that already costs more
// than the best is taken no further.
static void make_passes(route_search *search)
{
    point_list waypoints = {0};
    for (bool blocked = true; blocked && search->guess_count < WAYS_ROUND && !is_over(search);) {
        tube_route *guess = &search->guesses[search->guess_count++];
        tube_route route;
        blocked = route_guess(search->spec, &search->generator, &waypoints, guess);
        if (search->first_nodes == 0) {
            search->first_nodes = guess->count;
        }
        route_model_begin(&search->model, search->spec, guess, true);
        if (route_model_solve(&search->model, ROUTE_SOLVE_ROUGHLY)) {
            *guess = search->model.route;
        }
        bool is_hopeless = search->best && guess->length * search->spec->length_weight > search->best->cost;
        if (!is_hopeless && forward_pass(search, guess, &route)) {
            backward_pass(search, route);
        }
    }
    free(waypoints.items);
}

// Adds a node near a segment that is chosen by reservoir sampling. The weight is its length, since a long
// segment is more likely to need a bend.
static void insert_anywhere(route_search *search, tube_route *route, double reach)
{
    int segment = 0;
    double total = 0;
    for (int i = 0; i < route->count - 1; i++) {
        double span = vec_distance(route->nodes[i], route->nodes[i + 1]);
        total += span;
        if (random_between(&search->generator, 0, total) < span) {
            segment = i;
        }
    }
    vec3d point = vec_lerp(route->nodes[segment], route->nodes[segment + 1],
                           random_between(&search->generator, END_SHARE, 1 - END_SHARE));
    insert_node(route, segment, vec_add(point, random_vector(&search->generator, reach)));
}

// A trial has about as many bends as the best route or, while there is none, at least about as many as a
// guess.
static int choose_bend_count(route_search *search, const tube_route *guess, int trial)
{
    static const int changes[] = {0, 1, -1, 0, 1, -1, 0, 2};
    const route_spec *spec = search->spec;
    int bends;
    if (search->best) {
        bends = route_bends(search->best) + changes[trial % COUNT_OF(changes)];
    } else {
        bends =
            route_bends(guess) - 1 + random_below(&search->generator, MOST_EXTRA_BENDS + spec->target_count);
    }
    if (route_rule_holds(spec, ROUTE_RULE_BEND_COUNT)) {
        return (int)clamped(bends, spec->least_bends, spec->most_bends);
    }
    return (int)clamped(bends, 0, ROUTE_MOST_BENDS);
}

// Returns a feasible route with about this many bends, or NULL if none is known.
static const tube_route *choose_known_route(route_search *search, int bends)
{
    int nearby_bends = (int)clamped(bends - 1 + random_below(&search->generator, 3), 0, ROUTE_MOST_BENDS);
    if (search->by_bends[nearby_bends].count > 0) {
        return &search->by_bends[nearby_bends];
    }
    if (search->best) {
        return search->best;
    }
    for (int bend_count = bends; bend_count <= ROUTE_MOST_BENDS; bend_count++) {
        if (search->by_bends[bend_count].count > 0) {
            return &search->by_bends[bend_count];
        }
    }
    return NULL;
}

// Makes the start of a trial, by a random change to an initial guess or to a known route.
static tube_route vary_route(route_search *search, int trial)
{
    const route_spec *spec = search->spec;
    const tube_route *guess = &search->guesses[random_below(&search->generator, search->guess_count)];
    int bends = choose_bend_count(search, guess, trial);
    const tube_route *known_route = choose_known_route(search, bends);
    bool is_fresh = !known_route || trial % 3 == 0;

    // Salience can be wrong, so some that it would pass over get a chance.
    tube_route route =
        is_fresh ? most_salient(guess, bends + random_below(&search->generator, 3)) : *known_route;
    double reach =
        (spec->bend_radius + spec->straight.hard) * pow(2, random_between(&search->generator, -3, 2));
    int bends_to_keep = bends;
    if (!is_fresh && route_bends(&route) == bends && bends > 0) {
        bends_to_keep--; // so that one node is replaced
    }
    while (route_bends(&route) > bends_to_keep) {
        remove_node(&route, 1 + random_below(&search->generator, route_bends(&route)));
    }
    while (route_bends(&route) < bends) {
        insert_anywhere(search, &route, reach);
    }
    perturb_nodes(search, &route, is_fresh ? reach : reach / NUDGE_DIVISOR);
    return route;
}

static route_search *run_search(const route_spec *spec, const progress *watcher, bool any_will_do,
                                bool *blamed)
{
    route_search *search = NEW(route_search, 1);
    search->spec = spec;
    search->watcher = watcher;
    search->generator.state = (uint64_t)spec->seed;
    search->any_will_do = any_will_do;
    search->blamed = blamed;
    make_passes(search);

    // Trials count from the last real gain, so a hard case gets more of them.
    for (int trial = 0, idle = 0;
         idle < spec->effort * (search->best ? TRIALS : TRIALS_WITH_NO_ROUTE) && !is_over(search); trial++) {
        double before = INFINITY;
        if (search->best) {
            before = route_score(spec, search->best);
        }
        tube_route route = vary_route(search, trial);
        bool gains = attempt_route(search, &route, ROUTE_SOLVE_WELL) && search->best &&
                     route_score(spec, search->best) < GAIN_SHARE * before;
        idle++;
        if (gains) {
            idle = 0;
            backward_pass(search, route);
        }
    }
    if (search->best) {
        attempt_route(search, (tube_route[]){*search->best}, ROUTE_SOLVE_FINELY);
    }
    return search;
}

static void end_search(route_search *search)
{
    route_model_free(&search->model);
    free(search);
}

// A deletion filter: it waives one rule after another, and restores a rule if waiving it lets a route
// through. The rules that are left cannot all be kept together.
static bool find_conflicts(const route_spec *spec, const progress *watcher, bool *blamed, int_list *conflicts)
{
    int count = ROUTE_RULE_ZONE + spec->zones.count;
    bool *waived = NEW(bool, count);
    route_spec waived_spec = *spec;
    waived_spec.waived = waived;
    waived_spec.effort = spec->effort / 4;

    // A rule that holds a segment's direction has no row that could be violated, so it is always a suspect.
    blamed[ROUTE_RULE_END] = blamed[ROUTE_RULE_END + 1] = true;
    blamed[ROUTE_RULE_BEND_COUNT] = spec->least_bends > 0 || spec->most_bends < ROUTE_MOST_BENDS;
    for (int i = 0; i < spec->target_count; i++) {
        blamed[ROUTE_RULE_TARGET + i] = true;
    }
    for (int rule = 0; rule < count; rule++) {
        waived[rule] = !blamed[rule];
    }
    bool cancelled = false;
    for (int rule = 0; rule < count && !cancelled; rule++) {
        if (blamed[rule]) {
            waived[rule] = true;
            route_search *attempt = run_search(&waived_spec, watcher, true, NULL);
            if (attempt->best) {
                waived[rule] = false;
                PUSH(*conflicts, rule);
            }
            cancelled = attempt->cancelled;
            end_search(attempt);
        }
    }
    free(waived);
    return !cancelled;
}

bool route_find(const route_spec *spec, const progress *watcher, route_answer *out_answer)
{
    bool *blamed = NEW(bool, ROUTE_RULE_ZONE + spec->zones.count);
    route_search *search = run_search(spec, watcher, false, blamed);
    *out_answer = (route_answer){
        .feasible = search->best, .first_nodes = search->first_nodes, .solves = search->solves};
    if (search->best) {
        out_answer->best = *search->best;
    }
    for (int bends = spec->least_bends; bends <= spec->most_bends; bends++) {
        const tube_route *route = &search->by_bends[bends];
        if (route->count > 0 && (out_answer->pareto.count == 0 ||
                                 route->length < LAST(out_answer->pareto).length - LEAST_SAVING)) {
            PUSH(out_answer->pareto, *route);
        }
    }
    bool ok =
        !search->cancelled && (search->best || find_conflicts(spec, watcher, blamed, &out_answer->conflicts));
    end_search(search);
    free(blamed);
    return ok;
}

bool route_follow(const route_spec *spec, tube_route *route)
{
    route_model *model = NEW(route_model, 1);
    route_model_begin(model, spec, route, false);
    bool works =
        route_model_solve(model, ROUTE_SOLVE_WELL) && route_check(spec, &model->route) == ROUTE_RULE_NONE;
    if (works) {
        *route = model->route;
    }
    route_model_free(model);
    free(model);
    return works;
}

void route_answer_free(route_answer *answer)
{
    free(answer->pareto.items);
    free(answer->conflicts.items);
    *answer = (route_answer){0};
}
