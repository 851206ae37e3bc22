// The patent's costs, summed over a grid of samples, and their gradient.

#include "design/cover/search.h"

// Uniformity sums absolute values. A Huber loss rounds their corner over this share of the size, so that
// there is a gradient.
#define ROUNDING 2e-3

// As a share of its length at the start.
#define LEAST_NET_EDGE 0.3

// A sample looks for obstacles this share of the size beyond the standoff, so that it need not look again
// until it has moved.
#define LOOK_AHEAD 0.05

// The floor of divisors that may be zero.
#define TINY 1e-12

const char *const cover_cost_names[COVER_COST_COUNT] = {"interference",  "proximity",    "area",
                                                        "length",        "uniformity_u", "uniformity_v",
                                                        "orthogonality", "symmetry",     "twist"};

static int cell_count(const cover_grid *grid)
{
    return (grid->count[0] - 1) * (grid->count[1] - 1);
}

static int stride_of(const cover_grid *grid, int direction)
{
    return direction == 0 ? grid->count[1] : 1;
}

static double standoff_of(const cover_spec *spec, const cover_obstacle *obstacle)
{
    return obstacle->is_limit ? obstacle->clearance : greater(spec->standoff, obstacle->clearance);
}

// The patent's equation 7, except that the cost goes on rising within an obstacle, which shows the way out.
// Returns the gradient of the nearness.
static vec3d measure_proximity(const cover_search *search, cover_sample *sample)
{
    vec3d gradient = vec(0, 0, 0);
    vec3d drift = vec_sub(sample->point, sample->anchor);
    sample->nearness = sample->inside = 0;
    if (!search->grid.feels_obstacles || vec_dot(drift, drift) < sample->room * sample->room) {
        return gradient;
    }
    sample->anchor = sample->point;
    sample->room = LOOK_AHEAD * search->size;
    for (int k = 0; k < search->spec->obstacles.count; k++) {
        const cover_obstacle *obstacle = &search->spec->obstacles.items[k];
        double standoff = standoff_of(search->spec, obstacle);
        double range = standoff + sample->room;
        if (!obstacle->is_limit &&
            !box_overlaps(box_grown(obstacle->box, range), box_make(sample->point, sample->point))) {
            continue;
        }
        cover_gap gap = cover_gap_to(obstacle, sample->point, range);
        sample->room = clamped(gap.distance - standoff, 0, sample->room);
        if (gap.distance < standoff) {
            sample->nearness += standoff - gap.distance;
            if (gap.distance < 0) {
                sample->inside = 1;
            }
            gradient = vec_sub(gradient, gap.away);
        }
    }
    return gradient;
}

// A cell's mean tangents.
static inline void tangents_of(const cover_sample *corner, int stride, vec3d out_tangents[2])
{
    vec3d rising_diagonal = vec_sub(corner[stride + 1].point, corner[0].point);
    vec3d falling_diagonal = vec_sub(corner[stride].point, corner[1].point);
    out_tangents[0] = vec_scale(vec_add(rising_diagonal, falling_diagonal), 0.5);
    out_tangents[1] = vec_scale(vec_sub(rising_diagonal, falling_diagonal), 0.5);
}

// The patent's equation 16 with unit tangents, and a ramp in place of its step.
static double skew_of(const cover_spec *spec, const vec3d tangents[2])
{
    double dot = vec_dot(tangents[0], tangents[1]);
    double squares = vec_dot(tangents[0], tangents[0]) * vec_dot(tangents[1], tangents[1]);
    if (dot * dot <= spec->free_skew * spec->free_skew * squares) {
        return 0;
    }
    return fabs(dot) / sqrt(squares) - spec->free_skew;
}

static void add_sample(cover_sums *sums, const cover_sample *sample, double sign)
{
    sums->chords += sign * (sample->chords[0] + sample->chords[1]);
    sums->area += sign * sample->area;
    sums->skew += sign * sample->skew * sample->skew;
    sums->nearness += sign * sample->nearness;
    sums->inside += sign * sample->inside;
}

