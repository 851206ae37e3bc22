// Delaunay refinement in the plane of the parameters. That plane is stretched so that the surface bends about
// as much along either axis, which makes triangles long in the direction in which the surface is straight.

#include "cad/meshing/patch.h"
#include "cad/meshing/triangulation.h"

// The middle of an equilateral triangle is 4/3 as far from a sphere as the middles of its sides are.
#define SIDE_SHARE_OF_DEFLECTION 0.75

// A side is tested this far from each end. Its middle alone would miss an S, and any simple fraction would
// miss some whole number of a helix's turns.
#define TEST_PLACE 0.309017

// A flat direction counts as bent to this many times the patch's size, which limits the stretch.
#define FLATTEST_RADIUS 20.0

// The step of the finite differences, as a share of the parameter's range. A thread has up to hundreds of
// turns in that range.
#define DIFFERENCE_STEP 1e-3

enum {
    BEND_SAMPLES = 16,
    LEAST_PROBES = 6, // along each parameter
    MOST_PROBES = 96,
    MOST_POINTS = 1 << 20 // beyond this, the surface is not smooth
};

typedef ARRAY(double) value_list;

typedef struct mesher {
    const patch *face;
    double low[2], high[2]; // of the outline's parameters
    double scale[2];        // from those to the grid
    triangulation plane;
    patch_point_list points;  // by point of the plane
    ARRAY(vec3d) projections; // the same, on the surface itself
} mesher;

static vec3d position_at(const mesher *work, const double uv[2])
{
    return work->face->position_at(work->face->surface, uv);
}

// The mean second derivative along one parameter, at points of the outline.
static double mean_bend(const mesher *work, int axis, double size)
{
    const patch_point_list *outline = &work->face->outline;
    double step = DIFFERENCE_STEP * (work->high[axis] - work->low[axis]);
    double sum = 0;
    for (int i = 0; i < BEND_SAMPLES; i++) {
        patch_point point = outline->items[(int64_t)i * outline->count / BEND_SAMPLES];
        double middle = clamped(point.uv[axis], work->low[axis] + step, work->high[axis] - step);
        vec3d places[3];
        for (int k = 0; k < 3; k++) {
            point.uv[axis] = middle + (k - 1) * step;
            places[k] = position_at(work, point.uv);
        }
        vec3d slope = vec_scale(vec_sub(places[2], places[0]), 0.5);
        vec3d bend = vec_sub(vec_add(places[0], places[2]), vec_scale(places[1], 2));
        sum +=
            vec_length(vec_across(bend, vec_unit(slope))) + vec_dot(slope, slope) / (FLATTEST_RADIUS * size);
    }
    return sum / (BEND_SAMPLES * step * step);
}

// Returns false if the outline has no extent.
static bool fit_grid(mesher *work)
{
    const patch_point_list *outline = &work->face->outline;
    box3d box = box_empty();
    box3d range = box_empty();
    for (int i = 0; i < outline->count; i++) {
        box = box_with_point(box, outline->items[i].position);
        range = box_with_point(range, vec(outline->items[i].uv[0], outline->items[i].uv[1], 0));
    }
    if (!(range.max.x > range.min.x && range.max.y > range.min.y)) {
        return false;
    }
    double widest = 0;
    for (int axis = 0; axis < 2; axis++) {
        work->low[axis] = vec_at(range.min, axis);
        work->high[axis] = vec_at(range.max, axis);
        work->scale[axis] = sqrt(mean_bend(work, axis, 2 * box_radius(box) + work->face->deflection));
        widest = greater(widest, work->scale[axis] * (work->high[axis] - work->low[axis]));
    }
    for (int axis = 0; axis < 2; axis++) {
        work->scale[axis] *= (GRID_SIZE - 1) / widest;
    }
    return isfinite(work->scale[0] + work->scale[1]);
}

static grid_point on_grid(const mesher *work, const double uv[2])
{
    return (grid_point){llround((uv[0] - work->low[0]) * work->scale[0]),
                        llround((uv[1] - work->low[1]) * work->scale[1])};
}

static int add_point(mesher *work, patch_point point, vec3d projection, int holder)
{
    int index = triangulation_add_point(&work->plane, on_grid(work, point.uv), holder);
    if (index == work->points.count) {
        PUSH(work->points, point);
        PUSH(work->projections, projection);
    }
    return index;
}

