// Which tools get onto a fastener, and how far they swing. A head may have been tightened to any angle, so
// the swing is the widest free arc, wherever the flats are drawn.

#include "service/service.h"

enum {
    PROBES = 72
};

#define PROBE_STEP (2 * PI / PROBES)

typedef struct access_context {
    collision_world *world;
    const fastener *screw;
    pose3d pose; // of the fastener
    fitted_tool tool;
    int_list parts;
    bool *ignored; // by part: the fastener and the tool
    int end;
    int_list *blockers;
} access_context;

static pose3d put_on(const access_context *context, double angle, double lift)
{
    pose3d seat = pose_mul(toolbox_seat(&context->tool, context->screw, context->pose, context->end, angle),
                           pose_at(vec(0, 0, lift)));
    for (int i = 0; i < context->parts.count; i++) {
        collision_place(context->world, context->parts.items[i], seat);
    }
    return seat;
}

static void note_blocker(const access_context *context, int blocker)
{
    if (blocker >= 0) {
        list_include(context->blockers, blocker);
    }
}

static bool fits_at(const access_context *context, double angle)
{
    int blocker = -1;
    put_on(context, angle, 0);
    for (int i = 0; i < context->parts.count && blocker < 0; i++) {
        blocker = collision_intruder(context->world, context->parts.items[i], context->ignored);
    }
    note_blocker(context, blocker);
    return blocker < 0;
}

// The motion is in the tool's own frame.
static double free_share(const access_context *context, pose3d seat, pose3d motion, bool all_or_nothing,
                         int *out_blocker)
{
    return collision_cast(context->world,
                          (shape_cast){&context->parts, pose_motion(seat, pose_mul(seat, motion)),
                                       context->ignored, all_or_nothing},
                          out_blocker);
}

// How far it turns from an angle, up to a whole turn.
static double free_turn(const access_context *context, double angle, double side)
{
    double screw = 0;
    for (int blocker = -1; blocker < 0 && screw < 2 * PI - 1e-9;) {
        screw += PI / 2 *
                 free_share(context, put_on(context, angle + side * screw, 0),
                            pose_turn_about(vec(0, 0, side * PI / 2), vec(0, 0, 0)), false, &blocker);
        note_blocker(context, blocker);
    }
    return screw;
}

// It must come off sideways, or else lift clear of the head and then go some way in any direction.
static bool comes_off(const access_context *context, double angle)
{
    double lift = lesser(context->tool.reach, context->screw->depth) + 0.5;
    double away = 2 * context->screw->size + 10;
    int blocker = -1;
    if (context->tool.from_the_side &&
        free_share(context, put_on(context, angle, 0), pose_at(vec(away, 0, 0)), true, &blocker) == 1) {
        return true;
    }
    bool lifts =
        free_share(context, put_on(context, angle, 0), pose_at(vec(0, 0, lift)), true, &blocker) == 1;
    for (int direction = 0; direction < 5 && lifts; direction++) {
        if (free_share(context, put_on(context, angle, lift),
                       pose_at(vec_scale(vec_axis((direction + 2) % 3), direction < 3 ? away : -away)), true,
                       &blocker) == 1) {
            return true;
        }
    }
    note_blocker(context, blocker);
    return false;
}

static void find_swing(const access_context *context, tool_access *found)
{
    for (int probe = 0, end = PROBES; probe < end; probe++) {
        double angle = probe * PROBE_STEP;
        if (!fits_at(context, angle)) {
            continue;
        }
        double on = free_turn(context, angle, 1);
        double back = on < 2 * PI - 1e-9 ? free_turn(context, angle, -1) : 0;
        double swing = round(10 * degrees_from(lesser(on + back, 2 * PI))) / 10;
        for (int i = 0; i < 3 && (swing > found->swing || !found->gets_on); i++) {
            if (comes_off(context, angle - back + (on + back) * (0.5 + 0.4 * (i > 0) * (i % 2 ? 1 : -1)))) {
                *found = (tool_access){
                    found->tool,  true,           false, swing, swing < 360 ? angle + (on - back) / 2 : 0,
                    context->end, found->blockers};
            }
        }
        end -= probe == 0 ? (int)(back / PROBE_STEP) : 0;
        probe += (int)(on / PROBE_STEP);
    }
}

static tool_access try_tool(const planning_scene *planning, collision_world *world, int part, int tool)
{
    tool_access found = {.tool = tool};
    access_context context = {world, scene_fastener(planning->scene, &planning->scene->start, part),
                              planning->scene->start.poses[part],
                              .ignored = NEW(bool, planning_assembly(planning)->parts.count),
                              .blockers = &found.blockers};
    toolbox_take(planning->scene, tool, context.screw, &context.tool, &(error){""}); // which only finds it
    context.ignored[part] = true;
    for (int piece = context.tool.tip; piece <= context.tool.handle; piece++) {
        PUSH(context.parts, piece);
        context.ignored[piece] = true;
        collision_set_present(world, piece, true);
    }

    for (; context.end <= (context.screw->kind == NUT_FASTENER); context.end++) {
        find_swing(&context, &found);
    }
    for (int i = 0; i < context.parts.count; i++) {
        collision_set_present(world, context.parts.items[i], false);
    }
    found.works = found.gets_on && found.swing >= toolbox_least_swing(planning->scene, tool);
    found.blockers.count = found.swing < 360 ? found.blockers.count : 0;
    list_sort(&found.blockers);
    free(context.parts.items);
    free(context.ignored);
    return found;
}

access_list access_try_tools(const planning_scene *planning, collision_world *world, int part)
{
    access_list all = {0};
    for (int tool = 0; tool < toolbox_count(planning->scene); tool++) {
        if (toolbox_fits(planning->scene, tool,
                         scene_fastener(planning->scene, &planning->scene->start, part))) {
            PUSH(all, try_tool(planning, world, part, tool));
        }
    }
    return all;
}

void access_list_free(access_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].blockers.items);
    }
    free(list->items);
    *list = (access_list){0};
}
