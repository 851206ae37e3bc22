// Pages and tables for people to read: the report of an attempt, the report of an audit, and CSV files.
// It only lays out what engine/service has found. The pages' templates are in assets/report/.

#pragma once

#include "guide/guide.h"
#include "service/attempt.h"
#include "service/summary.h"

// Writes the page of one attempt, or compares one made before a change with one made after it.
bool report_write_attempts(const service_attempt *attempts, int count, const char *path, error *out_error);

enum {
    PROCEDURE_PICTURE_WIDTH = 800,
    PROCEDURE_PICTURE_HEIGHT = 560
};

// The page draws the marks over a picture itself, so that they print sharply and the refitting can turn them
// round. Their points are in pixels from the top left, in x and y.
typedef struct marked_picture {
    bytes jpeg;
    ARRAY(point_list) trails; // the last two points of each are the tail and the tip of its arrow
    vec3d ring;               // round a place, with its radius in z; or zero
    mat3d compass;            // the product's right, back and up, as long as they look
} marked_picture;

typedef struct procedure_pictures {
    marked_picture overview;
    ARRAY(marked_picture) steps; // of the removal, as far as they were drawn
} procedure_pictures;

bool report_write_procedure(const work_procedure *procedure, const procedure_pictures *pictures,
                            const char *path, error *out_error);

// The report of a guided job. Its description borrows nothing, so the page can be written on another thread.
json_t *report_describe_guide(const work_guide *guide);
bool report_write_guide(json_t *description, const char *path, error *out_error);

// These write CSV files.
bool report_write_procedure_table(const work_procedure *procedure, const char *path, error *out_error);
bool report_write_steps(const service_attempt *attempt, const char *path, error *out_error);
bool report_write_events(const service_attempt *attempt, const char *path, error *out_error);

enum {
    AUDIT_MOST_PINS = 9
};

typedef struct problem_picture {
    problem_view view;
    bytes jpeg;    // or empty
    double pin[2]; // where the place is in the overview, as shares of its width and height
} problem_picture;

typedef struct audit_pictures {
    bytes overview;            // a JPEG, or empty
    problem_picture *problems; // one for each of the summary's
    mesh_detail *details;      // by shape: as much of it as the page's 3-D view shows
} audit_pictures;

// `answer` is the audit's JSON, which holds the comparison with a baseline if one was made; or NULL.
bool report_write_audit(const audit_summary *summary, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error);
