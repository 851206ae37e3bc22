// Surfaces in JSON: a net of control points, curves to span, or a tube.

#include "design/cover/cover.h"

// A cubic needs this many control points.
#define FEWEST_NET_POINTS 4

// The range of a control point's weight.
#define LEAST_POINT_WEIGHT 1e-3
#define MOST_POINT_WEIGHT 1e3

enum {
    USUAL_NET = 8,
    MOST_POLYLINE = 10000
};

#define ENDS_MEET 1e-3
#define LEAST_AREA 1e-3

// Knots that are this near are equal.
#define SAME_KNOT 1e-9

// In millimetres.
#define LEAST_RADIUS 1e-3

static bool read_count(const json_place *list, int low, int high, const char *noun, int *out_count)
{
    *out_count = 0;
    if (!json_require(list) || !json_read_list(list, out_count)) {
        return false;
    }
    if (*out_count >= low && *out_count <= high) {
        return true;
    }
    if (low == high) {
        return JSON_FAIL(list, "must have %d %s", low, noun);
    }
    return JSON_FAIL(list, "must have from %d to %d %s", low, high, noun);
}

// The count of control points is known by now.
static bool read_knots(const json_place *degree_place, const json_place *list, nurbs *surface, int direction)
{
    int count = surface->count[direction];
    double *knots = surface->knots[direction];
    if (!json_read_whole(degree_place, 1, (int)lesser(NURBS_MOST_DEGREE, count - 1),
                         &surface->degree[direction])) {
        return false;
    }
    int degree = surface->degree[direction];
    if (!json_read_numbers(list, count + degree + 1, knots)) {
        return false;
    }
    for (int k = 1; k <= count + degree; k++) {
        if (knots[k] < knots[k - 1]) {
            return JSON_FAIL(ITEM(list, k), "is less than the knot before it");
        }
    }
    if (knots[0] != knots[degree] || knots[count] != knots[count + degree]) {
        return JSON_FAIL(list, "must begin with %d equal knots, and end with as many", degree + 1);
    }
    for (int k = 1; k < count; k++) {
        if (knots[k + degree] - knots[k] < SAME_KNOT) {
            return JSON_FAIL(ITEM(list, k + degree),
                             "repeats a knot too often, which would tear the surface");
        }
    }
    return true;
}

static bool read_row(const json_place *points, const json_place *weights, int count, int first,
                     nurbs *surface)
{
    int found_count = 0;
    bool ok = read_count(points, count, count, "points", &found_count) &&
              (!weights->value || read_count(weights, count, count, "weights", &found_count));
    for (int k = 0; k < count && ok; k++) {
        surface->weights[first + k] = 1;
        ok = json_read_point(ITEM(points, k), &surface->points[first + k]) &&
             json_read_number(ITEM(weights, k), LEAST_POINT_WEIGHT, MOST_POINT_WEIGHT,
                              &surface->weights[first + k]);
    }
    return ok;
}

static bool read_net(const json_place *root, nurbs *surface)
{
    const json_place *rows = MEMBER(root, "control_points");
    const json_place *weights = MEMBER(root, "weights");
    int count = 0;
    bool ok = JSON_NEEDS(root, "degree", "knots") &&
              read_count(MEMBER(root, "degree"), 2, 2, "numbers", &count) &&
              read_count(MEMBER(root, "knots"), 2, 2, "lists", &count) &&
              read_count(rows, 2, NURBS_MOST_COUNT, "rows", &surface->count[0]) &&
              read_count(ITEM(rows, 0), 2, NURBS_MOST_COUNT, "points", &surface->count[1]) &&
              (!weights->value || read_count(weights, surface->count[0], surface->count[0], "rows", &count));
    for (int i = 0; ok && i < surface->count[0]; i++) {
        ok =
            read_row(ITEM(rows, i), ITEM(weights, i), surface->count[1], nurbs_index(surface, i, 0), surface);
    }
    for (int k = 0; ok && k < 2; k++) {
        ok = read_knots(ITEM(MEMBER(root, "degree"), k), ITEM(MEMBER(root, "knots"), k), surface, k);
    }
    return ok;
}

