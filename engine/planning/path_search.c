// Finds the paths out for one part or subassembly, each with the parts that must be removed first. The
// cheapest searches come first: straight lines, then the lattice of slides and turns, and then sampling.

#include "planning/mover.h"

#include <assert.h>
#include <string.h>

// Units of the collision world's work, on the machine that docs/speed.md names.
#define WORK_IN_A_SECOND 1e8

// A path that goes more than 30 degrees below the horizontal is taken only if it is much shorter.
#define DOWNWARD_SINE 0.5
#define DOWNWARD_PENALTY 4.0

enum {
    PATHS_TO_IMPROVE = 2
};

// The shares of a node's effort that one search may spend on each method.
typedef struct search_budget {
    double lattice, sampling;
} search_budget;

static const search_budget first_try_budget = {0.1, 0.3};
static const search_budget without_pins_budget = {0.1, 0.1};
static const search_budget last_resort_budget = {0.1, 0.6};
static const search_budget improvement_budget = {0.05, 0};

const char *const path_kind_names[PATH_KIND_COUNT] = {
    [PATH_KIND_STRAIGHT] = "straight", [PATH_KIND_DOG_LEG] = "dog-leg", [PATH_KIND_SAMPLED] = "sampled"};

typedef struct search_context {
    part_mover mover;
    const fitter_scene *scene;
    int part_count;
    node_removals result;
    int_list attached; // parts that a thread or a joint holds it to, which must go whatever the path
    pose_list start;   // the path so far: nothing, or out of its thread
    bool *absent;      // by part
    int64_t work;
} search_context;

static void free_removal(removal_path *removal)
{
    free(removal->blockers.items);
    free(removal->waypoints.items);
}

void node_removals_free(node_removals *removals)
{
    for (int i = 0; i < removals->removals.count; i++) {
        free_removal(&removals->removals.items[i]);
    }
    free(removals->removals.items);
    free(removals->obstacles.items);
    *removals = (node_removals){0};
}

static bool can_remove(const search_context *context, int part)
{
    return planning_has_part(context->mover.planning, part) && !context->scene->start.fixed[part] &&
           list_find(&context->mover.parts, part) < 0;
}

// Takes away the listed parts, or given NULL all that can go, and brings back the others.
static void set_absent(search_context *context, const int_list *parts)
{
    for (int part = 0; part < context->part_count; part++) {
        bool absent = can_remove(context, part) &&
                      (!parts || list_find(parts, part) >= 0 || list_find(&context->attached, part) >= 0);
        if (absent != context->absent[part]) {
            collision_set_present(context->mover.world, part, !absent);
        }
        context->absent[part] = absent;
    }
}

static bool includes(const int_list *superset, const int_list *subset)
{
    for (int i = 0; i < subset->count; i++) {
        if (list_find(superset, subset->items[i]) < 0) {
            return false;
        }
    }
    return true;
}

// Puts the absent parts into the collision world, or takes them out again. They still count as absent.
static void show_absent_parts(search_context *context, bool are_shown)
{
    for (int part = 0; part < context->part_count; part++) {
        if (context->absent[part]) {
            collision_set_present(context->mover.world, part, are_shown);
        }
    }
}

// Records a path, which it takes over. The path's blockers are those of the absent parts that it really
// meets.
static void add_removal(search_context *context, pose_list path, path_kind kind)
{
    removal_path removal = {
        .node = context->mover.node, .kind = kind, .waypoints = path, .unscrews = context->start.count > 1};
    list_assign(&removal.blockers, context->attached.items, context->attached.count);
    bool any_is_absent = memchr(context->absent, true, (size_t)context->part_count);
    show_absent_parts(context, true);
    for (int segment = 1; segment < path.count && any_is_absent; segment++) {
        mover_place(&context->mover, path.items[segment - 1]);
        pose3d motion = pose_motion(path.items[segment - 1], path.items[segment]);
        shape_cast cast = {&context->mover.parts, motion, context->absent, true};
        collision_list_met(context->mover.world, cast, &removal.blockers);
    }
    show_absent_parts(context, false);
    list_sort(&removal.blockers);

    // An insertion sort keeps the paths with the fewest blockers first, and equal ones in the order that they
    // were found.
    int place = PUSH(context->result.removals, removal);
    removal_path *removals = context->result.removals.items;
    for (; place > 0 && removals[place - 1].blockers.count > removal.blockers.count; place--) {
        removals[place] = removals[place - 1];
        removals[place - 1] = removal;
    }
}

