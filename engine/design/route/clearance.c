// The rows that keep straights and arcs out of zones, and off each other.
//
// Each is the least distance over one piece of an element. Where a least value lies does not matter to its
// derivative, so the gradient is that of one point. Only pairs that are near have rows.
#include "design/route/model.h"

// A straight that lies along a face bears on it at both ends, and each needs a row of its own.
enum {
    PIECES = 2,
    MOST_REFINEMENTS = 12,
    MOST_STEPS_ALONG = 200, // one element
    STEPS_BETWEEN_ARCS = 6  // two straights need only one
};

// In millimetres.
#define DISTANCE_PRECISION 1e-5

// Added to divisors that may be zero.
#define TINY 1e-9

typedef struct curve_point {
    vec3d point, velocity;
} curve_point;

// An arc is a rational quadratic, which weighs its tangent points against its node.
typedef struct arc_weights {
    double in, out, total;
} arc_weights;

static arc_weights weigh_arc(const route_bend *bend, double share)
{
    double rest = 1 - share;
    double total = rest * rest + 2 * bend->half_cosine * share * rest + share * share;
    return (arc_weights){rest * rest / total, share * share / total, total};
}

// How far from a node its straight begins. That is the setback of its arc or, at an end of the tube, the
// length that is let off the zone. The zone may be NULL.
static double inset(const route_model *model, const route_zone *zone, int node)
{
    bool is_end = node == 0 || node == model->route.count - 1;
    if (is_end && zone) {
        return zone->spared_lengths[node == 0 ? 0 : 1];
    }
    return model->bends[node].setback;
}

static curve_point element_at(const route_model *model, const route_zone *zone, int element, double share)
{
    int node = route_element_node(element);
    vec3d out = model->segments[node].direction;
    if (!route_element_is_arc(element)) {
        vec3d from = vec_add_scaled(model->route.nodes[node], out, inset(model, zone, node));
        vec3d to = vec_add_scaled(model->route.nodes[node + 1], out, -inset(model, zone, node + 1));
        return (curve_point){vec_lerp(from, to, share), vec_sub(to, from)};
    }
    const route_bend *bend = &model->bends[node];
    vec3d in = model->segments[node - 1].direction;
    arc_weights weights = weigh_arc(bend, share);
    vec3d offset = vec_add_scaled(vec_scale(out, weights.out), in, -weights.in);
    vec3d velocity =
        vec_add_scaled(vec_lerp(in, out, share), offset, (1 - bend->half_cosine) * (1 - 2 * share));
    return (curve_point){vec_add_scaled(model->route.nodes[node], offset, bend->setback),
                         vec_scale(velocity, 2 * bend->setback / weights.total)};
}

// Adds to the measure's gradient, given its gradient in the point at a share of an element. This is the
// derivative of element_at.
static void chain_element(route_model *model, const route_zone *zone, int element, double share,
                          vec3d gradient)
{
    int node = route_element_node(element);
    double outward = vec_dot(gradient, model->segments[node].direction);
    if (!route_element_is_arc(element)) {
        route_chain_node(model, node, vec_scale(gradient, 1 - share));
        route_chain_node(model, node + 1, vec_scale(gradient, share));
        route_chain_direction(model, node,
                              vec_scale(gradient, (1 - share) * inset(model, zone, node) -
                                                      share * inset(model, zone, node + 1)));
        route_chain_setback(model, node, (1 - share) * outward);
        route_chain_setback(model, node + 1, -share * outward);
        return;
    }
    const route_bend *bend = &model->bends[node];
    arc_weights weights = weigh_arc(bend, share);
    double along =
        weights.out * outward - weights.in * vec_dot(gradient, model->segments[node - 1].direction);
    route_chain_node(model, node, gradient);
    route_chain_direction(model, node - 1, vec_scale(gradient, -bend->setback * weights.in));
    route_chain_direction(model, node, vec_scale(gradient, bend->setback * weights.out));
    route_chain_turn(
        model, node,
        along * (bend->setback_rate + bend->setback * bend->half_sine * share * (1 - share) / weights.total));
}

typedef struct distance_sample {
    double share, distance, rate;
    vec3d gradient;
} distance_sample;

static distance_sample sample_distance(const route_model *model, const route_zone *zone, int element,
                                       double share)
{
    curve_point place = element_at(model, zone, element, share);
    distance_sample sample = {.share = share};
    sample.distance = route_zone_distance(zone, place.point, &sample.gradient);
    sample.rate = vec_dot(sample.gradient, place.velocity);
    return sample;
}

