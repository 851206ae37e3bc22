// What the user has hidden, made see-through or cut away, and so what they can see, point at and touch. None
// of it changes the simulation: a hidden part still collides.

#pragma once

#include "scene/picking.h"
#include "sim/sim.h"

// A plane across one of the model's axes. What lies on its higher side is cut away or, if it is flipped, what
// lies on its lower side.
typedef struct study_section {
    bool is_on, is_flipped;
    int axis;
    double place; // along that axis
} study_section;

typedef struct study_visibility {
    bool *is_hidden, *is_see_through; // by part
    int capacity;                     // of those arrays, which have room for the parts that may be added
    study_section section;
} study_visibility;

// Everything is shown.
study_visibility visibility_create(const fitter_scene *scene);
study_visibility visibility_copy(const study_visibility *visibility);
void visibility_free(study_visibility *visibility);

static inline bool visibility_shows(const study_visibility *visibility, const sim_view *view, int part)
{
    return view->state.present[part] && !visibility->is_hidden[part];
}

// Hides all but a node or, given -1, shows everything and makes it solid.
void visibility_isolate(study_visibility *visibility, const sim_view *view, int node);

// The box round what a node covers or, given -1, round all that is shown.
box3d visibility_box(const study_visibility *visibility, const sim_view *view, int node);

// It points to the side that is cut away.
vec3d visibility_section_normal(const study_section *section);

// What the user sees along a ray: nothing hidden, cut away or held, and what is see-through only if there is
// nothing behind it.
pick visibility_pick(const study_visibility *visibility, const sim_view *view, ray line);

// What a hand touches: nothing hidden or cut away.
pick visibility_pick_near(const study_visibility *visibility, const sim_view *view, vec3d point,
                          double reach);
