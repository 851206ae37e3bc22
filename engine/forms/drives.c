// The strongest harmonic of an outline tells the kind of drive. Planar faces then give its exact size.

#include "forms/drives.h"

enum {
    HIGHEST_ORDER = 30
};

// An outline is round unless a harmonic is this share of its radius. A hexagon's is 0.058.
#define FAINTEST_HARMONIC 0.012

// Least radius over greatest. It is 0.866 for a hexagon, and 0.72 for a hexalobular socket.
#define SHARPEST_HEXAGON 0.82
#define BLUNTEST_HEXAGON 0.95
#define DEEPEST_LOBES 0.6

// A recess has four arms if its fourth harmonic is this share of a higher one, which thin arms make
// strongest.
#define FOUR_ARM_SHARE 0.5

// The groove between two arms of a Pozidriv recess goes this many times as far out as the ridges beside it.
#define POZIDRIV_GROOVE 1.2

// A wall may lean from the axis by this sine, and face off the harmonic's direction by this cosine.
#define MOST_DRAFT 0.12
#define SAME_FACING 0.995
#define SAME_DISTANCE 0.05

// As shares of the head's radius: the shallowest recess that a tool could turn, and the widest slot.
#define SHALLOWEST_RECESS 0.1
#define WIDEST_SLOT 0.6

// Flats count if they run along this share of the head.
#define SHORTEST_FLATS 0.25

// A plane is the flat that was estimated if its distance from the axis is between these shares of the
// estimate's.
#define NEAREST_FLAT 0.7
#define FARTHEST_FLAT 1.1

// Beyond this share of its length, an arm of a cross is its tip and no longer its wall.
#define ARM_TIP 0.9

// Where a recess has no exact walls, a tool is taken to go this share of the way in.
#define USEFUL_DEPTH 0.7

// Within this angle of its middle, a flat is a plane to the second share of its distance.
#define FLAT_HALF_ANGLE (PI / 10)
#define FLATNESS 0.02

// A ray that leaves by an open slot, and so meets nothing, counts as the level's whole radius.
static double radius_on_ray(const profile *form, int level, int sector, bool is_inner)
{
    profile_cell cell = profile_at(form, level, sector);
    if (cell.outer == 0) {
        return form->levels[level].greatest_outer;
    }
    return is_inner ? cell.inner : cell.outer;
}

// A discrete Fourier transform of the radius round one level. A hexagon has a strong sixth harmonic whichever
// way it is turned, and the phase gives that angle.
static outline outline_at(const profile *form, int level, bool is_inner)
{
    outline result = {.least = INFINITY};
    double sums[HIGHEST_ORDER + 1][2] = {{0}};
    for (int sector = 0; sector < form->sector_count; sector++) {
        double radius = radius_on_ray(form, level, sector, is_inner);
        double step[2] = {cos(profile_angle(form, sector)), sin(profile_angle(form, sector))};
        double term[2] = {radius, 0};
        for (int order = 0; order <= HIGHEST_ORDER; order++) {
            sums[order][0] += term[0];
            sums[order][1] += term[1];
            double real_part = term[0] * step[0] - term[1] * step[1];
            term[1] = term[0] * step[1] + term[1] * step[0];
            term[0] = real_part;
        }
        result.least = lesser(result.least, radius);
        result.greatest = greater(result.greatest, radius);
    }
    double strongest = FAINTEST_HARMONIC * sums[0][0] / 2;
    for (int order = 1; order <= HIGHEST_ORDER; order++) {
        double strength = hypot(sums[order][0], sums[order][1]);
        if (strength > strongest) {
            strongest = strength;
            result.order = order;
            result.angle = (atan2(sums[order][1], sums[order][0]) + PI) / order;
        }
    }
    if (is_inner && result.order > 4 && result.order % 4 == 0 &&
        hypot(sums[4][0], sums[4][1]) > FOUR_ARM_SHARE * strongest) {
        result.order = 4;
        result.angle = (atan2(sums[4][1], sums[4][0]) + PI) / 4;
    }
    return result;
}

outline drives_outer_outline(const profile *form, int level)
{
    return outline_at(form, level, false);
}

// A plane of the head that runs along the axis. One that faces the axis is at a negative distance.
typedef struct flat {
    vec3d normal;
    double distance, depth;
} flat;

