#include "study/model.h"

study_model model_create(fitter_scene *scene, sim *simulation, const sim_view *view)
{
    size_t count = (size_t)part_room(&scene->assembly);
    return (study_model){.scene = scene,
                         .sim = simulation,
                         .view = view,
                         .previous_poses = memory_copy(view->state.poses, count, sizeof(pose3d)),
                         .shown_poses = memory_copy(view->state.poses, count, sizeof(pose3d)),
                         .hands = {pose_identity(), pose_identity()}};
}

void model_free(study_model *model)
{
    free(model->previous_poses);
    free(model->shown_poses);
    free(model->commands.items);
    task_free(&model->script);
}

fitter_scene *model_fork(const study_model *model)
{
    return scene_fork(model->scene, &model->view->state, &model->view->settings);
}

bool model_can_reassign(const study_model *model, int node)
{
    const cad_assembly *assembly = model_assembly(model);
    return model->sim && node >= 0 && assembly->nodes.items[node].first_part < loaded_part_count(assembly);
}

void model_command(study_model *model, sim_command_type type, int node)
{
    PUSH(model->commands, (sim_command){.type = type, .node = node});
}

void model_bring(study_model *model, int part, pose3d pose)
{
    int node = model_assembly(model)->parts.items[part].node;
    PUSH(model->commands, (sim_command){.type = SIM_BRING, .node = node, .pose = pose});
}

void model_change_settings(study_model *model, const settings *choices)
{
    PUSH(model->commands, (sim_command){.type = SIM_CHANGE_SETTINGS, .settings = *choices});
}

int model_add_part(study_model *model, new_part addition, pose3d pose, error *out_error)
{
    int part = assembly_add_part(&model->scene->assembly, addition, out_error);
    if (part >= 0) {
        model_bring(model, part, pose);
    }
    return part;
}

settings model_settings(const study_model *model)
{
    settings choices = model->view->settings;
    for (int i = 0; i < model->commands.count; i++) {
        if (model->commands.items[i].type == SIM_CHANGE_SETTINGS) {
            choices = model->commands.items[i].settings;
        }
    }
    return choices;
}

// Poses are interpolated along a screw motion, so that a part that turns on a hinge stays on that hinge.
void model_blend(study_model *model, double share)
{
    for (int part = 0; part < model_assembly(model)->parts.count; part++) {
        pose3d pose = model->view->state.poses[part];
        if (share >= 1 || pose_equal(model->previous_poses[part], pose)) {
            model->shown_poses[part] = pose;
        } else {
            model->shown_poses[part] = pose_screw_lerp(model->previous_poses[part], pose, share);
        }
    }
}
