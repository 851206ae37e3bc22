// Which tools get onto a fastener, and how far they swing. A head may have been tightened to any angle, so
// the swing is the widest free arc, wherever the flats are drawn.

#include "planning/tooling/tooling.h"

enum {
    PROBES = 72,

    // A ball end is tried at each of these leans, toward each of these directions, where rays along its shaft
    // are clear. Only so many of those are then swung.
    BALL_LEANS = 5,
    BALL_DIRECTIONS = 24,
    RAYS_ROUND_A_SHAFT = 6,
    MOST_BALL_TRIALS = 12,

    // Pliers lean outward or inward. A ring can be pushed round in its groove, to any of these places.
    PLIERS_LEANS = 3,
    RING_PLACES = 12
};

#define PROBE_STEP (2 * PI / PROBES)
#define ROUNDING 1e-9

// In millimetres: how far a tool must lift above the head, and how far beyond twice the head's size it must
// then go.
#define LIFT_MARGIN 0.5
#define WITHDRAWAL_MARGIN 10

// A pocket holds a hexagon that cannot turn by this much, which is from one flat to the next.
#define HOLDING_ANGLE (PI / 3)

// From a hexagon's axis, as shares of its size: a wall between these stops its corners, which reach to 0.577.
#define POCKET_REACH 0.45
#define HOLDING_REACH 0.55

