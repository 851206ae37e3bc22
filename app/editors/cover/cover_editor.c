#include "editors/cover/cover_editor.h"

#include "service/working_room.h"
#include "system/system.h"

#include <assert.h>
#include <stdio.h>

// The search is quicker than the eye, so its frames are shown at this pace.
#define FRAMES_PER_SECOND 15.0

// A part that moves less than this has stayed where the cover expects it.
#define LEAST_MOVE 0.01

// A face whose normal is within 60 degrees of the cover's says which side of the cover is out.
#define FACING_COSINE 0.5

// The settings that the editor opens with. The lengths are in millimetres.
#define FIRST_CLEARANCE 5
#define FIRST_THICKNESS 2
#define FIRST_NET_SIZE 9
#define FIRST_TAUTNESS 0.3

// In millimetres. The working room has a margin of its own.
#define ROOM_CLEARANCE 0.5

// In millimetres: what a cover that is to draw back keeps from its contents.
#define CLOSE_CLEARANCE 2

// Fewer points than this enclose nothing.
enum {
    LEAST_RIM_POINTS = 3
};

static void keep_frame(void *context, const nurbs *surface)
{
    cover_attempt *attempt = context;
    if (attempt->frame_count < COVER_MOST_FRAMES) {
        attempt->frames[attempt->frame_count] = *surface;
        attempt->frame_count++;
    }
}

static bool make_part(cover_attempt *attempt, error *out_error)
{
    const cad_assembly *assembly = &attempt->fork->assembly;
    char *name = assembly_free_id(assembly, "cover");
    char *path = path_of_scratch(".step");
    bool ok = cover_write_step(attempt->result, name, path, out_error) &&
              redesign_from_file(assembly, path, attempt->old_cover, &attempt->part, out_error);
    if (!ok) {
        attempt->part = (new_part){0};
    }
    remove(path);
    free(path);
    free(name);
    return ok;
}

static bool avoid_working_room(cover_attempt *attempt, const progress *watcher, error *out_error)
{
    room_piece_list room;
    room_request request = {.node = attempt->serviced_node, .obstacle = attempt->old_cover};
    bool ok = working_room_find(attempt->fork, request, watcher, &room, out_error);
    for (int i = 0; i < room.count && ok; i++) {
        cover_obstacle obstacle = cover_obstacle_of_mesh(room.items[i].name, room.items[i].surface);
        room.items[i].surface = (triangle_list){0};
        obstacle.side = COVER_OUTSIDE;
        obstacle.clearance = ROOM_CLEARANCE;
        PUSH(attempt->spec->obstacles, obstacle);
    }
    working_room_free(&room);
    return ok;
}

static bool find_cover(void *argument, const progress *watcher, error *out_error)
{
    cover_attempt *attempt = argument;
    for (int list = 0; list < COVER_LIST_COUNT; list++) {
        for (int k = 0; k < attempt->parts[list].count; k++) {
            int part = attempt->parts[list].items[k];
            cover_obstacle obstacle =
                cover_obstacle_of_part(&attempt->fork->assembly, part, attempt->fork->start.poses[part]);
            obstacle.side = list == COVER_CONTENTS ? COVER_INSIDE : COVER_OUTSIDE;
            obstacle.clearance = attempt->clearance;
            PUSH(attempt->spec->obstacles, obstacle);
        }
    }
    if (attempt->serviced_node >= 0 && !avoid_working_room(attempt, watcher, out_error)) {
        return false;
    }
    attempt->result = cover_solve(attempt->spec, (cover_observer){watcher, keep_frame, attempt});
    if (attempt->result->verdict == COVER_CLEARS) {
        return progress_report(watcher, "Making the solid", 0) && make_part(attempt, out_error);
    }
    if (attempt->result->verdict != COVER_CANCELLED) {
        cover_explain(attempt->spec, attempt->result, out_error);
        error_prefix(out_error, "No cover");
    }
    return false;
}

static void collect(cover_editing *editor)
{
    bool was_cancelled = job_was_cancelled(editor->worker);
    if (job_finish(editor->worker, &editor->failure) || was_cancelled) {
        editor->failure.message[0] = '\0';
    }
    editor->worker = NULL;
}

