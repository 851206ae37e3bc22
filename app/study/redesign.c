#include "study/redesign.h"

#include <assert.h>

study_redesign redesign_create(study_model *model, const study_selection *selection)
{
    return (study_redesign){.model = model, .selection = selection, .dragged_handle = -1};
}

void redesign_open(study_redesign *redesign, const redesign_editor *editor)
{
    redesign_close(redesign);
    redesign->editor = editor;
    redesign->state = editor->open(redesign->model, redesign->selection);
}

void redesign_open_for(study_redesign *redesign, const redesign_editor *editor, const redesign_brief *brief)
{
    redesign_open(redesign, editor);
    editor->take_brief(redesign->state, brief);
}

void redesign_close(study_redesign *redesign)
{
    if (redesign->editor) {
        redesign->editor->close(redesign->state);
    }
    *redesign = redesign_create(redesign->model, redesign->selection);
}

bool redesign_step(study_redesign *redesign)
{
    return redesign->editor && redesign->editor->step(redesign->state, redesign->dragged_handle >= 0);
}

bool redesign_wants_pick(const study_redesign *redesign)
{
    return redesign->editor && redesign->editor->wants_pick && redesign->editor->wants_pick(redesign->state);
}

void redesign_take_pick(study_redesign *redesign, const pick *hit)
{
    assert(redesign_wants_pick(redesign));
    redesign->editor->take_pick(redesign->state, hit);
}

int redesign_list_handles(const study_redesign *redesign, vec3d out_points[REDESIGN_MOST_HANDLES])
{
    if (!redesign->editor || !redesign->editor->list_handles) {
        return 0;
    }
    return redesign->editor->list_handles(redesign->state, out_points);
}

bool redesign_grab(study_redesign *redesign, ray line, double tangent, double *out_distance)
{
    vec3d points[REDESIGN_MOST_HANDLES];
    redesign->dragged_handle = -1;
    for (int i = redesign_list_handles(redesign, points) - 1; i >= 0; i--) {
        double distance = vec_dot(vec_sub(points[i], line.origin), line.direction);
        vec3d miss = vec_sub(points[i], ray_at(line, distance));
        if (distance > 0 && vec_length(miss) < tangent * distance) {
            tangent = vec_length(miss) / distance; // only a handle that is nearer to the ray can now win

            redesign->dragged_handle = i;
            redesign->grip = miss;
            *out_distance = distance;
        }
    }
    return redesign->dragged_handle >= 0;
}

void redesign_drag(study_redesign *redesign, vec3d point)
{
    vec3d points[REDESIGN_MOST_HANDLES];
    int handle = redesign->dragged_handle;

    // The editor may have dropped the handle since it was grabbed.
    if (redesign->editor && handle >= 0 && handle < redesign_list_handles(redesign, points)) {
        redesign->editor->move_handle(redesign->state, handle, vec_add(point, redesign->grip));
    }
}

void redesign_release(study_redesign *redesign)
{
    redesign->dragged_handle = -1;
}
