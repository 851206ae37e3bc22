// Reads the JSON that describes a pipe.

#include "base/json.h"
#include "design/pipe/pipe.h"

#include <string.h>

// In millimetres.
#define LEAST_DIAMETER 0.1

static const colour usual_colour = {150, 165, 180, OPAQUE};

#define LEAST_SCALE 1e-3
#define MOST_SCALE 1e3

static bool read_count(const json_place *list, int least, int most, int *out_count)
{
    return json_read_list(list, out_count) &&
           (!list->value || (*out_count >= least && *out_count <= most) ||
            JSON_FAIL(list, "must have from %d to %d entries", least, most));
}

static bool expect_count(const json_place *list, int expected_count, const char *item_name)
{
    int count = expected_count;
    return !list->value ||
           (json_read_list(list, &count) &&
            (count == expected_count || JSON_FAIL(list, "must have one entry for each %s: %d, not %d",
                                                  item_name, expected_count, count)));
}

static bool read_elbow(const json_place *place, double *out_radius)
{
    const char *word = json_string_value(place->value);
    if (!word) {
        return json_read_number(place, 0, FARTHEST, out_radius);
    }
    return strcmp(word, "mitre") == 0 || strcmp(word, "miter") == 0 ||
           JSON_FAIL(place, "must be a radius or \"mitre\"");
}

static bool read_scales(const json_place *place, double out_scales[2])
{
    bool is_pair = json_is_array(place->value);
    bool ok = !is_pair || expect_count(place, 2, "end of the elbow");
    for (int end = 0; ok && end < 2; end++) {
        ok = json_read_number(is_pair ? ITEM(place, end) : place, LEAST_SCALE, MOST_SCALE, &out_scales[end]);
    }
    return ok;
}

static bool read_points(const json_place *spec, pipe_def *def)
{
    json_place points = json_member(spec, "points");
    json_place elbows = json_member(spec, "elbows");
    json_place scales = json_member(spec, "scales");
    int count = 0;
    bool ok = read_count(&points, 2, PIPE_MOST_POINTS, &count) &&
              expect_count(&elbows, count - 2, "inner point") && expect_count(&scales, count, "point");
    for (int i = 0; ok && i < count; i++) {
        pipe_point point = {.scales = {1, 1}};
        ok = json_read_point(ITEM(&points, i), &point.position) &&
             read_scales(ITEM(&scales, i), point.scales) &&
             (i == 0 || i == count - 1 || read_elbow(ITEM(&elbows, i - 1), &point.radius));
        PUSH(def->points, point);
    }
    return ok;
}

static bool read_scales_along(const json_place *list, pipe_def *def)
{
    int count = 0;
    bool ok = read_count(list, 0, PIPE_MOST_POINTS, &count);
    for (int i = 0; ok && i < count; i++) {
        json_place item = json_item(list, i);
        pipe_scale entry = {0};
        ok = JSON_TAKES(&item, "distance", "scale") && JSON_NEEDS(&item, "distance", "scale") &&
             json_read_number(MEMBER(&item, "distance"), 0, FARTHEST, &entry.distance) &&
             json_read_number(MEMBER(&item, "scale"), LEAST_SCALE, MOST_SCALE, &entry.scale);
        PUSH(def->scales_along, entry);
    }
    return ok;
}

static bool read_pair(const json_place *place, const char *item_name, double least, double out_pair[2])
{
    return expect_count(place, 2, item_name) &&
           json_read_number(ITEM(place, 0), least, FARTHEST, &out_pair[0]) &&
           json_read_number(ITEM(place, 1), least, FARTHEST, &out_pair[1]);
}

static bool read_section(const json_place *section, pipe_def *def)
{
    json_place polygon = json_member(section, "polygon");
    int count = 0;
    bool ok = JSON_TAKES(section, "diameter", "polygon") &&
              (json_object_size(section->value) == 1 ||
               JSON_FAIL(section, "must have either a diameter or a polygon")) &&
              json_read_number(MEMBER(section, "diameter"), LEAST_DIAMETER, FARTHEST, &def->diameter) &&
              read_count(&polygon, 3, PIPE_MOST_CORNERS, &count);
    for (int i = 0; ok && i < count; i++) {
        double corner[2] = {0};
        ok = read_pair(ITEM(&polygon, i), "of x and y", -FARTHEST, corner);
        PUSH(def->polygon, vec(corner[0], corner[1], 0));
    }
    // Some programs close a polygon by repeating its first corner.
    if (ok && count > 3 && vec_distance(def->polygon.items[0], LAST(def->polygon)) == 0) {
        def->polygon.count--;
    }
    return ok;
}

static bool read_colour(const json_place *place, colour *out_paint)
{
    int channels[3] = {usual_colour.r, usual_colour.g, usual_colour.b};
    bool ok = expect_count(place, 3, "of red, green and blue");
    for (int i = 0; ok && i < 3; i++) {
        ok = json_read_whole(ITEM(place, i), 0, UINT8_MAX, &channels[i]);
    }
    *out_paint = (colour){(uint8_t)channels[0], (uint8_t)channels[1], (uint8_t)channels[2], OPAQUE};
    return ok;
}

bool pipe_read(const json_place *spec, pipe_run *out_run, const char **out_name, colour *out_paint)
{
    static const char *const inner_names[] = {"scaled", "constant-bore", "constant-wall"};
    pipe_def def = {0};
    int inner = PIPE_INNER_SCALED;
    *out_run = (pipe_run){0};
    *out_name = "pipe";
    bool ok = json_expect_format(spec, "fitter-pipe", 1) &&
              JSON_TAKES(spec, "format", "version", "name", "colour", "points", "elbows", "trim", "section",
                         "orientation", "wall", "scales", "scales_along", "inner") &&
              JSON_NEEDS(spec, "points", "section") && json_read_text(MEMBER(spec, "name"), out_name) &&
              (**out_name || JSON_FAIL(MEMBER(spec, "name"), "must not be empty")) &&
              read_colour(MEMBER(spec, "colour"), out_paint) && read_points(spec, &def) &&
              read_pair(MEMBER(spec, "trim"), "end", 0, def.trim) &&
              read_section(MEMBER(spec, "section"), &def) &&
              json_read_direction(MEMBER(spec, "orientation"), &def.orientation) &&
              json_read_number(MEMBER(spec, "wall"), 0, FARTHEST, &def.wall) &&
              read_scales_along(MEMBER(spec, "scales_along"), &def) &&
              json_read_choice(MEMBER(spec, "inner"), inner_names, COUNT_OF(inner_names), &inner);
    def.inner = inner;
    error cause;
    ok = ok && (pipe_lay(&def, out_run, &cause) || JSON_FAIL(spec, "%s", cause.message));
    pipe_def_free(&def);
    return ok;
}
