// Design variation, after Abdel-Malek, Zou, Wang and Othman: Moore-Penrose Newton steps on the equations
// of the cut joints. The unknowns are in local terms, so an angle is an arc at the design's scale.

#include "design.h"
#include "elimination.h"

#include <assert.h>
#include <stdlib.h>

enum {
    MOST_STEPS = 100,
    MOST_UNKNOWNS = 18 * CM_MAX_DESIGN_JOINTS
};

// Shares of the design's scale: the error at which a loop is closed, the error that is tolerated when
// redundant equations disagree, and how far coordinates are nudged off a singular pose.
#define CLOSED_SHARE 1e-11
#define TOLERATED_SHARE 1e-6
#define NUDGE_SHARE 0.05

// After a step that disappoints, the cheapest unknowns cost this many times as much.
#define WEIGHT_GROWTH 4

// Joints that are all within this distance of each other give the design no scale.
#define LEAST_REACH 1e-6

typedef enum unknown_kind {
    ATTACHMENT,
    FRAME_TURN,
    BALL_TURN,
    TURN,
    TRAVEL,
    LENGTH
} unknown_kind;

typedef struct unknown {
    unknown_kind kind;
    int joint;
    int index; // the end, or the coordinate
    int axis;
    double weight;
    double step;
    bool in_loop, eliminated;
} unknown;

typedef struct variation_context {
    design_graph now, start;
    double scale, residual;
    double least_weight; // no unknown counts for less
    int iterations;
    unknown unknowns[MOST_UNKNOWNS];
    int unknown_count, row_count;
    int pivots[MOST_UNKNOWNS];
    matrix rows, metric, expressions;
} variation_context;

static bool is_angle(unknown_kind kind)
{
    return kind == FRAME_TURN || kind == BALL_TURN || kind == TURN;
}

static void add_unknown(variation_context *context, unknown variable)
{
    if (variable.weight > 0) {
        assert(context->unknown_count < MOST_UNKNOWNS);
        if (is_angle(variable.kind)) {
            variable.weight /= context->scale * context->scale;
        }
        context->unknowns[context->unknown_count++] = variable;
    }
}

// A coordinate that has no weight of its own is an unknown only if its joint follows.
static double coordinate_weight(const cm_design_joint *joint, double given_weight)
{
    if (given_weight > 0) {
        return given_weight;
    }
    return joint->follows ? 1 : 0;
}

static void list_unknowns(variation_context *context, int index)
{
    const cm_design_joint *joint = &context->now.joints[index];
    const cm_design_weights *weights = &joint->weights;
    design_kind kind = cm_design_kind(joint);

    bool has_coordinates = !cm_is_read_off(&context->now, index);
    // A unit quaternion changes half as fast as its angle.
    for (int axis = 0; axis < 3; axis++) {
        for (int end = 0; end < 2; end++) {
            add_unknown(context, (unknown){ATTACHMENT, index, end, axis,
                                           .weight = vec_at(weights->attach[end], axis)});
            add_unknown(context, (unknown){FRAME_TURN, index, end, axis, .weight = weights->frames[end] / 4});
        }
        if (has_coordinates && kind.has_ball) {
            add_unknown(context, (unknown){BALL_TURN, index, 0, axis,
                                           .weight = coordinate_weight(joint, weights->ball) / 4});
        }
    }
    for (int i = 0; has_coordinates && i < kind.turn_count + kind.travels; i++) {
        add_unknown(context, (unknown){kind.travels ? TRAVEL : TURN, index, i,
                                       .weight = coordinate_weight(joint, weights->q[i])});
    }
    if (kind.has_length) {
        add_unknown(context, (unknown){LENGTH, index, .weight = weights->length});
    }
}

// How far the joints reach.
static double scale_of(const design_graph *design)
{
    vec3d first = cm_design_frame(design, &design->joints[0], 0).position;
    double scale = 0;
    for (int i = 0; i < 2 * design->joint_count; i++) {
        scale = greater(scale,
                        vec_distance(first, cm_design_frame(design, &design->joints[i / 2], i % 2).position));
    }
    return scale > LEAST_REACH ? scale : 1;
}

// How an unknown moves its joint's second body against the first: the paper's matrices B, M and N.
static spatial_vector twist_of(const variation_context *context, const unknown *variable)
{
    const cm_design_joint *joint = &context->now.joints[variable->joint];
    bool at_end = variable->kind == ATTACHMENT || variable->kind == FRAME_TURN;
    pose3d frame = cm_design_frame(&context->now, joint, at_end ? variable->index : 0);
    vec3d direction = vec_axis(variable->axis);
    if (at_end) {
        direction = vec_negate_if(direction, variable->index == 1);
        frame.rotation = context->now.poses[joint->bodies[variable->index]].rotation;
    } else if (variable->kind == TURN && variable->index == 0) {
        direction = vec_axis(2);
    } else if (variable->kind != BALL_TURN) {
        direction = quat_rotate(cm_design_offset(joint).rotation, vec_axis(2 - variable->index));
    }
    direction = quat_rotate(frame.rotation, direction);
    spatial_vector local = is_angle(variable->kind) ? spatial_make(vec(0, 0, 0), direction)
                                                    : spatial_make(direction, vec(0, 0, 0));
    return twist_from_local(&local, frame.position, context->scale);
}

