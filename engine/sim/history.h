// Undo, redo and reset.

#pragma once

#include "sim/parts.h"

typedef struct mate_record {
    cm_constraint_id id; // that it had then
    cm_surface_pair pair;
    sim_mate description;
} mate_record;

// One step of undo: the parts that have been touched since, as they were then, with all their mates.
typedef struct journal {
    ARRAY(part_record) parts;
    ARRAY(mate_record) mates;
    double *angles; // by joint
    bool before_grab;
} journal;

typedef ARRAY(journal) journal_list;

typedef struct history {
    journal_list undo, redo;
    journal *open_journal;    // where changes are recorded, or NULL
    bool *is_recorded;        // by part: whether it is in that journal
    int_list disturbed_parts; // the parts that this frame's commands have placed or changed
    bool is_amending;         // whether this frame's commands go into the open journal
} history;

// Begins a step of undo, unless the last one is being amended.
void history_begin(sim *simulation, bool before_grab);

// Must come before any change to a part's state or to its mates.
void history_touch(sim *simulation, int part);

void history_undo(sim *simulation, bool through_grab);
void history_redo(sim *simulation);
void history_reset(sim *simulation);
void history_free(history *past);
