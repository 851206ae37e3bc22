// A generated plant: a floor with a grid of pump skids on it, each of them bolted together.

#pragma once

enum {
    SKID_PARTS = 20
};

// As STEP. Every tenth skid is of a new design, so there are more shapes as well as more parts.
void plant_write(int skid_count, const char *path);