typedef struct access_context {
    collision_world *world;
    const fastener *screw;
    pose3d pose; // of the fastener
    fitted_tool tool;
    int_list parts;
    bool *ignored; // by part: the fastener and the tool
    int end;
    int_list *blockers;
    access_goal goal;
    double least_swing; // in radians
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

// How far the tool turns from an angle, up to a limit. A shape cast follows the shortest screw, so it goes a
// quarter at a time.
static double free_turn(const access_context *context, double angle, double side, double limit)
{
    double swing = 0;
    int blocker = -1;
    while (blocker < 0 && swing < limit - ROUNDING) {
        double stride = lesser(PI / 2, limit - swing);
        pose3d seat = put_on(context, angle + side * swing, 0);
        pose3d turn = pose_turn_about(vec(0, 0, side * stride), vec(0, 0, 0));
        swing += stride * time_of_impact(context, seat, turn, false, &blocker);
        note_blocker(context, blocker);
    }
    return swing;
}

static void note_exit(const access_context *context, vec3d lift, vec3d withdrawal, tool_access *access)
{
    access->gets_on = true;
    access->end = context->end;
    access->lean = context->tool.lean;
    access->lift = lift;
    access->withdrawal = withdrawal;
}

// It must come off sideways, or else lift clear of the head and then go some way in any direction. If it
// does, it also gets on, and the access says so.
static bool comes_off(const access_context *context, double angle, tool_access *access)
{
    double lift = lesser(context->tool.reach, context->screw->depth) + LIFT_MARGIN;
    double distance = 2 * context->screw->size + WITHDRAWAL_MARGIN;
    int blocker = -1;
    if (context->tool.from_the_side && time_of_impact(context, put_on(context, angle, 0),
                                                      pose_at(vec(distance, 0, 0)), true, &blocker) == 1) {
        note_exit(context, vec(0, 0, 0), vec(distance, 0, 0), access);
        return true;
    }
    bool lifts =
        time_of_impact(context, put_on(context, angle, 0), pose_at(vec(0, 0, lift)), true, &blocker) == 1;
    const vec3d exits[] = {{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {-1, 0, 0}};
    for (int i = 0; i < COUNT_OF(exits) && lifts; i++) {
        vec3d withdrawal = vec_scale(exits[i], distance);
        if (time_of_impact(context, put_on(context, angle, lift), pose_at(withdrawal), true, &blocker) == 1) {
            note_exit(context, vec(0, 0, lift), withdrawal, access);
            return true;
        }
    }
    note_blocker(context, blocker);
    return false;
}

// Whether the tool fits at enough probes in a row, from this one on, for a swing that works to begin here.
static bool may_swing_enough(const access_context *context, int probe)
{
    int needed_count = context->goal == ACCESS_TURN ? (int)(context->least_swing / PROBE_STEP) : 0;
    for (int i = 1; i < needed_count; i++) {
        if (!fits_at(context, (probe + i) * PROBE_STEP)) {
            return false;
        }
    }
    return true;
}

// A driver looks the same from every side, but for the corners of its shaft.
static void find_spin(const access_context *context, tool_access *access)
{
    for (int probe = 0; probe * PROBE_STEP < HOLDING_ANGLE; probe += 2) {
        if (!fits_at(context, probe * PROBE_STEP)) {
            return;
        }
    }
    if (!access->gets_on && comes_off(context, 0, access)) {
        access->swing = 360;
    }
}

static void find_seat(const access_context *context, tool_access *access)
{
    for (int probe = 0; probe < PROBES && !access->gets_on; probe++) {
        if (fits_at(context, probe * PROBE_STEP) && comes_off(context, probe * PROBE_STEP, access)) {
            access->angle = probe * PROBE_STEP;
        }
    }
}

static bool swings_enough(const access_context *context, const tool_access *access)
{
    return context->goal == ACCESS_HOLD || radians_from(access->swing) > context->least_swing - ROUNDING;
}

// Probes round the circle. Where the tool fits, it is swept both ways to find the free arc, and the probes
// within that arc are skipped.
static void find_swing(const access_context *context, tool_access *access)
{
    // Where along an arc the tool is tried for coming off: in the middle, and near each end.
    static const double exit_shares[] = {0.5, 0.5 + 0.4, 0.5 - 0.4};
    int probe_count = PROBES;
    bool wants_widest = context->goal == ACCESS_MEASURE;
    double limit = wants_widest ? 2 * PI : context->least_swing;
    for (int probe = 0; probe < probe_count && (wants_widest || !swings_enough(context, access)); probe++) {
        double angle = probe * PROBE_STEP;
        if (!fits_at(context, angle) || !may_swing_enough(context, probe)) {
            continue;
        }
        double forward = free_turn(context, angle, 1, limit);
        double backward = free_turn(context, angle, -1, limit - forward);
        double swing = round(10 * degrees_from(forward + backward)) / 10;
        for (int i = 0; i < COUNT_OF(exit_shares) && (swing > access->swing || !access->gets_on); i++) {
            if (comes_off(context, angle - backward + (forward + backward) * exit_shares[i], access)) {
                access->swing = swing;
                access->angle = swing < 360 ? angle + (forward - backward) / 2 : 0;
            }
        }
        if (probe == 0) {
            probe_count -= (int)(backward / PROBE_STEP);
        }
        probe += (int)(forward / PROBE_STEP);
    }
}

static void find_place(const access_context *context, tool_access *access)
{
    if (context->tool.is_round) {
        find_spin(context, access);
    } else if (context->goal == ACCESS_HOLD) {
        find_seat(context, access);
    } else {
        find_swing(context, access);
    }
}

// What a ray up a tool's shaft meets, or -1. That bars the tool at every angle, and is far quicker to find.
static int shaft_blocker(const access_context *context, vec3d offset)
{
    pose3d seat = toolbox_seat(&context->tool, context->screw, context->pose, context->end, 0);
    double start = context->tool.reach + context->screw->size;
    ray line = {pose_apply(seat, vec_add(offset, vec(0, 0, start))), quat_rotate(seat.rotation, vec_axis(2))};
    double length = context->tool.shaft_length - start - context->screw->size;
    return length > 0 ? collision_cast_ray(context->world, line, length, context->ignored) : -1;
}

static bool is_shaft_clear(const access_context *context)
{
    bool is_clear = shaft_blocker(context, vec(0, 0, 0)) < 0;
    for (int i = 0; i < RAYS_ROUND_A_SHAFT && is_clear; i++) {
        double angle = 2 * PI * i / RAYS_ROUND_A_SHAFT;
        is_clear =
            shaft_blocker(context, vec_scale(vec(cos(angle), sin(angle), 0), context->screw->size / 2)) < 0;
    }
    return is_clear;
}

// The least lean that swings far enough is taken. The blockers are those of the best try alone.
static void find_lean(access_context *context, tool_access *access)
{
    int trial_count = 0;
    for (int i = 0; i < BALL_LEANS * BALL_DIRECTIONS; i++) {
        if (trial_count == MOST_BALL_TRIALS || (access->gets_on && swings_enough(context, access))) {
            return;
        }
        int step = 1 + i / BALL_DIRECTIONS;
        context->tool.lean = (tool_lean){context->tool.most_lean * step / BALL_LEANS,
                                         2 * PI * (i % BALL_DIRECTIONS) / BALL_DIRECTIONS};
        if (!is_shaft_clear(context)) {
            continue;
        }
        trial_count++;
        tool_access trial = {.tool = access->tool};
        context->blockers = &trial.blockers;
        find_place(context, &trial);
        context->blockers = &access->blockers;
        if (trial.gets_on && (!access->gets_on || trial.swing > access->swing)) {
            free(access->blockers.items);
            *access = trial;
        } else {
            free(trial.blockers.items);
        }
    }
}

// Pliers need only get in and out. The ring as it is drawn comes first, and then the least lean.
static void find_place_on_ring(access_context *context, tool_access *access)
{
    for (int place = 0; place < RING_PLACES; place++) {
        double angle = 2 * PI * place / RING_PLACES;
        for (int i = 1; i <= 2 * PLIERS_LEANS + 1; i++) {
            int step = i / 2;
            context->tool.lean =
                (tool_lean){context->tool.most_lean * step / PLIERS_LEANS, step > 0 && i % 2 ? PI : 0};
            for (context->end = 0; context->end < 2; context->end++) {
                if (fits_at(context, angle) && comes_off(context, angle, access)) {
                    access->angle = angle;
                    access->blockers.count = 0;
                    return;
                }
            }
        }
    }
}

static void find_place_on_head(access_context *context, tool_access *access)
{
    int end_count = context->screw->kind == NUT_FASTENER ? 2 : 1;
    int blocker = shaft_blocker(context, vec(0, 0, 0));
    note_blocker(context, blocker);
    for (context->end = 0; context->end < end_count && blocker < 0; context->end++) {
        find_place(context, access);
    }
    context->end = 0;
    if (context->tool.most_lean > 0) {
        find_lean(context, access);
    }
}

tool_access access_try_tool(const planning_scene *planning, collision_world *world, int part, int tool,
                            access_goal goal)
{
    tool_access access = {.tool = tool};
    access_context context = {world,
                              scene_tool_target(planning->scene, &planning->scene->start, part),
                              planning->scene->start.poses[part],
                              .ignored = NEW(bool, planning_assembly(planning)->parts.count),
                              .blockers = &access.blockers,
                              .goal = goal,
                              .least_swing = radians_from(toolbox_least_swing(planning->scene, tool))};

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

    if (context.screw->kind == RING_FASTENER) {
        find_place_on_ring(&context, &access);
    } else {
        find_place_on_head(&context, &access);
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
                         scene_tool_target(planning->scene, &planning->scene->start, part))) {
            PUSH(accesses, access_try_tool(planning, world, part, tool, ACCESS_MEASURE));
        }
    }
    return accesses;
}

