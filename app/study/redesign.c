#include "study/study.h"

void redesign_open(study *work, const editor *chosen)
{
    if (work->redesign.open) {
        work->redesign.open->close(work->redesign.state);
    }
    work->redesign = (redesign){.open = chosen, .state = chosen ? chosen->open(work) : NULL, .dragged = -1};
}

bool redesign_wants_pick(const study *work)
{
    const redesign *own = &work->redesign;
    return own->open && own->open->wants_pick && own->open->wants_pick(own->state);
}

int redesign_list_handles(const redesign *own, vec3d out_points[MOST_HANDLES])
{
    return own->open && own->open->list_handles ? own->open->list_handles(own->state, out_points) : 0;
}

bool redesign_grab(study *work, ray line, double tangent, double *out_distance)
{
    redesign *own = &work->redesign;
    vec3d points[MOST_HANDLES];
    own->dragged = -1;
    for (int i = redesign_list_handles(own, points) - 1; i >= 0; i--) {
        double distance = vec_dot(vec_sub(points[i], line.origin), line.direction);
        vec3d miss = vec_sub(points[i], ray_at(line, distance));
        if (distance > 0 && vec_length(miss) < tangent * distance) {
            tangent = vec_length(miss) / distance; // only a handle that is nearer to the ray can now win

            own->dragged = i;
            own->grip = miss;
            *out_distance = distance;
        }
    }
    return own->dragged >= 0;
}

void redesign_drag(study *work, vec3d point)
{
    redesign *own = &work->redesign;
    vec3d points[MOST_HANDLES];

    // The editor may have dropped the handle since it was grabbed.
    if (own->open && own->dragged >= 0 && own->dragged < redesign_list_handles(own, points)) {
        own->open->move_handle(own->state, work, own->dragged, vec_add(point, own->grip));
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
