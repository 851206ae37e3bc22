// The reduction to rigid groups: it keeps every freedom, spares work, and leaves neighbours alone.

#include "base/random.h"
#include "rig.h"
#include "support/expect.h"

enum {
    MAX_PLATES = 600,
    BOLTS_PER_PLATE = 2
};

// Plates of 10 mm on a base, each bolted twice to the one below it. All the bolts are in loops.
typedef struct tower {
    cm_manager *manager;
    cm_object_id plates[MAX_PLATES], bolts[MAX_PLATES][BOLTS_PER_PLATE];
    int count;
} tower;

// The plates step sideways, as a staircase does, so that every bolt can be drawn.
static void make_tower(tower *out_tower, int count, pose3d placement)
{
    static const vec3d holes[] = {{10, -15, 0}, {10, 15, 0}, {70, -15, 0}, {70, 15, 0}};
    cm_manager *manager = cm_create();
    cm_shape_id plate = rig_block(manager, box_make(vec(0, -30, -10), vec(80, 30, 0)), holes, 4, 3).id;
    cm_shape_id bolt = rig_bolt(manager, 3, 18).id;
    out_tower->manager = manager;
    out_tower->count = count;
    for (int i = 0; i < count; i++) {
        pose3d pose = pose_mul(placement, pose_at(vec(60 * i, 0, 10 * i)));
        out_tower->plates[i] = rig_object(manager, plate, pose, i == 0);
        for (int k = 0; k < BOLTS_PER_PLATE && i > 0; k++) {
            out_tower->bolts[i][k] = rig_object(manager, bolt, pose_mul(pose, pose_at(holes[k])), false);
        }
    }
    assert_int_equal(rig_mate_in_place(manager), 7 * (count - 1));
}

// Draws a bolt right out and puts it back. Returns the work of all frames but the first.
static int64_t draw_and_return(cm_manager *manager, cm_object_id bolt)
{
    pose3d seat = rig_pose(manager, bolt);
    rig_step(manager, bolt, seat);
    int64_t before = cm_get_work(manager);
    int changes = 0;
    for (int frame = 1; frame <= 100; frame++) {
        double height = 30 * sin(PI * frame / 100);
        changes += rig_step(manager, bolt, pose_mul(seat, pose_at(vec(0, 0, height))));
        if (frame == 50) {
            assert_same_pose(rig_pose(manager, bolt), pose_mul(seat, pose_at(vec(0, 0, 30))), 1e-5);
        }
    }
    assert_in_range(changes, 6, 20);
    assert_same_pose(rig_pose(manager, bolt), seat, 1e-4);
    return cm_get_work(manager) - before;
}

TEST(changing_a_mate_costs_the_same_in_a_large_model)
{
    static tower small_tower;
    static tower large_tower;
    make_tower(&small_tower, 20, pose_identity());
    make_tower(&large_tower, MAX_PLATES, pose_identity());
    int64_t small_work = draw_and_return(small_tower.manager, small_tower.bolts[small_tower.count - 1][0]);
    int64_t large_work = draw_and_return(large_tower.manager, large_tower.bolts[large_tower.count - 1][0]);
    assert_in_range(large_work, 1, 3 * small_work);
    cm_destroy(small_tower.manager);
    cm_destroy(large_tower.manager);
}

// A caller draws a part out of a loose group by fixing what it is mated to for as long as it pulls.
TEST(a_bolt_comes_alone_out_of_a_loose_tower_whose_plates_are_held_still)
{
    static tower stack;
    make_tower(&stack, 8, pose_identity());
    assert_int_equal(cm_set_fixed(stack.manager, stack.plates[0], false), CM_OK);
    pose3d top = rig_pose(stack.manager, stack.plates[7]);
    for (int i = 3; i <= 4; i++) {
        assert_int_equal(cm_set_fixed(stack.manager, stack.plates[i], true), CM_OK);
    }
    draw_and_return(stack.manager, stack.bolts[4][0]);
    assert_true(pose_equal(rig_pose(stack.manager, stack.plates[0]), pose_identity()));
    assert_true(pose_equal(rig_pose(stack.manager, stack.plates[7]), top));

    // Once they are freed, the same pull carries the whole tower.
    for (int i = 3; i <= 4; i++) {
        assert_int_equal(cm_set_fixed(stack.manager, stack.plates[i], false), CM_OK);
    }
    pose3d lift = pose_at(vec(0, 0, 30));
    rig_step(stack.manager, stack.bolts[4][0], pose_mul(lift, rig_pose(stack.manager, stack.bolts[4][0])));
    assert_same_pose(rig_pose(stack.manager, stack.plates[0]), lift, 1e-4);
    cm_destroy(stack.manager);
}

