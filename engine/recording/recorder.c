// The caller's side of a recorder: turning steps into bytes.

#include "recording/writing.h"

#include "system/system.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

// Played poses are this near to the true ones, at any point of a part.
#define POSE_ERROR 1e-4

// A simulation that gets this far ahead of the disk waits for it. In real time that takes half an hour.
enum {
    MOST_WAITING = 32 << 20
};

bool recorder_can_start(const char *path, error *out_error)
{
    return (text_ends_with(path, RECORDING_ENDING) ||
            FAIL(out_error, "%s: the name of a recording must end in " RECORDING_ENDING, path)) &&
           (!file_exists(path) ||
            FAIL(out_error, "%s: it exists already, and a recording is never replaced; choose another name",
                 path));
}

// The file is made under another name, and gets its own only once it can be opened.
static recorder *create(const char *path, const sim_view *view, error *out_error)
{
    char *draft = file_draft_for(path);
    if (!recorder_can_start(path, out_error) ||
        !(file_create_new(draft) || FAIL(out_error, "%s: cannot write it: %s", path, strerror(errno)))) {
        free(draft);
        return NULL;
    }
    recorder *writer = NEW(recorder, 1);
    *writer = (recorder){.path = text_copy(path),
                         .draft = draft,
                         .view = view,
                         .start = *view->scene,
                         .parts_stored = loaded_part_count(&view->scene->assembly),
                         .begins_at = view->frame,
                         .mirror = moment_create(view->scene),
                         .revision = view->revision,
                         .chunk_start = view->frame,
                         .frames = view->frame,
                         .frames_stored = -1};
    writer->true_poses =
        memory_copy(view->state.poses, (size_t)part_room(&view->scene->assembly), sizeof(pose3d));
    writer->lock = mutex_create();
    writer->changed = condition_create();
    return writer;
}

static void add_piece(recorder *writer, piece next_piece)
{
    PUSH(writer->waiting_batch.pieces, next_piece);
    writer->waiting_batch.size += (size_t)next_piece.bytes.capacity;
}

void recorder_cut_chunk(recorder *writer)
{
    if (writer->frames > writer->chunk_start) {
        add_piece(writer, (piece){writer->chunk_start, (int)(writer->frames - writer->chunk_start),
                                  writer->chunk.bytes});
        writer->chunk = (coder){0};
        writer->chunk_start = writer->frames;
    }
}

static void add_keyframe(recorder *writer)
{
    const sim_view *view = writer->view;
    moment *mirror = &writer->mirror;
    coder code = {0};
    scene_state_free(&mirror->state);
    mirror->state = scene_state_copy(view->scene, &view->state);
    mirror->settings = view->settings;
    code_keyframe(&code, view->scene, view->scene->assembly.parts.count, &mirror->state, &mirror->settings);
    recorder_cut_chunk(writer);
    add_piece(writer, (piece){writer->frames, 0, code.bytes});
}

static recorder *begin(recorder *writer)
{
    if (writer) {
        add_keyframe(writer);
        writer->thread = job_start(recorder_store, writer);
    }
    return writer;
}

recorder *recorder_start(const char *path, const sim_view *view, error *out_error)
{
    return begin(create(path, view, out_error));
}

recorder *recorder_branch(recorder *source, const char *path, error *out_error)
{
    recorder *writer = create(path, source->view, out_error);
    if (writer) {
        writer->source = source;
        mutex_lock(source->lock);
        recorder_cut_chunk(source);
        condition_broadcast(source->changed);
        mutex_unlock(source->lock);
    }
    return begin(writer);
}

// Whether the group's motion takes this part near enough to its true pose.
static bool carries(const recorder *writer, const rigid_group *group, int leader, int part)
{
    const pose3d *played_poses = writer->mirror.state.poses;
    box3d box = part_shape(&writer->view->scene->assembly, part)->box;
    return !group->exact &&
           pose_distance(pose_mul(rigid_group_motion(group, played_poses[leader]), played_poses[part]),
                         writer->true_poses[part], box_centre(box), box_radius(box)) < POSE_ERROR;
}

// The motion is from where a reader has the part, so rounding never adds up.
static rigid_group group_led_by(const recorder *writer, int part)
{
    pose3d from = writer->mirror.state.poses[part];
    pose3d to = writer->true_poses[part];
    vec3d turn = pose_turn(from, to);
    vec3d shift = vec_sub(to.position, from.position);
    rigid_group group = {.pose = to,
                         .turn = {(float)turn.x, (float)turn.y, (float)turn.z},
                         .shift = {(float)shift.x, (float)shift.y, (float)shift.z}};
    group.exact = !carries(writer, &group, part, part);
    return group;
}

// Sorts the parts that moved into rigid groups, greedily: the first part that is left leads a group, and
// takes every other that its motion carries. A subassembly then costs one motion in the file, however many
// parts it has.
static void gather_groups(recorder *writer)
{
    int_list *members = &writer->changes.members;
    for (int first = 0; first < members->count; first += LAST(writer->changes.groups).count) {
        int *parts = members->items + first;
        rigid_group group = group_led_by(writer, parts[0]);
        group.first = first;
        group.count = 1;
        for (int i = 1; i < members->count - first; i++) {
            int part = parts[i];
            if (carries(writer, &group, parts[0], part)) {
                parts[i] = parts[group.count];
                parts[group.count++] = part;
            }
        }
        PUSH(writer->changes.groups, group);
    }
}

