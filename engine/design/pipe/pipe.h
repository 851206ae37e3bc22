// Makes pipes and ducts, after Roche: a section is carried without twist along a centre line of straights and
// elbows.
//
// Fill in a pipe_def and call pipe_lay, or read a spec with pipe_read. The pipe_run that results can be
// measured, meshed, drawn or made into a solid. tube.h is the simpler case of a round tube from a bender.

#pragma once

#include "base/triangle.h"
#include "cad/modeller/modeller.h"

enum {
    PIPE_MOST_POINTS = 500,
    PIPE_MOST_CORNERS = 64
};

// What the bore does where the outside is scaled.
typedef enum pipe_inner {
    PIPE_INNER_SCALED,
    PIPE_INNER_CONSTANT_BORE,
    PIPE_INNER_CONSTANT_WALL
} pipe_inner;

typedef enum pipe_side {
    PIPE_OUTSIDE,
    PIPE_BORE
} pipe_side;

typedef struct pipe_point {
    vec3d position;
    double radius;    // of its elbow, or zero for a mitre
    double scales[2]; // where its elbow begins and ends
} pipe_point;

typedef struct pipe_scale {
    double distance; // along the centre line, from the pipe's start
    double scale;
} pipe_scale;

typedef struct pipe_def {
    ARRAY(pipe_point) points;
    ARRAY(pipe_scale) scales_along;
    double trim[2];     // how far the pipe stops short of its first and last points
    double diameter;    // unless there is a polygon
    point_list polygon; // in x and y, either way round
    vec3d orientation;  // of the section's y axis at the start, or zero for the first bend's axis
    double wall;        // or zero for a solid bar
    pipe_inner inner;
} pipe_def;

// A straight or an arc, along which the scale changes evenly.
typedef struct pipe_span {
    pose3d start; // its z axis is the tangent
    vec3d turn;   // the axis times the angle, in that frame
    double length;
    double scales[2];
    vec3d slopes[2]; // of a mitre at each end: z for a unit of x and of y
    int points[2];   // those of the definition that it lies between; in an elbow they are the same
} pipe_span;

// A point of the section's outside, and the way to the bore for a wall of unit thickness.
typedef struct pipe_corner {
    vec3d at, inward;
} pipe_corner;

typedef ARRAY(pipe_corner) pipe_outline;

typedef struct pipe_run {
    ARRAY(pipe_span) spans;
    double radius;        // of a round section, or zero
    pipe_outline outline; // anticlockwise; of a round section, the corners of its mesh
    double wall;
    pipe_inner inner;
} pipe_run;

// ---- spec.c ----

struct json_place;

// The object may also have "name" and "colour". On failure nothing is left to free.
bool pipe_read(const struct json_place *spec, pipe_run *out_run, const char **out_name, colour *out_paint);

// ---- pipe.c ----

// Refuses what does not fit, and names the point. On failure nothing is left to free.
bool pipe_lay(const pipe_def *def, pipe_run *out_run, error *out_error);
void pipe_def_free(pipe_def *def);
void pipe_free(pipe_run *run);

// `t` goes from 0 to 1 along a span.
pose3d pipe_frame(const pipe_span *span, double t);
vec3d pipe_surface(const pipe_run *run, const pipe_span *span, pipe_side side, pipe_corner corner, double t);

// The derivative of that by `t`.
vec3d pipe_surface_rate(const pipe_run *run, const pipe_span *span, pipe_side side, pipe_corner corner,
                        double t);

double pipe_length(const pipe_run *run);

// Of the material, on the true surfaces.
double pipe_volume(const pipe_run *run);

static inline int pipe_side_count(const pipe_run *run)
{
    return run->wall > 0 ? 2 : 1;
}

// How many pieces of at most five degrees a span makes.
static inline int pipe_steps(const pipe_span *span)
{
    return 1 + (int)(degrees_from(vec_length(span->turn)) / 5.001);
}

// ---- section.c ----

// Sets the run's radius and outline.
bool pipe_set_section(pipe_run *run, const pipe_def *def, error *out_error);
vec3d pipe_section_point(const pipe_run *run, pipe_side side, pipe_corner corner, double scale);

// The corner of a round section that lies along a vector, at the radius times that vector's length.
pipe_corner pipe_round_corner(const pipe_run *run, vec3d outward);

// Whether at this scale there is a bore, with wall all round it.
bool pipe_wall_fits(const pipe_run *run, double scale);

// How far the outside reaches along a vector, times that vector's length.
double pipe_section_reach(const pipe_run *run, vec3d along);

// Triangles that fill the outline. The caller frees them; there are two fewer than corners.
mesh_triangle *pipe_section_triangles(const pipe_run *run);

// ---- crossing.c ----

// If not, the error names both places. Such a pipe can still be written.
bool pipe_clears_itself(const pipe_run *run, error *out_error);

// ---- output.c and drawing.c ----

// Closed, and facing outward. The caller frees it.
triangle_list pipe_mesh(const pipe_run *run);

// STEP, STL or SVG, by the path's ending.
bool pipe_write(const pipe_run *run, const char *path, const char *name, colour paint, error *out_error);

// A plan and two elevations.
bool pipe_write_drawing(const pipe_run *run, const char *path, const char *name, error *out_error);

// ---- occ_pipe.cpp ----

solid solid_pipe(modeller *shop, const pipe_run *run);
