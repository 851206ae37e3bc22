// Which tools get onto a fastener, and how far they swing. A head may have been tightened to any angle, so
// the swing is the widest free arc, wherever the flats are drawn.

#include "analysis/service.h"

enum {
    PROBES = 72
};

#define PROBE_STEP (2 * PI / PROBES)

typedef struct fitting {
    collision_world *world;
    const fastener *turned;
    pose3d pose; // of the fastener
    fitted_tool tool;
    int_list parts;
    bool *ignored; // by part: the fastener and the tool
    int end;
    int_list *blockers;
} fitting;

static pose3d put_on(const fitting *job, double angle, double lift)
{
    pose3d seat =
        pose_mul(toolbox_seat(&job->tool, job->turned, job->pose, job->end, angle), pose_at(vec(0, 0, lift)));
    for (int i = 0; i < job->parts.count; i++) {
        collision_place(job->world, job->parts.items[i], seat);
    }
    return seat;
}

static void note_blocker(const fitting *job, int blocker)
{
    if (blocker >= 0) {
        list_include(job->blockers, blocker);
    }
}

static bool fits_at(const fitting *job, double angle)
{
    int blocker = -1;
    put_on(job, angle, 0);
    for (int i = 0; i < job->parts.count && blocker < 0; i++) {
        blocker = collision_intruder(job->world, job->parts.items[i], job->ignored);
    }
    note_blocker(job, blocker);
    return blocker < 0;
}

// The motion is in the tool's own frame.
static double free_share(const fitting *job, pose3d seat, pose3d motion, bool all_or_nothing,
                         int *out_blocker)
{
    return collision_cast(
        job->world,
        (shape_cast){&job->parts, pose_motion(seat, pose_mul(seat, motion)), job->ignored, all_or_nothing},
        out_blocker);
}

// How far it turns from an angle, up to a whole turn.
static double free_turn(const fitting *job, double angle, double side)
{
    double turned = 0;
    for (int blocker = -1; blocker < 0 && turned < 2 * PI - 1e-9;) {
        turned += PI / 2 *
                  free_share(job, put_on(job, angle + side * turned, 0),
                             pose_turn_about(vec(0, 0, side * PI / 2), vec(0, 0, 0)), false, &blocker);
        note_blocker(job, blocker);
    }
    return turned;
}

// It must come off sideways, or else lift clear of the head and then go some way in any direction.
static bool comes_off(const fitting *job, double angle)
{
    double lift = lesser(job->tool.reach, job->turned->depth) + 0.5;
    double away = 2 * job->turned->size + 10;
    int blocker = -1;
    if (job->tool.from_the_side &&
        free_share(job, put_on(job, angle, 0), pose_at(vec(away, 0, 0)), true, &blocker) == 1) {
        return true;
    }
    bool lifts = free_share(job, put_on(job, angle, 0), pose_at(vec(0, 0, lift)), true, &blocker) == 1;
    for (int way = 0; way < 5 && lifts; way++) {
        if (free_share(job, put_on(job, angle, lift),
                       pose_at(vec_scale(vec_axis((way + 2) % 3), way < 3 ? away : -away)), true,
                       &blocker) == 1) {
            return true;
        }
    }
    note_blocker(job, blocker);
    return false;
}

static void find_swing(const fitting *job, tool_access *found)
{
    for (int probe = 0, end = PROBES; probe < end; probe++) {
        double angle = probe * PROBE_STEP;
        if (!fits_at(job, angle)) {
            continue;
        }
        double on = free_turn(job, angle, 1);
        double back = on < 2 * PI - 1e-9 ? free_turn(job, angle, -1) : 0;
        double swing = round(10 * degrees_from(lesser(on + back, 2 * PI))) / 10;
        for (int i = 0; i < 3 && (swing > found->swing || !found->gets_on); i++) {
            if (comes_off(job, angle - back + (on + back) * (0.5 + 0.4 * (i > 0) * (i % 2 ? 1 : -1)))) {
                *found = (tool_access){
                    found->tool, true,           false, swing, swing < 360 ? angle + (on - back) / 2 : 0,
                    job->end,    found->blockers};
            }
        }
        end -= probe == 0 ? (int)(back / PROBE_STEP) : 0;
        probe += (int)(on / PROBE_STEP);
    }
}

static tool_access try_tool(const workshop *shop, collision_world *world, int part, int tool)
{
    tool_access found = {.tool = tool};
    fitting job = {world, scene_fastener(shop->scene, &shop->scene->start, part),
                   shop->scene->start.poses[part], .ignored = NEW(bool, workshop_assembly(shop)->parts.count),
                   .blockers = &found.blockers};
    toolbox_take(shop->scene, tool, job.turned, &job.tool, &(error){""}); // which only finds it
    job.ignored[part] = true;
    for (int piece = job.tool.tip; piece <= job.tool.handle; piece++) {
        PUSH(job.parts, piece);
        job.ignored[piece] = true;
        collision_set_present(world, piece, true);
    }

    for (; job.end <= (job.turned->kind == NUT_FASTENER); job.end++) {
        find_swing(&job, &found);
    }
    for (int i = 0; i < job.parts.count; i++) {
        collision_set_present(world, job.parts.items[i], false);
    }
    found.works = found.gets_on && found.swing >= toolbox_least_swing(shop->scene, tool);
    found.blockers.count = found.swing < 360 ? found.blockers.count : 0;
    list_sort(&found.blockers);
    free(job.parts.items);
    free(job.ignored);
    return found;
}

access_list access_of(const workshop *shop, collision_world *world, int part)
{
    access_list all = {0};
    for (int tool = 0; tool < toolbox_count(shop->scene); tool++) {
        if (toolbox_fits(shop->scene, tool, scene_fastener(shop->scene, &shop->scene->start, part))) {
            PUSH(all, try_tool(shop, world, part, tool));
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
