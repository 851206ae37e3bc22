// The ways out for one part or subassembly, each with the parts that it needs gone. The cheapest searches
// come first.

#include "planning/mover.h"

#include <string.h>

// Of the contact world's work, on the machine that docs/speed.md names.
#define WORK_IN_A_SECOND 1e8

// A way down is taken only if it is much shorter.
#define DOWNWARD_PENALTY 4.0

enum {
    PATHS_TO_IMPROVE = 2
};

const char *const path_kind_names[PATH_KIND_COUNT] = {"straight", "dog-leg", "sampled"};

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

static bool includes(const int_list *all, const int_list *some)
{
    bool has = true;
    for (int i = 0; i < some->count && has; i++) {
        has = list_find(all, some->items[i]) >= 0;
    }
    return has;
}

// Its blockers are those of the parts taken away that the path really meets. Takes over the path.
static const removal_path *add_removal(search_context *context, pose_list path, path_kind kind)
{
    removal_path removal = {
        .node = context->mover.node, .kind = kind, .waypoints = path, .unscrews = context->start.count > 1};
    list_assign(&removal.blockers, context->attached.items, context->attached.count);
    for (int part = 0; part < context->part_count; part++) {
        if (context->absent[part]) {
            collision_set_present(context->mover.world, part, true);
        }
    }
    for (int leg = 1; leg < path.count && memchr(context->absent, true, (size_t)context->part_count); leg++) {
        mover_place(&context->mover, path.items[leg - 1]);
        collision_list_met(context->mover.world,
                           (shape_cast){&context->mover.parts,
                                        pose_motion(path.items[leg - 1], path.items[leg]), context->absent,
                                        true},
                           &removal.blockers);
    }
    for (int part = 0; part < context->part_count; part++) {
        if (context->absent[part]) {
            collision_set_present(context->mover.world, part, false);
        }
    }
    list_sort(&removal.blockers);
    int place = PUSH(context->result.removals, removal);
    for (removal_path *removals = context->result.removals.items;
         place > 0 && removals[place - 1].blockers.count > removal.blockers.count; place--) {
        removals[place] = removals[place - 1];
        removals[place - 1] = removal;
    }
    return &context->result.removals.items[place];
}

static bool begin_path(search_context *context, pose_list *out_path)
{
    *out_path = (pose_list){memory_copy(context->start.items, (size_t)context->start.count, sizeof(pose3d)),
                            context->start.count, context->start.count};
    return context->start.count == 1 ||
           mover_travel(&context->mover, pose_identity(), LAST(context->start), true) == 1;
}

static double cost_of(const search_context *context, vec3d direction)
{
    return vec_length(mover_exit(&context->mover, LAST(context->start), direction).position) *
           (vec_at(direction, context->scene->up_axis) < -0.5 ? DOWNWARD_PENALTY : 1);
}

// Shortest first. With `all`, it goes on after the first that is clear.
static bool add_straight_paths(search_context *context, bool all)
{
    part_mover *mover = &context->mover;
    bool result = false;
    bool *tried = NEW(bool, mover->directions.count);
    for (int round = 0; round < mover->directions.count && (all || !result); round++) {
        int best = -1;
        for (int i = 0; i < mover->directions.count; i++) {
            best = !tried[i] && (best < 0 || cost_of(context, mover->directions.items[i]) <
                                                 cost_of(context, mover->directions.items[best]))
                       ? i
                       : best;
        }
        tried[best] = true;
        pose_list path;
        pose3d exit = mover_exit(mover, LAST(context->start), mover->directions.items[best]);
        if (begin_path(context, &path) && mover_travel(mover, LAST(path), exit, true) == 1) {
            PUSH(path, pose_mul(exit, LAST(context->start)));
            add_removal(context, path, PATH_KIND_STRAIGHT);
            result = true;
        } else {
            free(path.items);
        }
    }
    free(tried);
    return result;
}

static void set_budget(search_context *context, double share)
{
    context->mover.work_limit =
        collision_work(context->mover.world) + (int64_t)(share * (double)context->work);
}

// Searches among the parts that are not gone, with shares of the effort for turns and dog-legs and for
// sampling.
static search_result search_curved_paths(search_context *context, double lattice_share, double sampling_share)
{
    pose_list path;
    set_budget(context, lattice_share);
    search_result result =
        begin_path(context, &path) ? mover_search_lattice(&context->mover, &path) : SEARCH_CONFINED;
    set_budget(context, sampling_share);
    bool sampled = result == SEARCH_UNDECIDED && mover_search_by_sampling(&context->mover, &path);
    if (result == SEARCH_FOUND || sampled) {
        add_removal(context, path,
                    sampled                                  ? PATH_KIND_SAMPLED
                    : path.count == context->start.count + 1 ? PATH_KIND_STRAIGHT
                                                             : PATH_KIND_DOG_LEG);
        return SEARCH_FOUND;
    }
    free(path.items);
    return result;
}

