#include "matching.h"

#include "kinds.h"

#include <string.h>

// A cone's half angle may differ from its countersink's by this share of it.
#define CONE_ANGLE_SHARE 0.125

// The bore over the shaft: from a tapping hole to a coarse clearance hole, for the smallest screws.
#define TIGHTEST_FIT 0.74
#define LOOSEST_FIT 1.35

// Balls and sockets are made to the same size.
#define BALL_FIT 0.05

// A fillet touches the plane that its neighbour lies on only at the very end of its arc.
#define ARC_END_MARGIN 0.02

#define LEAST_OVERLAP 0.005

// A mate is measured again only if its objects have moved this far against each other.
#define LEAST_RELATIVE_MOTION 1e-7

// A shaft keeps its mate until it is this many linear tolerances outside its bore.
#define KEEPING_LEAD_IN 1.25

// Boxes are grown by this many linear limits, so that they hide no pair that could mate.
#define BOX_MARGIN 1.5

// A face's extent can exceed the radius of its circle by this factor.
#define RADIUS_ROUNDING 1.01

// An outline test that looks at fewer edges than this is repeated rather than remembered.
enum {
    LEAST_KEPT_VISITS = 200
};

// A pair of surfaces with the second brought into the frame of the first.
typedef struct facing {
    const surface *first, *second;
    const mat3d *rotation;
    vec3d origin, axis; // of the second
    const match_limits *limits;
} facing;

object_pair cm_object_pair(const cm_manager *manager, int first, int second)
{
    pose3d relative = pose_relative(manager->objects.items[first].pose, manager->objects.items[second].pose);
    pose3d inverse = pose_inverse(relative);
    return (object_pair){{first, second},
                         {mat_from_quat(relative.rotation), mat_from_quat(inverse.rotation)},
                         {relative.position, inverse.position}};
}

static match_limits limits_of(double linear, double angular, double lead_in, double least_width)
{
    return (match_limits){linear, angular, sin(angular), cos(angular), lead_in, least_width};
}

match_limits cm_limits_to_make(const cm_tolerances *tolerances)
{
    return limits_of(tolerances->linear, tolerances->angular, tolerances->linear, tolerances->linear / 4);
}

match_limits cm_limits_to_keep(const cm_tolerances *tolerances)
{
    double factor = tolerances->breaking_factor;
    return limits_of(greater(tolerances->linear * factor, 2 * tolerances->slop),
                     lesser(tolerances->angular * factor, PI / 3), KEEPING_LEAD_IN * tolerances->linear, 0);
}

double cm_box_margin(const match_limits *limits)
{
    return BOX_MARGIN * limits->linear;
}

static double acute_angle(vec3d a, vec3d b)
{
    return atan2(vec_length(vec_cross(a, b)), fabs(vec_dot(a, b)));
}

static bool arcs_overlap(const facing *pair, vec3d first_middle, vec3d second_middle)
{
    double reach = (pair->first->def.sweep + pair->second->def.sweep) / 2 - ARC_END_MARGIN;
    return reach >= PI || vec_dot(first_middle, mat_apply(pair->rotation, second_middle)) > cos(reach);
}

static bool set_points(const facing *pair, vec3d first, vec3d second, surface_match *match)
{
    match->points[0] = first;
    match->points[1] = second;
    match->gap = vec_distance(first, second);
    return match->gap <= pair->limits->linear;
}

static bool meet_concentric(const facing *pair, surface_match *match)
{
    const cm_surface_def *bore = &pair->first->def;
    const cm_surface_def *shaft = &pair->second->def;
    double alignment = vec_dot(bore->axis, pair->axis);
    if (fabs(alignment) < pair->limits->cosine || bore->radius < TIGHTEST_FIT * shaft->radius ||
        bore->radius > LOOSEST_FIT * shaft->radius) {
        return false;
    }
    double start = vec_dot(vec_sub(pair->origin, bore->origin), bore->axis);
    double end = start + shaft->length * alignment;
    double low = greater(lesser(start, end), 0);
    double high = lesser(greater(start, end), bore->length);
    double middle = (low + high) / 2;
    match->overlap = high - low;
    match->axes[1] = vec_negate_if(pair->axis, alignment <= 0);
    return match->overlap >= -pair->limits->lead_in &&
           set_points(pair, vec_add_scaled(bore->origin, bore->axis, middle),
                      vec_add_scaled(pair->origin, pair->axis, (middle - start) / alignment), match) &&
           arcs_overlap(pair, bore->arc_middle, shaft->arc_middle);
}

