// Lays a pipe's centre line, carrying its frame from each span to the next, and measures it.

#include "design/pipe/pipe.h"

#include <stdlib.h>
#include <string.h>

// Millimetres and radians below which a straight or a bend is none.
#define SHORTEST 1e-3
#define SLIGHTEST 1e-6

// A sharper bend than this turns straight back.
#define SHARPEST radians_from(179.9)

// A first straight whose cosine with z is at least this is vertical, so z cannot orient its section.
#define VERTICAL_COSINE 0.999

// An orientation that is within this sine of the first straight lies along it.
#define LEAST_SINE 1e-6

pose3d pipe_frame(const pipe_span *span, double t)
{
    return pose_mul(span->start, pose_from_twist(vec(0, 0, span->length * t), vec_scale(span->turn, t)));
}

vec3d pipe_surface(const pipe_run *run, const pipe_span *span, pipe_side side, pipe_corner corner, double t)
{
    vec3d ends[2];
    for (int end = 0; end < 2; end++) {
        ends[end] = pipe_section_point(run, side, corner, span->scales[end]);
        ends[end].z = vec_dot(span->slopes[end], ends[end]);
    }
    return pose_apply(pipe_frame(span, t), vec_lerp(ends[0], ends[1], t));
}

vec3d pipe_surface_rate(const pipe_run *run, const pipe_span *span, pipe_side side, pipe_corner corner,
                        double t)
{
    vec3d start = pipe_section_point(run, side, corner, span->scales[0]);
    vec3d end = pipe_section_point(run, side, corner, span->scales[1]);
    vec3d rate = vec_add(vec_sub(end, start), vec_cross(span->turn, vec_lerp(start, end, t)));
    rate.z += span->length + vec_dot(span->slopes[1], end) - vec_dot(span->slopes[0], start);
    return quat_rotate(pipe_frame(span, t).rotation, rate);
}

double pipe_length(const pipe_run *run)
{
    double length = 0;
    for (int i = 0; i < run->spans.count; i++) {
        length += run->spans.items[i].length;
    }
    return length;
}

// The volume that the section sweeps for a unit of `t`, as a fan of triangles about the centre line.
static double swept_rate(const pipe_run *run, const pipe_span *span, pipe_side side, double t)
{
    pipe_corner middle = {0};
    vec3d centre = pipe_surface(run, span, side, middle, t);
    double rate = 0;
    for (int i = 0; i < run->outline.count; i++) {
        pipe_corner corners[2] = {run->outline.items[i], run->outline.items[(i + 1) % run->outline.count]};
        vec3d spokes[2];
        vec3d velocity = pipe_surface_rate(run, span, side, middle, t);
        for (int k = 0; k < 2; k++) {
            spokes[k] = vec_sub(pipe_surface(run, span, side, corners[k], t), centre);
            velocity = vec_add(velocity, pipe_surface_rate(run, span, side, corners[k], t));
        }
        rate += vec_dot(vec_cross(spokes[0], spokes[1]), velocity) / 6;
    }
    return rate;
}

// The rate is a cubic, so Simpson's rule is exact. A circle sweeps what its polygon does, in the ratio of
// their areas.
double pipe_volume(const pipe_run *run)
{
    double volume = 0;
    for (int i = 0; i < run->spans.count; i++) {
        const pipe_span *span = &run->spans.items[i];
        for (int side = 0; side < pipe_side_count(run); side++) {
            double simpson_sum = swept_rate(run, span, side, 0) + 4 * swept_rate(run, span, side, 0.5) +
                                 swept_rate(run, span, side, 1);
            volume += side == PIPE_OUTSIDE ? simpson_sum / 6 : -simpson_sum / 6;
        }
    }
    double facet = 2 * PI / run->outline.count;
    return run->radius > 0 ? volume * facet / sin(facet) : volume;
}

static vec3d segment_direction(const pipe_def *def, int from)
{
    return vec_unit(vec_sub(def->points.items[from + 1].position, def->points.items[from].position));
}

// The axis times the angle of the bend at a point.
static vec3d turn_at(const pipe_def *def, int point)
{
    if (point == 0 || point == def->points.count - 1) {
        return vec(0, 0, 0);
    }
    vec3d in = segment_direction(def, point - 1);
    vec3d out = segment_direction(def, point);
    double angle = vec_angle(in, out);
    return vec_scale(vec_unit(vec_cross(in, out)), angle > SLIGHTEST ? angle : 0);
}

// How far from a point the straights beside it end.
static double setback_at(const pipe_def *def, int point)
{
    if (point == 0) {
        return def->trim[0];
    }
    if (point == def->points.count - 1) {
        return def->trim[1];
    }
    return def->points.items[point].radius * tan(vec_length(turn_at(def, point)) / 2);
}

