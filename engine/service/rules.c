// The rules of maintainability. Each finding names its rule, its figure and their source.

#include "service/service.h"

#include "base/random.h"
#include "scene/picking.h"

enum {
    LINES_OF_SIGHT = 400
};

// A line that only skims a head, at less than this sine, shows nothing of its drive.
#define GRAZING_SIGHT 0.17

// A line of sight starts this many millimetres off the fastener, so that it does not meet the seat.
#define SIGHT_OFFSET 0.05

const char *const concern_kind_names[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = "trapped",           [CONCERN_NO_PATH] = "no way found",
    [CONCERN_INTERFERES] = "interferes",     [CONCERN_NO_TOOL] = "no tool",
    [CONCERN_OUT_OF_REACH] = "out of reach", [CONCERN_UNSEEN] = "unseen",
    [CONCERN_TOO_HEAVY] = "too heavy",       [CONCERN_TIGHT_FOR_HANDS] = "few hands",
    [CONCERN_CROOKED_PATH] = "crooked path", [CONCERN_NEEDS_HANDLES] = "handles",
    [CONCERN_INSEPARABLE] = "inseparable",
};

const char *const concern_kind_labels[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = "Trapped",
    [CONCERN_NO_PATH] = "No way out found",
    [CONCERN_INTERFERES] = "Comes out only if parts give",
    [CONCERN_NO_TOOL] = "No tool can turn it",
    [CONCERN_OUT_OF_REACH] = "Out of reach",
    [CONCERN_UNSEEN] = "Hidden from view",
    [CONCERN_TOO_HEAVY] = "Too heavy",
    [CONCERN_TIGHT_FOR_HANDS] = "Tight for a large or gloved hand",
    [CONCERN_CROOKED_PATH] = "No straight way out",
    [CONCERN_NEEDS_HANDLES] = "Needs handles",
    [CONCERN_INSEPARABLE] = "Comes out only with other parts",
};

typedef enum concern_level {
    LEVEL_BLOCKED,
    LEVEL_FAULT,
    LEVEL_NOTE
} concern_level;

static const char *const level_names[] = {
    [LEVEL_BLOCKED] = "blocked", [LEVEL_FAULT] = "fault", [LEVEL_NOTE] = "note"};

static const concern_level levels[CONCERN_KIND_COUNT] = {
    [CONCERN_TRAPPED] = LEVEL_BLOCKED,      [CONCERN_NO_PATH] = LEVEL_BLOCKED,
    [CONCERN_NO_TOOL] = LEVEL_FAULT,        [CONCERN_OUT_OF_REACH] = LEVEL_FAULT,
    [CONCERN_UNSEEN] = LEVEL_FAULT,         [CONCERN_TOO_HEAVY] = LEVEL_FAULT,
    [CONCERN_TIGHT_FOR_HANDS] = LEVEL_NOTE, [CONCERN_CROOKED_PATH] = LEVEL_NOTE,
    [CONCERN_NEEDS_HANDLES] = LEVEL_NOTE,   [CONCERN_INTERFERES] = LEVEL_BLOCKED,
    [CONCERN_INSEPARABLE] = LEVEL_NOTE,
};

typedef struct rule_context {
    const planning_scene *planning;
    const cad_assembly *assembly;
    const standards *tables;
    collision_world *world;
    int node, part;
    const int_list *parts; // that are handled together
    const char *name;
    concern_list *concerns;
} rule_context;

static void add_concern(const rule_context *context, concern_kind kind, char *text, char *rule)
{
    PUSH(*context->concerns, (concern){kind, context->node, text, rule});
}

static void judge_tools(const rule_context *context)
{
    access_list accesses = access_try_tools(context->planning, context->world, context->part);
    const tool_access *best = accesses.items;
    for (int i = 1; i < accesses.count; i++) {
        if (!best->works && (accesses.items[i].works || accesses.items[i].swing > best->swing)) {
            best = &accesses.items[i];
        }
    }
    if (best && !best->works) {
        const char *tool = toolbox_name(context->planning->scene, best->tool);
        char *blockers = part_labels(context->assembly, &best->blockers);
        char *text = NULL;
        if (best->gets_on) {
            text = text_format("No tool can turn %s. The %s swings %.0f degrees; in the way: %s.",
                               context->name, tool, best->swing, blockers);
        } else {
            text = text_format("No tool gets onto %s, past %s.", context->name, blockers);
        }
        add_concern(context, CONCERN_NO_TOOL, text,
                    text_format("The %s must swing %g degrees (%s).", tool,
                                toolbox_least_swing(context->planning->scene, best->tool),
                                context->tables->sources[SWING_TABLE]));
        free(blockers);
    }
    access_list_free(&accesses);
}

