// Making and breaking mates.

#include "sim/state.h"

#include <string.h>

// What it costs to describe and sift one candidate, outside the manager.
enum {
    CANDIDATE_WORK = 30
};

// Parts that have moved less than this, in all, are not searched round again.
#define STILL LINEAR_SLOP

// After a costly search, that distance is this share of the linear tolerance.
#define COSTLY_SEARCH_SHARE 0.25

sim_mate describe_mate(sim *simulation, const cm_mate *mate)
{
    return (sim_mate){
        NOT_A_JOINT,
        mate->type,
        {part_of(simulation, mate->pair.objects[0]), part_of(simulation, mate->pair.objects[1])},
        {(int)mate->surface_data[0], (int)mate->surface_data[1]},
        mate->point,
        mate->direction};
}

static sim_mate describe_own_joint(sim *simulation, const cm_joint_def *def)
{
    int parts[2] = {part_of(simulation, def->objects[1]), part_of(simulation, def->objects[0])};
    pose3d frame = pose_mul(simulation->view.state.poses[parts[0]], def->frames[1]);
    return (sim_mate){.joint = def->user_data == own_joint_data(THREAD_JOINT) ? THREAD_JOINT : RATCHET_JOINT,
                      .parts = {parts[0], parts[1]},
                      .surfaces = {-1, -1},
                      .point = frame.position,
                      .direction = quat_rotate(frame.rotation, vec_axis(2))};
}

sim_mate describe_constraint(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    require_ok(simulation, cm_get_constraint(simulation->manager, id, &info));
    if (info.is_mate) {
        return describe_mate(simulation, &info.mate);
    }
    if (info.joint.user_data >= (uint64_t)simulation->view.scene->joints.count) {
        return describe_own_joint(simulation, &info.joint);
    }
    const scene_joint *joints = simulation->view.scene->joints.items;
    const scene_joint *joint = &joints[info.joint.user_data];
    const scene_joint *placed = joint->def.type == CM_GEAR ? &joints[joint->geared[1]] : joint;
    pose3d frame = pose_mul(simulation->view.state.poses[placed->parts[1]], placed->def.frames[1]);
    int first = joint->def.type == CM_GEAR ? joints[joint->geared[0]].parts[1] : joint->parts[0];
    return (sim_mate){.joint = (int)info.joint.user_data,
                      .parts = {first, placed->parts[1]},
                      .surfaces = {-1, -1},
                      .point = frame.position,
                      .direction = quat_rotate(frame.rotation, vec_axis(2))};
}

// A tool takes hold of a fastener's flats and of nothing else, so it slides on and off, and rests on no seat.
static bool suits_tool(const sim *simulation, const sim_mate *mate, int side)
{
    const fastener *turned = fastener_of(simulation, mate->parts[1 - side]);
    const pose3d *poses = simulation->view.state.poses;
    pose3d head = pose_mul(poses[mate->parts[1 - side]], turned->head);
    return turned->kind && mate->type == CM_AGAINST &&
           assembly_of(simulation)->parts.items[mate->parts[side]].role == ROLE_TOOL &&
           fabs(quat_unrotate(head.rotation, mate->direction).z) < 0.2 &&
           vec_length(vec_across(pose_unapply(head, poses[mate->parts[side]].position), vec_axis(2))) <
               simulation->view.settings.tolerances.linear + turned->size / 4;
}

// A declared joint says all there is to say about its two parts.
static bool parts_can_mate(uint64_t first_user_data, uint64_t second_user_data, void *context)
{
    const sim *simulation = context;
    const fitter_scene *scene = simulation->view.scene;
    int first = (int)first_user_data;
    int second = (int)second_user_data;
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        int side = joint->parts[0] != first;
        if (joint->def.type != CM_DISTANCE && joint->parts[side] == first &&
            joint->parts[1 - side] == second) {
            return false;
        }
    }
    return simulation->view.state.present[first] && simulation->view.state.present[second];
}

void set_mate_rule(sim *simulation)
{
    cm_set_mate_rule(simulation->manager, parts_can_mate, simulation);
}