// Cones seat where their radii agree, which is well defined even if their angles differ a little.
static bool meet_conical(const facing *pair, surface_match *match)
{
    const cm_surface_def *sink = &pair->first->def;
    const cm_surface_def *cone = &pair->second->def;
    if (vec_dot(sink->axis, pair->axis) < pair->limits->cosine ||
        fabs(sink->half_angle - cone->half_angle) >
            lesser(pair->limits->angular, CONE_ANGLE_SHARE * sink->half_angle)) {
        return false;
    }
    double slopes[2] = {tan(sink->half_angle), tan(cone->half_angle)};
    double low = greater(sink->radius, cone->radius);
    double high = lesser(sink->radius + sink->length * slopes[0], cone->radius + cone->length * slopes[1]);
    double seat = (low + high) / 2;
    match->overlap = 2 * high;
    return high - low > LEAST_OVERLAP &&
           set_points(pair, vec_add_scaled(sink->origin, sink->axis, (seat - sink->radius) / slopes[0]),
                      vec_add_scaled(pair->origin, pair->axis, (seat - cone->radius) / slopes[1]), match) &&
           arcs_overlap(pair, sink->arc_middle, cone->arc_middle);
}

static bool meet_ball(const facing *pair, surface_match *match)
{
    const cm_surface_def *socket = &pair->first->def;
    const cm_surface_def *ball = &pair->second->def;
    match->overlap = 2 * ball->radius;
    match->axes[1] = socket->axis;
    return fabs(socket->radius - ball->radius) <= BALL_FIT * ball->radius &&
           set_points(pair, socket->origin, pair->origin, match) &&
           arcs_overlap(pair, socket->axis, ball->axis);
}

static point2 flattened(const surface *plane, vec3d v)
{
    return (point2){vec_dot(v, plane->x_axis), vec_dot(v, plane->y_axis)};
}

static vec3d middle_in_space(const surface *plane, point2 a, point2 b)
{
    return vec_add_scaled(vec_add_scaled(plane->def.origin, plane->x_axis, (a.x + b.x) / 2), plane->y_axis,
                          (a.y + b.y) / 2);
}

static double span(point2 a, point2 b)
{
    return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

// Outlines of one curve cross by their errors, as a bolt's tip does the rim of its hole. That is no area.
static double width_to_share(const match_limits *limits, double narrowest, double errors)
{
    return errors + LEAST_OVERLAP + lesser(limits->least_width, narrowest / 4);
}

// Copies of two shapes share an entry if they lie alike, to the millimetre and the tenth of a radian.
static outline_miss *entry_for(cm_manager *manager, const outline_miss *test)
{
    const uint32_t keys[] = {test->surfaces[0].index,
                             test->surfaces[1].index,
                             (uint32_t)lrint(test->map.origin.x),
                             (uint32_t)lrint(test->map.origin.y),
                             (uint32_t)lrint(10 * test->map.x.x),
                             (uint32_t)lrint(10 * test->map.x.y)};
    uint32_t hash = 0;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        hash = (hash + keys[i]) * FIBONACCI_HASH;
    }
    return &manager->outline_misses[(uint64_t)hash * OUTLINE_MISS_COUNT >> 32U];
}

