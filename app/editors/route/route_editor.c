// While a target is dragged, the route keeps its nodes and follows. When it rests, a whole search is made.
#include "editors/route/route_editor.h"

#include "system/system.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_DIAMETER 12.0

// A bore or a flat face is taken for a port if its radius is less than this many diameters of the tube.
#define WIDEST_PORT_BORE 3
#define WIDEST_PORT_FACE 4

enum {
    RESTING_STEPS = SIM_STEPS_PER_SECOND / 3,
    PLACES_ON_A_STRAIGHT = 16
};

static const colour new_tube_colour = {176, 182, 190, 255};

// A move along the chosen axis that is long enough to leave the model, or none if the planner is to choose.
static vec3d move_for(const fitter_scene *scene, int way)
{
    if (way == PLANNED_WAY) {
        return vec(0, 0, 0);
    }
    int axis = (way - 1) / 2;
    bool is_forward = way % 2 == 1;
    double distance = vec_at(box_size(scene->assembly.box), axis);
    return vec_scale(vec_axis(axis), is_forward ? distance : -distance);
}

static bool take_zones(route_errand *own, const progress *watcher, error *out_error)
{
    const route_wish *wish = &own->wish;
    route_spec_free(&own->spec);
    if (wish->tube >= 0) {
        route_removal_request asked = {wish->tube, wish->blocked, move_for(own->fork, wish->way),
                                       wish->clearance};
        return route_spec_for_removal(own->fork, asked, watcher, &own->spec, &(tube_route){0}, out_error);
    }
    own->spec = wish->spec;
    route_avoid_scene(&own->spec, own->fork, &own->fork->start, -1, wish->clearance);
    route_spare_ends(&own->spec);
    return true;
}

static bool make_part(route_errand *own, error *out_error)
{
    const cad_assembly *assembly = &own->fork->assembly;
    int old = own->wish.tube;
    char *name = route_new_name(assembly, old);
    char *path = path_of_scratch(".step");
    bool ok = route_write(&own->spec, &own->route, name,
                          old < 0 ? new_tube_colour : assembly->parts.items[old].colour, path, out_error) &&
              redesign_from_file(assembly, path, old, &own->made, out_error);
    (void)remove(path);
    free(path);
    free(name);
    return ok;
}

static bool run_errand(void *argument, const progress *watcher, error *out_error)
{
    route_errand *own = argument;
    if (own->makes_part) {
        return make_part(own, out_error);
    }
    own->has_zones = own->has_zones || take_zones(own, watcher, out_error);
    if (!own->has_zones) {
        return false;
    }
    own->spec.target_count = own->wish.spec.target_count;
    memcpy(own->spec.targets, own->wish.spec.targets, sizeof own->spec.targets);
    bool follows = own->route.count > 0 && route_follow(&own->spec, &own->route);
    own->searched = !own->may_follow || !follows;
    if (!own->searched) {
        return true;
    }
    route_answer answer;
    bool ok = route_find(&own->spec, watcher, &answer) || FAIL(out_error, "The search was cancelled.");
    char *names = route_rule_names(&own->spec, &answer.conflicts);
    ok = ok &&
         (answer.feasible || follows || FAIL(out_error, "No route was found. These conflict: %s.", names));
    if (answer.feasible &&
        (!follows || route_score(&own->spec, &answer.best) < route_score(&own->spec, &own->route))) {
        own->route = answer.best;
    }
    free(names);
    route_answer_free(&answer);
    return ok;
}

static void start_errand(routing *own, const study *work)
{
    route_errand *errand = &own->errand;
    if (own->zones_changed) {
        scene_free(errand->fork);
        errand->fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
        errand->has_zones = false;
        own->revision = work->view->revision;
    }
    errand->wish = own->wish;
    errand->route = own->zones_changed || own->targets_changed ? (tube_route){0} : own->route;
    errand->makes_part = own->accepting;
    errand->may_follow = own->moved && errand->route.count > 0;
    own->zones_changed = own->targets_changed = own->moved = own->accepting = false;
    own->running = job_start(run_errand, errand);
}

static void drop_errand(routing *own)
{
    if (own->running) {
        job_cancel(own->running);
        job_finish(own->running, &(error){""});
    }
    new_part_free(&own->errand.made);
    route_spec_free(&own->errand.spec);
    scene_free(own->errand.fork);
    own->errand = (route_errand){0};
    own->running = NULL;
}

static void collect_errand(routing *own, study *work)
{
    route_errand *errand = &own->errand;
    bool is_outrun = job_was_cancelled(own->running) && own->moved;
    error failure = {""};
    bool ok = job_finish(own->running, &failure);
    own->running = NULL;
    if (errand->makes_part) {
        ok = ok && redesign_accept(work, errand->made, pose_identity(), &failure) >= 0;
        errand->made = (new_part){0};
        if (ok) {
            routing_begin(own, work, PICK_NOTHING);
        }
    } else if (ok || !is_outrun) {
        own->route = ok ? errand->route : (tube_route){0};
        own->settled = !ok || errand->searched;
        if (errand->has_zones) {
            own->diameter = errand->spec.diameter;
        }
        own->bend_radius = errand->spec.bend_radius;
    }
    own->trouble = ok || is_outrun ? (error){""} : failure;
}

