// Whether parts at rest cost anything: one bolt goes in and out among 100 parts, and among 10,000.

#include "bench.h"

#include "constraint_manager/rig.h"

#include <stdio.h>

enum {
    FRAMES = 40000
};

// Bolted plates, in a square. The mean includes the frames in which mates come and go.
static double time_among(int parts)
{
    cm_manager *manager = cm_create();
    cm_shape_id plate =
        rig_block(manager, box_make(vec(-30, -30, -20), vec(30, 30, 0)), (vec3d[]){{0, 0, 0}}, 1, 5).id;
    cm_shape_id bolt = rig_bolt(manager, 5, 15).id;
    int side = (int)ceil(sqrt(parts / 2.0));
    cm_object_id held_object = {0};
    for (int i = 0; i < parts / 2; i++) {
        int row = i / side;
        pose3d place = pose_at(vec(70 * (i % side), 70 * row, 0));
        rig_object(manager, plate, place, true);
        cm_object_id object = rig_object(manager, bolt, place, false);
        if (row == side / 2 && i % side == side / 2) {
            held_object = object;
        }
    }
    insist(rig_mate_in_place(manager) == parts, "each bolt should have two mates");
    vec3d seat = rig_pose(manager, held_object).position;
    int changes = 0;
    double start = clock_seconds();
    for (int frame = 0; frame < FRAMES; frame++) {
        changes +=
            rig_step(manager, held_object, pose_at(vec_add(seat, vec(0, 0, 15 - 15 * cos(frame * 0.02)))));
    }
    double mean = (clock_seconds() - start) / FRAMES;
    printf("Among %5d parts: %.2f us a step, with %d mates made or broken.\n", parts, 1e6 * mean, changes);
    cm_destroy(manager);
    return mean;
}

void bench_resting(const char *model)
{
    (void)model;
    double time_among_few = time_among(100);
    double time_among_many = time_among(10000);
    print_target("among 10,000 it costs at most twice what it does among 100",
                 time_among_many <= 2 * time_among_few);
    print_result("resting", time_among_many, 0);
}
