// The benchmarks. Each times Fitter beside a peer on the same work, in the same run, and checks that both
// did that work. A miss of a target is printed as one; it is never a failure.

#pragma once

#include "base/timings.h"
#include "sim/sim.h"
#include "system/system.h"

// `model` is a CAD file that the user named, or NULL.
void bench_recognize(const char *model);
void bench_solver(const char *model);
void bench_loops(const char *model);
void bench_resting(const char *model);
void bench_contact(const char *model);
void bench_dragging(const char *model);
void bench_check(const char *model);
void bench_frame(const char *model);
void bench_replay(const char *model);
void bench_route(const char *model);
void bench_cover(const char *model);
void bench_nearest(const char *model);
void bench_import(const char *model);
void bench_scale(const char *model);
void bench_removal(const char *model);
void bench_playing(const char *model);
void bench_cluster(const char *model);
// What each of its ranks does.
void bench_cluster_rank(void);

// Ends the program with a message unless something holds.
_Noreturn void give_up(const char *complaint);

static inline void insist(bool holds, const char *complaint)
{
    if (!holds) {
        give_up(complaint);
    }
}

// The processor time that the calling thread has had.
double thread_seconds(void);

// The model, or the sample bay.
fitter_scene *open_or_quit(const char *model);

// One line of JSON, in seconds. `peer` is zero if there is none.
void print_result(const char *name, double our_figure, double peer);

void print_target(const char *target, bool met);

// A careful hand pulls a part both ways along each axis, and then turns it.
enum {
    FRAMES_PER_PULL = 20,
    PULLS = 7
};

pose3d pulling_hand(vec3d start, int pull, int frame);