bool routing_is_current(const routing *own, const study *work)
{
    return own->route.count > 0 && own->settled && !own->running && !own->zones_changed &&
           !own->targets_changed && !own->moved && own->revision == work->view->revision;
}

static bool step(void *state, study *work)
{
    routing *own = state;
    if (own->running && job_is_done(own->running)) {
        collect_errand(own, work);
    }
    bool is_held = work->view->hands[0].node >= 0 || work->view->hands[1].node >= 0;
    own->zones_changed |= own->asked && own->revision != work->view->revision;
    if (own->moved) {
        own->rested = 0;
    } else if (!own->settled) {
        own->rested++;
    }
    own->accepting &= routing_is_current(own, work);
    bool is_due = own->zones_changed || own->targets_changed || own->moved || own->accepting ||
                  (!own->settled && own->rested > RESTING_STEPS);
    if (own->asked && is_due && !own->running && !is_held) {
        start_errand(own, work);
    }
    return own->running || (own->asked && !own->settled);
}

void routing_begin(routing *own, const study *work, route_pick first)
{
    drop_errand(own);
    own->wish.spec.target_count = 0;
    own->wish.tube = own->wish.blocked = -1;
    own->wish.clearance = work->view->settings.clearance;
    *own = (routing){
        .wish = own->wish, .wanted = first, .diameter = own->wish.spec.diameter, .zones_changed = true};
}

static void *open_editor(study *work)
{
    routing *own = NEW(routing, 1);
    own->wish.spec = route_spec_for(FIRST_DIAMETER, 3 * FIRST_DIAMETER);
    own->wish.spec.wall = 1;
    routing_begin(own, work, PICK_NOTHING);
    return own;
}

static void close_editor(void *state)
{
    drop_errand(state);
    free(state);
}

static bool wants_pick(const void *state)
{
    return ((const routing *)state)->wanted != PICK_NOTHING;
}

// The nearer mouth of a bore or a boss, the middle of a small flat, or else the point itself. It faces
// outward.
static route_end port_at(const study *work, const pick *picked, route_end port, double diameter)
{
    const cad_shape *shape = part_shape(study_assembly(work), picked->part);
    const mesh_face *face = &shape->mesh.faces.items[picked->face];
    const cm_surface_def *surface = face->surface < 0 ? NULL : &shape->surfaces.items[face->surface];
    pose3d pose = work->view->state.poses[picked->part];
    port.point = picked->point;
    port.direction = picked->normal;
    if (surface && surface->type == CM_CYLINDER && surface->radius < WIDEST_PORT_BORE * diameter) {
        bool is_far = vec_dot(vec_sub(pose_unapply(pose, picked->point), surface->origin), surface->axis) >
                      surface->length / 2;
        port.point =
            pose_apply(pose, vec_add_scaled(surface->origin, surface->axis, is_far ? surface->length : 0));
        port.direction = quat_rotate(pose.rotation, vec_scale(surface->axis, is_far ? 1 : -1));
    } else if (surface && surface->type == CM_PLANE && box_radius(face->box) < WIDEST_PORT_FACE * diameter) {
        port.point =
            vec_add(picked->point, vec_across(vec_sub(pose_apply(pose, box_centre(face->box)), picked->point),
                                              picked->normal));
    }
    return port;
}

static void take_pick(void *state, study *work, const pick *picked)
{
    routing *own = state;
    route_spec *spec = &own->wish.spec;
    if (picked->part < 0) {
        return;
    }
    if (own->wanted == PICK_TUBE) {
        own->wish.tube = picked->part;
    } else if (own->wanted == PICK_BLOCKED_PART) {
        own->wish.blocked = study_node_to_grab(work, picked->part);
    } else {
        route_end *end = &spec->ends[own->wanted == PICK_SECOND_PORT];
        *end = port_at(work, picked, *end, spec->diameter);
        end->direction = vec_scale(end->direction, own->wanted == PICK_SECOND_PORT ? -1 : 1);
    }
    own->asked = own->wanted == PICK_SECOND_PORT;
    if (own->wanted == PICK_FIRST_PORT) {
        own->wanted = PICK_SECOND_PORT;
    } else if (own->wanted == PICK_TUBE) {
        own->wanted = PICK_BLOCKED_PART;
    } else {
        own->wanted = PICK_NOTHING;
    }
}

static void name_targets(route_spec *spec)
{
    for (int i = 0; i < spec->target_count; i++) {
        (void)snprintf(spec->targets[i].name, sizeof spec->targets[i].name, "%s %d",
                       route_target_kind_names[spec->targets[i].kind], i + 1);
    }
}

