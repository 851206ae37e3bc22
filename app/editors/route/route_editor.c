// The routing editor's state. Changes only set flags. Each step then starts a job if one is due: a quick
// adjustment of the route while a target is dragged, and a whole search once it rests.

#include "editors/route/route_editor.h"

#include "system/system.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The tube that the editor opens with, in millimetres.
#define FIRST_DIAMETER 12.0
#define FIRST_WALL 1.0

// The size of a new target, in diameters of the tube.
#define FIRST_PLAY 2
#define FIRST_TARGET_LENGTH 6

// A bore or a flat face is taken for a port if its radius is less than this many diameters of the tube.
#define WIDEST_PORT_BORE 3
#define WIDEST_PORT_FACE 4

enum {
    RESTING_STEPS = SIM_STEPS_PER_SECOND / 3, // after which a dragged target gets a whole search
    PLACES_ON_A_STRAIGHT = 16                 // that are tried for a new target
};

// A move along the chosen axis that is long enough to leave the model, or none if the planner is to choose.
static vec3d move_for(const fitter_scene *scene, int direction_choice)
{
    if (direction_choice == ROUTE_PLANNED_DIRECTION) {
        return vec(0, 0, 0);
    }

    // The other choices are +x, -x, +y, -y, +z and -z, from 1 up.
    int axis = (direction_choice - 1) / 2;
    bool is_forward = direction_choice % 2 == 1;
    double distance = vec_at(box_size(scene->assembly.box), axis);
    return vec_scale(vec_axis(axis), is_forward ? distance : -distance);
}

