// Evaluates NURBS surfaces, builds them from curves, and thickens them into walls. A curve is a surface with
// one control point in v. The type is in cad/modeller/nurbs.h, since the modeller takes it too.

#pragma once

#include "base/mesh.h"
#include "base/triangle.h"
#include "cad/modeller/nurbs.h"

enum {
    NURBS_MOST_ORDER = NURBS_MOST_DEGREE + 1,
    NURBS_MOST_FACES = 6
};

// An edge lies where one parameter, `edge / 2`, is least or greatest.
typedef enum nurbs_edge {
    NURBS_EDGE_U0,
    NURBS_EDGE_U1,
    NURBS_EDGE_V0,
    NURBS_EDGE_V1,
    NURBS_EDGE_COUNT
} nurbs_edge;

// The basis functions that are not zero at a parameter: those of control points `first` onward.
typedef struct nurbs_basis {
    int first;
    double values[NURBS_MOST_ORDER], derivatives[NURBS_MOST_ORDER];
} nurbs_basis;

// A surface at one pair of parameters.
typedef struct nurbs_sample {
    double at[2];
    nurbs_basis basis[2];
    double weight;
    vec3d point, tangents[2];
} nurbs_sample;

// A control point times its weight. Rational splines are linear in these.
typedef struct nurbs_weighted_point {
    vec3d scaled_point;
    double weight;
} nurbs_weighted_point;

static inline nurbs_weighted_point nurbs_add_weighted(nurbs_weighted_point sum, nurbs_weighted_point addend,
                                                      double share)
{
    return (nurbs_weighted_point){vec_add_scaled(sum.scaled_point, addend.scaled_point, share),
                                  sum.weight + addend.weight * share};
}

static inline nurbs_weighted_point nurbs_weighted(const nurbs *surface, int index)
{
    return (nurbs_weighted_point){vec_scale(surface->points[index], surface->weights[index]),
                                  surface->weights[index]};
}

static inline int nurbs_point_count(const nurbs *surface)
{
    return surface->count[0] * surface->count[1];
}

// The index of the control point that is `along` in one direction and `across` in the other.
static inline int nurbs_index_along(const nurbs *surface, int direction, int along, int across)
{
    return direction == 0 ? nurbs_index(surface, along, across) : nurbs_index(surface, across, along);
}

// Likewise for one that is `depth` rows in from an edge.
static inline int nurbs_index_by_edge(const nurbs *surface, int edge, int depth, int across)
{
    int direction = edge / 2;
    int along = edge % 2 == 0 ? depth : surface->count[direction] - 1 - depth;
    return nurbs_index_along(surface, direction, along, across);
}

static inline int nurbs_edge_length(const nurbs *surface, int edge)
{
    return surface->count[1 - edge / 2];
}

// The parameter that is a share of the way along a direction.
static inline double nurbs_parameter(const nurbs *surface, int direction, double share)
{
    const double *knots = surface->knots[direction];
    return (1 - share) * knots[0] + share * knots[surface->count[direction]];
}

static inline vec3d nurbs_normal(const nurbs_sample *sample)
{
    return vec_unit(vec_cross(sample->tangents[0], sample->tangents[1]));
}

// ---- nurbs.c ----

// The last knot at or before `t` that begins a span.
int nurbs_span(const nurbs *surface, int direction, double t);

// A span's basis as a blossom, which takes one argument for each degree. Knots as arguments give the control
// points of the same surface on those knots.
nurbs_basis nurbs_blossom(const nurbs *surface, int direction, int span, const double *arguments);
nurbs_basis nurbs_basis_at(const nurbs *surface, int direction, double t);
nurbs_weighted_point nurbs_blend(const nurbs *surface, const nurbs_basis *u, const nurbs_basis *v);
nurbs_sample nurbs_at(const nurbs *surface, double u, double v);

// How far a sample moves for each millimetre that control point (i, j) does.
double nurbs_influence(const nurbs *surface, const nurbs_sample *sample, int i, int j);

// Fills in parameters that cut each span into equal steps, both ends included. Returns how many.
int nurbs_steps(const nurbs *surface, int direction, int per_span, double *out_parameters);
int nurbs_span_count(const nurbs *surface, int direction);

// The direction in which the surface comes back to its start, as a tube does, or -1.
int nurbs_closed_direction(const nurbs *surface);
double nurbs_area(const nurbs *surface);

// ---- building.c ----

void nurbs_edge_curve(const nurbs *surface, int edge, nurbs *out_curve);

// Halves every span in a direction without changing the shape. Returns false if there is no room.
bool nurbs_refine(nurbs *surface, int direction);

// A control point's Greville abscissa: about the parameter at which it has most influence.
double nurbs_greville(const nurbs *surface, int direction, int index);

// Turns values at those parameters, by nurbs_index, into the coefficients of the spline through them.
void nurbs_interpolate(const nurbs *surface, int direction, vec3d *values);

// A cubic of `count` control points, at least 4, through evenly spaced points of a polyline.
void nurbs_follow(const vec3d *points, int point_count, int count, nurbs *out_curve);
void nurbs_circle(vec3d centre, vec3d axis, double radius, nurbs *out_curve);

// Straight lines along v, of `count` control points each, between curves that have the same knots.
void nurbs_loft(const nurbs *from, const nurbs *to, int count, nurbs *out_surface);

void nurbs_reverse(nurbs *curve);

// The Coons patch between curves by edge. Opposite ones have the same knots, and all end on a weight of 1.
void nurbs_fill(const nurbs sides[NURBS_EDGE_COUNT], nurbs *out_surface);

// ---- shell.c ----

// A sheet, or the faces of a wall: the sheet, the face across from it, and then the narrow ones between.
typedef struct nurbs_shell {
    nurbs faces[NURBS_MOST_FACES];
    int count;
} nurbs_shell;

// The wall grows along the normal, or against it if `thickness` is negative. Zero leaves a sheet.
void nurbs_thicken(const nurbs *surface, double thickness, nurbs_shell *out_shell);

// Triangles within about `tolerance` of the faces. Those of a wall are closed and face outward.
triangle_list nurbs_shell_triangles(const nurbs_shell *shell, double tolerance);
