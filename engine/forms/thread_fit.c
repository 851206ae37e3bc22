#include "forms/thread_fit.h"

#include "proximity/tolerances.h"

// A tapping drill is one pitch under the nominal diameter, and the pilot hole for a screw in plastic or wood
// is up to this many.
#define NARROWEST_HOLE_PITCHES 1.6

// Threads of one size differ by less than this share of the diameter. M5 and No. 10 differ by 3.5 %.
#define SAME_DIAMETER 0.03

// Two modelled threads have one pitch if those differ by less than this share.
#define SAME_PITCH 0.02

// A hole that is wider than this share of a screw is a counterbore, or has nothing to do with it.
#define WIDEST_CLEARANCE_HOLE 1.35

// Axes are in line if they agree to this cosine, and lie within this share of the pitch of each other.
#define IN_LINE_COSINE 0.999
#define IN_LINE_PITCHES 0.5

// A flank's normal has between these shares along the axis. An end face has more, and a crest less.
#define STEEPEST_FLANK 0.3
#define SQUARE_TO_AXIS 0.99999

// Teeth reach into a groove by at least the first share of its depth. Their flanks cover the second share of
// one turn of it, each way.
#define LEAST_REACH 0.1
#define LEAST_FLANK_AREA 0.15

// A screw whose tip only touches a nut is not in it. This is a share of the lead.
#define LEAST_ENGAGEMENT 0.25

// The lead that flanks show, as a share of the thread's. Chamfers and coarse facets make it a rough measure.
#define LEAST_LEAD_SHARE 0.4
#define GREATEST_LEAD_SHARE 1.6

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

bool thread_is_near_bore(double diameter, double bore_radius)
{
    return 2 * bore_radius <= WIDEST_CLEARANCE_HOLE * diameter;
}

// Whether the crests of each reach into the grooves of the other.
static bool teeth_interlock(const thread_form *thread, const thread_form *other)
{
    double overlap = lesser(thread->outer_radius, other->outer_radius) -
                     greater(thread->inner_radius, other->inner_radius);
    return fabs(thread->pitch - other->pitch) <= SAME_PITCH * thread->pitch && overlap > 0;
}

// A plain cylinder tells nothing of its hand. Each part's nominal size is a guess from that part alone, and a
// loose fit or an odd size can make the two guesses differ. So modelled teeth that interlock fit regardless.
bool thread_fits_thread(const thread_form *thread, const thread_form *other)
{
    bool are_modelled = thread->modelled && other->modelled;
    if (thread->internal == other->internal || (are_modelled && thread->hand != other->hand)) {
        return false;
    }
    return fabs(thread->diameter - other->diameter) <= SAME_DIAMETER * thread->diameter ||
           (are_modelled && teeth_interlock(thread, other));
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

// Sums over the flanks that face down the axis, and over those that face up it.
typedef struct flank_sums {
    double areas[2];   // as seen along the axis
    double moments[2]; // of their area vectors about it
    double low, high;
} flank_sums;

static void add_flank(flank_sums *sums, const thread_form *thread, const mesh *surface, int index)
{
    vec3d area = vec_scale(mesh_area_vector(surface, index), 0.5);
    double along = vec_dot(area, thread->axis);
    if (fabs(along) <= STEEPEST_FLANK * vec_length(area) ||
        fabs(along) >= SQUARE_TO_AXIS * vec_length(area)) {
        return;
    }
    box3d extent = box_empty(); // x is the radius, and z the height
    vec3d middle = vec(0, 0, 0);
    for (int corner = 0; corner < 3; corner++) {
        vec3d offset = vec_sub(mesh_corner(surface, index, corner), thread->origin);
        extent = box_with_point(
            extent, vec(vec_length(vec_across(offset, thread->axis)), 0, vec_dot(offset, thread->axis)));
        middle = vec_add_scaled(middle, offset, 1.0 / 3);
    }
    double depth = thread->outer_radius - thread->inner_radius;
    bool reaches_groove = extent.min.x < thread->outer_radius - LEAST_REACH * depth &&
                          extent.max.x > thread->inner_radius + LEAST_REACH * depth;
    bool is_tooth_sized =
        extent.min.x > thread->inner_radius - depth && extent.max.x < thread->outer_radius + depth;
    bool is_alongside = extent.max.z > 0 && extent.min.z < thread->length;
    if (!reaches_groove || !is_tooth_sized) {
        return;
    }

    // A screw's thread goes on beyond its nut. What a housing has beyond the screw is no part of its hole.
    if (is_alongside || thread->internal) {
        sums->low = lesser(sums->low, extent.min.z);
        sums->high = greater(sums->high, extent.max.z);
    }
    if (is_alongside) {
        sums->areas[along > 0] += along;
        sums->moments[along > 0] += vec_dot(vec_cross(middle, area), thread->axis);
    }
}

static bool may_have_flanks(const thread_form *thread, const mesh_face *face)
{
    vec3d offset = vec_sub(box_centre(face->box), thread->origin);
    return vec_length(vec_across(offset, thread->axis)) < thread->outer_radius + box_radius(face->box);
}

// A helical surface slides along itself under a screw motion, so the moment of its normal about the axis is
// -lead / 2 pi times that normal's part along the axis. Summed over the flanks, this gives their lead,
// however short they are and however the mesh is split into faces. Chamfers and plain holes give none.
bool thread_meets_teeth(const thread_form *thread, const mesh *surface, double out_span[2])
{
    flank_sums sums = {.low = INFINITY, .high = -INFINITY};
    for (const mesh_face *face = surface->faces.items; face < surface->faces.items + surface->faces.count;
         face++) {
        if (!may_have_flanks(thread, face)) {
            continue;
        }
        for (int i = face->first_triangle; i < face->first_triangle + face->triangle_count; i++) {
            add_flank(&sums, thread, surface, i);
        }
    }
    out_span[0] = sums.low;
    out_span[1] = sums.high;
    if (lesser(sums.high, thread->length) - greater(sums.low, 0) < LEAST_ENGAGEMENT * thread->pitch) {
        return false;
    }
    double one_turn =
        PI * (thread->outer_radius * thread->outer_radius - thread->inner_radius * thread->inner_radius);
    for (int side = 0; side < 2; side++) {
        if (fabs(sums.areas[side]) <= LEAST_FLANK_AREA * one_turn) {
            return false;
        }
        double lead_share = -2 * PI * sums.moments[side] / sums.areas[side] / (thread->hand * thread->pitch);
        if (lead_share < LEAST_LEAD_SHARE || lead_share > GREATEST_LEAD_SHARE) {
            return false;
        }
    }
    return true;
}
