// Design variation, after Abdel-Malek, Zou, Wang and Othman: Moore-Penrose Newton steps on the equations
// of the cut joints. The unknowns are in local terms, so an angle is an arc at the design's scale.

#include "design.h"
#include "elimination.h"

#include <stdlib.h>

enum {
    MOST_STEPS = 100,
    MOST_UNKNOWNS = 18 * CM_MAX_DESIGN_JOINTS
};

// Shares of the design's scale: the error at which a loop is closed, the error that is excused when
// redundant equations disagree, and how far coordinates are nudged off a singular pose.
#define CLOSED_SHARE 1e-11
#define EXCUSED_SHARE 1e-6
#define NUDGE_SHARE 0.05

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

typedef struct varying {
    design now, start;
    double scale, residual;
    double least_weight; // no unknown counts for less
    int iterations;
    unknown unknowns[MOST_UNKNOWNS];
    int unknown_count, row_count;
    int pivots[MOST_UNKNOWNS];
    matrix rows, metric, expressions;
} varying;

static bool is_angle(unknown_kind kind)
{
    return kind == FRAME_TURN || kind == BALL_TURN || kind == TURN;
}

static void add_unknown(varying *job, unknown added)
{
    if (added.weight > 0) {
        added.weight /= is_angle(added.kind) ? job->scale * job->scale : 1;
        job->unknowns[job->unknown_count++] = added;
    }
}

static void list_unknowns(varying *job, int index)
{
    const cm_design_joint *joint = &job->now.joints[index];
    const cm_design_weights *weights = &joint->weights;
    design_kind kind = cm_design_kind(joint);
    double unless_weighted = joint->follows ? 1 : 0;
    bool has_coordinates = !cm_is_read_off(&job->now, index);
    // A unit quaternion changes half as fast as its angle.
    for (int axis = 0; axis < 3; axis++) {
        for (int end = 0; end < 2; end++) {
            add_unknown(
                job, (unknown){ATTACHMENT, index, end, axis, .weight = vec_at(weights->attach[end], axis)});
            add_unknown(job, (unknown){FRAME_TURN, index, end, axis, .weight = weights->frames[end] / 4});
        }
        if (has_coordinates && kind.has_ball) {
            add_unknown(job, (unknown){BALL_TURN, index, 0, axis,
                                       .weight = (weights->ball > 0 ? weights->ball : unless_weighted) / 4});
        }
    }
    for (int i = 0; has_coordinates && i < kind.turn_count + kind.travels; i++) {
        add_unknown(job, (unknown){kind.travels ? TRAVEL : TURN, index, i,
                                   .weight = weights->q[i] > 0 ? weights->q[i] : unless_weighted});
    }
    if (kind.has_length) {
        add_unknown(job, (unknown){LENGTH, index, .weight = weights->length});
    }
}

// How far the joints reach.
static double scale_of(const design *whole)
{
    vec3d first = cm_design_frame(whole, &whole->joints[0], 0).position;
    double scale = 0;
    for (int i = 0; i < 2 * whole->joint_count; i++) {
        scale = greater(scale,
                        vec_distance(first, cm_design_frame(whole, &whole->joints[i / 2], i % 2).position));
    }
    return scale > 1e-6 ? scale : 1;
}

// How an unknown moves its joint's second body against the first: the paper's matrices B, M and N.
static six twist_of(const varying *job, const unknown *varied)
{
    const cm_design_joint *joint = &job->now.joints[varied->joint];
    bool at_end = varied->kind == ATTACHMENT || varied->kind == FRAME_TURN;
    pose3d frame = cm_design_frame(&job->now, joint, at_end ? varied->index : 0);
    vec3d direction = vec_axis(varied->axis);
    if (at_end) {
        direction = vec_scale(direction, varied->index == 0 ? 1 : -1);
        frame.rotation = job->now.poses[joint->bodies[varied->index]].rotation;
    } else if (varied->kind != BALL_TURN) {
        direction = varied->kind == TURN && varied->index == 0
                        ? vec_axis(2)
                        : quat_rotate(cm_design_offset(joint).rotation, vec_axis(2 - varied->index));
    }
    direction = quat_rotate(frame.rotation, direction);
    six local =
        is_angle(varied->kind) ? six_make(vec(0, 0, 0), direction) : six_make(direction, vec(0, 0, 0));
    return twist_from_local(&local, frame.position, job->scale);
}

