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
    if (way == PLANNED_DIRECTION) {
        return vec(0, 0, 0);
    }
    int axis = (way - 1) / 2;
    bool is_forward = way % 2 == 1;
    double distance = vec_at(box_size(scene->assembly.box), axis);
    return vec_scale(vec_axis(axis), is_forward ? distance : -distance);
}

static bool take_zones(route_job *search, const progress *watcher, error *out_error)
{
    const route_request *request = &search->request;
    route_spec_free(&search->spec);
    if (request->tube >= 0) {
        route_removal_request asked = {request->tube, request->blocked, move_for(search->fork, request->way),
                                       request->clearance};
        return route_spec_for_removal(search->fork, asked, watcher, &search->spec, &(tube_route){0},
                                      out_error);
    }
    search->spec = request->spec;
    route_avoid_scene(&search->spec, search->fork, &search->fork->start, -1, request->clearance);
    route_spare_ends(&search->spec);
    return true;
}

static bool make_part(route_job *search, error *out_error)
{
    const cad_assembly *assembly = &search->fork->assembly;
    int old = search->request.tube;
    char *name = route_new_name(assembly, old);
    char *path = path_of_scratch(".step");
    bool ok = route_write(&search->spec, &search->route, name,
                          old < 0 ? new_tube_colour : assembly->parts.items[old].colour, path, out_error) &&
              redesign_from_file(assembly, path, old, &search->made, out_error);
    (void)remove(path);
    free(path);
    free(name);
    return ok;
}

static bool run_job(void *argument, const progress *watcher, error *out_error)
{
    route_job *search = argument;
    if (search->makes_part) {
        return make_part(search, out_error);
    }
    search->has_zones = search->has_zones || take_zones(search, watcher, out_error);
    if (!search->has_zones) {
        return false;
    }
    search->spec.target_count = search->request.spec.target_count;
    memcpy(search->spec.targets, search->request.spec.targets, sizeof search->spec.targets);
    bool follows = search->route.count > 0 && route_follow(&search->spec, &search->route);
    search->has_searched = !search->may_follow || !follows;
    if (!search->has_searched) {
        return true;
    }
    route_answer answer;
    bool ok = route_find(&search->spec, watcher, &answer) || FAIL(out_error, "The search was cancelled.");
    char *names = route_rule_names(&search->spec, &answer.conflicts);
    ok = ok &&
         (answer.feasible || follows || FAIL(out_error, "No route was found. These conflict: %s.", names));
    if (answer.feasible &&
        (!follows || route_score(&search->spec, &answer.best) < route_score(&search->spec, &search->route))) {
        search->route = answer.best;
    }
    free(names);
    route_answer_free(&answer);
    return ok;
}

static void start_job(route_editing *editing, const study *work)
{
    route_job *search = &editing->search;
    if (editing->zones_changed) {
        scene_free(search->fork);
        search->fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
        search->has_zones = false;
        editing->revision = work->view->revision;
    }
    search->request = editing->request;
    search->route = editing->zones_changed || editing->targets_changed ? (tube_route){0} : editing->route;
    search->makes_part = editing->accept_requested;
    search->may_follow = editing->target_moved && search->route.count > 0;
    editing->zones_changed = editing->targets_changed = editing->target_moved = editing->accept_requested =
        false;
    editing->running = job_start(run_job, search);
}

static void drop_job(route_editing *editing)
{
    if (editing->running) {
        job_cancel(editing->running);
        job_finish(editing->running, &(error){""});
    }
    new_part_free(&editing->search.made);
    route_spec_free(&editing->search.spec);
    scene_free(editing->search.fork);
    editing->search = (route_job){0};
    editing->running = NULL;
}

static void collect_job(route_editing *editing, study *work)
{
    route_job *search = &editing->search;
    bool is_outrun = job_was_cancelled(editing->running) && editing->target_moved;
    error failure = {""};
    bool ok = job_finish(editing->running, &failure);
    editing->running = NULL;
    if (search->makes_part) {
        ok = ok && redesign_accept(work, search->made, pose_identity(), &failure) >= 0;
        search->made = (new_part){0};
        if (ok) {
            route_editor_begin(editing, work, PICK_NOTHING);
        }
    } else if (ok || !is_outrun) {
        editing->route = ok ? search->route : (tube_route){0};
        editing->is_settled = !ok || search->has_searched;
        if (search->has_zones) {
            editing->diameter = search->spec.diameter;
        }
        editing->bend_radius = search->spec.bend_radius;
    }
    editing->failure = ok || is_outrun ? (error){""} : failure;
}

bool route_editor_is_current(const route_editing *editing, const study *work)
{
    return editing->route.count > 0 && editing->is_settled && !editing->running && !editing->zones_changed &&
           !editing->targets_changed && !editing->target_moved && editing->revision == work->view->revision;
}

