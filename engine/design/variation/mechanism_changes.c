// Choosing what may give when a site of an imported mechanism is moved.

#include "design/variation/mechanism.h"

#include <stdlib.h>
#include <string.h>

// How much dearer it is to turn a changed part, so that its site stays under the hand if it can.
#define STEADYING 1e4

vec3d mechanism_span(const mechanism *linkage, int site)
{
    const mechanism_site *link_end = &linkage->sites[site];
    const mechanism_site *other = &linkage->sites[link_end->partner];
    vec3d axis = vec_length(link_end->axis) > 0 ? link_end->axis : other->axis;
    return vec_across(
        vec_sub(mechanism_site_on_body(linkage, link_end), mechanism_site_on_body(linkage, other)), axis);
}

static double size_of(const mechanism *linkage)
{
    double size = 1;
    for (int i = 0; i < linkage->joint_count; i++) {
        size = greater(size, vec_distance(linkage->as_read[i].attach[0], linkage->as_read[0].attach[0]));
    }
    return size;
}

static int joints_at(const mechanism *linkage, int site)
{
    int count = 0;
    for (int i = 0; i < 2 * linkage->joint_count; i++) {
        count += linkage->sites_of[i / 2][i % 2] == site;
    }
    return count;
}

// Only plain links change length, and not those that the user has changed. Joints that share a site would
// part if each had its own way.
static bool may_stretch(const mechanism *linkage, int index)
{
    const mechanism_site *site = &linkage->sites[index];
    return site->partner >= 0 && !site->is_set && !linkage->sites[site->partner].is_set &&
           joints_at(linkage, index) == 1;
}

static void pose_problem(mechanism *linkage, int index, mechanism_give give)
{
    cm_design_joint *joint = &linkage->joints[index];
    *joint = linkage->as_read[index];
    double weight = give == MECHANISM_GIVE_LENGTHS ? 0 : joint->weights.q[0];
    for (int end = 0; end < 2 && linkage->sites_of[index][end] >= 0; end++) {
        const mechanism_site *site = &linkage->sites[linkage->sites_of[index][end]];
        joint->attach[end] = vec_add(joint->attach[end], site->shift);
        if (give != MECHANISM_GIVE_POSES && may_stretch(linkage, linkage->sites_of[index][end])) {
            joint->weights.attach[end] = vec(1, 1, 1);
        }
        bool holds_changed_part =
            site->partner >= 0 && linkage->sites[site->partner].is_set && joint->bodies[1 - end] == 0;
        weight *= size_of(linkage) * (holds_changed_part ? STEADYING : 1);
    }
    joint->weights.q[0] = weight;
    joint->weights.ball = 4 * weight;
}

static void name_loop(const mechanism *linkage, const cad_assembly *assembly, const cm_variation *outcome,
                      error *out_error)
{
    char *names = text_copy("");
    for (int i = 0; i < outcome->loop_length; i++) {
        const int *parts = linkage->parts[outcome->loop[i]];
        text_append(&names, "%s%s on %s", i > 0 ? ", " : "", part_label(assembly, parts[1]),
                    part_label(assembly, parts[0]));
    }
    error_set(out_error, "this loop cannot close: %s", names);
    free(names);
}

bool mechanism_change(mechanism *linkage, const cad_assembly *assembly, int site, vec3d shift,
                      mechanism_give give, error *out_error)
{
    mechanism *trial = memory_copy(linkage, 1, sizeof *linkage);
    if (site >= 0) {
        trial->sites[site].shift = vec_across(shift, trial->sites[site].axis);
        trial->sites[site].is_set = true;
    }
    for (int i = 0; i < trial->joint_count; i++) {
        pose_problem(trial, i, give);
    }
    cm_manager *manager = memory_check(cm_create());
    cm_variation outcome;
    cm_result result = cm_vary(manager, trial->joints, trial->joint_count, &outcome);
    if (result == CM_OUT_OF_MEMORY) {
        memory_exhausted();
    }
    if (result == CM_OK) {
        memcpy(trial->motions, outcome.poses, sizeof trial->motions);
        *linkage = *trial;
    } else if (result == CM_CONFLICT) {
        name_loop(trial, assembly, &outcome, out_error);
    } else {
        error_set(out_error, "%s", cm_last_error(manager));
    }
    cm_destroy(manager);
    free(trial);
    return result == CM_OK;
}
