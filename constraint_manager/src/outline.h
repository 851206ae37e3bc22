// The real outline of a planar face, and whether two faces share area.

#pragma once

#include "storage.h"

typedef struct point2 {
    double x, y;
} point2;

// The face lies on the left.
typedef struct edge2 {
    point2 from, to;
} edge2;

typedef struct rect2 {
    point2 min, max;
} rect2;

typedef struct outline {
    edge2 *edges;
    int count;
    rect2 bounds;
    double area;
    double width; // about how wide the face is where it is narrow
    double error;
} outline;

// Where one face's coordinates fall when it is laid on another.
typedef struct map2 {
    point2 x, y, origin;
} map2;

// Fills in the bounds, area and width from the edges.
void cm_outline_measure(outline *face);

// Whether the faces share a region at least `width` across. If so, `out_shared` bounds it, in the
// coordinates of `below`. `scratch` has room for the edges of both.
bool cm_outlines_share_area(const outline *below, const outline *above, const map2 *below_from_above,
                            double width, edge2 *scratch, rect2 *out_shared);

// Whether some point of a line lies `depth` inside the face. If so, `out_line` is the stretch found.
bool cm_outline_holds_line(const outline *face, edge2 line, double depth, edge2 *out_line);