// Lists the conflicts of a tower's top plate with a fixed block 1 mm above it, and returns the work.
static int64_t find_conflicts(tower *stack, int64_t max_work, cm_constraint_list *out_conflicts)
{
    cm_mate_list mates;
    assert_int_equal(cm_recognize(stack->manager, &(cm_search){0}, &mates), CM_OK);
    assert_int_equal(mates.count, 1);
    cm_object_id movable_objects[(1 + BOLTS_PER_PLATE) * MAX_PLATES];
    int count = 0;
    for (int i = 1; i < stack->count; i++) {
        movable_objects[count++] = stack->plates[i];
        movable_objects[count++] = stack->bolts[i][0];
        movable_objects[count++] = stack->bolts[i][1];
    }
    assert_int_equal(cm_limit_conflict_work(stack->manager, max_work), CM_OK);
    int64_t before = cm_get_work(stack->manager);
    assert_int_equal(cm_get_conflicts(stack->manager, &mates.items[0].pair,
                                      (cm_object_list){movable_objects, count}, out_conflicts),
                     CM_OK);
    return cm_get_work(stack->manager) - before;
}

TEST(a_limit_on_work_cuts_short_the_search_for_a_long_conflict)
{
    static tower stack;
    make_tower(&stack, 30, pose_identity());
    cm_shape_id block = rig_block(stack.manager, box_make(vec(35, -5, 1), vec(45, 5, 9)), NULL, 0, 0).id;
    rig_object(stack.manager, block, rig_pose(stack.manager, stack.plates[29]), true);
    cm_constraint_list conflicts;
    int64_t full_work = find_conflicts(&stack, 0, &conflicts);
    int least_count = conflicts.count;
    assert_true(least_count >= 29);

    // The first trial and the list of candidates are made whatever the limit, and no later trial is dearer.
    int64_t least_work = find_conflicts(&stack, 1, &conflicts);
    assert_true(least_work < full_work / 3);
    assert_true(conflicts.count > least_count);
    assert_in_range(find_conflicts(&stack, full_work / 2, &conflicts), full_work / 2,
                    full_work / 2 + least_work);
    assert_true(conflicts.count >= least_count);
    assert_int_equal(cm_limit_conflict_work(stack.manager, -1), CM_BAD_VALUE);
    assert_says(cm_last_error(stack.manager), "negative");
    cm_destroy(stack.manager);
}

// Without the bolt, all above it could swing on the other one.
TEST(drawing_a_bolt_leaves_every_other_part_where_it_is_to_the_last_bit)
{
    random_generator random = {1};
    for (int round = 0; round < 20; round++) {
        static tower stack;
        make_tower(&stack, 8, random_pose(&random, 1000, 2));
        pose3d poses[8][2];
        for (int i = 1; i < stack.count; i++) {
            poses[i][0] = rig_pose(stack.manager, stack.plates[i]);
            poses[i][1] = rig_pose(stack.manager, stack.bolts[i][1]);
        }
        draw_and_return(stack.manager, stack.bolts[1 + round % 7][0]);
        for (int i = 1; i < stack.count; i++) {
            assert_true(pose_equal(rig_pose(stack.manager, stack.plates[i]), poses[i][0]));
            assert_true(pose_equal(rig_pose(stack.manager, stack.bolts[i][1]), poses[i][1]));
        }
        cm_destroy(stack.manager);
    }
}

// The crank's axis leans as an exporter's rounding would make it, so a step asks a little of the carriage.
TEST(a_follower_that_could_move_does_not_drift)
{
    cm_manager *manager = cm_create();
    cm_object_id ground = rig_body(manager, true);
    cm_object_id carriage = rig_body(manager, false);
    cm_object_id crank = rig_body(manager, false);
    cm_joint_def rail = rig_joint_def(manager, CM_TRANSLATIONAL, ground, carriage, vec(0, 0, 0), vec_axis(2));
    cm_joint_def hinge = rig_joint_def(manager, CM_REVOLUTE, carriage, crank, vec(0, 0, 0), vec(1e-7, 0, 1));
    rig_add_joint(manager, &rail);
    rig_add_joint(manager, &hinge);
    for (int frame = 1; frame <= 1000; frame++) {
        pose3d target = pose_turn_about(vec(0, 0, 0.02 * frame), vec(0, 0, 0));
        rig_pull(manager, crank, vec(40, 0, 0), target, 0);
        assert_same_pose(rig_pose(manager, crank), target, 1e-3);
        assert_true(pose_equal(rig_pose(manager, carriage), pose_identity()));
    }
    cm_destroy(manager);
}

