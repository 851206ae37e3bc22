// Seeded damage to good files. Each parser must give a sound result or one line of cause.

#include "base/random.h"
#include "cad/files.h"
#include "cad/fitting/fitting.h"
#include "cad/import/formats.h"
#include "cad/import/stl_reader.h"
#include "cad/model/coding.h"
#include "cad/model/stl_writer.h"
#include "task/task.h"

enum {
    MOST_CHANGES = 3,
    LONGEST_INSERTION = 16
};

// Returns whether the content was accepted.
typedef bool fuzz_target(bytes *content, void *context, error *out_error);

static bytes damaged(const bytes *original, random_generator *generator)
{
    static const char *const insertions[] = {"-",  "0",        "1e99",     "1e-320",   "nan",       "\"",
                                             "'",  "[",        "{}",       "null,",    "/*",        "\\S\\",
                                             "\n", "\xff\xfe", "\xe2\x82", " vertex ", " endsolid "};
    bytes mutant = {NEW(char, original->size + (size_t)MOST_CHANGES * LONGEST_INSERTION + 1), original->size};
    memcpy(mutant.data, original->data, original->size);
    for (int changes = 1 + random_below(generator, MOST_CHANGES); changes > 0 && mutant.size > 0; changes--) {
        size_t at = (size_t)random_below(generator, (int)mutant.size);
        int kind = random_below(generator, 8);
        const char *insertion = kind < 2 ? insertions[random_below(generator, COUNT_OF(insertions))] : "";
        size_t dropped_size = 0;
        if (kind == 2) {
            dropped_size = 1;
        } else if (kind == 3) {
            dropped_size = (size_t)random_below(generator, (int)(mutant.size - at) + 1);
        }
        memmove(mutant.data + at + strlen(insertion), mutant.data + at + dropped_size,
                mutant.size - at - dropped_size);
        for (size_t i = 0; insertion[i]; i++) {
            mutant.data[at + i] = insertion[i];
        }
        mutant.size += strlen(insertion) - dropped_size;
        if (kind > 3) {
            mutant.data[at] =
                (char)(kind > 5 ? '0' + random_below(generator, 10) : random_below(generator, 256));
        }
    }

    // An exact fit lets a sanitizer see one byte too far.
    mutant.data[mutant.size] = '\0';
    bytes exact_copy = {memory_copy(mutant.data, mutant.size + 1, 1), mutant.size};
    free(mutant.data);
    return exact_copy;
}

// Frees the good content.
static void fuzz(bytes original, int rounds, fuzz_target *target, void *context)
{
    random_generator generator = {1};
    int accepted_count = 0;
    for (int i = 0; i < rounds; i++) {
        bytes mutant = damaged(&original, &generator);
        error failure = {""};
        bool ok = target(&mutant, context, &failure);
        assert_true(ok || (failure.message[0] && !strchr(failure.message, '\n')));
        accepted_count += ok;
        free(mutant.data);
    }
    assert_in_range(accepted_count, 1, rounds - 1);
    free(original.data);
}

static bytes text_of(const char *text)
{
    return read_now(scratch_file("good", text));
}

static bool try_stl(bytes *content, void *context, error *out_error)
{
    (void)context;
    stl_solid_list solids = {0};
    bool ok = stl_parse(content, &solids, out_error);
    for (int i = 0; i < solids.count && ok; i++) {
        const triangle_list *all = &solids.items[i].triangles;
        for (int k = 0; k < 3 * all->count && ok; k++) {
            ok = vec_length(all->items[k / 3].corners[k % 3]) <= FARTHEST || FAIL(out_error, "too far");
        }
        cad_shape shape = ok ? shape_from_triangles(all) : (cad_shape){0};
        assert_true(isfinite(shape.volume) && shape.mesh.triangles.count <= all->count);
        cad_shape_free(&shape);
    }
    stl_solids_free(&solids);
    return ok;
}

static cad_model small_pin(void)
{
    sketch drawing = sketch_begin();
    sketch_part(&drawing, "pin", solid_cylinder(drawing.shop, vec(0, 0, 0), vec(0, 0, 5), 1));
    return open_model(sketch_save(&drawing, "pin.step", STEP_AP214), (cad_options){0});
}

