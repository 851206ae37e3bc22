// Seeded properties that hold for any input.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

#include <pthread.h>

enum {
    BODIES = 9,
    JOINTS = BODIES + 1,
    PULLS = 8
};

// A tree of mixed joints with two loops, the first and last bodies fixed, and what is done to it.
typedef struct mechanism {
    pose3d poses[BODIES];

    struct {
        int bodies[2];
        cm_joint_type type;
        vec3d point, axis;
    } joints[JOINTS];

    int held_body;
    pose3d pulls[PULLS];
} mechanism;

typedef struct trial {
    const mechanism *plan;
    uint64_t shuffle_seed; // zero keeps the order
    vec3d offset;
    pose3d results[BODIES];
} trial;

static mechanism make_mechanism(uint64_t seed, double reach)
{
    const cm_joint_type types[] = {CM_REVOLUTE,  CM_CYLINDRICAL, CM_SPHERICAL,
                                   CM_UNIVERSAL, CM_PLANAR,      CM_SPHERICAL};
    random_generator generator = {seed};
    mechanism plan = {.held_body = 1 + random_below(&generator, BODIES - 2)};
    for (int i = 0; i < BODIES; i++) {
        plan.poses[i] = random_pose(&generator, 200, 3);
    }
    for (int i = 0; i < JOINTS; i++) {
        int later_body = i < BODIES - 1 ? i + 1 : 4 + random_below(&generator, BODIES - 5);
        plan.joints[i].bodies[0] = i < BODIES - 1 ? i : random_below(&generator, later_body - 3);
        plan.joints[i].bodies[1] = later_body;
        plan.joints[i].type = types[random_below(&generator, 6)];
        plan.joints[i].point = random_vector(&generator, 200);
        plan.joints[i].axis = random_vector(&generator, 1);
    }
    for (int i = 0; i < PULLS; i++) {
        plan.pulls[i] = pose_mul(plan.poses[plan.held_body], random_pose(&generator, reach, reach / 200));
    }
    return plan;
}

static void choose_order(random_generator *generator, int *order, int count)
{
    for (int i = 0; i < count; i++) {
        order[i] = i;
    }
    if (generator->state) {
        random_shuffle(generator, order, count);
    }
}

static void *run_trial(void *argument)
{
    trial *run = argument;
    const mechanism *plan = run->plan;
    cm_manager *manager = cm_create();
    random_generator generator = {run->shuffle_seed};
    pose3d shift = pose_at(run->offset);
    cm_object_id bodies[BODIES];
    int order[JOINTS];
    choose_order(&generator, order, BODIES);
    for (int i = 0; i < BODIES; i++) {
        bodies[order[i]] = rig_object(manager, (cm_shape_id){0}, pose_mul(shift, plan->poses[order[i]]),
                                      order[i] % (BODIES - 1) == 0);
    }
    choose_order(&generator, order, JOINTS);
    for (int i = 0; i < JOINTS; i++) {
        int k = order[i];
        cm_joint_def def = rig_joint_def(manager, plan->joints[k].type, bodies[plan->joints[k].bodies[0]],
                                         bodies[plan->joints[k].bodies[1]],
                                         vec_add(plan->joints[k].point, run->offset), plan->joints[k].axis);
        rig_add_joint(manager, &def);
    }
    for (int i = 0; i < PULLS; i++) {
        rig_pull(manager, bodies[plan->held_body], vec(0, 0, 0), pose_mul(shift, plan->pulls[i]), 0);
    }
    for (int i = 0; i < BODIES; i++) {
        run->results[i] = rig_pose(manager, bodies[i]);
    }
    cm_destroy(manager);
    return NULL;
}

