// The standard sizes of threads, metric and inch, and the heads and keys that go with each.

#pragma once

#include "forms/standards.h"

#define INCH 25.4

// In millimetres. A zero stands for none.
typedef struct standard_size {
    const char *inch_name; // such as "#6", or NULL for a metric size
    double diameter;
    double pitches[2]; // coarse and fine
    double flats[3];   // of hexagon heads and nuts
    double keys[3];    // of cap screws, of button and countersunk screws, and of set screws
} standard_size;

// What can be measured of a thread and its drive. A zero stands for unknown.
typedef struct size_clues {
    double drawn_diameter; // the diameter of a plain thread, the crests of a modelled screw or the roots of a
                           // modelled nut
    double pitch, flats, key;
    double named_diameter; // the diameter that a name gives
    bool internal;
} size_clues;

typedef struct size_match {
    double diameter, pitch; // the drawn diameter and a pitch in proportion, if no size is listed
    double flats;
    bool is_listed;
    bool is_nominal; // drawn at its nominal diameter
    bool drive_agrees;
    double key; // of a cap screw, or zero
} size_match;

// The size that agrees best with all the clues together. The scene's table adds sizes, and its pitches and
// flats take the place of the standard ones.
size_match size_best_match(size_clues clues, const standards *tables);

// The size of exactly this diameter, or else the nearest one, scaled.
size_match size_of_diameter(double diameter, const standards *tables);

// The standard distance between the lobes of a Torx socket that measures about this, or else the same.
double size_of_torx(double between_lobes);

// The number of the nearest Torx size, such as 20 for T20; and the size of a number, or zero if there is
// none.
int size_torx_number(double between_lobes);
double size_of_torx_number(int number);

// Between the lobes of the socket that a screw of this diameter usually has.
double size_of_usual_torx(double diameter);

// The key for a hexagon socket that measures this, in a screw of this diameter; or else the same.
double size_of_key(double across_flats, double diameter);

// Such as "13", "7/16 in" or "0.050 in", for a fastener of this diameter. The caller frees it.
char *size_tool_name(double across_flats, double diameter);

// " UNC" or " UNF" for such a thread, and otherwise "".
const char *size_series(double diameter, double pitch);

// Reads the first unified size that a text names, as "1/4-20" or "#6-32". Returns false if it names none.
bool size_read_unified(const char *text, double *out_diameter, double *out_pitch);

// Such as "M3", "M8x1", "#6-32" or "1/4-20". The caller frees it.
char *size_name(double diameter, double pitch);
