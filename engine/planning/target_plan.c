// The plan for one body. It gets the body out of the product, alone or in a group, and then out of that group
// on the bench, and so on until it is alone.

#include "planning/target_plan.h"

#include "planning/paths/mover.h"
#include "planning/sequence.h"

#include <assert.h>
#include <limits.h>

typedef struct plan_draft {
    const way_finder *finder;
    int target;
    int_list pile; // the bodies that are still with the target
    bool is_on_bench, keeps_target_bare;
    removal_plan plan;
    ARRAY(box3d) pile_boxes; // by step: round what it leaves
} plan_draft;

static void note_first(plan_draft *draft, const int_list *parts)
{
    const hardware_role *roles = draft->finder->bodies.planning->scene->start.roles;
    for (int i = 0; i < parts->count; i++) {
        if (roles[parts->items[i]] != HARDWARE_INSERT && roles[parts->items[i]] != HARDWARE_RIVET) {
            PUSH(draft->plan.first, parts->items[i]);
        }
    }
}

static bool is_threaded_to_pile(const plan_draft *draft, int body)
{
    const rigid_body *mover = &draft->finder->bodies.items[body];
    for (int i = 0; i < mover->attachments.count; i++) {
        const attachment *tie = &mover->attachments.items[i];
        if (tie->thread && list_find(&draft->pile, tie->body) >= 0) {
            return true;
        }
    }
    return false;
}

// A nut whose screw has gone is only lifted out. The slide was tested before it was made a helix.
static void drop_unscrewing(removal_path *step)
{
    pose_list *waypoints = &step->waypoints;
    waypoints->count -= step->helix_moves;
    for (int i = 1; i < waypoints->count; i++) {
        waypoints->items[i] = waypoints->items[i + step->helix_moves];
    }
    step->helix_moves = 0;
    step->unscrews = false;
}

// Some of the way's bodies may have left by earlier steps.
static void add_step(plan_draft *draft, const way_out *way)
{
    const body_table *bodies = &draft->finder->bodies;
    int_list movers = {0};
    for (int i = 0; i < way->bodies.count; i++) {
        if (list_find(&draft->pile, way->bodies.items[i]) >= 0) {
            PUSH(movers, way->bodies.items[i]);
        }
    }
    if (movers.count == 0) {
        return;
    }
    removal_path step = removal_path_copy(&way->path);
    int leader = bodies_largest(bodies, &movers, -1);
    if (step.unscrews && !is_threaded_to_pile(draft, leader)) {
        drop_unscrewing(&step);
    }
    step.node = bodies->items[leader].node;
    step.parts = bodies_parts(bodies, &movers);
    for (int i = 0; i < movers.count; i++) {
        if (movers.items[i] != leader) {
            PUSH(step.companions, bodies->items[movers.items[i]].node);
        }
    }
    list_drop(&draft->pile, &movers);
    box3d pile_box = bodies->planning->box;
    if (draft->is_on_bench) {
        step.is_on_bench = true;
        step.bench = bodies_parts(bodies, &draft->pile);
        pile_box = planning_box_of(bodies->planning, step.bench.count > 0 ? &step.bench : &step.parts);
    }
    PUSH(draft->pile_boxes, pile_box);
    if (list_find(&movers, draft->target) >= 0) {
        step.to_bench = movers.count > 1;
        draft->is_on_bench = true;
        list_assign(&draft->pile, movers.items, movers.count);
        list_sort(&draft->pile);
    } else {
        note_first(draft, &step.parts);
    }
    PUSH(draft->plan.steps, step);
    free(movers.items);
}

// The bodies that stay, among the blockers of the target's best ways. Those have fewest anchors in them,
// since any other body might be freed, and then fewest of all.
static int_list list_holders(const sequencer *order)
{
    int_list fewest = {0};
    int least_counts[2] = {INT_MAX, INT_MAX};
    int_list holders = {0};
    const int_list *led = &order->standings[order->target].led;
    for (int i = 0; i < led->count; i++) {
        const candidate *entry = &order->candidates.items[led->items[i]];
        int anchor_count = 0;
        holders.count = 0;
        for (int k = 0; k < entry->blockers.count; k++) {
            if (sequencer_stays(order, entry->blockers.items[k])) {
                PUSH(holders, entry->blockers.items[k]);
                anchor_count += order->standings[LAST(holders)].is_anchor;
            }
        }
        int comparison =
            holders.count > 0 ? compare_int_pairs((int[]){anchor_count, holders.count}, least_counts) : 1;
        if (comparison < 0) {
            fewest.count = 0;
            least_counts[0] = anchor_count;
            least_counts[1] = holders.count;
        }
        if (comparison <= 0) {
            list_include_all(&fewest, &holders);
        }
    }
    free(holders.items);
    return fewest;
}

