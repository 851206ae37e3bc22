// Delaunay refinement in the plane of the parameters. That plane is stretched so that the surface bends about
// as much along either axis, which makes triangles long in the direction in which the surface is straight.

#include "cad/meshing/patch.h"
#include "cad/meshing/triangulation.h"

// The middle of an equilateral triangle is 4/3 as far from a sphere as the middles of its sides are.
#define SIDE_FRACTION_OF_DEFLECTION 0.75

// A side is tested this far from each end. Its middle alone would miss an S, and any simple fraction would
// miss some whole number of a helix's turns.
#define TEST_PLACE 0.309017

// A flat direction counts as bent to this many times the patch's size, which limits the stretch.
#define FLATTEST_RADIUS 20.0

// The step of the finite differences, as a fraction of the parameter's range. A thread has up to hundreds of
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

static vec3d position_at(const mesher *context, const double uv[2])
{
    return context->face->position_at(context->face->surface, uv);
}

// The mean second derivative along one parameter, at points of the outline.
static double mean_bend(const mesher *context, int axis, double size)
{
    const patch_point_list *outline = &context->face->outline;
    double step = DIFFERENCE_STEP * (context->high[axis] - context->low[axis]);
    double sum = 0;
    for (int i = 0; i < BEND_SAMPLES; i++) {
        patch_point point = outline->items[(int64_t)i * outline->count / BEND_SAMPLES];
        double middle = clamped(point.uv[axis], context->low[axis] + step, context->high[axis] - step);
        vec3d places[3];
        for (int k = 0; k < 3; k++) {
            point.uv[axis] = middle + (k - 1) * step;
            places[k] = position_at(context, point.uv);
        }
        vec3d tangent = vec_scale(vec_sub(places[2], places[0]), 0.5);
        vec3d bend = vec_sub(vec_add(places[0], places[2]), vec_scale(places[1], 2));
        sum += vec_length(vec_across(bend, vec_unit(tangent))) +
               vec_dot(tangent, tangent) / (FLATTEST_RADIUS * size);
    }
    return sum / (BEND_SAMPLES * step * step);
}

// Returns false if the outline has no extent.
static bool fit_grid(mesher *context)
{
    const patch_point_list *outline = &context->face->outline;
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
        context->low[axis] = vec_at(range.min, axis);
        context->high[axis] = vec_at(range.max, axis);
        context->scale[axis] =
            sqrt(mean_bend(context, axis, 2 * box_radius(box) + context->face->deflection));
        widest = greater(widest, context->scale[axis] * (context->high[axis] - context->low[axis]));
    }
    for (int axis = 0; axis < 2; axis++) {
        context->scale[axis] *= (GRID_SIZE - 1) / widest;
    }
    return isfinite(context->scale[0] + context->scale[1]);
}

static grid_point on_grid(const mesher *context, const double uv[2])
{
    return (grid_point){llround((uv[0] - context->low[0]) * context->scale[0]),
                        llround((uv[1] - context->low[1]) * context->scale[1])};
}

static int add_point(mesher *context, patch_point point, vec3d projection, int holder)
{
    int index = triangulation_add_point(&context->plane, on_grid(context, point.uv), holder);
    if (index == context->points.count) {
        PUSH(context->points, point);
        PUSH(context->projections, projection);
    }
    return index;
}

static int add_outline_point(mesher *context, int index, int near_point)
{
    patch_point point = context->face->outline.items[index];
    int start = context->plane.triangle_at.items[near_point];
    int holder = triangulation_locate(&context->plane, on_grid(context, point.uv), start);
    return add_point(context, point, position_at(context, point.uv), holder);
}

