// Standard parts for generated models. Each lies along the z axis. A head stands on z = 0 with its shank
// below, and a part with no head stands on z = 0 itself.

#pragma once

#include "cad/modeller/modeller.h"

typedef struct stock_size {
    double diameter, pitch;
    double tap_drill, clearance_drill;
    double cap_diameter, cap_key; // of a cap screw's head
    double flats, nut_height;     // of a nut, and of a hexagon head
} stock_size;

extern const stock_size stock_m3, stock_m4, stock_m5, stock_m6, stock_m8, stock_m12, stock_quarter_inch;

// A cylinder and a hexagonal prism about the upright line through a point, from that point up.
solid stock_rod(modeller *shop, vec3d foot, double diameter, double height);
solid stock_hexagon(modeller *shop, vec3d foot, double flats, double height);

// Washers, spacers and plain inserts.
solid stock_sleeve(modeller *shop, double bore, double diameter, double height);

// These have plain shanks of the nominal diameter. A countersunk head lies below z = 0, within the length.
solid stock_cap_screw(modeller *shop, const stock_size *size, double length);
solid stock_hexagon_screw(modeller *shop, const stock_size *size, double length);
solid stock_countersunk_screw(modeller *shop, const stock_size *size, double length);
solid stock_set_screw(modeller *shop, const stock_size *size, double length);

// What a countersunk screw needs cut away below z = 0, down to a depth.
solid stock_countersink(modeller *shop, const stock_size *size, double depth);

// Bored to tap size.
solid stock_nut(modeller *shop, const stock_size *size);

// With modelled threads. The nut fits the screw when it is moved along the axis by whole pitches.
solid stock_threaded_screw(modeller *shop, const stock_size *size, double length, int turns,
                           bool is_left_handed);
solid stock_threaded_nut(modeller *shop, const stock_size *size, bool is_left_handed);

// A heat-set insert: two barbed bands with a waist between them, bored to tap size.
solid stock_insert(modeller *shop, const stock_size *size, double diameter, double height);

// A solid rivet as it is once set, with a round head on each side of the grip.
solid stock_rivet(modeller *shop, double diameter, double grip);

// DIN 471 for an 8 mm shaft, in its free shape: 7.4 inside and 0.8 thick. Its gap faces +x.
solid stock_retaining_ring(modeller *shop);

// A 608 ball bearing, 8 by 22 by 7: two rings, eight balls and two shields, each a part of its own.
product stock_bearing(modeller *shop);