// Starts a path with the unscrewing, if there is any. Returns whether that much is clear.
static bool begin_path(search_context *context, pose_list *out_path)
{
    *out_path = (pose_list){memory_copy(context->start.items, (size_t)context->start.count, sizeof(pose3d)),
                            context->start.count, context->start.count};
    return context->start.count == 1 ||
           mover_travel(&context->mover, pose_identity(), LAST(context->start), true) == 1;
}

static double cost_of(const search_context *context, vec3d direction)
{
    double length = vec_length(mover_exit(&context->mover, LAST(context->start), direction).position);
    bool is_downward = vec_at(direction, context->scene->up_axis) < -DOWNWARD_SINE;
    return is_downward ? length * DOWNWARD_PENALTY : length;
}

static int cheapest_direction(const search_context *context, const bool *is_tried)
{
    const vec3d *directions = context->mover.directions.items;
    int best = -1;
    for (int i = 0; i < context->mover.directions.count; i++) {
        if (!is_tried[i] &&
            (best < 0 || cost_of(context, directions[i]) < cost_of(context, directions[best]))) {
            best = i;
        }
    }
    assert(best >= 0);
    return best;
}

// Tries the directions, the cheapest first. With `wants_all`, it goes on after the first that is clear.
static bool add_straight_paths(search_context *context, bool wants_all)
{
    part_mover *mover = &context->mover;
    bool has_path = false;
    bool *is_tried = NEW(bool, mover->directions.count);
    for (int round = 0; round < mover->directions.count && (wants_all || !has_path); round++) {
        int best = cheapest_direction(context, is_tried);
        is_tried[best] = true;
        pose_list path;
        pose3d exit = mover_exit(mover, LAST(context->start), mover->directions.items[best]);
        if (begin_path(context, &path) && mover_travel(mover, LAST(path), exit, true) == 1) {
            PUSH(path, pose_mul(exit, LAST(context->start)));
            add_removal(context, path, PATH_KIND_STRAIGHT);
            has_path = true;
        } else {
            free(path.items);
        }
    }
    free(is_tried);
    return has_path;
}

static void set_budget(search_context *context, double share)
{
    context->mover.work_limit =
        collision_work(context->mover.world) + (int64_t)(share * (double)context->work);
}

// Searches among the parts that are present: on the lattice and, if that decides nothing, by sampling.
static search_result search_curved_paths(search_context *context, search_budget budget)
{
    pose_list path;
    search_result result = SEARCH_CONFINED;
    set_budget(context, budget.lattice);
    if (begin_path(context, &path)) {
        result = mover_search_lattice(&context->mover, &path);
    }
    if (result == SEARCH_FOUND) {
        bool is_one_move = path.count == context->start.count + 1;
        add_removal(context, path, is_one_move ? PATH_KIND_STRAIGHT : PATH_KIND_DOG_LEG);
        return SEARCH_FOUND;
    }
    set_budget(context, budget.sampling);
    if (result == SEARCH_UNDECIDED && mover_search_by_sampling(&context->mover, &path)) {
        add_removal(context, path, PATH_KIND_SAMPLED);
        return SEARCH_FOUND;
    }
    free(path.items);
    return result;
}

// Whether a path is already known that needs no more than these parts removed.
static bool has_path_without(const search_context *context, const int_list *parts)
{
    for (int i = 0; i < context->result.removals.count; i++) {
        if (includes(parts, &context->result.removals.items[i].blockers)) {
            return true;
        }
    }
    return false;
}

// Greedy elimination: puts each of a path's blockers back in turn, and leaves it there if the part still
// comes out.
static void drop_needless_blockers(search_context *context, int removal_index, int64_t work_limit)
{
    const int_list *original = &context->result.removals.items[removal_index].blockers;
    int_list blockers = {0};
    list_assign(&blockers, original->items, original->count);
    for (int i = blockers.count - 1; i >= 0; i--) {
        if (blockers.count <= context->attached.count + 1 ||
            collision_work(context->mover.world) >= work_limit) {
            break;
        }
        int part = blockers.items[i];
        blockers.items[i] = LAST(blockers);
        blockers.count--;
        set_absent(context, &blockers);
        bool can_stay = list_find(&context->attached, part) < 0 &&
                        (has_path_without(context, &blockers) ||
                         search_curved_paths(context, improvement_budget) == SEARCH_FOUND);
        if (!can_stay) {
            PUSH(blockers, part);
        }
    }
    free(blockers.items);
}

