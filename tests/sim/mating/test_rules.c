// The rules of snapping, asked without a simulation.

#include "sim/mating/mating.h"
#include "support/fixture.h"

static int plane_facing(const fitter_scene *scene, int part, double up)
{
    int shape = scene->assembly.parts.items[part].shape;
    for (int i = 0; i < scene_surface_count(scene, shape); i++) {
        if (vec_distance(scene_surface(scene, shape, i).axis, vec(0, 0, up)) < 1e-9) {
            return i;
        }
    }
    fail_msg("the part has no such face");
    return -1;
}

// A block is designed this far above a table, and is brought down toward it.
static snap_verdict verdict_for(double designed_gap)
{
    sketch model = sketch_begin();
    sketch_box(&model, "table", vec(-50, -50, -20), vec(50, 50, 0));
    sketch_box(&model, "block", vec(0, 0, designed_gap), vec(10, 10, designed_gap + 10));
    trial run = trial_of(&model, "'clearance': 5");
    int table = trial_part(&run, "table");
    int block = trial_part(&run, "block");
    sim_mate mate = {.joint = NOT_A_JOINT,
                     .type = CM_AGAINST,
                     .parts = {table, block},
                     .surfaces = {plane_facing(run.scene, table, 1), plane_facing(run.scene, block, -1)}};
    snap_rules rules = {run.scene, &run.scene->start, run.scene->settings.tolerances, true};
    snap_verdict result = snap_judge(&rules, &mate);
    trial_end(&run);
    return result;
}

TEST(a_snap_keeps_the_clearances_and_overlaps_that_were_designed)
{
    assert_int_equal(verdict_for(0), SNAP_WANTED);
    assert_int_equal(verdict_for(0.3), SNAP_WANTED_IF_LOOSE);
    assert_int_equal(verdict_for(30), SNAP_WANTED);
    assert_int_equal(verdict_for(-3), SNAP_UNWANTED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_snap_keeps_the_clearances_and_overlaps_that_were_designed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
