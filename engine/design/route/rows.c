// Each constraint object as the primitive constraints and costs that it stands for.
#include "design/route/model.h"

#include <string.h>

// In the easy pass, this much of each leg's square keeps spare nodes from wandering along their line.
#define EASY_TENSION 0.02
#define DIFFERENCE_STEP 1e-7

// Adds a multiple of the tube's length up to a node. A distance from that node along its leg can be added to
// this.
static void add_length_to(route_model *model, int node, double weight)
{
    for (int i = 1; i <= node; i++) {
        const route_bend *bend = &model->bends[i];
        model->value += weight * (model->legs[i - 1].span + model->radius * bend->turn - 2 * bend->setback);
        route_chain_span(model, i - 1, weight);
        route_chain_turn(model, i, weight * (model->radius - 2 * bend->setback_rate));
    }
}

static void set_cost(route_model *model)
{
    const route_spec *spec = model->spec;
    double weight = model->easy ? 1 : spec->length_weight;
    measure(model, 0);
    add_length_to(model, model->route.count - 1, weight);
    model->route.length = model->value / weight;
    for (int leg = 0; model->easy && leg < model->route.count - 1; leg++) {
        double rate = EASY_TENSION * model->legs[leg].span / model->scale;
        model->value += rate * model->legs[leg].span;
        route_chain_span(model, leg, 2 * rate);
    }
    for (int ceiling = model->first_group; ceiling < model->size; ceiling++) {
        model->value += model->x[ceiling];
        model->slope[ceiling] = 1;
    }
    model->cost = model->value + spec->bend_weight * route_bends(&model->route);
    if (model->with_slopes) {
        memcpy(model->cost_slope, model->slope, (size_t)model->size * sizeof(double));
    }
    for (int ceiling = model->first_group; ceiling < model->size; ceiling++) {
        model->worst_in_group[ceiling - model->first_group] = 0;
        measure(model, model->x[ceiling]);
        model->slope[ceiling] = 1;
        route_keep_above(model, route_hard_limit(0), 1, ROUTE_RULE_NONE);
    }
}

static void keep_standoff(route_model *model, int end)
{
    const route_spec *spec = model->spec;
    route_keep_above(model, spec->ends[end].standoff, 1, ROUTE_RULE_STANDOFF + end);
    for (int i = 0; i < spec->zones.count; i++) {
        if (spec->zones.items[i].spared[end] > 0) {
            route_keep_above(model, route_hard_limit(spec->zones.items[i].spared[end]), 1,
                             ROUTE_RULE_ZONE + i);
        }
    }
}

static void add_bender_rows(route_model *model, int leg)
{
    const route_spec *spec = model->spec;
    int last = model->route.count - 2;
    measure(model, model->legs[leg].span - model->bends[leg].setback - model->bends[leg + 1].setback);
    route_chain_span(model, leg, 1);
    route_chain_setback(model, leg, -1);
    route_chain_setback(model, leg + 1, -1);
    if (leg == 0) {
        keep_standoff(model, 0);
    }
    if (leg == last) {
        keep_standoff(model, 1);
    }
    if (model->easy || spec->waived) {
        route_keep_above(model, route_hard_limit(model->easy ? model->radius : 0), 1, ROUTE_RULE_NONE);
    }
    if (!model->easy && leg > 0 && leg < last) {
        route_keep_above(model, spec->straight, 1, ROUTE_RULE_STRAIGHT);
    }
    if (!model->easy && leg > 0) {
        measure(model, model->bends[leg].turn);
        route_chain_turn(model, leg, 1);
        route_keep_above(model, spec->least_bend, model->scale, ROUTE_RULE_LEAST_BEND);
        route_keep_below(model, spec->most_bend, model->scale, ROUTE_RULE_MOST_BEND);
    }
    for (int side = 0; side < 2 && model->legs[leg].held; side++) {
        vec3d across = vec_perpendicular(model->legs[leg].direction);
        across = side ? vec_cross(model->legs[leg].direction, across) : across;
        measure(model, vec_dot(across, vec_sub(model->route.nodes[leg + 1], model->route.nodes[leg])));
        route_chain_node(model, leg + 1, across);
        route_chain_node(model, leg, vec_negate(across));
        route_keep_zero(model, ROW_LINEAR_ZERO, 1, ROUTE_RULE_NONE);
    }
}