static int add_outline_point(mesher *work, int index, int near_point)
{
    patch_point point = work->face->outline.items[index];
    int start = work->plane.triangle_at.items[near_point];
    int holder = triangulation_locate(&work->plane, on_grid(work, point.uv), start);
    return add_point(work, point, position_at(work, point.uv), holder);
}

// The points go in from coarse to fine. In their own order, each could flip a share of all the sides.
static bool add_outline(mesher *work)
{
    const patch *face = work->face;
    int count = face->outline.count;
    int *indices = NEW(int, count);
    int stride = 1;
    while (2 * stride < count) {
        stride *= 2;
    }
    indices[0] = add_outline_point(work, 0, 0);
    for (; stride > 0; stride /= 2) {
        for (int i = stride; i < count; i += 2 * stride) {
            indices[i] = add_outline_point(work, i, indices[i - stride]);
        }
    }
    bool ok = true;
    for (int loop = 0, i = 0; loop < face->loop_ends.count; loop++) {
        for (; ok && i < face->loop_ends.items[loop]; i++) {
            ok = triangulation_add_border(&work->plane, indices[i],
                                          indices[patch_next_in_loop(face, loop, i)]);
        }
    }
    free(indices);
    return ok;
}

static patch_point point_between(const mesher *work, int from, int to, double share)
{
    patch_point point;
    for (int axis = 0; axis < 2; axis++) {
        double start = work->points.items[from].uv[axis];
        point.uv[axis] = start + share * (work->points.items[to].uv[axis] - start);
    }
    point.position = position_at(work, point.uv);
    return point;
}

// How far the surface strays from the chord between two points, taking it for a parabola.
static double side_deviation(const mesher *work, int from, int to)
{
    vec3d start = work->projections.items[from];
    vec3d direction = vec_unit(vec_sub(work->projections.items[to], start));
    double deviation = 0;
    for (int end = 0; end < 2; end++) {
        vec3d position = point_between(work, from, to, end ? 1 - TEST_PLACE : TEST_PLACE).position;
        deviation = greater(deviation, vec_length(vec_across(vec_sub(position, start), direction)));
    }
    return deviation / (4 * TEST_PLACE * (1 - TEST_PLACE));
}

// A border cannot be split, so a triangle on one need be no truer than that border is.
static double allowed_deviation(const mesher *work, const grid_triangle *triangle)
{
    double allowance = SIDE_SHARE_OF_DEFLECTION * work->face->deflection;
    for (int side = 0; side < 3; side++) {
        if (triangle->is_border[side]) {
            double deviation =
                side_deviation(work, triangle->corners[side], triangle->corners[(side + 1) % 3]);
            allowance = greater(allowance, deviation / SIDE_SHARE_OF_DEFLECTION);
        }
    }
    return allowance;
}

// The side that strays farthest beyond what both of its triangles allow, or -1.
static int side_to_split(const mesher *work, const grid_triangle *triangle)
{
    int worst_side = -1;
    double worst = allowed_deviation(work, triangle);
    for (int side = 0; side < 3; side++) {
        if (triangle->is_border[side]) {
            continue;
        }
        double deviation = side_deviation(work, triangle->corners[side], triangle->corners[(side + 1) % 3]);
        const grid_triangle *neighbour = &work->plane.triangles.items[triangle->neighbours[side]];
        if (deviation > worst && deviation > allowed_deviation(work, neighbour)) {
            worst = deviation;
            worst_side = side;
        }
    }
    return worst_side;
}

static void refine_triangle(mesher *work, int index)
{
    const grid_triangle *triangle = &work->plane.triangles.items[index];
    int side = side_to_split(work, triangle);
    if (side < 0) {
        return;
    }
    patch_point middle = point_between(work, triangle->corners[side], triangle->corners[(side + 1) % 3], 0.5);
    int holder = triangulation_locate(&work->plane, on_grid(work, middle.uv), index);
    if (work->plane.triangles.items[holder].is_inside) {
        add_point(work, middle, middle.position, holder);
    }
}

static void refine(mesher *work)
{
    for (int count_before = 0; count_before < work->points.count && work->points.count < MOST_POINTS;) {
        count_before = work->points.count;
        int triangle_count = work->plane.triangles.count;
        for (int i = 0; i < triangle_count; i++) {
            grid_triangle *triangle = &work->plane.triangles.items[i];
            if (triangle->is_inside && triangle->is_changed) {
                triangle->is_changed = false;
                refine_triangle(work, i);
            }
        }
    }
}

