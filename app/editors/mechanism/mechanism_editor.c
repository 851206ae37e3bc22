#include "editors/mechanism/mechanism_editor.h"

#include <assert.h>
#include <stdlib.h>

enum {
    RESTING_STEPS = SIM_STEPS_PER_SECOND / 4
};

static void *open_editor(study *work)
{
    (void)work;
    return NEW(mechanism_editing, 1);
}

static bool update_parts(void *argument, const progress *watcher, error *out_error)
{
    part_update *update = argument;
    return mechanism_make_parts(&update->linkage, update->fork, watcher, &update->parts, out_error);
}

static void collect_update(mechanism_editing *own)
{
    error failure;
    bool is_current = !job_was_cancelled(own->running);
    own->is_ready = job_finish(own->running, &failure) && is_current;
    own->running = NULL;
    scene_free(own->update.fork);
    if (is_current && !own->is_ready) {
        own->trouble = failure;
        own->accepts = false;
    }
}

static void close_editor(void *state)
{
    mechanism_editing *own = state;
    if (own->running) {
        job_cancel(own->running);
        collect_update(own);
    }
    mechanism_free_parts(&own->update.parts);
    free(own);
}

static void outdate_update(mechanism_editing *own, bool is_changed)
{
    if (own->running) {
        job_cancel(own->running);
    }
    own->is_changed = is_changed;
    own->rest = is_changed ? RESTING_STEPS : 0;
    own->is_ready = false;
    own->accepts = false;
    own->trouble.message[0] = '\0';
}

// That of the selected part or, with none, the first that has a loop.
static bool find_mechanism(mechanism_editing *own, const study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    int selected = work->selected < 0 ? -1 : assembly->nodes.items[work->selected].first_part;
    if (selected >= 0 && work->view->state.present[selected] && !work->view->state.fixed[selected]) {
        return mechanism_read(work->sim, selected, &own->linkage, &own->trouble);
    }
    for (int part = 0; part < assembly->parts.count; part++) {
        if (work->view->state.present[part] &&
            mechanism_read(work->sim, part, &own->linkage, &(error){{0}}) &&
            own->linkage.joint_count >= own->linkage.body_count) {
            return true;
        }
    }
    return FAIL(&own->trouble, "select a moving part of the mechanism");
}

static void place_handles(mechanism_editing *own, const study *work)
{
    for (int i = 0; i < own->linkage.site_count && own->handle_count < MOST_HANDLES; i++) {
        const mechanism_site *site = &own->linkage.sites[i];
        if (site->can_move) {
            vec3d middle = pose_apply(work->view->state.poses[site->part],
                                      box_centre(part_shape(study_assembly(work), site->part)->box));
            vec3d inward = vec_sub(middle, site->point);
            vec3d across = vec_across(inward, site->axis);
            own->handle_offsets[own->handle_count] =
                vec_scale(vec_unit(vec_length(across) > site->radius ? across : inward), 1.5 * site->radius);
            own->handles[own->handle_count++] = i;
        }
    }
}

static void read_mechanism(mechanism_editing *own, const study *work)
{
    outdate_update(own, false);
    own->is_read = true;
    own->revision = work->view->revision;
    own->selected = work->selected;
    own->handle_count = 0;
    if (!work->sim) {
        error_set(&own->trouble, "a recording cannot be changed");
    }
    if (work->sim && find_mechanism(own, work)) {
        place_handles(own, work);
    } else {
        own->linkage.joint_count = 0;
    }
    if (own->chosen >= own->handle_count) {
        own->chosen = 0;
    }
}

static void change(mechanism_editing *own, const study *work, int site, vec3d shift, mechanism_give give)
{
    if (mechanism_change(&own->linkage, study_assembly(work), site, shift, give, &own->trouble)) {
        own->give = give;
        outdate_update(own, own->is_changed || site >= 0);
    }
}

void mechanism_editor_set_give(mechanism_editing *own, const study *work, mechanism_give give)
{
    change(own, work, -1, vec(0, 0, 0), give);
}