static bool read_polyline(const json_place *list, int net, nurbs *curve)
{
    int count = 0;
    bool ok = read_count(list, 2, MOST_POLYLINE, "points", &count);
    vec3d *points = NEW(vec3d, count);
    for (int k = 0; k < count && ok; k++) {
        ok = json_read_point(ITEM(list, k), &points[k]);
    }
    if (ok) {
        nurbs_follow(points, count, net, curve);
    }
    free(points);
    return ok;
}

static bool read_curve(const json_place *place, int net, nurbs *curve)
{
    if (json_is_array(place->value)) {
        return read_polyline(place, net, curve);
    }
    const json_place *points = MEMBER(place, "control_points");
    curve->count[1] = 1;
    curve->knots[1][1] = 1;
    bool ok = JSON_TAKES(place, "degree", "knots", "control_points", "weights") &&
              JSON_NEEDS(place, "degree", "knots") &&
              read_count(points, 2, NURBS_MOST_COUNT, "points", &curve->count[0]) &&
              read_row(points, MEMBER(place, "weights"), curve->count[0], 0, curve) &&
              read_knots(MEMBER(place, "degree"), MEMBER(place, "knots"), curve, 0) &&
              ((curve->weights[0] == 1 && curve->weights[curve->count[0] - 1] == 1) ||
               JSON_FAIL(MEMBER(place, "weights"), "must begin and end with 1"));
    for (bool room = ok; room && curve->count[0] < net;) {
        room = nurbs_refine(curve, 0);
    }
    return ok;
}

static bool knots_agree(const json_place *place, const nurbs *a, const nurbs *b)
{
    bool same = a->degree[0] == b->degree[0] && a->count[0] == b->count[0];
    for (int k = 0; same && k <= a->count[0] + a->degree[0]; k++) {
        same = fabs(a->knots[0][k] - b->knots[0][k]) < SAME_KNOT;
    }
    return same || JSON_FAIL(place, "must have the degree and the knots of the curve across from it");
}

// The file goes round the rim, head to tail.
static bool read_rim(const json_place *list, const int net[2], nurbs sides[NURBS_EDGE_COUNT])
{
    static const nurbs_edge round[NURBS_EDGE_COUNT] = {NURBS_EDGE_V0, NURBS_EDGE_U1, NURBS_EDGE_V1,
                                                       NURBS_EDGE_U0};
    for (int k = 0; k < NURBS_EDGE_COUNT; k++) {
        if (!read_curve(ITEM(list, k), net[k % 2], &sides[round[k]])) {
            return false;
        }
    }
    for (int k = 0; k < NURBS_EDGE_COUNT; k++) {
        const nurbs *side = &sides[round[k]];
        if (vec_distance(side->points[side->count[0] - 1],
                         sides[round[(k + 1) % NURBS_EDGE_COUNT]].points[0]) > ENDS_MEET) {
            return JSON_FAIL(ITEM(list, k), "must end where the next curve begins");
        }
    }
    nurbs_reverse(&sides[NURBS_EDGE_V1]);
    nurbs_reverse(&sides[NURBS_EDGE_U0]);
    return knots_agree(ITEM(list, 2), &sides[NURBS_EDGE_V0], &sides[NURBS_EDGE_V1]) &&
           knots_agree(ITEM(list, 3), &sides[NURBS_EDGE_U0], &sides[NURBS_EDGE_U1]);
}

static bool read_boundary(const json_place *list, const int net[2], nurbs *surface)
{
    nurbs *sides = NEW(nurbs, NURBS_EDGE_COUNT);
    int count = 0;
    bool ok = json_read_list(list, &count) &&
              (count == 2 || count == 4 || JSON_FAIL(list, "must have 4 curves round a rim, or 2 to join"));
    if (ok && count == 4) {
        ok = read_rim(list, net, sides);
        if (ok) {
            nurbs_fill(sides, surface);
        }
    } else if (ok) {
        ok = read_curve(ITEM(list, 0), net[0], &sides[0]) && read_curve(ITEM(list, 1), net[0], &sides[1]) &&
             knots_agree(ITEM(list, 1), &sides[0], &sides[1]);
        if (ok) {
            nurbs_loft(&sides[0], &sides[1], net[1], surface);
        }
    }
    free(sides);
    return ok;
}

