// Parts that overlap deeply as designed have no surface between them to collide on. Instead, points on each
// are kept from going deeper into the other. A point's depth changes no faster than it moves, so each probe
// clears a stretch of its path.

#include "proximity/sweep.h"

#include "base/random.h"

#include <assert.h>

// A sample that is at its limit is probed at these intervals.
#define LEAST_STRIDE 0.5

// A sample comes to rest this far short of its limit.
#define DEPTH_REST (REST_GAP - IMPACT_GAP)

// A surface that advances by less than this share of its speed only slides.
#define LEAST_ADVANCE 1e-3

enum {
    CORNER_SAMPLES = 500,
    AREA_SAMPLES = 300,
    MOST_PRESSED = 4,
    IMPACT_HALVINGS = 6,
    SAMPLES_PER_WORK = 3,
    SAMPLE_WORK = 1,
    PATH_POINT_WORK = 8,

    // A large prime, by which the first few samples that are tried come from all over a part.
    SAMPLE_STRIDE = 104729
};

// One mesh's samples on their way through the other's solid.
typedef struct depth_sweep {
    const collision_mesh *solid;
    pose3d from, to;
    double limit;
    int64_t *work;
} depth_sweep;

sample_list depth_limit_samples(const collision_mesh *collider)
{
    const mesh *surface = &collider->shape->mesh;
    sample_list samples = {0};
    for (int i = 0; i < surface->vertices.count; i += 1 + surface->vertices.count / CORNER_SAMPLES) {
        PUSH(samples, (mesh_vertex){collider->points[i], surface->vertices.items[i].normal});
    }
    double area = 0;
    for (int i = 0; i < surface->triangles.count; i++) {
        area += vec_length(mesh_area_vector(surface, i));
    }

    // Within a triangle they follow Roberts's sequence, which spreads evenly at any count.
    double samples_owed = 0;
    for (int i = 0; i < surface->triangles.count && area > 0; i++) {
        triangle facet = collision_mesh_triangle(collider, i);
        samples_owed += AREA_SAMPLES * vec_length(mesh_area_vector(surface, i)) / area;
        int count = (int)samples_owed;
        samples_owed -= count;
        for (int k = 0; k < count; k++) {
            double u = fmod(ROBERTS_FIRST_STEP * samples.count, 1);
            double v = fmod(ROBERTS_SECOND_STEP * samples.count, 1);
            if (u + v > 1) {
                u = 1 - u;
                v = 1 - v;
            }
            vec3d point = vec_lerp(facet.corners[0], facet.corners[1], u);
            point = vec_add_scaled(point, vec_sub(facet.corners[2], facet.corners[0]), v);
            PUSH(samples, (mesh_vertex){point, triangle_normal(&facet)});
        }
    }
    return samples;
}

// Negative outside, and there it may be nearer to zero than the truth. Rays confirm a depth beyond the limit.
static double probe(const depth_sweep *sweep, vec3d point, safe_ball *ball, surface_point *out_nearest)
{
    double depth = -box_distance(sweep->solid->shape->box, box_make(point, point));
    if (depth == 0) {
        *out_nearest =
            proximity_nearest(sweep->solid, (point_query){point, ball->triangle - 1, true, 0}, sweep->work);
        ball->triangle = out_nearest->triangle + 1;
        bool is_inside = out_nearest->is_behind && (out_nearest->distance <= sweep->limit ||
                                                    proximity_contains(sweep->solid, point, sweep->work));
        depth = is_inside ? out_nearest->distance : -out_nearest->distance;
    }
    ball->centre = point;
    ball->radius = (float)(sweep->limit - depth);
    return depth;
}

double depth_limit_measure(const depth_limit *limit, const mesh_pair *pair, pose3d pose, int64_t *work)
{
    double deepest = 0;
    for (int side = 0; side < 2; side++) {
        pose3d other_from_own = pose_from_side(pose, side);
        safe_ball ball = {0};
        for (int i = 0; i < limit->samples[side]->count && pair->meshes[1 - side]->encloses; i++) {
            depth_sweep still_sweep = {.solid = pair->meshes[1 - side], .limit = deepest, .work = work};
            vec3d point = pose_apply(other_from_own, limit->samples[side]->items[i].position);
            deepest = greater(deepest, probe(&still_sweep, point, &ball, &(surface_point){0}));
        }
    }
    return deepest;
}

static vec3d point_at(const depth_sweep *sweep, vec3d anchor, double time)
{
    if (time == 0) {
        return pose_apply(sweep->from, anchor);
    }
    if (time == 1) {
        return pose_apply(sweep->to, anchor);
    }
    *sweep->work += PATH_POINT_WORK;
    return pose_apply(pose_screw_lerp(sweep->from, sweep->to, time), anchor);
}

