// How a step is shown: how far its parts are drawn out, where its arrows go, and from where all that is best
// seen. The printed pictures and the guided mode share it.

#include "procedure/procedure.h"

// A path goes straight on where it bends by less than the angle with this cosine.
#define STRAIGHT_COSINE 0.97

// A move that shifts the middle of the parts by fewer millimetres only turns them.
#define LEAST_SHIFT 0.01

// Parts are drawn out by their own depth, and then by this share of their radius and this many millimetres.
#define DRAWN_OUT_SHARE 0.5
#define DRAWN_OUT_MARGIN 6.0

// A fastener that has come this many of its radii along its axis is in the fingers, and the rest of its way
// is not worth showing.
#define FASTENER_RADII 6.0

// An arrow is this share of the radius of its parts, and this many millimetres, long.
#define ARROW_SHARE 0.35
#define ARROW_MARGIN 12.0

// A view takes in at least this share of the radius of what is left, so that the place can be recognised.
#define CONTEXT_SHARE 0.3

// But no more than this many radii of the part that moves, so that a small one can be seen.
#define MOST_CONTEXT_RADII 8.0

path_outline procedure_outline(const planning_scene *planning, const removal_path *path)
{
    box3d box = planning_box_of(planning, &path->parts);
    vec3d middle = box_centre(box);
    path_outline outline = {.radius = box_radius(box)};
    PUSH(outline.corners, middle);
    PUSH(outline.motions, pose_identity());
    vec3d last_way = vec(0, 0, 0);
    for (int i = greater_int(path->helix_moves, 1); i < path->waypoints.count; i++) {
        vec3d point = pose_apply(path->waypoints.items[i], middle);
        vec3d shift = vec_sub(point, LAST(outline.corners));
        vec3d way = vec_length(shift) < LEAST_SHIFT ? vec(0, 0, 0) : vec_unit(shift);
        bool only_turns = vec_length(way) == 0;
        bool goes_on = only_turns ? vec_length(last_way) == 0 : vec_dot(way, last_way) >= STRAIGHT_COSINE;
        if (goes_on && outline.corners.count > 1) {
            outline.corners.count--;
            outline.motions.count--;
        } else {
            last_way = way;
        }
        PUSH(outline.corners, point);
        PUSH(outline.motions, path->waypoints.items[i]);
    }
    vec3d first_leg = vec_sub(outline.corners.items[1], middle);
    double reach = FASTENER_RADII * outline.radius + DRAWN_OUT_MARGIN;
    if (procedure_fastening(planning, path) >= 0 && vec_length(first_leg) > reach) {
        vec3d shift = vec_scale(vec_unit(first_leg), reach);
        outline.corners.count = outline.motions.count = 2;
        outline.corners.items[1] = vec_add(middle, shift);
        outline.motions.items[1] = pose_at(shift);
    }
    return outline;
}

void procedure_free_outline(path_outline *outline)
{
    free(outline->corners.items);
    free(outline->motions.items);
}

static double depth_along(box3d box, vec3d way)
{
    return vec_dot(box_size(box), vec_abs(way));
}

// A fastener is shown on its axis, where its tool is still on it. Any other part is shown past its last bend.
move_figure procedure_figure(const planning_scene *planning, const procedure_move *move)
{
    path_outline outline = procedure_outline(planning, &move->path);
    const vec3d *corners = outline.corners.items;
    box3d box = planning_box_of(planning, &move->path.parts);
    int last = outline.corners.count - 1;
    int shown_leg = procedure_fastening(planning, &move->path) >= 0 ? 1 : last;
    vec3d leg = vec_sub(corners[shown_leg], corners[shown_leg - 1]);
    vec3d way = vec_unit_or(leg, vec(0, 0, 0));
    double distance =
        lesser(vec_length(leg), depth_along(box, way) + DRAWN_OUT_SHARE * box_radius(box) + DRAWN_OUT_MARGIN);
    move_figure figure = {
        .motion = pose_mul(pose_at(vec_scale(way, distance)), outline.motions.items[shown_leg - 1])};
    for (int i = 0; i < last; i++) {
        PUSH(figure.trail, corners[i]);
    }
    vec3d exit = vec_unit_or(vec_sub(corners[last], corners[last - 1]), way);
    double tail = depth_along(box, exit) / 2 + (shown_leg == last ? distance : 0);
    PUSH(figure.trail, vec_add_scaled(corners[last - 1], exit, tail));
    figure.tip = vec_add_scaled(LAST(figure.trail), exit, ARROW_SHARE * box_radius(box) + ARROW_MARGIN);
    procedure_free_outline(&outline);
    return figure;
}

viewpoint procedure_view_of_step(const work_procedure *procedure, const procedure_step *step)
{
    const planning_scene *planning = procedure->planning;
    int_list parts = {0};
    procedure_list_parts(procedure, step, &parts);
    viewpoint_subject shown = viewpoint_begin(planning, &parts, &step->gone);
    int_list left = procedure_list_left(planning, &step->gone);
    double own_radius =
        box_radius(planning_box_of(planning, &procedure_move_of(procedure, step, 0)->path.parts));
    double context_radius =
        lesser(CONTEXT_SHARE * box_radius(planning_box_of(planning, &left)), MOST_CONTEXT_RADII * own_radius);
    free(left.items);
    vec3d middle = box_centre(planning_box_of(planning, &parts));
    for (int side = 0; side < 2 * 3; side++) {
        vec3d way = vec_negate_if(vec_axis(side / 2), side % 2 == 1);
        PUSH(shown.points, vec_add_scaled(middle, way, context_radius));
    }
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        move_figure figure = procedure_figure(planning, move);
        viewpoint_add_sights(&shown, &move->path.parts, figure.motion);
        for (int k = 0; k < move->path.parts.count; k++) {
            viewpoint_take_in_part(&shown, move->path.parts.items[k], figure.motion);
        }
        PUSH(shown.points, figure.tip);
        for (int k = 1; k < figure.trail.count; k++) {
            vec3d leg = vec_sub(figure.trail.items[k], figure.trail.items[k - 1]);
            PUSH(shown.ways, vec_unit_or(leg, vec(0, 0, 0)));
            PUSH(shown.points, figure.trail.items[k]);
        }
        if (i == 0) {
            bool moves_with_it = move->tools.turned == move->path.parts.items[0];
            viewpoint_add_tool(&shown, &move->tools.driver, moves_with_it ? figure.motion : pose_identity());
        }
        free(figure.trail.items);
    }
    free(parts.items);
    return viewpoint_choose(&shown);
}

viewpoint procedure_overview(const work_procedure *procedure)
{
    int_list parts = {0};
    planning_list_parts(procedure->planning, procedure->node, &parts);
    viewpoint_subject shown = viewpoint_begin(procedure->planning, &parts, NULL);
    viewpoint_add_sights(&shown, &parts, pose_identity());
    for (int part = 0; part < planning_assembly(procedure->planning)->parts.count; part++) {
        if (planning_has_part(procedure->planning, part)) {
            viewpoint_take_in_part(&shown, part, pose_identity());
        }
    }
    free(parts.items);
    return viewpoint_choose(&shown);
}
