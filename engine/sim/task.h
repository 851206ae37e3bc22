// Task files: a hand's moves, written down.

#pragma once

#include "sim/sim.h"

typedef enum task_action {
    TASK_GRAB,
    TASK_MOVE,
    TASK_TURN,
    TASK_RELEASE,
    TASK_FIX,
    TASK_FREE,
    TASK_UNDO,
    TASK_ACTION_COUNT
} task_action;

typedef struct task_step {
    task_action action;
    int node;
    vec3d amount; // the shift, or the axis times the angle
    bool has_point;
    vec3d point; // where to grab, or what to turn about
    int frames;
    char *note; // or NULL
} task_step;

typedef struct task {
    ARRAY(task_step) steps;

    // How far it has been played.
    int step, frame;
    pose3d hand, hand_at_start;
    sim_command command;
    const char *note; // of the step that the last input began, or NULL
} task;

// On failure nothing is left to free.
bool task_open(const char *path, const scene *opened, task *out_task, error *out_error);
void task_free(task *doomed);

// Makes the next input frame, which borrows from the task. Returns false when the task is over.
bool task_next_input(task *playing, const sim_view *view, sim_input *out_input);
