#include "planning/paths/bodies.h"

// A screw is a set screw if its head is no wider than this share of its thread.
#define WIDEST_SET_SCREW 1.1

// It presses on what its tip would meet within this many millimetres.
#define SET_SCREW_REACH 0.5

static void add_part(body_table *bodies, int index, int part)
{
    const fitter_scene *scene = bodies->planning->scene;
    rigid_body *body = &bodies->items[index];
    const assembly_node *node = &scene->assembly.nodes.items[body->node];
    bool is_main = part == node->first_part;
    if (!node->is_part && body->parts.count > 0) {
        is_main = part_shape(&scene->assembly, part)->volume >
                  part_shape(&scene->assembly, body->main_part)->volume;
    }
    if (is_main || body->parts.count == 0) {
        body->main_part = part;
        body->role = scene->start.roles[part];
    }
    PUSH(body->parts, part);
    body->box = box_union(body->box, scene_box(scene, &scene->start, part, 1));
    body->is_fixed = body->is_fixed || scene->start.fixed[part];
    bodies->by_part[part] = index;
}

static int add_body(body_table *bodies, int node)
{
    return PUSH(*bodies, (rigid_body){.node = node, .box = box_empty()});
}

static void attach(body_table *bodies, attachment_kind kind, const int parts[2], const sim_thread *thread)
{
    const int ends[2] = {bodies->by_part[parts[0]], bodies->by_part[parts[1]]};
    if (ends[0] < 0 || ends[1] < 0 || ends[0] == ends[1]) {
        return;
    }
    for (int side = 0; side < 2; side++) {
        PUSH(bodies->items[ends[side]].attachments, (attachment){kind, ends[1 - side], side, thread});
    }
}

// A plain rod through a nut may or may not be threaded, so that is left to the setting.
static bool is_surely_a_thread(const fitter_scene *scene, const sim_thread *thread)
{
    return scene->settings.threads || thread->is_modelled ||
           scene->start.roles[thread->parts[1]] == HARDWARE_SCREW;
}

// Friction is no part of contact, so a shaft would slide out from under a set screw that is tight on it.
static void attach_set_screws(body_table *bodies)
{
    const fitter_scene *scene = bodies->planning->scene;
    collision_world *world = planning_copy_world(bodies->planning, NULL);
    bool *is_ignored = NEW(bool, scene->assembly.parts.count);
    for (int i = 0; i < bodies->planning->threads.count; i++) {
        const int *ends = bodies->planning->threads.items[i].parts;
        const fastener *screw = scene_fastener(scene, &scene->start, ends[1]);
        if (screw->kind != SCREW_FASTENER || screw->head_radius > WIDEST_SET_SCREW * screw->diameter / 2) {
            continue;
        }
        pose3d head = pose_mul(scene->start.poses[ends[1]], screw->head);
        ray axis = {head.position, quat_rotate(head.rotation, vec(0, 0, -1))};
        box3d box = box_moved(part_shape(&scene->assembly, ends[1])->box, pose_inverse(screw->head));
        is_ignored[ends[1]] = true;
        int pressed = collision_cast_ray(world, axis, SET_SCREW_REACH - box.min.z, is_ignored);
        is_ignored[ends[1]] = false;
        if (pressed >= 0 && pressed != ends[0]) {
            attach(bodies, ATTACHED_BY_SET_SCREW, (int[]){ends[1], pressed}, NULL);
        }
    }
    free(is_ignored);
    collision_destroy(world);
}

static bool is_endless(const cm_joint_def *joint)
{
    bool has_end = isfinite(joint->travel.max);
    switch (joint->type) {
    case CM_TRANSLATIONAL:
    case CM_CYLINDRICAL:
    case CM_SCREW:
        return !has_end || !isfinite(joint->travel.min);
    case CM_PLANAR:
        return !has_end;
    case CM_DISTANCE:
        return !has_end && joint->length == 0;
    default:
        return joint->type == CM_GEAR;
    }
}

static void add_units(body_table *bodies)
{
    const planning_scene *planning = bodies->planning;
    const cad_assembly *assembly = planning_assembly(planning);
    int *successors = NEW(int, assembly->nodes.count); // by unit: one more than its body's number, or zero
    for (int part = 0; part < assembly->parts.count; part++) {
        if (!planning_has_part(planning, part) || bodies->by_part[part] >= 0) {
            continue;
        }
        int unit = planning->scene->start.units[part];
        if (successors[unit] == 0) {
            successors[unit] = add_body(bodies, unit) + 1;
        }
        add_part(bodies, successors[unit] - 1, part);
    }
    free(successors);
}

