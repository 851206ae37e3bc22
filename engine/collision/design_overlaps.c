// Finding the overlaps that a model has as it was designed. That takes seconds on a real product, so the
// rules are kept in the cache.

#include "collision/world.h"

#include "base/coder.h"
#include "cad/import/sources.h"
#include "system/job.h"
#include "system/store.h"

#define SHELF "overlaps"

enum {
    // A model with fewer is prepared about as quickly as its entry could be found.
    FEWEST_CACHED_TRIANGLES = 20000
};

typedef struct design_overlap {
    bool is_found;
    overlap_rule rule;
} design_overlap;

typedef struct preparation {
    collision_world *world;
    int_list examples;         // a part of each shape, those with most triangles first
    fingerprint *fingerprints; // of the vertices of each of those
    body_pair_list pairs;
    design_overlap *overlaps; // by pair
} preparation;

typedef struct sized_part {
    int part, triangle_count;
} sized_part;

static int largest_first(const void *a, const void *b)
{
    const sized_part *first = a;
    const sized_part *second = b;
    if (first->triangle_count != second->triangle_count) {
        return second->triangle_count - first->triangle_count;
    }
    return first->part - second->part;
}

// Starting the largest first leaves no core waiting for one at the end. Returns the triangles in all.
static int64_t list_examples(const cad_assembly *assembly, int_list *out_examples)
{
    bool *is_listed = NEW(bool, assembly->shapes.count);
    sized_part *sizes = NEW(sized_part, assembly->shapes.count);
    int count = 0;
    int64_t triangle_count = 0;
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        int shape = assembly->parts.items[part].shape;
        triangle_count += assembly->shapes.items[shape].mesh.triangles.count;
        if (!is_listed[shape]) {
            sizes[count++] = (sized_part){part, assembly->shapes.items[shape].mesh.triangles.count};
        }
        is_listed[shape] = true;
    }
    qsort(sizes, (size_t)count, sizeof *sizes, largest_first);
    for (int i = 0; i < count; i++) {
        PUSH(*out_examples, sizes[i].part);
    }
    free(sizes);
    free(is_listed);
    return triangle_count;
}

// Hardware is relieved now, since doing so when its thread is first started would stall a frame.
static void prepare_shape(void *argument, int index)
{
    preparation *context = argument;
    collision_world *world = context->world;
    int part = context->examples.items[index];
    const collision_mesh *envelope = mesh_store_get(world->store, part, MESH_ENVELOPE);
    mesh_variant relief = mesh_variant_relieved(world->bodies[part].role);
    if (relief != MESH_RELIEVED) {
        mesh_store_get(world->store, part, relief);
    }
    size_t vertex_count = (size_t)envelope->shape->mesh.vertices.count;
    context->fingerprints[index] = fingerprint_of(envelope->points, vertex_count * sizeof(vec3d));
}

static void find_overlap(void *argument, int index)
{
    preparation *context = argument;
    const int *parts = context->pairs.items[index].parts;
    int64_t work = 0;
    placed_parts pair = world_placed_parts(context->world, parts[0], parts[1]);
    pair.work = &work;
    design_overlap *overlap = &context->overlaps[index];
    overlap->is_found = overlap_rule_widen(&overlap->rule, &pair);
}

static void code_threads(coder *code, const thread_list *threads)
{
    for (int i = 0; i < threads->count; i++) {
        thread_form thread = threads->items[i];
        code_point(code, &thread.origin);
        code_point(code, &thread.axis);
        code_point(code, &(vec3d){thread.length, thread.diameter, thread.pitch});
    }
}

// All that the rules depend on.
static store_name name_entry(const preparation *context)
{
    const collision_world *world = context->world;
    const cad_assembly *assembly = &world->scene->assembly;
    coder code = {0};
    code_bytes(&code, context->fingerprints, context->examples.count * (int)sizeof(fingerprint));
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        body own_body = world->bodies[part];
        code_whole(&code, &(int64_t){assembly->parts.items[part].shape});
        code_pose(&code, &own_body.pose);
        CODE_CHOICE(&code, own_body.role, HARDWARE_ROLE_COUNT);
        code_threads(&code, mesh_store_threads(world->store, part, mesh_variant_relieved(own_body.role)));
    }
    return store_name_from_inputs(&code);
}

