#include "cad/fitting/surface_fit.h"

#include "base/linear.h"

#include <assert.h>

// Exporters approximate to about a hundredth of a millimetre.
#define LEAST_TOLERANCE 0.005
#define RELATIVE_TOLERANCE 5e-4
#define LARGEST_TOLERANCE_RADIUS 200.0 // the tolerance grows with the radius up to this

// Radians between a sample's normal and the fitted one.
#define NORMAL_TOLERANCE 0.02

enum {
    MAX_UNKNOWNS = 5,
    REFINEMENTS = 4,
    POWER_ITERATIONS = 4
};

typedef struct cloud {
    const mesh_vertex *samples;
    int count;
    vec3d centre, mean_normal;
} cloud;

// Normal equations; the last column is the right side.
typedef struct least_squares {
    double sums[MAX_UNKNOWNS][MAX_UNKNOWNS + 1];
} least_squares;

static void add_equation(least_squares *system, const double terms[MAX_UNKNOWNS + 1])
{
    for (int i = 0; i < MAX_UNKNOWNS; i++) {
        for (int k = 0; k <= MAX_UNKNOWNS; k++) {
            system->sums[i][k] += terms[i] * terms[k];
        }
    }
}

// Normal equations are never indefinite, so they need no pivoting. An unknown that no equation mentions comes
// out zero.
//
// A mesh is fitted several times for each of its facets. Eigen's fixed-size LDLT gives the same answers, but
// took 158 ns for such a system where this takes 82.
static void solve(least_squares *system, double out_unknowns[MAX_UNKNOWNS])
{
    linear_solve((double *)system->sums, MAX_UNKNOWNS, MAX_UNKNOWNS + 1);
    for (int i = 0; i < MAX_UNKNOWNS; i++) {
        out_unknowns[i] = system->sums[i][MAX_UNKNOWNS];
    }
}

// The direction in which the normals spread least about `middle`: the smallest eigenvector of their scatter
// matrix. That is the largest of its adjugate, which power iteration finds even if the matrix is singular.
static vec3d least_spread(const cloud *points, vec3d middle)
{
    mat3d spread = {0};
    for (int i = 0; i < points->count; i++) {
        vec3d n = vec_sub(points->samples[i].normal, middle);
        spread = (mat3d){vec_add_scaled(spread.x, n, n.x), vec_add_scaled(spread.y, n, n.y),
                         vec_add_scaled(spread.z, n, n.z)};
    }
    mat3d adjugate = {vec_cross(spread.y, spread.z), vec_cross(spread.z, spread.x),
                      vec_cross(spread.x, spread.y)};
    vec3d direction = vec_axis(vec_largest_axis(vec(adjugate.x.x, adjugate.y.y, adjugate.z.z)));
    for (int i = 0; i < POWER_ITERATIONS; i++) {
        direction = vec_unit(mat_apply(&adjugate, direction));
    }
    return direction;
}

static cm_surface_def fit_plane(const cloud *points)
{
    return (cm_surface_def){
        .type = CM_PLANE, .origin = points->centre, .axis = vec_unit(points->mean_normal)};
}

// Kasa's algebraic fit, which needs no first guess, of a sphere or of a circle across `axis`:
// |p|^2 = 2 p.c + k is linear in c and k.
static cm_surface_def fit_round(const cloud *points, cm_surface_type type, vec3d axis)
{
    mat3d frame = mat_from_quat(type == CM_SPHERE ? quat_identity() : quat_between(vec_axis(2), axis));
    least_squares system = {0};
    for (int i = 0; i < points->count; i++) {
        vec3d offset = vec_sub(points->samples[i].position, points->centre);
        vec3d p = vec(vec_dot(offset, frame.x), vec_dot(offset, frame.y), type == CM_SPHERE ? offset.z : 0);
        add_equation(&system, (double[]){2 * p.x, 2 * p.y, 2 * p.z, 1, 0, vec_dot(p, p)});
    }
    double unknowns[MAX_UNKNOWNS];
    solve(&system, unknowns);
    vec3d centre = vec(unknowns[0], unknowns[1], unknowns[2]);
    return (cm_surface_def){.type = type,
                            .origin = vec_add(points->centre, mat_apply(&frame, centre)),
                            .axis = frame.z,
                            .radius = sqrt(unknowns[3] + vec_dot(centre, centre))};
}

static cm_surface_def fit_cylinder(const cloud *points)
{
    return fit_round(points, CM_CYLINDER, least_spread(points, vec(0, 0, 0)));
}

static cm_surface_def fit_sphere(const cloud *points)
{
    return fit_round(points, CM_SPHERE, vec(0, 0, 0));
}