// The second hinge is on the frame or, so that it closes a loop, on a bracket that slides along the first.
static double turn_on_two_hinges(double size, double spacing, double offset, bool on_bracket)
{
    cm_manager *manager = cm_create();
    cm_object_id frame = rig_body(manager, true);
    cm_shape_id form = rig_block(manager, box_make(vec(0, 0, 0), vec(size, size, size)), NULL, 0, 0).id;
    cm_object_id leaf = rig_object(manager, form, pose_identity(), false);
    cm_object_id holder = frame;
    if (on_bracket) {
        holder = rig_body(manager, false);
        cm_joint_def rail =
            rig_joint_def(manager, CM_TRANSLATIONAL, frame, holder, vec(9, 9, 0), vec_axis(2));
        rig_add_joint(manager, &rail);
    }
    rig_hinge(manager, frame, leaf, vec(0, 0, 0));
    rig_hinge(manager, holder, leaf, vec(offset, 0, spacing));
    for (int degrees = 1; degrees <= 170; degrees++) {
        rig_pull(manager, leaf, vec(size, 0, 0),
                 pose_turn_about(vec(0, 0, radians_from(degrees)), vec(0, 0, 0)), 0);
    }
    double turn_angle = quat_to_turn(rig_pose(manager, leaf).rotation).z;
    cm_destroy(manager);
    return turn_angle;
}

TEST(hinges_within_the_slop_of_one_line_turn_a_part_of_any_size)
{
    const double sizes[] = {1, 4, 60, 2000};
    for (int i = 0; i < 16; i++) {
        double size = sizes[i % 4];
        double spacing = i / 4 % 2 ? 3 : 500;
        bool on_bracket = i >= 8;
        assert_near(turn_on_two_hinges(size, spacing, 0.01, on_bracket), radians_from(170), 1e-2);
        assert_near(turn_on_two_hinges(size, spacing, 0.04, on_bracket), radians_from(170), 1e-2);

        // Farther out of line they lock, but for a joint's play of three times the slop.
        assert_near(2 * turn_on_two_hinges(size, spacing, 2, on_bracket), 0, 0.151);
    }
}

// ---- Against the plain method: the rank of all equations at once ----

enum {
    BODY_COUNT = 9, // the first is fixed
    MAX_JOINTS = 24,
    COLUMN_COUNT = 6 * BODY_COUNT,
    MAX_ROWS = 6 * (MAX_JOINTS + 2)
};

typedef struct plain_joint {
    cm_constraint_id id;
    int bodies[2];
    int axis;
    unsigned locks; // a bit for the slide along the axis and the two after it, then for the turns
    vec3d point;
} plain_joint;

typedef struct machine {
    cm_manager *manager;
    cm_object_id bodies[BODY_COUNT];
    plain_joint joints[MAX_JOINTS];
    int joint_count;
} machine;

typedef struct jacobian {
    double rows[MAX_ROWS][COLUMN_COUNT];
    int count;
} jacobian;

static void add_rows(jacobian *matrix, const plain_joint *joint)
{
    for (unsigned lock = 0; lock < 6; lock++) {
        if (!(joint->locks & 1U << lock)) {
            continue;
        }
        vec3d direction = vec_axis((joint->axis + (int)lock) % 3);
        vec3d force = lock < 3 ? direction : vec(0, 0, 0);
        vec3d torque = lock < 3 ? vec_cross(joint->point, direction) : direction;
        double *row = matrix->rows[matrix->count++];
        for (int i = 0; i < 6; i++) {
            double entry = vec_at(i < 3 ? force : torque, i % 3);
            row[6 * joint->bodies[0] + i] -= entry;
            row[6 * joint->bodies[1] + i] += entry;
        }
    }
}

// Gaussian elimination, which leaves the matrix's rank as it was. The fixed body has no columns.
static int rank_of(jacobian *matrix)
{
    int rank = 0;
    for (int column = 6; column < COLUMN_COUNT && rank < matrix->count; column++) {
        double *top = matrix->rows[rank];
        for (int i = rank + 1; i < matrix->count; i++) {
            double *row = matrix->rows[i];
            for (int k = COLUMN_COUNT - 1; k >= column && fabs(row[column]) > fabs(top[column]); k--) {
                double entry = row[k];
                row[k] = top[k];
                top[k] = entry;
            }
        }
        if (fabs(top[column]) < 1e-9) {
            continue;
        }
        for (int i = ++rank; i < matrix->count; i++) {
            double multiple = matrix->rows[i][column] / top[column];
            for (int k = column; k < COLUMN_COUNT; k++) {
                matrix->rows[i][k] -= multiple * top[k];
            }
        }
    }
    return rank;
}

