// Plants of 100, 1,000 and 10,000 parts: opening each from STEP, its mates, its check, and frames in which
// every kind of part is pulled about while the session is recorded, as it always is in the viewer.

#include "collision/clashes.h"
#include "plant.h"
#include "render/internal.h"
#include "studio.h"

#include <stdio.h>
#include <sys/resource.h>

// Ten times the parts may take this many times as long, and still count as linear.
#define LINEAR_GROWTH 15.0

typedef struct plant_times {
    double opening, mating, checking; // the last two without reading the file
    double step, frame, peer;         // at the 99th percentile
    double triangles;
} plant_times;

// The median of a few runs, since one takes only milliseconds.
static double time_mates(const fitter_scene *scene, sim_mate_list *out_mates)
{
    timings runs = {0};
    for (int i = 0; i < 5; i++) {
        error failure;
        double start = clock_seconds();
        sim *simulation = sim_create(scene, false, NULL, &failure);
        insist(simulation, failure.message);
        sim_list_mates(simulation, -1, out_mates);
        PUSH(runs, clock_seconds() - start);
        sim_destroy(simulation);
    }
    double median = timings_quantile(&runs, 0.5);
    free(runs.items);
    return median;
}

static void time_commands(const fitter_scene *scene, int skid_count, plant_times *times)
{
    sim_mate_list mates = {0};
    times->mating = time_mates(scene, &mates);
    insist(mates.count >= SKID_PARTS * skid_count && mates.count % skid_count == 0,
           "the skids must all be mated alike");

    clash_report report;
    double start = clock_seconds();
    clashes_find(scene, &scene->start, DEFAULT_CLASH_DEPTH, 2, NULL, &report);
    times->checking = clock_seconds() - start;
    insist(report.clashes.count == SKID_OVERLAPS * skid_count && report.too_close.count % skid_count == 0,
           "the check must find just the designed overlaps, and the same gaps in every skid");
    printf("  opening %.3f s; %d mates in %.3f s; the check in %.3f s\n", times->opening, mates.count,
           times->mating, times->checking);
    clash_report_free(&report);
    free(mates.items);
}

static void time_frames(study_state *study, int skid_count, plant_times *times)
{
    char *record = path_of_scratch(RECORDING_ENDING);
    error failure;
    insist(recorders_start_named(&study->recorders, study->model.view, record, &failure), failure.message);
    studio set = {0};
    studio_open(&set, study);
    for (int i = 0; i < SKID_PARTS / 2; i++) {
        studio_pull(&set, study, 1 + SKID_PARTS * (2 * i * skid_count / SKID_PARTS) + i);
    }
    times->step = timings_quantile(&set.steps, 0.99);
    times->frame = timings_quantile(&set.ours, 0.99);
    times->peer = timings_quantile(&set.peer, 0.99);
    printf("  %d parts in view, as %.2f million triangles in %d draws\n", set.both->list.order.count,
           1e-6 * (double)draw_list_triangles(&set.both->list), set.both->list.draws.count);
    studio_print(&set);
    studio_close(&set);
    insist(recorders_end(&study->recorders, true, &failure), failure.message);
    remove(record);
    free(record);
}

static plant_times time_plant(int skid_count)
{
    char *path = path_of_scratch(".step");
    plant_write(skid_count, path);
    error failure;
    double start = clock_seconds();
    study_state *study = study_open(path, NULL, &failure);
    plant_times times = {.opening = clock_seconds() - start};
    remove(path);
    free(path);
    insist(study, failure.message);
    const cad_assembly *assembly = study_assembly(study);
    for (int part = 0; part < assembly->parts.count; part++) {
        times.triangles += part_shape(assembly, part)->mesh.triangles.count;
    }
    printf("A floor and %d parts, of %d shapes, with %.2f million triangles as instanced:\n",
           assembly->parts.count - 1, assembly->shapes.count, 1e-6 * times.triangles);
    time_commands(study->model.scene, skid_count, &times);
    time_frames(study, skid_count, &times);
    study_free(study);
    fflush(stdout);
    return times;
}

void bench_scale(const char *model)
{
    (void)model;
    time_plant(100 / SKID_PARTS);
    plant_times middle = time_plant(1000 / SKID_PARTS);
    plant_times large_plant = time_plant(10000 / SKID_PARTS);
    insist(large_plant.triangles >= 20e6, "the largest plant must have 20 million triangles");
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    double memory = 1024 * (double)usage.ru_maxrss;
    vec3d growth = vec(large_plant.opening / middle.opening, large_plant.mating / middle.mating,
                       large_plant.checking / middle.checking);
    printf("From 1,000 parts to 10,000, opening takes %.1f times as long, mates %.1f and the check %.1f.\n",
           growth.x, growth.y, growth.z);
    printf("The process's peak memory is %.2f GB.\n", 1e-9 * memory);
    print_target("a step takes at most 2 ms at the 99th percentile", large_plant.step <= 2e-3);
    print_target("a frame takes at most 4 ms at the 99th percentile", large_plant.frame <= 4e-3);
    print_target("memory stays under 2 GB", memory < 2e9);
    print_target("ten times the parts take at most 15 times as long",
                 greater(greater(growth.x, growth.y), growth.z) <= LINEAR_GROWTH);
    print_result("scale", large_plant.frame, large_plant.peer);
}
