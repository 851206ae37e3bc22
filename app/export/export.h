// Stills, videos and reports of recordings. Each opens its own copy, so it can run on any thread.

#pragma once

#include "drawing/drawing.h"
#include "render/camera.h"
#include "report/report.h"

typedef struct export_shot {
    int width, height;
    double seconds;  // of a still
    bool from_eyes;  // whether to see it as the engineer did
    bool has_camera; // if not, an isometric view takes in all the action
    camera eye;
    const study_visibility *visibility; // or NULL to show everything
} export_shot;

bool export_still(const char *recording_path, const export_shot *request, const char *path,
                  const progress *watcher, error *out_error);
bool export_video(const char *recording_path, const export_shot *request, const char *path,
                  const progress *watcher, error *out_error);

// ---- illustrations.c ----

// Gives each step its picture. Fails if nothing can be drawn, and the report can do without.
bool export_illustrate_attempt(service_attempt *attempt, const progress *watcher, error *out_error);

// ---- audit_pictures.c ----

// Fails if nothing can be drawn, but still gives all that the page's 3-D view needs. Free the pictures either
// way.
bool export_illustrate_audit(const audit_summary *summary, const progress *watcher,
                             audit_pictures *out_pictures, error *out_error);
void export_free_audit_pictures(audit_pictures *pictures, const audit_summary *summary);

// ---- procedure_pictures.c ----

// Fails if nothing can be drawn, and the page can do without. Free the pictures either way.
bool export_illustrate_procedure(const work_procedure *procedure, const progress *watcher,
                                 procedure_pictures *out_pictures, error *out_error);
void export_free_procedure_pictures(procedure_pictures *pictures);

// A camera of some size that shows a view.
camera export_camera_for(const viewpoint *view, int up_axis, pixel size);
