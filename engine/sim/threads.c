// Threads: a fastener holds until it is turned out, and advances by its pitch.

#include "sim/state.h"

// A thread takes hold when it is engaged by the first length, and lets go at the second.
#define TAKES_HOLD 0.3
#define LETS_GO 0.05

// A bore that is wider than the shank by more than this is a clearance hole.
#define TAPPED_SLACK 0.05

typedef struct span {
    double from, to;
} span;

static const cm_surface_def *surface_of(const assembly *whole, int part, int surface)
{
    return &part_shape(whole, part)->surfaces.items[surface];
}

// The heights of a cylinder's ends along a frame's z.
static span span_in(pose3d frame, pose3d pose, const cm_surface_def *cylinder)
{
    double first = pose_unapply(frame, pose_apply(pose, cylinder->origin)).z;
    double second =
        pose_unapply(frame,
                     pose_apply(pose, vec_add_scaled(cylinder->origin, cylinder->axis, cylinder->length)))
            .z;
    return (span){lesser(first, second), greater(first, second)};
}

static bool is_round(pose3d head, pose3d pose, const cm_surface_def *bore, double radius)
{
    vec3d origin = pose_unapply(head, pose_apply(pose, bore->origin));
    return bore->type == CM_CYLINDER && bore->hollow && bore->radius < 1.35 * radius &&
           hypot(origin.x, origin.y) < 0.1 * radius &&
           fabs(quat_unrotate(head.rotation, quat_rotate(pose.rotation, bore->axis)).z) > 0.999;
}

// As a bolt was designed, the last bore along it is tapped, unless that is a clearance hole or the bolt has a
// nut.
static void find_tapped_hole(sim *simulation, int bolt)
{
    const assembly *whole = assembly_of(simulation);
    const fastener *known = fastener_of(simulation, bolt);
    pose3d head = pose_mul(whole->parts.items[bolt].design, known->head);
    double tip = mesh_box(&part_shape(whole, bolt)->mesh, pose_inverse(known->head)).min.z;
    tapped_hole found = {-1, -1};
    double deepest = 0;
    for (int part = 0; part < loaded_part_count(whole); part++) {
        const assembly_part *other = &whole->parts.items[part];
        for (int i = 0; part != bolt && box_overlaps(other->box, whole->parts.items[bolt].box) &&
                        i < part_shape(whole, part)->surfaces.count;
             i++) {
            const cm_surface_def *bore = surface_of(whole, part, i);
            span own = span_in(head, other->design, bore);
            if (!is_round(head, other->design, bore, known->diameter / 2) || own.to < tip + TAKES_HOLD) {
                continue;
            }
            if (fastener_of(simulation, part)->kind == NUT_FASTENER) {
                return;
            }
            if (own.to < deepest) {
                deepest = own.to;
                found = bore->radius <= known->diameter / 2 + TAPPED_SLACK ? (tapped_hole){other->shape, i}
                                                                           : (tapped_hole){-1, -1};
            }
        }
    }
    PUSH(simulation->tapped, found);
}

static void find_tapped_holes(sim *simulation)
{
    for (int part = 0; part < loaded_part_count(assembly_of(simulation)); part++) {
        if (fastener_of(simulation, part)->kind && fastener_of(simulation, part)->kind != NUT_FASTENER) {
            find_tapped_hole(simulation, part);
        }
    }
    simulation->knows_tapped = true;
}

// The fastener whose thread a concentric mate is, or -1.
static int fastener_in(const sim *simulation, const sim_mate *mate)
{
    if (mate->joint != NOT_A_JOINT || mate->type != CM_CONCENTRIC) {
        return -1;
    }
    if (fastener_of(simulation, mate->parts[0])->kind == NUT_FASTENER) {
        return mate->parts[0];
    }
    int shape = assembly_of(simulation)->parts.items[mate->parts[0]].shape;
    for (int i = 0; i < simulation->tapped.count && fastener_of(simulation, mate->parts[1])->kind; i++) {
        if (simulation->tapped.items[i].shape == shape &&
            simulation->tapped.items[i].surface == mate->surfaces[0]) {
            return mate->parts[1];
        }
    }
    return -1;
}

