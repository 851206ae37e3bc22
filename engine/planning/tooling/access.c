// Which tools get onto a fastener, and how far they swing. A head may have been tightened to any angle, so
// the swing is the widest free arc, wherever the flats are drawn.

#include "planning/tooling/tooling.h"

enum {
    PROBES = 72
};

#define PROBE_STEP (2 * PI / PROBES)
#define ALMOST_A_TURN (2 * PI - 1e-9)

// In millimetres: how far a tool must lift above the head, and how far beyond twice the head's size it must
// then go.
#define LIFT_MARGIN 0.5
#define WITHDRAWAL_MARGIN 10

// A pocket holds a hexagon that cannot turn by this much, which is from one flat to the next.
#define HOLDING_ANGLE (PI / 3)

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
static double time_of_impact(const access_context *context, pose3d seat, pose3d motion, bool all_or_nothing,
                             int *out_blocker)
{
    return collision_cast(context->world,
                          (shape_cast){&context->parts, pose_motion(seat, pose_mul(seat, motion)),
                                       context->ignored, all_or_nothing},
                          out_blocker);
}

// How far the tool turns from an angle, up to a whole turn. A shape cast follows the shortest screw, so it
// goes a quarter at a time.
static double free_turn(const access_context *context, double angle, double side)
{
    pose3d quarter_turn = pose_turn_about(vec(0, 0, side * PI / 2), vec(0, 0, 0));
    double swing = 0;
    int blocker = -1;
    while (blocker < 0 && swing < ALMOST_A_TURN) {
        pose3d seat = put_on(context, angle + side * swing, 0);
        swing += PI / 2 * time_of_impact(context, seat, quarter_turn, false, &blocker);
        note_blocker(context, blocker);
    }
    return swing;
}

// It must come off sideways, or else lift clear of the head and then go some way in any direction.
static bool comes_off(const access_context *context, double angle)
{
    double lift = lesser(context->tool.reach, context->screw->depth) + LIFT_MARGIN;
    double distance = 2 * context->screw->size + WITHDRAWAL_MARGIN;
    int blocker = -1;
    if (context->tool.from_the_side && time_of_impact(context, put_on(context, angle, 0),
                                                      pose_at(vec(distance, 0, 0)), true, &blocker) == 1) {
        return true;
    }
    bool lifts =
        time_of_impact(context, put_on(context, angle, 0), pose_at(vec(0, 0, lift)), true, &blocker) == 1;
    const vec3d exits[] = {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {-1, 0, 0}};
    for (int i = 0; i < COUNT_OF(exits) && lifts; i++) {
        pose3d withdrawal = pose_at(vec_scale(exits[i], distance));
        if (time_of_impact(context, put_on(context, angle, lift), withdrawal, true, &blocker) == 1) {
            return true;
        }
    }
    note_blocker(context, blocker);
    return false;
}

// Probes round the circle. Where the tool fits, it is swept both ways to find the free arc, and the probes
// within that arc are skipped.
static void find_swing(const access_context *context, tool_access *access)
{
    // Where along an arc the tool is tried for coming off: in the middle, and near each end.
    static const double exit_shares[] = {0.5, 0.5 + 0.4, 0.5 - 0.4};
    int probe_count = PROBES;
    for (int probe = 0; probe < probe_count; probe++) {
        double angle = probe * PROBE_STEP;
        if (!fits_at(context, angle)) {
            continue;
        }
        double forward = free_turn(context, angle, 1);
        double backward = forward < ALMOST_A_TURN ? free_turn(context, angle, -1) : 0;
        double swing = round(10 * degrees_from(lesser(forward + backward, 2 * PI))) / 10;
        for (int i = 0; i < COUNT_OF(exit_shares) && (swing > access->swing || !access->gets_on); i++) {
            if (comes_off(context, angle - backward + (forward + backward) * exit_shares[i])) {
                access->gets_on = true;
                access->swing = swing;
                access->angle = swing < 360 ? angle + (forward - backward) / 2 : 0;
                access->end = context->end;
            }
        }
        if (probe == 0) {
            probe_count -= (int)(backward / PROBE_STEP);
        }
        probe += (int)(forward / PROBE_STEP);
    }
}

tool_access access_try_tool(const planning_scene *planning, collision_world *world, int part, int tool)
{
    tool_access access = {.tool = tool};
    access_context context = {world, scene_fastener(planning->scene, &planning->scene->start, part),
                              planning->scene->start.poses[part],
                              .ignored = NEW(bool, planning_assembly(planning)->parts.count),
                              .blockers = &access.blockers};

    // Opening the planning scene made every tool, so this only looks one up. A tool that is missing does not
    // get on.
    if (!toolbox_take(planning->scene, tool, context.screw, &context.tool, &(error){""})) {
        free(context.ignored);
        return access;
    }
    context.ignored[part] = true;
    for (int piece = context.tool.tip; piece <= context.tool.handle; piece++) {
        PUSH(context.parts, piece);
        context.ignored[piece] = true;
        collision_set_present(world, piece, true);
    }

    int end_count = context.screw->kind == NUT_FASTENER ? 2 : 1;
    for (context.end = 0; context.end < end_count; context.end++) {
        find_swing(&context, &access);
    }
    for (int i = 0; i < context.parts.count; i++) {
        collision_set_present(world, context.parts.items[i], false);
    }
    access.works = access.gets_on && access.swing >= toolbox_least_swing(planning->scene, tool);
    if (access.swing >= 360) {
        access.blockers.count = 0;
    }
    list_sort(&access.blockers);
    free(context.parts.items);
    free(context.ignored);
    return access;
}

access_list access_try_tools(const planning_scene *planning, collision_world *world, int part)
{
    access_list accesses = {0};
    for (int tool = 0; tool < toolbox_count(planning->scene); tool++) {
        if (toolbox_fits(planning->scene, tool,
                         scene_fastener(planning->scene, &planning->scene->start, part))) {
            PUSH(accesses, access_try_tool(planning, world, part, tool));
        }
    }
    return accesses;
}

bool access_is_held_by_pocket(const planning_scene *planning, collision_world *world, int part)
{
    const fitter_scene *scene = planning->scene;
    pose3d head = pose_mul(scene->start.poses[part], scene_fastener(scene, &scene->start, part)->head);
    pose3d turn = pose_turn_about(quat_rotate(head.rotation, vec(0, 0, HOLDING_ANGLE)), head.position);
    return collision_cast(world, (shape_cast){&(int_list){&part, 1, 1}, turn, NULL, true}, &(int){0}) < 1;
}

void access_list_free(access_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].blockers.items);
    }
    free(list->items);
    *list = (access_list){0};
}
