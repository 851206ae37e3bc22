// Thousands of random drags through a cluttered cage. Every move that contact lets through is watched, by
// the linker's --wrap, and checked along its length by formulas that share nothing with the contact code.

#include "base/random.h"
#include "support/fixture.h"

enum {
    OBSTACLES = 12,
    DRAGS = REPEATS(2000),
    POINTS_ALONG_A_MOVE = 6
};

#define BALL_RADIUS 7.0
#define HOOK_REACH 24.0

// The ball's mesh lies inside it by up to this.
#define BALL_MESH_ERROR 0.02

typedef struct block {
    box3d box;
    pose3d pose;
} block;

static const box3d hook_boxes[2] = {{{-15, -3, -3}, {15, 3, 3}}, {{9, -3, -3}, {15, 3, 18}}};

static struct {
    block obstacles[OBSTACLES];
    const trial *run;
    double deepest;
    int moves, blocked;
} watch;

static vec3d axis_of(const block *solid_block, int axis)
{
    return quat_rotate(solid_block->pose.rotation, vec_axis(axis));
}

// The least overlap along any of the fifteen axes that could separate two boxes.
static double depth_of_blocks(const block *a, const block *b)
{
    double depth = INFINITY;
    for (int i = 0; i < 15 && depth > 0; i++) {
        vec3d axis = vec_unit(i < 6 ? axis_of(i < 3 ? a : b, i % 3)
                                    : vec_cross(axis_of(a, i % 3), axis_of(b, i / 3 - 2)));
        double overlap = -fabs(vec_dot(
            axis, vec_sub(pose_apply(a->pose, box_centre(a->box)), pose_apply(b->pose, box_centre(b->box)))));
        for (int k = 0; k < 6; k++) {
            overlap += fabs(vec_dot(axis, axis_of(k < 3 ? a : b, k % 3))) *
                       vec_at(box_size((k < 3 ? a : b)->box), k % 3) / 2;
        }
        depth = vec_length(axis) > 0.5 ? lesser(depth, overlap) : depth;
    }
    return depth;
}

