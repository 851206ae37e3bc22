// Culling, levels of detail and indirect draws, under the validation layer.

#include "base/triangle.h"
#include "display/offscreen.h"
#include "render/camera.h"
#include "render/internal.h"
#include "render/picture_print.h"
#include "scene/picking.h"
#include "support/process.h"

enum {
    SIDE = 200,
    PIXELS = SIDE * SIDE,
    BALL = 0,
    BAR,
    PLATE,
    KINDS
};

typedef struct stage {
    fitter_scene *scene;
    render_geometry *geometry;
    picture drawing;
    gpu_renderer renderer; // with no device, for its list of draws
} stage;

// Three shapes about 100 mm across. The eye is at the origin and looks along -z.
static stage *open_stage(void)
{
    sketch model = sketch_begin();
    solid hole = solid_cylinder(model.shop, vec(0, 0, -20), vec(0, 0, 20), 25);
    sketch_part(&model, "ball", solid_sphere(model.shop, vec(0, 0, 0), 50));
    sketch_part(&model, "bar",
                solid_bent_bar(model.shop, (vec3d[]){{-50, -40, 0}, {40, -40, 0}, {40, 50, 20}}, 3, 12, 50));
    sketch_part(
        &model, "plate",
        solid_cut(model.shop, solid_cylinder(model.shop, vec(0, 0, -10), vec(0, 0, 10), 50), &hole, 1));
    error failure;
    stage *set = NEW(stage, 1);
    set->scene = scene_open(sketch_save(&model, "shapes.step", STEP_AP214), NULL, &failure);
    assert_works(set->scene, failure);
    set->geometry = geometry_pack(&set->scene->assembly);
    set->renderer = (gpu_renderer){.view_count = 1, .size = {SIDE, SIDE}};
    set->drawing.setting.pixels_per_point = 1;
    set->drawing.views[0] = (render_view){pose_identity(), -0.25, 0.25, -0.25, 0.25, 1, 0};
    picture_begin(&set->drawing, set->scene, set->geometry);
    return set;
}

static void close_stage(stage *set)
{
    draw_list_free(&set->renderer.list);
    picture_free(&set->drawing);
    geometry_free(set->geometry);
    scene_free(set->scene);
    free(set);
}

static render_instance *put(stage *set, int kind, vec3d place)
{
    return picture_add_part(&set->drawing, &set->scene->assembly, kind, pose_at(place));
}

// The level at which an instance is drawn, or -1.
static int level_of(stage *set, int index)
{
    renderer_list_draws(&set->renderer, &set->drawing);
    for (int i = 0; i < set->renderer.list.order.count; i++) {
        if (set->renderer.list.order.items[i].index == index) {
            return set->renderer.list.order.items[i].mesh % DETAIL_LEVELS;
        }
    }
    return -1;
}

TEST(what_no_view_can_see_is_left_out)
{
    stage *set = open_stage();
    const vec3d places[] = {{0, 0, -150},    {0, 0, -4000}, {290, 0, -1000},
                            {400, 0, -1000}, {0, 0, 1000},  {0, 0, -1e5}};
    for (int i = 0; i < COUNT_OF(places); i++) {
        put(set, BALL, places[i]);
        assert_int_equal(level_of(set, i) >= 0, i < 3);
    }
    assert_true(level_of(set, 0) == 0 && level_of(set, 1) > 1);
    set->renderer.view_count = 2;
    set->drawing.views[1] = set->drawing.views[0];
    set->drawing.views[1].world_from_eye.position = vec(0, 0, -3850);
    assert_int_equal(level_of(set, 1), 0);
    close_stage(set);
}

TEST(masks_highlights_and_cut_parts_are_exact)
{
    stage *set = open_stage();
    int shape = put(set, BALL, vec(0, 0, -4000))->shape;
    put(set, BALL, vec(200, 0, -4000));
    put(set, BALL, vec(-200, 0, -1e5));
    set->drawing.setting.is_mask = true;
    assert_true(level_of(set, 0) == 0 && level_of(set, 2) == 0);
    set->drawing.setting.is_mask = false;
    PUSH(set->drawing.highlights,
         (render_highlight){shape, 0, set->drawing.instances.items[1].pose, {255, 0, 0, 255}});
    assert_true(level_of(set, 0) > 0 && level_of(set, 1) == 0);
    set->drawing.setting.has_section = true;
    set->drawing.setting.section_normal = vec(1, 0, 0);
    assert_true(level_of(set, 0) == 0 && level_of(set, 1) == -1);
    close_stage(set);
}

TEST(a_mesh_is_one_draw_and_see_through_parts_go_far_to_near)
{
    stage *set = open_stage();
    for (int i = 0; i < 300; i++) {
        put(set, i % KINDS, vec(0, 0, -100));
    }
    for (int i = 0; i < 3; i++) {
        put(set, BAR, vec(0, 0, -100 - (i + 1) % 3))->colour.a = 100;
    }
    renderer_list_draws(&set->renderer, &set->drawing);
    const draw_list *list = &set->renderer.list;
    assert_int_equal(list->solid.count, KINDS);
    assert_int_equal(list->draws.items[1].instanceCount, 100);
    assert_true(list->order.items[300].index == 301 && list->order.items[301].index == 300 &&
                list->order.items[302].index == 302);
    close_stage(set);
}

