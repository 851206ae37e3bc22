// A recorded attempt, as the page's script plays it.

#include "report/page.h"

enum {
    LEAST_STRIDE = 3,
    MOST_KEYS = 20000
};

// A part needs a new key once a point within this radius of its origin has moved this far, in millimetres.
#define KEY_RADIUS 1000
#define KEY_DISTANCE 1e-3

typedef struct track {
    page_track packed;
    pose3d pose;
    int64_t frame; // of the last key
} track;

static void add_key(const service_attempt *attempt, int part, track *motion, int64_t frame, pose3d pose)
{
    page_track_add_key(&motion->packed, &attempt->recording->scene->assembly, part,
                       attempt_seconds(attempt, frame), pose);
    motion->pose = pose;
    motion->frame = frame;
}

// A part that has been at rest gets a key where it sets off.
static bool follow_parts(const service_attempt *attempt, track *tracks, error *out_error)
{
    recording *playback = attempt->recording;
    int64_t stride = LEAST_STRIDE + (playback->frames - playback->begins_at) / MOST_KEYS;
    for (int64_t frame = playback->begins_at, before = -1; before < playback->frames;
         before = playback->now.frame, frame += stride) {
        if (!recording_seek(playback, frame, out_error)) {
            return false;
        }
        for (int part = 0; part < playback->scene->assembly.parts.count; part++) {
            track *motion = &tracks[part];
            pose3d pose = playback->now.state.poses[part];
            if (!motion->packed.changes) {
                motion->packed.changes = json_array();
            }
            bool was_present = json_array_size(motion->packed.changes) % 2 == 1;
            if (playback->now.state.present[part] != was_present) {
                json_array_append_new(motion->packed.changes,
                                      json_real(attempt_seconds(attempt, playback->now.frame)));
            }
            if (before >= 0 && pose_distance(pose, motion->pose, vec(0, 0, 0), KEY_RADIUS) < KEY_DISTANCE) {
                continue;
            }
            if (motion->frame < before) {
                add_key(attempt, part, motion, before, motion->pose);
            }
            add_key(attempt, part, motion, playback->now.frame, pose);
        }
    }
    return true;
}

static void add_step(page_model *model, const service_attempt *attempt, const work_step *step)
{
    const assembly_node *node = &model->assembly->nodes.items[step->node];
    int_list parts = {0};
    for (int part = node->first_part; node_has_part(node, part); part++) {
        PUSH(parts, part);
    }
    page_model_add_step(model, &(page_step){attempt_seconds(attempt, step->start),
                                            attempt_seconds(attempt, step->end), &parts, node->short_id,
                                            step_outcome(step)});
    free(parts.items);
}

json_t *page_replay_data(const service_attempt *attempt, error *out_error)
{
    const fitter_scene *scene = attempt->recording->scene;
    track *tracks = NEW(track, scene->assembly.parts.count);
    bool ok = follow_parts(attempt, tracks, out_error);
    page_model model = page_model_begin(scene, NULL, attempt_seconds(attempt, attempt->recording->frames));
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        page_model_add_part(&model, part, &tracks[part].packed);
    }
    free(tracks);
    for (int i = 0; i < attempt->steps.count; i++) {
        add_step(&model, attempt, &attempt->steps.items[i]);
    }
    json_t *text = page_model_finish(&model);
    if (!ok) {
        json_decref(text);
        return NULL;
    }
    return text;
}
