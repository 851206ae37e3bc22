// Threads: a fastener holds until it is turned out, and advances by its pitch.

#include "sim/state.h"

// A thread takes hold when it is engaged by the first length, and lets go at the second.
#define TAKES_HOLD 0.3
#define LETS_GO 0.05

// In the world, with z along the thread.
static pose3d frame_of(const scene_state *state, const screw_thread *thread)
{
    return pose_mul(state->poses[thread->fastener], pose_along(thread->form.origin, thread->form.axis));
}

// The heights of the ends of one side's cylinder along the thread, the lower first.
static void measure_span(const fitter_scene *scene, const scene_state *state, const screw_thread *thread,
                         int side, double out_span[2])
{
    cm_surface_def cylinder = sim_mate_surface(scene, &thread->mate, side);
    pose3d pose = pose_relative(frame_of(state, thread), state->poses[thread->mate.parts[side]]);
    double first = pose_apply(pose, cylinder.origin).z;
    double second = pose_apply(pose, vec_add_scaled(cylinder.origin, cylinder.axis, cylinder.length)).z;
    out_span[0] = lesser(first, second);
    out_span[1] = greater(first, second);
}

// How far the two would have to part, by the shorter way, for the shank to leave the bore.
static double engaged_length(const sim_view *view, const screw_thread *thread)
{
    double bore[2];
    double shank[2];
    measure_span(view->scene, &view->state, thread, BORE_SIDE, bore);
    measure_span(view->scene, &view->state, thread, SHAFT_SIDE, shank);
    return lesser(bore[1] - shank[0], shank[1] - bore[0]);
}

void threads_allow(sim *simulation, const sim_mate *mate)
{
    if (!simulation->world) {
        return;
    }
    int side = thread_mate_side(simulation->view.scene, &simulation->view.state, mate);
    if (side >= 0) {
        collision_allow_threads(simulation->world, mate->parts[side], mate->parts[1 - side]);
    }
}

static int partner_of(const screw_thread *thread)
{
    return sim_mate_partner(&thread->mate, thread->fastener);
}

static bool is_turned_by(const sim_view *view, const screw_thread *thread, int part)
{
    bool is_either = part == thread->fastener || part == partner_of(thread);
    return is_either && thread_part_can_turn(view->scene, &view->state, thread->fastener, part);
}

const screw_thread *threads_turned_by(const sim *simulation, int part)
{
    for (int i = 0; i < simulation->threads.engaged.count; i++) {
        if (is_turned_by(&simulation->view, &simulation->threads.engaged.items[i], part)) {
            return &simulation->threads.engaged.items[i];
        }
    }
    return NULL;
}

sim_thread sim_describe_thread(const fitter_scene *scene, const scene_state *state, const sim_mate *mate,
                               int turned_part, thread_form form)
{
    const screw_thread thread = {.mate = *mate, .fastener = turned_part, .form = form};
    pose3d frame = frame_of(state, &thread);
    sim_thread entry = {.origin = frame.position,
                        .axis = quat_rotate(frame.rotation, vec_axis(2)),
                        .lead = form.hand * form.pitch,
                        .is_modelled = thread_mate_fits(scene, state, mate)};
    for (int side = 0; side < 2; side++) {
        int part = mate->parts[side];
        const thread_form *own_form = scene_surface_thread(scene, state, part, mate->surfaces[side]);
        entry.parts[side] = part;
        entry.can_turn[side] = thread_part_can_turn(scene, state, turned_part, part);
        entry.is_modelled = entry.is_modelled && own_form && own_form->modelled;
        measure_span(scene, state, &thread, side, entry.spans[side]);
    }
    return entry;
}

void sim_list_threads(const sim *simulation, sim_thread_list *threads)
{
    const sim_view *view = &simulation->view;
    for (int i = 0; i < simulation->threads.engaged.count; i++) {
        const screw_thread *thread = &simulation->threads.engaged.items[i];
        PUSH(*threads,
             sim_describe_thread(view->scene, &view->state, &thread->mate, thread->fastener, thread->form));
    }
}

int threads_worked_part(sim *simulation, int hand)
{
    if (!is_holding(simulation, hand)) {
        return -1;
    }
    int part = simulation->view.hands[hand].parts.items[0];
    if (!part_is_tool(assembly_of(simulation), part)) {
        return part;
    }
    part = part_working_end(assembly_of(simulation), part);
    cm_constraint_list constraints = parts_constraints(simulation, part);
    for (int i = 0; i < constraints.count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        if (mate.joint == NOT_A_JOINT || mate.joint == SEAT_JOINT) {
            return sim_mate_partner(&mate, part);
        }
    }
    return -1;
}

static void join(sim *simulation, screw_thread *thread)
{
    int other = partner_of(thread);
    cm_joint_def def = cm_default_joint_def(thread->turns ? CM_SCREW : CM_RIGID);
    def.objects[0] = simulation->parts.objects[other];
    def.objects[1] = simulation->parts.objects[thread->fastener];
    def.frames[0] =
        pose_relative(simulation->view.state.poses[other], frame_of(&simulation->view.state, thread));
    def.frames[1] = pose_along(thread->form.origin, thread->form.axis);
    def.pitch = thread->form.hand * thread->form.pitch;
    def.user_data = own_joint_data(THREAD_JOINT);
    cm_remove_constraint(simulation->manager, thread->joint);

    // A joint that the manager refuses is left out, and its thread is then dropped in the next round.
    if (cm_add_joint(simulation->manager, &def, &thread->joint) != CM_OK) {
        mates_announce(simulation, SIM_REFUSED, &thread->mate);
    }
    simulation->hands.regrasp = true;
}

