// Snapping: finding the mates that the held parts have come near, and making them.

#include "sim/state.h"

#include <string.h>

// Parts that have moved less than this, in all, are not searched round again.
#define STILL LINEAR_SLOP

// After a costly search, that distance is this share of the linear tolerance.
#define COSTLY_SEARCH_SHARE 0.25

// A refused mate is tried again once its parts have shifted by this share of the linear tolerance.
#define RETRY_SHARE 0.25

fresh_mate *snapping_fresh_mate(const mating *mates, const cm_surface_pair *pair)
{
    for (int i = mates->fresh_mates.count - 1; i >= 0; i--) {
        if (memcmp(&mates->fresh_mates.items[i].pair, pair, sizeof *pair) == 0) {
            return &mates->fresh_mates.items[i];
        }
    }
    return NULL;
}

void snapping_note_hand_travel(mating *mates, double distance, double tolerance)
{
    mates->hand_travel += distance;
    int kept_count = 0;
    for (int i = 0; i < mates->fresh_mates.count; i++) {
        fresh_mate record = mates->fresh_mates.items[i];
        if (mates->hand_travel - record.made_at < tolerance) {
            mates->fresh_mates.items[kept_count++] = record;
        }
    }
    mates->fresh_mates.count = kept_count;
}

static refusal *refusal_of(const mating *mates, const cm_surface_pair *pair)
{
    for (int i = 0; i < mates->refusals.count; i++) {
        if (memcmp(&mates->refusals.items[i].pair, pair, sizeof *pair) == 0) {
            return &mates->refusals.items[i];
        }
    }
    return NULL;
}

static pose3d offset_of(const pose3d *poses, const sim_mate *mate)
{
    return pose_relative(poses[mate->parts[0]], poses[mate->parts[1]]);
}

// The part that the hands have moved, or else the second.
static int mover_of(const grasping *hands, const sim_mate *mate)
{
    return hands->is_movable[mate->parts[0]] ? mate->parts[0] : mate->parts[1];
}