static void add_angle(route_model *model, int leg, vec3d axis, double sign)
{
    vec3d direction = model->legs[leg].direction;
    model->value += sign * vec_angle(direction, axis);
    route_chain_direction(model, leg, vec_scale(vec_unit(vec_across(axis, direction)), -sign));
}

// A held leg that obeys needs no row.
static void keep_direction(route_model *model, int leg, vec3d direction, route_limit tolerance, int rule)
{
    measure(model, 0);
    add_angle(model, leg, direction, 1);
    if (tolerance.hard > 0 || model->value > 1e-5) {
        route_keep_below(model, tolerance, model->scale, rule);
    }
}

// By the point that lies some way downstream of where a target is met.
static void by_stop(route_model *model, int target, double beyond, vec3d gradient)
{
    int leg = model->route.target_segments[target];
    int station = model->first_station + target;
    route_chain_node(model, leg, gradient);
    route_chain_direction(model, leg, vec_scale(gradient, model->x[station] + beyond));
    model->slope[station] += vec_dot(gradient, model->legs[leg].direction);
}

static vec3d stop_from_centre(const route_model *model, int target)
{
    return vec_sub(model->route.points[target], model->spec->targets[target].centre);
}

static void add_box_rows(route_model *model, int index)
{
    const route_target *target = &model->spec->targets[index];
    for (int i = 0; i < 3; i++) {
        vec3d axis = mat_apply(&target->axes, vec_axis(i));
        double half = vec_at(target->half, i);
        measure(model, vec_dot(axis, stop_from_centre(model, index)));
        by_stop(model, index, 0, axis);
        if (half == 0) {
            route_keep_zero(
                model, model->legs[model->route.target_segments[index]].held ? ROW_LINEAR_ZERO : ROW_ZERO, 1,
                ROUTE_RULE_TARGET + index);
        } else if (isfinite(half)) {
            route_keep_above(model, route_hard_limit(-half), 1, ROUTE_RULE_TARGET + index);
            route_keep_below(model, route_hard_limit(half), 1, ROUTE_RULE_TARGET + index);
        }
    }
}

static void add_offset_rows(route_model *model, int place)
{
    int index = model->route.order[place];
    int leg = model->route.target_segments[index];
    int station = model->first_station + index;
    measure(model, model->x[station] - model->bends[leg].setback);
    model->slope[station] = 1;
    route_chain_setback(model, leg, -1);
    route_keep_above(model, model->spec->targets[index].before, 1, ROUTE_RULE_TARGET + index);
    measure(model, model->legs[leg].span - model->x[station] - model->bends[leg + 1].setback);
    model->slope[station] = -1;
    route_chain_span(model, leg, 1);
    route_chain_setback(model, leg + 1, -1);
    route_keep_above(model, model->spec->targets[index].after, 1, ROUTE_RULE_TARGET + index);
    if (place > 0 && model->route.target_segments[model->route.order[place - 1]] == leg) {
        int earlier = model->first_station + model->route.order[place - 1];
        measure(model, model->x[station] - model->x[earlier]);
        model->slope[station] = 1;
        model->slope[earlier] = -1;
        route_keep_above(model, route_hard_limit(0), 1, ROUTE_RULE_TARGET + index);
    }
}

// A tube that crosses a hoop's plane at a slant cuts it in an ellipse.
static void add_hoop_rows(route_model *model, int index)
{
    const route_target *hoop = &model->spec->targets[index];
    int leg = model->route.target_segments[index];
    vec3d direction = model->legs[leg].direction;
    vec3d stop = vec_across(stop_from_centre(model, index), hoop->axes.x);
    double radius = model->spec->diameter / 2;
    double square = greater(vec_dot(direction, hoop->axes.x), 0.1);
    vec3d square_gradient = vec_scale(hoop->axes.x, square > 0.1);
    if (hoop->corner_count == 0) {
        measure(model, hoop->outer - vec_length(stop) - radius / square);
        by_stop(model, index, 0, vec_negate(vec_unit(stop)));
        route_chain_direction(model, leg, vec_scale(square_gradient, radius / (square * square)));
        route_keep_above(model, hoop->margin, 1, ROUTE_RULE_TARGET + index);
    }
    for (int i = 0; i < hoop->corner_count; i++) {
        vec3d inward = vec_unit(
            vec_cross(hoop->axes.x, vec_sub(hoop->corners[(i + 1) % hoop->corner_count], hoop->corners[i])));
        double slant = vec_dot(direction, inward) / square;
        double stretch = sqrt(1 + slant * slant);
        measure(model, vec_dot(inward, vec_sub(stop, hoop->corners[i])) - radius * stretch);
        by_stop(model, index, 0, inward);
        route_chain_direction(
            model, leg,
            vec_scale(vec_add_scaled(inward, square_gradient, -slant), -radius * slant / (stretch * square)));
        route_keep_above(model, hoop->margin, 1, ROUTE_RULE_TARGET + index);
    }
}

