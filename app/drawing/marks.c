#include "drawing/marks.h"

const colour drawing_good_colour = {38, 166, 91, 255};
const colour drawing_warning_colour = {226, 140, 16, 255};
const colour drawing_bad_colour = {226, 58, 52, 255};
const colour drawing_selection_tint = {40, 140, 255, 115};
const colour drawing_handle_colour = {240, 120, 30, 255};

colour drawing_gap_colour(const sim_view *view, double distance)
{
    if (distance <= 0) {
        return drawing_bad_colour;
    }
    return distance < view->settings.clearance ? drawing_warning_colour : drawing_good_colour;
}

void drawing_add_line(picture *canvas, vec3d from, vec3d to, colour ink, double width)
{
    PUSH(canvas->lines, (render_line){from, to, ink, width});
}

// Lines have round ends, so one of no length is a dot.
void drawing_add_dot(picture *canvas, vec3d point, colour ink, double width)
{
    drawing_add_line(canvas, point, point, ink, width);
}

// An instance does not say which part it is, so it is known by its shape and its pose.
render_instance *drawing_find_part(picture *canvas, const study_model *model, int part)
{
    int shape = model_assembly(model)->parts.items[part].shape;
    for (int i = 0; i < canvas->instances.count; i++) {
        render_instance *instance = &canvas->instances.items[i];
        if (instance->shape == shape && pose_equal(instance->pose, model->shown_poses[part])) {
            return instance;
        }
    }
    return NULL;
}
