// A route as a solid, or as the table that a bender works from.
#include "design/route/route.h"

#include "design/pipe/tube.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>

static vec3d segment_of(const tube_route *route, int segment)
{
    return vec_sub(route->nodes[segment + 1], route->nodes[segment]);
}

static double turn_at(const tube_route *route, int node)
{
    if (node <= 0 || node >= route->count - 1) {
        return 0;
    }
    return vec_angle(segment_of(route, node - 1), segment_of(route, node));
}

route_bender_step route_step(const tube_route *route, double bend_radius, int segment)
{
    vec3d run = segment_of(route, segment);
    route_bender_step step = {.angle = turn_at(route, segment + 1)};
    step.feed = vec_length(run) - bend_radius * (tan(turn_at(route, segment) / 2) + tan(step.angle / 2));
    if (segment > 0 && segment < route->count - 2) {
        vec3d last_plane = vec_cross(segment_of(route, segment - 1), run);
        vec3d plane = vec_cross(run, segment_of(route, segment + 1));
        step.rotation =
            atan2(vec_dot(vec_cross(last_plane, plane), vec_unit(run)), vec_dot(last_plane, plane));
    }
    return step;
}

void route_table_row(const tube_route *route, double bend_radius, int node,
                     double out_cells[ROUTE_TABLE_COLUMNS])
{
    route_bender_step step = {0};
    if (node > 0) {
        step = route_step(route, bend_radius, node - 1);
    }
    vec3d point = route->nodes[node];
    bool is_bend = node > 0 && node < route->count - 1;
    double cells[ROUTE_TABLE_COLUMNS] = {point.x,
                                         point.y,
                                         point.z,
                                         step.feed,
                                         degrees_from(step.rotation),
                                         degrees_from(step.angle),
                                         is_bend ? bend_radius : 0};
    for (int i = 0; i < ROUTE_TABLE_COLUMNS; i++) {
        out_cells[i] = round(cells[i] * 1000) / 1000 + 0.0;
    }
}

static bool write_table(const route_spec *spec, const tube_route *route, const char *path, error *out_error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *table = memory_check(open_memstream(&text, &size));
    fputs("node,x,y,z,length,rotation,angle,radius\r\n", table);
    for (int node = 0; node < route->count; node++) {
        double cells[ROUTE_TABLE_COLUMNS];
        route_table_row(route, spec->bend_radius, node, cells);
        fprintf(table, "%d", node);
        for (int i = 0; i < COUNT_OF(cells); i++) {
            fprintf(table, ",%.3f", cells[i]);
        }
        fputs("\r\n", table);
    }
    if (fclose(table) != 0) {
        memory_exhausted();
    }
    bool ok = file_write(path, text, size, out_error);
    free(text);
    return ok;
}

bool route_write(const route_spec *spec, const tube_route *route, const char *name, colour paint,
                 const char *path, error *out_error)
{
    if (text_ends_with(path, ".csv")) {
        return write_table(spec, route, path, out_error);
    }
    return tube_write(path, name, route->nodes, route->count, spec->diameter, spec->wall, spec->bend_radius,
                      paint, out_error);
}