// The points go in from coarse to fine. In their own order, each could flip a fraction of all the sides.
static bool add_outline(mesher *context)
{
    const patch *face = context->face;
    int count = face->outline.count;
    int *indices = NEW(int, count);
    int stride = 1;
    while (2 * stride < count) {
        stride *= 2;
    }
    indices[0] = add_outline_point(context, 0, 0);
    for (; stride > 0; stride /= 2) {
        for (int i = stride; i < count; i += 2 * stride) {
            indices[i] = add_outline_point(context, i, indices[i - stride]);
        }
    }
    bool ok = true;
    for (int loop = 0, i = 0; loop < face->loop_ends.count; loop++) {
        for (; ok && i < face->loop_ends.items[loop]; i++) {
            ok = triangulation_add_border(&context->plane, indices[i],
                                          indices[patch_next_in_loop(face, loop, i)]);
        }
    }
    free(indices);
    return ok;
}

static patch_point point_between(const mesher *context, int from, int to, double fraction)
{
    patch_point point;
    for (int axis = 0; axis < 2; axis++) {
        double start = context->points.items[from].uv[axis];
        point.uv[axis] = start + fraction * (context->points.items[to].uv[axis] - start);
    }
    point.position = position_at(context, point.uv);
    return point;
}

// How far the surface strays from the chord between two points, taking it for a parabola.
static double side_deviation(const mesher *context, int from, int to)
{
    vec3d start = context->projections.items[from];
    vec3d direction = vec_unit(vec_sub(context->projections.items[to], start));
    double deviation = 0;
    for (int end = 0; end < 2; end++) {
        vec3d position = point_between(context, from, to, end ? 1 - TEST_PLACE : TEST_PLACE).position;
        deviation = greater(deviation, vec_length(vec_across(vec_sub(position, start), direction)));
    }
    return deviation / (4 * TEST_PLACE * (1 - TEST_PLACE));
}

// A border cannot be split, so a triangle on one need be no truer than that border is.
static double allowed_deviation(const mesher *context, const grid_triangle *triangle)
{
    double allowance = SIDE_FRACTION_OF_DEFLECTION * context->face->deflection;
    for (int side = 0; side < 3; side++) {
        if (triangle->is_border[side]) {
            double deviation =
                side_deviation(context, triangle->corners[side], triangle->corners[(side + 1) % 3]);
            allowance = greater(allowance, deviation / SIDE_FRACTION_OF_DEFLECTION);
        }
    }
    return allowance;
}

// The side that strays farthest beyond what both of its triangles allow, or -1.
static int side_to_split(const mesher *context, const grid_triangle *triangle)
{
    int worst_side = -1;
    double worst = allowed_deviation(context, triangle);
    for (int side = 0; side < 3; side++) {
        if (triangle->is_border[side]) {
            continue;
        }
        double deviation =
            side_deviation(context, triangle->corners[side], triangle->corners[(side + 1) % 3]);
        const grid_triangle *neighbour = &context->plane.triangles.items[triangle->neighbours[side]];
        if (deviation > worst && deviation > allowed_deviation(context, neighbour)) {
            worst = deviation;
            worst_side = side;
        }
    }
    return worst_side;
}

static void refine_triangle(mesher *context, int index)
{
    const grid_triangle *triangle = &context->plane.triangles.items[index];
    int side = side_to_split(context, triangle);
    if (side < 0) {
        return;
    }
    patch_point middle =
        point_between(context, triangle->corners[side], triangle->corners[(side + 1) % 3], 0.5);
    int holder = triangulation_locate(&context->plane, on_grid(context, middle.uv), index);
    if (context->plane.triangles.items[holder].is_inside) {
        add_point(context, middle, middle.position, holder);
    }
}

static void refine(mesher *context)
{
    for (int count_before = 0; count_before < context->points.count && context->points.count < MOST_POINTS;) {
        count_before = context->points.count;
        int triangle_count = context->plane.triangles.count;
        for (int i = 0; i < triangle_count; i++) {
            grid_triangle *triangle = &context->plane.triangles.items[i];
            if (triangle->is_inside && triangle->is_changed) {
                triangle->is_changed = false;
                refine_triangle(context, i);
            }
        }
    }
}