static bool is_known(const search_context *context, const int_list *absent)
{
    bool known = false;
    for (int i = 0; i < context->result.removals.count; i++) {
        known |= includes(absent, &context->result.removals.items[i].blockers);
    }
    return known;
}

// Tries to do without each of a way's blockers in turn.
static void drop_needless_blockers(search_context *context, const int_list *blockers, int64_t work_limit)
{
    int_list absent = {0};
    list_assign(&absent, blockers->items, blockers->count);
    for (int i = absent.count - 1; i >= 0 && absent.count > context->attached.count + 1 &&
                                   collision_work(context->mover.world) < work_limit;
         i--) {
        int spared = absent.items[i];
        absent.items[i] = absent.items[--absent.count];
        set_absent(context, &absent);
        if (list_find(&context->attached, spared) >= 0 ||
            (!is_known(context, &absent) && search_curved_paths(context, 0.05, 0) != SEARCH_FOUND)) {
            PUSH(absent, spared);
        }
    }
    free(absent.items);
}

// What pins a part is often all that must go, though no straight way shows it.
static void try_without_pins(search_context *context)
{
    const planning_scene *planning = context->mover.planning;
    int_list pins = {0};
    list_assign(&pins, context->attached.items, context->attached.count);
    for (int i = 0; i < 2 * planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i / 2];
        if (mate->joint == NOT_A_JOINT && mate->type == CM_CONCENTRIC &&
            list_find(&context->mover.parts, mate->parts[i % 2]) >= 0 &&
            can_remove(context, mate->parts[1 - i % 2])) {
            list_include(&pins, mate->parts[1 - i % 2]);
        }
    }
    set_absent(context, &pins);
    if (pins.count > context->attached.count && !is_known(context, &pins)) {
        search_curved_paths(context, 0.1, 0.1);
    }
    free(pins.items);
}

static void search_paths(search_context *context)
{
    set_absent(context, &context->attached);
    if (add_straight_paths(context, false) || search_curved_paths(context, 0.1, 0.3) == SEARCH_FOUND) {
        return;
    }
    set_absent(context, NULL);
    add_straight_paths(context, true);
    try_without_pins(context);
    if (context->result.removals.count == 0) {
        set_absent(context, NULL);
        context->mover.obstacles.count = 0;
        context->result.trapped = mover_is_sealed_in(&context->mover, context->absent) ||
                                  search_curved_paths(context, 0.1, 0.6) == SEARCH_CONFINED;
    }
    int64_t work_limit = collision_work(context->mover.world) + context->work / 3;
    for (int i = 0; i < context->result.removals.count && i < PATHS_TO_IMPROVE; i++) {
        drop_needless_blockers(context, (int_list[]){context->result.removals.items[i].blockers}, work_limit);
    }
}

// A nut goes off the nearer end, and a bolt the way that its head faces.
static void unscrew(search_context *context, const sim_mate *thread)
{
    const planning_scene *planning = context->mover.planning;
    int part = thread->parts[0];
    vec3d away = vec_sub(context->mover.centre,
                         box_centre(scene_box(context->scene, &context->scene->start, thread->parts[1], 1)));
    double side = scene_fastener(context->scene, &context->scene->start, part)->kind == NUT_FASTENER &&
                          vec_dot(away, thread->direction) < 0
                      ? -1
                      : 1;
    PUSH(context->start, pose_at(vec_scale(thread->direction, side * planning->threads_left[part])));
}

// Returns false if it is tied to something that cannot go.
static bool find_attachments(search_context *context)
{
    const planning_scene *planning = context->mover.planning;
    const assembly_node *own = &context->scene->assembly.nodes.items[context->mover.node];
    for (const sim_mate *mate = planning->mates.items; mate < planning->mates.items + planning->mates.count;
         mate++) {
        int side = node_has_part(own, mate->parts[1]);
        if (mate->joint == NOT_A_JOINT || node_has_part(own, mate->parts[0]) == side) {
            continue;
        }
        if (mate->joint == THREAD_JOINT && side == 0 && own->is_part) {
            unscrew(context, mate);
        } else {
            list_include(can_remove(context, mate->parts[1 - side]) ? &context->attached
                                                                    : &context->mover.obstacles,
                         mate->parts[1 - side]);
        }
    }
    return context->mover.obstacles.count == 0;
}

node_removals planner_search_node(const removal_planner *planner, int node)
{
    const fitter_scene *scene = planner->planning->scene;
    int count = scene->assembly.parts.count;
    search_context context = {mover_create(planner->planning, node, planner->seed),
                              scene,
                              count,
                              .result.known = true,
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
