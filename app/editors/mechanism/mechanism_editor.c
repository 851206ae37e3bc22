#include "editors/mechanism/mechanism_editor.h"

#include <assert.h>
#include <stdlib.h>

// A handle stands this many of its site's radii into the part, so that it is clear of the pin or the bore.
#define HANDLE_OFFSET_RADII 1.5

// The parts are updated once the mechanism has not been changed for this long.
enum {
    RESTING_STEPS = SIM_STEPS_PER_SECOND / 4
};

static void *open_editor(study_model *model, const study_selection *selection)
{
    mechanism_editing *editor = NEW(mechanism_editing, 1);
    editor->model = model;
    editor->selection = selection;
    editor->asked_part = -1;
    return editor;
}

static bool update_parts(void *argument, const progress *watcher, error *out_error)
{
    mechanism_update *update = argument;
    return mechanism_make_parts(&update->linkage, update->fork, watcher, &update->parts, out_error);
}

static void collect_update(mechanism_editing *editor)
{
    error failure;
    bool is_current = !job_was_cancelled(editor->worker);
    editor->is_ready = job_finish(editor->worker, &failure) && is_current;
    editor->worker = NULL;
    scene_free(editor->update.fork);
    if (is_current && !editor->is_ready) {
        editor->failure = failure;
        editor->accept_requested = false;
    }
}

static void close_editor(void *state)
{
    mechanism_editing *editor = state;
    if (editor->worker) {
        job_cancel(editor->worker);
        collect_update(editor);
    }
    mechanism_free_parts(&editor->update.parts);
    free(editor);
}

static void outdate_update(mechanism_editing *editor, bool is_changed)
{
    if (editor->worker) {
        job_cancel(editor->worker);
    }
    editor->is_changed = is_changed;
    editor->steps_to_update = is_changed ? RESTING_STEPS : 0;
    editor->is_ready = false;
    editor->accept_requested = false;
    editor->failure.message[0] = '\0';
}

// Reads the mechanism of the selected part or, if no moving part is selected, the first that has a loop.
static bool find_mechanism(mechanism_editing *editor)
{
    const study_model *model = editor->model;
    const cad_assembly *assembly = model_assembly(model);
    const scene_state *state = &model->view->state;
    if (editor->asked_part >= 0 && state->present[editor->asked_part]) {
        return mechanism_read(model->sim, editor->asked_part, &editor->linkage, &editor->failure);
    }
    if (editor->selection->node >= 0) {
        int part = assembly->nodes.items[editor->selection->node].first_part;
        if (state->present[part] && !state->fixed[part]) {
            return mechanism_read(model->sim, part, &editor->linkage, &editor->failure);
        }
    }
    for (int part = 0; part < assembly->parts.count; part++) {
        error reason; // most parts are in no mechanism, which is no failure here
        if (!state->present[part] || !mechanism_read(model->sim, part, &editor->linkage, &reason)) {
            continue;
        }

        // A tree has one joint fewer than it has bodies, so any more close a loop.
        if (editor->linkage.joint_count >= editor->linkage.body_count) {
            return true;
        }
    }
    return FAIL(&editor->failure, "select a moving part of the mechanism");
}

static void place_handles(mechanism_editing *editor)
{
    for (int i = 0; i < editor->linkage.site_count && editor->handle_count < REDESIGN_MOST_HANDLES; i++) {
        const mechanism_site *site = &editor->linkage.sites[i];
        if (site->can_move) {
            vec3d middle = pose_apply(editor->model->view->state.poses[site->part],
                                      box_centre(part_shape(model_assembly(editor->model), site->part)->box));
            vec3d inward = vec_sub(middle, site->point);
            vec3d across = vec_across(inward, site->axis);
            vec3d direction = vec_length(across) > site->radius ? across : inward;
            editor->handle_offsets[editor->handle_count] =
                vec_scale(vec_unit(direction), HANDLE_OFFSET_RADII * site->radius);
            editor->handles[editor->handle_count] = i;
            editor->handle_count++;
        }
    }
}

static void read_mechanism(mechanism_editing *editor)
{
    outdate_update(editor, false);
    editor->is_read = true;
    editor->revision = editor->model->view->revision;
    editor->selected_node = editor->selection->node;
    editor->handle_count = 0;
    if (!editor->model->sim) {
        error_set(&editor->failure, "a recording cannot be changed");
    }
    if (editor->model->sim && find_mechanism(editor)) {
        place_handles(editor);
    } else {
        editor->linkage.joint_count = 0;
    }
    if (editor->chosen_handle >= editor->handle_count) {
        editor->chosen_handle = 0;
    }
}

static void change(mechanism_editing *editor, int site, vec3d shift, mechanism_give give)
{
    if (mechanism_change(&editor->linkage, model_assembly(editor->model), site, shift, give,
                         &editor->failure)) {
        editor->give = give;
        outdate_update(editor, editor->is_changed || site >= 0);
    }
}

void mechanism_editor_set_give(mechanism_editing *editor, mechanism_give give)
{
    change(editor, -1, vec(0, 0, 0), give);
}

