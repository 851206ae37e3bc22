// A tree of boxes over the parts, kept from step to step, that finds the pairs which may meet.
//
// Each part is in a group, and parts of one group are never paired. A branch whose parts are all in one group
// is not entered, so a search costs what moves and what lies near it, however much else there is.

#pragma once

#include "base/array.h"
#include "box.h"

#include <stdint.h>

// Other groups have numbers above this.
enum {
    GROUP_AT_REST = 0
};

typedef struct broad_node {
    box3d box;
    int parent, children[2]; // or -1
    int group;               // that all its parts are in, or a negative number if they differ
    bool is_stale;
} broad_node;

typedef struct broad_phase {
    broad_node *nodes; // the first are the leaves, by part
    int leaf_count, root;
    int64_t placements; // since the tree was built
} broad_phase;

typedef struct pair_search pair_search;

struct pair_search {
    double range; // between boxes; a visit may lower it, and a negative one ends the search
    void (*visit)(pair_search *search, int first, int second); // the first is of the higher group
    void *context;
    int64_t *work;
};

// Every box starts empty, and at rest.
broad_phase broad_phase_create(int part_count);
broad_phase broad_phase_copy(const broad_phase *tree);
void broad_phase_free(broad_phase *tree);

// Gives a part the box in which it rests.
void broad_phase_place(broad_phase *tree, int part, box3d box);

// Gives a part a box and a group for one search, or gives it its own again. An empty box leaves it out.
void broad_phase_set(broad_phase *tree, int part, box3d box, int group);

// Nearer pairs tend to come first.
void broad_phase_search(broad_phase *tree, pair_search *search);
