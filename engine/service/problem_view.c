// The place of a problem, as the product lies when the problem is met.

#include "service/summary.h"

// A view reaches at least this many millimetres from the place, and this share of the product's radius, so
// that the place can be recognised; but no more than this many of the part's radii, so that the part can.
#define LEAST_REACH 15.0
#define CONTEXT_SHARE 0.1
#define MOST_PART_RADII 2.5

// It widens to take in a small obstacle that is up to this many times as far off.
#define OBSTACLE_REACHES 4

// An obstacle that is this many times as large as the view would only colour all of it.
#define BACKDROP_SIZE 4

// Of a large part that must give, it shows only this share, round the pinch.
#define PINCH_REACH_SHARE 0.3

// What comes out before the step that needs most force, or else before the last.
static int_list list_gone(const removal_plan *plan, bool is_pinch)
{
    if (!is_pinch) {
        return list_copy(&plan->gone);
    }
    int_list gone = {0};
    for (const removal_path *step = plan->steps.items; &step->forced != removal_plan_interference(plan);
         step++) {
        for (int i = 0; i < step->parts.count && !step->to_bench; i++) {
            PUSH(gone, step->parts.items[i]);
        }
    }
    return gone;
}

static void add_unit(const planning_scene *planning, int part, int_list *parts)
{
    if (list_find(parts, part) < 0 && part < loaded_part_count(planning_assembly(planning))) {
        planning_list_parts(planning, planning->scene->start.units[part], parts);
    }
    list_include(parts, part);
}

static double reach_of_view(const planning_scene *planning, const int_list *parts, bool is_pinch)
{
    double radius = box_radius(planning_box_of(planning, parts));
    double reach = lesser(CONTEXT_SHARE * box_radius(planning->box), MOST_PART_RADII * radius);
    return greater(greater(reach, LEAST_REACH), is_pinch ? PINCH_REACH_SHARE * radius : 0);
}

// A small obstacle near the place is as easily hidden as the part, so it must be in sight too.
static void add_small_obstacles(viewpoint_subject *shown, const problem_view *view, double reach)
{
    int_list small_parts = {0};
    for (int i = 0; i < view->obstacles.count; i++) {
        int part = view->obstacles.items[i];
        box3d box = scene_box(shown->planning->scene, &shown->planning->scene->start, part, 1);
        if (box_radius(box) < reach &&
            vec_distance(box_centre(box), view->place) < OBSTACLE_REACHES * reach) {
            PUSH(small_parts, part);
            shown->is_ignored[part] = true;
            viewpoint_take_in_part(shown, part, pose_identity());
        }
    }
    if (small_parts.count > 0) {
        viewpoint_add_sights(shown, &small_parts, pose_identity());
    }
    free(small_parts.items);
}

// A pinch or a fastener's head counts for as much as all the rest of the part.
static viewpoint choose_sight(const planning_scene *planning, const int_list *parts, const problem_view *view)
{
    const scene_state *start = &planning->scene->start;
    const fastener *screw = scene_fastener(planning->scene, start, parts->items[0]);
    bool has_tool = view->tool.tip >= 0;
    bool is_at_head = !view->is_pinch && (has_tool || screw->kind);
    pose3d head = has_tool ? view->tool.seat : pose_mul(start->poses[parts->items[0]], screw->head);
    viewpoint_subject shown = viewpoint_begin(planning, parts, &view->gone);
    if (view->is_pinch) {
        shown.points.count = 0;
    }
    double reach = reach_of_view(planning, parts, view->is_pinch);
    viewpoint_take_in_box(&shown, box_around(view->place, vec(reach, reach, reach)), pose_identity());
    viewpoint_add_tool(&shown, &view->tool, pose_identity());
    viewpoint_add_sights(&shown, parts, pose_identity());
    for (int i = shown.sights.count; i > 0 && (view->is_pinch || is_at_head); i--) {
        PUSH(shown.sights, is_at_head ? head.position : view->place);
    }
    add_small_obstacles(&shown, view, reach);
    if (is_at_head) {
        PUSH(shown.ways, quat_rotate(head.rotation, vec(0, 0, 1)));
    }
    return viewpoint_choose(&shown);
}

// The largest obstacle is left unmarked if it is only a backdrop to others, as a frame is to a duct on it.
static void drop_backdrop(const planning_scene *planning, problem_view *view)
{
    int largest = -1;
    double largest_radius = BACKDROP_SIZE * box_radius(view->box);
    for (int i = 0; i < view->obstacles.count; i++) {
        double radius = box_radius(part_shape(planning_assembly(planning), view->obstacles.items[i])->box);
        if (radius > largest_radius) {
            largest = view->obstacles.items[i];
            largest_radius = radius;
        }
    }
    int_list backdrop = {0};
    if (largest >= 0) {
        add_unit(planning, largest, &backdrop);
    }
    if (backdrop.count < view->obstacles.count) {
        list_drop(&view->obstacles, &backdrop);
    }
    free(backdrop.items);
}

problem_view problem_view_make(const planning_scene *planning, const audit_problem *problem)
{
    const removal_plan *plan = problem->entry->plan;
    const concern *gravest = problem->findings.items[0];
    problem_view view = {
        .tool = gravest->tool, .is_pinch = gravest->kind == CONCERN_INTERFERES, .place = gravest->place};
    view.gone = list_gone(plan, view.is_pinch);
    for (int i = 0; i < problem->units.count; i++) {
        planning_list_parts(planning, problem->units.items[i], &view.parts);
    }
    for (int i = 0; i < gravest->obstacles.count && !view.is_pinch; i++) {
        add_unit(planning, gravest->obstacles.items[i], &view.obstacles);
    }
    for (int i = 0; i < 2 && view.is_pinch; i++) {
        add_unit(planning, removal_plan_interference(plan)->parts[i], &view.obstacles);
    }
    list_drop(&view.obstacles, &plan->parts);
    list_drop(&view.parts, &view.obstacles);
    list_drop(&view.gone, &view.obstacles);
    list_drop(&view.gone, &plan->parts);
    view.sight = choose_sight(planning, &plan->parts, &view);
    view.part_radius = box_radius(planning_box_of(planning, &plan->parts));
    view.box = box_empty();
    for (int i = 0; i < view.sight.points.count; i++) {
        view.box = box_with_point(view.box, view.sight.points.items[i]);
    }
    drop_backdrop(planning, &view);
    return view;
}

void problem_view_free(problem_view *view)
{
    free(view->parts.items);
    free(view->obstacles.items);
    free(view->gone.items);
    viewpoint_free(&view->sight);
}