// Finds the minimum of the distance between two samples that bracket it. The secant method on the derivative
// suits a smooth minimum, and intersecting the two tangents suits a sharp one, so the steps alternate.
static distance_sample refine(const route_model *model, const route_zone *zone, int element,
                              distance_sample low, distance_sample high)
{
    for (int i = 0; i < MOST_REFINEMENTS; i++) {
        double width = high.share - low.share;
        double crossing = (low.distance - high.distance + high.rate * width) / (high.rate - low.rate);
        if (lesser(-low.rate, high.rate) * width < DISTANCE_PRECISION) {
            break;
        }
        double step = width * low.rate / (low.rate - high.rate);
        if (i % 2 == 1 && crossing > 0 && crossing < width) {
            step = crossing;
        }
        distance_sample middle = sample_distance(model, zone, element, low.share + step);
        if (middle.rate < 0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    double blend = low.rate / (low.rate - high.rate);
    return (distance_sample){.share = low.share + blend * (high.share - low.share),
                             .distance = lesser(low.distance, high.distance),
                             .gradient = vec_lerp(low.gradient, high.gradient, blend)};
}

static double element_length(const route_model *model, int element)
{
    return vec_length(element_at(model, NULL, element, 0.5).velocity);
}

// A box is convex, so the distance along a piece has one minimum. Other zones are sampled by sphere tracing:
// each step is as long as the distance to the zone, so that no part of the zone is stepped over.
static distance_sample nearest_in_piece(const route_model *model, route_near_pair pair)
{
    const route_zone *zone = &model->spec->zones.items[pair.zone];
    double end = (pair.piece + 1.0) / PIECES;
    bool is_box = !zone->mesh && zone->line.count == 0;
    double length = is_box ? 0 : element_length(model, pair.element);
    double shortest = greater(model->spec->diameter / 2 + zone->clearance.hard, length / MOST_STEPS_ALONG);
    distance_sample last = sample_distance(model, zone, pair.element, (double)pair.piece / PIECES);
    distance_sample least = last;
    while (last.share < end) {
        double step = greater(fabs(last.distance), shortest) / greater(length, TINY);
        distance_sample next = sample_distance(model, zone, pair.element, lesser(last.share + step, end));
        bool may_dip = last.rate < 0 && next.rate > 0 &&
                       last.distance + last.rate * (next.share - last.share) < least.distance;
        distance_sample lowest = may_dip ? refine(model, zone, pair.element, last, next) : next;
        if (lowest.distance < least.distance || (may_dip && lowest.distance == least.distance)) {
            least = lowest;
        }
        last = next;
    }
    return least;
}

// Finds the closest points of two elements. It replaces each by its tangent, takes the closest points of
// those lines, and repeats from there. Returns the vector between the points.
static vec3d nearest_between(const route_model *model, route_near_pair pair, double shares[2])
{
    bool has_arc = route_element_is_arc(pair.element) || route_element_is_arc(pair.other);
    int steps = has_arc ? STEPS_BETWEEN_ARCS : 1;
    shares[0] = shares[1] = 0.5;
    for (int i = 0;; i++) {
        curve_point a = element_at(model, NULL, pair.element, shares[0]);
        curve_point b = element_at(model, NULL, pair.other, shares[1]);
        vec3d separation = vec_sub(a.point, b.point);
        if (i == steps) {
            return separation;
        }
        vec3d skew = vec_across(a.velocity, vec_unit(b.velocity));
        double first = clamped(shares[0] - vec_dot(separation, skew) / (vec_dot(skew, skew) + TINY), 0, 1);
        vec3d on_a = vec_add_scaled(separation, a.velocity, first - shares[0]);
        double second =
            clamped(shares[1] + vec_dot(on_a, b.velocity) / (vec_dot(b.velocity, b.velocity) + TINY), 0, 1);
        vec3d to_b = vec_add_scaled(separation, b.velocity, shares[1] - second);
        shares[0] =
            clamped(shares[0] - vec_dot(to_b, a.velocity) / (vec_dot(a.velocity, a.velocity) + TINY), 0, 1);
        shares[1] = second;
    }
}

// Measures the gap from the tube's wall, and returns its limit.
static route_limit measure_gap(route_model *model, route_near_pair pair)
{
    if (pair.zone != ROUTE_NO_ZONE) {
        const route_zone *zone = &model->spec->zones.items[pair.zone];
        distance_sample least = nearest_in_piece(model, pair);
        route_begin_measure(model, least.distance - model->spec->diameter / 2);
        chain_element(model, zone, pair.element, least.share, least.gradient);
        return zone->clearance;
    }
    double shares[2];
    vec3d separation = nearest_between(model, pair, shares);
    route_begin_measure(model, vec_length(separation) - model->spec->diameter);
    chain_element(model, NULL, pair.element, shares[0], vec_unit(separation));
    chain_element(model, NULL, pair.other, shares[1], vec_negate(vec_unit(separation)));
    return route_hard_limit(model->spec->self_clearance);
}

void route_add_clearance_rows(route_model *model)
{
    for (int i = 0; i < model->watched.count; i++) {
        route_near_pair pair = model->watched.items[i];
        int rule = pair.zone == ROUTE_NO_ZONE ? ROUTE_RULE_SELF : ROUTE_RULE_ZONE + pair.zone;
        route_keep_above(model, measure_gap(model, pair), 1, rule);
    }
}

// Returns whether it is new, and past its limit.
static bool watch_if_near(route_model *model, route_near_pair pair, double margin)
{
    for (int i = 0; i < model->watched.count; i++) {
        const route_near_pair *watched_pair = &model->watched.items[i];
        if (watched_pair->element == pair.element && watched_pair->other == pair.other &&
            watched_pair->piece == pair.piece && watched_pair->zone == pair.zone) {
            return false;
        }
    }
    double preferred_gap = measure_gap(model, pair).preferred;
    if (model->value < preferred_gap + margin) {
        PUSH(model->watched, pair);
    }
    return model->value < preferred_gap - DISTANCE_PRECISION;
}

static box3d element_box(const route_model *model, int element)
{
    box3d box = box_empty();
    if (route_element_is_arc(element)) {
        box = box_with_point(box, model->route.nodes[route_element_node(element)]);
    }
    return box_with_point(box_with_point(box, element_at(model, NULL, element, 0).point),
                          element_at(model, NULL, element, 1).point);
}

static int watch_zones(route_model *model, int element, box3d box, double margin)
{
    const route_spec *spec = model->spec;
    int violations = 0;
    for (int i = 0; i < spec->zones.count; i++) {
        const route_zone *zone = &spec->zones.items[i];
        if (box_distance(box, zone->box) < spec->diameter / 2 + zone->clearance.preferred + margin &&
            route_rule_holds(spec, ROUTE_RULE_ZONE + i) &&
            route_stretch_has(zone->stretch, &model->route, element / 2) &&
            route_stretch_has(zone->stretch, &model->route, route_element_node(element))) {
            for (int piece = 0; piece < PIECES; piece++) {
                violations +=
                    watch_if_near(model, (route_near_pair){element, .zone = i, .piece = piece}, margin);
            }
        }
    }
    return violations;
}

// A tube must turn by half a circle to come back to itself, so only elements with that much turn between them
// are compared.
static int watch_earlier_elements(route_model *model, int element, const box3d *boxes, double margin)
{
    const route_spec *spec = model->spec;
    int violations = 0;
    double total_turn = 0;
    for (int other = element; other >= 0; other--) {
        if (route_element_is_arc(other)) {
            total_turn += model->bends[route_element_node(other)].turn;
        }
        bool are_neighbours = element - other <= 2;
        if (total_turn > PI && !are_neighbours &&
            box_distance(boxes[element], boxes[other]) < spec->diameter + spec->self_clearance) {
            route_near_pair pair = {element, .zone = ROUTE_NO_ZONE, .other = other};
            violations += watch_if_near(model, pair, lesser(margin, spec->diameter));
        }
    }
    return violations;
}

int route_watch_near_pairs(route_model *model, double margin)
{
    const route_spec *spec = model->spec;
    box3d boxes[2 * ROUTE_MOST_NODES];
    int violations = 0;
    model->with_gradients = false;
    route_model_place(model);
    int element_count = 2 * model->route.count - 3;
    int stride = model->relaxed ? 2 : 1; // the relaxed pass ignores the arcs
    for (int element = 0; element < element_count; element += stride) {
        boxes[element] = element_box(model, element);
        violations += watch_zones(model, element, boxes[element], margin);

        if (!model->relaxed && route_rule_holds(spec, ROUTE_RULE_SELF)) {
            violations += watch_earlier_elements(model, element, boxes, margin);
        }
    }
    return violations;
}