// The patent's equation 15 for one line of samples. If `out_derivatives` is given, it gets the derivative by
// each chord.
static double unevenness_of(const cover_search *search, int direction, int line, double *out_derivatives)
{
    const cover_grid *grid = &search->grid;
    const double *at = grid->at[direction];
    int first = line * stride_of(grid, 1 - direction);
    int stride = stride_of(grid, direction);
    int chords = grid->count[direction] - 1;
    double rounding = ROUNDING * search->size;
    double speed = 0;
    for (int k = 0; k < chords; k++) {
        speed += grid->samples[first + k * stride].chords[direction];
    }
    speed /= at[chords] - at[0];
    double sum = 0;
    double mean_derivative = 0;
    for (int k = 0; k < chords; k++) {
        double excess = grid->samples[first + k * stride].chords[direction] - speed * (at[k + 1] - at[k]);
        double derivative = clamped(excess * (1 / rounding), -1, 1);
        sum += derivative * (excess - derivative * rounding / 2);
        mean_derivative += derivative * (at[k + 1] - at[k]);
        if (out_derivatives) {
            out_derivatives[k] = derivative;
        }
    }
    for (int k = 0; out_derivatives && k < chords; k++) {
        out_derivatives[k] -= mean_derivative / (at[chords] - at[0]);
    }
    return sum;
}

// The sums are kept up to date by taking out each sample's old terms and adding its new ones, so a move costs
// only the samples that it changes.
void cover_measure_patch(cover_search *search, cover_patch patch)
{
    cover_grid *grid = &search->grid;
    int stride = grid->count[1];
    for (int i = patch.low[0]; i <= patch.high[0]; i++) {
        for (int j = patch.low[1]; j <= patch.high[1]; j++) {
            cover_sample *sample = &grid->samples[cover_sample_index(grid, i, j)];
            const bool leads[2] = {i + 1 < grid->count[0], j + 1 < grid->count[1]};
            add_sample(&grid->sums, sample, -1);
            sample->chords[0] = leads[0] ? vec_distance(sample->point, sample[stride].point) : 0;
            sample->chords[1] = leads[1] ? vec_distance(sample->point, sample[1].point) : 0;
            if (leads[0] && leads[1]) {
                vec3d tangents[2];
                tangents_of(sample, stride, tangents);
                sample->area = vec_length(vec_cross(tangents[0], tangents[1]));
                sample->skew = skew_of(search->spec, tangents);
            }
            measure_proximity(search, sample);
            add_sample(&grid->sums, sample, 1);
        }
    }
    for (int direction = 0; direction < 2; direction++) {
        for (int line = patch.low[1 - direction]; line <= patch.high[1 - direction]; line++) {
            grid->sums.unevenness[direction][line] = unevenness_of(search, direction, line, NULL);
        }
    }
    search->evaluations++;
}

void cover_measure_all(cover_search *search)
{
    cover_grid *grid = &search->grid;
    for (int k = 0; k < cover_sample_count(grid); k++) {
        grid->samples[k].point = vec(0, 0, 0);
    }
    for (int point = 0; point < nurbs_point_count(&search->surface); point++) {
        cover_shift_samples(search, point, search->surface.points[point]);
    }
    cover_measure_patch(search, (cover_patch){{0, 0}, {grid->count[0] - 1, grid->count[1] - 1}});
}

static void add_difference_gradient(vec3d *gradients, int from, int to, vec3d derivative)
{
    gradients[to] = vec_add(gradients[to], derivative);
    gradients[from] = vec_sub(gradients[from], derivative);
}