static bool step(void *state, study *work)
{
    route_editing *editing = state;
    if (editing->running && job_is_done(editing->running)) {
        collect_job(editing, work);
    }
    bool is_held = work->view->hands[0].node >= 0 || work->view->hands[1].node >= 0;
    editing->zones_changed |= editing->wants_route && editing->revision != work->view->revision;
    if (editing->target_moved) {
        editing->resting_steps = 0;
    } else if (!editing->is_settled) {
        editing->resting_steps++;
    }
    editing->accept_requested &= route_editor_is_current(editing, work);
    bool is_due = editing->zones_changed || editing->targets_changed || editing->target_moved ||
                  editing->accept_requested ||
                  (!editing->is_settled && editing->resting_steps > RESTING_STEPS);
    if (editing->wants_route && is_due && !editing->running && !is_held) {
        start_job(editing, work);
    }
    return editing->running || (editing->wants_route && !editing->is_settled);
}

void route_editor_begin(route_editing *editing, const study *work, route_pick first)
{
    drop_job(editing);
    editing->request.spec.target_count = 0;
    editing->request.tube = editing->request.blocked = -1;
    editing->request.clearance = work->view->settings.clearance;
    *editing = (route_editing){.request = editing->request,
                               .next_pick = first,
                               .diameter = editing->request.spec.diameter,
                               .zones_changed = true};
}

static void *open_editor(study *work)
{
    route_editing *editing = NEW(route_editing, 1);
    editing->request.spec = route_spec_for(FIRST_DIAMETER, 3 * FIRST_DIAMETER);
    editing->request.spec.wall = 1;
    route_editor_begin(editing, work, PICK_NOTHING);
    return editing;
}

static void close_editor(void *state)
{
    drop_job(state);
    free(state);
}

static bool wants_pick(const void *state)
{
    return ((const route_editing *)state)->next_pick != PICK_NOTHING;
}

// The nearer mouth of a bore or a boss, the middle of a small flat, or else the point itself. It faces
// outward.
static route_end port_at(const study *work, const pick *hit, route_end port, double diameter)
{
    const cad_shape *shape = part_shape(study_assembly(work), hit->part);
    const mesh_face *face = &shape->mesh.faces.items[hit->face];
    const cm_surface_def *surface = face->surface < 0 ? NULL : &shape->surfaces.items[face->surface];
    pose3d pose = work->view->state.poses[hit->part];
    port.point = hit->point;
    port.direction = hit->normal;
    if (surface && surface->type == CM_CYLINDER && surface->radius < WIDEST_PORT_BORE * diameter) {
        bool is_far = vec_dot(vec_sub(pose_unapply(pose, hit->point), surface->origin), surface->axis) >
                      surface->length / 2;
        port.point =
            pose_apply(pose, vec_add_scaled(surface->origin, surface->axis, is_far ? surface->length : 0));
        port.direction = quat_rotate(pose.rotation, vec_scale(surface->axis, is_far ? 1 : -1));
    } else if (surface && surface->type == CM_PLANE && box_radius(face->box) < WIDEST_PORT_FACE * diameter) {
        port.point =
            vec_add(hit->point,
                    vec_across(vec_sub(pose_apply(pose, box_centre(face->box)), hit->point), hit->normal));
    }
    return port;
}