void mechanism_editor_set_length(mechanism_editing *editor, double length)
{
    int index = editor->handles[editor->chosen_handle];
    const mechanism_site *site = &editor->linkage.sites[index];
    assert(site->partner >= 0);
    const mechanism_site *partner = &editor->linkage.sites[site->partner];
    vec3d span = vec_add(vec_sub(site->point, partner->point), vec_sub(site->shift, partner->shift));
    vec3d axis = vec_length(site->axis) > 0 ? site->axis : partner->axis; // a ball has none
    span = vec_across(span, axis);
    change(editor, index, vec_add_scaled(site->shift, vec_unit(span), length - vec_length(span)),
           editor->give);
}

// Chooses the part's own handle that is nearest to the fault, or failing that any part's, and moves it as far
// as the remedy asks.
static void take_brief(void *state, const redesign_brief *brief)
{
    mechanism_editing *editor = state;
    const concern_remedy *remedy = &brief->finding->remedy;
    editor->asked_part = remedy_pivoting_part(brief->planning, remedy->edited_part, &(int_list){0});
    read_mechanism(editor);
    double least_distance = INFINITY;
    double penalty = 2 * box_radius(brief->planning->box);
    for (int i = 0; i < editor->handle_count; i++) {
        const mechanism_site *site = &editor->linkage.sites[editor->handles[i]];
        double distance = vec_distance(site->point, brief->finding->place);
        if (site->part != remedy->edited_part) {
            distance += penalty;
        }
        if (distance < least_distance) {
            least_distance = distance;
            editor->chosen_handle = i;
        }
    }
    if (editor->handle_count > 0 && vec_length(remedy->joint_shift) > 0) {
        change(editor, editor->handles[editor->chosen_handle], remedy->joint_shift, editor->give);
    }
}

static int list_handles(const void *state, vec3d out_points[REDESIGN_MOST_HANDLES])
{
    const mechanism_editing *editor = state;
    for (int i = 0; i < editor->handle_count; i++) {
        out_points[i] = mechanism_editor_handle(editor, i);
    }
    return editor->handle_count;
}

// The body moves as the rest adapts. Measuring from where it was as the drag began keeps that from feeding
// back into the change.
static void move_handle(void *state, int handle, vec3d point)
{
    mechanism_editing *editor = state;
    const mechanism_site *site = &editor->linkage.sites[editor->handles[handle]];
    if (!editor->is_dragging || editor->chosen_handle != handle) {
        editor->drag_start = editor->linkage.motions[site->body];
    }
    editor->is_dragging = true;
    editor->chosen_handle = handle;
    vec3d shift = vec_sub(pose_unapply(editor->drag_start, point),
                          vec_add(site->point, editor->handle_offsets[handle]));
    if (vec_length(vec_across(vec_sub(shift, site->shift), site->axis)) > MECHANISM_LEAST_CHANGE) {
        change(editor, editor->handles[handle], shift, editor->give);
    }
}

static void start_update(mechanism_editing *editor)
{
    mechanism_free_parts(&editor->update.parts);
    editor->update.linkage = editor->linkage;
    editor->update.fork = model_fork(editor->model);
    editor->worker = job_start(update_parts, &editor->update);
}

static void accept_parts(mechanism_editing *editor)
{
    varied_part_list *parts = &editor->update.parts;
    if (model_assembly(editor->model)->added + parts->count > SPARE_PARTS) {
        error_set(&editor->failure, "no more parts can be added; save the scene and open it again");
        editor->accept_requested = false;
        return;
    }
    outdate_update(editor, false);
    editor->is_read = false;
    for (int i = 0; i < parts->count; i++) {
        varied_part *variant = &parts->items[i];
        if (variant->made.name) {
            model_add_part(editor->model, variant->made, variant->pose, &editor->failure);
            variant->made = (new_part){0};
        } else {
            model_bring(editor->model, variant->part, variant->pose);
        }
    }
}

static bool step(void *state, bool holds_handle)
{
    mechanism_editing *editor = state;
    if (!holds_handle) {
        editor->is_dragging = false;
    }
    if (editor->worker && job_is_done(editor->worker)) {
        collect_update(editor);
    }
    if (model_is_held(editor->model)) {
        // The handles keep out of the way while the mechanism is run.
        if (editor->revision != editor->model->view->revision) {
            outdate_update(editor, false);
            editor->handle_count = 0;
            editor->linkage.joint_count = 0;
        }
        return editor->worker != NULL;
    }

    // Selecting another part must not throw away a change that is under way.
    bool follows_selection = editor->selected_node != editor->selection->node && !editor->is_changed;
    if (follows_selection) {
        editor->asked_part = -1;
    }
    if (!editor->is_read || editor->revision != editor->model->view->revision || follows_selection) {
        read_mechanism(editor);
    }
    if (editor->steps_to_update > 0 && !editor->worker) {
        editor->steps_to_update--;
        if (editor->steps_to_update == 0) {
            start_update(editor);
        }
    }
    if (editor->accept_requested && editor->is_ready && editor->model->commands.count == 0) {
        accept_parts(editor);
    }
    return editor->worker || editor->steps_to_update > 0 || !editor->is_read;
}

const redesign_editor mechanism_editor = {
    .title = "Vary a mechanism",
    .open = open_editor,
    .close = close_editor,
    .take_brief = take_brief,
    .step = step,
    .list_handles = list_handles,
    .move_handle = move_handle,
};
