// Snapping: finding the mates that the held parts have come near, and making them.

#include "sim/state.h"

#include <string.h>

// Parts that have moved less than this, in all, are not searched round again.
#define STILL LINEAR_SLOP

// After a costly search, that distance is this share of the linear tolerance.
#define COSTLY_SEARCH_SHARE 0.25

fresh_mate *snapping_fresh_mate(const sim *simulation, const cm_surface_pair *pair)
{
    for (int i = simulation->mates.fresh_mates.count - 1; i >= 0; i--) {
        if (memcmp(&simulation->mates.fresh_mates.items[i].pair, pair, sizeof *pair) == 0) {
            return &simulation->mates.fresh_mates.items[i];
        }
    }
    return NULL;
}

void snapping_note_hand_travel(sim *simulation, double distance)
{
    simulation->mates.hand_travel += distance;
    int kept = 0;
    for (int i = 0; i < simulation->mates.fresh_mates.count; i++) {
        fresh_mate record = simulation->mates.fresh_mates.items[i];
        if (simulation->mates.hand_travel - record.made_at < simulation->view.settings.tolerances.linear) {
            simulation->mates.fresh_mates.items[kept++] = record;
        }
    }
    simulation->mates.fresh_mates.count = kept;
}

static refusal *refusal_of(sim *simulation, const cm_surface_pair *pair)
{
    for (int i = 0; i < simulation->mates.refusals.count; i++) {
        if (memcmp(&simulation->mates.refusals.items[i].pair, pair, sizeof *pair) == 0) {
            return &simulation->mates.refusals.items[i];
        }
    }
    return NULL;
}

static pose3d offset_of(const sim *simulation, const sim_mate *mate)
{
    return pose_relative(simulation->view.state.poses[mate->parts[0]],
                         simulation->view.state.poses[mate->parts[1]]);
}

// The part that the hands have moved, or else the second.
static int mover_of(const grasping *hands, const sim_mate *mate)
{
    return hands->is_movable[mate->parts[0]] ? mate->parts[0] : mate->parts[1];
}

static bool has_constraints(sim *simulation, int part)
{
    cm_constraint_list constraints;
    sim_require_ok(simulation,
                   cm_get_constraints(simulation->manager, simulation->parts.objects[part], &constraints));
    return constraints.count > 0;
}

void snapping_note_seats(sim *simulation)
{
    int count = loaded_part_count(assembly_of(simulation));
    simulation->mates.starts_seated = NEW(bool, count);
    for (int part = 0; part < count; part++) {
        simulation->mates.starts_seated[part] =
            simulation->view.state.present[part] && has_constraints(simulation, part);
    }
}

bool snapping_wants(sim *simulation, const sim_mate *mate)
{
    const sim_view *view = &simulation->view;
    snap_rules rules = {view->scene, &view->state, view->settings.tolerances, is_solid(simulation)};
    snap_verdict verdict = snap_judge(&rules, mate);
    if (verdict != SNAP_WANTED_IF_LOOSE) {
        return verdict == SNAP_WANTED;
    }
    int mover = mover_of(&simulation->hands, mate);
    return !simulation->mates.starts_seated[mover] && !has_constraints(simulation, mover);
}

static bool is_worth_trying(sim *simulation, const cm_mate *candidate)
{
    const fresh_mate *record = snapping_fresh_mate(simulation, &candidate->pair);
    if (record && record->is_fleeting) {
        return false;
    }
    sim_mate mate = mates_describe(simulation, candidate);
    if (!snapping_wants(simulation, &mate)) {
        return false;
    }
    const refusal *last = refusal_of(simulation, &candidate->pair);
    box3d box = part_shape(assembly_of(simulation), mate.parts[1])->box;
    return !last || last->mate_revision != simulation->mates.revision ||
           pose_distance(last->offset, offset_of(simulation, &mate), box_centre(box), box_radius(box)) >
               simulation->view.settings.tolerances.linear / 4;
}

// One refusal between two parts is enough to tell of, in one grab.
static bool was_announced(const sim *simulation, const cm_surface_pair *pair)
{
    bool announced = false;
    for (int i = 0; i < simulation->mates.refusals.count; i++) {
        const refusal *known = &simulation->mates.refusals.items[i];
        int side = known->pair.objects[0].index != pair->objects[0].index;
        announced |= known->announced && known->pair.objects[side].index == pair->objects[0].index &&
                     known->pair.objects[1 - side].index == pair->objects[1].index;
    }
    return announced;
}