// Adds one loop's rows of the Jacobian, each with its error last.
static void linearise_loop(variation_context *context, int cut)
{
    row equations[MAX_JOINT_ROWS];
    int count = cm_cut_rows(&context->now, cut, context->scale, equations);
    design_loop loop = cm_design_loop(&context->now, cut);
    int signs[CM_MAX_DESIGN_JOINTS] = {0};
    for (int i = 0; i < loop.length; i++) {
        signs[loop.joints[i]] = loop.signs[i];
    }
    // The paper's equation for a distance d is d^2 - length^2. Here it is divided by 2 d.
    const cm_design_joint *joint = &context->now.joints[cut];
    double shortness = 1;
    if (cm_design_kind(joint).has_length) {
        double distance = joint->length + equations[0].value;
        shortness = joint->length / greater(distance, RANK_THRESHOLD * joint->length);
    }
    for (int i = 0; i < count; i++) {
        double *entries = line(context->rows, context->row_count++);
        for (int k = 0; k < context->unknown_count; k++) {
            unknown *variable = &context->unknowns[k];
            entries[k] = 0;
            if (variable->kind == LENGTH && variable->joint == cut) {
                entries[k] = -shortness;
            } else if (variable->kind != LENGTH && signs[variable->joint] != 0) {
                spatial_vector twist = twist_of(context, variable);
                entries[k] = signs[variable->joint] * spatial_dot(&equations[i].terms[0].wrench, &twist);
                variable->in_loop = true;
            }
        }
        entries[context->unknown_count] = equations[i].value * (1 + shortness) / 2;
        double error = isfinite(equations[i].value) ? fabs(equations[i].value) : INFINITY;
        context->residual = greater(context->residual, error);
    }
}

// The pseudo-inverse's step. Rows that the others imply drop out, where the paper's formula would fail.
static void find_step(variation_context *context)
{
    int count = context->unknown_count;
    for (int i = 0; i < count; i++) {
        memset(line(context->metric, i), 0, (size_t)context->metric.width * sizeof(double));
        line(context->metric, i)[i] = greater(context->unknowns[i].weight, context->least_weight);
        context->unknowns[i].eliminated = false;
        context->unknowns[i].step = 0;
    }
    int done_count = 0;
    for (;; done_count++) {
        pivot best = find_pivot(context->rows, 0, context->row_count, 0, count);
        if (best.row < 0) {
            break;
        }
        eliminate_by_row(context->rows, --context->row_count, context->metric, best,
                         line(context->expressions, done_count));
        context->pivots[done_count] = best.column;
        context->unknowns[best.column].eliminated = true;
    }
    for (int column = 0; column < count; column++) {
        if (!context->unknowns[column].eliminated) {
            eliminate_cheapest(context->metric, column, line(context->expressions, done_count));
            context->pivots[done_count++] = column;
        }
    }
    while (done_count-- > 0) {
        const double *expression = line(context->expressions, done_count);
        double step = expression[count];
        for (int i = 0; i < count; i++) {
            step += expression[i] * context->unknowns[i].step;
        }
        context->unknowns[context->pivots[done_count]].step = step;
    }
}

static void change(variation_context *context, const unknown *variable, double step)
{
    cm_design_joint *joint = &context->now.joints[variable->joint];
    double amount = is_angle(variable->kind) ? step / context->scale : step;
    vec3d along = vec_scale(vec_axis(variable->axis), amount);
    if (variable->kind == ATTACHMENT) {
        joint->attach[variable->index] = vec_add(joint->attach[variable->index], along);
    } else if (variable->kind == LENGTH) {
        joint->length = greater(joint->length + amount, joint->length / 2);
    } else if (variable->kind == TURN || variable->kind == TRAVEL) {
        joint->q[variable->index] += amount;
    } else {
        quatd *rotation = variable->kind == BALL_TURN ? &joint->ball : &joint->frames[variable->index];
        *rotation = quat_unit(quat_mul(quat_from_turn(along), *rotation));
    }
}

// Long steps are shortened, so that a linkage stays on its branch. Returns the share that was taken.
static double take_step(variation_context *context)
{
    double excess = 1;
    for (int i = 0; i < context->unknown_count; i++) {
        double longest_step = is_angle(context->unknowns[i].kind) ? MAX_STEP_TURN : 1;
        excess = greater(excess, fabs(context->unknowns[i].step) / context->scale / longest_step);
    }
    for (int i = 0; i < context->unknown_count; i++) {
        change(context, &context->unknowns[i], context->unknowns[i].step / excess);
    }
    return 1 / excess;
}