// Its seat would hold a fastener from backing out. Contact still stops it there.
static void unseat(sim *simulation, const screw_thread *thread, int part)
{
    history_touch(simulation, part);
    cm_constraint_list constraints = parts_constraints(simulation, part);
    for (int i = 0; i < constraints.count && is_turned_by(&simulation->view, thread, part); i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        if (mate.joint == NOT_A_JOINT && mate.type != CM_CONCENTRIC &&
            !part_is_tool(assembly_of(simulation), sim_mate_partner(&mate, part))) {
            cm_remove_constraint(simulation->manager, constraints.items[i]);
        }
    }
}

// Of an object or, given a null id, of all.
static void add_prospects(sim *simulation, cm_object_id object)
{
    cm_constraint_list constraints;
    sim_require_ok(simulation, cm_get_constraints(simulation->manager, object, &constraints));
    for (int i = 0; i < constraints.count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        screw_thread thread = {.mate = mate};
        if (thread_mate_holds(simulation->view.scene, &simulation->view.state, &simulation->threads.holes,
                              &mate, &thread.fastener, &thread.form) &&
            !threads_turned_by(simulation, thread.fastener)) {
            PUSH(simulation->threads.prospects.threads, thread);
        }
    }
}

static void engage_prospects(sim *simulation, bool announces)
{
    for (int i = 0; i < simulation->threads.prospects.threads.count; i++) {
        screw_thread thread = simulation->threads.prospects.threads.items[i];
        if (threads_turned_by(simulation, thread.fastener) ||
            engaged_length(&simulation->view, &thread) <= TAKES_HOLD) {
            continue;
        }
        unseat(simulation, &thread, thread.mate.parts[0]);
        unseat(simulation, &thread, thread.mate.parts[1]);
        join(simulation, &thread);
        PUSH(simulation->threads.engaged, thread);
        if (announces) {
            sim_add_event(simulation, SIM_THREADED, thread.fastener, partner_of(&thread), thread.mate.point);
        }
    }
}

// A hand goes in and out with the fastener that it turns.
static void follow_advance(sim *simulation, int hand, int part, screw_thread *thread)
{
    sim_hand *holder = &simulation->view.hands[hand];
    vec3d axis = quat_rotate(frame_of(&simulation->view.state, thread).rotation, vec_axis(2));
    pose3d pose = simulation->view.state.poses[part];
    vec3d place = pose_apply(pose, box_centre(part_shape(assembly_of(simulation), part)->box));
    if (thread->turns && !simulation->hands.grasps[hand].loose) {
        double advance = vec_dot(vec_sub(place, thread->place), axis);
        holder->hand_from_part.position = vec_add_scaled(holder->hand_from_part.position,
                                                         quat_unrotate(holder->pose.rotation, axis), advance);
    }
    thread->place = place;
}

// Returns whether it still holds.
static bool tend(sim *simulation, screw_thread *thread, const int worked_parts[SIM_HANDS])
{
    if (cm_get_constraint(simulation->manager, thread->joint, &(cm_constraint_info){0}) != CM_OK) {
        return false;
    }
    bool turns = false;
    for (int hand = 0; hand < SIM_HANDS && !turns; hand++) {
        turns = is_turned_by(&simulation->view, thread, worked_parts[hand]);
        if (turns) {
            follow_advance(simulation, hand, worked_parts[hand], thread);
        }
    }
    if (!simulation->view.settings.threads ||
        (turns && engaged_length(&simulation->view, thread) <= LETS_GO)) {
        if (turns) {
            sim_add_event(simulation, SIM_UNTHREADED, thread->fastener, partner_of(thread),
                          frame_of(&simulation->view.state, thread).position);
        }
        cm_remove_constraint(simulation->manager, thread->joint);
        simulation->hands.regrasp = true;
        simulation->mates.revision++;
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
    if (simulation->threads.engaged.count == 0) {
        return;
    }
    const int worked_parts[SIM_HANDS] = {threads_worked_part(simulation, 0),
                                         threads_worked_part(simulation, 1)};
    for (int i = simulation->threads.engaged.count - 1; i >= 0; i--) {
        if (!tend(simulation, &simulation->threads.engaged.items[i], worked_parts)) {
            simulation->threads.engaged.items[i] =
                simulation->threads.engaged.items[--simulation->threads.engaged.count];
        }
    }
}

void threads_update(sim *simulation)
{
    tend_all(simulation);
    if (!simulation->view.settings.threads) {
        return;
    }
    thread_prospects *cache = &simulation->threads.prospects;
    if (cache->mate_revision != simulation->mates.revision ||
        cache->movable_count != simulation->hands.movable_objects.count) {
        cache->threads.count = 0;
        cache->mate_revision = simulation->mates.revision;
        cache->movable_count = simulation->hands.movable_objects.count;
        for (int i = 0; i < simulation->hands.movable_objects.count; i++) {
            add_prospects(simulation, simulation->hands.movable_objects.items[i]);
        }
    }
    engage_prospects(simulation, true);
}

void threads_engage(sim *simulation, const int_list *parts)
{
    tend_all(simulation);
    if (!simulation->view.settings.threads) {
        return;
    }
    simulation->threads.prospects.threads.count = 0;
    simulation->threads.prospects.movable_count = -1;
    if (!parts) {
        add_prospects(simulation, (cm_object_id){0});
    }
    for (int i = 0; parts && i < parts->count; i++) {
        if (simulation->view.state.present[parts->items[i]]) {
            add_prospects(simulation, simulation->parts.objects[parts->items[i]]);
        }
    }
    engage_prospects(simulation, false);
}

void threads_free(threading *threads)
{
    free(threads->engaged.items);
    free(threads->prospects.threads.items);
    free(threads->holes.list.items);
}