static bool check_points(const pipe_def *def, error *out_error)
{
    if (def->points.count < 2 || def->points.count > PIPE_MOST_POINTS) {
        return FAIL(out_error, "a pipe has from 2 to %d points", PIPE_MOST_POINTS);
    }
    for (int i = 1; i < def->points.count; i++) {
        if (!(vec_distance(def->points.items[i - 1].position, def->points.items[i].position) > SHORTEST)) {
            return FAIL(out_error, "points[%d] is at the same place as the one before", i);
        }
        if (i > 1 && vec_angle(segment_direction(def, i - 2), segment_direction(def, i - 1)) > SHARPEST) {
            return FAIL(out_error, "the centre line turns straight back at points[%d]", i - 1);
        }
    }
    return true;
}

// With no orientation given, the section's up is square to the plane of the first bend or, on a straight
// pipe, as near to z as it can be.
static bool first_rotation(const pipe_def *def, quatd *out_rotation, error *out_error)
{
    vec3d tangent = segment_direction(def, 0);
    vec3d up = def->orientation;
    for (int i = 1; i < def->points.count && vec_length(up) == 0; i++) {
        up = vec_unit(turn_at(def, i));
        if (vec_at(up, vec_largest_axis(vec_abs(up))) < 0) {
            up = vec_negate(up);
        }
    }
    if (vec_length(up) == 0) {
        up = vec_axis(fabs(tangent.z) < VERTICAL_COSINE ? 2 : 1);
    }
    up = vec_across(up, tangent);
    if (vec_length(up) < LEAST_SINE) {
        return FAIL(out_error, "the orientation lies along the first straight; it must point across it");
    }
    *out_rotation = quat_from_mat(&(mat3d){vec_cross(vec_unit(up), tangent), vec_unit(up), tangent});
    return true;
}

// Of the plane that halves a bend, seen from the straight before it. From the one after, it is the opposite.
static vec3d mitre_slope(vec3d turn)
{
    return vec_scale(vec_cross(vec_axis(2), vec_unit(turn)), tan(vec_length(turn) / 2));
}

static bool refuse_segment(const pipe_def *def, int to, double room, error *out_error)
{
    double before = setback_at(def, to - 1);
    double after = setback_at(def, to);
    int culprit = after >= before ? to : to - 1;
    bool is_at_end = culprit == 0 || culprit == def->points.count - 1;
    return FAIL(
        out_error,
        "the %s at points[%d] does not fit: points[%d] and points[%d] are %.6g mm apart, and need %.6g mm",
        is_at_end ? "trim" : "elbow", culprit, to - 1, to, room, before + after);
}

// Adds the straight that leads to a point, and the elbow there. `next` holds the rotation and the mitre that
// the straight starts with, and then those of the one after.
static bool lay_segment(const pipe_def *def, int to, pipe_span *next, pipe_run *run, error *out_error)
{
    const pipe_point *before = &def->points.items[to - 1];
    const pipe_point *point = &def->points.items[to];
    double room = vec_distance(before->position, point->position);
    vec3d turn = quat_unrotate(next->start.rotation, turn_at(def, to));
    double arc = point->radius * vec_length(turn);
    bool mitred = arc <= SHORTEST;
    pipe_span straight = {.start = pose_make(next->start.rotation,
                                             vec_add_scaled(before->position, segment_direction(def, to - 1),
                                                            setback_at(def, to - 1))),
                          .length = room - setback_at(def, to - 1) - setback_at(def, to),
                          .scales = {before->scales[1], point->scales[0]},
                          .slopes = {next->slopes[0], mitred ? mitre_slope(turn) : vec(0, 0, 0)},
                          .points = {to - 1, to}};
    bool is_plain = straight.scales[0] == straight.scales[1] &&
                    vec_length(straight.slopes[0]) + vec_length(straight.slopes[1]) == 0;
    if (straight.length < -SHORTEST) {
        return refuse_segment(def, to, room, out_error);
    }
    if (straight.length > SHORTEST) {
        PUSH(run->spans, straight);
    } else if (!is_plain) {
        return FAIL(out_error,
                    "a mitre or a change of scale needs a straight between points[%d] and points[%d], and "
                    "the elbows leave none",
                    to - 1, to);
    }
    if (!mitred) {
        PUSH(run->spans, (pipe_span){.start = pipe_frame(&straight, 1),
                                     .turn = turn,
                                     .length = arc,
                                     .scales = {point->scales[0], point->scales[1]},
                                     .points = {to, to}});
    }
    next->start.rotation = quat_unit(quat_mul(next->start.rotation, quat_from_turn(turn)));
    next->slopes[0] = vec_negate(straight.slopes[1]);
    return !mitred || point->scales[0] == point->scales[1] ||
           FAIL(out_error, "points[%d] has two scales, and no circular elbow for them to begin and end", to);
}

