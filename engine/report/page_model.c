// Meshes and motions, packed for assets/report/replay.js. Places are measured from the model's middle.

#include "report/page.h"

#include <string.h>

enum {
    MOST_SHORT_INDICES = UINT16_MAX // WebGL keeps the highest for itself
};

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

// Of a shape's vertices, those that are packed.
typedef struct vertex_choice {
    int *places; // by vertex: one more than its place among those, or zero
    int_list vertices;
} vertex_choice;

static void choose_vertices(vertex_choice *choice, const int_list *indices)
{
    for (int i = 0; i < indices->count; i++) {
        int vertex = indices->items[i];
        if (choice->places[vertex] == 0) {
            PUSH(choice->vertices, vertex);
            choice->places[vertex] = choice->vertices.count;
        }
    }
}

static json_t *json_from_indices(const vertex_choice *choice, const int_list *indices, unsigned index_bytes)
{
    coder code = {0};
    for (int i = 0; i < indices->count; i++) {
        unsigned place = (unsigned)choice->places[indices->items[i]] - 1;
        for (unsigned byte = 0; byte < index_bytes; byte++) {
            PUSH(code.bytes, (uint8_t)(place >> 8 * byte));
        }
    }
    return json_from_coder(&code);
}

// A vertex is three floats, a normal in four signed bytes, and its face's colour.
static json_t *json_from_vertices(const cad_shape *shape, const int_list *vertices)
{
    const mesh *surface = &shape->mesh;
    colour *paints = NEW(colour, surface->vertices.count);
    for (int i = 0; i < surface->faces.count; i++) {
        const mesh_face *face = &surface->faces.items[i];
        for (int k = 0; k < face->vertex_count; k++) {
            paints[face->first_vertex + k] = face->colour;
        }
    }
    coder code = {0};
    for (int i = 0; i < vertices->count; i++) {
        const mesh_vertex *vertex = &surface->vertices.items[vertices->items[i]];
        colour paint = paints[vertices->items[i]];
        vec3d place = vec_sub(vertex->position, box_centre(shape->box));
        vec3d normal = vec_scale(vertex->normal, INT8_MAX);
        uint8_t rest[8] = {(uint8_t)lround(normal.x),
                           (uint8_t)lround(normal.y),
                           (uint8_t)lround(normal.z),
                           0,
                           paint.r,
                           paint.g,
                           paint.b,
                           paint.a};
        put_floats(&code, (double[]){place.x, place.y, place.z}, 3);
        code_bytes(&code, rest, 8);
    }
    free(paints);
    return json_from_coder(&code);
}

static json_t *shape_as_json(const cad_shape *shape, const mesh_detail *detail)
{
    vertex_choice choice = {.places = NEW(int, shape->mesh.vertices.count)};
    choose_vertices(&choice, &detail->corners);
    choose_vertices(&choice, &detail->edge_ends);
    unsigned index_bytes = choice.vertices.count <= MOST_SHORT_INDICES ? 2 : 4;
    json_t *values = json_pack("{sf si so so so}", "radius", box_radius(shape->box), "indexBytes",
                               (int)index_bytes, "vertices", json_from_vertices(shape, &choice.vertices),
                               "triangles", json_from_indices(&choice, &detail->corners, index_bytes),
                               "edges", json_from_indices(&choice, &detail->edge_ends, index_bytes));
    free(choice.places);
    free(choice.vertices.items);
    return values;
}

page_model page_model_begin(const fitter_scene *scene, const mesh_detail *details, double duration)
{
    json_t *data =
        json_pack("{si sf sf s[] s[] s[]}", "up", scene->up_axis, "radius", box_radius(scene->assembly.box),
                  "duration", duration, "shapes", "parts", "steps");
    return (page_model){.assembly = &scene->assembly, .details = details, .data = data};
}

json_t *page_model_point(const page_model *model, vec3d point)
{
    return json_from_point(vec_sub(point, box_centre(model->assembly->box)));
}

json_t *page_indices(const int_list *list)
{
    json_t *array = json_array();
    for (int i = 0; i < list->count; i++) {
        json_array_append_new(array, json_integer(list->items[i]));
    }
    return array;
}

// A key is a time, a quaternion x, y, z, w and a place.
void page_track_add_key(page_track *track, const cad_assembly *assembly, int part, double time, pose3d pose)
{
    quatd q = pose.rotation;
    vec3d place =
        vec_sub(pose_apply(pose, box_centre(part_shape(assembly, part)->box)), box_centre(assembly->box));
    put_floats(&track->keys, (double[]){time, q.x, q.y, q.z, q.w, place.x, place.y, place.z}, 8);
}

// Only the shapes that are used are packed. Returns its place among those.
static int include_shape(page_model *model, int shape_index)
{
    if (list_find(&model->shapes, shape_index) < 0) {
        const cad_shape *shape = &model->assembly->shapes.items[shape_index];
        mesh_detail exact = {{(int *)shape->mesh.triangles.items, 3 * shape->mesh.triangles.count, 0},
                             {(int *)shape->edges.items, 2 * shape->edges.count, 0}};
        json_array_append_new(json_object_get(model->data, "shapes"),
                              shape_as_json(shape, model->details ? &model->details[shape_index] : &exact));
        PUSH(model->shapes, shape_index);
    }
    return list_find(&model->shapes, shape_index);
}

int page_model_add_part(page_model *model, int part_index, page_track *track)
{
    const assembly_part *part = &model->assembly->parts.items[part_index];
    json_t *parts = json_object_get(model->data, "parts");
    json_t *shape = track->keys.bytes.count > 0 ? json_integer(include_shape(model, part->shape)) : NULL;
    json_array_append_new(parts,
                          json_pack("{so* s[iii] so so}", "shape", shape, "colour", part->colour.r,
                                    part->colour.g, part->colour.b, "track", json_from_coder(&track->keys),
                                    "changes", track->changes ? track->changes : json_array()));
    *track = (page_track){0};
    return (int)json_array_size(parts) - 1;
}

void page_model_add_step(page_model *model, const page_step *step)
{
    json_array_append_new(json_object_get(model->data, "steps"),
                          json_pack("{sf sf so ss ss?}", "start", step->start, "end", step->end, "parts",
                                    page_indices(step->parts), "name", step->name, "outcome", step->outcome));
}

// No name can end the script element that holds it, once every < is written as an escape.
static json_t *as_script_text(json_t *data)
{
    char *text = json_dumps(data, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(7));
    size_t count = 0;
    for (const char *at = text; *at; at++) {
        count += *at == '<';
    }
    char *escaped_text = NEW(char, strlen(text) + 5 * count + 1);
    char *end = escaped_text;
    for (const char *at = text; *at; at++) {
        if (*at == '<') {
            end = stpcpy(end, "\\u003c");
        } else {
            *end++ = *at;
        }
    }
    json_t *string = json_string(escaped_text);
    free(escaped_text);
    free(text);
    json_decref(data);
    return string;
}

json_t *page_model_finish(page_model *model)
{
    json_t *text = as_script_text(model->data);
    free(model->shapes.items);
    *model = (page_model){0};
    return text;
}
