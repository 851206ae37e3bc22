#pragma once

#include "scene/scene.h"

// A shaft 20 mm across and 60 mm long, in a fixed bush with a radial gap of 0.2 mm. Each has 51,200 triangles
// on that face. The shaft is the second part, and lies along z.
fitter_scene *make_shaft_scene(void);