// A thread says how far in its fastener is, so no seat does.
static bool can_mate(const cm_mate_list *mates, int index, void *context)
{
    sim *simulation = context;
    const cad_assembly *assembly = assembly_of(simulation);
    sim_mate mate = describe_mate(simulation, &mates->items[index]);
    simulation->work += CANDIDATE_WORK;
    for (int side = 0; side < 2; side++) {
        int part = mate.parts[side];
        if (is_tool(assembly, part) && !suits_tool(simulation, &mate, side)) {
            return false;
        }
        if (mate.type != CM_CONCENTRIC && !is_tool(assembly, mate.parts[1 - side]) &&
            thread_turned_by(simulation, part)) {
            return false;
        }
    }
    return parts_can_mate((uint64_t)mate.parts[0], (uint64_t)mate.parts[1], simulation);
}

cm_mate_list find_mates(sim *simulation, const cm_search *search)
{
    const settings *chosen = &simulation->view.settings;
    cm_filter filters[MAX_FILTERS + 1] = {
        {.type = CM_FILTER_CUSTOM, .keep = can_mate, .context = simulation}};
    for (int i = 0; i < chosen->filter_count; i++) {
        filters[i + 1] = (cm_filter){.type = chosen->filters[i].type,
                                     .mate_type = chosen->filters[i].mate_type,
                                     .tolerance = chosen->filters[i].tolerance};
    }
    cm_mate_list mates;
    require_ok(simulation, cm_recognize(simulation->manager, search, &mates));
    require_ok(simulation, cm_filter_mates(simulation->manager, filters, chosen->filter_count + 1, &mates));
    return mates;
}

void remove_constraint(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    if (cm_get_constraint(simulation->manager, id, &info) != CM_OK) {
        return;
    }
    if (info.is_mate) {
        history_touch(simulation, part_of(simulation, info.mate.pair.objects[0]));
    }
    require_ok(simulation, cm_remove_constraint(simulation->manager, id));
}

void mate_in_place(sim *simulation, const int_list *parts)
{
    simulation->asked.count = 0;
    for (int i = 0; parts && i < parts->count; i++) {
        PUSH(simulation->asked, simulation->objects[parts->items[i]]);
    }
    cm_tolerances tight = simulation->view.settings.tolerances;
    tight.linear = DESIGN_LINEAR;
    tight.angular = radians_from(DESIGN_DEGREES);
    require_ok(simulation, cm_set_tolerances(simulation->manager, &tight));
    cm_mate_list mates = find_mates(simulation, &(cm_search){.objects = as_cm_list(&simulation->asked)});
    for (int i = 0; i < mates.count; i++) {
        history_touch(simulation, part_of(simulation, mates.items[i].pair.objects[0]));
        if (mates.items[i].overlap > DESIGN_LINEAR &&
            cm_add_mate(simulation->manager, &mates.items[i].pair, (cm_object_list){0}, NULL) == CM_OK) {
            sim_mate made = describe_mate(simulation, &mates.items[i]);
            thread_mate_allow(simulation, &made);
        }
    }
    require_ok(simulation, cm_set_tolerances(simulation->manager, &simulation->view.settings.tolerances));
}

static sim_event *announce(sim *simulation, sim_event_type type, const sim_mate *mate)
{
    sim_event *event = add_event(simulation, type, mate->parts[0], mate->parts[1], mate->point);
    event->mate_type = mate->type;
    simulation->mate_revision += type != SIM_REFUSED;
    simulation->regrasp |= type != SIM_REFUSED;
    return event;
}

static fresh_mate *fresh_mate_of(const sim *simulation, const cm_surface_pair *pair)
{
    for (int i = simulation->fresh_mates.count - 1; i >= 0; i--) {
        if (memcmp(&simulation->fresh_mates.items[i].pair, pair, sizeof *pair) == 0) {
            return &simulation->fresh_mates.items[i];
        }
    }
    return NULL;
}

void note_hand_travel(sim *simulation, double distance)
{
    simulation->hand_travel += distance;
    int kept = 0;
    for (int i = 0; i < simulation->fresh_mates.count; i++) {
        fresh_mate made = simulation->fresh_mates.items[i];
        if (simulation->hand_travel - made.made_at < simulation->view.settings.tolerances.linear) {
            simulation->fresh_mates.items[kept++] = made;
        }
    }
    simulation->fresh_mates.count = kept;
}

