// The depth of a loose part under the pointer. A pointer alone cannot line a bolt up with its hole to within
// the tolerance, so a hole that the part fits draws it onto its axis.

#include "mouse/aiming.h"

// How near the pointer must come to a hole's axis, in pixels, or in radii of the hole if that is more.
#define CAPTURE_PIXELS 18
#define CAPTURE_RADII 1.5

// A hole's distance from the part counts this many times less than its distance from the pointer.
#define NEARNESS_DISCOUNT 8

// A hole draws a shaft from this many of their lengths away.
#define CAPTURE_LENGTHS 1.5

// A bore and a shaft fit if their radii are within this ratio.
#define FIT_RATIO 1.3

// Holes are sought in parts that the ray passes within this many radii of the held part.
#define SEARCH_RADII 6

// A part that is more than this many times as large as its bore is being carried, not threaded on.
#define MOST_SIZE_TO_BORE 25

// A surface that is seen at a grazing angle would send the part far back along the ray. This cosine limits
// that.
#define LEAST_FACING 0.2

typedef struct landing_search {
    const study_visibility *visibility;
    const sim_view *view;
    const camera *eye;
    ray line;
    pick surface; // under the pointer
    vec3d anchor;
    pose3d pose; // of the held part
    double best_score;
    vec3d best_point;
} landing_search;

// Also moves the cylinder's origin to its middle.
static cm_surface_def in_world(cm_surface_def cylinder, pose3d pose)
{
    cylinder.origin = pose_apply(pose, vec_add_scaled(cylinder.origin, cylinder.axis, cylinder.length / 2));
    cylinder.axis = quat_rotate(pose.rotation, cylinder.axis);
    return cylinder;
}

static bool is_round(const cm_surface_def *surface)
{
    return surface->type == CM_CYLINDER && surface->sweep > PI;
}

bool mouse_nearest_along_line(vec3d point, vec3d direction, ray line, double *out_distance)
{
    vec3d projection = vec_across(direction, line.direction);
    *out_distance = vec_dot(vec_sub(line.origin, point), projection) / vec_dot(projection, projection);
    return vec_length(projection) >= MOUSE_GRAZING_SINE;
}

// How far along an axis the pointer is. If the axis is seen end on, the surface under the pointer decides.
static double pointed_height(const landing_search *search, vec3d origin, vec3d axis)
{
    double height = 0;
    if (mouse_nearest_along_line(origin, axis, search->line, &height)) {
        return height;
    }
    return search->surface.part < 0 ? 0 : vec_dot(vec_sub(search->surface.point, origin), axis);
}

// Which end of a hole the part is at, as 1 or -1 along the axis. If it is level with the hole, it takes the
// end that is nearer to the eye.
static double side_of_hole(const landing_search *search, vec3d origin, vec3d axis, double engagement)
{
    double offset = vec_dot(vec_sub(search->anchor, origin), axis);
    if (fabs(offset) <= engagement) {
        offset = -vec_dot(search->line.direction, axis);
    }
    return offset < 0 ? -1 : 1;
}

// Scores a pair of cylinders that fit each other, and keeps the best. Heights are measured along the axis,
// from where the anchor would be if the two had the same middle.
static void consider_hole(landing_search *search, const cm_surface_def *held_surface,
                          const cm_surface_def *partner)
{
    vec3d axis = partner->axis;
    vec3d origin = vec_add(search->anchor, vec_sub(partner->origin, held_surface->origin));
    double engagement = (held_surface->length + partner->length) / 2; // the height at which their ends meet
    double reach = engagement + CAPTURE_LENGTHS * greater(held_surface->length, 2 * held_surface->radius);
    double height = pointed_height(search, origin, axis);
    vec3d point = vec_add_scaled(origin, axis, clamped(height, -reach, reach));
    double miss = vec_length(vec_across(vec_sub(point, search->line.origin), search->line.direction));
    double capture =
        greater(CAPTURE_PIXELS * camera_pixel_size(search->eye, point), CAPTURE_RADII * held_surface->radius);
    bool is_buried = search->surface.part >= 0 &&
                     vec_dot(vec_sub(point, search->surface.point), search->surface.normal) < -engagement;

    // Of holes that lie behind one another on the screen, the part keeps to the one that it is nearest.
    double distance_from_axis = vec_length(vec_across(vec_sub(point, search->anchor), axis));
    double score = miss / capture + distance_from_axis / (NEARNESS_DISCOUNT * capture + reach);
    if (miss < capture && !is_buried && score < search->best_score) {
        // The part waits at the mouth, on the side where it is, for the concentric mate to take it in.
        double side = side_of_hole(search, origin, axis, engagement);
        double mouth = engagement + search->view->settings.tolerances.linear / 2;
        search->best_score = score;
        search->best_point = vec_add_scaled(origin, axis, side * clamped(side * height, mouth, reach));
    }
}