// The mean squared sine between the plane's normal and the edges of the net that leave the mirrored boundary.
// If `gradient` is given, the weighted cost's is added to it.
static double asymmetry_of(const cover_search *search, vec3d *gradient)
{
    const nurbs *surface = &search->surface;
    int edge = search->spec->mirrored_edge;
    int count = edge < 0 ? 0 : nurbs_edge_length(surface, edge);
    double sum = 0;
    for (int k = 0; k < count; k++) {
        int outer = nurbs_index_by_edge(surface, edge, 0, k);
        int inner = nurbs_index_by_edge(surface, edge, 1, k);
        vec3d net_edge = vec_sub(surface->points[inner], surface->points[outer]);
        vec3d lean = vec_across(net_edge, search->spec->mirror_normal);
        double square = greater(vec_dot(net_edge, net_edge), TINY);
        double sine_squared = vec_dot(lean, lean) / square;
        sum += sine_squared / count;
        if (gradient) {
            vec3d derivative = vec_scale(vec_add_scaled(lean, net_edge, -sine_squared),
                                         2 * search->spec->weights[COVER_COST_SYMMETRY] / (square * count));
            add_difference_gradient(gradient, outer, inner, derivative);
        }
    }
    return sum;
}

// The surface can double back at an edge within one step of the samples, where no other cost sees it. So an
// edge of the net pays for coming close to having no length or to pointing backward, but may lean out as far
// as it likes.
static double twist_of(const cover_search *search, vec3d *gradient)
{
    double sum = 0;
    for (int k = 0; k < search->grid.net_edges.count; k++) {
        const cover_net_edge *net_edge = &search->grid.net_edges.items[k];
        vec3d run = vec_sub(search->surface.points[net_edge->inner], search->surface.points[net_edge->outer]);
        vec3d opening =
            vec_add_scaled(net_edge->inward, net_edge->normal, copysign(1, vec_dot(run, net_edge->normal)));
        double shortfall = greater(LEAST_NET_EDGE - vec_dot(run, opening), 0);
        sum += shortfall * shortfall / search->grid.net_edges.count;
        if (gradient) {
            add_difference_gradient(gradient, net_edge->inner, net_edge->outer,
                                    vec_scale(opening, 2 * search->spec->weights[COVER_COST_TWIST] *
                                                           shortfall / search->grid.net_edges.count));
        }
    }
    return sum;
}

double cover_total(const cover_search *search, double out_costs[COVER_COST_COUNT])
{
    const cover_grid *grid = &search->grid;
    double stretch = grid->sums.chords / grid->start_chords;
    double costs[COVER_COST_COUNT] = {
        [COVER_COST_INTERFERENCE] = grid->sums.inside / cover_sample_count(grid),
        [COVER_COST_PROXIMITY] = grid->sums.nearness / (cover_sample_count(grid) * search->size),
        [COVER_COST_AREA] = grid->sums.area / (search->size * search->size),
        [COVER_COST_LENGTH] = stretch * stretch,
        [COVER_COST_ORTHOGONALITY] = grid->sums.skew / cell_count(grid),
        [COVER_COST_SYMMETRY] = asymmetry_of(search, NULL),
        [COVER_COST_TWIST] = twist_of(search, NULL)};
    for (int direction = 0; direction < 2; direction++) {
        for (int line = 0; line < grid->count[1 - direction]; line++) {
            costs[COVER_COST_UNIFORMITY_U + direction] += grid->sums.unevenness[direction][line];
        }
        costs[COVER_COST_UNIFORMITY_U + direction] /= grid->start_chords;
    }
    double total = 0;
    for (int cost = 0; cost < COVER_COST_COUNT; cost++) {
        total += search->spec->weights[cost] * costs[cost];
        if (out_costs) {
            out_costs[cost] = greater(costs[cost], 0);
        }
    }
    return total;
}

static void add_line_gradients(const cover_search *search, int direction, int line, vec3d *gradients)
{
    const cover_grid *grid = &search->grid;
    const double *weights = search->spec->weights;
    double derivatives[COVER_MOST_SAMPLES] = {0};
    unevenness_of(search, direction, line, derivatives);
    double stretch_rate = 2 * weights[COVER_COST_LENGTH] * grid->sums.chords / grid->start_chords;
    int stride = stride_of(grid, direction);
    for (int k = 0, from = line * stride_of(grid, 1 - direction); k + 1 < grid->count[direction];
         k++, from += stride) {
        const cover_sample *sample = &grid->samples[from];
        double derivative = (stretch_rate + weights[COVER_COST_UNIFORMITY_U + direction] * derivatives[k]) /
                            (grid->start_chords * greater(sample->chords[direction], TINY));
        add_difference_gradient(gradients, from, from + stride,
                                vec_scale(vec_sub(sample[stride].point, sample->point), derivative));
    }
}