// Casts rays from the head, spread evenly over a sphere, until one gets clear. A screw is seen only from
// above its head, which is the first half of the rays. A nut may be seen from any side.
static void judge_sight(const rule_context *context, const int_list *removed_parts)
{
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
    bool *is_skipped = NEW(bool, context->assembly->parts.count);
    for (int part = 0; part < context->assembly->parts.count; part++) {
        is_skipped[part] = part == context->part || !planning_has_part(context->planning, part) ||
                           list_find(removed_parts, part) >= 0;
    }
    int_list occluders = {0};
    bool is_seen = false;
    bool is_nut = screw->kind == NUT_FASTENER;
    int ray_count = is_nut ? LINES_OF_SIGHT : LINES_OF_SIGHT / 2;
    for (int i = 0; i < ray_count && !is_seen; i++) {
        vec3d direction = sphere_direction(i, LINES_OF_SIGHT);
        vec3d from = vec(0, 0, 0);
        if (is_nut) {
            vec3d outward = vec_unit(vec(direction.x, direction.y, 0));
            from = vec_add_scaled(vec(0, 0, -screw->depth / 2), outward, screw->size / 2);
        }
        pick hit = pick_part(context->assembly, scene->start.poses, is_skipped,
                             (ray){pose_apply(head, from), quat_rotate(head.rotation, direction)},
                             SIGHT_OFFSET, context->tables->sight);
        is_seen = hit.part < 0 && (is_nut || direction.z > GRAZING_SIGHT);
        if (hit.part >= 0) {
            list_include(&occluders, hit.part);
        }
    }
    if (!is_seen) {
        char *names = part_labels(context->assembly, &occluders);
        add_concern(context, CONCERN_UNSEEN,
                    text_format("The head of %s cannot be seen, behind %s.", context->name, names),
                    text_format("A fastener needs a clear line of sight of %g mm (%s).",
                                context->tables->sight, context->tables->sources[SIGHT_TABLE]));
        free(names);
    }
    free(occluders.items);
    free(is_skipped);
}

// A fastener is gripped by its head. Any other part is tried at its middle, and near each end of its longest
// side.
static bool reaches(const rule_context *context, const int_list *held_parts, int kind, int *out_blocker)
{
    static const double grip_offsets[] = {0, 0.4, -0.4};
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    int hand = context->planning->hands[kind];
    pose3d hand_pose = {0};
    if (screw->kind && context->assembly->nodes.items[context->node].is_part) {
        pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
        vec3d grip = pose_apply(head, vec(0, 0, -screw->depth / 2));
        vec3d axis = quat_rotate(head.rotation, vec_axis(2));
        bool has_head = screw->kind != NUT_FASTENER;
        reach_request request = {context->assembly, held_parts, hand, grip, axis, has_head};
        return sim_find_reach(context->world, &request, &hand_pose, out_blocker);
    }
    box3d box = planning_box_of(context->planning, context->parts);
    int longest_axis = vec_largest_axis(box_size(box));
    double length = vec_at(box_size(box), longest_axis);
    for (int i = 0; i < COUNT_OF(grip_offsets); i++) {
        vec3d grip = vec_add_scaled(box_centre(box), vec_axis(longest_axis), grip_offsets[i] * length);
        reach_request request = {context->assembly, held_parts, hand, grip, vec_axis(scene->up_axis), false};
        if (sim_find_reach(context->world, &request, &hand_pose, out_blocker)) {
            return true;
        }
    }
    return false;
}

// The smallest kind of hand that cannot reach, or -1. Kinds are numbered from the smallest up, and where the
// largest gets in, all do.
static int smallest_hand_that_fails(const rule_context *context, const int_list *held_parts, int *out_blocker)
{
    const int largest = HAND_KINDS - 1;
    if (reaches(context, held_parts, largest, out_blocker)) {
        return -1;
    }
    for (int kind = 0; kind < largest; kind++) {
        int blocker = 0;
        if (!reaches(context, held_parts, kind, &blocker)) {
            *out_blocker = blocker;
            return kind;
        }
    }
    return largest;
}

