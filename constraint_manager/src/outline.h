// The real outline of a planar face, and whether two faces share area.

#pragma once

#include "edge_tree.h"

typedef struct outline {
    edge_tree border;
    rect2 bounds;
    double area;
    double width; // about how wide the face is where it is narrow
    double error;
} outline;

// Where one face's coordinates fall when it is laid on another.
typedef struct map2 {
    point2 x, y, origin;
} map2;

// A test that found no shared area. Faces that only interlock, such as a gear and its pocket, are the dearest
// to test, and are tested again in every frame in which they are drawn apart or jammed.
typedef struct outline_miss {
    cm_surface_id surfaces[2];
    map2 map;
    double width;
} outline_miss;

// Builds the border's tree, and fills in the bounds, area and width. Returns false when out of memory.
bool cm_outline_measure(outline *face);

// Whether a face lies so nearly as it did in a miss that testing it again is not worth while.
bool cm_miss_stands(const outline_miss *miss, const outline *above, const map2 *below_from_above,
                    double width);

// Both tests add the edges and tree nodes that they look at to `visits`.

// Whether the faces share a region at least `width` across. If so, `out_shared` bounds it, in the
// coordinates of `below`.
bool cm_outlines_share_area(const outline *below, const outline *above, const map2 *below_from_above,
                            double width, int64_t *visits, rect2 *out_shared);

// Whether some point of a line lies `depth` inside the face. If so, `out_line` is the stretch found.
bool cm_outline_holds_line(const outline *face, edge2 line, double depth, int64_t *visits, edge2 *out_line);