// The straight is farthest from the axis at one of its ends, and nearest there or at one point between.
static void add_sleeve_rows(route_model *model, int index)
{
    const route_target *sleeve = &model->spec->targets[index];
    vec3d middle = vec_across(stop_from_centre(model, index), sleeve->axes.x);
    vec3d drift = vec_across(model->legs[model->route.target_segments[index]].direction, sleeve->axes.x);
    double half = sleeve->length / 2;
    double places[3] = {
        -half, half, clamped(-vec_dot(middle, drift) / greater(vec_dot(drift, drift), 1e-12), -half, half)};
    for (int i = 0; i < 3; i++) {
        vec3d out = vec_add_scaled(middle, drift, places[i]);
        measure(model, vec_length(out));
        by_stop(model, index, places[i], vec_unit(out));
        route_keep_above(model, route_hard_limit(sleeve->inner + model->spec->diameter / 2), 1,
                         ROUTE_RULE_TARGET + index);
        if (i < 2) {
            route_keep_below(model, route_hard_limit(sleeve->outer - model->spec->diameter / 2), 1,
                             ROUTE_RULE_TARGET + index);
        }
    }
}

static void measure_along(route_model *model, int leg, vec3d axis)
{
    measure(model, vec_dot(model->legs[leg].direction, axis));
    route_chain_direction(model, leg, axis);
}

static void add_target_rows(route_model *model, int place)
{
    int index = model->route.order[place];
    const route_target *target = &model->spec->targets[index];
    add_box_rows(model, index);
    add_offset_rows(model, place);
    if (vec_length(target->direction) > 0) {
        keep_direction(model, model->route.target_segments[index], target->direction, target->tolerance,
                       ROUTE_RULE_TARGET + index);
    }
    if (target->kind == ROUTE_TARGET_HOOP) {
        add_hoop_rows(model, index);
    } else if (target->kind == ROUTE_TARGET_SLEEVE) {
        add_sleeve_rows(model, index);
    } else if (target->kind == ROUTE_TARGET_SLAB) {
        measure_along(model, model->route.target_segments[index], target->axes.x);
        route_keep_zero(model, ROW_ZERO, model->scale, ROUTE_RULE_TARGET + index);
    }
}

// Where any plane will do, its normal is three variables, as long as the scale.
static void add_section_rows(route_model *model, int index)
{
    const route_section *own = &model->spec->sections[index];
    int first = model->first_normal + 3 * index;
    bool is_free = vec_length(own->axis) == 0;
    vec3d axis =
        is_free ? vec_scale(vec(model->x[first], model->x[first + 1], model->x[first + 2]), 1 / model->scale)
                : own->axis;
    for (int leg = 0; leg < model->route.count - 1; leg++) {
        if (!route_stretch_has(own->stretch, &model->route, leg)) {
            continue;
        }
        if (own->kind == ROUTE_SECTION_SLOPE) {
            measure(model, PI / 2);
            add_angle(model, leg, axis, -1);
            route_keep_above(model, own->fall, model->scale, ROUTE_RULE_SECTION + index);
            continue;
        }
        measure_along(model, leg, axis);
        for (int i = 0; i < 3 && is_free; i++) {
            model->slope[first + i] = vec_at(model->legs[leg].direction, i) / model->scale;
        }
        route_keep_zero(model, ROW_ZERO, model->scale, ROUTE_RULE_SECTION + index);
    }
    if (is_free) {
        measure(model, vec_length(axis) - 1);
        for (int i = 0; i < 3; i++) {
            model->slope[first + i] = vec_at(vec_unit(axis), i) / model->scale;
        }
        route_keep_zero(model, ROW_ZERO, model->scale, ROUTE_RULE_SECTION + index);
    }
}

