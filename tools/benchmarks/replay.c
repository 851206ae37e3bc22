// Records an hour of two-handed work in the sample bay, and seeks in it. The peer plays from the start.
// The head and both hands never rest, and tremble as tracked ones do.

#include "bench.h"

#include "base/random.h"
#include "recording/recording.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MINUTE = 60 * SIM_STEPS_PER_SECOND,
    HOUR = 60 * MINUTE,
    GRAB_FRAMES = MINUTE / 4,
    SEEKS = 500,
    PEER_SEEKS = 20
};

static pose3d wandering(random_generator *generator, vec3d middle, double reach, int frame)
{
    double time = (double)frame / SIM_STEPS_PER_SECOND;
    vec3d sway = vec(sin(1.3 * time), sin(0.9 * time), 1 - cos(1.7 * time));
    return pose_mul(pose_make(quat_from_turn(vec_scale(sway, 0.01)), vec_add_scaled(middle, sway, reach)),
                    random_pose(generator, 0.2, 0.001));
}

static double megabytes_in(const char *path)
{
    struct stat status;
    insist(stat(path, &status) == 0, "the recording was not written");
    return (double)status.st_size / 1e6;
}

static double resident_megabytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    insist(file && fgets(line, sizeof line, file) && strchr(line, ' '), "cannot read the memory in use");
    fclose(file);
    return strtod(strchr(line, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) / 1e6;
}

// One hand has the spare box and the other the three pipes. Every quarter of a minute they start again.
static void record(const fitter_scene *bay, const char *path, int frames)
{
    error failure;
    sim *simulation = sim_create(bay, true, NULL, &failure);
    insist(simulation, failure.message);
    recorder *writer = recorder_start(path, sim_look(simulation), &failure);
    insist(writer, failure.message);
    const int nodes[2] = {assembly_find(&bay->assembly, "electronics box-2", &failure),
                          assembly_find(&bay->assembly, "pipes", &failure)};
    const sim_command commands[] = {{.type = SIM_RESET},
                                    {.type = SIM_FREE, .node = nodes[1]},
                                    {.type = SIM_GRAB, .node = nodes[0]},
                                    {.type = SIM_GRAB, .hand = 1, .node = nodes[1]}};
    random_generator generator = {9};
    timings adding_times = {0};
    for (int frame = 0; frame < frames; frame++) {
        sim_input input = {.commands = commands,
                           .command_count = frame % GRAB_FRAMES ? 0 : COUNT_OF(commands)};
        recorded_body body = {.kind = TRACKED_BODY,
                              .scale = 1,
                              .head = wandering(&generator, vec(0, -900, 900), 150, frame),
                              .has_hand = {true, true}};
        for (int hand = 0; hand < 2; hand++) {
            const assembly_node *node = &bay->assembly.nodes.items[nodes[hand]];
            body.hands[hand] = input.hands[hand] = wandering(
                &generator, box_centre(scene_box(bay, &bay->start, node->first_part, node->part_count)), 18,
                frame % GRAB_FRAMES);
        }
        sim_step(simulation, &input);
        double start = clock_seconds();
        recorder_add(writer, &input, &body);
        if (frame < 10 * MINUTE) {
            PUSH(adding_times, clock_seconds() - start);
        }
        if ((frame + 1) % (10 * MINUTE) == 0) {
            printf("After %d minutes: %.1f MB of memory.\n", (frame + 1) / MINUTE, resident_megabytes());
        }
    }
    if (frames > 0) {
        printf("Recording a frame takes %.1f us at the 99th percentile.\n",
               1e6 * timings_quantile(&adding_times, 0.99));
    }
    insist(recorder_finish(writer, &failure), failure.message);
    free(adding_times.items);
    sim_destroy(simulation);
}

// Returns the longest.
static double time_seeks(recording *playback, int count, bool from_start)
{
    random_generator generator = {10};
    timings seeks = {0};
    error failure;
    for (int i = 0; i < count; i++) {
        int goal = i == 0 ? HOUR - 1 : random_below(&generator, HOUR);
        double start = clock_seconds();
        for (int frame = from_start ? 0 : goal; frame <= goal; frame++) {
            insist(recording_seek(playback, frame, &failure), failure.message);
        }
        PUSH(seeks, clock_seconds() - start);
    }
    double longest = timings_quantile(&seeks, 1);
    printf("%s: %.2f ms median, %.2f ms at most.\n", from_start ? "Playing from the start" : "Seeking",
           1e3 * timings_quantile(&seeks, 0.5), 1e3 * longest);
    free(seeks.items);
    return longest;
}

void bench_replay(const char *model)
{
    (void)model;
    fitter_scene *bay = open_or_quit(NULL);
    error failure;
    char *path = text_format("%s/fitter-bench-%ld" RECORDING_ENDING,
                             getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir, (long)getpid());
    record(bay, path, 0);
    double geometry = megabytes_in(path);
    remove(path);
    record(bay, path, HOUR);
    double size = megabytes_in(path) - geometry;
    double start = clock_seconds();
    recording *playback = recording_open(path, NULL, &failure);
    insist(playback, failure.message);
    printf("The hour takes %.1f MB beyond %.1f MB of geometry, has %d events, and opens in %.2f s.\n", size,
           geometry, playback->events.count, clock_seconds() - start);
    double our_seconds = time_seeks(playback, SEEKS, false);
    double peer = time_seeks(playback, PEER_SEEKS, true);
    print_target("an hour takes at most 100 MB", size <= 100);
    print_target("any seek takes at most 50 ms", our_seconds <= 0.05);
    print_result("replay", our_seconds, peer);
    recording_close(playback);
    remove(path);
    free(path);
    scene_free(bay);
}
