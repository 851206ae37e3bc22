// A generated plant: a floor with a grid of pump skids on it, each of them bolted together. A skid has two
// bolts in nuts with modelled threads, two in inserts that overlap the bed, and two in tap-size holes.

#pragma once

enum {
    SKID_PARTS = 20,
    SKID_OVERLAPS = 6 // each insert with the bed and with its bolt, and each tapped bolt with the bed
};

// As STEP. Every tenth skid is of a new design, so there are more shapes as well as more parts.
void plant_write(int skid_count, const char *path);
