// The shape of a route as a function of its variables, with the derivatives.
#include "design/route/model.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// The relaxed pass uses this share of the bend radius.
#define RELAXED_RADIUS 0.1

// The setback is exact up to this many radians past the greatest bend allowed, or up to the sharpest bend if
// that rule is waived.
#define EXACT_BEYOND_LIMIT 0.02
#define SHARPEST_BEND (0.99 * PI)

// In millimetres. It keeps coincident nodes from dividing by zero.
#define SHORTEST_SPAN 1e-9

// Any two straights that are farther from parallel than this sine give a better plane than a guess does.
#define PARALLEL_SINE 1e-6

static void hold_segment(route_model *model, int segment, vec3d direction, route_limit tolerance, int rule)
{
    if (!model->segments[segment].held && tolerance.hard == 0 && vec_length(direction) > 0 &&
        route_rule_holds(model->spec, rule)) {
        model->segments[segment] = (route_segment){.direction = direction, .held = true};
    }
}

static void set_point(double *variables, vec3d point)
{
    for (int axis = 0; axis < 3; axis++) {
        variables[axis] = vec_at(point, axis);
    }
}

// A first guess at a planar section's normal, from the two straights that are nearest to perpendicular.
static vec3d likely_normal(const route_model *model, route_stretch stretch)
{
    vec3d best = vec_scale(vec_perpendicular(model->segments[0].direction), PARALLEL_SINE);
    for (int a = 0; a < model->route.count - 1; a++) {
        for (int b = 0; b < a && route_stretch_has(stretch, &model->route, a); b++) {
            vec3d normal = vec_cross(model->segments[a].direction, model->segments[b].direction);
            if (route_stretch_has(stretch, &model->route, b) && vec_length(normal) > vec_length(best)) {
                best = normal;
            }
        }
    }
    return vec_unit(best);
}

// The variables are the inner nodes' coordinates, each target's distance along its segment, each section's
// normal, and a ceiling for each group of costs.
void route_model_begin(route_model *model, const route_spec *spec, const tube_route *route, bool relaxed)
{
    assert(route->count >= 2 && route->count <= ROUTE_MOST_NODES);
    int last = route->count - 1;
    model->spec = spec;
    model->route = *route;
    model->route.nodes[0] = spec->ends[0].point;
    model->route.nodes[last] = spec->ends[1].point;
    model->relaxed = relaxed;
    model->radius = spec->bend_radius * (relaxed ? RELAXED_RADIUS : 1);
    model->first_station = 3 * route_bends(route);
    model->first_normal = model->first_station + spec->target_count;
    model->first_group = model->first_normal + 3 * spec->section_count;
    model->size = model->first_group + spec->group_count;
    assert(model->size <= ROUTE_MOST_VARIABLES);
    model->watched.count = 0;
    model->scale = 0;
    memset(model->x, 0, sizeof model->x);
    for (int node = 1; node <= last; node++) {
        model->segments[node - 1].held = false;
        model->scale +=
            greater(vec_distance(route->nodes[node - 1], route->nodes[node]), spec->bend_radius) / last;
        if (node < last) {
            set_point(&model->x[3 * node - 3], route->nodes[node]);
        }
    }
    for (int end = 0; end < 2; end++) {
        hold_segment(model, end * (last - 1), spec->ends[end].direction, spec->ends[end].tolerance,
                     ROUTE_RULE_END + end);
    }
    for (int i = 0; i < spec->target_count; i++) {
        hold_segment(model, route->target_segments[i], spec->targets[i].direction, spec->targets[i].tolerance,
                     ROUTE_RULE_TARGET + i);
    }
    route_model_place(model);
    for (int i = 0; i < spec->target_count; i++) {
        model->x[model->first_station + i] =
            vec_dot(vec_sub(route->points[i], model->route.nodes[route->target_segments[i]]),
                    model->segments[route->target_segments[i]].direction);
    }
    for (int i = 0; i < spec->section_count; i++) {
        set_point(&model->x[model->first_normal + 3 * i],
                  vec_scale(likely_normal(model, spec->sections[i].stretch), model->scale));
    }
}

void route_model_free(route_model *model)
{
    free(model->watched.items);
    free(model->rows.items);
    free(model->jacobian.items);
}

// The setback is radius * tan(turn / 2), which has a pole at half a turn. Past the greatest bend it is
// continued along its tangent, so that a bad guess still has a finite cost and gradient.
static route_bend bend_between(vec3d in, vec3d out, double radius, double greatest)
{
    double cosine = clamped(vec_dot(in, out), -1, 1);
    route_bend bend = {.turn = vec_angle(in, out),
                       .turn_by_in = vec_negate(vec_unit(vec_across(out, in))),
                       .turn_by_out = vec_negate(vec_unit(vec_across(in, out))),
                       .half_cosine = sqrt((1 + cosine) / 2),
                       .half_sine = sqrt((1 - cosine) / 2)};
    double tangent = bend.turn > greatest ? tan(greatest / 2) : bend.half_sine / bend.half_cosine;
    bend.setback_rate = radius * (1 + tangent * tangent) / 2;
    bend.setback = radius * tangent + bend.setback_rate * greater(bend.turn - greatest, 0);
    return bend;
}