static void refuse(sim *simulation, const cm_surface_pair *pair, const sim_mate *mate, bool conflicts)
{
    if (!refusal_of(simulation, pair)) {
        PUSH(simulation->mates.refusals, (refusal){.pair = *pair});
    }
    refusal *noted = refusal_of(simulation, pair);
    noted->offset = offset_of(simulation, mate);
    noted->mate_revision = simulation->mates.revision;
    if (!conflicts || was_announced(simulation, pair)) {
        return;
    }
    noted->announced = true;
    cm_constraint_list against;
    sim_require_ok(simulation, cm_get_conflicts(simulation->manager, pair,
                                                as_cm_list(&simulation->hands.movable), &against));
    sim_event *event = mates_announce(simulation, SIM_REFUSED, mate);
    for (; event->conflict_count < against.count && event->conflict_count < SIM_MAX_CONFLICTS;
         event->conflict_count++) {
        event->conflicts[event->conflict_count] =
            mates_describe_constraint(simulation, against.items[event->conflict_count]);
    }
}

// A part on its way home may have caught on other faces. Those mates give way to one that was designed, and
// are left alone until the hand has moved on. Returns whether any did.
static bool make_way_for(sim *simulation, const sim_mate *mate)
{
    if (!snap_is_designed(simulation->view.scene, mate)) {
        return false;
    }
    int mover = mover_of(&simulation->hands, mate);
    cm_constraint_list constraints;
    sim_require_ok(simulation,
                   cm_get_constraints(simulation->manager, simulation->parts.objects[mover], &constraints));
    bool has_broken = false;
    for (int i = 0; i < constraints.count; i++) {
        sim_mate caught = mates_describe_constraint(simulation, constraints.items[i]);
        cm_constraint_info info;
        sim_require_ok(simulation, cm_get_constraint(simulation->manager, constraints.items[i], &info));
        if (!info.is_mate || part_is_tool(assembly_of(simulation), caught.parts[0]) ||
            part_is_tool(assembly_of(simulation), caught.parts[1]) ||
            snap_is_designed(simulation->view.scene, &caught)) {
            continue;
        }
        mates_announce(simulation, SIM_BROKEN, &caught);
        PUSH(simulation->mates.fresh_mates,
             (fresh_mate){info.mate.pair, simulation->mates.hand_travel, true});
        mates_remove(simulation, constraints.items[i]);
        has_broken = true;
    }
    return has_broken;
}

static attempt_result try_mate(sim *simulation, const cm_mate *candidate)
{
    sim_mate mate = mates_describe(simulation, candidate);
    history_touch(simulation, mate.parts[0]);
    cm_constraint_id id;
    cm_result result =
        cm_add_mate(simulation->manager, &candidate->pair, as_cm_list(&simulation->hands.movable), &id);
    if (result == CM_CONFLICT && make_way_for(simulation, &mate)) {
        result =
            cm_add_mate(simulation->manager, &candidate->pair, as_cm_list(&simulation->hands.movable), &id);
    }
    if (result == CM_CONFLICT) {
        // Faces that lie as they were designed are nobody's attempt at a mate.
        bool has_moved = mating_drift_from_design(assembly_of(simulation), simulation->view.state.poses,
                                                  mate.parts[0], mate.parts[1]) >= CONTACT_TOLERANCE;
        refuse(simulation, &candidate->pair, &mate, has_moved);
        return ATTEMPT_FAILED;
    }
    sim_require_ok(simulation, result);
    threads_allow(simulation, &mate);
    attempt_result snap = response_accept_snap(simulation);
    if (snap == ATTEMPT_SUCCEEDED) {
        mate = mates_describe_constraint(simulation, id);
        mates_announce(simulation, SIM_MATED, &mate);
        PUSH(simulation->mates.fresh_mates,
             (fresh_mate){candidate->pair, simulation->mates.hand_travel, false});
        live_gap_note_seat(simulation, &mate);
        return ATTEMPT_SUCCEEDED;
    }
    sim_require_ok(simulation, cm_remove_constraint(simulation->manager, id));
    if (snap == ATTEMPT_FAILED) {
        refuse(simulation, &candidate->pair, &mate, false);
    }
    return snap;
}

