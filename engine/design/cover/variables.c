// The variables of the search: which control points may move, which way, and which others go with them.

#include "design/cover/search.h"

// Lengths and cosines under this count as zero.
#define NEGLIGIBLE 1e-6

// A row of a tube's control points may follow others: the seam's two sides stay together, and a row at a knot
// of full multiplicity stays on the line between its neighbours, or the tube would get a crease there.
typedef struct row_tie {
    int leaders[2]; // the first is the row itself if it is free
    double share;   // of the second
} row_tie;

static bool is_between(const nurbs *surface, int direction, int row, row_tie tie)
{
    bool between = true;
    for (int k = 0; k < surface->count[1 - direction]; k++) {
        vec3d target =
            vec_lerp(surface->points[nurbs_index_along(surface, direction, tie.leaders[0], k)],
                     surface->points[nurbs_index_along(surface, direction, tie.leaders[1], k)], tie.share);
        between =
            between &&
            vec_distance(target, surface->points[nurbs_index_along(surface, direction, row, k)]) < NEGLIGIBLE;
    }
    return between;
}

static row_tie tie_of(const cover_search *search, int row)
{
    const nurbs *surface = &search->surface;
    int closed_direction = search->closed_direction;
    if (closed_direction < 0) {
        return (row_tie){{row, row}, 0};
    }
    int last = surface->count[closed_direction] - 1;
    row %= last;
    row_tie tie = {{(row + last - 1) % last, row + 1}, 0};
    vec3d seam_point = surface->points[nurbs_index_along(surface, closed_direction, row, 0)];
    double before = vec_distance(
        seam_point, surface->points[nurbs_index_along(surface, closed_direction, tie.leaders[0], 0)]);
    double after = vec_distance(
        seam_point, surface->points[nurbs_index_along(surface, closed_direction, tie.leaders[1], 0)]);
    tie.share = before / greater(before + after, NEGLIGIBLE);
    bool at_joint = surface->degree[closed_direction] > 1 &&
                    surface->knots[closed_direction][row + 1] ==
                        surface->knots[closed_direction][row + surface->degree[closed_direction]];
    return at_joint && is_between(surface, closed_direction, row, tie) ? tie : (row_tie){{row, row}, 0};
}

// Makes a variable of the displacements from `first` on, unless one of them would move a fixed point.
static void finish_variable(cover_search *search, int first)
{
    cover_variable variable = {
        first, search->displacements.count - first, {{COVER_MOST_SAMPLES, COVER_MOST_SAMPLES}, {0, 0}}};
    bool allowed = variable.displacement_count > 0;
    for (int k = first; k < search->displacements.count; k++) {
        cover_patch reach = cover_reach(search, search->displacements.items[k].point);
        allowed = allowed && !search->spec->fixed[search->displacements.items[k].point];
        for (int direction = 0; direction < 2; direction++) {
            variable.reach.low[direction] = (int)lesser(variable.reach.low[direction], reach.low[direction]);
            variable.reach.high[direction] =
                (int)greater(variable.reach.high[direction], reach.high[direction]);
        }
    }
    if (allowed) {
        PUSH(search->variables, variable);
    } else {
        search->displacements.count = first;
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

// Finds by Gram-Schmidt an orthonormal basis for the motions that the spec leaves to a point. Returns its
// size.
static int free_axes(const cover_spec *spec, int point, vec3d out_axes[3])
{
    vec3d normal = is_mirrored(spec, point) ? spec->mirror_normal : vec(0, 0, 0);
    if (spec->motion == COVER_MOVES_ALONG) {
        out_axes[0] = spec->motion_direction;
        return fabs(vec_dot(normal, out_axes[0])) < NEGLIGIBLE;
    }
    vec3d barred_direction = spec->motion == COVER_MOVES_ACROSS ? spec->motion_direction : vec(0, 0, 0);

    // Gram-Schmidt: the two barred directions go first, so what is left of the axes is square to them.
    const vec3d candidates[] = {barred_direction, normal, vec_axis(0), vec_axis(1), vec_axis(2)};
    vec3d basis[COUNT_OF(candidates)];
    int count = 0;
    for (int k = 0; k < COUNT_OF(candidates); k++) {
        vec3d rest = candidates[k];
        for (int earlier_index = 0; earlier_index < k; earlier_index++) {
            rest = vec_across(rest, basis[earlier_index]);
        }
        basis[k] = vec_length(rest) > NEGLIGIBLE ? vec_unit(rest) : vec(0, 0, 0);
        if (k >= 2 && vec_length(basis[k]) > 0) {
            out_axes[count++] = basis[k];
        }
    }
    return count;
}

static void add_point_variables(cover_search *search, int direction, const row_tie *ties, int row, int across)
{
    const nurbs *surface = &search->surface;
    vec3d axes[3];
    int count = free_axes(search->spec, nurbs_index_along(surface, direction, row, across), axes);
    for (int axis = 0; axis < count; axis++) {
        int first = search->displacements.count;
        for (int other = 0; other < surface->count[direction]; other++) {
            row_tie tie = ties[other];
            double share = (tie.leaders[0] == row) * (1 - tie.share) + (tie.leaders[1] == row) * tie.share;
            if (share > 0) {
                PUSH(search->displacements,
                     (cover_displacement){nurbs_index_along(surface, direction, other, across),
                                          vec_scale(axes[axis], share)});
            }
        }
        finish_variable(search, first);
    }
}

static void add_ring_variable(cover_search *search, int ring)
{
    const nurbs *surface = &search->surface;
    int count = surface->count[search->closed_direction];
    vec3d centre = vec(0, 0, 0);
    for (int k = 1; k < count; k++) {
        centre = vec_add_scaled(
            centre, surface->points[nurbs_index_along(surface, search->closed_direction, k, ring)],
            1.0 / (count - 1));
    }
    double radius =
        vec_distance(surface->points[nurbs_index_along(surface, search->closed_direction, 0, ring)], centre);
    int first = search->displacements.count;
    for (int k = 0; k < count && radius > NEGLIGIBLE; k++) {
        int point = nurbs_index_along(surface, search->closed_direction, k, ring);
        PUSH(search->displacements,
             (cover_displacement){point, vec_scale(vec_sub(surface->points[point], centre), 1 / radius)});
    }
    finish_variable(search, first);
}

void cover_list_variables(cover_search *search)
{
    int direction = search->closed_direction == 1;
    int rows = search->surface.count[direction];
    row_tie ties[NURBS_MOST_COUNT];
    for (int row = 0; row < rows; row++) {
        ties[row] = tie_of(search, row);
    }
    for (int across = 0; across < search->surface.count[1 - direction]; across++) {
        if (search->spec->motion == COVER_MOVES_AS_RINGS) {
            add_ring_variable(search, across);
            continue;
        }
        for (int row = 0; row < rows; row++) {
            add_point_variables(search, direction, ties, row, across);
        }
    }
}
