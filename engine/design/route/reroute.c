// Builds the spec for a tube that must leave room for a removal, from the tube's solid and the room that the
// work takes.

#include "design/route/reroute.h"

#include "design/pipe/tube.h"
#include "service/working_room.h"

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

bool route_spec_for_removal(const fitter_scene *scene, route_removal_request request, const progress *watcher,
                            route_spec *out_spec, tube_route *out_old, error *out_error)
{
    const assembly_node *mover = &scene->assembly.nodes.items[request.node];
    const char *tube = part_label(&scene->assembly, request.tube);
    room_request work = {request.node, request.tube, request.move, request.is_for_part_alone};
    room_piece_list room = {0};
    *out_spec = (route_spec){0};
    bool ok = (!node_has_part(mover, request.tube) ||
               FAIL(out_error, "%s comes out with %s, so it is not in its way", tube, mover->short_id)) &&
              (scene->start.present[request.tube] || FAIL(out_error, "%s is not in the model now", tube)) &&
              recover_spec(scene, request.tube, out_spec, out_old, out_error) &&
              working_room_find(scene, work, watcher, &room, out_error);
    for (int i = 0; i < room.count && ok; i++) {
        room_piece *piece = &room.items[i];
        route_avoid_mesh(out_spec, piece->name, piece->surface, true,
                         route_hard_limit(piece->is_of_node ? request.clearance : 0));
        piece->surface = (triangle_list){0};
    }
    if (ok) {
        route_avoid_scene(out_spec, scene, &scene->start, request.tube, request.clearance);
        route_spare_ends(out_spec);
    }
    working_room_free(&room);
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
