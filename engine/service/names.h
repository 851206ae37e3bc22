// Parts as sentences name them. JSON has their ids instead.

#pragma once

#include "planning/paths/removal_path.h"

// Such as "M3 × 10 screw" or "Wheel carrier". Like parts have the same name. It lasts as long as the planning
// scene. A tool, a hand or a redesign has its own label.
const char *name_of_node(const planning_scene *planning, int node);

// For a fastener, its thread and kind alone, such as "M3 screw". For anything else, its name.
const char *name_of_family(const planning_scene *planning, int node);

// The name of the unit that a part is in, so a ball is called by its bearing's name.
const char *name_of_part(const planning_scene *planning, int part);

// These count like things, as in "12 × M3 screw, 2 × cover and frame", and end a long list with "and 5 more".
// Fasteners of one thread and kind are counted together. The members of a unit count as one. The caller frees
// the text.
char *name_nodes(const planning_scene *planning, const int_list *nodes);
char *name_parts(const planning_scene *planning, const int_list *parts);

// What a step moves, such as "cover with 4 × M3 nut" or "circlip, sprung open by 10 %". The caller frees it.
char *name_removal(const planning_scene *planning, const removal_path *path);

// Such as "upwards and to the left", for someone who faces the product's front.
void name_append_direction(char **text, const planning_scene *planning, vec3d way);
