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
    cover_attempt *trying = context;
    if (trying->frame_count < COVER_MOST_FRAMES) {
        trying->frames[trying->frame_count] = *surface;
        trying->frame_count++;
    }
}

static bool make_part(cover_attempt *trying, error *out_error)
{
    const cad_assembly *assembly = &trying->fork->assembly;
    char *name = assembly_free_id(assembly, "cover");
    char *path = path_of_scratch(".step");
    bool ok = cover_write_step(trying->result, name, path, out_error) &&
              redesign_from_file(assembly, path, -1, &trying->made, out_error);
    if (!ok) {
        trying->made = (new_part){0};
    }
    remove(path);
    free(path);
    free(name);
    return ok;
}

static bool find_cover(void *argument, const progress *watcher, error *out_error)
{
    cover_attempt *trying = argument;
    for (int list = 0; list < 2; list++) {
        for (int k = 0; k < trying->parts[list].count; k++) {
            int part = trying->parts[list].items[k];
            cover_obstacle made =
                cover_obstacle_of_part(&trying->fork->assembly, part, trying->fork->start.poses[part]);
            made.side = list == COVER_CONTENTS ? COVER_INSIDE : COVER_OUTSIDE;
            made.clearance = trying->clearance;
            PUSH(trying->spec->obstacles, made);
        }
    }
    trying->result = cover_solve(trying->spec, (cover_observer){watcher, keep_frame, trying});
    if (trying->result->verdict == COVER_CLEARS) {
        return progress_report(watcher, "Making the solid", 0) && make_part(trying, out_error);
    }
    if (trying->result->verdict != COVER_CANCELLED) {
        cover_explain(trying->spec, trying->result, out_error);
        error_prefix(out_error, "No cover");
    }
    return false;
}

static void collect(cover_editing *own)
{
    bool cancelled = job_was_cancelled(own->running);
    if (job_finish(own->running, &own->trouble) || cancelled) {
        own->trouble.message[0] = '\0';
    }
    own->running = NULL;
}

void cover_editing_forget(cover_editing *own)
{
    if (own->running) {
        job_cancel(own->running);
        collect(own);
    }
    if (own->attempt) {
        new_part_free(&own->attempt->made);
        cover_spec_free(own->attempt->spec);
        scene_free(own->attempt->fork);
        free(own->attempt->result);
        free(own->attempt->frames);
    }
    free(own->attempt);
    own->attempt = NULL;
    own->trouble.message[0] = '\0';
}

// A flat face says which way is out. A bore's rim does not, and then out is where the contents reach farther.
static vec3d outward_of(const cover_editing *own, const study *work, const nurbs *start)
{
    nurbs_sample middle = nurbs_at(start, 0.5, 0.5);
    vec3d across = nurbs_normal(&middle);
    vec3d picked = quat_rotate(work->view->state.poses[own->rim_part].rotation, own->rim_normal);
    if (fabs(vec_dot(picked, across)) > 0.5) {
        return picked;
    }
    box3d contents = box_empty();
    for (int k = 0; k < own->parts[COVER_CONTENTS].count; k++) {
        contents = box_union(
            contents, scene_box(work->scene, &work->view->state, own->parts[COVER_CONTENTS].items[k], 1));
    }
    return vec_dot(vec_sub(box_centre(contents), middle.point), across) < 0 ? vec_negate(across) : across;
}

void cover_editing_start(cover_editing *own, study *work)
{
    cover_editing_forget(own);
    point_list rim = {0};
    for (int k = 0; k < own->rim.count; k++) {
        PUSH(rim, pose_apply(work->view->state.poses[own->rim_part], own->rim.items[k]));
    }
    cover_spec *spec = cover_spec_create();
    cover_span_rim(spec, &rim, (int)round(own->net));
    free(rim.items);
    spec->outward = outward_of(own, work, &spec->start);
    spec->thickness = own->thickness;
    spec->weights[COVER_COST_LENGTH] = own->tautness;
    assert(!own->attempt);
    own->attempt = NEW(cover_attempt, 1);
    own->attempt->fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
    own->attempt->spec = spec;
    own->attempt->parts = own->parts;
    own->attempt->clearance = own->clearance;
    own->attempt->frames = NEW(nurbs, COVER_MOST_FRAMES);
    own->frame = 0;
    own->running = job_start(find_cover, own->attempt);
}