// A nut is often drawn at another angle than its pocket. It may then overlap that as it turns, so it takes
// rays to tell that a wall is nearer than its corners reach. They start at the axis, where there is no wall.
static bool has_wall_within_corners(const planning_scene *planning, collision_world *world, int part)
{
    const fitter_scene *scene = planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, part);
    pose3d head = pose_mul(scene->start.poses[part], screw->head);
    bool *is_fastener = NEW(bool, scene->assembly.parts.count);
    for (int other = 0; other < loaded_part_count(&scene->assembly); other++) {
        is_fastener[other] = scene_fastener(scene, &scene->start, other)->kind != NOT_A_FASTENER;
    }
    int wall_count = 0;
    for (int probe = 0; probe < PROBES; probe++) {
        vec3d outward = vec(cos(probe * PROBE_STEP), sin(probe * PROBE_STEP), 0);
        ray line = ray_into((ray){vec(0, 0, -screw->depth / 2), outward}, pose_inverse(head));
        wall_count += collision_cast_ray(world, line, HOLDING_REACH * screw->size, is_fastener) >= 0 &&
                      collision_cast_ray(world, line, POCKET_REACH * screw->size, is_fastener) < 0;
    }
    free(is_fastener);
    return wall_count > 0;
}

bool access_is_held_by_pocket(const planning_scene *planning, collision_world *world, int part)
{
    const fitter_scene *scene = planning->scene;
    pose3d head = pose_mul(scene->start.poses[part], scene_fastener(scene, &scene->start, part)->head);
    pose3d turn = pose_turn_about(quat_rotate(head.rotation, vec(0, 0, HOLDING_ANGLE)), head.position);
    shape_cast cast = {&(int_list){&part, 1, 1}, turn, NULL, true};
    return collision_cast(world, cast, &(int){0}) < 1 ||
           (scene_fastener(scene, &scene->start, part)->drive == HEX_DRIVE &&
            has_wall_within_corners(planning, world, part));
}

void access_list_free(access_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].blockers.items);
    }
    free(list->items);
    *list = (access_list){0};
}