// A part can snap onto an edge, slide off it toward the hand, and so on for ever. Such a mate is left alone
// until the hand has moved on.
static void note_breaking(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    require_ok(simulation, cm_get_constraint(simulation->manager, id, &info));
    fresh_mate *made = fresh_mate_of(simulation, &info.mate.pair);
    if (made) {
        made->is_fleeting = made->made_at == simulation->hand_travel;
    }
}

static void break_listed(sim *simulation, const cm_constraint_id *ids, int count)
{
    for (int i = 0; i < count; i++) {
        sim_mate mate = describe_constraint(simulation, ids[i]);
        announce(simulation, SIM_BROKEN, &mate);
        note_breaking(simulation, ids[i]);
        remove_constraint(simulation, ids[i]);
    }
}

// For one hand that has pulled as far as would break a mate, with nothing but mates in its way.
static bool break_pushed_seats(sim *simulation)
{
    int hand = is_holding(simulation, 1);
    if (simulation->drag.grip_count != 1 || simulation->grasps[hand].loose ||
        simulation->view.contacts.count > 0) {
        return false;
    }
    const cm_grip *grip = simulation->grips;
    const cm_tolerances *tolerances = &simulation->view.settings.tolerances;
    pose3d pose = simulation->view.state.poses[simulation->view.hands[hand].parts.items[0]];
    vec3d pull = vec_sub(pose_apply(grip->target, grip->point), pose_apply(pose, grip->point));
    if (!simulation->at_rest || vec_length(pull) <= tolerances->linear * (tolerances->breaking_factor + 1)) {
        return false;
    }
    constraint_list seats = {0};
    push_chain_list_seats(simulation, hand, vec_unit(pull), &seats);
    break_listed(simulation, seats.items, seats.count);
    free(seats.items);
    return seats.count > 0;
}

void break_mates(sim *simulation)
{
    cm_constraint_list broken;
    require_ok(simulation, cm_validate(simulation->manager, &simulation->drag, &broken));
    if (broken.count == 0 && break_pushed_seats(simulation)) {
        require_ok(simulation, cm_validate(simulation->manager, &simulation->drag, &broken));
    }
    break_listed(simulation, broken.items, broken.count);
}

static refusal *refusal_of(sim *simulation, const cm_surface_pair *pair)
{
    for (int i = 0; i < simulation->refusals.count; i++) {
        if (memcmp(&simulation->refusals.items[i].pair, pair, sizeof *pair) == 0) {
            return &simulation->refusals.items[i];
        }
    }
    return NULL;
}

static pose3d offset_of(const sim *simulation, const sim_mate *mate)
{
    return pose_relative(simulation->view.state.poses[mate->parts[0]],
                         simulation->view.state.poses[mate->parts[1]]);
}

static bool is_worth_trying(sim *simulation, const cm_mate *candidate)
{
    const fresh_mate *made = fresh_mate_of(simulation, &candidate->pair);
    if (made && made->is_fleeting) {
        return false;
    }
    sim_mate mate = describe_mate(simulation, candidate);
    if (!snapping_is_wanted(simulation, &mate)) {
        return false;
    }
    const refusal *last = refusal_of(simulation, &candidate->pair);
    box3d box = part_shape(assembly_of(simulation), mate.parts[1])->box;
    return !last || last->mate_revision != simulation->mate_revision ||
           pose_distance(last->offset, offset_of(simulation, &mate), box_centre(box), box_radius(box)) >
               simulation->view.settings.tolerances.linear / 4;
}

// One refusal between two parts is enough to tell of, in one grab.
static bool was_announced(const sim *simulation, const cm_surface_pair *pair)
{
    bool announced = false;
    for (int i = 0; i < simulation->refusals.count; i++) {
        const refusal *known = &simulation->refusals.items[i];
        int side = known->pair.objects[0].index != pair->objects[0].index;
        announced |= known->announced && known->pair.objects[side].index == pair->objects[0].index &&
                     known->pair.objects[1 - side].index == pair->objects[1].index;
    }
    return announced;
}