static flat flat_of(const cm_surface_def *plane, pose3d head)
{
    vec3d normal = quat_unrotate(head.rotation, plane->axis);
    if (plane->type != CM_PLANE || fabs(normal.z) > MOST_DRAFT) {
        return (flat){0};
    }
    flat wall = {.normal = vec_unit(vec(normal.x, normal.y, 0))};
    wall.distance = vec_dot(wall.normal, pose_unapply(head, plane->origin));
    for (int i = 0; i < 2 * plane->edge_count; i++) {
        wall.depth = greater(wall.depth, -pose_unapply(head, plane->outline[i]).z);
    }
    return wall;
}

// Of the planes that agree with an estimate, or with it turned by a part of a turn, the nearest to the axis.
// Among those alike it is the one that faces most nearly along y. It is the estimate if there is none.
static flat exact_flat(const cad_shape *shape, pose3d head, flat estimate, int order)
{
    flat best = estimate;
    bool is_exact = false;
    double angle = atan2(estimate.normal.y, estimate.normal.x);
    for (int i = 0; i < shape->surfaces.count; i++) {
        flat wall = flat_of(&shape->surfaces.items[i], head);
        double turn = remainder(atan2(wall.normal.y, wall.normal.x) - angle, 2 * PI / order);
        double ratio = wall.distance / estimate.distance;
        if (cos(turn) < SAME_FACING || ratio < NEAREST_FLAT || ratio > FARTHEST_FLAT) {
            continue;
        }
        double distance_gain = fabs(best.distance) - fabs(wall.distance);
        if (!is_exact || distance_gain > SAME_DISTANCE ||
            (distance_gain > -SAME_DISTANCE && wall.normal.y > best.normal.y)) {
            best = wall;
            is_exact = true;
        }
    }
    return best;
}

// The walls of a slot, and of each arm of a cross, are found where the arm is half as long as it gets.
static double half_width_of_arms(const profile *form, int level, outline lobed_outline, double arm_angle)
{
    double widest = 0;
    for (int sector = 0; sector < form->sector_count; sector++) {
        double radius = radius_on_ray(form, level, sector, true);
        double off_arm = remainder(profile_angle(form, sector) - arm_angle, 2 * PI / lobed_outline.order);
        if (radius < ARM_TIP * lobed_outline.greatest &&
            radius >= (lobed_outline.least + lobed_outline.greatest) / 2) {
            widest = greater(widest, radius * fabs(sin(off_arm)));
        }
    }
    return widest > 0 ? lesser(widest, lobed_outline.least)
                      : lobed_outline.least * sin(PI / lobed_outline.order);
}

// `facing` is the angle of the estimated wall's normal, in the profile's frame.
static void take_drive(const cad_shape *shape, drive_kind drive, int order, double facing, flat estimate,
                       fastener *target)
{
    estimate.normal = vec(cos(facing), sin(facing), 0);
    flat wall = drive == TORX_DRIVE ? estimate : exact_flat(shape, target->head, estimate, order);
    target->drive = drive;
    target->size = round(200 * fabs(wall.distance)) / 100;
    if (drive == TORX_DRIVE) {
        target->size = size_of_torx(target->size);
    }
    target->depth = wall.depth;
    vec3d turn = vec(0, 0, atan2(wall.normal.y, wall.normal.x) - PI / 2);
    target->head = pose_mul(target->head, pose_turn_about(turn, vec(0, 0, 0)));
}

static drive_kind kind_of_recess(outline recess, double head_radius)
{
    double ratio = recess.least / recess.greatest;
    if (recess.order == 6 && ratio > DEEPEST_LOBES && ratio < BLUNTEST_HEXAGON) {
        return ratio > SHARPEST_HEXAGON ? SOCKET_DRIVE : TORX_DRIVE;
    }
    if (recess.order == 4 && ratio < SHARPEST_HEXAGON) {
        return CROSS_DRIVE;
    }
    if (recess.order == 2 && ratio < DEEPEST_LOBES && 2 * recess.least < WIDEST_SLOT * head_radius) {
        return SLOT_DRIVE;
    }
    return NO_DRIVE;
}