// Only dear misses are kept, so that cheap ones do not crowd them out.
static bool faces_share_area(cm_manager *manager, const int slots[2], const map2 *map, double width,
                             rect2 *out_shared)
{
    const outline *below = &manager->surfaces.items[slots[0]].outline;
    const outline *above = &manager->surfaces.items[slots[1]].outline;
    outline_miss test = {{surface_id(manager, slots[0]), surface_id(manager, slots[1])}, *map, width};
    outline_miss *last = entry_for(manager, &test);
    manager->work += WORK_PER_OUTLINE_TEST;
    if (memcmp(last->surfaces, test.surfaces, sizeof test.surfaces) == 0 &&
        cm_miss_stands(last, above, map, width)) {
        return false;
    }
    int64_t visits = 0;
    bool overlaps = cm_outlines_share_area(below, above, map, width, &visits, out_shared);
    manager->work += visits / EDGES_PER_WORK;
    if (!overlaps && visits > LEAST_KEPT_VISITS) {
        *last = test;
    }
    return overlaps;
}

static bool meet_against(cm_manager *manager, const facing *pair, surface_match *match)
{
    const surface *below = pair->first;
    const surface *above = pair->second;
    vec3d normal = below->def.axis;
    double alignment = -vec_dot(normal, pair->axis);
    if (alignment < pair->limits->cosine) {
        return false;
    }
    vec3d offset = vec_sub(pair->origin, below->def.origin);
    double excess = fabs(vec_dot(offset, normal)) - pair->limits->linear;
    vec3d tilt = vec_cross(normal, pair->axis);
    vec3d size = box_size(above->box);
    if (excess > 0 && excess * excess > vec_dot(tilt, tilt) * vec_dot(size, size)) {
        return false;
    }

    map2 map = {flattened(below, mat_apply(pair->rotation, above->x_axis)),
                flattened(below, mat_apply(pair->rotation, above->y_axis)), flattened(below, offset)};
    double width = width_to_share(pair->limits, lesser(below->outline.width, above->outline.width),
                                  below->outline.error + above->outline.error);
    rect2 intersection;
    if (!faces_share_area(manager, match->surfaces, &map, width, &intersection)) {
        return false;
    }
    vec3d point = middle_in_space(below, intersection.min, intersection.max);
    double height = vec_dot(vec_sub(point, pair->origin), pair->axis) / alignment;
    match->overlap = span(intersection.min, intersection.max);
    match->axes[1] = vec_negate(pair->axis);
    return set_points(pair, point, vec_add_scaled(point, normal, height), match);
}

// Whether the second surface, a cylinder, has material in a direction from its axis. A new mate needs some
// to spare.
static bool arc_reaches(const facing *pair, vec3d direction)
{
    const cm_surface_def *cylinder = &pair->second->def;
    if (cylinder->sweep >= 2 * PI) {
        return true;
    }
    double reach = cylinder->sweep / 2 - ARC_END_MARGIN;
    if (pair->limits->least_width > 0) {
        reach -= pair->limits->angular;
    }
    return vec_dot(direction, mat_apply(pair->rotation, cylinder->arc_middle)) >= cos(greater(reach, 0));
}

static bool meet_tangent(cm_manager *manager, const facing *pair, surface_match *match)
{
    const surface *plane = pair->first;
    const cm_surface_def *cylinder = &pair->second->def;
    vec3d normal = plane->def.axis;
    double rise = vec_dot(pair->axis, normal);
    if (fabs(rise) > pair->limits->sine) {
        return false;
    }
    vec3d down = vec_unit(vec_across(vec_negate(normal), pair->axis));
    vec3d start = vec_sub(vec_add_scaled(pair->origin, down, cylinder->radius), plane->def.origin);
    vec3d end = vec_add_scaled(start, pair->axis, cylinder->length);
    double heights[2] = {vec_dot(start, normal), vec_dot(end, normal)};
    if (lesser(heights[0], heights[1]) > pair->limits->linear ||
        greater(heights[0], heights[1]) < -pair->limits->linear) {
        return false;
    }
    if (!arc_reaches(pair, down)) {
        return false;
    }
    edge2 line = {flattened(plane, start), flattened(plane, end)};
    double width =
        width_to_share(pair->limits, lesser(plane->outline.width, cylinder->length), plane->outline.error);
    edge2 stretch;
    int64_t visits = 0;
    bool overlaps = cm_outline_holds_line(&plane->outline, line, width / 2, &visits, &stretch);
    manager->work += WORK_PER_OUTLINE_TEST + visits / EDGES_PER_WORK;
    if (!overlaps) {
        return false;
    }
    vec3d point = middle_in_space(plane, stretch.from, stretch.to);
    double share =
        span(line.from, flattened(plane, vec_sub(point, plane->def.origin))) / span(line.from, line.to);
    match->overlap = span(stretch.from, stretch.to);
    match->axes[1] = vec_negate(down);
    return set_points(pair, point, vec_add(plane->def.origin, vec_lerp(start, end, share)), match);
}

