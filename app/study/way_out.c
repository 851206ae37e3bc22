#include "study/way_out.h"

#include "base/measures.h"
#include "proximity/tolerances.h"
#include "study/nodes.h"

// A plan plays in about this many seconds or fewer, unless its moves would then be too quick to see.
#define LONGEST_PLAY 40.0

// A hexagon that turns 30 degrees in a frame could be turning either way.
#define SHOWN_DEGREES_IN_A_FRAME 20.0

// For one slide or one unscrewing.
enum {
    FEWEST_FRAMES = 14,
    MOST_FRAMES = 72
};

static bool moves_target(const removal_plan *plan, int step)
{
    return plan->steps.items[step].to_bench || step == plan->steps.count - 1;
}

static int largest_of(const cad_assembly *assembly, const int_list *parts)
{
    int largest = -1;
    for (int i = 0; i < parts->count; i++) {
        int part = parts->items[i];
        if (largest < 0 ||
            box_radius(part_shape(assembly, part)->box) > box_radius(part_shape(assembly, largest)->box)) {
            largest = part;
        }
    }
    return largest;
}

static int largest_left_in_product(const planning_scene *planning, const removal_plan *plan)
{
    const cad_assembly *assembly = planning_assembly(planning);
    bool *leaves = NEW(bool, assembly->parts.count);
    for (int step = 0; step < plan->steps.count; step++) {
        const int_list *parts = &plan->steps.items[step].parts;
        for (int i = 0; i < parts->count; i++) {
            leaves[parts->items[i]] = true;
        }
    }
    int_list left_parts = {0};
    for (int part = 0; part < assembly->parts.count; part++) {
        if (planning_has_part(planning, part) && !leaves[part]) {
            PUSH(left_parts, part);
        }
    }
    int largest = largest_of(assembly, &left_parts);
    free(left_parts.items);
    free(leaves);
    return largest;
}

// What the target leaves behind stays there, and so anchors all the steps since the target last moved.
way_out_guide way_out_guide_create(const planning_scene *planning, const removal_plan *plan)
{
    int count = plan->steps.count;
    way_out_guide guide = {.planning = planning, .plan = plan, .anchors = {NEW(int, count), count, count}};
    int anchor = -1;
    int phase_count = 0;
    for (int step = count - 1; step >= 0; step--) {
        const removal_path *path = &plan->steps.items[step];
        if (moves_target(plan, step) && path->is_on_bench) {
            anchor = largest_of(planning_assembly(planning), &path->bench);
        } else if (moves_target(plan, step)) {
            anchor = largest_left_in_product(planning, plan);
        }
        guide.anchors.items[step] = anchor;
        phase_count += removal_phase_count(path);
    }
    guide.frames = (int)clamped(LONGEST_PLAY * SIM_STEPS_PER_SECOND / greater(phase_count, 1), FEWEST_FRAMES,
                                MOST_FRAMES);
    guide.shown_turns = (int)greater(guide.frames * SHOWN_DEGREES_IN_A_FRAME / DEGREES_PER_TURN, 1);
    return guide;
}

void way_out_guide_free(way_out_guide *guide)
{
    free(guide->anchors.items);
    *guide = (way_out_guide){0};
}

// Since the plan was made.
static pose3d motion_of(const way_out_guide *guide, const sim_view *view, int part)
{
    return pose_motion(guide->planning->scene->start.poses[part], view->state.poses[part]);
}

// From where the plan has what a step leaves, to where that is now. A user may set a group down anywhere.
static pose3d drift_of(const way_out_guide *guide, const sim_view *view, int step)
{
    int anchor = guide->anchors.items[step];
    if (anchor < 0 || !view->state.present[anchor]) {
        return pose_identity();
    }
    return pose_motion(guide->plan->steps.items[step].waypoints.items[0], motion_of(guide, view, anchor));
}

static double distance_between(const way_out_guide *guide, const removal_path *path, pose3d from, pose3d to)
{
    box3d box = planning_box_of(guide->planning, &path->parts);
    return pose_distance(from, to, box_centre(box), box_radius(box));
}

static int leading_part(const way_out_guide *guide, const removal_path *path)
{
    return assembly_largest_under(planning_assembly(guide->planning),
                                  &planning_assembly(guide->planning)->nodes.items[path->node]);
}

