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

static void collect_update(mechanism_editing *editing)
{
    error failure;
    bool is_current = !job_was_cancelled(editing->running);
    editing->is_ready = job_finish(editing->running, &failure) && is_current;
    editing->running = NULL;
    scene_free(editing->update.fork);
    if (is_current && !editing->is_ready) {
        editing->failure = failure;
        editing->accepts = false;
    }
}

static void close_editor(void *state)
{
    mechanism_editing *editing = state;
    if (editing->running) {
        job_cancel(editing->running);
        collect_update(editing);
    }
    mechanism_free_parts(&editing->update.parts);
    free(editing);
}

static void outdate_update(mechanism_editing *editing, bool is_changed)
{
    if (editing->running) {
        job_cancel(editing->running);
    }
    editing->is_changed = is_changed;
    editing->rest = is_changed ? RESTING_STEPS : 0;
    editing->is_ready = false;
    editing->accepts = false;
    editing->failure.message[0] = '\0';
}

// That of the selected part or, with none, the first that has a loop.
static bool find_mechanism(mechanism_editing *editing, const study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    int selected = work->selected < 0 ? -1 : assembly->nodes.items[work->selected].first_part;
    if (selected >= 0 && work->view->state.present[selected] && !work->view->state.fixed[selected]) {
        return mechanism_read(work->sim, selected, &editing->linkage, &editing->failure);
    }
    for (int part = 0; part < assembly->parts.count; part++) {
        if (work->view->state.present[part] &&
            mechanism_read(work->sim, part, &editing->linkage, &(error){{0}}) &&
            editing->linkage.joint_count >= editing->linkage.body_count) {
            return true;
        }
    }
    return FAIL(&editing->failure, "select a moving part of the mechanism");
}

static void place_handles(mechanism_editing *editing, const study *work)
{
    for (int i = 0; i < editing->linkage.site_count && editing->handle_count < MOST_HANDLES; i++) {
        const mechanism_site *site = &editing->linkage.sites[i];
        if (site->can_move) {
            vec3d middle = pose_apply(work->view->state.poses[site->part],
                                      box_centre(part_shape(study_assembly(work), site->part)->box));
            vec3d inward = vec_sub(middle, site->point);
            vec3d across = vec_across(inward, site->axis);
            editing->handle_offsets[editing->handle_count] =
                vec_scale(vec_unit(vec_length(across) > site->radius ? across : inward), 1.5 * site->radius);
            editing->handles[editing->handle_count++] = i;
        }
    }
}

static void read_mechanism(mechanism_editing *editing, const study *work)
{
    outdate_update(editing, false);
    editing->is_read = true;
    editing->revision = work->view->revision;
    editing->selected = work->selected;
    editing->handle_count = 0;
    if (!work->sim) {
        error_set(&editing->failure, "a recording cannot be changed");
    }
    if (work->sim && find_mechanism(editing, work)) {
        place_handles(editing, work);
    } else {
        editing->linkage.joint_count = 0;
    }
    if (editing->chosen >= editing->handle_count) {
        editing->chosen = 0;
    }
}

static void change(mechanism_editing *editing, const study *work, int site, vec3d shift, mechanism_give give)
{
    if (mechanism_change(&editing->linkage, study_assembly(work), site, shift, give, &editing->failure)) {
        editing->give = give;
        outdate_update(editing, editing->is_changed || site >= 0);
    }
}

void mechanism_editor_set_give(mechanism_editing *editing, const study *work, mechanism_give give)
{
    change(editing, work, -1, vec(0, 0, 0), give);
}

void mechanism_editor_set_length(mechanism_editing *editing, const study *work, double length)
{
    int index = editing->handles[editing->chosen];
    const mechanism_site *site = &editing->linkage.sites[index];
    assert(site->partner >= 0);
    const mechanism_site *partner = &editing->linkage.sites[site->partner];
    vec3d span = vec_add(vec_sub(site->point, partner->point), vec_sub(site->shift, partner->shift));
    span = vec_across(span, vec_length(site->axis) > 0 ? site->axis : partner->axis);
    change(editing, work, index, vec_add_scaled(site->shift, vec_unit(span), length - vec_length(span)),
           editing->give);
}

static int list_handles(const void *state, vec3d out_points[MOST_HANDLES])
{
    const mechanism_editing *editing = state;
    for (int i = 0; i < editing->handle_count; i++) {
        out_points[i] = mechanism_editor_handle(editing, i);
    }
    return editing->handle_count;
}

// The body moves as the rest adapts. Measuring from where it was as the drag began keeps that from feeding
// back into the change.
static void move_handle(void *state, study *work, int handle, vec3d point)
{
    mechanism_editing *editing = state;
    const mechanism_site *site = &editing->linkage.sites[editing->handles[handle]];
    if (!editing->is_dragging || editing->chosen != handle) {
        editing->dragged_from = editing->linkage.motions[site->body];
    }
    editing->is_dragging = true;
    editing->chosen = handle;
    vec3d shift = vec_sub(pose_unapply(editing->dragged_from, point),
                          vec_add(site->point, editing->handle_offsets[handle]));
    if (vec_length(vec_across(vec_sub(shift, site->shift), site->axis)) > MECHANISM_LEAST_CHANGE) {
        change(editing, work, editing->handles[handle], shift, editing->give);
    }
}

static void start_update(mechanism_editing *editing, const study *work)
{
    mechanism_free_parts(&editing->update.parts);
    editing->update.linkage = editing->linkage;
    editing->update.fork = scene_fork(work->scene, &work->view->state, &work->view->settings);
    editing->running = job_start(update_parts, &editing->update);
}

static void accept_parts(mechanism_editing *editing, study *work)
{
    varied_part_list *parts = &editing->update.parts;
    if (study_assembly(work)->added + parts->count > SPARE_PARTS) {
        error_set(&editing->failure, "no more parts can be added; save the scene and open it again");
        editing->accepts = false;
        return;
    }
    outdate_update(editing, false);
    editing->is_read = false;
    for (int i = 0; i < parts->count; i++) {
        varied_part *varied = &parts->items[i];
        if (varied->made.name) {
            redesign_accept(work, varied->made, varied->pose, &editing->failure);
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
    mechanism_editing *editing = state;
    editing->is_dragging &= work->redesign.dragged >= 0;
    if (editing->running && job_is_done(editing->running)) {
        collect_update(editing);
    }
    if (work->view->hands[0].node >= 0 || work->view->hands[1].node >= 0) {
        // The handles keep out of the way while the mechanism is run.
        if (editing->revision != work->view->revision) {
            outdate_update(editing, false);
            editing->handle_count = 0;
            editing->linkage.joint_count = 0;
        }
        return editing->running != NULL;
    }
    if (!editing->is_read || editing->revision != work->view->revision ||
        (editing->selected != work->selected && !editing->is_changed)) {
        read_mechanism(editing, work);
    }
    if (editing->rest > 0 && !editing->running) {
        editing->rest--;
        if (editing->rest == 0) {
            start_update(editing, work);
        }
    }
    if (editing->accepts && editing->is_ready && work->commands.count == 0) {
        accept_parts(editing, work);
    }
    return editing->running || editing->rest > 0 || !editing->is_read;
}

const editor mechanism_editor = {
    .title = "Vary a mechanism",
    .open = open_editor,
    .close = close_editor,
    .step = step,
    .list_handles = list_handles,
    .move_handle = move_handle,
};