// Splits the span that is at that distance, unless one ends there.
static bool add_scale(pipe_run *run, pipe_scale new_scale, error *out_error)
{
    int i = 0;
    double along = new_scale.distance;
    for (; i < run->spans.count && along > run->spans.items[i].length + SHORTEST; i++) {
        along -= run->spans.items[i].length;
    }
    if (i == run->spans.count) {
        return FAIL(out_error, "a scale at %g mm is beyond the end of the pipe, which is %.6g mm long",
                    new_scale.distance, pipe_length(run));
    }
    if (along <= SHORTEST) {
        run->spans.items[i].scales[0] = new_scale.scale;
        return true;
    }
    if (along < run->spans.items[i].length - SHORTEST) {
        PUSH(run->spans, (pipe_span){0});
        pipe_span *halves = &run->spans.items[i];
        memmove(halves + 1, halves, (size_t)(run->spans.count - 1 - i) * sizeof *halves);
        halves[1].start = pipe_frame(halves, along / halves[0].length);
        halves[0].turn = vec_scale(halves[0].turn, along / halves[0].length);
        halves[1].turn = vec_sub(halves[1].turn, halves[0].turn);
        halves[0].length = along;
        halves[1].length -= along;
        halves[0].slopes[1] = halves[1].slopes[0] = vec(0, 0, 0);
    }
    run->spans.items[i].scales[1] = new_scale.scale;
    if (i + 1 < run->spans.count) {
        run->spans.items[i + 1].scales[0] = new_scale.scale;
    }
    return true;
}

static bool check_span(const pipe_run *run, const pipe_span *span, error *out_error)
{
    double angle = vec_length(span->turn);
    for (int end = 0; end < 2; end++) {
        double reach =
            span->scales[end] * pipe_section_reach(run, vec_unit(vec_cross(span->turn, vec_axis(2))));
        if (angle > 0 && reach > span->length / angle - SHORTEST) {
            return FAIL(out_error,
                        "the elbow at points[%d] does not fit: its radius is %.6g mm, and the section "
                        "reaches %.6g mm toward its centre",
                        span->points[0], span->length / angle, reach);
        }
        if (!pipe_wall_fits(run, span->scales[end])) {
            return FAIL(out_error,
                        "a wall of %g mm does not fit the section near points[%d], where the scale is %g",
                        run->wall, span->points[end], span->scales[end]);
        }
    }
    vec3d cuts[2] = {vec_scale(span->slopes[0], span->scales[0]),
                     vec_scale(span->slopes[1], span->scales[1])};
    double least_length = pipe_section_reach(run, vec_sub(cuts[0], cuts[1]));
    return least_length <= 0 || least_length < span->length - SHORTEST ||
           FAIL(out_error,
                "the mitre at points[%d] does not fit: it needs a straight of more than %.6g mm, and has "
                "%.6g mm",
                span->points[vec_length(cuts[1]) >= vec_length(cuts[0])], least_length, span->length);
}

bool pipe_lay(const pipe_def *def, pipe_run *out_run, error *out_error)
{
    *out_run = (pipe_run){.wall = def->wall, .inner = def->inner};
    pipe_span next = {0};
    bool ok = check_points(def, out_error) && pipe_set_section(out_run, def, out_error) &&
              first_rotation(def, &next.start.rotation, out_error);
    for (int i = 1; ok && i < def->points.count; i++) {
        ok = lay_segment(def, i, &next, out_run, out_error);
    }
    ok = ok && (out_run->spans.count > 0 || FAIL(out_error, "the trim leaves nothing of the pipe"));
    for (int i = 0; ok && i < def->scales_along.count; i++) {
        ok = add_scale(out_run, def->scales_along.items[i], out_error);
    }
    for (int i = 0; ok && i < out_run->spans.count; i++) {
        ok = check_span(out_run, &out_run->spans.items[i], out_error);
    }
    if (!ok) {
        pipe_free(out_run);
    }
    return ok;
}

void pipe_def_free(pipe_def *def)
{
    free(def->points.items);
    free(def->scales_along.items);
    free(def->polygon.items);
    *def = (pipe_def){0};
}

void pipe_free(pipe_run *run)
{
    free(run->spans.items);
    free(run->outline.items);
    *run = (pipe_run){0};
}