static bool fits(const cm_surface_def *held_surface, const cm_surface_def *partner)
{
    return is_round(partner) && partner->hollow != held_surface->hollow &&
           fabs(log(partner->radius / held_surface->radius)) <= log(FIT_RATIO);
}

static void consider_part(landing_search *search, const cad_shape *held_shape, int part)
{
    const sim_view *view = search->view;
    if (!visibility_shows(search->visibility, view, part) || list_find(&view->hands[0].parts, part) >= 0) {
        return;
    }
    const cad_shape *shape = part_shape(&view->scene->assembly, part);
    pose3d pose = view->state.poses[part];
    double held_radius = box_radius(held_shape->box);
    if (isinf(ray_to_box(ray_into(search->line, pose), box_grown(shape->box, SEARCH_RADII * held_radius)))) {
        return;
    }
    double least_cosine = cos(view->settings.tolerances.angular);
    for (int k = 0; k < held_shape->surfaces.count; k++) {
        const cm_surface_def *held_surface = &held_shape->surfaces.items[k];
        bool can_go_on = is_round(held_surface) && held_surface->radius > held_radius / MOST_SIZE_TO_BORE;
        for (int i = 0; can_go_on && i < shape->surfaces.count; i++) {
            if (!fits(held_surface, &shape->surfaces.items[i])) {
                continue;
            }
            cm_surface_def held_cylinder = in_world(*held_surface, search->pose);
            cm_surface_def partner = in_world(shape->surfaces.items[i], pose);
            if (fabs(vec_dot(held_cylinder.axis, partner.axis)) > least_cosine) {
                consider_hole(search, &held_cylinder, &partner);
            }
        }
    }
}

// Backs along the ray until the part's box rests on the surface, so that it stays under the pointer.
static vec3d resting_place(const landing_search *search, const cad_shape *held_shape)
{
    double depth_below = 0;
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        vec3d point = pose_apply(search->pose, box_corner(held_shape->box, corner));
        depth_below = greater(depth_below, vec_dot(vec_sub(search->anchor, point), search->surface.normal));
    }
    double facing = greater(-vec_dot(search->line.direction, search->surface.normal), LEAST_FACING);
    double retreat = lesser(depth_below / facing, search->surface.distance / 2);
    return ray_at(search->line, search->surface.distance - retreat);
}

mouse_landing mouse_find_landing(const study_visibility *visibility, const sim_view *view, const camera *eye,
                                 ray line, int part, vec3d anchor)
{
    const cad_assembly *assembly = &view->scene->assembly;
    const cad_shape *held_shape = part_shape(assembly, part);
    landing_search search = {.visibility = visibility,
                             .view = view,
                             .eye = eye,
                             .line = line,
                             .surface = visibility_pick(visibility, view, line),
                             .anchor = pose_apply(view->state.poses[part], anchor),
                             .pose = view->state.poses[part],
                             .best_score = INFINITY};
    for (int neighbour = 0; neighbour < assembly->parts.count; neighbour++) {
        consider_part(&search, held_shape, neighbour);
    }
    if (isfinite(search.best_score)) {
        return (mouse_landing){MOUSE_AT_A_HOLE, search.best_point};
    }
    if (search.surface.part >= 0) {
        return (mouse_landing){MOUSE_ON_A_SURFACE, resting_place(&search, held_shape)};
    }
    return (mouse_landing){.kind = MOUSE_NOWHERE};
}