static bool read_tube(const json_place *place, const int net[2], nurbs *surface)
{
    vec3d ends[2] = {0};
    double radius = 0;
    if (!(JSON_TAKES(place, "from", "to", "radius") && JSON_NEEDS(place, "from", "to", "radius") &&
          json_read_point(MEMBER(place, "from"), &ends[0]) &&
          json_read_point(MEMBER(place, "to"), &ends[1]) &&
          json_read_number(MEMBER(place, "radius"), LEAST_RADIUS, FARTHEST, &radius))) {
        return false;
    }
    nurbs *circles = NEW(nurbs, 2);
    for (int k = 0; k < 2; k++) {
        nurbs_circle(ends[k], vec_unit(vec_sub(ends[1], ends[0])), radius, &circles[k]);
        for (bool room = true; room && circles[k].count[0] < net[0];) {
            room = nurbs_refine(&circles[k], 0);
        }
    }
    nurbs_loft(&circles[0], &circles[1], net[1], surface);
    free(circles);
    return true;
}

bool cover_read_start(const json_place *root, nurbs *out_surface)
{
    const json_place *points = MEMBER(root, "control_points");
    const json_place *boundary = MEMBER(root, "boundary");
    const json_place *tube = MEMBER(root, "tube");
    const json_place *size = MEMBER(root, "net");
    if ((points->value != NULL) + (boundary->value != NULL) + (tube->value != NULL) != 1) {
        return JSON_FAIL(root, "needs one of \"control_points\", \"boundary\" and \"tube\"");
    }
    static const char *const net_keys[] = {"degree", "knots", "weights"};
    for (int k = 0; k < COUNT_OF(net_keys) && !points->value; k++) {
        if (MEMBER(root, net_keys[k])->value) {
            return JSON_FAIL(MEMBER(root, net_keys[k]), "goes only with \"control_points\"");
        }
    }
    int net[2] = {USUAL_NET, USUAL_NET};
    int count = 0;
    bool ok =
        !size->value || ((!points->value || JSON_FAIL(size, "goes only with \"boundary\" or \"tube\"")) &&
                         read_count(size, 2, 2, "numbers", &count) &&
                         json_read_whole(ITEM(size, 0), FEWEST_NET_POINTS, NURBS_MOST_COUNT, &net[0]) &&
                         json_read_whole(ITEM(size, 1), FEWEST_NET_POINTS, NURBS_MOST_COUNT, &net[1]));
    if (!ok) {
        return false;
    }
    if (points->value) {
        ok = read_net(root, out_surface);
    } else if (tube->value) {
        ok = read_tube(tube, net, out_surface);
    } else {
        ok = read_boundary(boundary, net, out_surface);
    }
    return ok &&
           (nurbs_area(out_surface) > LEAST_AREA || JSON_FAIL(root, "the starting surface has no area"));
}

json_t *cover_surface_as_json(const nurbs *surface)
{
    json_t *knots[2] = {json_array(), json_array()};
    json_t *points = json_array();
    json_t *weights = json_array();
    for (int direction = 0; direction < 2; direction++) {
        for (int k = 0; k <= surface->count[direction] + surface->degree[direction]; k++) {
            json_array_append_new(knots[direction], json_real(surface->knots[direction][k]));
        }
    }
    for (int i = 0; i < surface->count[0]; i++) {
        json_t *point_row = json_array();
        json_t *weight_row = json_array();
        for (int j = 0; j < surface->count[1]; j++) {
            json_array_append_new(point_row, json_from_point(surface->points[nurbs_index(surface, i, j)]));
            json_array_append_new(weight_row, json_real(surface->weights[nurbs_index(surface, i, j)]));
        }
        json_array_append_new(points, point_row);
        json_array_append_new(weights, weight_row);
    }
    return json_pack("{s[ii] s[oo] so so}", "degree", surface->degree[0], surface->degree[1], "knots",
                     knots[0], knots[1], "control_points", points, "weights", weights);
}
