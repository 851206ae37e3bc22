// Two faces are compared by probing just inside their edges, and not by clipping one polygon with the other.
// Only a yes or no is wanted, so the search can end at the first probe that lies inside both.

#include "outline.h"

#include <assert.h>

// A line that crosses more edges than this is tested on its first stretches only.
enum {
    MAX_CROSSINGS = 64
};

// A probe runs this many times the wanted depth inside its own edge, so that it clears that edge.
#define PROBE_INSET 1.25

// A miss stands until some point has moved by this share of the width that was wanted.
#define MISS_DRIFT_SHARE 0.02

// One face laid on another. Each is asked about in its own coordinates, so that its tree serves.
typedef struct overlay {
    const outline *own, *other;
    map2 other_from_own, own_from_other;
    double depth;
    int64_t *visits;
} overlay;

static point2 difference(point2 a, point2 b)
{
    return (point2){a.x - b.x, a.y - b.y};
}

static double cross(point2 a, point2 b)
{
    return a.x * b.y - a.y * b.x;
}

static double dot(point2 a, point2 b)
{
    return a.x * b.x + a.y * b.y;
}

static point2 along(edge2 edge, double t)
{
    return (point2){edge.from.x + t * (edge.to.x - edge.from.x), edge.from.y + t * (edge.to.y - edge.from.y)};
}

static point2 mapped(const map2 *map, point2 p)
{
    return (point2){map->origin.x + map->x.x * p.x + map->y.x * p.y,
                    map->origin.y + map->x.y * p.x + map->y.y * p.y};
}

static rect2 edge_bounds(edge2 edge)
{
    return (rect2){{lesser(edge.from.x, edge.to.x), lesser(edge.from.y, edge.to.y)},
                   {greater(edge.from.x, edge.to.x), greater(edge.from.y, edge.to.y)}};
}

static map2 inverse_of(const map2 *map)
{
    double scale = 1 / cross(map->x, map->y);
    map2 inverse = {{scale * map->y.y, -scale * map->x.y}, {-scale * map->y.x, scale * map->x.x}, {0, 0}};
    inverse.origin = mapped(&inverse, (point2){-map->origin.x, -map->origin.y});
    return inverse;
}

static rect2 rect_grown(rect2 rect, double margin)
{
    return (rect2){{rect.min.x - margin, rect.min.y - margin}, {rect.max.x + margin, rect.max.y + margin}};
}

static point2 centre_of(rect2 rect)
{
    return along((edge2){rect.min, rect.max}, 0.5);
}

static rect2 mapped_rect(const map2 *map, rect2 rect)
{
    point2 centre = mapped(map, centre_of(rect));
    point2 half = difference(rect.max, centre_of(rect));
    point2 reach = {fabs(map->x.x) * half.x + fabs(map->y.x) * half.y,
                    fabs(map->x.y) * half.x + fabs(map->y.y) * half.y};
    return (rect2){difference(centre, reach), {centre.x + reach.x, centre.y + reach.y}};
}

static rect2 common_rect(rect2 a, rect2 b)
{
    return (rect2){{greater(a.min.x, b.min.x), greater(a.min.y, b.min.y)},
                   {lesser(a.max.x, b.max.x), lesser(a.max.y, b.max.y)}};
}

static bool is_wider_than(rect2 rect, double width)
{
    return rect.max.x - rect.min.x >= width && rect.max.y - rect.min.y >= width;
}

// The area is by the shoelace formula. Twice the area over the perimeter is the width of a long strip.
bool cm_outline_measure(outline *face)
{
    double perimeter = 0;
    face->area = 0;
    for (int i = 0; i < face->border.edges.count; i++) {
        edge2 edge = face->border.edges.items[i];
        point2 run = difference(edge.to, edge.from);
        face->area += cross(edge.from, run) / 2;
        perimeter += sqrt(dot(run, run));
    }
    face->width = 2 * face->area / perimeter;
    if (!cm_edge_tree_build(&face->border)) {
        return false;
    }
    face->bounds = face->border.nodes.items[0].bounds;
    return true;
}

