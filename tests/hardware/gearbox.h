// The dense sample, and ways to ask about a scene's parts by name.

#pragma once

#include "cad/features.h"
#include "support/fixture.h"

#define GEARBOX SOURCE_FOLDER "/assets/samples/gearbox.stpZ"

static inline scene *open_or_fail(const char *path)
{
    error cause = {""};
    scene *opened = scene_open(path, NULL, &cause);
    assert_works(opened, cause);
    return opened;
}

static inline int node_named(const scene *opened, const char *name)
{
    error cause = {""};
    int node = assembly_find(&opened->assembly, name, &cause);
    assert_works(node >= 0, cause);
    return node;
}

static inline int part_named(const scene *opened, const char *name)
{
    return opened->assembly.nodes.items[node_named(opened, name)].first_part;
}

static inline void expect_description(const scene *opened, const char *name, const char *wanted)
{
    char *words = scene_role_description(opened, &opened->start, part_named(opened, name));
    if (strcmp(words, wanted) != 0) {
        fail_msg("%s is \"%s\", not \"%s\"", name, words, wanted);
    }
    free(words);
}

static inline scene *open_sketch(sketch *model)
{
    return open_or_fail(sketch_save(model, "sketch.step", STEP_AP214));
}
