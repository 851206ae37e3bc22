// The depth of a loose part under the pointer. A pointer alone cannot line a bolt up with its hole to within
// the tolerance, so a hole that the part fits draws it onto its axis.

#include "mouse/mouse_hand.h"

// How near the pointer must come to a hole's axis, in pixels, unless the hole is wider than that.
#define CAPTURE_PIXELS 18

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
    const study_state *study;
    const camera *eye;
    ray line;
    pick surface; // under the pointer
    vec3d anchor;
    pose3d pose; // of the held part
    double best_score;
    vec3d best;
} landing_search;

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

// The origins are the cylinders' middles.
static void consider_hole(landing_search *search, const cm_surface_def *held_surface,
                          const cm_surface_def *other)
{
    vec3d centred = vec_add(search->anchor, vec_sub(other->origin, held_surface->origin));
    double engaged = (held_surface->length + other->length) / 2;
    double reach = engaged + CAPTURE_LENGTHS * greater(held_surface->length, 2 * held_surface->radius);
    double along = 0;
    if (!mouse_nearest_along_line(centred, other->axis, search->line, &along)) {
        along = search->surface.part < 0 ? 0 : vec_dot(vec_sub(search->surface.point, centred), other->axis);
    }
    vec3d point = vec_add_scaled(centred, other->axis, clamped(along, -reach, reach));
    double miss = vec_length(vec_across(vec_sub(point, search->line.origin), search->line.direction));
    double capture =
        greater(CAPTURE_PIXELS * camera_pixel_size(search->eye, point), 1.5 * held_surface->radius);
    bool buried = search->surface.part >= 0 &&
                  vec_dot(vec_sub(point, search->surface.point), search->surface.normal) < -engaged;

    // Of holes that lie behind one another on the screen, the part keeps to the one that it is nearest.
    double score = miss / capture + vec_length(vec_across(vec_sub(point, search->anchor), other->axis)) /
                                        (8 * capture + reach);
    // It waits at the mouth, on the side where it is, for the concentric mate to take it in.
    double offset = vec_dot(vec_sub(search->anchor, centred), other->axis);
    if (fabs(offset) <= engaged) {
        offset =
            -vec_dot(search->line.direction, other->axis); // it is level with the hole, so take the near side
    }
    double side = offset < 0 ? -1 : 1;
    if (miss < capture && !buried && score < search->best_score) {
        search->best_score = score;
        double mouth = engaged + search->study->model.view->settings.tolerances.linear / 2;
        search->best = vec_add_scaled(centred, other->axis, side * clamped(side * along, mouth, reach));
    }
}

static void consider_part(landing_search *search, const cad_shape *held, int part)
{
    const cad_shape *shape = part_shape(study_assembly(search->study), part);
    pose3d pose = search->study->model.view->state.poses[part];
    if (search->study->visibility.hidden[part] ||
        list_find(&search->study->model.view->hands[0].parts, part) >= 0 ||
        isinf(ray_to_box(ray_into(search->line, pose),
                         box_grown(shape->box, SEARCH_RADII * box_radius(held->box))))) {
        return;
    }
    double parallel = cos(search->study->model.view->settings.tolerances.angular);
    for (const cm_surface_def *held_surface = held->surfaces.items;
         held_surface < held->surfaces.items + held->surfaces.count; held_surface++) {
        bool can_go_on =
            is_round(held_surface) && held_surface->radius > box_radius(held->box) / MOST_SIZE_TO_BORE;
        for (int i = 0; can_go_on && i < shape->surfaces.count; i++) {
            const cm_surface_def *other = &shape->surfaces.items[i];
            if (!is_round(other) || other->hollow == held_surface->hollow ||
                fabs(log(other->radius / held_surface->radius)) > log(FIT_RATIO)) {
                continue;
            }
            cm_surface_def placed[2] = {in_world(*held_surface, search->pose), in_world(*other, pose)};
            if (fabs(vec_dot(placed[0].axis, placed[1].axis)) > parallel) {
                consider_hole(search, &placed[0], &placed[1]);
            }
        }
    }
}

// Backs along the ray until the part's box rests on the surface, so that it stays under the pointer.
static vec3d resting_place(const landing_search *search, const cad_shape *held)
{
    double below = 0;
    for (unsigned corner = 0; corner < 8; corner++) {
        below = greater(
            below, vec_dot(vec_sub(search->anchor, pose_apply(search->pose, box_corner(held->box, corner))),
                           search->surface.normal));
    }
    double facing = greater(-vec_dot(search->line.direction, search->surface.normal), LEAST_FACING);
    double retreat = lesser(below / facing, search->surface.distance / 2);
    return ray_at(search->line, search->surface.distance - retreat);
}

mouse_landing mouse_find_landing(const mouse_hand *mouse, const study_state *study, const camera *eye,
                                 ray line)
{
    const cad_assembly *assembly = study_assembly(study);
    landing_search search = {.study = study,
                             .eye = eye,
                             .line = line,
                             .surface = visibility_pick(&study->visibility, study->model.view, line),
                             .pose = study->model.view->state.poses[mouse->part],
                             .best_score = INFINITY};
    search.anchor = pose_apply(search.pose, mouse->anchor);
    for (int part = 0; part < assembly->parts.count; part++) {
        if (study->model.view->state.present[part]) {
            consider_part(&search, part_shape(assembly, mouse->part), part);
        }
    }
    if (isfinite(search.best_score)) {
        return (mouse_landing){MOUSE_AT_A_HOLE, search.best};
    }
    return search.surface.part < 0
               ? (mouse_landing){.kind = MOUSE_NOWHERE}
               : (mouse_landing){MOUSE_ON_A_SURFACE,
                                 resting_place(&search, part_shape(assembly, mouse->part))};
}
