// Points go in by Lawson's flips, and borders by Sloan's (Computers & Structures 47, 1993).

#include "cad/meshing/triangulation.h"

#include <assert.h>
#include <math.h>

// A linear congruential generator, which varies the order in which a walk tries the sides.
#define RANDOM_MULTIPLIER 1664525U
#define RANDOM_INCREMENT 1013904223U

// Outlines cross themselves only by a tolerance, so a border that needs more detours than this is no outline.
enum {
    MOST_DETOURS = 64
};

__extension__ typedef __int128 wide_int;

typedef struct point_pair {
    int from, to;
} point_pair;

typedef ARRAY(point_pair) pair_list;

static int next_of(int corner)
{
    return (corner + 1) % 3;
}

static int previous_of(int corner)
{
    return (corner + 2) % 3;
}

// Positive if c is on the left of the line from a to b.
static int64_t turn_of(grid_point a, grid_point b, grid_point c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static int64_t turn_at(const triangulation *plane, int a, int b, int c)
{
    return turn_of(plane->points.items[a], plane->points.items[b], plane->points.items[c]);
}

static int64_t dot_from(grid_point origin, grid_point a, grid_point b)
{
    return (a.x - origin.x) * (b.x - origin.x) + (a.y - origin.y) * (b.y - origin.y);
}

// The in-circle determinant, in integers so that its sign is exact.
static bool circle_holds(const triangulation *plane, const grid_triangle *triangle, grid_point point)
{
    wide_int determinant = 0;
    for (int i = 0; i < 3; i++) {
        grid_point corner = plane->points.items[triangle->corners[i]];
        grid_point next = plane->points.items[triangle->corners[next_of(i)]];
        grid_point previous = plane->points.items[triangle->corners[previous_of(i)]];
        determinant += (wide_int)dot_from(point, corner, corner) * turn_of(point, next, previous);
    }
    return determinant > 0;
}

static int corner_of(const grid_triangle *triangle, int point)
{
    int corner = 0;
    while (corner < 2 && triangle->corners[corner] != point) {
        corner++;
    }
    assert(triangle->corners[corner] == point);
    return corner;
}

// The same side, as the neighbour has it.
static triangle_side twin_of(const triangulation *plane, triangle_side at)
{
    const grid_triangle *triangle = &plane->triangles.items[at.triangle];
    int neighbour = triangle->neighbours[at.side];
    assert(neighbour >= 0);
    int far_end = triangle->corners[next_of(at.side)];
    return (triangle_side){neighbour, corner_of(&plane->triangles.items[neighbour], far_end)};
}

static int point_facing(const triangulation *plane, triangle_side at)
{
    return plane->triangles.items[at.triangle].corners[previous_of(at.side)];
}

// A triangle on one side of an old one, with an apex and the neighbours along its two new sides.
static grid_triangle triangle_on(const grid_triangle *original, int side, int apex, int after, int before)
{
    return (grid_triangle){.corners = {original->corners[side], original->corners[next_of(side)], apex},
                           .neighbours = {original->neighbours[side], after, before},
                           .is_border = {original->is_border[side]},
                           .is_inside = original->is_inside,
                           .is_changed = true};
}

// Tells a triangle's corners, and the neighbour beyond one side, where it now is.
static void link_side(triangulation *plane, triangle_side at)
{
    const grid_triangle *triangle = &plane->triangles.items[at.triangle];
    for (int i = 0; i < 3; i++) {
        plane->triangle_at.items[triangle->corners[i]] = at.triangle;
    }
    if (triangle->neighbours[at.side] >= 0) {
        triangle_side twin = twin_of(plane, at);
        plane->triangles.items[twin.triangle].neighbours[twin.side] = at.triangle;
    }
}

// Swaps the diagonal of two triangles. In both, the new diagonal is side 2.
static void flip(triangulation *plane, triangle_side at)
{
    const triangle_side sides[2] = {at, twin_of(plane, at)};
    const grid_triangle original[2] = {plane->triangles.items[at.triangle],
                                       plane->triangles.items[sides[1].triangle]};
    for (int i = 0; i < 2; i++) {
        const grid_triangle *other = &original[1 - i];
        int taken_side = next_of(sides[1 - i].side);
        grid_triangle new_triangle =
            triangle_on(&original[i], previous_of(sides[i].side), other->corners[next_of(taken_side)],
                        other->neighbours[taken_side], sides[1 - i].triangle);
        new_triangle.is_border[1] = other->is_border[taken_side];
        plane->triangles.items[sides[i].triangle] = new_triangle;
    }
    for (int i = 0; i < 2; i++) {
        link_side(plane, (triangle_side){sides[i].triangle, 1});
    }
}

static void restore_delaunay(triangulation *plane)
{
    while (plane->doubtful.count > 0) {
        triangle_side at = plane->doubtful.items[--plane->doubtful.count];
        const grid_triangle *triangle = &plane->triangles.items[at.triangle];
        int neighbour = triangle->neighbours[at.side];
        grid_point apex = plane->points.items[point_facing(plane, at)];
        if (neighbour < 0 || triangle->is_border[at.side] ||
            !circle_holds(plane, &plane->triangles.items[neighbour], apex)) {
            continue;
        }
        flip(plane, at);
        for (int side = 0; side < 2; side++) {
            PUSH(plane->doubtful, (triangle_side){at.triangle, side});
            PUSH(plane->doubtful, (triangle_side){neighbour, side});
        }
    }
}

triangulation triangulation_create(void)
{
    const int64_t size = GRID_SIZE;
    const grid_point frame[FRAME_POINTS] = {{-size, -size}, {4 * size, -size}, {-size, 4 * size}};
    triangulation plane = {.walk_state = 1};
    for (int i = 0; i < FRAME_POINTS; i++) {
        PUSH(plane.points, frame[i]);
        PUSH(plane.triangle_at, 0);
    }
    PUSH(plane.triangles, (grid_triangle){.corners = {0, 1, 2}, .neighbours = {-1, -1, -1}});
    return plane;
}

void triangulation_free(triangulation *plane)
{
    free(plane->points.items);
    free(plane->triangle_at.items);
    free(plane->triangles.items);
    free(plane->doubtful.items);
    *plane = (triangulation){0};
}

// A stochastic visibility walk. Among borders, a walk that always tried the sides in one order could go round
// in a circle.
int triangulation_locate(triangulation *plane, grid_point point, int start)
{
    assert(point.x >= 0 && point.x <= GRID_SIZE && point.y >= 0 && point.y <= GRID_SIZE);
    int holder = -1;
    for (int next = start; next != holder;) {
        holder = next;
        const grid_triangle *triangle = &plane->triangles.items[holder];
        plane->walk_state = plane->walk_state * RANDOM_MULTIPLIER + RANDOM_INCREMENT;
        int side = (int)(plane->walk_state >> 16U) % 3;
        for (int tries = 0; tries < 3 && next == holder; tries++, side = next_of(side)) {
            grid_point from = plane->points.items[triangle->corners[side]];
            grid_point to = plane->points.items[triangle->corners[next_of(side)]];
            if (turn_of(from, to, point) < 0) {
                next = triangle->neighbours[side];
            }
        }
    }
    return holder;
}

// A point on a side makes one flat triangle, which the first flip removes.
int triangulation_add_point(triangulation *plane, grid_point point, int holder)
{
    const grid_triangle original = plane->triangles.items[holder];
    bool is_on_border = false;
    for (int i = 0; i < 3; i++) {
        grid_point corner = plane->points.items[original.corners[i]];
        if (corner.x == point.x && corner.y == point.y) {
            return original.corners[i];
        }
        is_on_border |= original.is_border[i] &&
                        turn_of(corner, plane->points.items[original.corners[next_of(i)]], point) == 0;
    }
    if (is_on_border) {
        return -1;
    }
    int new_point = PUSH(plane->points, point);
    PUSH(plane->triangle_at, holder);
    const int places[3] = {holder, plane->triangles.count, plane->triangles.count + 1};
    RESIZE(plane->triangles, places[2] + 1);
    for (int i = 0; i < 3; i++) {
        plane->triangles.items[places[i]] =
            triangle_on(&original, i, new_point, places[next_of(i)], places[previous_of(i)]);
        link_side(plane, (triangle_side){places[i], 0});
        PUSH(plane->doubtful, (triangle_side){places[i], 0});
    }
    restore_delaunay(plane);
    return new_point;
}

// The side that leaves a point toward another, or else the last that leaves it on the right of that way.
static triangle_side side_toward(const triangulation *plane, int from, int to)
{
    assert(from >= FRAME_POINTS);
    for (int index = plane->triangle_at.items[from];;) {
        const grid_triangle *triangle = &plane->triangles.items[index];
        int corner = corner_of(triangle, from);
        if (turn_at(plane, from, triangle->corners[next_of(corner)], to) >= 0 &&
            turn_at(plane, from, triangle->corners[previous_of(corner)], to) < 0) {
            return (triangle_side){index, corner};
        }
        index = triangle->neighbours[previous_of(corner)];
    }
}

// The frame's corners have no full ring of triangles to search, so the search is from the other end.
static triangle_side side_between(const triangulation *plane, point_pair ends)
{
    if (ends.from < FRAME_POINTS) {
        return side_toward(plane, ends.to, ends.from);
    }
    return side_toward(plane, ends.from, ends.to);
}

static point_pair ends_of(const triangulation *plane, triangle_side at)
{
    const int *corners = plane->triangles.items[at.triangle].corners;
    return (point_pair){corners[at.side], corners[next_of(at.side)]};
}

// Lists the sides that a line crosses, as far as the first point on it, which it returns. If it meets a
// border first, it returns -1 and gives that border.
static int list_crossings(const triangulation *plane, point_pair line, pair_list *out_crossings,
                          point_pair *out_border)
{
    triangle_side at = side_toward(plane, line.from, line.to);
    int reached_point = ends_of(plane, at).to;
    at.side = next_of(at.side);
    out_crossings->count = 0;
    while (turn_at(plane, line.from, line.to, reached_point) != 0) {
        PUSH(*out_crossings, ends_of(plane, at));
        if (plane->triangles.items[at.triangle].is_border[at.side]) {
            *out_border = ends_of(plane, at);
            return -1;
        }
        at = twin_of(plane, at);
        reached_point = point_facing(plane, at);
        bool is_on_left = turn_at(plane, line.from, line.to, reached_point) > 0;
        at.side = is_on_left ? next_of(at.side) : previous_of(at.side);
    }
    return reached_point;
}

static bool separates(const triangulation *plane, point_pair line, point_pair points)
{
    int64_t first = turn_at(plane, line.from, line.to, points.from);
    int64_t second = turn_at(plane, line.from, line.to, points.to);
    return (first < 0 && second > 0) || (first > 0 && second < 0);
}

// Some crossing is always the diagonal of a convex quadrilateral, so each pass makes progress.
static void flip_crossings_away(triangulation *plane, point_pair line, pair_list *crossings)
{
    while (crossings->count > 0) {
        int kept_count = 0;
        for (int i = 0; i < crossings->count; i++) {
            point_pair diagonal = crossings->items[i];
            triangle_side at = side_between(plane, diagonal);
            point_pair other = {point_facing(plane, at), point_facing(plane, twin_of(plane, at))};
            if (separates(plane, other, diagonal)) {
                flip(plane, at);
                diagonal = other;
            }
            if (separates(plane, line, diagonal)) {
                crossings->items[kept_count++] = diagonal;
            }
        }
        crossings->count = kept_count;
    }
}

static void toggle_border(triangulation *plane, point_pair ends)
{
    triangle_side at = side_between(plane, ends);
    triangle_side twin = twin_of(plane, at);
    bool *own_flag = &plane->triangles.items[at.triangle].is_border[at.side];
    bool *twin_flag = &plane->triangles.items[twin.triangle].is_border[twin.side];
    *own_flag = !*own_flag;
    *twin_flag = !*twin_flag;
}

// The end of a crossed border that makes the shorter detour.
static int detour_round(const triangulation *plane, point_pair line, point_pair border)
{
    const int ends[2] = {border.from, border.to};
    double lengths[2];
    for (int i = 0; i < 2; i++) {
        grid_point end = plane->points.items[ends[i]];
        grid_point from = plane->points.items[line.from];
        grid_point to = plane->points.items[line.to];
        lengths[i] = sqrt((double)dot_from(end, from, from)) + sqrt((double)dot_from(end, to, to));
    }
    return ends[lengths[1] < lengths[0]];
}

// Sloan's method: the sides that cross the line are flipped away. The goals are a stack, onto which each
// detour pushes the point that it goes by.
bool triangulation_add_border(triangulation *plane, int from, int to)
{
    int goals[MOST_DETOURS + 1] = {to};
    int goal_count = 1;
    int detours = 0;
    pair_list crossings = {0};
    while (goal_count > 0 && detours < MOST_DETOURS) {
        point_pair line = {from, goals[goal_count - 1]};
        if (line.from == line.to) {
            goal_count--;
            continue;
        }
        point_pair border = {0};
        line.to = list_crossings(plane, line, &crossings, &border);
        if (line.to < 0) {
            line.to = goals[goal_count - 1];
            assert(goal_count <= MOST_DETOURS);
            goals[goal_count++] = detour_round(plane, line, border);
            detours++;
            continue;
        }
        flip_crossings_away(plane, line, &crossings);
        toggle_border(plane, line);
        from = line.to;
    }
    free(crossings.items);
    return goal_count == 0;
}

void triangulation_find_inside(triangulation *plane)
{
    for (int i = 0; i < 3 * plane->triangles.count; i++) {
        PUSH(plane->doubtful, (triangle_side){i / 3, i % 3});
    }
    restore_delaunay(plane);

    // A flood from the frame, which is outside.
    bool *is_reached = NEW(bool, plane->triangles.count);
    int_list front = {0};
    PUSH(front, plane->triangle_at.items[0]);
    is_reached[front.items[0]] = true;
    while (front.count > 0) {
        const grid_triangle *triangle = &plane->triangles.items[front.items[--front.count]];
        for (int side = 0; side < 3; side++) {
            int neighbour = triangle->neighbours[side];
            if (neighbour >= 0 && !is_reached[neighbour]) {
                is_reached[neighbour] = true;
                plane->triangles.items[neighbour].is_inside =
                    triangle->is_inside != triangle->is_border[side];
                PUSH(front, neighbour);
            }
        }
    }
    free(front.items);
    free(is_reached);
}