// Cheap unknowns that have done all they can, like the angles of a straightened arm, would swing to and fro
// for ever. So after a step that disappoints, the cheapest are made dearer.
static void raise_least_weight(variation_context *context)
{
    double lightest = INFINITY;
    double heaviest = 0;
    for (int i = 0; i < context->unknown_count; i++) {
        lightest = lesser(lightest, context->unknowns[i].weight);
        heaviest = greater(heaviest, context->unknowns[i].weight);
    }
    context->least_weight = lesser(WEIGHT_GROWTH * greater(context->least_weight, lightest), heaviest);
}

// Takes Newton steps on the first few loops, until they close or the residual stops changing. Returns whether
// they closed.
static bool iterate(variation_context *context, int loop_count)
{
    double previous = INFINITY;
    double share = 0;
    context->least_weight = 0;
    for (int steps = 0;; steps++, context->iterations++) {
        cm_place_bodies(&context->now);
        context->residual = 0;
        context->row_count = 0;
        for (int i = 0; i < loop_count; i++) {
            linearise_loop(context, context->now.cuts[i]);
        }
        if (lesser(context->residual, fabs(context->residual - previous)) <= CLOSED_SHARE * context->scale ||
            steps == MOST_STEPS || isinf(context->residual)) {
            return context->residual <= TOLERATED_SHARE * context->scale;
        }
        if (context->residual > previous * (1 - share / 2)) {
            raise_least_weight(context);
        }
        previous = context->residual;
        find_step(context);
        share = take_step(context);
    }
}

// Closes the first few loops. At a dead centre no first-order step helps, so a second try starts beside it.
static bool close_loops(variation_context *context, int loop_count)
{
    context->now = context->start;
    if (iterate(context, loop_count)) {
        return true;
    }
    context->now = context->start;
    for (int i = 0; i < context->unknown_count; i++) {
        const unknown *variable = &context->unknowns[i];
        if (variable->in_loop &&
            (variable->kind == TURN || variable->kind == BALL_TURN || variable->kind == TRAVEL)) {
            change(context, variable, NUDGE_SHARE * context->scale * sin(i + 1));
        }
    }
    return iterate(context, loop_count);
}

// Finds by bisection the first loop that cannot close along with those before it.
static void blame_loop(variation_context *context, cm_variation *out_variation)
{
    int closable_count = 0;
    int unclosable_count = context->now.cut_count;
    while (unclosable_count - closable_count > 1) {
        int middle = (closable_count + unclosable_count) / 2;
        if (close_loops(context, middle)) {
            closable_count = middle;
        } else {
            unclosable_count = middle;
        }
    }
    design_loop loop = cm_design_loop(&context->now, context->now.cuts[closable_count]);
    memcpy(out_variation->loop, loop.joints, sizeof loop.joints);
    out_variation->loop_length = loop.length;
}

static bool prepare(variation_context *context)
{
    cm_place_bodies(&context->start);
    context->now = context->start;
    context->scale = scale_of(&context->now);
    for (int i = 0; i < context->now.joint_count; i++) {
        list_unknowns(context, i);
    }
    int width = context->unknown_count + 1;
    int row_room = MAX_JOINT_ROWS * context->now.cut_count;
    context->rows = (matrix){calloc((size_t)(row_room + 2 * width) * (size_t)width, sizeof(double)), width};
    if (!context->rows.numbers) {
        return false;
    }
    context->metric = (matrix){line(context->rows, row_room), width};
    context->expressions = (matrix){line(context->metric, width), width};
    return true;
}

static cm_result vary(cm_manager *manager, variation_context *context, cm_design_joint *joints,
                      cm_variation *out_variation)
{
    bool closed = close_loops(context, context->now.cut_count);
    *out_variation = (cm_variation){.iterations = context->iterations, .residual = context->residual};
    memcpy(out_variation->cut, context->now.is_cut, sizeof out_variation->cut);
    memcpy(out_variation->poses, closed ? context->now.poses : context->start.poses,
           sizeof out_variation->poses);
    if (!closed) {
        blame_loop(context, out_variation);
        return cm_fail(manager, CM_CONFLICT, "a loop cannot close");
    }
    for (int i = 0; i < context->now.joint_count; i++) {
        if (cm_is_read_off(&context->now, i)) {
            cm_read_off(&context->now, i);
        }
        joints[i] = context->now.joints[i];
    }
    return CM_OK;
}

cm_result cm_vary(cm_manager *manager, cm_design_joint *joints, int joint_count, cm_variation *out_variation)
{
    variation_context *context = calloc(1, sizeof *context);
    if (!context) {
        return cm_fail_for_memory(manager);
    }
    const char *fault = cm_load_design(&context->start, joints, joint_count);
    cm_result result;
    if (fault) {
        result = cm_fail(manager, CM_BAD_VALUE, fault);
    } else if (!prepare(context)) {
        result = cm_fail_for_memory(manager);
    } else {
        result = vary(manager, context, joints, out_variation);
    }
    free(context->rows.numbers);
    free(context);
    return result;
}
