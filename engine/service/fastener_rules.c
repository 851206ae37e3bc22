// Screws and nuts, judged as they are really undone. A hand needs room at the tool's handle, and not at the
// head. Of a bolt and its nut, either may be turned while the other is held.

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
    int part;
    const tool_access *access;
} working_tool;

static const fastener *fastener_of_part(const rule_context *context, int part)
{
    return scene_fastener(context->planning->scene, &context->planning->scene->start, part);
}

// The handle is tried at several places in its free swing.
static bool reaches_handle(const rule_context *context, const void *question, int kind, int *out_blocker)
{
    const working_tool *tool = question;
    fitter_scene *scene = context->planning->scene;
    const fastener *screw = fastener_of_part(context, tool->part);
    fitted_tool fitting;
    if (!toolbox_take(scene, tool->access->tool, screw, &fitting, &(error){""})) {
        return false;
    }
    static const double swing_shares[] = {0, 0.4, -0.4, 0.2, -0.2};
    const tool_access *access = tool->access;
    for (int i = 0; i < COUNT_OF(swing_shares); i++) {
        double angle = access->angle + swing_shares[i] * radians_from(access->swing);
        pose3d seat = toolbox_seat(&fitting, screw, scene->start.poses[tool->part], access->end, angle);
        collision_place(context->world, fitting.handle, seat);
        reach_request request = {context->assembly,
                                 &(int_list){&fitting.handle, 1, 1},
                                 context->planning->hands[kind],
                                 pose_apply(seat, fitting.grip),
                                 quat_rotate(seat.rotation, vec_axis(2)),
                                 false};
        if (sim_find_reach(context->world, &request, &(pose3d){0}, out_blocker)) {
            return true;
        }
    }
    return false;
}

// What a fastener's tools come to.
typedef struct turning {
    access_list accesses; // as far as they were tried
    int best;             // among those, or -1
    bool gets_on, is_turned;
} turning;

static bool is_better(const tool_access *access, const tool_access *best)
{
    return access->works != best->works ? access->works : access->swing > best->swing;
}

// Stops at the first tool that works and whose handle the smallest hand gets to.
static turning try_turning(const rule_context *context, int part)
{
    const fitter_scene *scene = context->planning->scene;
    turning result = {.best = -1};
    for (int tool = 0; tool < toolbox_count(scene) && !result.is_turned; tool++) {
        if (!toolbox_fits(scene, tool, fastener_of_part(context, part))) {
            continue;
        }
        int index = PUSH(result.accesses, access_try_tool(context->planning, context->world, part, tool));
        const tool_access *access = &result.accesses.items[index];
        result.gets_on = result.gets_on || access->gets_on;
        result.is_turned =
            access->works && reaches_handle(context, &(working_tool){part, access}, 0, &(int){0});
        if (result.best < 0 || result.is_turned || is_better(access, &result.accesses.items[result.best])) {
            result.best = index;
        }
    }
    return result;
}

// The part that it is still threaded to, or -1. `out_had_any` says whether it ever was.
static int partner_of(const rule_context *context, bool *out_had_any)
{
    const sim_thread_list *threads = &context->planning->threads;
    *out_had_any = false;
    for (int i = 0; i < threads->count; i++) {
        for (int side = 0; side < 2; side++) {
            if (threads->items[i].parts[side] != context->part) {
                continue;
            }
            *out_had_any = true;
            if (list_find(context->gone, threads->items[i].parts[1 - side]) < 0) {
                return threads->items[i].parts[1 - side];
            }
        }
    }
    return -1;
}

// A screw that does so is lying loose, whatever it was meant to go into.
static bool leaves_head_last(const rule_context *context)
{
    const fastener *screw = fastener_of_part(context, context->part);
    if (!context->step || screw->kind == NUT_FASTENER) {
        return false;
    }
    const pose3d *waypoints = context->step->waypoints.items;
    pose3d head = pose_mul(context->planning->scene->start.poses[context->part], screw->head);
    return quat_unrotate(head.rotation, pose_relative(waypoints[0], waypoints[1]).position).z < 0;
}

static void note_tool(const rule_context *context, int part, const tool_access *access)
{
    fitter_scene *scene = context->planning->scene;
    const fastener *screw = fastener_of_part(context, part);
    fitted_tool fitting;
    if (context->tool && toolbox_take(scene, access->tool, screw, &fitting, &(error){""})) {
        pose3d seat = toolbox_seat(&fitting, screw, scene->start.poses[part], access->end, access->angle);
        *context->tool = (placed_tool){fitting.tip, fitting.handle, seat};
    }
}

static bool is_undone_from_other_end(const rule_context *context, int partner, const turning *own)
{
    if (partner < 0 || fastener_of_part(context, partner)->kind == NOT_A_FASTENER ||
        !(own->gets_on || access_is_held_by_pocket(context->planning, context->world, context->part))) {
        return false;
    }
    turning other = try_turning(context, partner);
    if (other.is_turned) {
        note_tool(context, partner, &other.accesses.items[other.best]);
    }
    access_list_free(&other.accesses);
    return other.is_turned;
}

static void add_tool_concern(const rule_context *context, const tool_access *best)
{
    const char *tool = toolbox_name(context->planning->scene, best->tool);
    char *blockers = part_labels(context->assembly, &best->blockers);
    char *text = NULL;
    if (best->gets_on) {
        text = text_format("No tool can turn %s. The %s swings %.0f degrees; in the way: %s.", context->name,
                           tool, best->swing, blockers);
    } else {
        text = text_format("No tool gets onto %s, past %s.", context->name, blockers);
    }
    judging_add_concern(context, CONCERN_NO_TOOL, text,
                        text_format("The %s must swing %g degrees (%s).", tool,
                                    toolbox_least_swing(context->planning->scene, best->tool),
                                    context->tables->sources[SWING_TABLE]));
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
        char *names = part_labels(context->assembly, &occluders);
        judging_add_concern(context, CONCERN_UNSEEN,
                            text_format("The head of %s cannot be seen, behind %s.", context->name, names),
                            text_format("A fastener needs a clear line of sight of %g mm (%s).",
                                        context->tables->sight, context->tables->sources[SIGHT_TABLE]));
        free(names);
    }
    free(occluders.items);
    free(is_skipped);
}

bool judging_turning(const rule_context *context)
{
    bool was_threaded = false;
    int partner = partner_of(context, &was_threaded);
    if (partner < 0 && (was_threaded || leaves_head_last(context))) {
        return false;
    }
    turning own = try_turning(context, context->part);
    const tool_access *best = own.best < 0 ? NULL : &own.accesses.items[own.best];
    bool has_tool = best && best->works;
    if (!own.is_turned && is_undone_from_other_end(context, partner, &own)) {
        access_list_free(&own.accesses);
        return true;
    }
    if (best && !has_tool) {
        add_tool_concern(context, best);
    }
    judge_sight(context);
    if (has_tool) {
        note_tool(context, context->part, best);
        judging_hands(context, reaches_handle, &(working_tool){context->part, best});
    }
    access_list_free(&own.accesses);
    return has_tool;
}