// Seen along the axis, each point is the centre plus its own radius along its normal.
static cm_surface_def fit_cone(const cloud *points)
{
    mat3d frame = mat_from_quat(quat_between(vec_axis(2), least_spread(points, points->mean_normal)));
    least_squares system = {0};
    for (int i = 0; i < points->count; i++) {
        vec3d offset = vec_sub(points->samples[i].position, points->centre);
        vec3d outward = vec_unit(vec_across(points->samples[i].normal, frame.z));
        double height = vec_dot(offset, frame.z);
        double x = vec_dot(outward, frame.x);
        double y = vec_dot(outward, frame.y);
        add_equation(&system, (double[]){1, 0, x, x * height, 0, vec_dot(offset, frame.x)});
        add_equation(&system, (double[]){0, 1, y, y * height, 0, vec_dot(offset, frame.y)});
    }
    double unknowns[MAX_UNKNOWNS];
    solve(&system, unknowns);
    vec3d origin = vec_add(points->centre, mat_apply(&frame, vec(unknowns[0], unknowns[1], 0)));
    return (cm_surface_def){.type = CM_CONE,
                            .origin = origin,
                            .axis = vec_negate_if(frame.z, unknowns[2] * unknowns[3] < 0),
                            .radius = fabs(unknowns[2]),
                            .half_angle = atan(fabs(unknowns[3]))};
}

static vec3d outward_at(const cm_surface_def *fit, vec3d point)
{
    vec3d offset = vec_sub(point, fit->origin);
    if (fit->type == CM_PLANE) {
        return fit->axis;
    }
    if (fit->type == CM_SPHERE) {
        return vec_unit(offset);
    }
    return vec_add_scaled(vec_scale(vec_unit(vec_across(offset, fit->axis)), cos(fit->half_angle)), fit->axis,
                          -sin(fit->half_angle));
}

double surface_offset(const cm_surface_def *fit, vec3d point)
{
    return vec_dot(vec_sub(point, fit->origin), outward_at(fit, point)) - fit->radius * cos(fit->half_angle);
}

double surface_tolerance(const cm_surface_def *fit)
{
    return LEAST_TOLERANCE + RELATIVE_TOLERANCE * lesser(fit->radius, LARGEST_TOLERANCE_RADIUS);
}

static bool fits(const cloud *points, cm_surface_def *fit)
{
    fit->hollow = vec_dot(outward_at(fit, points->samples[0].position), points->samples[0].normal) < 0;
    for (const mesh_vertex *sample = points->samples; sample < points->samples + points->count; sample++) {
        vec3d normal = vec_negate_if(outward_at(fit, sample->position), fit->hollow);
        if (!(fabs(surface_offset(fit, sample->position)) <= surface_tolerance(fit) &&
              vec_distance(normal, sample->normal) <= NORMAL_TOLERANCE)) {
            return false;
        }
    }
    return true;
}

static cloud cloud_of(const mesh_vertex *samples, int count)
{
    cloud points = {.samples = samples, .count = count};
    for (int i = 0; i < count; i++) {
        points.centre = vec_add_scaled(points.centre, samples[i].position, 1.0 / count);
        points.mean_normal = vec_add_scaled(points.mean_normal, samples[i].normal, 1.0 / count);
    }
    return points;
}

cm_surface_def surface_fit(const mesh_vertex *samples, int count)
{
    static cm_surface_def (*const simplest_first[])(const cloud *) = {fit_plane, fit_cylinder, fit_sphere,
                                                                      fit_cone};
    cloud points = cloud_of(samples, count);
    for (int i = 0; i < COUNT_OF(simplest_first) && count >= 3; i++) {
        cm_surface_def fit = simplest_first[i](&points);
        fit.sweep = 2 * PI;
        if (fits(&points, &fit)) {
            return fit;
        }
    }
    return (cm_surface_def){0};
}

// One Gauss-Newton step, in the shift and tilt of the axis and in the radius.
static void refine_cylinder(const cloud *points, cm_surface_def *fit)
{
    mat3d frame = mat_from_quat(quat_between(vec_axis(2), fit->axis));
    least_squares system = {0};
    for (int i = 0; i < points->count; i++) {
        vec3d offset = vec_sub(points->samples[i].position, fit->origin);
        vec3d outward = vec_unit(vec_across(offset, frame.z));
        double height = vec_dot(offset, frame.z);
        double x = vec_dot(outward, frame.x);
        double y = vec_dot(outward, frame.y);
        add_equation(&system,
                     (double[]){1, x, y, x * height, y * height, vec_dot(offset, outward) - fit->radius});
    }
    double unknowns[MAX_UNKNOWNS];
    solve(&system, unknowns);
    fit->radius += unknowns[0];
    fit->origin = vec_add(fit->origin, mat_apply(&frame, vec(unknowns[1], unknowns[2], 0)));
    fit->axis = vec_unit(mat_apply(&frame, vec(unknowns[3], unknowns[4], 1)));
}

cm_surface_def surface_fit_faceted_cylinder(const mesh_vertex *corners, int count)
{
    assert(count > 0);
    cloud points = cloud_of(corners, count);
    cm_surface_def fit = fit_cylinder(&points);
    for (int i = 0; i < REFINEMENTS; i++) {
        refine_cylinder(&points, &fit);
    }
    fit.hollow = vec_dot(outward_at(&fit, corners[0].position), corners[0].normal) < 0;
    fit.sweep = 2 * PI;
    return fit;
}