static pose3d head_of(const sim *simulation, int part)
{
    return pose_mul(simulation->view.state.poses[part], fastener_of(simulation, part)->head);
}

// How far the two would have to part, by the shorter way, for the shank to leave the bore. A bolt's head bars
// one way.
static double engaged_length(const sim *simulation, const screw_thread *thread)
{
    span spans[2];
    for (int side = 0; side < 2; side++) {
        int part = thread->mate.parts[side];
        spans[side] = span_in(head_of(simulation, thread->fastener), simulation->view.state.poses[part],
                              surface_of(assembly_of(simulation), part, thread->mate.surfaces[side]));
    }
    return lesser(spans[0].to - spans[1].from, spans[1].to - spans[0].from);
}

static bool is_in(const screw_thread *thread, int part)
{
    return thread->mate.parts[0] == part || thread->mate.parts[1] == part;
}

static const screw_thread *thread_of(const sim *simulation, int part)
{
    for (int i = 0; i < simulation->threads.count && fastener_of(simulation, part)->kind; i++) {
        if (is_in(&simulation->threads.items[i], part)) {
            return &simulation->threads.items[i];
        }
    }
    return NULL;
}

bool is_threaded(const sim *simulation, int part)
{
    return thread_of(simulation, part);
}

double sim_thread_left(const sim *simulation, int part)
{
    return is_threaded(simulation, part) ? engaged_length(simulation, thread_of(simulation, part)) : 0;
}

int part_worked_by(sim *simulation, int hand)
{
    if (!is_holding(simulation, hand)) {
        return -1;
    }
    int part = simulation->view.hands[hand].parts.items[0];
    if (!is_tool(assembly_of(simulation), part)) {
        return part;
    }
    part -= assembly_of(simulation)->parts.items[part].role == ROLE_RATCHET;
    cm_constraint_list attached;
    require_ok(simulation, cm_get_constraints(simulation->manager, simulation->objects[part], &attached));
    for (int i = 0; i < attached.count; i++) {
        sim_mate mate = describe_constraint(simulation, attached.items[i]);
        if (mate.joint == NOT_A_JOINT) {
            return mate.parts[mate.parts[0] == part];
        }
    }
    return -1;
}

static void join(sim *simulation, screw_thread *thread)
{
    int other = thread->mate.parts[thread->mate.parts[0] == thread->fastener];
    cm_joint_def def = cm_default_joint_def(thread->turns ? CM_SCREW : CM_RIGID);
    def.objects[0] = simulation->objects[other];
    def.objects[1] = simulation->objects[thread->fastener];
    def.frames[0] = pose_relative(simulation->view.state.poses[other], head_of(simulation, thread->fastener));
    def.frames[1] = fastener_of(simulation, thread->fastener)->head;
    def.pitch = fastener_of(simulation, thread->fastener)->pitch;
    def.user_data = own_joint_data(THREAD_JOINT);
    cm_remove_constraint(simulation->manager, thread->joint);
    cm_add_joint(simulation->manager, &def, &thread->joint);
    charge_for_change(simulation);
    simulation->regrasp = true;
}

// Its seat would hold a fastener from backing out. Contact still stops it there.
static void unseat(sim *simulation, int part)
{
    history_touch(simulation, part);
    cm_constraint_list attached;
    require_ok(simulation, cm_get_constraints(simulation->manager, simulation->objects[part], &attached));
    for (int i = 0; i < attached.count && fastener_of(simulation, part)->kind; i++) {
        sim_mate mate = describe_constraint(simulation, attached.items[i]);
        if (mate.joint == NOT_A_JOINT && mate.type != CM_CONCENTRIC &&
            !is_tool(assembly_of(simulation), mate.parts[mate.parts[0] == part])) {
            cm_remove_constraint(simulation->manager, attached.items[i]);
        }
    }
}

