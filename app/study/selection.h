// What the user has selected, and what they are pointing at.

#pragma once

#include "study/model.h"
#include "study/nodes.h"

// Each node or finding is -1 if there is none.
typedef struct study_selection {
    int node;
    int finding;                  // the clash or tight gap that the user is looking at
    int hovered_node;             // under the mouse
    int reached_nodes[SIM_HANDS]; // that tracked hands would grab
    bool is_joining;              // whether a click adds a part to the selection's unit
    bool needs_revealing;         // whether a list of the parts should scroll to the node
} study_selection;

study_selection selection_empty(void);

// Selects a node, or nothing if given -1. That ends adding to a unit, and looking at a clash.
void selection_set(study_selection *selection, int node);

// The same, and the node is revealed even if it was selected already.
void selection_reveal(study_selection *selection, int node);

// What a grab on a part takes: its unit or, if that is in the selected subassembly, all of the selection.
int selection_node_to_grab(const study_selection *selection, const sim_view *view, int part);

// A part of the selection whose unit others can join, or -1 if the selection is not one part or one unit.
int selection_host(const study_selection *selection, const study_model *model);

// Adds what a node covers to the selection's unit.
void selection_join(const study_selection *selection, study_model *model, int node);
