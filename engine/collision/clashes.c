// Clashes are measured between the parts as they are drawn, threads and all.

#include "collision/clashes.h"

#include "collision/world.h"
#include "forms/thread_fit.h"
#include "system/job.h"

// A gap that equals the clearance, but for rounding, is wide enough.
#define CLEARANCE_ROUNDING 1e-6

// An insert is drawn at most this far into the wall of its hole.
#define DEEPEST_KNURL 0.5

// A face whose box comes within this many of its margins of a point may be the one that the point is on.
#define MARGINS_TO_FACE 3

const char *const clash_reason_texts[CLASH_REASON_COUNT] = {
    [CLASH_THREAD] = "a thread in its hole",
    [CLASH_INSERT] = "an insert in its host",
    [CLASH_RIVET] = "a rivet, which spreads when it is set",
    [CLASH_SEAL] = "a seal, which is squeezed",
    [CLASH_SPRING] = "a spring, which is loaded",
    [CLASH_RETAINING_RING] = "a retaining ring, which grips",
    [CLASH_IN_UNIT] = "inside one unit",
};

typedef struct pair_finding {
    bool overlaps; // by however little
    clash clash;   // with no depth if there is none
} pair_finding;

typedef struct clash_search {
    collision_world *world;
    const scene_state *state;
    double least_depth;
    body_pair_list pairs;
    pair_finding *findings; // by pair
} clash_search;

// Returns whether the meshes overlap at all. The depth is that of the true surfaces.
static bool measure_overlap(const placed_parts *pair, const mesh_variant variants[2],
                            penetration *out_deepest)
{
    const collision_mesh *meshes[2];
    bool *faces[2];
    for (int side = 0; side < 2; side++) {
        meshes[side] = mesh_store_get(pair->store, pair->parts[side], variants[side]);
        faces[side] = NEW(bool, meshes[side]->shape->mesh.faces.count);
    }
    *out_deepest = (penetration){0};
    bool overlaps = proximity_mark_overlap(meshes, pair->pose, faces, pair->work);
    if (overlaps) {
        penetration burial = proximity_penetration(meshes, pair->pose, faces, pair->work);
        penetration piercing = proximity_piercing(meshes, pair->pose, pair->work);
        *out_deepest = piercing.depth > burial.depth ? piercing : burial;
    }
    if (out_deepest->depth > 0) {
        out_deepest->depth += MESH_MARGIN * (meshes[0]->encloses + meshes[1]->encloses);
    }
    free(faces[0]);
    free(faces[1]);
    return overlaps;
}

// A screw that bottoms out, or that runs beside its hole, still clashes.
static bool is_only_thread(const clash_search *search, const placed_parts *pair)
{
    const fitter_scene *scene = search->world->scene;
    mesh_variant variants[2] = {MESH_ENVELOPE, MESH_ENVELOPE};
    for (int side = 0; side < 2; side++) {
        int other = pair->parts[1 - side];
        pose3d other_from_own = pose_from_side(pair->pose, side);
        const thread_list *threads = scene_threads(scene, search->state, pair->parts[side]);
        for (int i = 0; i < threads->count; i++) {
            thread_form thread = thread_moved(threads->items[i], other_from_own);
            if (thread_finds_mate(&thread, part_shape(&scene->assembly, other),
                                  scene_threads(scene, search->state, other))) {
                variants[side] = mesh_variant_relieved(pair->roles[side]);
            }
        }
    }
    if (variants[0] == MESH_ENVELOPE && variants[1] == MESH_ENVELOPE) {
        return false;
    }
    penetration rest;
    measure_overlap(pair, variants, &rest);
    return rest.depth <= search->least_depth;
}

static bool has_role(const placed_parts *pair, hardware_role role)
{
    return pair->roles[0] == role || pair->roles[1] == role;
}

static clash_reason reason_for(const clash_search *search, const placed_parts *pair, double depth)
{
    bool in_one_unit = search->state->units[pair->parts[0]] == search->state->units[pair->parts[1]];
    bool may_be_host = in_one_unit || (depth <= DEEPEST_KNURL && !has_role(pair, HARDWARE_SCREW));
    if (may_be_host && has_role(pair, HARDWARE_INSERT)) {
        return CLASH_INSERT;
    }
    if (in_one_unit && has_role(pair, HARDWARE_RIVET)) {
        return CLASH_RIVET;
    }
    if (is_only_thread(search, pair)) {
        return CLASH_THREAD;
    }
    if (has_role(pair, HARDWARE_SEAL)) {
        return CLASH_SEAL;
    }
    if (has_role(pair, HARDWARE_SPRING)) {
        return CLASH_SPRING;
    }
    if (has_role(pair, HARDWARE_RETAINING_RING)) {
        return CLASH_RETAINING_RING;
    }
    return in_one_unit ? CLASH_IN_UNIT : CLASH_UNEXPECTED;
}

