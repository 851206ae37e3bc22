// Ties: constraints as the directions that they lock. What several lock between two objects is the span of
// those directions, so there is no table of special cases.

#pragma once

#include "island.h"

// In the order that they are taken.
typedef enum tie_grade {
    TIE_EXACT,
    TIE_SLACK,   // off by no more than a redundant row may be
    TIE_TANGENT, // the motions that it allows form no group, so it can be no part of a link
} tie_grade;

typedef struct constraint_tie {
    int constraint;
    int next; // in its bundle, or -1
    tie_grade grade;
    unsigned locks; // a bit for the slide along each axis, then one for the turn about each
    vec3d point;
    mat3d axes;
} constraint_tie;

// Returns false if the constraint is of a type that cannot be a tie, or has been pulled apart.
bool cm_make_tie(const reduction *graph, int slot, constraint_tie *out_tie);

// Exact ties come first, then those that lock more, and then it goes by place. Returns the list's new head.
int cm_sort_ties(reduction *graph, int head);

// A link at a tie's point and along its axes, which locks nothing yet.
void cm_start_link(const constraint_tie *first, link *out_link);

// Turns the free part of a link's basis, from `rank` on, so that what a tie locks comes first. Returns the
// new rank.
int cm_lock_tie(link *joint, int rank, const constraint_tie *tie, double scale);

// Whether a tie allows every motion that a link's basis has from `rank` on, as they lie now.
bool cm_tie_allows(const constraint_tie *tie, const link *joint, int rank, double scale);

// Whether a tie goes on holding however far a link moves.
bool cm_link_implies(const link *joint, const constraint_tie *tie, double scale);
