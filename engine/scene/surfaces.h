// The surfaces by which parts mate. A shape's own come first, and then a cylinder through the crests of each
// thread that it has modelled.

#pragma once

#include "scene/scene.h"

int scene_surface_count(const fitter_scene *scene, int shape);

// Its user data is its index.
cm_surface_def scene_surface(const fitter_scene *scene, int shape, int index);

// Whether the surface is a piece of a modelled thread, for which that cylinder stands.
bool scene_surface_is_hidden(const fitter_scene *scene, int shape, int index);

// The thread that a surface of a part stands for in this state, or NULL.
const thread_form *scene_surface_thread(const fitter_scene *scene, const scene_state *state, int part,
                                        int index);
