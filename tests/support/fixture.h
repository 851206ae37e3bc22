// Scratch files, small models and simulations of them, for tests. Any failure fails the test.

#pragma once

#include "cad/modeller/modeller.h"
#include "support/expect.h"
#include "system/system.h"
#include "task/task.h"

// A path in a folder that goes when the program ends. It lasts until then.
const char *scratch_path(const char *name);

// Single quotes stand for double ones, to keep JSON readable in C.
const char *scratch_file(const char *name, const char *text);

// A model whose parts are all directly under one assembly, named "model".
typedef struct sketch {
    modeller *shop;
    product top;
} sketch;

sketch sketch_begin(void);
void sketch_part(sketch *model, const char *name, solid body);
void sketch_box(sketch *model, const char *name, vec3d min, vec3d max);

// A grey plate whose top is z = 0, with a hole at the origin, and in it a red bolt 10 mm across and 30 mm
// long.
void sketch_bolted_plate(sketch *model, double hole_radius);

// Writes the model, destroys its modeller, and returns the path.
const char *sketch_save(sketch *model, const char *name, cad_dialect dialect);

typedef struct trial {
    fitter_scene *scene;
    sim *sim;
    const sim_view *view;
    sim_event_list events; // since it began
} trial;

trial trial_open(const char *path);

// `keys` are those of a scene file, other than its models.
trial trial_of(sketch *model, const char *keys);

void trial_end(trial *run);

// `steps` is the inside of a task's list of steps.
void trial_play(trial *run, const char *steps);
void trial_play_file(trial *run, const char *path);
void trial_command(trial *run, sim_command command);

int trial_part(const trial *run, const char *name);
pose3d trial_motion(const trial *run, const char *name);

// Where a part has taken the point that was at the origin.
vec3d trial_shift(const trial *run, const char *name);

int trial_count_mates(const trial *run, const char *name, cm_mate_type type);
int trial_count_events(const trial *run, sim_event_type type);
const sim_event *trial_last_event(const trial *run, sim_event_type type);