// The type of mate that two surfaces make in this order, or -1.
static int type_between(const surface *first, const surface *second)
{
    const cm_surface_def *a = &first->def;
    const cm_surface_def *b = &second->def;
    if (a->type == CM_PLANE) {
        if (b->type == CM_PLANE) {
            return CM_AGAINST;
        }
        bool is_shaft = b->type == CM_CYLINDER && !b->hollow;
        return is_shaft ? CM_TANGENT : -1;
    }
    if (a->type != b->type || !a->hollow || b->hollow || !first->kind || !second->kind) {
        return -1;
    }
    if (a->type == CM_CYLINDER) {
        return b->sweep >= LEAST_LOCATING_SWEEP ? CM_CONCENTRIC : -1;
    }
    return a->type == CM_CONE ? CM_CONICAL : CM_BALL;
}

// In both frames, so that whatever the cells rule out in either is ruled out here too.
static bool boxes_meet(const object_pair *pair, const surface *const surfaces[2], double margin)
{
    for (int side = 0; side < 2; side++) {
        box3d other = box_transformed(surfaces[1 - side]->box, &pair->rotations[side], pair->shifts[side]);
        if (!box_overlaps(surfaces[side]->box, box_grown(other, margin))) {
            return false;
        }
    }
    return true;
}

static double half_extent(const surface *plane)
{
    const rect2 *bounds = &plane->outline.bounds;
    return greater(bounds->max.x - bounds->min.x, bounds->max.y - bounds->min.y) / 2;
}

// A screw is drawn wider than its tapped hole, so its tip shares a ring with the face round the hole.
// That is no seat: the screw is on its way in.
static bool is_tip_entering(cm_manager *manager, const surface_match *face_match)
{
    const int_array *constraints = cm_constraints_between(manager, face_match->objects);
    manager->work += constraints->count / CONSTRAINTS_PER_WORK;
    for (int i = 0; i < constraints->count; i++) {
        const constraint *mate = &manager->constraints.items[constraints->items[i]];
        int side = mate->objects[0] != face_match->objects[0];
        if (!mate->is_mate || mate->match.type != CM_CONCENTRIC ||
            mate->objects[0] != face_match->objects[side] ||
            mate->objects[1] != face_match->objects[1 - side]) {
            continue;
        }
        const cm_surface_def *bore = &manager->surfaces.items[mate->match.surfaces[0]].def;
        const cm_surface_def *shaft = &manager->surfaces.items[mate->match.surfaces[1]].def;
        const surface *tip = &manager->surfaces.items[face_match->surfaces[1 - side]];
        bool is_tip =
            half_extent(tip) <= RADIUS_ROUNDING * shaft->radius &&
            vec_length(vec_across(vec_sub(tip->def.origin, shaft->origin), shaft->axis)) < shaft->radius / 2;
        if (is_tip && shaft->radius > bore->radius &&
            half_extent(&manager->surfaces.items[face_match->surfaces[side]]) >
                RADIUS_ROUNDING * bore->radius) {
            return true;
        }
    }
    return false;
}

static bool meet(cm_manager *manager, const facing *pair, surface_match *match)
{
    switch (match->type) {
    case CM_CONCENTRIC:
        return meet_concentric(pair, match);
    case CM_CONICAL:
        return meet_conical(pair, match);
    case CM_BALL:
        return meet_ball(pair, match);
    case CM_AGAINST:
        return meet_against(manager, pair, match) && !is_tip_entering(manager, match);
    default:
        return meet_tangent(manager, pair, match);
    }
}

