// What four ranks on this machine add to a frame in which one part moves: sharing it, and the barrier.
// Nothing is drawn. The peer broadcasts the whole list of instances, and waits at the same barrier.

#include "bench.h"
#include "support/mpirun.h"

#include "base/timings.h"
#include "display/cluster/cluster.h"
#include "display/screens/frame_packet.h"

#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FRAMES = 2000
};

extern char **environ;

static double time_frame(frame_packet *frame, const picture *drawing, cluster_message *full_message)
{
    error failure;
    insist(cluster_barrier(&failure), failure.message);
    double start = clock_seconds();
    if (cluster_rank() == 0 && full_message) {
        RESIZE(*full_message, drawing->instances.count * (int)sizeof(render_instance));
        memcpy(full_message->items, drawing->instances.items, (size_t)full_message->count);
    } else if (cluster_rank() == 0) {
        frame_packet_set(frame, PACKET_SYNC_ONLY, &(display_config){0}, drawing,
                         drawing->instances.items[0].pose, &(room_place){pose_identity(), 1});
    }
    insist(
        (full_message ? cluster_broadcast(0, full_message, &failure) : frame_packet_share(frame, &failure)) &&
            cluster_barrier(&failure),
        failure.message);
    return clock_seconds() - start;
}

static void measure(frame_packet *frame, picture *drawing, int part_count, double out_seconds[2])
{
    timings times[2] = {{0}};
    cluster_message full_message = {0};
    RESIZE(drawing->instances, part_count);
    for (int i = 0; i < FRAMES; i++) {
        drawing->instances.items[0].pose = pose_at(vec(i, 0, 0));
        PUSH(times[0], time_frame(frame, drawing, NULL));
        PUSH(times[1], time_frame(frame, drawing, &full_message));
    }
    insist(frame->drawing.instances.count == part_count &&
               frame->drawing.instances.items[0].pose.position.x == FRAMES - 1,
           "a rank has the wrong picture");
    for (int i = 0; i < 2; i++) {
        out_seconds[i] = timings_quantile(&times[i], 0.5);
    }
    if (cluster_rank() == 0) {
        printf("%8d %8d %8.3f %8.3f %12d %8.3f\n", part_count, frame->message.count, 1e3 * out_seconds[0],
               1e3 * timings_quantile(&times[0], 0.99), full_message.count, 1e3 * out_seconds[1]);
    }
    free(times[0].items);
    free(times[1].items);
    free(full_message.items);
}

void bench_cluster_rank(void)
{
    error failure;
    insist(cluster_start(&failure) && cluster_size() > 1, "this needs Fitter to be built with MPI");
    render_geometry *geometry = geometry_pack(&(cad_assembly){0});
    picture drawing = {.geometry = geometry};
    frame_packet frame = {0};
    double seconds[2];
    double slowest = 0;
    if (cluster_rank() == 0) {
        printf("%8s %8s %8s %8s %12s %8s\n", "parts", "bytes", "ms", "p99", "peer's bytes", "ms");
    }
    for (int parts = 100; parts <= 10000; parts *= 10) {
        measure(&frame, &drawing, parts, seconds);
        slowest = greater(slowest, seconds[0]);
    }
    if (cluster_rank() == 0) {
        print_target("under 0.5 ms is added to a frame, at each size", slowest < 0.5e-3);
        print_result("cluster", seconds[0], seconds[1]);
    }
    frame_packet_free(&frame);
    picture_free(&drawing);
    geometry_free(geometry);
    cluster_finish();
}

void bench_cluster(const char *model)
{
    (void)model;
    char *self = path_absolute("/proc/self/exe");
    char *words[] = {LOCAL_MPIRUN, "-n", "4", self, "--rank", NULL};
    pid_t child = 0;
    int status = 1;
    fflush(stdout);
    insist(posix_spawnp(&child, words[0], NULL, NULL, words, environ) == 0 &&
               waitpid(child, &status, 0) == child && status == 0,
           "mpirun failed");
    free(self);
}
