// Turns each requirement of a spec into the scalar constraints (rows) and costs that stand for it.

#include "design/route/model.h"

#include <string.h>

// The relaxed pass adds this share of each segment's square to the cost, so that spare nodes do not wander
// along their line.
#define RELAXED_TENSION 0.02
#define DIFFERENCE_STEP 1e-7

// In radians. A direction that is this near to the one required already obeys it.
#define SAME_DIRECTION 1e-5

// The cosine of a crossing is kept above this, so that a guess which runs along a hoop's plane has a finite
// row.
#define LEAST_CROSSING_COSINE 0.1

// This keeps a straight that is parallel to a sleeve from dividing by zero.
#define LEAST_DRIFT_SQUARE 1e-12

// Adds a multiple of the tube's length up to a node. A distance from that node along its segment can be added
// to this.
static void add_length_to(route_model *model, int node, double weight)
{
    for (int i = 1; i <= node; i++) {
        const route_bend *bend = &model->bends[i];
        model->value +=
            weight * (model->segments[i - 1].span + model->radius * bend->turn - 2 * bend->setback);
        route_chain_span(model, i - 1, weight);
        route_chain_turn(model, i, weight * (model->radius - 2 * bend->setback_rate));
    }
}

// A group costs as much as its worst member. A maximum is not smooth, so a variable stands for it, as a
// ceiling that each member is kept under.
static void set_cost(route_model *model)
{
    const route_spec *spec = model->spec;
    double weight = model->relaxed ? 1 : spec->length_weight;
    route_begin_measure(model, 0);
    add_length_to(model, model->route.count - 1, weight);
    model->route.length = model->value / weight;
    for (int segment = 0; model->relaxed && segment < model->route.count - 1; segment++) {
        double rate = RELAXED_TENSION * model->segments[segment].span / model->scale;
        model->value += rate * model->segments[segment].span;
        route_chain_span(model, segment, 2 * rate);
    }
    for (int ceiling = model->first_group; ceiling < model->size; ceiling++) {
        model->value += model->x[ceiling];
        model->gradient[ceiling] = 1;
    }
    model->cost = model->value + spec->bend_weight * route_bends(&model->route);
    if (model->with_gradients) {
        memcpy(model->cost_gradient, model->gradient, (size_t)model->size * sizeof(double));
    }
    for (int ceiling = model->first_group; ceiling < model->size; ceiling++) {
        model->worst_in_group[ceiling - model->first_group] = 0;
        route_begin_measure(model, model->x[ceiling]);
        model->gradient[ceiling] = 1;
        route_keep_above(model, route_hard_limit(0), 1, ROUTE_RULE_NONE);
    }
}

static void keep_standoff(route_model *model, int end)
{
    const route_spec *spec = model->spec;
    route_keep_above(model, spec->ends[end].standoff, 1, ROUTE_RULE_STANDOFF + end);
    for (int i = 0; i < spec->zones.count; i++) {
        if (spec->zones.items[i].spared_lengths[end] > 0) {
            route_keep_above(model, route_hard_limit(spec->zones.items[i].spared_lengths[end]), 1,
                             ROUTE_RULE_ZONE + i);
        }
    }
}

// A segment's straight is its length less the setbacks of the bends at its ends. One whose direction is held
// also gets two linear rows, which keep its nodes on one line.
static void add_bender_rows(route_model *model, int segment)
{
    const route_spec *spec = model->spec;
    int last = model->route.count - 2;
    route_begin_measure(model, model->segments[segment].span - model->bends[segment].setback -
                                   model->bends[segment + 1].setback);
    route_chain_span(model, segment, 1);
    route_chain_setback(model, segment, -1);
    route_chain_setback(model, segment + 1, -1);
    if (segment == 0) {
        keep_standoff(model, 0);
    }
    if (segment == last) {
        keep_standoff(model, 1);
    }
    if (model->relaxed || spec->waived) {
        route_keep_above(model, route_hard_limit(model->relaxed ? model->radius : 0), 1, ROUTE_RULE_NONE);
    }
    if (!model->relaxed && segment > 0 && segment < last) {
        route_keep_above(model, spec->straight, 1, ROUTE_RULE_STRAIGHT);
    }
    if (!model->relaxed && segment > 0) {
        route_begin_measure(model, model->bends[segment].turn);
        route_chain_turn(model, segment, 1);
        route_keep_above(model, spec->least_bend, model->scale, ROUTE_RULE_LEAST_BEND);
        route_keep_below(model, spec->most_bend, model->scale, ROUTE_RULE_MOST_BEND);
    }
    for (int side = 0; side < 2 && model->segments[segment].held; side++) {
        vec3d across = vec_perpendicular(model->segments[segment].direction);
        if (side == 1) {
            across = vec_cross(model->segments[segment].direction, across);
        }
        route_begin_measure(
            model, vec_dot(across, vec_sub(model->route.nodes[segment + 1], model->route.nodes[segment])));
        route_chain_node(model, segment + 1, across);
        route_chain_node(model, segment, vec_negate(across));
        route_keep_zero(model, ROUTE_ROW_LINEAR_ZERO, 1, ROUTE_RULE_NONE);
    }
}