static double depth_at(int part, pose3d pose)
{
    double depth = 0;
    for (const block *obstacle = watch.obstacles; obstacle < watch.obstacles + OBSTACLES; obstacle++) {
        vec3d centre = pose_unapply(obstacle->pose, pose.position);
        bool in_reach = box_distance(obstacle->box, box_make(centre, centre)) < HOOK_REACH;
        for (int i = 0; i < 2 && part == OBSTACLES && in_reach; i++) {
            depth = greater(depth, depth_of_blocks(&(block){hook_boxes[i], pose}, obstacle));
        }
        depth = part > OBSTACLES ? greater(depth, BALL_RADIUS - BALL_MESH_ERROR -
                                                      box_distance(obstacle->box, box_make(centre, centre)))
                                 : depth;
    }
    return depth;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
path_verdict __real_collision_test_path(collision_world *world, const part_move *moves, int count,
                                        int64_t work_left, contact_list *stops);
path_verdict __wrap_collision_test_path(collision_world *world, const part_move *moves, int count,
                                        int64_t work_left, contact_list *stops);

path_verdict __wrap_collision_test_path(collision_world *world, const part_move *moves, int count,
                                        int64_t work_left, contact_list *stops)
{
    path_verdict verdict = __real_collision_test_path(world, moves, count, work_left, stops);
    bool clear = verdict == PATH_CLEAR;
    watch.blocked += verdict == PATH_BLOCKED;
    watch.moves += clear;
    for (int i = 0; i < count * POINTS_ALONG_A_MOVE && clear; i++) {
        const part_move *move = &moves[i / POINTS_ALONG_A_MOVE];
        pose3d pose = pose_screw_lerp(watch.run->view->state.poses[move->part], move->pose,
                                      (i % POINTS_ALONG_A_MOVE + 1.0) / POINTS_ALONG_A_MOVE);
        watch.deepest = greater(watch.deepest, depth_at(move->part, pose));
    }
    return verdict;
}

// NOLINTEND(bugprone-reserved-identifier)

static void place(sketch *model, product parent, const char *name, solid body, pose3d pose)
{
    product_place(model->shop, parent, product_part(model->shop, name, body, (colour){0}), pose);
}

// Six walls of 0.5 mm sheet, six bars and sheets at any angle, and a hook and a ball that start clear of
// them.
static trial make_cage(random_generator *generator)
{
    sketch model = sketch_begin();
    product cage = product_assembly(model.shop, "cage");
    const pose3d starts[2] = {pose_at(vec(-25, -25, -25)), pose_at(vec(25, 25, 25))};
    for (int i = 0; i < OBSTACLES; i++) {
        vec3d normal = vec_axis(i % 3);
        block *obstacle = &watch.obstacles[i];
        *obstacle = (block){
            box_around(vec_scale(normal, i < 3 ? 50 : -50), vec_add_scaled(vec(55, 55, 55), normal, -54.75)),
            pose_identity()};
        for (bool clear = i < 6; !clear;
             clear = depth_at(OBSTACLES, starts[0]) == 0 && depth_at(OBSTACLES + 1, starts[1]) == 0) {
            *obstacle = (block){box_around(vec(0, 0, 0), i % 2 ? vec(20, 12, 0.25) : vec(40, 2, 2)),
                                random_pose(generator, 35, 3)};
        }
        place(&model, cage, "obstacle", solid_box(model.shop, obstacle->box), obstacle->pose);
    }
    product_place(model.shop, model.top, cage, pose_identity());
    solid barb = solid_box(model.shop, hook_boxes[1]);
    place(&model, model.top, "hook", solid_joined(model.shop, solid_box(model.shop, hook_boxes[0]), &barb, 1),
          starts[0]);
    place(&model, model.top, "ball", solid_sphere(model.shop, vec(0, 0, 0), BALL_RADIUS), starts[1]);
    return trial_of(&model, "'fixed': ['cage']");
}

static void drag_at_random(trial *run, random_generator *generator, int part)
{
    pose3d start = run->view->state.poses[part];
    pose3d goal = pose_mul(pose_at(start.position),
                           random_pose(generator, random_below(generator, 10) ? 25 : 300, 0.7));
    int frames = 1 + random_below(generator, 6);
    sim_command grab = {.type = SIM_GRAB, .node = run->scene->assembly.parts.items[part].node};
    for (int frame = 0; frame <= frames || run->view->behind; frame++) {
        sim_step(run->sim,
                 &(sim_input){{pose_lerp(pose_at(start.position), goal, lesser((double)frame / frames, 1))},
                              &grab,
                              frame == 0});
        watch.deepest = greater(watch.deepest, depth_at(part, run->view->state.poses[part]));
        assert_true(frame < 2000);
    }
    vec3d reach = vec_abs(run->view->state.poses[part].position);
    assert_true(greater(greater(reach.x, reach.y), reach.z) < 50);
}

TEST(no_drag_goes_deeper_than_the_tolerance_at_or_between_frames)
{
    random_generator generator = {4};
    trial run = make_cage(&generator);
    watch.run = &run;
    double travel = 0;
    for (int drag = 0; drag < DRAGS; drag++) {
        int part = OBSTACLES + (drag % 4 == 0);
        vec3d before = run.view->state.poses[part].position;
        drag_at_random(&run, &generator, part);
        travel += vec_distance(before, run.view->state.poses[part].position);
    }
    print_message("%d moves let through and %d blocked; deepest %.3f mm; %.1f mm a drag\n", watch.moves,
                  watch.blocked, watch.deepest, travel / DRAGS);
    assert_near(watch.deepest, 0, CONTACT_TOLERANCE);

    // Parts that never met anything, or that stuck, would pass too easily.
    assert_true(watch.deepest > 0.01 && watch.blocked > DRAGS && travel > 10 * DRAGS);
    trial_end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_drag_goes_deeper_than_the_tolerance_at_or_between_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