// Returns false if the target does not leave the pile.
static bool leave_pile(plan_draft *draft, bool is_thorough)
{
    const body_table *bodies = &draft->finder->bodies;
    sequencer order = sequencer_create(draft->finder, &draft->pile, draft->target, is_thorough);
    order.keeps_target_bare = draft->keeps_target_bare;
    int_list choices = sequencer_solve(&order);
    way_out laden = {0};
    int kept_count = choices.count;
    if (!draft->is_on_bench && !draft->keeps_target_bare) {
        kept_count = supports_carry_off(&order, &choices, &laden);
    }
    for (int i = 0; i < kept_count; i++) {
        add_step(draft, order.candidates.items[choices.items[i]].way);
    }
    if (laden.bodies.count > 0) {
        add_step(draft, &laden);
    }
    way_free(&laden);
    bool leaves = choices.count > 0;
    assert(!leaves || draft->pile.count < order.pile_count || order.pile_count == 1);
    if (!leaves) {
        int_list holders = list_holders(&order);
        for (int i = 0; i < holders.count; i++) {
            PUSH(draft->plan.obstacles, bodies->items[holders.items[i]].main_part);
        }
        free(holders.items);
    }
    free(choices.items);
    sequencer_free(&order);
    return leaves;
}

// Joints never let go, so a chain of them that ends at a fixed body holds for every motion.
static bool prove_joined(plan_draft *draft)
{
    const body_table *bodies = &draft->finder->bodies;
    int_list chain = {0};
    PUSH(chain, draft->target);
    for (int i = 0; i < chain.count && draft->plan.proof == PROOF_NONE; i++) {
        const rigid_body *body = &bodies->items[chain.items[i]];
        if (body->is_fixed) {
            draft->plan.proof = PROOF_JOINED;
            PUSH(draft->plan.obstacles, body->main_part);
        }
        for (int k = 0; k < body->attachments.count; k++) {
            if (body->attachments.items[k].kind == ATTACHED_BY_JOINT) {
                list_include(&chain, body->attachments.items[k].body);
            }
        }
    }
    free(chain.items);
    return draft->plan.proof == PROOF_JOINED;
}

// Only the fixed bodies count, since any other might be got out of the way by some motion.
static void try_proving_trapped(plan_draft *draft)
{
    const body_table *bodies = &draft->finder->bodies;
    int_list fixed_bodies = {0};
    for (int body = 0; body < bodies->count; body++) {
        if (bodies->items[body].is_fixed) {
            PUSH(fixed_bodies, body);
        }
    }
    part_mover mover = mover_create(bodies, &(int_list){&draft->target, 1, 1}, &fixed_bodies, 0);
    if (mover_is_sealed_in(&mover, &draft->plan.ball_diameter)) {
        draft->plan.proof = PROOF_SEALED_IN;
    } else if (mover_is_confined(&mover)) {
        draft->plan.proof = PROOF_CONFINED;
    }
    if (draft->plan.proof != PROOF_NONE) {
        list_assign(&draft->plan.obstacles, mover.stoppers.items, mover.stoppers.count);
        list_sort(&draft->plan.obstacles);
    }
    mover_free(&mover);
    free(fixed_bodies.items);
}

// Works back from the last step. Each ends clear of what it leaves, and a group that goes to the bench goes
// far enough for all the later steps to have room.
static void fit_exits(plan_draft *draft)
{
    const planning_scene *planning = draft->finder->bodies.planning;
    box3d room = box_empty();
    for (int i = draft->plan.steps.count - 1; i >= 0; i--) {
        removal_path *step = &draft->plan.steps.items[i];
        pose_list *waypoints = &step->waypoints;
        box3d own_box = planning_box_of(planning, &step->parts);
        box3d carried = step->to_bench ? box_union(own_box, room) : own_box;
        pose3d from = waypoints->items[waypoints->count - 2];
        vec3d direction = vec_unit(pose_motion(from, LAST(*waypoints)).position);
        LAST(*waypoints) =
            pose_mul(removal_exit(box_moved(carried, from), draft->pile_boxes.items[i], direction), from);
        if (step->to_bench) {
            room = box_moved(room, LAST(*waypoints));
        }
        for (int k = 0; k < waypoints->count; k++) {
            double radius = box_radius(own_box);
            room = box_union(room, box_around(pose_apply(waypoints->items[k], box_centre(own_box)),
                                              vec(radius, radius, radius)));
        }
    }
}

