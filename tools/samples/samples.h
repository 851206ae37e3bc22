// The bundled samples. Each function adds one to a modeller.

#pragma once

#include "cad/modeller.h"

void model_bay(modeller *shop);
void model_slider_crank(modeller *shop);

// M8 and 24 long, with its head on z = 0.
solid model_bolt(modeller *shop);

// Small cases with known answers. Each is a "housing" and a "part", which fit with a gap all round.
typedef struct puzzle {
    const char *name;
    void (*model)(modeller *shop, double gap);
} puzzle;

enum {
    BAYONET,
    DRAWER,
    HATCH,
    SEALED,
    TIGHT_BOLT,
    PUZZLE_COUNT
};

extern const puzzle puzzles[PUZZLE_COUNT];
