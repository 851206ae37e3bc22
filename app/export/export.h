// Stills, videos and reports of recordings. Each opens its own copy, so it can run on any thread.

#pragma once

#include "drawing/drawing.h"
#include "render/camera.h"
#include "report/report.h"

typedef struct shot {
    int width, height;
    double seconds; // of a still
    bool from_eyes;
    bool has_camera;
    camera eye;
    section section;
    const bool *hidden, *see_through; // by part, or NULL
} shot;

bool export_still(const char *recording_path, const shot *request, const char *path, const progress *watcher,
                  error *out_error);
bool export_video(const char *recording_path, const shot *request, const char *path, const progress *watcher,
                  error *out_error);

// ---- illustrations.c ----

// Gives each step its picture. Fails if nothing can be drawn, and the report can do without.
bool export_illustrate_attempt(service_attempt *attempt, const progress *watcher, error *out_error);

bool export_illustrate_audit(const service_audit *done, const progress *watcher, audit_pictures *out_pictures,
                             error *out_error);
void export_free_audit_pictures(audit_pictures *pictures, const service_audit *done);
