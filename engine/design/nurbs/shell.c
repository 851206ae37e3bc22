// Giving a surface a thickness, and cutting the result into triangles.

#include "design/nurbs/nurbs.h"

enum {
    MOST_STEPS = 512
};

// Tangents whose sine is under this give no steady normal. It is then taken at a point that blends these
// shares of the sample's parameters and the middle's.
#define STEADY_SINE 0.2
#define SAMPLE_SHARE 0.95
#define MIDDLE_SHARE 0.05

// Where the tangents are nearly parallel, as at the corners of a disc, the normal is taken from further in.
static vec3d steady_normal(const nurbs *surface, const nurbs_sample *sample)
{
    if (vec_length(vec_cross(vec_unit(sample->tangents[0]), vec_unit(sample->tangents[1]))) > STEADY_SINE) {
        return nurbs_normal(sample);
    }
    nurbs_sample inner =
        nurbs_at(surface, SAMPLE_SHARE * sample->at[0] + MIDDLE_SHARE * nurbs_parameter(surface, 0, 0.5),
                 SAMPLE_SHARE * sample->at[1] + MIDDLE_SHARE * nurbs_parameter(surface, 1, 0.5));
    return nurbs_normal(&inner);
}

// Passes through the true offset at each Greville point. It keeps the weights, so circles stay exact.
static void offset(const nurbs *surface, double distance, int closed_direction, nurbs *out_surface)
{
    vec3d *shifts = NEW(vec3d, nurbs_point_count(surface));
    for (int i = 0; i < surface->count[0]; i++) {
        for (int j = 0; j < surface->count[1]; j++) {
            nurbs_sample sample =
                nurbs_at(surface, nurbs_greville(surface, 0, i), nurbs_greville(surface, 1, j));
            shifts[nurbs_index(surface, i, j)] =
                vec_scale(steady_normal(surface, &sample), distance * sample.weight);
        }
    }
    for (int k = 0; closed_direction >= 0 && k < surface->count[1 - closed_direction]; k++) {
        vec3d *first = &shifts[nurbs_index_by_edge(surface, 2 * closed_direction, 0, k)];
        vec3d *last = &shifts[nurbs_index_by_edge(surface, 2 * closed_direction + 1, 0, k)];
        *first = *last = vec_lerp(*first, *last, 0.5);
    }
    nurbs_interpolate(surface, 0, shifts);
    nurbs_interpolate(surface, 1, shifts);
    *out_surface = *surface;
    for (int k = 0; k < nurbs_point_count(surface); k++) {
        out_surface->points[k] = vec_add_scaled(surface->points[k], shifts[k], 1 / surface->weights[k]);
    }
    free(shifts);
}

void nurbs_thicken(const nurbs *surface, double thickness, nurbs_shell *out_shell)
{
    out_shell->faces[0] = *surface;
    out_shell->count = 1;
    if (thickness == 0) {
        return;
    }
    int closed_direction = nurbs_closed_direction(surface);
    nurbs_refine(&out_shell->faces[0], 0);
    nurbs_refine(&out_shell->faces[0], 1);
    offset(&out_shell->faces[0], thickness, closed_direction, &out_shell->faces[out_shell->count++]);
    nurbs *curves = NEW(nurbs, 2);
    for (int edge = 0; edge < NURBS_EDGE_COUNT; edge++) {
        if (edge / 2 != closed_direction) {
            nurbs_edge_curve(&out_shell->faces[0], edge, &curves[0]);
            nurbs_edge_curve(&out_shell->faces[1], edge, &curves[1]);
            nurbs_loft(&curves[0], &curves[1], 2, &out_shell->faces[out_shell->count++]);
        }
    }
    free(curves);
}

typedef struct lattice_of_face {
    double at[2][MOST_STEPS + 1];
    int count[2], closed;
} lattice_of_face;