// The knots within the outline's range and the middles of their spans, or an even spread if those are few.
static value_list probe_values(const mesher *work, int axis)
{
    value_list values = {0};
    double last = work->low[axis];
    for (int i = 0; i < work->face->knots[axis].count; i++) {
        double knot = work->face->knots[axis].items[i];
        if (knot > last && knot < work->high[axis]) {
            PUSH(values, (last + knot) / 2);
            PUSH(values, knot);
            last = knot;
        }
    }
    PUSH(values, (last + work->high[axis]) / 2);
    if (values.count > MOST_PROBES) {
        for (int i = 0; i < MOST_PROBES; i++) {
            values.items[i] = values.items[(int64_t)i * values.count / MOST_PROBES];
        }
        values.count = MOST_PROBES;
    }
    for (int i = 0, missing = LEAST_PROBES - values.count; i < missing; i++) {
        PUSH(values, work->low[axis] + (i + 0.5) / missing * (work->high[axis] - work->low[axis]));
    }
    return values;
}

static void probe(mesher *work, patch_point point, int holder)
{
    const grid_triangle *triangle = &work->plane.triangles.items[holder];
    vec3d corners[3];
    for (int i = 0; i < 3; i++) {
        corners[i] = work->projections.items[triangle->corners[i]];
    }
    vec3d normal = vec_unit(vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0])));
    point.position = position_at(work, point.uv);
    double height = fabs(vec_dot(vec_sub(point.position, corners[0]), normal));
    if (height > work->face->deflection &&
        height > allowed_deviation(work, triangle) / SIDE_SHARE_OF_DEFLECTION) {
        add_point(work, point, point.position, holder);
    }
}

// A bump can lie wholly within a triangle, where no side finds it. It cannot hide between the knots.
static void probe_between_sides(mesher *work)
{
    value_list us = probe_values(work, 0);
    value_list vs = probe_values(work, 1);
    int holder = 0;
    for (int i = 0; i < us.count; i++) {
        for (int k = 0; k < vs.count; k++) {
            patch_point point = {.uv = {us.items[i], vs.items[i % 2 ? vs.count - 1 - k : k]}};
            holder = triangulation_locate(&work->plane, on_grid(work, point.uv), holder);
            if (work->plane.triangles.items[holder].is_inside) {
                probe(work, point, holder);
            }
        }
    }
    free(us.items);
    free(vs.items);
}

static patch_mesh collect_inside(const mesher *work)
{
    patch_mesh meshed = {0};
    int *numbers = NEW(int, work->points.count); // from 1, or 0 until a triangle uses the point
    for (int i = 0; i < work->plane.triangles.count; i++) {
        const grid_triangle *triangle = &work->plane.triangles.items[i];
        if (!triangle->is_inside) {
            continue;
        }
        mesh_triangle kept;
        for (int k = 0; k < 3; k++) {
            int point = triangle->corners[k];
            if (numbers[point] == 0) {
                PUSH(meshed.points, work->points.items[point]);
                numbers[point] = meshed.points.count;
            }
            kept.corners[k] = numbers[point] - 1;
        }
        PUSH(meshed.triangles, kept);
    }
    free(numbers);
    return meshed;
}

patch_mesh patch_triangulate(const patch *face)
{
    mesher work = {.face = face, .plane = triangulation_create()};
    RESIZE(work.points, FRAME_POINTS);
    RESIZE(work.projections, FRAME_POINTS);
    if (fit_grid(&work) && add_outline(&work)) {
        triangulation_find_inside(&work.plane);
        refine(&work);
        probe_between_sides(&work);
        refine(&work);
    }
    patch_mesh meshed = collect_inside(&work);
    triangulation_free(&work.plane);
    free(work.points.items);
    free(work.projections.items);
    return meshed;
}

void patch_free(patch *face)
{
    free(face->knots[0].items);
    free(face->knots[1].items);
    free(face->outline.items);
    free(face->loop_ends.items);
    *face = (patch){0};
}

void patch_mesh_free(patch_mesh *meshed)
{
    free(meshed->points.items);
    free(meshed->triangles.items);
    free(meshed->vertices.items);
    free(meshed->side_samples.items);
    *meshed = (patch_mesh){0};
}
