// Reading a mechanism: all the mates between two parts make one joint.

#include "design/variation/mechanism.h"

#include <assert.h>
#include <stdlib.h>

// Mated surfaces agree far better than these, in radians and millimetres.
#define SAME_DIRECTION 0.01
#define SAME_PLACE 0.1

typedef struct mechanism_reader {
    sim *simulation;
    const sim_view *view;
    const cad_assembly *assembly;
    int largest; // the part that stands for the ground if none is fixed, or -1
    bool is_grounded;
    sim_mate_list mates;
    mechanism *linkage;
} mechanism_reader;

// What two parts' mates leave free.
typedef struct pairing {
    int parts[2];
    vec3d point, axis;
    double radius; // of a pin or a ball, or zero
    bool turns, slides;
} pairing;

static bool are_parallel(vec3d a, vec3d b)
{
    return vec_length(vec_cross(a, b)) < SAME_DIRECTION;
}

static bool is_between(const sim_mate *mate, const int parts[2])
{
    int side = mate->parts[0] != parts[0];
    return mate->joint == NOT_A_JOINT && mate->type != CM_TANGENT && mate->parts[side] == parts[0] &&
           mate->parts[1 - side] == parts[1];
}

static cm_surface_def surface_of(const mechanism_reader *reader, const sim_mate *mate)
{
    return sim_mate_surface(reader->view->scene, mate, 0);
}

// On the axis of a round mate, or at the centre of a ball.
static vec3d centre_of(const mechanism_reader *reader, const sim_mate *mate)
{
    vec3d origin = pose_apply(reader->view->state.poses[mate->parts[0]], surface_of(reader, mate).origin);
    if (mate->type == CM_BALL) {
        return origin;
    }
    return vec_add_scaled(origin, mate->direction, vec_dot(vec_sub(mate->point, origin), mate->direction));
}

// A cylinder gives the surest axis, then a cone. A ball gives none.
static int axis_quality(const sim_mate *mate)
{
    if (mate->type == CM_CONCENTRIC) {
        return 2;
    }
    return mate->type == CM_CONICAL ? 1 : 0;
}

// The axis is that of a pin, or else the line along two planes.
static void find_axis(const mechanism_reader *reader, pairing *pair)
{
    const sim_mate *plane = NULL;
    const sim_mate *pin = NULL;
    for (int i = 0; i < reader->mates.count; i++) {
        const sim_mate *mate = &reader->mates.items[i];
        if (!is_between(mate, pair->parts)) {
            continue;
        }
        if (mate->type != CM_AGAINST) {
            if (!pin || axis_quality(mate) > axis_quality(pin)) {
                pin = mate;
            }
        } else if (!plane) {
            plane = mate;
        } else if (!are_parallel(plane->direction, mate->direction)) {
            pair->axis = vec_unit(vec_cross(plane->direction, mate->direction));
            pair->point = mate->point;
        }
    }
    if (pin) {
        pair->point = centre_of(reader, pin);
        pair->axis = pin->type == CM_BALL ? vec(0, 0, 0) : pin->direction;
        pair->radius = greater(surface_of(reader, pin).radius, SAME_PLACE);
    }
}

// Starts from a pair that may turn about one axis and slide along it. Each mate then takes away what it
// forbids.
static pairing pair_up(const mechanism_reader *reader, int first, int second)
{
    pairing pair = {.parts = {first, second}};
    find_axis(reader, &pair);
    pair.turns = pair.radius > 0;
    pair.slides = vec_length(pair.axis) > 0;
    for (int i = 0; i < reader->mates.count; i++) {
        const sim_mate *mate = &reader->mates.items[i];
        if (!is_between(mate, pair.parts)) {
            continue;
        }
        bool along = are_parallel(mate->direction, pair.axis);
        if (mate->type == CM_AGAINST) {
            pair.turns = pair.turns && along;
            pair.slides = pair.slides && fabs(vec_dot(mate->direction, pair.axis)) < SAME_DIRECTION;
        } else {
            pair.turns &=
                (along || mate->type == CM_BALL) &&
                vec_length(vec_across(vec_sub(centre_of(reader, mate), pair.point), pair.axis)) < SAME_PLACE;
            pair.slides = pair.slides && along && mate->type == CM_CONCENTRIC;
        }
    }
    return pair;
}

// Numbers a part's body when it is first met.
static int body_of(mechanism_reader *reader, int part)
{
    mechanism *linkage = reader->linkage;
    if (reader->view->state.fixed[part] || part == reader->largest) {
        reader->is_grounded = true;
        return 0;
    }
    for (int body = 1; body < linkage->body_count; body++) {
        if (linkage->body_parts[body] == part) {
            return body;
        }
    }
    linkage->body_parts[linkage->body_count] = part;
    return linkage->body_count++;
}

static int site_for(mechanism *linkage, const pairing *pair, int joint, int end)
{
    for (int i = 0; i < linkage->site_count; i++) {
        const mechanism_site *site = &linkage->sites[i];
        if (site->part == pair->parts[end] && are_parallel(site->axis, pair->axis) &&
            vec_length(vec_across(vec_sub(pair->point, site->point), site->axis)) < SAME_PLACE) {
            return i;
        }
    }
    assert(linkage->site_count < MECHANISM_MOST_SITES);
    linkage->sites[linkage->site_count] = (mechanism_site){pair->parts[end],
                                                           linkage->as_read[joint].bodies[end],
                                                           joint,
                                                           end,
                                                           pair->point,
                                                           pair->axis,
                                                           pair->radius,
                                                           .partner = -1};
    return linkage->site_count++;
}

