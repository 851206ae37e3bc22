// The quick paths of collision against plain ones that skip nothing.

#include "base/random.h"
#include "collision/broad_phase.h"
#include "hardware/gearbox.h"
#include "proximity/sweep.h"

enum {
    BOXES = 150,
    GROUPS = 3
};

static void count_pair(pair_search *search, int first, int second)
{
    int *visits = search->context;
    visits[first * BOXES + second]++;
}

TEST(the_broad_phase_finds_each_near_pair_of_different_groups_once)
{
    random_generator generator = {7};
    broad_phase tree = broad_phase_create(BOXES);
    box3d boxes[BOXES];
    int groups[BOXES] = {0};
    int found_count = 0;
    for (int round = 0; round < 200; round++) {
        for (int i = 0; i < BOXES; i++) {
            if (round == 0 || random_below(&generator, 4) == 0) {
                vec3d half = vec_abs(random_pose(&generator, 12, 0).position);
                boxes[i] = random_below(&generator, 8)
                               ? box_around(random_pose(&generator, 60, 0).position, half)
                               : box_empty();
                groups[i] = random_below(&generator, GROUPS);
                broad_phase_place(&tree, i, boxes[i]);
                broad_phase_set(&tree, i, boxes[i], groups[i]);
            }
        }
        int *visits = NEW(int, BOXES *BOXES);
        broad_phase_search(&tree, &(pair_search){2, count_pair, visits, &(int64_t){0}});
        for (int i = 0; i < BOXES * BOXES; i++) {
            int first = i / BOXES;
            int second = i % BOXES;
            bool is_near = groups[first] > groups[second] && !box_is_empty(boxes[first]) &&
                           !box_is_empty(boxes[second]) && box_distance(boxes[first], boxes[second]) <= 2;
            assert_int_equal(visits[i], is_near);
            found_count += is_near;
        }
        free(visits);
    }
    assert_true(found_count > 1000);
    broad_phase_free(&tree);
}

static double plain_distance(const mesh_pair *pair, pose3d pose)
{
    affine map = affine_from(pose);
    double least = INFINITY;
    for (int i = 0; i < pair->meshes[0]->shape->mesh.triangles.count; i++) {
        triangle first =
            affine_apply_to_triangle(&map, collision_mesh_inset_triangle(pair->meshes[0], i, pair->inset));
        for (int k = 0; k < pair->meshes[1]->shape->mesh.triangles.count; k++) {
            triangle second = collision_mesh_inset_triangle(pair->meshes[1], k, pair->inset);
            vec3d points[2];
            least = lesser(least, triangle_distance(&first, &second, points));
        }
    }
    return least;
}

static cad_shape turned_shape(const vec3d *corners, int count)
{
    modeller *shop = modeller_create();
    cad_shape shape;
    error cause;
    assert_works(solid_to_shape(shop, solid_revolved(shop, corners, count), &shape, &cause), cause);
    modeller_destroy(shop);
    return shape;
}

// A chamfered pin rattles in a countersunk bush, where rings and shifted boxes decide most.
TEST(distances_and_sweeps_of_round_parts_agree_with_all_pairs_of_triangles)
{
    const vec3d pin[] = {{0, 0, -3},    {0.8, 0, -3}, {1, 0, -2.8}, {1, 0, 0.1},
                         {1.6, 0, 0.1}, {1.6, 0, 1},  {0, 0, 1}};
    const vec3d bush[] = {{1.1, 0, -2}, {2, 0, -2}, {2, 0, 0}, {1.3, 0, 0}, {1.1, 0, -0.2}};
    cad_shape shapes[2] = {turned_shape(pin, COUNT_OF(pin)), turned_shape(bush, COUNT_OF(bush))};
    collision_mesh *meshes[2] = {collision_mesh_create(&shapes[0]), collision_mesh_create(&shapes[1])};
    const bool all[8] = {true, true, true, true, true, true, true, true};
    random_generator generator = {3};
    int verdicts[PATH_UNDECIDED + 1] = {0};
    int64_t work = 0;
    for (int round = 0; round < REPEATS(40); round++) {
        double inset = round % 2 * 0.1;
        mesh_pair pair = {
            {meshes[0], meshes[1]}, inset > 0 ? OVERLAP_INSET : OVERLAP_NONE, {all, all}, .inset = inset};
        pose3d pose = pose_mul(random_pose(&generator, 0.16 + 2 * inset, 0.02),
                               pose_turn_about(vec(0, 0, round), vec(0, 0, 0)));
        mesh_sweep sweep;
        sweep_begin(&sweep, &(mesh_motion){pair, pose_identity(), pose}, UNLIMITED_WORK, &work);
        path_verdict verdict = sweep_run(&sweep, UNLIMITED_WORK);
        verdicts[verdict]++;
        pose3d end = pose_screw_lerp(pose_identity(), pose, sweep_time(&sweep));
        double distance = plain_distance(&pair, end);
        assert_true(distance > 0);
        assert_true(verdict == PATH_CLEAR || distance <= IMPACT_GAP + CHORD_ERROR);
        assert_true(proximity_is_within(&pair, end, distance + 1e-6, &work));
    }
    assert_true(verdicts[PATH_CLEAR] >= REPEATS(9) && verdicts[PATH_BLOCKED] >= REPEATS(9));
    for (int side = 0; side < 2; side++) {
        collision_mesh_destroy(meshes[side]);
        cad_shape_free(&shapes[side]);
    }
}

static double cast_up(collision_world *world, int part)
{
    return collision_cast(
        world, (shape_cast){.parts = &(int_list){&part, 1, 1}, .motion = pose_at(vec(0, 0.5, 9))}, &(int){0});
}

TEST(overlaps_from_the_cache_are_those_that_were_found)
{
    scratch_path("cache");
    fitter_scene *scene = open_or_fail(GEARBOX);
    collision_world *worlds[2];
    for (int i = 0; i < 2; i++) {
        worlds[i] = collision_create(scene);
        assert_true(collision_allow_design(worlds[i], NULL));
    }
    char *shelf = text_format("%s/fitter/overlaps", getenv("XDG_CACHE_HOME"));
    text_list entries = {0};
    assert_true(folder_list(shelf, &entries, &(error){""}));
    assert_int_equal(entries.count, 1);
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        assert_int_equal(collision_intruder(worlds[1], part, NULL), -1);
        assert_near(cast_up(worlds[1], part), cast_up(worlds[0], part), 0);
    }
    text_list_free(&entries);
    free(shelf);
    collision_destroy(worlds[0]);
    collision_destroy(worlds[1]);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_broad_phase_finds_each_near_pair_of_different_groups_once),
        cmocka_unit_test(distances_and_sweeps_of_round_parts_agree_with_all_pairs_of_triangles),
        cmocka_unit_test(overlaps_from_the_cache_are_those_that_were_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