static void refuse(sim *simulation, const cm_surface_pair *pair, const sim_mate *mate, bool conflicts)
{
    if (!refusal_of(simulation, pair)) {
        PUSH(simulation->refusals, (refusal){.pair = *pair});
    }
    refusal *noted = refusal_of(simulation, pair);
    noted->offset = offset_of(simulation, mate);
    noted->mate_revision = simulation->mate_revision;
    if (!conflicts || was_announced(simulation, pair)) {
        return;
    }
    noted->announced = true;
    cm_constraint_list against;
    require_ok(simulation,
               cm_get_conflicts(simulation->manager, pair, as_cm_list(&simulation->movable), &against));
    sim_event *event = announce(simulation, SIM_REFUSED, mate);
    for (; event->conflict_count < against.count && event->conflict_count < SIM_MAX_CONFLICTS;
         event->conflict_count++) {
        event->conflicts[event->conflict_count] =
            describe_constraint(simulation, against.items[event->conflict_count]);
    }
}

// A part on its way home may have caught on other faces. Those mates give way to one that was designed, and
// are left alone until the hand has moved on. Returns whether any did.
static bool make_way_for(sim *simulation, const sim_mate *mate)
{
    if (!snapping_is_designed(simulation, mate)) {
        return false;
    }
    int mover = mate->parts[!simulation->is_movable[mate->parts[0]]];
    cm_constraint_list attached;
    require_ok(simulation, cm_get_constraints(simulation->manager, simulation->objects[mover], &attached));
    bool has_broken = false;
    for (int i = 0; i < attached.count; i++) {
        sim_mate caught = describe_constraint(simulation, attached.items[i]);
        cm_constraint_info info;
        require_ok(simulation, cm_get_constraint(simulation->manager, attached.items[i], &info));
        if (!info.is_mate || is_tool(assembly_of(simulation), caught.parts[0]) ||
            is_tool(assembly_of(simulation), caught.parts[1]) || snapping_is_designed(simulation, &caught)) {
            continue;
        }
        announce(simulation, SIM_BROKEN, &caught);
        PUSH(simulation->fresh_mates, (fresh_mate){info.mate.pair, simulation->hand_travel, true});
        remove_constraint(simulation, attached.items[i]);
        has_broken = true;
    }
    return has_broken;
}

static attempt_result try_mate(sim *simulation, const cm_mate *candidate)
{
    sim_mate mate = describe_mate(simulation, candidate);
    history_touch(simulation, mate.parts[0]);
    cm_constraint_id id;
    cm_result result =
        cm_add_mate(simulation->manager, &candidate->pair, as_cm_list(&simulation->movable), &id);
    if (result == CM_CONFLICT && make_way_for(simulation, &mate)) {
        result = cm_add_mate(simulation->manager, &candidate->pair, as_cm_list(&simulation->movable), &id);
    }
    if (result == CM_CONFLICT) {
        // Faces that lie as they were designed are nobody's attempt at a mate.
        bool has_moved = drift_from_design(simulation, mate.parts[0], mate.parts[1]) >= CONTACT_TOLERANCE;
        refuse(simulation, &candidate->pair, &mate, has_moved);
        return FAILED;
    }
    require_ok(simulation, result);
    thread_mate_allow(simulation, &mate);
    attempt_result snap = accept_snap(simulation);
    if (snap == SUCCEEDED) {
        mate = describe_constraint(simulation, id);
        announce(simulation, SIM_MATED, &mate);
        PUSH(simulation->fresh_mates, (fresh_mate){candidate->pair, simulation->hand_travel, false});
        note_seat(simulation, &mate);
        return SUCCEEDED;
    }
    require_ok(simulation, cm_remove_constraint(simulation->manager, id));
    if (snap == FAILED) {
        refuse(simulation, &candidate->pair, &mate, false);
    }
    return snap;
}

// Parts that were pushed off their seats look for them again only when they are let go.
static cm_search search_round_hands(sim *simulation, const cm_drag *drag, bool with_pushed)
{
    simulation->asked.count = 0;
    for (int i = 0; i < simulation->pushed.count && with_pushed; i++) {
        PUSH(simulation->asked, simulation->objects[simulation->pushed.items[i]]);
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *held = &simulation->view.hands[hand].parts;
        for (int i = 0; i < held->count; i++) {
            PUSH(simulation->asked, simulation->objects[held->items[i]]);
        }
    }
    return (cm_search){.objects = as_cm_list(&simulation->asked), .drag = drag};
}

