// Chooses how many nodes a route has, and between which targets. The paper's passes come first: easy, forward
// and backward. They end in a local optimum, so seeded changes to the best routes follow.
#include "design/route/model.h"

#include <stdlib.h>
#include <string.h>

enum {
    WAYS_ROUND = 4,
    TRIALS = 48,
    TRIALS_WITH_NO_ROUTE = 400
};

typedef struct search {
    const route_spec *spec;
    const progress *watcher;
    route_model model;
    random_generator generator;
    tube_route threads[WAYS_ROUND]; // from the easy pass
    int thread_count;
    tube_route by_bends[ROUTE_MOST_BENDS + 1]; // the cheapest; one with no nodes is none
    const tube_route *best;                    // or NULL
    bool any_will_do, cancelled;
    bool *blamed; // by rule, or NULL: whether it has ever been found broken
    int first_nodes, solves;
} search;

static bool is_over(const search *own)
{
    return own->cancelled || (own->any_will_do && own->best);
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

static void blame(search *own, int rule)
{
    if (own->blamed && rule != ROUTE_RULE_NONE) {
        own->blamed[rule] = true;
    }
}

static void keep_if_best(search *own, const tube_route *route)
{
    tube_route *kept = &own->by_bends[route_bends(route)];
    if (kept->count == 0 || route->cost < kept->cost) {
        *kept = *route;
        if (allows_bends(own->spec, route_bends(route)) &&
            (!own->best || route_score(own->spec, kept) < route_score(own->spec, own->best))) {
            own->best = kept;
        }
    }
}

// Optimises a route in place, and returns whether it is feasible.
static bool attempt_route(search *own, tube_route *route, solve_depth depth)
{
    if (is_over(own)) {
        return false;
    }
    own->solves++;
    own->cancelled = !progress_report(own->watcher, "Routing", own->solves / (own->solves + 2.0 * TRIALS));
    route_model_begin(&own->model, own->spec, route, false);
    if (!route_model_solve(&own->model, own->any_will_do ? SOLVE_FEASIBLE : depth)) {
        for (int i = 0; i < own->model.rows.count; i++) {
            route_row row = own->model.rows.items[i];
            blame(own, (row.kind == ROW_AT_LEAST_ZERO ? -row.value : fabs(row.value)) > 1e-4
                           ? row.rule
                           : ROUTE_RULE_NONE);
        }
        return false;
    }
    *route = own->model.route;
    const tube_route *kept = &own->by_bends[route_bends(route)];
    int broken =
        kept->count == 0 || route->cost < kept->cost ? route_check(own->spec, route) : ROUTE_RULE_NONE;
    blame(own, broken);
    if (broken == ROUTE_RULE_NONE) {
        keep_if_best(own, route);
    }
    return broken == ROUTE_RULE_NONE;
}

static void remove_node(tube_route *route, int node)
{
    route->count--;
    memmove(&route->nodes[node], &route->nodes[node + 1], (size_t)(route->count - node) * sizeof(vec3d));
    for (int i = 0; i < ROUTE_MOST_TARGETS; i++) {
        route->target_segments[i] -= route->target_segments[i] >= node;
    }
}

static void insert_node(tube_route *route, int leg, vec3d point)
{
    vec3d run = vec_sub(route->nodes[leg + 1], route->nodes[leg]);
    for (int i = 0; i < ROUTE_MOST_TARGETS; i++) {
        route->target_segments[i] +=
            route->target_segments[i] > leg ||
            (route->target_segments[i] == leg && vec_dot(vec_sub(route->points[i], point), run) > 0);
    }
    memmove(&route->nodes[leg + 2], &route->nodes[leg + 1], (size_t)(route->count - leg - 1) * sizeof(vec3d));
    route->nodes[leg + 1] = point;
    route->count++;
}

// A node's salience is how far it lies from the line that it breaks, when a route is split at its farthest
// node again and again.
static void find_saliences(const tube_route *route, int first, int last, double *saliences)
{
    int farthest = first + 1;
    for (int node = first + 1; node < last; node++) {
        saliences[node] =
            vec_distance(route->nodes[node],
                         nearest_on_segment(route->nodes[first], route->nodes[last], route->nodes[node]));
        farthest = saliences[node] > saliences[farthest] ? node : farthest;
    }
    if (farthest < last) {
        find_saliences(route, first, farthest, saliences);
        find_saliences(route, farthest, last, saliences);
    }
}

// Of the inner nodes that are not passed over; or zero.
static int least_salient(const tube_route *route, const bool *passed_over)
{
    double saliences[ROUTE_MOST_NODES] = {INFINITY};
    int least = 0;
    find_saliences(route, 0, route->count - 1, saliences);
    for (int node = 1; node < route->count - 1; node++) {
        least = !passed_over[node] && saliences[node] < saliences[least] ? node : least;
    }
    return least;
}

static tube_route most_salient(const tube_route *thread, int bends)
{
    double saliences[ROUTE_MOST_NODES] = {0};
    tube_route route = *thread;
    find_saliences(thread, 0, thread->count - 1, saliences);
    for (int node = thread->count - 2; node > 0; node--) {
        int rank = 0;
        for (int other = 1; other < thread->count - 1; other++) {
            rank +=
                saliences[other] > saliences[node] || (saliences[other] == saliences[node] && other < node);
        }
        if (rank >= bends) {
            remove_node(&route, node);
        }
    }
    return route;
}

static void shake(search *own, tube_route *route, double reach)
{
    for (int node = 1; node < route->count - 1; node++) {
        route->nodes[node] = vec_add(route->nodes[node], random_vector(&own->generator, reach));
    }
}

// Re-admits nodes until the route is feasible, and then looks ahead for as long as that pays.
static bool forward_pass(search *own, const tube_route *thread, tube_route *out_route)
{
    bool found = false;
    for (int bends = 0; bends <= route_bends(thread); bends++) {
        tube_route route = most_salient(thread, bends);
        shake(own, &route, own->spec->diameter / 20); // nodes in a line would not know which way to bend
        if (attempt_route(own, &route, SOLVE_WELL)) {
            if (found && route_score(own->spec, &route) > route_score(own->spec, out_route)) {
                break;
            }
            found = true;
            *out_route = route;
        }
    }
    return found;
}

// Suppresses the least salient node that is not critical. One that cannot go alone may go with the next.
static void backward_pass(search *own, tube_route route)
{
    bool critical[ROUTE_MOST_NODES] = {false};
    for (int node = least_salient(&route, critical); node > 0 && !is_over(own);
         node = least_salient(&route, critical)) {
        tube_route fewer = route;
        bool left[ROUTE_MOST_NODES];
        bool works = false;
        memcpy(left, critical, sizeof left);
        for (int gone = 0, next = node; gone < 2 && next > 0 && !works; gone++) {
            remove_node(&fewer, next);
            memmove(&left[next], &left[next + 1], (size_t)(ROUTE_MOST_NODES - next - 1));
            tube_route tried = fewer;
            works = attempt_route(own, &tried, SOLVE_WELL) &&
                    (route_score(own->spec, &tried) <= route_score(own->spec, &route) ||
                     route_bends(&route) > own->spec->most_bends);
            route = works ? tried : route;
            next = least_salient(&fewer, left);
        }
        if (works) {
            memcpy(critical, left, sizeof left);
        } else {
            critical[node] = true;
        }
    }
}

static void make_passes(search *own)
{
    point_list taken = {0};
    for (bool blocked = true; blocked && own->thread_count < WAYS_ROUND && !is_over(own);) {
        tube_route *thread = &own->threads[own->thread_count++];
        tube_route route;
        blocked = route_guess(own->spec, &own->generator, &taken, thread);
        own->first_nodes = own->first_nodes ? own->first_nodes : thread->count;
        route_model_begin(&own->model, own->spec, thread, true);
        if (route_model_solve(&own->model, SOLVE_ROUGHLY)) {
            *thread = own->model.route;
        }
        bool is_hopeless = own->best && thread->length * own->spec->length_weight > own->best->cost;
        if (!is_hopeless && forward_pass(own, thread, &route)) {
            backward_pass(own, route);
        }
    }
    free(taken.items);
}

// Some legs are much longer than others, and so have more need of a bend.
static void insert_anywhere(search *own, tube_route *route, double reach)
{
    int leg = 0;
    double total = 0;
    for (int i = 0; i < route->count - 1; i++) {
        double span = vec_distance(route->nodes[i], route->nodes[i + 1]);
        total += span;
        leg = random_between(&own->generator, 0, total) < span ? i : leg;
    }
    vec3d point =
        vec_lerp(route->nodes[leg], route->nodes[leg + 1], random_between(&own->generator, 0.1, 0.9));
    insert_node(route, leg, vec_add(point, random_vector(&own->generator, reach)));
}

// A route near a thread or near one that is known, with about as many bends as the best.
static tube_route vary_route(search *own, int trial)
{
    static const int changes[] = {0, 1, -1, 0, 1, -1, 0, 2};
    const route_spec *spec = own->spec;
    const tube_route *thread = &own->threads[random_below(&own->generator, own->thread_count)];
    int bends = own->best ? route_bends(own->best) + changes[trial % COUNT_OF(changes)]
                          : route_bends(thread) - 1 + random_below(&own->generator, 6 + spec->target_count);
    bends = (int)(route_rule_holds(spec, ROUTE_RULE_BEND_COUNT)
                      ? clamped(bends, spec->least_bends, spec->most_bends)
                      : clamped(bends, 0, ROUTE_MOST_BENDS));
    const tube_route *known =
        &own->by_bends[(int)clamped(bends - 1 + random_below(&own->generator, 3), 0, ROUTE_MOST_BENDS)];
    known = known->count > 0 ? known : own->best;
    for (int more = bends; !known && more <= ROUTE_MOST_BENDS; more++) {
        known = own->by_bends[more].count > 0 ? &own->by_bends[more] : NULL;
    }
    bool is_fresh = !known || trial % 3 == 0;

    // Salience can be wrong, so some that it would pass over get a chance.
    tube_route route = is_fresh ? most_salient(thread, bends + random_below(&own->generator, 3)) : *known;
    double reach = (spec->bend_radius + spec->straight.hard) * pow(2, random_between(&own->generator, -3, 2));
    int kept = bends - (!is_fresh && route_bends(&route) == bends && bends > 0);
    while (route_bends(&route) > kept) {
        remove_node(&route, 1 + random_below(&own->generator, route_bends(&route)));
    }
    while (route_bends(&route) < bends) {
        insert_anywhere(own, &route, reach);
    }
    shake(own, &route, is_fresh ? reach : reach / 20);
    return route;
}

static search *run_search(const route_spec *spec, const progress *watcher, bool any_will_do, bool *blamed)
{
    search *own = NEW(search, 1);
    own->spec = spec;
    own->watcher = watcher;
    own->generator.state = (uint64_t)spec->seed;
    own->any_will_do = any_will_do;
    own->blamed = blamed;
    make_passes(own);

    // Trials count from the last real gain, so a hard case gets more of them.
    for (int trial = 0, idle = 0;
         idle < spec->effort * (own->best ? TRIALS : TRIALS_WITH_NO_ROUTE) && !is_over(own); trial++) {
        double before = own->best ? route_score(spec, own->best) : INFINITY;
        tube_route route = vary_route(own, trial);
        bool gains = attempt_route(own, &route, SOLVE_WELL) && own->best &&
                     route_score(spec, own->best) < 0.998 * before;
        idle = gains ? 0 : idle + 1;
        if (gains) {
            backward_pass(own, route);
        }
    }
    if (own->best) {
        attempt_route(own, (tube_route[]){*own->best}, SOLVE_FINELY);
    }
    return own;
}

static void end_search(search *own)
{
    route_model_free(&own->model);
    free(own);
}

// Waives one rule after another for as long as there is still no route. Those that are left conflict.
static bool find_conflicts(const route_spec *spec, const progress *watcher, bool *blamed, int_list *conflicts)
{
    int count = ROUTE_RULE_ZONE + spec->zones.count;
    bool *waived = NEW(bool, count);
    route_spec looser = *spec;
    looser.waived = waived;
    looser.effort = spec->effort / 4;

    // What holds a leg's direction is never seen to be broken.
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
            search *tried = run_search(&looser, watcher, true, NULL);
            if (tried->best) {
                waived[rule] = false;
                PUSH(*conflicts, rule);
            }
            cancelled = tried->cancelled;
            end_search(tried);
        }
    }
    free(waived);
    return !cancelled;
}

bool route_find(const route_spec *spec, const progress *watcher, route_answer *out_answer)
{
    bool *blamed = NEW(bool, ROUTE_RULE_ZONE + spec->zones.count);
    search *own = run_search(spec, watcher, false, blamed);
    *out_answer =
        (route_answer){.feasible = own->best, .first_nodes = own->first_nodes, .solves = own->solves};
    if (own->best) {
        out_answer->best = *own->best;
    }
    for (int bends = spec->least_bends; bends <= spec->most_bends; bends++) {
        const tube_route *route = &own->by_bends[bends];
        if (route->count > 0 &&
            (out_answer->pareto.count == 0 || route->length < LAST(out_answer->pareto).length - 0.01)) {
            PUSH(out_answer->pareto, *route);
        }
    }
    bool ok = !own->cancelled && (own->best || find_conflicts(spec, watcher, blamed, &out_answer->conflicts));
    end_search(own);
    free(blamed);
    return ok;
}

bool route_follow(const route_spec *spec, tube_route *route)
{
    route_model *model = NEW(route_model, 1);
    route_model_begin(model, spec, route, false);
    bool works = route_model_solve(model, SOLVE_WELL) && route_check(spec, &model->route) == ROUTE_RULE_NONE;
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
