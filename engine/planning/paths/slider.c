// Each stride is found by a cutting-plane method. The wish is projected onto what the known contacts allow,
// the result is swept exactly, and whatever it hits becomes a further contact. Contacts are followed from
// stride to stride and held at a small standoff, so that most sweeps succeed at once, and a part in a tight
// fit runs along the middle of it.

#include "planning/paths/slider.h"

#include "base/linear.h"

// As shares of the figure's size.
#define LONGEST_STRIDE 0.4
#define FIRST_STRIDE 0.1
#define SHORTEST_STRIDE 0.004

#define STRIDE_GROWTH 1.4
#define STRIDE_SHRINKAGE 0.6

// As shares of the stride: how far a contact is held off, and how far off it is still followed.
#define STANDOFF 0.08
#define TRACKING_RANGE 0.35

// A part that can make less than this share of its stride is stuck.
#define LEAST_HEADWAY 0.01

// Relative to the pull toward the wish. The standoff is soft, so that it never shuts a narrow passage.
#define CONTACT_STIFFNESS 1e5
#define STANDOFF_STIFFNESS 60

// A Newton step that is shorter than this, in millimetres, has converged.
#define SETTLED 1e-5

enum {
    MOST_SWEEPS = 6,
    MOST_NEWTON_STEPS = 12,
    MOST_LINE_STEPS = 12,
    STRIDE_WORK = 100,
    SPRING_WORK = 3 // in each Newton step
};

slider slider_create(part_mover *mover)
{
    return (slider){.mover = mover, .figure = figure_measure(mover), .motion = pose_identity()};
}

void slider_place(slider *hand, pose3d motion)
{
    hand->motion = motion;
    hand->stride = greater(hand->stride, FIRST_STRIDE * hand->figure.size);
}

void slider_free(slider *hand)
{
    free(hand->figure.points.items);
    free(hand->contacts.items);
    free(hand->springs.items);
}

twist slider_twist_of_force(const slider *hand, vec3d point, vec3d force)
{
    const double *arms = hand->figure.arms;
    vec3d torque = vec_cross(point, force);
    return (twist){{force.x, force.y, force.z, torque.x / arms[0], torque.y / arms[1], torque.z / arms[2]}};
}

static vec3d velocity_of(const twist *motion)
{
    return vec(motion->at[0], motion->at[1], motion->at[2]);
}

static vec3d turn_of(const slider *hand, const twist *motion)
{
    const double *arms = hand->figure.arms;
    return vec(motion->at[3] / arms[0], motion->at[4] / arms[1], motion->at[5] / arms[2]);
}

// A turn bends a point's path. Where the last sweep showed that this matters, the contact is held off by as
// much as the path bends toward it.
static void add_springs(slider *hand, const contact_point *contact, const twist *last_try)
{
    pose3d frame = slider_frame(hand);
    vec3d point = pose_unapply(frame, contact->point);
    vec3d normal = quat_unrotate(frame.rotation, contact->normal);
    vec3d turn = turn_of(hand, last_try);
    vec3d velocity = vec_add(velocity_of(last_try), vec_cross(turn, point));
    double bend = greater(-vec_dot(normal, vec_cross(turn, velocity)) / 2, 0);
    bool is_on_obstacle = list_find(&hand->mover->parts, contact->parts[0]) < 0;
    twist push = slider_twist_of_force(hand, point, vec_negate_if(normal, is_on_obstacle));
    double least = bend - contact->gap;
    PUSH(hand->springs, (contact_spring){push, lesser(least, 0), CONTACT_STIFFNESS});
    PUSH(hand->springs, (contact_spring){push, least + STANDOFF * hand->stride, STANDOFF_STIFFNESS});
}

// The step to the least energy, if the springs that are pressed stayed the same.
static twist newton_step(const slider *hand, const twist *wish, const twist *motion)
{
    double rows[TWIST_SIZE][TWIST_SIZE + 1] = {0};
    for (int i = 0; i < TWIST_SIZE; i++) {
        rows[i][i] = 1;
        rows[i][TWIST_SIZE] = wish->at[i] - motion->at[i];
    }
    for (int index = 0; index < hand->springs.count; index++) {
        const contact_spring *spring = &hand->springs.items[index];
        double squeeze = spring->least - twist_dot(&spring->push, motion);
        for (int i = 0; i < TWIST_SIZE && squeeze > 0; i++) {
            double weight = spring->stiffness * spring->push.at[i];
            for (int k = 0; k < TWIST_SIZE; k++) {
                rows[i][k] += weight * spring->push.at[k];
            }
            rows[i][TWIST_SIZE] += weight * squeeze;
        }
    }
    linear_solve(&rows[0][0], TWIST_SIZE, TWIST_SIZE + 1);
    twist step;
    for (int i = 0; i < TWIST_SIZE; i++) {
        step.at[i] = rows[i][TWIST_SIZE];
    }
    return step;
}