// A pin that could also slide stays where it is along its axis. Parts that cannot move apart are a slide
// that is held.
static void add_joint(mechanism_reader *reader, const pairing *pair)
{
    mechanism *linkage = reader->linkage;
    assert(linkage->joint_count < MECHANISM_MOST_JOINTS);
    int index = linkage->joint_count++;
    bool has_axis = vec_length(pair->axis) > 0;
    cm_design_joint *joint = &linkage->as_read[index];
    if (pair->turns) {
        *joint = cm_default_design_joint(has_axis ? CM_DESIGN_REVOLUTE : CM_DESIGN_SPHERICAL);
    } else {
        *joint = cm_default_design_joint(CM_DESIGN_TRANSLATIONAL);
    }
    joint->weights.q[0] = pair->turns || pair->slides ? 1 : 0;
    for (int end = 0; end < 2; end++) {
        joint->bodies[end] = body_of(reader, pair->parts[end]);
        joint->attach[end] = pair->point;
        joint->frames[end] = has_axis ? quat_between(vec_axis(2), pair->axis) : quat_identity();
        linkage->parts[index][end] = pair->parts[end];
        linkage->sites_of[index][end] = pair->turns ? site_for(linkage, pair, index, end) : -1;
    }
    linkage->joints[index] = *joint;
}

static bool are_joined(const mechanism *linkage, int a, int b)
{
    bool joined = false;
    for (int i = 0; i < linkage->joint_count; i++) {
        int side = linkage->parts[i][0] != a;
        if (linkage->parts[i][side] == a && linkage->parts[i][1 - side] == b) {
            joined = true;
        }
    }
    return joined;
}

static bool read_joints_of(mechanism_reader *reader, int part, error *out_error)
{
    sim_list_mates(reader->simulation, part, &reader->mates);
    for (int i = 0; i < reader->mates.count; i++) {
        const sim_mate *mate = &reader->mates.items[i];
        int other = mate->parts[mate->parts[0] == part];
        if (mate->joint >= 0) {
            return FAIL(out_error, "%s has a joint from the scene file, which a change would break",
                        part_label(reader->assembly, part));
        }
        pairing pair = pair_up(reader, other, part);
        if ((pair.radius == 0 && vec_length(pair.axis) == 0) || part_is_tool(reader->assembly, other) ||
            are_joined(reader->linkage, part, other)) {
            continue;
        }
        if (reader->linkage->joint_count == MECHANISM_MOST_JOINTS ||
            reader->linkage->body_count > MECHANISM_MOST_JOINTS) {
            return FAIL(out_error, "the mechanism has more than %d joints; fix the parts that stand still",
                        MECHANISM_MOST_JOINTS);
        }
        add_joint(reader, &pair);
    }
    return true;
}

static bool read_bodies(mechanism_reader *reader, int part, error *out_error)
{
    mechanism *linkage = reader->linkage;
    *linkage = (mechanism){.body_count = 1, .body_parts = {-1}};
    body_of(reader, part);
    bool ok = true;
    for (int body = 1; body < linkage->body_count && ok; body++) {
        ok = read_joints_of(reader, linkage->body_parts[body], out_error);
    }
    for (int body = 0; body < linkage->body_count; body++) {
        linkage->motions[body] = pose_identity();
    }
    return ok;
}

static void relate_site(mechanism *linkage, int index)
{
    mechanism_site *site = &linkage->sites[index];
    int other = -1;
    bool has_more = false;
    for (int i = 0; i < 2 * linkage->joint_count; i++) {
        int other_site = linkage->sites_of[i / 2][i % 2];
        if (linkage->parts[i / 2][i % 2] == site->part && other_site != index) {
            if (other_site < 0 || (other >= 0 && other_site != other)) {
                has_more = true;
            }
            other = other_site;
        }
    }
    site->can_move = site->body == 0 || has_more || other >= 0;
    if (site->body != 0 && !has_more && other >= 0 && are_parallel(site->axis, linkage->sites[other].axis)) {
        site->partner = other;
    }
}

bool mechanism_read(sim *simulation, int part, mechanism *out_mechanism, error *out_error)
{
    const sim_view *view = sim_look(simulation);
    mechanism_reader reader = {simulation, view, &view->scene->assembly, .largest = -1,
                               .linkage = out_mechanism};
    bool ok = read_bodies(&reader, part, out_error);
    if (ok && !reader.is_grounded && out_mechanism->joint_count > 0) {
        reader.largest = part;
        for (int body = 1; body < out_mechanism->body_count; body++) {
            int other = out_mechanism->body_parts[body];
            if (part_shape(reader.assembly, other)->volume >
                part_shape(reader.assembly, reader.largest)->volume) {
                reader.largest = other;
            }
        }
        ok = read_bodies(&reader, reader.largest == part ? out_mechanism->body_parts[2] : part, out_error);
    }
    free(reader.mates.items);
    bool can_vary = false;
    for (int i = 0; i < out_mechanism->site_count; i++) {
        relate_site(out_mechanism, i);
        can_vary = can_vary || out_mechanism->sites[i].can_move;
    }
    return ok && (can_vary || FAIL(out_error, "%s is no moving part of a mechanism with pins or balls",
                                   part_label(reader.assembly, part)));
}
