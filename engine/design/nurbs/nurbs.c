#include "design/nurbs/nurbs.h"

#include <assert.h>

#define SEAM_GAP 1e-6

int nurbs_span(const nurbs *surface, int direction, double t)
{
    int span = surface->degree[direction];
    while (span + 1 < surface->count[direction] && surface->knots[direction][span + 1] <= t) {
        span++;
    }
    return span;
}

// The Cox-de Boor recurrence, with its own argument at each level. The derivatives come from the last level.
nurbs_basis nurbs_blossom(const nurbs *surface, int direction, int span, const double *arguments)
{
    const double *knots = surface->knots[direction];
    int degree = surface->degree[direction];
    assert(degree <= NURBS_MOST_DEGREE && span >= degree);
    nurbs_basis basis = {.first = span - degree, .values = {1}};
    for (int level = 1; level <= degree; level++) {
        double t = arguments[level - 1];
        double carry = 0;
        double last_share = 0;
        for (int k = 0; k < level; k++) {
            double low = knots[span - level + 1 + k];
            double high = knots[span + 1 + k];
            assert(high > low);
            double share = basis.values[k] / (high - low);
            basis.values[k] = carry + (high - t) * share;
            basis.derivatives[k] = level * (last_share - share);
            carry = (t - low) * share;
            last_share = share;
        }
        basis.values[level] = carry;
        basis.derivatives[level] = level * last_share;
    }
    return basis;
}

nurbs_basis nurbs_basis_at(const nurbs *surface, int direction, double t)
{
    _Static_assert(NURBS_MOST_DEGREE == 5, "one argument for each degree");
    return nurbs_blossom(surface, direction, nurbs_span(surface, direction, t),
                         (double[NURBS_MOST_DEGREE]){t, t, t, t, t});
}

nurbs_weighted_point nurbs_blend(const nurbs *surface, const nurbs_basis *u, const nurbs_basis *v)
{
    nurbs_weighted_point sum = {0};
    for (int i = 0; i <= surface->degree[0]; i++) {
        for (int j = 0; j <= surface->degree[1]; j++) {
            sum = nurbs_add_weighted(
                sum, nurbs_weighted(surface, nurbs_index(surface, u->first + i, v->first + j)),
                u->values[i] * v->values[j]);
        }
    }
    return sum;
}

// The sums are in homogeneous coordinates, and the tangents follow from them by the quotient rule.
nurbs_sample nurbs_at(const nurbs *surface, double u, double v)
{
    nurbs_sample sample = {.at = {u, v},
                           .basis = {nurbs_basis_at(surface, 0, u), nurbs_basis_at(surface, 1, v)}};
    nurbs_weighted_point sum = {0};
    nurbs_weighted_point derivatives[2] = {0};
    for (int i = 0; i <= surface->degree[0]; i++) {
        nurbs_weighted_point row = {0};
        nurbs_weighted_point row_derivative = {0};
        for (int j = 0; j <= surface->degree[1]; j++) {
            nurbs_weighted_point control = nurbs_weighted(
                surface, nurbs_index(surface, sample.basis[0].first + i, sample.basis[1].first + j));
            row = nurbs_add_weighted(row, control, sample.basis[1].values[j]);
            row_derivative = nurbs_add_weighted(row_derivative, control, sample.basis[1].derivatives[j]);
        }
        sum = nurbs_add_weighted(sum, row, sample.basis[0].values[i]);
        derivatives[0] = nurbs_add_weighted(derivatives[0], row, sample.basis[0].derivatives[i]);
        derivatives[1] = nurbs_add_weighted(derivatives[1], row_derivative, sample.basis[0].values[i]);
    }
    sample.weight = sum.weight;
    sample.point = vec_scale(sum.scaled_point, 1 / sum.weight);
    for (int k = 0; k < 2; k++) {
        sample.tangents[k] =
            vec_scale(vec_add_scaled(derivatives[k].scaled_point, sample.point, -derivatives[k].weight),
                      1 / sum.weight);
    }
    return sample;
}

double nurbs_influence(const nurbs *surface, const nurbs_sample *sample, int i, int j)
{
    int u = i - sample->basis[0].first;
    int v = j - sample->basis[1].first;
    if (u < 0 || u > surface->degree[0] || v < 0 || v > surface->degree[1]) {
        return 0;
    }
    return sample->basis[0].values[u] * sample->basis[1].values[v] *
           surface->weights[nurbs_index(surface, i, j)] / sample->weight;
}

int nurbs_steps(const nurbs *surface, int direction, int per_span, double *out_parameters)
{
    const double *knots = surface->knots[direction];
    int count = 0;
    for (int span = surface->degree[direction]; span < surface->count[direction]; span++) {
        for (int step = 0; step < per_span && knots[span] < knots[span + 1]; step++) {
            out_parameters[count++] = knots[span] + (knots[span + 1] - knots[span]) * step / per_span;
        }
    }
    out_parameters[count] = knots[surface->count[direction]];
    return count + 1;
}

int nurbs_span_count(const nurbs *surface, int direction)
{
    return nurbs_steps(surface, direction, 1, (double[NURBS_MOST_COUNT + 1]){0}) - 1;
}

int nurbs_closed_direction(const nurbs *surface)
{
    for (int direction = 0; direction < 2; direction++) {
        bool meets = surface->count[direction] > 2;
        for (int k = 0; k < surface->count[1 - direction]; k++) {
            int first = nurbs_index_by_edge(surface, 2 * direction, 0, k);
            int last = nurbs_index_by_edge(surface, 2 * direction + 1, 0, k);
            meets = meets && vec_distance(surface->points[first], surface->points[last]) < SEAM_GAP &&
                    surface->weights[first] == surface->weights[last];
        }
        if (meets) {
            return direction;
        }
    }
    return -1;
}

// Three-point Gaussian quadrature on each third of each span.
double nurbs_area(const nurbs *surface)
{
    static const double places[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double shares[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double u[3 * NURBS_MOST_COUNT] = {0};
    double v[3 * NURBS_MOST_COUNT] = {0};
    int rows = nurbs_steps(surface, 0, 3, u) - 1;
    int columns = nurbs_steps(surface, 1, 3, v) - 1;
    double area = 0;
    for (int i = 0; i < 3 * rows; i++) {
        for (int j = 0; j < 3 * columns; j++) {
            double width = u[i / 3 + 1] - u[i / 3];
            double height = v[j / 3 + 1] - v[j / 3];
            nurbs_sample sample =
                nurbs_at(surface, u[i / 3] + width * places[i % 3], v[j / 3] + height * places[j % 3]);
            area += vec_length(vec_cross(sample.tangents[0], sample.tangents[1])) * width * height *
                    shares[i % 3] * shares[j % 3];
        }
    }
    return area;
}
