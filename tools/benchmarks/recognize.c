// Marcelino's case: a bracket of 275 faces is dragged over and onto a box of 872.

#include "bench.h"

#include "constraint_manager/rig.h"

#include <stdio.h>

enum {
    FRAMES_PER_LEG = 200,
    LAPS = 10,
    PEER_EVERY = 10,
    VALIDATIONS = 10000
};

// Some of the sample's parts, in a manager of their own.
typedef struct stage {
    const cad_assembly *assembly;
    cm_manager *manager;
    cm_object_id objects[10];
    ARRAY(cm_surface_id) surfaces[10];
    int count;
} stage;

static int add_part(stage *set, const char *name, bool fixed)
{
    error failure;
    int node = assembly_find(set->assembly, name, &failure);
    insist(node >= 0, failure.message);
    int part = set->assembly->nodes.items[node].first_part;
    const cad_shape *shape = part_shape(set->assembly, part);
    cm_shape_id form = rig_empty_shape(set->manager).id;
    RESIZE(set->surfaces[set->count], shape->surfaces.count);
    for (int i = 0; i < shape->surfaces.count; i++) {
        rig_require(set->manager, cm_add_surface(set->manager, form, &shape->surfaces.items[i],
                                                 &set->surfaces[set->count].items[i]));
    }
    set->objects[set->count++] =
        rig_object(set->manager, form, set->assembly->parts.items[part].design, fixed);
    return shape->mesh.faces.count;
}

static void strike(stage *set)
{
    for (int i = 0; i < set->count; i++) {
        free(set->surfaces[i].items);
    }
    cm_destroy(set->manager);
}

// From its seat, up past the vents, over the fins and along them, and back down onto its seat.
static pose3d hand_at(pose3d seat, int frame)
{
    static const vec3d stops[] = {{0, 0, 0},         {20, 0, 0},      {20, 0, 150},    {-120, 40, 150},
                                  {-120, 40, 140.5}, {-260, 90, 141}, {-260, 90, 155}, {1, 100, 155},
                                  {1, 100, 60},      {0.5, 0, 0},     {0, 0, 0}};
    int leg = frame / FRAMES_PER_LEG % (COUNT_OF(stops) - 1);
    vec3d shift = vec_lerp(stops[leg], stops[leg + 1], (double)(frame % FRAMES_PER_LEG) / FRAMES_PER_LEG);
    return pose_make(
        quat_mul(quat_from_turn(vec(0.01 * sin(frame * 0.05), 0, 0.01 * cos(frame * 0.03))), seat.rotation),
        vec_add(seat.position, shift));
}

// The same pair test, on every pair. Returns how long that took.
static double recognize_all_pairs(const stage *set, const cm_surface_pair *pairs, int count)
{
    cm_mate_list mates;
    rig_require(set->manager,
                cm_recognize(set->manager, &(cm_search){.objects = {&set->objects[1], 1}}, &mates));
    int binned_count = mates.count;
    double start = clock_seconds();
    rig_require(set->manager,
                cm_recognize(set->manager, &(cm_search){.pairs = pairs, .pair_count = count}, &mates));
    double seconds = clock_seconds() - start;
    insist(mates.count == binned_count, "the cells and all pairs found different mates");
    return seconds;
}

static void time_drag(const cad_assembly *assembly, timings *our_times, timings *peer)
{
    stage set = {.assembly = assembly, .manager = cm_create()};
    int box_faces = add_part(&set, "electronics box-1", true);
    int bracket_faces = add_part(&set, "mount-1/bracket", false);
    insist(set.surfaces[0].items && set.surfaces[1].items, "a part has no surfaces");
    int count = set.surfaces[0].count * set.surfaces[1].count;
    cm_surface_pair *pairs = NEW(cm_surface_pair, count);
    for (int i = 0; i < count; i++) {
        pairs[i] = (cm_surface_pair){{set.objects[0], set.objects[1]},
                                     {set.surfaces[0].items[i / set.surfaces[1].count],
                                      set.surfaces[1].items[i % set.surfaces[1].count]}};
    }
    pose3d seat = rig_pose(set.manager, set.objects[1]);
    int changes = 0;

    // The peer has the last lap to itself, since it would flush the caches.
    for (int frame = 0; frame < (LAPS + 1) * 10 * FRAMES_PER_LEG; frame++) {
        bool is_ours = frame < LAPS * 10 * FRAMES_PER_LEG;
        double start = clock_seconds();
        changes += rig_step(set.manager, set.objects[1], hand_at(seat, frame)) * is_ours;
        if (is_ours) {
            PUSH(*our_times, clock_seconds() - start);
        } else if (frame % PEER_EVERY == 0) {
            PUSH(*peer, recognize_all_pairs(&set, pairs, count));
        }
    }
    printf("%d faces over %d: %d frames, in which %d mates were made or broken.\n", bracket_faces, box_faces,
           our_times->count, changes);
    free(pairs);
    strike(&set);
}

// The box is nudged each time, since a mate whose parts have not moved is not measured again.
static void time_validation(const cad_assembly *assembly)
{
    static const char *const names[] = {"electronics box-1", "frame",           "mount-1/bracket",
                                        "mount-2/bracket",   "mount-3/bracket", "mount-4/bracket"};
    stage set = {.assembly = assembly, .manager = cm_create()};
    for (int i = 0; i < COUNT_OF(names); i++) {
        add_part(&set, names[i], i > 0);
    }
    for (int i = 1; i <= 4; i++) {
        char *name = text_format("mount-%d/box bolt", i);
        add_part(&set, name, true);
        free(name);
    }
    rig_mate_in_place(set.manager);
    cm_grip grip = {.objects = {&set.objects[0], 1}, .target = rig_pose(set.manager, set.objects[0])};
    timings rounds = {0};
    for (int i = 0; i < VALIDATIONS; i++) {
        cm_constraint_list broken_mates;
        rig_require(set.manager, cm_set_pose(set.manager, set.objects[0],
                                             pose_mul(pose_at(vec(0, 1e-3 * (i % 2), 0)), grip.target)));
        double start = clock_seconds();
        rig_require(set.manager,
                    cm_validate(set.manager, &(cm_drag){.grips = &grip, .grip_count = 1}, &broken_mates));
        PUSH(rounds, clock_seconds() - start);
        insist(broken_mates.count == 0, "a sound mate was found broken");
    }
    printf("Validating %d mates: %.1f us.\n",
           rig_count_mates(set.manager, set.objects[0], CM_AGAINST) +
               rig_count_mates(set.manager, set.objects[0], CM_CONCENTRIC),
           1e6 * timings_quantile(&rounds, 0.5));
    free(rounds.items);
    strike(&set);
}

void bench_recognize(const char *model)
{
    (void)model;
    fitter_scene *bay = open_or_quit(NULL);
    timings our_times = {0};
    timings peer = {0};
    time_drag(&bay->assembly, &our_times, &peer);
    time_validation(&bay->assembly);
    double p99 = timings_quantile(&our_times, 0.99);
    printf("A whole step: %.1f us median, %.1f us at the 99th percentile.\n",
           1e6 * timings_quantile(&our_times, 0.5), 1e6 * p99);
    printf("All pairs, recognition alone: %.0f us median.\n", 1e6 * timings_quantile(&peer, 0.5));
    print_target("a step takes at most 50 us at the 99th percentile", p99 <= 50e-6);
    print_target("that is at least 20 times faster than the median of all pairs",
                 timings_quantile(&peer, 0.5) >= 20 * p99);
    print_result("recognize", p99, timings_quantile(&peer, 0.5));
    free(our_times.items);
    free(peer.items);
    scene_free(bay);
}
