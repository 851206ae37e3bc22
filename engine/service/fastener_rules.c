// Whether a screw or a nut can be undone with a tool, and seen.

#include "service/judging.h"

#include "base/random.h"
#include "scene/picking.h"

enum {
    LINES_OF_SIGHT = 400
};

// A line that only skims a head, at less than this sine, shows nothing of its drive.
#define GRAZING_SIGHT 0.17

// A line of sight starts this many millimetres off the fastener, so that it does not meet the seat.
#define SIGHT_OFFSET 0.05

// A tool on a fastener.
typedef struct working_tool {
    fastener_site site;
    const tool_access *access;
} working_tool;

static const fastener *fastener_of_part(const rule_context *context, int part)
{
    return scene_fastener(context->planning->scene, &context->planning->scene->start, part);
}

static vec3d head_of(const rule_context *context, int part)
{
    return pose_apply(context->planning->scene->start.poses[part],
                      fastener_of_part(context, part)->head.position);
}

static bool reaches_handle(const rule_context *context, const void *question, int kind, int *out_blocker)
{
    (void)context;
    const working_tool *tool = question;
    return undoing_reaches_handle(&tool->site, tool->access, kind, &(pose3d){0}, out_blocker);
}

static void note_tools(const rule_context *context, const undoing *attempt)
{
    if (context->tools && attempt->access.works) {
        *context->tools = (step_tools){
            attempt->turned, attempt->held,
            undoing_place_tool(context->planning, attempt->turned, &attempt->access), NO_PLACED_TOOL};
    }
    if (context->tools && attempt->held >= 0 && attempt->is_held) {
        context->tools->holder = undoing_place_tool(context->planning, attempt->held, &attempt->holder);
    }
}

static void locate_at_tool(const rule_context *context, concern *finding, int part, const tool_access *access)
{
    finding->place = head_of(context, part);
    finding->tool = undoing_place_tool(context->planning, part, access);
}

static void add_tool_concern(const rule_context *context, const tool_access *best)
{
    const char *tool = toolbox_name(context->planning->scene, best->tool);
    char *blockers = name_parts(context->planning, &best->blockers);
    char *text = NULL;
    if (best->gets_on) {
        text = text_format("No tool can turn %s. The %s swings %.0f degrees; in the way: %s.", context->name,
                           tool, best->swing, blockers);
    } else {
        text = text_format("No tool gets onto %s, past %s.", context->name, blockers);
    }
    char *rule = text_format("The %s must swing %g degrees (%s).", tool,
                             toolbox_least_swing(context->planning->scene, best->tool),
                             context->tables->sources[SWING_TABLE]);
    concern *finding = judging_add_concern(context, CONCERN_NO_TOOL, text, rule);
    finding->obstacles = list_copy(&best->blockers);
    locate_at_tool(context, finding, context->part, best);
    free(blockers);
}

static void add_holding_concern(const rule_context *context, const undoing *attempt)
{
    char *blockers = name_parts(context->planning, &attempt->holder.blockers);
    char *text =
        text_format("%s turns, but %s turns with it. No pocket holds that, and no tool gets past %s.",
                    context->name, name_of_part(context->planning, attempt->held), blockers);
    concern *finding = judging_add_concern(
        context, CONCERN_NO_TOOL, text,
        text_copy("One end of a bolt must be held while the other is turned (Fitter's own rule)."));
    finding->obstacles = list_copy(&attempt->holder.blockers);
    locate_at_tool(context, finding, attempt->held, &attempt->holder);
    free(blockers);
}

// Casts rays from the head, spread evenly over a sphere, until one gets clear. A screw is seen only from
// above its head, which is the first half of the rays. Its first ray runs straight up its counterbore. A nut
// may be seen from any side.
static void judge_sight(const rule_context *context)
{
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
    bool *is_skipped = NEW(bool, context->assembly->parts.count);
    for (int part = 0; part < context->assembly->parts.count; part++) {
        is_skipped[part] = part == context->part || !planning_has_part(context->planning, part) ||
                           list_find(context->gone, part) >= 0;
    }
    int_list occluders = {0};
    bool is_seen = false;
    bool is_nut = screw->kind == NUT_FASTENER;
    int ray_count = is_nut ? LINES_OF_SIGHT : LINES_OF_SIGHT / 2;
    for (int i = 0; i < ray_count && !is_seen; i++) {
        vec3d direction = i == 0 && !is_nut ? vec_axis(2) : sphere_direction(i, LINES_OF_SIGHT);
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
        char *names = name_parts(context->planning, &occluders);
        concern *finding = judging_add_concern(
            context, CONCERN_UNSEEN,
            text_format("The head of %s cannot be seen, behind %s.", context->name, names),
            text_format("A fastener needs a clear line of sight of %g mm (%s).", context->tables->sight,
                        context->tables->sources[SIGHT_TABLE]));
        finding->place = head.position;
        finding->obstacles = list_copy(&occluders);
        free(names);
    }
    free(occluders.items);
    free(is_skipped);
}

static void judge_turned_end(const rule_context *context, const fastener_site *site, const undoing *attempt)
{
    const tool_access *best = &attempt->access;
    if (best->tool >= 0 && !best->works) {
        add_tool_concern(context, best);
    } else if (!attempt->is_held) {
        add_holding_concern(context, attempt);
    }
    judge_sight(context);
    concern *finding =
        best->works ? judging_hands(context, reaches_handle, &(working_tool){*site, best}) : NULL;
    if (finding) {
        locate_at_tool(context, finding, context->part, best);
    }
}

bool judging_turning(const rule_context *context)
{
    int partner = -1;
    if (!undoing_is_needed(context->planning, context->part, context->step, context->gone, &partner)) {
        return false;
    }
    const fastener_site site = {context->planning, context->world, context->part, partner,
                                !context->is_trial};
    undoing attempt = undoing_try(&site);
    note_tools(context, &attempt);
    bool is_own_end = attempt.turned == context->part;
    if (is_own_end) {
        judge_turned_end(context, &site, &attempt);
    } else if (!undoing_works(&attempt)) {
        // A pocket holds this end, so the trouble is with the other, and is told as that one's.
        rule_context other = *context;
        other.part = attempt.turned;
        other.node = context->assembly->parts.items[other.part].node;
        other.name = name_of_node(context->planning, other.node);
        judge_turned_end(&other, &(fastener_site){site.planning, site.world, other.part, site.part, true},
                         &attempt);
    }
    bool has_tool = attempt.access.works || !is_own_end;
    undoing_free(&attempt);
    return has_tool;
}
