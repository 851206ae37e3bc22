// A removal path, as a ghost to follow, and the colours of an audit.

#include "drawing/drawing.h"

enum {
    PIECES_PER_TURN = 96,
    GHOST_OPACITY = 110
};

// In points.
#define PATH_WIDTH 2.5
#define PINCH_WIDTH 16

static const colour ghost_tint = {120, 235, 190, 255};
static const colour path_colour = {20, 150, 110, 255};

void drawing_add_removal(const planning_scene *planning, const removal_path *path, pose3d motion,
                         picture *canvas)
{
    vec3d middle = box_centre(planning_box_of(planning, &path->parts));
    for (int segment = 1; segment < path->waypoints.count; segment++) {
        pose3d from = path->waypoints.items[segment - 1];
        pose3d to = path->waypoints.items[segment];

        // A motion that turns is a helix, and is drawn in more pieces the farther it turns.
        int pieces = 1 + (int)(PIECES_PER_TURN * vec_length(pose_turn(from, to)) / (2 * PI));
        for (int i = 0; i < pieces; i++) {
            vec3d start = pose_apply(pose_screw_lerp(from, to, (double)i / pieces), middle);
            vec3d end = pose_apply(pose_screw_lerp(from, to, (i + 1.0) / pieces), middle);
            drawing_add_line(canvas, start, end, path_colour, PATH_WIDTH);
        }
    }
    for (int i = 0; i < path->parts.count; i++) {
        int part = path->parts.items[i];
        render_instance *ghost = picture_add_part(canvas, planning_assembly(planning), part,
                                                  pose_mul(motion, planning->scene->start.poses[part]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = ghost_tint;
    }
}

colour *drawing_audit_tints(const study_servicing *service, int part_count)
{
    static const colour unaudited_colour = {205, 208, 213, 255};
    const servicing_answer *answer = service->answer;
    if (!answer || answer->question != SERVICING_AUDIT) {
        return NULL;
    }
    colour *tints = NEW(colour, part_count);
    for (int part = 0; part < part_count; part++) {
        tints[part] = unaudited_colour;
    }
    for (int i = 0; i < answer->audit.entries.count; i++) {
        tints[answer->audit.entries.items[i].part] =
            audit_hardship_colour(answer->audit.entries.items[i].hardship);
    }
    return tints;
}

// Marks where parts must give, for the plan that is shown or for every plan of an audit.
static void add_interference(const removal_plan *plan, picture *canvas)
{
    const interference *pinch = removal_plan_interference(plan);
    if (pinch) {
        drawing_add_dot(canvas, pinch->point, drawing_bad_colour, PINCH_WIDTH);
    }
}

void drawing_add_service(const study_servicing *service, const sim_view *view, picture *canvas)
{
    const servicing_answer *answer = service->answer;
    if (!answer) {
        return;
    }
    add_interference(&answer->plan, canvas);
    for (int i = 0; i < answer->audit.plans.count; i++) {
        add_interference(&answer->audit.plans.items[i], canvas);
    }
    const removal_path *path = servicing_next_path(service, view);
    if (path) {
        const planning_scene *planning = &answer->planning;
        double distance = service->ghost_share * removal_length(planning, path);
        drawing_add_removal(planning, path, removal_motion_at(planning, path, distance), canvas);
    }
}
