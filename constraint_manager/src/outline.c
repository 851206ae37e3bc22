#include "outline.h"

#include "vector.h"

// A line that crosses more edges than this is tested on its first stretches only.
enum {
    MAX_CROSSINGS = 64
};

typedef struct edge_span {
    const edge2 *edges;
    int count;
} edge_span;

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

static rect2 bounds_of(const edge2 *edges, int count)
{
    rect2 bounds = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int i = 0; i < count; i++) {
        point2 p = edges[i].from;
        bounds = (rect2){{lesser(bounds.min.x, p.x), lesser(bounds.min.y, p.y)},
                         {greater(bounds.max.x, p.x), greater(bounds.max.y, p.y)}};
    }
    return bounds;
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

void cm_outline_measure(outline *face)
{
    double perimeter = 0;
    face->area = 0;
    for (int i = 0; i < face->count; i++) {
        point2 run = difference(face->edges[i].to, face->edges[i].from);
        face->area += cross(face->edges[i].from, run) / 2;
        perimeter += sqrt(dot(run, run));
    }
    face->bounds = bounds_of(face->edges, face->count);
    face->width = 2 * face->area / perimeter;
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

// Counts the edges that a ray toward +x crosses.
static bool lies_inside(edge_span face, point2 point, double depth)
{
    bool inside = false;
    for (int i = 0; i < face.count; i++) {
        edge2 edge = face.edges[i];
        double from = edge.from.y - point.y;
        double to = edge.to.y - point.y;
        if (lesser(from, to) > depth || greater(from, to) < -depth) {
            continue;
        }
        if (comes_within(edge, point, depth)) {
            return false;
        }
        if ((from > 0) != (to > 0) && along(edge, from / (from - to)).x > point.x) {
            inside = !inside;
        }
    }
    return inside;
}

// Writes where the face's edges cut the line, in order, from 0 to 1, and returns how many.
static int find_cuts(edge_span face, edge2 line, double *cuts)
{
    point2 run = difference(line.to, line.from);
    int count = 0;
    cuts[count++] = 0;
    for (int i = 0; i < face.count && count < MAX_CROSSINGS; i++) {
        double from = cross(run, difference(face.edges[i].from, line.from));
        double to = cross(run, difference(face.edges[i].to, line.from));
        if ((from > 0) == (to > 0)) {
            continue;
        }
        double t = dot(difference(along(face.edges[i], from / (from - to)), line.from), run) / dot(run, run);
        if (t > 0 && t < 1) {
            int at = count++;
            for (; at > 0 && cuts[at - 1] > t; at--) {
                cuts[at] = cuts[at - 1];
            }
            cuts[at] = t;
        }
    }
    cuts[count++] = 1;
    return count;
}

// Looks for a stretch of the line whose middle lies deep inside `face`, and inside `own` if given.
static bool find_stretch(edge_span face, const edge_span *own, edge2 line, double depth, edge2 *out_stretch)
{
    double cuts[MAX_CROSSINGS + 1];
    int count = find_cuts(face, line, cuts);
    for (int i = 1; i < count; i++) {
        point2 middle = along(line, (cuts[i - 1] + cuts[i]) / 2);
        if (lies_inside(face, middle, depth) && (!own || lies_inside(*own, middle, depth))) {
            *out_stretch = (edge2){along(line, cuts[i - 1]), along(line, cuts[i])};
            return true;
        }
    }
    return false;
}

bool cm_outline_holds_line(const outline *face, edge2 line, double depth, edge2 *out_line)
{
    return is_wider_than(common_rect(face->bounds, edge_bounds(line)), 0) &&
           find_stretch((edge_span){face->edges, face->count}, NULL, line, depth, out_line);
}

// Narrows [enter, leave] to where a coordinate, running from `from` to `to`, lies within [low, high].
static void clip_run(double from, double to, double low, double high, double *enter, double *leave)
{
    if (from >= low && from <= high && to >= low && to <= high) {
        return;
    }
    double a = (low - from) / (to - from);
    double b = (high - from) / (to - from);
    *enter = greater(*enter, lesser(a, b));
    *leave = lesser(*leave, greater(a, b));
}

// Any shared region is bordered by an edge of one face, so it is found just inside that edge.
static bool border_runs_inside(edge_span own, edge_span other, rect2 window, double depth)
{
    for (int i = 0; i < own.count; i++) {
        edge2 edge = own.edges[i];
        if (!is_wider_than(common_rect(window, edge_bounds(edge)), 0)) {
            continue;
        }
        double enter = 0;
        double leave = 1;
        clip_run(edge.from.x, edge.to.x, window.min.x, window.max.x, &enter, &leave);
        clip_run(edge.from.y, edge.to.y, window.min.y, window.max.y, &enter, &leave);
        if (!(enter < leave)) {
            continue;
        }
        point2 run = difference(edge.to, edge.from);
        double inset = 1.25 * depth / sqrt(dot(run, run));
        point2 outward = {run.y * inset, -run.x * inset};
        edge2 probe = {difference(along(edge, enter), outward), difference(along(edge, leave), outward)};
        if (find_stretch(other, &own, probe, depth, &probe)) {
            return true;
        }
    }
    return false;
}

// Keeps the edges that can matter to a point in the window: near it, or crossed by its ray.
static edge_span cull(const edge2 *edges, int count, rect2 window, double margin, edge2 *out_edges)
{
    int kept = 0;
    for (int i = 0; i < count; i++) {
        rect2 bounds = edge_bounds(edges[i]);
        out_edges[kept] = edges[i];
        kept += (bounds.max.y >= window.min.y - margin) & (bounds.min.y <= window.max.y + margin) &
                (bounds.max.x >= window.min.x - margin);
    }
    return (edge_span){out_edges, kept};
}

bool cm_outlines_share_area(const outline *below, const outline *above, const map2 *below_from_above,
                            double width, edge2 *scratch, rect2 *out_shared)
{
    // Faces that meet are mirror images, so each edge is reversed to keep its face on the left.
    for (int i = 0; i < above->count; i++) {
        scratch[i] = (edge2){mapped(below_from_above, above->edges[i].to),
                             mapped(below_from_above, above->edges[i].from)};
    }
    rect2 window = common_rect(below->bounds, bounds_of(scratch, above->count));
    if (!is_wider_than(window, width)) {
        return false;
    }
    *out_shared = window;
    edge_span upper = cull(scratch, above->count, window, 2 * width, scratch);
    edge_span lower = cull(below->edges, below->count, window, 2 * width, scratch + above->count);
    double depth = width / 2;
    point2 centre = along((edge2){window.min, window.max}, 0.5);
    return (lies_inside(upper, centre, depth) && lies_inside(lower, centre, depth)) ||
           border_runs_inside(upper, lower, window, depth) || border_runs_inside(lower, upper, window, depth);
}