// Both sides of a seam get the very same point.
static vec3d corner_of(const nurbs *face, const lattice_of_face *grid, int i, int j)
{
    int indices[2] = {i, j};
    if (grid->closed >= 0) {
        indices[grid->closed] %= grid->count[grid->closed] - 1;
    }
    return nurbs_at(face, grid->at[0][indices[0]], grid->at[1][indices[1]]).point;
}

static double worst_sag(const nurbs *face, const lattice_of_face *grid)
{
    double worst = 0;
    for (int i = 0; i + 1 < grid->count[0]; i++) {
        for (int j = 0; j + 1 < grid->count[1]; j++) {
            nurbs_sample middle = nurbs_at(face, (grid->at[0][i] + grid->at[0][i + 1]) / 2,
                                           (grid->at[1][j] + grid->at[1][j + 1]) / 2);
            vec3d chord = vec_lerp(corner_of(face, grid, i, j), corner_of(face, grid, i + 1, j + 1), 0.5);
            worst = greater(worst, fabs(vec_dot(vec_sub(chord, middle.point), nurbs_normal(&middle))));
        }
    }
    return worst;
}

static lattice_of_face lattice_within(const nurbs *face, double tolerance)
{
    lattice_of_face grid = {.closed = nurbs_closed_direction(face)};
    int spans = (int)greater(nurbs_span_count(face, 0), nurbs_span_count(face, 1));
    for (int steps = 2; steps * spans <= MOST_STEPS; steps += steps / 2) {
        grid.count[0] = nurbs_steps(face, 0, steps, grid.at[0]);
        grid.count[1] = nurbs_steps(face, 1, steps, grid.at[1]);
        if (worst_sag(face, &grid) <= tolerance) {
            break;
        }
    }
    return grid;
}

static void add_quad(triangle_list *all, vec3d a, vec3d b, vec3d c, vec3d d)
{
    PUSH(*all, (triangle){{a, b, c}});
    PUSH(*all, (triangle){{a, c, d}});
}

// Every border of a cell that is on an open edge gets a strip of the narrow face there.
static void add_cell(const nurbs_shell *shell, const lattice_of_face *grid, int i, int j, triangle_list *all)
{
    const int rows[4] = {i, i + 1, i + 1, i};
    const int columns[4] = {j, j, j + 1, j + 1};
    const bool on_edge[4] = {j == 0, i + 2 == grid->count[0], j + 2 == grid->count[1], i == 0};
    vec3d near_corners[4];
    vec3d far_corners[4];
    for (int k = 0; k < 4; k++) {
        near_corners[k] = corner_of(&shell->faces[0], grid, rows[k], columns[k]);
        far_corners[k] =
            shell->count > 1 ? corner_of(&shell->faces[1], grid, rows[k], columns[k]) : near_corners[k];
    }
    add_quad(all, far_corners[0], far_corners[1], far_corners[2], far_corners[3]);
    if (shell->count == 1) {
        return;
    }
    add_quad(all, near_corners[0], near_corners[3], near_corners[2], near_corners[1]);
    for (int k = 0; k < 4; k++) {
        if (on_edge[k] && grid->closed != 1 - k % 2) {
            add_quad(all, near_corners[k], near_corners[(k + 1) % 4], far_corners[(k + 1) % 4],
                     far_corners[k]);
        }
    }
}

triangle_list nurbs_shell_triangles(const nurbs_shell *shell, double tolerance)
{
    lattice_of_face grid = lattice_within(&shell->faces[0], tolerance);
    triangle_list all = {0};
    for (int i = 0; i + 1 < grid.count[0]; i++) {
        for (int j = 0; j + 1 < grid.count[1]; j++) {
            add_cell(shell, &grid, i, j, &all);
        }
    }
    bool inside_out = shell->count > 1 && triangles_volume(&all) < 0;
    for (int k = 0; inside_out && k < all.count; k++) {
        const vec3d *corners = all.items[k].corners;
        all.items[k] = (triangle){{corners[0], corners[2], corners[1]}};
    }
    return all;
}
