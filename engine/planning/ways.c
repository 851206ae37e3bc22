#include "planning/ways.h"

// A path that goes more than 30 degrees below the horizontal is taken only if it is much shorter.
#define DOWNWARD_SINE 0.5
#define DOWNWARD_PENALTY 4.0

// What a way costs, where a plain removal costs 1. Its length only breaks ties.
#define COST_OF_LENGTH 0.01
#define COST_OF_COMPANION 0.05
#define COST_OF_BENDING 0.5
#define COST_OF_PUSHING_OFF 1.5
#define COST_OF_EXTRA_MOVE 0.75
#define COST_OF_SAMPLED_PATH 4.0

enum {
    // For a body that has no clear straight way, in case a few slides and turns spare its blockers.
    DETOUR_MILLISECONDS = 20
};

typedef struct body_question {
    const way_finder *finder;
    int body;
} body_question;

way_out way_copy(const way_out *original)
{
    way_out way = *original;
    way.bodies = list_copy(&original->bodies);
    way.blockers = list_copy(&original->blockers);
    way.path = removal_path_copy(&original->path);
    return way;
}

void way_free(way_out *way)
{
    free(way->bodies.items);
    free(way->blockers.items);
    removal_path_free(&way->path);
}

static void destroy_ways(void *answer)
{
    way_list *ways = answer;
    for (int i = 0; i < ways->count; i++) {
        way_free(&ways->items[i]);
    }
    free(ways->items);
    free(ways);
}

way_finder way_finder_create(const planning_scene *planning, planner_settings options, int node)
{
    return (way_finder){.bodies = bodies_create(planning, node),
                        .options = options,
                        .rows = memo_create(blocking_row_destroy),
                        .depths = memo_create(free),
                        .own_ways = memo_create(destroy_ways),
                        .groups = memo_create(destroy_ways),
                        .searches = memo_create(search_answer_destroy),
                        .rooms = memo_create(tool_room_destroy)};
}

void way_finder_free(way_finder *finder)
{
    memo_destroy(finder->rows);
    memo_destroy(finder->depths);
    memo_destroy(finder->own_ways);
    memo_destroy(finder->groups);
    memo_destroy(finder->searches);
    memo_destroy(finder->rooms);
    bodies_free(&finder->bodies);
}

// From 0 to 1 as an exit grows longer, and 1 more if it drags a body across its seat. The first direction of
// a body that is mated runs along its bores, or square to its seat.
static double exit_cost(const way_finder *finder, const rigid_body *body, vec3d shift)
{
    const planning_scene *planning = finder->bodies.planning;
    double length = vec_length(shift);
    bool is_dragged =
        body->neighbours.count > 0 && fabs(vec_dot(shift, body->directions.items[0])) < PARALLEL * length;
    if (vec_at(shift, planning->scene->up_axis) < -DOWNWARD_SINE * length) {
        length *= DOWNWARD_PENALTY;
    }
    return is_dragged + length / (length + box_radius(planning->box));
}

double way_cost(const way_finder *finder, const way_out *way)
{
    const removal_path *path = &way->path;
    double cost = 1 + COST_OF_LENGTH * exit_cost(finder, &finder->bodies.items[way->bodies.items[0]],
                                                 LAST(path->waypoints).position);
    cost += COST_OF_COMPANION * (way->bodies.count - 1);
    if (way->is_pushed_off) {
        cost += COST_OF_PUSHING_OFF;
    }
    if (path->stretch != 0) {
        cost += COST_OF_BENDING + fabs(path->stretch);
    }
    if (path->kind == PATH_KIND_DOG_LEG) {
        cost += COST_OF_EXTRA_MOVE * (path->waypoints.count - 2 - path->helix_moves);
    }
    if (path->kind == PATH_KIND_SAMPLED) {
        cost += COST_OF_SAMPLED_PATH;
    }
    return cost;
}

