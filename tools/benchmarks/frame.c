// A headset's frames while each part of a model is pulled about.

#include "studio.h"

#include <stdlib.h>

void bench_frame(const char *model)
{
    study_state *study = study_or_quit(model, "samples/bay.json");
    studio set = {0};
    studio_open(&set, study);
    for (int part = 0; part < study_assembly(study)->parts.count; part++) {
        if (!study->model.scene->start.fixed[part]) {
            studio_pull(&set, study, part);
        }
    }
    double our_seconds = timings_quantile(&set.ours, 0.99);
    studio_print(&set);
    print_target("a frame takes at most 2 ms at the 99th percentile", our_seconds <= 2e-3);
    print_result("frame", our_seconds, timings_quantile(&set.peer, 0.99));
    studio_close(&set);
    study_free(study);
}
