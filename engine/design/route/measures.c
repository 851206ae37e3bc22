// The shape of a route as a function of its variables, with the derivatives.
#include "design/route/model.h"

#include <stdlib.h>
#include <string.h>

// The easy pass threads the targets with this share of the bend radius.
#define EASY_RADIUS 0.1

static void hold_leg(route_model *model, int leg, vec3d direction, route_limit tolerance, int rule)
{
    if (!model->legs[leg].held && tolerance.hard == 0 && vec_length(direction) > 0 &&
        route_rule_holds(model->spec, rule)) {
        model->legs[leg] = (route_leg){.direction = direction, .held = true};
    }
}

static void set_point(double *variables, vec3d point)
{
    for (int axis = 0; axis < 3; axis++) {
        variables[axis] = vec_at(point, axis);
    }
}

// The plane of the squarest pair of straights.
static vec3d likely_normal(const route_model *model, route_stretch stretch)
{
    vec3d best = vec_scale(vec_perpendicular(model->legs[0].direction), 1e-6);
    for (int a = 0; a < model->route.count - 1; a++) {
        for (int b = 0; b < a && route_stretch_has(stretch, &model->route, a); b++) {
            vec3d normal = vec_cross(model->legs[a].direction, model->legs[b].direction);
            best = route_stretch_has(stretch, &model->route, b) && vec_length(normal) > vec_length(best)
                       ? normal
                       : best;
        }
    }
    return vec_unit(best);
}

void route_model_begin(route_model *model, const route_spec *spec, const tube_route *route, bool easy)
{
    int last = route->count - 1;
    model->spec = spec;
    model->route = *route;
    model->route.nodes[0] = spec->ends[0].point;
    model->route.nodes[last] = spec->ends[1].point;
    model->easy = easy;
    model->radius = spec->bend_radius * (easy ? EASY_RADIUS : 1);
    model->first_station = 3 * route_bends(route);
    model->first_normal = model->first_station + spec->target_count;
    model->first_group = model->first_normal + 3 * spec->section_count;
    model->size = model->first_group + spec->group_count;
    model->watched.count = 0;
    model->scale = 0;
    memset(model->x, 0, sizeof model->x);
    for (int node = 1; node <= last; node++) {
        model->legs[node - 1].held = false;
        model->scale +=
            greater(vec_distance(route->nodes[node - 1], route->nodes[node]), spec->bend_radius) / last;
        if (node < last) {
            set_point(&model->x[3 * node - 3], route->nodes[node]);
        }
    }
    for (int end = 0; end < 2; end++) {
        hold_leg(model, end * (last - 1), spec->ends[end].direction, spec->ends[end].tolerance,
                 ROUTE_RULE_END + end);
    }
    for (int i = 0; i < spec->target_count; i++) {
        hold_leg(model, route->target_segments[i], spec->targets[i].direction, spec->targets[i].tolerance,
                 ROUTE_RULE_TARGET + i);
    }
    route_model_place(model);
    for (int i = 0; i < spec->target_count; i++) {
        model->x[model->first_station + i] =
            vec_dot(vec_sub(route->points[i], model->route.nodes[route->target_segments[i]]),
                    model->legs[route->target_segments[i]].direction);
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
    free(model->slopes.items);
}

// Past the greatest bend the setback goes on in a straight line, so that a bad guess meets no pole.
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
    double greatest =
        route_rule_holds(model->spec, ROUTE_RULE_MOST_BEND) ? model->spec->most_bend.hard + 0.02 : 0.99 * PI;
    for (int node = 1; node < last; node++) {
        route->nodes[node] = vec(model->x[3 * node - 3], model->x[3 * node - 2], model->x[3 * node - 1]);
    }
    model->bends[0] = model->bends[last] = (route_bend){0};
    for (int i = 0; i < last; i++) {
        route_leg *leg = &model->legs[i];
        vec3d run = vec_sub(route->nodes[i + 1], route->nodes[i]);
        leg->span = leg->held ? vec_dot(run, leg->direction) : greater(vec_length(run), 1e-9);
        leg->direction = leg->held ? leg->direction : vec_scale(run, 1 / leg->span);
        if (i > 0) {
            model->bends[i] =
                bend_between(model->legs[i - 1].direction, leg->direction, model->radius, greatest);
        }
    }
    for (int i = 0; i < model->spec->target_count; i++) {
        route->points[i] = vec_add_scaled(route->nodes[route->target_segments[i]],
                                          model->legs[route->target_segments[i]].direction,
                                          model->x[model->first_station + i]);
    }
}