way_out way_of_group(const way_finder *finder, int_list group, vec3d direction)
{
    way_out way = {.bodies = group, .path.waypoints = blocking_slide_out(finder, &group, direction)};
    for (int i = 0; i < group.count; i++) {
        const int_list *met = &blocking_row_of(finder, group.items[i], direction)->met;
        for (int k = 0; k < met->count; k++) {
            if (list_find(&group, met->items[k]) < 0) {
                list_include(&way.blockers, met->items[k]);
            }
        }
    }
    way_undo_attachments(finder, &way);
    return way;
}

// Tries the directions, the cheapest first. Returns true as soon as one is clear.
static bool add_straight_ways(const way_finder *finder, int index, way_list *ways)
{
    const rigid_body *body = &finder->bodies.items[index];

    // A screw leaves along its axis, which is its first direction.
    int count = body->role == HARDWARE_SCREW ? 2 : body->directions.count;
    double *costs = NEW(double, count);
    for (int i = 0; i < count; i++) {
        costs[i] = exit_cost(
            finder, body,
            removal_exit(body->box, finder->bodies.planning->box, body->directions.items[i]).position);
    }
    bool is_clear = false;
    while (ways->count < count && !is_clear) {
        int cheapest = 0;
        for (int i = 1; i < count; i++) {
            if (costs[i] < costs[cheapest]) {
                cheapest = i;
            }
        }
        costs[cheapest] = INFINITY;
        int_list group = {0};
        PUSH(group, index);
        PUSH(*ways, way_of_group(finder, group, body->directions.items[cheapest]));
        is_clear = LAST(*ways).blockers.count == 0;
    }
    free(costs);
    return is_clear;
}

static bool needs_only_fastenings(const way_finder *finder, const way_out *way)
{
    for (int i = 0; i < way->blockers.count; i++) {
        const rigid_body *blocker = &finder->bodies.items[way->blockers.items[i]];
        if (blocker->is_fixed || !body_is_fastening(blocker)) {
            return false;
        }
    }
    return true;
}

// Often a body needs only its own screws out, though no straight way shows it.
static void add_detour(const way_finder *finder, int index, way_list *ways)
{
    const body_table *bodies = &finder->bodies;
    int_list fastenings = {0};
    for (int i = 0; i < ways->count; i++) {
        const way_out *way = &ways->items[i];
        if (needs_only_fastenings(finder, way)) {
            free(fastenings.items);
            return;
        }
        for (int k = 0; k < way->blockers.count; k++) {
            const rigid_body *blocker = &bodies->items[way->blockers.items[k]];
            if (body_is_fastening(blocker) && !blocker->is_fixed &&
                box_overlaps(box_grown(blocker->box, CONTACT_TOLERANCE), bodies->items[index].box)) {
                list_include(&fastenings, way->blockers.items[k]);
            }
        }
    }
    search_request request = {SEARCH_LATTICE, {&index, 1, 1}, .milliseconds = DETOUR_MILLISECONDS};
    for (int body = 0; body < bodies->count; body++) {
        if (body != index && list_find(&fastenings, body) < 0) {
            PUSH(request.obstacles, body);
        }
    }
    const search_answer *answer = search_for_way(finder, &request);
    if (answer->is_found) {
        PUSH(*ways, way_copy(&answer->way));
    }
    free(request.obstacles.items);
    free(fastenings.items);
}

static void *make_ways(const void *argument)
{
    const body_question *question = argument;
    way_list *ways = NEW(way_list, 1);
    if (!add_straight_ways(question->finder, question->body, ways)) {
        for (int i = 0, count = ways->count; i < count; i++) {
            ways_add_pushed_off(question->finder, i, ways);
        }
        ways_add_sprung(question->finder, question->body, ways);
        add_detour(question->finder, question->body, ways);
    }
    return ways;
}

const way_list *ways_of_body(const way_finder *finder, int body)
{
    return memo_get(finder->own_ways, &(int_list){&body, 1, 1}, make_ways, &(body_question){finder, body});
}