static void carry_to_benches(removal_path_list *steps)
{
    pose3d bench = pose_identity();
    for (int i = 0; i < steps->count; i++) {
        removal_path_carry(&steps->items[i], bench);
        if (steps->items[i].to_bench) {
            bench = LAST(steps->items[i].waypoints);
        }
    }
}

// A subassembly that is just these bodies, or else the largest of those that hold the target.
static int name_group(const plan_draft *draft)
{
    const body_table *bodies = &draft->finder->bodies;
    const cad_assembly *assembly = planning_assembly(bodies->planning);
    const int_list *parts = &LAST(draft->plan.steps).parts;
    int node = bodies->items[draft->target].node;
    while (node >= 0 && assembly->nodes.items[node].part_count < parts->count) {
        node = assembly->nodes.items[node].parent;
    }
    bool is_exact = node >= 0 && assembly->nodes.items[node].part_count == parts->count;
    for (int i = 0; i < parts->count && is_exact; i++) {
        is_exact = node_has_part(&assembly->nodes.items[node], parts->items[i]);
    }
    if (is_exact) {
        return node;
    }
    int_list holders = bodies_of_parts(bodies, &draft->plan.obstacles);
    int largest = bodies_largest(bodies, holders.count > 0 ? &holders : &draft->pile, draft->target);
    free(holders.items);
    return bodies->items[largest].node;
}

static void finish_steps(plan_draft *draft)
{
    const planning_scene *planning = draft->finder->bodies.planning;
    removal_plan *plan = &draft->plan;
    removal_path *last = &LAST(plan->steps);
    if (last->to_bench) {
        last->to_bench = false;
        plan->carrier = name_group(draft);
    }
    const interference *pinch = removal_plan_interference(plan);
    plan->outcome = OUTCOME_REMOVABLE;
    if (pinch) {
        plan->outcome = OUTCOME_INTERFERES;
        list_include(&plan->obstacles, pinch->parts[1]);
    }
    fit_exits(draft);
    carry_to_benches(&plan->steps);
    for (int i = 0; i < plan->steps.count - 1 && !last->is_on_bench; i++) {
        const int_list *parts = &plan->steps.items[i].parts;
        for (int k = 0; k < parts->count; k++) {
            PUSH(plan->gone, parts->items[k]);
        }
    }
    for (int part = 0; part < planning_assembly(planning)->parts.count && last->is_on_bench; part++) {
        if (planning_has_part(planning, part) && list_find(&last->bench, part) < 0 &&
            list_find(&last->parts, part) < 0) {
            PUSH(plan->gone, part);
        }
    }
}

static removal_plan draft_plan(const way_finder *finder, int target, bool is_thorough, bool keeps_target_bare)
{
    plan_draft draft = {finder, target,
                        .plan = {.node = finder->bodies.items[target].node,
                                 .parts = list_copy(&finder->bodies.items[target].parts),
                                 .outcome = OUTCOME_TRAPPED,
                                 .carrier = -1}};
    draft.keeps_target_bare = keeps_target_bare;
    if (prove_joined(&draft)) {
        return draft.plan;
    }
    for (int body = 0; body < finder->bodies.count; body++) {
        PUSH(draft.pile, body);
    }
    bool leaves = leave_pile(&draft, is_thorough);
    while (leaves && draft.pile.count > 1) {
        leaves = leave_pile(&draft, is_thorough);
    }
    if (draft.plan.steps.count > 0) {
        finish_steps(&draft);
    } else {
        try_proving_trapped(&draft);
        draft.plan.outcome = draft.plan.proof == PROOF_NONE ? OUTCOME_NONE_FOUND : OUTCOME_TRAPPED;
    }
    free(draft.pile.items);
    free(draft.pile_boxes.items);
    return draft.plan;
}

// If the target cannot be parted from its group, that group is what gets replaced, and should have no riders.
removal_plan target_plan(const way_finder *finder, int target, bool is_thorough)
{
    removal_plan plan = draft_plan(finder, target, is_thorough, false);
    if (plan.carrier >= 0) {
        removal_plan_free(&plan);
        plan = draft_plan(finder, target, is_thorough, true);
    }
    return plan;
}
