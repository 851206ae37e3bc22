// What Fitter takes from FCL: the distance between two triangles.

#pragma once

#include "base/triangle.h"

// Can be too large where two sides are parallel: use triangle_distance.
double fcl_triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2]);
