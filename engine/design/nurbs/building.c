// Making curves, and surfaces from curves.

#include "design/nurbs/nurbs.h"

#include "base/linear.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void space_knots(nurbs *surface, int direction, int degree, int count)
{
    surface->degree[direction] = degree;
    surface->count[direction] = count;
    for (int k = 0; k <= count + degree; k++) {
        surface->knots[direction][k] = clamped((double)(k - degree) / (count - degree), 0, 1);
    }
}

static void copy_knots(nurbs *to, int to_direction, const nurbs *from, int from_direction)
{
    to->degree[to_direction] = from->degree[from_direction];
    to->count[to_direction] = from->count[from_direction];
    memcpy(to->knots[to_direction], from->knots[from_direction], sizeof to->knots[0]);
}

void nurbs_edge_curve(const nurbs *surface, int edge, nurbs *out_curve)
{
    copy_knots(out_curve, 0, surface, 1 - edge / 2);
    space_knots(out_curve, 1, 0, 1);
    for (int k = 0; k < out_curve->count[0]; k++) {
        out_curve->points[k] = surface->points[nurbs_index_by_edge(surface, edge, 0, k)];
        out_curve->weights[k] = surface->weights[nurbs_index_by_edge(surface, edge, 0, k)];
    }
}

// Knot insertion by the Oslo algorithm: each new control point is the blossom of the old surface at its new
// knots. That inserts all the knots in one pass.
bool nurbs_refine(nurbs *surface, int direction)
{
    int count = surface->count[direction] + nurbs_span_count(surface, direction);
    if (count > NURBS_MOST_COUNT) {
        return false;
    }
    const nurbs original = *surface;
    const double *old_knots = original.knots[direction];
    double *knots = surface->knots[direction];
    for (int k = 1, filled = 1; k <= original.count[direction] + original.degree[direction]; k++) {
        if (old_knots[k] > old_knots[k - 1]) {
            knots[filled++] = (old_knots[k - 1] + old_knots[k]) / 2;
        }
        knots[filled++] = old_knots[k];
    }
    surface->count[direction] = count;
    for (int along = 0; along < count; along++) {
        nurbs_basis basis = nurbs_blossom(&original, direction,
                                          nurbs_span(&original, direction, knots[along]), &knots[along + 1]);
        for (int across = 0; across < original.count[1 - direction]; across++) {
            nurbs_weighted_point sum = {0};
            for (int k = 0; k <= original.degree[direction]; k++) {
                sum =
                    nurbs_add_weighted(sum,
                                       nurbs_weighted(&original, nurbs_index_along(&original, direction,
                                                                                   basis.first + k, across)),
                                       basis.values[k]);
            }
            int index = nurbs_index_along(surface, direction, along, across);
            surface->points[index] = vec_scale(sum.scaled_point, 1 / sum.weight);
            surface->weights[index] = sum.weight;
        }
    }
    return true;
}

double nurbs_greville(const nurbs *surface, int direction, int index)
{
    const double *knots = &surface->knots[direction][index + 1];
    double beyond = 0;
    for (int k = 1; k < surface->degree[direction]; k++) {
        beyond += (knots[k] - knots[0]) / surface->degree[direction];
    }
    return knots[0] + beyond;
}

// Collocation at the Greville abscissae. Each coordinate of each line of values is one right side.
void nurbs_interpolate(const nurbs *surface, int direction, vec3d *values)
{
    int count = surface->count[direction];
    int lines = surface->count[1 - direction];
    int width = count + 3 * lines;
    double *rows = NEW(double, count *width);
    for (int i = 0; i < count; i++) {
        double *row = rows + (ptrdiff_t)i * width;
        nurbs_basis basis = nurbs_basis_at(surface, direction, nurbs_greville(surface, direction, i));
        memcpy(&row[basis.first], basis.values, (size_t)(surface->degree[direction] + 1) * sizeof(double));
        for (int line = 0; line < lines; line++) {
            for (int axis = 0; axis < 3; axis++) {
                row[count + 3 * line + axis] =
                    vec_at(values[nurbs_index_along(surface, direction, i, line)], axis);
            }
        }
    }
    linear_solve(rows, count, width);
    for (int i = 0; i < count; i++) {
        for (int line = 0; line < lines; line++) {
            const double *solution = &rows[i * width + count + 3 * line];
            values[nurbs_index_along(surface, direction, i, line)] =
                vec(solution[0], solution[1], solution[2]);
        }
    }
    free(rows);
}

static vec3d along_polyline(const vec3d *points, int count, double distance)
{
    for (int i = 0; i + 1 < count; i++) {
        double length = vec_distance(points[i], points[i + 1]);
        if (distance < length) {
            return vec_lerp(points[i], points[i + 1], distance / length);
        }
        distance -= length;
    }
    return points[count - 1];
}

