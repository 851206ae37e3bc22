#include "editors/cover/cover_editor.h"

#include "system/system.h"

#include <assert.h>
#include <stdio.h>

// The search is quicker than the eye, so its frames are shown at this pace.
#define FRAMES_PER_SECOND 15.0

// A part that moves less than this has stayed where the cover expects it.
#define UNMOVED 0.01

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
              redesign_from_file(assembly, path, -1, &attempt->made, out_error);
    if (!ok) {
        attempt->made = (new_part){0};
    }
    remove(path);
    free(path);
    free(name);
    return ok;
}

static bool find_cover(void *argument, const progress *watcher, error *out_error)
{
    cover_attempt *attempt = argument;
    for (int list = 0; list < 2; list++) {
        for (int k = 0; k < attempt->parts[list].count; k++) {
            int part = attempt->parts[list].items[k];
            cover_obstacle made =
                cover_obstacle_of_part(&attempt->fork->assembly, part, attempt->fork->start.poses[part]);
            made.side = list == COVER_CONTENTS ? COVER_INSIDE : COVER_OUTSIDE;
            made.clearance = attempt->clearance;
            PUSH(attempt->spec->obstacles, made);
        }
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

static void collect(cover_editing *editing)
{
    bool cancelled = job_was_cancelled(editing->running);
    if (job_finish(editing->running, &editing->failure) || cancelled) {
        editing->failure.message[0] = '\0';
    }
    editing->running = NULL;
}

void cover_editor_forget(cover_editing *editing)
{
    if (editing->running) {
        job_cancel(editing->running);
        collect(editing);
    }
    if (editing->attempt) {
        new_part_free(&editing->attempt->made);
        cover_spec_free(editing->attempt->spec);
        scene_free(editing->attempt->fork);
        free(editing->attempt->result);
        free(editing->attempt->frames);
    }
    free(editing->attempt);
    editing->attempt = NULL;
    editing->failure.message[0] = '\0';
}

// A flat face says which way is out. A bore's rim does not, and then out is where the contents reach farther.
static vec3d outward_of(const cover_editing *editing, const study *work, const nurbs *start)
{
    nurbs_sample middle = nurbs_at(start, 0.5, 0.5);
    vec3d across = nurbs_normal(&middle);
    vec3d hit = quat_rotate(work->view->state.poses[editing->rim_part].rotation, editing->rim_normal);
    if (fabs(vec_dot(hit, across)) > 0.5) {
        return hit;
    }
    box3d contents = box_empty();
    for (int k = 0; k < editing->parts[COVER_CONTENTS].count; k++) {
        contents = box_union(
            contents, scene_box(work->scene, &work->view->state, editing->parts[COVER_CONTENTS].items[k], 1));
    }
    return vec_dot(vec_sub(box_centre(contents), middle.point), across) < 0 ? vec_negate(across) : across;
}

void cover_editor_start(cover_editing *editing, study *work)
{
    cover_editor_forget(editing);
    point_list rim = {0};
    for (int k = 0; k < editing->rim.count; k++) {
        PUSH(rim, pose_apply(work->view->state.poses[editing->rim_part], editing->rim.items[k]));
    }
    cover_spec *spec = cover_spec_create();
    cover_span_rim(spec, &rim, (int)round(editing->net));
    free(rim.items);
    spec->outward = outward_of(editing, work, &spec->start);
    spec->thickness = editing->thickness;
    spec->weights[COVER_COST_LENGTH] = editing->tautness;
    assert(!editing->attempt);
    editing->attempt = NEW(cover_attempt, 1);
    editing->attempt->fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
    editing->attempt->spec = spec;
    editing->attempt->parts = editing->parts;
    editing->attempt->clearance = editing->clearance;
    editing->attempt->frames = NEW(nurbs, COVER_MOST_FRAMES);
    editing->frame = 0;
    editing->running = job_start(find_cover, editing->attempt);
}

static bool has_stayed(const cover_editing *editing, const study *work, int part)
{
    box3d box = part_shape(study_assembly(work), part)->box;
    return pose_distance(editing->attempt->fork->start.poses[part], work->view->state.poses[part],
                         box_centre(box), box_radius(box)) < UNMOVED;
}

bool cover_editor_can_accept(const cover_editing *editing, const study *work)
{
    bool can = editing->attempt && !editing->running && editing->attempt->made.name &&
               has_stayed(editing, work, editing->rim_part);
    for (int list = 0; list < 2; list++) {
        for (int k = 0; can && k < editing->parts[list].count; k++) {
            can = has_stayed(editing, work, editing->parts[list].items[k]);
        }
    }
    return can;
}

void cover_editor_accept(cover_editing *editing, study *work)
{
    new_part made = editing->attempt->made;
    editing->attempt->made = (new_part){0};
    cover_editor_forget(editing);
    if (redesign_accept(work, made, pose_identity(), &editing->failure) >= 0) {
        editing->picking = PICKING_NOTHING;
        editing->rim_part = -1;
        editing->rim.count = editing->parts[COVER_CONTENTS].count = editing->parts[COVER_NEIGHBOURS].count =
            0;
    }
}

static void *open_editor(study *work)
{
    (void)work;
    cover_editing *editing = NEW(cover_editing, 1);
    *editing = (cover_editing){.rim_part = -1, .clearance = 5, .thickness = 2, .net = 9, .tautness = 0.3};
    return editing;
}

static void close_editor(void *state)
{
    cover_editing *editing = state;
    cover_editor_forget(editing);
    free(editing->rim.items);
    free(editing->parts[COVER_CONTENTS].items);
    free(editing->parts[COVER_NEIGHBOURS].items);
    free(editing);
}

static bool step_editor(void *state, study *work)
{
    (void)work;
    cover_editing *editing = state;
    if (editing->running && job_is_done(editing->running)) {
        collect(editing);
    }
    int frames = editing->attempt ? editing->attempt->frame_count : 0;
    editing->frame = lesser(editing->frame + FRAMES_PER_SECOND / SIM_STEPS_PER_SECOND, frames);
    return editing->running || editing->frame < frames;
}

static bool wants_pick(const void *state)
{
    return ((const cover_editing *)state)->picking != PICKING_NOTHING;
}

// Returns whether it was there.
static bool drop_part(int_list *parts, int part)
{
    int place = list_find(parts, part);
    if (place >= 0) {
        parts->items[place] = parts->items[--parts->count];
    }
    return place >= 0;
}

static void take_rim(cover_editing *editing, const study *work, const pick *hit)
{
    pose3d pose = work->view->state.poses[hit->part];
    free(editing->rim.items);
    editing->rim = cover_rim_near(part_shape(study_assembly(work), hit->part), hit->face,
                                  pose_unapply(pose, hit->point));
    editing->rim_normal = quat_unrotate(pose.rotation, hit->normal);
    editing->rim_part = editing->rim.count >= 3 ? hit->part : -1;
    editing->picking = editing->rim_part >= 0 ? PICKING_CONTENTS : PICKING_RIM;
    if (editing->rim_part < 0) {
        error_set(&editing->failure, "That face has no border.");
    }
}

static void take_pick(void *state, study *work, const pick *hit)
{
    cover_editing *editing = state;
    if (hit->part < 0) {
        return;
    }
    cover_editor_forget(editing);
    int list = editing->picking == PICKING_NEIGHBOURS ? COVER_NEIGHBOURS : COVER_CONTENTS;
    if (editing->picking == PICKING_RIM) {
        take_rim(editing, work, hit);
    } else if (!drop_part(&editing->parts[list], hit->part)) {
        drop_part(&editing->parts[1 - list], hit->part);
        PUSH(editing->parts[list], hit->part);
    }
}

const editor cover_editor = {.title = "Make a cover",
                             .open = open_editor,
                             .close = close_editor,
                             .step = step_editor,
                             .wants_pick = wants_pick,
                             .take_pick = take_pick};
