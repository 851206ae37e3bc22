// How parts behave: what a user can change while the simulation runs.

#pragma once

#include "base/json.h"

enum {
    MAX_FILTERS = 12
};

#define LEAST_LINEAR_TOLERANCE 0.01
#define MOST_LINEAR_TOLERANCE 1000.0
#define LEAST_ANGULAR_DEGREES 0.1
#define MOST_ANGULAR_DEGREES 30.0
#define MOST_BREAKING_FACTOR 100.0

typedef struct filter_setting {
    cm_filter_type type; // not custom
    cm_mate_type mate_type;
    double tolerance;
} filter_setting;

typedef struct settings {
    cm_tolerances tolerances;
    filter_setting filters[MAX_FILTERS];
    int filter_count;
    double clearance; // gaps under this are too tight
    bool pass_through;
    bool threads; // whether they hold
    bool ratchet_tightens;
} settings;

extern const char *const mate_type_names[CM_MATE_TYPE_COUNT];
extern const char *const filter_type_names[CM_FILTER_CUSTOM];

settings settings_default(void);
filter_setting settings_default_filter(cm_filter_type type);

// These handle the keys "tolerances", "filters", "clearance", "pass_through" and "threads" of an object.
bool settings_read(const json_place *object, settings *options);
void settings_write(const settings *options, json_t *object);
