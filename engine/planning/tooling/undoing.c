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
    placed_tool tool = {fitting.tip, fitting.handle, seat, *access};
    tool.access.blockers = (int_list){0};
    return tool;
}

int undoing_partner(const planning_scene *planning, int part, const int_list *gone, bool *out_had_any)
{
    *out_had_any = false;
    for (int i = 0; i < planning->threads.count; i++) {
        const int *parts = planning->threads.items[i].parts;
        if (parts[0] != part && parts[1] != part) {
            continue;
        }
        *out_had_any = true;
        int other = parts[parts[0] == part];
        if (list_find(gone, other) < 0) {
            return other;
        }
    }
    return -1;
}

// A screw that does so is lying loose, whatever it was meant to go into.
static bool leaves_head_last(const planning_scene *planning, int part, const removal_path *path)
{
    const fastener *screw = fastener_of_part(planning, part);
    if (!path || screw->kind == NUT_FASTENER) {
        return false;
    }
    const pose3d *waypoints = path->waypoints.items;
    pose3d head = pose_mul(planning->scene->start.poses[part], screw->head);
    return quat_unrotate(head.rotation, pose_relative(waypoints[0], waypoints[1]).position).z < 0;
}

// One that was never seen to hold in anything may still hold in what is not drawn.
bool undoing_is_needed(const planning_scene *planning, int part, const removal_path *path,
                       const int_list *gone, int *out_partner)
{
    *out_partner = -1;
    fastener_kind kind = fastener_of_part(planning, part)->kind;
    if (kind == NOT_A_FASTENER) {
        return false;
    }
    if (kind == RING_FASTENER) {
        return !path || path->stretch != 0 || path->forced.depth > 0;
    }
    bool was_threaded = false;
    *out_partner = undoing_partner(planning, part, gone, &was_threaded);
    return *out_partner >= 0 || !(was_threaded || leaves_head_last(planning, part, path));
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

static void try_tool(const fastener_site *site, int tool, access_goal goal, undoing *attempt, bool *out_works)
{
    tool_access access = access_try_tool(site->planning, site->world, site->part, tool, goal);
    int blocker = -1;
    *out_works = access.works;
    attempt->is_turned = access.works && undoing_reaches_handle(site, &access, 0, &(pose3d){0}, &blocker);
    if (blocker >= 0) {
        list_include(&attempt->obstacles, blocker);
    }
    list_include_all(&attempt->obstacles, &access.blockers);
    keep_better(&attempt->access, access, attempt->is_turned);
}

// Stops at the first tool that works and whose handle the smallest hand gets to.
static void try_turning(const fastener_site *site, undoing *attempt)
{
    const fitter_scene *scene = site->planning->scene;
    for (int tool = 0; tool < toolbox_count(scene) && !attempt->is_turned; tool++) {
        if (!toolbox_fits(scene, tool, fastener_of_part(site->planning, site->part))) {
            continue;
        }
        bool may_work = true;
        if (!site->measures) {
            try_tool(site, tool, ACCESS_TURN, attempt, &may_work);
        }

        // The hand may have room elsewhere in the swing.
        if (may_work && !attempt->is_turned) {
            try_tool(site, tool, ACCESS_MEASURE, attempt, &may_work);
        }
    }
}

// A tool that only holds need not swing.
static void try_holding(const fastener_site *site, undoing *attempt)
{
    const fitter_scene *scene = site->planning->scene;
    attempt->is_held = access_is_held_by_pocket(site->planning, site->world, site->partner);
    for (int tool = 0; tool < toolbox_count(scene) && !attempt->is_held; tool++) {
        if (toolbox_holds(scene, tool, fastener_of_part(site->planning, site->partner))) {
            tool_access access =
                access_try_tool(site->planning, site->world, site->partner, tool, ACCESS_HOLD);
            attempt->is_held = access.gets_on;
            list_include_all(&attempt->obstacles, &access.blockers);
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
    if (!is_loose_fastener(site->planning, site->partner)) {
        return try_end(site);
    }
    fastener_site other_end = {site->planning, site->world, site->partner, site->part, site->measures};
    if (access_is_held_by_pocket(site->planning, site->world, site->part)) {
        return try_end(&other_end);
    }
    undoing own = try_end(site);
    if (own.is_turned) {
        return own;
    }
    other_end.measures = false;
    undoing other = try_end(&other_end);
    if (undoing_works(&other)) {
        undoing_free(&own);
        return other;
    }
    list_include_all(&own.obstacles, &other.obstacles);
    undoing_free(&other);
    return own;
}

void undoing_free(undoing *attempt)
{
    free(attempt->access.blockers.items);
    free(attempt->holder.blockers.items);
    free(attempt->obstacles.items);
}