TEST(stl_and_the_recovery_of_faces_survive_damage)
{
    cad_model pin = small_pin();
    const mesh *pin_mesh = &pin.shapes.items[0].mesh;
    triangle_list all = {0};
    for (int i = 0; i < pin_mesh->triangles.count; i++) {
        PUSH(all, (triangle){{mesh_corner(pin_mesh, i, 0), mesh_corner(pin_mesh, i, 1),
                              mesh_corner(pin_mesh, i, 2)}});
    }
    assert_true(triangles_write_stl(&all, scratch_path("pin.stl"), &(error){""}));
    fuzz(read_now(scratch_path("pin.stl")), 1000, try_stl, NULL);
    fuzz(text_of("solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1e1 "
                 "0\nendloop\nendfacet\nendsolid a\nsolid\nendsolid\n"),
         5000, try_stl, NULL);
    free(all.items);
    cad_model_free(&pin);
}

static bool try_step(bytes *content, void *context, error *out_error)
{
    (void)context;
    encoding_make_utf8(content, PAGE_UNKNOWN);
    bool ok = format_of_content("a.stp", content, &(file_kind){0}, out_error);
    size_t before = content->size;
    step_make_regular(content);
    assert_true(content->size <= before && content->data[content->size] == '\0');
    return ok;
}

TEST(the_tidying_of_step_survives_damage)
{
    char *original =
        text_copy("\xef\xbb\xbfISO-10303-21;\r\n/* c */#1=product('tê\r\nte');\r\nEND-ISO-10303-21;\n");
    fuzz((bytes){original, strlen(original)}, 5000, try_step, NULL);
}

static bool try_entry(bytes *content, void *context, error *out_error)
{
    (void)context;
    coder code = {.bytes = {(uint8_t *)content->data, (int)content->size, 0}, .reading = true};
    cad_model model = {0};
    code_model(&code, &model);
    for (int i = 0; i < model.nodes.count && !code.failed; i++) {
        assert_true(model.nodes.items[i].parent < i && model.nodes.items[i].shape < model.shapes.count);
    }
    cad_model_free(&model);
    return !code.failed || FAIL(out_error, "unsound");
}

TEST(the_decoding_of_models_survives_damage)
{
    cad_model pin = small_pin();
    coder code = {0};
    code_model(&code, &pin);
    fuzz((bytes){(char *)code.bytes.items, (size_t)code.bytes.count}, 1000, try_entry, NULL);
    cad_model_free(&pin);
}

// A task if there is a scene for it, and else a scene.
static bool try_json(bytes *content, void *context, error *out_error)
{
    const char *path = scratch_path("bad.json");
    FILE *file = fopen(path, "wb");
    assert_int_equal(fwrite(content->data, 1, content->size, file), content->size);
    fclose(file);
    task script;
    fitter_scene *scene = context ? NULL : scene_open(path, NULL, out_error);
    bool ok = scene || (context && task_open(path, context, &script, out_error));
    if (ok && context) {
        task_free(&script);
    }
    scene_free(scene);
    return ok;
}

TEST(scenes_and_tasks_survive_damage)
{
    fitter_scene *scene = scene_open(save_bolted_plate("m.stp", 5, STEP_AP214), NULL, &(error){""});
    fuzz(text_of("{'models': ['m.stp'], 'up': 'z', 'fixed': ['plate'], 'clearance': 5.25, 'masses': {'bolt': "
                 "0.125}, 'motions': {'bolt': [1, 0, 0, 10, 0, 1, 0, 20, 0, 0, 1, 30]}}"),
         500, try_json, NULL);
    fuzz(text_of("{'steps': [{'grab': 'bolt'}, {'move': [0, 0, 80.5], 'frames': 120}, {'turn': {'axis': [1, "
                 "2, 3], 'degrees': 40}}, {'release': true}]}"),
         500, try_json, scene);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stl_and_the_recovery_of_faces_survive_damage),
        cmocka_unit_test(the_tidying_of_step_survives_damage),
        cmocka_unit_test(the_decoding_of_models_survives_damage),
        cmocka_unit_test(scenes_and_tasks_survive_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