static vec3d corner_at(const render_geometry *all, const gpu_shape *shape, uint32_t index)
{
    const float *at = all->vertices.items[shape->first_vertex + (int)all->indices.items[index]].position;
    return vec_add(shape->centre, vec(at[0], at[1], at[2]));
}

static double distance_to_level(const render_geometry *all, const gpu_shape *shape, int level, vec3d point)
{
    index_range range = shape->levels[level].triangles;
    double least = INFINITY;
    for (uint32_t i = range.first; i < range.first + range.count; i += 3) {
        triangle facet = {
            {corner_at(all, shape, i), corner_at(all, shape, i + 1), corner_at(all, shape, i + 2)}};
        least = lesser(least, vec_distance(triangle_nearest(&facet, point), point));
    }
    return least;
}

// The simplifier's error is a mean over nearby faces, so single points may stray twice as far: one pixel.
TEST(coarse_levels_stay_near_the_exact_mesh)
{
    stage *set = open_stage();
    for (int kind = 0; kind < KINDS; kind++) {
        const gpu_shape *shape = &set->geometry->shapes.items[kind];
        const mesh *exact_mesh = &set->scene->assembly.shapes.items[kind].mesh;
        assert_true(shape->level_count >= 3);
        assert_true(shape->levels[shape->level_count - 1].triangles.count <
                    shape->levels[0].triangles.count / 4);
        for (int level = 1; level < shape->level_count; level++) {
            for (int i = 0; i < exact_mesh->vertices.count; i += 7) {
                assert_near(
                    distance_to_level(set->geometry, shape, level, exact_mesh->vertices.items[i].position), 0,
                    2 * shape->levels[level].error);
            }
        }
    }
    close_stage(set);
}

TEST(coarse_edges_follow_the_rims_and_no_seam)
{
    stage *set = open_stage();
    const gpu_shape *plate = &set->geometry->shapes.items[PLATE];
    index_range edges = plate->levels[1].edges;
    double length = 0;
    for (uint32_t i = edges.first; i < edges.first + edges.count; i += 2) {
        length += vec_distance(corner_at(set->geometry, plate, i), corner_at(set->geometry, plate, i + 1));
    }
    assert_true(edges.count < plate->levels[0].edges.count);
    assert_near(length, 2 * PI * 150, 10);
    put(set, PLATE, vec(0, 0, -6000));
    renderer_list_draws(&set->renderer, &set->drawing);
    assert_true(set->renderer.list.solid.count == 1 && set->renderer.list.edges.count == 0);
    close_stage(set);
}

// The caller frees the pixels.
static colour *draw_validated(const picture *drawing)
{
    char *settings_text =
        text_format("khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\n"
                    "khronos_validation.report_flags = error,warn\nkhronos_validation.log_filename = %s\n",
                    scratch_path("layer.log"));
    setenv("VK_LAYER_SETTINGS_PATH", scratch_file("vk_layer_settings.txt", settings_text), true);
    setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation", true);
    free(settings_text);
    error failure;
    bitmap image;
    offscreen *studio = offscreen_open(SIDE, SIDE, 1, &failure);
    assert_works(studio && offscreen_draw(studio, drawing, &image, &failure), failure);
    colour *pixels = memory_copy(image.pixels, PIXELS, sizeof(colour));
    offscreen_close(studio);
    bytes complaints;
    assert_works(file_read(scratch_path("layer.log"), 1U << 20U, &complaints, &failure), failure);
    assert_string_equal(complaints.data, "");
    free(complaints.data);
    return pixels;
}

// A grid of six by six on the screen, each part farther away than the last.
static void put_crowd(stage *set)
{
    for (int i = 0; i < 36; i++) {
        div_t cell = div(i, 6);
        put(set, (cell.quot + cell.rem) % KINDS,
            vec_scale(vec(0.08 * cell.rem - 0.2, 0.08 * cell.quot - 0.2, -1), 1500 * pow(1.07, i)));
    }
}

static bool ray_hits(const stage *set, double x, double y)
{
    ray line = {{0, 0, 0}, vec_unit(vec(x / SIDE / 2 - 0.25, 0.25 - y / SIDE / 2, -1))};
    bool hits = false;
    for (int i = 0; i < set->drawing.instances.count && !hits; i++) {
        const render_instance *instance = &set->drawing.instances.items[i];
        hits = isfinite(pick_distance(&set->scene->assembly.shapes.items[instance->shape],
                                      ray_into(line, instance->pose)));
    }
    return hits;
}

