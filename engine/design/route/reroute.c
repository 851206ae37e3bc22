// Builds the spec for a tube that must leave room for a removal, from the tube's solid and the part's sweep.

#include "design/route/reroute.h"

#include "design/pipe/tube.h"
#include "planning/planning.h"

#include <stdlib.h>

// The new tube may bend as sharply as the old one did, up to this many degrees.
#define SHARPEST_DEGREES 175

void route_avoid_scene(route_spec *spec, const fitter_scene *scene, const scene_state *state,
                       int excluded_part, double clearance)
{
    const cad_assembly *assembly = &scene->assembly;
    for (int part = 0; part < assembly->parts.count; part++) {
        if (part != excluded_part && state->present[part] && part_is_structure(assembly, part)) {
            route_avoid_part(spec, assembly, part, state->poses[part], route_hard_limit(clearance));
        }
    }
}

// The tube was made, so whatever it has is within what its bender can do.
static void allow_what_was_made(route_spec *spec, tube_route *old_route)
{
    int last = old_route->count - 1;
    for (int segment = 0; segment < last; segment++) {
        route_bender_step step = route_step(old_route, spec->bend_radius, segment);
        route_limit *straight = &spec->straight;
        if (segment == 0) {
            straight = &spec->ends[0].standoff;
        } else if (segment == last - 1) {
            straight = &spec->ends[1].standoff;
        }
        *straight = route_hard_limit(clamped(step.feed, 0, straight->hard));
        spec->most_bend =
            route_hard_limit(clamped(step.angle, spec->most_bend.hard, radians_from(SHARPEST_DEGREES)));
        old_route->length += step.feed + step.angle * spec->bend_radius;
    }
    spec->ends[0].point = old_route->nodes[0];
    spec->ends[0].direction = vec_unit(vec_sub(old_route->nodes[1], old_route->nodes[0]));
    spec->ends[1].point = old_route->nodes[last];
    spec->ends[1].direction = vec_unit(vec_sub(old_route->nodes[last], old_route->nodes[last - 1]));
}

static bool recover_spec(const fitter_scene *scene, int tube, route_spec *out_spec, tube_route *out_old,
                         error *out_error)
{
    recovered_tube recovery;
    if (!tube_recover(part_shape(&scene->assembly, tube), &recovery, out_error)) {
        error_prefix(out_error, part_label(&scene->assembly, tube));
        return false;
    }
    bool fits = recovery.nodes.count <= ROUTE_MOST_NODES;
    if (fits) {
        *out_spec = route_spec_for(recovery.diameter, recovery.bend_radius > 0
                                                          ? recovery.bend_radius
                                                          : ROUTE_USUAL_BEND_RADIUS * recovery.diameter);
        out_spec->wall = recovery.wall;
        *out_old = (tube_route){.count = recovery.nodes.count};
        for (int i = 0; i < recovery.nodes.count; i++) {
            out_old->nodes[i] = pose_apply(scene->start.poses[tube], recovery.nodes.items[i]);
        }
        allow_what_was_made(out_spec, out_old);
    }
    free(recovery.nodes.items);
    return fits ||
           FAIL(out_error, "%s has more than %d bends", part_label(&scene->assembly, tube), ROUTE_MOST_BENDS);
}

static bool add_planned_tracks(const fitter_scene *scene, route_removal_request request,
                               const progress *watcher, track_list *tracks, error *out_error)
{
    fitter_scene *forked_scene = scene_fork(scene, &scene->start, &scene->settings);
    planning_scene shop;
    forked_scene->start.present[request.tube] = false;
    if (!planning_scene_open(forked_scene, true, watcher, &shop, out_error)) {
        return false;
    }
    removal_plan plan = {0};
    bool ok = planner_plan_one(&shop, PLANNER_DEFAULTS, request.node, watcher, &plan, out_error) &&
              (plan.outcome == OUTCOME_REMOVABLE || FAIL(out_error, "%s has no way out, even without %s",
                                                         scene->assembly.nodes.items[request.node].short_id,
                                                         part_label(&scene->assembly, request.tube)));
    if (ok) {
        tracks_add_removal(tracks, &shop, removal_plan_exit(&plan));
    }

    // The shapes must outlast the fork.
    for (int i = 0; i < tracks->count; i++) {
        tracks->items[i].shape =
            scene->assembly.shapes.items + (tracks->items[i].shape - planning_assembly(&shop)->shapes.items);
    }
    removal_plan_free(&plan);
    planning_scene_close(&shop);
    return ok;
}

static void add_moved_tracks(const fitter_scene *scene, route_removal_request request, track_list *tracks)
{
    const assembly_node *mover = &scene->assembly.nodes.items[request.node];
    for (int part = mover->first_part; node_has_part(mover, part); part++) {
        if (scene->start.present[part]) {
            PUSH(*tracks, (part_track){.shape = part_shape(&scene->assembly, part)});
            PUSH(LAST(*tracks).poses, scene->start.poses[part]);
            PUSH(LAST(*tracks).poses, pose_mul(pose_at(request.move), scene->start.poses[part]));
        }
    }
}

bool route_spec_for_removal(const fitter_scene *scene, route_removal_request request, const progress *watcher,
                            route_spec *out_spec, tube_route *out_old, error *out_error)
{
    const assembly_node *mover = &scene->assembly.nodes.items[request.node];
    const char *tube = part_label(&scene->assembly, request.tube);
    track_list tracks = {0};
    *out_spec = (route_spec){0};
    bool ok = (!node_has_part(mover, request.tube) ||
               FAIL(out_error, "%s comes out with %s, so it is not in its way", tube, mover->short_id)) &&
              (scene->start.present[request.tube] || FAIL(out_error, "%s is not in the model now", tube)) &&
              recover_spec(scene, request.tube, out_spec, out_old, out_error);
    if (ok && vec_length(request.move) > 0) {
        add_moved_tracks(scene, request, &tracks);
    } else {
        ok = ok && add_planned_tracks(scene, request, watcher, &tracks, out_error);
    }
    ok = ok && (tracks.count > 0 || FAIL(out_error, "%s is not in the model now", mover->short_id));
    if (ok) {
        double margin = 0;
        char *name = text_format("the way out of %s", mover->short_id);
        route_avoid_mesh(out_spec, name, tracks_envelope(&tracks, &margin), true,
                         route_hard_limit(request.clearance));
        route_avoid_scene(out_spec, scene, &scene->start, request.tube, request.clearance);
        route_spare_ends(out_spec);
        free(name);
    }
    tracks_free(&tracks);
    return ok;
}

char *route_new_name(const cad_assembly *assembly, int replaces)
{
    char *base_name = NULL;
    if (replaces < 0) {
        base_name = text_copy("tube");
    } else {
        base_name =
            text_format("%s rerouted", assembly->nodes.items[assembly->parts.items[replaces].node].name);
    }
    char *name = assembly_free_id(assembly, base_name);
    free(base_name);
    return name;
}
