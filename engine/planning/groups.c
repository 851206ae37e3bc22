// The groups that slide out of a deadlock. Along one direction, a body must take along all its descendants in
// the blocking graph, and the group is free if no anchor is among them.

#include "planning/ways.h"

typedef enum body_hold {
    HOLD_NONE, // it can be got out of the way
    HOLD_STUCK,
    HOLD_ANCHOR
} body_hold;

typedef struct group_search {
    const way_finder *finder;
    const deadlock *knot;
    group_kind kind;
    body_hold *holds; // by body
    int *marks, mark; // by body: it is in the group if its entry equals `mark`
    int_list group;
    way_list *ways;
} group_search;

// Returns false if the body is an anchor.
static bool take_along(group_search *search, int body)
{
    if (search->holds[body] == HOLD_STUCK && search->marks[body] != search->mark) {
        search->marks[body] = search->mark;
        PUSH(search->group, body);
    }
    return search->holds[body] != HOLD_ANCHOR;
}

static bool stays_behind(const group_search *search, int body)
{
    return search->holds[body] != HOLD_NONE && search->marks[body] != search->mark;
}

// Gathers the seed's descendants, leaving behind those that it may be forced past. It gives up at an anchor,
// or if the group grows past a size.
static bool close_group(group_search *search, int seed, vec3d direction, int largest)
{
    const way_finder *finder = search->finder;
    search->mark++;
    search->group.count = 0;
    take_along(search, seed);
    for (int i = 0; i < search->group.count; i++) {
        int member = search->group.items[i];
        const rigid_body *body = &finder->bodies.items[member];
        for (int k = 0; k < body->attachments.count; k++) {
            if (!take_along(search, body->attachments.items[k].body)) {
                return false;
            }
        }
        const int_list *met = &blocking_row_of(finder, member, direction)->met;
        for (int k = 0; k < met->count; k++) {
            int other = met->items[k];
            bool can_pass = !stays_behind(search, other) ||
                            (search->kind == GROUP_FORCED &&
                             isfinite(blocking_depth(finder, member, direction, other)->depth));
            if (!can_pass && !take_along(search, other)) {
                return false;
            }
        }
        if (search->group.count > largest) {
            return false;
        }
    }
    return true;
}

static bool is_listed(const way_list *ways, const int_list *group, vec3d direction)
{
    for (int i = 0; i < ways->count; i++) {
        const way_out *way = &ways->items[i];
        if (list_equals(&way->bodies, group) &&
            vec_dot(vec_unit(LAST(way->path.waypoints).position), direction) > PARALLEL) {
            return true;
        }
    }
    return false;
}

// With nothing to hold the pile, moving all of a deadlock together would part nothing.
static int largest_useful_group(const deadlock *knot)
{
    return knot->anchors.count > 0 ? knot->stuck.count : knot->stuck.count - 1;
}

static void add_smallest_groups(group_search *search, int seed)
{
    const direction_list *directions = &search->finder->bodies.items[seed].directions;
    int fewest = largest_useful_group(search->knot);
    int_list best_directions = {0};
    for (int i = 0; i < directions->count; i++) {
        if (!close_group(search, seed, directions->items[i], fewest)) {
            continue;
        }
        if (search->group.count < fewest) {
            fewest = search->group.count;
            best_directions.count = 0;
        }
        PUSH(best_directions, i);
    }
    for (int i = 0; i < best_directions.count; i++) {
        vec3d direction = directions->items[best_directions.items[i]];
        close_group(search, seed, direction, fewest);
        list_sort(&search->group);
        if (!is_listed(search->ways, &search->group, direction)) {
            PUSH(*search->ways, way_of_group(search->finder, list_copy(&search->group), direction));
        }
    }
    free(best_directions.items);
}

// The deepest interference between the group and the bodies that stay behind it.
static interference deepest_pinch(const group_search *search, vec3d direction)
{
    interference deepest = {0};
    for (int i = 0; i < search->group.count; i++) {
        int member = search->group.items[i];
        const int_list *met = &blocking_row_of(search->finder, member, direction)->met;
        for (int k = 0; k < met->count; k++) {
            if (!stays_behind(search, met->items[k])) {
                continue;
            }
            const interference *pinch = blocking_depth(search->finder, member, direction, met->items[k]);
            if (pinch->depth > deepest.depth) {
                deepest = *pinch;
            }
        }
    }
    return deepest;
}

// Keeps only the slide that needs least force, since that is the likeliest to be the real snap or error.
static void keep_gentlest_slide(group_search *search, int seed)
{
    const direction_list *directions = &search->finder->bodies.items[seed].directions;
    way_list *ways = search->ways;
    for (int i = 0; i < directions->count; i++) {
        if (!close_group(search, seed, directions->items[i], largest_useful_group(search->knot))) {
            continue;
        }
        interference pinch = deepest_pinch(search, directions->items[i]);
        if (pinch.depth == 0 || (ways->count > 0 && pinch.depth >= ways->items[0].path.forced.depth)) {
            continue;
        }
        way_out way = way_of_group(search->finder, list_copy(&search->group), directions->items[i]);
        way.path.forced = pinch;
        int kept = 0;
        for (int k = 0; k < way.blockers.count; k++) {
            if (search->holds[way.blockers.items[k]] == HOLD_NONE) {
                way.blockers.items[kept++] = way.blockers.items[k];
            }
        }
        way.blockers.count = kept;
        if (ways->count > 0) {
            way_free(&ways->items[--ways->count]);
        }
        PUSH(*ways, way);
    }
}

static void *make_groups(const void *question)
{
    group_search search = *(const group_search *)question;
    const body_table *bodies = &search.finder->bodies;
    const deadlock *knot = search.knot;
    search.holds = NEW(body_hold, bodies->count);
    search.marks = NEW(int, bodies->count);
    search.ways = NEW(way_list, 1);
    for (int i = 0; i < knot->anchors.count; i++) {
        search.holds[knot->anchors.items[i]] = HOLD_ANCHOR;
    }
    for (int i = 0; i < knot->stuck.count; i++) {
        search.holds[knot->stuck.items[i]] = HOLD_STUCK;
    }
    for (int i = 0; i < knot->stuck.count; i++) {
        int seed = knot->stuck.items[i];
        if (search.kind == GROUP_FORCED) {
            keep_gentlest_slide(&search, seed);
        } else if (body_is_fastening(&bodies->items[seed]) == (search.kind == GROUP_ROUND_FASTENING)) {
            add_smallest_groups(&search, seed);
        }
    }
    free(search.holds);
    free(search.marks);
    free(search.group.items);
    return search.ways;
}

const way_list *groups_of_deadlock(const way_finder *finder, const deadlock *knot, group_kind kind)
{
    int_list key = list_copy(&knot->stuck);
    for (int i = 0; i < knot->anchors.count; i++) {
        PUSH(key, knot->anchors.items[i]);
    }
    PUSH(key, knot->anchors.count);
    PUSH(key, (int)kind);
    const way_list *ways =
        memo_get(finder->groups, &key, make_groups, &(group_search){finder, knot, .kind = kind});
    free(key.items);
    return ways;
}
