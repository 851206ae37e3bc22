// A pipe's section: its outside, and its bore at any scale.

#include "design/pipe/pipe.h"

#include <assert.h>
#include <stdlib.h>

#define THINNEST 1e-3

// A cosine or an area that is this near to a bound is on it.
#define ROUNDING 1e-9

// Positive if the way from a through b to c turns left.
static double turning(vec3d a, vec3d b, vec3d c)
{
    return vec_cross(vec_sub(b, a), vec_sub(c, a)).z;
}

static bool sides_meet(vec3d a, vec3d b, vec3d c, vec3d d)
{
    return (turning(a, b, c) * turning(a, b, d) < 0 && turning(c, d, a) * turning(c, d, b) < 0) ||
           vec_distance(segment_nearest(a, b, c), c) < THINNEST ||
           vec_distance(segment_nearest(c, d, a), a) < THINNEST;
}

static bool is_simple(const vec3d *corners, int count)
{
    for (int i = 0; i < count; i++) {
        for (int k = i + 2; k < count - (i == 0); k++) {
            if (sides_meet(corners[i], corners[i + 1], corners[k], corners[(k + 1) % count])) {
                return false;
            }
        }
    }
    return true;
}

static vec3d left_of(vec3d from, vec3d to)
{
    return vec_cross(vec_axis(2), vec_unit(vec_sub(to, from)));
}

// The corners are put in anticlockwise order. Each gets its mitre vector, along which it moves when the sides
// move in by one unit.
static bool set_polygon(pipe_run *run, const vec3d *corners, int count, error *out_error)
{
    if (count < 3 || count > PIPE_MOST_CORNERS) {
        return FAIL(out_error, "a section's polygon has from 3 to %d corners", PIPE_MOST_CORNERS);
    }
    double area = 0;
    for (int i = 2; i < count; i++) {
        area += turning(corners[0], corners[i - 1], corners[i]) / 2;
    }
    bool ok = is_simple(corners, count) && fabs(area) > THINNEST;
    int step = area > 0 ? 1 : count - 1;
    for (int i = 0; i < count && ok; i++) {
        vec3d at = corners[i * step % count];
        vec3d before = left_of(corners[(i + count - 1) * step % count], at);
        vec3d after = left_of(at, corners[(i + 1) * step % count]);
        ok = vec_dot(before, after) > -1 + ROUNDING;
        double mitre_scale = ok ? 1 / (1 + vec_dot(before, after)) : 0;
        PUSH(run->outline, (pipe_corner){at, vec_scale(vec_add(before, after), mitre_scale)});
    }
    return ok || FAIL(out_error, "the section's polygon crosses or touches itself");
}

pipe_corner pipe_round_corner(const pipe_run *run, vec3d outward)
{
    return (pipe_corner){vec_scale(outward, run->radius), vec_negate(outward)};
}

bool pipe_set_section(pipe_run *run, const pipe_def *def, error *out_error)
{
    if (def->polygon.count > 0) {
        return set_polygon(run, def->polygon.items, def->polygon.count, out_error);
    }
    run->radius = def->diameter / 2;
    for (int i = 0; i < PIPE_MOST_CORNERS; i++) {
        double angle = 2 * PI * i / PIPE_MOST_CORNERS;
        PUSH(run->outline, pipe_round_corner(run, vec(cos(angle), sin(angle), 0)));
    }
    return run->radius > THINNEST || FAIL(out_error, "a section needs a diameter or a polygon");
}

vec3d pipe_section_point(const pipe_run *run, pipe_side side, pipe_corner corner, double scale)
{
    double wall = 0;
    if (side == PIPE_BORE) {
        wall = run->inner == PIPE_INNER_SCALED ? run->wall * scale : run->wall;
    }
    bool is_constant = side == PIPE_BORE && run->inner == PIPE_INNER_CONSTANT_BORE;
    return vec_add_scaled(vec_scale(corner.at, is_constant ? 1 : scale), corner.inward, wall);
}

// Each side of the bore is parallel to one of the outside. It must lie within that, and run the same way.
bool pipe_wall_fits(const pipe_run *run, double scale)
{
    if (run->wall == 0) {
        return true;
    }
    int count = run->outline.count;
    vec3d bore[PIPE_MOST_CORNERS] = {0};
    for (int i = 0; i < count; i++) {
        bore[i] = pipe_section_point(run, PIPE_BORE, run->outline.items[i], scale);
    }
    for (int i = 0; i < count; i++) {
        vec3d from = run->outline.items[i].at;
        vec3d to = run->outline.items[(i + 1) % count].at;
        if (vec_dot(vec_sub(bore[(i + 1) % count], bore[i]), vec_unit(vec_sub(to, from))) < THINNEST ||
            vec_dot(vec_add_scaled(bore[i], from, -scale), left_of(from, to)) < THINNEST) {
            return false;
        }
    }
    return run->radius > 0 || is_simple(bore, count);
}

double pipe_section_reach(const pipe_run *run, vec3d along)
{
    double reach = run->radius > 0 ? run->radius * vec_length(along) : -INFINITY;
    for (int i = 0; i < run->outline.count; i++) {
        reach = greater(reach, vec_dot(run->outline.items[i].at, along));
    }
    return reach;
}

// The area of the triangle at a corner, or less than zero if cutting it off would cut the outline.
static double ear_area(const pipe_run *run, const int *left, int count, int corner)
{
    vec3d a = run->outline.items[left[(corner + count - 1) % count]].at;
    vec3d b = run->outline.items[left[corner]].at;
    vec3d c = run->outline.items[left[(corner + 1) % count]].at;
    for (int i = 2; i < count - 1; i++) {
        vec3d other = run->outline.items[left[(corner + i) % count]].at;
        if (lesser(lesser(turning(a, b, other), turning(b, c, other)), turning(c, a, other)) > -ROUNDING) {
            return -1;
        }
    }
    return turning(a, b, c) / 2;
}

// Ear clipping, the largest ear first, which avoids slivers. It is slow for many corners, but a section has
// few.
mesh_triangle *pipe_section_triangles(const pipe_run *run)
{
    assert(run->outline.count >= 3 && run->outline.count <= PIPE_MOST_CORNERS);
    mesh_triangle *triangles = NEW(mesh_triangle, run->outline.count - 2);
    int left[PIPE_MOST_CORNERS] = {0};
    for (int i = 0; i < run->outline.count; i++) {
        left[i] = i;
    }
    for (int count = run->outline.count; count >= 3; count--) {
        int ear = 0;
        for (int i = 1; i < count; i++) {
            if (ear_area(run, left, count, i) > ear_area(run, left, count, ear)) {
                ear = i;
            }
        }
        triangles[count - 3] =
            (mesh_triangle){{left[(ear + count - 1) % count], left[ear], left[(ear + 1) % count]}};
        for (int i = ear; i + 1 < count; i++) {
            left[i] = left[i + 1];
        }
    }
    return triangles;
}