// The point of a straight that is farthest from its ends and from the targets, and the way that it runs.
static ray roomiest_place(const routing *own)
{
    ray best = {0};
    double most = -1;
    for (int i = 0; i < (own->route.count - 1) * PLACES_ON_A_STRAIGHT; i++) {
        const vec3d *ends = &own->route.nodes[i / PLACES_ON_A_STRAIGHT];
        vec3d point = vec_lerp(ends[0], ends[1], (double)(i % PLACES_ON_A_STRAIGHT) / PLACES_ON_A_STRAIGHT);
        double room = lesser(vec_distance(point, ends[0]), vec_distance(point, ends[1]));
        for (int k = 0; k < own->wish.spec.target_count; k++) {
            room = lesser(room, vec_distance(point, own->wish.spec.targets[k].centre));
        }
        if (room > most) {
            best = (ray){point, vec_unit(vec_sub(ends[1], ends[0]))};
        }
        most = greater(most, room);
    }
    return best;
}

// A tube runs beside a sleeve's line, and along a slab, whose axis is its normal.
void routing_add_target(routing *own, route_target_kind kind)
{
    assert(own->wish.spec.target_count < ROUTE_MOST_TARGETS);
    ray place = roomiest_place(own);
    vec3d aside = vec_perpendicular(place.direction);
    vec3d centre = vec_add_scaled(place.origin, aside, kind == ROUTE_TARGET_SLEEVE ? own->diameter : 0);
    route_target *added = &own->wish.spec.targets[own->wish.spec.target_count++];
    vec3d direction = place.direction;
    if (kind == ROUTE_TARGET_ZONE) {
        direction = vec(0, 0, 0);
    } else if (kind == ROUTE_TARGET_SLAB) {
        direction = aside;
    }
    *added = route_target_at(kind, centre, direction);
    routing_size_target(own, added, 2 * own->diameter, routing_has_length(added) ? 6 * own->diameter : 0);
    name_targets(&own->wish.spec);
}

// The outer radius of a hoop or a sleeve that the tube only just fits.
static double tightest_radius(const routing *own, const route_target *target)
{
    if (target->kind == ROUTE_TARGET_HOOP) {
        return own->diameter / 2;
    }
    return target->kind == ROUTE_TARGET_SLEEVE ? own->diameter : 0;
}

double routing_play(const routing *own, const route_target *target)
{
    return target->outer - tightest_radius(own, target);
}

void routing_size_target(routing *own, route_target *target, double play, double length)
{
    target->outer = tightest_radius(own, target) + play;
    target->length = length;
    target->before = target->after = route_usual_straight(target, own->diameter);
    if (target->kind == ROUTE_TARGET_SLIDING) {
        target->half = vec(play, play, 0);
    } else if (target->kind == ROUTE_TARGET_ZONE) {
        target->half = vec(play, play, play);
    } else if (target->kind == ROUTE_TARGET_SLAB) {
        target->half = vec(play, INFINITY, INFINITY);
    }
    own->targets_changed = true;
}

void routing_remove_target(routing *own, int index)
{
    route_spec *spec = &own->wish.spec;
    assert(index >= 0 && index < spec->target_count);
    spec->target_count--;
    memmove(&spec->targets[index], &spec->targets[index + 1],
            (size_t)(spec->target_count - index) * sizeof(route_target));
    name_targets(spec);
    own->targets_changed = true;
}

// Each target's centre, and then the tips of their arrows. A zone's arrow has no length, so its tip moves it
// too.
static int list_handles(const void *state, vec3d out_points[MOST_HANDLES])
{
    const routing *own = state;
    int count = own->wish.spec.target_count;
    for (int i = 0; i < count; i++) {
        out_points[i] = own->wish.spec.targets[i].centre;
        out_points[count + i] = routing_aim(own, &own->wish.spec.targets[i]);
    }
    return 2 * count;
}

static void move_handle(void *state, study *work __attribute__((unused)), int handle, vec3d point)
{
    routing *own = state;
    route_target *target = &own->wish.spec.targets[handle % own->wish.spec.target_count];
    vec3d aim = vec_unit(vec_sub(point, target->centre));
    if (handle < own->wish.spec.target_count || target->kind == ROUTE_TARGET_ZONE) {
        target->centre = point;
    } else if (vec_length(aim) > 0) {
        vec3d across = quat_rotate(quat_between(target->axes.x, aim), target->axes.y);
        if (target->kind != ROUTE_TARGET_SLAB) {
            target->direction = aim;
        }
        target->axes = (mat3d){aim, across, vec_cross(aim, across)};
    }

    // A search for where the target rested is of no more use.
    if (own->running && !own->errand.may_follow && !own->errand.makes_part && own->errand.route.count > 0) {
        job_cancel(own->running);
    }
    own->moved = true;
}

const editor route_editor = {.title = "Route a tube",
                             .open = open_editor,
                             .close = close_editor,
                             .step = step,
                             .wants_pick = wants_pick,
                             .take_pick = take_pick,
                             .list_handles = list_handles,
                             .move_handle = move_handle};