// Compares the view with what was last recorded. While the view's revision is the same, no part is looked at.
static void find_changes(recorder *writer)
{
    const sim_view *view = writer->view;
    frame_changes *changes = &writer->changes;
    changes->groups.count = 0;
    changes->members.count = 0;
    changes->toggled_parts[TOGGLE_FIXED].count = 0;
    changes->toggled_parts[TOGGLE_PRESENT].count = 0;
    changes->reassigned_parts.count = 0;
    for (int part = 0; part < view->scene->assembly.parts.count && view->revision != writer->revision;
         part++) {
        if (!pose_equal(view->state.poses[part], writer->true_poses[part])) {
            writer->true_poses[part] = view->state.poses[part];
            PUSH(changes->members, part);
        }
        if (view->state.fixed[part] != writer->mirror.state.fixed[part]) {
            PUSH(changes->toggled_parts[TOGGLE_FIXED], part);
        }
        if (view->state.present[part] != writer->mirror.state.present[part]) {
            PUSH(changes->toggled_parts[TOGGLE_PRESENT], part);
        }
        if (view->state.roles[part] != writer->mirror.state.roles[part] ||
            view->state.units[part] != writer->mirror.state.units[part]) {
            PUSH(changes->reassigned_parts, part);
        }
    }
    writer->revision = view->revision;
    gather_groups(writer);
}

static recorded_step step_of(const sim_view *view, const sim_input *input, const recorded_body *body)
{
    recorded_step step = recorded_step_blank();
    if (body) {
        step.body = *body;
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        step.hands[hand] = input->hands[hand];
        step.nodes[hand] = view->hands[hand].node;
        step.gaps[hand] = view->hands[hand].gap;
    }
    step.contact_count = lesser_int(view->contacts.count, RECORDED_CONTACTS);
    for (int i = 0; i < step.contact_count; i++) {
        step.contacts[i] = view->contacts.items[i * view->contacts.count / step.contact_count];
    }
    return step;
}

static void add_frame(recorder *writer, const sim_input *input, const recorded_body *body)
{
    const sim_view *view = writer->view;
    moment *mirror = &writer->mirror;
    recorded_step step = step_of(view, input, body);
    assert(writer->frames - writer->chunk_start < FRAMES_IN_A_CHUNK);
    if (writer->frames == writer->chunk_start) {
        mirror->step = recorded_step_blank();
    }
    mirror->commands.count = 0;
    for (int i = 0; i < input->command_count; i++) {
        PUSH(mirror->commands, input->commands[i]);
    }
    find_changes(writer);
    code_frame(&writer->chunk, view->scene, mirror, &step, &writer->changes, &view->state);
    writer->frames++;
    writer->waiting_batch.part_count = view->scene->assembly.parts.count;
    for (int i = 0; i < view->events.count; i++) {
        PUSH(writer->waiting_batch.events, view->events.items[i]);
    }
    if (writer->frames % FRAMES_BETWEEN_KEYS == 0) {
        add_keyframe(writer);
        condition_broadcast(writer->changed);
    }
    if (writer->frames - writer->chunk_start == FRAMES_IN_A_CHUNK) {
        recorder_cut_chunk(writer);
    }
}

void recorder_add(recorder *writer, const sim_input *input, const recorded_body *body)
{
    mutex_lock(writer->lock);
    while (writer->waiting_batch.size > MOST_WAITING && !writer->failed) {
        condition_wait(writer->changed, writer->lock);
    }
    if (!writer->failed && !writer->stopping) {
        add_frame(writer, input, body);
    }
    mutex_unlock(writer->lock);
}

void recorder_add_note(recorder *writer, vec3d point, const char *text)
{
    mutex_lock(writer->lock);
    PUSH(writer->waiting_batch.notes,
         (recorded_note){.frame = writer->frames, .point = point, .text = text_copy(text)});
    mutex_unlock(writer->lock);
}

bool recorder_has_failed(recorder *writer, error *out_error)
{
    mutex_lock(writer->lock);
    bool failed = writer->failed;
    if (failed) {
        *out_error = writer->failure;
    }
    mutex_unlock(writer->lock);
    return failed;
}

// A last keyframe makes the end exact.
void recorder_stop(recorder *writer)
{
    mutex_lock(writer->lock);
    if (!writer->stopping) {
        add_keyframe(writer);
    }
    writer->stopping = true;
    condition_broadcast(writer->changed);
    mutex_unlock(writer->lock);
}

bool recorder_is_done(recorder *writer)
{
    return job_is_done(writer->thread);
}

bool recorder_finish(recorder *writer, error *out_error)
{
    if (!writer) {
        return true;
    }
    recorder_stop(writer);
    bool ok = job_finish(writer->thread, out_error);
    batch_free(&writer->waiting_batch);
    moment_free(&writer->mirror);
    frame_changes_free(&writer->changes);
    condition_destroy(writer->changed);
    mutex_destroy(writer->lock);
    free(writer->chunk.bytes.items);
    free(writer->true_poses);
    free(writer->draft);
    free(writer->path);
    free(writer);
    return ok;
}
