// The rules of maintainability. Each finding names its rule, its figure and their source.

#include "service/service.h"

#include "base/random.h"
#include "scene/picking.h"

enum {
    LINES_OF_SIGHT = 400
};

// A line that only skims a head, at less than this sine, shows nothing of its drive.
#define GRAZING_SIGHT 0.17

const char *const concern_kind_names[CONCERN_KIND_COUNT] = {"trapped",      "no way found", "no tool",
                                                            "out of reach", "unseen",       "too heavy",
                                                            "few hands",    "crooked path", "handles"};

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
    [CONCERN_NEEDS_HANDLES] = LEVEL_NOTE,
};

typedef struct rule_context {
    const planning_scene *planning;
    const cad_assembly *assembly;
    const standards *tables;
    collision_world *world;
    int node, part;
    const char *name;
    concern_list *concerns;
} rule_context;

static void add_concern(const rule_context *context, concern_kind kind, char *text, char *rule)
{
    PUSH(*context->concerns, (concern){kind, context->node, text, rule});
}

static void judge_tools(const rule_context *context)
{
    access_list all = access_try_tools(context->planning, context->world, context->part);
    const tool_access *best = all.items;
    for (int i = 1; i < all.count; i++) {
        best =
            !best->works && (all.items[i].works || all.items[i].swing > best->swing) ? &all.items[i] : best;
    }
    if (best && !best->works) {
        const char *tool = toolbox_name(context->planning->scene, best->tool);
        char *blockers = part_labels(context->assembly, &best->blockers);
        add_concern(context, CONCERN_NO_TOOL,
                    best->gets_on
                        ? text_format("No tool can turn %s. The %s swings %.0f degrees; in the way: %s.",
                                      context->name, tool, best->swing, blockers)
                        : text_format("No tool gets onto %s, past %s.", context->name, blockers),
                    text_format("The %s must swing %g degrees (%s).", tool,
                                toolbox_least_swing(context->planning->scene, best->tool),
                                context->tables->sources[SWING_TABLE]));
        free(blockers);
    }
    access_list_free(&all);
}

static void judge_sight(const rule_context *context, const int_list *gone)
{
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
    bool *skipped = NEW(bool, context->assembly->parts.count);
    for (int part = 0; part < context->assembly->parts.count; part++) {
        skipped[part] = part == context->part || !planning_has_part(context->planning, part) ||
                        list_find(gone, part) >= 0;
    }
    int_list occluders = {0};
    bool seen = false;
    for (int i = 0; i < LINES_OF_SIGHT / (screw->kind == NUT_FASTENER ? 1 : 2) && !seen; i++) {
        vec3d direction = sphere_direction(i, LINES_OF_SIGHT);
        vec3d from = screw->kind == NUT_FASTENER
                         ? vec_add_scaled(vec(0, 0, -screw->depth / 2),
                                          vec_unit(vec(direction.x, direction.y, 0)), screw->size / 2)
                         : vec(0, 0, 0);
        pick met = pick_part(context->assembly, scene->start.poses, skipped,
                             (ray){pose_apply(head, from), quat_rotate(head.rotation, direction)}, 0.05,
                             context->tables->sight);
        seen = met.part < 0 && (screw->kind == NUT_FASTENER || direction.z > GRAZING_SIGHT);
        if (met.part >= 0) {
            list_include(&occluders, met.part);
        }
    }
    if (!seen) {
        char *names = part_labels(context->assembly, &occluders);
        add_concern(context, CONCERN_UNSEEN,
                    text_format("The head of %s cannot be seen, behind %s.", context->name, names),
                    text_format("A fastener needs a clear line of sight of %g mm (%s).",
                                context->tables->sight, context->tables->sources[SIGHT_TABLE]));
        free(names);
    }
    free(occluders.items);
    free(skipped);
}

