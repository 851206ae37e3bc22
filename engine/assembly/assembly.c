// Building the tree of an assembly from imported models, giving its nodes unique ids, and finding nodes by
// name.

#include "assembly/assembly.h"

#include "system/system.h"

#include <jansson.h>
#include <string.h>

enum {
    SUGGESTIONS = 3,
    LABELS_LISTED = 4
};

// For parts that their file gives no colour: muted, so that highlights stand out.
static const colour palette[] = {{168, 178, 190, 255}, {196, 178, 140, 255}, {140, 170, 160, 255},
                                 {176, 156, 172, 255}, {138, 160, 192, 255}, {190, 160, 146, 255},
                                 {164, 176, 140, 255}};

// Nodes are in depth-first order, so those under a node follow it until one has an earlier parent.
static bool holds_a_part(const cad_model *model, int node)
{
    for (int i = node; i < model->nodes.count && (i == node || model->nodes.items[i].parent >= node); i++) {
        if (model->nodes.items[i].shape >= 0) {
            return true;
        }
    }
    return false;
}

static void add_part(cad_assembly *assembly, const cad_node *source, int shape, pose3d placement)
{
    assembly_part part = {.node = assembly->nodes.count - 1,
                          .shape = shape,
                          .design = pose_mul(placement, source->pose),
                          .replaces = -1};
    part.partner = assembly->parts.count;
    part.colour = source->colour.a ? source->colour : palette[shape % COUNT_OF(palette)];
    part.box = mesh_box(&assembly->shapes.items[shape].mesh, part.design);
    assembly->box = assembly->parts.count > 0 ? box_union(assembly->box, part.box) : part.box;
    PUSH(assembly->parts, part);
}

void assembly_add_model(cad_assembly *assembly, cad_model *model, pose3d placement)
{
    int first_shape = assembly->shapes.count;
    for (int i = 0; i < model->shapes.count; i++) {
        PUSH(assembly->shapes, model->shapes.items[i]);
    }
    for (int i = 0; i < model->warnings.count; i++) {
        PUSH(assembly->warnings, model->warnings.items[i]);
    }
    model->shapes.count = 0;
    model->warnings.count = 0;
    int *places = NEW(int, model->nodes.count);
    for (int i = 0; i < model->nodes.count; i++) {
        const cad_node *source = &model->nodes.items[i];
        if (!holds_a_part(model, i)) {
            continue;
        }
        assembly_node node = {.name = text_copy(source->name),
                              .parent = source->parent < 0 ? -1 : places[source->parent],
                              .first_part = assembly->parts.count,
                              .is_part = source->shape >= 0,
                              .has_bodies = source->has_bodies};
        places[i] = PUSH(assembly->nodes, node);
        if (node.is_part) {
            add_part(assembly, source, first_shape + source->shape, placement);
        }
        for (int above = places[i]; above >= 0; above = assembly->nodes.items[above].parent) {
            assembly->nodes.items[above].end = assembly->nodes.count;
            assembly->nodes.items[above].part_count += node.is_part;
        }
    }
    free(places);
    cad_model_free(model);
}

// A key such as "7:bolt-2", which is the parent's index and the label, so that only siblings can share one. A
// number of zero is left out. A slash becomes an underscore, since it would read as a step down the tree.
static char *key_of(const assembly_node *node, int number)
{
    char *key = number ? text_format("%d:%s-%d", node->parent, node->name, number)
                       : text_format("%d:%s", node->parent, node->name);
    for (char *slash = strchr(key, '/'); slash; slash = strchr(slash, '/')) {
        *slash = '_';
    }
    return key;
}

// A JSON object serves as a hash table of counts. Returns the key's new count.
static int count_up(json_t *counts, const char *key)
{
    json_int_t count = json_integer_value(json_object_get(counts, key)) + 1;
    json_object_set_new(counts, key, json_integer(count));
    return (int)count;
}

// The end of an id, with as many names as `name` has. For the name "x/y", that of "a/b/c" is "b/c".
static const char *tail_like(const char *id, const char *name)
{
    const char *tail = path_name(id);
    for (const char *slash = strchr(name, '/'); slash && tail > id; slash = strchr(slash + 1, '/')) {
        do {
            tail--;
        } while (tail > id && tail[-1] != '/');
    }
    return tail;
}

static void shorten_ids(cad_assembly *assembly)
{
    json_t *uses = json_object();
    for (int i = 0; i < assembly->nodes.count; i++) {
        count_up(uses, node_label(assembly, i));
    }
    for (int i = 0; i < assembly->nodes.count; i++) {
        bool shared = json_integer_value(json_object_get(uses, node_label(assembly, i))) > 1;
        assembly->nodes.items[i].short_id =
            tail_like(assembly->nodes.items[i].id, shared ? "parent/label" : "label");
    }
    json_decref(uses);
}

// Siblings of one name are numbered in file order, passing over numbers that real names have taken.
static char *unique_key(const assembly_node *node, const json_t *taken_keys, json_t *last_numbers)
{
    char *plain_key = key_of(node, 0);
    if (json_integer_value(json_object_get(taken_keys, plain_key)) == 1) {
        return plain_key;
    }
    char *key = NULL;
    do {
        free(key);
        key = key_of(node, count_up(last_numbers, plain_key));
    } while (json_object_get(taken_keys, key));
    free(plain_key);
    return key;
}

