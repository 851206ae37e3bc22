// What a technician calls each part and unit: "M3 × 10 screw" or "Wheel carrier", whatever numbers and
// suffixes the CAD file has added. Like parts have the same name, and different parts have different names.

#pragma once

#include "scene/scene.h"

// Two copies of a part may be meshed differently, so their volumes agree only to about this share.
#define LIKE_VOLUMES 0.005

// By node.
typedef struct short_names {
    text_list names;
    text_list families; // for a fastener, its thread and kind alone, such as "M3 screw"; or else its name
} short_names;

// For the roles and units that the scene starts with.
short_names short_names_make(const fitter_scene *scene);
void short_names_free(short_names *table);

// ---- plain_names.c ----

// A name from a CAD file, taken apart.
typedef struct plain_name {
    char *words;       // without a part number, a version, an instance number or a file's extension
    char *part_number; // that it started with; may be empty
    bool is_nameless;  // as "Body1" is
} plain_name;

plain_name plain_name_read(const char *name);
void plain_name_free(plain_name *name);