// The knots within the outline's range and the middles of their spans, or an even spread if those are few.
static value_list probe_values(const mesher *context, int axis)
{
    value_list values = {0};
    double last = context->low[axis];
    for (int i = 0; i < context->face->knots[axis].count; i++) {
        double knot = context->face->knots[axis].items[i];
        if (knot > last && knot < context->high[axis]) {
            PUSH(values, (last + knot) / 2);
            PUSH(values, knot);
            last = knot;
        }
    }
    PUSH(values, (last + context->high[axis]) / 2);
    if (values.count > MOST_PROBES) {
        for (int i = 0; i < MOST_PROBES; i++) {
            values.items[i] = values.items[(int64_t)i * values.count / MOST_PROBES];
        }
        values.count = MOST_PROBES;
    }
    for (int i = 0, missing = LEAST_PROBES - values.count; i < missing; i++) {
        PUSH(values, context->low[axis] + (i + 0.5) / missing * (context->high[axis] - context->low[axis]));
    }
    return values;
}

static void probe(mesher *context, patch_point point, int holder)
{
    const grid_triangle *triangle = &context->plane.triangles.items[holder];
    vec3d corners[3];
    for (int i = 0; i < 3; i++) {
        corners[i] = context->projections.items[triangle->corners[i]];
    }
    vec3d normal = vec_unit(vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0])));
    point.position = position_at(context, point.uv);
    double height = fabs(vec_dot(vec_sub(point.position, corners[0]), normal));
    if (height > context->face->deflection &&
        height > allowed_deviation(context, triangle) / SIDE_FRACTION_OF_DEFLECTION) {
        add_point(context, point, point.position, holder);
    }
}

// A bump can lie wholly within a triangle, where no side finds it. It cannot hide between the knots.
static void probe_between_sides(mesher *context)
{
    value_list us = probe_values(context, 0);
    value_list vs = probe_values(context, 1);
    int holder = 0;
    for (int i = 0; i < us.count; i++) {
        for (int k = 0; k < vs.count; k++) {
            int row = i % 2 == 0 ? k : vs.count - 1 - k;
            patch_point point = {.uv = {us.items[i], vs.items[row]}};
            holder = triangulation_locate(&context->plane, on_grid(context, point.uv), holder);
            if (context->plane.triangles.items[holder].is_inside) {
                probe(context, point, holder);
            }
        }
    }
    free(us.items);
    free(vs.items);
}

static patch_mesh collect_inside(const mesher *context)
{
    patch_mesh result = {0};
    int *numbers = NEW(int, context->points.count); // from 1, or 0 until a triangle uses the point
    for (int i = 0; i < context->plane.triangles.count; i++) {
        const grid_triangle *triangle = &context->plane.triangles.items[i];
        if (!triangle->is_inside) {
            continue;
        }
        mesh_triangle new_triangle;
        for (int k = 0; k < 3; k++) {
            int point = triangle->corners[k];
            if (numbers[point] == 0) {
                PUSH(result.points, context->points.items[point]);
                numbers[point] = result.points.count;
            }
            new_triangle.corners[k] = numbers[point] - 1;
        }
        PUSH(result.triangles, new_triangle);
    }
    free(numbers);
    return result;
}

patch_mesh patch_triangulate(const patch *face)
{
    mesher context = {.face = face, .plane = triangulation_create()};
    RESIZE(context.points, FRAME_POINTS);
    RESIZE(context.projections, FRAME_POINTS);
    if (fit_grid(&context) && add_outline(&context)) {
        triangulation_find_inside(&context.plane);
        refine(&context);
        probe_between_sides(&context);
        refine(&context);
    }
    patch_mesh result = collect_inside(&context);
    triangulation_free(&context.plane);
    free(context.points.items);
    free(context.projections.items);
    return result;
}

void patch_free(patch *face)
{
    free(face->knots[0].items);
    free(face->knots[1].items);
    free(face->outline.items);
    free(face->loop_ends.items);
    *face = (patch){0};
}

void patch_mesh_free(patch_mesh *result)
{
    free(result->points.items);
    free(result->triangles.items);
    free(result->vertices.items);
    free(result->side_samples.items);
    *result = (patch_mesh){0};
}