static void check_pair(void *argument, int index)
{
    const clash_search *search = argument;
    const body *bodies = search->world->bodies;
    const int *parts = search->pairs.items[index].parts;
    if (!box_overlaps(bodies[parts[0]].box, bodies[parts[1]].box)) {
        return;
    }
    int64_t work = 0;
    placed_parts pair = world_placed_parts(search->world, parts[0], parts[1]);
    pair.work = &work;
    penetration deepest;
    pair_finding *finding = &search->findings[index];
    finding->overlaps = measure_overlap(&pair, (mesh_variant[]){MESH_DRAWN, MESH_DRAWN}, &deepest);
    if (deepest.depth > search->least_depth) {
        vec3d point = pose_apply(bodies[pair.parts[1]].pose, deepest.point);
        finding->clash =
            (clash){{parts[0], parts[1]}, deepest.depth, point, reason_for(search, &pair, deepest.depth)};
    }
}

static double mesh_error_near(const collision_world *world, int part, vec3d point)
{
    const mesh *surface = &part_shape(&world->scene->assembly, part)->mesh;
    vec3d local_point = pose_unapply(world->bodies[part].pose, point);
    double greatest = 0;
    for (int i = 0; i < surface->faces.count; i++) {
        const mesh_face *face = &surface->faces.items[i];
        if (box_distance(face->box, box_make(local_point, local_point)) <=
            MARGINS_TO_FACE * (MESH_MARGIN + face->error)) {
            greatest = greater(greatest, face->error);
        }
    }
    return greatest;
}

// Facets of two curved faces that touch lie apart by up to their errors.
static void check_gap(collision_world *world, const int parts[2], double clearance, clash_report *report)
{
    contact_gap gap = collision_gap_between(world, parts[0], parts[1], (gap_search){.range = clearance});
    if (gap.distance >= clearance - CLEARANCE_ROUNDING) {
        return;
    }
    double errors =
        mesh_error_near(world, parts[0], gap.points[0]) + mesh_error_near(world, parts[1], gap.points[1]);
    if (gap.distance > FACET_MIDDLE * errors) {
        PUSH(report->too_close, gap);
    }
}

static int compare(double a, double b, const int a_parts[2], const int b_parts[2])
{
    if (a != b) {
        return a < b ? -1 : 1;
    }
    return compare_int_pairs(a_parts, b_parts);
}

static int worst_clash_first(const void *a, const void *b)
{
    const clash *first = a;
    const clash *second = b;
    int order = (first->reason != CLASH_UNEXPECTED) - (second->reason != CLASH_UNEXPECTED);
    if (order != 0) {
        return order;
    }
    return compare(-first->depth, -second->depth, first->parts, second->parts);
}

static int narrowest_first(const void *a, const void *b)
{
    const contact_gap *first = a;
    const contact_gap *second = b;
    return compare(first->distance, second->distance, first->parts, second->parts);
}

static bool write_report(const clash_search *search, double clearance, const progress *watcher,
                         clash_report *report)
{
    for (int i = 0; i < search->pairs.count; i++) {
        const pair_finding *finding = &search->findings[i];
        if (finding->clash.depth > 0) {
            PUSH(report->clashes, finding->clash);
            report->expected_count += finding->clash.reason != CLASH_UNEXPECTED;
        }
        if (finding->overlaps || clearance <= 0) {
            continue;
        }
        check_gap(search->world, search->pairs.items[i].parts, clearance, report);
        if (!progress_report(watcher, "Measuring gaps", (double)i / search->pairs.count)) {
            return false;
        }
    }
    if (report->clashes.count > 0) {
        qsort(report->clashes.items, (size_t)report->clashes.count, sizeof(clash), worst_clash_first);
    }
    if (report->too_close.count > 0) {
        qsort(report->too_close.items, (size_t)report->too_close.count, sizeof(contact_gap), narrowest_first);
    }
    return true;
}

bool clashes_find(const fitter_scene *scene, const scene_state *state, double least_depth, double clearance,
                  const progress *watcher, clash_report *out_report)
{
    *out_report = (clash_report){0};
    const cad_assembly *assembly = &scene->assembly;
    clash_search search = {.world = collision_create(scene), .state = state, .least_depth = least_depth};
    for (int part = 0; part < assembly->parts.count; part++) {
        collision_place(search.world, part, state->poses[part]);
        collision_set_present(search.world, part,
                              state->present[part] && assembly->parts.items[part].role != ROLE_HAND);
        collision_set_role(search.world, part, state->roles[part]);
    }
    world_list_pairs_of(search.world, NULL, clearance, &search.pairs);
    search.findings = NEW(pair_finding, search.pairs.count);
    bool is_done = job_spread(check_pair, &search, search.pairs.count, "Checking", watcher) &&
                   write_report(&search, clearance, watcher, out_report);
    free(search.findings);
    free(search.pairs.items);
    collision_destroy(search.world);
    return is_done;
}

void clash_report_free(clash_report *report)
{
    free(report->clashes.items);
    free(report->too_close.items);
    *report = (clash_report){0};
}
