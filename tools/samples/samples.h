// The bundled samples. Each function adds one to a modeller.

#pragma once

#include "cad/modeller/modeller.h"

void model_bay(modeller *shop);
void model_slider_crank(modeller *shop);

// A gearbox on a test stand, with every kind of hardware, drawn as real exports draw it. z is up, and the top
// of the "base" is z = 0. Parts that share a name are numbered from 1, as in "foot screw-1". It takes
// seconds to model, so tests open assets/samples/gearbox.json, in which the base is fixed.
//
// | parts | where they are | they leave along |
// | --- | --- | --- |
// | housing | on the base, about the z axis | +z |
// | foot screw, foot washer (4 each) | M6 cap screws in clearance holes of the housing and the base | +z |
// | foot nut (4) | in hexagonal pockets under the base; bored to tap size | -z |
// | cover | on the housing, at z = 70 | +z |
// | cover screw (4) | M4, countersunk, in tap-size holes of the housing | +z |
// | cover cap screw (2) | M5, in tap-size holes of the housing | +z |
// | dowel (2) | 0.04 wider than its hole in the housing, and loose in the cover | +z |
// | plug, O-ring | in the cover, whose bore squeezes the ring by 0.3 | +z |
// | input shaft, output shaft | along y, with a collar at the -y end | -y |
// | pinion, wheel | in mesh, one on each shaft | |
// | set screw (2) | M4, in tap-size holes of the gears' hubs | +z |
// | retaining ring (2) | at the shafts' +y ends, 0.1 into the groove's floor | |
// | bearing (4) | subassemblies of 12 loose parts; 1 and 3 are at -y | outward |
// | tray | on the base, at +x and -y | |
// | rivet (2) | through the tray and the base, with a head at each end | |
// | insert (4) | M3, 0.6 wider than their holes in the tray | |
// | board screw (4) | M3 cap screws in the inserts, which are bored to tap size | +z |
// | controller | a subassembly: board, capacitor (3), push button, chip, resistor (2) | +z |
// | inch screw, spring washer, spring, clamp | 1/4 inch, in a tap-size hole of the base, at +x | +z |
// | right-hand screw, left-hand screw | M8 with modelled threads, through the strap and the base's rib | -y |
// | right-hand nut, left-hand nut | on those screws, with modelled threads | +y |
// | spare link | a subassembly beside the base, touching nothing: upper plate, lower plate, and two each of |
// | | | link screw (M5, leaving along +z), link washer and link nut | |
void model_gearbox(modeller *shop);

enum {
    GEARBOX_PARTS = 117
};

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