// The share of a step at which the energy is least. Its slope is piecewise linear, so Newton's method comes
// back from the whole step to that share in a few tries.
static double search_line(const slider *hand, const twist *wish, const twist *motion, const twist *step)
{
    double share = 1;
    for (int round = 0; round < MOST_LINE_STEPS; round++) {
        twist trial = twist_add_scaled(*motion, *step, share);
        double slope = twist_dot(&trial, step) - twist_dot(wish, step);
        double curvature = twist_dot(step, step);
        for (int i = 0; i < hand->springs.count; i++) {
            const contact_spring *spring = &hand->springs.items[i];
            double squeeze = spring->least - twist_dot(&spring->push, &trial);
            if (squeeze > 0) {
                double rate = twist_dot(&spring->push, step);
                slope -= spring->stiffness * squeeze * rate;
                curvature += spring->stiffness * rate * rate;
            }
        }
        if (slope <= curvature * SETTLED * share) {
            break;
        }
        share = greater(share - slope / curvature, 0);
    }
    return share;
}

// The twist that balances the pull toward the wish against the springs. Newton's method suits the wedges of a
// thread, in which relaxing one contact at a time hardly converges.
static twist project(slider *hand, twist wish)
{
    twist motion = wish;
    for (int round = 0; round < MOST_NEWTON_STEPS; round++) {
        hand->work += (int64_t)SPRING_WORK * hand->springs.count;
        twist step = newton_step(hand, &wish, &motion);
        if (twist_length(step) < SETTLED) {
            break;
        }
        motion = twist_add_scaled(motion, step, search_line(hand, &wish, &motion, &step));
    }
    return motion;
}

// Moves the part if the sweep is clear, and otherwise adds the contacts that stop it.
static bool try_twist(slider *hand, const twist *motion)
{
    part_mover *mover = hand->mover;
    pose3d frame = slider_frame(hand);
    pose3d end = pose_mul(frame, pose_from_twist(velocity_of(motion), turn_of(hand, motion)));
    pose3d displacement = pose_motion(frame, end);
    int old_count = hand->contacts.count;
    if (collision_test_motion(mover->world, &mover->parts, displacement, &hand->contacts) == PATH_CLEAR) {
        hand->motion = pose_unit(pose_mul(displacement, hand->motion));
        return true;
    }
    for (int i = old_count; i < hand->contacts.count; i++) {
        const int *parts = hand->contacts.items[i].parts;
        list_include(&mover->stoppers, parts[list_find(&mover->parts, parts[0]) >= 0]);
    }
    return false;
}

twist slider_stride(slider *hand, twist direction)
{
    double size = hand->figure.size;
    hand->work += STRIDE_WORK;
    mover_place(hand->mover, hand->motion);
    collision_track_contacts(hand->mover->world, TRACKING_RANGE * hand->stride, &hand->contacts);
    int tracked_count = hand->contacts.count;
    const twist no_turn = {0};
    twist motion = {0};
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        hand->springs.count = 0;
        for (int i = 0; i < hand->contacts.count; i++) {
            add_springs(hand, &hand->contacts.items[i], i < tracked_count ? &no_turn : &motion);
        }
        motion = project(hand, twist_with_length(direction, hand->stride));
        double length = twist_length(motion);
        if (!(length > LEAST_HEADWAY * hand->stride)) {
            break;
        }
        motion = twist_with_length(motion, lesser(length, hand->stride));
        if (try_twist(hand, &motion)) {
            if (sweep == 0) {
                hand->stride = lesser(STRIDE_GROWTH * hand->stride, LONGEST_STRIDE * size);
            }
            return motion;
        }
        if (sweep > 0) {
            hand->stride = greater(STRIDE_SHRINKAGE * hand->stride, SHORTEST_STRIDE * size);
        }
    }
    return (twist){0};
}