// A body has as many freedoms as fixing it would add to the rank.
static int plain_freedoms(const machine *mechanism, int body)
{
    int ranks[2];
    for (int pass = 0; pass < 2; pass++) {
        jacobian matrix = {0};
        for (int i = 0; i < mechanism->joint_count; i++) {
            add_rows(&matrix, &mechanism->joints[i]);
        }
        add_rows(&matrix, &(plain_joint){.bodies = {0, body}, .locks = pass * 077U});
        ranks[pass] = rank_of(&matrix);
    }
    return ranks[1] - ranks[0];
}

// Joints lie on a coarse grid and mostly along z, so that many are redundant.
static void add_random_joint(machine *mechanism, random_generator *random, int first)
{
    static const struct {
        cm_joint_type type;
        unsigned locks;
    } kinds[] = {{CM_PLANAR, 061},
                 {CM_CYLINDRICAL, 066},
                 {CM_REVOLUTE, 067},
                 {CM_TRANSLATIONAL, 076},
                 {CM_RIGID, 077}};

    int kind = random_below(random, 9) % 5;
    plain_joint *new_joint = &mechanism->joints[mechanism->joint_count++];
    new_joint->locks = kinds[kind].locks;
    new_joint->bodies[0] = first;
    new_joint->bodies[1] = (first + 1 + random_below(random, BODY_COUNT - 1)) % BODY_COUNT;
    new_joint->axis = (2 + random_below(random, 8) / 6) % 3;
    new_joint->point.x = 40 * random_below(random, 2);
    new_joint->point.y = 40 * random_below(random, 2);
    new_joint->point.z = 0;
    cm_joint_def def =
        rig_joint_def(mechanism->manager, kinds[kind].type, mechanism->bodies[first],
                      mechanism->bodies[new_joint->bodies[1]], new_joint->point, vec_axis(new_joint->axis));
    new_joint->id = rig_add_joint(mechanism->manager, &def);
}

static void change_a_joint(machine *mechanism, random_generator *random, int held_body)
{
    int index = random_below(random, MAX_JOINTS);
    if (index >= mechanism->joint_count) {
        add_random_joint(mechanism, random,
                         random_below(random, 2) ? held_body : random_below(random, BODY_COUNT));
        return;
    }
    assert_int_equal(cm_remove_constraint(mechanism->manager, mechanism->joints[index].id), CM_OK);
    mechanism->joints[index] = mechanism->joints[--mechanism->joint_count];
}

TEST(groups_keep_the_freedoms_of_the_whole_machine_as_its_joints_come_and_go)
{
    random_generator random = {2};
    machine mechanism = {.manager = cm_create()};
    for (int i = 0; i < BODY_COUNT; i++) {
        mechanism.bodies[i] = rig_body(mechanism.manager, i == 0);
    }
    int seen_counts[7] = {0};
    for (int round = 0; round < REPEATS(8000); round++) {
        int held_body = 1 + round / 20 % (BODY_COUNT - 1);
        change_a_joint(&mechanism, &random, held_body);
        rig_pull(mechanism.manager, mechanism.bodies[held_body], vec(0, 0, 0), pose_identity(), 0);
        cm_freedoms freedoms;
        assert_int_equal(
            cm_get_freedoms(mechanism.manager, (cm_object_list){&mechanism.bodies[held_body], 1}, &freedoms),
            CM_OK);
        assert_int_equal(freedoms.count, plain_freedoms(&mechanism, held_body));
        seen_counts[freedoms.count]++;
    }
    assert_true(seen_counts[0] > 0 && seen_counts[1] > 0 && seen_counts[2] > 0 && seen_counts[3] > 0);
    cm_destroy(mechanism.manager);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changing_a_mate_costs_the_same_in_a_large_model),
        cmocka_unit_test(a_bolt_comes_alone_out_of_a_loose_tower_whose_plates_are_held_still),
        cmocka_unit_test(a_limit_on_work_cuts_short_the_search_for_a_long_conflict),
        cmocka_unit_test(drawing_a_bolt_leaves_every_other_part_where_it_is_to_the_last_bit),
        cmocka_unit_test(a_follower_that_could_move_does_not_drift),
        cmocka_unit_test(hinges_within_the_slop_of_one_line_turn_a_part_of_any_size),
        cmocka_unit_test(groups_keep_the_freedoms_of_the_whole_machine_as_its_joints_come_and_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
