// A recording, read for when each part left the others. It follows the parts that are still together with a
// target. One that was only tugged at never leaves, and one that was put back has not left. This is private
// to the work instruction.

#pragma once

#include "procedure/procedure.h"

enum {
    STILL_TOGETHER = -1
};

// A moment at which something was let go, brought, put away or undone.
typedef struct recorded_pause {
    int64_t frame;
    scene_state state;
} recorded_pause;

typedef struct tool_use {
    int64_t frame;
    step_tools tools;
} tool_use;

typedef struct reading {
    recording *playback;
    const planning_scene *planning;
    int part_count;
    bool *is_member; // by part: whether it is in the product at the start, and is no spare
    ARRAY(recorded_pause) pauses;
    ARRAY(tool_use) uses;
} reading;

// How one part's neighbours have left it, by the pause at which it had the fewest.
typedef struct parting {
    int target;
    int *pauses; // by part: when it left, or STILL_TOGETHER
    int last_pause;
} parting;

// Fills in the pauses, the uses and the members. Free it even if this fails.
bool reading_load(reading *source, const progress *watcher, error *out_error);

// The radius of its box.
double reading_size_of(const reading *source, int part);

// As it lay at the start.
vec3d reading_middle_of(const reading *source, int part);

// Whether two parts did the same between a pause and the one before it: they moved as one, or else they were
// both put away where they lay.
bool reading_go_together(const reading *source, int index, int part, int other);

// Only the middle is looked at, since a round part may have gone back at any angle.
bool reading_is_home(const reading *source, const scene_state *state, int part, int datum);

// Of several times that it had equally few neighbours, the last counts.
parting reading_find_parting(const reading *source, int target);

// The parts that left at a pause by being moved themselves, or else by staying behind.
int_list reading_list_leaving(const reading *source, const parting *history, int index, bool by_moving);

// What the product is known by: a fixed part, or else the largest.
int reading_find_anchor(const reading *source);

// Whatever last left the product may have been taken apart further, so the search goes on in both what was
// moved and what stayed. Returns -1 if nothing left.
int reading_find_last_out(const reading *source);

void reading_free(reading *source);
