#include "scene/surfaces.h"

#include "forms/envelope.h"

#include <assert.h>

static int drawn_count(const fitter_scene *scene, int shape)
{
    return scene->assembly.shapes.items[shape].surfaces.count;
}

int scene_surface_count(const fitter_scene *scene, int shape)
{
    return drawn_count(scene, shape) + scene_modelled_threads(scene, shape)->count;
}

cm_surface_def scene_surface(const fitter_scene *scene, int shape, int index)
{
    assert(index >= 0 && index < scene_surface_count(scene, shape));
    int thread = index - drawn_count(scene, shape);
    if (thread < 0) {
        return scene->assembly.shapes.items[shape].surfaces.items[index];
    }
    cm_surface_def cylinder = envelope_cylinder(&scene_modelled_threads(scene, shape)->items[thread]);
    cylinder.user_data = (uint64_t)index;
    return cylinder;
}

static const thread_form *thread_that_covers(const thread_list *threads, const cm_surface_def *surface)
{
    for (int i = 0; i < threads->count; i++) {
        if (envelope_covers_surface(&threads->items[i], surface)) {
            return &threads->items[i];
        }
    }
    return NULL;
}

bool scene_surface_is_hidden(const fitter_scene *scene, int shape, int index)
{
    cm_surface_def surface = scene_surface(scene, shape, index);
    return index < drawn_count(scene, shape) &&
           thread_that_covers(scene_modelled_threads(scene, shape), &surface);
}

const thread_form *scene_surface_thread(const fitter_scene *scene, const scene_state *state, int part,
                                        int index)
{
    int shape = scene->assembly.parts.items[part].shape;
    cm_surface_def surface = scene_surface(scene, shape, index);
    return thread_that_covers(scene_threads(scene, state, part), &surface);
}
