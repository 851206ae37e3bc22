// Finds every clash, beside OpenCASCADE's Booleans. Fitter uses every core and the peer one, so it is
// processor time that is compared. Import is not timed.

#include "bench.h"

#include "collision/clashes.h"
#include "peers.h"

#include <stdio.h>
#include <time.h>

void bench_check(const char *model)
{
    fitter_scene *scene = open_or_quit(model);
    clash_report report;
    clock_t start = clock();
    clashes_find(scene, &scene->start, DEFAULT_CLASH_DEPTH, 0, NULL, &report);
    double our_seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    boolean_result peer = boolean_peer_run(scene->models.items[0].path);
    insist(peer.pairs > 0, "the peer needs a STEP file with solids that meet");
    printf("Fitter, building its trees too: %.3f s, and %d clashes deeper than %g mm.\n", our_seconds,
           report.clashes.count, DEFAULT_CLASH_DEPTH);
    printf("Booleans on %d pairs: %.2f s, and %d with any volume in common.\n", peer.pairs, peer.seconds,
           peer.overlapping);
    print_target("at least 20 times faster", peer.seconds >= 20 * our_seconds);
    print_result("check", our_seconds, peer.seconds);
    clash_report_free(&report);
    scene_free(scene);
}