void nurbs_follow(const vec3d *points, int point_count, int count, nurbs *out_curve)
{
    double length = 0;
    for (int i = 0; i + 1 < point_count; i++) {
        length += vec_distance(points[i], points[i + 1]);
    }
    space_knots(out_curve, 0, 3, count);
    space_knots(out_curve, 1, 0, 1);
    for (int k = 0; k < count; k++) {
        out_curve->points[k] = along_polyline(points, point_count, length * nurbs_greville(out_curve, 0, k));
        out_curve->weights[k] = 1;
    }
    nurbs_interpolate(out_curve, 0, out_curve->points);
}

// Nine control points round a square.
void nurbs_circle(vec3d centre, vec3d axis, double radius, nurbs *out_curve)
{
    static const double knots[] = {0, 0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1, 1};
    static const double round[8] = {1, 1, 0, -1, -1, -1, 0, 1};
    vec3d x = vec_scale(vec_unit(vec_perpendicular(axis)), radius);
    vec3d y = vec_cross(axis, x);
    space_knots(out_curve, 0, 2, 9);
    space_knots(out_curve, 1, 0, 1);
    memcpy(out_curve->knots[0], knots, sizeof knots);
    for (int k = 0; k < 9; k++) {
        out_curve->points[k] = vec_add_scaled(vec_add_scaled(centre, x, round[k % 8]), y, round[(k + 6) % 8]);
        out_curve->weights[k] = k % 2 ? sqrt(0.5) : 1;
    }
}

void nurbs_loft(const nurbs *from, const nurbs *to, int count, nurbs *out_surface)
{
    copy_knots(out_surface, 0, from, 0);
    space_knots(out_surface, 1, lesser_int(3, count - 1), count);
    for (int i = 0; i < from->count[0]; i++) {
        for (int j = 0; j < count; j++) {
            double share = nurbs_greville(out_surface, 1, j);
            out_surface->points[nurbs_index(out_surface, i, j)] =
                vec_lerp(from->points[i], to->points[i], share);
            out_surface->weights[nurbs_index(out_surface, i, j)] =
                from->weights[i] + (to->weights[i] - from->weights[i]) * share;
        }
    }
}

void nurbs_reverse(nurbs *curve)
{
    const nurbs forward = *curve;
    int last_knot = curve->count[0] + curve->degree[0];
    for (int k = 0; k <= last_knot; k++) {
        curve->knots[0][k] =
            forward.knots[0][0] + (forward.knots[0][last_knot] - forward.knots[0][last_knot - k]);
    }
    for (int k = 0; k < curve->count[0]; k++) {
        curve->points[k] = forward.points[curve->count[0] - 1 - k];
        curve->weights[k] = forward.weights[curve->count[0] - 1 - k];
    }
}

static double share_along(const nurbs *curve, int index)
{
    return (nurbs_greville(curve, 0, index) - curve->knots[0][0]) /
           (nurbs_parameter(curve, 0, 1) - curve->knots[0][0]);
}

// Bilinear blending: the two ruled surfaces are added, and the one through the four corners is subtracted.
void nurbs_fill(const nurbs sides[NURBS_EDGE_COUNT], nurbs *out_surface)
{
    const nurbs *left = &sides[NURBS_EDGE_U0];
    const nurbs *right = &sides[NURBS_EDGE_U1];
    const nurbs *bottom = &sides[NURBS_EDGE_V0];
    const nurbs *top = &sides[NURBS_EDGE_V1];
    copy_knots(out_surface, 0, bottom, 0);
    copy_knots(out_surface, 1, left, 0);
    assert(left->count[0] == right->count[0] && bottom->count[0] == top->count[0]);
    int last = left->count[0] - 1;
    for (int i = 0; i < bottom->count[0]; i++) {
        for (int j = 0; j <= last; j++) {
            double u = share_along(bottom, i);
            double v = share_along(left, j);
            vec3d corners = vec_lerp(vec_lerp(left->points[0], left->points[last], v),
                                     vec_lerp(right->points[0], right->points[last], v), u);
            vec3d ruled_point = vec_add(vec_lerp(left->points[j], right->points[j], u),
                                        vec_lerp(bottom->points[i], top->points[i], v));
            out_surface->points[nurbs_index(out_surface, i, j)] = vec_sub(ruled_point, corners);
            out_surface->weights[nurbs_index(out_surface, i, j)] =
                ((1 - u) * left->weights[j] + u * right->weights[j]) *
                ((1 - v) * bottom->weights[i] + v * top->weights[i]);
        }
    }
}
