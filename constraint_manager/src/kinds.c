#include "kinds.h"

// The first bit of each group. Within a group, the bit is the axis that the direction is nearest.
enum {
    PLANES_FACING_UP = 0,
    PLANES_FACING_DOWN = 3,
    SHAFTS = 6,
    BORES = 9,
    ROUNDED_EDGES = 12,
    CONE = 15,
    COUNTERSINK = 16,
    BALL = 17,
    SOCKET = 18,
};

#define COSINE_OF_35_3_DEGREES 0.8165

#define BIT(place) (1U << (unsigned)(place))
#define GROUP(first) (7U << (unsigned)(first))

// Turning by an angle changes the difference of two components by less than this many times as much.
#define COMPONENT_CHANGE 1.5

uint32_t cm_kind_of(const cm_surface_def *def)
{
    int axis = vec_largest_axis(def->axis);
    bool locates = def->sweep >= LEAST_LOCATING_SWEEP;
    if (def->type == CM_PLANE) {
        int group = vec_at(def->axis, axis) > 0 ? PLANES_FACING_UP : PLANES_FACING_DOWN;
        return BIT(group + axis);
    }
    if (def->type == CM_CYLINDER && !def->hollow) {
        int group = locates ? SHAFTS : ROUNDED_EDGES;
        return BIT(group + axis);
    }
    if (def->type == CM_SPHERE) {
        uint32_t kind = BIT(def->hollow ? SOCKET : BALL);
        return def->sweep >= LEAST_LOCATING_SWEEP / 2 ? kind : 0;
    }
    if (!locates) {
        return 0;
    }
    if (def->type == CM_CYLINDER) {
        return BIT(BORES + axis);
    }
    return BIT(def->hollow ? COUNTERSINK : CONE);
}

// Three bits: the axes for which `v` has a component of at least `least`.
static uint32_t axes_reaching(vec3d v, double least)
{
    return (uint32_t)(v.x >= least) | (uint32_t)(v.y >= least) << 1U | (uint32_t)(v.z >= least) << 2U;
}

// A direction nearest to an axis is within 54.7 degrees of it, so it can be perpendicular to `v`
// only if `v` is at least 35.3 degrees from that axis.
static uint32_t axes_across(vec3d v, double slack)
{
    return ~axes_reaching(vec_abs(v), COSINE_OF_35_3_DEGREES + slack) & 7U;
}

uint32_t cm_partner_kinds(uint32_t kind, vec3d axis, double slack, unsigned skipped_types)
{

    vec3d size = vec_abs(axis);
    double least_component = greater(greater(size.x, size.y), size.z) - COMPONENT_CHANGE * slack;
    uint32_t parallel = axes_reaching(size, least_component);
    uint32_t across = axes_across(axis, slack);

    uint32_t partners[CM_MATE_TYPE_COUNT] = {0};
    if (kind & (GROUP(PLANES_FACING_UP) | GROUP(PLANES_FACING_DOWN))) {
        partners[CM_AGAINST] = axes_reaching(axis, least_component) << PLANES_FACING_DOWN |
                               axes_reaching(vec_negate(axis), least_component) << PLANES_FACING_UP;
        partners[CM_TANGENT] = across << SHAFTS | across << ROUNDED_EDGES;
    } else if (kind & (GROUP(SHAFTS) | GROUP(ROUNDED_EDGES))) {
        if (kind & GROUP(SHAFTS)) {
            partners[CM_CONCENTRIC] = parallel << BORES;
        }
        partners[CM_TANGENT] = across << PLANES_FACING_UP | across << PLANES_FACING_DOWN;
    } else if (kind & GROUP(BORES)) {
        partners[CM_CONCENTRIC] = parallel << SHAFTS;
    } else if (kind & (BIT(CONE) | BIT(COUNTERSINK))) {
        partners[CM_CONICAL] = kind ^ (BIT(CONE) | BIT(COUNTERSINK));
    } else if (kind & (BIT(BALL) | BIT(SOCKET))) {
        partners[CM_BALL] = kind ^ (BIT(BALL) | BIT(SOCKET));
    }
    uint32_t partner_kinds = 0;
    for (int type = 0; type < CM_MATE_TYPE_COUNT; type++) {
        if (!(skipped_types & BIT(type))) {
            partner_kinds |= partners[type];
        }
    }
    return partner_kinds;
}