static void add_reach_concern(const rule_context *context, int kind, int blocker)
{
    // Each glove has a small hand and then a large one.
    bool is_large = kind % 2 == 1;
    double scale = is_large ? 1 : context->tables->small_hand;
    const double *widths = context->tables->hand_widths[kind / 2];
    const char *obstacle = part_label(context->assembly, blocker);
    char *rule = text_format("A %s hand is %g mm across, and its arm %g mm (%s).", hand_kind_names[kind],
                             scale * widths[1], scale * widths[2], context->tables->sources[HAND_TABLE]);
    if (kind == 0) {
        add_concern(context, CONCERN_OUT_OF_REACH,
                    text_format("No hand can reach %s, past %s.", context->name, obstacle), rule);
    } else {
        add_concern(context, CONCERN_TIGHT_FOR_HANDS,
                    text_format("A %s hand cannot reach %s, past %s.", hand_kind_names[kind], context->name,
                                obstacle),
                    rule);
    }
}

static void judge_reach(const rule_context *context)
{
    if (context->parts->count == 0) {
        return;
    }
    int_list held_parts = list_copy(context->parts);
    sim_add_shafts_of_nut(&context->planning->scene->start, &context->planning->mates, &held_parts);
    int blocker = 0;
    int kind = smallest_hand_that_fails(context, &held_parts, &blocker);
    if (kind >= 0) {
        add_reach_concern(context, kind, blocker);
    }
    free(held_parts.items);
}

// A part that must be steered round something counts as lifted over an obstacle.
static void judge_weight(const rule_context *context, bool has_obstacle)
{
    double mass = scene_mass(context->planning->scene, context->node);
    double limit = context->tables->one_person * (has_obstacle ? 1 - context->tables->obstacle_share : 1);
    const char *basis =
        context->planning->scene->facts[context->part].mass_is_given ? "" : ", by its volume and density";
    if (mass > limit) {
        add_concern(context, CONCERN_TOO_HEAVY,
                    text_format("%s weighs %.1f kg%s: too much for %s.", context->name, mass, basis,
                                mass > 2 * limit ? "two people" : "one person"),
                    text_format("One person may lift %.1f kg%s, and two twice that (%s).", limit,
                                has_obstacle ? " past an obstacle" : "",
                                context->tables->sources[LIFTING_TABLE]));
    }
    if (mass >= context->tables->needs_handles) {
        add_concern(
            context, CONCERN_NEEDS_HANDLES,
            text_format("%s weighs %.1f kg%s; check that it has handles.", context->name, mass, basis),
            text_format("An item of %g kg or more needs handles (%s).", context->tables->needs_handles,
                        context->tables->sources[HANDLE_TABLE]));
    }
}

static char *describe_trap(const rule_context *context, const removal_plan *plan, const char *obstacles)
{
    if (plan->proof == PROOF_JOINED) {
        return text_format("%s is trapped: it is joined to %s, which is fixed.", context->name, obstacles);
    }
    return text_format("%s is trapped by %s: a ball of %.1f mm fits inside it, and even that cannot get out.",
                       context->name, obstacles, plan->ball_diameter);
}

static char *describe_interference(const rule_context *context, const interference *pinch)
{
    return text_format(
        "%s comes out only if parts give. %s misses by %.2f mm, against %s at (%.1f, %.1f, %.1f).",
        context->name, part_label(context->assembly, pinch->parts[0]), pinch->depth,
        part_label(context->assembly, pinch->parts[1]), pinch->point.x, pinch->point.y, pinch->point.z);
}

