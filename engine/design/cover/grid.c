// The grid of samples, and how the control points move it.

#include "design/cover/search.h"

#include <assert.h>

// Tabulates the basis functions at the samples, and which samples each control point moves.
static void lay_samples(cover_search *search, int direction)
{
    cover_grid *grid = &search->grid;
    const nurbs *surface = &search->surface;
    int spans = nurbs_span_count(surface, direction);
    int per_span = (int)greater(3, ceil((search->spec->samples - 1.0) / spans));
    grid->count[direction] = nurbs_steps(surface, direction, per_span, grid->at[direction]);
    assert(grid->count[direction] <= COVER_MOST_SAMPLES);
    for (int k = 0; k < surface->count[direction]; k++) {
        grid->low[direction][k] = grid->count[direction];
    }
    for (int sample = 0; sample < grid->count[direction]; sample++) {
        nurbs_basis basis = nurbs_basis_at(surface, direction, grid->at[direction][sample]);
        for (int k = 0; k <= surface->degree[direction]; k++) {
            int control = basis.first + k;
            grid->basis[direction][control][sample] = basis.values[k];
            if (basis.values[k] > 0) {
                grid->low[direction][control] = (int)lesser(grid->low[direction][control], sample);
                grid->high[direction][control] = sample;
            }
        }
    }
}

static void list_net_edges(cover_search *search, int edge)
{
    const nurbs *surface = &search->surface;
    int along = 1 - edge / 2;
    for (int k = 0; k < surface->count[along]; k++) {
        double at[2];
        at[along] = nurbs_greville(surface, along, k);
        at[1 - along] = nurbs_parameter(surface, 1 - along, edge % 2);
        nurbs_sample spot = nurbs_at(surface, at[0], at[1]);
        cover_net_edge net_edge = {.outer = nurbs_index_by_edge(surface, edge, 0, k),
                                   .inner = nurbs_index_by_edge(surface, edge, 1, k)};
        vec3d run = vec_sub(surface->points[net_edge.inner], surface->points[net_edge.outer]);
        vec3d inward = vec_across(run, vec_unit(spot.tangents[along]));
        if (vec_length(inward) > search->margin) {
            net_edge.inward = vec_scale(inward, 1 / vec_dot(inward, inward));
            net_edge.normal = vec_scale(nurbs_normal(&spot), 1 / vec_length(inward));
            PUSH(search->grid.net_edges, net_edge);
        }
    }
}

void cover_grid_begin(cover_search *search)
{
    for (int edge = 0; edge < NURBS_EDGE_COUNT; edge++) {
        if (edge / 2 != search->closed_direction) {
            list_net_edges(search, edge);
        }
    }
    cover_grid *grid = &search->grid;
    lay_samples(search, 0);
    lay_samples(search, 1);
    grid->samples = NEW(cover_sample, cover_sample_count(grid));
    grid->inverse_weights = NEW(double, cover_sample_count(grid));
    for (int k = 0; k < cover_sample_count(grid); k++) {
        grid->inverse_weights[k] =
            1 / nurbs_at(&search->surface, grid->at[0][k / grid->count[1]], grid->at[1][k % grid->count[1]])
                    .weight;
    }
    cover_measure_all(search);
    grid->start_chords = grid->sums.chords;
}

cover_patch cover_reach(const cover_search *search, int point)
{
    const int place[2] = {point / search->surface.count[1], point % search->surface.count[1]};
    cover_patch reach;
    for (int direction = 0; direction < 2; direction++) {
        reach.low[direction] = (int)greater(search->grid.low[direction][place[direction]] - 1, 0);
        reach.high[direction] = search->grid.high[direction][place[direction]];
    }
    return reach;
}

void cover_shift_samples(cover_search *search, int point, vec3d shift)
{
    cover_grid *grid = &search->grid;
    int row = point / search->surface.count[1];
    int column = point % search->surface.count[1];
    for (int i = grid->low[0][row]; i <= grid->high[0][row]; i++) {
        vec3d part = vec_scale(shift, grid->basis[0][row][i] * search->surface.weights[point]);
        for (int j = grid->low[1][column]; j <= grid->high[1][column]; j++) {
            int k = cover_sample_index(grid, i, j);
            grid->samples[k].point = vec_add_scaled(grid->samples[k].point, part,
                                                    grid->basis[1][column][j] * grid->inverse_weights[k]);
        }
    }
}
