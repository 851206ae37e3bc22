// The editor that makes a cover: pick a rim and the parts under it, watch the surface converge, and accept
// it.

#pragma once

#include "design/cover/cover.h"
#include "drawing/marks.h"
#include "study/redesign.h"
#include "system/job.h"

typedef enum cover_picking {
    COVER_PICKING_RIM,
    COVER_PICKING_CONTENTS,
    COVER_PICKING_NEIGHBOURS,
    COVER_PICKING_NOTHING
} cover_picking;

enum {
    COVER_MOST_FRAMES = 80
};

// One search, which runs on a job. The job appends each surface that it tries to `frames`, and only then
// raises `frame_count`, so the frames that are counted can be drawn without a lock.
typedef struct cover_attempt {
    fitter_scene *fork;
    cover_spec *spec;
    const int_list *parts; // the editor's, which stay as they are while this lasts
    double clearance;
    int old_cover, serviced_node; // as the editor has them
    nurbs *frames;
    _Atomic int frame_count;
    cover_result *result;
    new_part part; // if it clears
} cover_attempt;

// The two lists of parts: those that go under the cover, and those that stay outside it.
enum {
    COVER_CONTENTS,
    COVER_NEIGHBOURS,
    COVER_LIST_COUNT
};

typedef struct cover_editing {
    study_model *model;
    cover_picking picking;
    int rim_part;   // or -1
    point_list rim; // in that part's frame, as is the normal where it was picked
    vec3d rim_normal;
    int_list parts[COVER_LIST_COUNT];

    // If a finding has asked for it, the cover replaces an old one, and keeps out of the room that a removal
    // takes.
    int old_cover, serviced_node; // or -1

    double clearance, thickness, tautness;
    double net_size; // the number of control points in each direction

    cover_attempt *attempt; // or NULL
    job *worker;            // or NULL
    double frame;           // the one that is shown
    error failure;          // or empty
} cover_editing;

void cover_editor_start(cover_editing *editor);
void cover_editor_forget(cover_editing *editor);

// Whether there is a cover, and all that it was made for is still where it was.
bool cover_editor_can_accept(const cover_editing *editor);
void cover_editor_accept(cover_editing *editor);

extern const redesign_editor cover_editor;

// ---- panel.c ----

void cover_editor_show(void *state);
void cover_editor_draw(void *state, picture *canvas);