bool cm_surfaces_meet(cm_manager *manager, const object_pair *pair, int first, int second,
                      const match_limits *limits, surface_match *out_match)
{
    int slots[2] = {first, second};
    manager->work += WORK_PER_SURFACE_PAIR;
    const surface *const surfaces[2] = {&manager->surfaces.items[first], &manager->surfaces.items[second]};

    // Of two planes the larger leads, so that the answer does not depend on which was named first.
    int type = type_between(surfaces[0], surfaces[1]);
    int lead = type < 0 || (type == CM_AGAINST && surfaces[1]->outline.area > surfaces[0]->outline.area);
    if (lead) {
        type = type_between(surfaces[1], surfaces[0]);
    }
    if (type < 0) {
        return false;
    }

    const mat3d *rotation = &pair->rotations[lead];
    const surface *other = surfaces[1 - lead];
    facing pair_view = {surfaces[lead],
                        other,
                        rotation,
                        vec_add(mat_apply(rotation, other->def.origin), pair->shifts[lead]),
                        mat_apply(rotation, other->def.axis),
                        limits};
    out_match->type = (cm_mate_type)type;
    for (int side = 0; side < 2; side++) {
        out_match->objects[side] = pair->objects[side != lead];
        out_match->surfaces[side] = slots[side != lead];
    }
    out_match->axes[0] = pair_view.first->def.axis;
    out_match->axes[1] = pair_view.axis;
    if (!meet(manager, &pair_view, out_match) || !boxes_meet(pair, surfaces, cm_box_margin(limits))) {
        return false;
    }
    manager->work += WORK_PER_MATCH;
    out_match->angle = acute_angle(out_match->axes[0], out_match->axes[1]);
    return true;
}

bool cm_pair_meets(cm_manager *manager, const cm_surface_pair *pair, const match_limits *limits,
                   surface_match *out_match)
{
    object_pair objects = cm_object_pair(manager, (int)pair->objects[0].index, (int)pair->objects[1].index);
    return cm_surfaces_meet(manager, &objects, (int)pair->surfaces[0].index, (int)pair->surfaces[1].index,
                            limits, out_match);
}

cm_mate cm_mate_from_match(const cm_manager *manager, const surface_match *match)
{
    pose3d world_from_first = manager->objects.items[match->objects[0]].pose;
    cm_mate mate = {.type = match->type,
                    .point = pose_apply(world_from_first, match->points[0]),
                    .direction = quat_rotate(world_from_first.rotation, match->axes[0]),
                    .gap = match->gap,
                    .angle = match->angle,
                    .overlap = match->overlap};
    for (int side = 0; side < 2; side++) {
        mate.pair.objects[side] = object_id(manager, match->objects[side]);
        mate.pair.surfaces[side] = surface_id(manager, match->surfaces[side]);
        mate.surface_data[side] = manager->surfaces.items[match->surfaces[side]].def.user_data;
    }
    return mate;
}

bool cm_measure_mate(cm_manager *manager, int slot, const match_limits *limits)
{
    constraint *mate = &manager->constraints.items[slot];
    pose3d now = pose_relative(manager->objects.items[mate->objects[0]].pose,
                               manager->objects.items[mate->objects[1]].pose);
    const surface *second = &manager->surfaces.items[mate->match.surfaces[1]];
    if (pose_distance(mate->first_from_second, now, box_centre(second->box), box_radius(second->box)) <
        LEAST_RELATIVE_MOTION) {
        return true;
    }
    object_pair objects = cm_object_pair(manager, mate->objects[0], mate->objects[1]);
    surface_match match;
    if (!cm_surfaces_meet(manager, &objects, mate->match.surfaces[0], mate->match.surfaces[1], limits,
                          &match)) {
        return false;
    }
    mate->match = match;
    mate->first_from_second = now;
    return true;
}
