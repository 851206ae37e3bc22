#include "forms/thread_fit.h"

#include "proximity/tolerances.h"

// A tapping drill is one pitch under the nominal diameter, and the pilot hole for a screw in plastic or wood
// is up to this many.
#define NARROWEST_HOLE_PITCHES 1.6

// Threads of one size differ by less than this share of the diameter. M5 and No. 10 differ by 3.5 %.
#define SAME_DIAMETER 0.03

// Axes are in line if they agree to this cosine, and lie within this share of the pitch of each other.
#define IN_LINE_COSINE 0.999
#define IN_LINE_PITCHES 0.5

thread_form thread_moved(thread_form thread, pose3d motion)
{
    thread.origin = pose_apply(motion, thread.origin);
    thread.axis = quat_rotate(motion.rotation, thread.axis);
    return thread;
}

bool thread_fits_cylinder(const thread_form *thread, const cm_surface_def *cylinder)
{
    double diameter = 2 * cylinder->radius;
    return cylinder->type == CM_CYLINDER && cylinder->hollow != thread->internal &&
           diameter >= thread->diameter - NARROWEST_HOLE_PITCHES * thread->pitch &&
           diameter <= thread->diameter + CONTACT_TOLERANCE;
}

// A plain cylinder tells nothing of its hand.
bool thread_fits_thread(const thread_form *thread, const thread_form *other)
{
    bool hands_differ = thread->modelled && other->modelled && thread->hand != other->hand;
    return thread->internal != other->internal && !hands_differ &&
           fabs(thread->diameter - other->diameter) <= SAME_DIAMETER * thread->diameter;
}

static bool runs_along(const thread_form *thread, vec3d origin, vec3d axis, double length)
{
    vec3d start = vec_sub(origin, thread->origin);
    vec3d end = vec_add_scaled(start, axis, length);
    double low = lesser(vec_dot(start, thread->axis), vec_dot(end, thread->axis));
    double high = greater(vec_dot(start, thread->axis), vec_dot(end, thread->axis));
    double offset = vec_length(vec_across(vec_lerp(start, end, 0.5), thread->axis));
    return fabs(vec_dot(axis, thread->axis)) > IN_LINE_COSINE && offset <= IN_LINE_PITCHES * thread->pitch &&
           high > 0 && low < thread->length;
}

bool thread_finds_mate(const thread_form *thread, const cad_shape *shape, const thread_list *shape_threads)
{
    for (int i = 0; i < shape_threads->count; i++) {
        const thread_form *other = &shape_threads->items[i];
        if (thread_fits_thread(thread, other) &&
            runs_along(thread, other->origin, other->axis, other->length)) {
            return true;
        }
    }
    for (int i = 0; i < shape->surfaces.count; i++) {
        const cm_surface_def *surface = &shape->surfaces.items[i];
        if (thread_fits_cylinder(thread, surface) &&
            runs_along(thread, surface->origin, surface->axis, surface->length)) {
            return true;
        }
    }
    return false;
}