// Adds what a relationship compares: a target's angle, its offset, or how far along the tube it is.
static void add_compared(route_model *model, route_relation_kind kind, int index, double sign)
{
    const route_target *target = &model->spec->targets[index];
    if (kind == ROUTE_EQUAL_ANGLE) {
        add_angle(model, model->route.target_segments[index], target->direction, sign);
    } else if (kind == ROUTE_EQUAL_OFFSET) {
        model->value += sign * (vec_dot(stop_from_centre(model, index), target->axes.y) - target->edge);
        by_stop(model, index, 0, vec_scale(target->axes.y, sign));
    } else {
        add_length_to(model, model->route.target_segments[index], sign);
        model->value += sign * model->x[model->first_station + index];
        model->slope[model->first_station + index] += sign;
    }
}

static void add_relation_rows(route_model *model, int index)
{
    const route_relation *own = &model->spec->relations[index];
    int met[ROUTE_MOST_TARGETS];
    int count = 0;
    for (int place = 0; place < model->spec->target_count; place++) {
        for (int i = 0; i < own->count; i++) {
            if (own->targets[i] == model->route.order[place]) {
                met[count++] = own->targets[i];
            }
        }
    }
    for (int i = 1; i < count; i++) {
        measure(model, 0);
        add_compared(model, own->kind, met[i], 1);
        add_compared(model, own->kind, met[i - 1], -1);
        if (own->kind != ROUTE_CLAMP_SPACING) {
            route_keep_zero(model, ROW_ZERO, own->kind == ROUTE_EQUAL_ANGLE ? model->scale : 1,
                            ROUTE_RULE_RELATION + index);
            continue;
        }
        route_keep_above(model, own->least, 1, ROUTE_RULE_RELATION + index);
        if (isfinite(own->most.hard)) {
            route_keep_below(model, own->most, 1, ROUTE_RULE_RELATION + index);
        }
        if (own->even && i > 1) {
            add_compared(model, own->kind, met[i - 1], -1);
            add_compared(model, own->kind, met[i - 2], 1);
            route_keep_zero(model, ROW_ZERO, 1, ROUTE_RULE_RELATION + index);
        }
    }
}

static void evaluate(route_model *model, bool with_slopes)
{
    const route_spec *spec = model->spec;
    model->with_slopes = with_slopes;
    model->rows.count = 0;
    route_model_place(model);
    set_cost(model);
    for (int leg = 0; leg < model->route.count - 1; leg++) {
        add_bender_rows(model, leg);
    }
    for (int end = 0; end < 2; end++) {
        keep_direction(model, end * (model->route.count - 2), spec->ends[end].direction,
                       spec->ends[end].tolerance, ROUTE_RULE_END + end);
    }
    for (int i = 0; i < spec->target_count; i++) {
        add_target_rows(model, i);
    }
    for (int i = 0; i < spec->section_count; i++) {
        add_section_rows(model, i);
    }
    for (int i = 0; i < spec->relation_count; i++) {
        add_relation_rows(model, i);
    }
    route_add_clearance_rows(model);
}

// Forward differences, as the paper took them.
static void evaluate_by_differences(route_model *model)
{
    int size = model->size;
    double step = DIFFERENCE_STEP * model->scale;
    for (int i = 0; i < size; i++) {
        double was = model->x[i];
        model->x[i] += step;
        evaluate(model, false);
        model->x[i] = was;
        RESIZE(model->slopes, model->rows.count * size + 1);
        model->cost_slope[i] = model->cost;
        for (int row = 0; row < model->rows.count; row++) {
            model->slopes.items[row * size + i] = model->rows.items[row].value;
        }
    }
    evaluate(model, false);
    for (int i = 0; i < size; i++) {
        model->cost_slope[i] = (model->cost_slope[i] - model->cost) / step;
        for (int row = 0; row < model->rows.count; row++) {
            double *slope = &model->slopes.items[row * size + i];
            *slope = (*slope - model->rows.items[row].value) / step;
        }
    }
}

void route_model_evaluate(route_model *model, bool with_slopes)
{
    if (with_slopes && model->spec->by_differences) {
        evaluate_by_differences(model);
    } else {
        evaluate(model, with_slopes);
    }
}
