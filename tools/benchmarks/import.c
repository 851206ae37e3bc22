// Opens a model with an empty cache and then with a full one, beside OpenCASCADE's own read and mesh.

#include "bench.h"
#include "peers.h"

#include "base/timings.h"
#include "system/system.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ROUNDS = 3
};

static double time_opening(const char *path, int *out_triangles)
{
    double start = clock_seconds();
    fitter_scene *scene = open_or_quit(path);
    double seconds = clock_seconds() - start;
    *out_triangles = 0;
    for (int i = 0; i < scene->assembly.shapes.count; i++) {
        *out_triangles += scene->assembly.shapes.items[i].mesh.triangles.count;
    }
    scene_free(scene);
    return seconds;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void bench_import(const char *model)
{
    char *path = model ? path_absolute(model) : path_of_asset("samples/bay.step");
    char *usual_cache = text_copy(getenv("XDG_CACHE_HOME") ? getenv("XDG_CACHE_HOME") : "");
    char *caches = path_of_scratch("");
    setenv("XDG_CACHE_HOME", caches, true);
    timings times[3] = {0};
    int triangles[3] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        PUSH(times[0], time_opening(path, &triangles[0]));
        PUSH(times[1], time_opening(path, &triangles[1]));
        nftw(caches, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
        import_result result = import_peer_run(path);
        PUSH(times[2], result.seconds);
        triangles[2] = result.triangles;
    }
    setenv("XDG_CACHE_HOME", usual_cache, true);
    insist(triangles[2] > 0, "the peer needs a STEP file");
    insist(triangles[0] == triangles[1], "the cache gave another model");

    double cold_seconds = timings_quantile(&times[0], 0.5);
    double warm_seconds = timings_quantile(&times[1], 0.5);
    double peer = timings_quantile(&times[2], 0.5);
    printf("Medians of %d. Fitter, on %d cores, with surfaces and the scene: %.3f s cold and %.3f s warm, "
           "for %d triangles.\n",
           ROUNDS, processor_count(), cold_seconds, warm_seconds, triangles[0]);
    printf("OpenCASCADE's read and mesh, on one: %.3f s, for %d triangles.\n", peer, triangles[2]);
    print_target("cold within 1.5 times OpenCASCADE", cold_seconds <= 1.5 * peer);
    print_target("warm at least 20 times faster than OpenCASCADE", 20 * warm_seconds <= peer);
    print_result("import cold", cold_seconds, peer);
    print_result("import warm", warm_seconds, peer);
    for (int i = 0; i < COUNT_OF(times); i++) {
        free(times[i].items);
    }
    free(caches);
    free(usual_cache);
    free(path);
}
