// Finding the part that a ray points at, or that a hand touches.

#pragma once

#include "assembly/assembly.h"
#include "base/ray.h"

typedef struct pick {
    int part; // or -1
    int face;
    double distance;
    vec3d point;
    vec3d normal; // toward the ray's origin
} pick;

// Looks between two distances along the ray. `skipped` is by part.
pick pick_part(const cad_assembly *assembly, const pose3d *poses, const bool *skipped, ray line,
               double nearest, double farthest);

// The nearest surface within reach of a point. The normal is out of the material.
pick pick_near(const cad_assembly *assembly, const pose3d *poses, const bool *skipped, vec3d point,
               double reach);

// How far along a ray, in the shape's own frame, it is hit; or INFINITY.
double pick_distance(const cad_shape *shape, ray line);