// Adds one loop's rows of the Jacobian, each with its error last.
static void linearise_loop(varying *job, int cut)
{
    row equations[MAX_JOINT_ROWS];
    int count = cm_cut_rows(&job->now, cut, job->scale, equations);
    design_loop loop = cm_design_loop(&job->now, cut);
    int signs[CM_MAX_DESIGN_JOINTS] = {0};
    for (int i = 0; i < loop.length; i++) {
        signs[loop.joints[i]] = loop.signs[i];
    }
    // The paper's equation for a distance d is d^2 - length^2. Here it is divided by 2 d.
    const cm_design_joint *joint = &job->now.joints[cut];
    double shortness =
        cm_design_kind(joint).has_length
            ? joint->length / greater(joint->length + equations[0].value, RANK_THRESHOLD * joint->length)
            : 1;
    for (int i = 0; i < count; i++) {
        double *entries = line(job->rows, job->row_count++);
        for (int k = 0; k < job->unknown_count; k++) {
            unknown *varied = &job->unknowns[k];
            entries[k] = varied->kind == LENGTH && varied->joint == cut ? -shortness : 0;
            if (varied->kind != LENGTH && signs[varied->joint] != 0) {
                six twist = twist_of(job, varied);
                entries[k] = signs[varied->joint] * six_dot(&equations[i].terms[0].wrench, &twist);
                varied->in_loop = true;
            }
        }
        entries[job->unknown_count] = equations[i].value * (1 + shortness) / 2;
        job->residual =
            greater(job->residual, isfinite(equations[i].value) ? fabs(equations[i].value) : INFINITY);
    }
}

// The pseudo-inverse's step. Rows that the others imply drop out, where the paper's formula would fail.
static void find_step(varying *job)
{
    int count = job->unknown_count;
    for (int i = 0; i < count; i++) {
        memset(line(job->metric, i), 0, (size_t)job->metric.width * sizeof(double));
        line(job->metric, i)[i] = greater(job->unknowns[i].weight, job->least_weight);
        job->unknowns[i].eliminated = false;
        job->unknowns[i].step = 0;
    }
    int done = 0;
    for (pivot best; (best = find_pivot(job->rows, 0, job->row_count, 0, count)).row >= 0; done++) {
        eliminate_by_row(job->rows, --job->row_count, job->metric, best, line(job->expressions, done));
        job->pivots[done] = best.column;
        job->unknowns[best.column].eliminated = true;
    }
    for (int column = 0; column < count; column++) {
        if (!job->unknowns[column].eliminated) {
            eliminate_cheapest(job->metric, column, line(job->expressions, done));
            job->pivots[done++] = column;
        }
    }
    while (done-- > 0) {
        const double *expression = line(job->expressions, done);
        double step = expression[count];
        for (int i = 0; i < count; i++) {
            step += expression[i] * job->unknowns[i].step;
        }
        job->unknowns[job->pivots[done]].step = step;
    }
}

static void change(varying *job, const unknown *varied, double step)
{
    cm_design_joint *joint = &job->now.joints[varied->joint];
    double amount = is_angle(varied->kind) ? step / job->scale : step;
    vec3d along = vec_scale(vec_axis(varied->axis), amount);
    if (varied->kind == ATTACHMENT) {
        joint->attach[varied->index] = vec_add(joint->attach[varied->index], along);
    } else if (varied->kind == LENGTH) {
        joint->length = greater(joint->length + amount, joint->length / 2);
    } else if (varied->kind == TURN || varied->kind == TRAVEL) {
        joint->q[varied->index] += amount;
    } else {
        quatd *rotation = varied->kind == BALL_TURN ? &joint->ball : &joint->frames[varied->index];
        *rotation = quat_unit(quat_mul(quat_from_turn(along), *rotation));
    }
}

// Long steps are shortened, so that a linkage stays on its branch. Returns the share that was taken.
static double take_step(varying *job)
{
    double excess = 1;
    for (int i = 0; i < job->unknown_count; i++) {
        excess = greater(excess, fabs(job->unknowns[i].step) / job->scale /
                                     (is_angle(job->unknowns[i].kind) ? MAX_STEP_TURN : 1));
    }
    for (int i = 0; i < job->unknown_count; i++) {
        change(job, &job->unknowns[i], job->unknowns[i].step / excess);
    }
    return 1 / excess;
}

