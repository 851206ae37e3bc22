// Rotations and rigid transforms. A pose is named for its two frames: `world_from_part`.

#pragma once

#include "vector.h"

// Two unit vectors whose sum is shorter than this are opposite.
#define OPPOSITE_ROUNDING 1e-12

// Up to this square of an angle, four terms of its series are exact in doubles.
#define GREATEST_SERIES_SQUARE 1e-3

// A screw that turns less than this is as good as straight.
#define LEAST_BENT_ANGLE 1e-4

// A shorter quaternion gives no rotation.
#define LEAST_QUATERNION 1e-9

typedef cm_quat quatd;
typedef cm_pose pose3d;

// A rotation by columns: where it takes each axis.
typedef struct mat3d {
    vec3d x, y, z;
} mat3d;

static inline quatd quat_identity(void)
{
    quatd q = {1, 0, 0, 0};
    return q;
}

static inline quatd quat_from_parts(double w, vec3d v)
{
    quatd q = {w, v.x, v.y, v.z};
    return q;
}

static inline vec3d quat_vector(quatd q)
{
    return vec(q.x, q.y, q.z);
}

static inline quatd quat_inverse(quatd q)
{
    return quat_from_parts(q.w, vec_negate(quat_vector(q)));
}

static inline double quat_length(quatd q)
{
    return sqrt(q.w * q.w + vec_dot(quat_vector(q), quat_vector(q)));
}

static inline quatd quat_unit(quatd q)
{
    double scale = 1 / quat_length(q);
    return quat_from_parts(q.w * scale, vec_scale(quat_vector(q), scale));
}

static inline quatd quat_mul(quatd a, quatd b)
{
    vec3d u = quat_vector(a);
    vec3d v = quat_vector(b);
    vec3d cross_terms = vec_add(vec_scale(v, a.w), vec_scale(u, b.w));
    return quat_from_parts(a.w * b.w - vec_dot(u, v), vec_add(cross_terms, vec_cross(u, v)));
}

static inline vec3d quat_rotate(quatd q, vec3d v)
{
    vec3d double_cross = vec_scale(vec_cross(quat_vector(q), v), 2);
    return vec_add(vec_add_scaled(v, double_cross, q.w), vec_cross(quat_vector(q), double_cross));
}

static inline vec3d quat_unrotate(quatd q, vec3d v)
{
    return quat_rotate(quat_inverse(q), v);
}

// `turn` is the axis times the angle.
static inline quatd quat_from_turn(vec3d turn)
{
    double angle = vec_length(turn);
    double scale = angle > 0 ? portable_sin(angle / 2) / angle : 0;
    return quat_from_parts(portable_cos(angle / 2), vec_scale(turn, scale));
}

// The axis times the angle, the short way round.
static inline vec3d quat_to_turn(quatd q)
{
    double sine = vec_length(quat_vector(q));
    double angle = copysign(2 * portable_atan2(sine, fabs(q.w)), q.w);
    return vec_scale(quat_vector(q), sine > 0 ? angle / sine : 0);
}

// The least rotation that takes one unit vector to another.
static inline quatd quat_between(vec3d from, vec3d to)
{
    vec3d halfway = vec_add(from, to);
    if (vec_length(halfway) < OPPOSITE_ROUNDING) {
        return quat_from_parts(0, vec_perpendicular(from));
    }
    return quat_unit(quat_from_parts(vec_dot(halfway, halfway) / 2, vec_cross(from, halfway)));
}

static inline mat3d mat_from_quat(quatd q)
{
    mat3d m = {
        {1 - 2 * (q.y * q.y + q.z * q.z), 2 * (q.x * q.y + q.w * q.z), 2 * (q.x * q.z - q.w * q.y)},
        {2 * (q.x * q.y - q.w * q.z), 1 - 2 * (q.x * q.x + q.z * q.z), 2 * (q.y * q.z + q.w * q.x)},
        {2 * (q.x * q.z + q.w * q.y), 2 * (q.y * q.z - q.w * q.x), 1 - 2 * (q.x * q.x + q.y * q.y)},
    };
    return m;
}

static inline vec3d mat_apply(const mat3d *m, vec3d v)
{
    return vec_add_scaled(vec_add_scaled(vec_scale(m->x, v.x), m->y, v.y), m->z, v.z);
}

static inline vec3d mat_unapply(const mat3d *m, vec3d v)
{
    return vec(vec_dot(m->x, v), vec_dot(m->y, v), vec_dot(m->z, v));
}

// Each branch is a multiple of the same quaternion; the one taken is the one far from zero.
static inline quatd quat_from_mat(const mat3d *m)
{
    vec3d skew = vec(m->y.z - m->z.y, m->z.x - m->x.z, m->x.y - m->y.x);
    vec3d sum = vec(m->y.z + m->z.y, m->z.x + m->x.z, m->x.y + m->y.x);
    double trace = m->x.x + m->y.y + m->z.z;
    if (trace > 0) {
        return quat_unit(quat_from_parts(1 + trace, skew));
    }
    if (m->x.x >= m->y.y && m->x.x >= m->z.z) {
        return quat_unit(quat_from_parts(skew.x, vec(1 + 2 * m->x.x - trace, sum.z, sum.y)));
    }
    if (m->y.y >= m->z.z) {
        return quat_unit(quat_from_parts(skew.y, vec(sum.z, 1 + 2 * m->y.y - trace, sum.x)));
    }
    return quat_unit(quat_from_parts(skew.z, vec(sum.y, sum.x, 1 + 2 * m->z.z - trace)));
}

static inline pose3d pose_make(quatd rotation, vec3d position)
{
    pose3d pose = {rotation, position};
    return pose;
}

