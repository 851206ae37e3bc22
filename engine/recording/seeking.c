// Getting to a frame: from the keyframe before it, unless the present frame is nearer.

#include "recording/reading.h"

// How many of the frames in a sorted list come before this one.
static int count_before(const frame_list *list, int64_t frame)
{
    int low = 0;
    for (int high = list->count; low < high;) {
        int middle = (low + high) / 2;
        low = list->items[middle] < frame ? middle + 1 : low;
        high = list->items[middle] < frame ? high : middle;
    }
    return low;
}

static bool take_keyframe(recording *played)
{
    recording_reader *reader = played->reader;
    int place = count_before(&reader->keys, played->now.frame);
    if (place == reader->keys.count || reader->keys.items[place] != played->now.frame) {
        return true;
    }
    bool ok =
        read_blob(reader, "SELECT data FROM keyframes WHERE frame = ?", played->now.frame, &reader->key);
    code_keyframe(&reader->key, played->scene, played->scene->assembly.parts.count, &played->now.state,
                  &played->now.settings);
    return ok && !reader->key.failed;
}

static bool jump_to(recording *played, int64_t key)
{
    moment_free(&played->now);
    played->now = moment_create(played->scene);
    played->now.frame = played->reader->chunk_end = key;
    return take_keyframe(played);
}

static bool step_on(recording *played)
{
    recording_reader *reader = played->reader;
    moment *now = &played->now;
    if (now->frame == reader->chunk_end) {
        int next = count_before(&reader->chunks, now->frame + 1);
        reader->chunk_end = next < reader->chunks.count ? reader->chunks.items[next] : played->frames;
        now->step = blank_step();
        reader->chunk.failed =
            !read_blob(reader, "SELECT data FROM chunks WHERE frame = ?", now->frame, &reader->chunk);
    }
    recorded_step next = blank_step();
    code_frame(&reader->chunk, played->scene, now, &next, &reader->changes, NULL);
    return !reader->chunk.failed && (now->frame < reader->chunk_end || take_keyframe(played));
}

// The keyframe is one strictly before, since a keyframe does not hold the step that led to it.
bool recording_seek(recording *played, int64_t frame, error *out_error)
{
    const frame_list *keys = &played->reader->keys;
    frame = frame < 0 ? 0 : frame > played->frames ? played->frames : frame;
    int before = count_before(keys, frame);
    int64_t key = before > 0 ? keys->items[before - 1] : 0;
    bool ok = (played->now.frame >= key && played->now.frame <= frame) || jump_to(played, key);
    while (ok && played->now.frame < frame) {
        ok = step_on(played);
    }
    played->now.frame = ok ? played->now.frame : -1;
    return ok || fail_to_read(played, out_error);
}
