#include "service/remedies.h"

#include "planning/paths/mover.h"

// A way out that a change opens is a plain one, which is found in this many seconds or not at all.
#define SEARCH_SECONDS 0.01

enum {
    MOST_OBSTACLES = 6
};

static bool has_way_out(const remedy_trial *trial)
{
    int_list obstacles = {0};
    for (int body = 1; body < trial->bodies.count; body++) {
        int part = trial->bodies.items[body].main_part;
        if (planning_has_part(&trial->variant, part) && list_find(&trial->gone, part) < 0) {
            PUSH(obstacles, body);
        }
    }
    part_mover mover = mover_create(&trial->bodies, &(int_list){&(int){0}, 1, 1}, &obstacles, 1);
    mover.work_limit = collision_work(mover.world) + (int64_t)(SEARCH_SECONDS * WORK_IN_A_SECOND);
    pose_list path = {0};
    PUSH(path, pose_identity());
    bool is_found = mover_search_lattice(&mover, &path);
    free(path.items);
    mover_free(&mover);
    free(obstacles.items);
    return is_found;
}

bool remedy_trial_clears(remedy_trial *trial, const int_list *parts, vec3d shift, bool is_present)
{
    planning_variant_place(&trial->variant, trial->original, parts, shift, is_present);
    int_list gone = list_copy(&trial->gone);
    if (!is_present) {
        list_include_all(&gone, parts);
    }
    bool clears =
        !(trial->needs_access && judging_finds_access_fault(&trial->variant, trial->plan, &gone, NULL)) &&
        (!trial->needs_way_out || has_way_out(trial));
    free(gone.items);
    planning_variant_place(&trial->variant, trial->original, parts, vec(0, 0, 0), true);
    return clears;
}

// A pocket would move with its nut, and hold it there as it does here. So such a nut is left where it is.
bool remedy_trial_clears_elsewhere(remedy_trial *trial, vec3d shift)
{
    const fitter_scene *scene = trial->original->scene;
    int_list parts = {0};
    for (int i = 0; i < trial->stack.count; i++) {
        int part = trial->stack.items[i];
        if (part == trial->fastener || scene_fastener(scene, &scene->start, part)->kind == NOT_A_FASTENER ||
            !access_is_held_by_pocket(&trial->variant, trial->variant.world, part)) {
            PUSH(parts, part);
        }
    }
    planning_variant_place(&trial->variant, trial->original, &parts, shift, true);
    bool clears = !judging_finds_access_fault(&trial->variant, trial->plan, &trial->plan->gone, NULL);
    planning_variant_place(&trial->variant, trial->original, &parts, vec(0, 0, 0), true);
    free(parts.items);
    return clears;
}

bool remedy_trial_plan(const remedy_trial *trial, double give, removal_plan *out_plan)
{
    planner_settings options = PLANNER_BRIEFLY;
    options.give = give;
    options.work_limit = trial->work_limit;
    *out_plan = (removal_plan){0};
    return remedy_trial_has_time(trial) &&
           planner_plan_one(&trial->variant, options, trial->plan->node, NULL, out_plan, &(error){""}) &&
           remedy_trial_has_time(trial);
}

bool remedy_trial_confirms(remedy_trial *trial, const int_list *parts, vec3d shift, bool is_present)
{
    // No plan can be made for a part that stays stuck.
    if (!trial->needs_way_out && trial->plan->steps.count == 0) {
        return true;
    }
    planning_variant_place(&trial->variant, trial->original, parts, shift, is_present);
    removal_plan plan;
    bool is_planned = remedy_trial_plan(trial, PLANNER_BRIEFLY.give, &plan);
    bool is_no_worse = plan.outcome == OUTCOME_REMOVABLE ||
                       (plan.outcome == OUTCOME_INTERFERES && trial->plan->outcome == OUTCOME_INTERFERES);
    bool is_confirmed =
        is_planned && is_no_worse &&
        !(trial->needs_access && judging_finds_access_fault(&trial->variant, &plan, &plan.gone, NULL));
    removal_plan_free(&plan);
    planning_variant_place(&trial->variant, trial->original, parts, vec(0, 0, 0), true);
    return is_confirmed;
}

int_list remedy_trial_list_parts(const remedy_trial *trial, const int *units, int count)
{
    int_list parts = {0};
    for (int i = 0; i < count; i++) {
        planning_list_parts(trial->original, units[i], &parts);
    }
    return parts;
}

// A part that is mated to just one unit rests on that.
static void note_support(remedy_trial *trial)
{
    const planning_scene *planning = trial->original;
    for (int i = 0; i < planning->mates.count; i++) {
        const int *pair = planning->mates.items[i].parts;
        bool is_first = list_find(&trial->stack, pair[0]) >= 0;
        if (is_first != (list_find(&trial->stack, pair[1]) >= 0)) {
            list_include(&trial->hosts, planning->scene->start.units[pair[is_first]]);
        }
    }
    if (trial->hosts.count > 1) {
        trial->hosts.count = 0;
    }
}

