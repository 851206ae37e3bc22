// Finds the surfaces that can mate: fits a plane, cylinder, cone or sphere to each face of a mesh, and joins
// the pieces of one surface. Where there are only loose triangles, it first finds the faces.

#pragma once

#include "base/triangle.h"
#include "cad/model/model.h"

typedef struct shape_builder {
    cad_shape shape;

    // For the face being added: the point of the true surface for the middle of each side of each triangle.
    ARRAY(mesh_vertex) samples;

    ARRAY(cm_surface_def) fits; // by face, without extents; the sweep is zero if nothing fits
} shape_builder;

// A face is its vertices, then its triangles, then this call. A normal may be zero where it is undefined.
void shape_add_vertex(shape_builder *builder, mesh_vertex vertex);
void shape_add_triangle(shape_builder *builder, mesh_triangle corners, const mesh_vertex side_samples[3]);
void shape_end_face(shape_builder *builder, colour face_colour, bool encloses);

// Hands over the shape, and leaves the builder empty.
cad_shape shape_finish(shape_builder *builder);

// The shape has no triangles if none of these has any area.
cad_shape shape_from_triangles(const triangle_list *triangles);