static void find_neighbours(body_table *bodies)
{
    const sim_mate_list *mates = &bodies->planning->mates;
    for (int i = 0; i < mates->count; i++) {
        int first = bodies->by_part[mates->items[i].parts[0]];
        int second = bodies->by_part[mates->items[i].parts[1]];
        if (first >= 0 && second >= 0 && first != second) {
            list_include(&bodies->items[first].neighbours, second);
            list_include(&bodies->items[second].neighbours, first);
        }
    }
}

body_table bodies_create(const planning_scene *planning, int node)
{
    int part_count = planning_assembly(planning)->parts.count;
    body_table bodies = {.planning = planning, .by_part = NEW(int, part_count)};
    for (int part = 0; part < part_count; part++) {
        bodies.by_part[part] = -1;
    }
    if (node >= 0) {
        int_list parts = {0};
        planning_list_parts(planning, node, &parts);
        int first = add_body(&bodies, node);
        for (int i = 0; i < parts.count; i++) {
            add_part(&bodies, first, parts.items[i]);
        }
        free(parts.items);
    }
    add_units(&bodies);
    for (int i = 0; i < planning->threads.count; i++) {
        const sim_thread *thread = &planning->threads.items[i];
        if (is_surely_a_thread(planning->scene, thread)) {
            attach(&bodies, ATTACHED_BY_THREAD, thread->parts, thread);
        }
    }
    for (int i = 0; i < planning->mates.count; i++) {
        if (planning->mates.items[i].joint >= 0) {
            const cm_joint_def *joint = &planning->scene->joints.items[planning->mates.items[i].joint].def;
            attach(&bodies, is_endless(joint) ? ATTACHED_BY_ENDLESS_JOINT : ATTACHED_BY_JOINT,
                   planning->mates.items[i].parts, NULL);
        }
    }
    attach_set_screws(&bodies);
    find_neighbours(&bodies);
    bodies_find_motions(&bodies);
    return bodies;
}

void bodies_free(body_table *bodies)
{
    for (int i = 0; i < bodies->count; i++) {
        free(bodies->items[i].parts.items);
        free(bodies->items[i].attachments.items);
        free(bodies->items[i].neighbours.items);
        free(bodies->items[i].directions.items);
        free(bodies->items[i].axes.items);
    }
    free(bodies->items);
    free(bodies->by_part);
    *bodies = (body_table){0};
}

int_list bodies_parts(const body_table *bodies, const int_list *group)
{
    int_list parts = {0};
    for (int i = 0; i < group->count; i++) {
        const int_list *members = &bodies->items[group->items[i]].parts;
        for (int k = 0; k < members->count; k++) {
            PUSH(parts, members->items[k]);
        }
    }
    return parts;
}

bool bodies_may_be_lifted(const body_table *bodies, const int_list *group)
{
    int_list parts = bodies_parts(bodies, group);
    bool is_light = scene_may_be_lifted(bodies->planning->scene, &parts);
    free(parts.items);
    return is_light;
}

int_list bodies_of_parts(const body_table *bodies, const int_list *parts)
{
    int_list group = {0};
    for (int i = 0; i < parts->count; i++) {
        list_include(&group, bodies->by_part[parts->items[i]]);
    }
    list_sort(&group);
    return group;
}

int bodies_largest(const body_table *bodies, const int_list *group, int excluded)
{
    int largest = -1;
    for (int i = 0; i < group->count; i++) {
        int body = group->items[i];
        if (body != excluded &&
            (largest < 0 || box_radius(bodies->items[body].box) > box_radius(bodies->items[largest].box))) {
            largest = body;
        }
    }
    return largest;
}

bool body_is_fastening(const rigid_body *body)
{
    return body->role == HARDWARE_SCREW || body->role == HARDWARE_NUT || body->role == HARDWARE_WASHER ||
           body->role == HARDWARE_RETAINING_RING;
}

bool attachment_can_be_undone(const attachment *tie)
{
    if (tie->kind == ATTACHED_BY_THREAD) {
        return tie->thread->can_turn[tie->side];
    }
    return tie->kind == ATTACHED_BY_SET_SCREW && tie->side == 0;
}
