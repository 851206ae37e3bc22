// The tables that maintainability is judged by: assets/standards.json, with a scene's changes to it.

#pragma once

#include "base/json.h"

enum {
    MOST_THREAD_SIZES = 64,
    MOST_MATERIALS = 64,
    LONGEST_SOURCE = 120
};

typedef struct thread_size {
    double diameter, pitch, across_flats;
    double socket, ring, open; // the widths of the tools' heads
} thread_size;

typedef struct material_row {
    char name[LONGEST_SOURCE];
    char words[LONGEST_SOURCE]; // its other names, parted by commas
    double density;
} material_row;

typedef enum tool_family {
    OPEN_SPANNER,
    RING_SPANNER,
    RATCHET,
    HEX_KEY,
    SCREWDRIVER,
    TOOL_FAMILY_COUNT
} tool_family;

typedef enum glove {
    BARE,
    GLOVED,
    ARCTIC,
    GLOVE_COUNT
} glove;

typedef enum timed_as {
    AS_STANDARD_SCREW,
    AS_HEX_SCREW,
    AS_CAPTIVE_SCREW,
    AS_QUARTER_TURN,
    AS_THUMBSCREW,
    AS_MACHINE_SCREW,
    AS_NUT_OR_BOLT,
    AS_PART,
    TIMED_AS_COUNT
} timed_as;

typedef enum standard_table {
    THREAD_TABLE,
    SWING_TABLE,
    LEAN_TABLE,
    HAND_TABLE,
    SIGHT_TABLE,
    LIFTING_TABLE,
    HANDLE_TABLE,
    TIME_TABLE,
    DENSITY_TABLE,
    MATERIAL_TABLE,
    STANDARD_TABLE_COUNT
} standard_table;

extern const char *const tool_family_names[TOOL_FAMILY_COUNT];
extern const char *const glove_names[GLOVE_COUNT];
extern const char *const timed_as_names[TIMED_AS_COUNT];

typedef struct standards {
    char sources[STANDARD_TABLE_COUNT][LONGEST_SOURCE];
    thread_size threads[MOST_THREAD_SIZES];
    int thread_count;
    double least_swing[TOOL_FAMILY_COUNT]; // in degrees
    double ball_end_lean, pliers_lean;     // in degrees from the axis, at most
    double hand_widths[GLOVE_COUNT][3];    // at the fingertips, the hand and the arm
    double hand_lengths[3];                // from the tips to the knuckles, the wrist and the elbow
    double small_hand;                     // as a share of the large
    double sight;
    double one_person, obstacle_share, needs_handles;
    double minutes[TIMED_AS_COUNT][2];
    double density;                            // that is assumed, in kilograms a cubic metre
    double aluminium_density, plastic_density; // what else a part of unknown material is likely to be
    material_row materials[MOST_MATERIALS];
    int material_count;
} standards;

// `changes` may have no value.
bool standards_read(const json_place *changes, standards *out_tables);
