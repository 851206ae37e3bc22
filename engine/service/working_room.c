// A tool and a hand can mostly go in many ways, and room is kept for just one. It is one that is free
// already, if there is any, since the old design shows that the obstacle can do without that room.

#include "service/working_room.h"

#include "service/judging.h"

// Room is kept for a large bare hand, or else for a small one.
#define ROOMY_HAND 1

// In degrees beyond the least swing, so that what is kept is not only just enough.
#define SPARE_SWING 4.0

enum {
    SWING_POSES = 5
};

typedef struct room_search {
    const planning_scene *planning; // with the obstacle
    int obstacle;
    room_piece_list *pieces;
} room_search;

// Takes over the name and the tracks.
static void add_piece(const room_search *search, char *name, track_list *tracks, bool is_of_node)
{
    if (tracks->count > 0) {
        PUSH(*search->pieces, (room_piece){name, tracks_envelope(tracks, &(double){0}), is_of_node});
    } else {
        free(name);
    }
    tracks_free(tracks);
}

static pose_list *add_track(const room_search *search, track_list *tracks, int part)
{
    PUSH(*tracks, (part_track){.shape = part_shape(planning_assembly(search->planning), part)});
    return &LAST(*tracks).poses;
}

// The hand comes in along its own arm.
static void add_hand(const room_search *search, int kind, pose3d hand, const char *held_name)
{
    track_list tracks = {0};
    pose_list *poses = add_track(search, &tracks, search->planning->hands[kind]);
    PUSH(*poses, pose_mul(hand, pose_at(vec(0, 0, box_size(LAST(tracks).shape->box).z))));
    PUSH(*poses, hand);
    add_piece(search, text_format("the hand on %s", held_name), &tracks, false);
}

// It swings, and may be taken off anywhere in its swing.
static void add_tool(const room_search *search, int part, const tool_access *access, double swing)
{
    track_list tracks = {0};
    placed_tool tool = undoing_place_tool(search->planning, part, access);
    for (int piece = tool.tip; piece >= 0 && piece <= tool.handle; piece++) {
        pose_list *poses = add_track(search, &tracks, piece);
        for (int i = 0; i < SWING_POSES; i++) {
            tool_access turned = *access;
            turned.angle += radians_from(swing) * ((double)i / (SWING_POSES - 1) - 0.5);
            pose3d seat = undoing_place_tool(search->planning, part, &turned).seat;
            pose3d lifted = pose_mul(seat, pose_at(access->lift));
            const pose3d way_off[] = {seat, lifted, pose_mul(lifted, pose_at(access->withdrawal)), lifted,
                                      seat};
            for (int k = 0; k < COUNT_OF(way_off); k++) {
                PUSH(*poses, way_off[k]);
            }
        }
    }
    add_piece(search, text_format("the tool on %s", name_of_part(search->planning, part)), &tracks, false);
}

static bool add_undoing(const room_search *search, const fastener_site *site)
{
    undoing attempt = undoing_try(site);
    bool works = undoing_works(&attempt);
    if (works) {
        const fastener_site turned_end = {site->planning, site->world, attempt.turned, attempt.held, false};
        double wanted_swing = toolbox_least_swing(site->planning->scene, attempt.access.tool) + SPARE_SWING;
        tool_access access = attempt.access;
        access.swing = lesser(access.swing, wanted_swing);
        add_tool(search, attempt.turned, &access, access.swing);
        pose3d hand;
        int kind = ROOMY_HAND;
        while (kind >= 0 && !undoing_reaches_handle(&turned_end, &access, kind, &hand, &(int){0})) {
            kind--;
        }
        if (kind >= 0) {
            char *tool_name = text_format("the tool for %s", name_of_part(site->planning, attempt.turned));
            add_hand(search, kind, hand, tool_name);
            free(tool_name);
        }
        if (attempt.held >= 0) {
            add_tool(search, attempt.held, &attempt.holder, 0);
        }
    }
    undoing_free(&attempt);
    return works;
}

static bool add_grip(const room_search *search, const rule_context *context)
{
    for (int kind = ROOMY_HAND; kind >= 0; kind--) {
        pose3d hand;
        if (judging_find_grip(context, kind, &hand)) {
            add_hand(search, kind, hand, context->name);
            return true;
        }
    }
    return false;
}