// The gradients of a cell's area and skew by its two tangents, passed on to its corners by the chain rule.
static void add_cell_gradients(const cover_search *search, int corner, vec3d *gradients)
{
    const cover_grid *grid = &search->grid;
    const cover_sample *sample = &grid->samples[corner];
    int stride = grid->count[1];
    vec3d tangents[2];
    tangents_of(sample, stride, tangents);
    vec3d normal = vec_scale(vec_cross(tangents[0], tangents[1]),
                             search->spec->weights[COVER_COST_AREA] /
                                 (search->size * search->size * greater(sample->area, TINY)));
    vec3d by_tangent[2] = {vec_cross(tangents[1], normal), vec_cross(normal, tangents[0])};
    for (int k = 0; k < 2 && sample->skew > 0; k++) {
        double derivative = 2 * search->spec->weights[COVER_COST_ORTHOGONALITY] * sample->skew /
                            (cell_count(grid) * vec_length(tangents[k]));
        by_tangent[k] =
            vec_add_scaled(by_tangent[k], vec_across(vec_unit(tangents[1 - k]), vec_unit(tangents[k])),
                           copysign(derivative, vec_dot(tangents[0], tangents[1])));
    }
    add_difference_gradient(gradients, corner, corner + stride + 1,
                            vec_scale(vec_add(by_tangent[0], by_tangent[1]), 0.5));
    add_difference_gradient(gradients, corner + 1, corner + stride,
                            vec_scale(vec_sub(by_tangent[0], by_tangent[1]), 0.5));
}

static vec3d gather_gradients(const cover_search *search, int row, int column, const vec3d *gradients)
{
    const cover_grid *grid = &search->grid;
    vec3d sum = vec(0, 0, 0);
    for (int i = grid->low[0][row]; i <= grid->high[0][row]; i++) {
        for (int j = grid->low[1][column]; j <= grid->high[1][column]; j++) {
            int k = cover_sample_index(grid, i, j);
            sum =
                vec_add_scaled(sum, gradients[k],
                               grid->basis[0][row][i] * grid->basis[1][column][j] * grid->inverse_weights[k]);
        }
    }
    return sum;
}

// The chain rule in two stages: first the gradient by sample, and then by control point, through the basis
// functions.
void cover_add_gradient(const cover_search *search, vec3d *gradient)
{
    const cover_grid *grid = &search->grid;
    const nurbs *surface = &search->surface;
    vec3d *gradients = NEW(vec3d, cover_sample_count(grid));
    for (int k = 0; k < cover_sample_count(grid); k++) {
        if (grid->samples[k].nearness > 0) {
            cover_sample probe = grid->samples[k];
            gradients[k] =
                vec_scale(measure_proximity(search, &probe), search->spec->weights[COVER_COST_PROXIMITY] /
                                                                 (cover_sample_count(grid) * search->size));
        }
    }
    for (int direction = 0; direction < 2; direction++) {
        for (int line = 0; line < grid->count[1 - direction]; line++) {
            add_line_gradients(search, direction, line, gradients);
        }
    }
    for (int i = 0; i + 1 < grid->count[0]; i++) {
        for (int j = 0; j + 1 < grid->count[1]; j++) {
            add_cell_gradients(search, cover_sample_index(grid, i, j), gradients);
        }
    }
    for (int point = 0; point < nurbs_point_count(surface); point++) {
        if (!search->spec->fixed[point]) {
            gradient[point] = vec_add_scaled(
                gradient[point],
                gather_gradients(search, point / surface->count[1], point % surface->count[1], gradients),
                surface->weights[point]);
        }
    }
    asymmetry_of(search, gradient);
    twist_of(search, gradient);
    free(gradients);
}