// Follows the bores that the fastener, its nut and its washers lie in or have in them.
static void list_stack(remedy_trial *trial)
{
    const planning_scene *planning = trial->original;
    const scene_state *start = &planning->scene->start;
    trial->stack = list_copy(&trial->plan->parts);
    if (trial->fastener < 0) {
        note_support(trial);
        return;
    }
    list_include(&trial->stack, trial->fastener);
    for (int member = 0; member < trial->stack.count; member++) {
        int part = trial->stack.items[member];
        for (int i = 0; i < planning->mates.count; i++) {
            const sim_mate *mate = &planning->mates.items[i];
            if (mate->type != CM_CONCENTRIC || (mate->parts[0] != part && mate->parts[1] != part)) {
                continue;
            }
            int other = mate->parts[mate->parts[0] == part];
            hardware_role role = start->roles[other];
            if (role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_WASHER) {
                list_include(&trial->stack, other);
            } else {
                list_include(&trial->hosts, start->units[other]);
            }
        }
    }
}

// All but the fixed parts, those that hold it, and those that it holds.
static int_list list_what_might_go(const remedy_trial *trial)
{
    const planning_scene *planning = trial->original;
    const scene_state *start = &planning->scene->start;
    int_list staying = list_copy(&trial->stack);
    list_include_all(&staying, &trial->plan->obstacles);
    int_list staying_units = list_copy(&trial->hosts);
    for (int i = 0; i < staying.count; i++) {
        list_include(&staying_units, start->units[staying.items[i]]);
    }
    int_list gone = list_copy(&trial->plan->gone);
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && !start->fixed[part] &&
            list_find(&staying_units, start->units[part]) < 0) {
            list_include(&gone, part);
        }
    }
    free(staying.items);
    free(staying_units.items);
    return gone;
}

// A unit changes as a whole, unless the fastener goes through it. A component on a board can still be moved.
static void add_obstacles(remedy_trial *trial, const int_list *obstacles)
{
    const fitter_scene *scene = trial->original->scene;
    for (int i = 0; i < obstacles->count && trial->units.count < MOST_OBSTACLES; i++) {
        int part = obstacles->items[i];
        int node = scene->start.units[part];
        if (list_find(&trial->hosts, node) >= 0) {
            node = scene->assembly.parts.items[part].node;
        }
        if (planning_has_part(trial->original, part) && list_find(&trial->stack, part) < 0) {
            list_include(&trial->units, node);
        }
    }
}

static void put_sole_obstacles_first(remedy_trial *trial)
{
    int *units = trial->units.items;
    for (int i = 0; i < trial->units.count; i++) {
        int_list parts = remedy_trial_list_parts(trial, &units[i], 1);
        if (remedy_trial_clears(trial, &parts, vec(0, 0, 0), false)) {
            int unit = units[i];
            units[i] = units[trial->sole_count];
            units[trial->sole_count++] = unit;
        }
        free(parts.items);
    }
}

void remedy_trial_begin(remedy_trial *trial, const planning_scene *planning, const removal_plan *plan,
                        const concern_list *concerns, bool of_way_out, double seconds)
{
    const fitter_scene *scene = planning->scene;
    *trial = (remedy_trial){planning,
                            plan,
                            planning_variant_create(planning),
                            .work_limit = (int64_t)(seconds * WORK_IN_A_SECOND),
                            .needs_way_out = of_way_out,
                            .fastener = -1};
    int_list obstacles = of_way_out ? list_copy(&plan->obstacles) : (int_list){0};
    for (int i = 0; i < concerns->count; i++) {
        const concern *finding = &concerns->items[i];
        const assembly_node *node = &scene->assembly.nodes.items[finding->node];
        if (!concern_is_of_access(finding)) {
            continue;
        }
        trial->needs_access = true;
        if (node->is_part && scene_fastener(scene, &scene->start, node->first_part)->kind != NOT_A_FASTENER) {
            trial->fastener = node->first_part;
        }
    }
    list_stack(trial);
    trial->gone = list_what_might_go(trial);

    // What is in the way may be loose, and yet not come out before it.
    if (trial->needs_access && !judging_finds_access_fault(planning, plan, &trial->gone, &obstacles) &&
        !of_way_out) {
        list_assign(&trial->gone, plan->gone.items, plan->gone.count);
        judging_finds_access_fault(planning, plan, &trial->gone, &obstacles);
    }
    if (of_way_out) {
        trial->bodies = bodies_create(&trial->variant, plan->node);
    }
    add_obstacles(trial, &obstacles);
    put_sole_obstacles_first(trial);
    free(obstacles.items);
}

void remedy_trial_end(remedy_trial *trial)
{
    if (trial->needs_way_out) {
        bodies_free(&trial->bodies);
    }
    planning_variant_free(&trial->variant);
    free(trial->gone.items);
    free(trial->stack.items);
    free(trial->hosts.items);
    free(trial->units.items);
}