void cover_editor_forget(cover_editing *editor)
{
    if (editor->worker) {
        job_cancel(editor->worker);
        collect(editor);
    }
    if (editor->attempt) {
        new_part_free(&editor->attempt->part);
        cover_spec_free(editor->attempt->spec);
        scene_free(editor->attempt->fork);
        free(editor->attempt->result);
        free(editor->attempt->frames);
    }
    free(editor->attempt);
    editor->attempt = NULL;
    editor->failure.message[0] = '\0';
}

// A flat face says which way is out. A bore's rim does not, and then out is where the contents reach farther.
static vec3d outward_of(const cover_editing *editor, const nurbs *start)
{
    nurbs_sample middle = nurbs_at(start, 0.5, 0.5);
    vec3d across = nurbs_normal(&middle);
    vec3d hit = quat_rotate(editor->model->view->state.poses[editor->rim_part].rotation, editor->rim_normal);
    if (fabs(vec_dot(hit, across)) > FACING_COSINE) {
        return hit;
    }
    box3d contents = box_empty();
    for (int k = 0; k < editor->parts[COVER_CONTENTS].count; k++) {
        contents = box_union(contents, scene_box(editor->model->scene, &editor->model->view->state,
                                                 editor->parts[COVER_CONTENTS].items[k], 1));
    }
    double contents_height = vec_dot(vec_sub(box_centre(contents), middle.point), across);
    return contents_height < 0 ? vec_negate(across) : across;
}

void cover_editor_start(cover_editing *editor)
{
    cover_editor_forget(editor);
    point_list rim = {0};
    for (int k = 0; k < editor->rim.count; k++) {
        PUSH(rim, pose_apply(editor->model->view->state.poses[editor->rim_part], editor->rim.items[k]));
    }
    cover_spec *spec = cover_spec_create();
    cover_span_rim(spec, &rim, (int)round(editor->net_size));
    free(rim.items);
    spec->outward = outward_of(editor, &spec->start);
    spec->thickness = editor->thickness;
    spec->weights[COVER_COST_LENGTH] = editor->tautness;
    assert(!editor->attempt);
    editor->attempt = NEW(cover_attempt, 1);
    editor->attempt->fork = model_fork(editor->model);
    editor->attempt->spec = spec;
    editor->attempt->parts = editor->parts;
    editor->attempt->clearance = editor->clearance;
    editor->attempt->old_cover = editor->old_cover;
    editor->attempt->serviced_node = editor->serviced_node;
    editor->attempt->frames = NEW(nurbs, COVER_MOST_FRAMES);
    editor->frame = 0;
    editor->worker = job_start(find_cover, editor->attempt);
}

static bool has_stayed(const cover_editing *editor, int part)
{
    box3d box = part_shape(model_assembly(editor->model), part)->box;
    return pose_distance(editor->attempt->fork->start.poses[part], editor->model->view->state.poses[part],
                         box_centre(box), box_radius(box)) < LEAST_MOVE;
}

bool cover_editor_can_accept(const cover_editing *editor)
{
    if (!editor->attempt || editor->worker || !editor->attempt->part.name) {
        return false;
    }
    for (int list = 0; list < COVER_LIST_COUNT; list++) {
        for (int k = 0; k < editor->parts[list].count; k++) {
            if (!has_stayed(editor, editor->parts[list].items[k])) {
                return false;
            }
        }
    }
    return has_stayed(editor, editor->rim_part);
}

void cover_editor_accept(cover_editing *editor)
{
    new_part part = editor->attempt->part;
    editor->attempt->part = (new_part){0};
    cover_editor_forget(editor);
    if (model_add_part(editor->model, part, pose_identity(), &editor->failure) >= 0) {
        editor->picking = COVER_PICKING_NOTHING;
        editor->rim_part = -1;
        editor->old_cover = -1;
        editor->serviced_node = -1;
        editor->rim.count = 0;
        editor->parts[COVER_CONTENTS].count = 0;
        editor->parts[COVER_NEIGHBOURS].count = 0;
    }
}