void assembly_finish(cad_assembly *assembly)
{
    json_t *taken_keys = json_object();
    json_t *last_numbers = json_object();
    for (int i = 0; i < assembly->nodes.count; i++) {
        char *key = key_of(&assembly->nodes.items[i], 0);
        count_up(taken_keys, key);
        free(key);
    }
    for (assembly_node *node = assembly->nodes.items; node < assembly->nodes.items + assembly->nodes.count;
         node++) {
        char *key = unique_key(node, taken_keys, last_numbers);
        const char *label = strchr(key, ':') + 1;
        if (node->parent < 0) {
            node->id = text_copy(label);
        } else {
            node->id = text_format("%s/%s", assembly->nodes.items[node->parent].id, label);
        }
        free(key);
    }
    json_decref(taken_keys);
    json_decref(last_numbers);
    shorten_ids(assembly);
    assembly_reserve(assembly);
}

void assembly_free(cad_assembly *assembly)
{
    // A copy owns only the parts that were added to it, each with one shape and one node.
    int own_count = assembly->parts.count - assembly->borrowed_count;
    int first_shape = assembly->borrowed_count ? assembly->shapes.count - own_count : 0;
    for (int i = first_shape; i < assembly->shapes.count; i++) {
        cad_shape_free(&assembly->shapes.items[i]);
    }
    int first_node = assembly->borrowed_count ? assembly->nodes.count - own_count : 0;
    for (int i = first_node; i < assembly->nodes.count; i++) {
        free(assembly->nodes.items[i].name);
        free(assembly->nodes.items[i].id);
    }
    for (int i = assembly->borrowed_count; i < assembly->parts.count; i++) {
        free(assembly->parts.items[i].step_text);
    }
    free(assembly->shapes.items);
    free(assembly->nodes.items);
    free(assembly->parts.items);
    text_list_free(&assembly->warnings);
    *assembly = (cad_assembly){0};
}

const char *node_label(const cad_assembly *assembly, int node)
{
    bool is_added = node >= assembly->nodes.count - assembly->added;
    return is_added ? assembly->nodes.items[node].short_id : path_name(assembly->nodes.items[node].id);
}

// Words the error for a name that matches no node or several, with the ids that are nearest by edit distance.
static void suggest(const cad_assembly *assembly, const char *name, int matches, error *out_error)
{
    int *distances = NEW(int, assembly->nodes.count);
    for (int i = 0; i < assembly->nodes.count; i++) {
        distances[i] = text_distance(name, tail_like(assembly->nodes.items[i].id, name));
    }
    if (matches > 1) {
        error_set(out_error, "\"%.200s\" names %d parts; say which, such as", name, matches);
    } else {
        error_set(out_error, "there is no part \"%.200s\"; the nearest are", name);
    }
    int candidate_count = matches > 1 ? matches : assembly->nodes.count;
    for (int k = 0; k < lesser_int(SUGGESTIONS, candidate_count); k++) {
        int nearest = 0;
        for (int i = 1; i < assembly->nodes.count; i++) {
            if (distances[i] < distances[nearest]) {
                nearest = i;
            }
        }
        error so_far = *out_error;
        error_set(out_error, "%s%s \"%s\"", so_far.message, k ? "," : "", assembly->nodes.items[nearest].id);
        distances[nearest] = INT32_MAX;
    }
    free(distances);
}

static bool is_body(const cad_assembly *assembly, int node)
{
    int parent = assembly->nodes.items[node].parent;
    return parent >= 0 && assembly->nodes.items[parent].has_bodies;
}

// How many of the bodies, or of the other nodes, have an id that ends with the name.
static int count_matches(const cad_assembly *assembly, const char *name, bool among_bodies, int *out_last)
{
    int matches = 0;
    for (int i = 0; i < assembly->nodes.count; i++) {
        if (is_body(assembly, i) == among_bodies &&
            strcmp(tail_like(assembly->nodes.items[i].id, name), name) == 0) {
            *out_last = i;
            matches++;
        }
    }
    return matches;
}

int assembly_find(const cad_assembly *assembly, const char *name, error *out_error)
{
    for (int i = 0; i < assembly->nodes.count; i++) {
        if (strcmp(assembly->nodes.items[i].id, name) == 0) {
            return i;
        }
    }
    int match = -1;
    int matches = count_matches(assembly, name, false, &match);
    if (matches == 0) {
        matches = count_matches(assembly, name, true, &match);
    }
    if (matches != 1) {
        suggest(assembly, name, matches, out_error);
    }
    return matches == 1 ? match : -1;
}

int assembly_largest_part(const cad_assembly *assembly)
{
    return assembly_largest_under(assembly, &(assembly_node){.part_count = loaded_part_count(assembly)});
}

int assembly_largest_under(const cad_assembly *assembly, const assembly_node *node)
{
    int largest = node->first_part;
    for (int part = largest + 1; node_has_part(node, part); part++) {
        const cad_shape *best = part_shape(assembly, largest);
        const cad_shape *other = part_shape(assembly, part);
        if (other->volume > best->volume ||
            (other->volume == best->volume && box_radius(other->box) > box_radius(best->box))) {
            largest = part;
        }
    }
    return largest;
}

int assembly_main_part(const cad_assembly *assembly, const assembly_node *node)
{
    if (node->is_part || node->has_bodies) {
        return assembly_largest_under(assembly, node);
    }
    return -1;
}

char *part_labels(const cad_assembly *assembly, const int_list *parts)
{
    char *words = text_copy(parts->count > 0 ? part_label(assembly, parts->items[0]) : "nothing");
    for (int i = 1; i < parts->count && i <= LABELS_LISTED; i++) {
        bool is_rest = i == LABELS_LISTED && parts->count > i + 1;
        const char *separator = i == parts->count - 1 ? " and" : ",";
        if (is_rest) {
            text_append(&words, " and %d more", parts->count - i);
        } else {
            text_append(&words, "%s %s", separator, part_label(assembly, parts->items[i]));
        }
    }
    return words;
}

const char *part_id_below_top(const char *id)
{
    const char *slash = strchr(id, '/');
    return slash ? slash : id;
}