void route_model_place(route_model *model)
{
    tube_route *route = &model->route;
    int last = route->count - 1;
    double greatest = SHARPEST_BEND;
    if (route_rule_holds(model->spec, ROUTE_RULE_MOST_BEND)) {
        greatest = model->spec->most_bend.hard + EXACT_BEYOND_LIMIT;
    }
    for (int node = 1; node < last; node++) {
        route->nodes[node] = vec(model->x[3 * node - 3], model->x[3 * node - 2], model->x[3 * node - 1]);
    }
    model->bends[0] = model->bends[last] = (route_bend){0};
    for (int i = 0; i < last; i++) {
        route_segment *segment = &model->segments[i];
        vec3d run = vec_sub(route->nodes[i + 1], route->nodes[i]);
        if (segment->held) {
            segment->span = vec_dot(run, segment->direction);
        } else {
            segment->span = greater(vec_length(run), SHORTEST_SPAN);
            segment->direction = vec_scale(run, 1 / segment->span);
        }
        if (i > 0) {
            model->bends[i] =
                bend_between(model->segments[i - 1].direction, segment->direction, model->radius, greatest);
        }
    }
    for (int i = 0; i < model->spec->target_count; i++) {
        route->points[i] = vec_add_scaled(route->nodes[route->target_segments[i]],
                                          model->segments[route->target_segments[i]].direction,
                                          model->x[model->first_station + i]);
    }
}

void route_begin_measure(route_model *model, double value)
{
    model->value = value;
    if (model->with_gradients) {
        memset(model->gradient, 0, (size_t)model->size * sizeof(double));
    }
}

void route_chain_node(route_model *model, int node, vec3d gradient)
{
    if (model->with_gradients && node > 0 && node < model->route.count - 1) {
        model->gradient[3 * node - 3] += gradient.x;
        model->gradient[3 * node - 2] += gradient.y;
        model->gradient[3 * node - 1] += gradient.z;
    }
}

static void chain_run(route_model *model, int segment, vec3d gradient)
{
    route_chain_node(model, segment + 1, gradient);
    route_chain_node(model, segment, vec_negate(gradient));
}

void route_chain_direction(route_model *model, int segment, vec3d gradient)
{
    const route_segment *chord = &model->segments[segment];
    if (model->with_gradients && !chord->held) {
        chain_run(model, segment, vec_scale(vec_across(gradient, chord->direction), 1 / chord->span));
    }
}

void route_chain_span(route_model *model, int segment, double rate)
{
    chain_run(model, segment, vec_scale(model->segments[segment].direction, rate));
}

void route_chain_turn(route_model *model, int node, double rate)
{
    if (model->with_gradients && node > 0 && node < model->route.count - 1) {
        route_chain_direction(model, node - 1, vec_scale(model->bends[node].turn_by_in, rate));
        route_chain_direction(model, node, vec_scale(model->bends[node].turn_by_out, rate));
    }
}

void route_chain_setback(route_model *model, int node, double rate)
{
    route_chain_turn(model, node, rate * model->bends[node].setback_rate);
}

// Adds a row whose gradient is `rate` times that of the measure. Returns that gradient, or NULL if none is
// wanted.
static double *add_row(route_model *model, route_row row, double rate)
{
    int first = model->size * PUSH(model->rows, row);
    if (!model->with_gradients) {
        return NULL;
    }
    RESIZE(model->jacobian, first + model->size + 1);
    double *gradient = model->jacobian.items + first;
    for (int i = 0; i < model->size; i++) {
        gradient[i] = rate * model->gradient[i];
    }
    return gradient;
}

// A minimax group uses the epigraph form: one more variable is added to the cost, and must be at least the
// cost of each member.
static void add_soft_cost(route_model *model, route_limit limit)
{
    double range = limit.hard - limit.preferred;
    double share = greater((model->value - limit.preferred) / range, 0);
    double cost = limit.weight * share * share;
    double rate = 2 * limit.weight * share / range;
    if (limit.group == 0) {
        model->cost += cost;
        for (int i = 0; model->with_gradients && i < model->size; i++) {
            model->cost_gradient[i] += rate * model->gradient[i];
        }
        return;
    }
    int ceiling = model->first_group + limit.group - 1;
    double *gradient = add_row(
        model, (route_row){model->x[ceiling] - cost, ROUTE_ROW_AT_LEAST_ZERO, ROUTE_RULE_NONE}, -rate);
    model->worst_in_group[limit.group - 1] = greater(model->worst_in_group[limit.group - 1], cost);
    if (gradient) {
        gradient[ceiling] += 1;
    }
}

// A negative unit turns the limit into a greatest value.
void route_keep_above(route_model *model, route_limit least, double unit, int rule)
{
    if (rule == ROUTE_RULE_NONE || route_rule_holds(model->spec, rule)) {
        add_row(model, (route_row){(model->value - least.hard) * unit, ROUTE_ROW_AT_LEAST_ZERO, rule}, unit);
        if (least.weight > 0 && !model->relaxed) {
            add_soft_cost(model, least);
        }
    }
}

void route_keep_below(route_model *model, route_limit most, double unit, int rule)
{
    route_keep_above(model, most, -unit, rule);
}

void route_keep_zero(route_model *model, route_row_kind kind, double unit, int rule)
{
    if (rule == ROUTE_RULE_NONE || route_rule_holds(model->spec, rule)) {
        add_row(model, (route_row){model->value * unit, kind, rule}, unit);
    }
}