TEST(results_do_not_depend_on_order_and_nothing_fixed_moves)
{
    int moved_count = 0;
    for (uint64_t seed = 1; seed <= REPEATS(100); seed++) {
        mechanism plan = make_mechanism(seed, 10);
        trial plain_trial = {.plan = &plan};
        trial shuffled_trial = {.plan = &plan, .shuffle_seed = seed};
        run_trial(&plain_trial);
        run_trial(&shuffled_trial);
        for (int i = 0; i < BODIES; i++) {
            assert_same_pose(plain_trial.results[i], shuffled_trial.results[i], 1e-6);
        }
        assert_true(pose_equal(plain_trial.results[0], plan.poses[0]) &&
                    pose_equal(plain_trial.results[BODIES - 1], plan.poses[BODIES - 1]));
        moved_count += pose_distance(plain_trial.results[plan.held_body], plan.poses[plan.held_body],
                                     vec(0, 0, 0), 100) > 1;
    }
    assert_true(moved_count > REPEATS(80)); // the rest happen to be rigid
}

// A wild pull can send followers with freedom to spare down a long, nearly level valley, where rounding
// decides how they settle. They are compared under pulls of the size that a hand makes in a frame.
TEST(results_are_the_same_100_m_from_the_origin)
{
    for (uint64_t seed = 1; seed <= REPEATS(200); seed++) {
        bool wild = seed <= REPEATS(100);
        mechanism plan = make_mechanism(seed, wild ? 10 : 1);
        trial near_trial = {.plan = &plan};
        trial far_trial = {.plan = &plan, .offset = {1e5, -1e5, 1e5}};
        run_trial(&near_trial);
        run_trial(&far_trial);
        for (int i = 0; i < BODIES; i++) {
            if (!wild || i == plan.held_body) {
                assert_same_pose(pose_mul(pose_at(far_trial.offset), near_trial.results[i]),
                                 far_trial.results[i], 1e-3);
            }
        }
    }
}

TEST(two_managers_on_two_threads_do_what_each_does_alone)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        mechanism plan = make_mechanism(seed, 10);
        trial trials[3] = {{.plan = &plan}, {.plan = &plan}, {.plan = &plan}};
        pthread_t threads[2];
        run_trial(&trials[2]);
        for (int i = 0; i < 2; i++) {
            assert_int_equal(pthread_create(&threads[i], NULL, run_trial, &trials[i]), 0);
        }
        for (int i = 0; i < 2; i++) {
            assert_int_equal(pthread_join(threads[i], NULL), 0);
        }
        for (int i = 0; i < 2 * BODIES; i++) {
            assert_true(pose_equal(trials[i / BODIES].results[i % BODIES], trials[2].results[i % BODIES]));
        }
    }
}

enum {
    CROWD = 12,
    ROUNDS_PER_SHAPE = 24
};

// On a coarse grid and square to the axes, so that many surfaces nearly meet.
static rig_shape make_cluttered_shape(cm_manager *manager, random_generator *generator)
{
    rig_shape form =
        rig_block(manager, box_make(vec(-10, -10, -10), vec(10, 10, 10)), (vec3d[]){{0, 0, 0}}, 1, 5);
    for (int i = 0; i < ROUNDS_PER_SHAPE; i++) {
        cm_surface_def def = cm_default_surface_def(i % 4 < 2 ? CM_CYLINDER : (cm_surface_type)(i % 4));
        for (int axis = 0; axis < 3; axis++) {
            def.origin = vec_add_scaled(def.origin, vec_axis(axis), 5 * random_below(generator, 3) - 5);
        }
        def.axis = vec_unit(i % 3 ? vec_axis(random_below(generator, 3)) : vec(1, 1, i % 2));
        def.arc_middle = vec_perpendicular(def.axis);
        def.sweep = i % 5 ? 2 * PI : random_between(generator, 1, 6);
        def.radius = 5;
        def.length = 10;
        def.half_angle = PI / 4;
        def.hollow = random_below(generator, 2);
        rig_add_surface(manager, &form, &def);
    }
    return form;
}