static inline pose3d pose_at(vec3d position)
{
    return pose_make(quat_identity(), position);
}

static inline pose3d pose_identity(void)
{
    return pose_at(vec(0, 0, 0));
}

static inline pose3d pose_unit(pose3d pose)
{
    return pose_make(quat_unit(pose.rotation), pose.position);
}

// A frame at `origin` whose z axis is the unit vector `axis`.
static inline pose3d pose_along(vec3d origin, vec3d axis)
{
    return pose_make(quat_between(vec_axis(2), axis), origin);
}

static inline vec3d pose_apply(pose3d pose, vec3d point)
{
    return vec_add(quat_rotate(pose.rotation, point), pose.position);
}

static inline vec3d pose_unapply(pose3d pose, vec3d point)
{
    return quat_unrotate(pose.rotation, vec_sub(point, pose.position));
}

static inline pose3d pose_mul(pose3d a_from_b, pose3d b_from_c)
{
    return pose_make(quat_mul(a_from_b.rotation, b_from_c.rotation), pose_apply(a_from_b, b_from_c.position));
}

static inline pose3d pose_inverse(pose3d pose)
{
    return pose_make(quat_inverse(pose.rotation), pose_unapply(pose, vec(0, 0, 0)));
}

// Returns a_from_b. Subtracting the positions first keeps precision far from the origin.
static inline pose3d pose_relative(pose3d world_from_a, pose3d world_from_b)
{
    return pose_make(quat_mul(quat_inverse(world_from_a.rotation), world_from_b.rotation),
                     pose_unapply(world_from_a, world_from_b.position));
}

// The motion, in the world, that takes something from one pose to another.
static inline pose3d pose_motion(pose3d from, pose3d to)
{
    return pose_mul(to, pose_inverse(from));
}

// The axis times the angle, in the world, of the turn from one pose to another.
static inline vec3d pose_turn(pose3d from, pose3d to)
{
    return quat_to_turn(quat_mul(to.rotation, quat_inverse(from.rotation)));
}

// The motion that turns about a point in the world.
static inline pose3d pose_turn_about(vec3d turn, vec3d point)
{
    quatd rotation = quat_from_turn(turn);
    return pose_make(rotation, vec_sub(point, quat_rotate(rotation, point)));
}

// The origin goes in a straight line while the frame turns evenly.
static inline pose3d pose_lerp(pose3d from, pose3d to, double t)
{
    quatd rotation = quat_mul(quat_from_turn(vec_scale(pose_turn(from, to), t)), from.rotation);
    return pose_make(quat_unit(rotation), vec_lerp(from.position, to.position, t));
}

// The screw motion that results from holding a velocity and a rate of turn for unit time.
static inline pose3d pose_from_twist(vec3d velocity, vec3d turn)
{
    // Series serve small angles, where the closed forms lose digits and cost the most.
    double a2 = vec_dot(turn, turn);
    double half_cosine = 1 - a2 / 8 * (1 - a2 / 48 * (1 - a2 / 120));
    double half_sinc = 0.5 * (1 - a2 / 24 * (1 - a2 / 80 * (1 - a2 / 168)));
    double third = (1 - a2 / 20 * (1 - a2 / 42 * (1 - a2 / 72))) / 6;
    if (a2 > GREATEST_SERIES_SQUARE) {
        double angle = sqrt(a2);
        half_cosine = portable_cos(angle / 2);
        half_sinc = portable_sin(angle / 2) / angle;
        third = (1 - 2 * half_sinc * half_cosine) / a2;
    }
    vec3d swing = vec_cross(turn, velocity);
    vec3d position = vec_add_scaled(velocity, swing, 2 * half_sinc * half_sinc);
    position = vec_add_scaled(position, vec_cross(turn, swing), third);
    return pose_make(quat_from_parts(half_cosine, vec_scale(turn, half_sinc)), position);
}

// Along the screw that joins two poses, which is how a hinge, a slide or a shaft really moves.
static inline pose3d pose_screw_lerp(pose3d from, pose3d to, double t)
{
    pose3d motion = pose_relative(from, to);
    vec3d turn = quat_to_turn(motion.rotation);
    double angle = vec_length(turn);
    double bend = 1.0 / 12; // the limit at zero, where the formula loses its digits
    if (angle > LEAST_BENT_ANGLE) {
        bend = (1 - angle / 2 / portable_tan(angle / 2)) / (angle * angle);
    }
    vec3d swing = vec_cross(turn, motion.position);
    vec3d velocity =
        vec_add_scaled(vec_add_scaled(motion.position, swing, -0.5), vec_cross(turn, swing), bend);
    return pose_mul(from, pose_from_twist(vec_scale(velocity, t), vec_scale(turn, t)));
}

// The most that any point within `radius` of `centre`, both in the moving frame, is displaced.
static inline double pose_distance(pose3d from, pose3d to, vec3d centre, double radius)
{
    double half_sine = vec_length(quat_vector(quat_mul(to.rotation, quat_inverse(from.rotation))));
    return vec_distance(pose_apply(from, centre), pose_apply(to, centre)) + 2 * half_sine * radius;
}

static inline bool pose_equal(pose3d a, pose3d b)
{
    return a.rotation.w == b.rotation.w && a.rotation.x == b.rotation.x && a.rotation.y == b.rotation.y &&
           a.rotation.z == b.rotation.z && a.position.x == b.position.x && a.position.y == b.position.y &&
           a.position.z == b.position.z;
}

static inline bool pose_is_valid(pose3d pose)
{
    double length = quat_length(pose.rotation);
    return vec_is_finite(pose.position) && isfinite(length) && length > LEAST_QUATERNION;
}