static bool comes_within(edge2 edge, point2 point, double distance)
{
    rect2 bounds = edge_bounds(edge);
    if (point.x < bounds.min.x - distance || point.x > bounds.max.x + distance) {
        return false;
    }
    point2 run = difference(edge.to, edge.from);
    double t = clamped(dot(difference(point, edge.from), run) / dot(run, run), 0, 1);
    point2 miss = difference(point, along(edge, t));
    return dot(miss, miss) < distance * distance;
}

// The even-odd rule: a point is inside if a ray toward +x crosses an odd number of edges. That holds for
// faces with holes too. The point must also be at least `depth` from every edge.
static bool lies_inside(const outline *face, point2 point, double depth, int64_t *visits)
{
    if (!is_wider_than(common_rect(rect_grown(face->bounds, -depth), (rect2){point, point}), 0)) {
        return false;
    }
    rect2 ray = rect_grown((rect2){point, {INFINITY, point.y}}, depth);
    edge_query query = {&face->border, ray, visits, 0};
    bool inside = false;
    for (const edge_node *leaf = cm_next_leaf(&query); leaf; leaf = cm_next_leaf(&query)) {
        const edge2 *edges = face->border.edges.items + leaf->first_edge;
        for (int i = 0; i < leaf->edge_count; i++) {
            double from = edges[i].from.y - point.y;
            double to = edges[i].to.y - point.y;
            if (lesser(from, to) > depth || greater(from, to) < -depth) {
                continue;
            }
            if (comes_within(edges[i], point, depth)) {
                return false;
            }
            if ((from > 0) != (to > 0) && along(edges[i], from / (from - to)).x > point.x) {
                inside = !inside;
            }
        }
    }
    return inside;
}

// The share of the line at which an edge cuts it, or zero if the edge stays on one side.
static double find_cut(edge2 edge, edge2 line)
{
    point2 run = difference(line.to, line.from);
    double from = cross(run, difference(edge.from, line.from));
    double to = cross(run, difference(edge.to, line.from));
    if ((from > 0) == (to > 0)) {
        return 0;
    }
    return dot(difference(along(edge, from / (from - to)), line.from), run) / dot(run, run);
}

// Writes where the face's edges cut the line, in order, from 0 to 1, and returns how many.
static int find_cuts(const outline *face, edge2 line, int64_t *visits, double out_cuts[MAX_CROSSINGS + 1])
{
    edge_query query = {&face->border, edge_bounds(line), visits, 0};
    int count = 0;
    out_cuts[count++] = 0;
    double end = 1;
    for (const edge_node *leaf = cm_next_leaf(&query); leaf; leaf = cm_next_leaf(&query)) {
        for (int i = 0; i < leaf->edge_count; i++) {
            double cut = find_cut(face->border.edges.items[leaf->first_edge + i], line);
            if (!(cut > 0 && cut < end)) {
                continue;
            }
            int at = count++;
            for (; out_cuts[at - 1] > cut; at--) {
                out_cuts[at] = out_cuts[at - 1];
            }
            out_cuts[at] = cut;
            if (count > MAX_CROSSINGS) {
                end = out_cuts[--count];
            }
        }
    }
    assert(count <= MAX_CROSSINGS);
    out_cuts[count++] = end;
    return count;
}

bool cm_outline_holds_line(const outline *face, edge2 line, double depth, int64_t *visits, edge2 *out_line)
{
    double cuts[MAX_CROSSINGS + 1];
    int count = find_cuts(face, line, visits, cuts);
    for (int i = 1; i < count; i++) {
        if (lies_inside(face, along(line, (cuts[i - 1] + cuts[i]) / 2), depth, visits)) {
            *out_line = (edge2){along(line, cuts[i - 1]), along(line, cuts[i])};
            return true;
        }
    }
    return false;
}

