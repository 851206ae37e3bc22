// Meshes and motions, packed for assets/report/replay.js. Places are measured from the model's middle.

#include "analysis/attempt.h"

#include "base/coder.h"

enum {
    LEAST_STRIDE = 3,
    MOST_KEYS = 20000
};

// Base 64.
json_t *json_from_bytes(const void *data, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    const uint8_t *byte = data;
    char *text = NEW(char, size / 3 * 4 + 5);
    for (size_t i = 0; i < size; i += 3) {
        unsigned three = (unsigned)byte[i] << 16U | (i + 1 < size ? (unsigned)byte[i + 1] << 8U : 0) |
                         (i + 2 < size ? byte[i + 2] : 0);
        for (unsigned k = 0; k < 4; k++) {
            text[i / 3 * 4 + k] = digits[i + k <= size ? three >> (18 - 6 * k) & 63U : 64];
        }
    }
    json_t *made = json_string(text);
    free(text);
    return made;
}

static json_t *json_from_coder(coder *code)
{
    json_t *made = json_from_bytes(code->bytes.items, (size_t)code->bytes.count);
    free(code->bytes.items);
    return made;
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
    const mesh *outer = &shape->mesh;
    coder code = {0};
    for (const mesh_face *face = outer->faces.items; face < outer->faces.items + outer->faces.count; face++) {
        for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
            vec3d place = vec_sub(outer->vertices.items[i].position, box_centre(shape->box));
            vec3d normal = vec_scale(outer->vertices.items[i].normal, 127);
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
                     json_from_indices((const int *)outer->triangles.items, 3 * outer->triangles.count),
                     "edges", json_from_indices((const int *)shape->edges.items, 2 * shape->edges.count));
}

typedef struct track {
    coder keys;
    json_t *changes; // the times at which it comes and goes, having been absent
    pose3d pose;
    int64_t frame; // of the last key
} track;

// A key is a time, a quaternion x, y, z, w and a place.
static void add_key(const attempt *tried, int part, track *own, int64_t frame, pose3d pose)
{
    const cad_assembly *assembly = &tried->played->scene->assembly;
    quatd q = pose.rotation;
    vec3d place =
        vec_sub(pose_apply(pose, box_centre(part_shape(assembly, part)->box)), box_centre(assembly->box));
    put_floats(&own->keys,
               (double[]){attempt_seconds(tried, frame), q.x, q.y, q.z, q.w, place.x, place.y, place.z}, 8);
    own->pose = pose;
    own->frame = frame;
}

// A part that has been at rest gets a key where it sets off.
static bool follow_parts(const attempt *tried, track *tracks, error *out_error)
{
    recording *played = tried->played;
    int64_t stride = LEAST_STRIDE + (played->frames - played->begins_at) / MOST_KEYS;
    for (int64_t frame = played->begins_at, before = -1; before < played->frames;
         before = played->now.frame, frame += stride) {
        if (!recording_seek(played, frame, out_error)) {
            return false;
        }
        for (int part = 0; part < played->scene->assembly.parts.count; part++) {
            track *own = &tracks[part];
            pose3d pose = played->now.state.poses[part];
            own->changes = own->changes ? own->changes : json_array();
            if (played->now.state.present[part] != json_array_size(own->changes) % 2) {
                json_array_append_new(own->changes, json_real(attempt_seconds(tried, played->now.frame)));
            }
            if (before >= 0 && pose_distance(pose, own->pose, vec(0, 0, 0), 1000) < 1e-3) {
                continue;
            }
            if (own->frame < before) {
                add_key(tried, part, own, before, own->pose);
            }
            add_key(tried, part, own, played->now.frame, pose);
        }
    }
    return true;
}

static json_t *steps_as_json(const attempt *tried)
{
    const cad_assembly *assembly = &tried->played->scene->assembly;
    json_t *steps = json_array();
    for (int i = 0; i < tried->steps.count; i++) {
        const work_step *step = &tried->steps.items[i];
        const assembly_node *node = &assembly->nodes.items[step->node];
        json_array_append_new(
            steps, json_pack("{sf sf si si ss ss}", "start", attempt_seconds(tried, step->start), "end",
                             attempt_seconds(tried, step->end), "first", node->first_part, "count",
                             node->part_count, "name", node->short_id, "outcome", step_outcome(step)));
    }
    return steps;
}

json_t *attempt_replay_data(const attempt *tried, error *out_error)
{
    const fitter_scene *scene = tried->played->scene;
    const cad_assembly *assembly = &scene->assembly;
    track *tracks = NEW(track, assembly->parts.count);
    bool ok = follow_parts(tried, tracks, out_error);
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
                             "duration", attempt_seconds(tried, tried->played->frames), "shapes", shapes,
                             "parts", parts, "steps", steps_as_json(tried));
    if (!ok) {
        json_decref(data);
    }
    return ok ? data : NULL;
}