TEST(indirect_draws_put_each_instance_where_rays_find_it)
{
    stage *set = open_stage();
    put_crowd(set);
    set->drawing.setting.is_mask = true;
    colour *mask = draw_validated(&set->drawing);
    int white = 0;
    for (int i = 0; i < PIXELS; i += 7) {
        div_t at = div(i, SIDE);
        if (mask[i].r == 0 || mask[i].r == 255) {
            assert_int_equal(ray_hits(set, at.rem + 0.5, at.quot + 0.5), mask[i].r == 255);
        }
        white += mask[i].r == 255;
    }
    assert_true(white > 200);
    free(mask);
    close_stage(set);
}

// Without edges, since how dark those come out depends on the length of their pieces.
TEST(a_coarse_picture_looks_like_the_exact_one)
{
    stage *set = open_stage();
    for (int i = 0; i < KINDS * DETAIL_LEVELS; i++) {
        set->geometry->shapes.items[i % KINDS].levels[i / KINDS].edges.count = 0;
    }
    put_crowd(set);
    set->drawing.instances.items[4].colour.a = 100;
    colour *pictures[2];
    int64_t triangles[2];
    for (int is_exact = 0; is_exact < 2; is_exact++) {
        for (int kind = 0; kind < KINDS && is_exact; kind++) {
            set->geometry->shapes.items[kind].level_count = 1;
        }
        renderer_list_draws(&set->renderer, &set->drawing);
        triangles[is_exact] = draw_list_triangles(&set->renderer.list);
        pictures[is_exact] = draw_validated(&set->drawing);
    }
    int changed_count = 0;
    for (int i = 0; i < PIXELS; i++) {
        changed_count += abs(pictures[0][i].g - pictures[1][i].g) > 48;
    }
    assert_true(triangles[0] < triangles[1] / 8);
    assert_in_range(changed_count, 0, PIXELS / 200);
    free(pictures[0]);
    free(pictures[1]);
    close_stage(set);
}

TEST(levels_from_the_cache_are_those_that_were_made)
{
    stage *set = open_stage();
    cad_assembly assembly = {0};
    for (int i = 0; i < 10 * KINDS; i++) {
        PUSH(assembly.shapes, set->scene->assembly.shapes.items[i % KINDS]);
    }
    render_geometry *fresh_geometry = geometry_pack(&assembly);
    assert_true(file_exists(scratch_path("fitter/detail")));
    render_geometry *cached_geometry = geometry_pack(&assembly);
    assert_int_equal(cached_geometry->indices.count, fresh_geometry->indices.count);
    assert_memory_equal(cached_geometry->indices.items, fresh_geometry->indices.items,
                        fresh_geometry->indices.count * sizeof(uint32_t));
    for (int i = 0; i < assembly.shapes.count; i++) {
        const gpu_shape *fresh_shape = &fresh_geometry->shapes.items[i];
        assert_true(fresh_shape->level_count > 1 &&
                    cached_geometry->shapes.items[i].level_count == fresh_shape->level_count);
        assert_memory_equal(cached_geometry->shapes.items[i].levels, fresh_shape->levels,
                            sizeof fresh_shape->levels);
    }
    geometry_free(fresh_geometry);
    geometry_free(cached_geometry);
    free(assembly.shapes.items);
    close_stage(set);
}

static bool has_changed(const picture *drawing, fingerprint *last)
{
    fingerprint before = *last;
    *last = picture_fingerprint(drawing);
    return memcmp(&before, last, sizeof before) != 0;
}

TEST(a_picture_needs_drawing_again_only_when_something_in_it_changes)
{
    stage *set = open_stage();
    picture *drawing = &set->drawing;
    render_instance *ball = put(set, BALL, vec(0, 0, -400));
    fingerprint last = picture_fingerprint(drawing);
    PUSH(drawing->tags, (picture_tag){.text = "drawn by the panels"});
    assert_false(has_changed(drawing, &last));
    ball->pose.position.x = 1e-3;
    assert_true(has_changed(drawing, &last));
    ball->tint.a = 80;
    assert_true(has_changed(drawing, &last));
    drawing->views[0].world_from_eye.position.z = 1;
    assert_true(has_changed(drawing, &last));
    drawing->setting.has_section = true;
    assert_true(has_changed(drawing, &last));
    PUSH(drawing->lines, (render_line){.width = 2});
    assert_true(has_changed(drawing, &last));
    close_stage(set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_no_view_can_see_is_left_out),
        cmocka_unit_test(masks_highlights_and_cut_parts_are_exact),
        cmocka_unit_test(a_mesh_is_one_draw_and_see_through_parts_go_far_to_near),
        cmocka_unit_test(coarse_levels_stay_near_the_exact_mesh),
        cmocka_unit_test(coarse_edges_follow_the_rims_and_no_seam),
        cmocka_unit_test(indirect_draws_put_each_instance_where_rays_find_it),
        cmocka_unit_test(a_coarse_picture_looks_like_the_exact_one),
        cmocka_unit_test(levels_from_the_cache_are_those_that_were_made),
        cmocka_unit_test(a_picture_needs_drawing_again_only_when_something_in_it_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
