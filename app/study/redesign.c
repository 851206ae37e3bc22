#include "study/study.h"

void redesign_open(study *work, const editor *chosen)
{
    if (work->redesign.open) {
        work->redesign.open->close(work->redesign.state);
    }
    work->redesign = (redesign){.open = chosen, .state = chosen ? chosen->open(work) : NULL, .dragged = -1};
}

bool redesign_wants_pick(const redesign *editing)
{
    return editing->open && editing->open->wants_pick && editing->open->wants_pick(editing->state);
}

int redesign_list_handles(const redesign *editing, vec3d out_points[MOST_HANDLES])
{
    return editing->open && editing->open->list_handles
               ? editing->open->list_handles(editing->state, out_points)
               : 0;
}

bool redesign_grab(redesign *editing, ray line, double tangent, double *out_distance)
{
    vec3d points[MOST_HANDLES];
    editing->dragged = -1;
    for (int i = redesign_list_handles(editing, points) - 1; i >= 0; i--) {
        double distance = vec_dot(vec_sub(points[i], line.origin), line.direction);
        vec3d miss = vec_sub(points[i], ray_at(line, distance));
        if (distance > 0 && vec_length(miss) < tangent * distance) {
            tangent = vec_length(miss) / distance; // only a handle that is nearer to the ray can now win

            editing->dragged = i;
            editing->grip = miss;
            *out_distance = distance;
        }
    }
    return editing->dragged >= 0;
}

void redesign_drag(study *work, vec3d point)
{
    redesign *editing = &work->redesign;
    vec3d points[MOST_HANDLES];

    // The editor may have dropped the handle since it was grabbed.
    if (editing->open && editing->dragged >= 0 && editing->dragged < redesign_list_handles(editing, points)) {
        editing->open->move_handle(editing->state, work, editing->dragged, vec_add(point, editing->grip));
    }
}

int redesign_accept(study *work, new_part made, pose3d pose, error *out_error)
{
    int part = assembly_add_part(&work->scene->assembly, made, out_error);
    if (part >= 0) {
        PUSH(work->commands, (sim_command){.type = SIM_BRING,
                                           .node = study_assembly(work)->parts.items[part].node,
                                           .pose = pose});
    }
    return part;
}
