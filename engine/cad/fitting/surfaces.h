// From one fit for each face to the surfaces of a shape.

#pragma once

#include "cad/model/model.h"

// Joins neighbouring faces that lie on one round surface, such as the halves of a bore, and finds each
// surface's real extent. Fills in the shape's surfaces and edges, and each face's surface.
void surfaces_from_fits(cad_shape *shape, const cm_surface_def *fits);
