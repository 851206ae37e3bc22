#include "bench.h"
#include "peers.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

void give_up(const char *complaint)
{
    fprintf(stderr, "bench: %s\n", complaint);
    exit(2);
}

fitter_scene *open_or_quit(const char *model)
{
    char *path = model ? text_copy(model) : path_of_asset("samples/bay.json");
    error failure;
    fitter_scene *scene = scene_open(path, NULL, &failure);
    insist(scene, failure.message);
    free(path);
    return scene;
}

double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

double thread_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void print_result(const char *name, double our_figure, double peer)
{
    json_t *line = peer > 0 ? json_pack("{ss sf sf sf}", "name", name, "ours", our_figure, "peer", peer,
                                        "ratio", peer / our_figure)
                            : json_pack("{ss sf}", "name", name, "ours", our_figure);
    json_dumpf(line, stdout, JSON_REAL_PRECISION(4));
    putchar('\n');
    fflush(stdout);
    json_decref(line);
}

void print_target(const char *target, bool met)
{
    printf("%s: %s\n", met ? "met" : "MISSED", target);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(const char *);
    } benchmarks[] = {
        {"recognize", bench_recognize}, {"solver", bench_solver},   {"loops", bench_loops},
        {"resting", bench_resting},     {"contact", bench_contact}, {"dragging", bench_dragging},
        {"check", bench_check},         {"frame", bench_frame},     {"replay", bench_replay},
        {"route", bench_route},         {"cover", bench_cover},     {"import", bench_import},
        {"scale", bench_scale},         {"removal", bench_removal}, {"cluster", bench_cluster},
        {"nearest", bench_nearest},     {"playing", bench_playing},
    };

    if (argc == 2 && strcmp(argv[1], "--rank") == 0) {
        bench_cluster_rank();
        return 0;
    }

    bool found = false;
    for (int i = 0; i < COUNT_OF(benchmarks) && argc <= 3; i++) {
        if (argc < 2 || strcmp(argv[1], benchmarks[i].name) == 0) {
            printf("%s== %s\n", found ? "\n" : "", benchmarks[i].name);
            benchmarks[i].run(argc > 2 ? argv[2] : NULL);
            found = true;
        }
    }
    for (int i = 0; i < COUNT_OF(benchmarks) && !found; i++) {
        fprintf(stderr, "%s\n", benchmarks[i].name);
    }
    insist(found, "usage: tools/bench [NAME [MODEL]], with one of those names");
    return 0;
}