static void *open_editor(study_model *model, const study_selection *selection)
{
    (void)selection;
    cover_editing *editor = NEW(cover_editing, 1);
    *editor = (cover_editing){.model = model,
                              .rim_part = -1,
                              .old_cover = -1,
                              .serviced_node = -1,
                              .clearance = FIRST_CLEARANCE,
                              .thickness = FIRST_THICKNESS,
                              .net_size = FIRST_NET_SIZE,
                              .tautness = FIRST_TAUTNESS};
    return editor;
}

static void close_editor(void *state)
{
    cover_editing *editor = state;
    cover_editor_forget(editor);
    free(editor->rim.items);
    free(editor->parts[COVER_CONTENTS].items);
    free(editor->parts[COVER_NEIGHBOURS].items);
    free(editor);
}

static bool step_editor(void *state, bool holds_handle)
{
    (void)holds_handle;
    cover_editing *editor = state;
    if (editor->worker && job_is_done(editor->worker)) {
        collect(editor);
    }
    int frames = editor->attempt ? editor->attempt->frame_count : 0;
    editor->frame = lesser(editor->frame + FRAMES_PER_SECOND / SIM_STEPS_PER_SECOND, frames);
    return editor->worker || editor->frame < frames;
}

static bool wants_pick(const void *state)
{
    return ((const cover_editing *)state)->picking != COVER_PICKING_NOTHING;
}

// Returns whether it was there.
static bool drop_part(int_list *parts, int part)
{
    int place = list_find(parts, part);
    if (place >= 0) {
        parts->items[place] = LAST(*parts);
        parts->count--;
    }
    return place >= 0;
}

static void take_rim(cover_editing *editor, const pick *hit)
{
    pose3d pose = editor->model->view->state.poses[hit->part];
    free(editor->rim.items);
    editor->rim = cover_rim_near(part_shape(model_assembly(editor->model), hit->part), hit->face,
                                 pose_unapply(pose, hit->point));
    editor->rim_normal = quat_unrotate(pose.rotation, hit->normal);
    if (editor->rim.count >= LEAST_RIM_POINTS) {
        editor->rim_part = hit->part;
        editor->picking = COVER_PICKING_CONTENTS;
    } else {
        editor->rim_part = -1;
        error_set(&editor->failure, "That face has no border.");
    }
}

// A click adds a part to a list, or takes it out again. No part is in both lists.
static void toggle_part(int_list *list, int_list *other_list, int part)
{
    if (!drop_part(list, part)) {
        drop_part(other_list, part);
        PUSH(*list, part);
    }
}

static void take_pick(void *state, const pick *hit)
{
    cover_editing *editor = state;
    if (hit->part < 0) {
        return;
    }
    cover_editor_forget(editor);
    if (editor->picking == COVER_PICKING_RIM) {
        take_rim(editor, hit);
    } else if (editor->picking == COVER_PICKING_CONTENTS) {
        toggle_part(&editor->parts[COVER_CONTENTS], &editor->parts[COVER_NEIGHBOURS], hit->part);
    } else {
        toggle_part(&editor->parts[COVER_NEIGHBOURS], &editor->parts[COVER_CONTENTS], hit->part);
    }
}

// The new cover stands on the outline of the face that the old one stands on.
static void take_brief(void *state, const redesign_brief *brief)
{
    cover_editing *editor = state;
    int cover = brief->finding->remedy.edited_part;
    int face = remedy_rim_face(brief->planning, cover);
    const cad_shape *shape = part_shape(model_assembly(editor->model), cover);
    const mesh_face *foot = &shape->mesh.faces.items[face];
    editor->rim = cover_rim_near(shape, face, foot->box.min);
    editor->rim_normal = vec_negate(shape->mesh.vertices.items[foot->first_vertex].normal);
    editor->rim_part = cover;
    editor->parts[COVER_CONTENTS] = remedy_list_covered(brief->planning, cover);
    editor->old_cover = cover;
    editor->serviced_node = brief->node;
    editor->clearance = CLOSE_CLEARANCE;
    editor->picking = COVER_PICKING_NOTHING;
    cover_editor_start(editor);
}

const redesign_editor cover_editor = {.title = "Make a cover",
                                      .open = open_editor,
                                      .close = close_editor,
                                      .take_brief = take_brief,
                                      .step = step_editor,
                                      .wants_pick = wants_pick,
                                      .take_pick = take_pick};