void snapping_note_seats(sim *simulation)
{
    int count = loaded_part_count(assembly_of(simulation));
    simulation->mates.starts_seated = NEW(bool, count);
    for (int part = 0; part < count; part++) {
        simulation->mates.starts_seated[part] =
            simulation->view.state.present[part] && parts_constraints(simulation, part).count > 0;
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
    return !simulation->mates.starts_seated[mover] && parts_constraints(simulation, mover).count == 0;
}

static bool is_worth_trying(sim *simulation, const cm_mate *candidate)
{
    const fresh_mate *record = snapping_fresh_mate(&simulation->mates, &candidate->pair);
    if (record && record->is_fleeting) {
        return false;
    }
    sim_mate mate = mates_describe(simulation, candidate);
    if (!snapping_wants(simulation, &mate)) {
        return false;
    }
    const refusal *last = refusal_of(&simulation->mates, &candidate->pair);
    box3d box = part_shape(assembly_of(simulation), mate.parts[1])->box;
    if (!last || last->mate_revision != simulation->mates.revision) {
        return true;
    }
    double shift = pose_distance(last->offset, offset_of(simulation->view.state.poses, &mate),
                                 box_centre(box), box_radius(box));
    return shift > RETRY_SHARE * simulation->view.settings.tolerances.linear;
}

// One refusal between two parts is enough to tell of, in one grab.
static bool was_announced(const mating *mates, const cm_surface_pair *pair)
{
    for (int i = 0; i < mates->refusals.count; i++) {
        const refusal *record = &mates->refusals.items[i];
        int side = record->pair.objects[0].index == pair->objects[0].index ? 0 : 1;
        if (record->announced && record->pair.objects[side].index == pair->objects[0].index &&
            record->pair.objects[1 - side].index == pair->objects[1].index) {
            return true;
        }
    }
    return false;
}

// Remembers where the parts lay when a mate was refused. A conflict is announced only once for a pair of
// surfaces.
static void refuse(sim *simulation, const cm_surface_pair *pair, const sim_mate *mate, bool conflicts)
{
    mating *mates = &simulation->mates;
    if (!refusal_of(mates, pair)) {
        PUSH(mates->refusals, (refusal){.pair = *pair});
    }
    refusal *record = refusal_of(mates, pair);
    record->offset = offset_of(simulation->view.state.poses, mate);
    record->mate_revision = mates->revision;
    if (!conflicts || was_announced(mates, pair)) {
        return;
    }
    record->announced = true;
    cm_constraint_list obstacles;
    sim_require_ok(simulation, cm_get_conflicts(simulation->manager, pair,
                                                as_cm_list(&simulation->hands.movable_objects), &obstacles));
    sim_event *event = mates_announce(simulation, SIM_REFUSED, mate);
    event->conflict_count = lesser_int(obstacles.count, SIM_MAX_CONFLICTS);
    for (int i = 0; i < event->conflict_count; i++) {
        event->conflicts[i] = mates_describe_constraint(simulation, obstacles.items[i]);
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
    cm_constraint_list constraints = parts_constraints(simulation, mover);
    bool has_broken = false;
    for (int i = 0; i < constraints.count; i++) {
        sim_mate existing_mate = mates_describe_constraint(simulation, constraints.items[i]);
        cm_constraint_info info;
        sim_require_ok(simulation, cm_get_constraint(simulation->manager, constraints.items[i], &info));
        if (!info.is_mate || part_is_tool(assembly_of(simulation), existing_mate.parts[0]) ||
            part_is_tool(assembly_of(simulation), existing_mate.parts[1]) ||
            snap_is_designed(simulation->view.scene, &existing_mate)) {
            continue;
        }
        mates_announce(simulation, SIM_BROKEN, &existing_mate);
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
    cm_result result = cm_add_mate(simulation->manager, &candidate->pair,
                                   as_cm_list(&simulation->hands.movable_objects), &id);
    if (result == CM_CONFLICT && make_way_for(simulation, &mate)) {
        result = cm_add_mate(simulation->manager, &candidate->pair,
                             as_cm_list(&simulation->hands.movable_objects), &id);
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
    simulation->mates.asked_objects.count = 0;
    for (int i = 0; i < simulation->hands.pushed_parts.count && with_pushed; i++) {
        PUSH(simulation->mates.asked_objects,
             simulation->parts.objects[simulation->hands.pushed_parts.items[i]]);
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *held_parts = &simulation->view.hands[hand].parts;
        for (int i = 0; i < held_parts->count; i++) {
            PUSH(simulation->mates.asked_objects, simulation->parts.objects[held_parts->items[i]]);
        }
    }
    return (cm_search){.objects = as_cm_list(&simulation->mates.asked_objects), .drag = drag};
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
    cm_drag resting_drag = {.grips = slack, .grip_count = drag->grip_count};
    cm_search search = search_round_hands(simulation, &resting_drag, false);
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
    const prospects *cache = &simulation->mates.prospects;
    bool will_search = !cache->known || prospects_are_stale(simulation, false);
    return will_search ? cache->work : 0;
}

void snapping_find_candidates(sim *simulation, const cm_drag *drag, bool is_last_chance)
{
    simulation->mates.next_candidate = 0;
    simulation->mates.has_mated = false;
    if (hands_are_exact(&simulation->hands)) {
        simulation->mates.candidates.count = 0;
        return;
    }
    prospects *cache = &simulation->mates.prospects;
    int64_t before = motion_work_left(simulation);
    bool with_pushed = is_last_chance && simulation->hands.pushed_parts.count > 0;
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
    cm_mate_list mates = {0};
    if (cache->pairs.count > 0) {
        mates = mates_find(simulation, &search);
    }
    list_worth_trying(simulation, mates, &simulation->mates.candidates);
}

// Each snap moves the part, so a candidate is recognised again before it is tried.
attempt_result snapping_make_mates(sim *simulation, const cm_drag *drag)
{
    mating *mates = &simulation->mates;
    for (; mates->next_candidate < mates->candidates.count; mates->next_candidate++) {
        if (motion_work_left(simulation) <= 0) {
            return ATTEMPT_UNFINISHED;
        }
        cm_search search = {
            .pairs = &mates->candidates.items[mates->next_candidate], .pair_count = 1, .drag = drag};
        cm_mate_list matches = mates_find(simulation, &search);
        if (matches.count == 0) {
            continue;
        }
        attempt_result result = try_mate(simulation, &matches.items[0]);
        if (result == ATTEMPT_UNFINISHED) {
            return ATTEMPT_UNFINISHED;
        }
        if (result == ATTEMPT_SUCCEEDED) {
            mates->has_mated = true;
        }
    }
    return mates->has_mated ? ATTEMPT_SUCCEEDED : ATTEMPT_FAILED;
}