// Cheap unknowns that have done all they can, like the angles of a straightened arm, would swing to and fro
// for ever. So after a step that disappoints, the cheapest are made dearer.
static void spread_the_load(varying *job)
{
    double lightest = INFINITY;
    double heaviest = 0;
    for (int i = 0; i < job->unknown_count; i++) {
        lightest = lesser(lightest, job->unknowns[i].weight);
        heaviest = greater(heaviest, job->unknowns[i].weight);
    }
    job->least_weight = lesser(4 * greater(job->least_weight, lightest), heaviest);
}

static bool iterate(varying *job, int loop_count)
{
    double previous = INFINITY;
    double share = 0;
    job->least_weight = 0;
    for (int steps = 0;; steps++, job->iterations++) {
        cm_place_bodies(&job->now);
        job->residual = 0;
        job->row_count = 0;
        for (int i = 0; i < loop_count; i++) {
            linearise_loop(job, job->now.cuts[i]);
        }
        if (lesser(job->residual, fabs(job->residual - previous)) <= CLOSED_SHARE * job->scale ||
            steps == MOST_STEPS || isinf(job->residual)) {
            return job->residual <= EXCUSED_SHARE * job->scale;
        }
        if (job->residual > previous * (1 - share / 2)) {
            spread_the_load(job);
        }
        previous = job->residual;
        find_step(job);
        share = take_step(job);
    }
}

// Closes the first few loops. At a dead centre no first-order step helps, so a second try starts beside it.
static bool close_loops(varying *job, int loop_count)
{
    job->now = job->start;
    if (iterate(job, loop_count)) {
        return true;
    }
    job->now = job->start;
    for (int i = 0; i < job->unknown_count; i++) {
        const unknown *varied = &job->unknowns[i];
        if (varied->in_loop &&
            (varied->kind == TURN || varied->kind == BALL_TURN || varied->kind == TRAVEL)) {
            change(job, varied, NUDGE_SHARE * job->scale * sin(i + 1));
        }
    }
    return iterate(job, loop_count);
}

// Names the first loop that cannot close along with those before it.
static void blame_loop(varying *job, cm_variation *out_variation)
{
    int closable = 0;
    int unclosable = job->now.cut_count;
    while (unclosable - closable > 1) {
        int middle = (closable + unclosable) / 2;
        *(close_loops(job, middle) ? &closable : &unclosable) = middle;
    }
    design_loop loop = cm_design_loop(&job->now, job->now.cuts[closable]);
    memcpy(out_variation->loop, loop.joints, sizeof loop.joints);
    out_variation->loop_length = loop.length;
}

static bool prepare(varying *job)
{
    cm_place_bodies(&job->start);
    job->now = job->start;
    job->scale = scale_of(&job->now);
    for (int i = 0; i < job->now.joint_count; i++) {
        list_unknowns(job, i);
    }
    int width = job->unknown_count + 1;
    int row_room = MAX_JOINT_ROWS * job->now.cut_count;
    job->rows = (matrix){calloc((size_t)(row_room + 2 * width) * (size_t)width, sizeof(double)), width};
    if (!job->rows.numbers) {
        return false;
    }
    job->metric = (matrix){line(job->rows, row_room), width};
    job->expressions = (matrix){line(job->metric, width), width};
    return true;
}

static cm_result vary(cm_manager *manager, varying *job, cm_design_joint *joints, cm_variation *out_variation)
{
    bool closed = close_loops(job, job->now.cut_count);
    *out_variation = (cm_variation){.iterations = job->iterations, .residual = job->residual};
    memcpy(out_variation->cut, job->now.is_cut, sizeof out_variation->cut);
    memcpy(out_variation->poses, closed ? job->now.poses : job->start.poses, sizeof out_variation->poses);
    if (!closed) {
        blame_loop(job, out_variation);
        return cm_fail(manager, CM_CONFLICT, "a loop cannot close");
    }
    for (int i = 0; i < job->now.joint_count; i++) {
        if (cm_is_read_off(&job->now, i)) {
            cm_read_off(&job->now, i);
        }
        joints[i] = job->now.joints[i];
    }
    return CM_OK;
}

cm_result cm_vary(cm_manager *manager, cm_design_joint *joints, int joint_count, cm_variation *out_variation)
{
    varying *job = calloc(1, sizeof *job);
    if (!job) {
        return cm_fail_for_memory(manager);
    }
    const char *fault = cm_load_design(&job->start, joints, joint_count);
    cm_result result = fault          ? cm_fail(manager, CM_BAD_VALUE, fault)
                       : prepare(job) ? vary(manager, job, joints, out_variation)
                                      : cm_fail_for_memory(manager);
    free(job->rows.numbers);
    free(job);
    return result;
}