// The point is in the coordinates of the overlay's own face.
static bool lies_inside_both(const overlay *faces, point2 point)
{
    return lies_inside(faces->other, mapped(&faces->other_from_own, point), faces->depth, faces->visits) &&
           lies_inside(faces->own, point, faces->depth, faces->visits);
}

static bool probe_finds_area(const overlay *faces, edge2 edge)
{
    point2 run = difference(edge.to, edge.from);
    double inset = PROBE_INSET * faces->depth / sqrt(dot(run, run));
    point2 outward = {run.y * inset, -run.x * inset};
    edge2 probe = {difference(edge.from, outward), difference(edge.to, outward)};
    edge2 line = {mapped(&faces->other_from_own, probe.from), mapped(&faces->other_from_own, probe.to)};
    double cuts[MAX_CROSSINGS + 1];
    int count = find_cuts(faces->other, line, faces->visits, cuts);
    for (int i = 1; i < count; i++) {
        if (lies_inside_both(faces, along(probe, (cuts[i - 1] + cuts[i]) / 2))) {
            return true;
        }
    }
    return false;
}

// Where the other face's border does not come, one point answers for all the probes of a leaf.
static bool lies_outside_other(const overlay *faces, const edge_node *leaf)
{
    rect2 reach = mapped_rect(&faces->other_from_own, rect_grown(leaf->bounds, PROBE_INSET * faces->depth));
    edge_query query = {&faces->other->border, reach, faces->visits, 0};
    return !cm_next_leaf(&query) && !lies_inside(faces->other, centre_of(reach), 0, faces->visits);
}

// Any shared region is bordered by an edge of one face, so it is found just inside that edge.
static bool border_runs_inside(const overlay *faces)
{
    const edge_tree *border = &faces->own->border;
    edge_query query = {border, mapped_rect(&faces->own_from_other, faces->other->bounds), faces->visits, 0};
    for (const edge_node *leaf = cm_next_leaf(&query); leaf; leaf = cm_next_leaf(&query)) {
        if (lies_outside_other(faces, leaf)) {
            continue;
        }
        for (int i = 0; i < leaf->edge_count; i++) {
            edge2 edge = border->edges.items[leaf->first_edge + i];
            rect2 bounds = edge_bounds(edge);
            if (rect_overlaps(&bounds, &query.window) && probe_finds_area(faces, edge)) {
                return true;
            }
        }
    }
    return false;
}

bool cm_miss_stands(const outline_miss *miss, const outline *above, const map2 *below_from_above,
                    double width)
{
    map2 change = {difference(below_from_above->x, miss->map.x), difference(below_from_above->y, miss->map.y),
                   difference(below_from_above->origin, miss->map.origin)};
    rect2 drift = mapped_rect(&change, above->bounds);
    double most = greater(greater(drift.max.x, -drift.min.x), greater(drift.max.y, -drift.min.y));
    return width == miss->width && most < MISS_DRIFT_SHARE * width;
}

static rect2 mapped_bounds(const outline *face, const map2 *map, int64_t *visits)
{
    rect2 bounds = rect_empty();
    for (int i = 0; i < face->border.edges.count; i++) {
        bounds = rect_with_point(bounds, mapped(map, face->border.edges.items[i].from));
    }
    *visits += face->border.edges.count;
    return bounds;
}

bool cm_outlines_share_area(const outline *below, const outline *above, const map2 *below_from_above,
                            double width, int64_t *visits, rect2 *out_shared)
{
    if (!is_wider_than(common_rect(below->bounds, mapped_rect(below_from_above, above->bounds)), width)) {
        return false;
    }
    *out_shared = common_rect(below->bounds, mapped_bounds(above, below_from_above, visits));
    if (!is_wider_than(*out_shared, width)) {
        return false;
    }
    map2 above_from_below = inverse_of(below_from_above);
    overlay lower = {below, above, above_from_below, *below_from_above, width / 2, visits};
    overlay upper = {above, below, *below_from_above, above_from_below, width / 2, visits};
    return lies_inside_both(&lower, centre_of(*out_shared)) || border_runs_inside(&upper) ||
           border_runs_inside(&lower);
}