// Parts that were pushed off their seats look for them again only when they are let go.
static cm_search search_round_hands(sim *simulation, const cm_drag *drag, bool with_pushed)
{
    simulation->mates.asked.count = 0;
    for (int i = 0; i < simulation->hands.pushed.count && with_pushed; i++) {
        PUSH(simulation->mates.asked, simulation->parts.objects[simulation->hands.pushed.items[i]]);
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *held_parts = &simulation->view.hands[hand].parts;
        for (int i = 0; i < held_parts->count; i++) {
            PUSH(simulation->mates.asked, simulation->parts.objects[held_parts->items[i]]);
        }
    }
    return (cm_search){.objects = as_cm_list(&simulation->mates.asked), .drag = drag};
}

static void list_worth_trying(sim *simulation, cm_mate_list mates, pair_list *out_pairs)
{
    out_pairs->count = 0;
    simulation->work.done += CANDIDATE_WORK * (int64_t)mates.count;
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
        slack[i].target =
            simulation->view.state.poses[parts_of_object(simulation, slack[i].objects.items[0])];
    }
    cm_drag resting = {.grips = slack, .grip_count = drag->grip_count};
    cm_search search = search_round_hands(simulation, &resting, false);
    list_worth_trying(simulation, mates_find(simulation, &search), &simulation->mates.prospects.pairs);
    simulation->mates.prospects.known = true;
}

// In a dense product the search costs as much as the move. There it is made less often, and a part may come a
// little nearer than the tolerance before it snaps.
static bool prospects_are_stale(const sim *simulation, bool is_last_chance)
{
    const prospects *cache = &simulation->mates.prospects;
    bool is_costly = cache->work > COSTLY_SEARCH && !is_last_chance;
    double reach = is_costly ? simulation->view.settings.tolerances.linear * COSTLY_SEARCH_SHARE : STILL;
    return cache->travel > reach || cache->mate_revision != simulation->mates.revision;
}

int64_t snapping_next_search_work(const sim *simulation)
{
    return prospects_are_stale(simulation, false) || !simulation->mates.prospects.known
               ? simulation->mates.prospects.work
               : 0;
}

void snapping_find_candidates(sim *simulation, const cm_drag *drag, bool is_last_chance)
{
    simulation->mates.next_candidate = 0;
    simulation->mates.has_mated = false;
    prospects *cache = &simulation->mates.prospects;
    int64_t before = motion_work_left(simulation);
    bool with_pushed = is_last_chance && simulation->hands.pushed.count > 0;
    if (with_pushed || prospects_are_stale(simulation, is_last_chance)) {
        *cache = (prospects){
            .mate_revision = simulation->mates.revision, .pairs = cache->pairs, .work = cache->work};
        if (with_pushed || cache->work <= COSTLY_SEARCH) {
            cm_search search = search_round_hands(simulation, drag, with_pushed);
            list_worth_trying(simulation, mates_find(simulation, &search), &simulation->mates.candidates);
            cache->work = before - motion_work_left(simulation);
            return;
        }
    }
    if (!cache->known) {
        find_prospects(simulation, drag);
        cache->work = before - motion_work_left(simulation);
    }
    cm_search search = {.pairs = cache->pairs.items, .pair_count = cache->pairs.count, .drag = drag};
    list_worth_trying(simulation,
                      cache->pairs.count > 0 ? mates_find(simulation, &search) : (cm_mate_list){0},
                      &simulation->mates.candidates);
}

// Each snap moves the part, so a candidate is recognised again before it is tried.
attempt_result snapping_make_mates(sim *simulation, const cm_drag *drag)
{
    pair_list *candidates = &simulation->mates.candidates;

    for (; simulation->mates.next_candidate < candidates->count; simulation->mates.next_candidate++) {
        if (motion_work_left(simulation) <= 0) {
            return ATTEMPT_UNFINISHED;
        }
        cm_mate_list again =
            mates_find(simulation, &(cm_search){.pairs = &candidates->items[simulation->mates.next_candidate],
                                                .pair_count = 1,
                                                .drag = drag});
        attempt_result result = again.count > 0 ? try_mate(simulation, &again.items[0]) : ATTEMPT_FAILED;
        if (result == ATTEMPT_UNFINISHED) {
            return ATTEMPT_UNFINISHED;
        }
        simulation->mates.has_mated |= result == ATTEMPT_SUCCEEDED;
    }
    return simulation->mates.has_mated ? ATTEMPT_SUCCEEDED : ATTEMPT_FAILED;
}
