// Allocation, watched through the linker's --wrap.

#include "rig.h"
#include "support/expect.h"

static long allocations;
static long failing_allocation = -1;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);

void *__wrap_malloc(size_t size)
{
    return allocations++ == failing_allocation ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return allocations++ == failing_allocation ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return allocations++ == failing_allocation ? NULL : __real_realloc(block, size);
}

// NOLINTEND(bugprone-reserved-identifier)

static cm_object_id add_bolted_plate(cm_manager *manager)
{
    rig_shape plate =
        rig_block(manager, box_make(vec(-50, -50, -20), vec(50, 50, 0)), (vec3d[]){{0, 0, 0}}, 1, 5);
    rig_object(manager, plate.id, pose_identity(), true);
    cm_object_id bolt = rig_object(manager, rig_bolt(manager, 5, 15).id, pose_identity(), false);
    assert_int_equal(rig_mate_in_place(manager), 2);
    return bolt;
}

static int pull_out_and_put_back(cm_manager *manager, cm_object_id bolt)
{
    int changes = 0;
    for (int frame = 0; frame <= 200; frame++) {
        changes += rig_step(manager, bolt, pose_at(vec(0, 0, 30 * sin(PI * frame / 200))));
    }
    return changes;
}

TEST(a_steady_drag_allocates_nothing_even_as_mates_come_and_go)
{
    cm_manager *manager = cm_create();
    cm_object_id bolt = add_bolted_plate(manager);
    pull_out_and_put_back(manager, bolt);
    long before = allocations;
    assert_true(before > 0);
    assert_int_equal(pull_out_and_put_back(manager, bolt), 4);
    assert_int_equal(allocations, before);
    cm_destroy(manager);
}

TEST(a_solve_that_runs_out_of_memory_changes_nothing_and_can_be_repeated)
{
    cm_result result = CM_OUT_OF_MEMORY;
    int failures = 0;
    for (; result == CM_OUT_OF_MEMORY; failures++) {
        cm_manager *manager = cm_create();
        cm_object_id bolt = add_bolted_plate(manager);
        cm_grip grip = {.objects = {&bolt, 1}, .target = pose_turn_about(vec(0, 0, 1), vec(0, 0, 0))};
        cm_drag drag = {.grips = &grip, .grip_count = 1};
        failing_allocation = allocations + failures;
        result = cm_solve(manager, &drag, NULL);
        failing_allocation = -1;
        assert_int_equal(pose_equal(rig_pose(manager, bolt), pose_identity()), result != CM_OK);
        assert_int_equal(cm_solve(manager, &drag, NULL), CM_OK);
        assert_same_pose(rig_pose(manager, bolt), grip.target, 1e-5);
        cm_destroy(manager);
    }
    assert_true(failures > 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_steady_drag_allocates_nothing_even_as_mates_come_and_go),
        cmocka_unit_test(a_solve_that_runs_out_of_memory_changes_nothing_and_can_be_repeated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
