// What a node of the assembly's tree stands for when it is selected, pointed at or grabbed.

#pragma once

#include "sim/sim.h"

// A node that nothing holds has all the freedoms of a rigid body: three slides and three turns.
enum {
    STUDY_LOOSE_SLIDES = 3,
    STUDY_LOOSE_FREEDOMS = 6
};

// A node covers the parts under it, and the other members of the units that are named by it or under it.
// That is what a hand takes with it. Given -1, it covers nothing.
bool study_node_covers(const sim_view *view, int node, int part);
bool study_node_covers_fixed_part(const sim_view *view, int node);

// The unit of several parts that a node names or lies in, or -1.
int study_node_unit(const sim_view *view, int node);

// One fixed member holds its whole unit.
bool study_node_is_fixed(const sim_view *view, int node);

// Whether any part under a node is present, rather than put away.
bool study_node_is_present(const sim_view *view, int node);

// The box round the present parts that a node covers or, if it covers none, round its first part.
box3d study_node_box(const sim_view *view, int node);

// `flags` has an entry for each part, such as whether it is hidden. The first reads those of the parts under
// the node, and the second sets those of all the parts that it covers.
bool study_node_has_all(const sim_view *view, int node, const bool *flags);
void study_node_set_all(const sim_view *view, int node, bool *flags, bool value);

// The mates and joints between what a node covers and the rest.
void study_node_list_outer_mates(sim *simulation, int node, sim_mate_list *out_mates);

// Such as "M3 screw, socket 2.5" or "unit of 14 parts", or NULL for a plain part. The caller frees it.
char *study_node_describe(const sim_view *view, int node);
