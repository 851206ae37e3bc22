// Meshes and motions, packed for assets/report/replay.js. Places are measured from the model's middle.

#include "report/page.h"

#include "base/coder.h"

#include <nettle/base64.h>

enum {
    LEAST_STRIDE = 3,
    MOST_KEYS = 20000
};

json_t *page_base64(const void *data, size_t size)
{
    char *text = NEW(char, BASE64_ENCODE_RAW_LENGTH(size) + 1);
    base64_encode_raw(text, size, data);
    json_t *string = json_string(text);
    free(text);
    return string;
}

// A part needs a new key once a point within this radius of its origin has moved this far, in millimetres.
#define KEY_RADIUS 1000
#define KEY_DISTANCE 1e-3

static json_t *json_from_coder(coder *code)
{
    json_t *string = page_base64(code->bytes.items, (size_t)code->bytes.count);
    free(code->bytes.items);
    return string;
}

static void put_floats(coder *code, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        code_float(code, &(float){(float)values[i]});
    }
}

static json_t *json_from_indices(const int *indices, int count)
{
    coder code = {0};
    for (unsigned i = 0; i < 4 * (unsigned)count; i++) {
        PUSH(code.bytes, (uint8_t)((unsigned)indices[i / 4] >> 8 * (i % 4)));
    }
    return json_from_coder(&code);
}

// A vertex is three floats, a normal in four signed bytes, and its face's colour.
static json_t *shape_as_json(const cad_shape *shape)
{
    const mesh *surface = &shape->mesh;
    coder code = {0};
    for (const mesh_face *face = surface->faces.items; face < surface->faces.items + surface->faces.count;
         face++) {
        for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
            vec3d place = vec_sub(surface->vertices.items[i].position, box_centre(shape->box));
            vec3d normal = vec_scale(surface->vertices.items[i].normal, INT8_MAX);
            uint8_t rest[8] = {(uint8_t)lround(normal.x),
                               (uint8_t)lround(normal.y),
                               (uint8_t)lround(normal.z),
                               0,
                               face->colour.r,
                               face->colour.g,
                               face->colour.b,
                               face->colour.a};
            put_floats(&code, (double[]){place.x, place.y, place.z}, 3);
            code_bytes(&code, rest, 8);
        }
    }
    return json_pack("{so so so}", "vertices", json_from_coder(&code), "triangles",
                     json_from_indices((const int *)surface->triangles.items, 3 * surface->triangles.count),
                     "edges", json_from_indices((const int *)shape->edges.items, 2 * shape->edges.count));
}

typedef struct track {
    coder keys;
    json_t *changes; // the times at which it comes and goes, having been absent
    pose3d pose;
    int64_t frame; // of the last key
} track;

// A key is a time, a quaternion x, y, z, w and a place.
static void add_key(const service_attempt *attempt, int part, track *motion, int64_t frame, pose3d pose)
{
    const cad_assembly *assembly = &attempt->recording->scene->assembly;
    quatd q = pose.rotation;
    vec3d place =
        vec_sub(pose_apply(pose, box_centre(part_shape(assembly, part)->box)), box_centre(assembly->box));
    put_floats(&motion->keys,
               (double[]){attempt_seconds(attempt, frame), q.x, q.y, q.z, q.w, place.x, place.y, place.z}, 8);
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
            if (!motion->changes) {
                motion->changes = json_array();
            }
            bool was_present = json_array_size(motion->changes) % 2 == 1;
            if (playback->now.state.present[part] != was_present) {
                json_array_append_new(motion->changes,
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

static json_t *steps_as_json(const service_attempt *attempt)
{
    const cad_assembly *assembly = &attempt->recording->scene->assembly;
    json_t *steps = json_array();
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        const assembly_node *node = &assembly->nodes.items[step->node];
        json_array_append_new(
            steps, json_pack("{sf sf si si ss ss}", "start", attempt_seconds(attempt, step->start), "end",
                             attempt_seconds(attempt, step->end), "first", node->first_part, "count",
                             node->part_count, "name", node->short_id, "outcome", step_outcome(step)));
    }
    return steps;
}

json_t *page_replay_data(const service_attempt *attempt, error *out_error)
{
    const fitter_scene *scene = attempt->recording->scene;
    const cad_assembly *assembly = &scene->assembly;
    track *tracks = NEW(track, assembly->parts.count);
    bool ok = follow_parts(attempt, tracks, out_error);
    json_t *shapes = json_array();
    json_t *parts = json_array();
    for (int i = 0; i < assembly->shapes.count; i++) {
        json_array_append_new(shapes, shape_as_json(&assembly->shapes.items[i]));
    }
    for (int i = 0; i < assembly->parts.count; i++) {
        colour paint = assembly->parts.items[i].colour;
        json_array_append_new(parts,
                              json_pack("{si s[iii] so so*}", "shape", assembly->parts.items[i].shape,
                                        "colour", paint.r, paint.g, paint.b, "track",
                                        json_from_coder(&tracks[i].keys), "changes", tracks[i].changes));
    }
    free(tracks);
    json_t *data = json_pack("{si sf sf so so so}", "up", scene->up_axis, "radius", box_radius(assembly->box),
                             "duration", attempt_seconds(attempt, attempt->recording->frames), "shapes",
                             shapes, "parts", parts, "steps", steps_as_json(attempt));
    if (!ok) {
        json_decref(data);
        return NULL;
    }
    return data;
}
