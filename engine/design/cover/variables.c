// The variables of the search: which control points may move, which way, and which others go with them.

#include "design/cover/search.h"

#define STRAIGHT 1e-6

// A row of a tube's control points may follow others: the seam's two sides stay together, and a row at a knot
// of full multiplicity stays on the line between its neighbours, or the tube would get a crease there.
typedef struct following {
    int leaders[2]; // the first is the row itself if it is free
    double share;   // of the second
} following;

static bool is_between(const nurbs *surface, int direction, int row, following tie)
{
    bool between = true;
    for (int k = 0; k < surface->count[1 - direction]; k++) {
        vec3d wanted =
            vec_lerp(surface->points[nurbs_index_along(surface, direction, tie.leaders[0], k)],
                     surface->points[nurbs_index_along(surface, direction, tie.leaders[1], k)], tie.share);
        between =
            between &&
            vec_distance(wanted, surface->points[nurbs_index_along(surface, direction, row, k)]) < STRAIGHT;
    }
    return between;
}

static following following_of(const cover_search *search, int row)
{
    const nurbs *surface = &search->surface;
    int round = search->closed;
    if (round < 0) {
        return (following){{row, row}, 0};
    }
    int last = surface->count[round] - 1;
    row %= last;
    following tie = {{(row + last - 1) % last, row + 1}, 0};
    vec3d here = surface->points[nurbs_index_along(surface, round, row, 0)];
    double before = vec_distance(here, surface->points[nurbs_index_along(surface, round, tie.leaders[0], 0)]);
    double after = vec_distance(here, surface->points[nurbs_index_along(surface, round, tie.leaders[1], 0)]);
    tie.share = before / greater(before + after, STRAIGHT);
    bool at_joint = surface->degree[round] > 1 &&
                    surface->knots[round][row + 1] == surface->knots[round][row + surface->degree[round]];
    return at_joint && is_between(surface, round, row, tie) ? tie : (following){{row, row}, 0};
}

// Makes a freedom of the pulls from `first` on, unless one of them would move a fixed point.
static void close_freedom(cover_search *search, int first)
{
    cover_freedom made = {
        first, search->pulls.count - first, {{COVER_MOST_SAMPLES, COVER_MOST_SAMPLES}, {0, 0}}};
    bool allowed = made.pull_count > 0;
    for (int k = first; k < search->pulls.count; k++) {
        cover_patch reach = cover_reach(search, search->pulls.items[k].point);
        allowed = allowed && !search->spec->fixed[search->pulls.items[k].point];
        for (int direction = 0; direction < 2; direction++) {
            made.reach.low[direction] = (int)lesser(made.reach.low[direction], reach.low[direction]);
            made.reach.high[direction] = (int)greater(made.reach.high[direction], reach.high[direction]);
        }
    }
    if (allowed) {
        PUSH(search->freedoms, made);
    } else {
        search->pulls.count = first;
    }
}

static bool is_mirrored(const cover_spec *spec, int point)
{
    for (int k = 0; spec->mirrored_edge >= 0 && k < nurbs_edge_length(&spec->start, spec->mirrored_edge);
         k++) {
        if (nurbs_index_by_edge(&spec->start, spec->mirrored_edge, 0, k) == point) {
            return true;
        }
    }
    return false;
}

// Unit directions, square to each other, that span what the spec leaves to a point. Returns how many.
static int ways_of(const cover_spec *spec, int point, vec3d out_ways[3])
{
    vec3d normal = is_mirrored(spec, point) ? spec->mirror_normal : vec(0, 0, 0);
    if (spec->motion == COVER_MOVES_ALONG) {
        out_ways[0] = spec->motion_direction;
        return fabs(vec_dot(normal, out_ways[0])) < STRAIGHT;
    }
    const vec3d candidates[5] = {spec->motion == COVER_MOVES_ACROSS ? spec->motion_direction : vec(0, 0, 0),
                                 normal, vec_axis(0), vec_axis(1), vec_axis(2)};
    vec3d taken[5];
    int count = 0;
    for (int k = 0; k < 5; k++) {
        vec3d rest = candidates[k];
        for (int earlier = 0; earlier < k; earlier++) {
            rest = vec_across(rest, taken[earlier]);
        }
        taken[k] = vec_length(rest) > STRAIGHT ? vec_unit(rest) : vec(0, 0, 0);
        if (k >= 2 && vec_length(taken[k]) > 0) {
            out_ways[count++] = taken[k];
        }
    }
    return count;
}

static void free_point(cover_search *search, int direction, const following *ties, int row, int across)
{
    const nurbs *surface = &search->surface;
    vec3d ways[3];
    int count = ways_of(search->spec, nurbs_index_along(surface, direction, row, across), ways);
    for (int way = 0; way < count; way++) {
        int first = search->pulls.count;
        for (int other = 0; other < surface->count[direction]; other++) {
            following tie = ties[other];
            double share = (tie.leaders[0] == row) * (1 - tie.share) + (tie.leaders[1] == row) * tie.share;
            if (share > 0) {
                PUSH(search->pulls, (cover_pull){nurbs_index_along(surface, direction, other, across),
                                                 vec_scale(ways[way], share)});
            }
        }
        close_freedom(search, first);
    }
}

static void free_ring(cover_search *search, int ring)
{
    const nurbs *surface = &search->surface;
    int count = surface->count[search->closed];
    vec3d centre = vec(0, 0, 0);
    for (int k = 1; k < count; k++) {
        centre = vec_add_scaled(centre, surface->points[nurbs_index_along(surface, search->closed, k, ring)],
                                1.0 / (count - 1));
    }
    double radius =
        vec_distance(surface->points[nurbs_index_along(surface, search->closed, 0, ring)], centre);
    int first = search->pulls.count;
    for (int k = 0; k < count && radius > STRAIGHT; k++) {
        int point = nurbs_index_along(surface, search->closed, k, ring);
        PUSH(search->pulls,
             (cover_pull){point, vec_scale(vec_sub(surface->points[point], centre), 1 / radius)});
    }
    close_freedom(search, first);
}

void cover_list_freedoms(cover_search *search)
{
    int direction = search->closed == 1;
    int rows = search->surface.count[direction];
    following ties[NURBS_MOST_COUNT];
    for (int row = 0; row < rows; row++) {
        ties[row] = following_of(search, row);
    }
    for (int across = 0; across < search->surface.count[1 - direction]; across++) {
        if (search->spec->motion == COVER_MOVES_AS_RINGS) {
            free_ring(search, across);
            continue;
        }
        for (int row = 0; row < rows; row++) {
            free_point(search, direction, ties, row, across);
        }
    }
}