static void add_angle(route_model *model, int segment, vec3d axis, double sign)
{
    vec3d direction = model->segments[segment].direction;
    model->value += sign * vec_angle(direction, axis);
    route_chain_direction(model, segment, vec_scale(vec_unit(vec_across(axis, direction)), -sign));
}

// A held segment that obeys needs no row.
static void keep_direction(route_model *model, int segment, vec3d direction, route_limit tolerance, int rule)
{
    route_begin_measure(model, 0);
    add_angle(model, segment, direction, 1);
    if (tolerance.hard > 0 || model->value > SAME_DIRECTION) {
        route_keep_below(model, tolerance, model->scale, rule);
    }
}

// The chain rule through the point that lies `beyond` millimetres downstream of where a target is met.
static void chain_target_point(route_model *model, int target, double beyond, vec3d gradient)
{
    int segment = model->route.target_segments[target];
    int station = model->first_station + target;
    route_chain_node(model, segment, gradient);
    route_chain_direction(model, segment, vec_scale(gradient, model->x[station] + beyond));
    model->gradient[station] += vec_dot(gradient, model->segments[segment].direction);
}

static vec3d offset_from_centre(const route_model *model, int target)
{
    return vec_sub(model->route.points[target], model->spec->targets[target].centre);
}

static void add_box_rows(route_model *model, int index)
{
    const route_target *target = &model->spec->targets[index];
    for (int i = 0; i < 3; i++) {
        vec3d axis = mat_apply(&target->axes, vec_axis(i));
        double half = vec_at(target->half, i);
        route_begin_measure(model, vec_dot(axis, offset_from_centre(model, index)));
        chain_target_point(model, index, 0, axis);
        if (half == 0) {
            bool is_linear = model->segments[model->route.target_segments[index]].held;
            route_keep_zero(model, is_linear ? ROUTE_ROW_LINEAR_ZERO : ROUTE_ROW_ZERO, 1,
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
    int segment = model->route.target_segments[index];
    int station = model->first_station + index;
    route_begin_measure(model, model->x[station] - model->bends[segment].setback);
    model->gradient[station] = 1;
    route_chain_setback(model, segment, -1);
    route_keep_above(model, model->spec->targets[index].before, 1, ROUTE_RULE_TARGET + index);
    route_begin_measure(model, model->segments[segment].span - model->x[station] -
                                   model->bends[segment + 1].setback);
    model->gradient[station] = -1;
    route_chain_span(model, segment, 1);
    route_chain_setback(model, segment + 1, -1);
    route_keep_above(model, model->spec->targets[index].after, 1, ROUTE_RULE_TARGET + index);
    if (place > 0 && model->route.target_segments[model->route.order[place - 1]] == segment) {
        int previous_station = model->first_station + model->route.order[place - 1];
        route_begin_measure(model, model->x[station] - model->x[previous_station]);
        model->gradient[station] = 1;
        model->gradient[previous_station] = -1;
        route_keep_above(model, route_hard_limit(0), 1, ROUTE_RULE_TARGET + index);
    }
}

// A tube that crosses a hoop's plane at a slant cuts it in an ellipse.
static void add_hoop_rows(route_model *model, int index)
{
    const route_target *hoop = &model->spec->targets[index];
    int segment = model->route.target_segments[index];
    vec3d direction = model->segments[segment].direction;
    vec3d offset = vec_across(offset_from_centre(model, index), hoop->axes.x);
    double radius = model->spec->diameter / 2;
    double cosine = greater(vec_dot(direction, hoop->axes.x), LEAST_CROSSING_COSINE);
    vec3d cosine_gradient = vec_scale(hoop->axes.x, cosine > LEAST_CROSSING_COSINE);
    if (hoop->corner_count == 0) {
        route_begin_measure(model, hoop->outer - vec_length(offset) - radius / cosine);
        chain_target_point(model, index, 0, vec_negate(vec_unit(offset)));
        route_chain_direction(model, segment, vec_scale(cosine_gradient, radius / (cosine * cosine)));
        route_keep_above(model, hoop->margin, 1, ROUTE_RULE_TARGET + index);
    }
    for (int i = 0; i < hoop->corner_count; i++) {
        vec3d inward = vec_unit(
            vec_cross(hoop->axes.x, vec_sub(hoop->corners[(i + 1) % hoop->corner_count], hoop->corners[i])));
        double slant = vec_dot(direction, inward) / cosine;
        double stretch = sqrt(1 + slant * slant);
        route_begin_measure(model, vec_dot(inward, vec_sub(offset, hoop->corners[i])) - radius * stretch);
        chain_target_point(model, index, 0, inward);
        route_chain_direction(
            model, segment,
            vec_scale(vec_add_scaled(inward, cosine_gradient, -slant), -radius * slant / (stretch * cosine)));
        route_keep_above(model, hoop->margin, 1, ROUTE_RULE_TARGET + index);
    }
}

// The straight is farthest from the axis at one of its ends, and nearest there or at one point between.
static void add_sleeve_rows(route_model *model, int index)
{
    const route_target *sleeve = &model->spec->targets[index];
    vec3d middle = vec_across(offset_from_centre(model, index), sleeve->axes.x);
    vec3d drift = vec_across(model->segments[model->route.target_segments[index]].direction, sleeve->axes.x);
    double half = sleeve->length / 2;
    double places[3] = {
        -half, half,
        clamped(-vec_dot(middle, drift) / greater(vec_dot(drift, drift), LEAST_DRIFT_SQUARE), -half, half)};
    for (int i = 0; i < 3; i++) {
        vec3d out = vec_add_scaled(middle, drift, places[i]);
        route_begin_measure(model, vec_length(out));
        chain_target_point(model, index, places[i], vec_unit(out));
        route_keep_above(model, route_hard_limit(sleeve->inner + model->spec->diameter / 2), 1,
                         ROUTE_RULE_TARGET + index);
        if (i < 2) {
            route_keep_below(model, route_hard_limit(sleeve->outer - model->spec->diameter / 2), 1,
                             ROUTE_RULE_TARGET + index);
        }
    }
}

static void measure_along(route_model *model, int segment, vec3d axis)
{
    route_begin_measure(model, vec_dot(model->segments[segment].direction, axis));
    route_chain_direction(model, segment, axis);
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
        route_keep_zero(model, ROUTE_ROW_ZERO, model->scale, ROUTE_RULE_TARGET + index);
    }
}

// Where any plane will do, its normal is three more variables, and one more row holds their length at the
// scale.
static void add_section_rows(route_model *model, int index)
{
    const route_section *section = &model->spec->sections[index];
    int first = model->first_normal + 3 * index;
    bool is_free = vec_length(section->axis) == 0;
    vec3d axis = section->axis;
    if (is_free) {
        axis = vec_scale(vec(model->x[first], model->x[first + 1], model->x[first + 2]), 1 / model->scale);
    }
    for (int segment = 0; segment < model->route.count - 1; segment++) {
        if (!route_stretch_has(section->stretch, &model->route, segment)) {
            continue;
        }
        if (section->kind == ROUTE_SECTION_SLOPE) {
            route_begin_measure(model, PI / 2);
            add_angle(model, segment, axis, -1);
            route_keep_above(model, section->fall, model->scale, ROUTE_RULE_SECTION + index);
            continue;
        }
        measure_along(model, segment, axis);
        for (int i = 0; i < 3 && is_free; i++) {
            model->gradient[first + i] = vec_at(model->segments[segment].direction, i) / model->scale;
        }
        route_keep_zero(model, ROUTE_ROW_ZERO, model->scale, ROUTE_RULE_SECTION + index);
    }
    if (is_free) {
        route_begin_measure(model, vec_length(axis) - 1);
        for (int i = 0; i < 3; i++) {
            model->gradient[first + i] = vec_at(vec_unit(axis), i) / model->scale;
        }
        route_keep_zero(model, ROUTE_ROW_ZERO, model->scale, ROUTE_RULE_SECTION + index);
    }
}

// Adds what a relationship compares: a target's angle, its offset, or how far along the tube it is.
static void add_compared(route_model *model, route_relation_kind kind, int index, double sign)
{
    const route_target *target = &model->spec->targets[index];
    if (kind == ROUTE_EQUAL_ANGLE) {
        add_angle(model, model->route.target_segments[index], target->direction, sign);
    } else if (kind == ROUTE_EQUAL_OFFSET) {
        model->value += sign * (vec_dot(offset_from_centre(model, index), target->axes.y) - target->edge);
        chain_target_point(model, index, 0, vec_scale(target->axes.y, sign));
    } else {
        add_length_to(model, model->route.target_segments[index], sign);
        model->value += sign * model->x[model->first_station + index];
        model->gradient[model->first_station + index] += sign;
    }
}

static void add_relation_rows(route_model *model, int index)
{
    const route_relation *relation = &model->spec->relations[index];
    int targets_in_order[ROUTE_MOST_TARGETS];
    int count = 0;
    for (int place = 0; place < model->spec->target_count; place++) {
        for (int i = 0; i < relation->count; i++) {
            if (relation->targets[i] == model->route.order[place]) {
                targets_in_order[count++] = relation->targets[i];
            }
        }
    }
    for (int i = 1; i < count; i++) {
        route_begin_measure(model, 0);
        add_compared(model, relation->kind, targets_in_order[i], 1);
        add_compared(model, relation->kind, targets_in_order[i - 1], -1);
        if (relation->kind != ROUTE_CLAMP_SPACING) {
            route_keep_zero(model, ROUTE_ROW_ZERO, relation->kind == ROUTE_EQUAL_ANGLE ? model->scale : 1,
                            ROUTE_RULE_RELATION + index);
            continue;
        }
        route_keep_above(model, relation->least, 1, ROUTE_RULE_RELATION + index);
        if (isfinite(relation->most.hard)) {
            route_keep_below(model, relation->most, 1, ROUTE_RULE_RELATION + index);
        }
        if (relation->even && i > 1) {
            add_compared(model, relation->kind, targets_in_order[i - 1], -1);
            add_compared(model, relation->kind, targets_in_order[i - 2], 1);
            route_keep_zero(model, ROUTE_ROW_ZERO, 1, ROUTE_RULE_RELATION + index);
        }
    }
}

static void evaluate(route_model *model, bool with_gradients)
{
    const route_spec *spec = model->spec;
    model->with_gradients = with_gradients;
    model->rows.count = 0;
    route_model_place(model);
    set_cost(model);
    for (int segment = 0; segment < model->route.count - 1; segment++) {
        add_bender_rows(model, segment);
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
        double original = model->x[i];
        model->x[i] += step;
        evaluate(model, false);
        model->x[i] = original;
        RESIZE(model->jacobian, model->rows.count * size + 1);
        model->cost_gradient[i] = model->cost;
        for (int row = 0; row < model->rows.count; row++) {
            model->jacobian.items[row * size + i] = model->rows.items[row].value;
        }
    }
    evaluate(model, false);
    for (int i = 0; i < size; i++) {
        model->cost_gradient[i] = (model->cost_gradient[i] - model->cost) / step;
        for (int row = 0; row < model->rows.count; row++) {
            double *derivative = &model->jacobian.items[row * size + i];
            *derivative = (*derivative - model->rows.items[row].value) / step;
        }
    }
}

void route_model_evaluate(route_model *model, bool with_gradients)
{
    if (with_gradients && model->spec->by_differences) {
        evaluate_by_differences(model);
    } else {
        evaluate(model, with_gradients);
    }
}