void measure(route_model *model, double value)
{
    model->value = value;
    if (model->with_slopes) {
        memset(model->slope, 0, (size_t)model->size * sizeof(double));
    }
}

void route_chain_node(route_model *model, int node, vec3d gradient)
{
    if (model->with_slopes && node > 0 && node < model->route.count - 1) {
        model->slope[3 * node - 3] += gradient.x;
        model->slope[3 * node - 2] += gradient.y;
        model->slope[3 * node - 1] += gradient.z;
    }
}

static void by_run(route_model *model, int leg, vec3d gradient)
{
    route_chain_node(model, leg + 1, gradient);
    route_chain_node(model, leg, vec_negate(gradient));
}

void route_chain_direction(route_model *model, int leg, vec3d gradient)
{
    const route_leg *own = &model->legs[leg];
    if (model->with_slopes && !own->held) {
        by_run(model, leg, vec_scale(vec_across(gradient, own->direction), 1 / own->span));
    }
}

void route_chain_span(route_model *model, int leg, double rate)
{
    by_run(model, leg, vec_scale(model->legs[leg].direction, rate));
}

void route_chain_turn(route_model *model, int node, double rate)
{
    if (model->with_slopes && node > 0 && node < model->route.count - 1) {
        route_chain_direction(model, node - 1, vec_scale(model->bends[node].turn_by_in, rate));
        route_chain_direction(model, node, vec_scale(model->bends[node].turn_by_out, rate));
    }
}

void route_chain_setback(route_model *model, int node, double rate)
{
    route_chain_turn(model, node, rate * model->bends[node].setback_rate);
}

// Returns its slopes, if they are wanted: those of the measure, times a rate.
static double *add_row(route_model *model, route_row row, double rate)
{
    int first = model->size * PUSH(model->rows, row);
    if (!model->with_slopes) {
        return NULL;
    }
    RESIZE(model->slopes, first + model->size + 1);
    double *slopes = model->slopes.items + first;
    for (int i = 0; i < model->size; i++) {
        slopes[i] = rate * model->slope[i];
    }
    return slopes;
}

// A minimax group is one more variable, which is paid for and must be above the cost of each member.
static void add_soft_cost(route_model *model, route_limit limit)
{
    double range = limit.hard - limit.preferred;
    double share = greater((model->value - limit.preferred) / range, 0);
    double cost = limit.weight * share * share;
    double rate = 2 * limit.weight * share / range;
    if (limit.group == 0) {
        model->cost += cost;
        for (int i = 0; model->with_slopes && i < model->size; i++) {
            model->cost_slope[i] += rate * model->slope[i];
        }
        return;
    }
    int ceiling = model->first_group + limit.group - 1;
    double *slopes =
        add_row(model, (route_row){model->x[ceiling] - cost, ROW_AT_LEAST_ZERO, ROUTE_RULE_NONE}, -rate);
    model->worst_in_group[limit.group - 1] = greater(model->worst_in_group[limit.group - 1], cost);
    if (slopes) {
        slopes[ceiling] += 1;
    }
}

// A negative unit turns the limit into a greatest value.
void route_keep_above(route_model *model, route_limit least, double unit, int rule)
{
    if (rule == ROUTE_RULE_NONE || route_rule_holds(model->spec, rule)) {
        add_row(model, (route_row){(model->value - least.hard) * unit, ROW_AT_LEAST_ZERO, rule}, unit);
        if (least.weight > 0 && !model->easy) {
            add_soft_cost(model, least);
        }
    }
}

void route_keep_below(route_model *model, route_limit most, double unit, int rule)
{
    route_keep_above(model, most, -unit, rule);
}

void route_keep_zero(route_model *model, row_kind kind, double unit, int rule)
{
    if (rule == ROUTE_RULE_NONE || route_rule_holds(model->spec, rule)) {
        add_row(model, (route_row){model->value * unit, kind, rule}, unit);
    }
}