static bool take_zones(route_job *search, const progress *watcher, error *out_error)
{
    const route_request *request = &search->request;
    route_spec_free(&search->spec);
    if (request->tube >= 0) {
        route_removal_request removal = {request->tube, request->blocked_node,
                                         move_for(search->fork, request->direction_choice),
                                         request->clearance, request->is_for_part_alone};
        return route_spec_for_removal(search->fork, removal, watcher, &search->spec, &(tube_route){0},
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
    int old_tube = search->request.tube;
    char *name = route_new_name(assembly, old_tube);
    char *path = path_of_scratch(".step");
    colour paint = old_tube < 0 ? route_tube_colour : assembly->parts.items[old_tube].colour;
    bool ok = route_write(&search->spec, &search->route, name, paint, path, out_error) &&
              redesign_from_file(assembly, path, old_tube, &search->part, out_error);
    (void)remove(path);
    free(path);
    free(name);
    return ok;
}

// Makes a whole search. If the last route could be adjusted, it stays unless the search finds a better one.
static bool search_for_route(route_job *search, bool has_route, const progress *watcher, error *out_error)
{
    route_answer answer;
    bool ok = route_find(&search->spec, watcher, &answer) || FAIL(out_error, "The search was cancelled.");
    if (ok && !answer.feasible && !has_route) {
        char *names = route_rule_names(&search->spec, &answer.conflicts);
        ok = FAIL(out_error, "No route was found, because these rules conflict: %s.", names);
        free(names);
    }
    if (answer.feasible && (!has_route || route_score(&search->spec, &answer.best) <
                                              route_score(&search->spec, &search->route))) {
        search->route = answer.best;
    }
    route_answer_free(&answer);
    return ok;
}

static bool run_job(void *argument, const progress *watcher, error *out_error)
{
    route_job *search = argument;
    if (search->makes_part) {
        return make_part(search, out_error);
    }
    if (!search->has_zones && !take_zones(search, watcher, out_error)) {
        return false;
    }
    search->has_zones = true;
    search->spec.target_count = search->request.spec.target_count;
    memcpy(search->spec.targets, search->request.spec.targets, sizeof search->spec.targets);
    bool has_followed = search->route.count > 0 && route_follow(&search->spec, &search->route);
    search->has_searched = !search->may_follow || !has_followed;
    if (!search->has_searched) {
        return true;
    }
    return search_for_route(search, has_followed, watcher, out_error);
}

static void start_job(route_editing *editor)
{
    route_job *search = &editor->search;
    if (editor->zones_changed) {
        scene_free(search->fork);
        search->fork = model_fork(editor->model);
        search->has_zones = false;
        editor->revision = editor->model->view->revision;
    }
    search->request = editor->request;
    search->route = editor->route;
    if (editor->zones_changed || editor->targets_changed) {
        search->route = (tube_route){0};
    }
    search->makes_part = editor->accept_requested;
    search->may_follow = editor->target_moved && search->route.count > 0;
    editor->zones_changed = false;
    editor->targets_changed = false;
    editor->target_moved = false;
    editor->accept_requested = false;
    editor->worker = job_start(run_job, search);
}

static void drop_job(route_editing *editor)
{
    if (editor->worker) {
        error cancellation; // its result is not wanted
        job_cancel(editor->worker);
        job_finish(editor->worker, &cancellation);
    }
    new_part_free(&editor->search.part);
    route_spec_free(&editor->search.spec);
    scene_free(editor->search.fork);
    editor->search = (route_job){0};
    editor->worker = NULL;
}

static void collect_job(route_editing *editor)
{
    route_job *search = &editor->search;

    // A search that was cancelled because the target moved on has not failed, and the last route stays shown.
    bool is_outrun = job_was_cancelled(editor->worker) && editor->target_moved;
    error failure = {""};
    bool ok = job_finish(editor->worker, &failure);
    editor->worker = NULL;
    if (search->makes_part) {
        ok = ok && model_add_part(editor->model, search->part, pose_identity(), &failure) >= 0;
        search->part = (new_part){0};
        if (ok) {
            route_editor_begin(editor, ROUTE_PICK_NOTHING);
        }
    } else if (ok || !is_outrun) {
        editor->route = ok ? search->route : (tube_route){0};
        editor->is_settled = !ok || search->has_searched;
        if (search->has_zones) {
            editor->diameter = search->spec.diameter;
        }
        editor->bend_radius = search->spec.bend_radius;
    }
    editor->failure = (error){""};
    if (!ok && !is_outrun) {
        editor->failure = failure;
    }
}

bool route_editor_is_current(const route_editing *editor)
{
    return editor->route.count > 0 && editor->is_settled && !editor->worker && !editor->zones_changed &&
           !editor->targets_changed && !editor->target_moved &&
           editor->revision == editor->model->view->revision;
}

static bool step(void *state, bool holds_handle)
{
    (void)holds_handle;
    route_editing *editor = state;
    if (editor->worker && job_is_done(editor->worker)) {
        collect_job(editor);
    }
    if (editor->wants_route && editor->revision != editor->model->view->revision) {
        editor->zones_changed = true;
    }
    if (editor->target_moved) {
        editor->resting_steps = 0;
    } else if (!editor->is_settled) {
        editor->resting_steps++;
    }
    if (!route_editor_is_current(editor)) {
        editor->accept_requested = false;
    }
    bool is_due = editor->zones_changed || editor->targets_changed || editor->target_moved ||
                  editor->accept_requested || (!editor->is_settled && editor->resting_steps > RESTING_STEPS);
    if (editor->wants_route && is_due && !editor->worker && !model_is_held(editor->model)) {
        start_job(editor);
    }
    return editor->worker || (editor->wants_route && !editor->is_settled);
}

void route_editor_begin(route_editing *editor, route_pick first)
{
    drop_job(editor);
    editor->request.spec.target_count = 0;
    editor->request.tube = -1;
    editor->request.blocked_node = -1;
    editor->request.clearance = editor->model->view->settings.clearance;
    *editor = (route_editing){.model = editor->model,
                              .selection = editor->selection,
                              .request = editor->request,
                              .next_pick = first,
                              .diameter = editor->request.spec.diameter,
                              .zones_changed = true};
}

static void *open_editor(study_model *model, const study_selection *selection)
{
    route_editing *editor = NEW(route_editing, 1);
    editor->model = model;
    editor->selection = selection;
    editor->request.spec = route_spec_for(FIRST_DIAMETER, ROUTE_EDITOR_BEND_RADIUS * FIRST_DIAMETER);
    editor->request.spec.wall = FIRST_WALL;
    route_editor_begin(editor, ROUTE_PICK_NOTHING);
    return editor;
}

static void take_brief(void *state, const redesign_brief *brief)
{
    route_editing *editor = state;
    editor->request.tube = brief->finding->remedy.edited_part;
    editor->request.blocked_node = brief->node;
    editor->wants_route = true;
}

static void close_editor(void *state)
{
    drop_job(state);
    free(state);
}

static bool wants_pick(const void *state)
{
    return ((const route_editing *)state)->next_pick != ROUTE_PICK_NOTHING;
}

// A port is the nearer mouth of a bore or a boss, the middle of a small flat, or else the picked point
// itself. The ray starts there and points out of the part.
static ray port_at(const study_model *model, const pick *hit, double diameter)
{
    const cad_shape *shape = part_shape(model_assembly(model), hit->part);
    const mesh_face *face = &shape->mesh.faces.items[hit->face];
    ray port = {hit->point, hit->normal};
    if (face->surface < 0) {
        return port;
    }
    const cm_surface_def *surface = &shape->surfaces.items[face->surface];
    pose3d pose = model->view->state.poses[hit->part];
    if (surface->type == CM_CYLINDER && surface->radius < WIDEST_PORT_BORE * diameter) {
        double height = vec_dot(vec_sub(pose_unapply(pose, hit->point), surface->origin), surface->axis);
        ray mouth = {surface->origin, vec_negate(surface->axis)};
        if (height > surface->length / 2) {
            mouth = (ray){vec_add_scaled(surface->origin, surface->axis, surface->length), surface->axis};
        }
        port = (ray){pose_apply(pose, mouth.origin), quat_rotate(pose.rotation, mouth.direction)};
    } else if (surface->type == CM_PLANE && box_radius(face->box) < WIDEST_PORT_FACE * diameter) {
        vec3d to_middle = vec_sub(pose_apply(pose, box_centre(face->box)), hit->point);
        port.origin = vec_add(hit->point, vec_across(to_middle, hit->normal));
    }
    return port;
}

static void take_pick(void *state, const pick *hit)
{
    route_editing *editor = state;
    route_spec *spec = &editor->request.spec;
    if (hit->part < 0) {
        return;
    }
    editor->wants_route = editor->next_pick == ROUTE_PICK_SECOND_PORT;
    if (editor->next_pick == ROUTE_PICK_TUBE) {
        editor->request.tube = hit->part;
        editor->next_pick = ROUTE_PICK_BLOCKED_PART;
    } else if (editor->next_pick == ROUTE_PICK_BLOCKED_PART) {
        editor->request.blocked_node =
            selection_node_to_grab(editor->selection, editor->model->view, hit->part);
        editor->next_pick = ROUTE_PICK_NOTHING;
    } else if (editor->next_pick == ROUTE_PICK_FIRST_PORT) {
        ray port = port_at(editor->model, hit, spec->diameter);
        spec->ends[0].point = port.origin;
        spec->ends[0].direction = port.direction;
        editor->next_pick = ROUTE_PICK_SECOND_PORT;
    } else {
        assert(editor->next_pick == ROUTE_PICK_SECOND_PORT);
        ray port = port_at(editor->model, hit, spec->diameter);
        spec->ends[1].point = port.origin;
        spec->ends[1].direction = vec_negate(port.direction); // the tube runs into this one
        editor->next_pick = ROUTE_PICK_NOTHING;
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
static ray roomiest_place(const route_editing *editor)
{
    ray best_place = {0};
    double most_room = -1;
    for (int i = 0; i < (editor->route.count - 1) * PLACES_ON_A_STRAIGHT; i++) {
        const vec3d *ends = &editor->route.nodes[i / PLACES_ON_A_STRAIGHT];
        vec3d point = vec_lerp(ends[0], ends[1], (double)(i % PLACES_ON_A_STRAIGHT) / PLACES_ON_A_STRAIGHT);
        double room = lesser(vec_distance(point, ends[0]), vec_distance(point, ends[1]));
        for (int k = 0; k < editor->request.spec.target_count; k++) {
            room = lesser(room, vec_distance(point, editor->request.spec.targets[k].centre));
        }
        if (room > most_room) {
            best_place = (ray){point, vec_unit(vec_sub(ends[1], ends[0]))};
            most_room = room;
        }
    }
    return best_place;
}

// A tube runs beside a sleeve's line, and along a slab, whose axis is its normal.
void route_editor_add_target(route_editing *editor, route_target_kind kind)
{
    assert(editor->request.spec.target_count < ROUTE_MOST_TARGETS);
    ray place = roomiest_place(editor);
    vec3d aside = vec_perpendicular(place.direction);
    vec3d centre = place.origin;
    route_target *target = &editor->request.spec.targets[editor->request.spec.target_count++];
    vec3d direction = place.direction;
    if (kind == ROUTE_TARGET_SLEEVE) {
        centre = vec_add_scaled(centre, aside, editor->diameter);
    } else if (kind == ROUTE_TARGET_ZONE) {
        direction = vec(0, 0, 0);
    } else if (kind == ROUTE_TARGET_SLAB) {
        direction = aside;
    }
    *target = route_target_at(kind, centre, direction);
    double length = route_editor_has_length(target) ? FIRST_TARGET_LENGTH * editor->diameter : 0;
    route_editor_size_target(editor, target, FIRST_PLAY * editor->diameter, length);
    name_targets(&editor->request.spec);
}

// The outer radius of a hoop or a sleeve that the tube only just fits.
static double tightest_radius(const route_editing *editor, const route_target *target)
{
    if (target->kind == ROUTE_TARGET_HOOP) {
        return editor->diameter / 2;
    }
    return target->kind == ROUTE_TARGET_SLEEVE ? editor->diameter : 0;
}

double route_editor_play(const route_editing *editor, const route_target *target)
{
    return target->outer - tightest_radius(editor, target);
}

void route_editor_size_target(route_editing *editor, route_target *target, double play, double length)
{
    target->outer = tightest_radius(editor, target) + play;
    target->length = length;
    target->before = route_usual_straight(target, editor->diameter);
    target->after = target->before;
    if (target->kind == ROUTE_TARGET_SLIDING) {
        target->half = vec(play, play, 0);
    } else if (target->kind == ROUTE_TARGET_ZONE) {
        target->half = vec(play, play, play);
    } else if (target->kind == ROUTE_TARGET_SLAB) {
        target->half = vec(play, INFINITY, INFINITY);
    }
    editor->targets_changed = true;
}

void route_editor_remove_target(route_editing *editor, int index)
{
    route_spec *spec = &editor->request.spec;
    assert(index >= 0 && index < spec->target_count);
    spec->target_count--;
    memmove(&spec->targets[index], &spec->targets[index + 1],
            (size_t)(spec->target_count - index) * sizeof(route_target));
    name_targets(spec);
    editor->targets_changed = true;
}

// Each target's centre, and then the tips of their arrows. A zone's arrow has no length, so its tip moves it
// too.
static int list_handles(const void *state, vec3d out_points[REDESIGN_MOST_HANDLES])
{
    const route_editing *editor = state;
    int count = editor->request.spec.target_count;
    for (int i = 0; i < count; i++) {
        out_points[i] = editor->request.spec.targets[i].centre;
        out_points[count + i] = route_editor_aim(editor, &editor->request.spec.targets[i]);
    }
    return 2 * count;
}

static void move_handle(void *state, int handle, vec3d point)
{
    route_editing *editor = state;
    route_target *target = &editor->request.spec.targets[handle % editor->request.spec.target_count];
    vec3d aim = vec_unit(vec_sub(point, target->centre));
    if (handle < editor->request.spec.target_count || target->kind == ROUTE_TARGET_ZONE) {
        target->centre = point;
    } else if (vec_length(aim) > 0) {
        vec3d across = quat_rotate(quat_between(target->axes.x, aim), target->axes.y);
        if (target->kind != ROUTE_TARGET_SLAB) {
            target->direction = aim;
        }
        target->axes = (mat3d){aim, across, vec_cross(aim, across)};
    }

    // A search for where the target rested is of no more use.
    if (editor->worker && !editor->search.may_follow && !editor->search.makes_part &&
        editor->search.route.count > 0) {
        job_cancel(editor->worker);
    }
    editor->target_moved = true;
}

const redesign_editor route_editor = {.title = "Route a tube",
                                      .open = open_editor,
                                      .close = close_editor,
                                      .take_brief = take_brief,
                                      .step = step,
                                      .wants_pick = wants_pick,
                                      .take_pick = take_pick,
                                      .list_handles = list_handles,
                                      .move_handle = move_handle};
