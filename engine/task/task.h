// Task files: a hand's moves, written down.

#pragma once

#include "scene/toolbox.h"
#include "sim/sim.h"

#define TASK_FORMAT "fitter-task"

enum {
    TASK_VERSION = 1
};

typedef enum task_action {
    TASK_GRAB,
    TASK_MOVE,
    TASK_TURN,
    TASK_RELEASE,
    TASK_FIX,
    TASK_FREE,
    TASK_UNDO,
    TASK_TOOL,
    TASK_SWING,
    TASK_PUT_AWAY,
    TASK_REPLACE,
    TASK_SETTINGS,
    TASK_ACTION_COUNT
} task_action;

typedef struct task_step {
    task_action action;
    int node;
    vec3d shift, axis;
    double angle;   // of a turn, a swing or a tool
    double advance; // of a turn, along its axis
    bool has_point;
    vec3d point; // where to grab, or what to turn about
    int frames;
    char *note; // or NULL

    bool alone, exact;
    int_list companions; // nodes that a grab takes too
    int_list seats;      // nodes that it springs past
    int wearing;
    fitted_tool tool;
    int end;         // of the nut that the tool goes on
    int replaced;    // the node that a redesign stands in for
    json_t *changes; // to the settings, or NULL
} task_step;

typedef struct task {
    ARRAY(task_step) steps;
    bool amends; // whether its grabs are undone with what came before them

    // How far it has been played.
    int step, frame;
    pose3d hand, hand_at_start;
    pose3d pivot; // whose z a swing is about
    sim_command_list commands;
    const char *note; // of the step that the last input began, or NULL
} task;

// ---- task_file.c ----

// The tools, hands and new parts that it needs are added to the scene. On failure nothing is left to free.
bool task_open(const char *path, fitter_scene *scene, task *out_task, error *out_error);
bool task_read(const json_place *root, fitter_scene *scene, task *out_task);
void task_free(task *script);

// ---- task.c ----

// Makes the next input frame, which borrows from the task. Returns false when the task is over.
bool task_next_input(task *script, const sim_view *view, sim_input *out_input);