static void list_worth_trying(sim *simulation, cm_mate_list mates, pair_list *out_pairs)
{
    out_pairs->count = 0;
    simulation->work += CANDIDATE_WORK * (int64_t)mates.count;
    for (int i = 0; i < mates.count; i++) {
        if (is_worth_trying(simulation, &mates.items[i])) {
            PUSH(*out_pairs, mates.items[i].pair);
        }
    }
}

// A blocked part is searched round once, as if the hands pulled on nothing, rather than in every frame.
static void find_prospects(sim *simulation, const cm_drag *drag)
{
    cm_grip slack[SIM_HANDS];
    for (int i = 0; i < drag->grip_count; i++) {
        slack[i] = drag->grips[i];
        slack[i].target = simulation->view.state.poses[part_of(simulation, slack[i].objects.items[0])];
    }
    cm_drag resting = {.grips = slack, .grip_count = drag->grip_count};
    cm_search search = search_round_hands(simulation, &resting, false);
    list_worth_trying(simulation, find_mates(simulation, &search), &simulation->prospects.pairs);
    simulation->prospects.known = true;
}

// In a dense product the search costs as much as the move. There it is made less often, and a part may come a
// little nearer than the tolerance before it snaps.
static bool prospects_are_stale(const sim *simulation, bool is_last_chance)
{
    const prospects *kept = &simulation->prospects;
    bool is_costly = kept->work > COSTLY_SEARCH && !is_last_chance;
    double reach = is_costly ? simulation->view.settings.tolerances.linear * COSTLY_SEARCH_SHARE : STILL;
    return kept->travel > reach || kept->mate_revision != simulation->mate_revision;
}

int64_t next_search_work(const sim *simulation)
{
    return prospects_are_stale(simulation, false) || !simulation->prospects.known ? simulation->prospects.work
                                                                                  : 0;
}

void find_candidates(sim *simulation, const cm_drag *drag, bool is_last_chance)
{
    simulation->next_candidate = 0;
    simulation->has_mated = false;
    prospects *kept = &simulation->prospects;
    int64_t before = work_left(simulation);
    bool with_pushed = is_last_chance && simulation->pushed.count > 0;
    if (with_pushed || prospects_are_stale(simulation, is_last_chance)) {
        *kept =
            (prospects){.mate_revision = simulation->mate_revision, .pairs = kept->pairs, .work = kept->work};
        if (with_pushed || kept->work <= COSTLY_SEARCH) {
            cm_search search = search_round_hands(simulation, drag, with_pushed);
            list_worth_trying(simulation, find_mates(simulation, &search), &simulation->candidates);
            kept->work = before - work_left(simulation);
            return;
        }
    }
    if (!kept->known) {
        find_prospects(simulation, drag);
        kept->work = before - work_left(simulation);
    }
    cm_search search = {.pairs = kept->pairs.items, .pair_count = kept->pairs.count, .drag = drag};
    list_worth_trying(simulation, kept->pairs.count > 0 ? find_mates(simulation, &search) : (cm_mate_list){0},
                      &simulation->candidates);
}

// Each snap moves the part, so a candidate is recognised again before it is tried.
attempt_result make_mates(sim *simulation, const cm_drag *drag)
{
    pair_list *candidates = &simulation->candidates;

    for (; simulation->next_candidate < candidates->count; simulation->next_candidate++) {
        if (work_left(simulation) <= 0) {
            return UNFINISHED;
        }
        cm_mate_list again =
            find_mates(simulation, &(cm_search){.pairs = &candidates->items[simulation->next_candidate],
                                                .pair_count = 1,
                                                .drag = drag});
        attempt_result result = again.count > 0 ? try_mate(simulation, &again.items[0]) : FAILED;
        if (result == UNFINISHED) {
            return UNFINISHED;
        }
        simulation->has_mated |= result == SUCCEEDED;
    }
    return simulation->has_mated ? SUCCEEDED : FAILED;
}
