// The dense sample, and ways to ask about a scene's parts by name.

#pragma once

#include "cad/modeller/features.h"
#include "support/fixture.h"

#define GEARBOX SOURCE_FOLDER "/assets/samples/gearbox.stpZ"

static inline fitter_scene *open_or_fail(const char *path)
{
    error cause = {""};
    fitter_scene *scene = scene_open(path, NULL, &cause);
    assert_works(scene, cause);
    return scene;
}

static inline int node_named(const fitter_scene *scene, const char *name)
{
    error cause = {""};
    int node = assembly_find(&scene->assembly, name, &cause);
    assert_works(node >= 0, cause);
    return node;
}

static inline int part_named(const fitter_scene *scene, const char *name)
{
    return scene->assembly.nodes.items[node_named(scene, name)].first_part;
}

static inline void expect_description(const fitter_scene *scene, const char *name, const char *expected_text)
{
    char *words = scene_role_description(scene, &scene->start, part_named(scene, name));
    if (strcmp(words, expected_text) != 0) {
        fail_msg("%s is \"%s\", not \"%s\"", name, words, expected_text);
    }
    free(words);
}

static inline fitter_scene *open_sketch(sketch *model)
{
    return open_or_fail(sketch_save(model, "sketch.step", STEP_AP214));
}
