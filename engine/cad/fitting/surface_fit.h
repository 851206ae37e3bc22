// Recovers planes, cylinders, cones and spheres from points and normals, since exporters often write
// them as splines.

#pragma once

#include "base/mesh.h"

// The result has no extent: a cylinder's or cone's origin is just some point of its axis, where it has
// `radius`. Its sweep is zero if the samples lie on no such surface.
cm_surface_def surface_fit(const mesh_vertex *samples, int count);

// The cylinder nearest to points whose normals are only roughly right. It may be a bad fit, or not finite.
cm_surface_def surface_fit_faceted_cylinder(const mesh_vertex *corners, int count);

// How far a point is from a fitted surface, outward from its axis or centre.
double surface_offset(const cm_surface_def *fit, vec3d point);

// How far from a fitted surface a point of it may be.
double surface_tolerance(const cm_surface_def *fit);