static bool has_stayed(const cover_editing *own, const study *work, int part)
{
    box3d box = part_shape(study_assembly(work), part)->box;
    return pose_distance(own->attempt->fork->start.poses[part], work->view->state.poses[part],
                         box_centre(box), box_radius(box)) < UNMOVED;
}

bool cover_editing_can_accept(const cover_editing *own, const study *work)
{
    bool can =
        own->attempt && !own->running && own->attempt->made.name && has_stayed(own, work, own->rim_part);
    for (int list = 0; list < 2; list++) {
        for (int k = 0; can && k < own->parts[list].count; k++) {
            can = has_stayed(own, work, own->parts[list].items[k]);
        }
    }
    return can;
}

void cover_editing_accept(cover_editing *own, study *work)
{
    new_part made = own->attempt->made;
    own->attempt->made = (new_part){0};
    cover_editing_forget(own);
    if (redesign_accept(work, made, pose_identity(), &own->trouble) >= 0) {
        own->picking = PICKING_NOTHING;
        own->rim_part = -1;
        own->rim.count = own->parts[COVER_CONTENTS].count = own->parts[COVER_NEIGHBOURS].count = 0;
    }
}

static void *open_editor(study *work)
{
    (void)work;
    cover_editing *own = NEW(cover_editing, 1);
    *own = (cover_editing){.rim_part = -1, .clearance = 5, .thickness = 2, .net = 9, .tautness = 0.3};
    return own;
}

static void close_editor(void *state)
{
    cover_editing *own = state;
    cover_editing_forget(own);
    free(own->rim.items);
    free(own->parts[COVER_CONTENTS].items);
    free(own->parts[COVER_NEIGHBOURS].items);
    free(own);
}

static bool step_editor(void *state, study *work)
{
    (void)work;
    cover_editing *own = state;
    if (own->running && job_is_done(own->running)) {
        collect(own);
    }
    int frames = own->attempt ? own->attempt->frame_count : 0;
    own->frame = lesser(own->frame + FRAMES_PER_SECOND / SIM_STEPS_PER_SECOND, frames);
    return own->running || own->frame < frames;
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

static void take_rim(cover_editing *own, const study *work, const pick *picked)
{
    pose3d pose = work->view->state.poses[picked->part];
    free(own->rim.items);
    own->rim = cover_rim_near(part_shape(study_assembly(work), picked->part), picked->face,
                              pose_unapply(pose, picked->point));
    own->rim_normal = quat_unrotate(pose.rotation, picked->normal);
    own->rim_part = own->rim.count >= 3 ? picked->part : -1;
    own->picking = own->rim_part >= 0 ? PICKING_CONTENTS : PICKING_RIM;
    if (own->rim_part < 0) {
        error_set(&own->trouble, "That face has no border.");
    }
}

static void take_pick(void *state, study *work, const pick *picked)
{
    cover_editing *own = state;
    if (picked->part < 0) {
        return;
    }
    cover_editing_forget(own);
    int list = own->picking == PICKING_NEIGHBOURS ? COVER_NEIGHBOURS : COVER_CONTENTS;
    if (own->picking == PICKING_RIM) {
        take_rim(own, work, picked);
    } else if (!drop_part(&own->parts[list], picked->part)) {
        drop_part(&own->parts[1 - list], picked->part);
        PUSH(own->parts[list], picked->part);
    }
}

const editor cover_editor = {.title = "Make a cover",
                             .open = open_editor,
                             .close = close_editor,
                             .step = step_editor,
                             .wants_pick = wants_pick,
                             .take_pick = take_pick};