static void judge_outcome(const rule_context *context, const removal_plan *plan)
{
    static const char rule[] = "Every part that is not fixed should come out (Fitter's own rule).";
    char *obstacles = part_labels(context->assembly, &plan->obstacles);
    if (plan->outcome == OUTCOME_TRAPPED) {
        add_concern(context, CONCERN_TRAPPED, describe_trap(context, plan, obstacles), text_copy(rule));
    } else if (plan->outcome == OUTCOME_INTERFERES) {
        add_concern(context, CONCERN_INTERFERES,
                    describe_interference(context, removal_plan_interference(plan)), text_copy(rule));
    } else if (plan->outcome == OUTCOME_NONE_FOUND) {
        char *text =
            text_format("No way out was found for %s in the time; it meets %s.", context->name, obstacles);
        add_concern(context, CONCERN_NO_PATH, text, text_copy(rule));
    }
    if (plan->carrier >= 0) {
        char *text = text_format("%s comes out in a group, but no way was found to part it from %s.",
                                 context->name, obstacles);
        add_concern(context, CONCERN_INSEPARABLE, text, text_copy(rule));
    }
    free(obstacles);
}

static void judge_path(const rule_context *context, const removal_path *path)
{
    static const char rule[] =
        "Removal should follow one straight or slightly curved line (MIL-STD-1472F 5.9.12.3).";
    if (path->kind != PATH_KIND_STRAIGHT) {
        int move_count = path->waypoints.count - 1 - path->helix_moves;
        add_concern(context, CONCERN_CROOKED_PATH,
                    text_format("%s comes out in %d moves.", context->name, move_count), text_copy(rule));
    }
}

static rule_context begin_judging(const planning_scene *planning, int node, const int_list *parts,
                                  concern_list *concerns)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const assembly_node *tree_node = &assembly->nodes.items[node];
    return (rule_context){planning,
                          assembly,
                          &planning->scene->standards,
                          NULL,
                          node,
                          tree_node->first_part,
                          parts,
                          tree_node->short_id,
                          concerns};
}

static void judge_handling(rule_context *context, const int_list *removed_parts, bool has_obstacle)
{
    const fitter_scene *scene = context->planning->scene;
    context->world = planning_copy_world(context->planning, removed_parts);
    if (context->assembly->nodes.items[context->node].is_part &&
        scene_fastener(scene, &scene->start, context->part)->kind) {
        judge_tools(context);
        judge_sight(context, removed_parts);
    }
    judge_reach(context);
    judge_weight(context, has_obstacle);
    collision_destroy(context->world);
}

void rules_judge_node(const planning_scene *planning, int node, concern_list *concerns)
{
    int_list parts = {0};
    planning_list_parts(planning, node, &parts);
    rule_context context = begin_judging(planning, node, &parts, concerns);
    judge_handling(&context, &(int_list){0}, false);
    free(parts.items);
}

void rules_judge_plan(const planning_scene *planning, const removal_plan *plan, concern_list *concerns)
{
    rule_context context = begin_judging(planning, plan->node, &plan->parts, concerns);
    if (planning->scene->start.fixed[context.part]) {
        return;
    }
    bool is_crooked = false;
    judge_outcome(&context, plan);
    if (plan->steps.count > 0) {
        context.parts = &LAST(plan->steps).parts;
        is_crooked = LAST(plan->steps).kind != PATH_KIND_STRAIGHT;
        judge_path(&context, &LAST(plan->steps));
    }
    judge_handling(&context, &plan->gone, is_crooked);
}

void concern_list_free(concern_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].text);
        free(list->items[i].rule);
    }
    free(list->items);
    *list = (concern_list){0};
}

bool concern_is_fault(const concern *finding)
{
    return levels[finding->kind] != LEVEL_NOTE;
}

json_t *concern_to_json(const cad_assembly *assembly, const concern *finding)
{
    return json_pack("{ss ss ss ss ss}", "kind", concern_kind_names[finding->kind], "level",
                     level_names[levels[finding->kind]], "part", assembly->nodes.items[finding->node].id,
                     "text", finding->text, "rule", finding->rule);
}

double service_minutes_for_node(const fitter_scene *scene, int node)
{
    const assembly_node *tree_node = &scene->assembly.nodes.items[node];
    const fastener *screw = scene_fastener(scene, &scene->start, tree_node->first_part);
    const double *minutes =
        scene->standards.minutes[tree_node->is_part && screw->kind ? screw->timed_as : AS_PART];
    return minutes[0] + minutes[1];
}

double service_minutes_for_plan(const fitter_scene *scene, const removal_plan *plan)
{
    double minutes = 0;
    for (int i = 0; i < plan->steps.count; i++) {
        minutes += service_minutes_for_node(scene, plan->steps.items[i].node);
    }
    return minutes;
}