// Where a step's parts are, as a motion from their place in what they leave.
static pose3d progress_of(const way_out_guide *guide, const sim_view *view, int step)
{
    const removal_path *path = &guide->plan->steps.items[step];
    pose3d place = pose_mul(drift_of(guide, view, step), path->waypoints.items[0]);
    return pose_relative(place, motion_of(guide, view, leading_part(guide, path)));
}

bool way_out_has_arrived(const way_out_guide *guide, const sim_view *view, int step)
{
    const removal_path *path = &guide->plan->steps.items[step];
    pose3d goal = pose_relative(path->waypoints.items[0], LAST(path->waypoints));
    pose3d motion = progress_of(guide, view, step);
    double distance_left = distance_between(guide, path, motion, goal);
    return distance_left < CLEAR_MARGIN / 2 &&
           distance_left < distance_between(guide, path, motion, pose_identity());
}

// Parts that go first need only be set down out of their place. The target must be clear of what it leaves.
bool way_out_is_done(const way_out_guide *guide, const sim_view *view, int step)
{
    const removal_path *path = &guide->plan->steps.items[step];
    if (!study_node_is_present(view, path->node) || way_out_has_arrived(guide, view, step)) {
        return true;
    }
    pose3d motion = progress_of(guide, view, step);
    box3d own_box = planning_box_of(guide->planning, &path->parts);
    box3d box = box_moved(own_box, motion);
    bool is_in_place = box_overlaps(box, own_box);
    bool is_held = view->hands[0].node == path->node || view->hands[1].node == path->node;
    if (!is_in_place && !is_held && !moves_target(guide->plan, step)) {
        return true;
    }
    box3d pile_box = guide->planning->box;
    if (path->is_on_bench) {
        pile_box = path->bench.count > 0 ? planning_box_of(guide->planning, &path->bench) : own_box;
    }
    return !box_overlaps(box, pile_box) &&
           distance_between(guide, path, motion, pose_identity()) > LINEAR_SLOP;
}

int way_out_next_step(const way_out_guide *guide, const sim_view *view)
{
    for (int step = 0; step < guide->anchors.count; step++) {
        if (!way_out_is_done(guide, view, step)) {
            return step;
        }
    }
    return -1;
}

removal_path way_out_shown_path(const way_out_guide *guide, const sim_view *view, int step)
{
    removal_path path = removal_path_copy(&guide->plan->steps.items[step]);
    removal_path_limit_turns(&path, guide->shown_turns);
    removal_path_carry(&path, drift_of(guide, view, step));
    return path;
}

bool way_out_is_playable(const way_out_guide *guide, const sim_view *view, int step)
{
    const removal_path *path = &guide->plan->steps.items[step];
    pose3d start = path->waypoints.items[0];
    bool is_playable =
        view->settings.threads == guide->planning->scene->settings.threads &&
        distance_between(guide, path, pose_mul(drift_of(guide, view, step), start), start) < LINEAR_SLOP;
    box3d box = planning_box_of(guide->planning, &path->parts);
    for (int i = 0; i < path->parts.count && is_playable; i++) {
        int part = path->parts.items[i];
        is_playable = view->state.present[part] &&
                      pose_distance(motion_of(guide, view, part), start, box_centre(box), box_radius(box)) <
                          LINEAR_SLOP;
    }
    return is_playable;
}

// The planner has tested the path with every part giving a little, so all that are near it may be passed.
static void let_parts_give(const planning_scene *planning, const sim_view *view, removal_path *path)
{
    box3d own_box = planning_box_of(planning, &path->parts);
    double radius = box_radius(own_box);
    box3d room = box_empty();
    for (int i = 0; i < path->waypoints.count; i++) {
        vec3d centre = pose_apply(path->waypoints.items[i], box_centre(own_box));
        room = box_union(room, box_around(centre, vec(radius, radius, radius)));
    }
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && view->state.present[part] &&
            list_find(&path->parts, part) < 0 &&
            box_overlaps(room, scene_box(view->scene, &view->state, part, 1))) {
            list_include(&path->seats, view->state.units[part]);
        }
    }
}

// A thread that holds must have all its turns.
json_t *way_out_task(const way_out_guide *guide, const sim_view *view, int step)
{
    removal_path path = removal_path_copy(&guide->plan->steps.items[step]);
    if (!removal_thread_holds(guide->planning, &path)) {
        removal_path_limit_turns(&path, guide->shown_turns);
    }
    if (path.forced.depth > 0) {
        let_parts_give(guide->planning, view, &path);
    }
    json_t *steps = removal_paced_task(guide->planning, &path, guide->frames);
    removal_path_free(&path);
    return steps;
}