static void engage(sim *simulation, cm_object_id object, bool announced)
{
    cm_constraint_list attached;
    require_ok(simulation, cm_get_constraints(simulation->manager, object, &attached));
    int first = simulation->threads.count;
    for (int i = 0; i < attached.count; i++) {
        screw_thread found = {.mate = describe_constraint(simulation, attached.items[i])};
        found.fastener = fastener_in(simulation, &found.mate);
        if (found.fastener >= 0 && !is_threaded(simulation, found.fastener) &&
            engaged_length(simulation, &found) > TAKES_HOLD) {
            PUSH(simulation->threads, found);
        }
    }
    for (screw_thread *thread = simulation->threads.items + first; first++ < simulation->threads.count;
         thread++) {
        unseat(simulation, thread->mate.parts[0]);
        unseat(simulation, thread->mate.parts[1]);
        join(simulation, thread);
        if (announced) {
            add_event(simulation, SIM_THREADED, thread->fastener,
                      thread->mate.parts[thread->mate.parts[0] == thread->fastener], thread->mate.point);
        }
    }
}

// A hand goes in and out with the fastener that it turns.
static void follow_advance(sim *simulation, int hand, int part, screw_thread *thread)
{
    sim_hand *holder = &simulation->view.hands[hand];
    pose3d head = head_of(simulation, part);
    vec3d axis = quat_rotate(head.rotation, vec_axis(2));
    double advance = thread->turns && !simulation->grasps[hand].loose
                         ? vec_dot(vec_sub(head.position, thread->place), axis)
                         : 0;
    holder->hand_from_part.position =
        vec_add_scaled(holder->hand_from_part.position, quat_unrotate(holder->pose.rotation, axis), advance);
    thread->place = head.position;
}

// Returns whether it still holds.
static bool tend(sim *simulation, screw_thread *thread, const int worked[SIM_HANDS])
{
    if (cm_get_constraint(simulation->manager, thread->joint, &(cm_constraint_info){0}) != CM_OK) {
        return false;
    }
    bool turns = false;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (!turns && is_in(thread, worked[hand]) && fastener_of(simulation, worked[hand])->kind) {
            follow_advance(simulation, hand, worked[hand], thread);
            turns = true;
        }
    }
    if (!simulation->view.settings.threads || (turns && engaged_length(simulation, thread) <= LETS_GO)) {
        if (turns) {
            add_event(simulation, SIM_UNTHREADED, thread->fastener,
                      thread->mate.parts[thread->mate.parts[0] == thread->fastener],
                      head_of(simulation, thread->fastener).position);
        }
        cm_remove_constraint(simulation->manager, thread->joint);
        simulation->regrasp = true;
        simulation->mate_revision++;
        return false;
    }
    if (turns != thread->turns) {
        thread->turns = turns;
        join(simulation, thread);
    }
    return true;
}

static void tend_all(sim *simulation)
{
    if (!simulation->view.settings.threads && simulation->threads.count == 0) {
        return;
    }
    if (!simulation->knows_tapped) {
        find_tapped_holes(simulation);
    }
    const int worked[SIM_HANDS] = {part_worked_by(simulation, 0), part_worked_by(simulation, 1)};
    for (int i = simulation->threads.count - 1; i >= 0; i--) {
        if (!tend(simulation, &simulation->threads.items[i], worked)) {
            simulation->threads.items[i] = simulation->threads.items[--simulation->threads.count];
        }
    }
}

void update_threads(sim *simulation)
{
    tend_all(simulation);
    for (int i = 0; i < simulation->movable.count && simulation->view.settings.threads; i++) {
        engage(simulation, simulation->movable.items[i], true);
    }
}

void engage_threads(sim *simulation, const int_list *parts)
{
    tend_all(simulation);
    if (!simulation->view.settings.threads) {
        return;
    }
    if (!parts) {
        engage(simulation, (cm_object_id){0}, false);
    }
    for (int i = 0; parts && i < parts->count; i++) {
        if (simulation->view.state.present[parts->items[i]]) {
            engage(simulation, simulation->objects[parts->items[i]], false);
        }
    }
}