static void take_pick(void *state, study *work, const pick *hit)
{
    route_editing *editing = state;
    route_spec *spec = &editing->request.spec;
    if (hit->part < 0) {
        return;
    }
    if (editing->next_pick == PICK_TUBE) {
        editing->request.tube = hit->part;
    } else if (editing->next_pick == PICK_BLOCKED_PART) {
        editing->request.blocked = study_node_to_grab(work, hit->part);
    } else {
        route_end *end = &spec->ends[editing->next_pick == PICK_SECOND_PORT];
        *end = port_at(work, hit, *end, spec->diameter);
        end->direction = vec_scale(end->direction, editing->next_pick == PICK_SECOND_PORT ? -1 : 1);
    }
    editing->wants_route = editing->next_pick == PICK_SECOND_PORT;
    if (editing->next_pick == PICK_FIRST_PORT) {
        editing->next_pick = PICK_SECOND_PORT;
    } else if (editing->next_pick == PICK_TUBE) {
        editing->next_pick = PICK_BLOCKED_PART;
    } else {
        editing->next_pick = PICK_NOTHING;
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
static ray roomiest_place(const route_editing *editing)
{
    ray best = {0};
    double most = -1;
    for (int i = 0; i < (editing->route.count - 1) * PLACES_ON_A_STRAIGHT; i++) {
        const vec3d *ends = &editing->route.nodes[i / PLACES_ON_A_STRAIGHT];
        vec3d point = vec_lerp(ends[0], ends[1], (double)(i % PLACES_ON_A_STRAIGHT) / PLACES_ON_A_STRAIGHT);
        double room = lesser(vec_distance(point, ends[0]), vec_distance(point, ends[1]));
        for (int k = 0; k < editing->request.spec.target_count; k++) {
            room = lesser(room, vec_distance(point, editing->request.spec.targets[k].centre));
        }
        if (room > most) {
            best = (ray){point, vec_unit(vec_sub(ends[1], ends[0]))};
        }
        most = greater(most, room);
    }
    return best;
}

// A tube runs beside a sleeve's line, and along a slab, whose axis is its normal.
void route_editor_add_target(route_editing *editing, route_target_kind kind)
{
    assert(editing->request.spec.target_count < ROUTE_MOST_TARGETS);
    ray place = roomiest_place(editing);
    vec3d aside = vec_perpendicular(place.direction);
    vec3d centre = vec_add_scaled(place.origin, aside, kind == ROUTE_TARGET_SLEEVE ? editing->diameter : 0);
    route_target *added = &editing->request.spec.targets[editing->request.spec.target_count++];
    vec3d direction = place.direction;
    if (kind == ROUTE_TARGET_ZONE) {
        direction = vec(0, 0, 0);
    } else if (kind == ROUTE_TARGET_SLAB) {
        direction = aside;
    }
    *added = route_target_at(kind, centre, direction);
    route_editor_size_target(editing, added, 2 * editing->diameter,
                             route_editor_has_length(added) ? 6 * editing->diameter : 0);
    name_targets(&editing->request.spec);
}

// The outer radius of a hoop or a sleeve that the tube only just fits.
static double tightest_radius(const route_editing *editing, const route_target *target)
{
    if (target->kind == ROUTE_TARGET_HOOP) {
        return editing->diameter / 2;
    }
    return target->kind == ROUTE_TARGET_SLEEVE ? editing->diameter : 0;
}

double route_editor_play(const route_editing *editing, const route_target *target)
{
    return target->outer - tightest_radius(editing, target);
}

void route_editor_size_target(route_editing *editing, route_target *target, double play, double length)
{
    target->outer = tightest_radius(editing, target) + play;
    target->length = length;
    target->before = target->after = route_usual_straight(target, editing->diameter);
    if (target->kind == ROUTE_TARGET_SLIDING) {
        target->half = vec(play, play, 0);
    } else if (target->kind == ROUTE_TARGET_ZONE) {
        target->half = vec(play, play, play);
    } else if (target->kind == ROUTE_TARGET_SLAB) {
        target->half = vec(play, INFINITY, INFINITY);
    }
    editing->targets_changed = true;
}

void route_editor_remove_target(route_editing *editing, int index)
{
    route_spec *spec = &editing->request.spec;
    assert(index >= 0 && index < spec->target_count);
    spec->target_count--;
    memmove(&spec->targets[index], &spec->targets[index + 1],
            (size_t)(spec->target_count - index) * sizeof(route_target));
    name_targets(spec);
    editing->targets_changed = true;
}

// Each target's centre, and then the tips of their arrows. A zone's arrow has no length, so its tip moves it
// too.
static int list_handles(const void *state, vec3d out_points[MOST_HANDLES])
{
    const route_editing *editing = state;
    int count = editing->request.spec.target_count;
    for (int i = 0; i < count; i++) {
        out_points[i] = editing->request.spec.targets[i].centre;
        out_points[count + i] = route_editor_aim(editing, &editing->request.spec.targets[i]);
    }
    return 2 * count;
}

static void move_handle(void *state, study *work __attribute__((unused)), int handle, vec3d point)
{
    route_editing *editing = state;
    route_target *target = &editing->request.spec.targets[handle % editing->request.spec.target_count];
    vec3d aim = vec_unit(vec_sub(point, target->centre));
    if (handle < editing->request.spec.target_count || target->kind == ROUTE_TARGET_ZONE) {
        target->centre = point;
    } else if (vec_length(aim) > 0) {
        vec3d across = quat_rotate(quat_between(target->axes.x, aim), target->axes.y);
        if (target->kind != ROUTE_TARGET_SLAB) {
            target->direction = aim;
        }
        target->axes = (mat3d){aim, across, vec_cross(aim, across)};
    }

    // A search for where the target rested is of no more use.
    if (editing->running && !editing->search.may_follow && !editing->search.makes_part &&
        editing->search.route.count > 0) {
        job_cancel(editing->running);
    }
    editing->target_moved = true;
}

const editor route_editor = {.title = "Route a tube",
                             .open = open_editor,
                             .close = close_editor,
                             .step = step,
                             .wants_pick = wants_pick,
                             .take_pick = take_pick,
                             .list_handles = list_handles,
                             .move_handle = move_handle};
