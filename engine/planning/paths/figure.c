#include "planning/paths/figure.h"

#include <assert.h>
#include <float.h>

// A rod's arm about its length is raised to this share of its size, or one stride would spin it right round.
#define LEAST_ARM_SHARE 0.25

// A faceted round surface strays from the circle by less than this: in the sine of its normal's lean, and as
// a share of the radius.
#define ROUND_LEAN 0.15
#define ROUND_SAG 0.012

// This many radians is no simple share of a whole turn, so it brings no polygon back onto itself.
#define ODD_TURN 2.0

enum {
    POINT_COUNT = 48,
    JACOBI_SWEEPS = 5
};

static triangle_list list_triangles(const part_mover *mover)
{
    triangle_list triangles = {0};
    for (int i = 0; i < mover->parts.count; i++) {
        int part = mover->parts.items[i];
        const mesh *surface = &part_shape(planning_assembly(mover->planning), part)->mesh;
        pose3d pose = mover->planning->scene->start.poses[part];
        for (int index = 0; index < surface->triangles.count; index++) {
            triangle facet;
            for (int corner = 0; corner < 3; corner++) {
                facet.corners[corner] = pose_apply(pose, mesh_corner(surface, index, corner));
            }
            PUSH(triangles, facet);
        }
    }
    return triangles;
}

static void add_outer_product(mat3d *sum, vec3d vector, double weight)
{
    sum->x = vec_add_scaled(sum->x, vector, weight * vector.x);
    sum->y = vec_add_scaled(sum->y, vector, weight * vector.y);
    sum->z = vec_add_scaled(sum->z, vector, weight * vector.z);
}

// The surface's covariance. The middles of a triangle's sides integrate a quadratic exactly.
static mat3d measure_spread(const triangle_list *triangles, vec3d origin, vec3d *out_centroid)
{
    mat3d moments = {0};
    vec3d sum = vec(0, 0, 0);
    double total = DBL_MIN;
    for (int i = 0; i < triangles->count; i++) {
        const vec3d *corners = triangles->items[i].corners;
        double weight =
            vec_length(vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0])));
        for (int side = 0; side < 3; side++) {
            vec3d middle = vec_sub(vec_lerp(corners[side], corners[(side + 1) % 3], 0.5), origin);
            add_outer_product(&moments, middle, weight);
            sum = vec_add_scaled(sum, middle, weight);
            total += weight;
        }
    }
    vec3d mean = vec_scale(sum, 1 / total);
    mat3d spread = {vec_scale(moments.x, 1 / total), vec_scale(moments.y, 1 / total),
                    vec_scale(moments.z, 1 / total)};
    add_outer_product(&spread, mean, -1);
    *out_centroid = vec_add(origin, mean);
    return spread;
}

static double spread_between(const mat3d *spread, quatd axes, int first, int second)
{
    return vec_dot(quat_rotate(axes, vec_axis(first)),
                   mat_apply(spread, quat_rotate(axes, vec_axis(second))));
}

// Jacobi's method turns the axes about each in turn, so that the other two have no covariance.
static quatd find_principal_axes(const mat3d *spread)
{
    quatd axes = quat_identity();
    for (int i = 0; i < 3 * JACOBI_SWEEPS; i++) {
        int first = (i + 1) % 3;
        int second = (i + 2) % 3;
        double excess =
            spread_between(spread, axes, first, first) - spread_between(spread, axes, second, second);
        double covariance = spread_between(spread, axes, first, second);
        double angle = atan2(excess < 0 ? -2 * covariance : 2 * covariance, fabs(excess)) / 2;
        axes = quat_unit(quat_mul(axes, quat_from_turn(vec_scale(vec_axis(i % 3), angle))));
    }
    return axes;
}

// A key or a pin has a face that a turn would push on, however small it is.
static bool has_flank(const triangle_list *triangles, ray axis)
{
    for (int i = 0; i < triangles->count; i++) {
        const triangle *facet = &triangles->items[i];
        vec3d velocity = vec_cross(axis.direction, vec_sub(triangle_centre(facet), axis.origin));
        if (fabs(vec_dot(velocity, triangle_normal(facet))) >
            ROUND_LEAN * vec_length(velocity) + LINEAR_SLOP) {
            return true;
        }
    }
    return false;
}

// A thread's flanks lean too little to show, but a turn takes its vertices off its surface.
static bool turns_onto_itself(part_mover *mover, const mover_figure *figure, int axis)
{
    pose3d turn = pose_mul(figure->frame, pose_turn_about(vec_scale(vec_axis(axis), ODD_TURN), vec(0, 0, 0)));
    for (int i = 0; i < figure->points.count; i++) {
        vec3d point = figure->points.items[i];
        double distance = INFINITY;
        for (int k = 0; k < mover->parts.count; k++) {
            double own =
                collision_distance(mover->world, mover->parts.items[k], pose_apply(turn, point), &(vec3d){0});
            distance = lesser(distance, fabs(own));
        }
        if (distance > ROUND_SAG * vec_length(vec_across(point, vec_axis(axis))) + LINEAR_SLOP) {
            return false;
        }
    }
    return true;
}

// By farthest-point sampling, which starts from the centroid.
static void choose_landmarks(mover_figure *figure)
{
    for (int count = 0; count < LANDMARK_COUNT; count++) {
        double widest = 0;
        for (int i = 0; i < figure->points.count; i++) {
            vec3d point = figure->points.items[i];
            if (figure->round_axis >= 0) {
                point = vec_scale(vec_axis(figure->round_axis), vec_at(point, figure->round_axis));
            }
            double spacing = count == 0 ? vec_length(point) : INFINITY;
            for (int k = 0; k < count; k++) {
                spacing = lesser(spacing, vec_distance(point, figure->landmarks[k]));
            }
            if (spacing > widest) {
                widest = spacing;
                figure->landmarks[count] = point;
            }
        }
    }
}

mover_figure figure_measure(part_mover *mover)
{
    mover_figure figure = {.size = LINEAR_SLOP, .round_axis = -1};
    triangle_list triangles = list_triangles(mover);
    assert(triangles.count > 0);
    mat3d spread = measure_spread(&triangles, mover->centre, &figure.frame.position);
    figure.frame.rotation = find_principal_axes(&spread);
    for (int axis = 0; axis < 3; axis++) {
        double along = spread_between(&spread, figure.frame.rotation, axis, axis);
        figure.arms[axis] = sqrt(greater(spread.x.x + spread.y.y + spread.z.z - along, 0));
        figure.size = greater(figure.size, figure.arms[axis]);
    }
    for (int i = 0; i < POINT_COUNT; i++) {
        const triangle *facet = &triangles.items[random_below(&mover->generator, triangles.count)];
        PUSH(figure.points, pose_unapply(figure.frame, facet->corners[i % 3]));
    }
    mover_place(mover, pose_identity());
    for (int axis = 0; axis < 3; axis++) {
        figure.arms[axis] = greater(figure.arms[axis], LEAST_ARM_SHARE * figure.size);
        ray line = {figure.frame.position, quat_rotate(figure.frame.rotation, vec_axis(axis))};
        if (!has_flank(&triangles, line) && turns_onto_itself(mover, &figure, axis)) {
            figure.round_axis = axis;
        }
    }
    choose_landmarks(&figure);
    free(triangles.items);
    return figure;
}
