// Screws and nuts, as they are really undone. A hand needs room at the tool's handle, and not at the head.

#include "planning/tooling/tooling.h"

static const fastener *fastener_of_part(const planning_scene *planning, int part)
{
    return scene_tool_target(planning->scene, &planning->scene->start, part);
}

// The handle is tried at several places in its free swing.
bool undoing_reaches_handle(const fastener_site *site, const tool_access *access, int kind, pose3d *out_hand,
                            int *out_blocker)
{
    fitter_scene *scene = site->planning->scene;
    const fastener *screw = fastener_of_part(site->planning, site->part);
    fitted_tool fitting;
    if (!toolbox_take(scene, access->tool, screw, &fitting, &(error){""})) {
        return false;
    }
    fitting.lean = access->lean;
    static const double swing_shares[] = {0, 0.4, -0.4, 0.2, -0.2};
    for (int i = 0; i < COUNT_OF(swing_shares); i++) {
        double angle = access->angle + swing_shares[i] * radians_from(access->swing);
        pose3d seat = toolbox_seat(&fitting, screw, scene->start.poses[site->part], access->end, angle);
        collision_place(site->world, fitting.handle, seat);
        reach_request request = {&scene->assembly,
                                 &(int_list){&fitting.handle, 1, 1},
                                 site->planning->hands[kind],
                                 pose_apply(seat, fitting.grip),
                                 quat_rotate(seat.rotation, vec_axis(2)),
                                 false};
        if (sim_find_reach(site->world, &request, out_hand, out_blocker)) {
            return true;
        }
    }
    return false;
}

placed_tool undoing_place_tool(const planning_scene *planning, int part, const tool_access *access)
{
    fitter_scene *scene = planning->scene;
    const fastener *screw = fastener_of_part(planning, part);
    fitted_tool fitting;
    if (access->tool < 0 || !toolbox_take(scene, access->tool, screw, &fitting, &(error){""})) {
        return NO_PLACED_TOOL;
    }
    fitting.lean = access->lean;
    pose3d seat = toolbox_seat(&fitting, screw, scene->start.poses[part], access->end, access->angle);
    return (placed_tool){fitting.tip, fitting.handle, seat};
}

int undoing_partner(const planning_scene *planning, int part, const int_list *gone, bool *out_had_any)
{
    const sim_thread_list *threads = &planning->threads;
    *out_had_any = false;
    for (int i = 0; i < threads->count; i++) {
        for (int side = 0; side < 2; side++) {
            if (threads->items[i].parts[side] != part) {
                continue;
            }
            *out_had_any = true;
            if (list_find(gone, threads->items[i].parts[1 - side]) < 0) {
                return threads->items[i].parts[1 - side];
            }
        }
    }
    return -1;
}

static bool is_better(const tool_access *access, const tool_access *best)
{
    if (best->tool < 0) {
        return true;
    }
    if (access->works != best->works) {
        return access->works;
    }
    return access->gets_on != best->gets_on ? access->gets_on : access->swing > best->swing;
}

// Keeps the better of the two, and frees the other.
static void keep_better(tool_access *best, tool_access access, bool is_enough)
{
    if (is_enough || is_better(&access, best)) {
        free(best->blockers.items);
        *best = access;
    } else {
        free(access.blockers.items);
    }
}

// Stops at the first tool that works and whose handle the smallest hand gets to.
static void try_turning(const fastener_site *site, undoing *attempt)
{
    const fitter_scene *scene = site->planning->scene;
    for (int tool = 0; tool < toolbox_count(scene) && !attempt->is_turned; tool++) {
        if (toolbox_fits(scene, tool, fastener_of_part(site->planning, site->part))) {
            tool_access access = access_try_tool(site->planning, site->world, site->part, tool);
            attempt->is_turned =
                access.works && undoing_reaches_handle(site, &access, 0, &(pose3d){0}, &(int){0});
            keep_better(&attempt->access, access, attempt->is_turned);
        }
    }
}

// A tool that only holds need not swing.
static void try_holding(const fastener_site *site, undoing *attempt)
{
    const fitter_scene *scene = site->planning->scene;
    attempt->is_held = access_is_held_by_pocket(site->planning, site->world, site->partner);
    for (int tool = 0; tool < toolbox_count(scene) && !attempt->is_held; tool++) {
        if (toolbox_fits(scene, tool, fastener_of_part(site->planning, site->partner))) {
            tool_access access = access_try_tool(site->planning, site->world, site->partner, tool);
            attempt->is_held = access.gets_on;
            keep_better(&attempt->holder, access, attempt->is_held);
        }
    }
}

// A nut that is fixed, or is one unit with a larger part, is held by that.
static bool is_loose_fastener(const planning_scene *planning, int part)
{
    const fitter_scene *scene = planning->scene;
    return part >= 0 && fastener_of_part(planning, part)->kind != NOT_A_FASTENER &&
           !scene->start.fixed[part] && scene->start.units[part] == scene->assembly.parts.items[part].node;
}

static undoing try_end(const fastener_site *site)
{
    undoing attempt = {
        .turned = site->part, .access.tool = -1, .held = -1, .holder.tool = -1, .is_held = true};
    try_turning(site, &attempt);
    if (attempt.is_turned && is_loose_fastener(site->planning, site->partner)) {
        attempt.held = site->partner;
        try_holding(site, &attempt);
    }
    return attempt;
}

// If one end turns and the other cannot even be held, that other cannot be turned either.
undoing undoing_try(const fastener_site *site)
{
    undoing own = try_end(site);
    if (own.is_turned || !is_loose_fastener(site->planning, site->partner)) {
        return own;
    }
    undoing other = try_end(&(fastener_site){site->planning, site->world, site->partner, site->part});
    if (undoing_works(&other)) {
        undoing_free(&own);
        return other;
    }
    undoing_free(&other);
    return own;
}

void undoing_free(undoing *attempt)
{
    free(attempt->access.blockers.items);
    free(attempt->holder.blockers.items);
}
