// A starting surface from the border of a part's face.

#include "design/cover/cover.h"

#include <assert.h>

// How much a corner of the net gains from being on a bend of the rim, against being evenly spaced.
#define BEND_WORTH 0.2

// The sharpness of a bend is measured over this share of the rim each way.
#define BEND_REACH 0.02

// In radians. A bend must be this much sharper than the even place to be preferred to it.
#define LEAST_BEND_GAIN 0.05

// This keeps two points in one place from dividing by zero.
#define LEAST_LENGTH 1e-12

static vec3d end_of(const mesh *surface, mesh_edge edge, int end)
{
    return surface->vertices.items[edge.ends[end]].position;
}

point_list cover_rim_near(const cad_shape *shape, int face, vec3d point)
{
    const mesh *surface = &shape->mesh;
    int *welds = mesh_weld(surface);
    mesh_edge_list border = {0};
    mesh_face_border(surface, &surface->faces.items[face], welds, &border);
    int next = -1;
    double least = INFINITY;
    for (int k = 0; k < border.count; k++) {
        double distance = vec_distance(point, segment_nearest(end_of(surface, border.items[k], 0),
                                                              end_of(surface, border.items[k], 1), point));
        if (distance < least) {
            next = k;
            least = distance;
        }
    }
    point_list rim = {0};
    while (next >= 0 && next < border.count) {
        mesh_edge edge = border.items[next];
        PUSH(rim, end_of(surface, edge, 0));
        border.items[next] = border.items[--border.count];
        for (next = 0; next < border.count && welds[border.items[next].ends[0]] != welds[edge.ends[1]];) {
            next++;
        }
    }
    free(border.items);
    free(welds);
    return rim;
}

typedef struct loop {
    const vec3d *points;
    int count;
    double *distances; // to each point, and then back to the first
} loop;

static vec3d point_at(const loop *rim, double distance)
{
    double length = rim->distances[rim->count];
    distance -= length * floor(distance / length);
    int k = 0;
    while (k + 1 < rim->count && rim->distances[k + 1] <= distance) {
        k++;
    }
    return vec_lerp(rim->points[k], rim->points[(k + 1) % rim->count],
                    (distance - rim->distances[k]) /
                        greater(rim->distances[k + 1] - rim->distances[k], LEAST_LENGTH));
}

static double bend_at(const loop *rim, double distance)
{
    double reach = BEND_REACH * rim->distances[rim->count];
    vec3d point = point_at(rim, distance);
    return vec_angle(vec_sub(point, point_at(rim, distance - reach)),
                     vec_sub(point_at(rim, distance + reach), point));
}

// The distance of the best corner between two distances, which is `even_distance` unless a bend is worth the
// detour.
static double corner_between(const loop *rim, double low, double even_distance, double high)
{
    double length = rim->distances[rim->count];
    double best = even_distance;
    double best_worth = BEND_WORTH * (bend_at(rim, even_distance) + LEAST_BEND_GAIN);
    for (int k = 0; k < 2 * rim->count; k++) {
        double distance = rim->distances[k % rim->count] + (k < rim->count ? 0 : length);
        if (distance <= low || distance >= high) {
            continue;
        }
        double worth = BEND_WORTH * bend_at(rim, distance) - fabs(distance - even_distance) / length;
        if (worth > best_worth) {
            best = distance;
            best_worth = worth;
        }
    }
    return best;
}

static void follow_side(const loop *rim, double from, double to, int count, nurbs *out_curve)
{
    enum {
        PIECES = 256
    };

    vec3d points[PIECES + 1];
    for (int k = 0; k <= PIECES; k++) {
        points[k] = point_at(rim, from + (to - from) * k / PIECES);
    }
    nurbs_follow(points, PIECES + 1, count, out_curve);
}

// Four corners are chosen round the loop, opposite ones first, and a Coons patch fills the curves between
// them.
void cover_span_rim(cover_spec *spec, const point_list *rim, int count)
{
    assert(rim->count >= 3);
    loop border = {rim->items, rim->count, NEW(double, rim->count + 1)};
    for (int k = 0; k < rim->count; k++) {
        border.distances[k + 1] =
            border.distances[k] + vec_distance(rim->items[k], rim->items[(k + 1) % rim->count]);
    }
    double length = border.distances[rim->count];
    double gap = BEND_REACH * length;
    double first = corner_between(&border, 0, length / 2, length + gap);
    double third = corner_between(&border, first + length / 4, first + length / 2, first + 3 * length / 4);
    double second = corner_between(&border, first + gap, (first + third) / 2, third - gap);
    double fourth = corner_between(&border, third + gap, (third + first + length) / 2, first + length - gap);
    nurbs *sides = NEW(nurbs, NURBS_EDGE_COUNT);
    follow_side(&border, first, second, count, &sides[NURBS_EDGE_V0]);
    follow_side(&border, second, third, count, &sides[NURBS_EDGE_U1]);
    follow_side(&border, fourth, third, count, &sides[NURBS_EDGE_V1]);
    follow_side(&border, first + length, fourth, count, &sides[NURBS_EDGE_U0]);
    nurbs_fill(sides, &spec->start);
    for (int edge = 0; edge < NURBS_EDGE_COUNT; edge++) {
        cover_fix_edge(spec, edge, 1);
    }
    free(sides);
    free(border.distances);
}
