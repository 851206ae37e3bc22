// What the HTML pages share. Private to this folder.

#pragma once

#include "base/coder.h"
#include "report/report.h"

// Fills one of the templates in assets/report/ and writes the page.
bool page_write(const char *template_name, json_t *values, const char *path, error *out_error);

// Sets a key to the text of a file in assets/, for a page that has a style or a script of its own.
bool page_add_asset(json_t *values, const char *key, const char *name, error *out_error);

// A JSON string that holds the bytes in base 64.
json_t *page_base64(const void *data, size_t size);

// ---- page_model.c ----

// The meshes and motions that a page's script plays.
typedef struct page_model {
    const cad_assembly *assembly;
    const mesh_detail *details; // by shape, or NULL for the exact meshes
    int_list shapes;            // that have been packed
    json_t *data;               // a page may add keys of its own
} page_model;

typedef struct page_track {
    coder keys;
    json_t *changes; // the times at which the part comes and goes, having been absent; or NULL
} page_track;

// A span of time in which some parts are highlighted.
typedef struct page_step {
    double start, end;
    const int_list *parts;
    const char *name;
    const char *outcome; // or NULL
} page_step;

page_model page_model_begin(const fitter_scene *scene, const mesh_detail *details, double duration);

// Keys must be added in order of time.
void page_track_add_key(page_track *track, const cad_assembly *assembly, int part, double time, pose3d pose);

// Takes over the track. A part with no keys is never shown. Returns the script's index for the part.
int page_model_add_part(page_model *model, int part, page_track *track);
void page_model_add_step(page_model *model, const page_step *step);

json_t *page_model_point(const page_model *model, vec3d point);
json_t *page_indices(const int_list *list);

// Returns it all as one string, which is safe inside a script element.
json_t *page_model_finish(page_model *model);

// ---- replay_data.c ----

// That string for an attempt, or NULL if the recording cannot be read.
json_t *page_replay_data(const service_attempt *attempt, error *out_error);

// ---- explosion.c ----

// One step of an order of disassembly, or several in a row that each take out one like unit.
typedef struct explosion_stage {
    int first_step, step_count;
    int_list parts;
    char *name; // such as "4 × M3 nut"
} explosion_stage;

// The product, coming apart in the planned order. Stage n runs from time n to time n + 1.
typedef struct explosion {
    ARRAY(explosion_stage) stages;
    page_track *tracks; // by part
} explosion;

explosion explosion_make(const planning_scene *planning, const removal_path_list *steps);

// The tracks must have been handed to a page_model.
void explosion_free(explosion *view);
