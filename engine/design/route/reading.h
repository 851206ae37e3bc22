// What the readers of a route's spec share.
#pragma once

#include "design/route/route.h"

#define ROUTE_LONGEST 1e6

typedef struct route_reader {
    route_spec *spec;
    const char *path;
    const progress *watcher;
    const char *groups[ROUTE_MOST_GROUPS];
} route_reader;

// The values that a limit may have in the file, and whether it is a least value (1) or a greatest (-1).
typedef struct route_limit_form {
    double low, high, unit, sense;
} route_limit_form;

extern const route_limit_form route_least_length_form, route_cone_angle_form;

// ---- file.c ----

bool route_read_limit(route_reader *file, const json_place *place, route_limit_form form,
                      route_limit *out_limit);
bool route_read_count(const json_place *list, int least, int most, int *out_count);
bool route_read_box(const json_place *place, box3d *out_box);
bool route_read_type(const json_place *place, const char *const *names, int count, int *out_kind);

// ---- targets.c ----

// Or ROUTE_AT_END, if there is none of that name.
int route_find_target(const route_spec *spec, const char *name);
bool route_read_target(route_reader *file, const json_place *place);