// Bisects to where a sample passes a depth, between two times, and gives the contact the plane that is over
// it.
static double find_impact(const depth_sweep *sweep, double depth, double times[2], safe_ball ball,
                          mesh_contact *contact)
{
    surface_point nearest = {0};
    for (int i = 0; i < IMPACT_HALVINGS; i++) {
        double middle = (times[0] + times[1]) / 2;
        bool is_too_deep = probe(sweep, point_at(sweep, contact->anchor, middle), &ball, &nearest) > depth;
        times[is_too_deep] = middle;
    }
    vec3d point = point_at(sweep, contact->anchor, times[1]);
    probe(sweep, point, &ball, &nearest);
    contact->surface = nearest.point;
    contact->normal = vec_unit(vec_sub(nearest.point, point));
    contact->leaves.triangles[1 - contact->side] = nearest.triangle;
    contact->leaves.faces[1 - contact->side] = nearest.face;
    return times[0];
}

// When a contact's anchor gets too deep, or 1. One that starts too deep may stay so, but go no deeper.
static double follow_sample(const depth_sweep *sweep, double speed, safe_ball *ball, mesh_contact *contact)
{
    vec3d start = point_at(sweep, contact->anchor, 0);
    double free_distance = ball->radius - vec_distance(start, ball->centre);
    for (double time = 0; time < 1 && time + free_distance / speed < 1;) {
        double times[2] = {time, lesser(time + greater(free_distance, LEAST_STRIDE) / speed, 1)};
        time = times[1];
        surface_point nearest = {0};
        double depth = probe(sweep, point_at(sweep, contact->anchor, time), ball, &nearest);
        free_distance = sweep->limit - depth;
        if (free_distance >= 0) {
            continue;
        }
        safe_ball spare = *ball;
        double allowed_depth = greater(sweep->limit, probe(sweep, start, &spare, &nearest) + CROSSING_GAP);
        if (depth > allowed_depth) {
            return find_impact(sweep, allowed_depth, times, spare, contact);
        }
    }
    return 1;
}

// Most samples are far from trouble, and this is all that they cost.
static bool stays_in_ball(const safe_ball *ball, vec3d start, double travel)
{
    double room = ball->radius - travel;
    vec3d offset = vec_sub(start, ball->centre);
    return room > 0 && vec_dot(offset, offset) < room * room;
}

// Follows one mesh's samples into the other. They are visited with a stride, so that the first few contacts
// are spread over the part. A sample that cannot leave its safe ball needs no probe.
static double sweep_side(const depth_limit *limit, const mesh_motion *motion, int side,
                         mesh_contact_list *contacts, int64_t *work)
{
    const collision_mesh *sampled_mesh = motion->pair.meshes[side];
    depth_sweep sweep = {motion->pair.meshes[1 - side], motion->from, motion->to, limit->depth, work};
    if (side == 1) {
        sweep.from = pose_inverse(motion->from);
        sweep.to = pose_inverse(motion->to);
    }
    vec3d velocity;
    vec3d spin;
    screw_between(pose_identity(), pose_relative(sweep.from, sweep.to), &velocity, &spin);
    double travel = vec_length(vec_add(velocity, vec_cross(spin, sampled_mesh->centre))) +
                    vec_length(spin) * sampled_mesh->radius;
    affine start = affine_from(sweep.from);
    int count = limit->samples[side]->count;
    int stride = SAMPLE_STRIDE % count;
    double share = 1;
    int pressed_count = 0;
    *work += count / SAMPLES_PER_WORK;
    for (int turn = 0, index = 0; turn < count && pressed_count < MOST_PRESSED; turn++) {
        index += stride;
        if (index >= count) {
            index -= count;
        }
        assert(index >= 0 && index < count);
        const mesh_vertex *sample = &limit->samples[side]->items[index];
        safe_ball *ball = &limit->balls[side][index];
        if (stays_in_ball(ball, affine_apply(&start, sample->position), travel)) {
            continue;
        }
        vec3d own_velocity = vec_add(velocity, vec_cross(spin, sample->position));
        double speed = vec_length(own_velocity);
        *work += SAMPLE_WORK;
        if (speed == 0 ||
            (sampled_mesh->is_closed && vec_dot(own_velocity, sample->normal) <= LEAST_ADVANCE * speed)) {
            continue;
        }
        mesh_contact contact = {CONTACT_AT_DEPTH, side, sample->position, .rest = DEPTH_REST - limit->depth,
                                .leaves = {{-1, -1}, {-1, -1}, 0}};
        double time = follow_sample(&sweep, speed, ball, &contact);
        share = lesser(share, time);
        if (time < 1 && contacts) {
            PUSH(*contacts, contact);
            pressed_count++;
        }
    }
    return share;
}

double depth_limit_sweep(const depth_limit *limit, const mesh_motion *motion, mesh_contact_list *contacts,
                         int64_t *work)
{
    double share = 1;
    for (int side = 0; side < 2; side++) {
        if (motion->pair.meshes[1 - side]->encloses) {
            share = lesser(share, sweep_side(limit, motion, side, contacts, work));
        }
    }
    return share;
}