void mechanism_editor_set_length(mechanism_editing *own, const study *work, double length)
{
    int index = own->handles[own->chosen];
    const mechanism_site *site = &own->linkage.sites[index];
    assert(site->partner >= 0);
    const mechanism_site *partner = &own->linkage.sites[site->partner];
    vec3d span = vec_add(vec_sub(site->point, partner->point), vec_sub(site->shift, partner->shift));
    span = vec_across(span, vec_length(site->axis) > 0 ? site->axis : partner->axis);
    change(own, work, index, vec_add_scaled(site->shift, vec_unit(span), length - vec_length(span)),
           own->give);
}

static int list_handles(const void *state, vec3d out_points[MOST_HANDLES])
{
    const mechanism_editing *own = state;
    for (int i = 0; i < own->handle_count; i++) {
        out_points[i] = mechanism_editor_handle(own, i);
    }
    return own->handle_count;
}

// The body moves as the rest adapts. Measuring from where it was as the drag began keeps that from feeding
// back into the change.
static void move_handle(void *state, study *work, int handle, vec3d point)
{
    mechanism_editing *own = state;
    const mechanism_site *site = &own->linkage.sites[own->handles[handle]];
    if (!own->is_dragging || own->chosen != handle) {
        own->dragged_from = own->linkage.motions[site->body];
    }
    own->is_dragging = true;
    own->chosen = handle;
    vec3d shift =
        vec_sub(pose_unapply(own->dragged_from, point), vec_add(site->point, own->handle_offsets[handle]));
    if (vec_length(vec_across(vec_sub(shift, site->shift), site->axis)) > MECHANISM_LEAST_CHANGE) {
        change(own, work, own->handles[handle], shift, own->give);
    }
}

static void start_update(mechanism_editing *own, const study *work)
{
    mechanism_free_parts(&own->update.parts);
    own->update.linkage = own->linkage;
    own->update.fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
    own->running = job_start(update_parts, &own->update);
}

static void accept_parts(mechanism_editing *own, study *work)
{
    varied_part_list *parts = &own->update.parts;
    if (study_assembly(work)->added + parts->count > SPARE_PARTS) {
        error_set(&own->trouble, "no more parts can be added; save the scene and open it again");
        own->accepts = false;
        return;
    }
    outdate_update(own, false);
    own->is_read = false;
    for (int i = 0; i < parts->count; i++) {
        varied_part *varied = &parts->items[i];
        if (varied->made.name) {
            redesign_accept(work, varied->made, varied->pose, &own->trouble);
            varied->made = (new_part){0};
        } else {
            PUSH(work->commands, (sim_command){.type = SIM_BRING,
                                               .node = study_assembly(work)->parts.items[varied->part].node,
                                               .pose = varied->pose});
        }
    }
}

static bool step(void *state, study *work)
{
    mechanism_editing *own = state;
    own->is_dragging &= work->redesign.dragged >= 0;
    if (own->running && job_is_done(own->running)) {
        collect_update(own);
    }
    if (work->view->hands[0].node >= 0 || work->view->hands[1].node >= 0) {
        // The handles keep out of the way while the mechanism is run.
        if (own->revision != work->view->revision) {
            outdate_update(own, false);
            own->handle_count = 0;
            own->linkage.joint_count = 0;
        }
        return own->running != NULL;
    }
    if (!own->is_read || own->revision != work->view->revision ||
        (own->selected != work->selected && !own->is_changed)) {
        read_mechanism(own, work);
    }
    if (own->rest > 0 && !own->running) {
        own->rest--;
        if (own->rest == 0) {
            start_update(own, work);
        }
    }
    if (own->accepts && own->is_ready && work->commands.count == 0) {
        accept_parts(own, work);
    }
    return own->running || own->rest > 0 || !own->is_read;
}

const editor mechanism_editor = {
    .title = "Vary a mechanism",
    .open = open_editor,
    .close = close_editor,
    .step = step,
    .list_handles = list_handles,
    .move_handle = move_handle,
};
