// Taking an exact solid back out of a CAD file, and reshaping it. Failures are as in modeller.h.

#pragma once

#include "cad/modeller/modeller.h"

// The solid of a STEP file that, moved by `shape_from_file`, has the box and the volume of a shape.
bool solid_from_step(modeller *shop, const char *path, pose3d shape_from_file, const cad_shape *target,
                     solid *out_body, error *out_error);

solid solid_moved(modeller *shop, solid body, pose3d motion);

// Moves all that lies beyond a plane along its unit normal. A gap is filled with the section there, and an
// overlap is taken out evenly on both sides.
solid solid_stretched(modeller *shop, solid body, vec3d point, vec3d normal, double distance);

// How many separate bodies it has, or zero if it is unsound or an operation has failed.
int solid_count_bodies(modeller *shop, solid body);
