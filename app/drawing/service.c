// A way out, as a ghost to follow, and the colours of an audit.

#include "drawing/drawing.h"

enum {
    PIECES_PER_TURN = 96,
    GHOST_OPACITY = 110
};

static const colour ghost_tint = {120, 235, 190, 255};
static const colour path_colour = {20, 150, 110, 255};

void drawing_add_removal(const planning_scene *planning, const removal_path *path, pose3d motion,
                         picture *canvas)
{
    vec3d middle = box_centre(planning_moved_box(planning, path->node, pose_identity()));
    for (int leg = 1; leg < path->waypoints.count; leg++) {
        pose3d from = path->waypoints.items[leg - 1];
        pose3d to = path->waypoints.items[leg];

        // A motion that turns is a helix, and is drawn in more pieces the farther it turns.
        int pieces = 1 + (int)(PIECES_PER_TURN * vec_length(pose_turn(from, to)) / (2 * PI));
        for (int i = 0; i < pieces; i++) {
            vec3d start = pose_apply(pose_screw_lerp(from, to, (double)i / pieces), middle);
            vec3d end = pose_apply(pose_screw_lerp(from, to, (i + 1.0) / pieces), middle);
            PUSH(canvas->lines, (render_line){start, end, path_colour, 2.5});
        }
    }
    const assembly_node *node = &planning_assembly(planning)->nodes.items[path->node];
    for (int part = node->first_part; node_has_part(node, part); part++) {
        render_instance *ghost = picture_add_part(canvas, planning_assembly(planning), part,
                                                  pose_mul(motion, planning->scene->start.poses[part]));
        ghost->colour.a = planning_has_part(planning, part) ? GHOST_OPACITY : 0;
        ghost->tint = ghost_tint;
    }
}

colour *drawing_audit_tints(const study *work)
{
    static const colour not_audited = {205, 208, 213, 255};
    const service_answer *answer = work->service.answer;
    if (!answer || answer->question != ASK_AUDIT) {
        return NULL;
    }
    colour *tints = NEW(colour, study_assembly(work)->parts.count);
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        tints[part] = not_audited;
    }
    for (int i = 0; i < answer->audited.entries.count; i++) {
        tints[answer->audited.entries.items[i].part] =
            audit_hardship_colour(answer->audited.entries.items[i].hardship);
    }
    return tints;
}

void drawing_add_service(const study *work, picture *canvas)
{
    const removal_path *path = servicing_next_path(work);
    if (path) {
        const planning_scene *planning = &work->service.answer->planning;
        drawing_add_removal(
            planning, path,
            removal_motion_at(planning, path, work->service.ghost * removal_length(planning, path)), canvas);
    }
}
