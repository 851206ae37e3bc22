// A way out, as a ghost to follow, and the colours of an audit.

#include "drawing/drawing.h"

enum {
    WAY_PIECES = 96
};

static const colour way_colour = {20, 150, 110, 255};

void drawing_add_removal(const planning_scene *shop, const removal_path *way, pose3d motion, picture *drawn)
{
    vec3d middle = box_centre(planning_moved_box(shop, way->node, pose_identity()));
    for (int leg = 1; leg < way->waypoints.count; leg++) {
        int pieces =
            1 +
            (int)(WAY_PIECES *
                  vec_length(pose_turn(way->waypoints.items[leg - 1], way->waypoints.items[leg])) / (2 * PI));
        for (int i = 0; i < pieces; i++) {
            PUSH(drawn->lines,
                 (render_line){pose_apply(pose_screw_lerp(way->waypoints.items[leg - 1],
                                                          way->waypoints.items[leg], (double)i / pieces),
                                          middle),
                               pose_apply(pose_screw_lerp(way->waypoints.items[leg - 1],
                                                          way->waypoints.items[leg], (i + 1.0) / pieces),
                                          middle),
                               way_colour, 2.5});
        }
    }
    const assembly_node *node = &planning_assembly(shop)->nodes.items[way->node];
    for (int part = node->first_part; node_has_part(node, part); part++) {
        render_instance *ghost = picture_add_part(drawn, planning_assembly(shop), part,
                                                  pose_mul(motion, shop->scene->start.poses[part]));
        ghost->colour.a = planning_has_part(shop, part) ? 110 : 0;
        ghost->tint = (colour){120, 235, 190, 255};
    }
}

colour *drawing_audit_tints(const study *work)
{
    static const colour not_audited = {205, 208, 213, 255};
    const service_answer *known = work->service.answer;
    if (!known || known->question != ASK_AUDIT) {
        return NULL;
    }
    colour *tints = NEW(colour, study_assembly(work)->parts.count);
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        tints[part] = not_audited;
    }
    for (int i = 0; i < known->audited.entries.count; i++) {
        tints[known->audited.entries.items[i].part] =
            audit_hardship_colour(known->audited.entries.items[i].hardship);
    }
    return tints;
}

void drawing_add_service(const study *work, picture *drawn)
{
    const removal_path *way = service_next_way(work);
    if (way) {
        const planning_scene *shop = &work->service.answer->shop;
        drawing_add_removal(
            shop, way, removal_motion_at(shop, way, work->service.ghost * removal_length(shop, way)), drawn);
    }
}