static pose3d nearly_on_grid(random_generator *generator, pose3d world)
{
    pose3d pose = random_pose(generator, 1.2, 0.05);
    for (int axis = 0; axis < 3; axis++) {
        pose.position = vec_add_scaled(pose.position, vec_axis(axis), 5 * random_below(generator, 6));
    }
    vec3d axis = vec_axis(random_below(generator, 3));
    pose.rotation =
        quat_mul(pose.rotation, quat_from_turn(vec_scale(axis, PI / 2 * random_below(generator, 4))));
    return pose_mul(world, pose);
}

static uint64_t fingerprint(const cm_mate_list *mates, int counts[CM_MATE_TYPE_COUNT])
{
    uint64_t sum = 0;
    for (const cm_mate *mate = mates->items; mate < mates->items + mates->count; mate++) {
        uint64_t product = 1;
        for (int side = 0; side < 2; side++) {
            product *= (mate->pair.objects[side].index * 4096U + mate->pair.surfaces[side].index) *
                           0x9e3779b97f4a7c15U +
                       1;
        }
        sum += product;
        counts[mate->type]++;
    }
    return sum;
}

static uint64_t test_all_pairs(cm_manager *manager, const cm_object_id *objects, const rig_shape *forms,
                               int counts[CM_MATE_TYPE_COUNT])
{
    static cm_surface_pair pairs[RIG_MAX_SURFACES * RIG_MAX_SURFACES];
    uint64_t sum = 0;
    for (int i = 0; i < CROWD * CROWD; i++) {
        const rig_shape *first = &forms[i / CROWD % 3];
        const rig_shape *second = &forms[i % CROWD % 3];
        int count = i / CROWD < i % CROWD ? first->surface_count * second->surface_count : 0;
        for (int k = 0; k < count; k++) {
            pairs[k] = (cm_surface_pair){
                {objects[i / CROWD], objects[i % CROWD]},
                {first->surfaces[k / second->surface_count], second->surfaces[k % second->surface_count]}};
        }
        cm_mate_list mates;
        assert_int_equal(cm_recognize(manager, &(cm_search){.pairs = pairs, .pair_count = count}, &mates),
                         CM_OK);
        sum += fingerprint(&mates, counts);
    }
    return sum;
}

TEST(the_cells_find_exactly_what_all_pairs_finds)
{
    int binned_counts[CM_MATE_TYPE_COUNT] = {0};
    int plain_counts[CM_MATE_TYPE_COUNT] = {0};
    for (uint64_t seed = 1; seed <= 20; seed++) {
        random_generator generator = {seed};
        cm_manager *manager = cm_create();
        pose3d world = random_pose(&generator, seed % 2 ? 1e5 : 10, 3);
        rig_shape forms[3];
        cm_object_id objects[CROWD];
        for (int i = 0; i < 3; i++) {
            forms[i] = make_cluttered_shape(manager, &generator);
        }
        for (int i = 0; i < CROWD; i++) {
            objects[i] = rig_object(manager, forms[i % 3].id, nearly_on_grid(&generator, world), false);
        }
        for (int round = 0; round < 3; round++) {
            cm_mate_list mates;
            assert_int_equal(cm_recognize(manager, &(cm_search){0}, &mates), CM_OK);
            uint64_t binned_print = fingerprint(&mates, binned_counts);
            assert_int_equal(binned_print, test_all_pairs(manager, objects, forms, plain_counts));
            for (int i = round; i < CROWD; i += 2) {
                assert_int_equal(cm_set_pose(manager, objects[i], nearly_on_grid(&generator, world)), CM_OK);
            }
        }
        cm_destroy(manager);
    }
    for (int type = 0; type < CM_MATE_TYPE_COUNT; type++) {
        assert_int_equal(binned_counts[type], plain_counts[type]);
        assert_true(binned_counts[type] > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_do_not_depend_on_order_and_nothing_fixed_moves),
        cmocka_unit_test(results_are_the_same_100_m_from_the_origin),
        cmocka_unit_test(two_managers_on_two_threads_do_what_each_does_alone),
        cmocka_unit_test(the_cells_find_exactly_what_all_pairs_finds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
