// Opening a model for a command, with its progress and its warnings on standard error.

#include "commands/command.h"
#include "commands/output.h"

#include <stdio.h>

fitter_scene *command_open_scene(const char *path, error *out_error)
{
    fitter_scene *scene = scene_open(path, output_begin_progress(), out_error);
    output_end_progress();
    for (int i = 0; scene && i < scene->assembly.warnings.count; i++) {
        fprintf(stderr, "fitter: warning: %s\n", scene->assembly.warnings.items[i]);
    }
    return scene;
}

sim *command_open_simulation(const char *path, bool contact, fitter_scene **out_scene, error *out_error)
{
    *out_scene = command_open_scene(path, out_error);
    if (!*out_scene) {
        return NULL;
    }
    sim *simulation = sim_create(*out_scene, contact, output_begin_progress(), out_error);
    output_end_progress();
    if (!simulation) {
        scene_free(*out_scene);
        *out_scene = NULL;
    }
    return simulation;
}

fitter_scene *command_open_planning_scene(const char *path, bool tools, planning_scene *out_planning,
                                          error *out_error)
{
    fitter_scene *scene = command_open_scene(path, out_error);
    if (!scene) {
        return NULL;
    }
    fitter_scene *fork = scene_fork(scene, &scene->start, &scene->settings);
    bool ok = planning_scene_open(fork, tools, output_begin_progress(), out_planning, out_error);
    output_end_progress();
    if (!ok) {
        scene_free(scene);
        return NULL;
    }
    return scene;
}