// Marks are few, so only their numbers are written.
static void code_marks(coder *code, face_marks *faces, int face_count)
{
    int_list marked_faces = {0};
    for (int face = 0; face < faces->count; face++) {
        if (faces->items[face]) {
            PUSH(marked_faces, face);
        }
    }
    CODE_LENGTH(code, marked_faces);
    if (code->reading) {
        RESIZE(*faces, face_count);
    }
    for (int i = 0; i < marked_faces.count; i++) {
        code_int(code, &marked_faces.items[i], 0, face_count - 1);
        faces->items[marked_faces.items[i]] = true;
    }
    free(marked_faces.items);
}

static void code_rule(coder *code, overlap_rule *rule, const placed_parts *pair)
{
    CODE_CHOICE(code, rule->filter, OVERLAP_SKIP_BOTH + 1);
    code_double(code, &rule->inset);
    code_double(code, &rule->depth);
    code_point(code, &rule->shift);
    for (int side = 0; side < 2; side++) {
        CODE_CHOICE(code, rule->variants[side], MESH_VARIANT_COUNT);
        const collision_mesh *collider = mesh_store_get(pair->store, pair->parts[side], rule->variants[side]);
        if (rule->filter != OVERLAP_NONE) {
            code_marks(code, &rule->faces[side], collider->shape->mesh.faces.count);
        }
    }
}

static void code_overlaps(coder *code, preparation *context)
{
    int count = context->pairs.count;
    code_int(code, &count, context->pairs.count, context->pairs.count);
    for (int i = 0; i < context->pairs.count && !code->failed; i++) {
        const int *parts = context->pairs.items[i].parts;
        code_flag(code, &context->overlaps[i].is_found);
        if (context->overlaps[i].is_found) {
            placed_parts pair = world_placed_parts(context->world, parts[0], parts[1]);
            code_rule(code, &context->overlaps[i].rule, &pair);
        }
    }
}

static void forget_overlaps(preparation *context)
{
    for (int i = 0; i < context->pairs.count; i++) {
        overlap_rule_free(&context->overlaps[i].rule);
        context->overlaps[i].is_found = false;
    }
}

static bool read_entry(preparation *context, const store_name *name)
{
    bytes entry;
    if (!store_get(SHELF, name->text, &entry)) {
        return false;
    }
    coder code = {.bytes = {(uint8_t *)entry.data, (int)entry.size, (int)entry.size}, .reading = true};
    code_overlaps(&code, context);
    free(entry.data);
    if (code.failed) {
        forget_overlaps(context);
    }
    return !code.failed;
}

static bool find_overlaps(preparation *context, double cache_megabytes, const progress *watcher)
{
    store_name name = {""};
    if (cache_megabytes > 0) {
        name = name_entry(context);
        if (read_entry(context, &name)) {
            return true;
        }
    }
    if (!job_spread(find_overlap, context, context->pairs.count, "Finding designed overlaps", watcher)) {
        forget_overlaps(context);
        return false;
    }
    if (cache_megabytes > 0) {
        coder code = {0};
        code_overlaps(&code, context);
        store_put(SHELF, name.text, &(bytes){(char *)code.bytes.items, (size_t)code.bytes.count},
                  cache_megabytes);
        free(code.bytes.items);
    }
    return true;
}

static void add_allowances(preparation *context)
{
    for (int i = 0; i < context->pairs.count; i++) {
        design_overlap *overlap = &context->overlaps[i];
        if (!overlap->is_found) {
            continue;
        }
        const int *parts = context->pairs.items[i].parts;
        placed_parts pair = world_placed_parts(context->world, parts[0], parts[1]);
        allowance_add(context->world, &pair, overlap->rule);
        if (overlap->rule.depth > 0) {
            overlap_rule_depth_limit(&overlap->rule, &pair); // which spreads its samples
        }
    }
}

bool collision_allow_design(collision_world *world, const progress *watcher)
{
    preparation context = {.world = world};
    double cache_megabytes = 0;
    if (list_examples(&world->scene->assembly, &context.examples) >= FEWEST_CACHED_TRIANGLES) {
        store_read_limit(&cache_megabytes, &(error){""});
    }
    context.fingerprints = NEW(fingerprint, context.examples.count);
    world_list_pairs_of(world, NULL, BEARING_GAP, &context.pairs);
    context.overlaps = NEW(design_overlap, context.pairs.count);
    bool is_done =
        job_spread(prepare_shape, &context, context.examples.count, "Preparing contact", watcher) &&
        find_overlaps(&context, cache_megabytes, watcher);
    add_allowances(&context);
    free(context.examples.items);
    free(context.fingerprints);
    free(context.pairs.items);
    free(context.overlaps);
    return is_done;
}