static bool reaches(const rule_context *context, const int_list *held, int kind, int *out_blocker)
{
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
    box3d box = planning_moved_box(context->planning, context->node, pose_identity());
    int along = vec_largest_axis(box_size(box));
    bool is_fastener = screw->kind && context->assembly->nodes.items[context->node].is_part;
    bool found = false;
    for (int i = 0; i < (is_fastener ? 1 : 3) && !found; i++) {
        vec3d point = is_fastener
                          ? pose_apply(head, vec(0, 0, -screw->depth / 2))
                          : vec_add_scaled(box_centre(box), vec_axis(along),
                                           0.4 * (i % 2 ? 1 : -i / 2.0) * vec_at(box_size(box), along));
        found = sim_find_reach(
            context->world,
            &(reach_request){context->assembly, held, context->planning->hands[kind], point,
                             is_fastener ? quat_rotate(head.rotation, vec_axis(2)) : vec_axis(scene->up_axis),
                             is_fastener && screw->kind != NUT_FASTENER},
            &(pose3d){0}, out_blocker);
    }
    return found;
}

// Where the largest hand gets in, all do.
static void judge_reach(const rule_context *context)
{
    int_list held = {0};
    planning_list_parts(context->planning, context->node, &held);
    if (held.count == 0) {
        return;
    }
    sim_add_shafts_of_nut(&context->planning->scene->start, &context->planning->mates, &held);
    int blocker = 0;
    int failed = HAND_KINDS;
    if (!reaches(context, &held, HAND_KINDS - 1, &blocker)) {
        for (failed = 0; failed < HAND_KINDS - 1 && reaches(context, &held, failed, &blocker); failed++) {
        }
    }
    if (failed < HAND_KINDS) {
        reaches(context, &held, failed, &blocker);
        double scale = failed % 2 ? 1 : context->tables->small_hand;
        const double *widths = context->tables->hand_widths[failed / 2];
        add_concern(context, failed == 0 ? CONCERN_OUT_OF_REACH : CONCERN_TIGHT_FOR_HANDS,
                    failed == 0 ? text_format("No hand can reach %s, past %s.", context->name,
                                              part_label(context->assembly, blocker))
                                : text_format("A %s hand cannot reach %s, past %s.", hand_kind_names[failed],
                                              context->name, part_label(context->assembly, blocker)),
                    text_format("A %s hand is %g mm across, and its arm %g mm (%s).", hand_kind_names[failed],
                                scale * widths[1], scale * widths[2], context->tables->sources[HAND_TABLE]));
    }
    free(held.items);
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

static void judge_path(const rule_context *context, const removal_plan *plan)
{
    const removal_path *direction = plan->removable ? LAST(plan->steps) : NULL;
    char *names = part_labels(context->assembly, &plan->obstacles);
    if (!direction) {
        add_concern(context, plan->trapped ? CONCERN_TRAPPED : CONCERN_NO_PATH,
                    text_format(plan->trapped ? "%s is trapped by %s."
                                              : "No way out was found for %s in the time; it meets %s.",
                                context->name, names),
                    text_copy("Every part that is not fixed should come out (Fitter's own rule)."));
    } else if (direction->kind != PATH_KIND_STRAIGHT) {
        add_concern(
            context, CONCERN_CROOKED_PATH,
            text_format("%s comes out in %d moves.", context->name,
                        direction->waypoints.count - 1 - direction->unscrews),
            text_copy(
                "Removal should follow one straight or slightly curved line (MIL-STD-1472F 5.9.12.3)."));
    }
    free(names);
}

void rules_judge_node(const planning_scene *planning, int node, const int_list *gone,
                      const removal_plan *plan, concern_list *concerns)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const assembly_node *tree_node = &assembly->nodes.items[node];
    rule_context context = {planning,
                            assembly,
                            &planning->scene->standards,
                            planning_copy_world(planning, gone),
                            node,
                            tree_node->first_part,
                            tree_node->short_id,
                            concerns};
    if (plan) {
        judge_path(&context, plan);
    }
    if (tree_node->is_part && planning->scene->facts[context.part].fastener.kind) {
        judge_tools(&context);
        judge_sight(&context, gone);
    }
    judge_reach(&context);
    judge_weight(&context, plan && plan->removable && LAST(plan->steps)->kind != PATH_KIND_STRAIGHT);
    collision_destroy(context.world);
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
        minutes += service_minutes_for_node(scene, plan->steps.items[i]->node);
    }
    return minutes;
}
