// Getting to a frame: from the keyframe before it, unless the present frame is nearer.

#include "recording/reading.h"

// How many of the frames in a sorted list come before this one, by binary search.
static int count_before(const frame_list *list, int64_t frame)
{
    int low = 0;
    int high = list->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (list->items[middle] < frame) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool take_keyframe(recording *playback)
{
    recording_reader *reader = playback->reader;
    int place = count_before(&reader->keys, playback->now.frame);
    if (place == reader->keys.count || reader->keys.items[place] != playback->now.frame) {
        return true;
    }
    bool ok = recording_read_blob(reader, "SELECT data FROM keyframes WHERE frame = ?", playback->now.frame,
                                  &reader->key);
    code_keyframe(&reader->key, playback->scene, playback->scene->assembly.parts.count, &playback->now.state,
                  &playback->now.settings);
    return ok && !reader->key.failed;
}

static bool jump_to(recording *playback, int64_t key)
{
    moment_free(&playback->now);
    playback->now = moment_create(playback->scene);
    playback->now.frame = key;
    playback->reader->chunk_end = key;
    return take_keyframe(playback);
}

// Decodes one frame. Frames are stored in chunks, each of which starts from a blank step, so it can be read
// alone.
static bool step_on(recording *playback)
{
    recording_reader *reader = playback->reader;
    moment *now = &playback->now;
    if (now->frame == reader->chunk_end) {
        int next = count_before(&reader->chunks, now->frame + 1);
        reader->chunk_end = next < reader->chunks.count ? reader->chunks.items[next] : playback->frames;
        now->step = recorded_step_blank();
        reader->chunk.failed = !recording_read_blob(reader, "SELECT data FROM chunks WHERE frame = ?",
                                                    now->frame, &reader->chunk);
    }
    recorded_step next = recorded_step_blank();
    code_frame(&reader->chunk, playback->scene, now, &next, &reader->changes, NULL);
    return !reader->chunk.failed && (now->frame < reader->chunk_end || take_keyframe(playback));
}

// The keyframe is one strictly before, since a keyframe does not hold the step that led to it.
bool recording_seek(recording *playback, int64_t frame, error *out_error)
{
    const frame_list *keys = &playback->reader->keys;
    if (frame < 0) {
        frame = 0;
    } else if (frame > playback->frames) {
        frame = playback->frames;
    }
    int before = count_before(keys, frame);
    int64_t key = before > 0 ? keys->items[before - 1] : 0;
    bool ok = (playback->now.frame >= key && playback->now.frame <= frame) || jump_to(playback, key);
    while (ok && playback->now.frame < frame) {
        ok = step_on(playback);
    }
    if (!ok) {
        playback->now.frame = -1; // so that the next seek starts from a keyframe
        return recording_fail_to_read(playback, out_error);
    }
    return true;
}
