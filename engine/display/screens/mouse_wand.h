// With no tracker, the mouse over a screen is the wand, and keys move the head.

#pragma once

#include "display/screens/wall.h"

// In the room. All zeros but the head's place is its start.
typedef struct mouse_wand {
    vec3d eye;
    tracked_hand wand;
    double depth; // of the grip, along the screen's normal
    double notches;
} mouse_wand;

void mouse_wand_attach(mouse_wand *mouse, const screen_wall *wall);

// `reach` is how far the wand's ray went.
void mouse_wand_update(mouse_wand *mouse, const screen_wall *wall, double reach, double seconds);

bool wall_key_is_down(const screen_wall *wall, int key);