// Often only the pins and bolts through a part must be removed, though no straight path shows it.
static void try_without_pins(search_context *context)
{
    const sim_mate_list *mates = &context->mover.planning->mates;
    int_list pins = {0};
    list_assign(&pins, context->attached.items, context->attached.count);
    for (int i = 0; i < mates->count; i++) {
        const sim_mate *mate = &mates->items[i];
        if (mate->joint != NOT_A_JOINT || mate->type != CM_CONCENTRIC) {
            continue;
        }
        for (int side = 0; side < 2; side++) {
            int other = mate->parts[1 - side];
            if (list_find(&context->mover.parts, mate->parts[side]) >= 0 && can_remove(context, other)) {
                list_include(&pins, other);
            }
        }
    }
    set_absent(context, &pins);
    if (pins.count > context->attached.count && !has_path_without(context, &pins)) {
        search_curved_paths(context, without_pins_budget);
    }
    free(pins.items);
}

// First with everything in place, and then with every part that can be removed taken away.
static void search_paths(search_context *context)
{
    set_absent(context, &context->attached);
    if (add_straight_paths(context, false) ||
        search_curved_paths(context, first_try_budget) == SEARCH_FOUND) {
        return;
    }
    set_absent(context, NULL);
    add_straight_paths(context, true);
    try_without_pins(context);
    if (context->result.removals.count == 0) {
        set_absent(context, NULL);
        context->mover.obstacles.count = 0;
        context->result.trapped = mover_is_sealed_in(&context->mover, context->absent) ||
                                  search_curved_paths(context, last_resort_budget) == SEARCH_CONFINED;
    }
    int64_t work_limit = collision_work(context->mover.world) + context->work / 3;
    for (int i = 0; i < context->result.removals.count && i < PATHS_TO_IMPROVE; i++) {
        drop_needless_blockers(context, i, work_limit);
    }
}

// A nut goes off the nearer end of its thread, and a bolt goes in the direction that its head faces.
static void unscrew(search_context *context, const sim_mate *thread)
{
    const fitter_scene *scene = context->scene;
    int part = thread->parts[0];
    vec3d host_centre = box_centre(scene_box(scene, &scene->start, thread->parts[1], 1));
    bool is_nut = scene_fastener(scene, &scene->start, part)->kind == NUT_FASTENER;
    double advance = context->mover.planning->threads_left[part];
    if (is_nut && vec_dot(vec_sub(context->mover.centre, host_centre), thread->direction) < 0) {
        advance = -advance;
    }
    PUSH(context->start, pose_at(vec_scale(thread->direction, advance)));
}

// Sorts out the threads and joints that hold the node. Returns false if one holds it to a part that cannot be
// removed.
static bool find_attachments(search_context *context)
{
    const planning_scene *planning = context->mover.planning;
    const assembly_node *node = &context->scene->assembly.nodes.items[context->mover.node];
    for (const sim_mate *mate = planning->mates.items; mate < planning->mates.items + planning->mates.count;
         mate++) {
        int side = node_has_part(node, mate->parts[1]);
        if (mate->joint == NOT_A_JOINT || node_has_part(node, mate->parts[0]) == side) {
            continue;
        }
        int other = mate->parts[1 - side];
        if (mate->joint == THREAD_JOINT && side == 0 && node->is_part) {
            unscrew(context, mate);
        } else if (can_remove(context, other)) {
            list_include(&context->attached, other);
        } else {
            list_include(&context->mover.obstacles, other);
        }
    }
    return context->mover.obstacles.count == 0;
}

node_removals planner_search_node(const removal_planner *planner, int node)
{
    const fitter_scene *scene = planner->planning->scene;
    int count = scene->assembly.parts.count;
    search_context context = {.mover = mover_create(planner->planning, node, planner->seed),
                              .scene = scene,
                              .part_count = count,
                              .result.is_searched = true,
                              .absent = NEW(bool, count),
                              .work = (int64_t)(planner->effort * WORK_IN_A_SECOND)};
    PUSH(context.start, pose_identity());
    context.result.trapped = !find_attachments(&context);
    if (!context.result.trapped) {
        search_paths(&context);
    }
    list_sort(&context.mover.obstacles);
    list_assign(&context.result.obstacles, context.mover.obstacles.items, context.mover.obstacles.count);
    mover_free(&context.mover);
    free(context.attached.items);
    free(context.start.items);
    free(context.absent);
    return context.result;
}