// The grooves may be no more than marks at the mouth, so every level from there down is looked at. The rays
// on both sides of the diagonal are taken, since a thin groove may lie between them.
static bool has_pozidriv_grooves(const profile *form, int from_level, double diagonal)
{
    for (int level = from_level; level < form->level_count; level++) {
        double groove = 0;
        double ridge = INFINITY;
        for (int sector = 0; sector < form->sector_count; sector++) {
            double radius = profile_at(form, level, sector).inner;
            double off_diagonal = fabs(remainder(profile_angle(form, sector) - diagonal, PI / 2));
            ridge = lesser(ridge, radius);
            if (off_diagonal < 2 * PI / form->sector_count) {
                groove = greater(groove, radius);
            }
        }
        if (ridge > 0 && groove > POZIDRIV_GROOVE * ridge) {
            return true;
        }
    }
    return false;
}

// A socket has a chamfer at its mouth and a drill's point at its bottom, so several depths are tried.
bool drives_find_recess(const cad_shape *shape, const profile *form, fastener *target)
{
    static const double shares_of_depth[] = {0.4, 0.25, 0.6, 0.1};
    int top = form->level_count - 1;
    int count = 0;
    while (count <= top &&
           (form->levels[top - count].least_inner > 0 || !form->levels[top - count].rays_met)) {
        count++;
    }
    double depth = lesser(count * profile_step(form), 2 * target->head_radius);
    for (int i = 0; i < COUNT_OF(shares_of_depth) && depth >= SHALLOWEST_RECESS * target->head_radius; i++) {
        int level = top - (int)(shares_of_depth[i] * depth / profile_step(form));
        outline recess = outline_at(form, level, true);
        drive_kind drive = NO_DRIVE;
        if (recess.least > 0) {
            drive = kind_of_recess(recess, target->head_radius);
        }
        if (drive == NO_DRIVE) {
            continue;
        }
        flat estimate = {.distance = -recess.least, .depth = USEFUL_DEPTH * depth};
        double facing = recess.angle + PI;
        if (drive == CROSS_DRIVE || drive == SLOT_DRIVE) {
            double arm_angle = recess.angle + PI / recess.order;
            estimate.distance = -half_width_of_arms(form, level, recess, arm_angle);
            facing = arm_angle + PI / 2;
        }
        if (drive == CROSS_DRIVE && has_pozidriv_grooves(form, level, recess.angle)) {
            drive = POZIDRIV_DRIVE;
        }
        take_drive(shape, drive, recess.order, facing, estimate, target);
        return true;
    }
    return false;
}

// Two flats, or four, are each as near to the axis as a plane would be on both sides of their middle.
static bool is_flat_sided(const profile *form, int level, outline sides)
{
    for (int sector = 0; sector < form->sector_count; sector++) {
        double off_flat = remainder(profile_angle(form, sector) - sides.angle, 2 * PI / sides.order);
        double distance = radius_on_ray(form, level, sector, false) * cos(off_flat);
        if (fabs(off_flat) < FLAT_HALF_ANGLE && fabs(distance / sides.least - 1) > FLATNESS) {
            return false;
        }
    }
    return true;
}

bool drives_find_flats(const cad_shape *shape, const profile *form, int from_level, fastener *target)
{
    outline narrowest = {0};
    int count = 0;
    int lowest = 0;
    for (int level = form->level_count - 1; level >= from_level; level--) {
        const profile_level *ring = &form->levels[level];
        if (ring->rays_met < form->sector_count ||
            ring->least_outer > BLUNTEST_HEXAGON * ring->greatest_outer) {
            continue;
        }
        outline sides = outline_at(form, level, false);
        bool has_sides = sides.order == 2 || sides.order == 4 || sides.order == 6;
        if (has_sides && is_flat_sided(form, level, sides)) {
            if (count++ == 0 || sides.least < narrowest.least) {
                narrowest = sides;
            }
            lowest = level;
        }
    }
    if (count < SHORTEST_FLATS * (form->level_count - from_level) || count == 0) {
        return false;
    }
    flat estimate = {.distance = narrowest.least, .depth = (form->level_count - lowest) * profile_step(form)};
    take_drive(shape, narrowest.order == 6 ? HEX_DRIVE : FLATS_DRIVE, narrowest.order, narrowest.angle,
               estimate, target);
    return true;
}