static void add_handling(const room_search *search, const removal_path *step, const int_list *gone)
{
    rule_context context = judging_begin(search->planning, step->node, NULL);
    context.parts = &step->parts;
    context.world = planning_copy_world(search->planning, gone);
    fastener_site site = {search->planning, context.world, context.part, -1, true};
    bool needs_tool =
        step->parts.count == 1 && undoing_is_needed(site.planning, site.part, step, gone, &site.partner);
    bool is_placed = false;
    for (int try = 0; try < 2 && !is_placed; try++) {
        is_placed = needs_tool ? add_undoing(search, &site) : add_grip(search, &context);
        collision_set_present(context.world, search->obstacle, false);
    }
    collision_destroy(context.world);
}

static void add_sweep(const room_search *search, const removal_path *step, int node, bool is_of_node)
{
    track_list tracks = {0};
    tracks_add_removal(&tracks, search->planning, step);
    const char *id = planning_assembly(search->planning)->nodes.items[node].short_id;
    add_piece(search, text_format("the way out of %s", id), &tracks, is_of_node);
}

static removal_path slide_by(const planning_scene *planning, int node, vec3d move)
{
    removal_path slide = {.node = node};
    planning_list_parts(planning, node, &slide.parts);
    PUSH(slide.waypoints, pose_identity());
    PUSH(slide.waypoints, pose_at(move));
    return slide;
}

// What happens on the bench takes no room in the product.
static void add_steps(const room_search *search, room_request request, const removal_plan *plan,
                      const removal_path *last)
{
    int_list gone = {0};
    const removal_path *planned_exit = plan->steps.count > 0 ? removal_plan_exit(plan) : NULL;
    for (const removal_path *step = plan->steps.items; step != planned_exit && !request.is_for_part_alone;
         step++) {
        add_sweep(search, step, step->node, false);
        add_handling(search, step, &gone);
        list_include_all(&gone, &step->parts);
    }
    add_sweep(search, last, request.node, true);
    if (!request.is_for_part_alone) {
        add_handling(search, last, &gone);
    }
    free(gone.items);
}

static bool find_pieces(const room_search *search, room_request request, const progress *watcher,
                        error *out_error)
{
    const planning_scene *planning = search->planning;
    const cad_assembly *assembly = planning_assembly(planning);
    const char *id = assembly->nodes.items[request.node].short_id;
    bool has_move = vec_length(request.move) > 0;
    planning_scene variant = planning_variant_create(planning);
    planning_variant_place(&variant, planning, &(int_list){&request.obstacle, 1, 1}, vec(0, 0, 0), false);
    planner_settings options = has_move ? PLANNER_BRIEFLY : PLANNER_DEFAULTS;
    removal_plan plan = {0};
    bool ok = planner_plan_one(&variant, options, request.node, watcher, &plan, out_error);
    if (has_move) {
        // A way that the user gives needs no plan, and may even be that of a fixed part.
        removal_path slide = slide_by(planning, request.node, request.move);
        ok = slide.parts.count > 0 || FAIL(out_error, "%s is not in the model now", id);
        if (ok) {
            add_steps(search, request, &plan, &slide);
        }
        removal_path_free(&slide);
    } else if (ok && plan.outcome == OUTCOME_REMOVABLE) {
        add_steps(search, request, &plan, removal_plan_exit(&plan));
    } else if (ok) {
        ok =
            FAIL(out_error, "%s has no way out, even without %s", id, part_label(assembly, request.obstacle));
    }
    removal_plan_free(&plan);
    planning_variant_free(&variant);
    return ok;
}

bool working_room_find(const fitter_scene *scene, room_request request, const progress *watcher,
                       room_piece_list *out_pieces, error *out_error)
{
    *out_pieces = (room_piece_list){0};
    planning_scene planning;
    if (!planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), true, watcher, &planning,
                             out_error)) {
        return false;
    }
    bool ok =
        find_pieces(&(room_search){&planning, request.obstacle, out_pieces}, request, watcher, out_error);
    planning_scene_close(&planning);
    return ok;
}

void working_room_free(room_piece_list *pieces)
{
    for (int i = 0; i < pieces->count; i++) {
        free(pieces->items[i].name);
        free(pieces->items[i].surface.items);
    }
    free(pieces->items);
    *pieces = (room_piece_list){0};
}
